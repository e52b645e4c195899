(* The problems of the examples: two coordinates with H all ones, which is singular.
   Each example applies a theorem to numbers, so its hypotheses can be met. *)
From Verified Require Export optimality sweep.

Notation first := (@ord0 1).
Notation second := (lift (@ord0 1) (@ord0 0)).
Definition forward : seq 'I_2 := [:: first; second].

Lemma both (Q : 'I_2 -> Prop) : Q first -> Q second -> forall i, Q i.
Proof. by move=> ? ? i; case: (unliftP first i) => [j ->|-> //]; rewrite (ord1 j). Qed.

Lemma forward_order : forward \in orders 2.
Proof. by rewrite mem_permutations; apply: uniq_perm; rewrite ?enum_uniq //; apply: both; rewrite mem_enum. Qed.

Section Plane.
Variable R : realFieldType.

Definition pair T (a b : T) (i : 'I_2) := if nat_of_ord i is 0%N then a else b.
Definition point (a b : R) : vector R 2 := finfun (pair a b).

Lemma ones_semidefinite (v : vector R 2) : 0 <= quad (fun _ _ => 1) v.
Proof.
rewrite /quad /dot !big_ord_recl !big_ord0 !timesE !big_ord_recl !big_ord0.
by have := sqr_ge0 (v first + v second); lra.
Qed.

(* Minimize ½(x₁ + x₂)² − ax₁ − bx₂ over 0 ≤ x ≤ top. *)
Definition plane (a b : R) (top : option R) : problem R 2 :=
  @Problem R 2 (fun _ _ => 1) (point a b) (fun=> Some 0) (fun=> top) (fun _ _ => erefl) ones_semidefinite.

Lemma plane_unit a b top : unit_diagonal (plane a b top). Proof. by []. Qed.

Lemma some_eq (a b : R) : (Some a == Some b) = (a <= b <= a).
Proof. by rewrite -eq_le. Qed.

End Plane.

(* Writes a statement about the plane out in numbers, and proves it by linear arithmetic. *)
Ltac write_out :=
  rewrite /l1_gap /l1_objective;
  rewrite /gap /slopes /objective /gradient /norm_le /sqnorm /weighted /quad /dot /inside /on_lower /on_upper /=;
  repeat progress rewrite ?big_ord_recl ?big_ord0 ?ffunE ?inE ?some_eq /transposed /triangle /pair /=.
Ltac inequalities := repeat first [split | apply/andP]; lra.
Ltac calculate := write_out; inequalities.

(* Decides the comparisons, absolute values, minima and maxima of numbers. *)
Ltac decide_cases := repeat match goal with
  | |- context [`|?t|] => first [rewrite (@ger0_norm _ t); last by lra | rewrite (@ler0_norm _ t); last by lra]
  | |- context [Num.max ?s ?t] =>
      first [rewrite (@max_l _ _ s t); last by lra | rewrite (@max_r _ _ s t); last by lra]
  | |- context [Num.min ?s ?t] =>
      first [rewrite (@min_l _ _ s t); last by lra | rewrite (@min_r _ _ s t); last by lra]
  | |- context [if ?s < ?t then _ else _] =>
      first [rewrite (_ : s < t = true); last by apply/idP; lra | rewrite (@le_gtF _ _ t s); last by lra]
  end.
Ltac evaluate := write_out; decide_cases; inequalities.

Section Instances.
Variable R : realFieldType.

(* One optimizer (½, 0), with g* = (0, 1). *)
Definition singular := plane (2^-1 : R) (- 2^-1) (Some 1).
Definition middle := point (2^-1 : R) 0.

Example middle_optimal : optimizer singular middle.
Proof.
apply: exact_optimizer; apply: both; try calculate.
  by apply/or3P/Or31/eqP; calculate.
by apply/or3P/Or32; calculate.
Qed.

Example middle_margins : margins singular middle (pair 0 1).
Proof. by apply: both; rewrite ler_normr; apply/andP; split; try (apply/orP; left); calculate. Qed.

(* Two duplicates. The optimizers are the points with x₁ + x₂ = 1, and g* = 0. *)
Definition twins := plane (1 : R) 1 (Some 1).

Example twins_optimal (t : R) : 0 <= t -> t <= 1 -> optimizer twins (point t (1 - t)).
Proof. by move=> ? ?; apply: exact_optimizer; apply: both; try apply/or3P/Or31/eqP; calculate. Qed.

Lemma unit_width (a b : R) i : width_le (plane a b (Some 1)) i 1.
Proof. by exists 0, 1; split=> //; lra. Qed.

End Instances.
