(** The paper's theorems on codings.

    All follow from one formula: read as a number, a codeword is the count of the strings of its
    length that shorter codewords cover, plus its symbol's rank among those of its length. *)

From Coq Require Import QArith Lqa.
From Relflate Require Export Coding.
Open Scope N_scope.

Definition rank (l : list nat) k a := tally (firstn a l) k.

Lemma rank_below l k : forall a, nth a l O = S k -> rank l (S k) a < tally l (S k).
Proof.
  unfold rank. induction l as [|n l IH]; intros [|a] H; cbn [nth firstn tally] in *; try easy.
  - subst. rewrite Nat.eqb_refl. lia.
  - apply IH in H. destruct Nat.eqb; lia.
Qed.

Lemma rank_rises l k : forall a b, (a < b)%nat -> nth a l O = S k -> rank l (S k) a < rank l (S k) b.
Proof.
  unfold rank. induction l as [|n l IH]; intros [|a] [|b] L H; cbn [nth firstn tally] in *; try easy.
  - subst. rewrite Nat.eqb_refl. lia.
  - apply (IH a b) in H; [destruct Nat.eqb|]; lia.
Qed.

Lemma rank_onto l k : forall r, r < tally l k -> exists a, nth a l O = k /\ rank l k a = r.
Proof.
  unfold rank. induction l as [|n l IH]; intros r H; cbn [tally] in H; [lia|].
  destruct (n =? k)%nat eqn:E.
  - destruct (N.eq_dec r 0) as [->|]; [exists O; now apply Nat.eqb_eq in E|].
    destruct (IH (r - 1)) as (a & ? & ?); [lia|]. exists (S a). cbn [nth firstn tally]. rewrite E. lia.
  - destruct (IH r H) as (a & ? & ?). exists (S a). cbn [nth firstn tally]. now rewrite E.
Qed.

Lemma precedes_value s : forall t, length s = length t -> precedes s t <-> value_msb s < value_msb t.
Proof.
  induction s as [|x s IH]; intros [|y t] L; try easy.
  { split; [now intros ([] & ? & ? & ? & ?)|easy]. }
  injection L as L. rewrite !msb_cons, L. specialize (IH t L).
  pose proof (msb_bound s) as Bs. pose proof (msb_bound t). rewrite L in Bs. split.
  - intros ([|z u] & s' & t' & [= -> Es] & [= -> Et]); cbn [N.b2n]; [lia|].
    enough (value_msb s < value_msb t) by lia. apply IH. now exists u, s', t'.
  - assert (Hc : value_msb s < value_msb t -> forall z, precedes (z :: s) (z :: t)).
    { intros (u & s' & t' & -> & ->)%IH z. now exists (z :: u), s', t'. }
    destruct x, y; cbn [N.b2n]; intros; try (apply Hc; lia); [lia|now exists [], s, t].
Qed.

Lemma snoc_of_length (u : bits) k : length u = S k -> exists v x, u = v ++ [x] /\ length v = k.
Proof.
  destruct u as [|x v _] using rev_ind; [easy|]. rewrite app_length. cbn. exists v, x. split; [easy|lia].
Qed.

Section Formula.
  Variable c : list bits.
  Let l := lengths c.

  Lemma length_word a : nth a l O = length (word c a).
  Proof. apply (map_nth (@length bool) c []). Qed.

  Lemma occurs_length a : occurs c a <-> exists k, length (word c a) = S k.
  Proof. unfold occurs. destruct (word c a); cbn; split; eauto; try easy. now intros []. Qed.

  Definition formula a := forall k, length (word c a) = S k -> value_msb (word c a) = 2 * covered l k + rank l (S k) a.
  Definition starts_with_codeword u := exists b, occurs c b /\ prefix (word c b) u.

  Lemma cover k : (forall a, (length (word c a) <= k)%nat -> formula a) ->
    forall u, length u = k -> starts_with_codeword u <-> value_msb u < covered l k.
  Proof.
    induction k as [|k IH]; intros F u L; cbn [covered].
    { split; [|lia]. intros (b & [j E]%occurs_length & P%prefix_length). lia. }
    specialize (IH (fun a H => F a (le_S _ _ H))).
    destruct (snoc_of_length u k L) as (v & x & E & Lv). specialize (IH v Lv).
    assert (V : value_msb u = N.b2n x + 2 * value_msb v) by (subst u; apply msb_snoc).
    assert (N.b2n x <= 1) by now destruct x. split.
    - intros (b & O & P). rewrite E in P. apply prefix_snoc in P as [P|P].
      + enough (value_msb v < covered l k) by lia. apply IH. now exists b.
      + rewrite <- E in P. rewrite <- P in L |- *. rewrite (F b ltac:(lia) k L).
        rewrite <- length_word in L. apply rank_below in L. lia.
    - intros B. destruct (N.lt_ge_cases (value_msb v) (covered l k)) as [(b & O & P)%IH|G].
      + exists b. subst u. auto using prefix_app.
      + destruct (rank_onto l (S k) (value_msb u - 2 * covered l k)) as (b & Lb & Rb); [lia|].
        rewrite length_word in Lb. exists b. split; [apply occurs_length; eauto|].
        rewrite (msb_inj (word c b) u); [apply prefix_refl|lia|]. rewrite (F b ltac:(lia) k Lb). lia.
  Qed.

  (** A shorter codeword starts exactly the strings below the first codeword of their length. *)
  Lemma cover_shorter k : (forall a, (length (word c a) <= k)%nat -> formula a) -> forall u, length u = S k ->
    (exists b, occurs c b /\ prefix (word c b) u /\ word c b <> u) <-> value_msb u < 2 * covered l k.
  Proof.
    intros F u L. destruct (snoc_of_length u k L) as (v & x & -> & Lv). rewrite msb_snoc.
    pose proof (cover k F v Lv) as C. assert (N.b2n x <= 1) by now destruct x. split.
    - intros (b & O & [P|P]%prefix_snoc & D); [|easy].
      enough (value_msb v < covered l k) by lia. apply C. now exists b.
    - intros B. destruct (proj2 C) as (b & O & P); [lia|]. exists b. repeat split; auto using prefix_app.
      intros E. apply prefix_length in P. rewrite E in P. lia.
  Qed.

  Lemma same_length_order a b k : length (word c a) = S k -> length (word c b) = S k ->
    rank l (S k) a < rank l (S k) b <-> (a < b)%nat.
  Proof.
    rewrite <- !length_word. intros A B. split; [|intros; now apply rank_rises].
    destruct (lt_eq_lt_dec a b) as [[| ->]|L]; try lia. pose proof (rank_rises l k b a L B). lia.
  Qed.

  Lemma formula_is_coding : (forall a, formula a) -> IsCoding c.
  Proof.
    intros F.
    assert (PF : forall a b, occurs c a -> prefix (word c a) (word c b) -> a = b).
    { intros a b O P. pose proof (prefix_length _ _ P). destruct (proj1 (occurs_length a) O) as [j La].
      destruct (length (word c b)) as [|k] eqn:Lb; [lia|]. pose proof (F b k Lb) as Fb.
      destruct (list_eq_dec bool_dec (word c a) (word c b)) as [E|D].
      - rewrite <- E in Fb. assert (La' : length (word c a) = S k) by congruence. rewrite (F a k La') in Fb.
        pose proof (same_length_order a b k La' Lb). pose proof (same_length_order b a k Lb La'). lia.
      - enough (value_msb (word c b) < 2 * covered l k) by lia. apply cover_shorter; eauto. }
    assert (B : forall a k, length (word c a) = S k -> value_msb (word c a) < covered l (S k)).
    { intros a k L. apply cover; auto. exists a. split; [apply occurs_length; eauto|apply prefix_refl]. }
    split; [easy|..].
    - intros a b [k La]%occurs_length L. rewrite <- (firstn_skipn (S k) (word c b)).
      set (u := firstn (S k) (word c b)). assert (Lu : length u = S k) by (apply firstn_length_le; lia).
      destruct (N.lt_ge_cases (value_msb u) (covered l (S k))) as [(d & O & P)%cover|G]; auto.
      + assert (d = b) by (apply PF; [easy|]; rewrite <- (firstn_skipn (S k) (word c b)); now apply prefix_app).
        subst. apply prefix_length in P. lia.
      + destruct (proj2 (precedes_value (word c a) u ltac:(lia))) as (v & s' & t' & -> & ->).
        { specialize (B a k La). lia. }
        exists v, s', (t' ++ skipn (S k) (word c b)). now rewrite <- app_assoc.
    - intros a b [k La]%occurs_length L E. apply precedes_value; [easy|]. assert (Lb := La). rewrite E in Lb.
      rewrite (F a k La), (F b k Lb). apply (same_length_order a b k La Lb) in L. lia.
    - intros a u L P. apply precedes_value in P; [|easy]. destruct (length (word c a)) as [|k] eqn:La.
      + apply length_zero_iff_nil in L, La. rewrite L, La in P. easy.
      + apply (cover (S k)); auto. specialize (B a k La). lia.
  Qed.

  Lemma coding_has_formula : IsCoding c -> forall a, formula a.
  Proof.
    intros C. enough (H : forall n a, (length (word c a) <= n)%nat -> formula a) by (intros a; now apply (H _ a (le_n _))).
    induction n as [|n Shorter]; intros a; [intros ? ? ?; lia|].
    induction a as [a Earlier] using lt_wf_ind. intros L k La.
    destruct (Nat.eq_dec k n) as [->|]; [|apply Shorter; lia].
    assert (O : occurs c a) by (apply occurs_length; eauto).
    set (v := 2 * covered l n + rank l (S n) a).
    destruct (N.lt_trichotomy (value_msb (word c a)) v) as [Less|[|More]]; [exfalso|easy|exfalso].
    - (* Its string is taken already. *)
      destruct (N.lt_ge_cases (value_msb (word c a)) (2 * covered l n)) as [(b & Ob & P & D)%cover_shorter|G]; auto.
      { apply D. f_equal. now apply (prefix_free c C). }
      pose proof (rank_below l n a ltac:(now rewrite length_word)).
      destruct (rank_onto l (S n) (value_msb (word c a) - 2 * covered l n)) as (b & Lb & Rb); [lia|].
      rewrite length_word in Lb. assert (Lt : (b < a)%nat) by (apply (same_length_order b a n); auto; lia).
      enough (a = b) by lia. apply (prefix_free c C); [easy|].
      rewrite (msb_inj (word c b) (word c a)); [apply prefix_refl|lia|]. rewrite (Earlier b Lt ltac:(lia) n Lb). lia.
    - (* It leaves a gap. *)
      pose proof (msb_bound (word c a)) as Bound. rewrite La in Bound.
      pose proof (digits_msb_length (S n) v) as Lu. pose proof (msb_digits (S n) v ltac:(lia)) as Vu.
      set (u := digits_msb (S n) v) in *.
      destruct (no_gap c C a u) as (b & Ob & P); [lia|apply precedes_value; lia|].
      destruct (list_eq_dec bool_dec (word c b) u) as [E|D].
      + rewrite <- E in *. destruct (lt_eq_lt_dec a b) as [[Lt| ->]|Lt]; [|lia|].
        * apply (symbol_order c C), precedes_value in Lt; auto; lia.
        * rewrite (Earlier b Lt ltac:(lia) n Lu) in Vu. apply (same_length_order b a n) in Lt; auto. lia.
      + enough (value_msb u < 2 * covered l n) by lia. apply cover_shorter; eauto.
  Qed.

  Lemma coding_fits : IsCoding c -> forall k, covered l k <= pow2 k.
  Proof.
    intros C. induction k; cbn [covered]; [easy|]. destruct (N.eq_dec (tally l (S k)) 0); [cbn [pow2]; lia|].
    destruct (rank_onto l (S k) (tally l (S k) - 1)) as (b & Lb & Rb); [lia|]. rewrite length_word in Lb.
    pose proof (msb_bound (word c b)) as B. rewrite Lb, (coding_has_formula C b k Lb) in B. lia.
  Qed.
