(* Z = I, t = (2, ¼) and λ = 1, with either sign allowed or not. Then w* = (1, 0), and z = (0.9, 0) is a fit. *)
From Verified Require Import plane lasso.

Section Examples.
Variables (R : realFieldType) (positive : bool).
Let Z : 'I_2 -> 'I_2 -> R := pair (pair 1 0) (pair 0 1).
Let t := point (2 : R) 4^-1.
Let z := point (9 / 10 : R) 0.

Ltac write_lasso := rewrite /lasso_value /lasso_pull /lasso_slope /norm1 /gram /Z.

Example lasso_solved : exact_lasso Z t 1 positive (point 1 0).
Proof.
apply/(exact_lassoE _ _ _ ltr01)/l1_exact_optimizer; first by apply: both; case: (positive); calculate.
by apply: both; apply: depth_by_slopes => _; rewrite -lasso_slopeE; write_lasso; evaluate.
Qed.

Variable best : vector R 2.
Hypothesis exact : exact_lasso Z t 1 positive best.
Let signs : admitted positive z. Proof. by move=> _; apply: both; calculate. Qed.

Example radius_instance : norm1 best <= 2.
Proof. by apply: (lasso_radius ltr01 exact signs); rewrite divr1; write_lasso; evaluate. Qed.

Example lasso_gap_instance : sqnorm (times Z (z - best)) <= 9^-1.
Proof.
apply: (lasso_gap (excess := 10^-1) ltr01 exact signs radius_instance _ _ _).2; first by lra.
  by apply: both; write_lasso; case: (positive); evaluate.
by write_lasso; evaluate.
Qed.

Example excluded_instance : best second = 0.
Proof.
by apply: (excluded (root := 3^-1) ltr01 exact lasso_gap_instance); write_lasso; case: (positive); evaluate.
Qed.

(* The hint is wrong by a tenth. *)
Example hint_instance : `|dot (point 1 0) (z - best)| <= 3 / 10 + 10^-1 * (norm1 z + 2).
Proof.
apply: (hint_bound (E := pair true false) (hint := point (9 / 10) 0) lasso_gap_instance _ _ radius_instance);
  try lra.
- by apply: both => // _; rewrite ffunE.
- by apply: both => // _; apply: excluded_instance.
- by write_lasso; calculate.
by apply: both => // _; write_lasso; evaluate.
Qed.

End Examples.
