(* The spectral bound on one range of gaps. *)
From Verified Require Export optimality groups.

Section Kinked.
Variables (R : realFieldType) (p : nat) (P : problem R p) (K : option (kinks R p)) (best : vector R p).
Implicit Types (x y v : vector R p) (order : seq 'I_p) (low theta mu : R) (high : option R).
Implicit Type chosen : vector R p -> Prop.
Local Notation H := (hessian P).
Local Notation g := (gradient P).
Local Notation T := (triangle P).
Local Notation Δ := (l1_gap P K best).

Hypothesis ob : l1_optimizer P K best.

Definition l1_in_level low high y := (low <= Δ y) && (if high is Some U then Δ y <= U else true).

(* Δ(y) ≥ ½eᵀ(H + 2 diag w)e/divisor on the level, for the optimizer y − e that the groups choose. *)
Definition l1_grows chosen low high (w : 'I_p -> R) (divisor : R) :=
  forall y v, feasible P y -> l1_in_level low high y -> l1_optimizer P K v -> chosen (y - v) ->
  quad H (y - v) + 2 * weighted w (y - v) <= 2 * divisor * Δ y.

(* |eᵢ| ≤ r on the level, for every optimizer y − e. *)
Definition l1_reaches high i (r : R) :=
  forall y v, feasible P y -> l1_in_level 0 high y -> l1_optimizer P K v -> `|(y - v) i| <= r.

Lemma l1_reach_of_width high i r : width_le P i r -> l1_reaches high i r.
Proof. by move=> wide y v fy _ ov; entries; apply: width_bound wide (fy i) (ov.1 i). Qed.

Lemma l1_reach_of_margin m U i r : l1_margins P K best m -> 0 < m i -> U / m i <= r -> l1_reaches (Some U) i r.
Proof.
move=> small m0 far y v fy /andP[_]; move=> + ov; rewrite (l1_gap_any _ ob ov) => below.
apply: le_trans far; rewrite ler_pdivl_mulr // mulrC.
have := l1_margins_cost (l1_margins_shared ob ov small) fy; have := hessian_semidefinite P (y - v).
have: m i * `|(y - v) i| <= \sum_j m j * `|(y - v) j|; last by lra.
by apply: (@term_le_sum _ _ (fun j => m j * `|(y - v) j|)) => j; case: (small j) => ? _; apply: mulr_ge0.
Qed.

(* If the smooth part is at least −floor, as a sum of squares is, the ℓ₁ term itself bounds each coordinate. *)
Lemma reach_of_kink (floor U : R) i r : (forall x, feasible P x -> - floor <= objective P x) -> 0 < kink K i ->
  (2 * (l1_objective P K best + floor) + U) / kink K i <= r -> l1_reaches (Some U) i r.
