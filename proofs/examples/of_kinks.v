(* Minimize ½(x₁ + x₂)² − 5x₁/4 − x₂/4 + |x₁| + |x₂| over [−½, ½]². The optimizer (¼, 0) has g* = (−1, 0).
   It touches no bound and H is singular, so each rate here comes from the kink. *)
From Verified Require Import plane scaling witness shuffled budget.

Section Examples.
Variable R : realFieldType.
Implicit Types (x e : vector R 2).
Let P : problem R 2 := @Problem R 2 (fun _ _ => 1) (point (5 / 4) 4^-1) (fun=> Some (- 2^-1)) (fun=> Some 2^-1)
  (fun _ _ => erefl) (@ones_semidefinite R).
Let K := Some (@Kinks R 2 (fun=> 1) (fun=> ler01)).
Let unit : unit_diagonal P. Proof. by []. Qed.
Let best := point (4^-1 : R) 0.
Local Notation Δ := (l1_gap P K best).

Ltac write_form := rewrite /form_at /interaction /mean_pull /group_sum /= ?big_nil; write_out.
Ltac with_square e t := have := sqr_ge0 t; have := sqr_ge0 (e first); have := sqr_ge0 (e second); lra.
Ltac by_slopes := apply: depth_by_slopes => _; evaluate.

Example kinked_optimal : l1_optimizer P K best.
Proof. by apply: l1_exact_optimizer; apply: both; [calculate | calculate | by_slopes | by_slopes]. Qed.
Let ob := kinked_optimal.

Example kinked_margins : l1_margins P K best (pair 0 1).
Proof. by apply: both; split; [calculate | by_slopes | calculate | by_slopes]. Qed.
Let known := kinked_margins.

(* g*₂ is within ½ of 0.1, which holds every optimizer on the kink. *)
Example held_instance v : l1_optimizer P K v -> v second = best second.
Proof.
apply: (held_at (centre := 10^-1) (radius := 2^-1) (deep := 9 / 10) (m := 2 / 5) ob (ob.1 second) _ _ _ _).2; try lra.
  by by_slopes.
by evaluate.
Qed.

(* One sweep, whose first update crosses no kink and whose second ends on one. *)
Let start := point (0 : R) (- 4^-1).
Let feasible_start : feasible P start. Proof. by apply: both; calculate. Qed.

Example kinked_sweep : l1_sweep P K forward start = point 2^-1 0.
Proof.
rewrite /l1_sweep /forward /foldl; have -> : l1_update P K start first = point 2^-1 (- 4^-1).
  by apply/ffunP; apply: both; rewrite /l1_update /clip /= /soft_threshold; write_out; rewrite ?divr1; evaluate.
by apply/ffunP; apply: both; rewrite /l1_update /clip /= /soft_threshold; write_out; rewrite ?divr1; evaluate.
Qed.

Example kinked_fact_one : l1_decrease P K forward start = 11 / 32.
Proof.
rewrite (l1_sweep_decrease unit forward_order K feasible_start).1 kinked_sweep.
by rewrite /linear_gain /penalty; evaluate.
Qed.

Example kinked_fact_two : Δ (point 2^-1 0) <= 32^-1.
Proof.
have := l1_gap_after_sweep unit forward_order K start ob.1.
by rewrite kinked_sweep => /le_trans; apply; calculate.
Qed.

Example kinked_fact_three : 9 / 32 + 2^-1 <= Δ (point 0 (- 2^-1)).
Proof. by apply: le_trans (l1_margins_cost known _); [evaluate | apply: both; calculate]. Qed.

(* The guess (0.45, 0) is wrong by 0.05. *)
Example kinked_witness : l1_decrease P K forward start <= 2 / 5.
Proof.
have fg : feasible P (point (9 / 20) 0) by apply: both; calculate.
have [|||_] := l1_enclose_sweep (K := K) (rho := pair 20^-1 0) (error := 20^-1) (back := 4^-1)
  unit forward_order feasible_start fg.
