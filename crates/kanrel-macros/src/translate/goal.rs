//! Expressions as goals and as conditions.

use proc_macro2::{Span, TokenStream};
use quote::quote_spanned;
use syn::spanned::Spanned;
use syn::{BinOp, Expr, ExprBinary, ExprIf, UnOp};

use super::term::Form;
use super::{Sink, Translator, error, hidden, last_name, start, without_parentheses};

impl Translator {
    pub(super) fn goal(&mut self, expr: &Expr) -> TokenStream {
        self.outcome(expr, None)
    }

    /// The goal that an expression is or, with a sink, that unifies the sink with its value.
    pub(super) fn outcome(&mut self, expr: &Expr, sink: Sink) -> TokenStream {
        let (expr, span) = (without_parentheses(expr), start(expr));
        match (expr, sink) {
            (Expr::Block(block), _) => self.statements(&block.block.stmts, span, sink),
            (Expr::Match(choice), _) => self.exclusive_match(choice, sink),
            (Expr::If(choice), _) => self.if_else(choice, sink),
            (Expr::Macro(call), _) if last_name(&call.mac.path) == "matche" => {
                let (path, goal) = (
                    &call.mac.path,
                    self.matche(call.mac.tokens.clone(), span, sink),
                );
                // Naming the macro keeps its import in use.
                quote_spanned!(span=> { #path!(); #goal })
            }
            (_, Some(sink)) => {
                let value = self.term(expr);
                call!(span=> unify(#sink, #value))
            }
            (Expr::Macro(call), None) if let Some(goal) = self.remark(&call.mac) => goal,
            (_, None) if let Some(test) = self.pattern_test(expr) => self.fits(test, true),
            (Expr::Unary(unary), None)
                if let (UnOp::Not(_), Some(test)) = (unary.op, self.pattern_test(&unary.expr)) =>
            {
                self.fits(test, false)
            }
            (Expr::ForLoop(each), None) => self.for_each(each),
            (Expr::Binary(binary), None) if let Some(goal) = self.binary_goal(expr, binary) => goal,
            (Expr::Unary(unary), None) if matches!(unary.op, UnOp::Not(_)) => {
                let goal = self.goal(&unary.expr);
                call!(span=> not(|| #goal))
            }
            (_, None) => match self.operand(expr) {
                (code, Form::Error) => code,
                (code, _) => call!(span=> holds(#code)),
            },
        }
    }

    fn binary_goal(&mut self, whole: &Expr, binary: &ExprBinary) -> Option<TokenStream> {
        let span = start(binary);
        if let BinOp::And(_) | BinOp::Or(_) = binary.op {
            let goals: Vec<_> = chain(whole, binary.op)
                .into_iter()
                .map(|part| self.goal(part))
                .collect();
            return Some(match binary.op {
                BinOp::And(_) => call!(span=> all_of(&[#(#goals),*])),
                _ => call!(span=> any_of(&[#(#goals),*])),
            });
        }
        match binary.op {
            BinOp::BitAnd(_) => return Some(error(&binary.op, "goals are joined with `&&`")),
            BinOp::BitOr(_) => return Some(error(&binary.op, "alternatives are joined with `||`")),
            operator if !is_comparison(operator) => return None,
            _ => {}
        }
        let (left, right) = (self.term(&binary.left), self.term(&binary.right));
        Some(match binary.op {
            BinOp::Eq(_) => call!(span=> unify(#left, #right)),
            BinOp::Ne(_) => call!(span=> differ(#left, #right)),
            BinOp::Lt(_) => call!(span=> less(#left, #right)),
            BinOp::Le(_) => call!(span=> less_or_equal(#left, #right)),
            BinOp::Gt(_) => call!(span=> less(#right, #left)),
            _ => call!(span=> less_or_equal(#right, #left)),
        })
    }

    fn if_else(&mut self, choice: &ExprIf, sink: Sink) -> TokenStream {
        let span = choice.if_token.span;
        if let (None, Some(_)) = (&choice.else_branch, sink) {
            return error(
                &choice.if_token,
                "an `if` that gives a value needs an `else`",
            );
        }
        if let Expr::Let(test) = &*choice.cond {
            return self.if_let(test, choice, sink);
        }
        let condition = self.condition(&choice.cond);
        let then = self.statements(&choice.then_branch.stmts, span, sink);
        let otherwise = match &choice.else_branch {
            Some((_, otherwise)) => self.outcome(otherwise, sink),
            None => call!(span=> succeed()),
        };
        let holds = super::hidden("holds", span);
        call!(span=> Condition::branch(#condition, &mut |#holds| if #holds { #then } else { #otherwise }))
    }

    /// A test that has a pure opposite.
    pub(super) fn condition(&mut self, expr: &Expr) -> TokenStream {
        let (expr, span) = (without_parentheses(expr), start(expr));
        let negated = |condition| call!(span=> Condition::negated(#condition));
        match expr {
            Expr::Unary(unary) if matches!(unary.op, UnOp::Not(_)) => {
                negated(self.condition(&unary.expr))
            }
            Expr::Binary(ExprBinary {
                left,
                op: op @ (BinOp::And(_) | BinOp::Or(_)),
                right,
                ..
            }) => {
                let (left, right) = (self.condition(left), self.condition(right));
                match op {
                    BinOp::And(_) => call!(span=> Condition::and(#left, &mut || #right)),
                    _ => call!(span=> Condition::or(#left, &mut || #right)),
                }
            }
            Expr::Binary(binary) if is_comparison(binary.op) => {
                let (left, right) = (self.term(&binary.left), self.term(&binary.right));
                match binary.op {
                    BinOp::Eq(_) => self.equality(left, right, span, binary.op),
                    BinOp::Ne(_) => negated(self.equality(left, right, span, binary.op)),
                    BinOp::Lt(_) => call!(span=> Condition::less(#left, #right)),
                    BinOp::Gt(_) => call!(span=> Condition::less(#right, #left)),
                    BinOp::Le(_) => negated(call!(span=> Condition::less(#right, #left))),
                    _ => negated(call!(span=> Condition::less(#left, #right))),
                }
            }
            _ if let Some(test) = self.pattern_test(expr) => {
                let (holds, fails) = (self.fits(test, true), self.fits(test, false));
                call!(span=> Condition::new(#holds, #fails))
            }
            _ => match self.operand(expr) {
                (code, Form::Error) => code,
                (code, _) => call!(span=> test(#code)),
            },
        }
    }

    fn equality(
        &self,
        left: TokenStream,
        right: TokenStream,
        span: Span,
        operator: BinOp,
    ) -> TokenStream {
        if !self.was_function {
            return call!(span=> Condition::equal(#left, #right));
        }
        let compared = call!(span=> partial_eq(#left, #right));
        let [condition, ty] = ["condition", "ty"].map(|name| hidden(name, span));
        let caveat = call!(operator.span()=> caveat(#ty));
        let caveat = quote_spanned!(operator.span()=> let _ = || { #caveat; };);
        quote_spanned!(span=> (match #compared {
            (#condition, #ty) => {
                #caveat
                #condition
            }
        }))
    }
}

pub(super) fn is_comparison(operator: BinOp) -> bool {
    matches!(
        operator,
        BinOp::Eq(_) | BinOp::Ne(_) | BinOp::Lt(_) | BinOp::Le(_) | BinOp::Gt(_) | BinOp::Ge(_)
    )
}

/// The operands of `a && b && ..` or of `a || b || ..`.
fn chain(mut expr: &Expr, operator: BinOp) -> Vec<&Expr> {
    let mut parts = Vec::new();
    while let Expr::Binary(binary) = expr
        && std::mem::discriminant(&binary.op) == std::mem::discriminant(&operator)
    {
        parts.push(&*binary.right);
        expr = &binary.left;
    }
    parts.push(expr);
    parts.reverse();
    parts
}
