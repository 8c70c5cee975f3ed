(** A range coder. Its rules are a relation on decisions, which stand in the place of bits. The bytes,
    read as one number, lie in an interval that each decision narrows. *)

From Relflate Require Export Repeat.

Lemma msb_app s t : value_msb (s ++ t) = value_msb s * pow2 (length t) + value_msb t.
Proof. unfold value_msb. rewrite rev_app_distr, value_app, rev_length. lia. Qed.

(** By how many bits a range is widened. *)
Definition widening (range : N) : nat := if range <? 16777216 then 8 else 0.

Definition first_range := 4294967295.

Definition take (n : nat) (i : bits) := cut (N.of_nat n) i.

Lemma take_sound n i s r : take n i = Some (s, r) -> i = s ++ r /\ length s = n.
Proof. intros [? L]%cut_sound. unfold len in L. split; [easy|lia]. Qed.

Lemma take_complete n s r : length s = n -> take n (s ++ r) = Some (s, r).
Proof. intros <-. apply cut_complete. Qed.

Lemma split_at n (s : bits) : (n <= length s)%nat -> exists b r, s = b ++ r /\ length b = n.
Proof. exists (firstn n s), (skipn n s). now rewrite firstn_skipn, firstn_length_le. Qed.

Section RangeCoded.
  Context {A : Type}.
  (** After the decisions [earlier]: the parts of a range that stand for 0 and for 1. Contexts and the
      adaptive model follow from the earlier decisions, so this covers any of them. *)
  Variable parts : bits -> N -> N * N.
  Hypothesis parts_fit : forall earlier range, fst (parts earlier range) + snd (parts earlier range) <= range.
  Variables (content : rel A) (most_decisions : nat).

  Definition offset earlier range (b : bool) := if b then fst (parts earlier range) else 0.
  Definition width earlier range (b : bool) := if b then snd (parts earlier range) else fst (parts earlier range).

  Lemma part_fits earlier range b : offset earlier range b + width earlier range b <= range.
  Proof. pose proof (parts_fit earlier range). destruct b; cbn; lia. Qed.

  (** The interval after the decisions [d]: its lower end, its range, and how many bits its numbers have. *)
  Fixpoint narrow earlier (d : bits) (low range : N) (n : nat) : N * N * nat :=
    match d with
    | [] => (low, range, n)
    | b :: d =>
        let k := widening (width earlier range b) in
        narrow (earlier ++ [b]) d ((low + offset earlier range b) * pow2 k) (width earlier range b * pow2 k) (n + k)
    end.

  (** The number [s] lies at [code] in an interval. *)
  Definition Lies (s : bits) (code : N) '((low, range, n) : N * N * nat) :=
    length s = n /\ code < range /\ value_msb s = low + code.

  Definition interval d := narrow [] d 0 first_range 40.

  (** The tree is that of the rules, and then the last [code]. *)
  Definition coded_holds (_ : N) whole a s := exists t code d,
    whole = t ++ [code] /\ holds content 0 t a d /\ (length d <= most_decisions)%nat /\ Lies s code (interval d).

  Fixpoint decode (fuel : nat) earlier (range code : N) p i : answer A :=
    match decide content 0 earlier, fuel with
    | Yes t a _ [], _ => Yes (t ++ [code]) a p i
    | Yes _ _ _ _, _ => No "size-mismatch" p
    | No id _, _ => No id p
    | Incomplete, O => No "field-too-long" p
    | Incomplete, S fuel =>
        let b := fst (parts earlier range) <=? code in
        let code := code - offset earlier range b in
        let range := width earlier range b in
        if code <? range then
          match take (widening range) i with
          | Some (more, i) =>
              let scale := pow2 (widening range) in
              decode fuel (earlier ++ [b]) (range * scale) (code * scale + value_msb more) (p + len more) i
          | None => Incomplete
          end
        else No "bad-range-code" p
    end.

  Definition coded_decide p i :=
    match take 40 i with
    | Some (first, i) =>
        if value_msb first <? first_range then decode most_decisions [] first_range (value_msb first) (p + len first) i
        else No "bad-range-code" p
    | None => Incomplete
    end.

  Definition coded_emit (_ : N) u :=
    match emit content 0 u with
    | Some (a, d, code :: r) =>
        let '(low, range, n) := interval d in
        if (length d <=? most_decisions)%nat && (code <? range) then Some (a, digits_msb n (low + code), r) else None
    | _ => None
    end.

  Lemma narrow_fits d : forall earlier low range n, low + range <= pow2 n ->
    let '(low', range', n') := narrow earlier d low range n in low' + range' <= pow2 n'.
  Proof.
    induction d as [|b d IH]; intros earlier low range n H; [easy|]. apply IH.
    rewrite pow2_add, <- N.mul_add_distr_r. apply N.mul_le_mono_r. pose proof (part_fits earlier range b). lia.
  Qed.

  Lemma narrow_grows d : forall earlier low range n, (n <= snd (narrow earlier d low range n))%nat.
  Proof. induction d; intros; cbn [narrow]; [easy|]. etransitivity; [|apply IHd]. lia. Qed.

  Lemma next_bits x s code earlier d low range k :
    Lies (x ++ s) code (narrow earlier d low range (length x + k)) -> exists b r, s = b ++ r /\ length b = k.
  Proof.
    pose proof (narrow_grows d earlier low range (length x + k)) as G. destruct narrow as [[? ?] n].
    intros [L _]. rewrite app_length in L. apply split_at. cbn in G. lia.
  Qed.

  Lemma unscaled low range v more scale : more < scale ->
    low * scale <= v * scale + more < low * scale + range * scale -> low <= v < low + range.
  Proof. nia. Qed.

  (** A number that lies in the last interval has begun in each earlier one. *)
  Lemma nested d : forall earlier low range x s code,
    Lies (x ++ s) code (narrow earlier d low range (length x)) -> low <= value_msb x < low + range.
  Proof.
    induction d as [|b d IH]; intros earlier low range x s code H; cbn [narrow] in H.
    - destruct H as (L & ? & V). rewrite app_length in L. destruct s; [|cbn in L; lia]. rewrite app_nil_r in V. lia.
    - destruct (next_bits _ _ _ _ _ _ _ _ H) as (more & r & -> & K).
      rewrite <- K, <- app_length, app_assoc in H. apply IH in H. rewrite msb_app in H.
      apply unscaled in H; [|apply msb_bound]. pose proof (part_fits earlier range b). lia.
  Qed.

  Lemma decode_sound fuel : forall earlier range code p i whole a q r low x,
    decode fuel earlier range code p i = Yes whole a q r -> code < range -> value_msb x = low + code ->
    exists d s t last, i = s ++ r /\ q = p + len s /\ whole = t ++ [last] /\ holds content 0 t a (earlier ++ d) /\
      (length d <= fuel)%nat /\ Lies (x ++ s) last (narrow earlier d low range (length x)).
  Proof.
    induction fuel as [|fuel IH]; intros * H C V; cbn [decode] in H;
      destruct (decide content) as [t' a' q' [|]| |] eqn:D; try easy.
    1, 2: inv H; apply sound in D as (c & -> & ? & _); exists [], [], t', code;
      rewrite !app_nil_r, len_nil; cbn; repeat split; auto; lia.
    set (b := _ <=? code) in H. assert (O : offset earlier range b <= code).
    { unfold offset. destruct b eqn:B; [now apply N.leb_le|lia]. }
    destruct (_ <? _) eqn:B; [apply N.ltb_lt in B|easy].
    destruct take as [[more rest]|] eqn:T; [|easy]. apply take_sound in T as [-> K].
    pose proof (msb_bound more) as M. rewrite K in M.
    apply IH with (x := x ++ more) (low := (low + offset earlier range b) * pow2 (widening (width earlier range b))) in H.
    - destruct H as (d & s & t & last & -> & -> & -> & H & F & L). rewrite <- app_assoc in H, L.
      rewrite app_length, K in L. exists (b :: d), (more ++ s), t, last.
      rewrite len_app, <- app_assoc. cbn [length]. repeat apply conj; auto; lia.
    - nia.
    - rewrite msb_app, K, V. replace code with (offset earlier range b + (code - offset earlier range b)) at 1 by lia. lia.
  Qed.

  Lemma decode_complete d : forall fuel earlier range code p low x s r t a last,
    holds content 0 t a (earlier ++ d) -> (length d <= fuel)%nat -> value_msb x = low + code ->
    Lies (x ++ s) last (narrow earlier d low range (length x)) ->
    decode fuel earlier range code p (s ++ r) = Yes (t ++ [last]) a (p + len s) r.
  Proof.
    induction d as [|b d IH]; intros * C F V H; cbn [narrow] in H.
    - destruct H as (L & _ & W). rewrite app_length in L. destruct s; [|cbn in L; lia].
      rewrite app_nil_r in *. apply decides_exactly in C. replace last with code by lia.
      destruct fuel; cbn [decode]; now rewrite C, len_nil, N.add_0_r.
    - destruct fuel as [|fuel]; [easy|]. cbn [decode]. rewrite (patient _ _ _ _ _ _ C) by easy.
      destruct (next_bits _ _ _ _ _ _ _ _ H) as (more & rest & -> & K).
      rewrite <- K, <- app_length, app_assoc in H. pose proof (nested _ _ _ _ _ _ _ H) as I.
      rewrite msb_app in I. apply unscaled in I; [|apply msb_bound].
      replace (fst (parts earlier range) <=? code) with b.
      2: { symmetry. destruct b; cbn in I; [apply N.leb_le|apply N.leb_gt]; lia. }
      rewrite (proj2 (N.ltb_lt _ _)) by lia. rewrite <- app_assoc, (take_complete _ _ _ K), <- K, len_app, N.add_assoc.
      eapply IH; [now rewrite <- app_assoc|cbn in F; lia| |exact H].
      rewrite msb_app, V. replace code with (offset earlier range b + (code - offset earlier range b)) at 1 by lia. lia.
  Qed.

  Lemma decode_stable fuel : forall earlier range code p i id q u,
    decode fuel earlier range code p i = No id q -> decode fuel earlier range code p (i ++ u) = No id q.
  Proof.
    induction fuel as [|fuel IH]; intros * H; cbn [decode] in *; destruct (decide content) as [? ? ? [|]| |]; try easy.
    destruct (_ <? _); [|easy]. destruct (take _ i) as [[more rest]|] eqn:T; [|easy].
    apply take_sound in T as [-> K]. rewrite <- app_assoc, (take_complete _ _ _ K). now apply IH.
  Qed.

  (** Any decisions, with any [code] below their range, have an encoding. *)
  Lemma spelt_out d code : let '(low, range, n) := interval d in
    code < range -> Lies (digits_msb n (low + code)) code (low, range, n).
  Proof.
    pose proof (narrow_fits d [] 0 first_range 40) as F. unfold interval. destruct narrow as [[low range] n].
    specialize (F ltac:(now vm_compute)). intros C. repeat split; [apply digits_msb_length|easy|apply msb_digits; lia].
  Qed.

  Lemma coded_lawful : lawful coded_holds coded_decide coded_emit.
  Proof.
    unfold coded_holds, coded_decide, coded_emit. split.
    - intros * H. destruct take as [[first rest]|] eqn:T; [|easy]. apply take_sound in T as [-> K].
      destruct (_ <? _) eqn:B; [apply N.ltb_lt in B|easy].
      apply decode_sound with (x := first) (low := 0) in H as (d & s & t' & last & -> & -> & -> & ? & ? & L); auto.
      rewrite K in L. exists (first ++ s). rewrite len_app, app_assoc. repeat apply conj; [easy|eauto 8|lia].
    - intros * (t' & code & d & -> & C & F & L). unfold interval in L.
      destruct (next_bits [] s code [] d 0 first_range 40 L) as (first & rest & -> & K). rewrite <- K in L.
      rewrite <- app_assoc, (take_complete _ _ _ K), (proj2 (N.ltb_lt _ _)) by apply (nested _ _ _ _ _ _ _ L).
      rewrite len_app, N.add_assoc. now apply (decode_complete d _ _ _ _ _ 0 first).
    - intros * H. destruct (take _ i) as [[first rest]|] eqn:T; [|easy]. apply take_sound in T as [-> K].
      rewrite <- app_assoc, (take_complete _ _ _ K). destruct (_ <? _); [now apply decode_stable|easy].
    - intros p u a s r H. destruct emit as [[[a' d] [|code r']]|] eqn:E; try easy. apply emit_sound in E as (t & -> & C).
      pose proof (spelt_out d code) as L. destruct (interval d) as [[low range] n] eqn:I.
      destruct (_ && _) eqn:B; inv H. apply andb_true_iff in B as [?%Nat.leb_le ?%N.ltb_lt].
      exists (t ++ [code]). rewrite <- app_assoc. split; [easy|]. exists t, code, d. rewrite I. auto.
    - intros p t a s r (t' & code & d & -> & C & F%Nat.leb_le & L). rewrite <- app_assoc, (emit_complete _ _ _ _ _ _ C).
      cbn [app]. destruct (interval d) as [[low range] n]. destruct L as (<- & R%N.ltb_lt & <-).
      now rewrite F, R, digits_msb_value.
  Qed.

  Definition range_coded : rel A := relation coded_lawful.
End RangeCoded.

(** LZMA's model. After some decisions, [context] gives that of the next, or [None] if that is even. *)
Section Adaptive.
  Variable context : bits -> option N.

  (** For the decisions so far, the latest first: the probability of a 0 in context [c], out of 2048. *)
  Fixpoint probability (latest_first : bits) (c : N) : N :=
    match latest_first with
    | [] => 1024
    | b :: earlier =>
        let old := probability earlier c in
        match context (rev earlier) with
        | Some used => if used =? c then if b then old - old / 32 else old + (2048 - old) / 32 else old
        | None => old
        end
    end.

  Definition adaptive_parts earlier range :=
    match context earlier with
    | Some c => let lower := range / 2048 * probability (rev earlier) c in (lower, range - lower)
    | None => (range / 2, range / 2)
    end.

  Lemma probability_bound d c : probability d c <= 2048.
  Proof.
    induction d as [|b d IH]; [easy|]. cbn [probability]. cbv zeta.
    pose proof (N.mul_div_le (2048 - probability d c) 32 ltac:(easy)).
    destruct context; [destruct (_ =? _); [destruct b|]|]; try easy.
    - etransitivity; [apply N.le_sub_l|easy].
    - revert H. generalize ((2048 - probability d c) / 32). lia.
  Qed.

  Lemma adaptive_parts_fit earlier range : fst (adaptive_parts earlier range) + snd (adaptive_parts earlier range) <= range.
  Proof.
    unfold adaptive_parts. destruct context as [c|]; cbn [fst snd].
    - generalize (probability_bound (rev earlier) c), (N.mul_div_le range 2048 ltac:(easy)). generalize (range / 2048). nia.
    - generalize (N.mul_div_le range 2 ltac:(easy)). generalize (range / 2). lia.
  Qed.

  Definition adaptively_coded {A} : rel A -> nat -> rel A := range_coded adaptive_parts adaptive_parts_fit.
End Adaptive.
