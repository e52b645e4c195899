(* The expected decrease of a sweep in a uniformly random order. *)
From Verified Require Export spectral order expectation.

Section Shuffled.
Variables (R : realFieldType) (p : nat) (P : problem R p) (best : vector R p).
Implicit Types (x e : vector R p) (order : seq 'I_p) (theta mu : R) (d : 'I_p -> R).
Local Notation H := (hessian P).
Local Notation N := (off_diagonal P).
Local Notation T := (triangle P).
Local Notation g := (gradient P).
Hypothesis unit : unit_diagonal P.

(* eᵀ(I + T)W(I + T)ᵀe and eᵀ(H + I/2)W(H + I/2)e, for W = diag(d)². *)
Definition pull order d e := weighted (fun i => d i ^+ 2) (e + times (transposed (T order)) e).
Definition mean_pull d e := weighted (fun i => d i ^+ 2) (times H e + scale 2^-1 e).
Definition spread d i := (\sum_j N i j ^+ 2 * d j ^+ 2) / 6 + d i ^+ 2 / 4.

Theorem expected_pull d e :
  expectation (fun order => pull order d e) = mean_pull d e / 3 + weighted (spread d) e.
Proof.
have -> : weighted (spread d) e = \sum_j d j ^+ 2 * ((\sum_i (N j i * e i) ^+ 2) / 6 + e j ^+ 2 / 4).
  rewrite weighted_add; under [RHS]eq_bigr do rewrite mulrDr; rewrite big_split /=.
  congr (_ + _); last by apply: eq_bigr => j _; lra.
  rewrite /weighted; under eq_bigr do rewrite !mulr_suml; rewrite exchange_big; apply: eq_bigr => j _ /=.
  by rewrite mulr_suml mulr_sumr; apply: eq_bigr => i _; rewrite off_diagonalC; lra.
rewrite expectation_sum mulr_suml -big_split; apply: eq_bigr => j _ /=; rewrite expectationZ.
rewrite (@expectation_eq _ _ _ (fun order => (e j + \sum_i N j i * e i * before R j i order) ^+ 2)); last first.
  move=> order _; rewrite addE timesE; congr ((_ + _) ^+ 2); apply: eq_bigr => i _.
  by rewrite /transposed triangleE off_diagonalC /before; lra.
rewrite second_moment; last by rewrite /off_diagonal eqxx mul0r.
suff -> : \sum_i N j i * e i = times H e j - e j by entries; lra.
rewrite timesE -[e j]dot_axis -sumrB; apply: eq_bigr => i _; rewrite [axis j i]ffunE /off_diagonal eq_sym.
by case: eqP => [->|_] /=; rewrite ?unit; lra.
Qed.

(* S ⪰ 0, with H + I/2 in place of T. *)
Definition proves_shuffled (S : form R p) := forall e,
  0 <= curvature S * quad H e + weighted (diagonal S) e - coupling S * mean_pull (damping S) e
       - group_sum P (groups S) e.

(* S ⪰ 0, with the mean of (I + T)W(I + T)ᵀ in place of TᵀWT. *)
Definition holds_on_average (S : form R p) := forall e,
  0 <= curvature S * quad H e + weighted (diagonal S) e
       - coupling S * expectation (fun order => pull order (damping S) e) - group_sum P (groups S) e.

