(** A codeword of a coding. *)

From Relflate Require Export Repeat Canonical.

(** The symbols that occur, from [first] on, with their codewords. *)
Fixpoint listed (first : N) (c : list bits) : list (N * bits) :=
  match c with
  | [] => []
  | [] :: c => listed (N.succ first) c
  | w :: c => (first, w) :: listed (N.succ first) c
  end.

Record coding := {
  codewords : list bits;
  is_coding : IsCoding codewords;
  candidates : list (N * bits);
  lists_all : candidates = listed 0 codewords }.

Definition codeword (C : coding) (symbol : N) : bits := word (codewords C) (N.to_nat symbol).

(** The coding with these lengths, if they pass the Kraft check. *)
Definition from_lengths (l : list nat) : option coding :=
  match bool_dec (fits l) true with
  | left ok => let c := construct l in
      Some {| codewords := c; is_coding := construct_is_coding l ok; lists_all := eq_refl |}
  | right _ => None
  end.

Lemma from_lengths_spec l :
  match from_lengths l with Some C => lengths (codewords C) = l | None => forall c, IsCoding c -> lengths c <> l end.
Proof.
  unfold from_lengths. destruct bool_dec as [|No]; [apply assign_lengths|].
  intros c C%kraft_inequality%fits_kraft <-. easy.
Qed.

Lemma in_listed c : forall first a w,
  In (a, w) (listed first c) <-> first <= a /\ word c (N.to_nat (a - first)) = w /\ w <> [].
Proof.
  unfold word. induction c as [|v c IH]; intros first a w.
  { cbn. destruct N.to_nat; intuition congruence. }
  assert (Step : In (a, w) (listed first (v :: c)) <-> (a = first /\ v = w /\ w <> []) \/ In (a, w) (listed (N.succ first) c)).
  { destruct v; cbn; intuition congruence. }
  rewrite Step, IH. destruct (N.lt_trichotomy a first) as [|[->|]]; [intuition lia| |].
  - rewrite N.sub_diag. cbn. intuition lia.
  - replace (N.to_nat (a - first)) with (S (N.to_nat (a - N.succ first))) by lia. cbn. intuition lia.
Qed.

Lemma in_candidates C a w : In (a, w) (candidates C) <-> codeword C a = w /\ w <> [].
Proof. rewrite lists_all, in_listed, N.sub_0_r. unfold codeword. intuition lia. Qed.

(** What is left of the candidates that go on with [b]. *)
Fixpoint following (b : bool) (cs : list (N * bits)) : list (N * bits) :=
  match cs with
  | [] => []
  | (a, x :: w) :: cs => if Bool.eqb x b then (a, w) :: following b cs else following b cs
  | _ :: cs => following b cs
  end.

Lemma in_following b cs a w : In (a, w) (following b cs) <-> In (a, b :: w) cs.
Proof.
  induction cs as [|[a' [|x w']] cs IH]; cbn; [easy|rewrite IH; intuition discriminate|].
  destruct (Bool.eqb_spec x b); cbn; rewrite IH; intuition congruence.
Qed.

Section Symbol.
  Variables (C : coding) (unassigned : reason).

  (** Reads bit by bit, and refuses as soon as no candidate is left. *)
  Fixpoint narrow (cs : list (N * bits)) (start p : N) (i : bits) : answer N :=
    match cs, i with
    | [], _ => No unassigned start
    | (a, []) :: _, _ => Yes [a] a p i
    | _, [] => Incomplete
    | _, b :: i => narrow (following b cs) start (N.succ p) i
    end.

  Definition symbol_holds (_ : N) (t : tree) a s := t = [a] /\ s = codeword C a /\ s <> [].

  Definition symbol_emit (_ : N) (u : tree) :=
    match u with
    | a :: u => match codeword C a with [] => None | s => Some (a, s, u) end
    | [] => None
    end.

  Lemma narrow_sound start i : forall cs p t a q r, narrow cs start p i = Yes t a q r ->
    exists s, i = s ++ r /\ In (a, s) cs /\ t = [a] /\ q = p + len s.
  Proof.
    induction i as [|b i IH]; intros [|[a' [|x w]] cs] p t a q r H; cbn [narrow] in H; try easy;
      try (inv H; exists []; rewrite N.add_0_r; cbn; now auto).
    apply IH in H as (s & -> & I%in_following & -> & ->). exists (b :: s). rewrite len_cons. intuition lia.
  Qed.

  Lemma narrow_complete start a r s : forall cs p,
    (forall a w b u, In (a, w) cs -> In (b, w ++ u) cs -> a = b /\ u = []) ->
    In (a, s) cs -> narrow cs start p (s ++ r) = Yes [a] a (p + len s) r.
  Proof.
    induction s as [|b s IH]; intros [|[a' w] cs] p Free I; try easy.
    - destruct (Free a [] a' w I) as [-> ->]; [now left|]. rewrite N.add_0_r. now destruct r.
    - destruct w; [now destruct (Free a' [] a (b :: s)); [left|..]|]. cbn [narrow app].
      rewrite IH, len_cons; [f_equal; lia| |now apply in_following].
      intros ? ? ? ? I1%in_following I2%in_following. now apply (Free _ _ _ _ I1).
  Qed.

  Lemma symbol_lawful : lawful symbol_holds (fun p => narrow (candidates C) p p) symbol_emit.
  Proof.
    unfold symbol_holds, symbol_emit. split.
    - intros p i t a q r (s & -> & [E ?]%in_candidates & -> & ->)%narrow_sound. eauto 6.
    - intros p t a s r (-> & -> & H). apply narrow_complete; [|now apply in_candidates].
      intros x w y u [X O]%in_candidates [Y _]%in_candidates. assert (x = y).
      { apply N2Nat.inj, (prefix_free _ (is_coding C)); [now subst|]. exists u. now subst. }
      subst y. split; [easy|]. apply (app_inv_head w). rewrite app_nil_r. congruence.
    - intros p i id q u. generalize p at 2 4. generalize (candidates C).
      induction i as [|b i IH]; intros [|[a [|x w]] cs] p'; cbn [narrow app]; try easy; [now destruct u|apply IH].
    - intros p [|a u] a' s r H; [easy|]. destruct (codeword C a) eqn:E; inv H. now exists [a'].
    - intros p t a s r (-> & -> & H). cbn. now destruct codeword.
  Qed.

  Definition symbol : rel N := relation symbol_lawful.
End Symbol.
