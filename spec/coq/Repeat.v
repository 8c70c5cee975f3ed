(** Repetition with a state. Each round has to take a bit and a field, so input and tree bound it. *)

From Relflate Require Export Number.

Section Progress.
  Context {A : Type} (R : rel A).

  Definition has_field (t : tree) := match t with [] => false | _ => true end.

  Definition progress_holds p t a s := holds R p t a s /\ t <> [] /\ s <> [].
  Definition progress_decide p i :=
    match decide R p i with
    | Yes t a q r => if has_field t && (p <? q) then Yes t a q r else No "no-progress" p
    | other => other
    end.
  Definition progress_emit p u :=
    match emit R p u with
    | Some (a, (_ :: _) as s, r) => if (length r <? length u)%nat then Some (a, s, r) else None
    | _ => None
    end.

  Lemma progress_lawful : lawful progress_holds progress_decide progress_emit.
  Proof.
    unfold progress_holds, progress_decide, progress_emit. split.
    - intros p i t a q r H. destruct (decide R p i) as [[] ? q'| |] eqn:D; try easy.
      cbn in H. destruct (N.ltb_spec p q'); inv H. apply sound in D as (s & -> & H & ->).
      exists s. repeat split; try easy. intros ->. cbn in *. lia.
    - intros p t a s r (H & T & S). rewrite (complete _ _ _ _ _ _ H). destruct t, s; try easy.
      cbn [has_field andb]. rewrite len_cons. now destruct (N.ltb_spec p (p + (1 + len s))); [|lia].
    - intros p i id q u H. destruct (decide R p i) eqn:D; try easy.
      + rewrite (yes_stable _ _ _ _ _ _ _ u D). now destruct andb.
      + now rewrite (no_stable _ _ _ _ _ u D).
    - intros p u a s r H. destruct (emit R p u) as [[[a' []] r']|] eqn:E; try easy.
      destruct (Nat.ltb_spec (length r') (length u)); inv H. apply emit_sound in E as (t & -> & H).
      exists t. repeat split; try easy. intros ->. cbn in *. lia.
    - intros p t a s r (H & T & S). rewrite (emit_complete _ _ _ _ _ _ H). destruct t, s; try easy.
      rewrite (proj2 (Nat.ltb_lt _ _)); [easy|]. rewrite app_length. cbn. lia.
  Qed.

  Definition progressing : rel A := relation progress_lawful.
End Progress.

Section Repeat.
  Context {S : Type} (body : S -> rel S) (is_done : S -> bool).
  Let round x := progressing (body x).

  Inductive Rounds : S -> N -> tree -> S -> bits -> Prop :=
  | rounds_done x p : is_done x = true -> Rounds x p [] x []
  | rounds_more x y z p t1 s1 t2 s2 : is_done x = false ->
      holds (body x) p t1 y s1 -> t1 <> [] -> s1 <> [] -> Rounds y (p + len s1) t2 z s2 ->
      Rounds x p (t1 ++ t2) z (s1 ++ s2).

  (* Only the length of [fuel] matters. The input is long enough, and costs nothing to make. *)
  Fixpoint read_rounds (fuel : bits) x p i :=
    if is_done x then Yes [] x p i else
    match decide (round x) p i, fuel with
    | Yes t y q r, _ :: fuel => after t (read_rounds fuel y q r)
    | No id q, _ => No id q
    | _, _ => Incomplete
    end.

  Fixpoint write_rounds (fuel : tree) x p u :=
    if is_done x then Some (x, [], u) else
    match emit (round x) p u, fuel with
    | Some (y, s1, u), _ :: fuel =>
        match write_rounds fuel y (p + len s1) u with Some (z, s2, u) => Some (z, s1 ++ s2, u) | None => None end
    | _, _ => None
    end.

  Lemma round_shortens x p i t y q r : decide (round x) p i = Yes t y q r -> (length r < length i)%nat.
  Proof. intros ([] & -> & (_ & _ & H) & _)%sound; [easy|]. rewrite app_length. cbn. lia. Qed.

  Lemma any_fuel f : forall g x p i, (length i <= length f)%nat -> (length i <= length g)%nat ->
    read_rounds f x p i = read_rounds g x p i.
  Proof.
    induction f; intros [] x p i F G; cbn [read_rounds]; destruct is_done; try easy;
      destruct decide eqn:D; try easy; apply round_shortens in D; cbn [length] in *; try lia.
    f_equal. apply IHf; lia.
  Qed.

  Let read x p i := read_rounds i x p i.

  Lemma read_unrolls x p i : read x p i =
    if is_done x then Yes [] x p i else
    match decide (round x) p i with
    | Yes t y q r => after t (read y q r) | No id q => No id q | Incomplete => Incomplete
    end.
  Proof.
    unfold read. destruct i; cbn [read_rounds]; destruct is_done; try easy;
      destruct decide eqn:D; try easy; apply round_shortens in D; cbn [length] in *; try lia.
    f_equal. apply any_fuel; lia.
  Qed.

  Lemma repeat_lawful x : lawful (Rounds x) (read x) (fun p u => write_rounds u x p u).
  Proof.
    split.
    - intros p i. revert x p. induction i as [i IH] using (induction_ltof1 _ (@length bool)).
      intros x p t z q r. rewrite read_unrolls. destruct (is_done x) eqn:E; intros H.
      { inv H. exists []. rewrite N.add_0_r. auto using rounds_done. }
      destruct decide as [t1 y q1 r1| |] eqn:D; try easy. destruct (read y q1 r1) eqn:D2; inv H.
      apply IH in D2 as (s2 & -> & H2 & ->); [|eapply round_shortens, D].
      apply sound in D as (s1 & -> & (H1 & T & S1) & ->).
      exists (s1 ++ s2). rewrite app_assoc, len_app, N.add_assoc. eauto using rounds_more.
    - intros p t z s r H. induction H; rewrite read_unrolls, H; [now rewrite N.add_0_r|].
      rewrite <- app_assoc, (complete (round x) p t1 y s1) by easy. now rewrite IHRounds, len_app, N.add_assoc.
    - intros p i. revert x p. induction i as [i IH] using (induction_ltof1 _ (@length bool)).
      intros x p id q u H. rewrite read_unrolls in *. destruct (is_done x); [easy|].
      destruct (decide _ p i) as [t1 y q1 r1| |] eqn:D; try easy.
      + destruct (read y q1 r1) eqn:D2; inv H. rewrite (yes_stable _ _ _ _ _ _ _ u D).
        now rewrite (IH r1 (round_shortens _ _ _ _ _ _ _ D) _ _ _ _ u D2).
      + now rewrite (no_stable _ _ _ _ _ u D).
    - intros p u. generalize u at 1 as fuel. intros fuel. revert x p u.
      induction fuel as [|? fuel IH]; intros x p u z s r H; cbn [write_rounds] in H;
        destruct (is_done x) eqn:E; try (inv H; exists []; now auto using rounds_done);
        destruct emit as [[[y s1] u1]|] eqn:E1; try easy.
      destruct write_rounds as [[[]]|] eqn:E2; inv H.
      apply IH in E2 as (t2 & -> & H2). apply emit_sound in E1 as (t1 & -> & H1 & T & S1).
      exists (t1 ++ t2). rewrite app_assoc. eauto using rounds_more.
    - intros p t z s r H. assert (F : (length t <= length (t ++ r))%nat) by (rewrite app_length; lia).
      revert F. generalize (t ++ r) at 1 2 as fuel.
      induction H; intros [|? fuel] F; cbn [write_rounds]; rewrite H; try easy;
        rewrite <- app_assoc, (emit_complete (round x) p t1 y s1) by easy;
        destruct t1; try easy; cbn in F; rewrite app_length in F.
      now rewrite IHRounds by lia.
  Qed.

  (** Runs [body] from the state [x] until that is done. It means the final state. *)
  Definition repeat_from (x : S) : rel S := relation (repeat_lawful x).

  Lemma repeat_unrolls x :
    same (repeat_from x) (if is_done x then ret x else y <- progressing (body x) ;; repeat_from y).
  Proof. apply same_by_decide. intros. cbn [decide repeat_from]. rewrite read_unrolls. now destruct is_done. Qed.
End Repeat.

Fixpoint count {A} (n : nat) (item : rel A) : rel (list A) :=
  match n with O => ret [] | S n => a <- item ;; rest <- count n item ;; ret (a :: rest) end.

(** Items up to and including the first that is the last. *)
Definition until {A} (item : rel A) (is_last : A -> bool) : rel (list A) :=
  items <- repeat_from (fun items => a <- item ;; ret (a :: items))
                       (fun items => match items with a :: _ => is_last a | [] => false end) [] ;;
  ret (rev' items).

Definition bytes (n : N) : rel (list N) :=
  '(_, run) <- repeat_from (fun '(due, run) => b <- byte ;; ret (N.pred due, b :: run))
                           (fun '(due, _) => due =? 0) (n, []) ;;
  ret (rev' run).

(** At most [limit] bytes that are not 0, and then 0. *)
Definition bytes_until_zero (limit : N) : rel unit :=
  p <- here ;;
  repeat_from (fun '(n, _) => b <- byte ;; require ((b =? 0) || (n <? limit)) "field-too-long" p ;; ret (n + 1, b =? 0))
              snd (0, false) ;;
  ret tt.
