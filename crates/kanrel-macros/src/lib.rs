//! The macros of `kanrel`, which re-exports and documents them.
//!
//! They are thin: each expands to calls of the combinators in `kanrel::build`.

#![expect(
    missing_docs,
    reason = "each macro is documented where it is re-exported"
)]

mod derive;
mod relation;
mod translate;

use proc_macro::TokenStream;
use syn::{DeriveInput, Expr, ItemFn, parse_macro_input};

use crate::translate::{Statements, Translator, quietly};

#[proc_macro_derive(Logic, attributes(logic))]
pub fn derive_logic(input: TokenStream) -> TokenStream {
    let input = parse_macro_input!(input as DeriveInput);
    report(derive::expand(&input, derive::Origin::Local))
}

#[doc(hidden)]
#[proc_macro]
pub fn foreign_logic(input: TokenStream) -> TokenStream {
    let input = parse_macro_input!(input as DeriveInput);
    report(derive::expand(&input, derive::Origin::Prelude))
}

#[proc_macro_attribute]
pub fn relation(options: TokenStream, item: TokenStream) -> TokenStream {
    relation::expand(options.into(), parse_macro_input!(item as ItemFn)).into()
}

#[proc_macro]
pub fn query(input: TokenStream) -> TokenStream {
    let input = parse_macro_input!(input as Expr);
    quietly(Translator::default().query(&input)).into()
}

#[proc_macro]
pub fn goal(input: TokenStream) -> TokenStream {
    let Statements(statements) = parse_macro_input!(input);
    let span = proc_macro2::Span::call_site();
    quietly(Translator::default().statements(&statements, span, None)).into()
}

#[proc_macro]
pub fn term(input: TokenStream) -> TokenStream {
    let input = parse_macro_input!(input as Expr);
    quietly(Translator::default().term(&input)).into()
}

#[proc_macro]
pub fn matche(input: TokenStream) -> TokenStream {
    // A relation translates its `matche!` itself, and leaves an empty one behind.
    if input.is_empty() {
        return input;
    }
    let span = proc_macro2::Span::call_site();
    quietly(Translator::default().matche(input.into(), span, None)).into()
}

#[proc_macro]
pub fn match_partial(input: TokenStream) -> TokenStream {
    report(translate::match_partial(input.into()))
}

fn report(expansion: syn::Result<proc_macro2::TokenStream>) -> TokenStream {
    expansion
        .unwrap_or_else(syn::Error::into_compile_error)
        .into()
}

/// The number that stands for a name in `Field`: its 64-bit FNV-1a hash, as in `build::key`.
fn key(name: &syn::Ident) -> u64 {
    let name = syn::ext::IdentExt::unraw(name).to_string();
    name.bytes().fold(0xcbf2_9ce4_8422_2325, |hash, byte| {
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
