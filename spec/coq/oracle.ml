(* Answers each line of standard input with one line, by running the extracted model. This file only
   converts between text and the model's values. README.md has the questions. *)

open Model

(* Coq's numbers, strings and bits. *)

let rec positive n = if n = 1 then XH else if n land 1 = 0 then XO (positive (n lsr 1)) else XI (positive (n lsr 1))
let number n = if n = 0 then N0 else Npos (positive n)
let rec of_positive = function XH -> 1 | XO p -> 2 * of_positive p | XI p -> (2 * of_positive p) + 1
let of_number = function N0 -> 0 | Npos p -> of_positive p
let rec nat n = if n = 0 then O else S (nat (n - 1))
let rec of_nat = function O -> 0 | S n -> 1 + of_nat n

let rec text = function
  | EmptyString -> ""
  | String (Ascii (a, b, c, d, e, f, g, h), rest) ->
      Stdlib.String.make 1 (Char.chr (of_number (value [ a; b; c; d; e; f; g; h ]))) ^ text rest

let id word =
  let add c rest =
    let bit k = (Char.code c lsr k) land 1 = 1 in
    String (Ascii (bit 0, bit 1, bit 2, bit 3, bit 4, bit 5, bit 6, bit 7), rest)
  in
  Stdlib.String.fold_right add word EmptyString

module String = Stdlib.String
module List = Stdlib.List

let sprintf = Printf.sprintf
let spaced show items = String.concat " " (List.map show items)

(* Bytes are hexadecimal, and bits are 0s and 1s. Both follow a colon, for they may be none. *)

let octets word = List.init (String.length word / 2) (fun k -> int_of_string ("0x" ^ String.sub word (1 + (2 * k)) 2))
let file_bits word = List.concat_map (fun byte -> List.init 8 (fun k -> (byte lsr k) land 1 = 1)) (octets word)
let bit_string word = List.init (String.length word - 1) (fun k -> word.[k + 1] = '1')
let show_bits bits = ":" ^ String.concat "" (List.map (fun bit -> if bit then "1" else "0") bits)

let show_octets bytes =
  let hex = Buffer.create 256 in
  let digit n = Buffer.add_char hex "0123456789abcdef".[n] in
  List.iter (fun byte -> let n = of_number byte in digit (n / 16); digit (n mod 16)) bytes;
  ":" ^ Buffer.contents hex

(* The words of the present question. *)

let words = ref []
let word () = match !words with first :: rest -> words := rest; first | [] -> failwith "the question is too short"
let int () = int_of_string (word ())
let rec times n read = if n = 0 then [] else let first = read () in first :: times (n - 1) read
let list read = times (int ()) read
let coding () = Option.get (from_lengths (list (fun () -> nat (int ()))))

let file () =
  let kind = List.assoc (word ()) [ ("raw", Raw); ("zlib", Zlib); ("gzip", Gzip) ] in
  let under = List.assoc (word ()) [ ("strict", Strict); ("compat", Compat) ] in
  let dictionary = match word () with "-" -> None | bytes -> Some (List.map number (octets bytes)) in
  match decompress { kind; under; dictionary } (file_bits (word ())) with
  | Output data -> "output " ^ show_octets data
  | Violation (reason, bit) -> sprintf "violation %s %d" (text reason) (of_number bit)

(* Compositions of combinators. *)

type value = Number of int | Items of value list

let rec digest = function Number n -> n | Items items -> List.fold_left (fun sum item -> sum + digest item) 0 items
let rec show = function Number n -> string_of_int n | Items items -> "[" ^ spaced show items ^ "]"
let mapped convert relation = bind relation (fun a -> ret (convert a))
let numbers = mapped (fun n -> Number (of_number n))
let lists = mapped (fun items -> Items items)

let rec shape () =
  let multiple_of divisor value = digest value mod divisor = 0 in
  match word () with
  | "lsb" -> numbers (lsb (nat (int ())))
  | "msb" -> numbers (msb (nat (int ())))
  | "padding" -> numbers padding
  | "symbol" -> numbers (symbol (coding ()) (id "unassigned-code"))
  | "bytes" -> lists (mapped (List.map (fun n -> Number (of_number n))) (bytes (number (int ()))))
  | "count" -> let n = int () in lists (count (nat n) (shape ()))
  | "until" -> let divisor = int () in lists (until (shape ()) (multiple_of divisor))
  | "guard" -> let divisor = int () in guard (shape ()) (fun value -> not (multiple_of divisor value)) (id "refused")
  | "sized" -> let width = int () in sized (lsb (nat width)) (entire (shape ()))
  | "backward" -> let width = int () in sized (lsb (nat width)) (backward (entire (shape ())))
  | "bind" ->
      let first = shape () in
      let later = list shape in
      bind first (fun a -> mapped (fun b -> Items [ a; b ]) (List.nth later (digest a mod List.length later)))
  | other -> failwith ("no such combinator: " ^ other)

let decide_shape () =
  let relation = shape () in
  let position = number (int ()) in
  match relation.decide position (bit_string (word ())) with
  | Yes (tree, meaning, position, _) ->
      sprintf "yes %s at %d tree %s" (show meaning) (of_number position) (spaced (fun n -> string_of_int (of_number n)) tree)
  | No (reason, position) -> sprintf "no %s at %d" (text reason) (of_number position)
  | Incomplete -> "incomplete"

let emit_shape () =
  let relation = shape () in
  let position = number (int ()) in
  match relation.emit position (list (fun () -> number (int ()))) with
  | Some ((meaning, bits), []) -> sprintf "%s as %s" (show meaning) (show_bits bits)
  | _ -> "none"

(* Tables. *)

let alphabet () =
  let row () =
    match word () with
    | "literal" -> Literal (number (int ()))
    | "end" -> End
    | "reserved" -> Reserved
    | _ -> let extra = nat (int ()) in let base = number (int ()) in Range (extra, base, number (int ()))
  in
  { rows = list row; unassigned = EmptyString; reserved = EmptyString; out_of_range = EmptyString }

let block_codes () =
  let litlen = coding () in
  let distance = coding () in
  let litlens = alphabet () in
  let distances = alphabet () in
  { litlen; distance; litlens; distances; window = number (int ()) }

let show_entry = function
  | Long -> "long"
  | Unsettled -> "unsettled"
  | LiteralEntry (byte, bits) -> sprintf "literal,%d,%d" (of_number byte) (of_nat bits)
  | EndEntry bits -> sprintf "end,%d" (of_nat bits)
  | RangeEntry (base, bits, extra) -> sprintf "range,%d,%d,%d" (of_number base) (of_nat bits) (of_nat extra)

let show_step = function
  | Plain entry -> show_entry entry
  | Folded (bits, literals, copy) ->
      let show_copy c = sprintf ",%d,%d,%d" (of_number c.copy_length) (of_number c.copy_base) (of_nat c.copy_extra_bits) in
      sprintf "folded,%d,%s%s" (of_nat bits) (show_octets literals) (Option.fold ~none:"" ~some:show_copy copy)

let tables () =
  let longest = number (int ()) in
  let may_overlap = int () = 1 in
  let codes = block_codes () in
  let asked = list (fun () -> bit_string (word ())) in
  let entries coding entry_of width = table coding entry_of (nat width) @ List.map (search coding entry_of) asked in
  let litlens = entries codes.litlen (litlen_entry codes.litlens) 11 in
  let distances = entries codes.distance (distance_entry codes.distances codes.window) 9 in
  spaced show_entry (litlens @ distances) ^ " " ^ spaced show_step (folded_table codes longest may_overlap)

let codebook () =
  let codes = block_codes () in
  let head is_literal v =
    let symbol = Option.get (symbol_for codes.litlens is_literal (number v)) in
    let bits, count = head_code codes.litlen codes.litlens symbol (number v) in
    if codeword codes.litlen symbol = [] then "0,0" else sprintf "%d,%d" (of_number bits) (of_nat count)
  in
  let distance symbol =
    let (offset, shift), count = distance_code codes.distance codes.distances (number symbol) in
    if codeword codes.distance (number symbol) = [] then "0,0,0" else sprintf "%d,%d,%d" (of_number offset) (of_nat shift) (of_nat count)
  in
  let symbol_of d = string_of_int (of_number (Option.get (symbol_for codes.distances false (number d)))) in
  let symbols = List.map symbol_of (list int) in
  String.concat " " (List.init 256 (head true) @ List.init 256 (fun k -> head false (3 + k)) @ List.init 32 distance @ symbols)

let () =
  (* Each minor collection scans the whole stack, which is as deep as a block is long. *)
  Gc.set { (Gc.get ()) with minor_heap_size = 1 lsl 20 };
  let questions = [ ("file", file); ("decide", decide_shape); ("emit", emit_shape); ("tables", tables); ("codebook", codebook) ] in
  try
    while true do
      words := String.split_on_char ' ' (read_line ());
      print_endline (List.assoc (word ()) questions ())
    done
  with End_of_file -> ()
