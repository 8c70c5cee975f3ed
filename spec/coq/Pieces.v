(** The rules of Machine.v, which the driver reads item by item, decide as Deflate's relation does. *)

From Relflate Require Export Machine Law Reasoning.

(** * A reading that keeps step with a relation *)

(** Every encoding has a field and a bit, so it can be a round of a repetition. *)
Definition moves {A} (R : rel A) := forall p t a s, holds R p t a s -> t <> [] /\ s <> [].

Lemma moves_first {A B} (Q : rel A) (R : A -> rel B) : moves Q -> moves (bind Q R).
Proof. intros M p t b s (? & ? & ? & ? & ? & []%M & _ & -> & ->). split; now intros []%app_eq_nil. Qed.

Lemma moves_here {B} (R : N -> rel B) : (forall p, moves (R p)) -> moves (bind here R).
Proof. now intros M p t b s (? & ? & ? & ? & ? & (-> & _ & ->) & ?%M & -> & ->). Qed.

Lemma moves_lsb n : moves (lsb (S n)).
Proof. now intros p t v [] (? & _ & ->). Qed.

Lemma moves_token B n : moves (token_within B n).
Proof.
  apply moves_here. intros _p. do 2 apply moves_first. apply moves_here. intro. apply moves_first. now intros ? ? ? ? (-> & _ & ?).
Qed.

Lemma moves_on_yes {A} (R : rel A) p i t a q r : moves R -> decide R p i = Yes t a q r ->
  has_field t = true /\ p <? q = true /\ (length r < length i)%nat.
Proof.
  intros M (s & -> & []%M & ->)%sound. destruct t, s; try easy. rewrite N.ltb_lt, len_cons, app_length. cbn [length has_field]. lia.
Qed.

Section Leads.
  Context {Z : Type}.

  (** [r] fails where the answer is not yes, and else reads the same tree and goes on as [K] says. *)
  Definition follows {A} (last : N) (x : answer A) (r : reading Z) (P : A -> Prop) (K : A -> N -> bits -> reading Z) :=
    match x with
    | Yes t a q rest => P a /\ r = below t (K a q rest)
    | No id q => exists o, r = Fault id q o
    | Incomplete => exists o, r = Fault "truncated" last o
    end.

  Definition leads {A} (R : rel A) p i := follows (p + len i) (decide R p i).

  Lemma follows_below {A} last t (x : answer A) r P K : follows last x r P K -> follows last (after t x) (below t r) P K.
  Proof. destruct x; intros [? ->]; cbn; eauto using below_app. Qed.

  Lemma same_end {A} (R : rel A) p i t a q r : decide R p i = Yes t a q r -> p + len i = q + len r.
  Proof. intros (s & -> & _ & ->)%sound. rewrite len_app. lia. Qed.

  Lemma leads_ret {A} (a : A) p i r (P : A -> Prop) K : P a -> r = K a p i -> leads (ret a) p i r P K.
  Proof. intros ? ->. split; [easy|]. now rewrite below_nil. Qed.

  Lemma leads_bind {A B} (Q : rel A) (R : A -> rel B) p i r P K P' K' :
    leads Q p i r P K -> (forall a q rest, P a -> leads (R a) q rest (K a q rest) P' K') -> leads (bind Q R) p i r P' K'.
  Proof.
    unfold leads. cbn [decide bind]. unfold bind_decide. destruct (decide Q p i) eqn:D; [|easy..].
    intros [? ->] Next. rewrite (same_end _ _ _ _ _ _ _ D). now apply follows_below, Next.
  Qed.

  Lemma leads_field {A} (R : rel A) p i o K :
    leads R p i (and_then (read (Field R) p i o) K) (fun _ => True) (fun a q rest => K a q rest o).
  Proof. unfold leads. cbn. destruct decide; cbn; eauto. Qed.

  Lemma field_splits {A B} (Q : rel A) (R : A -> rel B) p i o (K : B -> _ -> _ -> _ -> reading Z) :
    and_then (read (Field (bind Q R)) p i o) K =
    and_then (read (Field Q) p i o) (fun a q rest o => and_then (read (Field (R a)) q rest o) K).
  Proof.
    cbn. unfold bind_decide. destruct (decide Q p i) eqn:D; [|easy..]. cbn. rewrite (same_end _ _ _ _ _ _ _ D).
    destruct (decide (R _)); cbn; now rewrite ?below_app.
  Qed.

  Lemma leads_repeat {S} (body : S -> rel S) is_done (P : S -> Prop) K : (forall x, moves (body x)) ->
    (forall x p i, P x -> is_done x = false -> leads (body x) p i (K x p i) P K) ->
    forall x p i, P x -> leads (repeat_from body is_done x) p i (K x p i) (fun y => P y /\ is_done y = true) K.
  Proof.
    intros M Round x p i. revert x p. induction i as [i IH] using (induction_ltof1 _ (@length bool)). intros x p X.
    unfold leads in *. rewrite (proj2 (repeat_unrolls body is_done x)). destruct (is_done x) eqn:E; [now apply leads_ret|].
    specialize (Round x p i X E). cbn [decide bind]. unfold bind_decide. cbn [decide progressing]. unfold progress_decide.
    destruct (decide (body x) p i) eqn:D; [|easy..]. destruct (moves_on_yes _ _ _ _ _ _ _ (M x) D) as (-> & -> & ?), Round as [? ->].
    rewrite (same_end _ _ _ _ _ _ _ D). now apply follows_below, IH.
  Qed.
End Leads.

(** * Deflate *)

Section Deflate.
  Variables (profile : profile) (w : N).

  Lemma item_moves s p i o t s' q rest o' : read (deflate_item profile w s) p i o = Read t s' q rest o' -> p <? q = true.
  Proof.
    destruct s; cbn [deflate_item read and_then]; rewrite ?below_nil; (destruct (decide _ p i) as [? a ? ?| |] eqn:E; [|easy..]);
      (apply moves_on_yes in E; [|apply moves_lsb || apply moves_token || apply moves_first, moves_lsb]);
      [| |destruct a|]; now intros [= _ _ <- _ _].
  Qed.

  Lemma from_unrolls s p i o : is_over s = false ->
    read (deflate_from profile w s) p i o = and_then (read (deflate_item profile w s) p i o) (fun s => read (deflate_from profile w s)).
  Proof.
    intros E. unfold deflate_from. rewrite loop_unrolls, E. destruct (read (deflate_item _ _ _)) eqn:R; [|easy].
    cbn [and_then]. now rewrite (item_moves _ _ _ _ _ _ _ _ _ R).
  Qed.

  Lemma from_over p i o : read (deflate_from profile w Over) p i o = Read [] Over p i o.
  Proof. now destruct i. Qed.

  Variable before : history.

  Let history_of (h : progress) := fold_right (fun t h => resolve_token h t) before (tokens_so_far h).
  Let counts (h : progress) := available h = len (history_of h).
  Let from s h p i := read (deflate_from profile w s) p i (after_history (history_of h)).

  Lemma append_counts h t : counts h -> counts (append h t).
  Proof.
    unfold counts. change (history_of (append h t)) with (resolve_token (history_of h) t).
    destruct (resolve_token_adds (history_of h) t) as (new & -> & L). rewrite len_app. cbn [append available]. lia.
  Qed.

  Lemma tokens_lead L D is_final h p i : counts h ->
    leads (tokens (deflate_codes profile w L D) h) p i (from (InTokens L D is_final) h p i) counts (from (after_block is_final)).
  Proof.
    intros C. eapply leads_bind.
    - apply (leads_repeat _ snd (fun x => counts (fst x))
               (fun x => from (if snd x then after_block is_final else InTokens L D is_final) (fst x))) with (x := (h, false)); [| |easy].
      { intros []. apply moves_first, moves_token. }
      clear. intros [h []] p i C ?; [easy|]. cbn [fst snd] in *. unfold from at 1. rewrite from_unrolls by easy.
      cbn [deflate_item]. change (read (Then Look ?next) p i ?o) with (below [] (read (next (recent o)) p i o)).
      rewrite below_nil. cbv beta. change (read (Then ?first ?next) p i ?o) with (and_then (read first p i o) (fun a => read (next a))).
      rewrite and_then_assoc, C. eapply leads_bind; [apply leads_field|].
      intros [t|] q rest _; apply leads_ret; cbn [fst snd]; auto using append_counts; apply below_nil.
    - intros [h' []] q rest []; [|easy]. now apply leads_ret.
  Qed.

  Lemma bytes_lead n is_final h p i : counts h ->
    leads (bytes n) p i (from (in_stored n is_final) h p i) (fun run => counts (fold_left append (map Byte run) h))
          (fun run => from (after_block is_final) (fold_left append (map Byte run) h)).
  Proof.
    intros C. set (with_run run := fold_right (fun t h => append h t) h (map Byte run)). eapply leads_bind.
    - apply (leads_repeat _ _ (fun x => counts (with_run (snd x)))
               (fun x => from (in_stored (fst x) is_final) (with_run (snd x)))) with (x := (n, [])); [| |easy].
      { intros []. apply moves_first, moves_lsb. }
      clear. intros [due run] p i C E. cbn [fst snd] in *. unfold from at 1, in_stored at 1. rewrite E, from_unrolls by easy.
      cbn [deflate_item]. change (read (Then ?first ?next) p i ?o) with (and_then (read first p i o) (fun a => read (next a))).
      rewrite and_then_assoc. eapply leads_bind; [apply leads_field|].
      intros b q rest _. apply leads_ret; [now apply append_counts|apply below_nil].
    - intros [due run] q rest [C' ->%N.eqb_eq].
      apply leads_ret; now rewrite rev'_rev, <- fold_left_rev_right, map_rev, rev_involutive.
  Qed.

  Lemma block_leads h p i : counts h ->
    leads (block profile w h) p i (from AtHeader h p i) (fun x => counts (fst x)) (fun x => from (after_block (snd x)) (fst x)).
  Proof.
    intros C. unfold from at 1. rewrite from_unrolls by easy. cbn [deflate_item]. unfold block_header.
    rewrite field_splits. eapply leads_bind; [apply leads_field|]. intros bfinal p1 i1 _. cbv beta.
    rewrite field_splits. eapply leads_bind; [apply leads_field|]. intros btype p2 i2 _. cbv beta.
    apply (leads_bind _ _ _ _ _ counts (from (after_block (bfinal =? 1)))); [|intros; now apply leads_ret].
    destruct (btype =? 0); rewrite field_splits; (eapply leads_bind; [apply leads_field|]).
    - intros n p3 i3 _. cbn [read decide ret and_then]. rewrite below_nil.
      eapply leads_bind; [now apply bytes_lead|]. intros. now apply leads_ret.
    - intros [L D] p3 i3 _. cbn [read decide ret and_then]. rewrite below_nil. now apply tokens_lead.
  Qed.

  Lemma rules_follow_stream p i :
    leads (stream profile (len before) w) p i (read (deflate_rules profile w) p i (after_history before)) (fun _ => True)
          (fun tokens q rest => Read [] tt q rest (after_history (fold_left resolve_token tokens before))).
  Proof.
    set (tail (_ : standing) := read (Field padding ;;; means tt)).
    apply (leads_bind _ _ _ _ _ (fun _ => True) (fun x q rest => tail Over q rest (after_history (history_of (fst x))))).
    - set (empty := Build_progress _ _). change (read _ p i _) with (and_then (from AtHeader empty p i) tail).
      assert (H : leads (repeat_from (fun '(h, _) => block profile w h) snd (empty, false)) p i (from AtHeader empty p i)
                        (fun x => counts (fst x) /\ snd x = true) (fun x => from (after_block (snd x)) (fst x))).
      { apply (leads_repeat _ snd (fun x => counts (fst x)) (fun x => from (after_block (snd x)) (fst x))) with (x := (empty, false)); [| |easy].
        - intros []. apply moves_first, moves_lsb.
        - intros [h []] ? ? ? ?; [easy|]. now apply block_leads. }
      unfold leads in *. destruct decide; [|destruct H as [? ->]; cbn; eauto..]. destruct H as [[_ Last] ->]. split; [easy|].
      rewrite Last. unfold from, after_block. rewrite from_over. cbn [below and_then]. now rewrite app_nil_r.
    - intros [h ?] q rest _. eapply leads_bind; [apply (leads_field padding)|]. intros. apply leads_ret; [easy|].
      now rewrite rev'_rev, <- fold_left_rev_right, rev_involutive.
  Qed.
End Deflate.

(** The output after a dictionary starts with it. *)
Lemma resolve_after dictionary tokens : rev (fold_left resolve_token tokens (rev dictionary)) = dictionary ++ resolve dictionary tokens.
Proof.
  unfold resolve. enough (exists new, rev (fold_left resolve_token tokens (rev dictionary)) = dictionary ++ new) as [new ->] by now rewrite skipn_exact.
  induction tokens as [|t tokens [new IH]] using rev_ind; [exists []; now rewrite app_nil_r; apply rev_involutive|].
  rewrite fold_left_app. cbn [fold_left]. edestruct resolve_token_adds as (more & -> & _). rewrite rev_app_distr, IH, <- app_assoc. eauto.
Qed.

Lemma reading_follows_stream profile w dictionary p i state :
  comes_to state (without_tree (read (deflate_rules profile w) p i (after_history (rev dictionary)))) ->
  match decide (stream profile (len dictionary) w) p i with
  | Yes _ tokens q _ => comes_to state (Accepted tt q, dictionary ++ resolve dictionary tokens)
  | No id q => exists output, comes_to state (Rejected id q, output)
  | Incomplete => exists output, comes_to state (Rejected "truncated" (p + len i), output)
  end.
Proof.
  intros Law. pose proof (rules_follow_stream profile w (rev dictionary) p i) as F. unfold leads in F.
  replace (len (rev dictionary)) with (len dictionary) in F by (unfold len; now rewrite rev_length).
  destruct decide; destruct F as [? E]; rewrite E in Law; [|eexists; exact Law..].
  rewrite <- resolve_after, <- (app_nil_r (fold_left _ _ _)). exact Law.
Qed.
