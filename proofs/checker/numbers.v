(* Long integers and fractions that compute, and the elements of a field for which they stand. *)
From Coq Require Import ZArith QArith Qminmax Lia.
From Bignums Require Import BigN BigZ BigQ.
From mathcomp Require Import all_ssreflect ssralg ssrnum ssrint ssrZ zify.
From Verified Require Export vectors statement.
Delimit Scope Z_scope with ZZ.

Definition integer := BigZ.t.
Definition integer_of : Z -> integer := BigZ.of_Z.
Definition add_integers : integer -> integer -> integer := BigZ.add.
Definition subtract_integers : integer -> integer -> integer := BigZ.sub.
Definition multiply_integers : integer -> integer -> integer := BigZ.mul.
Definition larger_integer : integer -> integer -> integer := BigZ.max.
Definition magnitude : integer -> integer := BigZ.abs.
Definition shifted : integer -> integer -> integer := BigZ.shiftr.
Definition nought : integer := BigZ.zero.
Definition unity : integer := BigZ.one.

Declare Scope integer_scope.
Delimit Scope integer_scope with I.
Bind Scope integer_scope with integer.
Infix "+" := add_integers : integer_scope.
Infix "-" := subtract_integers : integer_scope.
Infix "*" := multiply_integers : integer_scope.

(* Fractions are never reduced, because a greatest common divisor costs a hundred products. *)
Definition fraction := BigQ.t.
Definition exactly : Q -> fraction := BigQ.of_Q.
Definition over_one : integer -> fraction := BigQ.Qz.
Definition add_fractions : fraction -> fraction -> fraction := BigQ.add.
Definition multiply_fractions : fraction -> fraction -> fraction := BigQ.mul.
Definition negate_fraction : fraction -> fraction := BigQ.opp.
Definition reciprocal : fraction -> fraction := BigQ.inv.
Definition at_most (x y : fraction) := if BigQ.compare x y is Gt then false else true.
Definition larger x y := if at_most x y then y else x.
Definition absolute x := larger x (negate_fraction x).
Definition counted (n : nat) := over_one (integer_of (Z.of_nat n)).
Definition floor (x : fraction) : integer :=
  match x with BigQ.Qz n => n | BigQ.Qq n d => BigZ.div n (BigZ.Pos d) end.

Declare Scope fraction_scope.
Delimit Scope fraction_scope with F.
Bind Scope fraction_scope with fraction.
Notation "0" := (over_one nought) : fraction_scope.
Notation "1" := (over_one unity) : fraction_scope.
Notation "2" := (counted 2) : fraction_scope.
Infix "+" := add_fractions : fraction_scope.
Infix "*" := multiply_fractions : fraction_scope.
Notation "- x" := (negate_fraction x) : fraction_scope.
Notation "x - y" := (add_fractions x (negate_fraction y)) : fraction_scope.
Infix "<=" := at_most : fraction_scope.
Notation "x < y" := (~~ at_most y x) : fraction_scope.
Definition equal x y := ((x <= y) && (y <= x))%F.

(* The sum over the least common denominator, which keeps a long sum short. *)
Definition accumulate (x y : fraction) : fraction :=
  if (x, y) is (BigQ.Qq m c, BigQ.Qq n d) then
    let common := BigN.gcd c d in
    let short := BigQ.Qq (m * BigZ.Pos (BigN.div d common) + n * BigZ.Pos (BigN.div c common))%I
                         (BigN.mul c (BigN.div d common)) in
    if equal short (x + y) then short else (x + y)%F
  else (x + y)%F.

Definition every p (test : nat -> bool) := all test (iota 0 p).
Definition summed p (term : nat -> fraction) := foldr accumulate 0%F (mkseq term p).
Definition largest p (term : nat -> fraction) := foldr larger 0%F (mkseq term p).
Definition integer_total p (term : nat -> integer) := foldr add_integers nought (mkseq term p).
Definition power x n := iter n (multiply_fractions x) 1%F.

Fixpoint integer_dot (u v : seq integer) : integer :=
  if (u, v) is (a :: u', b :: v') then (a * b + integer_dot u' v')%I else nought.

(* A symmetric table keeps its lower triangle. *)
Definition triangular T p (entry : nat -> nat -> T) := mkseq (fun i => mkseq (entry i) i.+1) p.
Definition mirrored (table : seq (seq integer)) i j := nth nought (nth [::] table (maxn i j)) (minn i j).

Lemma everyP p test : every p test -> forall i : 'I_p, test i.
Proof. by move/allP=> each i; apply: each; rewrite mem_iota /=. Qed.

Lemma mirroredC table i j : mirrored table i j = mirrored table j i.
Proof. by rewrite /mirrored maxnC minnC. Qed.

