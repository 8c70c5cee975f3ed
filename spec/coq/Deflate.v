(** Deflate, RFC 1951. Definitions only: read it beside spec/deflate.md. *)

From Relflate Require Export Alphabet.

Inductive profile := Strict | Compat.
Definition is_strict profile := match profile with Strict => true | Compat => false end.

(** * Tables *)

Definition literals (n : nat) := map (fun b => Literal (N.of_nat b)) (seq 0 n).

Definition length_rows profile := [
  Range 0 3 3; Range 0 4 4; Range 0 5 5; Range 0 6 6;
  Range 0 7 7; Range 0 8 8; Range 0 9 9; Range 0 10 10;
  Range 1 11 12; Range 1 13 14; Range 1 15 16; Range 1 17 18;
  Range 2 19 22; Range 2 23 26; Range 2 27 30; Range 2 31 34;
  Range 3 35 42; Range 3 43 50; Range 3 51 58; Range 3 59 66;
  Range 4 67 82; Range 4 83 98; Range 4 99 114; Range 4 115 130;
  Range 5 131 162; Range 5 163 194; Range 5 195 226;
  Range 5 227 (if is_strict profile then 257 else 258); Range 0 258 258].

Definition distance_rows := [
  Range 0 1 1; Range 0 2 2; Range 0 3 3; Range 0 4 4;
  Range 1 5 6; Range 1 7 8; Range 2 9 12; Range 2 13 16;
  Range 3 17 24; Range 3 25 32; Range 4 33 48; Range 4 49 64;
  Range 5 65 96; Range 5 97 128; Range 6 129 192; Range 6 193 256;
  Range 7 257 384; Range 7 385 512; Range 8 513 768; Range 8 769 1024;
  Range 9 1025 1536; Range 9 1537 2048; Range 10 2049 3072; Range 10 3073 4096;
  Range 11 4097 6144; Range 11 6145 8192; Range 12 8193 12288; Range 12 12289 16384;
  Range 13 16385 24576; Range 13 24577 32768].

Definition litlen_alphabet_for profile := {|
  rows := literals 256 ++ End :: length_rows profile;
  unassigned := "unassigned-litlen-code"; reserved := "reserved-length-symbol"; out_of_range := "length-284-extra-31" |}.
Definition strict_litlens := litlen_alphabet_for Strict.
Definition compat_litlens := litlen_alphabet_for Compat.
Definition litlen_alphabet profile := if is_strict profile then strict_litlens else compat_litlens.

Definition distance_alphabet := {|
  rows := distance_rows;
  unassigned := "unassigned-distance-code"; reserved := "reserved-distance-symbol"; out_of_range := "out-of-range" |}.

Definition clen_alphabet := {|
  rows := literals 16 ++ [Range 2 3 6; Range 3 3 10; Range 7 11 138];
  unassigned := "unassigned-clen-code"; reserved := "reserved-symbol"; out_of_range := "out-of-range" |}.

Definition clen_order := [16; 17; 18; 0; 8; 7; 9; 6; 10; 5; 11; 4; 12; 3; 13; 2; 14; 1; 15]%nat.

Definition fixed_litlen := from_lengths (repeat 8 144 ++ repeat 9 112 ++ repeat 7 24 ++ repeat 8 8)%nat.
Definition fixed_distance := from_lengths (repeat 5 32)%nat.

(** * Dynamic blocks, 3.2.7 *)

Definition or_refuse {A} (value : option A) (id : reason) (p : N) : rel A :=
  match value with Some a => ret a | None => refuse id p end.

Definition in_symbol_order (given : list N) : list nat :=
  let length_of symbol := match find (fun pair => fst pair =? symbol)%nat (combine clen_order given) with
                          | Some (_, n) => N.to_nat n | None => O end in
  map length_of (seq 0 19).

Definition clen_code (n : N) : rel coding :=
  p <- here ;;
  clens <- count (N.to_nat n) (lsb 3) ;;
  or_refuse (from_lengths (in_symbol_order clens)) "oversubscribed-clen-code" p.

