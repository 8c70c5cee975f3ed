//! The identifiers and the scraps of code that both directions use.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Expr, Ident};

use crate::syntax::{Field, Statement};

/// Where the library keeps what the generated code calls.
pub fn support(span: Span) -> TokenStream {
    quote_spanned!(span=> ::relflate_spec::notation::support)
}

/// The same for what only a `yield fn` calls.
pub fn yield_support(span: Span) -> TokenStream {
    quote_spanned!(span=> ::relflate_spec::format::support)
}

/// Rules melt into their callers in a release build. In others that only multiplies the build's time.
pub fn inlined() -> TokenStream {
    quote!(#[cfg_attr(not(debug_assertions), inline(always))])
}

/// The variable that holds a field, or in the inverse, a reference to it.
pub fn held(name: &Ident) -> Ident {
    format_ident!("__held_{}", name)
}

/// The variable that holds the place of the size of this field.
pub fn slot(name: &Ident) -> Ident {
    format_ident!("__size_of_{}", name)
}

/// The variable that holds the field at this step, which states something of a later one.
pub fn statement(step: u64) -> Ident {
    format_ident!("__statement_{}", step)
}

/// Takes a field that yields out of the sight of later steps.
pub fn hide(name: &Ident) -> TokenStream {
    let support = yield_support(name.span());
    quote_spanned!(name.span()=> let #name = #support::YieldedFieldHasOnlyAMeaning;)
}

/// Makes `name` the value behind `reference` if that is `Copy`, and else the reference.
pub fn reveal(name: &Ident, reference: impl ToTokens) -> TokenStream {
    let support = support(name.span());
    quote_spanned!(name.span()=> let #name = #support::Peek(#reference).__peek();)
}

/// The rule that a field, a group or a function of this name stands for.
pub fn rule_named(name: &Ident) -> TokenStream {
    let text = name.to_string().trim_start_matches("r#").replace('_', "-");
    quote!(::relflate_spec::Rule::new(#text))
}

/// The rules that a violation is inside, outermost first.
#[derive(Clone, Default)]
pub struct Path(Vec<TokenStream>);

impl Path {
    pub fn inside(&self, name: Option<&Ident>) -> Self {
        Self(self.0.iter().cloned().chain(name.map(rule_named)).collect())
    }
}

impl ToTokens for Path {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let rules = &self.0;
        tokens.extend(quote!(const { &[#(#rules),*] }));
    }
}

impl Field {
    /// Its relation, behind the check that it is lawful where it stands.
    pub fn checked_relation(&self, may_be_open: bool) -> TokenStream {
        let (relation, span) = (&self.relation, self.relation.span());
        let check = Ident::new(if may_be_open { "closed" } else { "lawful" }, span);
        let kind = Ident::new(if self.meaning.is_some() { "meaningful" } else { "Plain" }, span);
        let support = support(span);
        quote_spanned!(span=> #support::#kind(#support::#check(#relation)))
    }
}

impl Field {
    /// Its producer, held to the earlier fields that state something of it. Those leave `open`.
    pub fn held_producer(&self, open: &mut Vec<(Ident, Ident)>) -> TokenStream {
        let (producer, span) = (&self.relation, self.relation.span());
        let support = yield_support(span);
        let own =
            Vec::from_iter(open.extract_if(.., |(later, _)| Some(&*later) == self.name.as_ref()));
        let checked = quote_spanned!(span=> #support::producer(#producer));
        own.iter()
            .rev()
            .fold(checked, |inner, (_, stated)| quote_spanned!(span=> #stated.of(#inner)))
    }
}

impl Statement {
    pub fn kind(&self, span: Span) -> TokenStream {
        let support = yield_support(span);
        match self {
            Self::Size => quote!(#support::SizeOf),
            Self::Length => quote!(#support::LengthOf),
            Self::Checksum(hasher) => quote!(#support::ChecksumOf(#hasher)),
        }
    }
}

/// An expression with a `?` in it, as a `Result`.
pub fn attempt(value: &Expr) -> TokenStream {
    let (support, inlined) = (support(value.span()), inlined());
    quote_spanned!(value.span()=> #support::attempt(#inlined || ::core::result::Result::Ok(#value)))
}

/// A reason or a violation, as a violation.
pub fn violation(fault: &Expr) -> TokenStream {
    quote_spanned!(fault.span()=> ::core::convert::Into::<::relflate_spec::Violation>::into(#fault))
}
