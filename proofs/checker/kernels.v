(* The Hessian of a stated problem: why it is semidefinite, and integers that lie close to its entries. *)
From Coq Require Import QArith.
From Verified Require Export dominance exponential.

(* What is used of exp. The last fact says that it is a limit of sums of powers. *)
Definition is_exponential (R : realFieldType) (exp : R -> R) :=
  [/\ forall x y, exp (x + y) = exp x * exp y, forall x, 1 + x <= exp x
    & forall p (c x : 'I_p -> 'I_p -> R), (forall n, 0 <= \sum_i \sum_j c i j * x i j ^+ n) ->
      0 <= \sum_i \sum_j c i j * exp (x i j)].

Definition needs_exp s := if kernel_of s is Rbf _ then true else false.

Section Semidefinite.
Variables (R : realFieldType) (p : nat).
Implicit Types K L : 'I_p -> 'I_p -> R.

Definition semidefinite K := forall c : 'I_p -> R, 0 <= \sum_i \sum_j c i * c j * K i j.

Lemma semidefinite_eq K L : semidefinite K -> K =2 L -> semidefinite L.
Proof. by move=> psd same c; under eq_bigr do under eq_bigr do rewrite -same; apply: psd. Qed.

Lemma semidefinite_const (a : R) : 0 <= a -> semidefinite (fun _ _ => a).
Proof.
move=> a0 c; under eq_bigr do rewrite -mulr_suml -mulr_sumr.
by rewrite -!mulr_suml -expr2 mulr_ge0 ?sqr_ge0.
Qed.

Lemma semidefinite_add K L : semidefinite K -> semidefinite L -> semidefinite (fun i j => K i j + L i j).
Proof.
move=> one other c; under eq_bigr do (under eq_bigr do rewrite mulrDr; rewrite big_split).
by rewrite big_split addr_ge0.
Qed.

Lemma semidefinite_scale (a : R) K : 0 <= a -> semidefinite K -> semidefinite (fun i j => a * K i j).
Proof.
move=> a0 psd c; under eq_bigr do (under eq_bigr do rewrite mulrCA; rewrite -mulr_sumr).
by rewrite -mulr_sumr mulr_ge0.
Qed.

