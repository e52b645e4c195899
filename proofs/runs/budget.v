(* How many sweeps the rates allow. *)
From Verified Require Export spectral expectation.

Section Kinked.
Variables (R : realFieldType) (p : nat) (P : problem R p) (K : option (kinks R p)) (best : vector R p).
Hypotheses (unit : unit_diagonal P) (ob : l1_optimizer P K best).
Implicit Types (x : vector R p) (low goal rate : R) (high : option R) (run : seq (seq 'I_p)).
Local Notation Δ := (l1_gap P K best).

(* A run is a list of orders, one for each sweep. *)
Definition l1_after run x := foldl (fun y order => l1_sweep P K order y) x run.

Section Allowed.
(* The orders that the rates cover: one, or all. *)
Variable allowed : pred (seq 'I_p).
Hypothesis valid : {subset allowed <= orders p}.

Definition l1_level_rate low high rate := forall order x, allowed order -> feasible P x ->
  l1_in_level P K best low high (l1_sweep P K order x) -> rate * Δ x <= l1_decrease P K order x.

(* After n or more sweeps, a gap of at most `start` is at most `goal`. *)
Definition l1_enough n (start goal : R) := forall run x, all allowed run -> (n <= size run)%N ->
  feasible P x -> Δ x <= start -> Δ (l1_after run x) <= goal.

Lemma l1_after_feasible run x : feasible P x -> feasible P (l1_after run x).
Proof. by elim: run x => //= order run IH x fx; apply/IH/l1_sweep_feasible. Qed.

Lemma l1_gap_falls order x : order \in orders p -> feasible P x -> Δ (l1_sweep P K order x) <= Δ x.
Proof. by move=> ok /(l1_decrease_ge0 unit ok K); rewrite /l1_decrease /l1_gap; lra. Qed.

Theorem l1_gap_never_rises run x : all allowed run -> feasible P x -> Δ (l1_after run x) <= Δ x.
Proof.
elim: run x => //= order run IH x /andP[/valid ok rest] fx.
exact: le_trans (IH _ rest (l1_sweep_feasible K _ fx)) (l1_gap_falls ok fx).
Qed.

Lemma l1_enough_twice m n (a b c : R) : l1_enough m a b -> l1_enough n b c -> l1_enough (m + n) a c.
Proof.
move=> first second run x; rewrite -[in all _ _](cat_take_drop m run) all_cat => /andP[early late] long fx below.
have fits : (m <= size run)%N by apply: leq_trans long; apply: leq_addr.
rewrite -(cat_take_drop m run) /l1_after foldl_cat; apply: second => //; first by rewrite size_drop leq_subRL.
  exact: l1_after_feasible.
by apply: first; rewrite ?size_takel.
Qed.

Lemma l1_enough_already (a b : R) : a <= b -> l1_enough 0 a b.
Proof. by move=> le run x ok _ fx below; have := l1_gap_never_rises ok fx; lra. Qed.

Theorem l1_sweeps_to_shrink low high rate n (start goal : R) : l1_level_rate low high rate -> 0 <= rate <= 1 ->
  low <= goal -> (if high is Some U then start <= U else true) -> (1 - rate) ^+ n * start <= goal ->
  l1_enough n start goal.
Proof.
move=> proved /andP[rate0 rate1] floor; elim: n start => [|n IH] start capped.
  by rewrite expr0 mul1r; apply: l1_enough_already.
rewrite exprSr -mulrA => shrunk [//|order run] x /andP[ok rest] long fx below /=.
have fy := l1_sweep_feasible K order fx; have falls := l1_gap_falls (valid ok) fx.
have [done|above] := lerP (Δ (l1_sweep P K order x)) goal; first exact: le_trans (l1_gap_never_rises rest fy) done.
have start0 : 0 <= start by have := l1_gap_ge0 ob fx; lra.
apply: (IH ((1 - rate) * start)) => //.
  by case: (high) capped => // U; have := mulr_ge0 rate0 start0; lra.
have /(proved _ _ ok fx) : l1_in_level P K best low high (l1_sweep P K order x).
  by apply/andP; split; [lra | case: (high) capped => // U; lra].
have /ler_wpmul2l/(_ _ _ below) : 0 <= 1 - rate by lra.
by rewrite /l1_decrease /l1_gap; lra.
Qed.

(* Levels 0, ..., count − 1 between the cuts, of which the last has no upper limit. *)
Theorem l1_sweeps_between count (cut rate : nat -> R) (n : nat -> nat) (start goal : R) :
  let high k := if (k.+1 < count)%N then Some (cut k.+1) else None in
  let top k := if high k is Some U then Num.min U start else start in
  (0 < count)%N -> cut 0%N <= goal ->
  (forall k, (k < count)%N -> Num.max (cut k) goal < top k ->
     [/\ l1_level_rate (cut k) (high k) (rate k), 0 <= rate k <= 1
       & (1 - rate k) ^+ n k * top k <= Num.max (cut k) goal]) ->
  l1_enough (\sum_(k < count | Num.max (cut k) goal < top k) n k) start goal.
Proof.
move=> high top some reaches levels; rewrite big_mkcond /=.
have step k : (k < count)%N ->
    l1_enough (if Num.max (cut k) goal < top k then n k else 0%N) (top k) (Num.max (cut k) goal).
  move=> kc; case: ifPn => [/(levels _ kc)[proved range]|]; last by rewrite -leNgt; apply: l1_enough_already.
  apply: l1_sweeps_to_shrink proved range _ _; first by rewrite le_maxr lexx.
  by rewrite /top; case: (high k) => // U; rewrite le_minl lexx.
suff ladder k : (k < count)%N ->
    l1_enough (\sum_(j < k.+1) if (Num.max (cut j) goal < top j)%R then n j else 0%N) (top k) goal.
  by have := ladder count.-1; rewrite [top count.-1]/top /high prednK // ltnn; apply.
elim: k => [|k IH] kc.
  by rewrite big_ord_recl big_ord0 addn0 -[X in l1_enough _ _ X](max_r reaches); apply: step.
rewrite big_ord_recr /= addnC => run x ok long fx below.
have [done|far] := lerP (Δ x) goal; first exact: le_trans (l1_gap_never_rises ok fx) done.
have within : top k.+1 <= start by rewrite /top; case: (high _) => // U; rewrite le_minl lexx orbT.
apply: (l1_enough_twice (b := Num.max (top k) goal)) ok long fx below => run' y ok long fy below.
  have := step _ kc _ _ ok long fy below; have := l1_gap_never_rises ok fy.
  by rewrite {1}/top /high kc !le_maxr le_minr => falls /orP[->|->]; rewrite ?orbT //=; apply/orP; left; lra.
move: below; rewrite le_maxr => /orP[]; first exact: IH (ltnW kc) _ _ ok long fy.
exact: le_trans (l1_gap_never_rises ok fy).
Qed.

End Allowed.

(* The expected number of shuffled sweeps, among the first n, that start above the goal. *)
Fixpoint l1_expected_sweeps goal n x : R :=
  if n is m.+1 then
    if Δ x <= goal then 0 else 1 + expectation (fun order => l1_expected_sweeps goal m (l1_sweep P K order x))
  else 0.

(* A potential that lies below its tangents, with a slope of at least 1/E[dec], bounds that number. *)
Theorem l1_shuffled_sweeps (potential slope : R -> R) (start goal : R) :
  (forall a, 0 <= a <= start -> 0 <= potential a) ->
  (forall a b, goal < a <= start -> 0 <= b <= a -> potential b <= potential a - slope a * (a - b)) ->
  (forall x, feasible P x -> goal < Δ x <= start ->
     1 <= slope (Δ x) * expectation (fun order => l1_decrease P K order x)) ->
  forall n x, feasible P x -> Δ x <= start -> l1_expected_sweeps goal n x <= potential (Δ x).
Proof.
move=> positive concave steep; elim=> [|n IH] x fx below /=; first by rewrite positive // l1_gap_ge0.
case: ifPn => [_|]; first by rewrite positive // l1_gap_ge0.
rewrite -ltNge => above; have range : goal < Δ x <= start by rewrite above.
have: expectation (fun order => l1_expected_sweeps goal n (l1_sweep P K order x)) <=
      expectation (fun order => potential (Δ x) + - slope (Δ x) * l1_decrease P K order x).
  apply: expectation_le => order ok; have fy := l1_sweep_feasible K order fx; have falls := l1_gap_falls ok fx.
  apply: le_trans (IH _ fy (le_trans falls below)) _; apply: le_trans (concave _ _ range _) _.
    by rewrite falls l1_gap_ge0.
  by rewrite /l1_decrease {3 4}/l1_gap; lra.
by rewrite expectationD expectation_const expectationZ; have := steep x fx range; lra.
Qed.

End Kinked.

(* The same for a box without an ℓ₁ term. *)
Section Budget.
Variables (R : realFieldType) (p : nat) (P : problem R p) (best : vector R p).
Hypotheses (unit : unit_diagonal P) (ob : optimizer P best).
Implicit Types (x : vector R p) (low goal rate : R) (high : option R) (run : seq (seq 'I_p)).
Local Notation Δ := (gap P best).

Definition after run x := foldl (fun y order => sweep P order y) x run.

Section Allowed.
Variable allowed : pred (seq 'I_p).
Hypothesis valid : {subset allowed <= orders p}.

Definition level_rate low high rate := forall order x, allowed order -> feasible P x ->
  in_level P best low high (sweep P order x) -> rate * Δ x <= decrease P order x.

Definition enough n (start goal : R) := forall run x, all allowed run -> (n <= size run)%N ->
  feasible P x -> Δ x <= start -> Δ (after run x) <= goal.

Lemma after_feasible run x : feasible P x -> feasible P (after run x).
Proof. exact: (@l1_after_feasible _ _ _ None). Qed.

Lemma gap_falls order x : order \in orders p -> feasible P x -> Δ (sweep P order x) <= Δ x.
Proof. exact: (@l1_gap_falls _ _ _ None). Qed.

Theorem gap_never_rises run x : all allowed run -> feasible P x -> Δ (after run x) <= Δ x.
Proof. exact: (@l1_gap_never_rises _ _ _ None). Qed.

Lemma enough_twice m n (a b c : R) : enough m a b -> enough n b c -> enough (m + n) a c.
Proof. exact: (@l1_enough_twice _ _ _ None). Qed.

Lemma enough_already (a b : R) : a <= b -> enough 0 a b.
Proof. exact: (@l1_enough_already _ _ _ None). Qed.

Theorem sweeps_to_shrink low high rate n (start goal : R) : level_rate low high rate -> 0 <= rate <= 1 ->
  low <= goal -> (if high is Some U then start <= U else true) -> (1 - rate) ^+ n * start <= goal ->
  enough n start goal.
Proof. exact: (@l1_sweeps_to_shrink _ _ _ None). Qed.

Theorem sweeps_between count (cut rate : nat -> R) (n : nat -> nat) (start goal : R) :
  let high k := if (k.+1 < count)%N then Some (cut k.+1) else None in
  let top k := if high k is Some U then Num.min U start else start in
  (0 < count)%N -> cut 0%N <= goal ->
  (forall k, (k < count)%N -> Num.max (cut k) goal < top k ->
     [/\ level_rate (cut k) (high k) (rate k), 0 <= rate k <= 1
       & (1 - rate k) ^+ n k * top k <= Num.max (cut k) goal]) ->
  enough (\sum_(k < count | Num.max (cut k) goal < top k) n k) start goal.
Proof. exact: (@l1_sweeps_between _ _ _ None). Qed.

End Allowed.

Fixpoint expected_sweeps goal n x : R :=
  if n is m.+1 then
    if Δ x <= goal then 0 else 1 + expectation (fun order => expected_sweeps goal m (sweep P order x))
  else 0.

Theorem shuffled_sweeps (potential slope : R -> R) (start goal : R) :
  (forall a, 0 <= a <= start -> 0 <= potential a) ->
  (forall a b, goal < a <= start -> 0 <= b <= a -> potential b <= potential a - slope a * (a - b)) ->
  (forall x, feasible P x -> goal < Δ x <= start ->
     1 <= slope (Δ x) * expectation (fun order => decrease P order x)) ->
  forall n x, feasible P x -> Δ x <= start -> expected_sweeps goal n x <= potential (Δ x).
Proof. exact: (@l1_shuffled_sweeps _ _ _ None). Qed.

End Budget.
