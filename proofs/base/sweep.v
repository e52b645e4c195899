(* The facts about one sweep, from its definition as a sequence of clipped updates. *)
From Verified Require Export quadratic.

Section Orders.
Variable p : nat.
Implicit Type order : seq 'I_p.

Lemma order_uniq order : order \in orders p -> uniq order.
Proof. by rewrite mem_permutations => /perm_uniq ->; apply: enum_uniq. Qed.

Lemma order_mem order i : order \in orders p -> i \in order.
Proof. by rewrite mem_permutations => /perm_mem ->; apply: mem_enum. Qed.

Lemma order_index order i j : order \in orders p -> (index i order == index j order) = (i == j).
Proof.
move=> ok; apply/eqP/eqP => [same|-> //].
by rewrite -(nth_index i (order_mem i ok)) same nth_index // order_mem.
Qed.

End Orders.

Section Sweep.
Variables (R : realFieldType) (p : nat) (P : problem R p).
Implicit Types (x y v best : vector R p) (order : seq 'I_p).
Local Notation H := (hessian P).
Local Notation f := (objective P).
Local Notation g := (gradient P).
Local Notation T := (triangle P).

Lemma clip_projects i s t : inside P i t ->
  inside P i (clip P i s) /\ 0 <= (clip P i s - s) * (t - clip P i s).
Proof.
rewrite /inside /clip; case: (lower P i) => [l|]; case: (upper P i) => [u|] /andP[] /=.
- case: (lerP l s); [case: (lerP u s) | case: (lerP u l)] => a b c d;
  by split; [apply/andP; split; lra | move: a b c d; nra].
- by case: (lerP l s) => a b _; rewrite andbT; split; move: a b; nra.
- by case: (lerP u s) => a _ b; split; move: a b; nra.
- by split=> //; lra.
Qed.

(* A move from c that leads away from the soft threshold of s does not lower ½(· − s)² + width·|·|. *)
Lemma soft_threshold_settles (width s c t : R) : 0 <= width ->
  0 <= (c - soft_threshold width s) * (t - c) -> 0 <= (c - s) * (t - c) + width * (`|t| - `|c|).
Proof.
move=> w0; have := ler_wpmul2l w0 (ler_norm t); have := ler_wpmul2l w0 (ler_norm (- t)).
rewrite normrN /soft_threshold => minus plus.
case: (ltgtP c 0) => [c0|c0|c0]; rewrite ?(ltr0_norm c0) ?(gtr0_norm c0) ?c0 ?normr0.
all: case: (ltrP width s) => high; [|case: (ltrP s (- width)) => low]; try lra.
all: case: (lerP c t) => side; move: minus plus w0 c0 high side; try move: low; nra.
Qed.

Section Kinked.
Variable K : option (kinks R p).

Lemma shrinkE i t : shrink P K i t = soft_threshold (kink K i / H i i) t.
Proof.
rewrite /shrink /kink; case: (K) => //.
by rewrite mul0r /soft_threshold oppr0 addr0; case: ltgtP.
Qed.

Lemma l1_update_moved x i : l1_update P K x i = moved x i (clip P i (shrink P K i (x i - g x i / H i i))).
Proof. by apply/ffunP => j; rewrite movedE ffunE. Qed.

Lemma l1_update_feasible x i : feasible P x -> feasible P (l1_update P K x i).
Proof. by move=> fx; rewrite l1_update_moved; apply: moved_feasible (fx) (clip_projects _ (fx i)).1. Qed.

Lemma l1_sweep_feasible order x : feasible P x -> feasible P (l1_sweep P K order x).
Proof. by elim: order x => //= i order IH x fx; apply/IH/l1_update_feasible. Qed.

Lemma l1_update_settles x i t : 0 < H i i -> inside P i t ->
  0 <= move_cost K i (l1_update P K x i i) (g (l1_update P K x i) i) t.
Proof.
move=> pos /(clip_projects (shrink P K i (x i - g x i / H i i)))[_].
rewrite l1_update_moved movedE eqxx gradient_shift timesZ [(g x + _) i]addE scaleE times_axis.
move: (clip _ _ _) => c; rewrite shrinkE => /(soft_threshold_settles (divr_ge0 (kink_ge0 K i) (ltW pos))).
move/(mulr_ge0 (ltW pos)); congr (0 <= _); rewrite /move_cost; move: `|t| `|c| (g x i) => a b slope.
by field; apply: lt0r_neq0.
Qed.

(* The soft threshold and the clip give the exact minimizer along their coordinate. *)
Theorem l1_update_minimizes x i t : 0 < H i i -> inside P i t ->
  l1_objective P K (l1_update P K x i) <= l1_objective P K (moved x i t).
Proof.
move=> pos /(l1_update_settles x pos); set y := l1_update P K x i => rest.
have -> : moved x i t = moved y i t by apply/ffunP => j; rewrite !movedE ffunE; case: eqP.
rewrite (l1_objective_from P K y (moved y i t)) (@sum_single _ _ _ i) => [|j /negbTE other].
  by rewrite movedE eqxx; have := hessian_semidefinite P (moved y i t - y); lra.
by rewrite movedE other /move_cost; lra.
Qed.

Lemma l1_sweep_outside order x i : i \notin order -> l1_sweep P K order x i = x i.
Proof.
elim: order x => //= j order IH x; rewrite inE negb_or => /andP[/negbTE other /IH ->].
by rewrite ffunE other.
Qed.

Lemma l1_sweep_partway order x k j : uniq order ->
  l1_sweep P K (take k order) x j = if (index j order < k)%N then l1_sweep P K order x j else x j.
Proof.
elim: order x k => [|i order IH] x [|k] //= /andP[fresh distinct]; rewrite IH //.
case: (eqVneq i j) => [<-|other]; first by rewrite l1_sweep_outside // if_same.
by rewrite ltnS ffunE eq_sym (negbTE other).
Qed.

End Kinked.

(* An ℓ₁ term with λ = 0 is the same as none. *)
Theorem zero_kinks (k : kinks R p) : (forall i, lambda k i = 0) ->
  l1_objective P (Some k) =1 f /\ forall order, l1_sweep P (Some k) order =1 sweep P order.
Proof.
move=> zero; split=> [x|]; first by rewrite /= big1 ?addr0 // => i _; rewrite zero mul0r.
suff same x i : l1_update P (Some k) x i = l1_update P None x i.
  by elim=> // i order IH x; rewrite -[LHS]/(l1_sweep P (Some k) order (l1_update P (Some k) x i)) IH same.
by rewrite !l1_update_moved !shrinkE /= zero.
Qed.

Lemma update_moved x i : update P x i = moved x i (clip P i (x i - g x i / H i i)).
Proof. exact: (l1_update_moved None). Qed.

Lemma update_feasible x i : feasible P x -> feasible P (update P x i).
Proof. exact: (@l1_update_feasible None). Qed.

Lemma sweep_feasible order x : feasible P x -> feasible P (sweep P order x).
Proof. exact: (@l1_sweep_feasible None). Qed.

Lemma update_settles x i t : 0 < H i i -> inside P i t ->
  0 <= g (update P x i) i * (t - update P x i i).
Proof. by move=> pos /(l1_update_settles None x pos); rewrite smooth_cost. Qed.

(* The clipped Newton step is the exact minimizer along its coordinate. *)
Theorem update_minimizes x i t : 0 < H i i -> inside P i t -> f (update P x i) <= f (moved x i t).
Proof. exact: (@l1_update_minimizes None). Qed.

Lemma sweep_outside order x i : i \notin order -> sweep P order x i = x i.
Proof. exact: (@l1_sweep_outside None). Qed.

Lemma sweep_inside order x i t : inside P i t -> i \in order -> inside P i (sweep P order x i).
Proof.
move=> ins; elim: order x => //= j order IH x; rewrite inE.
have [/IH //|later] := boolP (i \in order); rewrite orbF => /eqP <-.
by rewrite sweep_outside // ffunE eqxx (clip_projects _ ins).1.
Qed.

Lemma sweep_partway order x k j : uniq order ->
  sweep P (take k order) x j = if (index j order < k)%N then sweep P order x j else x j.
Proof. exact: (@l1_sweep_partway None). Qed.

(* h = g(x) + (I + T)(y − x), for the true end y or a guess at it. *)
Definition slopes order x y := g x + (y - x) + times (T order) (y - x).

Hypothesis unit : unit_diagonal P.
Variable order : seq 'I_p.
Hypothesis ok : order \in orders p.

Lemma hessian_splits v : times H v = v + times (T order) v + times (transposed (T order)) v.
Proof.
apply/ffunP => i; rewrite !addE -[v i]dot_axis !timesE -!big_split; apply: eq_bigr => j _ /=.
rewrite ffunE /transposed /triangle (hessian_symmetric P j i) -(order_index j i ok).
case: ltngtP => [_|_|/eqP] /=; [lra | lra | rewrite order_index // => /eqP ->; rewrite unit; lra].
Qed.

Lemma quad_splits v : quad H v = sqnorm v + 2 * dot v (times (T order) v).
Proof. by rewrite /quad hessian_splits; expand; rewrite (dotC v (times (transposed _) v)) dot_transposed /sqnorm;
  lra. Qed.

Lemma fall_to x y : f x - f y = sqnorm (y - x) / 2 - dot (slopes order x y) (y - x).
Proof.
rewrite (objective_from P x y) quad_splits /slopes /sqnorm; move: (y - x) => s.
by expand; rewrite (dotC (times _ s)); lra.
Qed.

Lemma gradient_at_end x y : g y = slopes order x y + times (transposed (T order)) (y - x).
Proof. by rewrite (gradient_from P x y) hessian_splits /slopes !addrA. Qed.

Lemma slopes_from x guess y : slopes order x y = slopes order x guess + (y - guess) + times (T order) (y - guess).
Proof. by rewrite /slopes; expand; entrywise. Qed.

Section KinkedFacts.
Variable K : option (kinks R p).

(* Each update is optimal. *)
Theorem l1_sweep_settles x : l1_settled P K (l1_sweep P K order x) (slopes order x (l1_sweep P K order x)).
Proof.
move=> i t; have pos : 0 < H i i by rewrite unit ltr01.
move/(l1_update_settles K (l1_sweep P K (take (index i order) order) x) pos).
rewrite /l1_sweep -foldl_rcons -[X in rcons _ X](nth_index i (order_mem i ok)).
rewrite -take_nth ?index_mem ?order_mem // -!/(l1_sweep _ _ _ _) l1_sweep_partway ?order_uniq // ltnSn.
congr (0 <= move_cost _ _ _ _ _); rewrite (gradient_from P x) /slopes -addrA [LHS]addE [RHS]addE; congr (_ + _).
rewrite addE -[(_ - x) i]dot_axis !timesE -big_split; apply: eq_bigr => j _ /=; entries.
rewrite l1_sweep_partway ?order_uniq // ffunE /triangle ltnS -(order_index j i ok).
case: ltngtP => [_|_|/eqP] /=; [lra | lra | rewrite order_index // => /eqP ->; rewrite unit; lra].
Qed.

(* ℓ = ψ(x) − ψ(y) − hᵀ(y − x). *)
Definition linear_gain x y := penalty K x - penalty K y - dot (slopes order x y) (y - x).

Lemma linear_gainE x y : linear_gain x y = \sum_i move_cost K i (y i) (slopes order x y i) (x i).
Proof. by rewrite move_costs /linear_gain -(opprB y x) dotNr; lra. Qed.

Lemma l1_fall_to x y : l1_objective P K x - l1_objective P K y = sqnorm (y - x) / 2 + linear_gain x y.
Proof. by rewrite !l1_objectiveE /linear_gain; have := fall_to x y; lra. Qed.

Variable x : vector R p.
Hypothesis fx : feasible P x.
Let y := l1_sweep P K order x.
Let s := y - x.
Let h := slopes order x y.

(* Fact 1. *)
Theorem l1_sweep_decrease : l1_decrease P K order x = sqnorm s / 2 + linear_gain x y /\ 0 <= linear_gain x y.
Proof.
split; first exact: l1_fall_to.
by rewrite linear_gainE; apply: sumr_ge0 => i _; apply: l1_sweep_settles.
Qed.

Lemma l1_decrease_step : sqnorm s / 2 <= l1_decrease P K order x.
Proof. by have [->] := l1_sweep_decrease; rewrite ler_addl. Qed.

Lemma l1_decrease_ge0 : 0 <= l1_decrease P K order x.
Proof. by have := l1_decrease_step; have := sqnorm_ge0 s; lra. Qed.

(* Fact 2. *)
Theorem l1_gap_after_sweep best : feasible P best ->
  l1_gap P K best y <= dot s (times (T order) (y - best)) - quad H (y - best) / 2.
Proof.
move=> fb; have := l1_settled_dot (l1_sweep_settles x) fb; rewrite -/y -/h.
rewrite /l1_gap !l1_objectiveE (objective_from P y best) (gradient_at_end x y) -/h -/s.
by rewrite dotDl dot_transposed -(opprB y best) quadN timesN !dotNr; lra.
Qed.

(* Fact 1, improved where the slopes are known to lie deep. *)
Lemma depths_pay (k : 'I_p -> R) sigma : 0 < sigma -> norm_le s sigma ->
  (forall i, k i = 0 \/ 0 < k i /\ depth P K i (y i) (h i) (k i)) ->
  weighted (fun i => k i / sigma) s <= linear_gain x y.
Proof.
move=> sigma0 short deep; rewrite linear_gainE; apply: ler_sum => i _.
case: (deep i) => [->|[k0 /(_ _ (fx i))]]; first by rewrite !mul0r l1_sweep_settles.
apply: le_trans; have -> : `|x i - y i| = `|s i| by rewrite distrC /s; entries.
rewrite -sqr_norm expr2 mulrA ler_wpmul2r // mulrAC ler_pdivr_mulr // ler_pmul2l //.
exact: norm_entry short.
Qed.

End KinkedFacts.

(* Each update is optimal. *)
Theorem sweep_settles x : settled P (sweep P order x) (slopes order x (sweep P order x)).
Proof. exact/smooth_settled/(l1_sweep_settles None). Qed.

(* No other point meets the conditions of all the updates. *)
Lemma sweep_unique x y : feasible P x -> feasible P y -> settled P y (slopes order x y) -> sweep P order x = y.
Proof.
move=> /(sweep_feasible order) fs fy /settled_dot/(_ fs); have := settled_dot (sweep_settles x) fy.
move: (sweep P order x) => s; rewrite (slopes_from x y s) -(opprB s y) dotNr => one other.
apply/eqP; rewrite -subr_eq0; apply/eqP/sqnorm_le0; have := hessian_semidefinite P (s - y).
by move: (s - y) (slopes _ _ _) one other => d h; rewrite quad_splits /sqnorm !dotDl (dotC (times _ _)); lra.
Qed.

Section Facts.
Variable x : vector R p.
Hypothesis fx : feasible P x.
Let y := sweep P order x.
Let s := y - x.
Let h := slopes order x y.

Lemma step_descends i : h i * s i <= 0.
Proof. by have := sweep_settles x (fx i); rewrite /s /h /y; entries; lra. Qed.

(* Fact 1. *)
Theorem sweep_decrease : decrease P order x = sqnorm s / 2 - dot h s /\ sqnorm s / 2 <= decrease P order x.
Proof.
split; last exact: (l1_decrease_step None).
by rewrite [LHS](l1_sweep_decrease None fx).1 /linear_gain !no_penalty subrr sub0r.
Qed.

Lemma decrease_ge0 : 0 <= decrease P order x.
Proof. exact: (l1_decrease_ge0 None). Qed.

(* Fact 2. *)
Theorem gap_after_sweep best : feasible P best ->
  g y = h + times (transposed (T order)) s /\
  gap P best y <= dot s (times (T order) (y - best)) - quad H (y - best) / 2.
Proof. by move=> fb; split; [apply: gradient_at_end | apply: (l1_gap_after_sweep None)]. Qed.

(* Fact 1, improved where the slopes are known to be large. *)
Lemma slopes_pay (k : 'I_p -> R) sigma : 0 < sigma -> norm_le s sigma ->
  (forall i, 0 <= k i <= `|h i|) -> weighted (fun i => k i / sigma) s <= - dot h s.
Proof.
move=> sigma0 short large; apply: le_trans (depths_pay (K := None) fx sigma0 short _) _ => [i|].
  case/andP: (large i); rewrite le0r => /orP[/eqP|k0 kh]; [by left | right; split=> //].
  exact: smooth_depth (sweep_settles x) kh.
by rewrite /linear_gain !no_penalty subrr sub0r.
Qed.

End Facts.
End Sweep.
