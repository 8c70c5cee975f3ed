//! The inverse. For each result of a rule, it takes the value apart by that result, and then writes
//! the steps that lead to it.

use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::visit_mut::VisitMut;
use syn::{Error, Ident, Pat, PatIdent, Result};

use crate::names::{
    self, Path, held, hide, reveal, slot, statement, support, violation, yield_support,
};
use crate::outcome::spell;
use crate::syntax::{Body, End, Field, Kind, Origin, Step, is_variable, output_in, variable};

pub fn inverse(body: &Body, is_open: bool, yields: bool) -> Result<TokenStream> {
    let attempts = routes(body).into_iter().map(|route| attempt(body, &route, is_open, yields));
    let (attempts, support, inlined) = (
        attempts.collect::<Result<Vec<_>>>()?,
        support(proc_macro2::Span::call_site()),
        names::inlined(),
    );
    Ok(quote! {
        let (__origin, __mark) = (__out.position(), __out.mark());
        let mut __refusal = ::core::option::Option::None;
        #(
            match #support::route::<_, __Sink::Error>(#inlined || { #attempts ::core::result::Result::Ok(::core::option::Option::None) }) {
                ::core::result::Result::Ok(::core::option::Option::Some(__meaning)) => return ::core::result::Result::Ok(__meaning),
                __other => __out.back_out(&__mark, __other.err(), &mut __refusal)?,
            }
        )*
        ::core::result::Result::Err(__refusal.unwrap_or_else(|| __Sink::no_encoding(__origin, &[])))
    })
}

/// The arms to take to each result.
fn routes(body: &Body) -> Vec<Vec<usize>> {
    let through = |(index, arm): (usize, &crate::syntax::Arm)| {
        routes(&arm.body).into_iter().map(move |rest| [vec![index], rest].concat())
    };
    match &body.end {
        End::Result { .. } => vec![Vec::new()],
        _ => body.arms().iter().enumerate().flat_map(through).collect(),
    }
}

/// The names that a pattern binds.
pub fn bound_by(pattern: &Pat) -> Vec<Ident> {
    struct Names(Vec<Ident>);
    impl VisitMut for Names {
        fn visit_pat_ident_mut(&mut self, pattern: &mut PatIdent) {
            self.0.extend(is_variable(&pattern.ident).then(|| pattern.ident.clone()));
            syn::visit_mut::visit_pat_ident_mut(self, pattern);
        }
    }
    let mut names = Names(Vec::new());
    names.visit_pat_mut(&mut pattern.clone());
    names.0
}

fn attempt(body: &Body, route: &[usize], is_open: bool, yields: bool) -> Result<TokenStream> {
    let last = route.iter().fold(body, |body, &index| &body.arms()[index].body);
    let End::Result { value, .. } = &last.end else { unreachable!("a route leads to a result") };
    let mut kept = Vec::new();
    let pattern = spell(value, &mut |name| match kept.contains(name) {
        true => Err(Error::new(name.span(), "a result holds a name once; copy it in a `let`")),
        false => {
            kept.push(name.clone());
            Ok(held(name))
        }
    })?;
    let (unwritten, sized) = (kept.clone(), Vec::new());
    let mut backward = Backward {
        is_open,
        yields,
        stated: Vec::new(),
        kept,
        unwritten,
        sized,
        around: Path::default(),
        latest: Path::default(),
        count: 0,
    };
    let steps = backward.body(body, route)?;
    Ok(quote_spanned!(value.span()=> '__attempt: {
        let #pattern = __value else { break '__attempt };
        let __latest = __origin;
        #steps
    }))
}

#[derive(Clone)]
struct Backward {
    is_open: bool,
    yields: bool,
    /// In a `yield fn`: the later fields of which something is stated, each with that statement.
    stated: Vec<(Ident, Ident)>,
    /// The names in the result, and those of them that are no field so far.
    kept: Vec<Ident>,
    unwritten: Vec<Ident>,
    /// The later fields whose sizes have a place, each with the path of its size.
    sized: Vec<(Ident, Path)>,
    around: Path,
    latest: Path,
    count: u64,
}

