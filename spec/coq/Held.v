(** What the driver holds of its input: the start of one field, and so less than the longest field. *)

From Relflate Require Export Law.

(** * One field *)

Lemma feed_preserves {Z} (P : driver Z -> Prop) :
  (forall d input, P d -> P (fst (advance false (d, input)))) -> forall d calls, P d -> P (fst (feed d calls)).
Proof.
  intros Step d calls Start. induction calls as [|[piece n] calls IH] using rev_ind; [easy|]. rewrite feed_snoc.
  change (P (fst (fst (feed d calls), snd (feed d calls) ++ piece))) in IH. revert IH.
  generalize (fst (feed d calls), snd (feed d calls) ++ piece). induction n; intros [e input] H; [easy|]. now apply IHn, Step.
Qed.

Lemma advance_holds_one_field {Z} is_last (d : driver Z) input :
  holds_one_field d -> holds_one_field (fst (advance is_last (d, input))).
Proof.
  assert (Field : forall A (R : rel A) k p kept o,
    holds_one_field (fst (advance (Z := Z) is_last (Driver (Reading (Field R) k) p kept o, input)))).
  { intros. cbn. destruct decide eqn:D; [| |destruct is_last]; try now left. right. now exists A, R, k. }
  destruct d as [task p kept o]. intros [E|(A & R & k & E & _)]; cbn in E; subst; [|easy].
  destruct task as [A [? R|[|[]]| | | | |] k| |]; try easy; left; try easy. now destruct input, is_last.
Qed.

Lemma feed_holds_one_field {Z} (r : rules Z) p h calls : holds_one_field (fst (feed (start r p h) calls)).
Proof. apply feed_preserves; [apply advance_holds_one_field|now left]. Qed.

(** It cannot leave bits that it held with its caller. *)
Lemma advance_gives_back {Z} is_last (d : driver Z) input :
  holds_one_field d -> exists taken, input = taken ++ snd (advance is_last (d, input)).
Proof.
  assert (Field : forall A (R : rel A) k p kept o, kept = [] \/ decide R p kept = Incomplete ->
    exists taken, input = taken ++ snd (advance (Z := Z) is_last (Driver (Reading (Field R) k) p kept o, input))).
  { intros A R k p kept o H. cbn. destruct (decide R p (kept ++ input)) eqn:D; [|now exists []|].
    - apply sound in D as (s & E & Holds & _). destruct H as [->|H]; [now exists s|].
      apply app_eq_app in E as [u [[-> _]|[_ ->]]]; [|now exists u]. now rewrite (complete _ _ _ _ _ _ Holds) in H.
    - destruct is_last; [now exists []|exists input; apply app_nil_end]. }
  destruct d as [task p kept o]. intros [E|(A & R & k & E & ?)]; cbn in E; subst; [|auto].
  destruct task as [A [? R|[|[]]| | | | |] k| |]; auto; exists []; try easy. now destruct input, is_last.
Qed.

(** * The length of a field *)

(** [n] bits always settle [R], and its meaning then has [P]. *)
Definition needs_at_most {A} (n : N) (R : rel A) (P : A -> Prop) := forall p i,
  match decide R p i with Yes _ a q _ => q <= p + n /\ P a | No _ _ => True | Incomplete => len i < n end.

Definition anything {A} (_ : A) := True.

