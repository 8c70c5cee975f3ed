//! The macro `relation!`. Use it through `relflate_spec::notation`, which documents it.
//!
//! | Module | Its job |
//! |---|---|
//! | `syntax` | What a rule is made of, and how it is parsed |
//! | `forward` | The steps in order, which read, pull and draw |
//! | `backward` | The inverse, which writes |
//! | `item` | The function around them |

mod backward;
mod forward;
mod item;
mod label;
mod names;
mod outcome;
mod parse;
mod shorthand;
mod syntax;

use proc_macro::TokenStream;
use syn::parse::{ParseStream, Parser};

/// Defines rules. See `relflate_spec::notation`.
#[proc_macro]
pub fn relation(input: TokenStream) -> TokenStream {
    let rules = |input: ParseStream| {
        let mut output = proc_macro2::TokenStream::new();
        while !input.is_empty() {
            output.extend(item::expand(input.parse()?));
        }
        Ok(output)
    };
    rules.parse(input).unwrap_or_else(syn::Error::into_compile_error).into()
}
