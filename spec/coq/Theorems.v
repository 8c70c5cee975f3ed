(** * What is proved

    All of this is about the model in this folder. That the Rust behaves like the model is tested,
    not proved: see README.md.

    To know what is claimed, read this file and the relation: Alphabet.v, Deflate.v, Container.v and
    Backref.v, which hold only definitions. *)

From Coq Require Import QArith.
From Relflate Require Import Region Translated Range Decoder Encodable Pieces Bounds Fitting Adoption.
Open Scope N_scope.

(** ** 1. Relations

    [holds R p t a s] says that from bit [p] on, the bits [s] encode the syntax tree [t], which means
    [a]. This is all that the combinators hold; the other ones are defined from these. *)

Theorem what_holds A B (Q : rel A) (R : A -> rel B) (O : open A) p t s :
  (forall a b : A, holds (ret a) p t b s <-> t = [] /\ b = a /\ s = []) /\
  (forall q, holds here p t q s <-> t = [] /\ q = p /\ s = []) /\
  (forall id q (a : A), ~ holds (refuse id q) p t a s) /\
  (forall n v, holds (lsb n) p t v s <-> length s = n /\ v = value s /\ t = [v]) /\
  (forall n v, holds (msb n) p t v s <-> length s = n /\ v = value (rev s) /\ t = [v]) /\
  (forall C id a, holds (symbol C id) p t a s <-> t = [a] /\ s = codeword C a /\ s <> []) /\
  (forall b, holds (bind Q R) p t b s <-> exists t1 a s1 t2 s2,
     holds Q p t1 a s1 /\ holds (R a) (p + len s1) t2 b s2 /\ t = t1 ++ t2 /\ s = s1 ++ s2) /\
  (forall a u, holds (seen Q) p t (a, u) s <-> holds Q p t a s /\ u = s) /\
  (forall body is_done (x y : A), holds (repeat_from body is_done x) p t y s <-> Rounds body is_done x p t y s) /\
  (forall n a, holds (region n O) p t a s <-> len s = 8 * n /\ fills O (p - p mod 8) t a s) /\
  (forall a, fills (entire Q) p t a s <-> holds Q p t a s) /\
  (forall a, fills (backward O) p t a s <-> exists c,
     rev s = repeat false (N.to_nat (7 - len c mod 8)) ++ true :: c /\ fills O 0 t a c).
Proof. now repeat apply conj. Qed.

(** A [rel] carries its laws. So the next six hold for each combinator, for sized regions,
    backward streams, translated regions and range coders, and for [stream] and [member] under both profiles. *)
Section Laws.
  Context {A : Type} (R : rel A) (p : N).

  (** [decide] says yes exactly if the input starts with an encoding. *)
  Theorem sound_and_complete i t a q r :
    decide R p i = Yes t a q r <-> exists s, i = s ++ r /\ holds R p t a s /\ q = p + len s.
  Proof. split; [apply sound|]. intros (s & -> & H & ->). now apply complete. Qed.

  (** Yes stays yes as the input grows, and no stays no, with its violation and place. *)
  Theorem stable i more :
    (forall t a q r, decide R p i = Yes t a q r -> decide R p (i ++ more) = Yes t a q (r ++ more)) /\
    (forall id q, decide R p i = No id q -> decide R p (i ++ more) = No id q).
  Proof. split; intros; [now apply yes_stable|now apply no_stable]. Qed.

  (** After no, nothing that follows can make an encoding. *)
  Theorem no_means_never i id q more t a s : decide R p i = No id q -> holds R p t a s -> ~ prefix s (i ++ more).
  Proof. apply no_is_final. Qed.

  (** A proper prefix of an encoding is incomplete. *)
  Theorem patience t a s missing : holds R p t a (s ++ missing) -> missing <> [] -> decide R p s = Incomplete.
  Proof. apply patient. Qed.

  (** [emit] is the inverse of [decide]. *)
  Theorem emit_is_the_inverse t a s : emit R p t = Some (a, s, []) <-> decide R p s = Yes t a (p + len s) [].
  Proof. now rewrite emits_exactly, decides_exactly. Qed.

  (** Two encodings that start one input are the same, and so are their trees and meanings. *)
  Theorem strong_uniqueness t a s u b s' x y :
    holds R p t a s -> holds R p u b s' -> s ++ x = s' ++ y -> (t, a) = (u, b) /\ s = s'.
  Proof. apply (strongly_unique R p (t, a) (u, b)). Qed.
