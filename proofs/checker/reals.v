(* The standard library's reals as a real closed field, with their own exp. The RBF kernel needs them. *)
From Coq Require Import Reals ClassicalEpsilon FunctionalExtensionality.
From Coq Require Lra.
From mathcomp Require Import all_ssreflect ssralg ssrnum poly.
From Verified Require Import checker.

Module RealField.
Local Open Scope R_scope.

Definition same (x y : R) : bool := if Req_EM_T x y then true else false.
Lemma sameP : Equality.axiom same.
Proof. by move=> x y; rewrite /same; case: Req_EM_T; constructor. Qed.
Canonical R_eqType := EqType R (EqMixin sameP).

Definition pick (P : pred R) (_ : nat) := let x := epsilon (inhabits 0) P in if P x then Some x else None.
Lemma choice_mixin : Choice.mixin_of R.
Proof.
exists pick => [P n x|P some|P Q /functional_extensionality -> //]; rewrite /pick.
  by case: ifP => // ? [<-].
by exists O; rewrite (epsilon_spec (inhabits 0) P some).
Defined.
Canonical R_choiceType := ChoiceType R choice_mixin.

Canonical R_zmodType := ZmodType R (ZmodMixin (fun x y z => esym (Rplus_assoc x y z)) Rplus_comm Rplus_0_l Rplus_opp_l).
Canonical R_ringType := RingType R (RingMixin (fun x y z => esym (Rmult_assoc x y z)) Rmult_1_l Rmult_1_r
  Rmult_plus_distr_r Rmult_plus_distr_l (introN eqP R1_neq_R0)).
Canonical R_comRingType := ComRingType R Rmult_comm.

Lemma inverse (x : R) : x != 0 -> / x * x = 1.
Proof. by move/eqP/Rinv_l. Qed.
Canonical R_unitRingType := UnitRingType R (FieldUnitMixin inverse Rinv_0).
Canonical R_comUnitRingType := [comUnitRingType of R].
Lemma field_mixin : GRing.Field.mixin_of R_unitRingType. Proof. by []. Qed.
Canonical R_idomainType := IdomainType R (FieldIdomainMixin field_mixin).
Canonical R_fieldType := FieldType R field_mixin.

Definition below (x y : R) : bool := if Rle_dec x y then true else false.
Lemma belowP x y : reflect (x <= y) (below x y).
Proof. by rewrite /below; case: Rle_dec; constructor. Qed.

Lemma order_mixin : realLeMixin R_idomainType.
Proof.
apply: (@RealLeMixin R_idomainType below (fun x y => (y != x) && below x y) Rabs) => //.
- by move=> x y /belowP x0 /belowP y0; apply/belowP/Rplus_le_le_0_compat.
- by move=> x y /belowP x0 /belowP y0; apply/belowP/Rmult_le_pos.
- by move=> x /belowP above /belowP under; apply: Rle_antisym.
- by move=> x y; apply/belowP/belowP; rewrite /GRing.add /GRing.opp /GRing.zero /=; Lra.lra.
- by move=> x; case: (belowP _ x) => //= negative; apply/belowP/Rlt_le/Rnot_le_lt.
- exact: Rabs_Ropp.
- by move=> x /belowP/Rabs_pos_eq.
Defined.
Canonical R_porderType := POrderType ring_display R order_mixin.
Canonical R_latticeType := LatticeType R order_mixin.
Canonical R_distrLatticeType := DistrLatticeType R order_mixin.
Canonical R_orderType := OrderType R (Num.RealLeMixin.le_total order_mixin).
Canonical R_numDomainType := NumDomainType R order_mixin.
Canonical R_normedZmodType := NormedZmodType R R order_mixin.
Canonical R_numFieldType := [numFieldType of R].
Canonical R_realDomainType := [realDomainType of R].
Canonical R_realFieldType := [realFieldType of R].

Lemma leP (x y : R) : reflect (x <= y) (Order.le x y). Proof. exact: belowP. Qed.

Lemma intermediate_value : Num.real_closed_axiom R_numDomainType.
Proof.
move=> q a b /leP ordered /andP[/leP start /leP finish]; have smooth : continuity (horner q).
  elim/poly_ind: q {start finish} => [|q c IH].
    by apply: continuity_const => x y; rewrite !horner0.
  rewrite (functional_extensionality _ _ (hornerMXaddC q c)).
  apply: continuity_plus; last exact: continuity_const.
  exact: continuity_mult IH (derivable_continuous _ derivable_id).
have [|x [[/leP ax /leP xb] zero]] := IVT_cor _ _ _ smooth ordered; last by exists x; [rewrite ax | apply/eqP].
by rewrite -(Rmult_0_l (horner q b)); apply: Rmult_le_compat_r.
Qed.
Canonical R_rcfType := RcfType R intermediate_value.

Lemma limit_of_sums p (u : 'I_p -> nat -> R) (l : 'I_p -> R) :
  (forall i, Un_cv (u i) (l i)) -> Un_cv (fun n => \big[Rplus/0]_i u i n) (\big[Rplus/0]_i l i).
Proof.
move=> each; rewrite unlock; elim: (index_enum _) => [|i rest IH] /=; last exact: CV_plus.
by move=> e e0; exists O => n _; rewrite R_dist_eq.
Qed.

Lemma limit_of_multiple c u l : Un_cv u l -> Un_cv (fun n => c * u n) (c * l).
Proof. by apply: CV_mult => e e0; exists O => n _; rewrite R_dist_eq. Qed.

Lemma powE (x : R) n : pow x n = GRing.exp x n.
Proof. by elim: n => //= n ->; rewrite exprS. Qed.

Lemma exp_is_exponential : is_exponential (R := R_realFieldType) exp.
Proof.
split=> [|x|p c x powers]; [exact: exp_plus | exact/leP/exp_ineq1_le | apply/leP].
have terms n : Order.le (GRing.zero _) (\sum_i \sum_j GRing.mul (c i j) (Rmult (Rinv (INR (fact n))) (pow (x i j) n))).
  under eq_bigr do (under eq_bigr do rewrite powE (mulrCA (c _ _)); rewrite -mulr_sumr).
  by rewrite -mulr_sumr mulr_ge0 //; apply/leP/Rlt_le/Rinv_0_lt_compat/INR_fact_lt_0.
have := limit_of_sums (fun i => limit_of_sums (fun j => limit_of_multiple (c i j) (E1_cvg (x i j)))).
apply: (@Rle_cv_lim (fun=> 0)); last by move=> e e0; exists O => n _; rewrite R_dist_eq.
move=> n; apply/leP; elim: n => [|n IH]; first exact: (terms O).
apply: le_trans (addr_ge0 IH (terms n.+1)) _; rewrite -big_split; apply: ler_sum => i _.
by rewrite -big_split; apply: ler_sum => j _; rewrite [X in Order.le X _](esym (mulrDr _ _ _)).
Qed.

End RealField.

(* The field's operations and its order are the standard library's own. *)
Definition reals : rcfType := RealField.R_rcfType.
Lemma reals_are_standard (x y : reals) :
  [/\ x + y = Rplus x y, x * y = Rmult x y, - x = Ropp x, x^-1 = Rinv x & x <= y <-> Rle x y].
Proof. by split=> //; split=> /RealField.leP. Qed.

Definition holds_in_the_reals s c := holds reals Rtrigo_def.exp s c.

Corollary check_in_the_reals s c h : check s c h = Proved -> holds_in_the_reals s c.
Proof. by apply: check_sound => _; apply: RealField.exp_is_exponential. Qed.
