(* A convex quadratic that is bounded below on a box has an optimizer there. The proof is an
   induction on faces, so it needs no completeness of the field. *)
From Verified Require Export quadratic.

Section Existence.
Variables (R : realFieldType) (p : nat) (P : problem R p).
Implicit Types (x z v d : vector R p) (F : {set 'I_p}) (t floor : R).
Local Notation H := (hessian P).
Local Notation f := (objective P).
Local Notation g := (gradient P).

(* The feasible points that agree with z outside F. *)
Definition in_face z F x := feasible P x /\ forall i, i \notin F -> x i = z i.

Let on_bound x i := on_lower P x i || on_upper P x i.

Lemma ray_ends x d : feasible P x ->
  (forall t, 0 <= t -> feasible P (x + scale t d)) \/
  exists t i, [/\ 0 <= t, forall s, 0 <= s <= t -> feasible P (x + scale s d), d i != 0
                & on_bound (x + scale t d) i].
Proof.
move=> fx; pose wall i := if 0 < d i then upper P i else if d i < 0 then lower P i else None.
pose time i := (odflt 0 (wall i) - x i) / d i.
have stays t : 0 <= t -> (forall i, wall i -> t <= time i) -> feasible P (x + scale t d).
  move=> t0 early i; move: (fx i) (early i); rewrite /inside /time /wall; entries.
  case: ltgtP => [up|down|<-]; last by rewrite mulr0 addr0.
  - move=> /andP[lo _] hi; apply/andP; split.
      by case: (lower P i) lo => // l; move: up t0; nra.
    by case: (upper P i) hi => //= u /(_ isT); rewrite ler_pdivl_mulr //; lra.
  - move=> /andP[_ hi] lo; apply/andP; split.
      by case: (lower P i) lo => //= l /(_ isT); rewrite ler_ndivl_mulr //; lra.
    by case: (upper P i) hi => // u; move: down t0; nra.
case: (pickP (fun i => isSome (wall i))) => [j hit|never]; last first.
  by left=> t t0; apply: stays => // i; rewrite never.
right; case: (@arg_minP _ _ _ j (fun i => isSome (wall i)) time hit) => i blocks first.
exists (time i), i; have [t0 moves lands] : [/\ 0 <= time i, d i != 0 & on_bound (x + scale (time i) d) i].
  move: blocks (fx i); rewrite /on_bound /on_lower /on_upper /inside; entries; rewrite /time /wall.
  case: ltgtP => // [up|down].
    case: (upper P i) => //= u _ /andP[_ hi]; rewrite divfK ?lt0r_neq0 // [x i + _]addrC subrK eqxx orbT.
    by rewrite ler_pdivl_mulr // mul0r subr_ge0.
  case: (lower P i) => //= l _ /andP[lo _]; rewrite divfK ?ltr0_neq0 // [x i + _]addrC subrK eqxx.
  by rewrite ler_ndivl_mulr // mul0r subr_le0.
by split=> // s /andP[s0 st]; apply: stays => // k /first; apply: le_trans.
Qed.

Lemma stationary_or_flat z F :
  (exists2 d, supported (mem F) d & forall i, i \in F -> g (z + d) i = 0) \/
  (exists d, [/\ supported (mem F) d, times H d = 0 & dot (g z) d < 0]).
Proof.
pose A i j := if (i \in F) && (j \in F) then H i j else 0.
have AE v : times A v = restrict (mem F) (times H (restrict (mem F) v)).
  apply/ffunP => i; rewrite restrictE !timesE /A /=; case: (i \in F); last by apply: big1 => j _; apply: mul0r.
  by apply: eq_bigr => j _; rewrite restrictE /=; case: (j \in F); lra.
have within := @restrict_supported R p (mem F).
have [[d solves]|[d null slope]] := solvable_or_null A (restrict (mem F) (- g z)).
  left; exists (restrict (mem F) d) => // i iF; move/ffunP/(_ i): solves.
  by rewrite gradient_shift AE !restrictE /= iF addE oppE; lra.
have flat : times H (restrict (mem F) d) = 0.
  by apply: null_direction; rewrite /quad dot_restrict -AE -dot_transposed null dot0l.
right; move: slope; rewrite dot_restrict dotNl oppr_eq0 neq_lt => /orP[down|up].
  by exists (restrict (mem F) d).
exists (- restrict (mem F) d); rewrite timesN flat oppr0 dotNr oppr_lt0; split=> // i out.
by rewrite oppE within ?oppr0.
Qed.

(* Either the face has a minimizer, or each of its points can be bettered on a facet. *)
Lemma minimizer_or_facet z F floor : (forall x, in_face z F x -> floor <= f x) ->
  (exists2 v, in_face z F v & forall x, in_face z F x -> f v <= f x) \/
  (forall x, in_face z F x -> exists v i, [/\ in_face z F v, f v <= f x, i \in F & on_bound v i]).
Proof.
move=> bounded.
have along x d t : in_face z F x -> supported (mem F) d -> feasible P (x + scale t d) -> in_face z F (x + scale t d).
  by move=> [_ same] within fy; split=> // i out; entries; rewrite within // same //; lra.
have moving d i : supported (mem F) d -> d i != 0 -> i \in F by move=> within; apply: contraR => /within ->.
have [[d within still]|[d [within flat down]]] := stationary_or_flat z F.
  have toward x : in_face z F x -> supported (mem F) (z + d - x).
    by move=> [_ same] i out; entries; rewrite within // same //; lra.
  have rise x t : in_face z F x -> f (x + scale t (z + d - x)) = f (z + d) + (1 - t) ^+ 2 * quad H (z + d - x) / 2.
    move=> /toward zero; have -> : x + scale t (z + d - x) = z + d + scale (t - 1) (z + d - x) by entrywise.
    rewrite objective_shift quadZ dotZr [dot _ _]big1 => [|i _]; first by lra.
    by have [/still|/zero] := boolP (i \in F) => ->; rewrite ?mul0r ?mulr0.
  have falls x t : in_face z F x -> 0 <= t -> t <= 1 -> f (x + scale t (z + d - x)) <= f x.
    move=> fx t0 t1; have -> : f x = f (x + scale 0 (z + d - x)) by congr f; entrywise.
    rewrite !rise //; have: (1 - t) ^+ 2 <= 1 by move: t0 t1; nra.
    by move/(ler_wpmul2r (hessian_semidefinite P (z + d - x))); lra.
  have arrives x : x + scale 1 (z + d - x) = z + d by entrywise.
  have [/forallP fd|/forallP infeasible] := boolP [forall i, inside P i ((z + d) i)].
    left; exists (z + d) => [|x fx]; last by rewrite -(arrives x) falls ?ler01.
    by split=> // i out; rewrite addE within ?addr0.
  right=> x fx; have [/(_ 1 ler01)|[t [i [t0 stays moves lands]]]] := ray_ends (z + d - x) fx.1.
    by rewrite arrives.
  have [t1|/ltW t1] := lerP t 1; last by case: infeasible; rewrite -(arrives x); apply: stays; rewrite ler01.
  exists (x + scale t (z + d - x)), i; split=> //; [|exact: falls|exact: moving (toward _ fx) moves].
  by apply: along (fx) (toward _ fx) (stays _ _); rewrite t0 /=.
right=> x fx; have fall t : f (x + scale t d) = f x + t * dot (g z) d.
  by rewrite objective_shift quadZ /quad flat dot0r dotZr (flat_slope z x flat); lra.
have [forever|[t [i [t0 stays moves lands]]]] := ray_ends d fx.1.
  have above := bounded _ fx; have far : 0 <= (floor - f x - 1) / dot (g z) d by rewrite ler_ndivl_mulr //; lra.
  have := bounded _ (along _ _ _ fx within (forever _ far)).
  by rewrite fall divfK ?ltr0_neq0 // => ?; exfalso; lra.
exists (x + scale t d), i; split=> //; [|by rewrite fall; move: t0 down; nra|exact: moving moves].
by apply: along (fx) within (stays _ _); rewrite t0 /=.
Qed.

Lemma face_minimizer z F floor : feasible P z -> (forall x, in_face z F x -> floor <= f x) ->
  exists2 v, in_face z F v & forall x, in_face z F x -> f v <= f x.
Proof.
have [n] := ubnP #|F|; elim: n z F => // n IH z F small fz bounded.
have [//|facets] := minimizer_or_facet bounded.
pose side (c : 'I_p * bool) := if c.2 then lower P c.1 else upper P c.1.
have /fin_all_exists[best least] c : exists v, in_face z F v /\
    forall x, in_face z F x -> c.1 \in F -> side c = Some (x c.1) -> f v <= f x.
  have [iF|_] := boolP (c.1 \in F); last by exists z.
  case: (side c) => [t|]; last by exists z.
  have [ins|outside] := boolP (inside P c.1 t); last by exists z; split=> // x [fx _] _ [at_t];
    rewrite at_t fx in outside.
  have sub x : in_face (moved z c.1 t) (F :\ c.1) x -> in_face z F x.
    move=> [fx same]; split=> // j out; rewrite same ?inE ?(negbTE out) ?andbF // movedE.
    by case: eqP out => // ->; rewrite iF.
  have fewer : (#|F :\ c.1| < n)%N by move: small; rewrite (cardsD1 c.1) iF.
  have [v /sub fv least] := IH _ _ fewer (moved_feasible fz ins) (fun x fx => bounded x (sub x fx)).
  exists v; split=> // x [fx same] _ [at_t]; apply: least; split=> // j; rewrite !inE movedE.
  by case: eqP => [->|_ /same].
have [? [i _]] := facets z (conj fz (fun _ _ => erefl)).
case: (@arg_minP _ _ _ (i, true) predT (f \o best) isT) => c _ lowest.
exists (best c) => [|x /facets[v [j [fv better jF lands]]]]; first exact: (least c).1.
apply: le_trans better; case/orP: lands => /eqP lands.
  exact: le_trans (lowest (j, true) isT) ((least (j, true)).2 v fv jF lands).
exact: le_trans (lowest (j, false) isT) ((least (j, false)).2 v fv jF lands).
Qed.

Theorem solvable z floor : feasible P z -> (forall x, feasible P x -> floor <= f x) ->
  exists best, optimizer P best.
Proof.
move=> fz bounded; have [v [fv _] least] := @face_minimizer z setT floor fz (fun x fx => bounded x fx.1).
by exists v; split=> // x fx; apply: least; split=> // i; rewrite inE.
Qed.

Theorem definite_solvable z : feasible P z -> (forall d, quad H d <= 0 -> d = 0) -> exists best, optimizer P best.
Proof.
move=> fz definite; have [[v solves]|[d null]] := solvable_or_null H (linear_term P); last first.
  by rewrite (definite d) ?dot0r ?eqxx // /quad -dot_transposed null dot0l.
apply: (@solvable z (f v)) => // x _; rewrite (objective_from P v x) /gradient solves subrr dot0l.
by have := hessian_semidefinite P (x - v); lra.
Qed.

End Existence.

(* With an ℓ₁ term, each orthant is a box on which that term is linear. *)
Section Orthants.
Variables (R : realFieldType) (p : nat) (P : problem R p) (K : option (kinks R p)).
Implicit Types (x z : vector R p) (up : {ffun 'I_p -> bool}).
Local Notation F := (l1_objective P K).

Let in_orthant up x := [forall i, if up i then 0 <= x i else x i <= 0].
Let orthant up := Problem (linear_term P - [ffun i => if up i then kink K i else - kink K i])
  (fun i => if up i then Some (Num.max (odflt 0 (lower P i)) 0) else lower P i)
  (fun i => if up i then upper P i else Some (Num.min (odflt 0 (upper P i)) 0))
  (hessian_symmetric P) (hessian_semidefinite P).

Let orthant_feasible up x : feasible (orthant up) x <-> feasible P x /\ in_orthant up x.
Proof.
have same i : inside (orthant up) i (x i) = inside P i (x i) && (if up i then 0 <= x i else x i <= 0).
  rewrite /inside /=; case: (up i).
    by rewrite le_maxl [RHS]andbAC; case: (lower P i) => //=; rewrite andbb.
  by rewrite le_minr -andbA; case: (upper P i) => //=; rewrite andbb.
split=> [fx|[fx /forallP signs] i]; last by rewrite same fx signs.
by split; [|apply/forallP] => i; move: (fx i); rewrite same => /andP[].
Qed.

Let orthant_objective up x : in_orthant up x -> objective (orthant up) x = F x.
Proof.
move=> /forallP signs; rewrite l1_objectiveE /objective /= dotDl dotNl opprD opprK addrA; congr (_ + _).
apply: eq_bigr => i _; rewrite ffunE.
by case: (up i) (signs i) => [/ger0_norm|/ler0_norm] ->; rewrite ?mulrN ?mulNr.
Qed.

Theorem l1_solvable z (floor : R) : feasible P z -> (forall x, feasible P x -> floor <= F x) ->
  exists best, l1_optimizer P K best.
Proof.
move=> fz bounded; pose hub : vector R p := [ffun i => if inside P i 0 then 0 else z i].
have feasible_hub : feasible P hub by move=> i; rewrite ffunE; case: ifP.
have shared up x : feasible P x -> in_orthant up x -> in_orthant up hub.
  move=> fx /forallP signs; apply/forallP => i; rewrite ffunE.
  have [_|out] := boolP (inside P i 0); first by rewrite lexx if_same.
  case: (up i) (signs i) => side; rewrite leNgt; apply: contra out => /ltW other.
    exact: inside_between (fz i) (fx i) other side.
  exact: inside_between (fx i) (fz i) side other.
have /fin_all_exists[best least] up : exists v, feasible P v /\
    forall x, feasible P x -> in_orthant up x -> F v <= F x.
  have [meets|empty] := boolP (in_orthant up hub); last first.
    by exists z; split=> // x fx /(shared _ _ fx); rewrite (negbTE empty).
  have [||v [/orthant_feasible[fv own] lowest]] := @solvable R p (orthant up) hub floor.
  - exact/orthant_feasible.
  - by move=> x /orthant_feasible[fx /orthant_objective ->]; apply: bounded.
  exists v; split=> // x fx signs; rewrite -(orthant_objective own) -(orthant_objective signs).
  exact/lowest/orthant_feasible.
case: (@arg_minP _ _ _ [ffun _ : 'I_p => true] predT (F \o best) isT) => up _ lowest.
exists (best up); split=> [|x fx]; first exact: (least up).1.
apply: le_trans (lowest [ffun i => 0 <= x i] isT) ((least _).2 x fx _).
by apply/forallP => i; rewrite ffunE; case: (lerP 0 (x i)) => // /ltW.
Qed.

End Orthants.
