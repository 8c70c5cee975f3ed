(** A decoder whose input arrives in pieces, as the engine's does. *)

From Relflate Require Export Repeat.

(** The decoder has [R] left to read, at position [p], and keeps only the [unread] bits. It may wait
    for a piece at any time, and may be done with a first part as soon as that says yes. *)
Inductive Streams {A} : rel A -> N -> bits -> list bits -> answer A -> Prop :=
| wait R p unread piece pieces result :
    Streams R p (unread ++ piece) pieces result -> Streams R p unread (piece :: pieces) result
| move_on {B} R (first : rel B) next p unread pieces t b q rest result :
    same R (bind first next) -> decide first p unread = Yes t b q rest ->
    Streams (next b) q rest pieces result -> Streams R p unread pieces (after t result)
| say_yes R p unread pieces t a q rest :
    decide R p unread = Yes t a q rest -> Streams R p unread pieces (Yes t a q (rest ++ concat pieces))
| say_no R p unread pieces id q :
    decide R p unread = No id q -> Streams R p unread pieces (No id q)
| run_out R p unread :
    decide R p unread = Incomplete -> Streams R p unread [] Incomplete.

Lemma pieces_do_not_matter {A} (R : rel A) p unread pieces result :
  Streams R p unread pieces result -> result = decide R p (unread ++ concat pieces).
Proof.
  induction 1 as [| ? ? ? ? ? ? ? ? ? ? ? ? [_ Same] First| | |]; cbn [concat].
  - now rewrite app_assoc.
  - rewrite Same. cbn [decide bind]. unfold bind_decide. rewrite (yes_stable _ _ _ _ _ _ _ _ First). congruence.
  - symmetry. now apply yes_stable.
  - symmetry. now apply no_stable.
  - now rewrite app_nil_r.
Qed.

Lemma streams_to_an_answer {A} (R : rel A) p pieces : forall unread, exists result, Streams R p unread pieces result.
Proof.
  induction pieces as [|piece pieces IH]; intros unread.
  - destruct (decide R p unread) eqn:D; eauto using say_yes, say_no, run_out.
  - destruct (IH (unread ++ piece)). eauto using wait.
Qed.
