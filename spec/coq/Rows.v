(** Facts about all rows of an alphabet, which are checked by computing. *)

From Relflate Require Export Alphabet Reasoning.

Definition all_rows (A : alphabet) (passes : N -> row -> bool) : bool :=
  forallb (fun '(k, r) => passes (N.of_nat k) r) (combine (seq 0 (length (rows A))) (rows A)).

Lemma every_row A passes : all_rows A passes = true -> forall a, row_of A a = Reserved \/ passes a (row_of A a) = true.
Proof.
  unfold all_rows, row_of. rewrite forallb_forall. intros H a.
  destruct (le_lt_dec (length (rows A)) (N.to_nat a)); [left; now apply nth_overflow|right].
  rewrite <- (N2Nat.id a) at 1. apply (H (N.to_nat a, _)).
  replace (N.to_nat a) with (nth (N.to_nat a) (seq 0 (length (rows A))) O) at 1 by now apply seq_nth.
  rewrite <- combine_nth by apply seq_length. apply nth_In.
  rewrite combine_length, seq_length. lia.
Qed.

Definition stands_for (r : row) (v : N) :=
  match r with Literal b => v = b | End => True | Reserved => False | Range _ base max => base <= v <= max end.

Lemma coded_ensures C A : ensures (coded C A) (fun '(a, r, v) => r = row_of A a /\ stands_for r v).
Proof.
  apply ensures_later. intros p. apply ensures_later. intros a.
  destruct (row_of A a) eqn:R; try (now apply ensures_ret); [apply ensures_refuse|].
  apply ensures_later. intros x. apply ensures_require. intros ?%N.leb_le. apply ensures_ret. split; [easy|cbn; lia].
Qed.

(** No codeword is longer than [n]. *)
Definition has_at_most (n : nat) (C : coding) := forall a, (length (codeword C a) <= n)%nat.

Lemma from_short_lengths n l C : Forall (fun k => k <= n)%nat l -> from_lengths l = Some C -> has_at_most n C.
Proof.
  intros F E a. pose proof (from_lengths_spec l) as S. rewrite E in S. unfold codeword. rewrite <- length_word, S.
  apply list_max_le in F. pose proof (nth_list_max l (N.to_nat a)). lia.
Qed.