End Formula.

Lemma nth_list_max l a : (nth a l O <= list_max l)%nat.
Proof. revert a. unfold list_max. induction l as [|n l IH]; intros []; cbn; try specialize (IH n0); lia. Qed.

Lemma uniqueness c d : IsCoding c -> IsCoding d -> lengths c = lengths d -> c = d.
Proof.
  intros C D E. apply (nth_ext _ _ [] []); [now rewrite <- (map_length (@length bool) c), <- (map_length (@length bool) d); f_equal|].
  intros a _. change (word c a = word d a).
  assert (L : length (word c a) = length (word d a)) by now rewrite <- !length_word, E.
  destruct (length (word d a)) as [|k] eqn:Ld; [apply length_zero_iff_nil in L, Ld; congruence|].
  apply msb_inj; [lia|]. now rewrite (coding_has_formula c C a k L), (coding_has_formula d D a k Ld), E.
Qed.

(** * The construction *)

Lemma assign_lengths l : forall codes, lengths (assign codes l) = l.
Proof. unfold lengths. induction l as [|[] l IH]; intros; cbn [assign map]; now rewrite ?digits_msb_length, ?IH. Qed.

Lemma bump_length codes : forall k, length (bump k codes) = length codes.
Proof. induction codes; intros []; cbn; auto. Qed.

