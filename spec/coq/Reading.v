(** What the reading with a tree does to its input and its output. *)

From Relflate Require Export Rules.

Lemma below_nil {A} (r : reading A) : below [] r = r.
Proof. now destruct r. Qed.

Lemma below_app {A} t u (r : reading A) : below t (below u r) = below (t ++ u) r.
Proof. destruct r; cbn; now rewrite ?app_assoc. Qed.

Lemma and_then_below {A B} t (r : reading A) (K : A -> _ -> _ -> _ -> reading B) :
  and_then (below t r) K = below t (and_then r K).
Proof. destruct r; cbn; now rewrite ?below_app. Qed.

Lemma and_then_assoc {A B C} (r : reading A) (K : A -> _ -> _ -> _ -> reading B) (L : B -> _ -> _ -> _ -> reading C) :
  and_then (and_then r K) L = and_then r (fun a p i o => and_then (K a p i o) L).
Proof. destruct r; cbn; now rewrite ?and_then_below. Qed.

Lemma read_means {A} (a : A) p i o : read (means a) p i o = Read [] a p i o.
Proof. reflexivity. Qed.

Lemma resolve_token_adds h t : exists new, resolve_token h t = new ++ h /\ len new = output_len t.
Proof.
  destruct t as [b|n d]; [now exists [b]|]. cbn [resolve_token output_len].
  induction n as [|n (new & E & L)] using N.peano_ind; [now exists []|].
  rewrite N.iter_succ, E. eexists (_ :: new). split; [reflexivity|]. rewrite len_cons. lia.
Qed.

Lemma match_by_bytes o n d : yielded (yielded o (Match 1 d)) (Match n d) = yielded o (Match (N.succ n) d).
Proof. unfold yielded. cbn [recent earlier resolve_token]. now rewrite N.iter_succ_r. Qed.

(** * It only moves on *)

Definition grows (o o' : outlet) := exists new, bytes_of o' = bytes_of o ++ new.

Lemma grows_refl o : grows o o.
Proof. exists []. now rewrite app_nil_r. Qed.

Lemma grows_trans a b c : grows a b -> grows b c -> grows a c.
Proof. intros [x X] [y Y]. exists (x ++ y). now rewrite Y, X, app_assoc. Qed.

Definition moves_on {A} p (i : bits) o (r : reading A) :=
  match r with
  | Read _ _ q rest o' => grows o o' /\ exists s, i = s ++ rest /\ q = p + len s
  | Fault _ _ o' => grows o o'
  end.

Lemma stays {A} t (a : A) p i o o' : grows o o' -> moves_on p i o (Read t a p i o').
Proof. split; [easy|]. exists []. now rewrite N.add_0_r. Qed.

Lemma and_then_moves_on {A B} p i o (r : reading A) (K : A -> _ -> _ -> _ -> reading B) :
  moves_on p i o r -> (forall a p i o, moves_on p i o (K a p i o)) -> moves_on p i o (and_then r K).
Proof.
  destruct r as [t a q rest o'|]; [|easy]. intros (G & s & -> & ->) H. specialize (H a (p + len s) rest o'). cbn.
  destruct K; cbn in *; [|eauto using grows_trans]. destruct H as (G' & u & -> & ->).
  split; [eauto using grows_trans|]. exists (s ++ u). now rewrite app_assoc, len_app, N.add_assoc.
Qed.

Lemma read_moves_on {A} (r : rules A) : forall p i o, moves_on p i o (read r p i o).
Proof.
  induction r as [A R|t| | | |A B first IH next IH'|S body IH is_done x]; intros p i o; cbn [read];
    auto using stays, grows_refl, and_then_moves_on.
  - destruct decide eqn:D; try apply grows_refl. apply sound in D as (s & ? & _ & ?). split; eauto using grows_refl.
  - apply stays. destruct (resolve_token_adds (recent o) t) as (new & E & _). exists (rev new).
    unfold bytes_of. cbn [yielded recent earlier]. now rewrite E, <- app_assoc, rev_app_distr.
  - apply stays. exists []. now rewrite app_nil_r.
  - generalize i at 2 as fuel. intros fuel. revert x p i o.
    induction fuel; intros x p i o; cbn [read_loop]; (destruct is_done; [apply stays, grows_refl|]);
      apply and_then_moves_on; auto; intros; destruct (_ <? _); auto; apply grows_refl.
Qed.

Lemma read_takes {A} (r : rules A) p i o t a q rest o' :
  read r p i o = Read t a q rest o' -> exists s, i = s ++ rest /\ q = p + len s.
Proof. intros E. pose proof (read_moves_on r p i o) as M. rewrite E in M. apply M. Qed.

Lemma round_takes {A} (r : rules A) p i o t a q rest o' :
  read r p i o = Read t a q rest o' -> p <? q = true -> (length rest < length i)%nat.
Proof. intros (s & -> & ->)%read_takes ?%N.ltb_lt. rewrite app_length. unfold len in *. lia. Qed.

(** * Loops *)

Lemma loop_unrolls {S} (body : S -> rules S) is_done x p i o : read (Loop body is_done x) p i o =
  if is_done x then Read [] x p i o else
  and_then (read (body x) p i o) (fun y q r o => if p <? q then read (Loop body is_done y) q r o else Fault "no-progress" p o).
Proof.
  cbn [read]. set (loop := read_loop _ _).
  assert (Any : forall f g x p i o, (length i <= length f)%nat -> (length i <= length g)%nat -> loop f x p i o = loop g x p i o).
  { clear. induction f; intros [] x p i o F G; cbn; destruct is_done; try easy; destruct read eqn:E; try easy; cbn;
      destruct (_ <? _) eqn:L; try easy; apply round_takes in E; try easy; cbn [length] in *; try lia.
    f_equal. apply IHf; lia. }
  destruct i; cbn; destruct is_done; try easy; destruct read eqn:E; try easy; cbn;
    destruct (_ <? _) eqn:L; try easy; apply round_takes in E; try easy; cbn [length] in *; try lia.
  f_equal. apply Any; lia.
Qed.

(** * Output that is out of reach does not matter *)

Definition on_top (e : history) (o : outlet) := {| recent := recent o; earlier := earlier o ++ e |}.

Definition all_on_top {A} e (r : reading A) :=
  match r with Read t a q rest o => Read t a q rest (on_top e o) | Fault id q o => Fault id q (on_top e o) end.

Lemma read_on_top e {A} (r : rules A) : forall p i o, read r p i (on_top e o) = all_on_top e (read r p i o).
Proof.
  assert (Seq : forall A B (r : reading A) (K : A -> _ -> _ -> _ -> reading B),
    (forall a p i o, K a p i (on_top e o) = all_on_top e (K a p i o)) -> and_then (all_on_top e r) K = all_on_top e (and_then r K)).
  { intros ? ? [] K H; [|easy]. cbn. rewrite H. now destruct K. }
  induction r as [A R|t| | | |A B first IH next IH'|S body IH is_done x]; intros p i o; cbn [read]; try easy.
  - now destruct decide.
  - unfold forgotten, on_top. cbn. now rewrite app_assoc.
  - rewrite IH. now apply Seq.
  - generalize i at 1 3 as fuel. intros fuel. revert x p i o.
    induction fuel; intros x p i o; cbn [read_loop]; destruct is_done; try easy; rewrite IH; apply Seq;
      intros; now destruct (_ <? _).
Qed.
