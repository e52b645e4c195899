(* Enclosures of exp(−t), from 1 + x ≤ exp x and exp(x + y) = exp x · exp y alone.

   The leading digits of t pick powers of one base out of tables, and 1 − r stands for the rest. *)
From Coq Require Import ZArith.
From Verified Require Export numbers.

(* (a, e) with k bits stands for the numbers from a/2ᵏ to (a + e)/2ᵏ. *)
Definition enclosure := (integer * integer)%type.

Definition bits k := integer_of (Z.of_nat k).
Definition two_to k := iter k (fun n => n + n)%I unity.

Definition product shift (x y : enclosure) : enclosure := (shifted (x.1 * y.1) shift, x.2 + y.2 + unity)%I.
Definition squared shift n := iter n (fun x => product shift x x).
Definition coarser shift (x : enclosure) : enclosure := (shifted x.1 shift, shifted x.2 shift + unity + unity)%I.
Definition near_one shift one r : enclosure :=
  (larger_integer nought (one - r - unity), shifted ((r + unity) * (r + unity)) shift + unity + unity)%I.

Section Computation.
Variables (precision digit : nat).

(* The powers of a base that has twice the precision. *)
Fixpoint powers depth (base : enclosure) : integer -> enclosure :=
  let shift := bits precision in
  let one := (two_to precision, nought) in
  let coarse := coarser shift base in
  if depth is depth'.+1 then
    let table := traject (product shift coarse) one (expn 2 digit) in
    let higher := powers depth' (squared (bits (precision + precision)) digit base) in
    let radix := two_to digit in
    let places := bits digit in
    fun n => let q := shifted n places in
      product shift (nth (nought, one.1) table (Z.to_nat (BigZ.BigZ.to_Z (n - q * radix)%I))) (higher q)
  else fun n => if (over_one n <= 0)%F then one else (nought, (coarse.1 + coarse.2)%I).

(* Encloses exp(−t) for t ≥ 0, as a centre and a radius. The last `tail` bits of t go to 1 − r. *)
Definition decay tail depth : fraction -> fraction * fraction :=
  let shift := bits precision in
  let double := bits (precision + precision) in
  let one := two_to precision in
  let leading := powers depth (squared double tail (near_one double (two_to (precision + precision)) one)) in
  let places := bits tail in
  let radix := two_to tail in
  let unit := reciprocal (over_one one) in
  fun t =>
    let n := floor (t * over_one one) in
    let q := shifted n places in
    let found := product shift (leading q) (near_one shift one (n - q * radix)) in
    (over_one found.1 * unit, over_one found.2 * unit)%F.

End Computation.

Section Soundness.
Variables (R : realFieldType) (exp : R -> R).
Hypothesis expD : forall x y, exp (x + y) = exp x * exp y.
Hypothesis exp_above : forall x, 1 + x <= exp x.
Local Notation whole := (whole R).
Local Notation value := (value R).

Let exp0 : exp 0 = 1.
Proof.
have above := exp_above 0; apply: (@mulfI _ (exp 0)); first by apply: lt0r_neq0; lra.
by rewrite -expD addr0 mulr1.
Qed.

Let expX x n : exp x ^+ n = exp (x * n%:R).
Proof. by elim: n => [|n IH]; rewrite ?mulr0 ?exp0 // exprS IH -expD mulrS mulrDr mulr1. Qed.

Let exp_small r : 0 <= r -> [/\ 0 <= exp (- r), exp (- r) <= 1 & exp (- r) <= 1 - r + r * r].
Proof.
move=> r0; have positive : 0 <= exp (- r) by rewrite (splitr (- r)) expD -expr2 sqr_ge0.
have := ler_wpmul2l positive (exp_above r); rewrite -expD addNr exp0 => most.
have := mulr_ge0 positive r0; split=> //; first by lra.
have grown : 0 < 1 + r by lra.
by rewrite -(ler_pmul2r grown); have := mulr_ge0 r0 (mulr_ge0 r0 r0); lra.
Qed.

Let two_toE k : whole (two_to k) = 2 ^+ k.
Proof. by elim: k => [|k IH]; rewrite /two_to ?iterS -/(two_to _); interpret R; rewrite // IH exprS; lra. Qed.

