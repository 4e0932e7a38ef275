//! `note!` and `message!`.

use proc_macro2::TokenStream;
use quote::quote_spanned;
use syn::parse::{Parse, ParseStream};
use syn::{Expr, Ident, LitStr, Macro, Token, parse_quote};

use super::{Translator, error, last_name, start};

/// `"text"`, or `"text", goal`.
pub struct Remark(LitStr, Option<Expr>);

impl Parse for Remark {
    fn parse(input: ParseStream) -> syn::Result<Self> {
        let text = input.parse()?;
        let has_goal = input.parse::<Option<Token![,]>>()?.is_some() && !input.is_empty();
        let goal = has_goal.then(|| input.parse()).transpose()?;
        input.parse::<Option<Token![,]>>()?;
        Ok(Self(text, goal))
    }
}

impl Translator {
    /// Translates a `note!` or a `message!` in a relation, where it is known which names are terms.
    pub(super) fn remark(&mut self, call: &Macro) -> Option<TokenStream> {
        let translate = match last_name(&call.path).to_string().as_str() {
            "note" => Self::note,
            "message" => Self::message,
            _ => return None,
        };
        let (path, goal) = (&call.path, translate(self, &call.parse_body().ok()?));
        // Naming the macro keeps its import in use.
        Some(quote_spanned!(start(path)=> { #path!(); #goal }))
    }

    pub fn note(&mut self, Remark(text, goal): &Remark) -> TokenStream {
        if let Some(extra) = goal {
            return error(
                extra,
                "a note takes only its text; name terms in it, as in \"{x}\"",
            );
        }
        let pieces = self.text(text);
        call!(text.span()=> Text::note(#pieces))
    }

    pub fn message(&mut self, Remark(text, goal): &Remark) -> TokenStream {
        let Some(goal) = goal else {
            return error(
                text,
                "a message needs the goal that it explains: `message!(\"text\", goal)`",
            );
        };
        let (pieces, goal) = (self.text(text), self.goal(goal));
        call!(text.span()=> Text::explains(#pieces, #goal))
    }

    fn text(&mut self, literal: &LitStr) -> TokenStream {
        let (value, span) = (literal.value(), literal.span());
        let (mut code, mut plain, mut rest) =
            (call!(span=> Text::default()), String::new(), &*value);
        while let Some(at) = rest.find(['{', '}']) {
            plain += &rest[..at];
            let (brace, after) = rest[at..].split_at(1);
            if let Some(after) = after.strip_prefix(brace) {
                (plain, rest) = (plain + brace, after);
                continue;
            }
            let field = after.split_once('}').filter(|_| brace == "{");
            let Some((Ok(mut name), after)) =
                field.map(|(name, after)| (syn::parse_str::<Ident>(name), after))
            else {
                return error(
                    literal,
                    "braces hold the name of a variable, as in \"{x}\"; write a brace itself twice",
                );
            };
            name.set_span(span);
            let term = self.term(&parse_quote!(#name));
            code = quote_spanned!(span=> #code.text(#plain).term(#term));
            (plain, rest) = (String::new(), after);
        }
        plain += rest;
        quote_spanned!(span=> #code.text(#plain))
    }
}
