(** Two ways to reason about a rule, step by step: what every meaning has, and which meanings exist. *)

From Relflate Require Export Repeat.

Lemma holds_bind {A B} (Q : rel A) (R : A -> rel B) p t b s : holds (bind Q R) p t b s <->
  exists t1 a s1 t2 s2, holds Q p t1 a s1 /\ holds (R a) (p + len s1) t2 b s2 /\ t = t1 ++ t2 /\ s = s1 ++ s2.
Proof. reflexivity. Qed.

Definition ensures {A} (R : rel A) (P : A -> Prop) := forall p t a s, holds R p t a s -> P a.

Lemma ensures_ret {A} (a : A) (P : A -> Prop) : P a -> ensures (ret a) P.
Proof. now intros H p t b s (_ & -> & _). Qed.

Lemma ensures_refuse {A} id q (P : A -> Prop) : ensures (refuse id q) P.
Proof. intros ? ? ? ? []. Qed.

Lemma ensures_bind {A B} (Q : rel A) (R : A -> rel B) P P' :
  ensures Q P -> (forall a, P a -> ensures (R a) P') -> ensures (bind Q R) P'.
Proof. intros HQ HR p t b s (? & a & ? & ? & ? & H1 & H2 & _). exact (HR a (HQ _ _ _ _ H1) _ _ _ _ H2). Qed.

Lemma ensures_later {A B} (Q : rel A) (R : A -> rel B) P : (forall a, ensures (R a) P) -> ensures (bind Q R) P.
Proof. intros H. now apply (ensures_bind _ _ (fun _ => True)). Qed.

Lemma ensures_require {B} c id q (R : rel B) P : (c = true -> ensures R P) -> ensures (require c id q ;; R) P.
Proof. destruct c; intros H; [apply ensures_later; auto|]. intros ? ? ? ? (? & ? & ? & ? & ? & [] & _). Qed.

Lemma ensures_repeat {S} (body : S -> rel S) is_done x (P : S -> Prop) :
  P x -> (forall x, P x -> ensures (body x) P) -> ensures (repeat_from body is_done x) P.
Proof. intros X B p t z s H. induction H; [easy|]. eapply IHRounds, B; eauto. Qed.

(** Wherever it stands, [s] is an encoding that means [a]. *)
Definition spells {A} (R : rel A) (a : A) (s : bits) := forall p, exists t, holds R p t a s.

Lemma spells_ret {A} (a : A) : spells (ret a) a [].
Proof. now exists []. Qed.

Lemma spells_bind {A B} (Q : rel A) (R : A -> rel B) a b s1 s2 :
  spells Q a s1 -> spells (R a) b s2 -> spells (bind Q R) b (s1 ++ s2).
Proof.
  intros HQ HR p. destruct (HQ p) as [t1 ?], (HR (p + len s1)) as [t2 ?]. exists (t1 ++ t2). apply holds_bind. eauto 10.
Qed.

Lemma spells_last {A B} (Q : rel A) (R : A -> rel B) a b s : spells Q a s -> spells (R a) b [] -> spells (bind Q R) b s.
Proof. intros. rewrite <- (app_nil_r s). now apply (spells_bind _ _ a). Qed.

Lemma spells_here {B} (R : N -> rel B) b s : (forall p, spells (R p) b s) -> spells (bind here R) b s.
Proof. intros H p. destruct (H p (p + 0)) as [t ?]. exists t, [], p, [], t, s. easy. Qed.

Lemma spells_require {B} c id q (R : rel B) b s : c = true -> spells R b s -> spells (require c id q ;; R) b s.
Proof. intros ->. apply (spells_bind _ (fun _ => R) tt b [] s), spells_ret. Qed.

Lemma spells_lsb s : spells (lsb (length s)) (value s) s.
Proof. now exists [value s]. Qed.

Lemma spells_digits n v : v < pow2 n -> spells (lsb n) v (digits n v).
Proof. intros H. pose proof (spells_lsb (digits n v)) as S. now rewrite digits_length, value_digits in S. Qed.

Lemma spells_guard {A} (R : rel A) passes id a s : spells R a s -> passes a = true -> spells (guard R passes id) a s.
Proof. intros. apply spells_here. intros p. apply (spells_last _ _ a); [easy|]. now apply spells_require, spells_ret. Qed.

Lemma spells_decide {A} (R : rel A) a s : spells R a s -> forall p r, exists t, decide R p (s ++ r) = Yes t a (p + len s) r.
Proof. intros H p r. destruct (H p) as [t ?]. exists t. now apply complete. Qed.

(** Wherever it stands, some encoding means [a]. *)
Definition reaches {A} (R : rel A) (a : A) := forall p, exists t s, holds R p t a s.

Lemma spells_reaches {A} (R : rel A) a s : spells R a s -> reaches R a.
Proof. intros H p. destruct (H p). eauto. Qed.

Lemma reaches_bind {A B} (Q : rel A) (R : A -> rel B) a b : reaches Q a -> reaches (R a) b -> reaches (bind Q R) b.
Proof.
  intros HQ HR p. destruct (HQ p) as (t1 & s1 & ?), (HR (p + len s1)) as (t2 & s2 & ?).
  exists (t1 ++ t2), (s1 ++ s2). apply holds_bind. eauto 10.
Qed.

Lemma reaches_padding : reaches padding 0.
Proof.
  intros p. set (n := N.to_nat ((8 - p mod 8) mod 8)).
  destruct (spells_digits n 0 (pow2_pos n) (p + 0)) as [t ?]. now exists t, (digits n 0), [], p, [], t, (digits n 0).
Qed.