Let scale_gt0 k : 0 < 2 ^+ k :> R. Proof. by rewrite exprn_gt0 ?ltr0n. Qed.

Definition natural (n : integer) := exists N : nat, whole n = N%:R.

Let shifted_natural n k : 0 <= whole n -> natural (shifted n (bits k)).
Proof.
move=> n0; eexists; apply: whole_natural; have /andP[_ /(le_lt_trans n0)] := whole_shifted R n k.
by rewrite pmulr_lgt0 // /bits; lra.
Qed.

Let shifted_ge0 n k : 0 <= whole n -> 0 <= whole (shifted n (bits k)).
Proof. by case/(shifted_natural k)=> N ->; apply: ler0n. Qed.

Let shiftedP n k : whole (shifted n (bits k)) * 2 ^+ k <= whole n < (whole (shifted n (bits k)) + 1) * 2 ^+ k.
Proof. exact: whole_shifted. Qed.

Definition encloses k (x : enclosure) (t : R) :=
  [/\ 0 <= whole x.1, whole x.1 <= t * 2 ^+ k, t * 2 ^+ k <= whole x.1 + whole x.2 & t <= 1].

Let encloses_ge0 k x t : encloses k x t -> 0 <= t.
Proof. by case=> a0 /(le_trans a0); rewrite pmulr_lge0. Qed.

