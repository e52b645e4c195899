(* An upper bound on the worst decrease, from one slow sweep. *)
From Verified Require Export sweep.

Section Witness.
Variables (R : realFieldType) (p : nat) (P : problem R p) (order : seq 'I_p).
Hypotheses (unit : unit_diagonal P) (ok : order \in orders p).
Implicit Types (x y z guess best : vector R p) (error back : R).
Local Notation T := (triangle P order).
Local Notation f := (objective P).

Section Kinked.
Variable K : option (kinks R p).
Local Notation F := (l1_objective P K).

Lemma l1_residual_cost guess h rho y error (r : R) : l1_unexplained P K guess h rho -> feasible P y ->
  norm_le rho error -> norm_le (y - guess) r ->
  - (dot h (y - guess) + penalty K y - penalty K guess) <= error * r.
Proof.
move=> residual fy short near.
have /(norm_product short) : norm_le (fun i => `|(y - guess) i|) r by apply: norm_mono near => i; rewrite normr_id.
move/(le_trans (ler_norm _)); apply: le_trans; rewrite -move_costs; termwise i.
by have := (residual i).2 _ (fy i); lra.
Qed.

Lemma l1_sweep_near_guess x guess rho error : feasible P x -> feasible P guess ->
  l1_unexplained P K guess (slopes P order x guess) rho -> norm_le rho error ->
  norm_le (l1_sweep P K order x - guess) (2 * error).
Proof.
move=> fx fg residual [error0 short]; split; first by lra.
have fy := l1_sweep_feasible K order fx; have := l1_settled_dot (l1_sweep_settles unit ok K x) fg.
move: (l1_sweep P K order x) fy => y fy; rewrite (slopes_from P order x guess) -(opprB y guess) dotNr -sqnormE.
have: 4 * - (dot (slopes P order x guess) (y - guess) + penalty K y - penalty K guess) <=
      4 * (\sum_i rho i ^+ 2) + sqnorm (y - guess).
  rewrite -move_costs; termwise i; have := (residual i).2 _ (fy i); rewrite -expr2 -(sqr_norm (y i - _)).
  by have := sqr_ge0 (2 * rho i - `|y i - guess i|); lra.
have := hessian_semidefinite P (y - guess); rewrite (quad_splits unit ok) /sqnorm.
by move: (y - guess) (slopes _ _ _ _) => d h; rewrite !dotDl (dotC (times _ _)); lra.
Qed.

Theorem l1_enclose_sweep x guess rho error back : feasible P x -> feasible P guess ->
  let step := guess - x in let h := slopes P order x guess in
  l1_unexplained P K guess h rho -> norm_le rho error -> norm_le (times (transposed T) step) back ->
  norm_le (l1_sweep P K order x - guess) (2 * error) /\
  l1_decrease P K order x <= sqnorm step / 2 + linear_gain P order K x guess + 2 * error * (error + back).
Proof.
move=> fx fg /= residual short pulled; have near := l1_sweep_near_guess fx fg residual short; split=> //.
have := l1_residual_cost residual (l1_sweep_feasible K order fx) short near.
have := norm_product pulled near; rewrite -/(dot _ _) ler_norml => /andP[+ _].
rewrite -(l1_fall_to unit ok) /l1_decrease !l1_objectiveE (objective_from P guess (l1_sweep P K order x)).
rewrite (gradient_at_end unit ok x guess) (dotDl (slopes _ _ _ _)).
by have := hessian_semidefinite P (l1_sweep P K order x - guess); lra.
Qed.

(* The guess ŷ = x gives a bound in which the order has no part. *)
Theorem l1_stands_still x rho error : feasible P x ->
  l1_unexplained P K x (gradient P x) rho -> norm_le rho error -> l1_decrease P K order x <= 2 * error ^+ 2.
Proof.
move=> fx residual short; have := @l1_enclose_sweep x x rho error 0 fx fx.
rewrite /= /linear_gain /slopes !subrr !times0 !addr0 /sqnorm !dot0r => /(_ residual short)[|_]; last by lra.
by split=> //; rewrite -sqnormE /sqnorm dot0r sqr_ge0.
Qed.

(* With dec ≤ most, this start has a positive gap and loses at most the share `fraction` of it. *)
Theorem l1_slow_sweep best x z (most fraction : R) : l1_optimizer P K best -> feasible P x -> feasible P z ->
  l1_decrease P K order x <= most -> 0 < F x - F z -> most / (F x - F z) <= fraction ->
  0 < l1_gap P K best x /\ l1_decrease P K order x / l1_gap P K best x <= Num.min fraction 1.
Proof.
move=> ob fx fz enclosed rise; rewrite ler_pdivr_mulr // => bound.
have more : F x - F z <= l1_gap P K best x by have := ob.2 _ fz; rewrite /l1_gap; lra.
have dec0 := l1_decrease_ge0 unit ok K fx; have gap0 : 0 < l1_gap P K best x by lra.
have fraction0 : 0 <= fraction by rewrite -(pmulr_lge0 _ rise); lra.
rewrite le_minr !ler_pdivr_mulr //; split=> //; apply/andP; split.
  by have := ler_wpmul2l fraction0 more; lra.
by have := ob.2 _ (l1_sweep_feasible K order fx); rewrite /l1_gap /l1_decrease; lra.
Qed.

End Kinked.

(* The same for a box without an ℓ₁ term. *)

Lemma residual_cost guess h rho y error (r : R) : unexplained P guess h rho -> feasible P y ->
  norm_le rho error -> norm_le (y - guess) r -> - dot h (y - guess) <= error * r.
Proof.
move=> /smooth_unexplained residual fy short near.
by have := l1_residual_cost residual fy short near; rewrite !no_penalty addrK.
Qed.

Lemma sweep_near_guess x guess rho error : feasible P x -> feasible P guess ->
  unexplained P guess (slopes P order x guess) rho -> norm_le rho error ->
  norm_le (sweep P order x - guess) (2 * error).
Proof. by move=> fx fg /smooth_unexplained; apply: (@l1_sweep_near_guess None). Qed.

Theorem enclose_sweep x guess rho error back : feasible P x -> feasible P guess ->
  let step := guess - x in let h := slopes P order x guess in
  unexplained P guess h rho -> norm_le rho error -> norm_le (times (transposed T) step) back ->
  norm_le (sweep P order x - guess) (2 * error) /\
  decrease P order x <= sqnorm step / 2 - dot h step + 2 * error * (error + back).
Proof.
move=> fx fg /= /smooth_unexplained residual short pulled.
by have := l1_enclose_sweep fx fg residual short pulled; rewrite /linear_gain !no_penalty subrr sub0r.
Qed.

Theorem stands_still x rho error : feasible P x ->
  unexplained P x (gradient P x) rho -> norm_le rho error -> decrease P order x <= 2 * error ^+ 2.
Proof. by move=> fx /smooth_unexplained; apply: (@l1_stands_still None). Qed.

Theorem slow_sweep best x z (most fraction : R) : optimizer P best -> feasible P x -> feasible P z ->
  decrease P order x <= most -> 0 < f x - f z -> most / (f x - f z) <= fraction ->
  0 < gap P best x /\ decrease P order x / gap P best x <= Num.min fraction 1.
Proof. exact: (@l1_slow_sweep None). Qed.

End Witness.
