(** Raw Snappy, as crates/formats/src/snappy.rs has it. Definitions only. *)

From Relflate Require Export Rules.

(** Seven bits to a byte, the lowest first, and 32 in all. *)
Definition preamble : rel N :=
  let next '(length, shift, _) :=
    b <- guard byte (fun b => (shift <? 28) || (b <? 16)) "out-of-range" ;;
    ret (length + b mod 128 * 2 ^ shift, shift + 7, b <? 128) in
  '(length, _, _) <- repeat_from next snd (0, 0, false) ;;
  ret length.

(** The tag's upper bits, or from 60 on, the 1 to 4 bytes after it. *)
Definition literal_length : rel N :=
  upper <- lsb 6 ;;
  excess <- (if upper <? 60 then ret upper else lsb (8 * N.to_nat (upper - 59))) ;;
  ret (excess + 1).

(** A length and a distance. Kind 1 has only 3 bits of length in its tag, and then the top 3 of its distance. *)
Definition snappy_copy (kind : N) : rel (N * N) :=
  upper <- lsb 6 ;;
  offset <- lsb (match kind with 1 => 8 | 2 => 16 | _ => 32 end) ;;
  ret (if kind =? 1 then (4 + upper mod 8, 256 * (upper / 8) + offset) else (1 + upper, offset)).

Definition element (L : limits) : rules unit :=
  kind <~ Field (lsb 2) ;;
  if kind =? 0 then length <~ Field literal_length ;; yield_literals L length
  else p <~ Field here ;; reference <~ Field (snappy_copy kind) ;; yield_match L (fst reference) (snd reference) p.

Definition raw_snappy : rules unit :=
  length <~ Field preamble ;;
  before <~ Look ;;
  let L := {| origin := len before; farthest := length; most := length; too_much := "content-size-mismatch" |} in
  p <~ Field here ;;
  many (element L) ;;;
  size <~ output_since L ;;
  Field (require (size =? length) "content-size-mismatch" p).