Let productP k x y s t : encloses k x s -> encloses k y t -> encloses k (product (bits k) x y) (s * t).
Proof.
move=> xs yt; have s0 := encloses_ge0 xs; have t0 := encloses_ge0 yt.
case: xs yt => a0 a_below a_above s1 [b0 b_below b_above t1]; have U0 := scale_gt0 k.
have /andP[] := shiftedP (x.1 * y.1)%I k; rewrite /encloses /product; cbn [fst snd]; interpret R => below above.
split; [by rewrite shifted_ge0 // wholeM mulr_ge0 | | | exact: mulr_ile1]; rewrite -(ler_pmul2r U0).
  by have := ler_pmul a0 b0 a_below b_below; lra.
have sU : s * 2 ^+ k <= 2 ^+ k by rewrite ler_pimull // ltW.
have bU : whole y.1 <= 2 ^+ k by apply: le_trans b_below _; rewrite ler_pimull // ltW.
have: s * 2 ^+ k * (t * 2 ^+ k - whole y.1) <= 2 ^+ k * whole y.2 by apply: ler_pmul; lra.
have: whole y.1 * (s * 2 ^+ k - whole x.1) <= 2 ^+ k * whole x.2 by apply: ler_pmul; lra.
lra.
Qed.

Let squaredP k n x t : encloses k x t -> encloses k (squared (bits k) n x) (t ^+ (expn 2 n)).
Proof. by move=> xt; elim: n => // n IH; rewrite expnSr exprM; apply: productP. Qed.

Let coarserP k x t : encloses (k + k) x t -> encloses k (coarser (bits k) x) t.
Proof.
case; rewrite exprD => a0 below above t1; have /andP[? ?] := shiftedP x.1 k; have /andP[? ?] := shiftedP x.2 k.
rewrite /encloses /coarser; cbn [fst snd]; interpret R.
by split; rewrite ?shifted_ge0 // -(ler_pmul2r (scale_gt0 k)); lra.
Qed.

Let near_oneP k n r : 0 <= whole n -> whole n <= r * 2 ^+ k -> r * 2 ^+ k <= whole n + 1 ->
  encloses k (near_one (bits k) (two_to k) n) (exp (- r)).
Proof.
move=> n0 below above; have U0 := scale_gt0 k; have rU0 := le_trans n0 below.
have [|e0 e1 most] := @exp_small r; first by rewrite -(pmulr_lge0 _ U0).
have /andP[_] := shiftedP ((n + unity) * (n + unity))%I k.
rewrite /encloses /near_one; cbn [fst snd]; interpret R; rewrite two_toE => square.
split=> //; first by rewrite le_maxr lexx.
  by rewrite le_maxl mulr_ge0 ?(ltW U0) //=; have := ler_wpmul2r (ltW U0) (exp_above (- r)); lra.
rewrite -ler_subl_addr le_maxr; apply/orP; right; rewrite -(ler_pmul2r U0).
have := ler_wpmul2r (ltW (mulr_gt0 U0 U0)) most; have := ler_pmul rU0 rU0 above above.
by have := ler_wpmul2r (ltW U0) below; lra.
Qed.

Let powersP k digit depth base b n N : encloses (k + k) base b -> whole n = N%:R ->
  encloses k (powers k digit depth base n) (b ^+ N).
Proof.
have one : encloses k (two_to k, nought) 1.
  by rewrite /encloses; cbn [fst snd]; rewrite two_toE whole0; have U0 := scale_gt0 k; split; lra.
have below c t s : encloses k c t -> 0 <= s -> s <= t -> encloses k (nought, c.1 + c.2)%I s.
  case=> _ _ most t1 s0 /[dup] st /(ler_wpmul2r (ltW (scale_gt0 k))) ?.
  by have := mulr_ge0 s0 (ltW (scale_gt0 k)); rewrite /encloses; cbn [fst snd]; interpret R => ?; split; lra.
elim: depth base b n N => [|depth IH] base b n N /[dup] fine /coarserP coarse nN; cbn [powers].
  interpret R; rewrite nN lern0; case: N {nN} => [|N] //; have b0 := encloses_ge0 fine; have [_ _ _ b1] := fine.
  by apply: below coarse (exprn_ge0 _ b0) _; apply: ler_iexpr.
have [|Q qQ] := @shifted_natural n digit; first by rewrite nN ler0n.
have /andP[low high] := shiftedP n digit; set rest := (n - _)%I.
have restE : whole rest = N%:R - Q%:R * 2 ^+ digit by rewrite /rest; interpret R; rewrite two_toE nN qQ.
rewrite nN qQ in low high; have := @whole_natural R rest; move: (Z.to_nat _) => D.
rewrite restE => /(_ _)/esym DE; have {}DE : D%:R = N%:R - Q%:R * 2 ^+ digit :> R by apply: DE; lra.
have -> : N = (D + expn 2 digit * Q)%N by apply/eqP; rewrite -(eqr_nat R) natrD natrM natrX DE; apply/eqP; lra.
rewrite exprD exprM; apply: productP (IH _ _ _ _ (squaredP digit fine) qQ).
have small : (D < expn 2 digit)%N by rewrite -(ltr_nat R) natrX DE; lra.
rewrite (set_nth_default (two_to k, nought)) ?size_traject // nth_traject //.
by elim: D {DE small} => // D IHD; rewrite exprS; apply: productP.
Qed.

Theorem decayP k digit tail depth t : 0 <= value t ->
  `|exp (- value t) - value (decay k digit tail depth t).1| <= value (decay k digit tail depth t).2.
Proof.
move=> t0; have U0 := scale_gt0 k; rewrite /decay; cbn [fst snd]; set n := floor _; set found := product _ _ _.
suff [_ below above _] : encloses k found (exp (- value t)).
  interpret R; rewrite two_toE ger0_norm ?subr_ge0 ?ler_pdivr_mulr //.
  by rewrite ler_subl_addl -mulrDl ler_pdivl_mulr.
have /andP[] := value_floor R (t * over_one (two_to k)); rewrite -/n; interpret R; rewrite two_toE => below above.
have n0 : 0 <= whole n by rewrite whole_natural ?ler0n //; have := mulr_ge0 t0 (ltW U0); lra.
have [Q qQ] := shifted_natural tail n0; have /andP[low _] := shiftedP n tail.
pose r := value t - Q%:R * 2 ^+ tail / 2 ^+ k.
have rU : r * 2 ^+ k = value t * 2 ^+ k - Q%:R * 2 ^+ tail by rewrite mulrBl divfK ?lt0r_neq0.
have -> : exp (- value t) = exp (- (2 ^+ k)^-1) ^+ (expn 2 tail) ^+ Q * exp (- r).
  by rewrite !expX -expD natrX /r; congr exp; lra.
rewrite qQ in low; apply: productP; last by apply: near_oneP; interpret R; rewrite ?rU two_toE qQ; lra.
apply: powersP qQ; apply/squaredP/near_oneP; rewrite two_toE ?exprD ?mulKf ?lt0r_neq0 //; lra.
Qed.

End Soundness.

#[global] Opaque decay.
