//! What a rule is made of.

use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use syn::parse::{Parse, ParseStream};
use syn::spanned::Spanned;
use syn::{
    Attribute, Error, Expr, Ident, Pat, Result, Signature, Token, Type, Visibility, braced, token,
};

syn::custom_keyword!(means);
syn::custom_keyword!(require);
syn::custom_keyword!(fail);
syn::custom_keyword!(peek);

pub struct Rule {
    pub attributes: Vec<Attribute>,
    pub visibility: Visibility,
    /// Whether it is a `yield fn`, which makes output.
    pub yields: bool,
    pub signature: Signature,
    pub meaning: Option<Type>,
    pub body: Body,
}

pub struct Body {
    pub steps: Vec<Step>,
    pub end: End,
}

pub enum Step {
    Field(Box<Field>),
    /// Steps that share a place, and maybe a name.
    Group(Option<Ident>, Vec<Step>),
    Let(Box<Let>),
    Require {
        condition: Box<Expr>,
        fault: Box<Expr>,
    },
    /// A piece of output.
    Yield(Box<Expr>),
}

/// What stands to the right of a field's name.
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Relation,
    /// `yield producer`
    Producer,
    /// `peek condition`
    Peek,
}

pub struct Field {
    /// `None` for `_`.
    pub name: Option<Ident>,
    /// Whether the name is a rule too: `name:`, and not `name <-`.
    pub is_rule: bool,
    pub meaning: Option<Pat>,
    pub kind: Kind,
    pub relation: Expr,
    pub origin: Origin,
}

/// Where the inverse gets a field that the result does not hold.
pub enum Origin {
    /// From the arm that it chooses, or else it is `()`.
    Implied,
    Derived(Expr),
    /// From a later field, once that is written.
    Stated(Ident, Statement),
}

/// What a field says of a later one.
pub enum Statement {
    Size,
    Length,
    /// With the hasher.
    Checksum(Box<Expr>),
}

pub struct Let {
    pub pattern: Pat,
    pub annotation: Option<Type>,
    pub value: Expr,
    pub can_fail: bool,
}

pub enum End {
    Result { value: Expr, meaning: Option<Expr> },
    Fail(Expr),
    Match { subject: Expr, arms: Vec<Arm> },
}

pub struct Arm {
    pub pattern: Pat,
    pub guard: Option<Expr>,
    pub body: Body,
}

impl Parse for Rule {
    fn parse(input: ParseStream) -> Result<Self> {
        let (attributes, visibility) = (input.call(Attribute::parse_outer)?, input.parse()?);
        let (yields, signature) =
            (input.parse::<Option<Token![yield]>>()?.is_some(), input.parse()?);
        let meaning = input.parse::<Option<means>>()?.map(|_| input.parse()).transpose()?;
        let mut body = Body::braced(input)?;
        body.find_statements(yields)?;
        Ok(Self { attributes, visibility, yields, signature, meaning, body })
    }
}

impl Body {
    fn braced(input: ParseStream) -> Result<Self> {
        let inner;
        let braces = braced!(inner in input);
        let mut steps = Vec::new();
        loop {
            if inner.is_empty() {
                let message = "a rule ends with `=> value`, `match`, `if` or `fail`";
                return Err(Error::new(braces.span.close(), message));
            }
            if let Some(end) = End::parse_if_there(&inner)? {
                inner.parse::<Option<Token![;]>>()?;
                return match inner.is_empty() {
                    true => Ok(Self { steps, end }),
                    false => Err(inner.error(
                        "nothing follows a result or a choice; make the choice a rule of its own",
                    )),
                };
            }
            steps.push(inner.parse()?);
        }
    }

    /// The steps in order, with those of groups.
    pub fn flat_steps(&self) -> Vec<&Step> {
        fn flat(steps: &[Step]) -> Vec<&Step> {
            steps
                .iter()
                .flat_map(
                    |step| if let Step::Group(_, inner) = step { flat(inner) } else { vec![step] },
                )
                .collect()
        }
        flat(&self.steps)
    }

    pub fn fields(&self) -> impl Iterator<Item = &Field> {
        self.flat_steps()
            .into_iter()
            .filter_map(|step| if let Step::Field(field) = step { Some(&**field) } else { None })
    }

    pub fn arms(&self) -> &[Arm] {
        if let End::Match { arms, .. } = &self.end { arms } else { &[] }
    }

    /// Whether this body, or one inside it, passes the test.
    pub fn any(&self, test: &impl Fn(&Self) -> bool) -> bool {
        test(self) || self.arms().iter().any(|arm| arm.body.any(test))
    }

