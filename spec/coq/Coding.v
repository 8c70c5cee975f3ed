(** Canonical codings: the paper's definition, and the construction of RFC 1951 3.2.2. *)

From Coq Require Import QArith.
From Relflate Require Export Bits.
Open Scope N_scope.

(** A coding lists a codeword for each symbol. An empty one is that of a symbol that does not occur. *)
Definition word (c : list bits) (a : nat) : bits := nth a c [].
Definition occurs c a := word c a <> [].
Definition lengths (c : list bits) : list nat := map (@length bool) c.

(** Where they first differ, [s] has a 0 and [t] a 1. *)
Definition precedes (s t : bits) := exists u s' t', s = u ++ false :: s' /\ t = u ++ true :: t'.

Record IsCoding (c : list bits) : Prop := {
  prefix_free : forall a b, occurs c a -> prefix (word c a) (word c b) -> a = b;
  shorter_first : forall a b, occurs c a -> (length (word c a) < length (word c b))%nat ->
    precedes (word c a) (word c b);
  symbol_order : forall a b, occurs c a -> (a < b)%nat -> length (word c a) = length (word c b) ->
    precedes (word c a) (word c b);
  no_gap : forall a u, length u = length (word c a) -> precedes u (word c a) ->
    exists b, occurs c b /\ prefix (word c b) u }.

(** The sum of 2^-n over the lengths n that are not 0. *)
Fixpoint half_to (n : nat) : Q := match n with O => 1%Q | S n => ((1 # 2) * half_to n)%Q end.
Fixpoint kraft (l : list nat) : Q :=
  match l with [] => 0%Q | O :: l => kraft l | n :: l => (half_to n + kraft l)%Q end.

(** Step 1 of the RFC: [bl_count]. *)
Fixpoint tally (l : list nat) (k : nat) : N :=
  match l with [] => 0 | n :: l => if (n =? k)%nat then N.succ (tally l k) else tally l k end.

(** Step 2: [next_code] for [n] lengths from [k] on. *)
Fixpoint next_codes (l : list nat) (k n : nat) (code : N) : list N :=
  match n with O => [] | S n => code :: next_codes l (S k) n (2 * (code + tally l k)) end.

Fixpoint bump (index : nat) (codes : list N) : list N :=
  match codes, index with
  | [], _ => []
  | code :: codes, O => N.succ code :: codes
  | code :: codes, S index => code :: bump index codes
  end.

(** Step 3: each symbol takes the next code of its length. *)
Fixpoint assign (codes : list N) (l : list nat) : list bits :=
  match l with
  | [] => []
  | O :: l => [] :: assign codes l
  | S k :: l => digits_msb (S k) (nth k codes 0) :: assign (bump k codes) l
  end.

Definition construct (l : list nat) : list bits := assign (next_codes l 1 (list_max l) 0) l.

(** How many strings of [k] bits start with a codeword. *)
Fixpoint covered (l : list nat) (k : nat) : N :=
  match k with O => 0 | S j => 2 * covered l j + tally l (S j) end.

(** The Kraft check, in whole numbers. *)
Definition fits (l : list nat) : bool := let k := list_max l in covered l k <=? pow2 k.
