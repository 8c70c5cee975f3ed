(** The encoder's tables: each symbol with its extra bits as one number, the first bit lowest. *)

From Coq Require Import ZArith.
From Relflate Require Export Entry.

Section Codebook.
  Variables (C : coding) (A : alphabet).

  Definition holds_value (is_literal : bool) (v : N) (r : row) :=
    match r with Literal b => is_literal && (b =? v) | Range _ base max => negb is_literal && (base <=? v) && (v <=? max) | _ => false end.

  (** The first symbol whose row is this literal, or a range with this number. *)
  Definition symbol_for (is_literal : bool) (v : N) : option N :=
    find (fun a => holds_value is_literal v (row_of A a)) (map N.of_nat (seq 0 (length (rows A)))).

  (** The bits of a literal or a length, and how many they are. *)
  Definition head_code (a v : N) : N * nat :=
    let w := codeword C a in
    match row_of A a with
    | Range extra base _ => (value w + (v - base) * pow2 (length w), (length w + extra)%nat)
    | _ => (value w, length w)
    end.

  (** A distance's table has one entry for each symbol: an offset that wraps, a shift and a count. *)
  Definition distance_code (a : N) : N * nat * nat :=
    let w := codeword C a in
    match row_of A a with
    | Range extra base _ => ((value w + 2 ^ 32 - (base * pow2 (length w)) mod 2 ^ 32) mod 2 ^ 32, length w, (length w + extra)%nat)
    | _ => (0, O, O)
    end.

  Definition distance_bits (a d : N) : N * nat :=
    let '(offset, shift, count) := distance_code a in (((d * pow2 shift) mod 2 ^ 32 + offset) mod 2 ^ 32, count).

  Definition written (code : N * nat) : bits := digits (snd code) (fst code).

  (** Every range can be reached by its extra bits, as [Symbol::range] demands. *)
  Definition is_well_formed := forall a extra base max, row_of A a = Range extra base max -> max < base + pow2 extra.

  Lemma head_code_is_right is_literal v a : is_well_formed -> symbol_for is_literal v = Some a -> codeword C a <> [] ->
    spells (coded C A) (a, row_of A a, v) (written (head_code a v)).
  Proof.
    intros Well [_ H]%find_some O. unfold head_code, written. destruct (row_of A a) as [b| | |extra base max] eqn:R; try easy; cbn [fst snd].
    - apply andb_prop in H as [_ ->%N.eqb_eq]. rewrite digits_value. apply coded_plain; auto.
    - cbn in H. rewrite !andb_true_iff, !N.leb_le in H. pose proof (Well _ _ _ _ R).
      pose proof (value_digits extra (v - base) ltac:(lia)) as V. pose proof (digits_length extra (v - base)) as L.
      set (x := digits extra (v - base)) in *. clearbody x. subst extra.
      rewrite <- V, N.mul_comm, <- value_app, <- app_length, digits_value.
      replace v with (base + value x) by lia. apply coded_range; auto. lia.
  Qed.

  Lemma wrapping_sum x y v : y <= x -> v + (x - y) < 2 ^ 32 ->
    (x mod 2 ^ 32 + (v + 2 ^ 32 - y mod 2 ^ 32) mod 2 ^ 32) mod 2 ^ 32 = v + (x - y).
  Proof.
    intros. rewrite <- N.add_mod by easy. pose proof (N.div_mod y (2 ^ 32)). pose proof (N.mod_lt y (2 ^ 32)).
    symmetry. apply (N.mod_unique _ _ (y / 2 ^ 32 + 1)); [easy|]. change (2 ^ 32) with 4294967296 in *. lia.
  Qed.

  Lemma distance_bits_are_right d a : is_well_formed -> symbol_for false d = Some a -> codeword C a <> [] ->
    (snd (distance_bits a d) <= 32)%nat -> spells (coded C A) (a, row_of A a, d) (written (distance_bits a d)).
  Proof.
    intros Well S O Count. replace (distance_bits a d) with (head_code a d); [now apply (head_code_is_right false)|].
    apply find_some in S as [_ H]. unfold head_code, distance_bits, distance_code in *.
    destruct (row_of A a) as [| | |extra base max] eqn:R; try easy. cbn [holds_value negb andb snd] in H, Count.
    rewrite andb_true_iff, !N.leb_le in H. apply Well in R. pose proof (value_bound (codeword C a)). set (k := length (codeword C a)) in *.
    assert (pow2 k * pow2 extra <= 2 ^ 32).
    { change (2 ^ 32) with (pow2 32). replace 32%nat with (k + extra + (32 - (k + extra)))%nat by lia.
      rewrite !pow2_add. pose proof (pow2_pos (32 - (k + extra))). nia. }
    rewrite wrapping_sum; rewrite <- ?N.mul_sub_distr_r; [easy|nia|]. assert (d - base + 1 <= pow2 extra) by lia. nia.
  Qed.
End Codebook.
