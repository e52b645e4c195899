(* Dot products of integers of up to 48 bits, as four sums in machine words that cannot overflow. *)
From Coq Require Import ZArith Lia Uint63 Sint63.
From Bignums Require Import BigN BigZ.
From Verified Require Export numbers.
Local Transparent integer_dot add_integers multiply_integers nought whole.

Notation word := Uint63.int.

Definition widened (w : word) : integer :=
  if Uint63.ltb w min_int then BigZ.Pos (BigN.N0 w) else BigZ.Neg (BigN.N0 (Uint63.opp w)).

(* `fits` tests what these three return, so nothing is proved about them. *)
Definition narrowed (n : integer) : word :=
  match n with
  | BigZ.Pos (BigN.N0 w) => w
  | BigZ.Neg (BigN.N0 w) => Uint63.opp w
  | _ => Uint63.of_Z (BigZ.to_Z n)
  end.
Definition high_limb n := PrimInt63.asr (narrowed n) 24%uint63.
Definition low_limb n := Uint63.land (narrowed n) 16777215%uint63.

Definition base := widened 16777216%uint63.
Definition short (w : word) := PrimInt63.lesb (-16777216)%sint63 w && PrimInt63.lesb w 16777216%sint63.
Definition fits n :=
  [&& short (high_limb n), short (low_limb n) & BigZ.eqb n (widened (high_limb n) * base + widened (low_limb n))%I].

Fixpoint word_dot (u v : seq word) : word :=
  match u with
  | a :: u' => if v is b :: v' then Uint63.add (Uint63.mul a b) (word_dot u' v') else 0%uint63
  | [::] => 0%uint63
  end.

Inductive packed := Long of seq integer | Limbs of seq integer & seq word & seq word.

Definition pack u :=
  if Z.leb (Z.of_nat (size u)) 8192 && all fits u then Limbs u (map high_limb u) (map low_limb u) else Long u.
Definition unpack row := match row with Long u | Limbs u _ _ => u end.

Definition packed_dot (one other : packed) : integer :=
  match one, other with
  | Limbs _ high low, Limbs _ high' low' =>
    ((widened (word_dot high high') * base + widened (word_dot high low') + widened (word_dot low high')) * base
     + widened (word_dot low low'))%I
  | _, _ => integer_dot (unpack one) (unpack other)
  end.

(* The dot products of the vectors 0, ..., p - 1. *)
Definition gram p (vectors : nat -> seq integer) : nat -> nat -> integer :=
  let table := mkseq (fun i => pack (vectors i)) p in
  fun i j => packed_dot (nth (Long [::]) table i) (nth (Long [::]) table j).

Section Exactness.
Local Open Scope Z_scope.

Let widenedE w : BigZ.to_Z (widened w) = Sint63.to_Z w.
Proof. by rewrite /widened /Sint63.to_Z; case: ifP. Qed.

Let shortP w : short w -> -16777216 <= Sint63.to_Z w <= 16777216.
Proof. by case/andP=> /Sint63.leb_spec above /Sint63.leb_spec below; split. Qed.

Fixpoint limb_dot (f g : integer -> word) u v : Z :=
  if (u, v) is (a :: u', b :: v') then Sint63.to_Z (f a) * Sint63.to_Z (g b) + limb_dot f g u' v' else 0.

Let word_dotE f g u v : Z.of_nat (size u) <= 8192 -> all (short \o f) u -> all (short \o g) v ->
  Sint63.to_Z (word_dot (map f u) (map g v)) = limb_dot f g u v /\
  Z.abs (limb_dot f g u v) <= Z.of_nat (size u) * 281474976710656.
Proof.
elim: u v => [|a u IH] [|b v]; cbn [size map word_dot limb_dot all comp]; rewrite ?Nat2Z.inj_succ;
  try by split=> //; lia.
move=> few /andP[/shortP one su] /andP[/shortP other sv]; have [|same small] := IH v _ su sv; first by lia.
have product : Z.abs (Sint63.to_Z (f a) * Sint63.to_Z (g b)) <= 16777216 * 16777216.
  by rewrite Z.abs_mul; apply: Z.mul_le_mono_nonneg; lia.
have least : Sint63.to_Z min_int = -4611686018427387904 by [].
have most : Sint63.to_Z max_int = 4611686018427387903 by [].
by rewrite Sint63.to_Z_add ?Sint63.to_Z_mul ?same; lia.
Qed.

Let limbs_join u v : all fits u -> all fits v -> BigZ.to_Z (integer_dot u v) =
  (limb_dot high_limb high_limb u v * BigZ.to_Z base + limb_dot high_limb low_limb u v
   + limb_dot low_limb high_limb u v) * BigZ.to_Z base + limb_dot low_limb low_limb u v.
Proof.
elim: u v => [|a u IH] [|b v] //; cbn [integer_dot limb_dot all].
case/andP=> /and3P[_ _ +] fu /andP[/and3P[_ _ +] fv].
rewrite !BigZ.spec_eqb !(BigZ.spec_add, BigZ.spec_mul) !widenedE IH // => /Z.eqb_eq -> /Z.eqb_eq ->.
by rewrite widenedE; move: (Sint63.to_Z 16777216%uint63) => c; lia.
Qed.

Lemma packed_dotE u v : BigZ.to_Z (packed_dot (pack u) (pack v)) = BigZ.to_Z (integer_dot u v).
Proof.
rewrite /pack; case: ifP => [/andP[/Z.leb_le few fu]|_] //; case: ifP => [/andP[_ fv]|_] //.
have high w : all fits w -> all (short \o high_limb) w by apply: sub_all => n /and3P[].
have low w : all fits w -> all (short \o low_limb) w by apply: sub_all => n /and3P[].
rewrite limbs_join // /packed_dot /add_integers /multiply_integers.
rewrite -> !BigZ.spec_add, !BigZ.spec_mul, !BigZ.spec_add, !BigZ.spec_mul; move: (BigZ.to_Z base) => c.
rewrite -> !widenedE.
rewrite -> (word_dotE few (high _ fu) (high _ fv)).1, (word_dotE few (high _ fu) (low _ fv)).1.
by rewrite -> (word_dotE few (low _ fu) (high _ fv)).1, (word_dotE few (low _ fu) (low _ fv)).1.
Qed.

End Exactness.

Lemma gramE (R : realFieldType) p n (vectors : nat -> seq integer) (i j : 'I_p) : (size (vectors i) <= n)%N ->
  whole R (gram p vectors i j) =
  \sum_(k < n) whole R (nth nought (vectors i) k) * whole R (nth nought (vectors j) k).
Proof. by move=> few; rewrite -whole_dot // /gram !nth_mkseq // /whole packed_dotE. Qed.

#[global] Opaque gram.
