//! From tokens to a rule.

use std::cell::Cell;
use std::rc::Rc;

use proc_macro2::{Span, TokenStream, TokenTree};
use quote::ToTokens;
use syn::parse::{Parse, ParseStream, Parser};
use syn::spanned::Spanned;
use syn::{Attribute, Error, Expr, Ident, Pat, Result, Token, braced, token};

use crate::syntax::{Arm, Body, End, Field, Kind, Let, Origin, Rule, Statement, Step, variable};

syn::custom_keyword!(means);
syn::custom_keyword!(require);
syn::custom_keyword!(fail);
syn::custom_keyword!(peek);
syn::custom_keyword!(decide);

impl Parse for Rule {
    fn parse(input: ParseStream) -> Result<Self> {
        let (attributes, visibility) = (input.call(Attribute::parse_outer)?, input.parse()?);
        let (yields, signature) =
            (input.parse::<Option<Token![yield]>>()?.is_some(), input.parse()?);
        let meaning = input.parse::<Option<means>>()?.map(|_| input.parse()).transpose()?;
        let mut body = Body::braced(input, &Sequel::default())?;
        body.find_statements(yields)?;
        Ok(Self { attributes, visibility, yields, signature, meaning, body })
    }
}

/// A rule has at most so many ways through its choices, for each is compiled.
const MAX_ROUTES: u32 = 256;

/// What follows a choice. An arm with no end of its own goes on with a copy of it.
#[derive(Default)]
struct Sequel<'a> {
    tokens: TokenStream,
    /// What follows the choice around that one.
    outer: Option<&'a Sequel<'a>>,
    is_used: Cell<bool>,
    copies: Rc<Cell<u32>>,
}

impl Sequel<'_> {
    fn body(&self, close: Span) -> Result<Body> {
        let Some(outer) = self.outer else {
            return Err(Error::new(close, "a rule ends with `=> value`, `match`, `if` or `fail`"));
        };
        self.is_used.set(true);
        self.copies.set(self.copies.get() + 1);
        if self.copies.get() > MAX_ROUTES {
            return Err(Error::new(
                close,
                "too many choices in a row; make some a rule of their own",
            ));
        }
        (|input: ParseStream| Body::rest(input, close, outer)).parse2(self.tokens.clone())
    }

    fn is_empty(&self) -> bool {
        self.tokens.is_empty() && self.outer.is_none_or(Sequel::is_empty)
    }
}

/// The tokens after the `match` or the `if` that comes next.
fn after_choice(input: ParseStream) -> Result<TokenStream> {
    let input = input.fork();
    while input.parse::<Option<Token![match]>>()?.is_some()
        || input.parse::<Option<Token![if]>>()?.is_some()
    {
        input.call(Expr::parse_without_eager_brace)?;
        input.parse::<TokenTree>()?;
        if input.parse::<Option<Token![else]>>()?.is_none() {
            break;
        }
        if input.peek(token::Brace) {
            input.parse::<TokenTree>()?;
            break;
        }
    }
    input.parse::<Option<Token![;]>>()?;
    input.parse()
}

impl Body {
    fn braced(input: ParseStream, sequel: &Sequel) -> Result<Self> {
        let inner;
        let braces = braced!(inner in input);
        Self::rest(&inner, braces.span.close(), sequel)
    }

    fn rest(input: ParseStream, close: Span, sequel: &Sequel) -> Result<Self> {
        let mut steps = Vec::new();
        loop {
            if input.is_empty() {
                let rest = sequel.body(close)?;
                steps.extend(rest.steps);
                return Ok(Self { steps, end: rest.end });
            }
            let is_choice = input.peek(Token![match]) || input.peek(Token![if]);
            let tokens = if is_choice { after_choice(input)? } else { TokenStream::new() };
            let own = Sequel {
                tokens,
                outer: Some(sequel),
                is_used: false.into(),
                copies: sequel.copies.clone(),
            };
            if let Some(end) = End::parse_if_there(input, &own)? {
                input.parse::<Option<Token![;]>>()?;
                return match input.is_empty() || own.is_used.get() {
                    true => input.parse::<TokenStream>().map(|_| Self { steps, end }),
                    false => {
                        Err(input
                            .error("nothing follows a result or a choice whose arms all have one"))
                    }
                };
            }
            steps.push(input.parse()?);
        }
    }
}

