(* A matrix is semidefinite if it is diagonally dominant once some FFᵀ has been taken from it. *)
From Verified Require Export machine.

(* The scales bring the diagonal to about 2⁹⁴, so that rounding to integers loses nothing that matters. *)
Record dominance := Dominance { scales_of : seq fraction; factor_of : seq (seq integer) }.

Definition listed (list : seq fraction) i := nth 0%F list i.

(* Tests (1 + spare)·M ⪰ Lᵀ diag(damping)² L for every M and L within `blur` of the given ones. L has m rows. *)
Definition dominates p m (M L : nat -> nat -> fraction) (damping : nat -> fraction) (blur spare : fraction) hint :=
  let w := listed (scales_of hint) in
  let widest := largest p w in
  let pulls := gram p (fun j => let own := w j in mkseq (fun k => floor (damping k * own * L k j)) m) in
  let squares := gram p (fun i => take p (nth [::] (factor_of hint) i)) in
  let rest := mirrored (triangular p (fun i j => floor (w i * w j * M i j) - pulls i j - squares i j)%I) in
  let entry_error := (1 + widest * widest * blur)%F in
  let pull_error := (1 + largest m (absolute \o damping) * widest * blur)%F in
  let slack := ((counted p + 2) * entry_error + counted m * counted p * pull_error * pull_error * reciprocal spare)%F in
  (0 < spare)%F && every p (fun i =>
    (0 < w i)%F && (over_one (integer_total p (magnitude \o rest i)) + slack <= 2 * over_one (rest i i))%F).

Section Dominance.
Variable R : realFieldType.
Local Notation value := (value R).
Local Notation whole := (whole R).

Lemma quadE p (A : 'I_p -> 'I_p -> R) e : quad A e = \sum_i \sum_j e i * e j * A i j.
Proof. by apply: eq_bigr => i _; rewrite timesE mulr_sumr; apply: eq_bigr => j _; lra. Qed.

Lemma quad_gram m p (B : 'I_m -> 'I_p -> R) e : quad (fun i j => \sum_k B k i * B k j) e = sqnorm (times B e).
Proof.
rewrite quadE; under eq_bigr do under eq_bigr do rewrite mulr_sumr.
under eq_bigr do rewrite exchange_big; rewrite exchange_big; apply: eq_bigr => k _.
by rewrite timesE mulr_suml; apply: eq_bigr => i _; rewrite mulr_sumr; apply: eq_bigr => j _; lra.
Qed.

