(* The box, the objective and the conditions of optimality. *)
From Verified Require Export vectors.

Section Quadratic.
Variables (R : realFieldType) (p : nat) (P : problem R p).
Implicit Types (x y z u v d h best : vector R p) (t : R).
Local Notation H := (hessian P).
Local Notation f := (objective P).
Local Notation g := (gradient P).

Lemma hessianC u v : dot u (times H v) = dot v (times H u).
Proof.
rewrite -dot_transposed dotC; congr dot; apply/ffunP => i; rewrite !timesE.
by apply: eq_bigr => j _; rewrite hessian_symmetric.
Qed.

Lemma quadD u v : quad H (u + v) = quad H u + 2 * dot u (times H v) + quad H v.
Proof. by rewrite /quad; expand; rewrite (hessianC v u); lra. Qed.
Lemma quadZ t v : quad H (scale t v) = t ^+ 2 * quad H v.
Proof. by rewrite /quad; expand; lra. Qed.
Lemma quadN v : quad H (- v) = quad H v.
Proof. by rewrite /quad; expand; lra. Qed.
Lemma quadC u v : quad H (u - v) = quad H (v - u).
Proof. by rewrite -quadN opprB. Qed.
Lemma quad_axis i : quad H (axis i) = H i i.
Proof. by rewrite /quad dot_axis times_axis. Qed.

Lemma hessian_cauchy_schwarz u v : dot u (times H v) ^+ 2 <= quad H u * quad H v.
Proof.
apply: discriminant (hessian_semidefinite P u) _ => t.
by have := hessian_semidefinite P (scale t u + v); rewrite quadD quadZ dotZl; lra.
Qed.

Lemma hessian_entry v i : times H v i ^+ 2 <= H i i * quad H v.
Proof. by have := hessian_cauchy_schwarz (axis i) v; rewrite dot_axis quad_axis. Qed.

Lemma null_direction v : quad H v <= 0 -> times H v = 0.
Proof.
move=> flat; apply/ffunP => i; rewrite zeroE; apply/sqr_le0/(le_trans (hessian_entry v i)).
by rewrite mulr_ge0_le0 // -quad_axis hessian_semidefinite.
Qed.

Lemma energy_product u v (a b : R) : 0 <= a -> 0 <= b -> quad H u <= a ^+ 2 -> quad H v <= b ^+ 2 ->
  dot u (times H v) <= a * b.
Proof.
move=> a0 b0 ua vb; apply: le_trans (ler_norm _) _.
apply: abs_le (mulr_ge0 a0 b0) (le_trans (hessian_cauchy_schwarz u v) _).
by rewrite exprMn; apply: ler_pmul; rewrite ?hessian_semidefinite.
Qed.

Lemma quad_triangle u v (a b : R) : 0 <= a -> 0 <= b -> quad H u <= a ^+ 2 -> quad H v <= b ^+ 2 ->
  quad H (u + v) <= (a + b) ^+ 2.
Proof. by move=> a0 b0 ua vb; have := energy_product a0 b0 ua vb; rewrite quadD; lra. Qed.

Lemma entry_le1 i j : unit_diagonal P -> `|H i j| <= 1.
Proof. by move=> unit; apply: abs_le ler01 _; have := hessian_entry (axis j) i; rewrite times_axis quad_axis !unit. Qed.

Lemma quad_le_sum v : unit_diagonal P -> quad H v <= (\sum_i `|v i|) ^+ 2.
Proof.
move=> unit; rewrite expr2 mulr_suml; apply: ler_sum => i _; rewrite timesE !mulr_sumr; apply: ler_sum => j _.
by apply: le_trans (ler_norm _) _; rewrite !normrM ler_wpmul2l // ler_pimull // entry_le1.
Qed.

Lemma quad_image u v : times H u = times H v -> quad H u = quad H v.
Proof. by move=> same; rewrite /quad same hessianC same. Qed.

Lemma gradient_shift x d : g (x + d) = g x + times H d.
Proof. by rewrite /gradient timesD addrAC. Qed.
Lemma gradient_from x y : g y = g x + times H (y - x).
Proof. by rewrite -gradient_shift addrC subrK. Qed.