Theorem covering (S : form R p) (lowered : 'I_p -> R) (third : R) :
  (forall i, lowered i <= diagonal S i - spread (damping S) i * coupling S) -> coupling S / 3 <= third ->
  proves_shuffled (Form (curvature S) lowered third (damping S) (groups S) predT) -> holds_on_average S.
Proof.
move=> low large definite e; move: (definite e); rewrite expected_pull /=.
have: 0 <= mean_pull (damping S) e by apply: sumr_ge0 => i _; rewrite mulr_ge0 ?sqr_ge0.
move/ler_wpmul2r/(_ _ _ large).
suff: weighted lowered e <= weighted (diagonal S) e - coupling S * weighted (spread (damping S)) e by lra.
by move: (spread _) low => u low; termwise i; have := ler_wpmul2r (sqr_ge0 (e i)) (low i); lra.
Qed.

Theorem largest (v : 'I_p -> R) (bound : R) e : (forall i, 0 < v i) ->
  (forall i, (\sum_j `|N i j| * v j) / v i + 1 <= bound) -> quad H e <= bound * sqnorm e.
Proof.
move=> v0 rows; pose part i j := `|N i j| * v j / v i * e i ^+ 2.
have -> : quad H e = sqnorm e + \sum_i \sum_j N i j * (e i * e j).
  rewrite -big_split; apply: eq_bigr => i _ /=.
  rewrite timesE -[X in _ = _ * X + _](dot_axis i e) !mulr_sumr -big_split; apply: eq_bigr => j _ /=.
  by rewrite [axis i j]ffunE /off_diagonal eq_sym; case: eqP => [->|_] /=; rewrite ?unit; lra.
have: 2 * (\sum_i \sum_j N i j * (e i * e j)) <= \sum_i \sum_j part i j + \sum_i \sum_j part i j.
  rewrite [X in _ + X]exchange_big mulr_sumr -big_split; apply: ler_sum => i _ /=.
  rewrite mulr_sumr -big_split; apply: ler_sum => j _ /=; rewrite /part (off_diagonalC P j).
  have := ler_wpmul2l (normr_ge0 (N i j)) (young `|e i| `|e j| (divr_gt0 (v0 j) (v0 i))).
  by have := ler_norm (N i j * (e i * e j)); rewrite invf_div !sqr_norm !normrM; lra.
suff: sqnorm e + \sum_i \sum_j part i j <= bound * sqnorm e by lra.
rewrite mulr_sumr -big_split; apply: ler_sum => i _ /=; rewrite /part -2!mulr_suml.
by have := ler_wpmul2r (sqr_ge0 (e i)) (rows i); lra.
Qed.

(* With H ⪯ bound·I and no damping, a form needs only its curvature and its diagonal. *)
Theorem sparse_covering (bound bent third flatter : R) (diagonal lowered : 'I_p -> R) terms :
  0 <= bound -> (forall e, quad H e <= bound * sqnorm e) -> 0 <= third ->
  flatter <= bent - (bound + 1) * third -> (forall i, lowered i <= diagonal i - third / 4) ->
  proves_shuffled (Form flatter lowered 0 (fun=> 1) terms predT) ->
  proves_shuffled (Form bent diagonal third (fun=> 1) terms predT).
Proof.
move=> bound0 above third0 flat low definite e; move: (definite e) => /=; have Q0 := hessian_semidefinite P e.
have square : sqnorm (times H e) <= bound * quad H e.
  have := le_trans (hessian_cauchy_schwarz P (times H e) e) (ler_wpmul2r Q0 (above _)); rewrite -/(sqnorm _).
  case: (lerP (sqnorm (times H e))) => // large small; exfalso.
  by move: (mulr_ge0 bound0 Q0) large small; nra.
have: mean_pull (fun=> 1) e <= (bound + 1) * quad H e + sqnorm e / 4.
  by move: square; rewrite /mean_pull weighted_const /sqnorm /quad; expand; rewrite (dotC (times H e) e); lra.
move/(ler_wpmul2l third0); have := ler_wpmul2r Q0 flat.
by have := weighted_le e low; rewrite weighted_add weighted_const; lra.
Qed.

Section Kinked.
Variable K : option (kinks R p).
Local Notation Δ := (l1_gap P K best).
Hypothesis ob : l1_optimizer P K best.

(* What each single order gives, from a start with Δ ≤ high and for any optimizer v. *)
Definition l1_damps high mu d := forall order x v,
  order \in orders p -> feasible P x -> l1_in_level P K best 0 high x -> l1_optimizer P K v ->
  Δ x + quad H (x - v) / 2 <= mu * l1_decrease P K order x + mu^-1 * pull order d (x - v) / 2.

Lemma l1_stiff_sweep order x v mu (extra d : 'I_p -> R) :
  order \in orders p -> feasible P x -> l1_optimizer P K v -> 0 < mu ->
  (forall i, 0 <= extra i /\ 1 <= d i ^+ 2 * (1 + extra i)) ->
  let y := l1_sweep P K order x in
  mu * weighted extra (y - x) <= 2 * (mu - 1) * linear_gain P order K x y ->
  Δ x + quad H (x - v) / 2 <= mu * l1_decrease P K order x + mu^-1 * pull order d (x - v) / 2.
Proof.
move=> ok fx ov mu0 stiff y; rewrite (l1_sweep_decrease unit ok K fx).1 /linear_gain -/y.
have := l1_settled_dot (l1_sweep_settles unit ok K x) ov.1; rewrite -/y.
have -> : Δ x + quad H (x - v) / 2 = penalty K x - penalty K v + dot (slopes P order x y) (x - v)
                                      - dot (y - x) (x - v + times (transposed (T order)) (x - v)).
  rewrite (l1_gap_any _ ob ov) /l1_gap !l1_objectiveE (objective_from P x v) -(opprB x v) quadN dotNr /slopes.
  by move: (y - x) (x - v) => s e; expand; rewrite (dotC s (times _ _)) dot_transposed (dotC e); lra.
have -> : v - y = - (x - v) - (y - x) by entrywise.
rewrite /pull; move: (y - x) (x - v) (slopes _ _ _ _) => s e h; rewrite (dotDr (- e)) !dotNr; move: (e + _) => u.
suff: 2 * - dot s u <= mu * sqnorm s + mu * weighted extra s + mu^-1 * weighted (fun i => d i ^+ 2) u by lra.
termwise i; have [extra0 covers] := stiff i; have D0 : 0 < 1 + extra i by lra.
have := young (- s i) (u i) (mulr_gt0 mu0 D0); rewrite invfM.
have: mu^-1 / (1 + extra i) * u i ^+ 2 <= mu^-1 * d i ^+ 2 * u i ^+ 2; last by lra.
by rewrite ler_wpmul2r ?sqr_ge0 // ler_pmul2l ?invr_gt0 // -div1r ler_pdivr_mulr.
Qed.

Lemma l1_nothing_damped high mu : 1 <= mu -> l1_damps high mu (fun=> 1).
Proof.
move=> mu1 order x v ok fx _ ov; apply: (@l1_stiff_sweep _ _ _ _ (fun=> 0)) => // [|_|]; try split; try lra.
have [_ gain0] := l1_sweep_decrease unit ok K fx; rewrite weighted_const mul0r mulr0 mulr_ge0 //; lra.
Qed.

Theorem l1_identified m (U step root : R) mu (row k : 'I_p -> R) d : l1_margins P K best m -> 1 <= mu ->
  0 < step -> 4 * U / mu <= step ^+ 2 -> 0 <= root -> 2 * U <= root ^+ 2 ->
  (forall i, norm_le (H i) (row i)) ->
  (forall i, k i = 0 \/ 0 < k i <= m i - root - row i * step) ->
  (forall i, 1 <= d i ^+ 2 * (1 + (2 - 2 / mu) * (k i / step))) ->
  l1_damps (Some U) mu d.
Proof.
move=> small mu1 step0 long root0 rootU rows slack covers order x v ok fx /andP[_ below] ov.
have mu0 : 0 < mu by lra.
have [fast|slow] := lerP (2 * U) (mu * l1_decrease P K order x).
  have := l1_gap_curvature ov fx; rewrite -(l1_gap_any _ ob ov).
  suff: 0 <= mu^-1 * pull order d (x - v) by lra.
  by rewrite mulr_ge0 ?invr_ge0 ?(ltW mu0) // sumr_ge0 // => i _; rewrite mulr_ge0 ?sqr_ge0.
set y := l1_sweep P K order x; have short : norm_le (y - x) step.
  split; first exact: ltW.
  apply: le_trans long; rewrite ler_pdivl_mulr // -sqnormE.
  by have := ler_wpmul2l (ltW mu0) (l1_decrease_step unit ok K fx); rewrite -/y; lra.
have large i : k i = 0 \/ 0 < k i /\ depth P K i (y i) (slopes P order x y i) (k i).
  case: (slack i) => [|/andP[k0 fits]]; [by left | right; split=> //].
  have fy := l1_sweep_feasible K order fx; have rest := l1_sweep_settles unit ok K x.
  apply: proj2 (near_depth (r := root + row i * step) ob small fy rest _ k0 _); last by lra.
  have: norm_le (fun j => axis i j + T order i j) (row i).
    apply: norm_mono (rows i) => j; rewrite ffunE /triangle; case: eqP => [->|_] /=; first by rewrite ltnn unit addr0.
    by rewrite add0r; case: ifP; rewrite ?normr0.
  move/norm_product/(_ short); under eq_bigr do rewrite mulrDl.
  rewrite big_split /= -timesE -/(dot _ _) dot_axis /slopes.
  have /(l1_gradient_within_gap i unit ob fx root0) : 2 * Δ x <= root ^+ 2 by lra.
  by move: (y - x) => s; entries; rewrite !ler_norml => /andP[? ?] /andP[? ?]; apply/andP; split; lra.
have share : mu * (2 - 2 / mu) = 2 * (mu - 1) by field; apply: lt0r_neq0.
apply: (@l1_stiff_sweep _ _ _ _ (fun i => (2 - 2 / mu) * (k i / step))) => // [i|].
  have k0 : 0 <= k i by case: (large i) => [->|[/ltW]].
  split=> //; rewrite mulr_ge0 ?divr_ge0 ?(ltW step0) //.
  by rewrite -(pmulr_rge0 _ mu0) share; lra.
by rewrite weighted_scale mulrA share ler_wpmul2l //; [lra | apply: depths_pay].
Qed.

(* A sweep that starts in the level removes, on average, the share (1 − θ)/μ of the gap. *)
Theorem l1_level_decrease chosen low high theta mu w divisor group_diagonal (S : form R p) :
  0 <= theta < 1 -> 1 <= mu -> 0 < divisor ->
  l1_grows P K best chosen low high w divisor ->
  l1_absorbs P K chosen (groups S) group_diagonal ->
  l1_damps high mu (damping S) ->
  curvature S <= 1 + theta / divisor ->
  (forall i, diagonal S i <= 2 * (theta / divisor) * w i + group_diagonal i) ->
  mu^-1 <= coupling S ->
  holds_on_average S ->
  forall x, feasible P x -> l1_in_level P K best low high x ->
  (1 - theta) / mu * Δ x <= expectation (fun order => l1_decrease P K order x).
Proof.
move=> /andP[theta0 theta1] mu1 divisor0 growth grouped damped bent weights coupled definite x fx level.
rewrite mulrAC ler_pdivr_mulr; last by lra.
have [v [ov suits absorbed]] := grouped x fx.
have below : l1_in_level P K best 0 high x by rewrite /l1_in_level l1_gap_ge0 //; case/andP: level.
have: expectation (fun _ : seq 'I_p => Δ x + quad H (x - v) / 2) <=
      expectation (fun order => mu * l1_decrease P K order x + mu^-1 / 2 * pull order (damping S) (x - v)).
  by apply: expectation_le => order ok; have := damped order x v ok fx below ov; lra.
rewrite expectation_const expectationD !expectationZ; have := definite (x - v).
have: 0 <= expectation (fun order => pull order (damping S) (x - v)).
  rewrite -(@expectation_const R p 0); apply: expectation_le => order _.
  by apply: sumr_ge0 => i _; rewrite mulr_ge0 ?sqr_ge0.
move/ler_wpmul2r/(_ _ _ coupled); have := l1_scaled_growth growth fx level ov suits theta0 divisor0 bent weights.
by lra.
Qed.

End Kinked.

(* The same for a box without an ℓ₁ term. *)
Local Notation Δ := (gap P best).
Hypothesis ob : optimizer P best.

Definition damps high mu d := forall order x v,
  order \in orders p -> feasible P x -> in_level P best 0 high x -> optimizer P v ->
  Δ x + quad H (x - v) / 2 <= mu * decrease P order x + mu^-1 * pull order d (x - v) / 2.

Lemma stiff_sweep order x v mu (extra d : 'I_p -> R) :
  order \in orders p -> feasible P x -> optimizer P v -> 0 < mu ->
  (forall i, 0 <= extra i /\ 1 <= d i ^+ 2 * (1 + extra i)) ->
  let y := sweep P order x in
  mu * weighted extra (y - x) <= 2 * (mu - 1) * - dot (slopes P order x y) (y - x) ->
  Δ x + quad H (x - v) / 2 <= mu * decrease P order x + mu^-1 * pull order d (x - v) / 2.
Proof.
move=> ok fx ov mu0 stiff y paid; apply: (@l1_stiff_sweep None ob _ _ _ _ extra) => //.
by rewrite /linear_gain !no_penalty subrr sub0r.
Qed.

Lemma nothing_damped high mu : 1 <= mu -> damps high mu (fun=> 1).
Proof. exact: (@l1_nothing_damped None). Qed.

Theorem identified m (U step root : R) mu (row k : 'I_p -> R) d : margins P best m -> 1 <= mu ->
  0 < step -> 4 * U / mu <= step ^+ 2 -> 0 <= root -> 2 * U <= root ^+ 2 ->
  (forall i, norm_le (H i) (row i)) ->
  (forall i, k i = 0 \/ 0 < k i <= m i - root - row i * step) ->
  (forall i, 1 <= d i ^+ 2 * (1 + (2 - 2 / mu) * (k i / step))) ->
  damps (Some U) mu d.
Proof. by move/(smooth_margins ob); apply: (@l1_identified None). Qed.

Theorem level_decrease chosen low high theta mu w divisor group_diagonal (S : form R p) :
  0 <= theta < 1 -> 1 <= mu -> 0 < divisor ->
  grows P best chosen low high w divisor ->
  absorbs P chosen (groups S) group_diagonal ->
  damps high mu (damping S) ->
  curvature S <= 1 + theta / divisor ->
  (forall i, diagonal S i <= 2 * (theta / divisor) * w i + group_diagonal i) ->
  mu^-1 <= coupling S ->
  holds_on_average S ->
  forall x, feasible P x -> in_level P best low high x ->
  (1 - theta) / mu * Δ x <= expectation (fun order => decrease P order x).
Proof. exact: (@l1_level_decrease None). Qed.

End Shuffled.
