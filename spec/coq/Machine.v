(** A Deflate stream as rules for the driver, with the states of the engine's decoder. An item is a
    block's header, a stored byte or a token. Definitions only. *)

From Relflate Require Export Deflate Rules.

Inductive standing :=
| AtHeader
| InStored (due : N) (is_final : bool)
| InTokens (L D : coding) (is_final : bool)
| Over.

Definition is_over (s : standing) := match s with Over => true | _ => false end.
Definition after_block (is_final : bool) := if is_final then Over else AtHeader.
Definition in_stored (due : N) (is_final : bool) := if due =? 0 then after_block is_final else InStored due is_final.

Definition block_header : rel standing :=
  bfinal <- lsb 1 ;;
  btype <- guard (lsb 2) (fun btype => btype <? 3) "reserved-block-type" ;;
  if btype =? 0 then n <- stored_header ;; ret (in_stored n (bfinal =? 1))
  else '(L, D) <- (if btype =? 1 then fixed_codings else dynamic_header) ;; ret (InTokens L D (bfinal =? 1)).

Section Machine.
  Variables (profile : profile) (w : N).

  Definition deflate_codes (L D : coding) : block_codes :=
    {| litlen := L; distance := D; window := w; litlens := litlen_alphabet profile; distances := distance_alphabet |}.

  Definition deflate_item (s : standing) : rules standing :=
    match s with
    | AtHeader | Over => Field block_header
    | InStored due is_final => b <~ Field byte ;; Yield (Byte b) ;;; means (in_stored (N.pred due) is_final)
    | InTokens L D is_final =>
        h <~ Look ;;
        t <~ Field (token_within (deflate_codes L D) (len h)) ;;
        match t with Some t => Yield t ;;; means s | None => means (after_block is_final) end
    end.

  Definition deflate_from (s : standing) : rules standing := Loop deflate_item is_over s.

  Definition deflate_rules : rules unit := deflate_from AtHeader ;;; Field padding ;;; means tt.
End Machine.