Lemma objective_shift x d : f (x + d) = f x + dot (g x) d + quad H d / 2.
Proof. by rewrite /objective /gradient quadD; expand; rewrite hessianC (dotC (times H x)); lra. Qed.
Lemma objective_from x y : f y = f x + dot (g x) (y - x) + quad H (y - x) / 2.
Proof. by rewrite -objective_shift addrC subrK. Qed.

Lemma gradient_close x y i r : unit_diagonal P ->
  0 <= r -> quad H (y - x) <= r ^+ 2 -> `|g y i - g x i| <= r.
Proof.
move=> unit r0 near; apply: abs_le => //; have := hessian_entry (y - x) i.
by rewrite unit (gradient_from x y) addE; lra.
Qed.

Lemma flat_slope z v d : times H d = 0 -> dot (g v) d = dot (g z) d.
Proof. by move=> flat; rewrite (gradient_from z v) dotDl (dotC (times _ _)) hessianC flat dot0r addr0. Qed.

(* The box *)

Lemma inside_between i (s t t' : R) : inside P i s -> inside P i t' -> s <= t -> t <= t' -> inside P i t.
Proof.
case/andP => above _ /andP[_ below] st tt'; apply/andP; split.
  by case: (lower P i) above => // l /le_trans; apply.
by case: (upper P i) below => // u; apply: le_trans.
Qed.

Lemma inside_convex i (s s' t : R) :
  inside P i s -> inside P i s' -> 0 <= t -> t <= 1 -> inside P i (s + t * (s' - s)).
Proof.
move=> ins ins' t0 t1; have [le|/ltW le] := lerP s s'.
  by apply: inside_between ins ins' _ _; move: le t0 t1; nra.
by apply: inside_between ins' ins _ _; move: le t0 t1; nra.
Qed.

Lemma on_lower_le x i t : on_lower P x i -> inside P i t -> x i <= t.
Proof. by rewrite /inside => /eqP -> /andP[]. Qed.
Lemma on_upper_ge x i t : on_upper P x i -> inside P i t -> t <= x i.
Proof. by rewrite /inside => /eqP -> /andP[]. Qed.

(* The side i is finite, with a length of at most r. *)
Definition width_le i (r : R) := exists l u : R, [/\ lower P i = Some l, upper P i = Some u & u - l <= r].

Lemma width_bound i (r s t : R) : width_le i r -> inside P i s -> inside P i t -> `|s - t| <= r.
Proof.
rewrite /inside => -[l [u [-> -> wide]]] /andP[? ?] /andP[? ?].
by rewrite ler_norml; apply/andP; split; lra.
Qed.

(* No feasible move from y goes against the slopes h. *)
Definition settled y h := forall i t, inside P i t -> 0 <= h i * (t - y i).

Lemma settled_dot y h v : settled y h -> feasible P v -> 0 <= dot h (v - y).
Proof. by move=> rest fv; apply: sumr_ge0 => i _; entries; apply: rest. Qed.

Lemma settled_lower y h i : feasible P y -> settled y h -> 0 < h i -> on_lower P y i.
Proof.
move=> /(_ i) fy /(_ i) rest up.
have least t : inside P i t -> y i <= t by move/rest; rewrite pmulr_rge0 // subr_ge0.
move: fy least; rewrite /on_lower /inside; case: (lower P i) => [l|] /andP[above below] least.
  apply/eqP; congr Some; apply/le_anti; rewrite above least // lexx.
  by case: (upper P i) below => // u; apply: le_trans.
suff: y i <= y i - 1 by move=> ?; exfalso; lra.
by apply: least; case: (upper P i) below => //= u; lra.
Qed.

Lemma settled_upper y h i : feasible P y -> settled y h -> h i < 0 -> on_upper P y i.
Proof.
move=> /(_ i) fy /(_ i) rest down.
have most t : inside P i t -> t <= y i by move/rest; rewrite nmulr_rge0 // subr_le0.
move: fy most; rewrite /on_upper /inside; case: (upper P i) => [u|] /andP[above below] most.
  apply/eqP; congr Some; apply/le_anti; rewrite below most // lexx andbT.
  by case: (lower P i) above => // l /le_trans; apply.
suff: y i + 1 <= y i by move=> ?; exfalso; lra.
by apply: most; rewrite andbT; case: (lower P i) above => //= l; lra.
Qed.

(* Optimizers *)

