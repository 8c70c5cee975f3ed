(** A relation carries its laws, so whatever is built from combinators has them. *)

From Coq Require String.
From Relflate Require Export Bits.
Export String.StringSyntax.

(** The id of a violation. *)
Definition reason := String.string.
Bind Scope string_scope with reason.

(** A lossless syntax tree: the value of each field, padding included, in stream order. *)
Notation tree := (list N).

Inductive answer (A : Type) :=
| Yes (t : tree) (meaning : A) (position : N) (rest : bits)
| No (id : reason) (position : N)
| Incomplete.
Arguments Yes {A}. Arguments No {A}. Arguments Incomplete {A}.

Section Lawful.
  Context {A : Type}.
  (** From bit position [p] on, [s] encodes the tree [t], which means [a]. *)
  Variable holds : N -> tree -> A -> bits -> Prop.
  Variable decide : N -> bits -> answer A.
  (** Writes the start of a tree, and leaves the rest of it. *)
  Variable emit : N -> tree -> option (A * bits * tree).

  Record lawful : Prop := {
    is_sound : forall p i t a q r, decide p i = Yes t a q r ->
      exists s, i = s ++ r /\ holds p t a s /\ q = p + len s;
    is_complete : forall p t a s r, holds p t a s -> decide p (s ++ r) = Yes t a (p + len s) r;
    is_stable : forall p i id q u, decide p i = No id q -> decide p (i ++ u) = No id q;
    emit_is_sound : forall p u a s r, emit p u = Some (a, s, r) -> exists t, u = t ++ r /\ holds p t a s;
    emit_is_complete : forall p t a s r, holds p t a s -> emit p (t ++ r) = Some (a, s, r) }.
End Lawful.

Record rel (A : Type) := relation {
  holds : N -> tree -> A -> bits -> Prop;
  decide : N -> bits -> answer A;
  emit : N -> tree -> option (A * bits * tree);
  laws : lawful holds decide emit }.
Arguments relation {A holds decide emit}.
Arguments holds {A}. Arguments decide {A}. Arguments emit {A}. Arguments laws {A}.

Definition sound {A} (R : rel A) := is_sound _ _ _ (laws R).
Definition complete {A} (R : rel A) := is_complete _ _ _ (laws R).
Definition no_stable {A} (R : rel A) := is_stable _ _ _ (laws R).
Definition emit_sound {A} (R : rel A) := emit_is_sound _ _ _ (laws R).
Definition emit_complete {A} (R : rel A) := emit_is_complete _ _ _ (laws R).

(** The answer of a later part, after the tree of an earlier one. *)
Definition after {A} (t : tree) (later : answer A) :=
  match later with Yes u a q r => Yes (t ++ u) a q r | other => other end.

Ltac inv H := inversion H; subst; clear H.
Ltac split_all := repeat match goal with
  | H : exists _, _ |- _ => destruct H
  | H : _ /\ _ |- _ => destruct H end; subst.

(** The paper's definitions, for any relation between values and bit strings. *)
Section Uniqueness.
  Context {V : Type} (R : V -> bits -> Prop).
  Definition StrongUnique := forall a b s t x y, R a s -> R b t -> s ++ x = t ++ y -> a = b /\ s = t.
  Definition LeftUnique := forall a b s, R a s -> R b s -> a = b.
  Definition Inextensible := forall a b s u, R a s -> R b (s ++ u) -> u = [].

  Lemma strong_unique_lemma : StrongUnique <-> LeftUnique /\ Inextensible.
  Proof.
    split.
    - intros U. split.
      + intros a b s Ha Hb. now destruct (U a b s s [] []).
      + intros a b s u Ha Hb. destruct (U a b s (s ++ u) u []) as [_ E]; auto using app_nil_end.
        apply (app_inv_head s). now rewrite app_nil_r.
    - intros [L I] a b s t x y Ha Hb E.
      apply app_eq_app in E as [u [[-> _]|[-> _]]];
        [pose proof (I _ _ _ _ Hb Ha)|pose proof (I _ _ _ _ Ha Hb)];
        subst; rewrite app_nil_r in *; eauto.
  Qed.
End Uniqueness.

Section Consequences.
  Context {A : Type} (R : rel A).

  Lemma yes_stable p i t a q r u : decide R p i = Yes t a q r -> decide R p (i ++ u) = Yes t a q (r ++ u).
  Proof. intros H%sound. split_all. rewrite <- app_assoc. now apply complete. Qed.

  Lemma decides_exactly p t a s : decide R p s = Yes t a (p + len s) [] <-> holds R p t a s.
  Proof.
    split; [intros H%sound; split_all; now rewrite app_nil_r|].
    intros H. rewrite <- (complete R _ _ _ _ [] H). now rewrite app_nil_r.
  Qed.

  Lemma no_is_final p i id q u t a s : decide R p i = No id q -> holds R p t a s -> ~ prefix s (i ++ u).
  Proof. intros D H [r E]. apply (no_stable R _ _ _ _ u) in D. now rewrite E, (complete R _ _ _ _ r H) in D. Qed.

  Lemma patient p t a s u : holds R p t a (s ++ u) -> u <> [] -> decide R p s = Incomplete.
  Proof.
    intros H%decides_exactly U. destruct (decide R p s) eqn:D; [| |easy].
    - rewrite (yes_stable _ _ _ _ _ _ u D) in H. injection H as _ _ _ E. now apply app_eq_nil in E.
    - now rewrite (no_stable R _ _ _ _ u D) in H.
  Qed.

  Lemma strongly_unique p : StrongUnique (fun '(t, a) => holds R p t a).
  Proof.
    intros [t a] [u b] s s' x y H H' E. apply (complete R _ _ _ _ x) in H.
    rewrite E, (complete R _ _ _ _ y H') in H. inv H. now apply app_inv_tail in E.
  Qed.

  Lemma emits_exactly p t a s : emit R p t = Some (a, s, []) <-> holds R p t a s.
  Proof.
    split; [intros H%emit_sound; split_all; now rewrite app_nil_r|].
    intros H. rewrite <- (emit_complete R _ _ _ _ [] H). now rewrite app_nil_r.
  Qed.
End Consequences.