Lemma needs_weaken {A} m n (R : rel A) (P P' : A -> Prop) :
  needs_at_most m R P -> m <= n -> (forall a, P a -> P' a) -> needs_at_most n R P'.
Proof. intros H L W p i. specialize (H p i). destruct decide; intuition lia || auto. Qed.

Lemma needs_ret {A} n (a : A) (P : A -> Prop) : P a -> needs_at_most n (ret a) P.
Proof. split; [lia|easy]. Qed.

Lemma needs_refuse {A} n id q (P : A -> Prop) : needs_at_most n (refuse id q) P.
Proof. easy. Qed.

Lemma needs_bind {A B} m n (Q : rel A) (R : A -> rel B) P P' :
  needs_at_most m Q P -> m <= n -> (forall a, P a -> needs_at_most (n - m) (R a) P') -> needs_at_most n (bind Q R) P'.
Proof.
  intros HQ L HR p i. specialize (HQ p i). cbn. unfold bind_decide. destruct decide as [t a q r| |] eqn:D; [|easy|lia].
  specialize (HR a (proj2 HQ) q r). apply sound in D as (s & -> & _ & ->). rewrite len_app.
  destruct decide; cbn; intuition lia.
Qed.

Lemma needs_here {B} n (R : N -> rel B) P : (forall p, needs_at_most n (R p) P) -> needs_at_most n (bind here R) P.
Proof. intros H. apply (needs_bind 0 _ _ _ anything); [split; [lia|easy]|lia|now rewrite N.sub_0_r]. Qed.

Lemma needs_require {B} n c id q (R : rel B) P : (c = true -> needs_at_most n R P) -> needs_at_most n (require c id q ;; R) P.
Proof. destruct c; [|easy]. intros H. apply (needs_bind 0 _ _ _ anything); [now apply needs_ret|lia|rewrite N.sub_0_r; auto]. Qed.

Lemma needs_lsb k : needs_at_most (N.of_nat k) (lsb k) (fun v => v < pow2 k).
Proof.
  intros p i. destruct decide eqn:D; [|easy|].
  - apply sound in D as (s & _ & (<- & -> & _) & ->). split; [easy|apply value_bound].
  - apply N.nle_gt. intros L. rewrite <- (firstn_skipn k i) in D. erewrite complete in D; [easy|].
    repeat split. apply firstn_length_le. unfold len in L. lia.
Qed.

Lemma needs_guard {A} n (R : rel A) passes id P :
  needs_at_most n R P -> needs_at_most n (guard R passes id) (fun a => P a /\ passes a = true).
Proof.
  intros H. apply needs_here. intros p. eapply needs_bind; [exact H|easy|]. intros. apply needs_require. intros. now apply needs_ret.
Qed.

Lemma needs_padding : needs_at_most 7 padding anything.
Proof.
  apply needs_here. intros p. eapply needs_weaken; [apply needs_lsb| |easy].
  rewrite N2Nat.id. now apply (N.lt_succ_r _ 7), N.mod_lt.
Qed.

Lemma needs_count {A} m (R : rel A) P k : needs_at_most m R P -> needs_at_most (N.of_nat k * m) (count k R) (Forall P).
Proof.
  intros H. induction k; cbn [count]; [now apply needs_ret|]. eapply needs_bind; [exact H|lia|]. intros.
  eapply needs_bind; [exact IHk|lia|]. intros. apply needs_ret. now constructor.
Qed.

(** [due] counts down the rounds. *)
Lemma needs_repeat {S} (body : S -> rel S) is_done m (due : S -> N) (P : S -> Prop) :
  (forall x, P x -> is_done x = false -> 0 < due x /\ needs_at_most m (body x) (fun y => P y /\ due y < due x)) ->
  forall x, P x -> needs_at_most (due x * m) (repeat_from body is_done x) P.
Proof.
  intros Round x. induction x as [x IH] using (induction_ltof1 _ (fun x => N.to_nat (due x))). intros X p i.
  rewrite (proj2 (repeat_unrolls body is_done x)). revert p i. destruct (is_done x) eqn:E; [now apply needs_ret|].
  destruct (Round x X E) as [Due H]. apply (needs_bind m _ _ _ (fun y => P y /\ due y < due x)); [|nia|].
  - intros p i. specialize (H p i). cbn. unfold progress_decide. destruct decide; try easy. now destruct andb.
  - intros y [Y L]. eapply needs_weaken; [apply IH; [unfold ltof; lia|easy]|nia|easy].
Qed.

(** * Rules whose fields are short *)

Section Short.
  Variable n : N.

  (** No field of [r] needs more than [n] bits, and its meaning has [P]. A loop has an invariant [I]. *)
  Fixpoint fields_fit {A} (r : rules A) : (A -> Prop) -> Prop :=
    match r in rules A return (A -> Prop) -> Prop with
    | Field R => fun P => needs_at_most n R P
    | Then first next => fun P => fields_fit first (fun a => fields_fit (next a) P)
    | Loop body _ x => fun P => exists I : _ -> Prop, I x /\ forall y, I y -> P y /\ fields_fit (body y) I
    | _ => fun P => forall a, P a
    end.

  Lemma fields_weaken {A} (r : rules A) : forall P P' : A -> Prop, (forall a, P a -> P' a) -> fields_fit r P -> fields_fit r P'.
  Proof.
    induction r as [| | | | |A B first IH next IH'|]; intros P P' W; cbn [fields_fit]; auto.
    - intros H. now apply (needs_weaken n _ _ P).
    - apply IH. intros a. now apply IH'.
    - intros (I & ? & Round). exists I. split; [easy|]. intros y []%Round. auto.
  Qed.

  Fixpoint journal_fits {Z A} (k : journal Z A) : A -> Prop :=
    match k with Outermost => anything | Inside next outer => fun a => fields_fit (next a) (journal_fits outer) end.

  Definition task_fits {Z} (t : task Z) := match t with Reading r k => fields_fit r (journal_fits k) | _ => True end.

  Lemma resume_fits {Z A} (k : journal Z A) a : journal_fits k a -> task_fits (resume k a).
  Proof. now destruct k. Qed.

  Lemma here_fits (P : N -> Prop) : (forall p, P p) -> needs_at_most n here P.
  Proof. split; [lia|easy]. Qed.

  Lemma require_fits c id q (P : unit -> Prop) : P tt -> needs_at_most n (require c id q) P.
  Proof. destruct c; [apply needs_ret|easy]. Qed.

  Lemma advance_fits {Z} (d : driver Z) input : task_fits (to_do d) -> task_fits (to_do (fst (advance false (d, input)))).
  Proof.
    destruct d as [[A r k| |] p kept o]; [|easy..].
    destruct r as [A R|[|[]]| | | | |S body is_done x]; cbn; intros H; auto using resume_fits.
    - pose proof (H p (kept ++ input)). destruct decide; [now apply resume_fits|easy..].
    - destruct (kept ++ input); [easy|now apply resume_fits].
    - destruct H as (I & X & Round), (Round x X) as [? Body]. destruct is_done; [now apply resume_fits|].
      revert Body. apply fields_weaken. intros y Y. apply here_fits. intros q. destruct (p <? q); [now exists I|easy].
  Qed.

  Lemma held_is_short {Z} (r : rules Z) p h calls :
    0 < n -> fields_fit r anything -> len (held (fst (feed (start r p h) calls))) < n.
  Proof.
    intros ? Fit. pose proof (feed_preserves _ advance_fits (start r p h) calls Fit) as T. cbv beta in T.
    destruct (feed_holds_one_field r p h calls) as [->|(A & R & k & E & D)]; [easy|]. rewrite E in T.
    epose proof (T _ _) as T'. now rewrite D in T'.
  Qed.
End Short.
