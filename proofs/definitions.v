(* What the theorems speak of, to be compared with the theory in the manual.

   R is any ordered field, such as the reals, and 'I_p is the set of indices 0, ..., p - 1.
   `x i` is xᵢ, and `[ffun i => t]` is the vector with entries t. An `option` is `Some` number,
   or `None` for an infinite one. `A -> B` is "A implies B", and `/\` and `&&` are "and". *)
From mathcomp Require Import all_ssreflect ssralg ssrnum.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Notation vector R p := {ffun 'I_p -> R}.

Section Definitions.
Variable R : realFieldType.

Definition dot p (u v : vector R p) := \sum_i u i * v i.                       (* uᵀv *)
Definition times m p (A : 'I_m -> 'I_p -> R) (v : vector R p) : vector R m :=  (* Av *)
  [ffun i => \sum_j A i j * v j].
Definition quad p A (v : vector R p) := dot v (times A v).                     (* vᵀAv *)

(* Minimize ½xᵀHx − aᵀx over lower ≤ x ≤ upper, with H ⪰ 0. *)
Record problem p := Problem {
  hessian : 'I_p -> 'I_p -> R;
  linear_term : vector R p;
  lower : 'I_p -> option R;
  upper : 'I_p -> option R;
  hessian_symmetric : forall i j, hessian i j = hessian j i;
  hessian_semidefinite : forall v, 0 <= quad hessian v
}.

Variables (p : nat) (P : problem p).
Implicit Types (x best : vector R p) (order : seq 'I_p).

Definition unit_diagonal := forall i, hessian P i i = 1.

(* The box. *)
Definition inside i t :=
  (if lower P i is Some l then l <= t else true) && (if upper P i is Some u then t <= u else true).
Definition feasible x := forall i, inside i (x i).
Definition on_lower x i := lower P i == Some (x i).
Definition on_upper x i := upper P i == Some (x i).

(* The objective, and the gap Δ(x) from an optimizer `best`. *)
Definition objective x := quad (hessian P) x / 2 - dot (linear_term P) x.
Definition gradient x := times (hessian P) x - linear_term P.
Definition optimizer best :=
  feasible best /\ forall x, feasible x -> objective best <= objective x.
Definition gap best x := objective x - objective best.

(* An update takes a Newton step in coordinate i and clips it to the box.
   A sweep updates the coordinates in the list `order`, one after the other. *)
Definition clip i t :=
  let raised := if lower P i is Some l then Num.max l t else t in
  if upper P i is Some u then Num.min u raised else raised.
Definition update x i : vector R p :=
  [ffun j => if j == i then clip i (x i - gradient x i / hessian P i i) else x j].
Definition sweep order x := foldl update x order.
Definition decrease order x := objective x - objective (sweep order x).

(* The p! lists that name each coordinate once, and the mean of F over them. *)
Definition orders := permutations (enum 'I_p).
Definition expectation (F : seq 'I_p -> R) := (\sum_(order <- orders) F order) / (size orders)%:R.

(* T: the entries Hᵢⱼ for which j is updated before i. *)
Definition triangle order i j := if (index j order < index i order)%N then hessian P i j else 0.

(* The objective may gain a term Σλᵢ|xᵢ|. An update then takes a soft threshold before it clips.
   With K = None there is no such term, and each definition computes to its namesake above. *)
Record kinks := Kinks { lambda : 'I_p -> R; lambda_ge0 : forall i, 0 <= lambda i }.
Variable K : option kinks.

Definition l1_objective x := if K is Some k then objective x + \sum_i lambda k i * `|x i| else objective x.
Definition l1_optimizer best :=
  feasible best /\ forall x, feasible x -> l1_objective best <= l1_objective x.
Definition l1_gap best x := l1_objective x - l1_objective best.

Definition soft_threshold (c t : R) := if c < t then t - c else if t < - c then t + c else 0.
Definition shrink i t := if K is Some k then soft_threshold (lambda k i / hessian P i i) t else t.
Definition l1_update x i : vector R p :=
  [ffun j => if j == i then clip i (shrink i (x i - gradient x i / hessian P i i)) else x j].
Definition l1_sweep order x := foldl l1_update x order.
Definition l1_decrease order x := l1_objective x - l1_objective (l1_sweep order x).

End Definitions.
