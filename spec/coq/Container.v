(** zlib, gzip and whole files. Definitions only: read it beside spec/containers.md. *)

From Relflate Require Export Deflate.

(** * Checksums *)

Definition adler32 (data : list N) : N :=
  let '(a, b) := fold_left (fun '(a, b) x => (a + x, b + a + x)) data (1, 0) in
  65536 * (b mod 65521) + a mod 65521.

Definition crc_bit (r : N) (b : bool) := if xorb b (N.odd r) then N.lxor (N.div2 r) 0xEDB88320 else N.div2 r.
Definition crc_end (r : N) := N.lxor r 0xFFFFFFFF.
Definition crc32_of_bits (s : bits) := crc_end (fold_left crc_bit s 0xFFFFFFFF).
Definition crc32 (data : list N) := crc_end (fold_left (fun r x => fold_left crc_bit (digits 8 x) r) data 0xFFFFFFFF).

(** * Headers *)

Inductive container := Raw | Zlib | Gzip.

Record file_format := { kind : container; under : profile; dictionary : option (list N) }.

Definition preset (F : file_format) := match dictionary F with Some bytes => bytes | None => [] end.

(** Each header means the dictionary and the window of its stream. *)
Definition zlib_header (F : file_format) : rel (list N * N) :=
  p <- here ;;
  cmf <- byte ;;
  flg <- byte ;;
  require ((256 * cmf + flg) mod 31 =? 0) "bad-header-check" p ;;
  require (cmf mod 16 =? 8) "bad-method" p ;;
  require (cmf / 16 <=? 7) "bad-window-size" (p + 4) ;;
  let w := if is_strict (under F) then 2 ^ (cmf / 16 + 8) else 32768 in
  if N.testbit flg 5 then
    dictid <- be32 ;;
    given <- or_refuse (dictionary F) "dictionary-required" (p + 16) ;;
    require (dictid =? adler32 given) "dictionary-mismatch" (p + 16) ;;
    ret (given, w)
  else ret ([], w).

(** Whether [x] is [skipped] bytes, and then subfields: two bytes, a length of two, and that many. *)
Fixpoint has_subfields (skipped : N) (x : list N) : bool :=
  match skipped, x with
  | 0, [] => true
  | 0, _ :: _ :: low :: high :: x => has_subfields (low + 256 * high) x
  | Npos _, _ :: x => has_subfields (N.pred skipped) x
  | _, _ => false
  end.

Definition extra profile : rel (list N) :=
  n <- lsb 16 ;;
  guard (bytes n) (fun x => negb (is_strict profile) || has_subfields 0 x) "bad-extra-field".

Definition text := bytes_until_zero (2 ^ 20).

(** The header up to its CRC. It means FLG. *)
Definition gzip_fields profile : rel N :=
  exactly byte 31 "bad-magic" ;;
  exactly byte 139 "bad-magic" ;;
  exactly byte 8 "bad-method" ;;
  flg <- lsb 5 ;;
  exactly (lsb 3) 0 "reserved-flag" ;;
  mtime <- lsb 32 ;;
  xfl <- byte ;;
  os <- byte ;;
  when (N.testbit flg 2) (extra profile) ;;
  when (N.testbit flg 3) text ;;
  when (N.testbit flg 4) text ;;
  ret flg.

Definition gzip_header profile : rel (list N * N) :=
  '(flg, s) <- seen (gzip_fields profile) ;;
  when (N.testbit flg 1) (exactly (lsb 16) (crc32_of_bits s mod 2 ^ 16) "header-crc-mismatch") ;;
  ret ([], 32768).

Definition header (F : file_format) : rel (list N * N) :=
  match kind F with
  | Raw => ret (preset F, 32768)
  | Zlib => zlib_header F
  | Gzip => gzip_header (under F)
  end.

(** * Members and files *)

Definition trailer (kind : container) (out : list N) : rel N :=
  match kind with
  | Raw => ret 0
  | Zlib => exactly be32 (adler32 out) "adler32-mismatch"
  | Gzip => exactly (lsb 32) (crc32 out mod 2 ^ 32) "crc32-mismatch" ;;
            exactly (lsb 32) (len out mod 2 ^ 32) "isize-mismatch"
  end.

(** One member, which means its output. *)
Definition member_by (resolver : list N -> list token -> list N) (F : file_format) : rel (list N) :=
  '(before, w) <- header F ;;
  tokens <- stream (under F) (len before) w ;;
  let out := resolver before tokens in
  trailer (kind F) out ;;
  ret out.

Definition member := member_by resolve.

(** From position [p] on, [s] is the rest of a file that stands for [data]. *)
Inductive Members (F : file_format) : N -> list N -> bits -> Prop :=
| last_member p t out s zeros :
    holds (member F) p t out s -> (under F = Strict -> zeros = O) ->
    Members F p out (s ++ repeat false zeros)
| more_members p t out s later rest :
    holds (member F) p t out s -> kind F = Gzip -> Members F (p + len s) later rest ->
    Members F p (out ++ later) (s ++ rest).

Definition FileEncodes (F : file_format) (data : list N) (file : bits) : Prop := Members F 0 data file.