    /// Whether no field comes after this one, in any arm.
    pub fn ends_with(&self, field: &Field) -> bool {
        self.fields().last().is_some_and(|last| std::ptr::eq(last, field))
            && !self.arms().iter().any(|arm| arm.body.any(&|body| body.fields().next().is_some()))
    }
}

impl End {
    fn parse_if_there(input: ParseStream) -> Result<Option<Self>> {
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
                arms.push(inner.parse()?);
            }
            Self::Match { subject, arms }
        } else if input.peek(Token![if]) {
            Self::conditional(input)?
        } else {
            return Ok(None);
        }))
    }

    fn result(input: ParseStream) -> Result<Self> {
        let value = input.parse()?;
        let meaning = input.parse::<Option<means>>()?.map(|_| input.parse()).transpose()?;
        Ok(Self::Result { value, meaning })
    }

    fn conditional(input: ParseStream) -> Result<Self> {
        let span = input.parse::<Token![if]>()?.span;
        let (subject, yes) = (input.call(Expr::parse_without_eager_brace)?, Body::braced(input)?);
        let otherwise = input.parse::<Token![else]>().map_err(|_| {
            Error::new(
                span,
                "this `if` needs an `else`; an optional field is `when(condition, relation)`",
            )
        })?;
        let no = match input.peek(Token![if]) {
            true => Body { steps: Vec::new(), end: Self::conditional(input)? },
            false => Body::braced(input)?,
        };
        let arm = |pattern, body| Arm { pattern, guard: None, body };
        let arms = vec![
            arm(syn::parse_quote_spanned!(span=> true), yes),
            arm(syn::parse_quote_spanned!(otherwise.span=> false), no),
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

impl Parse for Arm {
    fn parse(input: ParseStream) -> Result<Self> {
        let pattern = input.call(Pat::parse_multi_with_leading_vert)?;
        let guard = input.parse::<Option<Token![if]>>()?.map(|_| input.parse()).transpose()?;
        input.parse::<Token![=>]>()?;
        let body = match input.peek(token::Brace) {
            true => Body::braced(input)?,
            false => Body {
                steps: Vec::new(),
                end: End::parse_if_there(input)?.map_or_else(|| End::result(input), Ok)?,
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

/// The word `output` in these tokens, unless it only names a method or a member.
pub fn output_in(tokens: impl ToTokens) -> Option<Ident> {
    let mut dots = 0;
    tokens.into_token_stream().into_iter().find_map(|token| {
        let is_dot = matches!(&token, TokenTree::Punct(punct) if punct.as_char() == '.');
        let is_member = dots == 1;
        dots = if is_dot { dots + 1 } else { 0 };
        match token {
            TokenTree::Ident(name) if name == "output" && !is_member => Some(name),
            TokenTree::Group(group) => output_in(group.stream()),
            _ => None,
        }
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
        // Before any other token, `peek` is a function or a variable of the user's.
        let kind = if input.parse::<Option<Token![yield]>>()?.is_some() {
            Kind::Producer
        } else if input.peek(peek) && input.peek2(Ident) {
            input.parse::<peek>().map(|_| Kind::Peek)?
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

/// The name that an expression consists of, unless that is a constant's or a variant's.
pub fn variable(expr: &Expr) -> Option<&Ident> {
    let Expr::Path(path) = expr else { return None };
    path.path.get_ident().filter(|name| is_variable(name))
}

pub fn is_variable(name: &Ident) -> bool {
    !name.to_string().starts_with(char::is_uppercase)
}

impl Arm {
    /// The one value that its pattern matches, if there is only one.
    pub fn constant(&self) -> Option<TokenStream> {
        match Self::constants(&self.pattern).as_slice() {
            [only] if !matches!(self.pattern, Pat::Range(_)) => Some(only.clone()),
            _ => None,
        }
    }

    /// The values that a pattern names.
    pub fn constants(pattern: &Pat) -> Vec<TokenStream> {
        match pattern {
            Pat::Lit(_) | Pat::Path(_) => vec![pattern.to_token_stream()],
            Pat::Ident(name) if !is_variable(&name.ident) => vec![name.ident.to_token_stream()],
            Pat::Or(or) => or.cases.iter().flat_map(Self::constants).collect(),
            Pat::Range(range) => {
                range.start.iter().chain(&range.end).map(ToTokens::to_token_stream).collect()
            }
            _ => Vec::new(),
        }
    }

    pub fn head(&self) -> TokenStream {
        let (pattern, guard) = (&self.pattern, self.guard.iter());
        quote::quote!(#pattern #(if #guard)*)
    }

    pub fn is_refusal(&self) -> bool {
        matches!(self.body.end, End::Fail(_))
    }
}
