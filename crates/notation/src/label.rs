//! The names by which a trial reports a rule's branches: its own, and the condition without spaces.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::{Expr, Ident, Lit, Pat};

use crate::syntax::Arm;

/// Longer conditions are cut.
const MAX_CHARS: usize = 48;

/// Those of one rule.
#[derive(Clone, Default)]
pub struct Labels(String);

fn words(tokens: impl ToTokens) -> String {
    let text = tokens.into_token_stream().to_string();
    let plain = text.chars().filter(|next| !next.is_whitespace()).take(MAX_CHARS);
    let is_separator = |before: Option<char>| before.is_some_and(char::is_alphabetic);
    plain.fold(String::new(), |mut words, next| {
        words.push(if next == '_' && is_separator(words.chars().last()) { '-' } else { next });
        words
    })
}

impl Labels {
    pub fn of(rule: &Ident) -> Self {
        Self(words(rule))
    }

    fn tested(&self, condition: &impl ToTokens, holds: bool) -> String {
        let (rule, condition) = (&self.0, words(condition));
        let (condition, holds) = match condition.strip_prefix('!') {
            Some(name) if !name.contains(['&', '|']) => (name, !holds),
            _ => (&*condition, holds),
        };
        format!("{rule}/{}{condition}", if holds { "" } else { "not:" })
    }

    /// For each arm of a choice, the call that tells the source of it.
    pub fn arms(&self, subject: &Expr, arms: &[Arm]) -> Vec<TokenStream> {
        let label = |arm: &Arm| {
            let name = match &arm.pattern {
                Pat::Lit(syn::PatLit { lit: Lit::Bool(holds), .. }) => {
                    self.tested(subject, holds.value)
                }
                Pat::Wild(_) if arm.guard.is_none() => {
                    format!("{}/{}=other", self.0, words(subject))
                }
                _ => format!("{}/{}={}", self.0, words(subject), words(arm.head())),
            };
            if arm.is_refusal() { format!("!{name}") } else { name }
        };
        let all = Vec::from_iter(arms.iter().map(label)).join("\t");
        // A choice that the compiler makes has no other arm to reach.
        let is_made_in_reading = !matches!(subject, Expr::Const(_));
        let call = |index| is_made_in_reading.then(|| quote!(__source.choose(#all, #index);));
        (0..arms.len()).map(|index| call(index).unwrap_or_default()).collect()
    }

    /// The calls for a check that has passed, and for one that has failed.
    pub fn check(&self, condition: &impl ToTokens) -> [TokenStream; 2] {
        let all = format!("\t!{}", self.tested(condition, false));
        [0_usize, 1].map(|index| quote!(__source.choose(#all, #index);))
    }
}
