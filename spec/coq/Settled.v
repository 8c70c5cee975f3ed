(** What the tables have to settle by themselves, for any codings and alphabets. Definitions only. *)

From Relflate Require Export Alphabet.

(** A range has an entry if all its extra bits are valid, and it fits the entry's fields. *)
Definition fits_entry (code_bits max_bits : nat) (limit : N) (extra : nat) (base max : N) :=
  base + pow2 extra - 1 <= max <= limit /\ (code_bits + extra <= max_bits)%nat /\ 1 <= base < 2 ^ 18.

(** [w] is the codeword of a symbol with the row [r]. *)
Definition is_code_of (C : coding) (A : alphabet) (r : row) (w : bits) :=
  exists a, w = codeword C a /\ w <> [] /\ row_of A a = r.

Section Settled.
  Variable B : block_codes.

  Definition is_literal_code (b : N) (w : bits) := is_code_of (litlen B) (litlens B) (Literal b) w /\ (length w <= 23)%nat.
  Definition is_end_code (w : bits) := is_code_of (litlen B) (litlens B) End w /\ (length w <= 23)%nat.

  (** A length with its extra bits. *)
  Definition is_length_code (l : N) (s : bits) := exists w x base max,
    s = w ++ x /\ l = base + value x /\ is_code_of (litlen B) (litlens B) (Range (length x) base max) w /\
    fits_entry (length w) 23 (2 ^ 31 - 1) (length x) base max.

  (** A distance without its extra bits. *)
  Definition is_distance_code (base : N) (extra : nat) (w : bits) := exists max,
    is_code_of (distance B) (distances B) (Range extra base max) w /\ fits_entry (length w) 29 (window B) extra base max.

  (** The tokens that the plain tables have to settle, with their bits. *)
  Inductive is_plain : option token -> bits -> Prop :=
  | plain_literal b w : is_literal_code b w -> is_plain (Some (Byte b)) w
  | plain_end w : is_end_code w -> is_plain None w
  | plain_match l u base v x : is_length_code l u -> is_distance_code base (length x) v ->
      is_plain (Some (Match l (base + value x))) (u ++ v ++ x).

  Inductive are_literal_codes : nat -> bits -> Prop :=
  | no_literal_codes : are_literal_codes 0 []
  | more_literal_codes b w n rest : is_literal_code b w -> are_literal_codes n rest -> are_literal_codes (S n) (w ++ rest).

  (** The codes that one folded step has to take in, if they have at most 12 bits. *)
  Inductive is_foldable (longest : N) (may_overlap : bool) : bits -> Prop :=
  | folded_literals n s : are_literal_codes n s -> (1 <= n <= if (0 <? longest)%N then 2 else 4)%nat ->
      is_foldable longest may_overlap s
  | folded_match n s l u base extra v : are_literal_codes n s -> (n <= 1)%nat ->
      is_length_code l u -> l <= longest ->
      is_distance_code base extra v -> (extra <= 14)%nat -> base <= 65535 -> (may_overlap = false -> l <= base) ->
      is_foldable longest may_overlap (s ++ u ++ v).
End Settled.
