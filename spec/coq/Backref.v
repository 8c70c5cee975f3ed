(** Tokens, and the bytes that they stand for. *)

From Relflate Require Export Bits.

Inductive token := Byte (b : N) | Match (length distance : N).

(** A history is a list of bytes, the latest first. *)
Notation history := (list N).

Definition back (distance : N) (h : history) : N := nth (N.to_nat (distance - 1)) h 0.

Definition resolve_token (h : history) (t : token) : history :=
  match t with
  | Byte b => b :: h
  | Match length distance => N.iter length (fun h => back distance h :: h) h
  end.

(** The output of these tokens after a dictionary. *)
Definition resolve (dictionary : list N) (tokens : list token) : list N :=
  skipn (length dictionary) (rev (fold_left resolve_token tokens (rev dictionary))).

Definition output_len (t : token) : N := match t with Byte _ => 1 | Match length _ => length end.

(** Each match reaches at most [window] bytes back, and not past the start. *)
Fixpoint in_reach (window available : N) (tokens : list token) : Prop :=
  match tokens with
  | [] => True
  | t :: tokens =>
      match t with Byte _ => True | Match _ d => 1 <= d <= available /\ d <= window end
      /\ in_reach window (available + output_len t) tokens
  end.
