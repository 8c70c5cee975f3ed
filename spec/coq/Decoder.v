(** The decoder of whole files, and that it gives exactly what a file encodes. *)

From Relflate Require Export Container Window Reasoning.

Inductive outcome := Output (data : list N) | Violation (id : reason) (position : N).

Fixpoint starts_with (s i : bits) : bool :=
  match s, i with [], _ => true | x :: s, y :: i => Bool.eqb x y && starts_with s i | _, [] => false end.

Definition starts_member (rest : bits) :=
  starts_with (digits 8 31 ++ digits 8 139) rest || starts_with (digits 8 31) rest && starts_with rest (digits 8 31).

Definition is_gzip (F : file_format) := match kind F with Gzip => true | _ => false end.

Definition fast_member := member_by (resolve_in_window 32768).

(* A gzip member takes a bit, so the file is fuel enough. *)
Fixpoint decode_members (F : file_format) (fuel : bits) (p : N) (i : bits) : outcome :=
  match decide (fast_member F) p i with
  | No id q => Violation id q
  | Incomplete => Violation "truncated" (p + len i)
  | Yes _ out q rest =>
      if is_gzip F && starts_member rest then
        match fuel with
        | [] => Violation "no-progress" q
        | _ :: fuel => match decode_members F fuel q rest with Output later => Output (out ++ later) | fault => fault end
        end
      else if negb (forallb negb rest) then Violation "trailing-garbage" q
      else match under F, rest with Strict, _ :: _ => Violation "trailing-zeros" q | _, _ => Output out end
  end.

Definition decompress (F : file_format) (file : bits) : outcome := decode_members F file 0 file.

(** * Every stream of the relation can be resolved *)

Definition is_sane (w start : N) (h : progress) :=
  forall later, in_reach w (available h) later -> in_reach w start (rev (tokens_so_far h) ++ later).

Lemma append_is_sane w start h t : is_sane w start h -> in_reach w (available h) [t] -> is_sane w start (append h t).
Proof. intros S [T _] later L. cbn. rewrite <- app_assoc. now apply S. Qed.

Lemma token_is_in_reach B n :
  ensures (token_within B n) (fun t => match t with Some t => in_reach (window B) n [t] | None => True end).
Proof.
  apply ensures_later. intros p. apply ensures_later. intros [[b|l d]|]; try (apply ensures_later; intros; now apply ensures_ret).
  apply (ensures_bind _ _ (fun _ => 1 <= d <= n /\ d <= window B)); [|intros; now apply ensures_ret].
  apply ensures_require. intros [?%N.leb_le ?%N.leb_le]%andb_prop.
  destruct (N.leb_spec d (window B)); [now apply ensures_ret|apply ensures_refuse].
Qed.

