//! The pure expressions, each in the syntax of relations.

use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::{ToTokens, quote, quote_spanned};
use syn::parse::{ParseStream, Parser};
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::{
    BinOp, Expr, ExprBinary, ExprCall, ExprMethodCall, Macro, Pat, PathArguments, Token, UnOp,
};

use super::{Position, Rewriter};
use crate::name_of;
use crate::translate::as_argument;
use crate::translate::{last_name, without_parentheses};

/// The methods that change only how a value is held.
const SAME_VALUE: &[&str] = &[
    "as_deref", "as_ref", "as_slice", "as_str", "clone", "cloned", "copied", "to_owned", "to_vec",
];

fn macro_name(call: &Macro) -> String {
    name_of(last_name(&call.path))
}

pub fn panics(call: &Macro) -> bool {
    ["panic", "todo", "unimplemented", "unreachable"].contains(&&*macro_name(call))
}

impl Rewriter {
    pub(super) fn expression(&mut self, expr: &Expr, at: Position) -> TokenStream {
        let (expr, span) = (without_parentheses(expr), expr.span());
        match expr {
            Expr::Lit(_) | Expr::Path(_) => quote!(#expr),
            Expr::Block(block) if block.label.is_none() => {
                self.statements(&block.block.stmts, at, span)
            }
            Expr::If(choice) => self.if_else(choice, at),
            Expr::Match(choice) => self.choice(choice, at),
            Expr::Return(exit) => self.early_return(expr, exit.expr.as_deref(), at),
            Expr::Try(tried) => self.tried(tried, at),
            Expr::Call(call) => self.call(call, at),
            Expr::MethodCall(call) => self.method_call(call, at),
            Expr::Macro(call) => self.macro_call(&call.mac, at),
            Expr::Binary(binary) => self.binary(binary, at),
            Expr::Reference(reference) if reference.mutability.is_none() => {
                self.operand(&reference.expr, at)
            }
            Expr::Index(index) if is_whole_range(&index.index) => self.operand(&index.expr, at),
            Expr::Unary(unary) => match (unary.op, self.operand(&unary.expr, at)) {
                (UnOp::Deref(_), operand) => operand,
                (operator, operand) => quote_spanned!(span=> (#operator (#operand))),
            },
            Expr::Field(access) => {
                let (base, member) = (self.operand(&access.base, at), &access.member);
                quote_spanned!(span=> (#base).#member)
            }
            Expr::Tuple(tuple) => {
                let fields = self.operands(&tuple.elems, at);
                quote_spanned!(span=> (#(#fields,)*))
            }
            Expr::Array(list) => {
                let items = self.operands(&list.elems, at);
                quote_spanned!(span=> [#(#items),*])
            }
            Expr::Struct(record) => {
                let (path, members) = (&record.path, record.fields.iter().map(|f| &f.member));
                let fields = self.operands(record.fields.iter().map(|field| &field.expr), at);
                let base = self.operands(record.rest.as_deref(), at);
                quote_spanned!(span=> #path { #(#members: #fields,)* #(..#base)* })
            }
            Expr::Loop(_) | Expr::While(_) | Expr::ForLoop(_) => {
                self.refuse(expr, "write the loop as recursion")
            }
            Expr::Assign(_) | Expr::Reference(_) => self.refuse(expr, "a value never changes"),
            Expr::Index(_) => self.refuse(
                expr,
                "take a list apart with a pattern such as `[first, rest @ ..]`",
            ),
            _ => self.refuse(
                expr,
                "use `match`, `if`, `let`, constructors, comparisons and invertible functions",
            ),
        }
    }

    fn operand(&mut self, expr: &Expr, whole: Position) -> TokenStream {
        self.expression(expr, whole.operand())
    }

    fn operands<'a>(
        &mut self,
        exprs: impl IntoIterator<Item = &'a Expr>,
        whole: Position,
    ) -> Vec<TokenStream> {
        exprs
            .into_iter()
            .map(|expr| self.operand(expr, whole))
            .collect()
    }

    fn binary(&mut self, binary: &ExprBinary, at: Position) -> TokenStream {
        use BinOp::{Add, And, Div, Eq, Ge, Gt, Le, Lt, Mul, Ne, Or, Rem, Sub};
        let right = match binary.op {
            And(_) | Or(_) => Position::Nested,
            Eq(_) | Ne(_) | Lt(_) | Le(_) | Gt(_) | Ge(_) => at,
            Add(_) | Sub(_) | Mul(_) | Div(_) | Rem(_) => at,
            operator => return self.refuse(&operator, "the operator has no meaning for terms"),
        };
        let (left, operator) = (self.operand(&binary.left, at), binary.op);
        let right = self.operand(&binary.right, right);
        quote_spanned!(binary.span()=> ((#left) #operator (#right)))
    }

    fn call(&mut self, call: &ExprCall, at: Position) -> TokenStream {
        let Expr::Path(callee) = without_parentheses(&call.func) else {
            return self.refuse(&call.func, "only a function that is named can be called");
        };
        let (mut path, span) = (callee.path.clone(), call.paren_token.span.join());
        let mut names = callee
            .path
            .segments
            .iter()
            .rev()
            .map(|segment| name_of(&segment.ident));
        let (name, owner) = (
            names.next().unwrap_or_default(),
            names.next().unwrap_or_default(),
        );
        let arguments = self.operands(&call.args, at);
        match (&*owner, &*name, &arguments[..]) {
            ("Box" | "Rc" | "Arc", "new" | "clone", [value]) => return value.clone(),
            ("String", "from", [text]) if is_text(&call.args[0]) => return text.clone(),
            ("String", "new", []) => return quote_spanned!(span=> ""),
            ("Vec", "new", []) => return quote_spanned!(span=> []),
            _ if name.starts_with(char::is_uppercase) => {}
            _ if owner.starts_with(char::is_uppercase) => {
                return self.refuse(
                    callee,
                    "only free functions marked `#[invertible]` can be called",
                );
            }
            _ => {
                let last = path.segments.last_mut().expect("a path has a segment");
                let types = std::mem::replace(&mut last.arguments, PathArguments::None);
                let ident = Ident::new("relation", last.ident.span());
                path.segments.push(syn::PathSegment {
                    ident,
                    arguments: types,
                });
                let arguments = arguments.into_iter().map(as_argument);
                return quote_spanned!(span=> #path(#(#arguments),*));
            }
        }
        quote_spanned!(span=> #path(#(#arguments),*))
    }

    fn method_call(&mut self, call: &ExprMethodCall, at: Position) -> TokenStream {
        match (&*name_of(&call.method), without_parentheses(&call.receiver)) {
            (name, value) if call.args.is_empty() && SAME_VALUE.contains(&name) => {
                self.operand(value, at)
            }
            ("into" | "to_string", text) if is_text(text) => quote!(#text),
            ("concat", Expr::Array(lists)) => {
                let (span, lists) = (call.method.span(), self.operands(&lists.elems, at));
                let joined = lists.into_iter().rev().reduce(|back, front| {
                    // A list of known length needs no `append`.
                    if let Ok(syn::ExprArray { elems, .. }) = syn::parse2(front.clone()) {
                        let items = elems.iter();
                        return quote_spanned!(span=> [#(#items,)* ..(#back)]);
                    }
                    let (both, front, back) = (self.temporary("both", span), as_argument(front), as_argument(back));
                    quote_spanned!(span=> { let #both; ::kanrel::list::append(#front, #back, #both); #both })
                });
                joined.unwrap_or_else(|| quote_spanned!(span=> []))
            }
            _ => self.refuse(
                &call.method,
                "a method has no relation; use `match`, or an `#[invertible]` function",
            ),
        }
    }

    fn macro_call(&mut self, call: &Macro, at: Position) -> TokenStream {
        let span = call.span();
        let rewritten =
            match &*macro_name(call) {
                // Where the function has no result, the relation has no answer.
                _ if panics(call) => return quote_spanned!(span=> { false; _ }),
                "vec" => call
                    .parse_body_with(Punctuated::<Expr, Token![,]>::parse_terminated)
                    .map(|items| syn::parse_quote_spanned!(span=> [#items])),
                "matches" => as_match.parse2(call.tokens.clone()),
                _ => return self.refuse(
                    call,
                    "the only macros with a relation are `vec!`, `matches!` and those that panic",
                ),
            };
        match rewritten {
            Ok(expr) => self.expression(&expr, at),
            Err(_) => self.refuse(call, "write the items out"),
        }
    }
}

/// The pattern and the value of a `matches!` without a guard, if its names can hide no others.
pub fn plain_matches(call: &Macro) -> Option<(Pat, Expr)> {
    let Ok(Expr::Match(choice)) = as_match.parse2(call.tokens.clone()) else {
        return None;
    };
    let arm = choice.arms.into_iter().next()?;
    let is_plain = arm.guard.is_none() && !may_bind(arm.pat.to_token_stream());
    (macro_name(call) == "matches" && is_plain).then_some((arm.pat, *choice.expr))
}

fn may_bind(pattern: TokenStream) -> bool {
    pattern.into_iter().any(|token| match token {
        TokenTree::Ident(name) => name != "_" && !name_of(&name).starts_with(char::is_uppercase),
        TokenTree::Group(group) => may_bind(group.stream()),
        _ => false,
    })
}

fn as_match(input: ParseStream) -> syn::Result<Expr> {
    let (span, value, _) = (
        input.span(),
        input.parse::<Expr>()?,
        input.parse::<Token![,]>()?,
    );
    let pattern = Pat::parse_multi_with_leading_vert(input)?;
    let guard = input
        .parse::<Option<Token![if]>>()?
        .map(|_| input.parse::<Expr>());
    let (guard, _) = (
        guard.transpose()?.into_iter(),
        input.parse::<Option<Token![,]>>()?,
    );
    Ok(
        syn::parse_quote_spanned!(span=> match (#value) { #pattern #(if #guard)* => true, _ => false }),
    )
}

fn is_whole_range(index: &Expr) -> bool {
    matches!(index, Expr::Range(range) if range.start.is_none() && range.end.is_none())
}

fn is_text(expr: &Expr) -> bool {
    matches!(expr, Expr::Lit(literal) if matches!(literal.lit, syn::Lit::Str(_)))
}
