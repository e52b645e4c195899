(* What is proved about the optimizers, and the margins that follow from it. *)
From Verified Require Export existence.

Section Optimality.
Variables (R : realFieldType) (p : nat) (P : problem R p).
Implicit Types (best v z : vector R p) (radius excess : R).
Local Notation f := (objective P).
Local Notation g := (gradient P).

(* An optimizer exists, |g*ᵢ − centreᵢ| ≤ radius, and f(z) − f* ≤ excess. *)
Definition around (centre : vector R p) radius z excess :=
  (exists best, optimizer P best) /\
  forall best, optimizer P best -> gap P best z <= excess /\ forall i, `|g best i - centre i| <= radius.

Theorem at_lower best i (low : R) : optimizer P best -> low <= g best i -> 0 < low ->
  low <= `|g best i| /\ forall v, optimizer P v -> on_lower P v i.
Proof.
move=> ob below low0; split=> [|v ov]; first exact: le_trans (ler_norm _).
by apply: settled_lower ov.1 (optimizer_settled ov) _; rewrite (optimizers_share_gradient ob ov); lra.
Qed.

Theorem at_upper best i (high : R) : optimizer P best -> g best i <= high -> high < 0 ->
  - high <= `|g best i| /\ forall v, optimizer P v -> on_upper P v i.
Proof.
move=> ob above high0; split=> [|v ov]; first by rewrite ltr0_norm; lra.
by apply: settled_upper ov.1 (optimizer_settled ov) _; rewrite (optimizers_share_gradient ob ov); lra.
Qed.

(* 0 ≤ m ≤ |g*|. *)
Definition margins best (m : 'I_p -> R) := forall i, 0 <= m i <= `|g best i|.

Lemma margins_shared best v m : optimizer P best -> optimizer P v -> margins best m -> margins v m.
Proof. by move=> ob ov; rewrite /margins (optimizers_share_gradient ob ov). Qed.

(* Slopes within m of g* have its sign, so a point that they settle lies on the optimal bound. *)
Lemma near_slope best m (h : vector R p) i (r k : R) : margins best m ->
  `|h i - g best i| <= r -> 0 < k -> k <= m i - r -> k <= `|h i| /\ 0 < h i * g best i.
Proof.
move=> /(_ i)/andP[_]; rewrite ler_norml ler_normr => /orP[] large /andP[? ?] k0 ?.
  by rewrite gtr0_norm ?mulr_gt0 //; try split=> //; lra.
by rewrite ltr0_norm ?nmulr_rgt0 //; try split; lra.
Qed.

Lemma same_bound best y (h : vector R p) i : optimizer P best -> feasible P y -> settled P y h ->
  0 < h i * g best i -> y i = best i.
Proof.
move=> ob fy rest agree; have one := rest i _ (ob.1 i); have other := optimizer_settled ob (fy i).
apply/eqP; rewrite -subr_eq0; apply/eqP/sqr_le0; rewrite -(pmulr_rle0 _ agree).
by have := mulr_ge0 one other; lra.
Qed.

(* The conditions that the checker tests in rationals. *)
Theorem exact_optimizer v : feasible P v ->
  (forall i, [|| g v i == 0, (0 < g v i) && on_lower P v i | (g v i < 0) && on_upper P v i]) ->
  optimizer P v.
Proof.
move=> fv signs; apply/optimizerP; split=> // i t ins.
case/or3P: (signs i) => [/eqP ->|/andP[up /on_lower_le/(_ ins)]|/andP[down /on_upper_ge/(_ ins)]].
- by lra.
- by move: up; nra.
- by move: down; nra.
Qed.

Section Kinked.
Variable K : option (kinks R p).
Local Notation optimal := (l1_optimizer P K).

(* With an ℓ₁ term, a margin is at most the depth of −g*ᵢ inside ∂ψᵢ at the optimizer. *)
Definition l1_margins best (m : 'I_p -> R) := forall i, 0 <= m i /\ depth P K i (best i) (g best i) (m i).

(* A margin from an enclosure of g*ᵢ. It holds every optimizer at c, which is a bound or the kink. *)
Theorem held_at best i (c centre radius deep m : R) : optimal best -> inside P i c ->
  depth P K i c centre deep -> `|g best i - centre| <= radius -> 0 < m -> m <= deep - radius ->
  depth P K i (best i) (g best i) m /\ forall v, optimal v -> v i = c.
Proof.
move=> ob ins tested near m0 fits; have margin := depth_near tested near fits.
suff held v : optimal v -> v i = c by rewrite (held _ ob).
move=> ov; apply: depth_pins ov.1 (l1_optimizer_settled ov) ins _ m0.
by rewrite (l1_optimizers_share_gradient ob ov).
Qed.

Lemma l1_margins_shared best v m : optimal best -> optimal v -> l1_margins best m -> l1_margins v m.
Proof.
move=> ob ov small i; have [m0 deep] := small i; split=> //.
move: m0; rewrite le0r => /orP[/eqP -> t ins|m0]; first by rewrite mul0r (l1_optimizer_settled ov).
rewrite -(l1_optimizers_share_gradient ob ov) in deep.
by rewrite (depth_pins ov.1 (l1_optimizer_settled ov) (ob.1 i) deep m0).
Qed.

(* Fact 3, with margins. *)
Theorem l1_margins_cost best m y : l1_margins best m -> feasible P y ->
  quad (hessian P) (y - best) / 2 + \sum_i m i * `|(y - best) i| <= l1_gap P K best y.
Proof.
move=> small fy; rewrite l1_gap_splits ler_add2l; apply: ler_sum => i _.
by entries; apply: (small i).2.
Qed.

(* Slopes near g* settle a point only at the optimizer's value, and lie deep there. *)
Lemma near_depth best m y (h : vector R p) i (r k : R) : optimal best -> l1_margins best m ->
  feasible P y -> l1_settled P K y h -> `|h i - g best i| <= r -> 0 < k -> k <= m i - r ->
  y i = best i /\ depth P K i (y i) (h i) k.
Proof.
move=> ob small fy rest near k0 fits; have deep := depth_near (small i).2 near fits.
by rewrite (depth_pins fy rest (ob.1 i) deep k0).
Qed.

Theorem l1_exact_optimizer v : feasible P v -> (forall i, depth P K i (v i) (g v i) 0) -> optimal v.
Proof. by move=> fv deep; apply/l1_optimizerP; split=> // i t /deep; rewrite mul0r. Qed.

End Kinked.

Lemma smooth_margins best m : optimizer P best -> margins best m -> l1_margins None best m.
Proof. by move=> /optimizer_settled rest small i; case/andP: (small i) => m0 /(smooth_depth rest). Qed.

Lemma margins_cost best m y : optimizer P best -> margins best m -> feasible P y ->
  quad (hessian P) (y - best) / 2 + \sum_i m i * `|(y - best) i| <= gap P best y.
Proof. by move=> ob /(smooth_margins ob); apply: l1_margins_cost. Qed.

End Optimality.
