(* The space of a kernel's features. It may have any dimension, and its product need only be semidefinite. *)
From Verified Require Export quadratic.

Record space (R : realFieldType) := Space {
  element :> zmodType;
  stretch : R -> element -> element;
  inner : element -> element -> R;
  innerC : forall u v, inner u v = inner v u;
  innerDl : forall u v w, inner (u + v) w = inner u w + inner v w;
  innerZl : forall c u v, inner (stretch c u) v = c * inner u v;
  inner_ge0 : forall u, 0 <= inner u u
}.

Section Products.
Variables (R : realFieldType) (V : space R).
Implicit Types (u v w : V) (c : R).

Definition square u := inner u u.

Lemma inner0l v : inner 0 v = 0.
Proof. by apply: (addrI (inner 0 v)); rewrite -innerDl !addr0. Qed.
Lemma innerNl u v : inner (- u) v = - inner u v.
Proof. by apply: (addrI (inner u v)); rewrite -innerDl !subrr inner0l. Qed.
Lemma innerDr u v w : inner w (u + v) = inner w u + inner w v. Proof. by rewrite !(innerC w) innerDl. Qed.
Lemma innerNr u v : inner v (- u) = - inner v u. Proof. by rewrite !(innerC v) innerNl. Qed.
Lemma innerZr c u v : inner v (stretch c u) = c * inner v u. Proof. by rewrite !(innerC v) innerZl. Qed.

Lemma inner_sum n (F : 'I_n -> V) v : inner (\sum_k F k) v = \sum_k inner (F k) v.
Proof. exact: (big_morph (fun u => inner u v) (fun u w => innerDl u w v) (inner0l v)). Qed.

Lemma square_ge0 u : 0 <= square u. Proof. exact: inner_ge0. Qed.
Lemma squareD u v : square (u + v) = square u + 2 * inner u v + square v.
Proof. by rewrite /square innerDl !innerDr (innerC v u); lra. Qed.
Lemma squareN u : square (- u) = square u.
Proof. by rewrite /square innerNl innerNr opprK. Qed.
Lemma squareB u v : square (u - v) = square u - 2 * inner u v + square v.
Proof. by rewrite squareD squareN innerNr; lra. Qed.
Lemma squareC u v : square (u - v) = square (v - u).
Proof. by rewrite -squareN opprB. Qed.
Lemma squareZ c u : square (stretch c u) = c ^+ 2 * square u.
Proof. by rewrite /square innerZl innerZr; lra. Qed.

Lemma inner_cauchy_schwarz u v : inner u v ^+ 2 <= square u * square v.
Proof.
apply: discriminant (square_ge0 u) _ => t.
by have := square_ge0 (stretch t u + v); rewrite squareD squareZ innerZl; lra.
Qed.

Lemma null_inner u v : square u <= 0 -> inner u v = 0.
Proof. by move=> null; apply/sqr_le0/(le_trans (inner_cauchy_schwarz u v)); rewrite mulr_le0_ge0 ?square_ge0. Qed.

Lemma same_inner u w v : square (u - w) <= 0 -> inner u v = inner w v.
Proof. by move/(null_inner v); rewrite innerDl innerNl; lra. Qed.

End Products.

(* The features of the linear kernel. *)
Definition euclidean (R : realFieldType) p : space R :=
  @Space R [zmodType of vector R p] (@scale R p) (@dot R p) (@dotC R p) (@dotDl R p) (@dotZl R p) (@sqnorm_ge0 R p).

(* Any semidefinite kernel on p points has such a space, in which point i has the feature `axis i`. *)
Section Kernel.
Variables (R : realFieldType) (p : nat) (kernel : 'I_p -> 'I_p -> R).
Hypotheses (symmetric : forall i j, kernel i j = kernel j i) (semidefinite : forall v, 0 <= quad kernel v).

Definition kernel_space : space R :=
  @Space R [zmodType of vector R p] (@scale R p) (fun u v => dot u (times kernel v))
    (hessianC (Problem 0 (fun=> None) (fun=> None) symmetric semidefinite))
    (fun u v w => dotDl u v _) (fun c u v => dotZl c u _) semidefinite.

Lemma kernel_features i j : @inner R kernel_space (axis i) (axis j) = kernel i j.
Proof. by rewrite /= dot_axis times_axis. Qed.

End Kernel.