Lemma nth_bump codes : forall j k, (k < length codes)%nat ->
  nth k (bump j codes) 0 = if (j =? k)%nat then N.succ (nth k codes 0) else nth k codes 0.
Proof. induction codes; intros [] [] L; cbn in *; try easy. apply IHcodes. lia. Qed.

Lemma assign_word k l : forall codes a, nth a l O = S k -> (k < length codes)%nat ->
  word (assign codes l) a = digits_msb (S k) (nth k codes 0 + rank l (S k) a).
Proof.
  unfold word, rank. induction l as [|[|j] l IH]; intros codes [|a] H L; cbn [nth assign firstn tally Nat.eqb] in *; try easy.
  - now apply IH.
  - injection H as ->. now rewrite N.add_0_r.
  - rewrite IH, nth_bump by now rewrite ?bump_length. f_equal. destruct Nat.eqb; lia.
Qed.

Lemma next_codes_nth l n : forall k j, (j < n)%nat ->
  (j < length (next_codes l (S k) n (2 * covered l k)))%nat /\
  nth j (next_codes l (S k) n (2 * covered l k)) 0 = 2 * covered l (k + j).
Proof.
  induction n; intros k [|j] L; cbn [next_codes nth length]; try lia; [rewrite Nat.add_0_r; lia|].
  destruct (IHn (S k) j) as [? E]; [lia|]. rewrite <- plus_n_Sm. split; [cbn [covered] in *; lia|apply E].
