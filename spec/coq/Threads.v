(** The driver among threads that guess: it may adopt their output and leap over their input.
    Definitions only. *)

From Relflate Require Export Driver Machine.

Definition from_bit (p : N) (file : bits) : bits := skipn (N.to_nat p) file.

(** A thread has started [r] at bit [p] with the history [h]. From some pieces of the file, and without
    being told of its end, it has come to the meaning [a] at bit [q], and has made [output]. *)
Definition has_guessed {A} (file : bits) (r : rules A) (p : N) (h : history) (a : A) (q : N) (output : list N) :=
  exists calls, prefix (input_of calls) (from_bit p file) /\
    verdict_of (fst (feed (start r p h) calls)) = Some (Accepted a q, rev h ++ output).

(** * Deflate, whose history is unknown *)

(** A cell is a byte, or the mark [256 + k] for the byte that lies [k + 1] before the entry. *)
Definition marks (w : N) : history := map (fun k => 256 + N.of_nat k) (seq 0 (N.to_nat w)).

Definition resolve_cell (h : history) (c : N) : N := if c <? 256 then c else nth (N.to_nat (c - 256)) h 0.

(** No mark among the first window of cells lies before the start of [h]. *)
Definition marks_are_in_reach (w : N) (h : history) (cells : list N) :=
  Forall (fun c => c < 256 + len h) (firstn (N.to_nat w) cells).

(** A thread stops after any number of items, even within a block. *)
Fixpoint deflate_items profile (w : N) (n : nat) (s : standing) : rules standing :=
  match n with
  | S n => if is_over s then means s else s <~ deflate_item profile w s ;; deflate_items profile w n s
  | O => means s
  end.

(** * The decoder from the start *)

Section Threaded.
  Context {Z : Type} (r : rules Z) (h : history) (file : bits).

  (** Where it can get to, and the input that it has not taken. Threads may guess at any bit, but a
      guess is of use only if the decoder stands at that very bit [p], before the same rule. *)
  Inductive gets_to : driver Z -> bits -> Prop :=
  | at_the_start : gets_to (start r 0 h) file
  | by_own_step d piece later d' given_back :
      gets_to d (piece ++ later) -> advance false (d, piece) = (d', given_back) ->
      gets_to d' (given_back ++ later)
  | by_adopting_a_part K A (rule : K -> rules A) key k p o rest a q output :
      gets_to (Driver (Reading (entry_point rule key) k) p [] o) rest ->
      has_guessed file (rule key) p [] a q output ->
      gets_to (Driver (resume k a) q [] {| recent := []; earlier := rev output ++ recent o ++ earlier o |})
              (from_bit q file)
  | by_adopting_cells profile w n k p o rest s q cells :
      gets_to (Driver (Reading (deflate_from profile w AtHeader) k) p [] o) rest ->
      has_guessed file (deflate_items profile w n AtHeader) p (marks w) s q cells ->
      marks_are_in_reach w (recent o) cells ->
      gets_to (Driver (Reading (deflate_from profile w s) k) q []
                 {| recent := rev (map (resolve_cell (recent o)) cells) ++ recent o; earlier := earlier o |})
              (from_bit q file).
End Threaded.
