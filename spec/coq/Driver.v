(** The one decoder of all rules: it builds no tree, takes its input in pieces, and can pause after
    any step. Definitions only. *)

From Relflate Require Export Rules.

(** What is left to do in the rules that are under way, the innermost first. It takes an [A]. *)
Inductive journal (Z : Type) : Type -> Type :=
| Outermost : journal Z Z
| Inside {A B} (next : A -> rules B) (outer : journal Z B) : journal Z A.
Arguments Outermost {Z}. Arguments Inside {Z A B}.

Inductive task (Z : Type) :=
| Reading {A} (r : rules A) (k : journal Z A)
| Ended (meaning : Z)
| Failed (id : reason) (position : N).
Arguments Reading {Z A}. Arguments Ended {Z}. Arguments Failed {Z}.

Definition resume {Z A} (k : journal Z A) : A -> task Z :=
  match k with Outermost => Ended | Inside next outer => fun a => Reading (next a) outer end.

(** [held] is the input from bit [stands_at] on that it has taken and not got past. *)
Record driver (Z : Type) := Driver { to_do : task Z; stands_at : N; held : bits; made : outlet }.
Arguments Driver {Z}. Arguments to_do {Z}. Arguments stands_at {Z}. Arguments held {Z}. Arguments made {Z}.

Definition start {Z} (r : rules Z) (p : N) (h : history) := Driver (Reading r Outermost) p [] (after_history h).

(** What follows a round that started at bit [p]. *)
Definition loop_again {S} (body : S -> rules S) (is_done : S -> bool) (p : N) (y : S) : rules S :=
  q <~ Field here ;; if p <? q then Loop body is_done y else Field (refuse "no-progress" p).

(** One step, with the input that is on offer. It gives back what it has not taken. *)
Definition advance {Z} (is_last : bool) (state : driver Z * bits) : driver Z * bits :=
  let '(Driver task p kept o, input) := state in
  let go task o := (Driver task p kept o, input) in
  let stop task := (Driver task p [] o, input) in
  match task with
  | Reading r k =>
      match r in rules A return journal Z A -> driver Z * bits with
      | Field R => fun k =>
          match decide R p (kept ++ input) with
          | Yes _ a q rest => (Driver (resume k a) q [] o, rest)
          | No id q => stop (Failed id q)
          | Incomplete =>
              if is_last then stop (Failed "truncated" (p + len (kept ++ input)))
              else (Driver task p (kept ++ input) o, [])
          end
      | Yield (Match (Npos _ as n) d) => fun k =>
          go (Reading (Yield (Match (N.pred n) d)) k) (yielded o (Match 1 d))
      | Yield t => fun k => go (resume k tt) (yielded o t)
      | Look => fun k => go (resume k (recent o)) o
      | More => fun k =>
          match kept ++ input with
          | [] => if is_last then go (resume k false) o else state
          | _ => go (resume k true) o
          end
      | Forget => fun k => go (resume k tt) (forgotten o)
      | Then first next => fun k => go (Reading first (Inside next k)) o
      | Loop body is_done x => fun k =>
          go (if is_done x then resume k x else Reading (body x) (Inside (loop_again body is_done p) k)) o
      end k
  | _ => state
  end.

Fixpoint work {Z} (is_last : bool) (steps : nat) (state : driver Z * bits) : driver Z * bits :=
  match steps with O => state | S steps => work is_last steps (advance is_last state) end.

(** A call offers what the driver gave back and a further piece, and pauses it after so many steps. *)
Definition call : Type := bits * nat.
Definition input_of (calls : list call) : bits := concat (map fst calls).

Definition feed {Z} (d : driver Z) (calls : list call) : driver Z * bits :=
  fold_left (fun '(d, given_back) '(piece, steps) => work false steps (d, given_back ++ piece)) calls (d, []).

Definition verdict_of {Z} (d : driver Z) : option (ending Z * list N) :=
  match to_do d with
  | Reading _ _ => None
  | Ended a => Some (Accepted a (stands_at d), bytes_of (made d))
  | Failed id q => Some (Rejected id q, bytes_of (made d))
  end.

(** Told that the input has ended, it comes to this verdict and stays with it. *)
Definition comes_to {Z} (state : driver Z * bits) (v : ending Z * list N) :=
  exists enough, forall steps, (enough <= steps)%nat -> verdict_of (fst (work true steps state)) = Some v.

(** It holds no input, or only the start of the field that it is reading. *)
Definition holds_one_field {Z} (d : driver Z) :=
  held d = [] \/
  exists A (R : rel A) k, to_do d = Reading (Field R) k /\ decide R (stands_at d) (held d) = Incomplete.
