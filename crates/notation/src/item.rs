//! The function that a rule becomes: it keeps its arguments in a struct that has both directions.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::visit_mut::VisitMut;
use syn::{
    Attribute, Error, Expr, FnArg, GenericArgument, GenericParam, Ident, Lifetime, Pat,
    PathArguments, Result, ReturnType, Type, parse_quote,
};

use crate::backward::inverse;
use crate::forward::Forward;
use crate::names::{reveal, rule_named, support, yield_support};
use crate::syntax::Rule;

pub fn expand(mut rule: Rule) -> TokenStream {
    function(&mut rule).unwrap_or_else(Error::into_compile_error)
}

fn function(rule: &mut Rule) -> Result<TokenStream> {
    let name = take_name(rule)?;
    let inline = take(&mut rule.attributes, "inline");
    let is_large =
        inline.is_some_and(|it| it.parse_args::<Ident>().is_ok_and(|how| how == "never"));
    name_lifetimes(rule);
    crate::shorthand::expand(&mut rule.body)?;
    let Rule { attributes, visibility, yields, signature, meaning, body } = &*rule;
    let (names, types): (Vec<_>, Vec<_>) =
        signature.inputs.iter().map(parameter).collect::<Result<_>>()?;
    let ReturnType::Type(_, value) = &signature.output else {
        return Err(Error::new(signature.ident.span(), "a rule says what its value is: `-> Type`"));
    };
    let (is_open, value) = opened(value).map_or((false, &**value), |inner| (true, inner));
    if is_open && *yields {
        return Err(Error::new(
            value.span(),
            "any `yield fn` may take the rest of its region; drop the `Open`",
        ));
    }
    let (support, yield_support) = (support(Span::call_site()), yield_support(Span::call_site()));
    let (steps, source, sink) = match yields {
        true => (
            quote!(#yield_support::YieldSteps),
            quote!(#yield_support::YieldSource),
            quote!(#yield_support::YieldSink),
        ),
        false => (quote!(#support::Steps), quote!(#support::Source), quote!(#support::Sink)),
    };
    // A rule with a mistake in its steps still becomes a function, so its callers give no errors.
    let unreached = |error: Error| {
        let error = error.into_compile_error();
        quote!(#error ::core::unreachable!())
    };
    let (forward, backward) =
        match Forward::new(&signature.ident, is_open, *yields).body(body, &mut 0) {
            Ok(forward) => (forward, inverse(body, is_open, *yields).unwrap_or_else(unreached)),
            Err(error) => (unreached(error), quote!(::core::unreachable!())),
        };

    let (ident, inputs, generics) = (&signature.ident, &signature.inputs, &signature.generics);
    let (declared, applied, bounds) = generics.split_for_impl();
    let captured = Vec::from_iter(generics.params.iter().map(|parameter| match parameter {
        GenericParam::Lifetime(parameter) => parameter.lifetime.to_token_stream(),
        GenericParam::Type(parameter) => parameter.ident.to_token_stream(),
        GenericParam::Const(parameter) => parameter.ident.to_token_stream(),
    }));
    let (lifetimes, type_names) =
        (generics.lifetimes().map(|it| &it.lifetime), generics.type_params().map(|it| &it.ident));
    let revealed = Vec::from_iter(names.iter().map(|name| reveal(name, quote!(&self.#name))));
    let meaning = meaning.as_ref().map_or(quote!(()), |meaning| quote!(#meaning));
    let promised = quote!(::relflate_spec::Meaningful<Value = #value, Meaning = #meaning>);
    let inlined = crate::names::inlined();
    let turbofish = applied.as_turbofish();
    let kept = quote!(__Rule #turbofish { #(#names,)* __marker: ::core::marker::PhantomData });
    let built = quote!(#support::Noted(#kept));
    let (output, built) = match is_open {
        _ if *yields => (
            quote!(impl ::relflate_spec::format::Producer<Value = #value, Meaning = #meaning> + use<#(#captured),*>),
            quote!(#yield_support::Yielding(#kept)),
        ),
        true => (
            quote!(::relflate_spec::combinator::Open<impl #promised + use<#(#captured),*>>),
            quote!(#support::open(#built)),
        ),
        false => (quote!(impl ::relflate_spec::Lawful + #promised + use<#(#captured),*>), built),
    };
    Ok(quote_spanned! {ident.span()=>
        #(#attributes)*
        #inlined
        #visibility fn #ident #generics(#inputs) -> #output #bounds {
            #[allow(clippy::type_complexity)]
            struct __Rule #generics #bounds {
                #(#names: #types,)*
                __marker: ::core::marker::PhantomData<(#(&#lifetimes (),)* #(fn() -> #type_names,)*)>,
            }

            #[allow(unused, dropping_copy_types, irrefutable_let_patterns, unreachable_patterns, clippy::all, clippy::pedantic)]
            impl #declared #steps for __Rule #applied #bounds {
                type Value = #value;
                type Meaning = #meaning;
                const IS_LARGE: bool = #is_large;

                #inlined
                fn rule(&self) -> ::core::option::Option<::relflate_spec::Rule> {
                    use #support::{ByReference as _, ByValue as _};
                    #(#revealed)*
                    #name
                }

                #inlined
                fn forward<__Source: #source>(&self, __source: &mut __Source)
                    -> ::core::result::Result<(#value, #meaning), __Source::Error>
                {
                    use #support::{ByReference as _, ByValue as _};
                    #(#revealed)*
                    let __latest = __source.position();
                    #forward
                }

                #inlined
                fn backward<__Sink: #sink>(&self, __value: &#value, __out: &mut __Sink)
                    -> ::core::result::Result<#meaning, __Sink::Error>
                {
                    use #support::{ByReference as _, ByValue as _};
                    #(#revealed)*
                    #backward
                }
            }
            #built
        }
    })
}

fn take(attributes: &mut Vec<Attribute>, name: &str) -> Option<Attribute> {
    let index = attributes.iter().position(|attribute| attribute.path().is_ident(name))?;
    Some(attributes.remove(index))
}

/// The rule's name in violations, as an `Option`.
fn take_name(rule: &mut Rule) -> Result<TokenStream> {
    if take(&mut rule.attributes, "unnamed").is_some() {
        return Ok(quote!(::core::option::Option::None));
    }
    let mut argument =
        |name| take(&mut rule.attributes, name).map(|it| it.parse_args::<Expr>()).transpose();
    let name = argument("named")?.map_or_else(
        || rule_named(&rule.signature.ident),
        |name| quote_spanned!(name.span()=> ::relflate_spec::Rule::from(#name)),
    );
    let section = argument("section")?.into_iter();
    Ok(quote!(::core::option::Option::Some(#name #(.citing(#section))*)))
}

fn parameter(argument: &FnArg) -> Result<(&Ident, &Type)> {
    match argument {
        FnArg::Typed(typed) if matches!(*typed.ty, Type::ImplTrait(_)) => Err(Error::new_spanned(
            &typed.ty,
            "a rule keeps its arguments, so name this type: `<R: Trait>`",
        )),
        FnArg::Typed(typed) if let Pat::Ident(name) = &*typed.pat => Ok((&name.ident, &typed.ty)),
        _ => Err(Error::new_spanned(argument, "a rule's argument is `name: Type`")),
    }
}

/// The `T` of `Open<T>`.
fn opened(value: &Type) -> Option<&Type> {
    let Type::Path(path) = value else { return None };
    let last = path.path.segments.last().filter(|last| last.ident == "Open")?;
    let PathArguments::AngleBracketed(arguments) = &last.arguments else { return None };
    if let GenericArgument::Type(inner) = arguments.args.first()? { Some(inner) } else { None }
}

/// Gives all elided lifetimes of the arguments one name, which the struct needs.
fn name_lifetimes(rule: &mut Rule) {
    struct Namer(bool);
    impl VisitMut for Namer {
        fn visit_type_reference_mut(&mut self, reference: &mut syn::TypeReference) {
            reference.lifetime.get_or_insert_with(|| parse_quote!('_));
            syn::visit_mut::visit_type_reference_mut(self, reference);
        }

        fn visit_lifetime_mut(&mut self, lifetime: &mut Lifetime) {
            if lifetime.ident == "_" {
                (*lifetime, self.0) = (parse_quote!('__rule), true);
            }
        }
    }
    let mut namer = Namer(false);
    rule.signature.inputs.iter_mut().for_each(|argument| namer.visit_fn_arg_mut(argument));
    if namer.0 {
        rule.signature.generics.params.insert(0, parse_quote!('__rule));
    }
}
