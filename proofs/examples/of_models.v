(* The points (1, 0) and (−1, 0), with opposite labels and one cost. *)
From Verified Require Import plane duality intercepts primal.

Section Examples.
Variable R : realFieldType.
Let V := euclidean R 2.
Let signs k : pair (1 : R) (-1) k = 1 \/ pair (1 : R) (-1) k = -1.
Proof. by move: k; apply: both; [left | right]. Qed.

Let machine m l (group : option 'I_m) (c : R) (c0 : 0 <= c) : svm V 2 m :=
  @Svm R V 2 m l (pair (point 1 0) (point (-1) 0)) (pair 1 (-1)) (fun=> 1) (fun=> c) (fun=> group) (fun=> 0)
    signs (fun=> c0).
Let quarter : 0 <= 4^-1 :> R. Proof. by lra. Qed.
Let zero {m} : 'I_m -> R := fun=> 0.

Let weightsE m l group c c0 z : weights (@machine m l group c c0) z = point (z first + z second) 0.
Proof. by apply/ffunP; apply: both; rewrite /weights; calculate. Qed.

Ltac write_model := rewrite /primal /dual /gap_term /violation ?weightsE /surplus /offset /square /part /zero /=.

(* With C = 1 and a free intercept, w* = (1, 0) and α = (½, ½). The dual point is (¼, ¼). *)
Let hard := machine Hinge (Some (@ord0 0)) ler01.

Let even c c0 (a : R) : 0 <= a -> a <= c -> dual_point (@machine 1 Hinge (Some ord0) c c0) (fun=> a).
Proof. by move=> a0 ac; split=> [//|g]; rewrite (ord1 g) /= big_mkcond; calculate. Qed.

Let solved : exact_model hard (point 1 0) zero /\ dual_optimizer hard (fun=> 2^-1).
Proof. by apply: no_gap; [apply: even; lra | write_model; rewrite /part; evaluate]. Qed.
Let rough : dual_point hard (fun=> 4^-1). Proof. by apply: even; lra. Qed.

Example gap_instance best b : exact_model hard best b ->
  3 / 8 <= primal hard best b <= 9 / 8 /\ square (best - weights hard (fun=> 4^-1)) <= 3 / 4.
Proof.
move=> exact; have [|/andP[below above] near] := around_dual_point (guess := zero) (G := 3 / 4) rough exact.
  by write_model; evaluate.
have value : dual hard (fun=> 4^-1) = 3 / 8 by write_model; calculate.
by split=> //; move: below above; rewrite value => *; inequalities.
Qed.

Example score_instance (best : V) b : exact_model hard best b -> `|best first - 2^-1| <= 7 / 8.
Proof.
case/gap_instance => _ /around near; have /near : dual_square (@square R V) (point 1 0) 1.
  by apply: euclidean_square; write_model; calculate.
have -> : best first - 2^-1 = @inner R V (point 1 0) best - @inner R V (point 1 0) (weights hard (fun=> 4^-1)).
  by write_model; calculate.
by apply; lra.
Qed.

(* The face lemma gives the true distance here, where the gap gives three times its square. *)
Example face_instance best b : exact_model hard best b -> square (best - weights hard (fun=> 4^-1)) <= 4^-1.
Proof.
move=> exact; have two : 0 < 2 :> R by lra.
apply: le_trans (spread_on_face (face := setT) (leader := id) zero rough exact erefl solved.2 _ _ two _) _ => //.
- by move=> k; rewrite inE.
- by move=> u _; rewrite /face_matrix /=; calculate.
by rewrite big_mkcond; write_model; evaluate.
Qed.

Example strong_duality_instance : exists b, exact_model hard (weights hard (fun=> 2^-1)) b.
Proof. by have [b [exact _]] := strong_duality solved.2; exists b. Qed.

(* With C = ¼, w* = (½, 0), both rows are on their upper bounds, and the optimal intercepts are [−½, ½]. *)
Let soft := machine Hinge (Some (@ord0 0)) quarter.
Let soft_solved : exact_model soft (point 2^-1 0) zero.
Proof. by apply: (no_gap (even quarter quarter (lexx _)) _).1; write_model; rewrite /part; evaluate. Qed.

Example resting_instance alpha : dual_optimizer soft alpha -> alpha first = 4^-1.
Proof. by case/(resting_rows soft_solved first) => _; apply=> //; write_model; calculate. Qed.

Let t := on_margin soft (point 2^-1 0).
Let places : t first = 2^-1 /\ t second = - 2^-1. Proof. by rewrite /t /on_margin /=; calculate. Qed.
Let quarter_level : level soft ord0 = 4^-1.
Proof. by rewrite /level big_mkcond; write_out; rewrite eqxx lt_eqF /=; lra. Qed.

Let ends : least_end soft ord0 t (- 2^-1) /\ greatest_end soft ord0 t 2^-1.
Proof.
split=> beta; rewrite quarter_level /cost_up_to big_mkcond; write_out; rewrite places.1 places.2;
case: (lerP 2^-1 beta); case: (lerP (- 2^-1) beta) => /= ? ?;
by [apply/idP; lra | apply/negbTE; rewrite -?ltNge -?leNgt; lra].
Qed.

Example intercepts_instance beta : exact_model soft (point 2^-1 0) (fun=> beta) <-> - 2^-1 <= beta <= 2^-1.
Proof.
rewrite -(interval _ ends.1 ends.2) (exact_intercepts _ _ soft_solved) //.
by split=> // ? g; rewrite (ord1 g).
Qed.

Example ends_instance ceilings : (forall k, t k <= ceilings k) ->
  exists2 e, greatest_end soft ord0 ceilings e & 2^-1 <= e.
Proof.
move=> under; have [|_ [e last]] := @ends_exist _ _ _ _ soft ord0 ceilings.
  by rewrite quarter_level big_mkcond; calculate.
by exists e => //; apply: (ends_rise soft ord0 _ _ under).2 ends.2 last.
Qed.

Example enclosure_instance beta : balances soft ord0 t beta -> beta <= 1.
Proof.
have [|_ above _] := @optimal_intercepts _ _ _ _ soft ord0 t (fun=> -1) (fun=> 1) beta 1.
  by apply: both; rewrite ?places.1 ?places.2; inequalities.
by move/above; apply; rewrite quarter_level /cost_up_to big_mkcond lexx; calculate.
Qed.

(* The squared hinge with C = ¼ and no intercept has w* = (½, 0). *)
Let smooth := @machine 0 SquaredHinge None _ quarter.
Let smooth_point (a : R) : 0 <= a -> dual_point smooth (fun=> a).
Proof. by move=> a0; split=> [k|[]//]; split=> //= /eqP; lra. Qed.

Example smooth_solved : exact_model smooth (point 2^-1 0) zero.
Proof. by apply: (no_gap (smooth_point quarter) _).1; write_model; rewrite /part invrK; evaluate. Qed.

Example squared_gap_instance best : exact_model smooth best zero -> square (best - weights smooth (fun=> 8^-1)) <= 4^-1.
Proof.
have /smooth_point rougher : 0 <= 8^-1 :> R by lra.
move=> exact; apply: (around_dual_point (guess := zero) rougher exact _).2.
by write_model; rewrite invrK; evaluate.
Qed.

(* From the weights (¼, 0) with A = diag(2, 1), the bound is attained. *)
Example primal_instance (best : V) : exact_model smooth best zero -> weighted (pair 2 1) (best - point 4^-1 0) <= 8^-1.
Proof.
have positive : forall i, 0 < pair (2 : R) 1 i by apply: both; calculate.
have slope : primal_gradient smooth zero (point 4^-1 0) = point (- 2^-1) 0.
  by apply/ffunP; apply: both; rewrite /primal_gradient; write_model; evaluate.
move=> exact; apply: (@around_weights R V 2 smooth zero erefl (weighted (pair 2 1)) predT _ _ _ _ _ _ _ exact).1.
- by move=> a e; calculate.
- by move=> e; rewrite /primal_curvature /square /=; have := sqr_ge0 (e first); have := sqr_ge0 (e second);
    write_out => *; inequalities.
- by have := diagonal_square (point (- 2^-1) 0) positive; rewrite slope; congr dual_square; calculate.
move=> k _; split; first by move: k; apply: both; write_model; calculate.
exists (weighted (fun i => (pair 2 1 i)^-1) (feature smooth k)); first exact: diagonal_square.
by move: k; apply: both; write_model; calculate.
Qed.

End Examples.