Qed.

Lemma fits_below l k : fits l = true -> (k <= list_max l)%nat -> covered l k <= pow2 k.
Proof.
  unfold fits. rewrite N.leb_le. intros F L. induction L; [easy|]. apply IHL. cbn [covered pow2] in F. lia.
Qed.

Lemma construct_is_coding l : fits l = true -> IsCoding (construct l).
Proof.
  intros F. apply formula_is_coding. intros a k L. rewrite <- length_word in L.
  unfold construct in *. rewrite assign_lengths in *. pose proof (nth_list_max l a) as M. rewrite L in M.
  destruct (next_codes_nth l (list_max l) 0 k M) as [B E]. change (2 * covered l 0) with 0 in *.
  rewrite (assign_word k), E by easy. apply msb_digits.
  apply rank_below in L. apply fits_below in M; [|easy]. cbn [covered plus] in *. lia.
Qed.

(** * The Kraft sum *)

Definition Q_of (n : N) : Q := inject_Z (Z.of_N n).

Lemma Q_of_add a b : (Q_of (a + b) == Q_of a + Q_of b)%Q.
Proof. unfold Q_of. now rewrite N2Z.inj_add, inject_Z_plus. Qed.

Lemma Q_of_le a b : (Q_of a <= Q_of b)%Q <-> a <= b.
Proof. unfold Q_of. rewrite <- Zle_Qle. lia. Qed.

