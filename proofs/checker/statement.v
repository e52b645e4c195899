(* What the theorem about a certificate says, in the terms of definitions.v.

   Q is the type of exact fractions, in which 0.1 is one tenth. `nth d list i` is entry i of the
   list, counted from 0, or d if the list is shorter. *)
From Coq Require Import QArith.
From mathcomp Require Import all_ssreflect ssralg ssrnum.
From Verified Require Import definitions.
Local Open Scope Q_scope.

(* With Given, the rows are those of the kernel's matrix. Otherwise they are points. *)
Inductive kernel := Given | Linear | Polynomial (gamma coef0 : Q) (degree : nat) | Rbf (gamma : Q).

(* The Hessian is yᵢyⱼ(K(i, j) + bias²), with the ridges added to its diagonal. *)
Record stated := {
  kernel_of : kernel;
  rows : seq (seq Q);
  signs : seq Q;
  bias : Q;
  ridges : seq Q;
  linear_terms : seq Q;
  lower_bounds : seq Q;
  upper_bounds : seq Q;
  sweep_order : seq nat
}.

Record claims := { optimum_at_least : Q; optimum_at_most : Q; decrease_at_least : Q; decrease_at_most : Q }.

Definition width (table : seq (seq Q)) := foldr maxn O (map size table).

(* Maps each column onto [−1, 1]. A constant column becomes 0, because x / 0 is 0. *)
Definition scaled_columns (table : seq (seq Q)) :=
  let extreme (prefer : Q -> Q -> bool) k :=
    let column := [seq nth 0 row k | row <- table] in
    foldr (fun x y => if prefer x y then x else y) (head 0 column) column in
  let ranges := mkseq (fun k => (k, extreme Qle_bool k, extreme (fun x y => Qle_bool y x) k)) (width table) in
  [seq [seq let: (k, low, high) := range in Qred ((2 * nth 0 row k - low - high) / (high - low))
       | range <- ranges] | row <- table].

(* The dual of an SVM with the hinge loss. An example is a label and its features. *)
Definition svm kernel (C bias : Q) (scale : bool) (weights ridges : seq Q) order (examples : seq (Q * seq Q)) :=
  let p := size examples in {|
  kernel_of := kernel;
  rows := if scale then scaled_columns (map snd examples) else map snd examples;
  signs := map fst examples;
  bias := bias;
  ridges := ridges;
  linear_terms := nseq p 1;
  lower_bounds := nseq p 0;
  upper_bounds := mkseq (fun i => C * nth 1 weights i) p;
  sweep_order := order
|}.

Local Open Scope ring_scope.

Section Meaning.
Variables (R : realFieldType) (exp : R -> R).

Definition of_Z (z : Z) : R := if z is Zneg n then - (Pos.to_nat n)%:R else (Z.to_nat z)%:R.
Definition of_Q (q : Q) : R := of_Z (Qnum q) / of_Z (Zpos (Qden q)).
Definition item (list : seq Q) i := of_Q (nth (Qmake 0 1) list i).

Variable s : stated.

Definition cell i k := item (nth [::] (rows s) i) k.
Definition inner i j := \sum_(k < width (rows s)) cell i k * cell j k.
Definition squared_distance i j := \sum_(k < width (rows s)) (cell i k - cell j k) ^+ 2.

Definition kernel_entry i j :=
  match kernel_of s with
  | Given => cell i j
  | Linear => inner i j
  | Polynomial gamma coef0 degree => (of_Q gamma * inner i j + of_Q coef0) ^+ degree
  | Rbf gamma => exp (- (of_Q gamma * squared_distance i j))
  end.

Definition sign i := of_Q (nth (Qmake 1 1) (signs s) i).
Definition hessian_entry_of (i j : nat) :=
  sign i * sign j * (kernel_entry i j + of_Q (bias s) ^+ 2) + (if i == j then item (ridges s) i else 0).

Local Notation p := (size (rows s)).

Definition describes (P : problem R p) := forall i : 'I_p,
  [/\ forall j : 'I_p, hessian P i j = hessian_entry_of i j,
      linear_term P i = item (linear_terms s) i,
      lower P i = Some (item (lower_bounds s) i)
    & upper P i = Some (item (upper_bounds s) i)].

(* The data are a convex problem, which has an optimizer. Its least value lies in the enclosure.
   Every sweep removes at least the lower share of the gap, and some sweep at most the upper share.
   An upper share of 1 says nothing. *)
Definition holds (c : claims) := exists (P : problem R p) (order : seq 'I_p) (best : vector R p),
  [/\ describes P /\ map val order = sweep_order s,
      optimizer P best,
      of_Q (optimum_at_least c) <= objective P best <= of_Q (optimum_at_most c),
      forall x, feasible P x -> of_Q (decrease_at_least c) * gap P best x <= decrease P order x
    & of_Q (decrease_at_most c) < 1 ->
      exists x, [/\ feasible P x, 0 < gap P best x
                  & decrease P order x <= of_Q (decrease_at_most c) * gap P best x]].

End Meaning.

(* For a kernel other than Rbf: the claims hold in every real closed field, such as the reals. *)
Definition holds_in_every_field s c := forall (R : rcfType) (exp : R -> R), holds R exp s c.
