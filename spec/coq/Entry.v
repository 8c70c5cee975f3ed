(** The engine's table of symbols, for any coding and alphabet. *)

From Relflate Require Export Alphabet Reasoning.

(** * Tables that are built by doubling *)

Section Doubling.
  Context {E : Type}.

  Fixpoint set (index : nat) (e : E) (table : list E) : list E :=
    match table, index with
    | [], _ => []
    | _ :: table, O => e :: table
    | other :: table, S index => other :: set index e table
    end.

  Definition slot (code : bits) : nat := N.to_nat (value code).

  (** Each round doubles the table, and then writes each code of the new width once. *)
  Fixpoint fill (other : E) (of_width : nat -> list (bits * E)) (width : nat) : list E :=
    match width with
    | O => [other]
    | S narrower => let half := fill other of_width narrower in
        fold_left (fun table '(code, e) => set (slot code) e table) (of_width width) (half ++ half)
    end.

  Lemma set_length e table : forall index, length (set index e table) = length table.
  Proof. induction table; intros []; cbn; auto. Qed.

  Lemma nth_set e d table : forall i j, nth i (set j e table) d = nth i table d \/ i = j /\ nth i (set j e table) d = e.
  Proof. induction table; intros [|i] [|j]; cbn; auto. destruct (IHtable i j) as [|[]]; auto. Qed.

  Lemma nth_doubled (half : list E) v x other : length half = N.to_nat (pow2 (length v)) ->
    nth (slot (v ++ [x])) (half ++ half) other = nth (slot v) half other.
  Proof.
    intros L. pose proof (value_bound v). unfold slot. rewrite value_app.
    destruct x; [change (value [true]) with 1; rewrite app_nth2 by lia|change (value [false]) with 0; rewrite app_nth1 by lia]; f_equal; lia.
  Qed.

  (** A slot holds [other], or what was written for a prefix of its index. *)
  Lemma fill_spec other of_width width :
    (forall k code e, In (code, e) (of_width k) -> length code = k) ->
    length (fill other of_width width) = N.to_nat (pow2 width) /\
    forall index, length index = width -> let e := nth (slot index) (fill other of_width width) other in
      e = other \/ exists code, prefix code index /\ In (code, e) (of_width (length code)).
  Proof.
    intros Widths. induction width as [|k [L IH]]; [split; [easy|]; intros [] ?; [now left|easy]|].
    cbn [fill]. cbv zeta in *. set (half := fill other of_width k) in *.
    generalize (incl_refl (of_width (S k))). generalize (of_width (S k)) at 1 3 4 5.
    induction l as [|[code e] writes Earlier] using rev_ind; intros Sub.
    - cbn [fold_left]. split; [rewrite app_length; cbn [pow2]; lia|].
      intros index (v & x & -> & Lv)%snoc_of_length. rewrite nth_doubled by now rewrite Lv.
      destruct (IH v Lv) as [|(code & ? & ?)]; [now left|right]. exists code. auto using prefix_app.
    - apply incl_app_inv in Sub as [[L' Good]%Earlier I]. specialize (I _ (or_introl eq_refl)).
      rewrite fold_left_app. cbn [fold_left]. rewrite set_length. split; [easy|]. intros index Li.
      edestruct nth_set as [->|[Same ->]]; [auto|]. pose proof (Widths _ _ _ I) as Lc.
      apply N2Nat.inj, value_inj in Same as ->; [|lia]. right. exists code. rewrite Lc. auto using prefix_refl.
  Qed.
End Doubling.

Lemma firstn_prefix n (s : bits) : prefix (firstn n s) s.
Proof. exists (skipn n s). now rewrite firstn_skipn. Qed.

Lemma prefix_trans s t u : prefix s t -> prefix t u -> prefix s u.
Proof. intros P [v ->]. now apply prefix_app. Qed.

(** * Entries *)

Inductive entry :=
| Long                                              (* search the coding *)
| Unsettled                                         (* ask the relation *)
| LiteralEntry (b : N) (code_bits : nat)
| EndEntry (code_bits : nat)
| RangeEntry (base : N) (code_bits extra_bits : nat).

Definition range_entry (r : row) (code_bits max_bits : nat) (max_value : N) : entry :=
  match r with
  | Range extra base max =>
      if (base + pow2 extra - 1 <=? max) && (code_bits + extra <=? max_bits)%nat
         && (1 <=? base) && (base <? 2 ^ 18) && (max <=? max_value)
      then RangeEntry base code_bits extra else Unsettled
  | _ => Unsettled
  end.

Definition litlen_entry (A : alphabet) (symbol : N) (code_bits : nat) : entry :=
  if (23 <? code_bits)%nat then Unsettled else
  match row_of A symbol with
  | Literal b => LiteralEntry b code_bits
  | End => EndEntry code_bits
  | r => range_entry r code_bits 23 (2 ^ 31 - 1)
  end.

Definition distance_entry (A : alphabet) (window : N) (symbol : N) (code_bits : nat) : entry :=
  range_entry (row_of A symbol) code_bits 29 window.

Definition codewords_of_length (C : coding) (k : nat) : list (N * bits) :=
  filter (fun '(_, w) => length w =? k)%nat (candidates C).

Section Table.
  Variables (C : coding) (entry_of : N -> nat -> entry) (max_width : nat).

  Definition width := Nat.min (list_max (lengths (codewords C))) max_width.
  Definition table : list entry :=
    fill Long (fun k => map (fun '(a, w) => (w, entry_of a k)) (codewords_of_length C k)) width.

  Definition search (word : bits) : entry :=
    match decide (symbol C "") 0 word with Yes _ a q _ => entry_of a (N.to_nat q) | _ => Unsettled end.

  (** The entry for the next bits. *)
  Definition look_up (word : bits) : entry :=
    match nth (slot (firstn width word)) table Long with Long => search word | e => e end.

  Definition is_entry_for (word : bits) (e : entry) :=
    exists a, codeword C a <> [] /\ prefix (codeword C a) word /\ e = entry_of a (length (codeword C a)).

  Lemma in_codewords_of_length k a w : In (a, w) (codewords_of_length C k) -> codeword C a = w /\ w <> [] /\ length w = k.
  Proof. now intros [?%in_candidates ?%Nat.eqb_eq]%filter_In. Qed.

  Lemma search_spec word : search word = Unsettled \/ is_entry_for word (search word).
  Proof.
    unfold search. destruct decide eqn:D; auto. apply sound in D as (s & -> & (_ & -> & ?) & ->).
    right. exists meaning. split; [easy|]. split; [apply prefix_app, prefix_refl|]. f_equal. unfold len. lia.
  Qed.

  Lemma look_up_spec word : (max_width <= length word)%nat -> look_up word = Unsettled \/ is_entry_for word (look_up word).
  Proof.
    intros L. unfold look_up, table. edestruct @fill_spec as [_ Spec]; cycle 1.
    - destruct (Spec (firstn width word)) as [E|(code & P & I)]; [apply firstn_length_le; unfold width; lia|..].
      { cbv zeta in E. rewrite E. apply search_spec. }
      apply in_map_iff in I as ([a w] & [= -> E] & (W & ? & _)%in_codewords_of_length). rewrite <- E.
      assert (is_entry_for word (entry_of a (length code))).
      { exists a. rewrite W. eauto using prefix_trans, firstn_prefix. }
      destruct entry_of; auto using search_spec.
    - now intros k code e ([a w] & [= -> _] & ?%in_codewords_of_length)%in_map_iff.
  Qed.
End Table.

(** * What an entry claims *)

Lemma spells_symbol C id a : codeword C a <> [] -> spells (symbol C id) a (codeword C a).
Proof. now exists [a]. Qed.

Section Coded.
  Variables (C : coding) (A : alphabet) (a : N).
  Hypothesis Occurs : codeword C a <> [].

  Lemma coded_plain r v : row_of A a = r -> r = Literal v \/ r = End /\ v = 0 -> spells (coded C A) (a, r, v) (codeword C a).
  Proof.
    intros R K. apply spells_here. intro. eapply spells_last; [now apply spells_symbol|].
    cbv beta. rewrite R. destruct K as [->|[-> ->]]; apply spells_ret.
  Qed.

  Lemma coded_range base max extra : row_of A a = Range (length extra) base max -> base + value extra <= max ->
    spells (coded C A) (a, Range (length extra) base max, base + value extra) (codeword C a ++ extra).
  Proof.
    intros R M. apply spells_here. intro. eapply spells_bind; [now apply spells_symbol|]. cbv beta. rewrite R.
    eapply spells_last; [apply spells_lsb|]. apply spells_require, spells_ret. now apply N.leb_le.
  Qed.
End Coded.

(** Whatever extra bits follow [code], it spells a number of a range, from 1 to [limit]. *)
Definition is_range (C : coding) (A : alphabet) (limit : N) (code : bits) (base : N) (extra_bits : nat) :=
  forall extra, length extra = extra_bits -> 1 <= base + value extra <= limit /\
    exists a max, spells (coded C A) (a, Range extra_bits base max, base + value extra) (code ++ extra).

Lemma range_entry_spec C A a max_bits limit : codeword C a <> [] ->
  match range_entry (row_of A a) (length (codeword C a)) max_bits limit with
  | Unsettled => True
  | RangeEntry base k extra => k = length (codeword C a) /\ is_range C A limit (codeword C a) base extra
  | _ => False
  end.
Proof.
  intros O. unfold range_entry. destruct (row_of A a) as [| | |e base max] eqn:R; try easy.
  destruct (_ && _) eqn:K; [|easy]. rewrite !andb_true_iff, !N.leb_le in K. split; [easy|]. intros extra <-.
  pose proof (value_bound extra). split; [lia|]. exists a, max. apply coded_range; auto; lia.
Qed.

Section Tokens.
  Variable B : block_codes.

  (** [s] is the token [t], and only the bytes available are left to check. *)
  Definition is_token (t : option token) (s : bits) :=
    spells (symbols B) t s /\ match t with Some (Match _ d) => 1 <= d <= window B | _ => True end.

  Lemma is_token_within t s n : is_token t s ->
    match t with Some (Match _ d) => d <= n | _ => True end -> spells (token_within B n) t s.
  Proof.
    intros [S W] Near. apply spells_here. intro. apply (spells_last _ _ t); [easy|].
    apply (spells_last _ _ tt); [|apply spells_ret]. destruct t as [[|l d]|]; try apply spells_ret.
    apply spells_require; [rewrite andb_true_iff, !N.leb_le; lia|]. rewrite (proj2 (N.leb_le _ _)) by easy. apply spells_ret.
  Qed.

  Definition is_length := is_range (litlen B) (litlens B) (2 ^ 31 - 1).
  Definition is_distance := is_range (distance B) (distances B) (window B).

  Lemma litlen_entry_spec a : let w := codeword (litlen B) a in w <> [] ->
    match litlen_entry (litlens B) a (length w) with
    | Long => False
    | Unsettled => True
    | LiteralEntry b k => k = length w /\ is_token (Some (Byte b)) w
    | EndEntry k => k = length w /\ is_token None w
    | RangeEntry base k extra => k = length w /\ is_length w base extra
    end.
  Proof.
    intros w O. unfold litlen_entry. destruct Nat.ltb; [easy|].
    pose proof (range_entry_spec (litlen B) (litlens B) a 23 (2 ^ 31 - 1) O) as Rg. fold w in Rg.
    destruct (row_of (litlens B) a) eqn:R; [| |easy|now destruct range_entry].
    all: split; [easy|]; split; [|easy]; eapply spells_last; [eapply coded_plain; eauto|apply spells_ret].
  Qed.

  Lemma is_match w1 base1 x1 w2 base2 x2 : is_length w1 base1 (length x1) -> is_distance w2 base2 (length x2) ->
    is_token (Some (Match (base1 + value x1) (base2 + value x2))) ((w1 ++ x1) ++ w2 ++ x2).
  Proof.
    intros L D. destruct (L x1 eq_refl) as (_ & ? & ? & SL), (D x2 eq_refl) as (W & ? & ? & SD). split; [|easy].
    eapply spells_bind; [exact SL|]. apply spells_here. intro. eapply spells_last; [exact SD|apply spells_ret].
  Qed.

  (** The kernel: the next token and how many bits it takes, or [None] to defer to the relation. *)
  Definition by_tables (word : bits) : option (option token * nat) :=
    let number base k extra word := base + value (firstn extra (skipn k word)) in
    match look_up (litlen B) (litlen_entry (litlens B)) 11 word with
    | LiteralEntry b k => Some (Some (Byte b), k)
    | EndEntry k => Some (None, k)
    | RangeEntry base k extra =>
        let rest := skipn (k + extra) word in
        match look_up (distance B) (distance_entry (distances B) (window B)) 9 rest with
        | RangeEntry base' k' extra' =>
            Some (Some (Match (number base k extra word) (number base' k' extra' rest)), (k + extra + (k' + extra'))%nat)
        | _ => None
        end
    | _ => None
    end.

  Lemma range_entry_bits r n max_bits limit base k extra :
    range_entry r n max_bits limit = RangeEntry base k extra -> (k + extra <= max_bits)%nat.
  Proof.
    destruct r; try easy. cbn [range_entry]. destruct (_ && _) eqn:K; intros H; inv H.
    now rewrite !andb_true_iff, Nat.leb_le in K.
  Qed.

  Lemma split_bits n (s : bits) : (n <= length s)%nat -> exists x r, s = x ++ r /\ length x = n.
  Proof. exists (firstn n s), (skipn n s). now rewrite firstn_skipn, firstn_length_le. Qed.

  Lemma by_tables_is_right word t n : (52 <= length word)%nat -> by_tables word = Some (t, n) -> is_token t (firstn n word).
  Proof.
    intros L. unfold by_tables.
    destruct (look_up_spec (litlen B) (litlen_entry (litlens B)) 11 word) as [->|(a & O & [u ->] & ->)]; [lia|easy|].
    pose proof (litlen_entry_spec a O) as Spec. cbv zeta in Spec. set (w := codeword (litlen B) a) in *.
    destruct litlen_entry as [| | | |base k extra] eqn:E; try easy; destruct Spec as [-> Spec];
      try (intros H; inv H; now rewrite firstn_exact).
    assert (length w + extra <= 23)%nat.
    { unfold litlen_entry in E. destruct Nat.ltb; [easy|]. destruct row_of; try easy. now apply range_entry_bits in E. }
    rewrite app_length in L. destruct (split_bits extra u) as (x & r & -> & <-); [lia|]. rewrite app_length in L.
    cbv zeta. rewrite skipn_exact, firstn_exact, <- app_length, app_assoc, skipn_exact.
    destruct (look_up_spec (distance B) (distance_entry (distances B) (window B)) 9 r) as [->|(d & Od & [v ->] & ->)]; [lia|easy|].
    pose proof (range_entry_spec (distance B) (distances B) d 29 (window B) Od) as Spec'. unfold distance_entry.
    destruct (range_entry (row_of (distances B) d)) as [| | | |base' k' extra'] eqn:E'; try easy. destruct Spec' as [-> Spec'].
    apply range_entry_bits in E'. rewrite app_length in L. destruct (split_bits extra' v) as (y & r & -> & <-); [lia|].
    rewrite skipn_exact, firstn_exact.
    intros [= <- <-]. rewrite !firstn_app_2, firstn_exact. now apply is_match.
  Qed.
End Tokens.
