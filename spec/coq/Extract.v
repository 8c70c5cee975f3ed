(** The executable part, for oracle.ml. Numbers and strings stay Coq's own. *)

From Coq Require Extraction ExtrOcamlBasic.
From Relflate Require Import Region Decoder Folded Codebook.

Extraction "model.ml"
  decompress
  decide emit ret bind refuse guard lsb msb padding symbol from_lengths count until bytes sized entire backward
  table search litlen_entry distance_entry folded_table symbol_for head_code distance_code codeword.
