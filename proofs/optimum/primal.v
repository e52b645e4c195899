(* The exact model from any weights w, for the squared hinge without a free intercept. *)
From Verified Require Export svm neighbourhood.

Section Primal.
Variables (R : realFieldType) (V : space R) (n : nat) (S : svm V n 0) (none : 'I_0 -> R).
Implicit Types (w e : V) (rows : pred 'I_n).
Local Notation C := (cost S).
Local Notation h w := (surplus S w none).
Local Notation P w := (primal S w none).
Hypothesis squared : loss_of S = SquaredHinge.

(* ∇P(w), and the form of I + 2ΣCₖvₖvₖᵀ over some rows. *)
Definition primal_gradient w := w - weights S (fun k => 2 * C k * part (- h w k)).
Definition primal_curvature rows e := square e + \sum_(k | rows k) 2 * C k * inner (feature S k) e ^+ 2.

Let surplus_from w w' k : h w' k = h w k + sign S k * inner (feature S k) (w' - w).
Proof. by rewrite /surplus innerDr innerNr; lra. Qed.

(* P lies above its tangent by the curvature of the rows that are within the margin at both ends. *)
Lemma above_tangent rows w w' : (forall k, rows k -> h w k <= 0 /\ h w' k <= 0) ->
  P w + inner (primal_gradient w) (w' - w) + primal_curvature rows (w' - w) / 2 <= P w'.
Proof.
move=> within; have := squareD w (w' - w); rewrite [w + _]addrC subrK /primal !big_ord0 => ->.
rewrite /primal_curvature innerDl innerNl.
suff: \sum_k price (loss_of S) (C k) (h w k) - inner (weights S (fun k => 2 * C k * part (- h w k))) (w' - w) +
    (\sum_(k | rows k) 2 * C k * inner (feature S k) (w' - w) ^+ 2) / 2 <= \sum_k price (loss_of S) (C k) (h w' k).
  by lra.
rewrite inner_weights [X in X / 2]big_mkcond mulr_suml -sumrB -big_split squared; apply: ler_sum => k _ /=.
have: inner (feature S k) (w' - w) = sign S k * (h w' k - h w k).
  by rewrite (surplus_from w w'); case: (sign_unit S k) => ->; lra.
move: (h w k) (h w' k) (within k) => a b + ->; case: (rows k) => [/(_ isT)[a0 b0]|_].
  by rewrite /part !max_l ?oppr_ge0 //; case: (sign_unit S k) => ->; lra.
have: part (- a) ^+ 2 - 2 * part (- a) * (b - a) <= part (- b) ^+ 2.
  have := sqr_ge0 (a - b); case: (partP a) => -[+ _ ->]; case: (partP b) => -[+ _ ->]; nra.
by move/(ler_wpmul2l (cost_ge0 S k)); case: (sign_unit S k) => ->; lra.
Qed.

(* `form` is the square of the norm of A, and `spread` is ν². *)
Variables (form : V -> R) (staying : pred 'I_n) (w best : V) (spread : R).
Hypothesis homogeneous : forall t e, form (stretch t e) = t ^+ 2 * form e.
Hypothesis between : forall e, 0 <= form e <= primal_curvature staying e.
Hypothesis steep : dual_square form (primal_gradient w) spread.
Hypothesis stays : forall k, staying k ->
  h w k <= 0 /\ exists2 size, dual_square form (feature S k) size & size * spread <= h w k ^+ 2.
Hypothesis exact : exact_model S best none.

Let inside w' : form (w' - w) <= spread -> forall k, staying k -> h w k <= 0 /\ h w' k <= 0.
Proof.
move=> near k /stays[h0 [size bound small]]; split=> //; rewrite (surplus_from w w').
have: `|inner (feature S k) w' - inner (feature S k) w| <= - h w k.
  by apply: around near bound _ _; lra.
by rewrite innerDr innerNr ler_norml => /andP[? ?]; case: (sign_unit S k) => ->; lra.
Qed.

(* If w* lay further, P would already rise at the point t on the way to it. *)
Let near : form (best - w) <= spread.
Proof.
set d := best - w; rewrite leNgt; apply/negP => far; have spread0 := steep.1; have q0 : 0 < form d by lra.
have [t [t0 t1 short level]] : exists t, [/\ 0 <= t, t < 1, t ^+ 2 * form d <= spread &
    t * form d = `|inner (primal_gradient w) d|].
  have := steep.2 d; rewrite -sqr_norm;
  have [t t0 ->] : exists2 t, 0 <= t & `|inner (primal_gradient w) d| = t * form d.
    by exists (`|inner (primal_gradient w) d| / form d); rewrite ?divfK ?lt0r_neq0 // divr_ge0 // ltW.
  move=> small; have short : t ^+ 2 * form d <= spread by rewrite -(ler_pmul2r q0); lra.
  exists t; split=> //; have: t ^+ 2 < 1 by rewrite -(ltr_pmul2r q0); lra.
  by move: t0; nra.
pose u := w + stretch t d; have step : u - w = stretch t d by rewrite /u addrC addKr.
have within k : staying k -> h w k <= 0 /\ h u k <= 0 by apply: inside; rewrite step homogeneous.
have rest v : inner v (best - u) = (1 - t) * inner v d.
  by rewrite /u opprD addrA -/d innerDr innerNr innerZr; lra.
have rising : 0 <= inner (primal_gradient u) d.
  move: t0; rewrite le0r => /orP[/eqP zero|t0].
    have same v : inner v u = inner v w by rewrite innerDr innerZr zero; lra.
    have -> : inner (primal_gradient u) d = inner (primal_gradient w) d.
      rewrite !(innerDl _ (- _)) !innerNl !inner_weights (innerC u) same (innerC d); congr (_ - _).
      by apply: eq_bigr => k _; rewrite /surplus same.
    by move/eqP: level; rewrite zero mul0r eq_sym normr_eq0 => /eqP ->.
  have back k : staying k -> h u k <= 0 /\ h w k <= 0 by case/within.
  have := above_tangent within; have := above_tangent back; rewrite -(opprB u w) step innerNr !innerZr.
  have -> : primal_curvature staying (- stretch t d) = primal_curvature staying (stretch t d).
    by rewrite /primal_curvature squareN; congr (_ + _); apply: eq_bigr => k _; rewrite innerNr sqrrN.
  have /andP[_] := between (stretch t d); rewrite homogeneous -(pmulr_rge0 _ t0) expr2 -mulrA level.
  by have := ler_wpmul2l (ltW t0) (ler_norm (- inner (primal_gradient w) d)); rewrite normrN; lra.
have null : square d <= 0.
  have /above_tangent : forall k, pred0 k -> h u k <= 0 /\ h best k <= 0 by [].
  rewrite /primal_curvature big_pred0 // {1}/square !rest (innerC (best - u)) rest -/(square d).
  rewrite -subr_gt0 in t1; rewrite -(pmulr_rle0 _ (mulr_gt0 t1 t1)).
  by have := mulr_ge0 (ltW t1) rising; have := exact u none; lra.
have /andP[_] := between d; rewrite /primal_curvature big1 => [|k _]; first by lra.
by rewrite innerC null_inner //; lra.
Qed.

(* ‖w − w*‖ ≤ ν in the norm of A, and P(w) − P* ≤ ν²/2. Then `around` encloses the scores. *)
Theorem around_weights : form (best - w) <= spread /\ P w - spread / 2 <= P best <= P w.
Proof.
split=> //; rewrite exact andbT; have := above_tangent (inside near); have /andP[q0 curved] := between (best - w).
have: `|2 * inner (primal_gradient w) (best - w)| <= spread + form (best - w).
  apply: abs_le (addr_ge0 steep.1 q0) _.
  by have := steep.2 (best - w); have := sqr_ge0 (spread - form (best - w)); lra.
by rewrite ler_norml => /andP[? _]; lra.
Qed.

End Primal.

(* A = I needs no rows. *)
Corollary around_weights_plain (R : realFieldType) (V : space R) n (S : svm V n 0) none (w best : V) (spread : R) :
  loss_of S = SquaredHinge -> square (primal_gradient S none w) <= spread -> exact_model S best none ->
  square (best - w) <= spread /\ primal S w none - spread / 2 <= primal S best none <= primal S w none.
Proof.
move=> squared /euclidean_square steep; apply: (around_weights (staying := pred0) squared (@squareZ R V)) => // e.
by rewrite /primal_curvature big_pred0 // addr0 lexx square_ge0.
Qed.
