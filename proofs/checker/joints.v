(* The theorems on rates, carried from the unit diagonal to the units in which a problem is stated. *)
From Verified Require Export scaling spectral witness one_sweep frank_wolfe.

Section Joints.
Variables (R : rcfType) (p : nat) (P : problem R p).
Implicit Types (x e best : vector R p).
Local Notation H := (hessian P).
Local Notation f := (objective P).
Local Notation g := (gradient P).

(* The Frank–Wolfe gap G of z encloses the optimum, and the optimal gradient. *)
Theorem stated_frank_wolfe z (terms : 'I_p -> R) : feasible P z ->
  (forall i, to_lower P z (g z) i (terms i) && to_upper P z (g z) i (terms i)) ->
  exists best, [/\ optimizer P best, f z - \sum_i terms i <= f best <= f z
                 & forall i, (g best i - g z i) ^+ 2 <= H i i * \sum_j terms j].
Proof.
move=> fz bound; have known : face_known P pred0 pred0 by left.
have [[best ob] all] := @dual_excess _ _ P pred0 pred0 z terms (ex_intro _ z fz) known bound.
have [_] := all _ ob; have := gap_curvature ob fz; rewrite quadC /gap => curved near.
have bent := hessian_semidefinite P (best - z).
exists best; split=> // [|i]; first by apply/andP; split; lra.
rewrite (gradient_from P z best) addE addrC addKr; apply: le_trans (hessian_entry P _ i) _.
by apply: ler_wpmul2l; [rewrite -quad_axis hessian_semidefinite | lra].
Qed.

Hypothesis positive : forall i, 0 < H i i.

Let s i := Num.sqrt (H i i).
Let s_gt0 i : 0 < s i. Proof. by rewrite sqrtr_gt0. Qed.
Let s_neq0 i : s i != 0. Proof. exact: lt0r_neq0. Qed.
Let s_sqr i : H i i = s i ^+ 2. Proof. by rewrite sqr_sqrtr // ltW. Qed.
Local Notation up := (rescaled s).
(* `field` tells entries apart that differ only in their implicit arguments, so they are named first. *)
Local Ltac cancel :=
  repeat match goal with |- context [fun_of_fin ?v ?i] => move: (fun_of_fin v i) => ? end;
  field; rewrite ?s_neq0 //.

Let upE x i : up x i = s i * x i. Proof. exact: ffunE. Qed.
Let upB x e : up x - up e = up (x - e).
Proof. by apply/ffunP => i; rewrite upE; entries; rewrite !upE mulrBr. Qed.
Let up_onto e : exists x, e = up x.
Proof. by exists [ffun i => e i / s i]; apply/ffunP => i; rewrite upE ffunE; cancel. Qed.

Let shrunk (A : 'I_p -> 'I_p -> R) i j := A i j / s i / s j.

Let times_shrunk A x i : times (shrunk A) (up x) i = times A x i / s i.
Proof. by rewrite !timesE mulr_suml; apply: eq_bigr => j _; rewrite upE /shrunk; cancel. Qed.

Let quad_shrunk x : quad (shrunk H) (up x) = quad H x.
Proof. by apply: eq_bigr => i _; rewrite times_shrunk upE; cancel. Qed.

Let symmetric i j : shrunk H i j = shrunk H j i.
Proof. by rewrite /shrunk hessian_symmetric mulrAC. Qed.

Let semidefinite e : 0 <= quad (shrunk H) e.
Proof. by have [x ->] := up_onto e; rewrite quad_shrunk hessian_semidefinite. Qed.

Let N := @Problem R p (shrunk H) [ffun i => linear_term P i / s i]
  (fun i => omap ( *%R (s i)) (lower P i)) (fun i => omap ( *%R (s i)) (upper P i)) symmetric semidefinite.

Let unit : unit_diagonal N.
Proof. by move=> i; rewrite /= /shrunk s_sqr; cancel. Qed.

Let related : scales P N s.
Proof. by move=> i; split=> //= [j|]; rewrite /shrunk ?ffunE; cancel. Qed.

Let same_objective x : objective N (up x) = f x.
Proof. by case: (normalized unit related). Qed.
Let same_feasible x : feasible N (up x) <-> feasible P x.
Proof. by case: (normalized unit related). Qed.
Let same_sweep order x : sweep N order (up x) = up (sweep P order x).
Proof. by case: (normalized unit related). Qed.
Let same_gap best x : gap N (up best) (up x) = gap P best x.
Proof. by rewrite /gap !same_objective. Qed.
Let same_decrease order x : decrease N order (up x) = decrease P order x.
Proof. by rewrite /decrease same_sweep !same_objective. Qed.

Let same_optimizer best : optimizer P best -> optimizer N (up best).
Proof.
case=> /same_feasible fb least; split=> // e; have [x ->] := up_onto e.
by move/same_feasible/least; rewrite !same_objective.
Qed.

Let scaled_gradient x i : gradient N (up x) i = g x i / s i.
Proof. by rewrite /gradient; entries; rewrite times_shrunk [linear_term N i]ffunE mulrBl. Qed.

Let scaled_triangle order i j : triangle N order i j = shrunk (triangle P order) i j.
Proof. by rewrite /shrunk /triangle; case: ifP; rewrite ?mul0r. Qed.

Let times_triangle order x i : times (triangle N order) (up x) i = times (triangle P order) x i / s i.
Proof. by rewrite -times_shrunk !timesE; apply: eq_bigr => j _; rewrite scaled_triangle. Qed.

Let scaled_width i r : width_le P i r -> width_le N i (s i * r).
Proof.
case=> l [u [low high wide]]; exists (s i * l), (s i * u).
by rewrite /= low high -mulrBr ler_pmul2l.
Qed.

Variable order : seq 'I_p.
Hypothesis ok : order \in orders p.
Local Notation T := (triangle P order).

Theorem stated_decrease_ge0 x : feasible P x -> 0 <= decrease P order x.
Proof. by move/same_feasible/(decrease_ge0 unit ok); rewrite same_decrease. Qed.

(* (1 + θ)Q + 2θ diag(w) − LᵀD⁻¹L/μ ⪰ 0, for w ≤ m/r. *)
Theorem stated_spectral_bound best (m w : 'I_p -> R) (theta mu : R) :
  optimizer P best -> margins P best m -> 0 <= theta < 1 -> 0 < mu ->
  (forall i, w i = 0 \/ [/\ 0 < w i, 0 < m i & width_le P i (m i / w i)]) ->
  (forall e, (\sum_i times T e i ^+ 2 / H i i) / mu <= (1 + theta) * quad H e + 2 * theta * weighted w e) ->
  forall x, feasible P x -> (1 - theta) / (1 - theta + mu) * gap P best x <= decrease P order x.
Proof.
move=> /same_optimizer ob small range mu0 weights definite x /same_feasible; rewrite -same_gap -same_decrease.
apply: (@spectral_bound _ _ N _ ob unit order (fun i => m i / s i) (fun i => w i / s i ^+ 2)) => // [i|i|e].
- have /andP[m0 most] := small i; rewrite scaled_gradient normrM normfV (gtr0_norm (s_gt0 i)).
  by rewrite ler_pmul2r ?invr_gt0 // most divr_ge0 // ltW.
- case: (weights i) => [->|[w0 m0 /scaled_width wide]]; [by left; rewrite mul0r | right].
  exists (s i * (m i / w i)); split=> //; first by rewrite mulr_gt0 // divr_gt0.
  by rewrite le_eqVlt; apply/predU1l; cancel; rewrite !lt0r_neq0.
have [v ->] := up_onto e; rewrite [quad _ _]quad_shrunk.
have -> : weighted (fun i => w i / s i ^+ 2) (up v) = weighted w v by apply: eq_bigr => i _; rewrite upE; cancel.
have -> : sqnorm (times (triangle N order) (up v)) = \sum_i times T v i ^+ 2 / H i i.
  by apply: eq_bigr => i _; rewrite times_triangle s_sqr; cancel.
by have := definite v; lra.
Qed.

Theorem stated_one_sweep best (inward m : 'I_p -> R) (widths : vector R p) : optimizer P best ->
  (forall i, (inward i = 1 \/ inward i = -1) /\ 0 < m i <= inward i * g best i) ->
  (forall j, width_le P j (widths j)) ->
  (forall i, times (fun i j => Num.max (T j i * - (inward i * inward j)) 0) widths i <= m i) ->
  forall x, feasible P x -> decrease P order x = gap P best x.
Proof.
move=> /same_optimizer ob corner wide outweighs x /same_feasible fx; rewrite -same_gap -same_decrease /decrease.
rewrite (@one_sweep_solves _ _ N (up best) order inward (fun i => m i / s i) (fun j => s j * widths j)) //.
- move=> i; have [sign /andP[m0 most]] := corner i; split=> //.
  by rewrite divr_gt0 //= scaled_gradient mulrA ler_pmul2r ?invr_gt0.
- by move=> i j; right; apply: scaled_width.
move=> i; rewrite ler_pdivl_mulr //; apply: le_trans (outweighs i); rewrite timesE mulr_suml.
apply: ler_sum => j _; rewrite scaled_triangle /shrunk.
have -> : T j i / s j / s i * - (inward i * inward j) = T j i * - (inward i * inward j) / (s j * s i) by cancel.
rewrite -[X in Num.max _ X](mul0r (s j * s i)^-1) -maxr_pmull ?invr_ge0 ?mulr_ge0 ?(ltW (s_gt0 _)) //.
by move: (Num.max _ _) => pull; rewrite le_eqVlt; apply/predU1l; cancel.
Qed.

(* Each partial derivative just after its own update, if the sweep from x ends at y. *)
Definition stated_slopes x y : vector R p :=
  [ffun i => g x i + H i i * (y - x) i + times T (y - x) i].

Let even_shares (v : 'I_p -> R) (total : R) :
  0 <= total -> (forall i, p%:R * v i <= total) -> \sum_i v i <= total.
Proof.
move=> total0 each; have [i _|none] := pickP (@predT 'I_p); last by rewrite big_pred0.
have p0 : 0 < p%:R :> R by rewrite ltr0n (leq_ltn_trans _ (ltn_ord i)).
rewrite -(ler_pmul2l p0) mulr_sumr; apply: le_trans (ler_sum _ (fun j _ => each j)) _.
by rewrite sumr_const card_ord mulr_natl.
Qed.

Theorem stated_enclose_sweep x guess (rho : 'I_p -> R) (error step : R) : feasible P x -> feasible P guess ->
  unexplained P guess (stated_slopes x guess) rho -> 0 <= error -> 0 <= step ->
  (forall i, p%:R * rho i ^+ 2 <= H i i * error ^+ 2) ->
  (forall i, p%:R * (H i i * (guess - x) i ^+ 2) <= step ^+ 2) ->
  decrease P order x <= f x - f guess + 2 * error * (error + p%:R * step).
Proof.
move=> /same_feasible fx /same_feasible fg residual error0 step0 small short.
rewrite -same_decrease -!same_objective (fall_to unit ok).
apply: (@enclose_sweep _ _ N order unit ok _ _ (fun i => rho i / s i) _ _ fx fg _ _ _).2.
- move=> i; have [rho0 down rise] := residual i.
  have -> : slopes N order (up x) (up guess) i = stated_slopes x guess i / s i.
    rewrite /slopes upB [stated_slopes _ _ _]ffunE 2!addE scaled_gradient times_triangle upE s_sqr.
    by move: (g x i) ((guess - x) i) (times _ _ i) => a b c; cancel.
  rewrite -mulNr !ler_pmul2r ?invr_gt0 // divr_ge0 ?(ltW (s_gt0 i)) // /on_lower /on_upper /= upE.
  by split=> // off; [apply: down | apply: rise]; apply: contra off => /eqP ->.
- split=> //; apply: even_shares (sqr_ge0 _) _ => i.
  by rewrite expr_div_n mulrA -s_sqr ler_pdivr_mulr // [X in _ <= X]mulrC.
apply: frobenius_bound; last first.
  by split=> //; apply: even_shares (sqr_ge0 _) _ => i; rewrite upB upE exprMn -s_sqr.
split; first exact: ler0n.
apply: even_shares (sqr_ge0 _) _ => i; rewrite [X in _ <= X]expr2 ler_wpmul2l ?ler0n //.
apply: even_shares (ler0n _ _) _ => j; rewrite ler_pimulr ?ler0n // -(expr1n R 2); apply: sqr_le.
by rewrite /transposed /triangle; case: ifP => _; [apply: (entry_le1 j i unit) | rewrite normr0 ler01].
Qed.

End Joints.
