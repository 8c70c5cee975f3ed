(** A bare LZ4 block, as [decompress_block] in crates/formats/src/lz4/block.rs reads it. Definitions only. *)

From Relflate Require Export Rules.

(** The half of a token, and if that is 15, bytes that add to it, up to the first that is not 255. *)
Definition lz4_length (half : N) : rel N :=
  p <- here ;;
  let next '(length, _) :=
    b <- byte ;; require (length + b + 4 <? 2 ^ 32) "out-of-range" p ;; ret (length + b, b <? 255) in
  '(length, _) <- repeat_from next snd (half, half <? 15) ;;
  ret length.

(** A length and a distance. *)
Definition lz4_match (half : N) : rel (N * N) :=
  offset <- guard (lsb 16) (N.ltb 0) "zero-offset" ;;
  excess <- lz4_length half ;;
  ret (4 + excess, offset).

(** Literals, and a match unless they take all that is left. It means whether the block has ended. *)
Definition lz4_sequence (L : limits) : rules bool :=
  match_half <~ Field (lsb 4) ;;
  literal_half <~ Field (lsb 4) ;;
  count <~ Field (lz4_length literal_half) ;;
  yield_literals L count ;;;
  has_match <~ More ;;
  if has_match then
    p <~ Field here ;;
    reference <~ Field (lz4_match match_half) ;;
    yield_match L (fst reference) (snd reference) p ;;;
    means false
  else means true.

Definition lz4_block (max_output : N) : rules unit :=
  before <~ Look ;;
  let L := {| origin := len before; farthest := 65535; most := max_output; too_much := "output-limit" |} in
  Loop (fun _ => lz4_sequence L) (fun has_ended => has_ended) false ;;;
  means tt.