End Laws.

(** A translated region is lawful, for any lawful spelling and content. It holds exactly if the content
    does of some bytes, and the input spells those. *)
Theorem translations_are_lawful {A} spelling tree_of (C : rel A) (R := translated spelling tree_of C) :
  lawful (holds R) (decide R) (emit R) /\
  forall p t a s, holds R p t a s <-> exists bytes, holds C 0 t a (bits_of bytes) /\ Spelt spelling tree_of [] p bytes s.
Proof. split; [apply laws|easy]. Qed.

(** With JPEG's stuffing, the number 0x01ff is the bytes 255, 0, 1. *)
Example stuffing : holds (stuffed (lsb 16)) 0 [511] 511 (bits_of [255; 0; 1]).
Proof. now apply decides_exactly. Qed.

(** LZMA's range coder is lawful, for any contexts, any lawful rules on its decisions, and any bound on
    their number. It holds exactly if the rules do of some decisions, and the input is the number that lies
    at the tree's [code] in their interval. Any decisions and any [code] in range have such a number. *)
Theorem range_coders_are_lawful {A} context (C : rel A) most (R := adaptively_coded context C most) :
  lawful (holds R) (decide R) (emit R) /\
  (forall p whole a s, holds R p whole a s <-> exists t code d, whole = t ++ [code] /\ holds C 0 t a d /\
     (length d <= most)%nat /\ Lies s code (interval (adaptive_parts context) d)) /\
  (forall d code, let '(low, range, n) := interval (adaptive_parts context) d in
     code < range -> Lies (digits_msb n (low + code)) code (low, range, n)).
Proof. split; [apply laws|]. split; [easy|]. apply spelt_out, adaptive_parts_fit. Qed.

(** What [xz] writes for the text "a": a 0 for a literal, then that byte, and then the first decisions of
    its end marker. Each has a context of its own. *)
Example first_packet :
  match decide (adaptively_coded (fun earlier => Some (len earlier)) (msb 11) 11) 0
    (flat_map (digits_msb 8) [0; 48; 193; 251; 255; 255; 255]) with
  | Yes _ decisions _ _ => decisions = 97 * 4 + 2 | _ => False end.
Proof. now vm_compute. Qed.

(** The paper's lemma, for any relation at all. *)
Theorem strong_unique_is_left_unique_and_inextensible V (R : V -> bits -> Prop) :
  (forall a b s t x y, R a s -> R b t -> s ++ x = t ++ y -> a = b /\ s = t) <->
  (forall a b s, R a s -> R b s -> a = b) /\ (forall a b s u, R a s -> R b (s ++ u) -> u = []).
Proof. apply strong_unique_lemma. Qed.

(** The monad laws. [same] is: the same pairs, and the same answer to every input. *)
Theorem monad_laws A B C (a : A) (P : rel A) (Q : A -> rel B) (R : B -> rel C) :
  same (bind (ret a) Q) (Q a) /\ same (bind P ret) P /\ same (bind (bind P Q) R) (a <- P ;; bind (Q a) R).
Proof. auto using left_identity, right_identity, associativity. Qed.

(** ** 2. Codings

    [IsCoding] is the paper's Definition 1, and [kraft] the Kraft sum; both are in Coding.v. *)

(** The lengths fix the coding. *)
Theorem coding_is_unique c d : IsCoding c -> IsCoding d -> lengths c = lengths d -> c = d.
Proof. apply uniqueness. Qed.

(** The Kraft sum is at most 1, and is 1 exactly if some codeword is all ones. *)
Theorem extended_kraft_inequality c : IsCoding c ->
  (kraft (lengths c) <= 1)%Q /\ ((kraft (lengths c) == 1)%Q <-> exists a n, word c a = repeat true (S n)).
Proof. auto using kraft_inequality, kraft_equality. Qed.

(** Any lengths with such a sum have a coding, and the construction of RFC 1951 3.2.2 gives it. *)
Theorem coding_exists l : (kraft l <= 1)%Q -> IsCoding (construct l) /\ lengths (construct l) = l.
Proof. apply existence. Qed.

(** The relation's [from_lengths] gives that coding, and nothing only if there is none. *)
Theorem from_lengths_is_right l :
  match from_lengths l with
  | Some C => IsCoding (codewords C) /\ lengths (codewords C) = l
  | None => forall c, IsCoding c -> lengths c <> l
  end.
Proof. pose proof (from_lengths_spec l). destruct from_lengths; auto using is_coding. Qed.

(** ** 3. Deflate, zlib and gzip *)

(** The decoder gives [data] exactly when the bits encode it: for one raw stream, and for whole files. *)
Theorem inflate_is_right profile data s : inflate profile s = Some data <-> DeflateEncodes profile data s.
Proof. apply inflate_is_exact. Qed.

Theorem decompress_is_right F data file : decompress F file = Output data <-> FileEncodes F data file.
Proof. apply decompress_is_exact. Qed.

(** No stream and no file has two meanings. *)
Theorem one_meaning a b s :
  (forall profile, DeflateEncodes profile a s -> DeflateEncodes profile b s -> a = b) /\
  (forall F, FileEncodes F a s -> FileEncodes F b s -> a = b).
Proof. split; intro; rewrite <- ?inflate_is_exact, <- ?decompress_is_exact; congruence. Qed.

(** All data has an encoding, as a stream and in each container. *)
Theorem all_data_is_encodable data : Forall (fun b => b < 256) data ->
  (forall profile, exists s, DeflateEncodes profile data s) /\ (forall F, exists file, FileEncodes F data file).
Proof.
  intros Bytes. split.
  - intros profile. destruct (all_data_has_a_member (raw profile) data Bytes) as (t & s & H%raw_member_is_stream). now exists s, t.
  - intros F. destruct (all_data_has_a_member F data Bytes) as (t & s & H). eexists. now apply (last_member F 0 t data s 0).
Qed.

(** ** 4. The window *)

(** Every match of a stream lies within the window, and within what came before it. *)
Theorem streams_are_in_reach profile n w p t tokens s : holds (stream profile n w) p t tokens s -> in_reach w n tokens.
Proof. apply stream_is_in_reach. Qed.

(** For such tokens, a queue that forgets what lies beyond the window resolves as the whole history
    does. [decompress] uses one of 32 KiB. *)
Theorem a_window_is_enough w dictionary tokens :
  in_reach w (len dictionary) tokens -> resolve_in_window w dictionary tokens = resolve dictionary tokens.
Proof. apply window_suffices. Qed.

(** ** 5. The driver, and input in pieces

    Rules.v has the rules that produce output, and [read], their reading with a tree. Driver.v has
    the decoder that builds none. Each of the [calls] offers a piece of any size, and pauses the
    driver after any number of steps, even within a match. *)
Section Driver.
  Context {Z : Type} (r : rules Z) (p : N) (h : history) (calls : list call).
  Let state := feed (start r p h) calls.

  (** However the input is cut, the driver comes to the output, and to the meaning or the violation
      and its bit, of the reading with a tree. *)
  Theorem drivers_law : comes_to state (without_tree (read r p (input_of calls) (after_history h))).
  Proof. apply the_law. Qed.

  (** Whatever input follows, the output so far is kept, and a verdict that it has come to stands. *)
  Theorem nothing_is_taken_back later :
    let final := without_tree (read r p (input_of calls ++ later) (after_history h)) in
    (exists more, snd final = bytes_of (made (fst state)) ++ more) /\
    (forall v, verdict_of (fst state) = Some v -> final = v).
  Proof. cbv zeta. rewrite <- start_destiny, <- feed_keeps. split; [apply output_is_kept|apply verdict_is_destiny]. Qed.

  (** It holds at most the start of one field. That is not because it leaves the input with its
      caller: it gives back no bit that it held, and with enough steps it takes all, or ends. *)
  Theorem driver_holds_one_field :
    holds_one_field (fst state) /\
    (forall is_last input, exists taken, input = taken ++ snd (advance is_last (fst state, input))) /\
    (exists steps, let (d, given_back) := work false steps state in given_back = [] \/ verdict_of d <> None).
  Proof.
    split; [apply feed_holds_one_field|]. split; [intros; apply advance_gives_back, feed_holds_one_field|].
    destruct (takes_all state) as [n ?]. exists n. now destruct work.
  Qed.
End Driver.

(** In the reading, the first fault wins: what comes after it is not read, and the output stays. *)
Theorem the_first_fault_wins A B (first : rules A) (next : A -> rules B) p i o id q o' :
  read first p i o = Fault id q o' ->
  read (Then first next) p i o = Fault id q o' /\ exists more, bytes_of o' = bytes_of o ++ more.
Proof. intros E. pose proof (read_moves_on first p i o) as M. cbn [read]. now rewrite E in *. Qed.

(** For raw Snappy (Snappy.v) the law holds with fewer than 5 bytes held. For an LZ4 block (Lz4.v),
    in which a length is one field, it holds with fewer than 16,843,012. *)
Theorem snappy_and_lz4_in_any_pieces max_output p h calls :
  let is_lawful (r : rules unit) bytes := let state := feed (start r p h) calls in
    comes_to state (without_tree (read r p (input_of calls) (after_history h))) /\ len (held (fst state)) < 8 * bytes in
  is_lawful raw_snappy 5 /\ is_lawful (lz4_block max_output) 16843012.
Proof. split; (split; [apply the_law|apply held_is_short; [easy|]]); [apply snappy_fields_fit|apply lz4_fields_fit]. Qed.

(** With Deflate's rules (Machine.v), the driver holds fewer than 4,554 bits, and comes to the
    relation's answer for the whole input. Its output starts with the dictionary. *)
Theorem any_pieces profile w dictionary p calls :
  let state := feed (start (deflate_rules profile w) p (rev dictionary)) calls in
  len (held (fst state)) < 4554 /\
  match decide (stream profile (len dictionary) w) p (input_of calls) with
  | Yes _ tokens q _ => comes_to state (Accepted tt q, dictionary ++ resolve dictionary tokens)
  | No id q => exists output, comes_to state (Rejected id q, output)
  | Incomplete => exists output, comes_to state (Rejected "truncated" (p + len (input_of calls)), output)
  end.
Proof. split; [apply held_is_short; [easy|apply deflate_fields_fit]|apply reading_follows_stream, the_law]. Qed.

(** ** 6. The derivation, for any codings [B] with any alphabets and window

    [word] is the engine's bit buffer: the next bits of the input, and anything after its end. *)

(** [is_token B t s]: the relation reads [t] from any input that starts with [s], once enough
    output is there for a match. That is the one check that the kernel makes. *)
Theorem what_is_token_means B t s available p rest : is_token B t s ->
  (forall l d, t = Some (Match l d) -> d <= available) ->
  exists tree, decide (token_within B available) p (s ++ rest) = Yes tree t (p + len s) rest.
Proof. intros T Near. apply spells_decide, is_token_within; [easy|]. destruct t as [[]|]; eauto. Qed.

(** Where the tables do not defer to the relation, they give its token and its number of bits. *)
Theorem tables_are_right B word t n : (52 <= length word)%nat ->
  by_tables B word = Some (t, n) -> is_token B t (firstn n word).
Proof. apply by_tables_is_right. Qed.

(** They do not defer at will: they settle each token whose rows fit an entry ([is_plain], in Settled.v). *)
Theorem tables_settle B t s word : is_plain B t s -> prefix s word -> (52 <= length word)%nat ->
  by_tables B word = Some (t, length s).
Proof. apply by_tables_settles. Qed.

(** A folded step is the relation's next tokens, and its match is of the kind asked for. Any other slot
    defers, or holds the entry of the codeword that comes next. *)
Theorem folded_steps_are_right B longest may_overlap word : (12 <= length word)%nat ->
  match step_for B longest may_overlap word with
  | Folded k literals c =>
      (forall m, c = Some m -> copy_length m <= longest /\ (may_overlap = false -> copy_length m <= copy_base m)) /\
      ((k + extra_bits_of c <= length word)%nat ->
       are_tokens B (tokens_of literals c (firstn (extra_bits_of c) (skipn k word))) (firstn (k + extra_bits_of c) word))
  | Plain e => e = Long \/ exists a, let w := codeword (litlen B) a in
      w <> [] /\ prefix w word /\ e = litlen_entry (litlens B) a (length w)
  end.
Proof. apply step_is_right. Qed.

(** Literals and matches of the kind asked for ([is_foldable]) are folded if their codes fit 12 bits. *)
Theorem steps_fold B longest may_overlap s word :
  is_foldable B longest may_overlap s -> (length s <= 12)%nat -> prefix s word -> (12 <= length word)%nat ->
  exists k literals c, step_for B longest may_overlap word = Folded k literals c /\ (length s <= k)%nat.
Proof. apply step_folds. Qed.

(** What the encoder's tables write for a literal, a length or a distance, [coded] reads back. *)
Theorem encoder_tables_are_right C A is_literal v a :
  is_well_formed A -> symbol_for A is_literal v = Some a -> codeword C a <> [] ->
  let reads_back code := forall p rest, exists tree,
    decide (coded C A) p (written code ++ rest) = Yes tree (a, row_of A a, v) (p + len (written code)) rest in
  reads_back (head_code C A a v) /\
  (is_literal = false -> (snd (distance_bits C A a v) <= 32)%nat -> reads_back (distance_bits C A a v)).
Proof.
  intros. split; [|intros -> ?]; refine (spells_decide _ _ _ _); eauto using head_code_is_right, distance_bits_are_right.
Qed.

(** ** 7. The tables, for Deflate *)

(** Its alphabets are what [encoder_tables_are_right] asks for. *)
Theorem deflate_alphabets_are_well_formed profile :
  is_well_formed (litlen_alphabet profile) /\ is_well_formed distance_alphabet /\ is_well_formed clen_alphabet.
Proof. apply alphabets_are_well_formed. Qed.

(** So are its values: each byte, length and distance has a symbol, and a distance takes at most 28
    bits if no codeword has more than 15. *)
Theorem deflate_values_have_symbols profile v :
  ((v <= 255 -> exists a, symbol_for (litlen_alphabet profile) true v = Some a) /\
   (3 <= v <= 258 -> exists a, symbol_for (litlen_alphabet profile) false v = Some a) /\
   (1 <= v <= 32768 -> exists a, symbol_for distance_alphabet false v = Some a)) /\
  (forall D a, has_at_most 15 D -> (snd (distance_bits D distance_alphabet a v) <= 28)%nat).
Proof. auto using all_values_have_symbols, distance_bits_are_few. Qed.

(** After any block header, and under any window that a container can name, the tables settle every
    token. The one exception is a length from 227 to 257 under [Strict], whose extra bits need a check. *)
Theorem deflate_tables_settle profile w p tree L D is_final header t s word :
  holds block_header p tree (InTokens L D is_final) header -> In w windows ->
  let B := deflate_codes profile w L D in
  is_token B t s -> prefix s word -> (52 <= length word)%nat ->
  by_tables B word = Some (t, length s) \/ has_symbol_284_strictly profile t.
Proof.
  intros Header%decides_exactly Window B Token Next Enough. pose proof (needs_block_header p header) as Short.
  rewrite Header in Short. destruct Short as (_ & ShortL & ShortD).
  destruct (deflate_token_is_plain profile w L D Window ShortL ShortD t s Token); auto using by_tables_settles.
Qed.

(** ** 8. Threads

    Threads.v says when the driver may adopt a guess: a part from an entry point, or some items of a
    Deflate stream with marks for the unknown window. It has to stand at the bit at which the guess
    starts, before the same rule, and the marks have to lie within its history. *)

(** Wherever threads guess, and whichever such guesses it adopts between its own steps, the driver
    comes to the output and the verdict of the reading from the start. Its output so far is kept. *)
Theorem guesses_change_nothing Z (r : rules Z) h file d rest : gets_to r h file d rest ->
  let alone := without_tree (read r 0 file (after_history h)) in
  comes_to (d, rest) alone /\ exists more, snd alone = bytes_of (made d) ++ more.
Proof. intros [_ <-]%threads_keep_the_destiny. split; [apply (comes_to_destiny (d, rest))|apply output_is_kept]. Qed.

(** For a Deflate stream, that is the answer of the relation. *)
Theorem deflate_on_threads profile w dictionary file d rest :
  gets_to (deflate_rules profile w) (rev dictionary) file d rest ->
  match decide (stream profile (len dictionary) w) 0 file with
  | Yes _ tokens q _ => comes_to (d, rest) (Accepted tt q, dictionary ++ resolve dictionary tokens)
  | No id q => exists output, comes_to (d, rest) (Rejected id q, output)
  | Incomplete => exists output, comes_to (d, rest) (Rejected "truncated" (len file), output)
  end.
Proof. intros [Law _]%guesses_change_nothing. exact (reading_follows_stream _ _ _ _ _ _ Law). Qed.

(** Each of these prints "Closed under the global context": there is no axiom. *)
Print Assumptions what_holds.
Print Assumptions sound_and_complete.
Print Assumptions stable.
Print Assumptions no_means_never.
Print Assumptions patience.
Print Assumptions emit_is_the_inverse.
Print Assumptions strong_uniqueness.
Print Assumptions strong_unique_is_left_unique_and_inextensible.
Print Assumptions monad_laws.
Print Assumptions coding_is_unique.
Print Assumptions extended_kraft_inequality.
Print Assumptions coding_exists.
Print Assumptions from_lengths_is_right.
Print Assumptions inflate_is_right.
Print Assumptions decompress_is_right.
Print Assumptions one_meaning.
Print Assumptions all_data_is_encodable.
Print Assumptions streams_are_in_reach.
Print Assumptions a_window_is_enough.
Print Assumptions drivers_law.
Print Assumptions nothing_is_taken_back.
Print Assumptions driver_holds_one_field.
Print Assumptions the_first_fault_wins.
Print Assumptions snappy_and_lz4_in_any_pieces.
Print Assumptions any_pieces.
Print Assumptions what_is_token_means.
Print Assumptions tables_are_right.
Print Assumptions tables_settle.
Print Assumptions folded_steps_are_right.
Print Assumptions steps_fold.
Print Assumptions encoder_tables_are_right.
Print Assumptions deflate_alphabets_are_well_formed.
Print Assumptions deflate_values_have_symbols.
Print Assumptions deflate_tables_settle.
Print Assumptions guesses_change_nothing.
Print Assumptions deflate_on_threads.
Print Assumptions translations_are_lawful.
Print Assumptions range_coders_are_lawful.
