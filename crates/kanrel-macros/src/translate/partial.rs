//! `match_partial!`: each pattern becomes a closure that gives its bindings if it fits.

use proc_macro2::{Ident, TokenStream};
use quote::{quote, quote_spanned};
use syn::parse::Parser;

use super::coverage::Sight;
use super::matching::scrutinee_and_arms;
use super::pattern::{Pattern, variant_key};
use super::{coverage, hidden, last_name, quietly, start};
use crate::{member_key, name_of};

pub fn match_partial(input: TokenStream) -> syn::Result<TokenStream> {
    let (scrutinee, arms) = scrutinee_and_arms.parse2(input)?;
    let patterns = arms
        .iter()
        .map(|arm| Pattern::parse(&arm.pat))
        .collect::<syn::Result<Vec<_>>>()?;
    let span = start(&scrutinee);
    if !patterns
        .iter()
        .zip(&arms)
        .any(|(pattern, arm)| pattern.is_blank() && arm.guard.is_none())
    {
        return Err(syn::Error::new(
            span,
            "any part may be a hole: add a last arm, `_ => ..`",
        ));
    }
    let (value, term) = (hidden("value", span), hidden("term", span));
    let types = coverage::types_of(&term, &Vec::from_iter(&patterns));
    let (mut attempts, mut cases) = (Vec::new(), Vec::new());
    for (position, (pattern, arm)) in patterns.iter().zip(&arms).enumerate() {
        let (names, earlier) = (
            pattern.distinct_names()?,
            std::iter::repeat_n(quote!(_), position),
        );
        let (guard, body) = (arm.guard.iter().map(|(_, guard)| guard), &arm.body);
        let bound = quote!((#(#names,)*));
        let (attempt, found) = match pattern.is_blank() {
            true => {
                let copies = names.iter().map(|_| quote!(#value.clone()));
                (quote!((#(#copies,)*)), bound)
            }
            false => (
                attempt(pattern, &value)?,
                quote!(::core::option::Option::Some(#bound)),
            ),
        };
        attempts.push(attempt);
        cases.push(quote!((#(#earlier,)* #found, ..) #(if #guard)* => #body,));
    }
    let attempts = quietly(quote_spanned!(span=> {
        let #value: &::kanrel::Partial<_> = &#scrutinee;
        let #term = #value.as_term();
        #types
        (#(#attempts,)*)
    }));
    Ok(quote!(match (#attempts) { #(#cases)* }))
}

/// An `Option` of the tuple of the pattern's bindings.
fn attempt(pattern: &Pattern, value: &Ident) -> syn::Result<TokenStream> {
    attempt_binding(pattern, value, &pattern.distinct_names()?, 0)
}

fn attempt_binding(
    pattern: &Pattern,
    value: &Ident,
    names: &[&Ident],
    depth: usize,
) -> syn::Result<TokenStream> {
    let steps = steps(pattern, value, depth)?;
    Ok(quote!((|| { #steps ::core::option::Option::Some((#(#names,)*)) })()))
}

/// Statements that bind the pattern's names, or return `None`.
fn steps(pattern: &Pattern, value: &Ident, depth: usize) -> syn::Result<TokenStream> {
    let local = |name| hidden(&format!("_{name}{depth}"), value.span());
    let (part, rest) = (local("part"), local("rest"));
    let fits = |value, test| quote!(::core::matches!(#value, #test).then_some(())?;);
    Ok(match pattern {
        Pattern::Wildcard(_) => quote!(),
        Pattern::Binding(name, inner) => {
            let inner = steps(inner, value, depth)?;
            quote!(#inner let #name = ::kanrel::Partial::clone(&#value);)
        }
        Pattern::Constant {
            value: text,
            sight: Sight::Text,
        } => fits(
            quote!(<::std::string::String>::as_str(&#value.constant(false)?)),
            text.clone(),
        ),
        Pattern::Constant {
            value: constant, ..
        } => {
            // Only a `CONSTANT` can have parts. Reading them for a variant would be slow.
            let name = constant
                .clone()
                .into_iter()
                .last()
                .map(|name| name.to_string())
                .unwrap_or_default();
            let may_have_parts = name.len() > 1 && !name.contains(char::is_lowercase);
            fits(quote!(#value.constant(#may_have_parts)?), constant.clone())
        }
        Pattern::Range(range) => fits(quote!(#value.constant(false)?), quote!(#range)),
        Pattern::Or(cases) => {
            let names = pattern.distinct_names()?;
            let cases = cases
                .iter()
                .map(|case| attempt_binding(case, value, &names, depth))
                .collect::<syn::Result<Vec<_>>>()?;
            quote!(let (#(#names,)*) = ::core::option::Option::None #(.or_else(|| #cases))*?;)
        }
        Pattern::Structure { path, fields, .. } => {
            let variant = variant_key(path.as_ref());
            let name = path
                .as_ref()
                .map(|path| name_of(last_name(path)))
                .unwrap_or_default();
            let mut code = quote!(#value.is_variant(#name)?;);
            for (member, field) in fields {
                let (member, field) = (member_key(member), steps(field, &part, depth + 1)?);
                code.extend(quote!(let #part = #value.part::<#variant, #member, _>()?; #field));
            }
            code
        }
        Pattern::List { items, tail, .. } => {
            let items = items
                .iter()
                .map(|item| steps(item, &part, depth + 1))
                .collect::<syn::Result<Vec<_>>>()?;
            let end = match tail {
                Some(tail) => steps(tail, &rest, depth + 1)?,
                None => quote!(#rest.is_nil()?;),
            };
            quote! {
                let #rest: ::kanrel::Partial<::std::vec::Vec<_>> = ::kanrel::Partial::clone(&#value);
                #(let (#part, #rest) = #rest.split_first()?; #items)*
                #end
            }
        }
    })
}
