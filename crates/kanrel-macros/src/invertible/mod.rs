//! `#[invertible]`: keeps a pure function, and writes it once more as a `#[relation]`.
//!
//! Terms have no references, no ownership and no jumps. So the rewriting erases the first two
//! (`erase`, `expression`), turns the third into choices (`flow`), and refuses all that is impure.

mod erase;
mod expression;
mod flow;

use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{
    Error, FnArg, GenericParam, ItemFn, ReturnType, Signature, Type, WherePredicate, parse_quote,
};

use crate::name_of;
use crate::translate::Translator;

pub fn expand(options: TokenStream, function: &ItemFn) -> TokenStream {
    if !options.is_empty() {
        let error = Error::new_spanned(options, "`#[invertible]` has no options");
        return [function.to_token_stream(), error.into_compile_error()]
            .into_iter()
            .collect();
    }
    let relation = relation(function).unwrap_or_else(Error::into_compile_error);
    // A function may be written only for the sake of its relation.
    quote!(#[allow(dead_code)] #function #relation)
}

/// An empty type with the function's name holds the relation, so one `use` imports both.
fn relation(function: &ItemFn) -> syn::Result<TokenStream> {
    let ItemFn {
        vis, sig, block, ..
    } = function;
    let (name, mut rewriter) = (&sig.ident, Rewriter::new(sig));
    let signature = rewriter.signature(sig)?;
    let mut body = rewriter.statements(&block.stmts, Position::Result, block.span());
    if !rewriter.errors.is_empty() {
        body = quote!({ _ });
    }
    // It is expanded under the function's name, which is what errors and traces show.
    let mut translator = Translator::for_relation();
    translator.was_function = true;
    let relation = crate::relation::expand(
        quote!(),
        syn::parse2(quote!(#vis #signature #body))?,
        translator,
    );
    let mut relation: ItemFn = syn::parse2(relation)?;
    relation.sig.ident = syn::Ident::new("relation", name.span());
    let errors = rewriter.errors.into_iter().map(Error::into_compile_error);
    let allowed = function
        .attrs
        .iter()
        .filter(|it| it.path().is_ident("allow"));
    let about_type = format!("The home of the relation of [`{}()`].", name_of(name));
    let about_relation = format!(
        "[`{}()`] as a relation, which runs in any direction.",
        name_of(name)
    );
    Ok(quote! {
        #(#errors)*
        #[doc = #about_type]
        #[allow(non_camel_case_types, dead_code)]
        #vis enum #name {}

        // Whatever there is to say about the code is said about the function, but for `==`.
        #[allow(unused, unreachable_patterns, clippy::all, clippy::pedantic)]
        #[warn(unused_must_use)]
        #(#allowed)*
        impl #name {
            #[doc = #about_relation]
            #relation
        }
    })
}

/// Where an expression stands.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Position {
    /// Its value is the function's, so it can leave early.
    Result,
    /// Before one in the result's position, whatever happens: its `?` can go first.
    Strict,
    Nested,
}

struct Rewriter {
    errors: Vec<Error>,
    /// Whether `?` passes on an `Err`, and not a `None`.
    returns_result: bool,
    /// The operands of the `?`s that were replaced by names, and wait for their choices.
    tried: Vec<(syn::Ident, TokenStream)>,
    temporaries: usize,
}

impl Rewriter {
    fn new(signature: &Signature) -> Self {
        let returns_option = matches!(&signature.output, ReturnType::Type(_, ty)
            if matches!(&**ty, Type::Path(ty) if ty.path.segments.last().is_some_and(|s| s.ident == "Option")));
        Self {
            errors: vec![],
            returns_result: !returns_option,
            tried: vec![],
            temporaries: 0,
        }
    }

    fn signature(&mut self, signature: &Signature) -> syn::Result<TokenStream> {
        let keyword = signature
            .asyncness
            .map(|k| k.span)
            .or(signature.unsafety.map(|k| k.span));
        if let Some(keyword) = keyword {
            return Err(Error::new(
                keyword,
                "an invertible function cannot be `async` or `unsafe`",
            ));
        }
        let ReturnType::Type(_, result) = &signature.output else {
            return Err(Error::new_spanned(
                &signature.ident,
                "an invertible function must return a value",
            ));
        };
        let mut parameters = vec![];
        for input in &signature.inputs {
            let FnArg::Typed(input) = input else {
                return Err(Error::new_spanned(
                    input,
                    "a method cannot be invertible: write a free function",
                ));
            };
            let (pattern, ty) = (self.pattern(&input.pat), erase::ty(&input.ty)?);
            parameters.push(quote_spanned!(input.ty.span()=> #pattern: ::kanrel::Term<#ty>));
        }
        let mut generics = signature.generics.clone();
        let kept = std::mem::take(&mut generics.params).into_iter();
        generics.params = kept
            .filter(|p| !matches!(p, GenericParam::Lifetime(_)))
            .collect();
        let types: Vec<_> = generics.type_params().map(|p| p.ident.clone()).collect();
        let logic = types
            .iter()
            .map(|ty| -> WherePredicate { parse_quote!(#ty: ::kanrel::Logic) });
        generics.make_where_clause().predicates.extend(logic);
        let (bounds, result) = (&generics.where_clause, erase::ty(result)?);
        let name = &signature.ident;
        Ok(quote!(fn #name #generics(#(#parameters),*) -> ::kanrel::Term<#result> #bounds))
    }

    fn pattern(&mut self, pattern: &syn::Pat) -> syn::Pat {
        let mut erased = pattern.clone();
        self.errors.extend(erase::pattern(&mut erased).err());
        erased
    }

    fn refuse(&mut self, at: &impl ToTokens, problem: &str) -> TokenStream {
        let message = format!("this cannot be converted to a relation: {problem}");
        self.errors.push(Error::new_spanned(at, message));
        quote!(_)
    }
}
