(** The monad: return, bind and refusal, and what a rule may ask of its own place. *)

From Relflate Require Export Relation.

(** No bits, and a meaning that may depend on the position. *)
Lemma known_lawful {A} (f : N -> A) :
  lawful (fun p t a s => t = [] /\ a = f p /\ s = []) (fun p i => Yes [] (f p) p i) (fun p u => Some (f p, [], u)).
Proof.
  split; intros; try easy; split_all; rewrite ?N.add_0_r; auto; inv H; exists []; rewrite ?N.add_0_r; auto.
Qed.

Definition ret {A} (a : A) : rel A := relation (known_lawful (fun _ => a)).
Definition here : rel N := relation (known_lawful (fun p => p)).

Lemma refuse_lawful A id q : @lawful A (fun _ _ _ _ => False) (fun _ _ => No id q) (fun _ _ => None).
Proof. now split. Qed.

(** No encoding: the violation [id], which lies at position [q]. *)
Definition refuse {A} (id : reason) (q : N) : rel A := relation (refuse_lawful A id q).

Section Bind.
  Context {A B : Type} (Q : rel A) (R : A -> rel B).

  Definition bind_holds p t b s := exists t1 a s1 t2 s2,
    holds Q p t1 a s1 /\ holds (R a) (p + len s1) t2 b s2 /\ t = t1 ++ t2 /\ s = s1 ++ s2.

  Definition bind_decide p i :=
    match decide Q p i with
    | Yes t a q r => after t (decide (R a) q r)
    | No id q => No id q
    | Incomplete => Incomplete
    end.

  Definition bind_emit p u :=
    match emit Q p u with
    | Some (a, s1, u) =>
        match emit (R a) (p + len s1) u with Some (b, s2, u) => Some (b, s1 ++ s2, u) | None => None end
    | None => None
    end.

  Lemma bind_lawful : lawful bind_holds bind_decide bind_emit.
  Proof.
    unfold bind_holds, bind_decide, bind_emit. split.
    - intros p i t b q r H. destruct (decide Q p i) as [t1 a q1 r1| |] eqn:D1; try easy.
      destruct (decide (R a) q1 r1) eqn:D2; inv H.
      apply sound in D1 as (s1 & -> & H1 & ->). apply sound in D2 as (s2 & -> & H2 & ->).
      exists (s1 ++ s2). rewrite app_assoc, len_app, N.add_assoc. eauto 12.
    - intros p t b s r (t1 & a & s1 & t2 & s2 & H1 & H2 & -> & ->).
      now rewrite <- app_assoc, (complete _ _ _ _ _ _ H1), (complete _ _ _ _ _ _ H2), len_app, N.add_assoc.
    - intros p i id q u H. destruct (decide Q p i) as [t1 a q1 r1| |] eqn:D1; try easy.
      + destruct (decide (R a) q1 r1) eqn:D2; inv H.
        now rewrite (yes_stable _ _ _ _ _ _ _ u D1), (no_stable _ _ _ _ _ u D2).
      + now rewrite (no_stable _ _ _ _ _ u D1).
    - intros p u b s r H. destruct (emit Q p u) as [[[a s1] u1]|] eqn:E1; try easy.
      destruct (emit (R a) _ u1) as [[[]]|] eqn:E2; inv H.
      apply emit_sound in E1 as (t1 & -> & H1). apply emit_sound in E2 as (t2 & -> & H2).
      exists (t1 ++ t2). rewrite app_assoc. eauto 12.
    - intros p t b s r (t1 & a & s1 & t2 & s2 & H1 & H2 & -> & ->).
      now rewrite <- app_assoc, (emit_complete _ _ _ _ _ _ H1), (emit_complete _ _ _ _ _ _ H2).
  Qed.

  (** The tree keeps both parts, so it runs backwards. *)
  Definition bind : rel B := relation bind_lawful.
End Bind.

