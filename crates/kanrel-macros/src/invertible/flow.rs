//! Blocks and choices. `return`, `?` and `let .. else` become choices between what they give and
//! the rest of the function.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Block, Expr, ExprIf, ExprMacro, ExprMatch, ExprTry, Item, Local, Stmt, UnOp};

use super::{Position, Rewriter};
use crate::translate::{hidden, without_parentheses};

const JUMP: &str = "the function can be left early only from its own block, or from a branch \
    that gives its result";

impl Position {
    /// The position of a part that is always evaluated.
    pub(super) fn operand(self) -> Self {
        if self == Self::Nested {
            self
        } else {
            Self::Strict
        }
    }

    /// The position of a part that may be skipped, and gives the whole its value.
    fn branch(self) -> Self {
        if self == Self::Result {
            self
        } else {
            Self::Nested
        }
    }
}

impl Rewriter {
    /// A block with the value of the statements.
    pub(super) fn statements(
        &mut self,
        statements: &[Stmt],
        at: Position,
        span: Span,
    ) -> TokenStream {
        let Some((first, rest)) = statements.split_first() else {
            return quote_spanned!(span=> { () });
        };
        let at = at.branch();
        self.with_tries(span, |this| match first {
            Stmt::Item(item @ (Item::Use(_) | Item::Const(_))) => {
                prepend(quote!(#item), this.statements(rest, at, span), span)
            }
            Stmt::Item(item) => this.refuse(item, "move the item out of the function"),
            Stmt::Local(local) => this.local(local, rest, at, span),
            Stmt::Expr(last, None) | Stmt::Expr(last @ Expr::Return(_), _) if rest.is_empty() => {
                let value = this.expression(last, at);
                quote_spanned!(span=> { #value })
            }
            Stmt::Macro(call) if rest.is_empty() => {
                let (attrs, mac) = (vec![], call.mac.clone());
                let value = this.expression(&Expr::Macro(ExprMacro { attrs, mac }), at);
                quote_spanned!(span=> { #value })
            }
            Stmt::Expr(Expr::If(exit), _)
                if exit.else_branch.is_none() && leaves(&exit.then_branch) =>
            {
                let condition = this.condition(&exit.cond, at);
                let then = this.statements(&exit.then_branch.stmts, at, exit.then_branch.span());
                let choice = condition.choose(exit.if_token, then, this.statements(rest, at, span));
                quote_spanned!(span=> { #choice })
            }
            Stmt::Expr(Expr::Try(tried), _) => {
                this.tried(tried, at);
                this.statements(rest, at, span)
            }
            _ => this.refuse(first, "a statement is a `let`, an early `return` or a `?`"),
        })
    }

    fn local(&mut self, local: &Local, rest: &[Stmt], at: Position, span: Span) -> TokenStream {
        let Some(init) = &local.init else {
            return self.refuse(local, "give the variable its value in the `let`");
        };
        let (pattern, value) = (
            self.pattern(&local.pat),
            self.expression(&init.expr, at.operand()),
        );
        let (keyword, rest) = (local.let_token, self.statements(rest, at, span));
        match &init.diverge {
            None => prepend(quote!(#keyword #pattern = #value;), rest, span),
            Some((_, otherwise)) => {
                let otherwise = self.expression(otherwise, at);
                quote_spanned!(keyword.span=> { if let #pattern = (#value) #rest else { #otherwise } })
            }
        }
    }

    pub(super) fn if_else(&mut self, choice: &ExprIf, at: Position) -> TokenStream {
        let Some((_, otherwise)) = &choice.else_branch else {
            return self.refuse(
                &choice.if_token,
                "an `if` without an `else` must end in `return`",
            );
        };
        let (keyword, condition) = (choice.if_token, self.condition(&choice.cond, at));
        let then = self.statements(&choice.then_branch.stmts, at, choice.then_branch.span());
        let otherwise = self.branch(otherwise, at);
        condition.choose(keyword, then, otherwise)
    }

    pub(super) fn choice(&mut self, choice: &ExprMatch, at: Position) -> TokenStream {
        let (keyword, scrutinee) = (
            choice.match_token,
            self.expression(&choice.expr, at.operand()),
        );
        let arms = choice.arms.iter().map(|arm| {
            let guard = arm
                .guard
                .as_ref()
                .map(|(_, guard)| self.expression(guard, Position::Nested));
            let (guard, pattern) = (guard.into_iter(), self.pattern(&arm.pat));
            let body = self.branch(&arm.body, at);
            quote!(#pattern #(if #guard)* => #body)
        });
        quote!(#keyword (#scrutinee) { #(#arms)* })
    }

    pub(super) fn early_return(
        &mut self,
        whole: &Expr,
        value: Option<&Expr>,
        at: Position,
    ) -> TokenStream {
        match value {
            Some(value) if at == Position::Result => self.expression(value, at),
            _ => self.refuse(whole, JUMP),
        }
    }

    /// A name for the value of `operand?`.
    pub(super) fn tried(&mut self, tried: &ExprTry, at: Position) -> TokenStream {
        if at == Position::Nested {
            return self.refuse(tried, JUMP);
        }
        let operand = self.expression(&tried.expr, Position::Strict);
        let name = self.temporary("value", tried.question_token.span);
        self.tried.push((name.clone(), operand));
        quote!(#name)
    }

    pub(super) fn temporary(&mut self, stem: &str, at: Span) -> Ident {
        self.temporaries += 1;
        hidden(&format!("{stem}_{}", self.temporaries), at)
    }

    fn branch(&mut self, body: &Expr, at: Position) -> TokenStream {
        self.statements(&[Stmt::Expr(body.clone(), None)], at, body.span())
    }

    /// A `matches!` becomes an `if let`, whose branches are seen to exclude each other.
    fn condition(&mut self, condition: &Expr, at: Position) -> Condition {
        let tested = match without_parentheses(condition) {
            Expr::Unary(unary) if matches!(unary.op, UnOp::Not(_)) => {
                let mut inner = self.condition(&unary.expr, at);
                inner.is_negated ^= true;
                return inner;
            }
            Expr::Let(test) => Some(((*test.pat).clone(), (*test.expr).clone())),
            Expr::Macro(call) => super::expression::plain_matches(&call.mac),
            _ => None,
        };
        let test = match tested {
            Some((pattern, value)) => {
                let (pattern, value) = (
                    self.pattern(&pattern),
                    self.expression(&value, at.operand()),
                );
                quote!(let #pattern = (#value))
            }
            None => {
                let condition = self.expression(condition, at.operand());
                quote!((#condition))
            }
        };
        let is_negated = false;
        Condition { test, is_negated }
    }

    /// The block that `write` gives, inside a choice for each `?` that it met.
    fn with_tries(
        &mut self,
        span: Span,
        write: impl FnOnce(&mut Self) -> TokenStream,
    ) -> TokenStream {
        let outer = std::mem::take(&mut self.tried);
        let block = write(self);
        let tried = std::mem::replace(&mut self.tried, outer);
        tried.into_iter().rfold(block, |rest, (name, operand)| {
            let error = hidden("error", span);
            let (goes_on, leaves) = match self.returns_result {
                true => (quote!(::core::result::Result::Ok), quote!(::core::result::Result::Err(#error))),
                false => (quote!(::core::option::Option::Some), quote!(::core::option::Option::None)),
            };
            quote_spanned!(name.span()=> { match (#operand) { #goes_on(#name) => #rest, #leaves => #leaves } })
        })
    }
}

/// What follows an `if`, and whether the branches change places.
struct Condition {
    test: TokenStream,
    is_negated: bool,
}

impl Condition {
    fn choose(
        self,
        keyword: syn::Token![if],
        then: TokenStream,
        otherwise: TokenStream,
    ) -> TokenStream {
        let test = self.test;
        match self.is_negated {
            true => quote!(#keyword #test #otherwise else #then),
            false => quote!(#keyword #test #then else #otherwise),
        }
    }
}

fn prepend(statement: TokenStream, block: TokenStream, span: Span) -> TokenStream {
    quote_spanned!(span=> { #statement #block })
}

/// Whether a block ends by leaving the function.
fn leaves(block: &Block) -> bool {
    match block.stmts.last() {
        Some(Stmt::Expr(Expr::Return(_), _)) => true,
        Some(
            Stmt::Macro(syn::StmtMacro { mac, .. })
            | Stmt::Expr(Expr::Macro(ExprMacro { mac, .. }), _),
        ) => super::expression::panics(mac),
        _ => false,
    }
}
