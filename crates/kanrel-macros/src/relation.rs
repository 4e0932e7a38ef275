//! `#[relation]`.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::parse::Parser;
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::{Error, FnArg, ItemFn, Pat, ReturnType, Signature, Token, Type};

use crate::name_of;
use crate::translate::{Translator, hidden, quietly, refuse_cfg};

/// What can stand in `#[relation(..)]`. Each is a method of `kanrel`'s `Instance`.
const OPTIONS: &[&str] = &["tabled"];

pub fn expand(options: TokenStream, mut function: ItemFn, translator: Translator) -> TokenStream {
    let (body, recovery) = match body(options, &mut function, translator) {
        Ok(body) => (body, None),
        Err(error) => (
            error.into_compile_error(),
            Some(quote!(#[allow(unused_variables)])),
        ),
    };
    let ItemFn {
        attrs,
        vis,
        sig,
        block,
    } = function;
    let refusals = refuse_cfg(quote!(#block));
    let block = quote_spanned!(block.brace_token.span=> { #refusals #body });
    quote!(#(#attrs)* #recovery #[track_caller] #vis #sig #block)
}

fn body(
    options: TokenStream,
    function: &mut ItemFn,
    mut translator: Translator,
) -> syn::Result<TokenStream> {
    let options = parse_options(options)?;
    let returned = returned(&function.sig)?;
    let parameters = parameters(&mut function.sig)?;

    let mut declarations = TokenStream::new();
    for (name, ty, pattern) in &parameters {
        let text = if pattern.is_some() {
            "_".into()
        } else {
            name_of(name)
        };
        declarations.extend(
            quote_spanned!(ty.span()=> let #name = <#ty as ::kanrel::__private::Parameter>::declare(#text);),
        );
        translator.declare_term(name);
    }
    let result = is_function(&returned).then(|| hidden("result", returned.span()));
    if let Some(result) = &result {
        declarations.extend(quote_spanned!(returned.span()=>
            let #result = <#returned as ::kanrel::__private::Parameter>::declare("result");
        ));
    }
    let destructured = parameters.iter().filter_map(|(name, _, pattern)| {
        pattern
            .as_ref()
            .map(|pattern| syn::parse_quote!(let #pattern = #name;))
    });
    let statements: Vec<syn::Stmt> = destructured
        .chain(function.block.stmts.iter().cloned())
        .collect();
    let goal = translator.statements(
        &statements,
        function.block.brace_token.span.open(),
        result.as_ref(),
    );

    let arguments = parameters.iter().map(
        |(name, ty, _)| quote_spanned!(ty.span()=> <#ty as ::kanrel::__private::Parameter>::argument(#name)),
    );
    let name = name_of(&function.sig.ident);
    let site =
        quote_spanned!(function.sig.ident.span()=> const { ::core::panic::Location::caller() });
    Ok(quietly(
        quote!(<#returned as ::kanrel::__private::Outcome>::call(
            ::kanrel::__private::Instance::new(|| (), #name, #site) #(.#options())*,
            &[#(#arguments),*],
            || { #declarations #goal },
        )),
    ))
}

fn parse_options(options: TokenStream) -> syn::Result<Vec<Ident>> {
    let options = Punctuated::<Ident, Token![,]>::parse_terminated.parse2(options)?;
    match options
        .iter()
        .find(|option| !OPTIONS.iter().any(|known| option == known))
    {
        Some(option) => Err(Error::new(
            option.span(),
            format!("`#[relation]` has no option `{option}`"),
        )),
        None => Ok(options.into_iter().collect()),
    }
}

fn returned(signature: &Signature) -> syn::Result<Type> {
    if let Some(keyword) = signature
        .asyncness
        .map(|k| k.span)
        .or(signature.constness.map(|k| k.span))
    {
        return Err(Error::new(
            keyword,
            "a relation cannot be `async` or `const`",
        ));
    }
    match &signature.output {
        ReturnType::Type(_, ty) => Ok((**ty).clone()),
        ReturnType::Default => Err(Error::new(
            signature.ident.span(),
            "a relation returns `Goal`, or a `Term<..>` to be used like a function: add `-> Goal`",
        )),
    }
}

fn is_function(returned: &Type) -> bool {
    match returned {
        Type::Group(group) => is_function(&group.elem),
        Type::Path(ty) => ty
            .path
            .segments
            .last()
            .is_none_or(|last| last.ident != "Goal"),
        _ => true,
    }
}

/// Each parameter's name and type, and the pattern that it had in place of a name.
fn parameters(signature: &mut Signature) -> syn::Result<Vec<(Ident, Type, Option<Pat>)>> {
    let name = |(position, input): (usize, &mut FnArg)| {
        let FnArg::Typed(input) = input else {
            return Err(Error::new_spanned(
                input,
                "a relation takes only terms: write `this: Term<Self>`",
            ));
        };
        if let Type::ImplTrait(ty) = &*input.ty {
            let message = "a relation takes only terms: write `Term<T>` for a value, or `Rel<(A, B)>` for a relation";
            return Err(Error::new_spanned(ty, message));
        }
        let name = Ident::new(&format!("parameter{position}"), Span::mixed_site());
        let (name, pattern) = match &*input.pat {
            Pat::Ident(binding) if binding.mutability.is_some() => {
                return Err(Error::new_spanned(
                    binding,
                    "a term never changes: remove `mut`",
                ));
            }
            Pat::Ident(binding) if binding.subpat.is_none() => {
                return Ok((binding.ident.clone(), (*input.ty).clone(), None));
            }
            Pat::Wild(_) => (name, None),
            pattern => (name, Some(pattern.clone())),
        };
        *input.pat = syn::parse_quote!(#name);
        Ok((name, (*input.ty).clone(), pattern))
    };
    signature.inputs.iter_mut().enumerate().map(name).collect()
}