- by apply: both; split; [calculate | by_slopes | calculate | by_slopes].
- by calculate.
- by calculate.
by move/le_trans; apply; rewrite /linear_gain /penalty; evaluate.
Qed.

Example kinked_slow_sweep : 0 < Δ start.
Proof.
have fall : l1_objective P K start - l1_objective P K best = 3 / 8 by evaluate.
apply: (l1_slow_sweep (fraction := 2) unit forward_order ob feasible_start ob.1 kinked_witness _ _).1; rewrite fall.
  by lra.
by rewrite ler_pdivr_mulr; lra.
Qed.

Let width i : width_le P i 1. Proof. by exists (- 2^-1), 2^-1; split=> //; lra. Qed.

Example kinked_spectral x : feasible P x -> Δ x / 5 <= l1_decrease P K forward x.
Proof.
move=> fx; suff: (1 - 2^-1) / (1 - 2^-1 + 2) * Δ x <= l1_decrease P K forward x.
  by rewrite mulrAC ler_pdivr_mulr; lra.
apply: (l1_spectral_bound ob unit (w := pair 0 1) forward_order known) fx; try inequalities.
  by apply: both; [left | right; exists 1; split; rewrite /= ?divr1 ?ltr01].
by move=> e; write_out; with_square e (5 * e second + 3 * e first).
Qed.

Example kinked_budget : l1_enough P K best (pred1 forward) 2 1 (2 / 3).
Proof.
have valid : {subset pred1 forward <= orders 2} by move=> _ /eqP ->; apply: forward_order.
apply: (l1_sweeps_to_shrink (low := 0) (high := None) (rate := 5^-1) unit ob valid) => //; try inequalities.
by move=> _ x /eqP -> /kinked_spectral + _; lra.
Qed.

(* The smooth part is at least −2, so the ℓ₁ term gives a reach. *)
Example kinked_reach i : l1_reaches P K best (Some 1) i 5.
Proof.
apply: (reach_of_kink (floor := 2) ob) => [x fx||]; rewrite /= ?divr1 ?ltr01 //; last by evaluate.
by move: (fx first) (fx second) (sqr_ge0 (x first + x second)); write_out => /andP[? ?] /andP[? ?]; lra.
Qed.

(* The level 1/200 ≤ Δ ≤ 1/50. *)
Let growth : l1_grows P K best (fun=> True) 200^-1 (Some 50^-1) (pair 200^-1 50) 2.
Proof.
have -> : 2 = 1 + \sum_(i < 2) pair (1 : R) 0 i by calculate.
apply: (l1_growth_weights ob known); [lra | by apply: both; calculate | apply: both; right].
  by exists 1; rewrite !divr1; split; [lra | apply: l1_reach_of_width | calculate].
exists 50^-1; rewrite invrK; split; [lra | | calculate].
by apply: (l1_reach_of_margin ob known); rewrite /pair /= ?divr1; lra.
Qed.

Example kinked_level x : feasible P x -> l1_in_level P K best 200^-1 (Some 50^-1) (l1_sweep P K forward x) ->
  Δ x / 3 <= l1_decrease P K forward x.
Proof.
move=> fx level; suff: (1 - 2^-1) / (1 - 2^-1 + 1) * Δ x <= l1_decrease P K forward x.
  by rewrite mulrAC ler_pdivr_mulr; lra.
have ratio : 1 / (1 - 2^-1) = 2 :> R by field.
have: l1_identifies P K best forward (Some 50^-1) (1 / (1 - 2^-1)) (pair 0 (4 / 5)) 5^-1.
  rewrite ratio; apply: (l1_identified_slack ob unit (root := 5^-1) (column := pair 1 0) forward_order known); try lra.
    by apply: both; calculate.
  by apply: both; [left | right; calculate].
