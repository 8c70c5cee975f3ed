//! What a rule is made of.

use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use syn::{Attribute, Expr, Ident, Pat, Signature, Type, Visibility};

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
    /// `decide decisions`
    Decisions,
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

impl Body {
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