(** The state is how many lengths there are so far, and those, the latest first. *)
Definition run (C : coding) (total : N) (so_far : N * list nat) : rel (N * list nat) :=
  let '(given, l) := so_far in
  p <- here ;;
  '(s, _, x) <- coded C clen_alphabet ;;
  let k := if s <? 16 then 1 else x in
  require (negb (s =? 16) || (0 <? given)) "repeat-without-previous" p ;;
  require (given + k <=? total) "repeat-overrun" p ;;
  let item := if s <? 16 then N.to_nat s else if s =? 16 then hd O l else O in
  ret (given + k, N.iter k (cons item) l).

Definition code_lengths (C : coding) (m n : N) : rel (coding * coding) :=
  p <- here ;;
  '(_, l) <- repeat_from (run C (m + n)) (fun '(given, _) => given =? m + n) (0, []) ;;
  let a := firstn (N.to_nat m) (rev' l) in
  let b := skipn (N.to_nat m) (rev' l) in
  require (0 <? nth 256 a 0)%nat "missing-end-of-block-code" p ;;
  L <- or_refuse (from_lengths a) "oversubscribed-litlen-code" p ;;
  D <- or_refuse (from_lengths b) "oversubscribed-distance-code" p ;;
  ret (L, D).

Definition dynamic_header : rel (coding * coding) :=
  hlit <- guard (lsb 5) (fun hlit => hlit <=? 29) "too-many-length-codes" ;;
  hdist <- lsb 5 ;;
  hclen <- lsb 4 ;;
  C <- clen_code (hclen + 4) ;;
  code_lengths C (hlit + 257) (hdist + 1).

(** * Blocks, 3.2.3 to 3.2.6 *)

Definition fixed_codings : rel (coding * coding) :=
  p <- here ;;
  L <- or_refuse fixed_litlen "oversubscribed-litlen-code" p ;;
  D <- or_refuse fixed_distance "oversubscribed-distance-code" p ;;
  ret (L, D).

Definition stored_header : rel N :=
  padding ;;
  n <- lsb 16 ;;
  exactly (lsb 16) (65535 - n) "stored-length-mismatch" ;;
  ret n.

(** The tokens so far, the latest first, and how many bytes lie before the next, a dictionary's included. *)
Record progress := { tokens_so_far : list token; available : N }.

Definition append (h : progress) (t : token) :=
  {| tokens_so_far := t :: tokens_so_far h; available := available h + output_len t |}.

Definition tokens (B : block_codes) (h : progress) : rel progress :=
  let next '(h, _) :=
    t <- token_within B (available h) ;;
    ret (match t with Some t => (append h t, false) | None => (h, true) end) in
  '(h, _) <- repeat_from next snd (h, false) ;;
  ret h.

Definition block profile (w : N) (h : progress) : rel (progress * bool) :=
  bfinal <- lsb 1 ;;
  btype <- guard (lsb 2) (fun btype => btype <? 3) "reserved-block-type" ;;
  h <- (if btype =? 0 then
          n <- stored_header ;;
          run <- bytes n ;;
          ret (fold_left append (map Byte run) h)
        else
          '(L, D) <- (if btype =? 1 then fixed_codings else dynamic_header) ;;
          tokens {| litlen := L; distance := D; window := w;
                    litlens := litlen_alphabet profile; distances := distance_alphabet |} h) ;;
  ret (h, bfinal =? 1).

(** A stream after a dictionary of this many bytes, under the window [w]. It means its tokens. *)
Definition stream profile (dictionary_len w : N) : rel (list token) :=
  let start := {| tokens_so_far := []; available := dictionary_len |} in
  '(h, _) <- repeat_from (fun '(h, _) => block profile w h) snd (start, false) ;;
  padding ;;
  ret (rev' (tokens_so_far h)).

(** The paper's relation: [s] is one whole stream, whose tokens resolve to [data]. *)
Definition DeflateEncodes profile (data : list N) (s : bits) : Prop :=
  exists t tokens, holds (stream profile 0 32768) 0 t tokens s /\ resolve [] tokens = data.