Lemma no_descent x d : (forall t, 0 < t -> t <= 1 -> f x <= f (x + scale t d)) -> 0 <= dot (g x) d.
Proof.
move=> least; apply: small_steps (hessian_semidefinite P d) _ => t t0 /(least t t0).
by rewrite objective_shift quadZ dotZr; lra.
Qed.

Definition moved x i t := x + scale (t - x i) (axis i).

Lemma movedE x i t j : moved x i t j = if j == i then t else x j.
Proof. by rewrite /moved addE scaleE ffunE; case: eqP => [->|_] /=; lra. Qed.

Lemma moved_feasible x i t : feasible P x -> inside P i t -> feasible P (moved x i t).
Proof. by move=> fx ins j; rewrite movedE; case: eqP => [->|]. Qed.

Lemma best_coordinate x i : feasible P x -> (forall t, inside P i t -> f x <= f (moved x i t)) ->
  forall t, inside P i t -> 0 <= g x i * (t - x i).
Proof.
move=> fx least t ins; rewrite mulrC -(dot_axis i (g x)) dotC -dotZr; apply: no_descent => s /ltW s0 s1.
have -> : x + scale s (scale (t - x i) (axis i)) = moved x i (x i + s * (t - x i)) by rewrite /moved; entrywise.
exact/least/inside_convex.
Qed.

(* With an ℓ₁ term. Below, ψᵢ is λᵢ|·| together with the bounds of coordinate i. *)
Section Kinked.
Variable K : option (kinks R p).
Local Notation F := (l1_objective P K).

Definition kink i := if K is Some k then lambda k i else 0.
Definition penalty x := \sum_i kink i * `|x i|.

Lemma kink_ge0 i : 0 <= kink i.
Proof. by rewrite /kink; case: (K) => // k; apply: lambda_ge0. Qed.

Lemma l1_objectiveE x : F x = f x + penalty x.
Proof. by rewrite /l1_objective /penalty /kink; case: (K) => //; rewrite -mulr_sumr mul0r addr0. Qed.

Lemma penalty_convex x v t : 0 <= t -> t <= 1 ->
  penalty (x + scale t (v - x)) <= penalty x + t * (penalty v - penalty x).
Proof.
move=> t0 t1; rewrite /penalty -sumrB; termwise i.
by have := ler_wpmul2l (kink_ge0 i) (abs_convex (x i) (v i) t0 t1); lra.
Qed.

(* What a move of coordinate i from c to t costs, if the smooth part is a line with this slope. *)
Definition move_cost i (c slope t : R) := slope * (t - c) + kink i * (`|t| - `|c|).

Lemma move_costs y h v : \sum_i move_cost i (y i) (h i) (v i) = dot h (v - y) + penalty v - penalty y.
Proof. by rewrite -big_split -sumrB; apply: eq_bigr => i _ /=; rewrite /move_cost; entries; lra. Qed.

Lemma l1_objective_from x y : F y = F x + \sum_i move_cost i (x i) (g x i) (y i) + quad H (y - x) / 2.
Proof. by rewrite move_costs !l1_objectiveE (objective_from x y); lra. Qed.

(* −slope lies at least m deep inside ∂ψᵢ(c). For m < 0, it lies within −m of that interval. *)
Definition depth i (c slope m : R) := forall t, inside P i t -> m * `|t - c| <= move_cost i c slope t.

Lemma depth_near i (c slope m other r k : R) :
  depth i c slope m -> `|other - slope| <= r -> k <= m - r -> depth i c other k.
Proof.
move=> deep near fits t /deep; rewrite /move_cost.
have := ler_norm (- ((other - slope) * (t - c))); rewrite normrN normrM.
by have := ler_wpmul2r (normr_ge0 (t - c)) near; have := ler_wpmul2r (normr_ge0 (t - c)) fits; lra.
Qed.

(* The test of a depth, by the slopes to the left and to the right of xᵢ. *)
Theorem depth_by_slopes x i (slope m : R) :
  (~~ on_lower P x i -> slope + (if 0 < x i then kink i else - kink i) <= - m) ->
  (~~ on_upper P x i -> m <= slope + (if x i < 0 then - kink i else kink i)) -> depth i (x i) slope m.
Proof.
move=> down up t ins; rewrite /move_cost.
have := ler_wpmul2l (kink_ge0 i) (ler_norm t); have := ler_wpmul2l (kink_ge0 i) (ler_norm (- t)); rewrite normrN.
case: (ltgtP t (x i)) => [lt|lt|->]; last by rewrite !subrr normr0; lra.
  have /down : ~~ on_lower P x i by apply: contraTN lt => /on_lower_le/(_ ins); rewrite leNgt.
  rewrite [`|t - _|]ltr0_norm ?subr_lt0 //; rewrite -subr_gt0 in lt; move/(ler_wpmul2l (ltW lt)).
  by case: (ltrP 0 (x i)) => [/gtr0_norm|/ler0_norm] ->; lra.