Lemma gershgorin p (A : 'I_p -> 'I_p -> R) (slack : R) e : (forall i j, A i j = A j i) ->
  (forall i, \sum_j `|A i j| + slack <= 2 * A i i) -> slack * sqnorm e <= quad A e.
Proof.
move=> symmetric dominant; pose C i j := 2 * (e i * e j * A i j) + `|A i j| * e i ^+ 2 + `|A i j| * e j ^+ 2.
have C0 i j : 0 <= C i j.
  rewrite /C; have [up|/ltW down] := lerP 0 (A i j).
    by rewrite ger0_norm //; have := mulr_ge0 up (sqr_ge0 (e i + e j)); lra.
  by rewrite ler0_norm //; have := mulr_le0_ge0 down (sqr_ge0 (e i - e j)); lra.
have: \sum_i C i i <= \sum_i \sum_j C i j by apply: ler_sum => i _; apply: term_le_sum.
have -> : \sum_i \sum_j C i j = 2 * quad A e + 2 * \sum_i \sum_j `|A i j| * e i ^+ 2.
  under eq_bigr do rewrite !big_split -mulr_sumr /=; rewrite !big_split -mulr_sumr -quadE /=.
  rewrite [X in _ + X = _]exchange_big /=.
  by under [X in _ + X = _]eq_bigr do under eq_bigr do rewrite symmetric; lra.
suff: 2 * (slack * sqnorm e) + 2 * (\sum_i \sum_j `|A i j| * e i ^+ 2) <= \sum_i C i i by lra.
rewrite /sqnorm /dot !mulr_sumr -big_split; apply: ler_sum => i _; rewrite /= -mulr_suml /C.
by have := ler_wpmul2r (sqr_ge0 (e i)) (dominant i); have := ler_wpmul2r (sqr_ge0 (e i)) (ler_norm (A i i)); lra.
Qed.

Lemma rounded_product (x : fraction) (a b exact near most_a most_b blur : R) : value x = a * b * near ->
  `|a| <= most_a -> `|b| <= most_b -> `|exact - near| <= blur ->
  `|a * b * exact - whole (floor x)| <= 1 + most_a * most_b * blur.
Proof.
move=> same small_a small_b close; have /andP[] := value_floor R x; rewrite same => below above.
have: `|a * b * (exact - near)| <= most_a * most_b * blur by rewrite !normrM !ler_pmul ?mulr_ge0.
by rewrite !ler_norml => /andP[? ?]; apply/andP; split; lra.
Qed.

Lemma rounded_pull m p (B near : 'I_m -> 'I_p -> R) (error spare : R) e :
  0 < spare -> (forall k j, `|B k j - near k j| <= error) ->
  sqnorm (times B e) <= (1 + spare) * (sqnorm (times near e) + m%:R * p%:R * error * error / spare * sqnorm e).
Proof.
move=> spare0 close; pose D k j := B k j - near k j.
have small : sqnorm (times D e) <= m%:R * p%:R * error * error * sqnorm e.
  apply: le_trans (times_frobenius D e) (ler_wpmul2r (sqnorm_ge0 e) _).
  apply: le_trans (ler_sum _ (fun k _ => ler_sum _ (fun j _ => sqr_le (close k j)))) _.
  by rewrite !sumr_const !card_ord -[_ *+ m]mulr_natl -[_ ^+ 2 *+ p]mulr_natl; lra.
apply: le_trans (_ : (1 + spare) * (sqnorm (times near e) + spare^-1 * sqnorm (times D e)) <= _); last first.
  apply: ler_wpmul2l; first by lra.
  have inverse0 : 0 <= spare^-1 by rewrite invr_ge0 ltW.
  by have := ler_wpmul2l inverse0 small; lra.
have -> : times B e = times near e + times D e.
  by apply/ffunP => k; rewrite addE !timesE -big_split; apply: eq_bigr => j _; rewrite /= /D; lra.
move: (times near e) (times D e) => u v; rewrite mulrDr mulrA mulrDl mul1r [_ * spare^-1]mulrDl divff ?lt0r_neq0 //.
rewrite /sqnorm /dot !mulr_sumr -!big_split; apply: ler_sum => k _ /=; entries.
by have := young (u k) (v k) spare0; lra.
Qed.

Theorem dominatesP p m (M L : nat -> nat -> fraction) damping blur spare hint
    (A : 'I_p -> 'I_p -> R) (T : 'I_m -> 'I_p -> R) :
  dominates p m M L damping blur spare hint -> (forall i j, A i j = A j i) ->
  (forall i j, `|A i j - value (M i j)| <= value blur) -> (forall k j, `|T k j - value (L k j)| <= value blur) ->
  0 < value spare /\ forall e, \sum_(k < m) (value (damping k) * times T e k) ^+ 2 <= (1 + value spare) * quad A e.
Proof.
cbv beta delta [dominates]; set w := listed _; cbv zeta; set widest := largest p w; set strongest := largest m _.
set pulls := gram _ _; set squares := gram _ _; set rest := mirrored _.
case/andP; interpret R => spare0 /everyP rows symmetric nearA nearT; split=> // e.
have w0 (i : 'I_p) : 0 < value (w i) by case/andP: (rows i); interpret R.
have narrow (i : 'I_p) : `|value (w i)| <= value widest by rewrite gtr0_norm ?value_largest.
pose v : vector R p := [ffun i : 'I_p => e i / value (w i)].
have eE (i : 'I_p) : e i = value (w i) * v i by rewrite ffunE mulrC divfK ?lt0r_neq0.
pose B (k : 'I_m) (j : 'I_p) := value (damping k) * value (w j) * T k j.
pose near (k : 'I_m) (j : 'I_p) := whole (floor (damping k * w j * L k j)).
pose F (k j : 'I_p) := whole (nth nought (take p (nth [::] (factor_of hint) j)) k).
pose D (i j : 'I_p) :=
  value (w i) * value (w j) * A i j - \sum_k near k i * near k j - \sum_k F k i * F k j.
have DC i j : D i j = D j i.
  by rewrite /D symmetric [value _ * _]mulrC; congr (_ - _ - _); apply: eq_bigr => k _; rewrite mulrC.
have close (i j : 'I_p) : `|D i j - whole (rest i j)| <= 1 + value widest * value widest * value blur.
  wlog le : i j / (j <= i)%N.
    by move=> half; case/orP: (leq_total j i) => /half //; rewrite DC /rest mirroredC.
  rewrite /rest mirroredE //; interpret R.
  have -> : whole (pulls i j) = \sum_k near k i * near k j.
    by rewrite (@gramE R p m) ?size_mkseq //; apply: eq_bigr => k _; rewrite !nth_mkseq.
  have -> : whole (squares i j) = \sum_k F k i * F k j by rewrite (@gramE R p p) // size_take; case: ltnP.
  have := @rounded_product (w i * w j * M i j) _ _ _ _ _ _ _ _ (narrow i) (narrow j) (nearA i j).
  by interpret R => /(_ erefl); congr (`|_| <= _); rewrite /D; lra.
have rounded k j : `|B k j - near k j| <= 1 + value strongest * value widest * value blur.
  apply: rounded_product (narrow j) (nearT k j); first by interpret R.
  by rewrite -value_absolute; apply: (value_largest R (absolute \o damping)).
have -> : \sum_(k < m) (value (damping k) * times T e k) ^+ 2 = sqnorm (times B v).
  apply: eq_bigr => k _; rewrite -expr2; congr (_ ^+ 2); rewrite !timesE mulr_sumr.
  by apply: eq_bigr => j _; rewrite eE /B; lra.
apply: le_trans (rounded_pull v spare0 rounded) _; apply: ler_wpmul2l; first by lra.
have -> : quad A e = quad D v + sqnorm (times near v) + sqnorm (times F v).
  rewrite -!quad_gram !quadE -!big_split; apply: eq_bigr => i _; rewrite /= -!big_split; apply: eq_bigr => j _.
  by rewrite /= !eE /D; lra.
set slack := _ / value spare; suff: slack * sqnorm v <= quad D v by have := sqnorm_ge0 (times F v); lra.
apply: gershgorin => // i; case/andP: (rows i) => _; interpret R; rewrite whole_total -/slack.
have: \sum_j `|D i j| <=
      \sum_(j < p) (whole ((magnitude \o rest i) j) + (1 + value widest * value widest * value blur)).
  apply: ler_sum => j _; rewrite /= whole_magnitude -ler_subl_addl; apply: le_trans (close i j).
  exact: ler_sub_dist.
rewrite big_split /= sumr_const card_ord -[_ *+ p]mulr_natl; move: (close i i); rewrite ler_norml => /andP[+ _].
lra.
Qed.

End Dominance.