Lemma block_is_sane profile w start h : is_sane w start h -> ensures (block profile w h) (fun x => is_sane w start (fst x)).
Proof.
  intros S. do 2 (apply ensures_later; intro). apply (ensures_bind _ _ (is_sane w start)); [|intros; now apply ensures_ret].
  destruct (_ =? 0).
  - apply ensures_later. intro. apply ensures_later. intros run. apply ensures_ret. revert h S.
    induction run; intros; [easy|]. now apply IHrun, append_is_sane.
  - apply ensures_later. intros [L D].
    apply (ensures_bind _ _ (fun x => is_sane w start (fst x))); [|intros []; now apply ensures_ret].
    apply ensures_repeat; [easy|]. intros [h' ?] S'. eapply ensures_bind; [apply token_is_in_reach|].
    intros [t|] R; apply ensures_ret; [now apply append_is_sane|easy].
Qed.

Lemma stream_is_in_reach profile start w : ensures (stream profile start w) (in_reach w start).
Proof.
  apply (ensures_bind _ _ (fun x => is_sane w start (fst x))).
  - apply ensures_repeat; [now intros ?|]. intros []. apply block_is_sane.
  - intros [h ?] S. apply ensures_later. intro. apply ensures_ret. rewrite rev'_rev, app_nil_end. now apply S.
Qed.

Lemma in_wider_reach w w' tokens : w <= w' -> forall n, in_reach w n tokens -> in_reach w' n tokens.
Proof. intros W. induction tokens as [|[] tokens IH]; cbn; intuition lia || auto. Qed.

Lemma header_window F : ensures (header F) (fun x => snd x <= 32768).
Proof.
  unfold header. destruct (kind F); [now apply ensures_ret| |].
  - do 5 (apply ensures_later; intro). apply ensures_require. intros C%N.leb_le.
    assert ((if is_strict (under F) then 2 ^ (a0 / 16 + 8) else 32768) <= 32768).
    { destruct is_strict; [|easy]. apply (N.pow_le_mono_r 2 _ 15); lia. }
    destruct N.testbit; [do 3 (apply ensures_later; intro)|]; now apply ensures_ret.
  - apply ensures_later. intros []. apply ensures_later. intro. now apply ensures_ret.
Qed.

Lemma fast_member_is_member F p t out s : holds (fast_member F) p t out s <-> holds (member F) p t out s.
Proof.
  split; intros (t1 & [before w] & s1 & t2 & s2 & H & (t3 & tokens & s3 & t4 & s4 & S & T & ?) & ?);
    pose proof (window_suffices 32768 before tokens
      (in_wider_reach _ _ _ (header_window F _ _ _ _ H) _ (stream_is_in_reach _ _ _ _ _ _ _ S))) as E;
    exists t1, (before, w), s1, t2, s2; (split; [easy|split; [|easy]]);
    exists t3, tokens, s3, t4, s4; cbv zeta in *; [now rewrite <- E|now rewrite E].
Qed.

(** * Files *)

Lemma exactly_byte n id p t a s : holds (exactly byte n id) p t a s -> s = digits 8 n.
Proof.
  intros (? & ? & ? & ? & ? & (_ & _ & ->) & (? & v & u & ? & ? & (L & -> & _) & (? & ? & ? & ? & ? & R & (_ & _ & ->) & _ & ->) & _ & ->) & _ & ->).
  unfold require in R. destruct (N.eqb_spec n (value u)) as [->|]; [|easy]. destruct R as (_ & _ & ->).
  now rewrite <- L, digits_value, app_nil_r.
Qed.

Lemma gzip_member_has_magic F p t out s : kind F = Gzip -> holds (member F) p t out s ->
  prefix (digits 8 31 ++ digits 8 139) s.
Proof.
  intros K (? & ? & ? & ? & ? & H & _ & _ & ->). unfold header in H. rewrite K in H.
  destruct H as (? & ? & ? & ? & ? & [H _] & _ & _ & ->).
  destruct H as (? & ? & ? & ? & ? & ->%exactly_byte & (? & ? & ? & ? & ? & ->%exactly_byte & _ & _ & ->) & _ & ->).
  rewrite app_assoc. do 3 apply prefix_app. apply prefix_refl.
Qed.

Lemma all_zeros s : forallb negb s = true <-> s = repeat false (length s).
Proof. induction s as [|[] s IH]; cbn; [easy..|]. rewrite IH. split; congruence. Qed.

Lemma decode_is_sound F fuel : forall p i data, decode_members F fuel p i = Output data -> Members F p data i.
Proof.
  induction fuel as [|? fuel IH]; intros p i data H; cbn [decode_members] in H;
    (destruct decide as [t out q rest| |] eqn:D; [|easy..]);
    apply sound in D as (s & -> & M%fast_member_is_member & ->); destruct (_ && _) eqn:G; try easy.
  2: { destruct decode_members eqn:D; inv H. apply (more_members _ _ t); auto.
       unfold is_gzip in G. now destruct (kind F). }
  all: destruct (forallb negb rest) eqn:Z; [|easy]; apply all_zeros in Z; rewrite Z; cbn [negb] in H.
  all: destruct (under F) eqn:U, rest; inv H; apply (last_member _ _ t); auto; congruence.
Qed.

Lemma decode_is_complete F p data i : Members F p data i ->
  forall fuel, (length i <= length fuel)%nat -> decode_members F fuel p i = Output data.
Proof.
  induction 1 as [p t out s zeros M Z|p t out s later rest M K More IH]; intros fuel L;
    pose proof (proj2 (fast_member_is_member _ _ _ _ _) M) as Fast.
  - assert (S : starts_member (repeat false zeros) = false) by now destruct zeros.
    assert (A : forallb negb (repeat false zeros) = true) by (apply all_zeros; now rewrite repeat_length).
    destruct fuel; cbn [decode_members]; rewrite (complete _ _ _ _ _ _ Fast), S, A, andb_false_r;
      destruct (under F); now rewrite ?Z.
  - assert (S : starts_member rest = true).
    { destruct More as [? ? ? ? ? M'|? ? ? ? ? ? M']; now destruct (gzip_member_has_magic _ _ _ _ _ K M') as [u ->]. }
    apply gzip_member_has_magic, prefix_length in M; [|easy]. rewrite app_length in L. cbn in M.
    destruct fuel; cbn [decode_members length] in *; [lia|]. unfold is_gzip.
    now rewrite (complete _ _ _ _ _ _ Fast), S, K, IH by lia.
Qed.

Lemma decompress_is_exact F data file : decompress F file = Output data <-> FileEncodes F data file.
Proof. split; [apply decode_is_sound|]. intros H. now apply decode_is_complete. Qed.

Definition raw profile := {| kind := Raw; under := profile; dictionary := None |}.

(** One raw stream, and not a bit more. *)
Definition inflate profile (s : bits) : option (list N) :=
  match decide (stream profile 0 32768) 0 s with
  | Yes _ tokens _ [] => Some (resolve_in_window 32768 [] tokens)
  | _ => None
  end.

Lemma inflate_is_exact profile data s : inflate profile s = Some data <-> DeflateEncodes profile data s.
Proof.
  unfold inflate. split.
  - destruct decide as [t tokens q []| |] eqn:D; intros H; inv H. apply sound in D as (u & -> & H & _).
    exists t, tokens. rewrite app_nil_r, window_suffices; [easy|]. eapply stream_is_in_reach, H.
  - intros (t & tokens & H & <-). rewrite (proj2 (decides_exactly _ _ _ _ _) H), window_suffices; [easy|].
    eapply stream_is_in_reach, H.
Qed.

Lemma raw_member_is_stream profile t data s :
  holds (member (raw profile)) 0 t data s <-> exists tokens, holds (stream profile 0 32768) 0 t tokens s /\ resolve [] tokens = data.
Proof.
  split.
  - intros (? & ? & ? & ? & ? & (-> & -> & ->) & (? & tokens & ? & ? & ? & S & (? & ? & ? & ? & ? & (-> & -> & ->) & (-> & -> & ->) & -> & ->) & -> & ->) & -> & ->).
    exists tokens. now rewrite !app_nil_r.
  - intros (tokens & S & <-). exists [], ([], 32768), [], t, s. split; [easy|]. split; [|easy].
    exists t, tokens, s, [], []. rewrite !app_nil_r. split; [easy|]. split; [|easy]. now exists [], 0, [], [], [].
Qed.
