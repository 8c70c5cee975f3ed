(** Rules that produce output, and their reading with a tree. Definitions only. *)

From Relflate Require Export Repeat Backref.

Inductive rules : Type -> Type :=
| Field {A} (R : rel A) : rules A
| Yield (t : token) : rules unit
| Look : rules history                              (* the output that is in reach *)
| More : rules bool                                 (* whether the input goes on *)
| Forget : rules unit                               (* puts all output out of reach *)
| Then {A B} (first : rules A) (next : A -> rules B) : rules B
| Loop {S} (body : S -> rules S) (is_done : S -> bool) (x : S) : rules S.

Notation "x <~ Q ;; R" := (Then Q (fun x => R)) (at level 61, Q at next level, right associativity).
Notation "Q ;;; R" := (Then Q (fun _ => R)) (at level 61, right associativity).

(** * The reading with a tree *)

(** The output, the latest byte first. Matches reach only the [recent] part. *)
Record outlet := { recent : history; earlier : history }.

Definition bytes_of (o : outlet) : list N := rev (recent o ++ earlier o).
Definition yielded (o : outlet) (t : token) := {| recent := resolve_token (recent o) t; earlier := earlier o |}.
Definition forgotten (o : outlet) := {| recent := []; earlier := recent o ++ earlier o |}.
Definition after_history (h : history) := {| recent := h; earlier := [] |}.

(** A fault keeps the output before it. *)
Inductive reading (A : Type) :=
| Read (t : tree) (meaning : A) (position : N) (rest : bits) (o : outlet)
| Fault (id : reason) (position : N) (o : outlet).
Arguments Read {A}. Arguments Fault {A}.

Definition below {A} (t : tree) (later : reading A) :=
  match later with Read u a q r o => Read (t ++ u) a q r o | fault => fault end.

Definition and_then {A B} (first : reading A) (next : A -> N -> bits -> outlet -> reading B) : reading B :=
  match first with Read t a q r o => below t (next a q r o) | Fault id q o => Fault id q o end.

(* A round has to take a bit, so the input is fuel enough. *)
Fixpoint read_loop {S} (round : S -> N -> bits -> outlet -> reading S) (is_done : S -> bool) (fuel : bits) x p i o :=
  if is_done x then Read [] x p i o else
  and_then (round x p i o) (fun y q r o =>
    match p <? q, fuel with
    | true, _ :: fuel => read_loop round is_done fuel y q r o
    | _, _ => Fault "no-progress" p o
    end).

(** [i] is all the input from bit [p] on. *)
Fixpoint read {A} (r : rules A) (p : N) (i : bits) (o : outlet) : reading A :=
  match r with
  | Field R =>
      match decide R p i with
      | Yes t a q rest => Read t a q rest o
      | No id q => Fault id q o
      | Incomplete => Fault "truncated" (p + len i) o
      end
  | Yield t => Read [] tt p i (yielded o t)
  | Look => Read [] (recent o) p i o
  | More => Read [] (match i with [] => false | _ => true end) p i o
  | Forget => Read [] tt p i (forgotten o)
  | Then first next => and_then (read first p i o) (fun a => read (next a))
  | Loop body is_done x => read_loop (fun x => read (body x)) is_done i x p i o
  end.

(** What a decoder tells: the meaning and the bit after it, or the violation and its bit; and the output. *)
Inductive ending (A : Type) := Accepted (meaning : A) (position : N) | Rejected (id : reason) (position : N).
Arguments Accepted {A}. Arguments Rejected {A}.

Definition without_tree {A} (r : reading A) : ending A * list N :=
  match r with
  | Read _ a q _ o => (Accepted a q, bytes_of o)
  | Fault id q o => (Rejected id q, bytes_of o)
  end.

(** * What formats are written with *)

Definition means {A} (a : A) : rules A := Field (ret a).

(** Matches reach no output before [origin], and at most [farthest] bytes back. From [origin] on
    there may be [most] bytes, and more are the violation [too_much]. *)
Record limits := { origin : N; farthest : N; most : N; too_much : reason }.

Definition output_since (L : limits) : rules N := h <~ Look ;; means (len h - origin L).

Definition has_room (L : limits) (count p : N) : rules unit :=
  made <~ output_since L ;; Field (require (made + count <=? most L) (too_much L) p).

(** A violation of the limits lies at [p]. *)
Definition yield_match (L : limits) (length distance p : N) : rules unit :=
  made <~ output_since L ;;
  Field (require ((1 <=? distance) && (distance <=? made)) "distance-too-far" p) ;;;
  Field (require (distance <=? farthest L) "window-exceeded" p) ;;;
  has_room L length p ;;;
  Yield (Match length distance).

(** Each byte is output as it comes. Too many are refused together, once the first is there. *)
Definition yield_literals (L : limits) (count : N) : rules unit :=
  p <~ Field here ;;
  Loop (fun due => b <~ Field byte ;; has_room L due p ;;; Yield (Byte b) ;;; means (N.pred due)) (N.eqb 0) count ;;;
  means tt.

(** Items up to the end of the input. *)
Definition many (item : rules unit) : rules unit :=
  has_item <~ More ;; Loop (fun _ => item ;;; More) negb has_item ;;; means tt.

(** A part that depends on nothing before it but its key, and that nothing later reaches into. *)
Definition entry_point {K A} (rule : K -> rules A) (key : K) : rules A :=
  Forget ;;; a <~ rule key ;; Forget ;;; means a.

(** Rules that have to take every byte of a file. *)
Definition whole {A} (r : rules A) : rules A :=
  a <~ r ;; Field padding ;;; p <~ Field here ;; has_more <~ More ;;
  Field (require (negb has_more) "trailing-garbage" p) ;;; means a.