have /up : ~~ on_upper P x i by apply: contraTN lt => /on_upper_ge/(_ ins); rewrite leNgt.
rewrite [`|t - _|]gtr0_norm ?subr_gt0 //; rewrite -subr_gt0 in lt; move/(ler_wpmul2l (ltW lt)).
by case: (ltrP (x i) 0) => [/ltr0_norm|/ger0_norm] ->; lra.
Qed.

(* −hᵢ ∈ ∂ψᵢ(yᵢ) for each i. *)
Definition l1_settled y h := forall i t, inside P i t -> 0 <= move_cost i (y i) (h i) t.

Lemma l1_settled_dot y h v : l1_settled y h -> feasible P v -> 0 <= dot h (v - y) + penalty v - penalty y.
Proof. by move=> rest fv; rewrite -move_costs; apply: sumr_ge0 => i _; apply: rest. Qed.

Lemma depth_pins y h i (c m : R) : feasible P y -> l1_settled y h ->
  inside P i c -> depth i c (h i) m -> 0 < m -> y i = c.
Proof.
move=> fy rest ins /(_ _ (fy i)) deep m0; apply/eqP; rewrite -subr_eq0 -normr_le0 -(pmulr_rle0 _ m0).
by move: deep (rest i c ins); rewrite /move_cost; lra.
Qed.

Lemma l1_optimizerP best : l1_optimizer P K best <-> feasible P best /\ l1_settled best (g best).
Proof.
split=> -[fb least]; split=> //; last first.
  move=> x fx; rewrite (l1_objective_from best x) move_costs.
  by have := l1_settled_dot least fx; have := hessian_semidefinite P (x - best); lra.
suff rises v : feasible P v -> 0 <= \sum_j move_cost j (best j) (g best j) (v j).
  move=> i t /(moved_feasible fb)/rises.
  by rewrite (@sum_single _ _ _ i) => [|j /negbTE other]; rewrite movedE ?eqxx // other /move_cost; lra.
move=> fv; rewrite move_costs; apply: small_steps (hessian_semidefinite P (v - best)) _ => s /ltW s0 s1.
have /least : feasible P (best + scale s (v - best)) by move=> j; entries; apply: inside_convex.
by rewrite !l1_objectiveE objective_shift quadZ dotZr; have := penalty_convex best v s0 s1; lra.
Qed.

Lemma l1_optimizer_settled best : l1_optimizer P K best -> l1_settled best (g best).
Proof. by case/l1_optimizerP. Qed.

Lemma l1_gap_ge0 best x : l1_optimizer P K best -> feasible P x -> 0 <= l1_gap P K best x.
Proof. by move=> [_ least] /least; rewrite subr_ge0. Qed.

Lemma l1_gap_any best v x : l1_optimizer P K best -> l1_optimizer P K v -> l1_gap P K best x = l1_gap P K v x.
Proof. by move=> [fb /(_ v) one] [fv /(_ _ fb) other]; move: (one fv); rewrite /l1_gap; lra. Qed.

(* Fact 3: at an optimizer, no term of this sum is negative. *)
Theorem l1_gap_splits best y :
  l1_gap P K best y = quad H (y - best) / 2 + \sum_i move_cost i (best i) (g best i) (y i).
Proof. by rewrite /l1_gap (l1_objective_from best y); lra. Qed.

Lemma l1_gap_curvature best x : l1_optimizer P K best -> feasible P x -> quad H (x - best) <= 2 * l1_gap P K best x.
Proof. by move=> /l1_optimizer_settled/l1_settled_dot rest /rest; rewrite l1_gap_splits move_costs; lra. Qed.

Theorem l1_optimizers_share_gradient best v : l1_optimizer P K best -> l1_optimizer P K v -> g v = g best.
Proof.
move=> ob ov; rewrite (gradient_from best) null_direction ?addr0 //.
by have := l1_gap_curvature ob ov.1; rewrite (l1_gap_any _ ob ov) /l1_gap; lra.
Qed.

Theorem l1_gradient_within_gap best y i (root : R) : unit_diagonal P -> l1_optimizer P K best -> feasible P y ->
  0 <= root -> 2 * l1_gap P K best y <= root ^+ 2 -> `|g y i - g best i| <= root.
Proof. by move=> unit ob fy r0 /(le_trans (l1_gap_curvature ob fy)); apply: gradient_close. Qed.

(* rho is at least the distance from each −hᵢ to ∂ψᵢ(xᵢ). *)
Definition l1_unexplained x h (rho : 'I_p -> R) := forall i, 0 <= rho i /\ depth i (x i) (h i) (- rho i).

End Kinked.

(* Without one. *)

Lemma no_penalty x : penalty None x = 0.
Proof. by rewrite /penalty /= -mulr_sumr mul0r. Qed.

Lemma smooth_cost i (c slope t : R) : move_cost None i c slope t = slope * (t - c).
Proof. by rewrite /move_cost mul0r addr0. Qed.

Lemma smooth_settled y h : l1_settled None y h <-> settled y h.
Proof. by split=> rest i t /rest; rewrite smooth_cost. Qed.

Lemma smooth_depth y h i (m : R) : settled y h -> m <= `|h i| -> depth None i (y i) (h i) m.
Proof. by move=> rest large t /rest costly; rewrite smooth_cost -(ger0_norm costly) normrM ler_wpmul2r. Qed.

Lemma optimizerP best : optimizer P best <-> feasible P best /\ settled best (g best).
Proof. by rewrite -smooth_settled; apply: (l1_optimizerP None). Qed.

Lemma optimizer_settled best : optimizer P best -> settled best (g best).
Proof. by case/optimizerP. Qed.

Lemma gap_ge0 best x : optimizer P best -> feasible P x -> 0 <= gap P best x.
Proof. exact: (@l1_gap_ge0 None). Qed.

Lemma gap_any best v x : optimizer P best -> optimizer P v -> gap P best x = gap P v x.
Proof. exact: (@l1_gap_any None). Qed.

Lemma gap_curvature best x : optimizer P best -> feasible P x -> quad H (x - best) <= 2 * gap P best x.
Proof. exact: (@l1_gap_curvature None). Qed.

Theorem optimizers_share_gradient best v : optimizer P best -> optimizer P v -> g v = g best.
Proof. exact: (@l1_optimizers_share_gradient None). Qed.

(* Fact 3. *)
Theorem gap_splits best y : optimizer P best -> feasible P y ->
  gap P best y = quad H (y - best) / 2 + \sum_i `|g best i| * `|(y - best) i|.
Proof.
move=> /optimizer_settled rest fy; rewrite [LHS](l1_gap_splits None); congr (_ + _).
by apply: eq_bigr => i _; rewrite smooth_cost -normrM ger0_norm; entries; last apply: rest.
Qed.

Theorem gradient_within_gap best y i (root : R) : unit_diagonal P -> optimizer P best -> feasible P y ->
  0 <= root -> 2 * gap P best y <= root ^+ 2 -> `|g y i - g best i| <= root.
Proof. exact: (@l1_gradient_within_gap None). Qed.

(* rho is at least what remains of h without the components that press x against a bound. *)
Definition unexplained x h (rho : 'I_p -> R) := forall i,
  [/\ 0 <= rho i, ~~ on_lower P x i -> h i <= rho i & ~~ on_upper P x i -> - h i <= rho i].

Lemma smooth_unexplained x h rho : unexplained x h rho -> l1_unexplained None x h rho.
Proof.
move=> residual i; have [r0 down up] := residual i; split=> //.
by apply: depth_by_slopes => [/down|/up]; rewrite /= oppr0 if_same; lra.
Qed.

Lemma unexplained_move x h rho i t : unexplained x h rho -> inside P i t ->
  - (h i * (t - x i)) <= rho i * `|t - x i|.
Proof. by move=> /smooth_unexplained/(_ i)[_ deep] /deep; rewrite smooth_cost; lra. Qed.

End Quadratic.