Proof.
move=> bounded kink0 far y v fy /andP[_ below] ov; apply: le_trans far; rewrite ler_pdivl_mulr //.
have paid x : feasible P x -> kink K i * `|x i| <= l1_objective P K x + floor.
  move/bounded; suff: kink K i * `|x i| <= penalty K x by rewrite l1_objectiveE; lra.
  by apply: (@term_le_sum _ _ (fun j => kink K j * `|x j|)) => j; rewrite mulr_ge0 ?kink_ge0.
have := ler_wpmul2l (ltW kink0) (ler_norm_sub (y i) (v i)); have := paid _ fy; have := paid _ ov.1.
by move: below (ov.2 _ ob.1); rewrite /l1_gap; entries; lra.
Qed.

(* A coordinate with no finite reach has the weight 0. *)
Theorem l1_growth_weights chosen m low high (shares w : 'I_p -> R) :
  l1_margins P K best m -> 0 <= low -> (forall i, 0 <= shares i) ->
  (forall i, w i <= 0 \/ exists r, [/\ 0 < r, l1_reaches high i r & w i <= m i / r + shares i * low / r / r]) ->
  l1_grows chosen low high w (1 + \sum_i shares i).
Proof.
move=> small low0 shares0 weights y v fy /andP[above below] ov _.
have := l1_margins_cost (l1_margins_shared ob ov small) fy; rewrite -(l1_gap_any _ ob ov).
suff: weighted w (y - v) <= \sum_i m i * `|(y - v) i| + (\sum_i shares i) * Δ y by lra.
rewrite /weighted; one_sum; apply: ler_sum => i _; have [m0 _] := small i.
have paid := ler_wpmul2l (shares0 i) above; have stake := mulr_ge0 (shares0 i) low0.
have [none|[r [r0 reach most]]] := weights i.
  have := mulr_le0_ge0 none (sqr_ge0 ((y - v) i)); have := mulr_ge0 m0 (normr_ge0 ((y - v) i)); lra.
have part1 : `|(y - v) i| / r <= 1.
  by rewrite ler_pdivr_mulr // mul1r reach // /l1_in_level below (le_trans low0).
have part0 : 0 <= `|(y - v) i| / r by rewrite divr_ge0 // ltW.
have := ler_wpmul2r (sqr_ge0 `|(y - v) i|) most; rewrite -(sqr_norm ((y - v) i)).
have := ler_wpmul2l (mulr_ge0 m0 (normr_ge0 ((y - v) i))) part1.
by have := ler_wpmul2l stake (mulr_ile1 part0 part0 part1 part1); lra.
Qed.

(* Δ(y) ≥ Σωᵢeᵢ² at every gap. *)
Definition l1_diagonal_growth chosen (omega : 'I_p -> R) :=
  forall y v, feasible P y -> l1_optimizer P K v -> chosen (y - v) -> weighted omega (y - v) <= Δ y.

Theorem l1_growth_share chosen low high (w omega raised : 'I_p -> R) (divisor share : R) :
  l1_grows chosen low high w divisor -> l1_diagonal_growth chosen omega -> 0 <= share ->
  (forall i, raised i <= share * omega i + w i) -> l1_grows chosen low high raised (divisor + share).
Proof.
move=> growth extra share0 most y v fy level ov suits; have := growth y v fy level ov suits.
have := ler_wpmul2l share0 (extra y v fy ov suits).
by have := weighted_le (y - v) most; rewrite weighted_add weighted_scale; lra.
Qed.

Lemma l1_scaled_growth chosen low high w divisor y v theta (S : form R p) (group_diagonal : 'I_p -> R) :
  l1_grows chosen low high w divisor -> feasible P y -> l1_in_level low high y ->
  l1_optimizer P K v -> chosen (y - v) ->
  0 <= theta -> 0 < divisor -> curvature S <= 1 + theta / divisor ->
  (forall i, diagonal S i <= 2 * (theta / divisor) * w i + group_diagonal i) ->
  curvature S * quad H (y - v) + weighted (diagonal S) (y - v) <=
  quad H (y - v) + 2 * theta * Δ y + weighted group_diagonal (y - v).
Proof.
move=> growth fy level ov suits theta0 divisor0 bent weights.
have := ler_wpmul2l (divr_ge0 theta0 (ltW divisor0)) (growth y v fy level ov suits).
have -> : theta / divisor * (2 * divisor * Δ y) = 2 * theta * Δ y by field; apply: lt0r_neq0.
have := ler_wpmul2r (hessian_semidefinite P (y - v)) bent.
by have := weighted_le (y - v) weights; rewrite weighted_add weighted_scale; lra.
Qed.

Hypothesis unit : unit_diagonal P.

(* A sweep with ratio·dec < Δ(y) ≤ high ends on the optimal bound or kink wherever k is positive,
   and has dec ≥ ½sᵀ diag(1 + 2k/step) s. *)
Definition l1_identifies order high (ratio : R) (k : 'I_p -> R) (step : R) :=
  forall x, feasible P x -> let y := l1_sweep P K order x in
  l1_in_level 0 high y -> ratio * l1_decrease P K order x < Δ y ->
  (forall v i, l1_optimizer P K v -> 0 < k i -> y i = v i) /\
  weighted (fun i => 1 + 2 * (k i / step)) (y - x) <= 2 * l1_decrease P K order x.

Lemma l1_nothing_identified order high ratio : order \in orders p -> l1_identifies order high ratio (fun=> 0) 1.
Proof.
move=> ok x fx /= _ _; split=> [v i _|]; first by rewrite ltxx.
by rewrite weighted_const; have := l1_decrease_step unit ok K fx; lra.
Qed.

Theorem l1_identified_slack order m (U ratio step root : R) (column k : 'I_p -> R) :
  order \in orders p -> l1_margins P K best m -> 0 < ratio ->
  0 < step -> 2 * U / ratio <= step ^+ 2 -> 0 <= root -> 2 * U <= root ^+ 2 ->
  (forall i, norm_le (fun j => T order j i) (column i)) ->
  (forall i, k i = 0 \/ 0 < k i <= m i - root - column i * step) ->
  l1_identifies order (Some U) ratio k step.
Proof.
move=> ok small ratio0 step0 long root0 rootU columns slack x fx y /andP[_ below] slow.
have fy : feasible P y by apply: l1_sweep_feasible.
have [exact _] := l1_sweep_decrease unit ok K fx; have atleast := l1_decrease_step unit ok K fx.
rewrite -/y in exact atleast.
have short : norm_le (y - x) step.
  split; first exact: ltW.
  apply: le_trans long; rewrite ler_pdivl_mulr // -sqnormE.
  by have := ler_wpmul2l (ltW ratio0) atleast; lra.
have large i : 0 < k i -> y i = best i /\ depth P K i (y i) (slopes P order x y i) (k i).
  case: (slack i) => [->|/andP[k0 fits] _]; first by rewrite ltxx.
  apply: (near_depth (r := root + column i * step) ob small fy (l1_sweep_settles unit ok K x)) => //; last by lra.
  have := l1_gradient_within_gap i unit ob fy root0; rewrite (gradient_at_end unit ok x y) [(slopes _ _ _ _ + _) i]addE.
  have := @times_bounded _ _ _ (transposed (T order)) _ i _ _ (columns i) short.
  rewrite !ler_norml => /andP[? ?] /(_ _)/andP[]; first by lra.
  by move=> ? ?; apply/andP; split; lra.
split=> [v i ov k0|].
  have [-> _] := large i k0; symmetry; apply: depth_pins ov.1 (l1_optimizer_settled ov) (ob.1 i) _ (_ : 0 < m i).
    by rewrite (l1_optimizers_share_gradient ob ov); apply: (small i).2.
  case: (slack i) => [none|/andP[_]]; first by rewrite none ltxx in k0.
  by have := mulr_ge0 (columns i).1 (ltW step0); lra.
rewrite weighted_add weighted_const weighted_scale exact.
suff: weighted (fun i => k i / step) (y - x) <= linear_gain P order K x y by lra.
apply: depths_pay => // i; case: (slack i) => [|/andP[k0 _]]; [by left | right].
by split=> //; apply: (large i k0).2.
Qed.

(* Each sweep that ends in the level removes the share (1 − θ)/(1 − θ + μ) of the gap. *)
Theorem l1_level_decrease chosen order low high theta mu w divisor group_diagonal k step (S : form R p) :
  order \in orders p -> 0 <= theta < 1 -> 0 < mu -> 0 < divisor -> 0 < step ->
  l1_grows chosen low high w divisor ->
  l1_absorbs P K chosen (groups S) group_diagonal ->
  l1_identifies order high (mu / (1 - theta)) k step ->
  curvature S <= 1 + theta / divisor ->
  (forall i, diagonal S i <= 2 * (theta / divisor) * w i + group_diagonal i) ->
  mu^-1 <= coupling S ->
  (forall i, [/\ 0 <= k i, 1 <= damping S i ^+ 2 * (1 + 2 * (k i / step)) & ~~ keep S i -> 0 < k i]) ->
  proves P order S ->
  forall x, feasible P x -> l1_in_level low high (l1_sweep P K order x) ->
  (1 - theta) / (1 - theta + mu) * Δ x <= l1_decrease P K order x.
Proof.
move=> ok /andP[theta0 theta1] mu0 divisor0 step0 growth grouped identified bent weights coupled damped definite.
move=> x fx level; have fy := l1_sweep_feasible K order fx; set y := l1_sweep P K order x in level fy.
have split_gap : Δ x = Δ y + l1_decrease P K order x by rewrite /l1_gap /l1_decrease -/y; lra.
rewrite mulrAC ler_pdivr_mulr ?split_gap; last by lra.
suff: (1 - theta) * Δ y <= mu * l1_decrease P K order x by lra.
have [|slow] := lerP (Δ y) (mu / (1 - theta) * l1_decrease P K order x).
  by rewrite mulrAC ler_pdivl_mulr ?subr_gt0 //; lra.
have [|//|pinned] := identified x fx; first by rewrite /l1_in_level l1_gap_ge0 //; case/andP: level.
rewrite -/y in pinned * => /(ler_wpmul2l (ltW mu0)) paid.
have [v [ov suits absorbed]] := grouped y fy.
have /definite : supported (keep S) (y - v).
  by move=> i out; entries; have [_ _ /(_ out)/(pinned v i ov) ->] := damped i; rewrite subrr.
have := l1_gap_after_sweep unit ok K x ov.1; rewrite -/y -(l1_gap_any _ ob ov) /form_at.
have := l1_scaled_growth growth fy level ov suits theta0 divisor0 bent weights.
have := ler_wpmul2r (interaction_ge0 P order (damping S) (y - v)) coupled.
suff: 2 * dot (y - x) (times (T order) (y - v)) <=
      mu * weighted (fun i => 1 + 2 * (k i / step)) (y - x) + mu^-1 * interaction P order (damping S) (y - v) by lra.
rewrite /interaction; move: (y - x) (times _ _) => s u; termwise i; have [k0 covers _] := damped i.
have D0 : 0 < 1 + 2 * (k i / step) by have := divr_ge0 k0 (ltW step0); lra.
apply: le_trans (young _ _ (mulr_gt0 mu0 D0)) _; rewrite invfM -!(mulrA mu) -(mulrA mu^-1) ler_add2l.
by rewrite ler_pmul2l ?invr_gt0 // ler_wpmul2r ?sqr_ge0 // -div1r ler_pdivr_mulr.
Qed.

(* The level of all gaps, without groups: H + θM − TᵀT/μ ⪰ 0 for M = H + 2 diag(m/r). *)
Theorem l1_spectral_bound order m (w : 'I_p -> R) theta mu :
  order \in orders p -> l1_margins P K best m -> 0 <= theta < 1 -> 0 < mu ->
  (forall i, w i = 0 \/ exists r, [/\ 0 < r, width_le P i r & w i <= m i / r]) ->
  (forall e, 0 <= quad H e + theta * (quad H e + 2 * weighted w e) - sqnorm (times (T order) e) / mu) ->
  forall x, feasible P x -> (1 - theta) / (1 - theta + mu) * Δ x <= l1_decrease P K order x.
Proof.
move=> ok small range mu0 weights definite x fx.
have: l1_grows (fun=> True) 0 None w (1 + \sum_(i < p) 0).
  apply: l1_growth_weights small _ _ _ => // i; case: (weights i) => [->|[r [r0 wide most]]]; [by left | right].
  by exists r; split=> //; [apply: l1_reach_of_width | lra].
rewrite big1 // addr0 => growth.
pose S := Form (1 + theta) (fun i => 2 * theta * w i) mu^-1 (fun=> 1) [::] predT.
apply: (l1_level_decrease (S := S) ok range mu0 ltr01 ltr01 growth (l1_no_groups ob) (l1_nothing_identified ok)) => //=.
- by rewrite divr1.
- by move=> i; rewrite divr1 addr0.
- by move=> _; split=> //; lra.
- by move=> e _; rewrite /form_at /= undamped weighted_scale /group_sum big_nil; have := definite e; lra.
by rewrite /l1_in_level l1_gap_ge0 //; apply: l1_sweep_feasible.
Qed.

Theorem l1_gauss_seidel_decrease order mu (coupling : R) : order \in orders p -> 0 < mu -> mu^-1 <= coupling ->
  proves P order (Form 1 (fun=> 0) coupling (fun=> 1) [::] predT) ->
  forall x, feasible P x -> (1 + mu)^-1 * Δ x <= l1_decrease P K order x.
Proof.
move=> ok mu0 coupled definite x fx.
have := @l1_spectral_bound order (fun=> 0) (fun=> 0) 0 mu ok; rewrite subr0 div1r; apply=> //.
- by move=> i; split=> // t ins; rewrite mul0r (l1_optimizer_settled ob).
- by rewrite lexx ltr01.
- by left.
move=> e; have /definite : supported predT e by [].
rewrite /form_at /= undamped weighted_const /group_sum big_nil.
by have := ler_wpmul2r (sqnorm_ge0 (times (T order) e)) coupled; lra.
Qed.

End Kinked.

(* The same for a box without an ℓ₁ term, where a margin is at most |g*ᵢ|. *)
Section Spectral.
Variables (R : realFieldType) (p : nat) (P : problem R p) (best : vector R p).
Implicit Types (x y v : vector R p) (order : seq 'I_p) (low theta mu : R) (high : option R).
Implicit Type chosen : vector R p -> Prop.
Local Notation H := (hessian P).
Local Notation g := (gradient P).
Local Notation T := (triangle P).
Local Notation Δ := (gap P best).

Hypothesis ob : optimizer P best.

Definition in_level low high y := (low <= Δ y) && (if high is Some U then Δ y <= U else true).

Definition grows chosen low high (w : 'I_p -> R) (divisor : R) :=
  forall y v, feasible P y -> in_level low high y -> optimizer P v -> chosen (y - v) ->
  quad H (y - v) + 2 * weighted w (y - v) <= 2 * divisor * Δ y.

Definition reaches high i (r : R) :=
  forall y v, feasible P y -> in_level 0 high y -> optimizer P v -> `|(y - v) i| <= r.

Lemma reach_of_width high i r : width_le P i r -> reaches high i r.
Proof. exact: (@l1_reach_of_width _ _ _ None). Qed.

Lemma reach_of_margin m U i r : margins P best m -> 0 < m i -> U / m i <= r -> reaches (Some U) i r.
Proof. by move/(smooth_margins ob); apply: (@l1_reach_of_margin _ _ _ None). Qed.

Theorem growth_weights chosen m low high (shares w : 'I_p -> R) :
  margins P best m -> 0 <= low -> (forall i, 0 <= shares i) ->
  (forall i, w i <= 0 \/ exists r, [/\ 0 < r, reaches high i r & w i <= m i / r + shares i * low / r / r]) ->
  grows chosen low high w (1 + \sum_i shares i).
Proof. by move/(smooth_margins ob); apply: (@l1_growth_weights _ _ _ None). Qed.

Definition diagonal_growth chosen (omega : 'I_p -> R) :=
  forall y v, feasible P y -> optimizer P v -> chosen (y - v) -> weighted omega (y - v) <= Δ y.

Theorem growth_share chosen low high (w omega raised : 'I_p -> R) (divisor share : R) :
  grows chosen low high w divisor -> diagonal_growth chosen omega -> 0 <= share ->
  (forall i, raised i <= share * omega i + w i) -> grows chosen low high raised (divisor + share).
Proof. exact: (@l1_growth_share _ _ _ None). Qed.

Lemma scaled_growth chosen low high w divisor y v theta (S : form R p) (group_diagonal : 'I_p -> R) :
  grows chosen low high w divisor -> feasible P y -> in_level low high y -> optimizer P v -> chosen (y - v) ->
  0 <= theta -> 0 < divisor -> curvature S <= 1 + theta / divisor ->
  (forall i, diagonal S i <= 2 * (theta / divisor) * w i + group_diagonal i) ->
  curvature S * quad H (y - v) + weighted (diagonal S) (y - v) <=
  quad H (y - v) + 2 * theta * Δ y + weighted group_diagonal (y - v).
Proof. exact: (@l1_scaled_growth _ _ _ None). Qed.

Hypothesis unit : unit_diagonal P.

Definition identifies order high (ratio : R) (k : 'I_p -> R) (step : R) :=
  forall x, feasible P x -> let y := sweep P order x in
  in_level 0 high y -> ratio * decrease P order x < Δ y ->
  (forall v i, optimizer P v -> 0 < k i -> y i = v i) /\
  weighted (fun i => 1 + 2 * (k i / step)) (y - x) <= 2 * decrease P order x.

Lemma nothing_identified order high ratio : order \in orders p -> identifies order high ratio (fun=> 0) 1.
Proof. exact: (@l1_nothing_identified _ _ _ None). Qed.

Theorem identified_slack order m (U ratio step root : R) (column k : 'I_p -> R) :
  order \in orders p -> margins P best m -> 0 < ratio ->
  0 < step -> 2 * U / ratio <= step ^+ 2 -> 0 <= root -> 2 * U <= root ^+ 2 ->
  (forall i, norm_le (fun j => T order j i) (column i)) ->
  (forall i, k i = 0 \/ 0 < k i <= m i - root - column i * step) ->
  identifies order (Some U) ratio k step.
Proof. by move=> ok /(smooth_margins ob); apply: (@l1_identified_slack _ _ _ None). Qed.

Theorem level_decrease chosen order low high theta mu w divisor group_diagonal k step (S : form R p) :
  order \in orders p -> 0 <= theta < 1 -> 0 < mu -> 0 < divisor -> 0 < step ->
  grows chosen low high w divisor ->
  absorbs P chosen (groups S) group_diagonal ->
  identifies order high (mu / (1 - theta)) k step ->
  curvature S <= 1 + theta / divisor ->
  (forall i, diagonal S i <= 2 * (theta / divisor) * w i + group_diagonal i) ->
  mu^-1 <= coupling S ->
  (forall i, [/\ 0 <= k i, 1 <= damping S i ^+ 2 * (1 + 2 * (k i / step)) & ~~ keep S i -> 0 < k i]) ->
  proves P order S ->
  forall x, feasible P x -> in_level low high (sweep P order x) ->
  (1 - theta) / (1 - theta + mu) * Δ x <= decrease P order x.
Proof. exact: (@l1_level_decrease _ _ _ None). Qed.

Theorem spectral_bound order m (w : 'I_p -> R) theta mu :
  order \in orders p -> margins P best m -> 0 <= theta < 1 -> 0 < mu ->
  (forall i, w i = 0 \/ exists r, [/\ 0 < r, width_le P i r & w i <= m i / r]) ->
  (forall e, 0 <= quad H e + theta * (quad H e + 2 * weighted w e) - sqnorm (times (T order) e) / mu) ->
  forall x, feasible P x -> (1 - theta) / (1 - theta + mu) * Δ x <= decrease P order x.
Proof. by move=> ok /(smooth_margins ob); apply: (@l1_spectral_bound _ _ _ None). Qed.

Theorem gauss_seidel_decrease order mu (coupling : R) : order \in orders p -> 0 < mu -> mu^-1 <= coupling ->
  proves P order (Form 1 (fun=> 0) coupling (fun=> 1) [::] predT) ->
  forall x, feasible P x -> (1 + mu)^-1 * Δ x <= decrease P order x.
Proof. exact: (@l1_gauss_seidel_decrease _ _ _ None). Qed.

End Spectral.
