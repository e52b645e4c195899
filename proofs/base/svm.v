(* The one form of every SVM, its dual, and the identity that joins them. *)
From Verified Require Export inner_product losses.

(* There are n rows and m free intercepts. A regularized intercept is a feature, and its rows have no group. *)
Record svm (R : realFieldType) (V : space R) (n m : nat) := Svm {
  loss_of : loss;
  feature : 'I_n -> V;
  sign : 'I_n -> R;
  target : 'I_n -> R;
  cost : 'I_n -> R;
  group_of : 'I_n -> option 'I_m;
  group_total : 'I_m -> R;
  sign_unit : forall k, sign k = 1 \/ sign k = -1;
  cost_ge0 : forall k, 0 <= cost k
}.

Section Svm.
Variables (R : realFieldType) (V : space R) (n m : nat) (S : svm V n m).
Implicit Types (u w : V) (b : 'I_m -> R) (z : 'I_n -> R).
Local Notation l := (loss_of S).
Local Notation y := (sign S).
Local Notation C := (cost S).

(* The primal objective P(w, b), and the exact model. *)
Definition offset b k := if group_of S k is Some g then b g else 0.
Definition surplus w b k := y k * (inner (feature S k) w + offset b k) - target S k.
Definition primal w b := square w / 2 + \sum_k price l (C k) (surplus w b k) + \sum_g group_total S g * b g.
Definition exact_model w b := forall w' b', primal w b <= primal w' b'.

(* The dual objective D(z), the weights w(z), and the sum of the terms at (w, b). *)
Definition dual_point z := (forall k, in_box l (C k) (z k)) /\
  forall g, \sum_(k | group_of S k == Some g) y k * z k = group_total S g.
Definition weights z : V := \sum_k stretch (y k * z k) (feature S k).
Definition dual z := \sum_k z k * target S k - square (weights z) / 2 - \sum_k ridge l (C k) * z k ^+ 2 / 2.
Definition dual_optimizer z := dual_point z /\ forall z', dual_point z' -> dual z' <= dual z.
Definition term_sum w b z := \sum_k gap_term l (C k) (surplus w b k) (z k).

Lemma inner_weights z u : inner (weights z) u = \sum_k y k * z k * inner (feature S k) u.
Proof. by rewrite inner_sum; apply: eq_bigr => k _; rewrite innerZl. Qed.

Lemma by_groups (F : 'I_n -> R) b : \sum_k F k * offset b k = \sum_g (\sum_(k | group_of S k == Some g) F k) * b g.
Proof.
under [RHS]eq_bigr do rewrite big_mkcond mulr_suml.
rewrite exchange_big; apply: eq_bigr => k _ /=; rewrite /offset; case: (group_of S k) => [g|].
  rewrite (@sum_single _ _ _ g) ?eqxx // => other.
  by rewrite (inj_eq Some_inj) eq_sym => /negbTE ->; rewrite mul0r.
by rewrite -mulr_sumr mulr0 mul0r.
Qed.

Lemma paired_surplus w b z : dual_point z ->
  \sum_k z k * surplus w b k = inner (weights z) w + \sum_g group_total S g * b g - \sum_k z k * target S k.
Proof.
move=> [_ even]; under [\sum_g group_total S g * _]eq_bigr do rewrite -even.
by rewrite -by_groups inner_weights -big_split -sumrB; apply: eq_bigr => k _ /=; rewrite /surplus; lra.
Qed.

Lemma primal_minus_dual w b z : dual_point z -> primal w b - dual z = square (weights z - w) / 2 + term_sum w b z.
Proof.
move=> point; rewrite /term_sum (eq_bigr _ (fun k _ => gap_termE _ (point.1 k))) !big_split /=.
by rewrite paired_surplus // squareB /primal /dual; lra.
Qed.

Lemma term_sum_ge0 w b z : dual_point z -> 0 <= term_sum w b z.
Proof. by move=> [box _]; apply: sumr_ge0 => k _; apply: gap_term_ge0 (cost_ge0 S k) (box k). Qed.

Lemma weak_duality w b z : dual_point z -> square (weights z - w) / 2 <= primal w b - dual z.
Proof. by move=> point; rewrite primal_minus_dual // ler_addl term_sum_ge0. Qed.

Lemma no_gap w b z : dual_point z -> primal w b <= dual z -> exact_model w b /\ dual_optimizer z.
Proof.
have below w' b' z' : dual_point z' -> dual z' <= primal w' b'.
  by move/(weak_duality w' b'); have := square_ge0 (weights z' - w'); lra.
move=> point tight; split=> [w' b'|]; first exact: le_trans tight (below _ _ _ point).
by split=> // z' /(below w b)/le_trans; apply.
Qed.

(* P is ½‖w‖² plus a convex function. *)
Lemma primal_growth best c w b : exact_model best c -> square (w - best) / 2 <= primal w b - primal best c.
Proof.
move=> least; rewrite -subr_ge0; apply: small_steps (square_ge0 (w - best)) _ => t /ltW t0 t1.
pose between g := c g + t * (b g - c g); have := least (best + stretch t (w - best)) between.
have linear : \sum_g group_total S g * between g <=
    \sum_g group_total S g * c g + t * (\sum_g group_total S g * b g - \sum_g group_total S g * c g).
  by rewrite -sumrB; termwise g; rewrite /between; lra.
have convex : \sum_k price l (C k) (surplus (best + stretch t (w - best)) between k) <=
    \sum_k price l (C k) (surplus best c k) +
    t * (\sum_k price l (C k) (surplus w b k) - \sum_k price l (C k) (surplus best c k)).
  rewrite -sumrB; termwise k; apply: le_trans (price_convex _ _ _ (cost_ge0 S k) t0 t1).
  rewrite le_eqVlt; apply/predU1l; congr price; rewrite /surplus /offset /between innerDr innerZr innerDr innerNr.
  by case: (group_of S k) => [g|]; lra.
have := squareD best (w - best); rewrite [best + _]addrC subrK /primal => ->.
by rewrite (squareD best) squareZ innerZr; lra.
Qed.

(* So all exact models have the same weights. *)
Lemma exact_weights_unique w b w' b' u : exact_model w b -> exact_model w' b' -> inner w u = inner w' u.
Proof. by move=> one other; apply: same_inner; have := primal_growth w b other; have := one w' b'; lra. Qed.

End Svm.
