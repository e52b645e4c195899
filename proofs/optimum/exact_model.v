(* The exact model, enclosed from one feasible dual point z. Here H is the unscaled Q. *)
From Verified Require Export quadratic.

Section Model.
Variables (R : realFieldType) (p : nat) (P : problem R p) (signs : vector R p) (costs : 'I_p -> R).
Implicit Types (z alpha v : vector R p).
Local Notation H := (hessian P).
Local Notation f := (objective P).
Local Notation g := (gradient P).

(* The dual's optimizer under yᵀα = 0. For a model without a free intercept take y = 0. *)
Definition balanced v := feasible P v /\ dot signs v = 0.
Definition exact_dual alpha := balanced alpha /\ forall v, balanced v -> f alpha <= f v.

Lemma dual_slope alpha z (offset : R) : exact_dual alpha -> balanced z ->
  let slope := dot (g z + scale offset signs) (z - alpha) in
  quad H (z - alpha) <= slope /\ f z - f alpha = slope - quad H (z - alpha) / 2.
Proof.
move=> [[fa even] least] [fz level] /=; rewrite dotDl dotZl (dotDr z _ signs) dotNr even level.
have: 0 <= dot (g alpha) (z - alpha).
  apply: no_descent => t /ltW t0 t1; apply: least; split; last by expand; rewrite even level; lra.
  by move=> i; entries; apply: inside_convex.
rewrite (objective_from P alpha z) (gradient_from P alpha z) (dotDl (g alpha)) (dotC (times _ _)) /quad.
by split; lra.
Qed.

Let plus (t : R) := Num.max t 0.

(* ‖w(z) − w*‖² and f(z) − f* are at most the gap, for any guess `offset` at the intercept. *)
Theorem hinge_gap alpha z offset : (forall i, lower P i = Some 0 /\ upper P i = Some (costs i)) ->
  exact_dual alpha -> balanced z ->
  let surplus := g z + scale offset signs in
  let G := \sum_i (z i * plus (surplus i) + plus (- surplus i) * (costs i - z i)) in
  quad H (z - alpha) <= G /\ f z - f alpha <= G.
Proof.
move=> box exact bz surplus G; have [] := dual_slope offset exact bz; rewrite -/surplus => near ->.
suff: dot surplus (z - alpha) <= G by have := hessian_semidefinite P (z - alpha); split; lra.
apply: ler_sum => i _; move: (surplus i) (exact.1.1 i) => s; rewrite /inside /plus; have [-> ->] := box i.
entries; case/andP => a0 aC; have [down|up] := lerP s 0.
  by rewrite max_l ?oppr_ge0 //; move: aC down; nra.
by rewrite max_r; [move: a0 up; nra | lra].
Qed.

(* The squared hinge's Q includes 1/(2C) on its diagonal, which the surplus and the distance leave out.
   An example of cost 0 is held at 0, and has 0⁻¹ = 0. *)
Theorem squared_hinge_gap alpha z offset :
  (forall i, lower P i = Some 0 /\ (0 < costs i \/ costs i = 0 /\ upper P i = Some 0)) ->
  exact_dual alpha -> balanced z ->
  let ridge i := (costs i)^-1 / 2 in let surplus i := (g z + scale offset signs) i - ridge i * z i in
  let G := \sum_i (z i * plus (surplus i) + (z i - plus (- surplus i) * costs i * 2) ^+ 2 * (ridge i / 2)) in
  weighted ridge (z - alpha) <= quad H (z - alpha) ->
  quad H (z - alpha) - weighted ridge (z - alpha) <= G /\ f z - f alpha <= G.
Proof.
move=> box exact bz ridge surplus G kernel; have [near ->] := dual_slope offset exact bz.
have ridge0 : 0 <= weighted ridge (z - alpha).
  apply: sumr_ge0 => i _; apply: mulr_ge0 (sqr_ge0 _); apply: divr_ge0 (ler0n _ _); rewrite invr_ge0.
  by case: (box i) => _ [/ltW|[->]].
suff: dot (g z + scale offset signs) (z - alpha) <= G + weighted ridge (z - alpha) / 2 by split; lra.
rewrite /weighted mulr_suml -big_split; apply: ler_sum => i _ /=.
have -> : (g z + scale offset signs) i = surplus i + ridge i * z i by rewrite subrK.
move: (surplus i) (exact.1.1 i) (bz.1 i) => s; rewrite /inside /plus /ridge; entries.
case: (box i) => -> [C0|[-> ->]]; last by move=> /le_anti <- /le_anti <-; rewrite invr0; lra.
move=> /andP[a0 _] _; have r0 : 0 <= (costs i)^-1 by rewrite invr_ge0 ltW.
have [down|up] := lerP s 0; last first.
  by rewrite max_r; [have := mulr_ge0 r0 (sqr_ge0 (alpha i)); have := mulr_ge0 a0 (ltW up) | ]; lra.
rewrite max_l ?oppr_ge0 // -subr_ge0; apply: le_trans (mulr_ge0 r0 (sqr_ge0 (alpha i / 2 + s * costs i))) _.
by rewrite le_eqVlt; apply/predU1l; field; apply: lt0r_neq0.
Qed.

(* A score moves by at most √(gap·K(v, v)), if the kernel bordered by the point v is semidefinite. *)
Theorem around (square distance G score radius : R) :
  0 <= square -> (forall t, 0 <= square * t ^+ 2 + 2 * score * t + distance) ->
  distance <= G -> 0 <= radius -> square * G <= radius ^+ 2 -> `|score| <= radius.
Proof.
move=> square0 /(discriminant square0) small /(ler_wpmul2l square0) near radius0 large.
by apply: abs_le => //; lra.
Qed.

(* b is an optimal intercept, and the intercept `kinks i` puts example i on its margin.
   Turning the signs of y, b and the kinks gives the lower end. *)
Theorem intercept_range alpha (kinks ceilings : 'I_p -> R) (b beta : R) :
  (forall i, lower P i = Some 0 /\ upper P i = Some (costs i)) -> (forall i, signs i = 1 \/ signs i = -1) ->
  balanced alpha -> settled P alpha [ffun i => signs i * (b - kinks i)] -> (forall i, kinks i <= ceilings i) ->
  \sum_(i | signs i == 1) costs i < \sum_(i | ceilings i <= beta) costs i -> b <= beta.
Proof.
move=> box sign [fa even] rest under; apply: contraTT; rewrite -ltNge -leNgt => over.
rewrite -[X in _ <= X]subr0 -[X in _ - X]even big_mkcond [X in X - _]big_mkcond -sumrB; apply: ler_sum => i _ /=.
have [lo hi] := box i; have ins := fa i; move: (ins) (rest i 0) (rest i (costs i)) (under i).
rewrite /inside lo hi ffunE !lexx andbT /= => /andP[a0 aC]; rewrite (le_trans a0 aC) => /(_ isT) + /(_ isT) + ?.
have minus : (-1 == 1 :> R) = false by apply: lt_eqF; lra.
case: (sign i) => ->; rewrite ?eqxx ?minus; case: ifP => [early|_]; try lra.
  by rewrite pmulr_rge0; lra.
by move=> _; rewrite nmulr_rge0; lra.
Qed.

End Model.