impl Backward {
    fn body(&mut self, body: &Body, route: &[usize]) -> Result<TokenStream> {
        let steps = self.steps(&body.steps, body, route)?;
        let support = support(proc_macro2::Span::call_site());
        let end = match (&body.end, route) {
            (End::Match { subject, arms }, [taken, route @ ..]) => {
                let mut spelled = Vec::new();
                for (index, arm) in arms.iter().enumerate() {
                    let body = match &arm.body.end {
                        _ if index == *taken => self.clone().body(&arm.body, route)?,
                        End::Fail(fault) if arm.body.steps.is_empty() => {
                            self.refuse(violation(fault))
                        }
                        _ => quote!(break '__attempt),
                    };
                    let head = arm.head();
                    spelled.push(quote!(#head => { #body }));
                }
                quote_spanned!(subject.span()=> match #subject { #(#spelled)* })
            }
            (End::Result { meaning, .. }, _) => {
                // What the result holds beyond the fields has to be what the steps compute.
                let checks = self.unwritten.iter().map(|name| {
                    let held = held(name);
                    quote_spanned!(name.span()=> if !#support::agrees(&#name, #held) { break '__attempt })
                });
                let meaning = meaning.as_ref().map_or(quote!(()), |meaning| quote!(#meaning));
                quote!(#(#checks)* return ::core::result::Result::Ok(::core::option::Option::Some(#meaning));)
            }
            _ => unreachable!("a route leads to a result"),
        };
        Ok(quote!(#steps #end))
    }

    fn refuse(&self, violation: TokenStream) -> TokenStream {
        let path = &self.latest;
        quote!(return ::core::result::Result::Err(__Sink::refusal(|| #violation, __latest, #path));)
    }

    /// Binds `output`, if these tokens mention it.
    fn look(&self, tokens: TokenStream) -> Option<TokenStream> {
        let output = output_in(tokens).filter(|_| self.yields)?;
        Some(quote!(let #output = __out.look();))
    }

    fn steps(&mut self, steps: &[Step], body: &Body, route: &[usize]) -> Result<TokenStream> {
        steps.iter().map(|step| self.step(step, body, route)).collect()
    }

    fn step(&mut self, step: &Step, body: &Body, route: &[usize]) -> Result<TokenStream> {
        self.count += 1;
        let start = format_ident!("__start_{}", self.count);
        let placed = match step {
            Step::Field(field) => {
                self.latest = self.around.inside(field.name.as_ref().filter(|_| field.is_rule));
                self.field(field, body, route)?
            }
            Step::Group(name, steps) => {
                let outer = self.around.clone();
                self.around = outer.inside(name.as_ref());
                let steps = self.steps(steps, body, route)?;
                self.latest = std::mem::replace(&mut self.around, outer);
                steps
            }
            Step::Require { condition, fault } => {
                let (look, refuse) =
                    (self.look(quote!(#condition #fault)), self.refuse(violation(fault)));
                return Ok(quote_spanned!(condition.span()=> #look if !(#condition) { #refuse }));
            }
            Step::Yield(piece) => {
                let (piece, path) = (names::attempt(piece), &self.latest);
                return Ok(quote!(let __piece = #piece; __out.put(__piece, __latest, #path)?;));
            }
            Step::Let(binding) => {
                let (pattern, annotation, value) =
                    (&binding.pattern, binding.annotation.iter(), &binding.value);
                if let Some(name) = bound_by(pattern)
                    .iter()
                    .find(|name| self.kept.contains(name) && !self.unwritten.contains(name))
                {
                    return Err(Error::new(
                        name.span(),
                        "this hides a field of the result; give it another name",
                    ));
                }
                let (attempt, refuse) = (names::attempt(value), self.refuse(quote!(__fault)));
                let look = self.look(quote!(#value));
                return Ok(match binding.can_fail {
                    false => quote!(#look let #pattern #(: #annotation)* = #value;),
                    true => quote!(#look let #pattern #(: #annotation)* = match #attempt {
                        ::core::result::Result::Ok(__value) => __value,
                        ::core::result::Result::Err(__fault) => { #refuse }
                    };),
                });
            }
        };
        Ok(quote!(let #start = __out.position(); #placed let __latest = #start;))
    }

    fn field(&mut self, field: &Field, body: &Body, route: &[usize]) -> Result<TokenStream> {
        let (span, path) = (field.relation.span(), self.latest.clone());
        let support = support(span);
        if let Origin::Stated(content, what) = &field.origin {
            let (slot, relation) = (slot(content), &field.relation);
            if self.yields {
                let (stated, kind, yield_support) =
                    (statement(self.count), what.kind(span), yield_support(span));
                self.stated.push((content.clone(), stated.clone()));
                return Ok(
                    quote_spanned!(span=> let #stated = { let (__relation, __kind) = (#support::lawful(#relation), #kind); __out.on_writing(#path, |__out| #yield_support::Stated::reserve(__relation, __kind, __out))? };),
                );
            }
            self.sized.push((content.clone(), path.clone()));
            return Ok(
                quote_spanned!(span=> let mut #slot = { let __relation = #support::lawful(#relation); __out.on_writer(#path, |__out| #support::Size::reserve(__relation, __out))? };),
            );
        }
        let name = field.name.clone().unwrap_or_else(|| Ident::new("unnamed_field", span));
        let (held, meaning) =
            (held(&name), field.meaning.as_ref().map_or(quote!(_), |meaning| quote!(#meaning)));
        let size = self
            .sized
            .iter()
            .position(|(content, _)| *content == name)
            .map(|index| self.sized.remove(index).1);
        let relation = match field.kind {
            Kind::Relation => {
                field.checked_relation(size.is_some() || self.is_open && body.ends_with(field))
            }
            Kind::Producer => field.held_producer(&mut self.stated),
            Kind::Decisions => field.relation.to_token_stream(),
            Kind::Peek => {
                let (condition, support) = (&field.relation, yield_support(span));
                quote_spanned!(span=> #support::Peeked(#condition))
            }
        };
        let value = match self.kept.contains(&name) {
            true if !self.unwritten.contains(&name) => {
                return Err(Error::new(name.span(), "an earlier field has this name"));
            }
            true => quote!(#held),
            false => self.supplied(field, &name, body, route),
        };
        self.unwritten.retain(|other| *other != name);
        let written = match size {
            None if field.kind == Kind::Producer => {
                quote_spanned!(span=> __out.part(&__relation, #held, #path)?)
            }
            None if field.kind == Kind::Decisions => {
                let support = yield_support(span);
                quote_spanned!(span=> __out.on_writing(#path, |__out| #support::write_decisions(&__relation, #held, __out))?)
            }
            None if field.kind == Kind::Peek => {
                quote_spanned!(span=> __out.claim(__relation.0, *#held))
            }
            None => {
                quote_spanned!(span=> __out.field(&__relation, #held, #path)?)
            }
            Some(size_path) => {
                let others = self.sized.iter().map(|(other, _)| slot(other));
                let slot = slot(&name);
                quote_spanned!(span=> {
                    let (__meaning, __bytes) = __out.on_writer(#path, |__out| #support::write_region(&__relation, #held, __out))?;
                    __out.on_writer(#size_path, |__out| #slot.fill(__bytes, __out, &mut [#(&mut #others.place),*]))?;
                    __meaning
                })
            }
        };
        let revealed =
            if field.kind == Kind::Producer { hide(&name) } else { reveal(&name, &held) };
        Ok(quote_spanned!(name.span()=>
            let __relation = #relation;
            let #held = #value;
            let #meaning = #written;
            ::core::mem::drop(__relation);
            #revealed
        ))
    }

    /// A reference to the value of a field that the result does not hold.
    fn supplied(&self, field: &Field, name: &Ident, body: &Body, route: &[usize]) -> TokenStream {
        let support = support(name.span());
        let typed = match field.kind {
            Kind::Relation => quote_spanned!(name.span()=> #support::typed),
            Kind::Producer => [yield_support(name.span()), quote!(::typed)].into_iter().collect(),
            Kind::Decisions => {
                [yield_support(name.span()), quote!(::decided)].into_iter().collect()
            }
            Kind::Peek => {
                [yield_support(name.span()), quote!(::Peeked::typed)].into_iter().collect()
            }
        };
        match (&field.origin, chosen(name, body, route)) {
            (_, Some(constant)) => quote!(&#constant),
            (Origin::Derived(expr), _) => {
                let (path, kept) =
                    (&self.latest, self.kept.iter().map(|name| reveal(name, held(name))));
                let whole = Ident::new("it", expr.span());
                quote_spanned!(expr.span()=> &match (|| {
                    #(#kept)*
                    let #whole = __value;
                    ::core::convert::TryInto::try_into(#expr).ok()
                })() {
                    ::core::option::Option::Some(__derived) => #typed(&__relation, __derived),
                    ::core::option::Option::None => return ::core::result::Result::Err(__Sink::no_encoding(__out.position(), #path)),
                })
            }
            _ => {
                quote_spanned!(name.span()=> &#typed(&__relation, #support::Forgettable::recall()))
            }
        }
    }
}

/// The value that the field must have for this route to be taken, if its arm names one.
fn chosen(name: &Ident, body: &Body, route: &[usize]) -> Option<TokenStream> {
    let (End::Match { subject, arms }, [taken, route @ ..]) = (&body.end, route) else {
        return None;
    };
    let here = arms[*taken].constant().filter(|_| variable(subject) == Some(name));
    here.or_else(|| chosen(name, &arms[*taken].body, route))
}
