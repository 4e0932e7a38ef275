//! The macros of `kanrel`, which re-exports and documents them.
//!
//! They are thin: each expands to calls of the combinators in `kanrel::build`.

#![expect(
    missing_docs,
    reason = "each macro is documented where it is re-exported"
)]

mod derive;
mod invertible;
mod relation;
mod translate;

use proc_macro::TokenStream;
use proc_macro2::{Span, TokenStream as Tokens};
use quote::quote;
use syn::parse::Parser;
use syn::{Block, DeriveInput, ItemFn, parse_macro_input};

use crate::translate::{Translator, quietly, refuse_cfg};

#[proc_macro_derive(Logic, attributes(logic))]
pub fn derive_logic(input: TokenStream) -> TokenStream {
    let input = parse_macro_input!(input as DeriveInput);
    report(derive::expand(&input, derive::Origin::Local))
}

#[proc_macro_attribute]
pub fn invertible(options: TokenStream, item: TokenStream) -> TokenStream {
    invertible::expand(options.into(), &parse_macro_input!(item as ItemFn)).into()
}

#[doc(hidden)]
#[proc_macro]
pub fn foreign_logic(input: TokenStream) -> TokenStream {
    let input = parse_macro_input!(input as DeriveInput);
    report(derive::expand(&input, derive::Origin::Prelude))
}

#[proc_macro_attribute]
pub fn relation(options: TokenStream, item: TokenStream) -> TokenStream {
    let function = parse_macro_input!(item as ItemFn);
    relation::expand(
        options.into(),
        function,
        translate::Translator::for_relation(),
    )
    .into()
}

#[proc_macro]
pub fn query(input: TokenStream) -> TokenStream {
    expression(input, |input| {
        Ok(Translator::default().query(&syn::parse2(input)?))
    })
}

#[proc_macro]
pub fn solve(input: TokenStream) -> TokenStream {
    expression(input, |input| {
        let query = Translator::default().query(&syn::parse2(input)?);
        Ok(quote!(::kanrel::Query::strategy(#query, ::kanrel::Strategy::Auto)))
    })
}

#[proc_macro]
pub fn goal(input: TokenStream) -> TokenStream {
    expression(input, |input| {
        let statements = Block::parse_within.parse2(input)?;
        let goal = Translator::default().statements(&statements, Span::call_site(), None);
        Ok(unless_too_deep(&goal, quote!(no_goal)))
    })
}

#[proc_macro]
pub fn term(input: TokenStream) -> TokenStream {
    expression(input, |input| {
        let term = Translator::default().term(&syn::parse2(input)?);
        Ok(unless_too_deep(&term, quote!(no_term)))
    })
}

#[proc_macro]
pub fn matche(input: TokenStream) -> TokenStream {
    // A relation translates its `matche!` itself, and leaves an empty one behind.
    if input.is_empty() {
        return input;
    }
    expression(input, |input| {
        let goal = Translator::default().matche(input, Span::call_site(), None);
        Ok(unless_too_deep(&goal, quote!(no_goal)))
    })
}

#[proc_macro]
pub fn match_partial(input: TokenStream) -> TokenStream {
    report(translate::match_partial(input.into()))
}

#[proc_macro]
pub fn note(input: TokenStream) -> TokenStream {
    if input.is_empty() {
        return input;
    }
    expression(input, |input| {
        Ok(Translator::default().note(&syn::parse2(input)?))
    })
}

#[proc_macro]
pub fn message(input: TokenStream) -> TokenStream {
    if input.is_empty() {
        return input;
    }
    expression(input, |input| {
        Ok(Translator::default().message(&syn::parse2(input)?))
    })
}

/// Expands a macro whose input has the syntax of relations.
fn expression(input: TokenStream, translate: fn(Tokens) -> syn::Result<Tokens>) -> TokenStream {
    let refusals = refuse_cfg(input.clone().into());
    if !refusals.is_empty() {
        return quote!({ #refusals }).into();
    }
    report(translate(input.into()).map(quietly))
}

/// Lets an ordinary function that calls itself without end return, with a `placeholder`.
fn unless_too_deep(built: &Tokens, placeholder: Tokens) -> Tokens {
    quote!(match ::kanrel::__private::is_too_deep() {
        false => #built,
        true => ::kanrel::__private::#placeholder(),
    })
}

fn report(expansion: syn::Result<Tokens>) -> TokenStream {
    expansion
        .unwrap_or_else(syn::Error::into_compile_error)
        .into()
}

/// The number that stands for a name in `Field`: its 64-bit FNV-1a hash, as in `build::key`.
fn key(name: &syn::Ident) -> u64 {
    name_of(name)
        .bytes()
        .fold(0xcbf2_9ce4_8422_2325, |hash, byte| {
            (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
        })
}

/// The number that stands for a field.
fn member_key(member: &syn::Member) -> u64 {
    match member {
        syn::Member::Named(name) => key(name),
        syn::Member::Unnamed(position) => position.index.into(),
    }
}

/// An identifier as the user reads it.
fn name_of(ident: &syn::Ident) -> String {
    syn::ext::IdentExt::unraw(ident).to_string()
}
