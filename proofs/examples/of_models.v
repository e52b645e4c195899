(* Two equal points with opposite labels and cost 1. Then Q = [[1, −1], [−1, 1]] + ridge·I and a = 1. *)
From Verified Require Import plane exact_model.

Section Examples.
Variable R : realFieldType.
Let labels := point (1 : R) (-1).

Let dual (ridge : R) (top : option R) : 0 <= ridge -> problem R 2.
Proof.
move=> ridge0; apply: (@Problem R 2 (fun i j => if i == j then 1 + ridge else -1) (point 1 1) (fun=> Some 0) (fun=>
  top)).
  by move=> i j; rewrite eq_sym.
move=> v; write_out; have := sqr_ge0 (v first - v second).
by have := mulr_ge0 ridge0 (addr_ge0 (sqr_ge0 (v first)) (sqr_ge0 (v second))); lra.
Defined.

Let hinge := dual (Some 1) (lexx 0).
Let corner : exact_dual hinge labels (point 1 1).
Proof.
have [fb least] : optimizer hinge (point 1 1).
  by apply: exact_optimizer; apply: both; try apply/or3P/Or33; calculate.
by split=> [|v [/least]] //; split=> //; calculate.
Qed.

Example hinge_instance : objective hinge (point 2^-1 2^-1) - objective hinge (point 1 1) <= 1.
Proof.
have even : balanced hinge labels (point 2^-1 2^-1) by split; [apply: both|]; calculate.
apply: le_trans (hinge_gap (costs := fun=> 1) 0 _ corner even).2 _ => //.
by write_out; rewrite max_r; [rewrite max_l; [rewrite max_r; [rewrite max_l|]|]|]; lra.
Qed.

Example intercept_instance (b : R) : settled hinge (point 1 1) [ffun i => labels i * (b - labels i)] -> b <= 1.
Proof.
move/(intercept_range (costs := fun=> 1) (ceilings := fun=> 1) _ _ corner.1); apply=> //.
- by apply: both; rewrite ffunE; [left | right].
- by apply: both; calculate.
have minus : (-1 == 1 :> R) = false by apply: lt_eqF; lra.
by rewrite big_mkcond [X in _ < X]big_mkcond; write_out; rewrite eqxx minus lexx; lra.
Qed.

Let half : 0 <= 2^-1 :> R. Proof. by lra. Qed.
Let squared := dual None half.

Example squared_hinge_instance : objective squared (point 1 1) - objective squared (point 2 2) <= 2^-1.
Proof.
have [fb least] : optimizer squared (point 2 2).
  by apply: exact_optimizer; apply: both; try apply/or3P/Or31/eqP; calculate.
have exact : exact_dual squared 0 (point 2 2) by split=> [|v [/least]] //; split; rewrite ?dot0l.
have even : balanced squared 0 (point 1 1) by split; [apply: both|]; calculate.
apply: le_trans (squared_hinge_gap (costs := fun=> 1) 0 _ exact even _).2 _; rewrite ?invr1.
- by split=> //; left; apply: ltr01.
- by calculate.
by write_out; rewrite max_r; [rewrite max_l; [rewrite max_r; [rewrite max_l|]|]|]; lra.
Qed.

Example score_instance : `|1 : R| <= 2.
Proof. by apply: (@model.around _ 1 1 4); try lra; move=> t; have := sqr_ge0 (t + 1); lra. Qed.

End Examples.