pose S := Form (5 / 4 : R) (pair 0 25) 1 (pair 1 3^-1) [::] (pair true false).
move/(spectral.l1_level_decrease ob unit (S := S) forward_order _ _ _ _ growth (l1_no_groups ob)).
apply=> //; rewrite ?invr1 ?invrK /=; try by [inequalities | apply: both; split => //; calculate].
- by apply: both; calculate.
- by apply: both; split=> // *; calculate.
by move=> e /(_ second isT) pinned; write_form; rewrite pinned; with_square e (e first).
Qed.

(* The forms of order.v do not depend on the ℓ₁ term. *)
Example kinked_every_order order x : order \in orders 2 -> feasible P x ->
  l1_in_level P K best 200^-1 (Some 50^-1) (l1_sweep P K order x) -> Δ x / 5 <= l1_decrease P K order x.
Proof.
move=> ok fx level; suff: (1 - 2^-1) / (1 - 2^-1 + 2) * Δ x <= l1_decrease P K order x.
  by rewrite mulrAC ler_pdivr_mulr; lra.
pose S := Form (5 / 4 : R) (pair 0 25) 2^-1 (fun=> 1) [::] predT.
apply: (spectral.l1_level_decrease ob unit (S := S) ok _ _ _ ltr01 growth (l1_no_groups ob)
  (l1_nothing_identified unit ok)) fx level; rewrite ?divr1 /=; try inequalities.
- by apply: both; calculate.
- by move=> _; split=> //; lra.
apply: (@order.covering _ _ P forward S _ (pair (- 2^-1) 24) _ (fun o e _ => majorant P o _ e (fun=> ltr01))) ok.
- by calculate.
- by apply: both; rewrite /reach /off_diagonal; write_out; rewrite !divr1 normr0 normr1; lra.
by move=> e _; write_form; with_square e (3 * e first + 5 * e second).
Qed.

Example kinked_shuffled x : feasible P x -> l1_in_level P K best 200^-1 (Some 50^-1) x ->
  Δ x / 4 <= expectation (fun order => l1_decrease P K order x).
Proof.
move=> fx level; suff: (1 - 2^-1) / 2 * Δ x <= expectation (fun order => l1_decrease P K order x) by lra.
pose S := Form (5 / 4 : R) (pair 0 25) 2^-1 (pair 1 (3 / 5)) [::] predT.
apply: (shuffled.l1_level_decrease ob (S := S) _ _ _ growth (l1_no_groups ob)) fx level; rewrite /=; try inequalities.
- apply: (l1_identified unit ob (step := 5^-1) (root := 5^-1) (row := fun=> 3 / 2) (k := pair 0 2^-1) known); try lra.
  + by apply: both; calculate.
  + by apply: both; [left | right; calculate].
  by rewrite invrK; apply: both; calculate.
- by apply: both; calculate.
apply: (shuffled.covering unit (lowered := pair (- 5^-1) 24) (third := 6^-1)) => /=; try lra.
  by apply: both; rewrite /spread /off_diagonal; calculate.
by move=> e; write_form; with_square e (e first + 2 * e second).
Qed.

(* The same problem in units twice as long has λ = 2. *)
Let stated : problem R 2.
Proof.
apply: (@Problem R 2 (fun _ _ => 4) (point (5 / 2) 2^-1) (fun=> Some (- 4^-1)) (fun=> Some 4^-1)) => // v.
by write_out; have := sqr_ge0 (v first + v second); lra.
Defined.

Example kinked_scaling x : l1_objective P K (rescaled (fun=> 2) x) =
  l1_objective stated (Some (@Kinks R 2 (fun=> 2) (fun=> ler0n R 2))) x.
Proof.
set L := Some _; have [||same _ _] := @l1_normalized R 2 stated P (fun=> 2) L K unit; last exact: same.
  by apply: both; split=> [|j|||] /=; try congr Some; write_out; lra.
by move=> i; calculate.
Qed.

End Examples.
