(* The optimum's enclosure and both ends of the bracket, from integers that lie close to the Hessian. *)
From Verified Require Export joints dominance.

(* A point is a list of integers, in multiples of the `grain` below. *)
Inductive lower_evidence :=
  | NoRate
  | OneSweep (margins : seq fraction) (widths : seq integer)
  | Spectral (theta mu : fraction) (margins weights damping : seq fraction) (spare : fraction) of dominance.

Inductive upper_evidence := NoWitness | Witness (start guess : seq integer) (error distance : fraction).

(* At some point, each slope is right within `noise`, and the objective lies from `least` to `most`. *)
Record probe := Probe { slope : nat -> fraction; noise : fraction; least : fraction; most : fraction }.

(* The Hessian is within `blur` of entries·step. Coordinate i is updated at the place `rank i`. *)
Record rounded := Rounded {
  dimension : nat;
  entries_of : nat -> nat -> integer;
  step : fraction;
  blur : fraction;
  pull : nat -> fraction;
  low : nat -> fraction;
  high : nat -> fraction;
  rank : nat -> nat;
  grain : fraction
}.

Definition remembered p (f : nat -> fraction) := listed (mkseq f p).

Section Computation.
Variable r : rounded.
Local Notation p := (dimension r).
Local Open Scope fraction_scope.

Definition entry i j := over_one (entries_of r i j) * step r.
Definition diagonal_below i := entry i i - blur r.
Definition diagonal_above i := entry i i + blur r.
Definition positive_diagonal := every p (fun i => 0 < diagonal_below i).

Definition coordinate (v : seq integer) i := over_one (nth nought v i) * grain r.
Definition length v := summed p (fun i => absolute (coordinate v i)).
Definition in_box v := every p (fun i => (low r i <= coordinate v i) && (coordinate v i <= high r i)).
Definition image (M : nat -> nat -> integer) v :=
  remembered p (fun i => over_one (integer_dot (mkseq (M i) p) v) * step r * grain r).

Definition probed v :=
  let product := image (entries_of r) v in
  let slopes := remembered p (fun i => product i - pull r i) in
  let size := length v in
  let centre := summed p (fun i => coordinate v i * (slopes i - pull r i)) * reciprocal 2 in
  let radius := size * (blur r * size) in
  Probe slopes (blur r * size) (centre - radius) (centre + radius).

Definition gap_term z at_z i :=
  larger ((slope at_z i + noise at_z) * (coordinate z i - low r i))
         ((noise at_z - slope at_z i) * (high r i - coordinate z i)).

Section Ends.
(* The reference has the probe at_z, and a Frank–Wolfe gap of at most G. *)
Variables (at_z : probe) (G : fraction).

Definition rises i := 0 <= slope at_z i.
Definition is_margin m i :=
  let room := absolute (slope at_z i) - noise at_z - m in
  [&& 0 < m, 0 <= room & diagonal_above i * G <= room * room].

Definition before i j := (rank r i < rank r j)%N.

Definition proves_one_sweep margins widths :=
  let signs := mkseq rises p in
  let inward i j := let n := entries_of r j i in
    if before i j then larger_integer (if nth true signs i == nth true signs j then (nought - n)%I else n) nought
    else nought in
  let pulled := image inward widths in
  let error := blur r * length widths in
  (0 <= step r) && every p (fun i =>
    [&& is_margin (listed margins i) i, high r i - low r i <= coordinate widths i
      & pulled i + error <= listed margins i]).

Definition proves_spectral theta mu margins weights damping spare hint :=
  let bent := (1 + theta) * step r in
  let M i j := let off := bent * over_one (entries_of r i j) in
    if i == j then off + 2 * theta * listed weights i else off in
  let L k j := if before j k then entry k j else 0 in
  [&& 0 <= theta, theta < 1, 0 < mu,
      every p (fun i => let m := listed margins i in let w := listed weights i in
        (equal m 0 && equal w 0 || [&& is_margin m i, 0 < w & (high r i - low r i) * w <= m])
        && (1 + spare <= listed damping i * listed damping i * mu * diagonal_below i))
    & dominates p p M L (listed damping) (2 * blur r) spare hint].

Definition proves_lower claim evidence :=
  match evidence with
  | NoRate => claim <= 0
  | OneSweep margins widths => (claim <= 1) && proves_one_sweep margins widths
  | Spectral theta mu margins weights damping spare hint =>
    (claim * (1 - theta + mu) <= 1 - theta) && proves_spectral theta mu margins weights damping spare hint
  end.

Definition proves_upper claim evidence :=
  if evidence is Witness x y error distance then
    let at_x := probed x in
    let moves := mkseq (fun i => nth nought y i - nth nought x i)%I p in
    let change := image (fun i j => if before i j then nought else entries_of r i j) moves in
    let unsure := noise at_x + blur r * length moves in
    let residual i := let h := slope at_x i + change i in
      larger 0 (larger (if equal (low r i) (coordinate y i) then 0 else unsure + h)
                       (if equal (high r i) (coordinate y i) then 0 else unsure - h)) in
    let rise := least at_x - most at_z in
    [&& in_box x && in_box y, [&& 0 <= error, 0 <= distance, 0 <= claim & 0 < rise],
        every p (fun i => let rho := residual i in let move := coordinate moves i in
          (counted p * (rho * rho) <= diagonal_below i * (error * error))
          && (counted p * (diagonal_above i * (move * move)) <= distance * distance))
      & most at_x - least (probed y) + 2 * error * (error + counted p * distance) <= claim * rise]
  else 1 <= claim.

End Ends.
End Computation.

Section Soundness.
Variables (R : rcfType) (r : rounded).
Local Notation p := (dimension r).
Variables (P : problem R p) (order : seq 'I_p).
Local Notation value := (value R).
Local Notation whole := (whole R).
Local Notation H := (hessian P).
Local Notation T := (triangle P order).
Local Notation f := (objective P).
Local Notation g := (gradient P).

Hypothesis near : forall i j : 'I_p, `|H i j - whole (entries_of r i j) * value (step r)| <= value (blur r).
Hypothesis pullE : forall i : 'I_p, linear_term P i = value (pull r i).
Hypothesis lowE : forall i : 'I_p, lower P i = Some (value (low r i)).
Hypothesis highE : forall i : 'I_p, upper P i = Some (value (high r i)).
Hypothesis ok : order \in orders p.
Hypothesis rankE : forall i : 'I_p, rank r i = index i order.

Let blur_ge0 (i : 'I_p) : 0 <= value (blur r).
Proof. exact: le_trans (near i i). Qed.

Let diagonalP (i : 'I_p) : value (diagonal_below r i) <= H i i /\ H i i <= value (diagonal_above r i).
Proof.
move: (near i i); rewrite ler_norml /diagonal_below /diagonal_above /entry => /andP[? ?].
by interpret R; split; lra.
Qed.

Let rememberedE h (i : 'I_p) : remembered p h i = h i.
Proof. exact: nth_mkseq. Qed.

Definition point v : vector R p := [ffun i : 'I_p => value (coordinate r v i)].
Let pointE v (i : 'I_p) : value (coordinate r v i) = point v i. Proof. by rewrite ffunE. Qed.

Let in_boxP v : in_box r v -> feasible P (point v).
Proof. by move=> /everyP each i; move: (each i); interpret R; rewrite /inside lowE highE pointE. Qed.

Let imageP (A : 'I_p -> 'I_p -> R) (M : nat -> nat -> integer) v (i : 'I_p) :
  (forall j : 'I_p, `|A i j - whole (M i j) * value (step r)| <= value (blur r)) ->
  `|times A (point v) i - value (image r M v i)| <= value (blur r) * value (length r v).
Proof.
move=> close; rewrite /image rememberedE; interpret R; rewrite (@whole_dot R p) ?size_mkseq //.
rewrite timesE value_summed !mulr_suml mulr_sumr -sumrB; apply: le_trans (ler_norm_sum _ _ _) _.
apply: ler_sum => j _; rewrite value_absolute; apply: le_trans (ler_wpmul2r (normr_ge0 _) (close j)).
rewrite -normrM -pointE nth_mkseq // le_eqVlt; apply/predU1l; congr `|_|.
by rewrite /coordinate; interpret R; lra.
Qed.

Definition probes at_v v := (forall i : 'I_p, `|g v i - value (slope at_v i)| <= value (noise at_v)) /\
  value (least at_v) <= f v /\ f v <= value (most at_v).

Let probedP v : probes (probed r v) (point v).
Proof.
have slopes (i : 'I_p) : `|g (point v) i - value (slope (probed r v) i)| <= value (noise (probed r v)).
  cbn [probed slope noise]; rewrite rememberedE /gradient; entries; interpret R.
  by rewrite pullE opprB addrA subrK; apply: imageP.
split=> //; move: slopes; cbn [probed slope noise least most]; move: (remembered _ _) => h; interpret R => slopes.
have: `|2 * f (point v) - value (summed p (fun i => coordinate r v i * (h i - pull r i))%F)|
      <= value (length r v) * (value (blur r) * value (length r v)).
  rewrite /objective mulrBr mulrC divfK ?pnatr_eq0 // value_summed; move: slopes.
  rewrite /length; set noisy := value (blur r) * _ => slopes; rewrite value_summed mulr_suml mulr_sumr -!sumrB.
  apply: le_trans (ler_norm_sum _ _ _) _; apply: ler_sum => i _; interpret R; rewrite pointE.
  apply: le_trans (ler_wpmul2l (normr_ge0 _) (slopes i)); rewrite -normrM le_eqVlt; apply/predU1l; congr `|_|.
  by rewrite /gradient; entries; rewrite pullE; lra.
by rewrite ler_norml => /andP[? ?]; split; lra.
Qed.

(* What the reference proves of the optimizer `best`. *)
Definition locates at_z G best := exists z,
  [/\ optimizer P best, probes at_z z, value (least at_z) - value G <= f best, f best <= value (most at_z)
    & 0 <= value G /\ forall i, (g best i - g z i) ^+ 2 <= H i i * value G].

Theorem referenceP z : in_box r z -> exists best, locates (probed r z) (summed p (gap_term r z (probed r z))) best.
Proof.
move=> /in_boxP fz; move: (probed r z) (probedP z) => at_z /[dup] probing [slopes [below above]].
have [|best [ob /andP[? ?] close]] := @stated_frank_wolfe _ _ P _ (fun i => value (gap_term r z at_z i)) fz.
  move=> i; move: (fz i) (slopes i); rewrite /inside /to_lower /to_upper lowE highE ler_norml /gap_term.
  interpret R; rewrite pointE !le_maxr => /andP[? ?] /andP[? ?].
  by apply/andP; split; apply/orP; [left | right]; apply: ler_wpmul2r; lra.
by exists best, (point z); rewrite value_summed; split=> //; try split=> //; lra.
Qed.

Variables (at_z : probe) (G : fraction) (best : vector R p).
Hypothesis located : locates at_z G best.
Hypothesis checked_diagonal : positive_diagonal r.

Let ob : optimizer P best. Proof. by case: located => ? []. Qed.

Let below_gt0 (i : 'I_p) : 0 < value (diagonal_below r i).
Proof. by move: (everyP checked_diagonal i); interpret R. Qed.
Let positive i : 0 < H i i. Proof. exact: lt_le_trans (below_gt0 i) (diagonalP i).1. Qed.

Let inward (i : 'I_p) : R := if rises at_z i then 1 else -1.

Let is_marginP m (i : 'I_p) : is_margin r at_z G m i -> 0 < value m <= inward i * g best i.
Proof.
case: located => z [_ [/(_ i) + _] _ _ [G0 /(_ i) close]] /and3P[]; interpret R => + -> room0.
move=> + /(le_trans (ler_wpmul2r G0 (diagonalP i).2))/(le_trans close); rewrite -expr2 => + /(abs_le room0).
rewrite /inward /rises; interpret R; rewrite !ler_norml => /andP[? ?].
by case: (lerP 0 (value (slope at_z i))) => [/ger0_norm|/ltr0_norm] -> /andP[? ?] /=; lra.
Qed.

Let wide (i : 'I_p) t : value (high r i) - value (low r i) <= t -> width_le P i t.
Proof. by exists (value (low r i)), (value (high r i)). Qed.

Let triangleE (i j : 'I_p) : T i j = if before r j i then H i j else 0.
Proof. by rewrite /before !rankE. Qed.

Let one_sweepP margins widths : proves_one_sweep r at_z G margins widths ->
  forall x, feasible P x -> decrease P order x = gap P best x.
Proof.
case/andP; interpret R => step0 /everyP each.
apply: (@stated_one_sweep _ _ P positive _ ok _ inward (fun i => value (listed margins i)) (point widths) ob) => i;
  case/and3P: (each i).
- by move/is_marginP; split=> //; rewrite /inward; case: ifP; [left | right].
- by move=> _ + _; interpret R; rewrite pointE; apply: wide.
move=> _ _; interpret R; apply: le_trans; rewrite -ler_subl_addl; apply: le_trans (ler_norm _) _.
apply: imageP => j; rewrite triangleE !nth_mkseq //; case: ifP => _; last first.
  by rewrite whole0 !mul0r maxxx subrr normr0 (blur_ge0 i).
have close (a b : R) : `|a - b| <= value (blur r) -> `|Num.max a 0 - Num.max b 0| <= value (blur r).
  rewrite !ler_norml => /andP[? ?]; case: (lerP a 0) => ?; case: (lerP b 0) => ?; apply/andP; split; lra.
rewrite whole_larger whole0 maxr_pmull // mul0r; apply: close; move: (near j i); rewrite /inward.
by case: (rises at_z i); case: (rises at_z j) => /=;
  interpret R; rewrite !ler_norml => /andP[? ?]; apply/andP; split; lra.
Qed.

Let spectralP theta mu margins weights damping spare hint :
  proves_spectral r at_z G theta mu margins weights damping spare hint ->
  0 < 1 - value theta + value mu /\ forall x, feasible P x ->
  (1 - value theta) / (1 - value theta + value mu) * gap P best x <= decrease P order x.
Proof.
case/and5P; interpret R => theta0 theta1 mu0 /everyP each definite; split; first by lra.
pose m (i : 'I_p) := value (listed margins i); pose w (i : 'I_p) := value (listed weights i).
apply: (@stated_spectral_bound _ _ P positive _ ok _ m w _ _ ob) => // [i||i|e]; rewrite ?theta0 //.
- case/andP: (each i) => /orP[/andP[+ _]|/andP[/is_marginP/andP[m0 large] _]] _.
    by interpret R; rewrite /m => /eqP ->; rewrite lexx normr_ge0.
  rewrite (ltW m0); apply: le_trans large _.
  by rewrite /inward; case: ifP => _; rewrite ?mul1r ?mulN1r ?ler_norm // -normrN ler_norm.
- case/andP: (each i) => /orP[/andP[_]|/and3P[/is_marginP/andP[m0 _]]]; interpret R; first by move/eqP; left.
  by move=> w0 fits _; right; split=> //; apply: wide; rewrite ler_pdivl_mulr.
pose A (i j : 'I_p) := (1 + value theta) * H i j + (if i == j then 2 * value theta * w i else 0).
have [i j|i j|k j|spare0 /(_ e) bound] := @dominatesP R p p _ _ _ _ _ _ A T definite.
- by rewrite /A hessian_symmetric eq_sym; case: eqP => // ->.
- have theta2 : `|1 + value theta| <= 2 by rewrite ger0_norm; lra.
  rewrite valueM value_counted; apply: le_trans (ler_pmul (normr_ge0 _) (normr_ge0 _) theta2 (near i j)).
  rewrite -normrM le_eqVlt /A -[(i : nat) == j]/(i == j); apply/predU1l; congr `|_|.
  by case: ifP => _; interpret R; rewrite /w; lra.
- have b0 := blur_ge0 k; rewrite triangleE /entry; case: ifP => _; interpret R; last by rewrite subrr normr0; lra.
  by apply: le_trans (near k j) _; lra.
have -> : (1 + value theta) * quad H e + 2 * value theta * weighted w e = quad A e.
  rewrite !quadE !mulr_sumr -big_split; apply: eq_bigr => i _; rewrite /A.
  under [RHS]eq_bigr do rewrite mulrDr mulrCA; rewrite big_split /= -mulr_sumr; congr (_ + _).
  by rewrite (@sum_single _ _ _ i) ?eqxx => [|j]; [lra | rewrite eq_sym => /negbTE ->; apply: mulr0].
have more : 0 < 1 + value spare by lra.
rewrite -(ler_pmul2l more); apply: le_trans bound; rewrite mulr_suml mulr_sumr; apply: ler_sum => k _.
case/andP: (each k) => _; interpret R => damped.
rewrite mulrA ler_pdivr_mulr // mulrA ler_pdivr_mulr //.
have := ler_wpmul2r (sqr_ge0 (times T e k)) damped.
by have := ler_wpmul2l (mulr_ge0 (sqr_ge0 (value (listed damping k) * times T e k)) (ltW mu0)) (diagonalP k).1; lra.
Qed.

Theorem proves_lowerP claim evidence : proves_lower r at_z G claim evidence ->
  forall x, feasible P x -> value claim * gap P best x <= decrease P order x.
Proof.
move=> + x fx; have gap0 := gap_ge0 ob fx.
case: evidence => [|margins widths|theta mu margins weights damping spare hint]; cbv beta iota delta [proves_lower].
- by interpret R => /mulr_le0_ge0/(_ gap0)/le_trans; apply; apply: stated_decrease_ge0.
- by case/andP=> + /one_sweepP -> //; interpret R; apply: ler_pimull.
case/andP=> + /spectralP[sum0 /(_ x fx)]; interpret R => modest; apply: le_trans.
by rewrite ler_wpmul2r // ler_pdivl_mulr.
Qed.

Theorem proves_upperP claim evidence : proves_upper r at_z claim evidence -> value claim < 1 ->
  exists x, [/\ feasible P x, 0 < gap P best x & decrease P order x <= value claim * gap P best x].
Proof.
case: evidence => [|x y error distance]; cbv beta iota delta [proves_upper].
  by interpret R => ? ?; exfalso; lra.
move: (probed r x) (probedP x) (probed r y) (probedP y) => at_x [slopes [x_least x_most]] at_y [_ [y_least _]].
cbv zeta; set moves := mkseq _ _; set change := image _ _ _.
case/and4P=> /andP[/in_boxP fx /in_boxP fy] + /everyP each; interpret R => /and4P[error0 distance0 claim0 rise] slow _.
have rises : value (least at_x) - value (most at_z) <= gap P best (point x).
  by case: located => z [_ _ _ ? _]; rewrite /gap; lra.
exists (point x); split=> //; first by lra.
have movesE : point y - point x = point moves.
  by apply/ffunP => i; entries; rewrite -!pointE /coordinate nth_mkseq //; interpret R; lra.
pose unsure := (noise at_x + blur r * length r moves)%F.
pose rho (i : 'I_p) := value (larger 0 (larger
  (if equal (low r i) (coordinate r y i) then 0 else unsure + (slope at_x i + change i))
  (if equal (high r i) (coordinate r y i) then 0 else unsure - (slope at_x i + change i)))%F).
suff: decrease P order (point x) <=
      f (point x) - f (point y) + 2 * value error * (value error + p%:R * value distance).
  by have := ler_wpmul2l claim0 rises; lra.
apply: (@stated_enclose_sweep _ _ P positive _ ok _ _ rho) => // i; last 2 first.
- case/andP: (each i) => + _; rewrite (value_le R) 4!valueM value_counted => /le_trans; apply.
  exact: ler_wpmul2r (sqr_ge0 _) _ _ (diagonalP i).1.
- case/andP: (each i) => _; interpret R; rewrite movesE pointE; apply: le_trans; rewrite ler_wpmul2l ?ler0n //.
  exact: ler_wpmul2r (sqr_ge0 _) _ _ (diagonalP i).2.
pose A (i j : 'I_p) := if before r i j then 0 else H i j.
have hE : stated_slopes P order (point x) (point y) i = g (point x) i + times A (point moves) i.
  rewrite ffunE movesE -addrA -[point moves i]dot_axis !timesE mulr_sumr -big_split; congr (_ + _).
  apply: eq_bigr => j _; rewrite /= triangleE /A /before !rankE [axis i j]ffunE -(order_index j i ok).
  by case: ltngtP => [_|_|/eqP] /=; [lra | lra | rewrite order_index // => /eqP ->; lra].
have: `|times A (point moves) i - value (change i)| <= value (blur r) * value (length r moves).
  by apply: imageP => j; rewrite /A; case: ifP; rewrite // whole0 mul0r subrr normr0 (blur_ge0 i).
move: (slopes i); rewrite !ler_norml hE => /andP[? ?] /andP[? ?].
rewrite /rho /on_lower /on_upper lowE highE !(inj_eq Some_inj); interpret R; rewrite pointE !le_maxr lexx.
split=> // /negbTE ->; apply/or3P; [apply: Or32 | apply: Or33]; rewrite /unsure; interpret R; lra.
Qed.

End Soundness.
