(* The checker, and its one theorem. *)
From Coq Require Import QArith.
From Verified Require Export kernels bracket.

(* Nothing here is believed. A wrong hint can only make the check fail. *)
Record hints := Hints {
  denominator : integer;    (* of every feature *)
  resolution : integer;     (* the Hessian is rounded to multiples of 1/resolution, *)
  tolerance : fraction;     (* which moves no entry by more than this *)
  why_convex : convexity;
  point_denominator : integer;
  reference : seq integer;
  for_lower_end : lower_evidence;
  for_upper_end : upper_evidence
}.

Inductive verdict := Proved | OrderNotPermutation | HessianNotEnclosed | DiagonalNotPositive | ConvexityNotProved
  | OptimumNotProved | LowerEndNotProved | UpperEndNotProved.

(* Whole rows are quicker to walk than a triangle. *)
Definition in_rows p (entry : nat -> nat -> integer) :=
  let table := mkseq (fun i => mkseq (entry i) p) p in fun i => nth nought (nth [::] table i).

Definition rounded_problem s h table :=
  let p := size (rows s) in
  let ranks := mkseq (index^~ (sweep_order s)) p in
  Rounded p (in_rows p (mirrored table)) (reciprocal (over_one (resolution h))) (tolerance h)
    (remembered p (exact_item (linear_terms s)))
    (remembered p (exact_item (lower_bounds s))) (remembered p (exact_item (upper_bounds s)))
    (nth O ranks) (reciprocal (over_one (point_denominator h))).

Definition check (s : stated) (c : claims) (h : hints) : verdict :=
  let p := size (rows s) in
  if ~~ perm_eq (sweep_order s) (iota 0 p) then OrderNotPermutation else
  if whole_hessian s (denominator h) (resolution h) (tolerance h) is Some table then
    let r := rounded_problem s h table in
    if ~~ positive_diagonal r then DiagonalNotPositive else
    if ~~ convex s (entry r) (tolerance h) (why_convex h) then ConvexityNotProved else
    let at_z := probed r (reference h) in
    let G := summed p (gap_term r (reference h) at_z) in
    if ~~ [&& in_box r (reference h), (exactly (optimum_at_least c) <= least at_z - G)%F
            & (most at_z <= exactly (optimum_at_most c))%F] then OptimumNotProved else
    if ~~ proves_upper r at_z (exactly (decrease_at_most c)) (for_upper_end h) then UpperEndNotProved else
    if ~~ proves_lower r at_z G (exactly (decrease_at_least c)) (for_lower_end h) then LowerEndNotProved else
    Proved
  else HessianNotEnclosed.

Lemma ordinal_order p (list : seq nat) : perm_eq list (iota 0 p) ->
  exists2 order : seq 'I_p, order \in orders p & map val order = list.
Proof.
move=> complete; have same : map val (pmap insub list : seq 'I_p) = list.
  rewrite (pmap_filter (@insubK _ _ _)); apply/all_filterP/allP => i.
  by rewrite (perm_mem complete) mem_iota /= isSome_insub.
by exists (pmap insub list); rewrite // mem_permutations; apply: (perm_map_inj val_inj); rewrite same val_enum_ord.
Qed.

Theorem check_sound (R : rcfType) (exp : R -> R) s c h : (needs_exp s -> is_exponential exp) ->
  check s c h = Proved -> holds R exp s c.
Proof.
move=> exponential; cbv beta zeta delta [check]; case: ifPn => // /negbNE/ordinal_order[order ok listed_order].
case found : (whole_hessian _ _ _ _) => [table|] //; have [symmetric close] := whole_hessianP exponential found.
set r := rounded_problem s h table.
have near (i j : 'I_(size (rows s))) :
    `|stated_hessian exp i j - whole R (entries_of r i j) * value R (step r)| <= value R (blur r).
  by rewrite /= /in_rows !nth_mkseq.
case: ifPn => // /negbNE positive; case: ifPn => // /negbNE is_convex.
case: ifPn => // /negbNE/and3P[inside]; interpret R => above below.
case: ifPn => // /negbNE slow; case: ifPn => // /negbNE fast _.
have psd : forall v, 0 <= quad (stated_hessian exp (s := s)) v.
  by apply: (convexP exponential symmetric _ is_convex) => i j; rewrite /entry valueM value_over_one; apply: near.
pose P := @Problem R (size (rows s)) _ [ffun i : 'I__ => item R (linear_terms s) i]
  (fun i => Some (item R (lower_bounds s) i)) (fun i => Some (item R (upper_bounds s) i)) symmetric psd.
have itemE list (i : 'I_(size (rows s))) : item R list i = value R (remembered (size (rows s)) (exact_item list) i).
  by rewrite /remembered /listed nth_mkseq // value_item.
have pullE i : linear_term P i = value R (pull r i) by rewrite ffunE itemE.
have lowE i : lower P i = Some (value R (low r i)) by rewrite /= itemE.
have highE i : upper P i = Some (value R (high r i)) by rewrite /= itemE.
have rankE (i : 'I_(size (rows s))) : rank r i = index i order.
  by rewrite /= nth_mkseq // -listed_order (index_map val_inj).
have [best located] := @referenceP R r P near pullE lowE highE _ inside.
exists P, order, best; case: (located) => z [ob _ floor ceiling _]; split=> //.
- by split=> // i; split=> //; rewrite ffunE.
- by rewrite (le_trans above floor) (le_trans ceiling below).
- by rewrite -value_exactly; apply: (@proves_lowerP R r P order) located positive _ _ fast.
by rewrite -value_exactly; apply: (@proves_upperP R r P order) located positive _ _ slow.
Qed.

Corollary check_in_every_field s c h : needs_exp s = false -> check s c h = Proved -> holds_in_every_field s c.
Proof. by move=> rational checked R exp; apply: check_sound checked; rewrite rational. Qed.
