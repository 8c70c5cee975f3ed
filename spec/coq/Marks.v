(** Deflate's items, read after a history of marks, resolve to what they make after the true history. *)

From Relflate Require Export Threads Pieces Rows Decoder.

Lemma deflate_token_is_proper profile w L D n : ensures (token_within (deflate_codes profile w L D) n)
  (fun t => match t with Some (Byte b) => b < 256 | Some (Match l _) => 1 <= l | None => True end).
Proof.
  set (is_proper t := match t with Some (Byte b) => b < 256 | Some (Match l _) => 1 <= l | None => True end).
  apply ensures_later. intros p. apply (ensures_bind _ _ is_proper); [|intros; apply ensures_later; intro; now apply ensures_ret].
  eapply ensures_bind; [apply coded_ensures|]. cbn [litlens deflate_codes]. intros [[a r] v] [-> V].
  destruct (every_row (litlen_alphabet profile)
    (fun _ r => match r with Literal b => b <? 256 | Range _ base _ => 1 <=? base | _ => true end)) with (a := a) as [E|E];
    [now destruct profile|now rewrite E in V|].
  destruct row_of; [now apply ensures_ret, N.ltb_lt|now apply ensures_ret..|].
  apply ensures_later. intro. apply ensures_later. intros [[? []] ?]; try apply ensures_refuse.
  apply ensures_ret. apply N.leb_le in E. cbn in *. lia.
Qed.

(** The bytes available matter only to a match that reaches past them. *)
Lemma token_within_other B n m p t a s : holds (token_within B n) p t a s ->
  (forall l d, a = Some (Match l d) -> d <= m) -> holds (token_within B m) p t a s.
Proof.
  intros H Near. pose proof (token_is_in_reach _ _ _ _ _ _ H) as Reach.
  destruct H as (t1 & q & s1 & t2 & s2 & Here & (t3 & b & s3 & t4 & s4 & Symbols & Checks & ?) & ?).
  exists t1, q, s1, t2, s2. split; [easy|]. split; [|easy]. exists t3, b, s3, t4, s4. split; [easy|]. split; [|easy].
  assert (a = b) as <- by now destruct Checks as (? & ? & ? & ? & ? & _ & (_ & ? & _) & _).
  destruct a as [[|l d]|]; [easy| |easy]. specialize (Near l d eq_refl). cbn in Reach.
  now replace (d <=? m) with (d <=? n) by (rewrite !(proj2 (N.leb_le d _)); easy).
Qed.

Lemma back_within d (cells h : history) : 1 <= d <= len cells -> back d (cells ++ h) = back d cells.
Proof. intros. apply app_nth1. unfold len in *. lia. Qed.

Lemma back_beyond d (cells h : history) : len cells < d -> back d (cells ++ h) = back (d - len cells) h.
Proof. intros. unfold back, len in *. rewrite app_nth2 by lia. f_equal. lia. Qed.

Lemma back_in_marks d w : 1 <= d <= w -> back d (marks w) = 256 + (d - 1).
Proof.
  intros. apply nth_error_nth. unfold marks. erewrite map_nth_error; [|apply (nth_error_nth' _ O); rewrite seq_length; lia].
  rewrite seq_nth by lia. do 2 f_equal. lia.
Qed.

Section Marks.
  Variables (profile : profile) (w : N) (h e : history).

  (* In this section, cells are the latest first. *)
  Let guessed cells := after_history (cells ++ marks w).
  Let resolved cells := {| recent := map (resolve_cell h) cells ++ h; earlier := e |}.
  Let are_near cells := marks_are_in_reach w h (rev cells).

  Lemma earlier_are_near new cells : are_near (new ++ cells) -> are_near cells.
  Proof. unfold are_near, marks_are_in_reach. now rewrite rev_app_distr, firstn_app, Forall_app. Qed.

  Lemma back_resolves d cells : 1 <= d <= w -> resolve_cell h (back d (cells ++ marks w)) = back d (map (resolve_cell h) cells ++ h).
  Proof.
    intros D. assert (L : len (map (resolve_cell h) cells) = len cells) by (unfold len; now rewrite map_length).
    destruct (N.le_gt_cases d (len cells)).
    - rewrite !back_within by lia. symmetry. apply (map_nth (resolve_cell h) cells 0).
    - rewrite !back_beyond, back_in_marks, L by lia. unfold resolve_cell, back.
      rewrite (proj2 (N.ltb_ge _ _)) by lia. f_equal. lia.
  Qed.

  Lemma match_resolves l d cells : 1 <= d <= w -> exists new,
    resolve_token (cells ++ marks w) (Match l d) = (new ++ cells) ++ marks w /\
    resolve_token (map (resolve_cell h) cells ++ h) (Match l d) = map (resolve_cell h) (new ++ cells) ++ h.
  Proof.
    intros D. cbn [resolve_token]. induction l as [|l (new & G & R)] using N.peano_ind; [now exists []|].
    rewrite !N.iter_succ, G, R, <- back_resolves by easy. now eexists (_ :: new).
  Qed.

  (** A match that reaches too far leaves a mark that shows it. *)
  Lemma match_is_near l d cells new : 1 <= l -> 1 <= d <= w ->
    resolve_token (cells ++ marks w) (Match l d) = (new ++ cells) ++ marks w -> are_near (new ++ cells) -> d <= len cells + len h.
  Proof.
    intros L D E Near. destruct (N.le_gt_cases d (len cells)); [lia|].
    rewrite <- (N.succ_pred l) in E by lia. cbn [resolve_token] in E. rewrite N.iter_succ_r in E.
    destruct (resolve_token_adds (back d (cells ++ marks w) :: cells ++ marks w) (Match (N.pred l) d)) as (later & E' & _).
    cbn [resolve_token] in E'. rewrite E', app_comm_cons, app_assoc in E. apply app_inv_tail in E. rewrite <- E in Near.
    apply earlier_are_near in Near. unfold are_near, marks_are_in_reach in Near.
    rewrite firstn_all2 in Near by (rewrite rev_length; cbn [length]; unfold len in *; lia).
    apply Forall_app in Near as [_ Near%Forall_inv]. rewrite back_beyond, back_in_marks in Near by lia. lia.
  Qed.

  (** Where [r] succeeds after marks, and they are in reach, it does the same after the true history. *)
  Definition resolves {A} (r : rules A) := forall p i cells t a q rest o,
    read r p i (guessed cells) = Read t a q rest o -> exists new, o = guessed (new ++ cells) /\
    (are_near (new ++ cells) -> read r p i (resolved cells) = Read t a q rest (resolved (new ++ cells))).

  Lemma field_resolves {A} (R : rel A) : resolves (Field R).
  Proof. intros p i cells t a q rest o. cbn [read]. destruct decide; intros [= <- <- <- <- <-]. now exists []. Qed.

  Lemma byte_resolves b : b < 256 -> resolves (Yield (Byte b)).
  Proof.
    intros B%N.ltb_lt p i cells t a q rest o [= <- <- <- <- <-]. exists [b]. split; [easy|]. intros _.
    unfold resolved at 2. cbn [app map]. unfold resolve_cell at 1. now rewrite B.
  Qed.

  Lemma then_resolves {A B} (first : rules A) (next : A -> rules B) : resolves first ->
    (forall p i o t a q rest o', read first p i o = Read t a q rest o' -> resolves (next a)) -> resolves (Then first next).
  Proof.
    intros First Next p i cells t b q rest o. cbn [read]. destruct (read first p i (guessed cells)) eqn:E1; [|easy].
    destruct (First _ _ _ _ _ _ _ _ E1) as (new & -> & R1). cbn [and_then]. destruct (read (next _)) eqn:E2; intros [= <- <- <- <- <-].
    destruct (Next _ _ _ _ _ _ _ _ E1 _ _ _ _ _ _ _ _ E2) as (newer & -> & R2). exists (newer ++ new). rewrite <- app_assoc.
    split; [easy|]. intros Near. rewrite R1 by now apply earlier_are_near in Near. cbn [and_then]. now rewrite R2.
  Qed.

  Lemma tokens_resolve L D is_final : resolves (deflate_item profile w (InTokens L D is_final)).
  Proof.
    intros p i cells t s q rest o. cbn [deflate_item read and_then]. rewrite !below_nil.
    destruct (decide _ p i) as [u token ? ?| |] eqn:E; [|easy..]. apply sound in E as (taken & -> & H & ->).
    pose proof (deflate_token_is_proper _ _ _ _ _ _ _ _ _ H) as Proper. pose proof (token_is_in_reach _ _ _ _ _ _ H) as Reach.
    pose proof (fun m Near => complete _ _ _ _ _ rest0 (token_within_other _ _ m _ _ _ _ H Near)) as Decides.
    destruct token as [[b|l d]|]; intros [= <- <- <- <- <-].
    - exists [b]. split; [easy|]. intros _. rewrite Decides by easy.
      unfold resolved at 2. cbn [app map]. unfold resolve_cell at 1. now rewrite (proj2 (N.ltb_lt _ _) Proper).
    - assert (Dist : 1 <= d <= w) by (cbn in Reach; lia). destruct (match_resolves l d cells Dist) as (new & G & R).
      exists new. split; [unfold guessed at 2; now rewrite <- G|]. intros Near. rewrite Decides.
      + unfold resolved at 2. now rewrite <- R.
      + intros ? ? [= <- <-]. pose proof (match_is_near _ _ _ _ Proper Dist G Near).
        cbn [recent resolved]. unfold len in *. rewrite app_length, map_length. lia.
    - exists []. split; [easy|]. intros _. now rewrite Decides.
  Qed.

  Lemma items_resolve n : forall s, resolves (deflate_items profile w n s).
  Proof.
    induction n; intros s; cbn [deflate_items]; [|destruct (is_over s)]; try apply field_resolves.
    apply then_resolves; [|auto]. destruct s; [apply field_resolves| |apply tokens_resolve|apply field_resolves].
    apply then_resolves; [apply field_resolves|]. intros p i o t b q rest o'. cbn [read].
    destruct decide eqn:E; intros [= _ <- _ _ _]. apply sound in E as (s & _ & (Eight & -> & _) & _).
    apply then_resolves; [|intros; apply field_resolves]. apply byte_resolves. pose proof (value_bound s) as V. now rewrite Eight in V.
  Qed.

  Lemma items_come_first n : forall s p i o, read (deflate_from profile w s) p i o =
    and_then (read (deflate_items profile w n s) p i o) (fun s => read (deflate_from profile w s)).
  Proof.
    induction n; intros s p i o; cbn [deflate_items]; [|destruct (is_over s) eqn:E]; try (symmetry; apply below_nil).
    rewrite from_unrolls by easy. cbn [read]. rewrite and_then_assoc. destruct (read (deflate_item _ _ _)); [|easy].
    cbn [and_then]. now rewrite IHn.
  Qed.

  Lemma cells_resolve n s p i t s' q rest o cells :
    read (deflate_items profile w n s) p i (after_history (marks w)) = Read t s' q rest o ->
    bytes_of o = rev (marks w) ++ cells -> marks_are_in_reach w h cells ->
    read (deflate_from profile w s) p i {| recent := h; earlier := e |} =
    below t (read (deflate_from profile w s') q rest {| recent := rev (map (resolve_cell h) cells) ++ h; earlier := e |}).
  Proof.
    intros (new & -> & R)%(items_resolve n s p i []) Out Near. rewrite app_nil_r in *. unfold bytes_of in Out.
    cbn [guessed after_history recent earlier] in Out. rewrite app_nil_r, rev_app_distr in Out. apply app_inv_head in Out as <-.
    rewrite (items_come_first n), map_rev, rev_involutive. change (Build_outlet h e) with (resolved []). now rewrite R.
  Qed.
End Marks.