Lemma semidefinite_conjugate (d : 'I_p -> R) K : semidefinite K -> semidefinite (fun i j => d i * d j * K i j).
Proof.
move=> psd c; apply: le_trans (psd (fun i => c i * d i)) _.
by do 2 apply: ler_sum => ? _; lra.
Qed.

Lemma semidefinite_sum n (K : 'I_n -> 'I_p -> 'I_p -> R) :
  (forall k, semidefinite (K k)) -> semidefinite (fun i j => \sum_k K k i j).
Proof.
move=> psd c; under eq_bigr do (under eq_bigr do rewrite mulr_sumr; rewrite exchange_big).
by rewrite exchange_big; apply: sumr_ge0 => k _; apply: psd.
Qed.

Lemma semidefinite_diagonal (d : 'I_p -> R) : (forall i, 0 <= d i) ->
  semidefinite (fun i j => if i == j then d i else 0).
Proof.
move=> d0 c; do 2 apply: sumr_ge0 => ? _.
by case: eqP => [->|_]; rewrite ?mulr0 // -expr2 mulr_ge0 ?sqr_ge0.
Qed.

(* (γ·u·v + c)·K is semidefinite whenever K is. *)
Lemma semidefinite_power n (u : 'I_p -> 'I_n -> R) (gamma c : R) degree : 0 <= gamma -> 0 <= c ->
  semidefinite (fun i j => (gamma * (\sum_k u i k * u j k) + c) ^+ degree).
Proof.
move=> gamma0 c0; elim: degree => [|degree IH]; first exact: semidefinite_const ler01.
have := semidefinite_sum (fun k => semidefinite_conjugate (u^~ k) IH).
move=> /(semidefinite_scale gamma0)/semidefinite_add/(_ (semidefinite_scale c0 IH))/semidefinite_eq; apply=> i j.
by rewrite -mulr_suml exprS mulrA -mulrDl.
Qed.

Lemma semidefinite_quad K : semidefinite K -> forall v, 0 <= quad K v.
Proof. by move=> psd v; rewrite quadE. Qed.

End Semidefinite.

(* Why a Hessian is semidefinite: by its kernel, by dominance, or as Σ weightₖ·columnₖ·columnₖᵀ exactly. *)
Inductive convexity := ByKernel | Dominant of dominance | Squares of seq fraction & seq (seq fraction).

Section Computation.
Variable s : stated.
Local Notation p := (size (rows s)).

Definition exact_item (list : seq Q) i := exactly (nth (Qmake 0 1) list i).
Definition exact_cell i k := exact_item (nth [::] (rows s) i) k.
Definition exact_sign i := exactly (nth (Qmake 1 1) (signs s) i).

(* The points, in whole multiples of 1/denominator. *)
Definition whole_points (denominator : integer) :=
  let n := width (rows s) in
  mkseq (fun i => mkseq (fun k => floor (exact_cell i k * over_one denominator)) n) p.

Definition well_formed denominator (points : seq (seq integer)) :=
  if kernel_of s is Given then every p (fun i => every p (fun j => equal (exact_cell i j) (exact_cell j i)))
  else let unit := reciprocal (over_one denominator) in
       let n := width (rows s) in
       every p (fun i => every n (fun k =>
         equal (over_one (nth nought (nth [::] points i) k) * unit) (exact_cell i k))).

Definition convex_kernel :=
  every p (fun i => 0 <= exact_item (ridges s) i)%F &&
  match kernel_of s with
  | Given => false
  | Linear => true
  | Polynomial gamma coef0 _ => (0 <= exactly gamma)%F && (0 <= exactly coef0)%F
  | Rbf gamma => (0 <= exactly gamma)%F
  end.

(* Each entry of the kernel, as a centre and a radius. That of Rbf is about 2⁻⁹⁶. *)
Definition kernel_enclosure denominator (points : seq (seq integer)) : nat -> nat -> fraction * fraction :=
  let unit := reciprocal (over_one denominator) in
  let area := (unit * unit)%F in
  let dots := gram p (nth [::] points) in
  match kernel_of s with
  | Given => fun i j => (exact_cell i j, 0%F)
  | Linear => fun i j => (over_one (dots i j) * area, 0)%F
  | Polynomial gamma coef0 degree =>
    let slope := (exactly gamma * area)%F in
    let constant := exactly coef0 in
    fun i j => (power (slope * over_one (dots i j) + constant) degree, 0)%F
  | Rbf gamma =>
    let slope := (exactly gamma * area)%F in
    let norms := mkseq (fun i => dots i i) p in
    let decayed := decay 124 8 76 7 in
    fun i j => let cross := dots i j in
      decayed (slope * over_one (nth nought norms i + nth nought norms j - cross - cross))%F
  end.

(* Each entry of the Hessian in whole multiples of 1/resolution, and whether that is right within `blur`. *)
Definition rounded_hessian (enclosure : nat -> nat -> fraction * fraction) (resolution : integer) blur :=
  let step := reciprocal (over_one resolution) in
  let offset := (exactly (bias s) * exactly (bias s))%F in
  triangular p (fun i j =>
    let found := enclosure i j in
    let flip := (exact_sign i * exact_sign j)%F in
    let centre := (flip * (found.1 + offset) + if i == j then exact_item (ridges s) i else 0)%F in
    let n := floor (centre * over_one resolution) in
    (n, absolute (centre - over_one n * step) + absolute flip * found.2 <= blur)%F).

Definition convex (entry : nat -> nat -> fraction) blur reason :=
  match reason with
  | ByKernel => convex_kernel
  | Dominant hint => dominates p 0 entry (fun _ _ => 0%F) (fun=> 0%F) blur 1%F hint
  | Squares weights columns =>
    let column k := listed (nth [::] columns k) in
    [&& (blur <= 0)%F, every (size weights) (fun k => 0 <= listed weights k)%F
      & every p (fun i => every p (fun j =>
          equal (entry i j) (summed (size weights) (fun k => column k i * column k j * listed weights k)%F)))]
  end.

Definition gamma_in_range := if kernel_of s is Rbf gamma then (0 <= exactly gamma)%F else true.

(* The Hessian's entries times `resolution`, each right within resolution·blur. *)
Definition whole_hessian denominator resolution blur : option (seq (seq integer)) :=
  let points := if kernel_of s is Given then [::] else whole_points denominator in
  if gamma_in_range && well_formed denominator points then
    let table := rounded_hessian (kernel_enclosure denominator points) resolution blur in
    if all (all snd) table then Some (map (map fst) table) else None
  else None.

End Computation.

Section Soundness.
Variables (R : realFieldType) (exp : R -> R) (s : stated).
Hypothesis exponential : needs_exp s -> is_exponential exp.
Local Notation p := (size (rows s)).
Local Notation value := (value R).
Local Notation whole := (whole R).
Local Notation K := (kernel_entry R exp s).

Definition stated_hessian (i j : 'I_p) := hessian_entry_of R exp s i j.
Local Notation H := stated_hessian.

Lemma value_item list i : value (exact_item list i) = item R list i.
Proof. exact: value_exactly. Qed.

Let innerC i j : inner R s i j = inner R s j i.
Proof. by apply: eq_bigr => k _; rewrite mulrC. Qed.

Let distanceE i j : squared_distance R s i j = inner R s i i + inner R s j j - inner R s i j - inner R s i j.
Proof. by rewrite -big_split -!sumrB; apply: eq_bigr => k _ /=; lra. Qed.

Let symmetric denominator points : well_formed s denominator points -> forall i j, H i j = H j i.
Proof.
move=> formed i j; rewrite /H /hessian_entry_of [sign _ _ i * _]mulrC eq_sym; congr (_ * (_ + _) + _); last first.
  by case: eqP => // ->.
move: formed; rewrite /well_formed /kernel_entry; case: (kernel_of s) => [|_|? ? ? _|? _].
- by move=> /everyP/(_ i)/everyP/(_ j); interpret R; rewrite !value_item => /eqP.
- exact: innerC.
- by rewrite innerC.
by rewrite !distanceE (innerC j i) [inner _ _ i i + _]addrC.
Qed.

Let kernel_semidefinite : convex_kernel s -> semidefinite H.
Proof.
case/andP=> /everyP ridges0 parameters; suff psd : semidefinite (fun i j : 'I_p => K i j).
  apply: semidefinite_add.
    exact/semidefinite_conjugate/(semidefinite_add psd)/semidefinite_const/sqr_ge0.
  apply: (@semidefinite_diagonal _ _ (fun i : 'I_p => item R (ridges s) i)) => i.
  by move: (ridges0 i); interpret R; rewrite value_item.
have powers := @semidefinite_power R p (width (rows s)) (fun i k => cell R s i k).
move: parameters exponential; rewrite /kernel_entry /needs_exp; case: (kernel_of s) => [|_ _|gamma c degree|gamma] //.
- by apply: semidefinite_eq (powers 1 0 1%N ler01 (lexx 0)) _ => i j; rewrite mul1r addr0 expr1.
- by interpret R => /andP[gamma0 c0] _; apply: powers.
interpret R => gamma0 /(_ isT)[expD _ series]; set g := of_Q R gamma in gamma0 *.
have psd : semidefinite (fun i j : 'I_p => exp (2 * g * inner R s i j + 0)).
  by move=> c; apply: series => n; apply: powers; lra.
apply: semidefinite_eq (semidefinite_conjugate (fun i : 'I_p => exp (- (g * inner R s i i))) psd) _ => i j.
by rewrite -!expD distanceE; congr exp; lra.
Qed.

Let kernel_enclosureP denominator (i j : 'I_p) :
  let points := if kernel_of s is Given then [::] else whole_points s denominator in
  gamma_in_range s -> well_formed s denominator points ->
  let found := kernel_enclosure s denominator points i j in `|K i j - value found.1| <= value found.2.
Proof.
move=> points; set unit := (whole denominator)^-1.
have dots : (forall a : 'I_p, size (nth [::] points a) <= width (rows s))%N ->
    every p (fun i => every (width (rows s)) (fun k =>
      equal (over_one (nth nought (nth [::] points i) k) * reciprocal (over_one denominator)) (exact_cell s i k))) ->
    forall a b : 'I_p, inner R s a b = whole (gram p (nth [::] points) a b) * (unit * unit).
  move=> narrow /everyP cells a b; rewrite (gramE R b (narrow a)) mulr_suml; apply: eq_bigr => k _.
  move: (everyP (cells a) k) (everyP (cells b) k); interpret R; rewrite !value_item /cell => /eqP <- /eqP <-.
  by rewrite /unit; lra.
have /dots {}dots : forall a : 'I_p, (size (nth [::] points a) <= width (rows s))%N.
  by move=> a; rewrite /points; case: (kernel_of s) => *; rewrite ?nth_nil // nth_mkseq ?size_mkseq.
have exact (x y : R) : x = y -> `|x - y| <= 0 by move->; rewrite subrr normr0.
move: exponential; rewrite /needs_exp /gamma_in_range /well_formed /kernel_enclosure /kernel_entry.
case: (kernel_of s) => [|| gamma c degree|gamma]; cbv zeta; cbn [fst snd]; interpret R; rewrite -/unit.
- by move=> _ _ _; apply: exact; rewrite value_item.
- by move=> _ _ /dots ->; apply: exact.
- by move=> _ _ /dots ->; apply: exact; congr (_ ^+ _); lra.
move=> /(_ isT)[expD above _] gamma0 /dots innerE; set t := (_ * over_one _)%F.
have same : value t = of_Q R gamma * squared_distance R s i j.
  by rewrite /t !nth_mkseq // distanceE !innerE; interpret R; rewrite -/unit; lra.
rewrite -same; apply: (decayP expD above); rewrite same mulr_ge0 //.
by apply: sumr_ge0 => k _; apply: sqr_ge0.
Qed.

Theorem whole_hessianP denominator resolution blur table :
  whole_hessian s denominator resolution blur = Some table ->
  (forall i j, H i j = H j i) /\
  forall i j : 'I_p, `|H i j - whole (mirrored table i j) * value (reciprocal (over_one resolution))| <= value blur.
Proof.
rewrite /whole_hessian; case: ifP => // /andP[range formed]; case: ifP => // close [<-].
have HC := symmetric formed; split=> // i j; wlog le : i j / (j <= i)%N.
  by move=> half; case/orP: (leq_total j i) => /half //; rewrite HC mirroredC.
have := kernel_enclosureP i j range formed; move: (kernel_enclosure _ _ _) close => enclosure.
rewrite /rounded_hessian map_triangular mirroredE // => /all_triangular/(_ i j le).
cbn [comp fst snd]; move: (floor _) => n; interpret R => close near.
apply: le_trans close; set flip := _ * value (exact_sign s j); set centre := flip * _ + _.
apply: le_trans (ler_dist_add centre _ _) _; rewrite addrC ler_add2l.
apply: le_trans (ler_wpmul2l (normr_ge0 flip) near); rewrite -normrM le_eqVlt; apply/predU1l; congr `|_|.
rewrite /centre /flip /H /hessian_entry_of /exact_sign /sign.
by case: ifP => _; interpret R; rewrite ?value_item; lra.
Qed.

Theorem convexP (entry : nat -> nat -> fraction) blur reason : (forall i j, H i j = H j i) ->
  (forall i j : 'I_p, `|H i j - value (entry i j)| <= value blur) ->
  convex s entry blur reason -> forall v, 0 <= quad H v.
Proof.
move=> HC near; case: reason => [/kernel_semidefinite/semidefinite_quad //|hint|weights columns].
  case/(@dominatesP R p 0 _ _ _ _ _ _ H (fun _ _ => 0)) => // [[]|_] // definite v.
  by move: (definite v); rewrite big_ord0; interpret R; lra.
case/and3P; interpret R => sharp /everyP weights0 /everyP same; apply: semidefinite_quad.
pose column (k : 'I_(size weights)) (i : 'I_p) := value (listed (nth [::] columns k) i).
have psd k : semidefinite (fun i j => column k i * column k j * value (listed weights k)).
  by apply/semidefinite_conjugate/semidefinite_const; move: (weights0 k); interpret R.
apply: semidefinite_eq (semidefinite_sum psd) _ => i j.
have := le_trans (near i j) sharp; rewrite normr_le0 subr_eq0 => /eqP ->.
move: (everyP (same i) j); interpret R => /eqP ->; rewrite value_summed.
by apply: eq_bigr => k _; interpret R.
Qed.

End Soundness.
