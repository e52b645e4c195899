(* The scores that a region around the weights allows. *)
From Verified Require Export inner_product.

Section Neighbourhood.
Variables (R : realFieldType) (V : space R).
Implicit Types (u w best : V) (form : V -> R).

(* `size` is at least ‖u‖² in the norm that is dual to the one with the square `form`. *)
Definition dual_square form u (size : R) := 0 <= size /\ forall e, inner u e ^+ 2 <= size * form e.

Lemma euclidean_square u (size : R) : square u <= size -> dual_square (@square R V) u size.
Proof.
move=> large; split=> [|e]; first exact: le_trans (square_ge0 u) large.
by apply: le_trans (inner_cauchy_schwarz u e) _; rewrite ler_wpmul2r ?square_ge0.
Qed.

(* A score, a weight or a regularized intercept is ⟨u, w*⟩ for some u. *)
Theorem around form w best u (spread size radius : R) : form (best - w) <= spread -> dual_square form u size ->
  0 <= radius -> size * spread <= radius ^+ 2 -> `|inner u best - inner u w| <= radius.
Proof.
move=> near [size0 /(_ (best - w))]; rewrite innerDr innerNr => small radius0 large; apply: abs_le => //.
by have := ler_wpmul2l size0 near; lra.
Qed.

End Neighbourhood.

Lemma diagonal_square (R : realFieldType) p (diagonal : 'I_p -> R) (u : vector R p) : (forall i, 0 < diagonal i) ->
  @dual_square R (euclidean R p) (weighted diagonal) u (weighted (fun i => (diagonal i)^-1) u).
Proof.
move=> positive; split=> [|e /=]; first by apply: sumr_ge0 => i _; rewrite mulr_ge0 ?sqr_ge0 // invr_ge0 ltW.
have := weighted_cauchy_schwarz (fun i => u i / diagonal i) e (fun i => ltW (positive i)).
by congr (_ ^+ 2 <= _ * _); apply: eq_bigr => i _; move: (u i) (e i) => a b; field; apply: lt0r_neq0.
Qed.
