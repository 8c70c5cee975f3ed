//! The names by which a trial reports a rule's branches: its own, and the condition without spaces.

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::{Expr, Ident, Lit, Pat};

use crate::syntax::Arm;

/// Longer conditions are cut.
const MAX_CHARS: usize = 48;

/// Those of one rule.
#[derive(Clone, Default)]
pub struct Labels(String);

/// Without the paths before names, and without what a variant binds: `Start::Skip(kind)` is `Skip`.
fn condensed(tokens: TokenStream) -> String {
    let is_variant = |word: &str| word.starts_with(char::is_uppercase);
    let is_binding = |inner: &str| {
        !inner.is_empty()
            && inner.chars().all(|next| next.is_lowercase() || "_-,".contains(next))
            && !["true", "false"].contains(&inner)
    };
    let mut parts = Vec::<String>::new();
    for tree in tokens {
        let last = parts.last().map_or("", String::as_str);
        match tree {
            TokenTree::Group(group) if group.delimiter() == Delimiter::Parenthesis => {
                let inner = condensed(group.stream());
                parts.extend(
                    (!is_variant(last) || !is_binding(&inner)).then(|| format!("({inner})")),
                );
            }
            TokenTree::Punct(colon) if colon.as_char() == ':' && last == ":" => {
                parts.truncate(parts.len().saturating_sub(2));
            }
            TokenTree::Ident(word) if word == "if" => parts.push(",".to_owned()),
            other => parts.push(other.to_string()),
        }
    }
    parts.concat()
}

fn words(tokens: impl ToTokens) -> String {
    let text = condensed(tokens.into_token_stream());
    let plain = text.chars().filter(|next| !next.is_whitespace()).take(MAX_CHARS);
    let is_separator = |before: Option<char>| before.is_some_and(char::is_alphabetic);
    plain.fold(String::new(), |mut words, next| {
        words.push(if next == '_' && is_separator(words.chars().last()) { '-' } else { next });
        words
    })
}

/// The reason that `tokens` name, or else the first function that they call.
fn subject_of(tokens: TokenStream) -> Option<String> {
    fn flat(tokens: TokenStream) -> Vec<String> {
        let words = |tree| match tree {
            TokenTree::Group(group) => [vec!["(".to_owned()], flat(group.stream())].concat(),
            other => vec![other.to_string()],
        };
        tokens.into_iter().flat_map(words).collect()
    }
    let all = flat(tokens);
    let is_name = |word: &str| word.starts_with(char::is_alphabetic);
    let is_constant =
        |word: &&String| is_name(word) && word.len() > 2 && **word == word.to_uppercase();
    let reason = all.windows(4).find(|it| it[0] == "reason" && it[1] == ":").map(|it| &it[3]);
    let given = || {
        let starts = all.windows(3).filter(|it| it[0].starts_with("ok_or")).map(|it| &it[2]);
        all.first().into_iter().chain(starts).find(is_constant)
    };
    let called = || {
        let is_plain =
            |word: &str| ["let", "mut", "clone", "as_ref", "map", "Some"].contains(&word);
        let calls = all.windows(2).filter(|it| is_name(&it[0]) && it[1] == "(");
        calls.map(|it| &it[0]).find(|name| !is_plain(name))
    };
    let name = reason.or_else(given).or_else(called).or_else(|| all.iter().find(is_constant))?;
    Some(name.to_lowercase().replace('_', "-"))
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

    /// The calls for a check that has passed, and for one that has failed. It is named after the first
    /// reason or function in `fault`.
    pub fn check(&self, fault: &impl ToTokens) -> [TokenStream; 2] {
        let name = subject_of(fault.to_token_stream()).unwrap_or_else(|| words(fault));
        let all = format!("\t!{}/{name}", self.0);
        [0_usize, 1].map(|index| quote!(__source.choose(#all, #index);))
    }
}
