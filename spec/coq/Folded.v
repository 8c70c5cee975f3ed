(** The engine's folded table: several tokens in one look-up. *)

From Relflate Require Export Entry.

(** A match whose distance is [base] plus the extra bits that follow the step's code. *)
Record copy := { copy_length : N; copy_base : N; copy_extra_bits : nat }.

Inductive step :=
| Plain (e : entry)
| Folded (code_bits : nat) (literals : list N) (then_copy : option copy).

(** A code, and the tokens that it stands for. *)
Definition piece : Type := bits * (list N * option copy).

(** Each of [heads h], followed by each of [tails (k - h)]. *)
Definition joined {X Y Z} (join : X -> Y -> Z) (heads : nat -> list (bits * X)) (tails : nat -> list (bits * Y)) (k : nat) :=
  flat_map (fun h => map (fun '((w, x), (v, y)) => (w ++ v, join x y)) (list_prod (heads h) (tails (k - h)%nat))) (seq 1 (k - 1)).

Fixpoint all_bits (n : nat) : list bits :=
  match n with O => [[]] | S n => map (cons false) (all_bits n) ++ map (cons true) (all_bits n) end.

Section Fold.
  Variable B : block_codes.

  (** Which matches a step may hold. The engine chooses that for each block, by what is fastest. *)
  Variables (longest : N) (may_overlap : bool).

  Definition litlen_entries k := map (fun '(a, w) => (w, litlen_entry (litlens B) a k)) (codewords_of_length (litlen B) k).

  Definition literal_pieces k : list (bits * N) :=
    flat_map (fun '(w, e) => match e with LiteralEntry b _ => [(w, b)] | _ => [] end) (litlen_entries k).

  (** The lengths up to [longest], with their extra bits in the code. *)
  Definition length_pieces k : list (bits * N) :=
    flat_map (fun '(w, e) =>
      match e with
      | RangeEntry base code_bits extra =>
          if (code_bits + extra =? k)%nat
          then filter (fun '(_, l) => l <=? longest) (map (fun x => (w ++ x, base + value x)) (all_bits extra)) else []
      | _ => []
      end) (flat_map litlen_entries (seq 1 k)).

  Definition distance_pieces k : list (bits * (N * nat)) :=
    flat_map (fun '(a, w) =>
      match distance_entry (distances B) (window B) a k with
      | RangeEntry base _ extra => if (extra <=? 14)%nat && (base <=? 65535) then [(w, (base, extra))] else []
      | _ => []
      end) (codewords_of_length (distance B) k).

  (** One copy cannot resolve a match that reads its own output. *)
  Definition match_pieces k : list (bits * copy) :=
    filter (fun '(_, c) => may_overlap || (copy_length c <=? copy_base c))
      (joined (fun l '(base, extra) => Build_copy l base extra) length_pieces distance_pieces k).

  Definition one_literal k : list piece := map (fun '(w, b) => (w, ([b], None))) (literal_pieces k).
  Definition one_token k : list piece := one_literal k ++ map (fun '(w, c) => (w, ([], Some c))) (match_pieces k).
  Definition or_after_a_literal (single tails : nat -> list piece) k : list piece :=
    single k ++ joined (fun b '(bs, c) => (b :: bs, c)) literal_pieces tails k.

  (** A token, or a literal and a token; without copies, up to four literals. *)
  Definition pieces : nat -> list piece :=
    if 0 <? longest then or_after_a_literal one_token one_token
    else Nat.iter 3 (or_after_a_literal one_literal) one_literal.

  Definition steps_of_width k : list (bits * step) :=
    map (fun '(w, e) => (w, Plain e)) (litlen_entries k) ++ map (fun '(w, (bs, c)) => (w, Folded k bs c)) (pieces k).

  Definition folded_table : list step := fill (Plain Long) steps_of_width 12.

  Definition step_for (word : bits) : step := nth (slot (firstn 12 word)) folded_table (Plain Long).

  (** * What a step claims *)

  Inductive are_tokens : list token -> bits -> Prop :=
  | no_tokens : are_tokens [] []
  | more_tokens t s ts rest : is_token B (Some t) s -> are_tokens ts rest -> are_tokens (t :: ts) (s ++ rest).

  Definition extra_bits_of (c : option copy) := match c with Some c => copy_extra_bits c | None => O end.

  Definition tokens_of (literals : list N) (c : option copy) (extra : bits) : list token :=
    map Byte literals ++ match c with Some c => [Match (copy_length c) (copy_base c + value extra)] | None => [] end.

  Definition is_short (c : option copy) := forall c', c = Some c' ->
    copy_length c' <= longest /\ (may_overlap = false -> copy_length c' <= copy_base c').

  Definition is_piece k (p : piece) := let '(w, (bs, c)) := p in
    length w = k /\ is_short c /\ forall extra, length extra = extra_bits_of c -> are_tokens (tokens_of bs c extra) (w ++ extra).

  Lemma in_joined {X Y Z} (join : X -> Y -> Z) heads tails k u z : In (u, z) (joined join heads tails k) ->
    exists h w x v y, (h <= k)%nat /\ In (w, x) (heads h) /\ In (v, y) (tails (k - h)%nat) /\ u = w ++ v /\ z = join x y.
  Proof.
    intros (h & ?%in_seq & ([[w x] [v y]] & [= <- <-] & []%in_prod_iff)%in_map_iff)%in_flat_map.
    exists h, w, x, v, y. intuition lia.
  Qed.

  Lemma all_bits_length n : forall x, In x (all_bits n) -> length x = n.
  Proof. induction n; cbn; [now intros ? [<-|[]]|]. intros x [I|I]%in_app_iff; apply in_map_iff in I as (y & <- & ?); cbn; auto. Qed.

  Lemma in_litlen_entries k w e : In (w, e) (litlen_entries k) ->
    length w = k /\ exists a, w = codeword (litlen B) a /\ w <> [] /\ e = litlen_entry (litlens B) a (length w).
  Proof. intros ([a ?] & [= -> <-] & (<- & ? & <-)%in_codewords_of_length)%in_map_iff. eauto. Qed.

  Lemma literal_piece k w b : In (w, b) (literal_pieces k) -> length w = k /\ is_token B (Some (Byte b)) w.
  Proof.
    intros ([v e] & (L & a & -> & O & ->)%in_litlen_entries & I)%in_flat_map. pose proof (litlen_entry_spec B a O) as S.
    cbv zeta in S. destruct litlen_entry; try easy. now destruct I as [[= <- <-]|[]].
  Qed.

  Lemma length_piece k u l : In (u, l) (length_pieces k) ->
    length u = k /\ l <= longest /\ exists w base x, u = w ++ x /\ l = base + value x /\ is_length B w base (length x).
  Proof.
    intros ([w e] & (j & _ & (_ & a & -> & O & ->)%in_litlen_entries)%in_flat_map & I)%in_flat_map.
    pose proof (litlen_entry_spec B a O) as S. cbv zeta in S. destruct litlen_entry; try easy. destruct S as [-> S].
    destruct (_ =? k)%nat eqn:K; [|easy]. apply Nat.eqb_eq in K.
    apply filter_In in I as [(x & [= <- <-] & <-%all_bits_length)%in_map_iff ?%N.leb_le]. rewrite app_length. eauto 10.
  Qed.

  Lemma distance_piece k w base extra : In (w, (base, extra)) (distance_pieces k) -> length w = k /\ is_distance B w base extra.
  Proof.
    intros ([a v] & (<- & O & <-)%in_codewords_of_length & I)%in_flat_map. unfold distance_entry in I.
    pose proof (range_entry_spec _ (distances B) a 29 (window B) O) as S. destruct range_entry; try easy.
    destruct (_ && _); [|easy]. now destruct I as [[= <- <- <-]|[]].
  Qed.

  Definition all_pieces (f : nat -> list piece) := forall k p, In p (f k) -> is_piece k p.

  Lemma one_literal_pieces : all_pieces one_literal.
  Proof.
    intros k p ([w b] & <- & [L T]%literal_piece)%in_map_iff. repeat split; try easy.
    intros [] ?; [|easy]. now apply more_tokens, no_tokens.
  Qed.

  Lemma one_token_pieces : all_pieces one_token.
  Proof.
    intros k p [I|([u c] & <- & [I Near]%filter_In)%in_map_iff]%in_app_iff; [now apply one_literal_pieces|].
    apply in_joined in I as (h & u1 & l & v & [base' extra] & ? & (? & ? & w & base & x & -> & -> & Len)%length_piece & [? Dist]%distance_piece & -> & ->).
    split; [rewrite app_length; lia|]. split.
    { intros ? [= <-]. split; [easy|]. intros Apart. rewrite Apart in Near. now apply N.leb_le. }
    intros y Ly. cbn in Ly. subst extra. rewrite <- (app_nil_r (_ ++ y)), <- (app_assoc _ v y).
    apply more_tokens, no_tokens. now apply is_match.
  Qed.

  Lemma after_a_literal_pieces single tails : all_pieces single -> all_pieces tails -> all_pieces (or_after_a_literal single tails).
  Proof.
    intros Single Tails k [u z] [I|I]%in_app_iff; [auto|].
    apply in_joined in I as (h & w & b & v & [bs c] & ? & [? T]%literal_piece & (? & ? & Tail)%Tails & -> & ->).
    split; [rewrite app_length; lia|]. split; [easy|]. intros extra L. rewrite <- app_assoc. now apply more_tokens, Tail.
  Qed.

  Lemma pieces_are_pieces : all_pieces pieces.
  Proof.
    unfold pieces. destruct (0 <? longest); cbn [Nat.iter nat_rect];
      repeat apply after_a_literal_pieces; auto using one_literal_pieces, one_token_pieces.
  Qed.

  Lemma step_is_right word : (12 <= length word)%nat ->
    match step_for word with
    | Plain e => e = Long \/ is_entry_for (litlen B) (litlen_entry (litlens B)) word e
    | Folded k literals c => is_short c /\ ((k + extra_bits_of c <= length word)%nat ->
        are_tokens (tokens_of literals c (firstn (extra_bits_of c) (skipn k word))) (firstn (k + extra_bits_of c) word))
    end.
  Proof.
    intros L. unfold step_for, folded_table. edestruct (fill_spec (Plain Long) steps_of_width 12) as [_ Spec].
    { intros k code e [([w ?] & [= <- _] & []%in_litlen_entries)%in_map_iff|([w []] & [= <- _] & []%pieces_are_pieces)%in_map_iff]%in_app_iff; easy. }
    destruct (Spec (firstn 12 word)) as [E|(code & P & I)]; [apply firstn_length_le; lia|cbv zeta in E; rewrite E; auto|].
    apply (fun P => prefix_trans _ _ _ P (firstn_prefix 12 word)) in P. clear Spec. set (found := nth _ _ _) in *. clearbody found.
    apply in_app_iff in I as [([w e] & [= -> <-] & (_ & a & -> & O & ->)%in_litlen_entries)%in_map_iff
                             |([w [bs c]] & [= -> <-] & (_ & Short & Tokens)%pieces_are_pieces)%in_map_iff].
    - right. now exists a.
    - split; [easy|]. destruct P as [u ->]. rewrite app_length, skipn_exact, firstn_app_2. intros ?. apply Tokens, firstn_length_le. lia.
  Qed.
End Fold.
