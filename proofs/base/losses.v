(* The two losses, for one row with the cost C, the surplus h and the dual coefficient z. *)
From Verified Require Export vectors.

Variant loss := Hinge | SquaredHinge.

Section Losses.
Variable R : realFieldType.
Implicit Types (l : loss) (C h z t : R).

Definition part t := Num.max t 0.                                              (* t₊ *)
Definition price l C h := if l is Hinge then C * part (- h) else C * part (- h) ^+ 2.

(* The dual. A row of cost 0 is held at z = 0, and has 0⁻¹ = 0. *)
Definition capped l C := if l is Hinge then true else C == 0.
Definition in_box l C z := 0 <= z /\ (capped l C -> z <= C).
Definition ridge l C : R := if l is Hinge then 0 else C^-1 / 2.
Definition gap_term l C h z :=
  z * part h + if l is Hinge then (C - z) * part (- h) else (z - 2 * C * part (- h)) ^+ 2 / C / 4.

Lemma partP t : [/\ t <= 0, part t = 0 & part (- t) = - t] \/ [/\ 0 < t, part t = t & part (- t) = 0].
Proof.
rewrite /part; have [down|up] := lerP t 0; [left | right]; split=> //.
  by rewrite max_l // oppr_ge0.
by rewrite max_r // oppr_le0 ltW.
Qed.

Lemma part_ge0 t : 0 <= part t.
Proof. by rewrite le_maxr lexx orbT. Qed.

Lemma ridge_ge0 l C : 0 <= C -> 0 <= ridge l C.
Proof. by case: l => //= C0; rewrite divr_ge0 ?invr_ge0 ?ler0n. Qed.

Lemma box_convex l C z z' t : in_box l C z -> in_box l C z' -> 0 <= t -> t <= 1 -> in_box l C (z + t * (z' - z)).
Proof.
move=> [z0 zC] [z'0 z'C] t0 t1; split=> [|cap]; first by move: z0 z'0 t0 t1; nra.
by move: (zC cap) (z'C cap) t0 t1; nra.
Qed.

Lemma box_no_cost l z : in_box l 0 z -> z = 0.
Proof. by move=> [z0 zC]; apply/le_anti; rewrite z0 zC //; case: (l) => /=. Qed.

Lemma gap_termE l C h z : in_box l C z -> gap_term l C h z = price l C h + z * h + ridge l C * z ^+ 2 / 2.
Proof.
rewrite /gap_term; case: l => /= box; first by case: (partP h) => -[_ -> ->]; lra.
have [none|some] := eqVneq C 0; first by move: box; rewrite none => /box_no_cost ->; lra.
by case: (partP h) => -[_ -> ->]; field.
Qed.

Lemma gap_term_ge0 l C h z : 0 <= C -> in_box l C z -> 0 <= gap_term l C h z.
Proof.
move=> C0 [z0 zC]; apply: addr_ge0; first by rewrite mulr_ge0 ?part_ge0.
case: l zC => [/(_ isT) zC|_]; first by rewrite mulr_ge0 ?part_ge0 ?subr_ge0.
by apply: divr_ge0 (divr_ge0 (sqr_ge0 _) C0) (ler0n _ _).
Qed.

(* A row adds exactly 0 to the gap if z is on the bound that the sign of h asks for. *)
Theorem resting_term l C h z : 0 <= h /\ z = 0 \/ [/\ l = Hinge, h <= 0 & z = C] -> gap_term l C h z = 0.
Proof.
rewrite /gap_term => -[[h0 ->]|[-> h0 ->]]; last by rewrite /part (max_r h0); lra.
by rewrite [part (- h)]max_r ?oppr_le0 //; case: l; lra.
Qed.

(* And conversely. *)
Lemma vanishing_term l C h z : 0 <= C -> in_box l C z -> gap_term l C h z <= 0 ->
  (0 < h -> z = 0) /\ (l = Hinge -> h < 0 -> z = C).
Proof.
move=> C0 [z0 zC]; rewrite /gap_term; case: (partP h) => -[sign -> ->] none.
  split=> [?|hinge down]; first by exfalso; lra.
  by move: zC none; rewrite hinge => /(_ isT); move: down; nra.
split=> [_|_ ?]; last by exfalso; lra.
suff: z * h <= 0 by move: z0 sign; nra.
by case: (l) none; have := divr_ge0 (sqr_ge0 (z - 2 * C * 0)) C0; lra.
Qed.

Lemma best_response l C h : 0 <= C -> exists2 z, in_box l C z & gap_term l C h z = 0.
Proof.
move=> C0; have [up|down] := lerP 0 h; first by exists 0; [split | apply: resting_term; left].
case: l; first by exists C; [split | apply: resting_term; right; split=> //; apply: ltW].
exists (2 * C * part (- h)); last by rewrite /gap_term [part h]max_r ?(ltW down) //; lra.
by split=> [|/eqP ->]; [rewrite !mulr_ge0 ?part_ge0 ?ler0n | lra].
Qed.

(* z is the best response if no move within its box goes against the slope. *)
Lemma settled_term l C h z : 0 <= C -> in_box l C z ->
  (forall t, in_box l C t -> 0 <= (h + ridge l C * z) * (t - z)) -> gap_term l C h z <= 0.
Proof.
move=> C0 box rest; have [t ins] := best_response l h C0; rewrite !gap_termE //.
by have := rest t ins; have := mulr_ge0 (ridge_ge0 l C0) (sqr_ge0 (t - z)); lra.
Qed.

Lemma price_convex l C h h' t : 0 <= C -> 0 <= t -> t <= 1 ->
  price l C (h + t * (h' - h)) <= price l C h + t * (price l C h' - price l C h).
Proof.
move=> C0 t0 t1; rewrite -subr_ge0 in t1; have [z box] := best_response l (h + t * (h' - h)) C0.
have := mulr_ge0 t1 (gap_term_ge0 h C0 box); have := mulr_ge0 t0 (gap_term_ge0 h' C0 box).
by rewrite !gap_termE //; lra.
Qed.

End Losses.
