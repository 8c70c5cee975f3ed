(** Content whose bytes are spelt in some other way, as with JPEG's stuffed bytes. *)

From Relflate Require Export Repeat.

Definition bits_of (bytes : list N) : bits := flat_map (digits 8) bytes.

Fixpoint bytes_of (c : bits) : option (list N) :=
  match c with
  | [] => Some []
  | b0 :: b1 :: b2 :: b3 :: b4 :: b5 :: b6 :: b7 :: rest =>
      option_map (cons (value [b0; b1; b2; b3; b4; b5; b6; b7])) (bytes_of rest)
  | _ => None
  end.

Lemma bytes_of_app s c : length s = 8%nat -> bytes_of (s ++ c) = option_map (cons (value s)) (bytes_of c).
Proof. do 9 (destruct s as [|? s]; try easy). Qed.

Lemma bytes_of_bits vs : Forall (fun v => v < 256) vs -> bytes_of (bits_of vs) = Some vs.
Proof.
  induction 1 as [|v vs V _ IH]; [easy|]. change (bits_of (v :: vs)) with (digits 8 v ++ bits_of vs).
  now rewrite bytes_of_app, IH, value_digits by (apply digits_length || exact V).
Qed.

Lemma bits_of_bytes vs : forall c, bytes_of c = Some vs -> c = bits_of vs.
Proof.
  induction vs as [|v vs IH]; intros c H; do 8 (destruct c as [|? c]; try easy);
    cbn [bytes_of] in H; destruct (bytes_of c) eqn:E; try easy.
  remember [b; b0; b1; b2; b3; b4; b5; b6] as s. injection H as <- ->.
  change (bits_of (value s :: vs)) with (digits 8 (value s) ++ bits_of vs).
  replace 8%nat with (length s) by now subst. rewrite digits_value, <- (IH c E). now subst.
Qed.

Section Translated.
  Context {A : Type}.
  (** After the bytes [earlier], the relation for one more, and the tree that it has for a byte. *)
  Variables (spelling : list N -> rel N) (tree_of : list N -> N -> tree) (content : rel A).

  (** After [earlier], and from position [p] on, these bytes are spelt as these bits. *)
  Inductive Spelt : list N -> N -> list N -> bits -> Prop :=
  | spelt_none earlier p : Spelt earlier p [] []
  | spelt_more earlier p v vs s rest : v < 256 -> s <> [] ->
      holds (spelling earlier) p (tree_of earlier v) v s ->
      Spelt (earlier ++ [v]) (p + len s) vs rest -> Spelt earlier p (v :: vs) (s ++ rest).

  Definition translated_holds p t a s := exists vs, holds content 0 t a (bits_of vs) /\ Spelt [] p vs s.

  Definition is_byte earlier t v (p q : N) :=
    (if list_eq_dec N.eq_dec t (tree_of earlier v) then true else false) && (v <? 256) && (p <? q).

  Lemma is_byte_spec earlier t v p s :
    is_byte earlier t v p (p + len s) = true <-> t = tree_of earlier v /\ v < 256 /\ s <> (@nil bool).
  Proof.
    unfold is_byte. rewrite !andb_true_iff, !N.ltb_lt.
    assert (p < p + len s <-> s <> []) by (destruct s; rewrite ?len_cons, ?len_nil; split; (lia || easy)).
    destruct list_eq_dec; intuition easy.
  Qed.

  Fixpoint translate (fuel : nat) earlier p i : answer A :=
    match fuel with O => Incomplete | S fuel =>
      match decide content 0 (bits_of earlier) with
      | Yes t a _ [] => Yes t a p i
      | Yes _ _ _ _ => No "size-mismatch" p
      | No id _ => No id p
      | Incomplete =>
          match decide (spelling earlier) p i with
          | Yes t v q r => if is_byte earlier t v p q then translate fuel (earlier ++ [v]) q r else No "no-progress" p
          | No id q => No id q
          | Incomplete => Incomplete
          end
      end
    end.

  Definition translated_decide p i := translate (S (length i)) [] p i.

  Fixpoint spell earlier p vs : option bits :=
    match vs with
    | [] => Some []
    | v :: vs =>
        match emit (spelling earlier) p (tree_of earlier v) with
        | Some (w, s, []) =>
            if (w =? v) && is_byte earlier (tree_of earlier v) v p (p + len s)
            then option_map (app s) (spell (earlier ++ [v]) (p + len s) vs) else None
        | _ => None
        end
    end.

  Definition translated_emit p u :=
    match emit content 0 u with
    | Some (a, c, r) =>
        match bytes_of c with Some vs => option_map (fun s => (a, s, r)) (spell [] p vs) | None => None end
    | None => None
    end.

  Lemma spell_spec vs : forall earlier p s, spell earlier p vs = Some s <-> Spelt earlier p vs s.
  Proof.
    induction vs as [|v vs IH]; intros earlier p s; cbn [spell]; split; intros H.
    - inv H. constructor.
    - now inv H.
    - destruct emit as [[[w b] [|]]|] eqn:E; try easy. destruct (_ && _) eqn:B; [|easy].
      apply andb_true_iff in B as [->%N.eqb_eq (_ & ? & ?)%is_byte_spec]. apply emits_exactly in E.
      destruct spell eqn:S; inv H. constructor; auto. now apply IH.
    - inversion H as [|? ? ? ? b rest V B E S]; subst. apply emits_exactly in E. apply IH in S.
      rewrite E, N.eqb_refl, S, (proj2 (is_byte_spec _ _ _ _ _)); auto.
  Qed.

  Lemma spelt_bytes earlier p vs s : Spelt earlier p vs s -> Forall (fun v => v < 256) vs.
  Proof. induction 1; auto. Qed.

  Lemma translate_sound fuel : forall earlier p i t a q r, translate fuel earlier p i = Yes t a q r ->
    exists vs s, i = s ++ r /\ q = p + len s /\ holds content 0 t a (bits_of (earlier ++ vs)) /\ Spelt earlier p vs s.
  Proof.
    induction fuel as [|fuel IH]; intros earlier p i t a q r H; [easy|]. cbn [translate] in H.
    destruct (decide content) as [t' a' q' [|]| |] eqn:D; try easy.
    - inv H. apply sound in D as (c & E & ? & _). exists [], []. rewrite !app_nil_r in *. rewrite E, len_nil.
      repeat split; auto using spelt_none. lia.
    - destruct (decide (spelling _)) as [t' v q' r'| |] eqn:E; try easy. apply sound in E as (s & -> & ? & ->).
      destruct is_byte eqn:B; [|easy]. apply is_byte_spec in B as (-> & ? & ?).
      apply IH in H as (vs & rest & -> & -> & C & ?). rewrite <- app_assoc in C.
      exists (v :: vs), (s ++ rest). rewrite len_app, app_assoc. repeat split; auto using spelt_more. lia.
  Qed.

  Lemma translate_complete earlier p vs s : Spelt earlier p vs s -> forall fuel t a r, (length s < fuel)%nat ->
    holds content 0 t a (bits_of (earlier ++ vs)) -> translate fuel earlier p (s ++ r) = Yes t a (p + len s) r.
  Proof.
    induction 1 as [|earlier p v vs s rest V B H _ IH]; intros [|fuel] t a r F C; try lia; cbn [translate].
    - rewrite app_nil_r in C. apply decides_exactly in C. now rewrite C, len_nil, N.add_0_r.
    - rewrite (patient content 0 t a _ (bits_of (v :: vs))); [| |easy].
      2: unfold bits_of in *; now rewrite <- flat_map_app.
      rewrite <- app_assoc, (complete _ _ _ _ _ _ H), (proj2 (is_byte_spec _ _ _ _ _)) by auto.
      rewrite (IH fuel t a), len_app, N.add_assoc; [easy| |now rewrite <- app_assoc].
      rewrite app_length in F. destruct s; [easy|]. cbn in F. lia.
  Qed.

  Lemma translate_stable fuel : forall more earlier p i id q u, (fuel <= more)%nat ->
    translate fuel earlier p i = No id q -> translate more earlier p (i ++ u) = No id q.
  Proof.
    induction fuel as [|fuel IH]; intros [|more] earlier p i id q u F H; try easy. cbn [translate] in *.
    destruct (decide content) as [? ? ? [|]| |]; try easy. destruct (decide (spelling _) p i) eqn:E; try easy.
    - rewrite (yes_stable _ _ _ _ _ _ _ u E). destruct is_byte; [|easy]. apply IH; [lia|easy].
    - now rewrite (no_stable _ _ _ _ _ u E).
  Qed.

  Lemma translated_lawful : lawful translated_holds translated_decide translated_emit.
  Proof.
    unfold translated_holds, translated_decide, translated_emit. split.
    - intros * (vs & s & ? & ? & ? & ?)%translate_sound. eauto 6.
    - intros * (vs & ? & ?). eapply translate_complete; eauto. rewrite app_length. lia.
    - intros *. apply translate_stable. rewrite app_length. lia.
    - intros * H. destruct emit as [[[a' c] r']|] eqn:E; [|easy]. destruct bytes_of as [vs|] eqn:B; [|easy].
      destruct spell eqn:S; inv H. apply emit_sound in E as (t & ? & ?).
      apply bits_of_bytes in B as ->. apply spell_spec in S. eauto.
    - intros * (vs & C & S). rewrite (emit_complete _ _ _ _ _ _ C), bytes_of_bits by eauto using spelt_bytes.
      apply spell_spec in S. now rewrite S.
  Qed.

  Definition translated : rel A := relation translated_lawful.
End Translated.

(** JPEG's: a 0 follows each 255. *)
Definition stuffed {A} : rel A -> rel A :=
  translated (fun _ => v <- byte ;; when (v =? 255) (exactly byte 0 "marker") ;; ret v)
    (fun _ v => if v =? 255 then [v; 0] else [v]).
