(** How long the fields of Deflate, Snappy and LZ4 can be. *)

From Coq Require Import ZArith.
From Relflate Require Export Held Rows Machine Snappy Lz4.

(** * Codewords *)

Lemma needs_symbol n C id : has_at_most n C -> needs_at_most (N.of_nat n) (symbol C id) anything.
Proof.
  intros Short p i. destruct decide eqn:D; [|easy|].
  - apply sound in D as (s & _ & (_ & -> & _) & ->). specialize (Short meaning). unfold len. split; [lia|easy].
  - enough (exists a w, In (a, w) (candidates C) /\ (length i < length w)%nat) as (a & w & [<- _]%in_candidates & ?).
    { specialize (Short a). unfold len. lia. }
    cbn in D. revert D. generalize p at 2. generalize (candidates C).
    induction i as [|b i IH]; intros [|[a [|x w]] cs] q; cbn [narrow]; try easy.
    + exists a, (x :: w). cbn. auto with arith.
    + intros (a' & w' & ?%in_following & ?)%IH. exists a', (b :: w'). split; [easy|cbn; lia].
Qed.

Definition extra_at_most (e : nat) (_ : N) (r : row) := match r with Range extra _ _ => (extra <=? e)%nat | _ => true end.

Lemma needs_coded n e C A : has_at_most n C -> all_rows A (extra_at_most e) = true ->
  needs_at_most (N.of_nat (n + e)) (coded C A) (fun '(a, r, v) => r = row_of A a /\ stands_for r v).
Proof.
  intros Short Rows. enough (H : needs_at_most (N.of_nat (n + e)) (coded C A) anything).
  { intros p i. specialize (H p i). destruct decide eqn:D; try easy. apply sound in D as (s & _ & ?%coded_ensures & _). easy. }
  apply needs_here. intros p. eapply needs_bind; [apply needs_symbol, Short|lia|]. intros a _.
  destruct (every_row _ _ Rows a) as [->|E]; [easy|]. destruct row_of; try (now apply needs_ret); [easy|].
  apply Nat.leb_le in E. eapply needs_bind; [apply needs_lsb|lia|]. intros. apply needs_require. intros. now apply needs_ret.
Qed.

Lemma needs_token profile w L D n : has_at_most 15 L -> has_at_most 15 D ->
  needs_at_most 48 (token_within (deflate_codes profile w L D) n) anything.
Proof.
  intros HL HD. apply needs_here. intros p. apply (needs_bind 48 _ _ _ anything); [|easy|].
  - eapply needs_bind; [apply (needs_coded 15 5); [easy|now destruct profile]|easy|].
    intros [[a []] l] _; try now apply needs_ret. apply needs_here. intros q.
    eapply needs_bind; [now apply (needs_coded 15 13)|easy|]. intros [[b []] d] _; easy || now apply needs_ret.
  - intros t _. apply (needs_bind 0 _ _ _ anything); [|easy|intros; now apply needs_ret].
    destruct t as [[]|]; try now apply needs_ret. apply needs_require. intros. now apply require_fits.
Qed.

(** * Deflate's headers *)

Definition are_short (codings : coding * coding) := has_at_most 15 (fst codings) /\ has_at_most 15 (snd codings).

Lemma needs_coding m n l id p : Forall (fun k => k <= n)%nat l -> needs_at_most m (or_refuse (from_lengths l) id p) (has_at_most n).
Proof. intros F. destruct from_lengths eqn:E; [|easy]. eapply needs_ret, from_short_lengths; eauto. Qed.

Lemma needs_codings m a b id id' p : Forall (fun k => k <= 15)%nat (a ++ b) ->
  needs_at_most m (L <- or_refuse (from_lengths a) id p ;; D <- or_refuse (from_lengths b) id' p ;; ret (L, D)) are_short.
Proof.
  intros [A B]%Forall_app. eapply (needs_bind 0); [apply needs_coding, A|lia|]. intros.
  eapply (needs_bind 0); [apply needs_coding, B|lia|]. intros. now apply needs_ret.
Qed.

Lemma needs_clen_code n : needs_at_most (3 * n) (clen_code n) (has_at_most 7).
Proof.
  apply needs_here. intros p. eapply needs_bind; [apply needs_count, needs_lsb|lia|]. intros clens F.
  apply needs_coding, Forall_forall. intros k (a & <- & _)%in_map_iff. destruct find as [[? v]|] eqn:E; [|lia].
  apply find_some in E as [I%in_combine_r _]. apply (proj1 (Forall_forall _ _) F) in I. cbn in I. lia.
Qed.

Lemma needs_code_lengths C m n : has_at_most 7 C -> needs_at_most ((m + n) * 14) (code_lengths C m n) are_short.
Proof.
  intros Short. apply needs_here. intros p.
  eapply needs_bind; [apply (needs_repeat _ _ 14 (fun x => m + n - fst x)
                                          (fun x => fst x <= m + n /\ Forall (fun k => k <= 15)%nat (snd x)))|cbn [fst]; lia|].
  - intros [given l] [G F] ?%N.eqb_neq. cbn [fst snd] in *. split; [lia|]. apply needs_here. intros q.
    eapply needs_bind; [now apply (needs_coded 7 7)|easy|]. intros [[s r] x] [-> X].
    apply needs_require. intros _. apply needs_require. intros ?%N.leb_le. apply needs_ret. cbn [fst snd]. repeat split; [easy|..].
    + apply N.iter_invariant; [|easy]. intros. constructor; [|easy].
      destruct (N.ltb_spec s 16); [lia|]. destruct (s =? 16), F; cbn; lia.
    + destruct (every_row clen_alphabet (fun s r => (s <? 16) || match r with Range _ (Npos _) _ => true | _ => false end) eq_refl s) as [E|E].
      { now rewrite E in X. }
      destruct (s <? 16); [lia|]. destruct row_of as [| | |? []]; try easy. cbn in X. lia.
  - split; [cbn; lia|constructor].
  - intros [given l] [_ F]. apply needs_require. intros _. apply needs_codings. rewrite firstn_skipn, rev'_rev. now apply Forall_rev.
Qed.

Lemma needs_dynamic_header : needs_at_most 4551 dynamic_header are_short.
Proof.
  eapply needs_bind; [apply needs_guard, needs_lsb|easy|]. intros hlit [? _].
  do 2 (eapply needs_bind; [apply needs_lsb|easy|]; intros ? ?). cbn [pow2] in *.
  eapply needs_bind; [apply needs_clen_code|lia|]. intros C Short. eapply needs_weaken; [now apply needs_code_lengths|lia|easy].
Qed.

Definition has_short_codes (s : standing) := match s with InTokens L D _ => are_short (L, D) | _ => True end.

Lemma stored_is_short due is_final : has_short_codes (in_stored due is_final).
Proof. unfold in_stored. now destruct (due =? 0), is_final. Qed.

Lemma needs_block_header : needs_at_most 4554 block_header has_short_codes.
Proof.
  eapply needs_bind; [apply needs_lsb|easy|]. intros bfinal _.
  eapply needs_bind; [apply needs_guard, needs_lsb|easy|]. intros btype _. destruct (btype =? 0).
  - apply (needs_bind 39 _ _ _ anything); [|easy|intros; apply needs_ret, stored_is_short].
    eapply needs_bind; [apply needs_padding|easy|]. intros _ _. eapply needs_bind; [apply needs_lsb|easy|]. intros n _.
    eapply needs_bind; [apply needs_guard, needs_lsb|easy|]. intros. now apply needs_ret.
  - apply (needs_bind 4551 _ _ _ are_short); [|easy|intros [] ?; now apply needs_ret].
    destruct (btype =? 1); [|apply needs_dynamic_header]. apply needs_here. intros p. apply needs_codings, list_max_le. cbn. lia.
Qed.

Lemma deflate_fields_fit profile w : fields_fit 4554 (deflate_rules profile w) anything.
Proof.
  exists has_short_codes. split; [easy|]. intros s Short. split.
  - eapply needs_weaken; [apply needs_padding|easy|]. intros. now apply needs_ret.
  - destruct s as [|due is_final|L D is_final|]; try apply needs_block_header.
    + eapply needs_weaken; [apply needs_lsb|easy|]. intros ? _ ?. apply needs_ret, stored_is_short.
    + intros h. eapply needs_weaken; [apply needs_token; apply Short|easy|].
      intros [t|] _; [intro|]; apply needs_ret; [easy|now destruct is_final].
Qed.

(** * Snappy and LZ4 *)

Lemma needs_preamble : needs_at_most 40 preamble anything.
Proof.
  eapply needs_bind; [apply (needs_repeat _ _ 8 (fun x => 5 - snd (fst x) / 7)
                                          (fun x => snd x = true \/ In (snd (fst x)) [0; 7; 14; 21; 28]))|easy|].
  - intros [[length shift] []] [|I] ?; try easy. cbn [fst snd] in *. split; [cbn in I; intuition now subst|].
    eapply needs_bind; [apply needs_guard, needs_lsb|easy|]. intros b [_ Passes]. apply needs_ret. cbn [fst snd].
    destruct I as [<-|[<-|[<-|[<-|[<-|[]]]]]]; (split; [|easy]); [cbn; auto 8..|].
    left. apply N.ltb_lt in Passes. apply N.ltb_lt. lia.
  - cbn. auto.
  - intros [[]] _. now apply needs_ret.
Qed.

Section Notation.
  Variables (n : N) (L : limits) (P : unit -> Prop).
  Hypothesis Goes_on : P tt.

  Lemma match_fits l d p : fields_fit n (yield_match L l d p) P.
  Proof. intro. apply needs_ret. do 2 apply require_fits. intro. apply needs_ret, require_fits. now intros []. Qed.

  Lemma literals_fit count : 8 <= n -> fields_fit n (yield_literals L count) P.
  Proof.
    intros. apply here_fits. intros p. exists anything. split; [easy|]. intros due _. split; [now apply needs_ret|].
    eapply needs_weaken; [apply needs_lsb|easy|]. intros b _ h. apply needs_ret, require_fits. intro. now apply needs_ret.
  Qed.

  Lemma many_fits item : fields_fit n item anything -> fields_fit n (many item) P.
  Proof.
    intros Item has_item. exists anything. split; [easy|]. split; [now apply needs_ret|]. cbn [fields_fit].
    revert Item. now apply fields_weaken.
  Qed.
End Notation.

Lemma element_fits L : fields_fit 40 (element L) anything.
Proof.
  eapply needs_weaken; [apply needs_lsb|easy|]. intros kind _. cbv beta. destruct (kind =? 0).
  - eapply needs_bind; [apply needs_lsb|easy|]. intros upper U. cbn [pow2] in U. apply (needs_bind 32 _ _ _ anything); [|easy|].
    + destruct (upper <? 60); [now apply needs_ret|]. eapply needs_weaken; [apply needs_lsb|lia|easy].
    + intros. now apply needs_ret, literals_fit.
  - apply here_fits. intros p. eapply needs_bind; [apply needs_lsb|easy|]. intros upper _.
    eapply needs_bind; [apply needs_lsb|now destruct kind as [|[|[]|]]|]. intros. now apply needs_ret, match_fits.
Qed.

Lemma snappy_fields_fit : fields_fit 40 raw_snappy anything.
Proof.
  eapply needs_weaken; [apply needs_preamble|easy|]. intros length _ before. apply here_fits. intros p.
  refine (many_fits 40 _ _ _ (element_fits _)). intro. now apply needs_ret, require_fits.
Qed.

(** A length is below 2^32, and each of its bytes but the last adds 255. *)
Lemma needs_lz4_length half : needs_at_most (8 * 16843010) (lz4_length half) anything.
Proof.
  assert (Due : forall length, (2 ^ 32 - length) / 255 <= 16843009).
  { intros. apply (N.div_le_mono _ (2 ^ 32) 255); lia. }
  apply needs_here. intros p.
  eapply needs_bind; [apply (needs_repeat _ _ 8 (fun x : N * bool => if snd x then 0 else (2 ^ 32 - fst x) / 255 + 1) anything)| |].
  - intros [length []] _ ?; [easy|]. cbn [fst snd]. split; [now apply N.add_pos_r|].
    eapply needs_bind; [apply needs_lsb|easy|]. intros b _. apply needs_require. intros ?%N.ltb_lt. apply needs_ret.
    split; [easy|]. cbn [fst snd]. destruct (N.ltb_spec b 255); [now apply N.add_pos_r|].
    apply N.add_lt_mono_r, N.le_succ_l. rewrite <- N.add_1_r, <- N.div_add by easy. apply N.div_le_mono; lia.
  - easy.
  - cbn [fst snd]. specialize (Due half). destruct (half <? 15); lia.
  - intros [] _. now apply needs_ret.
Qed.

Lemma lz4_fields_fit max_output : fields_fit (8 * 16843012) (lz4_block max_output) anything.
Proof.
  intros before. exists anything. split; [easy|]. intros _ _. split; [now apply needs_ret|].
  eapply needs_weaken; [apply needs_lsb|easy|]. intros match_half _.
  eapply needs_weaken; [apply needs_lsb|easy|]. intros literal_half _.
  eapply needs_weaken; [apply needs_lz4_length|easy|]. intros count _.
  refine (literals_fit _ _ _ _ _ _); [|easy]. intros []; [|now apply needs_ret]. apply here_fits. intros p.
  eapply needs_bind; [apply needs_guard, needs_lsb|easy|]. intros offset _.
  eapply needs_bind; [apply needs_lz4_length|easy|]. intros excess _.
  apply needs_ret. refine (match_fits _ _ _ _ _ _ _). now apply needs_ret.
Qed.
