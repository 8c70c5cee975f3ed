(** The driver's law. What the reading would make of all that a driver has left to do is the same
    after each step, and once the input has ended, the steps end too. *)

From Relflate Require Export Driver Reading.

Fixpoint unwind {Z A} (k : journal Z A) : reading A -> reading Z :=
  match k with
  | Outermost => fun r => r
  | Inside next outer => fun r => unwind outer (and_then r (fun a => read (next a)))
  end.

Definition rest_of {Z} (t : task Z) p i o : reading Z :=
  match t with Reading r k => unwind k (read r p i o) | Ended a => Read [] a p i o | Failed id q => Fault id q o end.

(** What a driver is bound for, if this is all the input that it has not taken. *)
Definition destiny {Z} (d : driver Z) (i : bits) := without_tree (rest_of (to_do d) (stands_at d) (held d ++ i) (made d)).

Lemma unwind_below {Z A} (k : journal Z A) t : forall r, unwind k (below t r) = below t (unwind k r).
Proof. induction k; intros; cbn; now rewrite ?and_then_below. Qed.

Lemma unwind_fault {Z A} (k : journal Z A) id q o : unwind k (Fault id q o) = Fault id q o.
Proof. now induction k. Qed.

Lemma unwind_read {Z A} (k : journal Z A) t a p i o : unwind k (Read t a p i o) = below t (rest_of (resume k a) p i o).
Proof. destruct k; cbn; now rewrite ?app_nil_r, ?unwind_below. Qed.

Lemma without_below {A} t (r : reading A) : without_tree (below t r) = without_tree r.
Proof. now destruct r. Qed.

Lemma read_loop_again {S} (body : S -> rules S) is_done p y q i o : read (loop_again body is_done p y) q i o =
  if p <? q then read (Loop body is_done y) q i o else Fault "no-progress" p o.
Proof. unfold loop_again. cbn [read decide here and_then]. rewrite below_nil. now destruct (p <? q). Qed.

Lemma start_destiny {Z} (r : rules Z) p h i : destiny (start r p h) i = without_tree (read r p i (after_history h)).
Proof. reflexivity. Qed.

(** * Each step keeps the destiny *)

Lemma advance_keeps {Z} is_last (d : driver Z) input later : (is_last = true -> later = []) ->
  destiny (fst (advance is_last (d, input))) (snd (advance is_last (d, input)) ++ later) = destiny d (input ++ later).
Proof.
  intros Last. destruct d as [[A r k| |] p kept o]; [|easy..]. unfold destiny.
  destruct r as [A R|t| | | |A B first next|S body is_done x]; cbn [advance to_do stands_at held made rest_of].
  - cbn [read]. rewrite (app_assoc kept). destruct (decide R p (kept ++ input)) eqn:D.
    + now rewrite (yes_stable _ _ _ _ _ _ _ later D), unwind_read, without_below.
    + now rewrite (no_stable _ _ _ _ _ later D), unwind_fault.
    + destruct is_last; [|easy]. now rewrite Last, (app_nil_r (kept ++ input)), D, unwind_fault.
  - destruct t as [|[|n] dist]; cbn [fst snd to_do stands_at held made rest_of read];
      rewrite !unwind_read, !without_below; try easy. now rewrite match_by_bytes, N.succ_pred.
  - cbn [read]. now rewrite unwind_read, without_below.
  - destruct (kept ++ input) eqn:E; [destruct is_last; [rewrite Last by easy|easy]|];
      cbn [read fst snd to_do stands_at held made]; now rewrite unwind_read, without_below, app_assoc, E.
  - cbn [read]. now rewrite unwind_read, without_below.
  - reflexivity.
  - rewrite loop_unrolls. destruct (is_done x); [now rewrite unwind_read, without_below|].
    cbn [fst snd to_do stands_at held made rest_of unwind]. destruct (read (body x)); [|easy].
    cbn [and_then]. now rewrite read_loop_again.
Qed.

Lemma work_keeps {Z} is_last later n : (is_last = true -> later = []) -> forall s : driver Z * bits,
  destiny (fst (work is_last n s)) (snd (work is_last n s) ++ later) = destiny (fst s) (snd s ++ later).
Proof. intros Last. induction n; intros [d input]; [easy|]. cbn [work]. rewrite IHn. now apply advance_keeps. Qed.

Lemma feed_snoc {Z} (d : driver Z) calls piece n :
  feed d (calls ++ [(piece, n)]) = work false n (fst (feed d calls), snd (feed d calls) ++ piece).
Proof. unfold feed. rewrite fold_left_app. cbn. now destruct fold_left. Qed.

Lemma feed_keeps {Z} (d : driver Z) calls : forall later,
  destiny (fst (feed d calls)) (snd (feed d calls) ++ later) = destiny d (input_of calls ++ later).
Proof.
  induction calls as [|[piece n] calls IH] using rev_ind; intros later; [easy|].
  rewrite feed_snoc, work_keeps by easy. cbn [fst snd]. rewrite <- app_assoc, IH. unfold input_of.
  rewrite map_app, concat_app. cbn. now rewrite app_nil_r, <- app_assoc.
Qed.

Lemma verdict_is_destiny {Z} (d : driver Z) i v : verdict_of d = Some v -> destiny d i = v.
Proof. destruct d as [[] ? ? ?]; now intros [= <-]. Qed.

