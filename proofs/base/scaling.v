(* Scaling the coordinates to a unit diagonal changes neither the objective nor any sweep. *)
From Verified Require Export sweep.

Section Scaling.
Variables (R : realFieldType) (p : nat) (stated scaled : problem R p) (s : 'I_p -> R).
Implicit Type x : vector R p.

Definition rescaled x : vector R p := [ffun i => s i * x i].

Definition scales := forall i,
  [/\ 0 < s i, forall j, hessian stated i j = s i * hessian scaled i j * s j,
      linear_term stated i = s i * linear_term scaled i,
      lower scaled i = omap ( *%R (s i)) (lower stated i) & upper scaled i = omap ( *%R (s i)) (upper stated i)].

Theorem l1_normalized (K L : option (kinks R p)) : unit_diagonal scaled -> scales ->
  (forall i, kink K i = s i * kink L i) ->
  [/\ forall x, l1_objective scaled L (rescaled x) = l1_objective stated K x,
      forall x, feasible scaled (rescaled x) <-> feasible stated x
    & forall order x, l1_sweep scaled L order (rescaled x) = rescaled (l1_sweep stated K order x)].
Proof.
move=> unit related weights; have image x i : times (hessian stated) x i = s i * times (hessian scaled) (rescaled x) i.
  rewrite !timesE mulr_sumr; apply: eq_bigr => j _; rewrite ffunE.
  by have [_ -> _ _ _] := related i; lra.
split=> [x|x|order].
- rewrite !l1_objectiveE; congr (_ + _); last first.
    by apply: eq_bigr => i _; have [s0 _ _ _ _] := related i; rewrite weights ffunE normrM (gtr0_norm s0); lra.
  rewrite /objective; congr (_ / _ - _); apply: eq_bigr => i _; rewrite [rescaled x i]ffunE ?image; first by lra.
  by have [_ _ -> _ _] := related i; lra.
- suff same i : inside scaled i (rescaled x i) = inside stated i (x i) by split=> fx i; [rewrite -same | rewrite same].
  rewrite /inside ffunE; have [s0 _ _ -> ->] := related i.
  by case: (lower _ _) => [l|]; case: (upper _ _) => [u|]; rewrite /= ?ler_pmul2l.
elim: order => //= i order IH x; rewrite -IH; congr l1_sweep; apply/ffunP => j.
rewrite [RHS]ffunE [LHS]ffunE [l1_update _ _ _ _ j]ffunE; case: eqP => [->|_]; last by rewrite ffunE.
have [s0 row pull lo hi] := related i.
have -> : rescaled x i - gradient scaled (rescaled x) i / hessian scaled i i =
          s i * (x i - gradient stated x i / hessian stated i i).
  by rewrite /gradient; entries; rewrite image row pull unit [rescaled x i]ffunE; field; apply: lt0r_neq0.
have -> t : shrink scaled L i (s i * t) = s i * shrink stated K i t.
  rewrite !shrinkE; have -> : kink L i / hessian scaled i i = s i * (kink K i / hessian stated i i).
    by rewrite weights row unit; field; apply: lt0r_neq0.
  by rewrite /soft_threshold -mulrN !ltr_pmul2l //; do ?case: ifP => _; lra.
rewrite /clip lo hi; move: (shrink _ _ _ _) (ltW s0) => t nonnegative.
by case: (lower _ _) => [l|]; case: (upper _ _) => [u|]; rewrite /= ?minr_pmulr ?maxr_pmulr.
Qed.

Theorem normalized : unit_diagonal scaled -> scales ->
  [/\ forall x, objective scaled (rescaled x) = objective stated x,
      forall x, feasible scaled (rescaled x) <-> feasible stated x
    & forall order x, sweep scaled order (rescaled x) = rescaled (sweep stated order x)].
Proof. by move=> unit related; apply: (@l1_normalized None None) => // i; rewrite mulr0. Qed.

End Scaling.
