(** Bit strings, in stream order, and the numbers that they spell. *)

From Coq Require Export List NArith Arith Bool Lia.
Export ListNotations.
Open Scope N_scope.

Notation bits := (list bool).
Definition len {A} (s : list A) : N := N.of_nat (length s).
Definition prefix (s t : bits) := exists u, t = s ++ u.

Fixpoint pow2 (n : nat) : N := match n with O => 1 | S n => 2 * pow2 n end.

(** The first bit is the least significant. *)
Fixpoint value (s : bits) : N :=
  match s with [] => 0 | b :: s => if b then N.succ_double (value s) else N.double (value s) end.
Fixpoint digits (n : nat) (v : N) : bits :=
  match n with O => [] | S n => N.odd v :: digits n (N.div2 v) end.

(** The first bit is the most significant. *)
Definition value_msb (s : bits) := value (rev s).
Definition digits_msb (n : nat) (v : N) := rev' (digits n v).

Lemma rev'_rev {A} (l : list A) : rev' l = rev l.
Proof. symmetry. apply rev_alt. Qed.

Lemma len_app {A} (s t : list A) : len (s ++ t) = len s + len t.
Proof. unfold len. rewrite app_length. lia. Qed.

Lemma len_nil {A} : len (@nil A) = 0.
Proof. reflexivity. Qed.

Lemma len_cons {A} (x : A) s : len (x :: s) = 1 + len s.
Proof. unfold len. cbn [length]. lia. Qed.

Lemma pow2_S n : pow2 (S n) = 2 * pow2 n.
Proof. reflexivity. Qed.

Lemma pow2_add n m : pow2 (n + m) = pow2 n * pow2 m.
Proof. induction n; cbn [plus pow2]; lia. Qed.

Lemma pow2_pos n : 0 < pow2 n.
Proof. induction n; cbn [pow2]; lia. Qed.

Lemma value_cons b s : value (b :: s) = N.b2n b + 2 * value s.
Proof. destruct b; cbn [value N.b2n]; lia. Qed.

Lemma value_bound s : value s < pow2 (length s).
Proof.
  induction s as [|b s]; [reflexivity|]. rewrite value_cons. destruct b; cbn [length pow2 N.b2n]; lia.
Qed.

Lemma value_app s t : value (s ++ t) = value s + pow2 (length s) * value t.
Proof. induction s; cbn [app length pow2]; [cbn [value]|rewrite !value_cons]; lia. Qed.

Lemma digits_length n v : length (digits n v) = n.
Proof. revert v. induction n; cbn; auto. Qed.

Lemma digits_value s : digits (length s) (value s) = s.
Proof. induction s as [|[] s]; cbn; [easy|..]; destruct (value s); cbn; congruence. Qed.

Lemma value_digits n v : v < pow2 n -> value (digits n v) = v.
Proof.
  revert v. induction n; intros v H; cbn [pow2 digits] in *; [cbn; lia|].
  pose proof (N.div2_odd v). rewrite value_cons, IHn; lia.
Qed.

Lemma value_inj s t : length s = length t -> value s = value t -> s = t.
Proof. intros L V. now rewrite <- (digits_value s), L, V, digits_value. Qed.

Lemma msb_snoc s b : value_msb (s ++ [b]) = N.b2n b + 2 * value_msb s.
Proof. unfold value_msb. now rewrite rev_unit, value_cons. Qed.

Lemma msb_cons b s : value_msb (b :: s) = pow2 (length s) * N.b2n b + value_msb s.
Proof. unfold value_msb. cbn [rev]. rewrite value_app, rev_length. destruct b; cbn; lia. Qed.

Lemma msb_bound s : value_msb s < pow2 (length s).
Proof. rewrite <- rev_length. apply value_bound. Qed.

Lemma digits_msb_length n v : length (digits_msb n v) = n.
Proof. unfold digits_msb. now rewrite rev'_rev, rev_length, digits_length. Qed.

Lemma digits_msb_value s : digits_msb (length s) (value_msb s) = s.
Proof.
  unfold digits_msb, value_msb. now rewrite rev'_rev, <- rev_length, digits_value, rev_involutive.
Qed.

Lemma msb_digits n v : v < pow2 n -> value_msb (digits_msb n v) = v.
Proof. unfold digits_msb, value_msb. rewrite rev'_rev, rev_involutive. apply value_digits. Qed.

Lemma msb_inj s t : length s = length t -> value_msb s = value_msb t -> s = t.
Proof. intros L V. now rewrite <- (digits_msb_value s), L, V, digits_msb_value. Qed.

Lemma prefix_refl s : prefix s s.
Proof. exists []. now rewrite app_nil_r. Qed.

Lemma prefix_app s t u : prefix s t -> prefix s (t ++ u).
Proof. intros [v ->]. exists (v ++ u). now rewrite app_assoc. Qed.

Lemma prefix_length s t : prefix s t -> (length s <= length t)%nat.
Proof. intros [u ->]. rewrite app_length. lia. Qed.

Lemma prefix_snoc s t b : prefix s (t ++ [b]) -> prefix s t \/ s = t ++ [b].
Proof.
  intros [u E]. destruct u as [|x u _] using rev_ind; [rewrite app_nil_r in E; auto|].
  rewrite app_assoc in E. apply app_inj_tail in E as [-> _]. left. now exists u.
Qed.

Lemma firstn_exact {A} (s r : list A) : firstn (length s) (s ++ r) = s.
Proof. induction s; cbn; congruence. Qed.

Lemma skipn_exact {A} (s r : list A) : skipn (length s) (s ++ r) = r.
Proof. induction s; cbn; congruence. Qed.

(** The first [n] bits and the rest, if there are that many. *)
Fixpoint cut (n : N) (i : bits) : option (bits * bits) :=
  match n, i with
  | 0, _ => Some ([], i)
  | _, [] => None
  | _, b :: i => match cut (N.pred n) i with Some (s, r) => Some (b :: s, r) | None => None end
  end.

Lemma cut_sound n i s r : cut n i = Some (s, r) -> i = s ++ r /\ len s = n.
Proof.
  revert n s. induction i as [|b i IH]; intros [|n] s E; cbn [cut] in E; try now inversion E.
  destruct (cut _ i) as [[]|] eqn:C; inversion E; subst. apply IH in C as [-> L].
  rewrite len_cons. split; [easy|lia].
Qed.

Lemma cut_complete s r : cut (len s) (s ++ r) = Some (s, r).
Proof.
  induction s as [|b s IH]; [now destruct r|]. cbn [app cut].
  replace (N.pred (len (b :: s))) with (len s) by (rewrite len_cons; lia). now rewrite IH.
Qed.
