(* Optimizers that are not unique: one of them can be chosen to suit y on all groups at once. *)
From Verified Require Export form.

Section Groups.
Variables (R : realFieldType) (p : nat) (P : problem R p).
Implicit Types (best v y d : vector R p) (G : {set 'I_p}).
Local Notation H := (hessian P).
Local Notation g := (gradient P).

(* ‖e_G‖² ≤ K·e_GᵀH_GG e_G. *)
Definition controlled G (K : R) (e : vector R p) := sqnorm (restrict (mem G) e) <= K * quad H (restrict (mem G) e).

(* Moving `best` within G gives an optimizer whose distance from y is controlled there. *)
Definition group_constant best G (K : R) := forall y, feasible P y ->
  exists v, [/\ optimizer P v, forall i, i \notin G -> v i = best i & controlled G K (y - v)].

(* Each y has an optimizer v such that e = y − v is `chosen`, and diag(diagonal) − Σ η·H_GG is at most 0 at e. *)
Definition absorbs (chosen : vector R p -> Prop) terms (diagonal : 'I_p -> R) := forall y, feasible P y ->
  exists v, [/\ optimizer P v, chosen (y - v) & weighted diagonal (y - v) <= group_sum P terms (y - v)].

(* The same with an ℓ₁ term. No group is proved there, since two duplicates can have opposite signs. *)
Definition l1_absorbs L (chosen : vector R p -> Prop) terms (diagonal : 'I_p -> R) := forall y, feasible P y ->
  exists v, [/\ l1_optimizer P L v, chosen (y - v) & weighted diagonal (y - v) <= group_sum P terms (y - v)].

Lemma l1_no_groups L best : l1_optimizer P L best -> l1_absorbs L (fun=> True) [::] (fun=> 0).
Proof. by move=> ob y _; exists best; rewrite weighted_const mul0r /group_sum big_nil. Qed.

Lemma no_groups best : optimizer P best -> absorbs (fun=> True) [::] (fun=> 0).
Proof. exact: (@l1_no_groups None). Qed.

Theorem duplicate_group best G : unit_diagonal P -> optimizer P best ->
  {in G &, forall i j, H i =1 H j /\ linear_term P i = linear_term P j} -> group_constant best G 1.
Proof.
move=> unit ob alike y fy.
have ones i j : i \in G -> j \in G -> H i j = 1 by move=> iG jG; rewrite (alike i j iG jG).1 unit.
(* Turn the signs so that y has the larger sum, then lower its entries above best by one share t. *)
have [sign [sign2 larger]] : exists sign : R, sign ^+ 2 = 1 /\ 0 <= \sum_(i in G) sign * (y i - best i).
  have [?|?] := lerP 0 (\sum_(i in G) (y i - best i)); [exists 1 | exists (-1)]; rewrite -mulr_sumr; split; lra.
pose above i := Num.max (sign * (y i - best i)) 0.
have above0 i : 0 <= above i by rewrite le_maxr lexx orbT.
have [t [t0 t1 share]] : exists t, [/\ 0 <= t, t <= 1 & t * (\sum_(i in G) above i) =
  \sum_(i in G) sign * (y i - best i)].
  have most : \sum_(i in G) sign * (y i - best i) <= \sum_(i in G) above i by apply: ler_sum => i _;
    rewrite le_maxr lexx.
  have [none|some] := lerP (\sum_(i in G) above i) 0; first by exists 1; split; lra.
  exists ((\sum_(i in G) sign * (y i - best i)) / \sum_(i in G) above i).
  by rewrite ler_pdivr_mulr // divfK ?lt0r_neq0 // mul1r divr_ge0 // ltW.
pose v : vector R p := [ffun i => if i \in G then y i - sign * (t * above i) else best i].
have balanced (u : vector R p) : {in G &, forall i j, u i = u j} -> dot u (v - best) = 0.
  move=> level; have [none|[k kG]] := set_0Vmem G.
    by apply: big1 => i _; entries; rewrite [v i]ffunE none inE; lra.
  transitivity (u k * (sign * (\sum_(i in G) sign * (y i - best i) - t * (\sum_(i in G) above i)))).
    rewrite [t * _]mulr_sumr -sumrB !mulr_sumr big_mkcond; apply: eq_bigr => i _; entries; rewrite [v i]ffunE.
    case: ifP => iG; last by lra.
    by rewrite (level i k) // [in RHS](mulrBr sign) (mulrA sign sign) -expr2 sign2; lra.
  by rewrite share; lra.
have null : times H (v - best) = 0.
  apply/ffunP => k; rewrite zeroE times_row balanced // => i j iG jG.
  by rewrite !ffunE !(hessian_symmetric P k) (alike i j iG jG).1.
exists v; split=> [|i /negbTE out|]; [split | by rewrite ffunE out|].
- move=> i; rewrite ffunE /above; case: ifP => _; last exact: ob.1.
  case: lerP => _; first by rewrite !mulr0 subr0.
  rewrite mulrCA (mulrA sign) -expr2 sign2 mul1r -mulrN opprB.
  exact: inside_convex (fy i) (ob.1 i) t0 t1.
- move=> x /ob.2; rewrite (objective_from P best v) /quad null dot0r balanced => [|i j iG jG]; first by lra.
  rewrite /gradient; entries; rewrite !timesE (alike i j iG jG).2; congr (_ - _).
  by apply: eq_bigr => k _; rewrite (alike i j iG jG).1.
have eE i : restrict (mem G) (y - v) i = if i \in G then sign * (t * above i) else 0.
  by entries; rewrite [v i]ffunE /=; case: (i \in G) => //; lra.
rewrite /controlled mul1r; apply: ler_sum => i _; rewrite timesE mulr_sumr.
apply: le_trans (term_le_sum i _) => [|j]; first by rewrite unit mul1r.
rewrite !eE; case: ifP => iG; last by lra.
case: ifP => jG; last by lra.
by rewrite ones // mul1r mulrACA -expr2 sign2 mul1r !mulr_ge0.
Qed.

(* Disjoint groups with multipliers η give the terms η·H_GG and the diagonal η/K. *)
Theorem group_terms best (I : finType) (G : I -> {set 'I_p}) (K eta : I -> R) : optimizer P best ->
  (forall a b i, i \in G a -> i \in G b -> a = b) ->
  (forall a, [/\ group_constant best (G a) (K a), 0 < K a & 0 <= eta a]) ->
  absorbs (fun e => forall a, controlled (G a) (K a) e)
    [seq (eta a, G a) | a <- enum I] (fun i => \sum_(a | i \in G a) eta a / K a).
Proof.
move=> ob disjoint proved y fy.
have /fin_all_exists[own suits] a := let: And3 constant _ _ := proved a in constant y fy.
pose v := best + \sum_a (own a - best).
have vE i : v i = best i + \sum_a (own a i - best i).
  by rewrite addE sum_ffunE; congr (_ + _); apply: eq_bigr => a _; entries.
have inner a i : i \in G a -> v i = own a i.
  move=> iG; rewrite vE (bigD1 a) //= big1 => [|b other]; first by lra.
  have [_ -> //] := suits b; first by rewrite subrr.
  by apply: contra other => /disjoint/(_ iG) ->.
have some i : exists2 w, optimizer P w & v i = w i.
  case: (pickP (fun a => i \in G a)) => [a /inner|none]; first by exists (own a); case: (suits a).
  by exists best; rewrite // vE big1 ?addr0 // => a _; have [_ -> //] := suits a; rewrite ?subrr ?none.
have same : g v = g best.
  rewrite gradient_shift (big_morph _ (timesD H) (times0 H)) big1 ?addr0 // => a _.
  have [oa _ _] := suits a; apply: (addrI (g best)).
  by rewrite -gradient_from addr0 (optimizers_share_gradient ob oa).
have control a : controlled (G a) (K a) (y - v).
  have [_ _] := suits a; rewrite /controlled.
  suff -> : restrict (mem (G a)) (y - v) = restrict (mem (G a)) (y - own a) by [].
  by apply/ffunP => i; entries; case: ifP => // /inner ->.
exists v; split=> //.
  apply/optimizerP; split=> i; have [w ow ->] := some i; first exact: ow.1.
  by rewrite same -(optimizers_share_gradient ob ow); apply: optimizer_settled.
rewrite /weighted /group_sum big_map big_enum /=; under eq_bigr do rewrite big_mkcond mulr_suml.
rewrite exchange_big; apply: ler_sum => a _ /=; have [_ K0 eta0] := proved a.
move: (control a); rewrite /controlled -ler_pdivr_mull // => /(ler_wpmul2l eta0); apply: le_trans.
by termwise i; rewrite /=; case: (i \in G a); lra.
Qed.

End Groups.
