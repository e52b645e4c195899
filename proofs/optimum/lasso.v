(* The exact Lasso, enclosed from any coefficients z. *)
From Verified Require Export optimality.

Section Lasso.
Variables (R : realFieldType) (n p : nat) (Z : 'I_n -> 'I_p -> R) (targets : vector R n) (weight : R) (positive : bool).
Implicit Types (w z best v hint : vector R p).
Hypothesis weight0 : 0 < weight.

(* P(w) = ½‖Zw − t‖² + λ‖w‖₁, over w ≥ 0 if `positive`. *)
Definition norm1 w := \sum_j `|w j|.
Definition lasso_value w := sqnorm (times Z w - targets) / 2 + weight * norm1 w.
Definition admitted w := positive -> forall j, 0 <= w j.
Definition exact_lasso best := admitted best /\ forall w, admitted w -> lasso_value best <= lasso_value w.
Definition lasso_slope w := times (transposed Z) (times Z w - targets).
Definition lasso_pull w j := if positive then - lasso_slope w j else `|lasso_slope w j|.

(* It is a box quadratic with Q = ZᵀZ and an ℓ₁ term, so the theorems on sweeps speak of it. *)
Definition gram i j := \sum_k Z k i * Z k j.

Lemma times_gram v : times gram v = times (transposed Z) (times Z v).
Proof.
apply/ffunP => i; rewrite !timesE; under eq_bigr do rewrite mulr_suml.
by rewrite exchange_big; apply: eq_bigr => k _; rewrite timesE mulr_sumr; apply: eq_bigr => j _; rewrite mulrA.
Qed.

Lemma dot_gram v w : dot v (times gram w) = dot (times Z v) (times Z w).
Proof. by rewrite times_gram dotC dot_transposed dotC. Qed.

Lemma quad_gram v : quad gram v = sqnorm (times Z v).
Proof. exact: dot_gram. Qed.

Lemma gram_symmetric i j : gram i j = gram j i.
Proof. by apply: eq_bigr => k _; rewrite mulrC. Qed.

Lemma gram_semidefinite v : 0 <= quad gram v.
Proof. by rewrite quad_gram sqnorm_ge0. Qed.

Definition lasso_problem : problem R p :=
  Problem (times (transposed Z) targets) (fun=> if positive then Some 0 else None) (fun=> None)
    gram_symmetric gram_semidefinite.
Definition lasso_kinks : option (kinks R p) := Some (@Kinks R p (fun=> weight) (fun=> ltW weight0)).
Local Notation Q := lasso_problem.
Local Notation K := lasso_kinks.

Lemma lasso_valueE w : lasso_value w = l1_objective Q K w + sqnorm targets / 2.
Proof.
rewrite /= /objective /= quad_gram dot_transposed -mulr_sumr /lasso_value /norm1 /sqnorm.
by expand; rewrite (dotC (times Z w) targets); lra.
Qed.

Lemma lasso_slopeE w : lasso_slope w = gradient Q w.
Proof. by rewrite /gradient /= times_gram /lasso_slope timesD timesN. Qed.

Lemma admittedE w : admitted w <-> feasible Q w.
Proof.
rewrite /admitted /feasible /inside /=; case: (positive) => //.
by split=> [signs j|signs _ j]; [rewrite signs | case/andP: (signs j)].
Qed.

Theorem exact_lassoE best : exact_lasso best <-> l1_optimizer Q K best.
Proof.
by split=> -[/admittedE fb least]; split=> // w /admittedE/least; rewrite !lasso_valueE ler_add2r.
Qed.

Theorem lasso_solvable : exists best, exact_lasso best.
Proof.
have [||best /exact_lassoE] := @l1_solvable R p Q K 0 (- (sqnorm targets / 2)); last by exists best.
  by apply/admittedE => _ j; rewrite zeroE.
move=> w _; have := lasso_valueE w; have := sqnorm_ge0 (times Z w - targets).
have /(mulr_ge0 (ltW weight0)) : 0 <= norm1 w by apply: sumr_ge0.
by rewrite /lasso_value; lra.
Qed.

(* All optimizers make the same predictions, so any v in the row space of Z is determined. *)
Theorem same_fit best w : exact_lasso best -> exact_lasso w -> times Z w = times Z best.
Proof.
move=> /exact_lassoE ob /exact_lassoE ow; apply/eqP; rewrite -subr_eq0 -timesN -timesD; apply/eqP/sqnorm_le0.
by have := l1_gap_curvature ob ow.1; rewrite (l1_gap_any _ ob ow) /l1_gap subrr mulr0 -quad_gram.
Qed.

Variables z best : vector R p.
Hypothesis exact : exact_lasso best.

