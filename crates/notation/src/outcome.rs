//! A rule's result, which is an expression one way and a pattern the other.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Error, Expr, Ident, Result};

use crate::syntax::variable;

/// The result with each variable replaced by what `rename` makes of it.
pub fn spell(
    value: &Expr,
    rename: &mut impl FnMut(&Ident) -> Result<Ident>,
) -> Result<TokenStream> {
    let span = value.span();
    let mut all = |parts: &mut dyn Iterator<Item = &Expr>| {
        parts.map(|part| spell(part, rename)).collect::<Result<Vec<_>>>()
    };
    Ok(match value {
        Expr::Struct(record) if record.rest.is_none() => {
            let (path, members) = (&record.path, record.fields.iter().map(|field| &field.member));
            let parts = all(&mut record.fields.iter().map(|field| &field.expr))?;
            quote_spanned!(span=> #path { #(#members: #parts),* })
        }
        Expr::Call(call) if is_constructor(&call.func) => {
            let (path, parts) = (&call.func, all(&mut call.args.iter())?);
            quote_spanned!(span=> #path(#(#parts),*))
        }
        Expr::Tuple(tuple) => {
            let parts = all(&mut tuple.elems.iter())?;
            quote_spanned!(span=> (#(#parts,)*))
        }
        Expr::Array(array) => {
            let parts = all(&mut array.elems.iter())?;
            quote_spanned!(span=> [#(#parts),*])
        }
        Expr::Path(_) | Expr::Lit(_) => match variable(value) {
            Some(name) => rename(name)?.into_token_stream(),
            None => quote!(#value),
        },
        _ => {
            let message = "a result has to be taken apart again, so it is built of structs, variants, \
                tuples, arrays, constants and names; compute this in a `let`";
            return Err(Error::new_spanned(value, message));
        }
    })
}

fn is_constructor(function: &Expr) -> bool {
    let Expr::Path(path) = function else { return false };
    path.path.segments.last().is_some_and(|last| !crate::syntax::is_variable(&last.ident))
}
