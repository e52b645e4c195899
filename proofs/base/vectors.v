(* Sums, products and the Cauchy–Schwarz inequality. Norms appear as bounds on their squares,
   as they do in the checker, so the field needs no square roots. *)
From mathcomp Require Export all_ssreflect ssralg ssrnum ring.
From mathcomp Require Import matrix mxalgebra.
From Verified Require Export definitions.
From Verified Require Export linear_arithmetic.
Export Order.TTheory GRing.Theory Num.Theory.
#[export] Set Implicit Arguments.
#[export] Unset Strict Implicit.
#[export] Unset Printing Implicit Defensive.
#[export] Unset Lia Cache.
#[export] Unset Nra Cache.
#[global] Open Scope ring_scope.

Section Scalars.
Variable R : realFieldType.
Implicit Types a b c t : R.

Lemma sqr_norm a : `|a| ^+ 2 = a ^+ 2.
Proof. exact/real_normK/num_real. Qed.

Lemma abs_le a b : 0 <= b -> a ^+ 2 <= b ^+ 2 -> `|a| <= b.
Proof. by move=> b0; rewrite -sqr_norm ler_sqr ?nnegrE. Qed.

Lemma sqr_le a b : `|a| <= b -> a ^+ 2 <= b ^+ 2.
Proof. by move=> le; rewrite -sqr_norm ler_sqr ?nnegrE // (le_trans _ le). Qed.

Lemma sqr_le0 a : a ^+ 2 <= 0 -> a = 0.
Proof. by move=> le; apply/eqP; rewrite -sqrf_eq0 eq_le le sqr_ge0. Qed.

Lemma young a b c : 0 < c -> 2 * (a * b) <= c * a ^+ 2 + c^-1 * b ^+ 2.
Proof.
move=> c0; rewrite -subr_ge0.
have -> : c * a ^+ 2 + c^-1 * b ^+ 2 - 2 * (a * b) = (c * a - b) ^+ 2 / c by field; apply: lt0r_neq0.
by rewrite divr_ge0 ?sqr_ge0 ?ltW.
Qed.

Lemma discriminant a b c : 0 <= a -> (forall t, 0 <= a * t ^+ 2 + 2 * b * t + c) -> b ^+ 2 <= a * c.
Proof.
rewrite le0r => /orP[/eqP -> | a0] positive.
  have [->|b0] := eqVneq b 0; first by lra.
  have := positive (- (c + 1) / 2 / b); rewrite [2 * b * _]mulrCA -[2 * b / b]mulrA divff //; lra.
have := mulr_ge0 (ltW a0) (positive (- b / a)).
have -> : a * (a * (- b / a) ^+ 2 + 2 * b * (- b / a) + c) = a * c - b ^+ 2 by field; apply: lt0r_neq0.
lra.
Qed.

(* A parabola through 0 that is not negative just to its right has a slope that is not negative. *)
Lemma small_steps a b : 0 <= b -> (forall t, 0 < t -> t <= 1 -> 0 <= t * a + t ^+ 2 * b / 2) -> 0 <= a.
Proof.
move=> b0 least; rewrite leNgt; apply/negP => descends; have sum0 : 0 < b - a by lra.
have [t [t0 t1 small]] : exists t, [/\ 0 < t, t <= 1 & t * (b - a) = - a].
  exists (- a / (b - a)).
  by rewrite divr_gt0 ?oppr_gt0 // ler_pdivr_mulr // mulfVK ?lt0r_neq0 //; split=> //; lra.
have: 0 <= a + t * b / 2 by rewrite -(pmulr_rge0 _ t0); have := least t t0 t1; lra.
by move: small descends t0; nra.
Qed.

Lemma abs_convex a b t : 0 <= t -> t <= 1 -> `|a + t * (b - a)| <= `|a| + t * (`|b| - `|a|).
Proof.
move=> t0 t1; have -> : a + t * (b - a) = (1 - t) * a + t * b by lra.
by apply: le_trans (ler_norm_add _ _) _; rewrite !normrM (ger0_norm t0) ger0_norm ?subr_ge0 //; lra.
Qed.

Lemma weighted_cauchy_schwarz p (w u v : 'I_p -> R) : (forall i, 0 <= w i) ->
  (\sum_i w i * (u i * v i)) ^+ 2 <= (\sum_i w i * u i ^+ 2) * (\sum_i w i * v i ^+ 2).
Proof.
move=> w0; apply: discriminant => [|t]; first by apply: sumr_ge0 => i _; rewrite mulr_ge0 ?sqr_ge0.
rewrite mulr_sumr !mulr_suml -!big_split /=; apply: sumr_ge0 => i _.
have := mulr_ge0 (w0 i) (sqr_ge0 (u i * t + v i)); lra.
Qed.

Lemma term_le_sum p (F : 'I_p -> R) i : (forall j, 0 <= F j) -> F i <= \sum_j F j.
Proof. by move=> F0; rewrite (bigD1 i) //= ler_addl sumr_ge0. Qed.

Lemma sum_single p (F : 'I_p -> R) i : (forall j, j != i -> F j = 0) -> \sum_j F j = F i.
Proof. by move=> F0; rewrite (bigD1 i) //= big1 ?addr0. Qed.

End Scalars.

Section Vectors.
Variables (R : realFieldType) (p : nat).
Implicit Types (u v w : vector R p) (c r : R) (G : pred 'I_p).

Definition scale c v : vector R p := [ffun i => c * v i].
Definition axis i : vector R p := [ffun j => (j == i)%:R].
Definition restrict G v : vector R p := [ffun i => if G i then v i else 0].
Definition supported G v := forall i, ~~ G i -> v i = 0.
Definition sqnorm v := dot v v.
Definition weighted (w : 'I_p -> R) v := \sum_i w i * v i ^+ 2.       (* vᵀ diag(w) v *)
Definition norm_le (v : 'I_p -> R) r := 0 <= r /\ \sum_i v i ^+ 2 <= r ^+ 2.   (* ‖v‖ ≤ r *)

Lemma addE u v i : (u + v) i = u i + v i. Proof. exact: ffunE. Qed.
Lemma oppE v i : (- v) i = - v i. Proof. exact: ffunE. Qed.
Lemma zeroE i : (0 : vector R p) i = 0. Proof. exact: ffunE. Qed.
Lemma scaleE c v i : scale c v i = c * v i. Proof. exact: ffunE. Qed.
Lemma restrictE G v i : restrict G v i = if G i then v i else 0. Proof. exact: ffunE. Qed.
Lemma sqnormE v : sqnorm v = \sum_i v i ^+ 2. Proof. by []. Qed.

Lemma dotC u v : dot u v = dot v u.
Proof. by apply: eq_bigr => i _; rewrite mulrC. Qed.
Lemma dotDl u v w : dot (u + v) w = dot u w + dot v w.
Proof. by rewrite -big_split; apply: eq_bigr => i _; rewrite addE mulrDl. Qed.
Lemma dotNl u v : dot (- u) v = - dot u v.
Proof. by rewrite -sumrN; apply: eq_bigr => i _; rewrite oppE mulNr. Qed.
Lemma dotZl c u v : dot (scale c u) v = c * dot u v.
Proof. by rewrite mulr_sumr; apply: eq_bigr => i _; rewrite scaleE mulrA. Qed.
Lemma dot0l v : dot 0 v = 0.
Proof. by apply: big1 => i _; rewrite zeroE mul0r. Qed.
Lemma dotDr u v w : dot w (u + v) = dot w u + dot w v. Proof. by rewrite !(dotC w) dotDl. Qed.
Lemma dotNr u v : dot v (- u) = - dot v u. Proof. by rewrite !(dotC v) dotNl. Qed.
Lemma dotZr c u v : dot v (scale c u) = c * dot v u. Proof. by rewrite !(dotC v) dotZl. Qed.
Lemma dot0r v : dot v 0 = 0. Proof. by rewrite dotC dot0l. Qed.

Lemma dot_axis i v : dot (axis i) v = v i.
Proof. by rewrite /dot (@sum_single _ _ _ i) => [|j /negbTE ji]; rewrite ffunE ?eqxx ?ji ?mul1r ?mul0r. Qed.

Lemma sqnorm_ge0 v : 0 <= sqnorm v.
Proof. by apply: sumr_ge0 => i _; apply: sqr_ge0. Qed.

Lemma sqnorm_le0 v : sqnorm v <= 0 -> v = 0.
Proof.
move=> none; apply/ffunP => i; rewrite zeroE; apply/sqr_le0/le_trans/none.
by apply: (@term_le_sum _ _ (fun j => v j ^+ 2)) => j; apply: sqr_ge0.
Qed.

Lemma dot_restrict G u v : dot (restrict G u) v = dot u (restrict G v).
Proof. by apply: eq_bigr => i _; rewrite !restrictE; case: ifP => _; lra. Qed.

Lemma restrict_id G v : supported G v -> restrict G v = v.
Proof. by move=> within; apply/ffunP => i; rewrite restrictE; case: ifPn => // /within. Qed.

Lemma restrict_supported G v : supported G (restrict G v).
Proof. by move=> i /negbTE out; rewrite restrictE out. Qed.

Lemma weighted_le (w w' : 'I_p -> R) v : (forall i, w i <= w' i) -> weighted w v <= weighted w' v.
Proof. by move=> le; apply: ler_sum => i _; rewrite ler_wpmul2r ?sqr_ge0. Qed.

Lemma weighted_const c v : weighted (fun=> c) v = c * sqnorm v.
Proof. by rewrite mulr_sumr. Qed.

Lemma weighted_add (w w' : 'I_p -> R) v : weighted (fun i => w i + w' i) v = weighted w v + weighted w' v.
Proof. by rewrite -big_split; apply: eq_bigr => i _; rewrite mulrDl. Qed.

Lemma weighted_scale c (w : 'I_p -> R) v : weighted (fun i => c * w i) v = c * weighted w v.
Proof. by rewrite mulr_sumr; apply: eq_bigr => i _; rewrite -mulrA. Qed.

Lemma cauchy_schwarz (u v : 'I_p -> R) : (\sum_i u i * v i) ^+ 2 <= (\sum_i u i ^+ 2) * (\sum_i v i ^+ 2).
Proof.
have := @weighted_cauchy_schwarz R p (fun=> 1) u v (fun=> ler01).
by rewrite -!mulr_sumr !mul1r.
Qed.

Lemma norm_product (u v : 'I_p -> R) r r' : norm_le u r -> norm_le v r' -> `|\sum_i u i * v i| <= r * r'.
Proof.
move=> [r0 ur] [r'0 vr]; apply: abs_le; first exact: mulr_ge0.
apply: le_trans (cauchy_schwarz u v) _; rewrite exprMn.
by apply: ler_pmul => //; apply: sumr_ge0 => i _; apply: sqr_ge0.
Qed.

Lemma norm_entry (v : 'I_p -> R) r i : norm_le v r -> `|v i| <= r.
Proof.
move=> [r0 vr]; apply: abs_le => //; apply: le_trans vr.
by apply: (@term_le_sum _ _ (fun j => v j ^+ 2)) => j; apply: sqr_ge0.
Qed.

Lemma norm_add u v r r' : norm_le u r -> norm_le v r' -> norm_le (u + v) (r + r').
Proof.
move=> ur vr; have := le_trans (ler_norm _) (norm_product ur vr); case: ur vr => [r0 ur] [r'0 vr] cross.
split; first exact: addr_ge0.
by move: ur vr cross; rewrite -!sqnormE -/(dot u v) /sqnorm dotDl !dotDr (dotC v u); lra.
Qed.

Lemma norm_mono (u v : 'I_p -> R) r : (forall i, `|u i| <= `|v i|) -> norm_le v r -> norm_le u r.
Proof.
move=> le [r0 vr]; split=> //; apply: le_trans vr; apply: ler_sum => i _.
by rewrite -(sqr_norm (v i)); apply: sqr_le.
Qed.

Lemma sum_le_norm G v r (root : R) : supported G v -> norm_le v r -> 0 <= root -> #|G|%:R <= root ^+ 2 ->
  \sum_i `|v i| <= r * root.
Proof.
move=> within short root0 count; rewrite (eq_bigr (fun i => `|v i| * (G i)%:R)) => [|i _]; last first.
  by case: (boolP (G i)) => [_|/within ->]; rewrite ?mulr1 // normr0 mul0r.
apply: le_trans (ler_norm _) (norm_product _ _); first by apply: norm_mono short => i; rewrite normr_id.
split=> //; apply: le_trans count; rewrite -sumr_const [X in _ <= X]big_mkcond; apply: ler_sum => i _.
by rewrite unfold_in; case: (G i) => /=; lra.
Qed.

Lemma sqnorm_le_sum v : sqnorm v <= (\sum_i `|v i|) ^+ 2.
Proof.
rewrite expr2 mulr_suml; apply: ler_sum => i _.
by rewrite -expr2 -sqr_norm expr2 ler_wpmul2l //; apply: (@term_le_sum _ _ (fun j => `|v j|)).
Qed.

End Vectors.
Arguments axis {R p}.

Lemma has_root (R : rcfType) (a : R) : 0 <= a -> exists2 r, 0 <= r & a = r ^+ 2.
Proof. by exists (Num.sqrt a); rewrite ?sqrtr_ge0 ?sqr_sqrtr. Qed.

(* These match syntactically, so that a product Av stays whole. *)
Ltac entries := repeat match goal with
  | |- context [fun_of_fin (GRing.add ?u ?v) ?i] => rewrite [fun_of_fin (GRing.add u v) i]addE
  | |- context [fun_of_fin (GRing.opp ?v) ?i] => rewrite [fun_of_fin (GRing.opp v) i]oppE
  | |- context [fun_of_fin (GRing.zero _) ?i] => rewrite zeroE
  | |- context [fun_of_fin (scale ?c ?v) ?i] => rewrite (scaleE c v i)
  | |- context [fun_of_fin (restrict ?G ?v) ?i] => rewrite (restrictE G v i)
  end.
Ltac entrywise := apply/ffunP => ?; entries; lra.

Section Products.
Variables (R : realFieldType) (m p : nat).
Implicit Types (A : 'I_m -> 'I_p -> R) (u v : vector R p).

Definition transposed A j i := A i j.

Lemma timesE A v i : times A v i = \sum_j A i j * v j. Proof. exact: ffunE. Qed.
Lemma times_row A v i : times A v i = dot (finfun (A i)) v.
Proof. by rewrite timesE; apply: eq_bigr => j _; rewrite ffunE. Qed.
Lemma timesD A u v : times A (u + v) = times A u + times A v.
Proof. by apply/ffunP => i; rewrite addE !times_row dotDr. Qed.
Lemma timesN A v : times A (- v) = - times A v.
Proof. by apply/ffunP => i; rewrite oppE !times_row dotNr. Qed.
Lemma timesZ A c v : times A (scale c v) = scale c (times A v).
Proof. by apply/ffunP => i; rewrite scaleE !times_row dotZr. Qed.
Lemma times0 A : times A 0 = 0.
Proof. by apply/ffunP => i; rewrite zeroE times_row dot0r. Qed.
Lemma times_axis A i j : times A (axis j) i = A i j.
Proof. by rewrite times_row dotC dot_axis ffunE. Qed.

End Products.

Section Transposes.
Variables (R : realFieldType) (m p : nat).
Implicit Types (A : 'I_m -> 'I_p -> R) (v : vector R p).

Lemma dot_transposed A (u : vector R m) v : dot (times (transposed A) u) v = dot u (times A v).
Proof.
rewrite /dot; under eq_bigr do rewrite timesE mulr_suml.
rewrite exchange_big; apply: eq_bigr => i _; rewrite timesE mulr_sumr.
by apply: eq_bigr => j _; rewrite /transposed; lra.
Qed.

Lemma times_bounded A (v : vector R p) i r r' :
  norm_le (A i) r -> norm_le v r' -> `|times A v i| <= r * r'.
Proof. by rewrite timesE; apply: norm_product. Qed.

Definition frobenius_le A (r : R) := 0 <= r /\ \sum_i \sum_j A i j ^+ 2 <= r ^+ 2.

Lemma times_frobenius A v : sqnorm (times A v) <= (\sum_i \sum_j A i j ^+ 2) * sqnorm v.
Proof. by rewrite mulr_suml; apply: ler_sum => i _; rewrite -expr2 timesE; apply: cauchy_schwarz. Qed.

Lemma frobenius_bound A v r r' : frobenius_le A r -> norm_le v r' -> norm_le (times A v) (r * r').
Proof.
move=> [r0 Ar] [r'0 vr]; split; first exact: mulr_ge0.
apply: le_trans (times_frobenius A v) _; rewrite exprMn; apply: ler_pmul; rewrite ?sqnorm_ge0 //.
by do 2 apply: sumr_ge0 => ? _; apply: sqr_ge0.
Qed.

(* Fredholm's alternative. *)
Lemma solvable_or_null A (b : vector R m) :
  (exists x, times A x = b) \/ (exists2 d, times (transposed A) d = 0 & dot b d != 0).
Proof.
pose M := \matrix_(j, i) A i j; pose target := \row_i b i.
have [/submxP[x solves]|] := boolP (target <= M)%MS.
  left; exists [ffun j => x ord0 j]; apply/ffunP => i; move/rowP/(_ i): solves.
  by rewrite timesE !mxE => ->; apply: eq_bigr => j _; rewrite ffunE mxE mulrC.
rewrite submxE => /rV0Pn[k moved]; right; exists [ffun i => cokermx M i k].
  apply/ffunP => j; move/matrixP/(_ j k): (mulmx_coker M); rewrite timesE zeroE mxE [RHS]mxE => null.
  by rewrite -[RHS]null; apply: eq_bigr => i _; rewrite ffunE [M j i]mxE.
by move: moved; rewrite mxE /dot; under eq_bigr do rewrite mxE; under [in X in _ -> X]eq_bigr do rewrite ffunE.
Qed.

End Transposes.

Ltac expand := repeat match goal with
  | |- context [times ?A (GRing.add ?u ?v)] => rewrite (timesD A u v)
  | |- context [times ?A (GRing.opp ?v)] => rewrite (timesN A v)
  | |- context [times ?A (scale ?c ?v)] => rewrite (timesZ A c v)
  | |- context [dot (GRing.add ?u ?v) ?w] => rewrite (dotDl u v w)
  | |- context [dot (GRing.opp ?u) ?w] => rewrite (dotNl u w)
  | |- context [dot (scale ?c ?u) ?w] => rewrite (dotZl c u w)
  | |- context [dot ?w (GRing.add ?u ?v)] => rewrite (dotDr u v w)
  | |- context [dot ?w (GRing.opp ?u)] => rewrite (dotNr u w)
  | |- context [dot ?w (scale ?c ?u)] => rewrite (dotZr c u w)
  end.

(* Turns an inequality between combinations of sums into one between their terms. *)
Ltac one_sum := rewrite -?sumrN ?(mulr_sumr, mulr_suml) -?sumrN -?big_split /=.
Ltac termwise i := rewrite /sqnorm /weighted /dot; one_sum; apply: ler_sum => i _; entries.
