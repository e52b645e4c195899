(* A dual optimizer gives an exact model of the same value. Its intercepts are the multipliers of the equalities. *)
From Verified Require Export svm.

Section StrongDuality.
Variables (R : realFieldType) (V : space R) (n m : nat) (S : svm V n m) (alpha : 'I_n -> R).
Implicit Types (w : V) (b : 'I_m -> R) (z : 'I_n -> R).
Local Notation l := (loss_of S).
Local Notation y := (sign S).
Local Notation C := (cost S).
Hypothesis best : dual_optimizer S alpha.

(* The slope of −D in zₖ. *)
Let slope k := surplus S (weights S alpha) (fun=> 0) k + ridge l (C k) * alpha k.

Let dual_from z : dual_point S z -> dual S alpha - dual S z = \sum_k slope k * (z k - alpha k) +
  (square (weights S z - weights S alpha) + \sum_k ridge l (C k) * (z k - alpha k) ^+ 2) / 2.
Proof.
move=> point; pose h := surplus S (weights S alpha) (fun=> 0).
have -> : \sum_k slope k * (z k - alpha k) = \sum_k z k * h k - \sum_k alpha k * h k +
    (\sum_k ridge l (C k) * z k ^+ 2 / 2 - \sum_k ridge l (C k) * alpha k ^+ 2 / 2) -
    (\sum_k ridge l (C k) * (z k - alpha k) ^+ 2) / 2.
  by rewrite mulr_suml -!sumrB -big_split -sumrB; apply: eq_bigr => k _ /=; rewrite /slope -/h; lra.
by rewrite (paired_surplus _ _ point) (paired_surplus _ _ best.1) squareB /dual /square; lra.
Qed.

Let no_ascent z : dual_point S z -> 0 <= \sum_k slope k * (z k - alpha k).
Proof.
move=> point; pose bend := \sum_k ridge l (C k) * (z k - alpha k) ^+ 2.
have bend0 : 0 <= bend by apply: sumr_ge0 => k _; rewrite mulr_ge0 ?sqr_ge0 ?ridge_ge0 ?cost_ge0.
apply: small_steps (addr_ge0 (square_ge0 (weights S z - weights S alpha)) bend0) _ => t /ltW t0 t1.
pose between k := alpha k + t * (z k - alpha k).
have mixed : dual_point S between.
  split=> [k|g]; first exact: box_convex (best.1.1 k) (point.1 k) t0 t1.
  rewrite (eq_bigr (fun k => y k * alpha k + t * (y k * z k - y k * alpha k))) => [|k _]; last by rewrite /between; lra.
  by rewrite big_split -mulr_sumr sumrB /= point.2 best.1.2; lra.
have moved u : inner (weights S between - weights S alpha) u = t * inner (weights S z - weights S alpha) u.
  by rewrite !innerDl !innerNl !inner_weights -!sumrB mulr_sumr; apply: eq_bigr => k _; rewrite /between; lra.
have := best.2 _ mixed; rewrite -subr_ge0 dual_from // {1}/square moved innerC moved -/(square _).
have -> : \sum_k slope k * (between k - alpha k) = t * \sum_k slope k * (z k - alpha k).
  by rewrite mulr_sumr; apply: eq_bigr => k _; rewrite /between; lra.
have -> : \sum_k ridge l (C k) * (between k - alpha k) ^+ 2 = t ^+ 2 * bend.
  by rewrite mulr_sumr; apply: eq_bigr => k _; rewrite /between; lra.
by lra.
Qed.

(* Whether yₖzₖ can move in the direction d = ±1, and the intercept at which its slope vanishes. *)
Let can k (d : R) := if 0 < d * y k then capped l (C k) ==> (alpha k < C k) else 0 < alpha k.
Let neutral k := - (y k * slope k).

Let can_reach k d t : d = 1 \/ d = -1 -> in_box l (C k) t -> 0 < d * y k * (t - alpha k) -> can k d.
Proof.
move=> unit [t0 tC]; rewrite /can; case: (ltrP 0 (d * y k)) => [up|].
  by rewrite pmulr_rgt0 // => ?; apply/implyP => /tC; lra.
by case: unit => ->; case: (sign_unit S k) => ->; lra.
Qed.

Let can_step k d : d = 1 \/ d = -1 -> can k d ->
  exists2 room : R, 0 < room & forall e, 0 <= e -> e <= room -> in_box l (C k) (alpha k + e * (d * y k)).
Proof.
move=> unit; have [a0 aC] := best.1.1 k; rewrite /can /in_box.
have [->|->] : d * y k = 1 \/ d * y k = -1.
- by case: unit => ->; case: (sign_unit S k) => ->; [left | right | right | left]; lra.
- rewrite ltr01; case: (capped _ _) => /= free; [exists (C k - alpha k) | exists 1]; try lra;
  by move=> e ? ?; split=> // *; lra.
rewrite ltr0N1 => free; exists (alpha k) => // e ? ?.
by split=> [|/aC]; lra.
Qed.

Let sum_at (Q : pred 'I_n) (F : 'I_n -> R) i : \sum_(k | Q k) (k == i)%:R * F k = (Q i)%:R * F i.
Proof.
rewrite big_mkcond (@sum_single _ _ _ i) => [|k /negbTE ->]; last by rewrite mul0r if_same.
by rewrite eqxx; case: (Q i); rewrite ?mul0r.
Qed.

Let sign_square k : y k * y k = 1.
Proof. by case: (sign_unit S k) => ->; lra. Qed.

(* Two rows of a group can trade. *)
Let ordered i j : group_of S i = group_of S j -> can i 1 -> can j (-1) -> neutral i <= neutral j.
Proof.
have [-> //|other same] := eqVneq i j.
move=> /(can_step (or_introl erefl))[a a0 rises] /(can_step (or_intror erefl))[c c0 falls].
have [e [e0 ea ec]] : exists e, [/\ 0 < e, e <= a & e <= c].
  by exists (Num.min a c); rewrite lt_minr !le_minl !lexx a0 c0 orbT.
pose z k := alpha k + e * ((k == i)%:R * y k - (k == j)%:R * y k).
have shift (Q : pred 'I_n) (F : 'I_n -> R) :
    \sum_(k | Q k) F k * (z k - alpha k) = e * ((Q i)%:R * (y i * F i) - (Q j)%:R * (y j * F j)).
  rewrite -!(sum_at Q (fun k => y k * F k)) -sumrB mulr_sumr; apply: eq_bigr => k _; rewrite /z; lra.
have /no_ascent : dual_point S z.
  split=> [k|g].
    rewrite /z; have [->|_] := eqVneq k i; first by rewrite (negbTE other) mul0r subr0; apply: rises (ltW e0) ea.
    rewrite mul0r sub0r -mulNr; have [->|_] := eqVneq k j; first exact: falls (ltW e0) ec.
    by rewrite oppr0 mul0r mulr0 addr0; apply: best.1.1.
  have := shift (fun k => group_of S k == Some g) y; under eq_bigr do rewrite mulrBr.
  by rewrite sumrB best.1.2 same !sign_square; lra.
by rewrite shift pmulr_rge0 // /neutral /=; lra.
Qed.

Let separated (A B : pred 'I_n) (F : 'I_n -> R) : (forall i j, A i -> B j -> F i <= F j) ->
  exists c, forall k, (A k -> F k <= c) /\ (B k -> c <= F k).
Proof.
move=> apart; case: (pickP A) => [i /(arg_maxP F)[top topA most]|noA].
  by exists (F top) => k; split=> [/most|/(apart _ _ topA)].
case: (pickP B) => [j /(arg_minP F)[low _ least]|noB]; last by exists 0 => k; rewrite noA noB.
by exists (F low) => k; rewrite noA; split=> // /least.
Qed.

Let multipliers : exists b, forall k t, in_box l (C k) t -> 0 <= (slope k + y k * offset S b k) * (t - alpha k).
Proof.
have /fin_all_exists[b fits] g : exists c, forall k,
    ((group_of S k == Some g) && can k 1 -> neutral k <= c) /\
    ((group_of S k == Some g) && can k (-1) -> c <= neutral k).
  by apply: separated => i j /andP[/eqP one rises] /andP[/eqP other]; apply: ordered; rewrite ?other.
exists b => k t box; rewrite /offset; case member: (group_of S k) => [g|].
  have [] := fits g k; rewrite member eqxx /= => rises falls.
  have -> : (slope k + y k * b g) * (t - alpha k) = (b g - neutral k) * (y k * (t - alpha k)).
    by rewrite /neutral; case: (sign_unit S k) => ->; lra.
  case: (ltgtP (y k * (t - alpha k)) 0) => [down|up|->]; last by rewrite mulr0.
    by rewrite nmulr_lge0 // subr_le0; apply/falls/(can_reach (or_intror erefl) box); lra.
  by rewrite pmulr_lge0 // subr_ge0; apply/rises/(can_reach (or_introl erefl) box); lra.
have /no_ascent : dual_point S (fun j => if j == k then t else alpha j).
  split=> [j|g]; first by case: eqP => [->|_] //; apply: best.1.1.
  by rewrite -(best.1.2 g); apply: eq_bigr => j; have [->|//] := eqVneq j k; rewrite member.
by rewrite (@sum_single _ _ _ k) => [|j /negbTE ->]; rewrite ?eqxx; lra.
Qed.

Theorem strong_duality : exists b, exact_model S (weights S alpha) b /\ primal S (weights S alpha) b = dual S alpha.
Proof.
have [b rest] := multipliers; exists b.
suff tight : primal S (weights S alpha) b = dual S alpha.
  by split=> //; apply: (no_gap best.1 _).1; rewrite tight.
have := primal_minus_dual (weights S alpha) b best.1; have := term_sum_ge0 (weights S alpha) b best.1.
suff: term_sum S (weights S alpha) b alpha <= 0 by rewrite subrr /square inner0l; lra.
rewrite -oppr_ge0 -sumrN; apply: sumr_ge0 => k _; rewrite oppr_ge0.
apply: settled_term (cost_ge0 S k) (best.1.1 k) _ => t /rest; congr (0 <= _ * _).
by rewrite /slope /surplus /offset; case: (group_of S k) => [g|]; lra.
Qed.

(* So it fits every exact model: the weights agree, and each row's term vanishes. *)
Theorem complementary w b : exact_model S w b ->
  (forall u, inner (weights S alpha) u = inner w u) /\ forall k, gap_term l (C k) (surplus S w b k) (alpha k) <= 0.
Proof.
move=> least; have [c [other tight]] := strong_duality; split=> [u|k]; first exact: exact_weights_unique other least.
apply: le_trans (_ : term_sum S w b alpha <= 0).
  apply: (@term_le_sum _ _ (fun j => gap_term l (C j) (surplus S w b j) (alpha j))) => j.
  exact: gap_term_ge0 (cost_ge0 S j) (best.1.1 j).
have := primal_minus_dual w b best.1; have := square_ge0 (weights S alpha - w).
by have := least (weights S alpha) c; rewrite tight; lra.
Qed.

End StrongDuality.