impl End {
    fn parse_if_there(input: ParseStream, sequel: &Sequel) -> Result<Option<Self>> {
        Ok(Some(if input.parse::<Option<Token![=>]>>()?.is_some() {
            Self::result(input)?
        } else if is_keyword(input, fail) {
            input.parse::<fail>()?;
            Self::Fail(input.parse()?)
        } else if input.parse::<Option<Token![match]>>()?.is_some() {
            let (subject, inner) = (input.call(Expr::parse_without_eager_brace)?, {
                let inner;
                braced!(inner in input);
                inner
            });
            let mut arms = Vec::new();
            while !inner.is_empty() {
                arms.push(Arm::parse(&inner, sequel)?);
            }
            Self::Match { subject, arms }
        } else if input.peek(Token![if]) {
            Self::conditional(input, sequel)?
        } else {
            return Ok(None);
        }))
    }

    fn result(input: ParseStream) -> Result<Self> {
        let value = input.parse()?;
        let meaning = input.parse::<Option<means>>()?.map(|_| input.parse()).transpose()?;
        Ok(Self::Result { value, meaning })
    }

    fn conditional(input: ParseStream, sequel: &Sequel) -> Result<Self> {
        let span = input.parse::<Token![if]>()?.span;
        let (subject, yes) =
            (input.call(Expr::parse_without_eager_brace)?, Body::braced(input, sequel)?);
        let otherwise = input.parse::<Option<Token![else]>>()?;
        let no = match otherwise {
            None if sequel.is_empty() => {
                return Err(Error::new(span, "this `if` needs an `else`, or steps after it"));
            }
            None => sequel.body(span)?,
            Some(_) if input.peek(Token![if]) => {
                Body { steps: Vec::new(), end: Self::conditional(input, sequel)? }
            }
            Some(_) => Body::braced(input, sequel)?,
        };
        // A branch is known by its place, so the two need different ones.
        let otherwise = otherwise.map_or(subject.span(), |word| word.span);
        // `if !field` tells the writer that field's value, as `if field` does.
        let (subject, holds) = match subject {
            Expr::Unary(not)
                if matches!(not.op, syn::UnOp::Not(_)) && variable(&not.expr).is_some() =>
            {
                (*not.expr, false)
            }
            subject => (subject, true),
        };
        let (holds, fails) = (syn::LitBool::new(holds, span), syn::LitBool::new(!holds, otherwise));
        let arm = |pattern, body| Arm { pattern, guard: None, body };
        let arms = vec![
            arm(syn::parse_quote_spanned!(span=> #holds), yes),
            arm(syn::parse_quote_spanned!(otherwise=> #fails), no),
        ];
        Ok(Self::Match { subject, arms })
    }
}

/// A field may have the name of one of our words.
fn is_keyword(input: ParseStream, word: impl syn::parse::Peek) -> bool {
    input.peek(word)
        && !input.peek2(Token![:])
        && !input.peek2(Token![<-])
        && !input.peek2(Token![,])
}

impl Arm {
    fn parse(input: ParseStream, sequel: &Sequel) -> Result<Self> {
        let pattern = input.call(Pat::parse_multi_with_leading_vert)?;
        let guard = input.parse::<Option<Token![if]>>()?.map(|_| input.parse()).transpose()?;
        input.parse::<Token![=>]>()?;
        let body = match input.peek(token::Brace) {
            true => Body::braced(input, sequel)?,
            false => Body {
                steps: Vec::new(),
                end: End::parse_if_there(input, sequel)?.map_or_else(|| End::result(input), Ok)?,
            },
        };
        input.parse::<Option<Token![,]>>()?;
        Ok(Self { pattern, guard, body })
    }
}

impl Parse for Step {
    fn parse(input: ParseStream) -> Result<Self> {
        let is_named_group =
            input.peek(Ident) && input.peek2(Token![:]) && input.peek3(token::Brace);
        if is_named_group || input.peek(token::Brace) {
            let name = input.parse::<Option<Ident>>()?;
            input.parse::<Option<Token![:]>>()?;
            let inner;
            braced!(inner in input);
            let mut steps = Vec::new();
            while !inner.is_empty() {
                steps.push(inner.parse()?);
            }
            return Ok(Self::Group(name, steps));
        }
        let step = if input.parse::<Option<Token![let]>>()?.is_some() {
            Self::Let(input.parse()?)
        } else if is_keyword(input, require) {
            input.parse::<require>()?;
            let condition = input.parse()?;
            input.parse::<Token![else]>()?;
            Self::Require { condition, fault: input.parse()? }
        } else if input.parse::<Option<Token![yield]>>()?.is_some() {
            Self::Yield(input.parse()?)
        } else {
            Self::Field(input.parse()?)
        };
        input.parse::<Token![;]>().map(|_| step)
    }
}

fn has_try(tokens: TokenStream) -> bool {
    tokens.into_iter().any(|token| match token {
        TokenTree::Punct(punct) => punct.as_char() == '?',
        TokenTree::Group(group) => has_try(group.stream()),
        _ => false,
    })
}

impl Parse for Let {
    fn parse(input: ParseStream) -> Result<Self> {
        let pattern = input.call(Pat::parse_single)?;
        let annotation = input.parse::<Option<Token![:]>>()?.map(|_| input.parse()).transpose()?;
        input.parse::<Token![=]>()?;
        let value: Expr = input.parse()?;
        Ok(Self { pattern, annotation, can_fail: has_try(value.to_token_stream()), value })
    }
}

impl Parse for Field {
    fn parse(input: ParseStream) -> Result<Self> {
        let expected = |_| {
            input.error("expected `name: relation;`, `name <- relation;`, `let`, `require`, `match`, `if` or `=> value`")
        };
        let name = match input.parse::<Option<Token![_]>>()? {
            Some(_) => None,
            None => Some(input.parse().map_err(expected)?),
        };
        let meaning = input
            .parse::<Option<Token![,]>>()?
            .map(|_| input.call(Pat::parse_single))
            .transpose()?;
        let is_rule = input.parse::<Option<Token![<-]>>()?.is_none();
        if is_rule {
            input.parse::<Token![:]>().map_err(expected)?;
        }
        // Before any other token, `peek` or `decide` is a function or a variable of the user's.
        let kind = if input.parse::<Option<Token![yield]>>()?.is_some() {
            Kind::Producer
        } else if input.peek(peek) && input.peek2(Ident) {
            input.parse::<peek>().map(|_| Kind::Peek)?
        } else if input.peek(decide) && input.peek2(Ident) {
            input.parse::<decide>().map(|_| Kind::Decisions)?
        } else {
            Kind::Relation
        };
        let (relation, origin) = match input.parse()? {
            Expr::Assign(assign) => (*assign.left, Origin::Derived(*assign.right)),
            relation => (relation, Origin::Implied),
        };
        Ok(Self { name, is_rule, meaning, kind, relation, origin })
    }
}

impl Body {
    /// Tells the fields that state something of a later one from those that are just derived. Only
    /// `size_of` is a word of a rule that does not yield.
    fn find_statements(&mut self, yields: bool) -> Result<()> {
        fn in_steps(steps: &mut [Step], yields: bool) -> Result<()> {
            steps.iter_mut().try_for_each(|step| match step {
                Step::Field(field) => field.origin.find_statement(yields),
                Step::Group(_, steps) => in_steps(steps, yields),
                _ => Ok(()),
            })
        }
        in_steps(&mut self.steps, yields)?;
        let End::Match { arms, .. } = &mut self.end else { return Ok(()) };
        arms.iter_mut().try_for_each(|arm| arm.body.find_statements(yields))
    }
}

impl Origin {
    fn find_statement(&mut self, yields: bool) -> Result<()> {
        let Self::Derived(Expr::Call(call)) = &*self else { return Ok(()) };
        let word = variable(&call.func).map(Ident::to_string).unwrap_or_default();
        let (later, rest) =
            (call.args.first().and_then(variable), Vec::from_iter(call.args.iter().skip(1)));
        let statement = match (word.as_str(), &rest[..]) {
            ("size_of", []) => Some(Statement::Size),
            ("size_of", _) => None,
            _ if !yields => return Ok(()),
            ("length_of", []) => Some(Statement::Length),
            ("checksum_of", [hasher]) => Some(Statement::Checksum(Box::new((*hasher).clone()))),
            ("length_of" | "checksum_of", _) => None,
            _ => return Ok(()),
        };
        let more = if word == "checksum_of" { ", and a hasher" } else { "" };
        let error =
            Error::new(call.span(), format!("`{word}` takes the name of one later field{more}"));
        let (later, statement) = later.cloned().zip(statement).ok_or(error)?;
        *self = Self::Stated(later, statement);
        Ok(())
    }
}
