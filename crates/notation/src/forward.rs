//! The steps in order, on any `Source`: a cursor, input that grows, or chance.

use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Error, Ident, Result};

use crate::label::Labels;
use crate::names::{
    Path, attempt, held, hide, inlined, reveal, rule_named, slot, statement, support, violation,
};
use crate::outcome::spell;
use crate::syntax::{Arm, Body, End, Field, Kind, Origin, Step, output_in, variable};

/// What is known at one point of a rule.
#[derive(Clone, Default)]
pub struct Forward {
    labels: Labels,
    is_open: bool,
    yields: bool,
    /// The names that are fields, and not hidden by a `let`.
    fields: Vec<Ident>,
    /// The later fields whose sizes have been read.
    sized: Vec<Ident>,
    /// In a `yield fn`: the later fields of which something has been stated, each with that statement.
    stated: Vec<(Ident, Ident)>,
    around: Path,
    /// The path of the latest field or group, where a refusal lies.
    latest: Path,
}

impl Forward {
    pub fn new(rule: &Ident, is_open: bool, yields: bool) -> Self {
        Self { labels: Labels::of(rule), is_open, yields, ..Self::default() }
    }

    pub fn body(mut self, body: &Body, count: &mut u64) -> Result<TokenStream> {
        let steps = self.steps(&body.steps, body, count)?;
        let end = match &body.end {
            End::Fail(fault) => self.refuse(violation(fault)),
            End::Result { value, meaning } => {
                if let Some(missing) =
                    self.sized.first().or(self.stated.first().map(|(later, _)| later))
                {
                    return Err(Error::new(missing.span(), "no later field has this name"));
                }
                let value = spell(value, &mut |name| {
                    Ok(if self.fields.contains(name) { held(name) } else { name.clone() })
                })?;
                let meaning = meaning.as_ref().map_or(quote!(()), |meaning| quote!(#meaning));
                quote!(let __meaning = #meaning; return ::core::result::Result::Ok((#value, __meaning));)
            }
            End::Match { subject, arms } => {
                let arms = arms
                    .iter()
                    .zip(self.labels.arms(subject, arms))
                    .map(|(arm, chosen)| self.arm(arm, &chosen, count))
                    .collect::<Result<Vec<_>>>()?;
                let (offers, arms): (Vec<_>, Vec<_>) = arms.into_iter().unzip();
                // A choice that the compiler makes has no other arm to reach.
                let offers = offers.iter().filter(|_| !matches!(subject, syn::Expr::Const(_)));
                quote_spanned!(subject.span()=> #(#offers)* match #subject { #(#arms)* })
            }
        };
        Ok(quote!(#steps #end))
    }

    /// Tells the source that there is such an arm, and then the arm itself.
    fn arm(
        &self,
        arm: &Arm,
        chosen: &TokenStream,
        count: &mut u64,
    ) -> Result<(TokenStream, TokenStream)> {
        let (head, body) = (arm.head(), self.clone().body(&arm.body, count)?);
        let site = site(arm.pattern.span());
        Ok(match arm.is_refusal() {
            true => (quote!(), quote!(#head => { #chosen #body })),
            false => (
                quote!(__source.offer(#site);),
                quote!(#head => { __source.pass(#site); #chosen #body }),
            ),
        })
    }

    fn refuse(&self, violation: TokenStream) -> TokenStream {
        let (path, inlined) = (&self.latest, inlined());
        quote!(return ::core::result::Result::Err(__Source::refusal(#inlined || #violation, __latest, #path));)
    }

    /// `value`, worked out once from the output so far if it mentions that.
    fn looking(&self, value: TokenStream) -> Option<TokenStream> {
        let (output, inlined) = (output_in(&value).filter(|_| self.yields)?, inlined());
        Some(quote!(__source.look(#inlined |#output| #value)?))
    }

    fn need_to_yield(&self, span: Span) -> Result<()> {
        let message = "only a rule that is declared `yield fn` makes output or looks ahead";
        if self.yields { Ok(()) } else { Err(Error::new(span, message)) }
    }

    fn steps(&mut self, steps: &[Step], body: &Body, count: &mut u64) -> Result<TokenStream> {
        steps.iter().map(|step| self.step(step, body, count)).collect()
    }

    fn step(&mut self, step: &Step, body: &Body, count: &mut u64) -> Result<TokenStream> {
        *count += 1;
        let start = format_ident!("__start_{count}");
        Ok(match step {
            Step::Field(field) => {
                let name = field.name.as_ref().filter(|_| field.is_rule);
                self.latest = self.around.inside(name);
                placed(&start, name, self.field(field, body, *count)?)
            }
            Step::Group(name, steps) => {
                let outer = self.around.clone();
                self.around = outer.inside(name.as_ref());
                let steps = self.steps(steps, body, count)?;
                self.latest = std::mem::replace(&mut self.around, outer);
                placed(&start, name.as_ref(), steps)
            }
            Step::Require { condition, fault } => {
                let [passed, failed] = self.labels.check(fault);
                let (site, fault) = (site(condition.span()), violation(fault));
                let check = match self.looking(quote!((!(#condition)).then(|| #fault))) {
                    Some(found) => {
                        let refuse = self.refuse(quote!(__fault));
                        quote!(if let ::core::option::Option::Some(__fault) = #found { #failed #refuse })
                    }
                    None => {
                        let refuse = self.refuse(fault);
                        quote_spanned!(condition.span()=> if !(#condition) { #failed #refuse })
                    }
                };
                quote_spanned!(condition.span()=> __source.test(#site); #check __source.pass(#site); #passed)
            }
            Step::Yield(piece) => {
                self.need_to_yield(piece.span())?;
                let (path, inlined) = (&self.latest, inlined());
                quote_spanned!(piece.span()=> __source.put(#inlined || ::core::result::Result::Ok(#piece), __latest, #path)?;)
            }
            Step::Let(binding) => {
                let (pattern, annotation, value) =
                    (&binding.pattern, binding.annotation.iter(), &binding.value);
                let names = crate::backward::bound_by(pattern);
                self.fields.retain(|name| !names.contains(name));
                let (site, [passed, failed]) = (site(value.span()), self.labels.check(value));
                let value = if binding.can_fail { attempt(value) } else { quote!(#value) };
                let value = self.looking(value.clone()).unwrap_or(value);
                if !binding.can_fail {
                    return Ok(quote!(let #pattern #(: #annotation)* = #value;));
                }
                let refuse = self.refuse(quote!(__fault));
                quote! {
                    __source.test(#site);
                    let #pattern #(: #annotation)* = match #value {
                        ::core::result::Result::Ok(__value) => __value,
                        ::core::result::Result::Err(__fault) => { #failed #refuse }
                    };
                    __source.pass(#site);
                    #passed
                }
            }
        })
    }

    fn field(&mut self, field: &Field, body: &Body, index: u64) -> Result<TokenStream> {
        let (span, path) = (field.relation.span(), &self.latest);
        let or_return = quote!(.map_err(|__error| __Source::inside(__error, #path))?);
        if let Origin::Stated(content, what) = &field.origin {
            let (slot, relation, support) = (slot(content), &field.relation, support(span));
            if self.yields {
                let (stated, kind) = (statement(index), what.kind(span));
                self.stated.push((content.clone(), stated.clone()));
                return Ok(
                    quote_spanned!(span=> let #stated = __source.stated(#support::lawful(#relation), #kind) #or_return;),
                );
            }
            self.sized.push(content.clone());
            return Ok(
                quote_spanned!(span=> let mut #slot = __source.size(#support::lawful(#relation)) #or_return;),
            );
        }
        let sized = field.name.as_ref().filter(|name| self.sized.contains(name));
        let relation =
            field.checked_relation(sized.is_some() || self.is_open && body.ends_with(field));
        let call = match (sized.map(slot), tags(field, body)) {
            _ if field.kind == Kind::Producer => {
                self.need_to_yield(span)?;
                let producer = field.held_producer(&mut self.stated);
                quote_spanned!(span=> __source.part(#index, &#producer))
            }
            _ if self.stated.iter().any(|(later, _)| Some(later) == field.name.as_ref()) => {
                let message =
                    "in a `yield fn`, only a field that yields has its size stated; use `sized`";
                return Err(Error::new(span, message));
            }
            _ if field.kind == Kind::Decisions => {
                let decisions = &field.relation;
                self.need_to_yield(span)
                    .map(|()| quote_spanned!(span=> __source.decide(#index, &#decisions)))?
            }
            _ if field.kind == Kind::Peek => {
                let condition = &field.relation;
                self.need_to_yield(span)
                    .map(|()| quote_spanned!(span=> __source.peek(#condition)))?
            }
            (Some(own), _) => {
                let others = self.sized.iter().filter(|&other| Some(other) != sized).map(slot);
                quote_spanned!(span=> __source.region(#index, #own, &#relation, &mut [#(&mut #others.place),*]))
            }
            (_, Some((tags, is_closed))) => {
                quote_spanned!(span=> __source.tag(#index, &#relation, || [#(#tags),*], #is_closed))
            }
            _ => quote_spanned!(span=> __source.field(#index, &#relation)),
        };
        self.sized.retain(|name| Some(name) != field.name.as_ref());
        self.fields.extend(field.name.clone());
        let meaning = field.meaning.as_ref().map_or(quote!(_), |meaning| quote!(#meaning));
        Ok(match field.name.as_ref().map(|name| (name, held(name))) {
            None => quote!(let (_, #meaning) = #call #or_return;),
            Some((name, held)) => {
                let is_hidden = field.kind == Kind::Producer;
                let revealed = if is_hidden { hide(name) } else { reveal(name, quote!(&#held)) };
                quote!(let (#held, #meaning) = #call #or_return; #revealed)
            }
        })
    }
}

/// If the field chooses an arm: the values that the arms name, and whether no other is allowed.
fn tags(field: &Field, body: &Body) -> Option<(Vec<TokenStream>, bool)> {
    let End::Match { subject, arms } = &body.end else { return None };
    let arms = Vec::from_iter(arms.iter().filter(|arm| !arm.is_refusal()));
    let tags = Vec::from_iter(arms.iter().flat_map(|arm| Arm::constants(&arm.pattern)));
    let is_tag =
        field.name.is_some() && variable(subject) == field.name.as_ref() && !tags.is_empty();
    is_tag.then(|| (tags, arms.iter().all(|arm| arm.constant().is_some())))
}

/// Makes `steps` the place of later refusals, and a rule in traces if they have a name.
fn placed(start: &Ident, name: Option<&Ident>, steps: TokenStream) -> TokenStream {
    let rule = Vec::from_iter(name.map(rule_named));
    quote! {
        let #start = __source.position();
        #(__source.enter(#rule);)*
        #steps
        #(__source.leave(#rule, #start);)*
        let __latest = #start;
    }
}

/// The file and line of the user's own token.
fn site(span: Span) -> TokenStream {
    quote_spanned!(span=> const { ::core::panic::Location::caller() })
}
