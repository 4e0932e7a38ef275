//! From the syntax of relations to calls of the combinators.
//!
//! Each call has the span of the user's token that it stands for. That is where rustc reports type
//! errors, and what `#[track_caller]` records as the place of a goal. A mistake becomes a
//! `compile_error!` in place, so that one does not hide the others.

/// A call of one of `kanrel::__private`'s functions, at a span.
macro_rules! call {
    ($span:expr=> $($call:tt)*) => {
        quote::quote_spanned!($span=> ::kanrel::__private::$($call)*)
    };
}

mod block;
mod closure;
mod coverage;
mod goal;
mod matching;
mod partial;
mod pattern;
mod remark;
mod term;

pub(crate) use self::term::as_argument;
use proc_macro2::{Ident, Spacing, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote, quote_spanned};
use syn::{Expr, Path, Type};

pub use self::partial::match_partial;

/// Knows which names are terms at the point that is being translated.
#[derive(Default)]
pub struct Translator {
    /// The local names, innermost last, and whether each is a term or a plain Rust value.
    locals: Vec<(Ident, bool)>,
    /// Whether the code is a relation's body. That never recurses while it is built, so its scopes
    /// need no closure to guard the stack, and the user's crate compiles faster.
    is_relation: bool,
    /// Whether it was written as a function, where `==` is `PartialEq`.
    pub was_function: bool,
}

/// The term that an expression's value is unified with, in a function. `None` in a goal.
type Sink<'a> = Option<&'a Ident>;

impl Translator {
    pub fn for_relation() -> Self {
        Self {
            is_relation: true,
            ..Self::default()
        }
    }

    pub fn declare_term(&mut self, name: &Ident) {
        self.locals.push((name.clone(), true));
    }

    fn is_term(&self, name: &Ident) -> bool {
        self.locals
            .iter()
            .rfind(|(local, _)| local == name)
            .is_some_and(|&(_, is_term)| is_term)
    }

    /// Translates something whose names end with it.
    fn scoped<R>(&mut self, inner: impl FnOnce(&mut Self) -> R) -> R {
        let outer = self.locals.len();
        let result = inner(self);
        self.locals.truncate(outer);
        result
    }

    /// Whether `_` or the name of a term occurs in an expression.
    fn mentions_term(&self, expr: &impl ToTokens) -> bool {
        let (mut is_member, mut follows_dot) = (false, false);
        expr.to_token_stream().into_iter().any(|token| {
            let found = match &token {
                TokenTree::Ident(name) => {
                    name == "_" || name == term::AS_TERM || !is_member && self.is_term(name)
                }
                TokenTree::Group(group) => self.mentions_term(&group.stream()),
                _ => false,
            };
            let dot = match &token {
                TokenTree::Punct(punct) if punct.as_char() == '.' => Some(punct.spacing()),
                _ => None,
            };
            (is_member, follows_dot) = (dot == Some(Spacing::Alone) && !follows_dot, dot.is_some());
            found
        })
    }
}

/// An expression that style lints leave alone. It has the user's spans, so they would take it for
/// the user's own code.
pub fn quietly(expr: TokenStream) -> TokenStream {
    quote!(match () {
        #[allow(unused_qualifications, unused_braces, clippy::all, clippy::pedantic, clippy::nursery)]
        () => #expr,
    })
}

/// An error for each `#[cfg]` in the syntax of a relation, where it would have no effect.
pub fn refuse_cfg(tokens: TokenStream) -> TokenStream {
    let mut follows_hash = false;
    let refuse = |token: TokenTree| {
        let is_attribute = std::mem::replace(
            &mut follows_hash,
            matches!(&token, TokenTree::Punct(punct) if punct.as_char() == '#'),
        );
        let TokenTree::Group(group) = token else {
            return TokenStream::new();
        };
        match group.stream().into_iter().next() {
            Some(TokenTree::Ident(name)) if is_attribute && name == "cfg" => error(
                &group,
                "a relation cannot hold `#[cfg]`: write `if cfg!(..)`",
            ),
            _ => refuse_cfg(group.stream()),
        }
    };
    tokens.into_iter().map(refuse).collect()
}

/// A name that the user's code cannot see.
pub fn hidden(name: &str, at: Span) -> Ident {
    Ident::new(name, Span::mixed_site().located_at(at))
}

fn error(tokens: &impl ToTokens, message: &str) -> TokenStream {
    syn::Error::new_spanned(tokens, message).into_compile_error()
}

/// The span of an expression's first token.
fn start(expr: &impl ToTokens) -> Span {
    expr.to_token_stream()
        .into_iter()
        .next()
        .map_or_else(Span::call_site, |token| token.span())
}

pub fn without_parentheses(expr: &Expr) -> &Expr {
    match expr {
        Expr::Paren(inner) => without_parentheses(&inner.expr),
        Expr::Group(inner) => without_parentheses(&inner.expr),
        _ => expr,
    }
}

pub fn last_name(path: &Path) -> &Ident {
    &path.segments.last().expect("a path has a segment").ident
}

/// Whether a name is that of a variant, struct or constant, by Rust's conventions.
fn is_capitalised(name: &Ident) -> bool {
    crate::name_of(name)
        .trim_start_matches('_')
        .starts_with(char::is_uppercase)
}

/// The type of a variable that is annotated with `Term<T>`, `Rel<P>` or a bare `T`.
fn term_type(ty: &Type) -> TokenStream {
    match ty {
        Type::Path(path) if has_term_name(&path.path) => quote!(#ty),
        _ => quote_spanned!(start(ty)=> ::kanrel::Term<#ty>),
    }
}

fn has_term_name(path: &Path) -> bool {
    path.segments.last().is_some_and(|last| {
        !last.arguments.is_none() && (last.ident == "Term" || last.ident == "Rel")
    })
}