Lemma half_to_pow2 n m : (half_to n * Q_of (pow2 (n + m)) == Q_of (pow2 m))%Q.
Proof.
  induction n; cbn [half_to plus pow2]; [lra|].
  replace (2 * pow2 (n + m)) with (pow2 (n + m) + pow2 (n + m)) by lia. rewrite Q_of_add. lra.
Qed.

Lemma covered_cons n l k :
  covered (n :: l) k = covered l k + if (0 <? n)%nat && (n <=? k)%nat then pow2 (k - n) else 0.
Proof.
  induction k; cbn [covered tally]; [now destruct n|]. rewrite IHk.
  destruct (Nat.ltb_spec 0 n), (Nat.leb_spec n k), (Nat.leb_spec n (S k)), (Nat.eqb_spec n (S k)); cbn [andb]; try lia.
  - rewrite Nat.sub_succ_l by easy. cbn [pow2]. lia.
  - subst. rewrite Nat.sub_diag. cbn [pow2]. lia.
Qed.

Lemma kraft_covered l k : (list_max l <= k)%nat -> (kraft l * Q_of (pow2 k) == Q_of (covered l k))%Q.
Proof.
  induction l as [|n l IH]; intros L.
  - replace (covered [] k) with 0 by (clear; induction k; cbn [covered tally]; lia). easy.
  - change (Nat.max n (list_max l) <= k)%nat in L. rewrite covered_cons, Q_of_add, <- IH by lia.
    destruct n; [cbn [kraft Nat.ltb Nat.leb andb]; change (Q_of 0) with 0%Q; lra|].
    rewrite (proj2 (Nat.leb_le (S n) k)) by lia. change (0 <? S n)%nat with true. cbn [kraft andb].
    rewrite <- (half_to_pow2 (S n) (k - S n)). replace (S n + (k - S n))%nat with k by lia. lra.
Qed.

Lemma kraft_compares l : let k := list_max l in
  ((kraft l <= 1)%Q <-> covered l k <= pow2 k) /\ ((1 <= kraft l)%Q <-> pow2 k <= covered l k).
Proof.
  intros k. rewrite <- !Q_of_le, <- (kraft_covered l k (le_n _)).
  assert (P : (Q_of 1 <= Q_of (pow2 k))%Q) by (apply Q_of_le; pose proof (pow2_pos k); lia).
  change (Q_of 1) with 1%Q in P. repeat split; nra.
Qed.

Lemma fits_kraft l : fits l = true <-> (kraft l <= 1)%Q.
Proof. unfold fits. rewrite N.leb_le. symmetry. apply kraft_compares. Qed.

Lemma kraft_inequality c : IsCoding c -> (kraft (lengths c) <= 1)%Q.
Proof. intros C. now apply kraft_compares, coding_fits. Qed.

Lemma kraft_equality c : IsCoding c ->
  (kraft (lengths c) == 1)%Q <-> exists a n, word c a = repeat true (S n).
Proof.
  intros C. pose proof (kraft_inequality c C). set (k := list_max (lengths c)).
  assert (V : value_msb (repeat true k) + 1 = pow2 k).
  { induction k; [easy|]. cbn [repeat pow2]. rewrite msb_cons, repeat_length. cbn [N.b2n]. lia. }
  pose proof (cover c k (fun a _ => coding_has_formula c C a) _ (repeat_length true k)) as Cover.
  transitivity (1 <= kraft (lengths c))%Q; [split; lra|]. rewrite (proj2 (kraft_compares _)). fold k.
  transitivity (starts_with_codeword c (repeat true k)); [rewrite Cover; lia|]. split.
  - intros (a & [n L]%occurs_length & u & E). exists a, n. apply repeat_eq_app in E as [E _]. congruence.
  - intros (a & n & E). exists a. unfold occurs. pose proof (nth_list_max (lengths c) a) as M.
    rewrite length_word, E, repeat_length in M. rewrite E. split; [easy|].
    exists (repeat true (k - S n)). rewrite <- repeat_app. f_equal. lia.
Qed.

Lemma existence l : (kraft l <= 1)%Q -> IsCoding (construct l) /\ lengths (construct l) = l.
Proof. intros F%fits_kraft. split; [now apply construct_is_coding|apply assign_lengths]. Qed.