Lemma output_is_kept {Z} (d : driver Z) i : exists more, snd (destiny d i) = bytes_of (made d) ++ more.
Proof.
  enough (M : moves_on (stands_at d) (held d ++ i) (made d) (rest_of (to_do d) (stands_at d) (held d ++ i) (made d))).
  { unfold destiny. destruct rest_of; apply M. }
  destruct (to_do d) as [A r k| |]; [|apply stays, grows_refl|apply grows_refl]. cbn [rest_of].
  generalize (read_moves_on r (stands_at d) (held d ++ i) (made d)). generalize (read r (stands_at d) (held d ++ i) (made d)).
  clear r. induction k; intros r M; [easy|]. apply IHk, and_then_moves_on; auto using read_moves_on.
Qed.

(** * The steps end *)

Section Ending.
  Context {Z : Type}.

  Inductive Halts (s : driver Z * bits) : Prop :=
  | has_halted v : verdict_of (fst s) = Some v -> Halts s
  | halts_later : Halts (advance true s) -> Halts s.

  Definition goes_on {A} (k : journal Z A) (r : reading A) := forall t a q rest o kept input,
    r = Read t a q rest o -> kept ++ input = rest -> Halts (Driver (resume k a) q kept o, input).

  Lemma rules_halt {A} (r : rules A) : forall k p kept input o,
    goes_on k (read r p (kept ++ input) o) -> Halts (Driver (Reading r k) p kept o, input).
  Proof.
    induction r as [A R|t| | | |A B first IH next IH'|S body IH is_done x]; intros k p kept input o On.
    - apply halts_later. cbn in *. destruct decide; [now eapply On|now eapply has_halted..].
    - destruct t as [b|n d]; [apply halts_later; now eapply On|]. revert o On.
      induction n using N.peano_ind; intros o On; apply halts_later; [now eapply On|].
      cbn [read] in *. rewrite <- match_by_bytes in On. apply IHn in On. rewrite <- (N.pred_succ n) in On. now destruct n.
    - apply halts_later. now eapply On.
    - apply halts_later. cbn in *. destruct (kept ++ input) eqn:E; now eapply On.
    - apply halts_later. now eapply On.
    - apply halts_later, IH. intros t a q rest o' kept' input' E <-. apply IH'. intros u b ? ? ? ? ? E' ?.
      eapply On; [|eassumption]. cbn [read]. rewrite E. cbn. now rewrite E'.
    - remember (kept ++ input) as i eqn:I. revert x p kept input o I On.
      induction i as [i Shorter] using (induction_ltof1 _ (@length bool)). intros x p kept input o -> On.
      apply halts_later. rewrite loop_unrolls in On. cbn [advance]. destruct (is_done x); [now eapply On|].
      apply IH. intros t y q rest o' kept' input' E <-. rewrite E in On. do 2 apply halts_later. cbn. cbn [and_then] in On.
      destruct (p <? q) eqn:L; [|now eapply halts_later, has_halted].
      apply (Shorter _ (round_takes _ _ _ _ _ _ _ _ _ E L)); [easy|]. intros u b ? ? ? ? ? E' ?.
      eapply On; [|eassumption]. now rewrite E'.
  Qed.

  Lemma always_halts s : Halts s.
  Proof.
    destruct s as [[[A r k| |] p kept o] input]; [|now eapply has_halted..]. apply rules_halt. generalize (read r p (kept ++ input) o).
    clear. induction k; intros r t a q rest o kept input _ _; [now eapply has_halted|]. apply rules_halt, IHk.
  Qed.

  Lemma verdict_stays is_last (s : driver Z * bits) v : verdict_of (fst s) = Some v -> forall n, work is_last n s = s.
  Proof. destruct s as [[[] ? ? ?] ?]; [easy|..]; now induction n. Qed.

  Lemma comes_to_destiny (s : driver Z * bits) : comes_to s (destiny (fst s) (snd s)).
  Proof.
    induction (always_halts s) as [s v V|[d input] _ [n IH]].
    - exists O. intros n _. now rewrite (verdict_stays _ _ _ V), (verdict_is_destiny _ _ _ V).
    - exists (S n). intros [|m] L; [lia|]. cbn [work]. rewrite IH by lia.
      pose proof (advance_keeps true d input [] (fun _ => eq_refl)) as K. rewrite !app_nil_r in K. now rewrite K.
  Qed.

  (** The end of the input matters only to a step that has taken all of it. *)
  Lemma takes_all (s : driver Z * bits) : exists n, snd (work false n s) = [] \/ verdict_of (fst (work false n s)) <> None.
  Proof.
    induction (always_halts s) as [s v V|s _ [n IH]]; [exists O; right; cbn; congruence|].
    enough (snd (advance false s) = [] \/ advance false s = advance true s) as [E|E].
    { exists 1%nat. now left. }
    { exists (S n). cbn [work]. now rewrite E. }
    destruct s as [[[A [] k| |] p kept o] input]; cbn; auto; [destruct decide; auto|].
    destruct (kept ++ input) eqn:E; auto. apply app_eq_nil in E. now left.
  Qed.
End Ending.

Lemma the_law {Z} (r : rules Z) p h calls :
  comes_to (feed (start r p h) calls) (without_tree (read r p (input_of calls) (after_history h))).
Proof.
  pose proof (feed_keeps (start r p h) calls []) as K. rewrite !app_nil_r, start_destiny in K. rewrite <- K. apply comes_to_destiny.
Qed.