(* R = P(z)/λ bounds ‖w*‖₁. *)
Theorem lasso_radius (radius : R) : admitted z -> lasso_value z / weight <= radius -> norm1 best <= radius.
Proof.
move=> /exact.2 least; apply: le_trans; rewrite ler_pdivl_mulr //; apply: le_trans least.
by rewrite /lasso_value; have := sqnorm_ge0 (times Z best - targets); lra.
Qed.

(* G = gᵀz + λ‖z‖₁ + R·(‖g‖∞ − λ)₊. *)
Theorem lasso_gap (radius excess G : R) : admitted z -> norm1 best <= radius ->
  0 <= excess -> (forall j, lasso_pull z j <= weight + excess) ->
  dot (lasso_slope z) z + weight * norm1 z + radius * excess <= G ->
  lasso_value z - lasso_value best <= G /\ sqnorm (times Z (z - best)) <= G.
Proof.
move=> /admittedE fz /ler_wpmul2r short /[dup] /short + excess0 pulls.
have: - dot (lasso_slope z) best <= (weight + excess) * norm1 best.
  rewrite /norm1; termwise j; apply: le_trans (ler_wpmul2r (normr_ge0 _) (pulls j)); rewrite /lasso_pull.
  case: ifP => [/exact.1/(_ j)/ger0_norm ->|_]; first by rewrite mulNr.
  by rewrite -normrM -normrN ler_norm.
have := l1_gap_curvature ((exact_lassoE _).1 exact) fz; have := sqnorm_ge0 (times Z (z - best)).
rewrite !lasso_valueE /l1_gap (l1_objective_from Q K z best) move_costs (quadC Q best) -lasso_slopeE.
by rewrite [quad _ _]quad_gram /penalty -!mulr_sumr -!/(norm1 _) dotDr dotNr => *; split; lra.
Qed.

Variable G : R.
Hypothesis near : sqnorm (times Z (z - best)) <= G.

Let image_bound v (root : R) : 0 <= root -> quad gram v * G <= root ^+ 2 -> `|dot v (times gram (z - best))| <= root.
Proof.
move=> root0 large; rewrite dot_gram; apply: abs_le root0 (le_trans (cauchy_schwarz _ _) (le_trans _ large)).
by rewrite -!sqnormE quad_gram ler_wpmul2l ?sqnorm_ge0.
Qed.

(* |gⱼ| + ‖Zⱼ‖√G < λ excludes a feature. *)
Theorem excluded j (root : R) : 0 <= root -> gram j j * G <= root ^+ 2 -> lasso_pull z j + root < weight -> best j = 0.
Proof.
move=> root0; rewrite -[gram j j](quad_axis Q) => /(image_bound root0); rewrite dot_axis => close small.
have ob := (exact_lassoE _).1 exact; have ins : inside Q j 0 by rewrite /inside /=; case: (positive); rewrite ?lexx.
apply: (held_at (centre := lasso_slope z j) (radius := root) (deep := weight - lasso_pull z j)
  (m := weight - lasso_pull z j - root) ob ins _ _ _ _).2 ob => //; last by lra.
- move=> t; rewrite /inside /move_cost /lasso_pull /= normr0 !subr0.
  case: (positive) => [/andP[/ger0_norm -> _]|_]; first by lra.
  by have := ler_norm (- (lasso_slope z j * t)); rewrite normrN normrM; lra.
by rewrite distrC lasso_slopeE (gradient_from Q best z) addE addrC addKr.
Qed.

(* Any hint c bounds the error of vᵀz, where z and w* vanish outside the features E. No definiteness is needed. *)
Theorem hint_bound (E : pred 'I_p) v hint (radius root residual : R) :
  supported E z -> supported E best -> norm1 best <= radius ->
  0 <= root -> quad gram hint * G <= root ^+ 2 ->
  0 <= residual -> (forall j, E j -> `|v j - times gram hint j| <= residual) ->
  `|dot v (z - best)| <= root + residual * (norm1 z + radius).
Proof.
move=> own others short root0 /(image_bound root0) hinted residual0 small.
rewrite -[v](subrK (times gram hint)) dotDl addrC; apply: le_trans (ler_norm_add _ _) (ler_add _ _).
  by rewrite dotC dot_gram dotC -dot_gram.
apply: le_trans (ler_norm_sum _ _ _) (le_trans (_ : _ <= residual * (norm1 z + norm1 best)) _); last first.
  by rewrite ler_wpmul2l // ler_add2l.
rewrite /norm1 -big_split mulr_sumr; apply: ler_sum => j _ /=; entries; rewrite normrM.
have [/small ?|out] := boolP (E j); first by rewrite ler_pmul ?ler_norm_sub.
by rewrite own // others // subrr normr0 addr0 !mulr0.
Qed.

End Lasso.
