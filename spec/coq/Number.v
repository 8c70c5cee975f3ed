(** Numbers of a fixed width, and alignment. *)

From Relflate Require Export Bind.

Section Field.
  Variables (width : nat) (read : bits -> N) (spell : nat -> N -> bits).
  Hypothesis spell_read : forall s, spell (length s) (read s) = s.
  Hypothesis spell_length : forall n v, length (spell n v) = n.

  Definition field_holds (_ : N) (t : tree) v (s : bits) := length s = width /\ v = read s /\ t = [v].

  Definition field_decide p i :=
    match cut (N.of_nat width) i with
    | Some (s, r) => let v := read s in Yes [v] v (p + len s) r
    | None => Incomplete
    end.

  Definition field_emit (_ : N) (u : tree) :=
    match u with
    | v :: u => if read (spell width v) =? v then Some (v, spell width v, u) else None
    | [] => None
    end.

  Lemma field_lawful : lawful field_holds field_decide field_emit.
  Proof.
    unfold field_holds, field_decide, field_emit. split.
    - intros p i t v q r H. destruct cut as [[s r']|] eqn:C; inv H.
      apply cut_sound in C as [-> L%Nat2N.inj]. eauto 6.
    - intros p t v s r (<- & -> & ->). fold (len s). now rewrite cut_complete.
    - intros p i id q u H. now destruct cut as [[]|].
    - intros p [|v u] a s r H; [easy|]. destruct (N.eqb_spec (read (spell width v)) v); inv H.
      exists [a]. auto.
    - intros p t v s r (<- & -> & ->). cbn. now rewrite spell_read, N.eqb_refl.
  Qed.
End Field.

Definition lsb (width : nat) : rel N := relation (field_lawful width value digits digits_value digits_length).
Definition msb (width : nat) : rel N :=
  relation (field_lawful width value_msb digits_msb digits_msb_value digits_msb_length).

Definition byte := lsb 8.
Definition be32 := a <- byte ;; b <- byte ;; c <- byte ;; d <- byte ;; ret (256 * (256 * (256 * a + b) + c) + d).

(** The 0 to 7 bits up to a byte boundary. *)
Definition padding := p <- here ;; lsb (N.to_nat ((8 - p mod 8) mod 8)).
