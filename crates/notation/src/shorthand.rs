//! Forms that stand for longer ones, and are written out before any code is made.

use syn::parse::{Parse, ParseStream};
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::{
    Error, Expr, ExprLit, Ident, Lit, LitInt, Pat, RangeLimits, Result, Token, parse_quote_spanned,
};

use crate::syntax::{Arm, Body, End, Field, Let, Origin, Step, variable};

pub fn expand(body: &mut Body) -> Result<()> {
    complete_matches(body, Vec::new())?;
    join_numbers(body).and_then(|inverses| match inverses.first() {
        Some((name, _)) => Err(Error::new(name.span(), "no earlier field has this name")),
        None => Ok(()),
    })
}

fn number(expr: &Expr) -> Option<u64> {
    let Expr::Lit(ExprLit { lit: Lit::Int(number), .. }) = expr else { return None };
    number.base10_parse().ok()
}

/// The width of a field that is written as `lsb(2)`, or the like.
fn width(field: &Field) -> Option<u64> {
    let Expr::Call(call) = &field.relation else { return None };
    let Expr::Path(function) = &*call.func else { return None };
    let name = function.path.segments.last()?.ident.to_string();
    let is_number = ["lsb", "msb", "bit_tree", "reverse_bit_tree", "direct_bits"].contains(&&*name);
    number(call.args.last()?).filter(|&width| is_number && width < 64)
}

/// The numbers that a pattern of literals matches, each run as its first and the one after its last.
fn runs(pattern: &Pat) -> Option<Vec<(u64, u64)>> {
    match pattern {
        Pat::Lit(literal) => {
            number(&Expr::Lit(literal.clone())).map(|it| vec![(it, it.saturating_add(1))])
        }
        Pat::Or(or) => Some(or.cases.iter().map(runs).collect::<Option<Vec<_>>>()?.concat()),
        Pat::Range(range) => {
            let is_closed = matches!(range.limits, RangeLimits::Closed(_));
            let end = range
                .end
                .as_deref()
                .map_or(Some(u64::MAX), number)?
                .saturating_add(is_closed.into());
            Some(vec![(range.start.as_deref().map_or(Some(0), number)?, end)])
        }
        _ => None,
    }
}

/// Rust knows only a field's type, so a `match` that covers its width gets an arm for the rest.
fn complete_matches(body: &mut Body, mut widths: Vec<(Ident, Option<u64>)>) -> Result<()> {
    for step in body.flat_steps() {
        match step {
            Step::Field(field) => {
                widths.extend(field.name.clone().map(|name| (name, width(field))))
            }
            Step::Let(binding) => {
                widths.extend(
                    crate::backward::bound_by(&binding.pattern)
                        .into_iter()
                        .map(|name| (name, None)),
                );
            }
            _ => {}
        }
    }
    let End::Match { subject, arms } = &mut body.end else { return Ok(()) };
    arms.iter_mut().try_for_each(|arm| complete_matches(&mut arm.body, widths.clone()))?;
    let width =
        widths.iter().rfind(|(name, _)| Some(name) == variable(subject)).and_then(|it| it.1);
    let covered = arms.iter().filter(|arm| arm.guard.is_none()).map(|arm| runs(&arm.pattern));
    let Some((width, covered)) = width.zip(covered.collect::<Option<Vec<_>>>()) else {
        return Ok(());
    };
    let mut covered = covered.concat();
    covered.sort_unstable();
    let missing = covered
        .iter()
        .fold(0, |next, &(start, end)| if start <= next { end.max(next) } else { next });
    let span = subject.span();
    if missing >> width == 0 {
        return Err(Error::new(
            span,
            format!("this field has {width} bits, and no arm takes {missing}"),
        ));
    }
    let end = End::Fail(parse_quote_spanned!(span=> ::relflate_spec::reason::OUT_OF_RANGE));
    arms.push(Arm {
        pattern: parse_quote_spanned!(span=> _),
        guard: None,
        body: Body { steps: Vec::new(), end },
    });
    Ok(())
}

/// `field: width`
struct Part(Ident, u32);

impl Parse for Part {
    fn parse(input: ParseStream) -> Result<Self> {
        let (name, _, width) =
            (input.parse()?, input.parse::<Token![:]>()?, input.parse::<LitInt>()?);
        Ok(Self(name, width.base10_parse()?))
    }
}

/// For each field that is a part of a number: how the writer gets it from that.
type Inverses = Vec<(Ident, Expr)>;

/// Writes out `let number = bits!(high: 4, low: 8);`.
fn join(binding: &mut Let) -> Result<Inverses> {
    let Expr::Macro(call) = &binding.value else { return Ok(Vec::new()) };
    if !call.mac.path.is_ident("bits") {
        return Ok(Vec::new());
    }
    let (span, parts) =
        (call.span(), call.mac.parse_body_with(Punctuated::<Part, Token![,]>::parse_terminated)?);
    let (Pat::Ident(whole), Some(kind)) = (&binding.pattern, &binding.annotation) else {
        return Err(Error::new(span, "write `let name: Type = bits!(high: width, low: width);`"));
    };
    if parts.iter().map(|part| u64::from(part.1)).sum::<u64>() > 64
        || parts.iter().any(|part| part.1 == 0)
    {
        return Err(Error::new(span, "each part has a bit at least, and all have at most 64"));
    }
    let (whole, support) = (&whole.ident, crate::names::support(span));
    let (mut shift, mut inverses, mut placed) = (0, Vec::new(), Vec::<Expr>::new());
    for Part(name, width) in parts.into_iter().rev() {
        inverses.push((
            name.clone(),
            parse_quote_spanned!(span=> #support::bits_of(#whole, #shift, #width)),
        ));
        placed.push(
            parse_quote_spanned!(span=> (::core::convert::From::from(#name), #shift, #width)),
        );
        shift += width;
    }
    binding.value = parse_quote_spanned!(span=> #support::joined::<#kind>(&[#(#placed),*])?);
    binding.can_fail = true;
    Ok(inverses)
}

/// Returns the inverses of fields that come before this body.
fn join_numbers(body: &mut Body) -> Result<Inverses> {
    fn in_steps(steps: &mut [Step], inverses: &mut Inverses) -> Result<()> {
        steps.iter_mut().rev().try_for_each(|step| match step {
            Step::Let(binding) => join(binding).map(|more| inverses.extend(more)),
            Step::Group(_, steps) => in_steps(steps, inverses),
            Step::Field(field) => {
                let own = inverses.extract_if(.., |(name, _)| Some(&*name) == field.name.as_ref());
                if let (Some((_, inverse)), Origin::Implied) = (own.last(), &field.origin) {
                    field.origin = Origin::Derived(inverse);
                }
                Ok(())
            }
            _ => Ok(()),
        })
    }
    let mut inverses = Vec::new();
    if let End::Match { arms, .. } = &mut body.end {
        arms.iter_mut()
            .try_for_each(|arm| join_numbers(&mut arm.body).map(|more| inverses.extend(more)))?;
    }
    in_steps(&mut body.steps, &mut inverses).map(|()| inverses)
}
