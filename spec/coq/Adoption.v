(** Adopting a guess does not change what the driver is bound for. *)

From Relflate Require Export Marks.

Lemma from_later_bit file p s rest : from_bit p file = s ++ rest -> from_bit (p + len s) file = rest.
Proof.
  unfold from_bit, len. rewrite N2Nat.inj_add, Nat2N.id. revert file.
  induction (N.to_nat p) as [|n IH]; intros file; [cbn; intros ->; apply skipn_exact|].
  destruct file; [|apply IH]. now intros [_ ->]%eq_sym%app_eq_nil.
Qed.

(** A guess is the reading of the whole file from its bit on. *)
Lemma guess_is_a_reading {A} file (r : rules A) p h a q output : has_guessed file r p h a q output ->
  exists t o, read r p (from_bit p file) (after_history h) = Read t a q (from_bit q file) o /\ bytes_of o = rev h ++ output.
Proof.
  intros (calls & [later File] & V). apply (verdict_is_destiny _ (snd (feed (start r p h) calls) ++ later)) in V.
  rewrite feed_keeps, start_destiny, <- File in V. destruct read eqn:E; [|easy]. injection V as -> -> Out.
  apply read_takes in E as (s & <-%from_later_bit & ->). eauto.
Qed.

Lemma entry_point_reads {K A} (rule : K -> rules A) key p i o t a q rest o' :
  read (rule key) p i (after_history []) = Read t a q rest o' ->
  read (entry_point rule key) p i o = Read t a q rest {| recent := []; earlier := rev (bytes_of o') ++ recent o ++ earlier o |}.
Proof.
  intros E. cbn [entry_point read and_then]. change (forgotten o) with (on_top (recent o ++ earlier o) (after_history [])).
  rewrite read_on_top, E. unfold bytes_of. cbn. now rewrite rev_involutive, app_nil_r, <- app_assoc.
Qed.

(** What it holds and what it has not taken are the file from its bit on. *)
Definition is_in_place {Z} (file : bits) (d : driver Z) (rest : bits) :=
  verdict_of d = None -> from_bit (stands_at d) file = held d ++ rest.

Lemma advance_stays_in_place {Z} file (d : driver Z) piece later : is_in_place file d (piece ++ later) ->
  is_in_place file (fst (advance false (d, piece))) (snd (advance false (d, piece)) ++ later).
Proof.
  destruct d as [[A r k| |] p kept o]; [|easy..]. intros Place. specialize (Place eq_refl). cbn [stands_at held] in Place.
  destruct r as [A R|[|[]]| | | | |]; try (intros _; exact Place); cbn [advance].
  - rewrite app_assoc in Place. destruct decide eqn:D; [|easy|now intros _]. apply sound in D as (s & E & _ & ->).
    intros _. apply from_later_bit. now rewrite Place, E, <- app_assoc.
  - destruct (kept ++ piece); intros _; exact Place.
Qed.

Lemma threads_keep_the_destiny {Z} (r : rules Z) h file d rest : gets_to r h file d rest ->
  is_in_place file d rest /\ destiny d rest = without_tree (read r 0 file (after_history h)).
Proof.
  induction 1 as [|d piece later d' back _ [Place <-] Step|K A rule key k p o rest a q output _ [Place <-] Guess
                  |profile w n k p [h' e] rest s q cells _ [Place <-] Guess Near].
  - now split.
  - apply advance_stays_in_place in Place. rewrite <- (advance_keeps false d piece later) by easy. now rewrite Step in *.
  - split; [now intros _|]. apply guess_is_a_reading in Guess as (t & o' & E & Out). specialize (Place eq_refl).
    unfold destiny. cbn [to_do stands_at held made rest_of app rev] in *.
    now rewrite <- Place, (entry_point_reads _ _ _ _ _ _ _ _ _ _ E), Out, unwind_read, without_below.
  - split; [now intros _|]. apply guess_is_a_reading in Guess as (t & o' & E & Out). specialize (Place eq_refl).
    unfold destiny. cbn [to_do stands_at held made rest_of app recent earlier] in *.
    now rewrite <- Place, (cells_resolve _ _ _ _ _ _ _ _ _ _ _ _ _ _ E Out Near), unwind_below, without_below.
Qed.

(** * The conditions of adoption can be met *)

Lemma gets_to_by_work {Z} (r : rules Z) h file n : forall d rest d' rest',
  gets_to r h file d rest -> work false n (d, rest) = (d', rest') -> gets_to r h file d' rest'.
Proof.
  induction n; intros d rest d' rest' There; cbn [work]; [now intros [= <- <-]|].
  destruct (advance false (d, rest)) as [next back] eqn:Step. apply IHn.
  rewrite (app_nil_end back). apply (by_own_step _ _ _ d rest); now rewrite ?app_nil_r.
Qed.

(** Two fixed blocks: the byte 97, and from bit 18 on a match of length 3 at distance 1. *)
Example a_guess_with_marks_is_adopted :
  let file := flat_map (digits 8) [0x4a; 0x04; 0x0c; 0x08; 0x00] in
  (exists k rest, gets_to (deflate_rules Strict 256) [] file
                    (Driver (Reading (deflate_from Strict 256 AtHeader) k) 18 [] (after_history [97])) rest) /\
  has_guessed file (deflate_items Strict 256 3 AtHeader) 18 (marks 256) Over 40 [256; 256; 256] /\
  marks_are_in_reach 256 [97] [256; 256; 256] /\ map (resolve_cell [97]) [256; 256; 256] = [97; 97; 97].
Proof.
  intros file. split; [|split; [|split; [repeat constructor|reflexivity]]].
  - exists (Inside (fun _ => Field padding ;;; means tt) Outermost), (from_bit 18 file).
    eapply (gets_to_by_work _ _ _ 23); [apply at_the_start|reflexivity].
  - exists [(from_bit 18 file, 100%nat)]. split; [now exists []|now vm_compute].
Qed.