Notation "x <- Q ;; R" := (bind Q (fun x => R)) (at level 61, Q at next level, right associativity).
Notation "' x <- Q ;; R" := (bind Q (fun x => R)) (at level 61, x pattern, Q at next level, right associativity).
Notation "Q ;; R" := (bind Q (fun _ => R)) (at level 61, right associativity).

Definition require (condition : bool) (id : reason) (q : N) : rel unit :=
  if condition then ret tt else refuse id q.

(** A refusal lies at the first bit of [R]. *)
Definition guard {A} (R : rel A) (passes : A -> bool) (id : reason) : rel A :=
  p <- here ;; a <- R ;; require (passes a) id p ;; ret a.

Definition exactly (R : rel N) (expected : N) := guard R (N.eqb expected).

Definition when {A} (condition : bool) (R : rel A) : rel unit := if condition then R ;; ret tt else ret tt.

(** [R], which also means its own bits, for a sum over them. *)
Section Seen.
  Context {A : Type} (R : rel A).

  Definition seen_holds p t (both : A * bits) s := holds R p t (fst both) s /\ snd both = s.
  Definition seen_decide p i :=
    match decide R p i with
    | Yes t a q r => Yes t (a, firstn (N.to_nat (q - p)) i) q r
    | No id q => No id q
    | Incomplete => Incomplete
    end.
  Definition seen_emit p u := option_map (fun '(a, s, r) => ((a, s), s, r)) (emit R p u).

  Lemma seen_lawful : lawful seen_holds seen_decide seen_emit.
  Proof.
    assert (F : forall p (s r : bits), firstn (N.to_nat (p + len s - p)) (s ++ r) = s).
    { intros. replace (N.to_nat _) with (length s) by (unfold len; lia). apply firstn_exact. }
    unfold seen_holds, seen_decide, seen_emit. split.
    - intros p i t a q r H. destruct (decide R p i) eqn:D; inv H.
      apply sound in D as (s & -> & H & ->). rewrite F. eauto.
    - intros p t [] s r [H E]. cbn in *. subst. now rewrite (complete _ _ _ _ _ _ H), F.
    - intros p i id q u H. destruct (decide R p i) eqn:D; inv H. now rewrite (no_stable _ _ _ _ _ u D).
    - intros p u a s r H. destruct (emit R p u) as [[[]]|] eqn:E; inv H. apply emit_sound in E. split_all. eauto.
    - intros p t [] s r [H E]. cbn in *. subst. now rewrite (emit_complete _ _ _ _ _ _ H).
  Qed.

  Definition seen : rel (A * bits) := relation seen_lawful.
End Seen.

(** The same pairs, and the same answer to every input. *)
Definition same {A} (Q R : rel A) :=
  (forall p t a s, holds Q p t a s <-> holds R p t a s) /\ (forall p i, decide Q p i = decide R p i).

Lemma same_by_decide {A} (Q R : rel A) : (forall p i, decide Q p i = decide R p i) -> same Q R.
Proof. intros D. split; [|easy]. intros. now rewrite <- !decides_exactly, D. Qed.

Lemma left_identity {A B} (a : A) (R : A -> rel B) : same (bind (ret a) R) (R a).
Proof. apply same_by_decide. intros. cbn. unfold bind_decide. cbn. now destruct decide. Qed.

Lemma right_identity {A} (R : rel A) : same (bind R ret) R.
Proof.
  apply same_by_decide. intros. cbn. unfold bind_decide. destruct decide; cbn; now rewrite ?app_nil_r.
Qed.

Lemma associativity {A B C} (P : rel A) (Q : A -> rel B) (R : B -> rel C) :
  same (bind (bind P Q) R) (a <- P ;; bind (Q a) R).
Proof.
  apply same_by_decide. intros. cbn. unfold bind_decide. cbn. unfold bind_decide.
  do 3 (destruct decide; cbn; try easy). now rewrite app_assoc.
Qed.
