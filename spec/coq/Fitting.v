(** Deflate's alphabets fit the tables of the encoder and of the decoder. *)

From Relflate Require Export Settling Codebook Rows Machine.

(** * The encoder *)

Lemma well_formed_rows A :
  all_rows A (fun _ r => match r with Range extra base max => max <? base + pow2 extra | _ => true end) = true -> is_well_formed A.
Proof. intros Rows a extra base max R. destruct (every_row _ _ Rows a) as [E|E]; rewrite R in E; [easy|now apply N.ltb_lt]. Qed.

Lemma alphabets_are_well_formed profile :
  is_well_formed (litlen_alphabet profile) /\ is_well_formed distance_alphabet /\ is_well_formed clen_alphabet.
Proof. repeat split; apply well_formed_rows; now destruct profile. Qed.

(** The first number from [next] on that these rows, in their order, do not hold. *)
Definition covered_until (is_literal : bool) (rows : list row) (next : N) : N :=
  fold_left (fun next r => if holds_value is_literal next r then match r with Range _ _ max => max | _ => next end + 1 else next) rows next.

Lemma covered_has_a_row is_literal rows v : forall next,
  next <= v < covered_until is_literal rows next -> exists r, In r rows /\ holds_value is_literal v r = true.
Proof.
  unfold covered_until. induction rows as [|r rows IH]; cbn [fold_left]; intros next V; [lia|].
  destruct (holds_value is_literal v r) eqn:Here; [exists r; cbn; auto|].
  edestruct IH as (r' & ? & ?); [split; [|apply V]|exists r'; cbn; auto].
  destruct (holds_value is_literal next r) eqn:Next; [|easy]. apply not_true_iff_false in Here.
  destruct r, is_literal; try easy; cbn in Here, Next; rewrite ?andb_true_iff, ?N.leb_le, ?N.eqb_eq in *; lia.
Qed.

Lemma covered_has_a_symbol A is_literal first last v : covered_until is_literal (rows A) first = last + 1 ->
  first <= v <= last -> exists a, symbol_for A is_literal v = Some a.
Proof.
  intros Covered V. destruct (covered_has_a_row is_literal (rows A) v first) as (r & I & H); [lia|].
  apply (In_nth _ _ Reserved) in I as (k & K & <-). destruct symbol_for eqn:E; [eauto|].
  apply find_none with (x := N.of_nat k) in E; [|apply in_map, in_seq; lia]. unfold row_of in E. rewrite Nat2N.id in E. congruence.
Qed.

Lemma all_values_have_symbols profile v :
  (v <= 255 -> exists a, symbol_for (litlen_alphabet profile) true v = Some a) /\
  (3 <= v <= 258 -> exists a, symbol_for (litlen_alphabet profile) false v = Some a) /\
  (1 <= v <= 32768 -> exists a, symbol_for distance_alphabet false v = Some a).
Proof.
  repeat split; intros; [apply (covered_has_a_symbol _ _ 0 255)|apply (covered_has_a_symbol _ _ 3 258)|apply (covered_has_a_symbol _ _ 1 32768)];
    lia || now destruct profile.
Qed.

Lemma distance_bits_are_few D a d : has_at_most 15 D -> (snd (distance_bits D distance_alphabet a d) <= 28)%nat.
Proof.
  intros Short. specialize (Short a). unfold distance_bits, distance_code.
  destruct (every_row distance_alphabet (fun _ r => match r with Range extra _ _ => (extra <=? 13)%nat | _ => true end) eq_refl a) as [->|E];
    [|destruct row_of; try apply Nat.leb_le in E]; cbn [snd]; lia.
Qed.

(** * The decoder *)

Lemma coded_is_a_code C A p t a r v s : holds (coded C A) p t (a, r, v) s ->
  match r with
  | Range extra base max => exists w x, s = w ++ x /\ length x = extra /\ v = base + value x /\ v <= max /\ is_code_of C A r w
  | _ => is_code_of C A r s /\ r <> Reserved
  end.
Proof.
  intros (? & ? & ? & ? & ? & (_ & _ & ->) & (? & b & ? & ? & u & (_ & -> & Occurs) & H & _ & ->) & _ & ->). cbn [app].
  destruct (row_of A b) as [| | |extra base max] eqn:R;
    [destruct H as (_ & [= -> -> ->] & ->); rewrite app_nil_r; split; [now exists b|easy]..|easy|].
  destruct H as (? & ? & bs & ? & ? & (L & -> & _) & (? & ? & ? & ? & ? & Check & (_ & [= -> -> ->] & ->) & _ & ->) & _ & ->).
  destruct (N.leb_spec (base + value bs) max); [|easy]. destruct Check as (_ & _ & ->).
  exists (codeword C b), bs. rewrite !app_nil_r. repeat split; try easy. now exists b.
Qed.

(** The windows that a zlib header can name. The other containers have the largest. *)
Definition windows := [256; 512; 1024; 2048; 4096; 8192; 16384; 32768].

(** Under [Strict], symbol 284 has extra bits that are not valid. The relation checks them. *)
Definition has_symbol_284_strictly profile (t : option token) :=
  profile = Strict /\ exists l d, t = Some (Match l d) /\ 227 <= l <= 257.

Definition fits_deflate_entry (max_extra : nat) (limit : N) (extra : nat) (base max : N) :=
  (base + pow2 extra - 1 <=? max) && (max <=? limit) && (extra <=? max_extra)%nat && (1 <=? base) && (base <? 2 ^ 18).

Lemma deflate_entry_fits C A r w max_extra limit extra base max : has_at_most 15 C -> is_code_of C A r w ->
  fits_deflate_entry max_extra limit extra base max = true -> fits_entry (length w) (15 + max_extra) limit extra base max.
Proof.
  intros Short (a & -> & _). specialize (Short a). unfold fits_deflate_entry, fits_entry.
  rewrite !andb_true_iff, !N.leb_le, Nat.leb_le, N.ltb_lt. lia.
Qed.

Section Deflate.
  Variables (profile : profile) (w : N) (L D : coding).
  Hypotheses (Window : In w windows) (ShortL : has_at_most 15 L) (ShortD : has_at_most 15 D).

  Lemma length_fits extra base max u : is_code_of L (litlen_alphabet profile) (Range extra base max) u ->
    profile = Strict /\ base = 227 /\ max = 257 \/ fits_entry (length u) 23 (2 ^ 31 - 1) extra base max.
  Proof.
    intros Code. pose proof Code as (a & _ & _ & R).
    destruct (every_row (litlen_alphabet profile) (fun _ r => match r with
      | Range extra base max => is_strict profile && (base =? 227) && (max =? 257) || fits_deflate_entry 8 (2 ^ 31 - 1) extra base max
      | _ => true end)) with (a := a) as [E|E]; [now destruct profile|congruence|].
    rewrite R in E. apply orb_prop in E as [E|E]; [left|right; exact (deflate_entry_fits _ _ _ _ 8 _ _ _ _ ShortL Code E)].
    rewrite !andb_true_iff, !N.eqb_eq in E. now destruct profile.
  Qed.

  Lemma distance_fits extra base max v : is_code_of D distance_alphabet (Range extra base max) v -> base <= w ->
    fits_entry (length v) 29 w extra base max.
  Proof.
    intros Code Near%N.leb_le. pose proof Code as (a & _ & _ & R).
    destruct (every_row distance_alphabet (fun _ r => match r with
      | Range extra base max => implb (base <=? w) (fits_deflate_entry 14 w extra base max)
      | _ => true end)) with (a := a) as [E|E]; [|congruence|].
    - generalize w Window. intros size Listed. now repeat (destruct Listed as [<-|Listed]; [reflexivity|]).
    - rewrite R, Near in E. exact (deflate_entry_fits _ _ _ _ 14 _ _ _ _ ShortD Code E).
  Qed.

  Lemma deflate_token_is_plain t s : is_token (deflate_codes profile w L D) t s ->
    has_symbol_284_strictly profile t \/ is_plain (deflate_codes profile w L D) t s.
  Proof.
    assert (Short : forall r u, is_code_of L (litlen_alphabet profile) r u -> (length u <= 23)%nat).
    { intros r u (a & -> & _). specialize (ShortL a). lia. }
    intros [Spelt Near]. destruct (Spelt 0) as (? & ? & [[a r] l] & u & ? & ? & First%coded_is_a_code & H & _ & ->).
    destruct r as [b| | |extra base max]; [destruct H as (_ & -> & ->), First; rewrite app_nil_r; right; constructor; split; eauto..|easy|].
    destruct H as (? & ? & ? & ? & ? & (_ & _ & ->) & (? & [[b r] d] & v & ? & ? & Second%coded_is_a_code & H & _ & ->) & _ & ->).
    destruct r as [| | |extra' base' max']; try easy. destruct H as (_ & -> & ->). rewrite app_nil_r. cbn [app window deflate_codes] in *.
    destruct First as (u' & xs & -> & <- & -> & Max & Length), Second as (v' & ys & -> & <- & -> & _ & Distance).
    destruct (length_fits _ _ _ _ Length) as [(? & -> & ->)|Fits].
    - left. split; [easy|]. eexists _, _. split; [reflexivity|lia].
    - right. constructor; [now exists u', xs, base, max|]. exists max'. split; [easy|]. apply distance_fits; [easy|lia].
  Qed.
End Deflate.
