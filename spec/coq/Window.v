(** The paper's Queue of Doom, in two binary tries. It keeps at most two windows of the history. *)

From Coq Require Import FMapPositive.
From Relflate Require Export Backref.

Section Window.
  Variable window : N.

  (** [front] has the latest [filled] bytes, and [older] the [window] before those. *)
  Record queue := { filled : N; front : PositiveMap.t N; older : PositiveMap.t N }.

  Definition get (index : N) (m : PositiveMap.t N) : N :=
    match PositiveMap.find (N.succ_pos index) m with Some b => b | None => 0 end.
  Definition put (index b : N) := PositiveMap.add (N.succ_pos index) b.

  Definition push (q : queue) (b : N) : queue :=
    if filled q <? window
    then {| filled := N.succ (filled q); front := put (filled q) b (front q); older := older q |}
    else {| filled := 1; front := put 0 b (PositiveMap.empty N); older := front q |}.

  Definition look_back (distance : N) (q : queue) : N :=
    if distance <=? filled q then get (filled q - distance) (front q)
    else get (window + filled q - distance) (older q).

  (** The output is only ever added to. *)
  Definition put_out (state : queue * list N) (b : N) := (push (fst state) b, b :: snd state).

  Definition run_token (state : queue * list N) (t : token) :=
    match t with
    | Byte b => put_out state b
    | Match length distance => N.iter length (fun state => put_out state (look_back distance (fst state))) state
    end.

  Definition resolve_in_window (dictionary : list N) (tokens : list token) : list N :=
    let empty := {| filled := 0; front := PositiveMap.empty N; older := PositiveMap.empty N |} in
    rev' (snd (fold_left run_token tokens (fold_left push dictionary empty, []))).

  Definition mirrors (q : queue) (h : history) :=
    filled q <= N.max 1 window /\ forall d, 1 <= d <= len h -> d <= window -> look_back d q = back d h.

  Lemma get_put i j b m : get i (put j b m) = if i =? j then b else get i m.
  Proof.
    unfold get, put. destruct (N.eqb_spec i j) as [->|D]; [now rewrite PositiveMap.gss|].
    rewrite PositiveMap.gso; [easy|]. intros E%(f_equal Pos.pred_N). now rewrite !N.pos_pred_succ in E.
  Qed.

  Lemma push_mirrors q h b : mirrors q h -> mirrors (push q b) (b :: h).
  Proof.
    intros [F M]. unfold push. split; [destruct (N.ltb_spec (filled q) window); cbn [filled]; lia|].
    intros d D W. rewrite len_cons in D.
    replace (back d (b :: h)) with (if d =? 1 then b else look_back (d - 1) q).
    2: { destruct (N.eqb_spec d 1) as [->|]; [easy|]. rewrite M by lia. unfold back.
         now replace (N.to_nat (d - 1)) with (S (N.to_nat (d - 1 - 1))) by lia. }
    unfold look_back. destruct (N.ltb_spec (filled q) window); cbn [filled front older]; rewrite get_put;
      repeat match goal with
      | |- context [?a <=? ?b] => destruct (N.leb_spec a b)
      | |- context [?a =? ?b] => destruct (N.eqb_spec a b) end; try lia; f_equal; lia.
  Qed.

  Definition tracks (before : history) (state : queue * list N) (h : history) :=
    mirrors (fst state) h /\ h = snd state ++ before.

  Lemma put_out_tracks before state h b : tracks before state h -> tracks before (put_out state b) (b :: h).
  Proof. intros [M E]. split; [now apply push_mirrors|]. cbn. congruence. Qed.

  Lemma run_tracks before tokens : forall state h, tracks before state h -> in_reach window (len h) tokens ->
    tracks before (fold_left run_token tokens state) (fold_left resolve_token tokens h).
  Proof.
    induction tokens as [|t tokens IH]; intros state h T R; [easy|]. destruct R as [D R]. cbn [fold_left].
    enough (tracks before (run_token state t) (resolve_token h t) /\ len (resolve_token h t) = len h + output_len t) as [T' L].
    { apply IH; [easy|]. now rewrite L. }
    clear R IH. destruct t as [b|n d]; cbn [run_token resolve_token output_len].
    { rewrite len_cons. split; [now apply put_out_tracks|lia]. }
    induction n as [|n [T' L]] using N.peano_ind; [split; [easy|cbn; lia]|].
    rewrite !N.iter_succ, len_cons, (proj2 (proj1 T')) by lia. split; [now apply put_out_tracks|lia].
  Qed.

  Lemma window_suffices dictionary tokens : in_reach window (len dictionary) tokens ->
    resolve_in_window dictionary tokens = resolve dictionary tokens.
  Proof.
    intros R. unfold resolve_in_window, resolve. set (q := fold_left push dictionary _).
    assert (M : mirrors q (rev dictionary)).
    { subst q. clear R. induction dictionary as [|b d IH] using rev_ind; [split; cbn; lia|].
      rewrite fold_left_app, rev_unit. now apply push_mirrors. }
    destruct (run_tracks (rev dictionary) tokens (q, []) (rev dictionary)) as [_ ->]; [easy| |].
    - unfold len in *. now rewrite rev_length.
    - now rewrite rev_app_distr, rev_involutive, skipn_exact, rev'_rev.
  Qed.
End Window.