Lemma mirroredE p entry (i j : 'I_p) : (j <= i)%N -> mirrored (triangular p entry) i j = entry i j.
Proof. by move=> le; rewrite /mirrored (maxn_idPl le) (minn_idPr le) !nth_mkseq. Qed.

Lemma map_triangular T U (f : T -> U) p entry :
  map (map f) (triangular p entry) = triangular p (fun i j => f (entry i j)).
Proof. by rewrite -map_comp; apply: eq_map => i; rewrite [LHS]/comp -map_comp. Qed.

Lemma all_triangular T (test : pred T) p entry :
  all (all test) (triangular p entry) -> forall i j : 'I_p, (j <= i)%N -> test (entry i j).
Proof.
rewrite all_map => /everyP each i j le; have: all test (mkseq (entry i) i.+1) by apply: each.
by rewrite all_map => /everyP/(_ (@Ordinal i.+1 j le)).
Qed.

Section Values.
Variable R : realFieldType.
Local Notation of_Z := (of_Z R).
Local Notation of_Q := (of_Q R).

Lemma of_ZE z : of_Z z = (int_of_Z z)%:~R.
Proof. by case: z => //= n; rewrite NegzE prednK ?mulrNz //; lia. Qed.
Lemma of_ZD x y : of_Z (Z.add x y) = of_Z x + of_Z y.
Proof. by rewrite !of_ZE -intrD -rmorphD. Qed.
Lemma of_ZM x y : of_Z (Z.mul x y) = of_Z x * of_Z y.
Proof. by rewrite !of_ZE -intrM -rmorphM. Qed.
Lemma of_ZN x : of_Z (Z.opp x) = - of_Z x.
Proof. by rewrite !of_ZE -mulrNz -rmorphN. Qed.
Lemma of_Z_le x y : (of_Z x <= of_Z y) = Z.leb x y.
Proof. by rewrite !of_ZE ler_int; lia. Qed.
Lemma of_Z_lt x y : (of_Z x < of_Z y) = Z.ltb x y.
Proof. by rewrite ltNge of_Z_le; lia. Qed.
Lemma of_Z0 : of_Z Z0 = 0. Proof. by []. Qed.
Lemma of_Z1 : of_Z (Zpos xH) = 1. Proof. by []. Qed.
Lemma of_Z_gt0 n : 0 < of_Z (Zpos n).
Proof. by rewrite -of_Z0 of_Z_lt. Qed.
Lemma of_Z_nat n : of_Z (Z.of_nat n) = n%:R.
Proof. by elim: n => // n IH; rewrite Nat2Z.inj_succ of_ZD IH mulrSr. Qed.
Lemma of_Z_power n : of_Z (Z.pow 2 (Z.of_nat n)) = 2 ^+ n.
Proof. by elim: n => // n IH; rewrite Nat2Z.inj_succ (Z.pow_succ_r _ _ (Nat2Z.is_nonneg n)) of_ZM IH exprS. Qed.

Lemma of_Z_div x y : Z.lt 0 y -> of_Z (Z.div x y) * of_Z y <= of_Z x < (of_Z (Z.div x y) + 1) * of_Z y.
Proof.
move=> y0; rewrite -of_Z1 -of_ZD -!of_ZM of_Z_le of_Z_lt.
by have := Z.mul_div_le x y y0; have := Z.mul_succ_div_gt x y y0; move: (Z.div x y) => q; lia.
Qed.

Lemma of_Q_le x y : (of_Q x <= of_Q y) = Qle_bool x y.
Proof. by rewrite ler_pdivr_mulr ?of_Z_gt0 // mulrAC ler_pdivl_mulr ?of_Z_gt0 // -!of_ZM of_Z_le. Qed.
Lemma of_Q_eq x y : Qeq x y -> of_Q x = of_Q y.
Proof. by rewrite /Qeq => same; apply/le_anti; rewrite !of_Q_le /Qle_bool same Z.leb_refl. Qed.

Definition whole (n : integer) := of_Z (BigZ.to_Z n).
Definition value (x : fraction) := of_Q (BigQ.to_Q x).

Lemma wholeD m n : whole (m + n) = whole m + whole n.
Proof. by rewrite /whole BigZ.spec_add of_ZD. Qed.
Lemma wholeB m n : whole (m - n) = whole m - whole n.
Proof. by rewrite /whole BigZ.spec_sub of_ZD of_ZN. Qed.
Lemma wholeM m n : whole (m * n) = whole m * whole n.
Proof. by rewrite /whole BigZ.spec_mul of_ZM. Qed.
Lemma whole0 : whole nought = 0. Proof. by rewrite /whole BigZ.spec_0. Qed.
Lemma whole1 : whole unity = 1. Proof. by rewrite /whole BigZ.spec_1. Qed.
Lemma whole_of z : whole (integer_of z) = of_Z z. Proof. by rewrite /whole BigZ.spec_of_Z. Qed.
Lemma whole_larger m n : whole (larger_integer m n) = Num.max (whole m) (whole n).
Proof. by rewrite /whole BigZ.spec_max maxEle of_Z_le; case: ifP => ?; congr of_Z; lia. Qed.
Lemma whole_magnitude n : whole (magnitude n) = `|whole n|.
Proof.
rewrite /whole BigZ.spec_abs; case: (lerP (of_Z Z0) (of_Z (BigZ.to_Z n))) => side.
  by rewrite ger0_norm //; congr of_Z; move: side; rewrite of_Z_le; lia.
by rewrite ltr0_norm // -of_ZN; congr of_Z; move: side; rewrite of_Z_lt; lia.
Qed.

Lemma whole_shifted n k : let q := whole (shifted n (integer_of (Z.of_nat k))) in
  q * 2 ^+ k <= whole n < (q + 1) * 2 ^+ k.
Proof.
rewrite /whole BigZ.spec_shiftr BigZ.spec_of_Z Z.shiftr_div_pow2 -?of_Z_power; last exact: Nat2Z.is_nonneg.
by apply/of_Z_div/Z.pow_pos_nonneg/Nat2Z.is_nonneg.
Qed.

Lemma whole_natural n : -1 < whole n -> whole n = (Z.to_nat (BigZ.to_Z n))%:R.
Proof. by rewrite -{1}of_Z1 -of_ZN of_Z_lt -of_Z_nat => above; congr of_Z; lia. Qed.

Lemma value_exactly q : value (exactly q) = of_Q q.
Proof. exact/of_Q_eq/BigQ.spec_of_Q. Qed.
Lemma value_over_one n : value (over_one n) = whole n.
Proof. exact: divr1. Qed.
Lemma value_counted n : value (counted n) = n%:R.
Proof. by rewrite value_over_one whole_of of_Z_nat. Qed.
Lemma valueD x y : value (x + y) = value x + value y.
Proof.
rewrite /value (of_Q_eq (BigQ.spec_add x y)) /statement.of_Q addf_div ?lt0r_neq0 ?of_Z_gt0 //.
by rewrite -!of_ZM -of_ZD.
Qed.
Lemma valueM x y : value (x * y) = value x * value y.
Proof. by rewrite /value (of_Q_eq (BigQ.spec_mul x y)) /statement.of_Q mulf_div -!of_ZM. Qed.
Lemma valueN x : value (- x) = - value x.
Proof. by rewrite /value (of_Q_eq (BigQ.spec_opp x)) /statement.of_Q of_ZN mulNr. Qed.
Lemma valueV x : value (reciprocal x) = (value x)^-1.
Proof.
rewrite /value (of_Q_eq (BigQ.spec_inv x)) /statement.of_Q; case: (BigQ.to_Q x) => -[|n|n] d.
- by rewrite !mul0r invr0.
- by rewrite invf_div.
by rewrite invf_div /= invrN mulrN mulNr.
Qed.
Lemma value_le x y : (x <= y)%F = (value x <= value y).
Proof. by rewrite of_Q_le /at_most BigQ.spec_compare. Qed.
Lemma value_lt x y : (x < y)%F = (value x < value y).
Proof. by rewrite value_le ltNge. Qed.
Lemma value_equal x y : equal x y = (value x == value y).
Proof. by rewrite eq_le -!value_le. Qed.
Lemma value_larger x y : value (larger x y) = Num.max (value x) (value y).
Proof. by rewrite maxEle -value_le /larger; case: ifP. Qed.
Lemma value_absolute x : value (absolute x) = `|value x|.
Proof. by rewrite value_larger valueN maxrN. Qed.
Lemma value_power x n : value (power x n) = value x ^+ n.
Proof. by elim: n => [|n IH]; rewrite /power ?iterS ?valueM ?exprS -?IH // value_over_one whole1. Qed.

Lemma value_floor x : whole (floor x) <= value x < whole (floor x) + 1.
Proof.
case: x => [n|n d]; first by rewrite value_over_one lexx ltr_addl ltr01.
rewrite /value /whole /floor /BigQ.to_Q BigZ.spec_div BigN.spec_eqb BigN.spec_0.
rewrite -[BigZ.to_Z (BigZ.Pos d)]/(BigN.to_Z d); case: (BigN.to_Z d) (BigN.spec_pos d) => [|e|e] // _.
  by rewrite Zdiv_0_r /statement.of_Q mul0r add0r lexx ltr01.
by rewrite ler_pdivl_mulr ?ltr_pdivr_mulr ?of_Z_gt0 //; apply: of_Z_div.
Qed.

Lemma value_accumulate x y : value (accumulate x y) = value x + value y.
Proof.
rewrite -valueD /accumulate; case: x y => [m|m c] [n|n d]; try reflexivity.
by cbv beta iota zeta; case: ifP; rewrite // value_equal => /eqP.
Qed.

Let sum_mkseq T (meaning : T -> R) add zero p term :
  meaning zero = 0 -> (forall x y, meaning (add x y) = meaning x + meaning y) ->
  meaning (foldr add zero (mkseq term p)) = \sum_(i < p) meaning (term i).
Proof.
move=> empty step; rewrite -(big_mkord predT (fun i => meaning (term i))) /index_iota subn0 /mkseq.
by elim: (iota 0 p) => [|i rest IH]; rewrite ?big_nil // big_cons -IH -step.
Qed.

Lemma value_summed p term : value (summed p term) = \sum_(i < p) value (term i).
Proof. by apply: sum_mkseq value_accumulate; rewrite value_over_one whole0. Qed.
Lemma whole_total p term : whole (integer_total p term) = \sum_(i < p) whole (term i).
Proof. exact: sum_mkseq whole0 wholeD. Qed.

Lemma value_largest p (term : nat -> fraction) (i : 'I_p) : value (term i) <= value (largest p term).
Proof.
have: val i \in iota 0 p by rewrite mem_iota /=.
rewrite /largest /mkseq; elim: (iota 0 p) => // j rest IH; rewrite inE; cbn [map foldr].
by rewrite value_larger le_maxr => /orP[/eqP <-|/IH ->]; rewrite ?lexx ?orbT.
Qed.

Lemma whole_dot n u v : (size u <= n)%N ->
  whole (integer_dot u v) = \sum_(k < n) whole (nth nought u k) * whole (nth nought v k).
Proof.
elim: u v n => [|a u IH] v n short.
  by rewrite big1 => [|k _]; rewrite ?nth_nil whole0 ?mul0r.
case: v => [|b v]; first by rewrite big1 => [|k _]; rewrite ?nth_nil whole0 ?mulr0.
by case: n short => // n short; rewrite big_ord_recl [LHS]wholeD wholeM (IH _ n).
Qed.

End Values.

#[global] Opaque whole value integer_of add_integers subtract_integers multiply_integers larger_integer magnitude
  shifted nought unity exactly over_one add_fractions multiply_fractions negate_fraction reciprocal at_most
  larger absolute counted floor equal every summed largest integer_total power integer_dot triangular mirrored.

(* Turns the computations in the goal into arithmetic in R. It matches syntactically, so nothing is unfolded. *)
Ltac interpret R := repeat match goal with
  | |- context [negb (at_most ?y ?x)] => rewrite -> (value_lt R x y)
  | |- context [at_most ?x ?y] => rewrite -> (value_le R x y)
  | |- context [equal ?x ?y] => rewrite -> (value_equal R x y)
  | |- context [value ?F (add_fractions ?x ?y)] => rewrite -> (valueD F x y)
  | |- context [value ?F (multiply_fractions ?x ?y)] => rewrite -> (valueM F x y)
  | |- context [value ?F (negate_fraction ?x)] => rewrite -> (valueN F x)
  | |- context [value ?F (reciprocal ?x)] => rewrite -> (valueV F x)
  | |- context [value ?F (larger ?x ?y)] => rewrite -> (value_larger F x y)
  | |- context [value ?F (absolute ?x)] => rewrite -> (value_absolute F x)
  | |- context [value ?F (power ?x ?n)] => rewrite -> (value_power F x n)
  | |- context [value ?F (counted ?n)] => rewrite -> (value_counted F n)
  | |- context [value ?F (exactly ?q)] => rewrite -> (value_exactly F q)
  | |- context [value ?F (over_one ?n)] => rewrite -> (value_over_one F n)
  | |- context [whole ?F (add_integers ?m ?n)] => rewrite -> (wholeD F m n)
  | |- context [whole ?F (subtract_integers ?m ?n)] => rewrite -> (wholeB F m n)
  | |- context [whole ?F (multiply_integers ?m ?n)] => rewrite -> (wholeM F m n)
  | |- context [whole ?F (larger_integer ?m ?n)] => rewrite -> (whole_larger F m n)
  | |- context [whole ?F (magnitude ?n)] => rewrite -> (whole_magnitude F n)
  | |- context [whole ?F nought] => rewrite -> (whole0 F)
  | |- context [whole ?F unity] => rewrite -> (whole1 F)
  end.
