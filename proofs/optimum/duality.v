(* The exact model, enclosed from one feasible dual point z and any guess at the free intercepts. *)
From Verified Require Export strong_duality.

Section Duality.
Variables (R : realFieldType) (V : space R) (n m : nat) (S : svm V n m).
Variables (z : 'I_n -> R) (guess : 'I_m -> R).
Local Notation l := (loss_of S).
Local Notation y := (sign S).
Local Notation C := (cost S).
Local Notation h := (surplus S (weights S z) guess).
Hypothesis point : dual_point S z.

(* The duality gap is a sum of terms, and none of them is negative. *)
Theorem gap_terms : primal S (weights S z) guess - dual S z = \sum_k gap_term l (C k) (h k) (z k) /\
  forall k, 0 <= gap_term l (C k) (h k) (z k).
Proof.
split=> [|k]; last exact: gap_term_ge0 (cost_ge0 S k) (point.1 k).
by rewrite primal_minus_dual // subrr /square inner0l mul0r add0r.
Qed.

Variables (best : V) (intercepts : 'I_m -> R).
Hypothesis exact : exact_model S best intercepts.
Local Notation exact_h := (surplus S best intercepts).

(* No dual optimizer is needed. *)
Theorem around_dual_point (G : R) : \sum_k gap_term l (C k) (h k) (z k) <= G ->
  dual S z <= primal S best intercepts <= dual S z + G /\ square (best - weights S z) <= G.
Proof.
rewrite squareC -gap_terms.1; have := weak_duality best intercepts point.
have := primal_growth (weights S z) guess exact.
by have := square_ge0 (weights S z - best) => *; split; [apply/andP; split|]; lra.
Qed.

(* Rows on their bounds, in every dual optimizer. *)
Theorem resting_rows alpha k : dual_optimizer S alpha ->
  (0 < exact_h k \/ C k = 0 -> alpha k = 0) /\ (l = Hinge -> exact_h k < 0 -> alpha k = C k).
Proof.
move=> optimal; have box := optimal.1.1 k.
have [beyond within] := vanishing_term (cost_ge0 S k) box ((complementary optimal exact).2 k).
by split=> // -[//|none]; move: box; rewrite none; apply: box_no_cost.
Qed.

(* The face: the open rows, of which `leader` picks one from each class of like rows. *)
Variables (face : {set 'I_n}) (leader : 'I_n -> 'I_n) (curvature : R).

Definition face_matrix i j : R :=
  inner (feature S i) (feature S j) + (if group_of S i is Some g then group_of S j == Some g else false)%:R.
Definition violation k :=
  (if 0 < z k then part (h k) else 0) ^+ 2 + (if z k < C k then part (- h k) else 0) ^+ 2.

Section Face.
Variable alpha : 'I_n -> R.
Hypotheses (hinge : l = Hinge) (optimal : dual_optimizer S alpha).
Hypothesis closed : forall k, k \notin face -> [\/ 0 < exact_h k /\ z k = 0, exact_h k < 0 /\ z k = C k | C k = 0].
Hypothesis alike : forall k, [/\ feature S (leader k) = feature S k, group_of S (leader k) = group_of S k
  & y (leader k) * target S (leader k) = y k * target S k].
Hypothesis curved : 0 < curvature.
Hypothesis definite : forall u, supported (mem (leader @: face)) u -> curvature * sqnorm u <= quad face_matrix u.

Let error := weights S z - best.
Let merged : vector R n := [ffun c => \sum_(k | leader k == c) y k * (z k - alpha k)].

Let unmoved k : k \notin face -> z k - alpha k = 0.
Proof.
have [beyond within] := resting_rows k optimal; case/closed => [[up ->]|[down ->]|none].
- by rewrite beyond ?subrr //; left.
- by rewrite within ?subrr.
by move: (point.1 k); rewrite none beyond ?subr0; [apply: box_no_cost | right].
Qed.

Let sum_merged (F : 'I_n -> R) : (forall k, F (leader k) = F k) ->
  \sum_c merged c * F c = \sum_k y k * (z k - alpha k) * F k.
Proof.
move=> same; rewrite [RHS](partition_big leader predT) //=; apply: eq_bigr => c _.
by rewrite ffunE mulr_suml; apply: eq_bigr => k /eqP <-; rewrite same.
Qed.

Let inner_error u : \sum_k y k * (z k - alpha k) * inner (feature S k) u = inner error u.
Proof.
rewrite innerDl innerNl -(complementary optimal exact).1 !inner_weights -sumrB.
by apply: eq_bigr => k _; lra.
Qed.

Let face_form : quad face_matrix merged = square error.
Proof.
have image i : times face_matrix merged i = inner (feature S i) error.
  rewrite timesE; under eq_bigr do rewrite mulrC.
  rewrite sum_merged => [|k]; last by rewrite /face_matrix; have [-> -> _] := alike k.
  under eq_bigr do rewrite mulrDr innerC.
  rewrite big_split /= inner_error innerC -[RHS]addr0; congr (_ + _).
  case: (group_of S i) => [g|]; last by rewrite -mulr_suml mulr0.
  rewrite -[RHS](subrr (group_total S g)) -{1}(point.2 g) -(optimal.1.2 g) -sumrB [RHS]big_mkcond.
  by apply: eq_bigr => k _; case: (_ == _) => /=; lra.
rewrite /quad /dot; under eq_bigr do rewrite image.
by rewrite sum_merged ?inner_error // => k; have [-> _ _] := alike k.
Qed.

Let signed_alike k : y (leader k) * h (leader k) = y k * h k.
Proof.
have turned j : y j * h j = inner (feature S j) (weights S z) + offset S guess j - y j * target S j.
  by rewrite /surplus; case: (sign_unit S j) => ->; lra.
by rewrite !turned /offset; have [-> -> ->] := alike k.
Qed.

Let error_slope : square error <= \sum_c merged c * (y c * h c).
Proof.
rewrite sum_merged // (eq_bigr (fun k => z k * h k - alpha k * h k)) => [|k _]; last first.
  by case: (sign_unit S k) => ->; lra.
have [same tight] := complementary optimal exact.
have: \sum_k alpha k * exact_h k <= \sum_k z k * exact_h k.
  apply: ler_sum => k _; move: (tight k) (gap_term_ge0 (exact_h k) (cost_ge0 S k) (point.1 k)).
  by rewrite (gap_termE _ (point.1 k)) (gap_termE _ (optimal.1.1 k)) hinge /=; lra.
rewrite sumrB !(paired_surplus _ _ point) !(paired_surplus _ _ optimal.1) !same
  squareB /square (innerC best (weights S z)).
by lra.
Qed.

Let violation_ge0 k : 0 <= violation k.
Proof. by rewrite addr_ge0 ?sqr_ge0. Qed.

(* A row whose surplus is no violation can only move so as to lower Σ Δzₖhₖ. *)
Let harmless k : violation k < h k ^+ 2 -> (z k - alpha k) * h k <= 0.
Proof.
have [a0] := optimal.1.1 k; rewrite hinge => /(_ isT) aC; rewrite /violation.
case: (partP (h k)) => -[side -> ->]; rewrite if_same.
  by case: (ltrP (z k) (C k)) => [_|full _]; [lra | move: side aC full; nra].
by case: (ltrP 0 (z k)) => [_|empty _]; [lra | move: side a0 empty; nra].
Qed.

(* ‖Δw‖² ≤ ‖r‖²/λ. An empty face gives 0. *)
Theorem spread_on_face : square (best - weights S z) <= (\sum_(k in face) violation k) / curvature.
Proof.
have /definite : supported (mem (leader @: face)) merged.
  move=> c out; rewrite ffunE big1 // => k /eqP led; rewrite unmoved ?mulr0 //.
  by apply: contra out; rewrite -led; apply: imset_f.
rewrite face_form (squareC best) ler_pdivl_mulr // -/error => /(ler_wpmul2l (ltW curved)).
have := ler_wpmul2l (ltW curved) error_slope.
suff: 2 * curvature * (\sum_c merged c * (y c * h c)) <= curvature ^+ 2 * sqnorm merged + \sum_(k in face) violation k.
  by lra.
rewrite [X in _ + X](partition_big leader predT) //= !mulr_sumr -big_split; apply: ler_sum => c _ /=.
set total := \sum_(k in face | _) _; have total0 : 0 <= total by apply: sumr_ge0.
have [|large] := lerP ((y c * h c) ^+ 2) total; first by have := sqr_ge0 (curvature * merged c - y c * h c); lra.
suff /(mulr_ge0 (ltW curved)) : 0 <= - (merged c * (y c * h c)) by have := sqr_ge0 (curvature * merged c); lra.
rewrite ffunE mulr_suml -sumrN; apply: sumr_ge0 => k led.
have [open|/unmoved ->] := boolP (k \in face); last by lra.
have own : violation k <= total by rewrite /total (bigD1 k) ?open //= ler_addl sumr_ge0.
rewrite -(eqP led) signed_alike in large *.
have /harmless : violation k < h k ^+ 2 by move: large; case: (sign_unit S k) => ->; lra.
by case: (sign_unit S k) => ->; lra.
Qed.

End Face.
End Duality.
