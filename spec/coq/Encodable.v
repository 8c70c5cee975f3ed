(** All data has an encoding, in each container: one fixed block of literals. *)

From Coq Require Import ZArith.
From Relflate Require Export Decoder Entry.

Definition are_bytes (data : list N) := Forall (fun b => b < 256) data.

Definition has_literals (L : coding) (A : alphabet) :=
  forall a, a <= 256 -> codeword L a <> [] /\ row_of A a = if a =? 256 then End else Literal a.

Lemma fixed_has_literals profile : exists L D, spells fixed_codings (L, D) [] /\ has_literals L (litlen_alphabet profile).
Proof.
  unfold fixed_codings, fixed_litlen, fixed_distance. set (l := (repeat 8 144 ++ _)%nat).
  pose proof (from_lengths_spec l) as S. destruct (from_lengths l) as [L|] eqn:EL.
  2: { now destruct (S _ (construct_is_coding l eq_refl)); apply assign_lengths. }
  destruct (from_lengths (repeat 5 32)%nat) as [D|] eqn:ED.
  2: { pose proof (from_lengths_spec (repeat 5 32)%nat) as S'. rewrite ED in S'.
       now destruct (S' _ (construct_is_coding (repeat 5 32)%nat eq_refl)); apply assign_lengths. }
  exists L, D. split.
  - apply spells_here. intro. do 2 (eapply spells_last; [apply spells_ret|]). apply spells_ret.
  - intros a A. unfold codeword. rewrite <- length_zero_iff_nil, <- length_word, S.
    split.
    + assert (F : Forall (fun k => k <> O) l).
      { unfold l. repeat (apply Forall_app; split); apply Forall_forall; intros k ->%repeat_spec; discriminate. }
      apply (proj1 (Forall_nth _ _) F). change (length l) with 288%nat. lia.
    + unfold row_of. replace (rows _) with (literals 256 ++ End :: length_rows profile) by now destruct profile.
      destruct (N.eqb_spec a 256) as [->|]; [easy|]. rewrite app_nth1 by (change (length _) with 256%nat; lia).
      apply nth_error_nth. unfold literals. rewrite <- (N2Nat.id a) at 2. apply (map_nth_error (fun b => Literal (N.of_nat b))).
      now rewrite (nth_error_nth' _ O), seq_nth by (rewrite ?seq_length; lia).
Qed.

Section Rounds.
  Context {S : Type} (body : S -> rel S) (is_done : S -> bool).

  Lemma spells_done x : is_done x = true -> spells (repeat_from body is_done x) x [].
  Proof. exists []. now constructor. Qed.

  Lemma spells_round x y z s1 s2 : is_done x = false -> spells (body x) y s1 -> s1 <> [] ->
    (forall p, emit (body x) p [] = None) -> spells (repeat_from body is_done y) z s2 ->
    spells (repeat_from body is_done x) z (s1 ++ s2).
  Proof.
    intros D First ? E Later p. destruct (First p) as [t1 H1], (Later (p + len s1)) as [t2 ?].
    exists (t1 ++ t2). apply (rounds_more _ _ x y); auto. intros ->. apply emits_exactly in H1. congruence.
  Qed.
End Rounds.

Lemma literals_are_tokens B data : has_literals (litlen B) (litlens B) -> are_bytes data ->
  forall h, exists s, spells (tokens B h) (fold_left append (map Byte data) h) s.
Proof.
  intros Has Bytes.
  assert (Token : forall a n, a <= 256 ->
    spells (token_within B n) (if a =? 256 then None else Some (Byte a)) (codeword (litlen B) a)).
  { intros a n [W R]%Has. destruct (a =? 256); (apply is_token_within; [split; [|easy]|easy]);
      (eapply spells_last; [eapply coded_plain; eauto|apply spells_ret]). }
  unfold tokens. set (next := fun '(h, _) => _).
  enough (Loop : forall h, exists s, spells (repeat_from next snd (h, false)) (fold_left append (map Byte data) h, true) s).
  { intros h. destruct (Loop h) as [s ?]. exists s. eapply spells_last; [eassumption|apply spells_ret]. }
  induction Bytes as [|b data Byte_ _ IH]; intros h.
  - eexists. eapply (spells_round _ _ _ (h, true)); [easy| |apply (Has 256); lia|easy|now apply spells_done].
    eapply spells_last; [apply (Token 256); lia|apply spells_ret].
  - destruct (IH (append h (Byte b))) as [s Later]. eexists.
    eapply spells_round; [easy| |apply (Has b); lia|easy|exact Later].
    eapply spells_last; [apply (Token b); lia|]. rewrite (proj2 (N.eqb_neq b 256)) by lia. apply spells_ret.
Qed.

Lemma literals_are_a_stream profile n w data : are_bytes data -> reaches (stream profile n w) (map Byte data).
Proof.
  intros Bytes. destruct (fixed_has_literals profile) as (L & D & Fixed & Has).
  set (start := {| tokens_so_far := []; available := n |}).
  destruct (literals_are_tokens {| litlen := L; distance := D; window := w; litlens := litlen_alphabet profile;
                                   distances := distance_alphabet |} data Has Bytes start) as [s Tokens].
  set (h := fold_left append (map Byte data) start) in *. apply (reaches_bind _ _ (h, true)).
  - eapply spells_reaches, (spells_round _ _ _ (h, true) _ (digits 1 1 ++ digits 2 1 ++ [] ++ s)); try easy; [|now apply spells_done].
    eapply spells_bind; [now apply spells_digits|]. eapply spells_bind; [apply spells_guard; [now apply spells_digits|easy]|].
    eapply spells_last; [|apply spells_ret]. eapply spells_bind; [exact Fixed|exact Tokens].
  - apply (reaches_bind _ _ 0); [apply reaches_padding|]. apply (spells_reaches _ _ []).
    replace (rev' (tokens_so_far h)) with (map Byte data); [apply spells_ret|]. rewrite rev'_rev. subst h. clear.
    induction (map Byte data) as [|t ts IH] using rev_ind; [easy|]. rewrite fold_left_app. cbn. congruence.
Qed.

Lemma literals_resolve before data : resolve before (map Byte data) = data.
Proof.
  unfold resolve. replace (fold_left _ _ _) with (rev (before ++ data)); [now rewrite rev_involutive, skipn_exact|].
  induction data as [|b data IH] using rev_ind; [now rewrite app_nil_r|].
  now rewrite map_app, fold_left_app, app_assoc, rev_unit, IH.
Qed.

Lemma has_a_trailer kind out : exists a, reaches (trailer kind out) a.
Proof.
  assert (Word : forall v id, spells (exactly (lsb 32) (v mod 2 ^ 32) id) (v mod 2 ^ 32) (digits 32 (v mod 2 ^ 32))).
  { intros. apply spells_guard; [|apply N.eqb_refl]. now apply spells_digits, N.mod_lt. }
  destruct kind; eexists; eapply spells_reaches; [apply spells_ret| |eapply spells_bind; apply Word].
  apply spells_guard; [|apply N.eqb_refl].
  assert (B : adler32 out < 256 * (256 * (256 * 256))).
  { unfold adler32. destruct fold_left as [a b]. pose proof (N.mod_lt a 65521). pose proof (N.mod_lt b 65521). lia. }
  set (v := adler32 out) in *.
  eapply spells_bind; [apply (spells_digits 8 (v / 256 / 256 / 256)); now repeat apply N.div_lt_upper_bound|].
  eapply spells_bind; [now apply (spells_digits 8 ((v / 256 / 256) mod 256)), N.mod_lt|].
  eapply spells_bind; [now apply (spells_digits 8 ((v / 256) mod 256)), N.mod_lt|].
  eapply spells_bind; [now apply (spells_digits 8 (v mod 256)), N.mod_lt|].
  cbv beta. rewrite <- !N.div_mod by easy. apply spells_ret.
Qed.

Lemma has_a_header F : exists t a s, holds (header F) 0 t a s.
Proof.
  pose (bytes := match kind F with Raw => [] | Zlib => [0x78; 0x9c] | Gzip => [31; 139; 8; 0; 0; 0; 0; 0; 0; 255] end).
  destruct (decide (header F) 0 (flat_map (digits 8) bytes)) eqn:D; [apply sound in D; split_all; eauto|..].
  all: destruct F as [[] [] ?]; now vm_compute in D.
Qed.

Lemma all_data_has_a_member F data : are_bytes data -> exists t s, holds (member F) 0 t data s.
Proof.
  intros Bytes. destruct (has_a_header F) as (t1 & [before w] & s1 & H), (has_a_trailer (kind F) data) as [a Trailer].
  edestruct (reaches_bind (stream (under F) (len before) w)
               (fun tokens => trailer (kind F) (resolve before tokens) ;; ret (resolve before tokens))
               (map Byte data) data) as (t2 & s2 & Rest); [now apply literals_are_a_stream| |].
  - rewrite literals_resolve. eapply reaches_bind, spells_reaches, spells_ret. exact Trailer.
  - exists (t1 ++ t2), (s1 ++ s2), t1, (before, w), s1, t2, s2. split; [easy|]. split; [exact Rest|easy].
Qed.
