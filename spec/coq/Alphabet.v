(** Alphabets as data, and the tokens of any block format. Definitions only. *)

From Relflate Require Export Prefix Backref.

Inductive row := Literal (b : N) | End | Reserved | Range (extra_bits : nat) (base max : N).

Record alphabet := { rows : list row; unassigned : reason; reserved : reason; out_of_range : reason }.

Definition row_of (A : alphabet) (symbol : N) : row := nth (N.to_nat symbol) (rows A) Reserved.

(** The paper's [CompressedWithExtraBits]. It means the symbol, its row, and the number it stands for. *)
Definition coded (C : coding) (A : alphabet) : rel (N * row * N) :=
  p <- here ;;
  s <- symbol C (unassigned A) ;;
  match row_of A s with
  | Literal b => ret (s, Literal b, b)
  | End => ret (s, End, 0)
  | Reserved => refuse (reserved A) p
  | Range extra base max =>
      x <- lsb extra ;;
      require (base + x <=? max) (out_of_range A) p ;;
      ret (s, Range extra base max, base + x)
  end.

(** What the tokens of one block are read by. *)
Record block_codes := { litlen : coding; distance : coding; litlens : alphabet; distances : alphabet; window : N }.

(** A token as it is written. [None] is the end of the block. *)
Definition symbols (B : block_codes) : rel (option token) :=
  '(_, first, l) <- coded (litlen B) (litlens B) ;;
  match first with
  | Literal b => ret (Some (Byte b))
  | Range _ _ _ =>
      p <- here ;;
      '(_, second, d) <- coded (distance B) (distances B) ;;
      match second with Range _ _ _ => ret (Some (Match l d)) | _ => refuse "reserved-symbol" p end
  | _ => ret None
  end.

(** The same, where it can be resolved after [available] bytes. *)
Definition token_within (B : block_codes) (available : N) : rel (option token) :=
  p <- here ;;
  t <- symbols B ;;
  match t with
  | Some (Match _ d) =>
      require ((1 <=? d) && (d <=? available)) "distance-too-far" p ;;
      require (d <=? window B) "window-exceeded" p
  | _ => ret tt
  end ;;
  ret t.
