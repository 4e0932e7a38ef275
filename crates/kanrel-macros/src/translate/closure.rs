//! The two things that are written `|x, y| goal`: closures and queries.

use proc_macro2::{Ident, TokenStream};
use quote::{quote, quote_spanned};
use syn::{Expr, ExprClosure, Pat, ReturnType};

use super::{Translator, error, hidden, start, term_type, without_parentheses};
use crate::name_of;

/// The most variables that a closure or query can have: the longest tuple.
const MAX_PARAMETERS: usize = 16;

impl Translator {
    pub fn query(&mut self, expr: &Expr) -> TokenStream {
        let span = start(expr);
        let Expr::Closure(closure) = without_parentheses(expr) else {
            let goal = self.goal(expr);
            return quote_spanned!(span=> ::kanrel::Query::named(&[], |()| #goal));
        };
        match self.abstraction(closure, closure.inputs.len() != 1) {
            Ok(arguments) => quote_spanned!(span=> ::kanrel::Query::named(#arguments)),
            Err(error) => error,
        }
    }

    pub(super) fn closure(&mut self, closure: &ExprClosure) -> TokenStream {
        match self.abstraction(closure, true) {
            Ok(arguments) => call!(start(closure)=> named_closure(#arguments)),
            Err(error) => error,
        }
    }

    /// The names of the parameters, then a Rust closure from their terms to the goal.
    fn abstraction(
        &mut self,
        closure: &ExprClosure,
        as_tuple: bool,
    ) -> Result<TokenStream, TokenStream> {
        if let ReturnType::Type(_, ty) = &closure.output {
            return Err(error(ty, "the body is a goal: remove the return type"));
        }
        if closure.inputs.len() > MAX_PARAMETERS {
            return Err(error(
                &closure.inputs,
                &format!("at most {MAX_PARAMETERS} variables fit here: group some in a tuple"),
            ));
        }
        let parameters = closure
            .inputs
            .iter()
            .enumerate()
            .map(|(position, input)| parameter(input, position));
        let (names, types): (Vec<_>, Vec<_>) = parameters.collect::<Result<_, _>>()?;
        let goal = self.scoped(|this| {
            names.iter().for_each(|name| this.declare_term(name));
            this.goal(&closure.body)
        });
        let texts = names.iter().map(name_of);
        let parameters = if as_tuple {
            quote!((#(#names,)*): (#(#types,)*))
        } else {
            quote!(#(#names: #types)*)
        };
        Ok(quote!(&[#(#texts),*], |#parameters| #goal))
    }
}

fn parameter(input: &Pat, position: usize) -> Result<(Ident, TokenStream), TokenStream> {
    let unknown = quote_spanned!(start(input)=> ::kanrel::Term<_>);
    match input {
        Pat::Type(typed) => Ok((parameter(&typed.pat, position)?.0, term_type(&typed.ty))),
        Pat::Ident(binding) if binding.mutability.is_none() && binding.subpat.is_none() => {
            Ok((binding.ident.clone(), unknown))
        }
        Pat::Wild(_) => Ok((hidden(&format!("_{position}"), start(input)), unknown)),
        _ => Err(error(
            input,
            "expected a name, as in `|x, y|`; take it apart in the body with `let` or `match`",
        )),
    }
}
