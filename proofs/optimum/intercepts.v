(* The interval of optimal free intercepts, for the hinge. *)
From Verified Require Export svm.

Section Intercepts.
Variables (R : realFieldType) (V : space R) (n m : nat) (S : svm V n m).
Implicit Types (w : V) (b : 'I_m -> R) (g : 'I_m) (t floors ceilings : 'I_n -> R) (beta : R).
Local Notation y := (sign S).
Local Notation C := (cost S).
Local Notation member g k := (group_of S k == Some g).

(* tₖ, the intercept that puts row k on its margin, and C₊ − c. *)
Definition on_margin w k := y k * target S k - inner (feature S k) w.
Definition level g := \sum_(k | member g k) (y k == 1)%:R * C k - group_total S g.

(* Σ{Cₖ : tₖ < β} and Σ{Cₖ : tₖ ≤ β} in one group. *)
Definition cost_below g t beta := \sum_(k | member g k) (t k < beta)%R%:R * C k.
Definition cost_up_to g t beta := \sum_(k | member g k) (t k <= beta)%R%:R * C k.

Let fewer g (A B : pred 'I_n) : (forall k, A k -> B k) ->
  \sum_(k | member g k) (A k)%:R * C k <= \sum_(k | member g k) (B k)%:R * C k.
Proof.
move=> subset; apply: ler_sum => k _; rewrite ler_wpmul2r ?cost_ge0 // ler_nat.
by case: (A k) (subset k) => // ->.
Qed.

Let clearance t beta : exists2 e, 0 < e & forall k, (beta < t k -> beta + e < t k) /\ (t k < beta -> t k < beta - e).
Proof.
case: (pickP (fun k => t k != beta)) => [j|none]; last first.
  by exists 1 => [|k]; [lra | move/negbFE/eqP: (none k) => ->; rewrite ltxx].
case/(@arg_minP _ _ _ j (fun k => t k != beta) (fun k => `|t k - beta|)) => i; rewrite -subr_eq0 -normr_gt0 => e0 least.
exists (`|t i - beta| / 2) => [|k]; first by lra.
split=> side; first by have := least k (negbT (gt_eqF side)); rewrite [`|t k - _|]gtr0_norm ?subr_gt0 //; lra.
by have := least k (negbT (lt_eqF side)); rewrite [`|t k - _|]ltr0_norm ?subr_lt0 //; lra.
Qed.

(* The ends of the interval: the least β at which the costs reach the level, and the least at which they pass it. *)
Definition least_end g t (e : R) := forall beta, (level g <= cost_up_to g t beta) = (e <= beta).
Definition greatest_end g t (e : R) := forall beta, (level g < cost_up_to g t beta) = (e <= beta).

(* Each end rises with every tₖ. *)
Theorem ends_rise g t t' (e e' : R) : (forall k, t k <= t' k) ->
  (least_end g t e -> least_end g t' e' -> e <= e') /\ (greatest_end g t e -> greatest_end g t' e' -> e <= e').
Proof.
move=> under; have more : cost_up_to g t' e' <= cost_up_to g t e' by apply: fewer => k; apply: le_trans.
by split=> <- /(_ e'); rewrite lexx => /idP; lra.
Qed.

Let first_kink g t (Q : pred R) : (forall a c, a <= c -> Q a -> Q c) -> ~~ Q 0 -> Q (\sum_(k | member g k) C k) ->
  exists e, forall beta, Q (cost_up_to g t beta) = (e <= beta).
Proof.
move=> rising start whole.
have lowered beta : Q (cost_up_to g t beta) -> exists2 k, t k <= beta & Q (cost_up_to g t (t k)).
  case: (pickP (fun k => t k <= beta)) => [j|none]; last first.
    by rewrite /cost_up_to big1 ?(negbTE start) // => k _; rewrite none mul0r.
  case/(@arg_maxP _ _ _ j (fun k => t k <= beta) t) => k under most holds.
  by exists k => //; apply: rising holds; apply: fewer.
have /lowered[j _] : Q (cost_up_to g t (\sum_k `|t k|)).
  apply: rising whole; apply: ler_sum => k _.
  by rewrite (le_trans (ler_norm _) (@term_le_sum _ _ (fun j => `|t j|) k _)) ?mul1r.
case/(@arg_minP _ _ _ j (fun k => Q (cost_up_to g t (t k))) t) => i holds least; exists (t i) => beta.
apply/idP/idP => [/lowered[k under /least/le_trans]|under]; first exact.
by apply: rising holds; apply: fewer => k /le_trans; apply.
Qed.

(* Both ends are finite if C₊ − c lies strictly between 0 and the group's whole cost. *)
Theorem ends_exist g t : 0 < level g < \sum_(k | member g k) C k ->
  (exists e, least_end g t e) /\ (exists e, greatest_end g t e).
Proof.
case/andP => positive short; split.
  by apply: (@first_kink g t (fun a => level g <= a)) => [a c||]; rewrite -?ltNge; lra.
by apply: (@first_kink g t (fun a => level g < a)) => [a c||]; rewrite -?leNgt; lra.
Qed.

Hypothesis hinge : loss_of S = Hinge.

(* The part of P that depends on one group's intercept, but for a constant. *)
Let height g t beta := \sum_(k | member g k) C k * part (beta - t k) - level g * beta.

Let primal_by_groups w b b' :
  primal S w b' - primal S w b = \sum_g (height g (on_margin w) (b' g) - height g (on_margin w) (b g)).
Proof.
pose change k := price Hinge (C k) (surplus S w b' k) - price Hinge (C k) (surplus S w b k).
transitivity (\sum_k change k * offset S (fun=> 1) k + \sum_g group_total S g * (b' g - b g)).
  rewrite [X in _ = X + _](eq_bigr change) => [|k _]; last first.
    by rewrite /change /surplus /offset; case: (group_of S k) => [g|]; lra.
  by under [X in _ = _ + X]eq_bigr do rewrite mulrBr; rewrite !sumrB /primal hinge; lra.
rewrite by_groups -big_split; apply: eq_bigr => g _ /=; rewrite /height /level.
suff -> : \sum_(k | member g k) change k =
    \sum_(k | member g k) C k * part (b' g - on_margin w k) - \sum_(k | member g k) C k * part (b g - on_margin w k) -
    (\sum_(k | member g k) (y k == 1)%:R * C k) * (b' g - b g) by lra.
rewrite mulr_suml -!sumrB; apply: eq_bigr => k /eqP own.
have turned (c : 'I_m -> R) : part (- surplus S w c k) =
    part (c g - on_margin w k) - (y k == 1)%:R * (c g - on_margin w k).
  have -> : surplus S w c k = y k * (c g - on_margin w k).
    by rewrite /surplus /offset /on_margin own; case: (sign_unit S k) => ->; lra.
  move: (c g - _) => a; case: (sign_unit S k) => ->; last by rewrite mulN1r opprK lt_eqF /=; lra.
  by rewrite eqxx !mul1r; case: (partP a) => -[_ -> ->]; lra.
by rewrite /change /= !turned; lra.
Qed.

(* The slopes to the left and to the right of β are subgradients. *)
Let tangents g t beta beta' :
  (cost_below g t beta - level g) * (beta' - beta) <= height g t beta' - height g t beta /\
  (cost_up_to g t beta - level g) * (beta' - beta) <= height g t beta' - height g t beta.
Proof.
suff tangent (A : pred 'I_n) : (forall k, if A k then t k <= beta else beta <= t k) ->
    (\sum_(k | member g k) (A k)%:R * C k - level g) * (beta' - beta) <= height g t beta' - height g t beta.
  by split; apply: tangent => k; case: ltgtP.
move=> sides; suff: (\sum_(k | member g k) (A k)%:R * C k) * (beta' - beta) <=
    \sum_(k | member g k) C k * part (beta' - t k) - \sum_(k | member g k) C k * part (beta - t k).
  by rewrite /height; lra.
rewrite mulr_suml -sumrB; apply: ler_sum => k _.
suff /(ler_wpmul2l (cost_ge0 S k)) : (A k)%:R * (beta' - beta) <= part (beta' - t k) - part (beta - t k) by lra.
by case: (A k) (sides k) => /=; case: (partP (beta' - t k)) => -[? -> _]; case: (partP (beta - t k)) => -[? -> _]; lra.
Qed.

(* β is an optimal intercept of the group g, where its rows have the kinks t. *)
Definition balances g t beta := cost_below g t beta <= level g <= cost_up_to g t beta.

(* The exact weights go with exactly those intercepts at which each group's slope changes its sign. *)
Theorem exact_intercepts w c b : exact_model S w c ->
  exact_model S w b <-> forall g, balances g (on_margin w) (b g).
Proof.
move=> exact; set t := on_margin w; split=> [least g|even w' b']; last first.
  apply: le_trans (exact w' b'); rewrite -subr_ge0 primal_by_groups; apply: sumr_ge0 => g _.
  have [left right] := tangents g t (b g) (c g); have /andP[below above] := even g.
  have [side|/ltW side] := lerP (b g) (c g); [apply: le_trans right | apply: le_trans left].
    by rewrite mulr_ge0 ?subr_ge0.
  by rewrite mulr_le0 ?subr_le0.
have lowest beta : height g t (b g) <= height g t beta.
  have := least w (fun j => if j == g then beta else b j); rewrite -subr_ge0 primal_by_groups.
  by rewrite (@sum_single _ _ _ g) => [|j /negbTE ->]; rewrite ?eqxx ?subr_ge0 ?subrr.
have [e e0 clear] := clearance t (b g); apply/andP; split.
  apply: le_trans (_ : cost_up_to g t (b g - e) <= _); first by apply: fewer => k /(clear k).2/ltW.
  by rewrite -(ler_pmul2r e0); have := (tangents g t (b g - e) (b g)).2; have := lowest (b g - e); lra.
apply: le_trans (_ : cost_below g t (b g + e) <= _).
  by rewrite -(ler_pmul2r e0); have := (tangents g t (b g + e) (b g)).1; have := lowest (b g + e); lra.
by apply: fewer => k; apply: contraTT; rewrite -ltNge -leNgt => /(clear k).1/ltW.
Qed.

(* They are the interval between the two ends. *)
Theorem interval g t (low high beta : R) : least_end g t low -> greatest_end g t high ->
  balances g t beta = (low <= beta <= high).
Proof.
move=> reach pass; rewrite /balances reach andbC; congr (_ && _); rewrite !leNgt; congr negb.
apply/idP/idP => [over|late]; last first.
  by apply: lt_le_trans (_ : cost_up_to g t high <= _); [rewrite pass | apply: fewer => k /le_lt_trans; apply].
have [e e0 clear] := clearance t beta; suff: high <= beta - e by lra.
by rewrite -pass; apply: lt_le_trans over _; apply: fewer => k /(clear k).2/ltW.
Qed.

(* From enclosures of the tₖ: limits on every optimal intercept, and values that are surely optimal.
   An end may be infinite here. *)
Theorem optimal_intercepts g t floors ceilings beta (limit : R) : (forall k, floors k <= t k <= ceilings k) ->
  [/\ balances g t beta -> cost_below g floors limit < level g -> limit <= beta,
      balances g t beta -> level g < cost_up_to g ceilings limit -> beta <= limit
    & cost_below g floors beta <= level g <= cost_up_to g ceilings beta -> balances g t beta].
Proof.
move=> enclosed; split=> [/andP[_ above]|/andP[below _]|/andP[below above]].
- apply: contraTT; rewrite -ltNge -leNgt => early; apply: le_trans above _.
  by apply: fewer => k; case/andP: (enclosed k); lra.
- apply: contraTT; rewrite -ltNge -leNgt => late; apply: le_trans below.
  by apply: fewer => k; case/andP: (enclosed k); lra.
apply/andP; split; [apply: le_trans below | apply: le_trans above _];
by apply: fewer => k; case/andP: (enclosed k); lra.
Qed.

End Intercepts.
