(** The tables do not defer where Settled.v says that they may not. *)

From Relflate Require Export Settled Folded.

(** * What is written to a table stays, unless something later is written over it *)

Lemma prefixes_compare s t u : prefix s u -> prefix t u -> (length s <= length t)%nat -> prefix s t.
Proof.
  intros [x ->] [y E] L. apply app_eq_app in E as [v [[-> _]|[-> _]]]; [|now exists v].
  rewrite app_length in L. destruct v; [rewrite app_nil_r; apply prefix_refl|cbn in L; lia].
Qed.

Lemma prefix_firstn n s t : prefix s t -> (length s <= n)%nat -> prefix s (firstn n t).
Proof. intros [u ->] L. rewrite firstn_app, firstn_all2 by easy. apply prefix_app, prefix_refl. Qed.

Section Doubling.
  Context {E : Type} (other : E).

  Lemma nth_set_same (e : E) table : forall i, (i < length table)%nat -> nth i (set i e table) other = e.
  Proof. induction table; intros []; cbn; auto with arith; lia. Qed.

  Let write_all := fold_left (fun table '(code, e) => @set E (slot code) e table).

  Lemma write_all_length writes : forall table, length (write_all writes table) = length table.
  Proof. induction writes as [|[] writes IH]; intros; [easy|]. cbn. now rewrite IH, set_length. Qed.

  Lemma write_all_spec index table writes : (slot index < length table)%nat ->
    (forall code e, In (code, e) writes -> length code = length index) ->
    let found := nth (slot index) (write_all writes table) other in
    In (index, found) writes \/ found = nth (slot index) table other /\ forall e, ~ In (index, e) writes.
  Proof.
    intros Room. cbv zeta. induction writes as [|[code e] writes IH] using rev_ind; intros Widths; [now right|].
    unfold write_all. rewrite fold_left_app. cbn [fold_left]. fold write_all.
    destruct (list_eq_dec bool_dec code index) as [->|Other].
    { left. rewrite nth_set_same by now rewrite write_all_length. apply in_elt. }
    edestruct @nth_set as [->|[Same _]].
    - destruct IH as [|[? None]]; [eauto using in_or_app..|]. right. split; [easy|]. intros e' [?%None|[[=]|[]]]%in_app_iff; easy.
    - apply N2Nat.inj, value_inj in Same; [congruence|]. symmetry. eapply Widths, in_elt.
  Qed.

  Variable of_width : nat -> list (bits * E).
  Hypothesis Widths : forall k code e, In (code, e) (of_width k) -> length code = k.

  (** The slot holds what [later] has for this code, or what was written for a longer one. *)
  Lemma fill_keeps code e earlier later : code <> [] -> of_width (length code) = earlier ++ later -> In (code, e) later ->
    forall index, prefix code index -> let found := nth (slot index) (fill other of_width (length index)) other in
    In (code, found) later \/
    exists longer, prefix longer index /\ (length code < length longer)%nat /\ In (longer, found) (of_width (length longer)).
  Proof.
    intros Some Split Written index. induction index as [|x v IH] using rev_ind; intros P.
    { destruct P as [u []%eq_sym%app_eq_nil]. easy. }
    assert (L : length (v ++ [x]) = S (length v)) by (rewrite app_length; cbn; lia). rewrite L. cbn [fill]. fold write_all.
    destruct (fill_spec other of_width (length v) Widths) as [Half _]. set (half := fill _ _ _) in *.
    assert (Room : (slot (v ++ [x]) < length (half ++ half))%nat).
    { pose proof (value_bound (v ++ [x])) as V. rewrite L in V. cbn [pow2] in V. rewrite app_length. unfold slot. lia. }
    apply prefix_snoc in P as [P| ->].
    - destruct (write_all_spec (v ++ [x]) (half ++ half) (of_width (S (length v)))) as [I|[-> _]]; [easy|rewrite L; eauto| |].
      { right. exists (v ++ [x]). rewrite L. apply prefix_length in P. auto using prefix_refl with arith. }
      rewrite nth_doubled by easy. destruct (IH P) as [|(longer & ? & ?)]; eauto using prefix_app.
    - left. rewrite L in Split. rewrite Split. unfold write_all. rewrite fold_left_app. fold write_all.
      edestruct write_all_spec as [I|[_ None]]; [| |exact I|now apply None in Written]; [now rewrite write_all_length|].
      intros ? ? ?. rewrite L. eapply Widths. rewrite Split. eauto using in_or_app.
  Qed.
End Doubling.

(** * The plain tables *)

Lemma one_codeword_comes_next C a b word : codeword C a <> [] -> codeword C b <> [] ->
  prefix (codeword C a) word -> prefix (codeword C b) word -> a = b.
Proof.
  intros A B Pa Pb. destruct (Nat.le_ge_cases (length (codeword C a)) (length (codeword C b))); [|symmetry];
    apply N2Nat.inj, (prefix_free _ (is_coding C)); try easy; now apply (prefixes_compare _ _ word).
Qed.

Lemma codeword_is_listed C a : codeword C a <> [] -> In (a, codeword C a) (codewords_of_length C (length (codeword C a))).
Proof. intros. apply filter_In. split; [now apply in_candidates|apply Nat.eqb_refl]. Qed.

Section Table.
  Variables (C : coding) (entry_of : N -> nat -> entry) (max_width : nat) (a : N) (word : bits).
  Hypotheses (Occurs : codeword C a <> []) (Next : prefix (codeword C a) word) (Enough : (max_width <= length word)%nat).

  Let writes k := map (fun '(a, w) => (w, entry_of a k)) (codewords_of_length C k).
  Let index := firstn (width C max_width) word.
  Let found := nth (slot index) (table C entry_of max_width) Long.

  Let Widths k code e : In (code, e) (writes k) -> length code = k.
  Proof. now intros ([? ?] & [= -> _] & ?%in_codewords_of_length)%in_map_iff. Qed.

  Let Index : length index = width C max_width.
  Proof. apply firstn_length_le. unfold width. lia. Qed.

  Let Only code e : prefix code index -> In (code, e) (writes (length code)) -> e = entry_of a (length (codeword C a)).
  Proof.
    intros P ([b w] & [= -> <-] & (<- & ? & _)%in_codewords_of_length)%in_map_iff.
    now rewrite (one_codeword_comes_next C a b word) by eauto using prefix_trans, firstn_prefix.
  Qed.

  Lemma table_has_entry : (length (codeword C a) <= max_width)%nat -> found = entry_of a (length (codeword C a)).
  Proof.
    intros Short. assert (P : prefix (codeword C a) index).
    { apply prefix_firstn, Nat.min_glb; [easy| |easy]. unfold codeword. rewrite <- length_word. apply nth_list_max. }
    pose proof (in_map (fun '(b, w) => (w, entry_of b (length (codeword C a)))) _ _ (codeword_is_listed C a Occurs)) as Listed.
    destruct (fill_keeps Long writes Widths _ _ [] _ Occurs eq_refl Listed _ P) as [I|(longer & P' & _ & I)];
      rewrite Index in I; eauto.
  Qed.

  Lemma look_up_finds : look_up C entry_of max_width word = entry_of a (length (codeword C a)).
  Proof.
    assert (Search : search C entry_of word = entry_of a (length (codeword C a))).
    { unfold search. destruct Next as [u E]. rewrite E, (complete (symbol C "") 0 [a] a) by easy. f_equal. unfold len. lia. }
    unfold look_up. fold index found. rewrite Search.
    assert (found = Long \/ found = entry_of a (length (codeword C a))) as [->| ->]; [|easy|now destruct entry_of].
    destruct (proj2 (fill_spec Long writes _ Widths) index Index) as [|(code & P & I)]; eauto.
  Qed.
End Table.

Lemma range_has_entry k max_bits limit extra base max :
  fits_entry k max_bits limit extra base max -> range_entry (Range extra base max) k max_bits limit = RangeEntry base k extra.
Proof.
  intros ([?%N.leb_le ?%N.leb_le] & ?%Nat.leb_le & ?%N.leb_le & ?%N.ltb_lt). unfold range_entry.
  now replace (_ && _) with true by (symmetry; now rewrite !andb_true_iff).
Qed.

Section Tokens.
  Variable B : block_codes.

  Definition has_entry (w : bits) (e : entry) :=
    exists a, w = codeword (litlen B) a /\ w <> [] /\ litlen_entry (litlens B) a (length w) = e.

  Lemma literal_has_entry b w : is_literal_code B b w -> has_entry w (LiteralEntry b (length w)).
  Proof. intros [(a & ? & ? & R) L%Nat.ltb_ge]. exists a. unfold litlen_entry. now rewrite L, R. Qed.

  Lemma end_has_entry w : is_end_code B w -> has_entry w (EndEntry (length w)).
  Proof. intros [(a & ? & ? & R) L%Nat.ltb_ge]. exists a. unfold litlen_entry. now rewrite L, R. Qed.

  Lemma length_has_entry l s : is_length_code B l s ->
    exists w x base, s = w ++ x /\ l = base + value x /\ 1 <= base /\ (length s <= 23)%nat /\
                     has_entry w (RangeEntry base (length w) (length x)).
  Proof.
    intros (w & x & base & max & -> & -> & (a & ? & ? & R) & F). exists w, x, base. rewrite app_length.
    do 2 (split; [easy|]). do 2 (split; [apply F|]). exists a. unfold litlen_entry.
    now rewrite R, range_has_entry, (proj2 (Nat.ltb_ge _ _)) by (easy || destruct F; lia).
  Qed.

  Lemma entry_is_found w e rest : has_entry w e -> (11 <= length (w ++ rest))%nat ->
    look_up (litlen B) (litlen_entry (litlens B)) 11 (w ++ rest) = e.
  Proof. intros (a & -> & O & <-) L. apply look_up_finds; auto using prefix_app, prefix_refl. Qed.

  Lemma by_tables_settles t s word : is_plain B t s -> prefix s word -> (52 <= length word)%nat ->
    by_tables B word = Some (t, length s).
  Proof.
    intros Plain [rest ->] L. unfold by_tables.
    destruct Plain as [b w E%literal_has_entry|w E%end_has_entry|l u base' v y Length (max & (d & -> & O & R) & F)];
      try now rewrite (entry_is_found _ _ _ E) by lia.
    apply length_has_entry in Length as (w & x & base & -> & -> & _ & Short & E). rewrite <- !app_assoc in *.
    rewrite (entry_is_found _ _ _ E) by lia. cbv zeta.
    rewrite skipn_exact, firstn_exact, <- app_length, (app_assoc w x), skipn_exact.
    rewrite (look_up_finds _ _ _ d); [|auto using prefix_app, prefix_refl..|rewrite !app_length in *; lia].
    unfold distance_entry. rewrite R, range_has_entry, skipn_exact, firstn_exact, !app_length by easy. do 2 f_equal. lia.
  Qed.

  (** * The folded table *)

  Variables (longest : N) (may_overlap : bool).

  Lemma entry_is_listed w e : has_entry w e -> w <> [] /\ In (w, e) (litlen_entries B (length w)).
  Proof. intros (a & -> & O & <-). split; [easy|]. apply in_map_iff. eexists (a, _). auto using codeword_is_listed. Qed.

  (** [f] has something for the code [w]. *)
  Definition lists {X} (f : nat -> list (bits * X)) (w : bits) (x : X) := w <> [] /\ In (w, x) (f (length w)).

  Lemma joined_lists {X Y Z} (join : X -> Y -> Z) heads tails w x v y :
    lists heads w x -> lists tails v y -> lists (joined join heads tails) (w ++ v) (join x y).
  Proof.
    intros [W Head] [V Tail]. split; [now destruct w|]. apply in_flat_map. exists (length w). rewrite app_length. split.
    - apply in_seq. destruct w, v; try easy. cbn. lia.
    - rewrite Nat.add_comm, Nat.add_sub. apply in_map_iff. exists ((w, x), (v, y)). auto using in_prod.
  Qed.

  Lemma literal_is_listed b w : is_literal_code B b w -> lists (literal_pieces B) w b.
  Proof. intros [? I]%literal_has_entry%entry_is_listed. split; [easy|]. apply in_flat_map. eexists. split; [exact I|now left]. Qed.

  Lemma in_all_bits x : In x (all_bits (length x)).
  Proof. induction x as [|[] x]; cbn; auto using in_or_app, in_map. Qed.

  Lemma length_is_listed l s : is_length_code B l s -> l <= longest -> lists (length_pieces B longest) s l.
  Proof.
    intros (w & x & base & -> & -> & _ & _ & [W I]%entry_is_listed)%length_has_entry Short%N.leb_le. split; [now destruct w|].
    apply in_flat_map. eexists. rewrite app_length. split.
    - apply in_flat_map. eexists. split; [|exact I]. apply in_seq. destruct w; [easy|]. cbn. lia.
    - cbv beta iota. rewrite Nat.eqb_refl. apply filter_In. split; [|easy]. apply (in_map (fun x => (w ++ x, base + value x))), in_all_bits.
  Qed.

  Lemma distance_is_listed base extra w : is_distance_code B base extra w -> (extra <= 14)%nat -> base <= 65535 ->
    lists (distance_pieces B) w (base, extra).
  Proof.
    intros (max & (a & -> & O & R) & F) X%Nat.leb_le Near%N.leb_le. split; [easy|]. apply in_flat_map. eexists.
    split; [now apply codeword_is_listed|]. cbv beta iota. unfold distance_entry. rewrite R, range_has_entry, X, Near by easy. now left.
  Qed.

  Definition covers (f : nat -> list piece) (w : bits) := exists x, lists f w x.

  Lemma covers_single single tails w : covers single w -> covers (or_after_a_literal B single tails) w.
  Proof. intros (x & ? & ?). exists x. split; [easy|]. apply in_or_app. now left. Qed.

  Lemma covers_after single tails b w v : is_literal_code B b w -> covers tails v -> covers (or_after_a_literal B single tails) (w ++ v).
  Proof.
    intros Head%literal_is_listed [x Tail].
    destruct (joined_lists (fun b '(bs, c) => (b :: bs, c)) _ _ _ _ _ _ Head Tail) as [? I].
    eexists. split; [easy|]. apply in_or_app. right. exact I.
  Qed.

  Lemma covers_literal b w : is_literal_code B b w -> covers (one_literal B) w /\ covers (one_token B longest may_overlap) w.
  Proof.
    intros [? I]%literal_is_listed. apply (in_map (fun '(w, b) => (w, ([b], @None copy)))) in I.
    split; eexists; (split; [easy|]); [|apply in_or_app; left]; exact I.
  Qed.

  Lemma covers_literals n s : are_literal_codes B (S n) s ->
    forall m, (n <= m)%nat -> covers (Nat.iter m (or_after_a_literal B (one_literal B)) (one_literal B)) s.
  Proof.
    revert s. induction n; intros s H m L; inversion H as [|b w ? rest Code Rest]; subst.
    - inv Rest. rewrite app_nil_r. destruct m; [|apply covers_single]; now apply (covers_literal b).
    - destruct m; [lia|]. apply (covers_after _ _ b), IHn; auto with arith.
  Qed.

  Lemma pieces_cover s : is_foldable B longest may_overlap s -> covers (pieces B longest may_overlap) s.
  Proof.
    assert (After : forall n s v, are_literal_codes B n s -> (n <= 1)%nat -> covers (one_token B longest may_overlap) v ->
      covers (or_after_a_literal B (one_token B longest may_overlap) (one_token B longest may_overlap)) (s ++ v)).
    { intros ? ? v [|b w ? ? Code []] ? ?; [now apply covers_single| |lia]. rewrite app_nil_r. now apply (covers_after _ _ b). }
    unfold pieces. intros [n ? Codes Count|n ? l u base extra v Codes Count Length Short Distance ? ? Apart].
    - destruct (0 <? longest); [|destruct n; [lia|apply (covers_literals n); [easy|lia]]].
      destruct Codes as [|b w ? ? Code [|b' w' ? ? Code' []]]; try lia; rewrite app_nil_r.
      + now apply covers_single, (covers_literal b).
      + now apply (covers_after _ _ b), (covers_literal b').
    - rewrite (proj2 (N.ltb_lt _ _)) by (apply length_has_entry in Length; split_all; lia). apply (After n); [easy..|].
      destruct (joined_lists (fun l '(base, extra) => Build_copy l base extra) _ _ _ _ _ _
                  (length_is_listed _ _ Length Short) (distance_is_listed _ _ _ Distance ltac:(easy) ltac:(easy))) as [? I].
      exists ([], Some (Build_copy l base extra)). split; [easy|]. apply in_or_app. right.
      apply in_map_iff. eexists (_, _). split; [reflexivity|]. apply filter_In. split; [exact I|].
      destruct may_overlap; [easy|]. now apply N.leb_le, Apart.
  Qed.

  Lemma foldable_starts s : is_foldable B longest may_overlap s -> exists a, codeword (litlen B) a <> [] /\ prefix (codeword (litlen B) a) s.
  Proof.
    intros [n ? [|b w ? ? [(a & -> & ? & _) _] _] ?
           |n ? l ? base extra v [|b w ? ? [(a & -> & ? & _) _] _] _ (? & ? & ? & ? & -> & _ & (a' & -> & ? & _) & _) _ _ _ _ _];
      [lia|cbn [app]; eauto 6 using prefix_app, prefix_refl..].
  Qed.

  Lemma steps_have_widths k code e : In (code, e) (steps_of_width B longest may_overlap k) -> length code = k.
  Proof.
    now intros [([w ?] & [= <- _] & []%in_litlen_entries)%in_map_iff|([w []] & [= <- _] & []%pieces_are_pieces)%in_map_iff]%in_app_iff.
  Qed.

  Lemma step_folds s word : is_foldable B longest may_overlap s -> (length s <= 12)%nat -> prefix s word -> (12 <= length word)%nat ->
    exists k literals c, step_for B longest may_overlap word = Folded k literals c /\ (length s <= k)%nat.
  Proof.
    intros F Short P L. destruct (pieces_cover s F) as ([bs c] & S & I), (foldable_starts s F) as (a & O & First).
    apply (in_map (fun '(w, (bs, c)) => (w, Folded (length s) bs c))) in I.
    pose proof (fill_keeps (Plain Long) _ steps_have_widths s _ _ _ S eq_refl I (firstn 12 word) (prefix_firstn _ _ _ P Short)) as K.
    rewrite firstn_length_le in K by easy. cbv zeta in K. change (nth _ _ _) with (step_for B longest may_overlap word) in K.
    destruct K as [([? []] & [= _ <-] & _)%in_map_iff|(longer & P' & Longer & [K|K]%in_app_iff)]; [eauto 6| |].
    - apply in_map_iff in K as ([w e] & [= -> _] & (_ & b & -> & ? & _)%in_litlen_entries).
      rewrite (one_codeword_comes_next (litlen B) b a word) in Longer by eauto using prefix_trans, firstn_prefix.
      apply prefix_length in First. lia.
    - apply in_map_iff in K as ([? []] & [= _ <-] & _). eauto 6 with arith.
  Qed.
End Tokens.
