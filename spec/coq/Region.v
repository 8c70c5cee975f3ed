(** Content that takes a whole region, regions of a size in bytes, and backward streams. *)

From Relflate Require Export Repeat.

Inductive verdict (A : Type) := Taken (t : tree) (a : A) | Refused (id : reason) (position : N).
Arguments Taken {A}. Arguments Refused {A}.

(** A relation that has to be told where its bits end. *)
Record open (A : Type) := {
  fills : N -> tree -> A -> bits -> Prop;
  decide_all : N -> bits -> verdict A;
  emit_all : N -> tree -> option (A * bits * tree);
  decides_all : forall p t a s, decide_all p s = Taken t a <-> fills p t a s;
  emits_all : forall p u a s r, emit_all p u = Some (a, s, r) <-> exists t, u = t ++ r /\ fills p t a s }.
Arguments fills {A}. Arguments decide_all {A}. Arguments emit_all {A}.

Section Entire.
  Context {A : Type} (R : rel A).

  Definition entire_decide p s :=
    match decide R p s with
    | Yes t a _ [] => Taken t a
    | Yes _ _ q _ => Refused "size-mismatch" q
    | No id q => Refused id q
    | Incomplete => Refused "size-mismatch" (p + len s)
    end.

  Lemma entire_decides p t a s : entire_decide p s = Taken t a <-> holds R p t a s.
  Proof.
    unfold entire_decide. split; [|now intros ->%decides_exactly].
    destruct decide as [? ? ? []| |] eqn:D; intros H; inv H. apply sound in D. split_all. now rewrite app_nil_r.
  Qed.

  Lemma entire_emits p u a s r : emit R p u = Some (a, s, r) <-> exists t, u = t ++ r /\ holds R p t a s.
  Proof. split; [apply emit_sound|]. intros (t & -> & H). now apply emit_complete. Qed.

  (** [R], which has to take every bit. *)
  Definition entire : open A := {| decides_all := entire_decides; emits_all := entire_emits |}.
End Entire.

Section Region.
  Context {A : Type} (size : N) (content : open A).

  (* Alignment inside a region counts from its start. *)
  Definition region_holds p t a s := len s = 8 * size /\ fills content (p - p mod 8) t a s.

  Definition region_decide p i :=
    match cut (8 * size) i with
    | Some (s, r) =>
        match decide_all content (p - p mod 8) s with
        | Taken t a => Yes t a (p + len s) r
        | Refused id q => No id (q + p mod 8)
        end
    | None => Incomplete
    end.

  Definition region_emit p u :=
    match emit_all content (p - p mod 8) u with
    | Some (a, s, r) => if len s =? 8 * size then Some (a, s, r) else None
    | None => None
    end.

  Lemma region_lawful : lawful region_holds region_decide region_emit.
  Proof.
    unfold region_holds, region_decide, region_emit. split.
    - intros p i t a q r H. destruct cut as [[s r']|] eqn:C; [|easy]. destruct decide_all eqn:D; inv H.
      apply cut_sound in C as [-> L]. apply decides_all in D. eauto.
    - intros p t a s r [<- H%decides_all]. now rewrite cut_complete, H.
    - intros p i id q u H. destruct (cut _ i) as [[s r]|] eqn:C; [|easy]. apply cut_sound in C as [-> <-].
      rewrite <- app_assoc, cut_complete. now destruct decide_all.
    - intros p u a s r H. destruct emit_all as [[[a' s'] r']|] eqn:E; [|easy].
      destruct (N.eqb_spec (len s') (8 * size)); inv H. apply emits_all in E. split_all. eauto.
    - intros p t a s r [L H]. rewrite (proj2 (emits_all _ content _ _ a s r)) by eauto. now rewrite L, N.eqb_refl.
  Qed.

  Definition region : rel A := relation region_lawful.
End Region.

Definition sized {A} (size : rel N) (content : open A) : rel A := n <- size ;; region n content.

Section Backward.
  Context {A : Type} (content : open A).

  (** Zeros and a 1, which make whole bytes with [c]. *)
  Definition marked (c : bits) := repeat false (N.to_nat (7 - len c mod 8)) ++ true :: c.

  Definition backward_fills (_ : N) t a s := exists c, rev s = marked c /\ fills content 0 t a c.

  Fixpoint past_mark (s : bits) := match s with false :: s => past_mark s | _ :: c => c | [] => [] end.

  Definition backward_decide p s :=
    let c := past_mark (rev' s) in
    if list_eq_dec bool_dec (rev' s) (marked c) then
      match decide_all content 0 c with
      | Refused id q => Refused id (p + (len c - (q + 1)))
      | taken => taken
      end
    else Refused "missing-end-mark" (p + (len s - 8)).

  Definition backward_emit (_ : N) u := option_map (fun '(a, c, r) => (a, rev' (marked c), r)) (emit_all content 0 u).

  Lemma past_marked c : past_mark (marked c) = c.
  Proof. unfold marked. now induction (N.to_nat _). Qed.

  Lemma backward_decides p t a s : backward_decide p s = Taken t a <-> backward_fills p t a s.
  Proof.
    unfold backward_decide, backward_fills. rewrite rev'_rev. split.
    - destruct list_eq_dec; [|easy]. destruct decide_all eqn:D; intros H; inv H. apply decides_all in D. eauto.
    - intros (c & -> & H%decides_all). rewrite past_marked, H. now destruct list_eq_dec.
  Qed.

  Lemma backward_emits p u a s r : backward_emit p u = Some (a, s, r) <-> exists t, u = t ++ r /\ backward_fills p t a s.
  Proof.
    unfold backward_emit, backward_fills. split.
    - destruct emit_all as [[[a' c] r']|] eqn:E; intros H; inv H. apply emits_all in E as (t & -> & H).
      rewrite rev'_rev, rev_involutive. eauto.
    - intros (t & -> & c & E & H). rewrite (proj2 (emits_all _ content _ _ a c r)) by eauto.
      cbn [option_map]. now rewrite rev'_rev, <- E, rev_involutive.
  Qed.

  (** The region from its last bit to its first, after the mark. *)
  Definition backward : open A := {| decides_all := backward_decides; emits_all := backward_emits |}.
End Backward.
