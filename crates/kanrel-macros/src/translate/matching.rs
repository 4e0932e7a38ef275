//! `match`, `if let` and `matche!`.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::parse::{ParseStream, Parser};
use syn::{Arm, Expr, ExprIf, ExprLet, ExprMacro, ExprMatch, Macro, Pat, Token};

use super::pattern::Pattern;
use super::{Sink, Translator, coverage, hidden, last_name, start, without_parentheses};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Match,
    /// As `Match`, but the arms need not cover everything.
    IfLet,
    Matche,
}

impl Translator {
    pub(super) fn exclusive_match(&mut self, choice: &ExprMatch, sink: Sink) -> TokenStream {
        self.choice(
            Kind::Match,
            &choice.expr,
            &choice.arms,
            choice.match_token.span,
            sink,
        )
    }

    pub(super) fn if_let(&mut self, test: &ExprLet, choice: &ExprIf, sink: Sink) -> TokenStream {
        let (pattern, then, span) = (&test.pat, &choice.then_branch, choice.if_token.span);
        let otherwise = match &choice.else_branch {
            Some((_, otherwise)) => quote!(#otherwise),
            None => quote_spanned!(span=> {}),
        };
        let arms = [
            syn::parse_quote!(#pattern => #then),
            syn::parse_quote_spanned!(span=> _ => #otherwise),
        ];
        self.choice(Kind::IfLet, &test.expr, &arms, span, sink)
    }

    /// The expression as a `matches!` on a term, if it is one.
    pub(super) fn pattern_test<'a>(&self, expr: &'a Expr) -> Option<&'a Macro> {
        let Expr::Macro(ExprMacro { mac: call, .. }) = without_parentheses(expr) else {
            return None;
        };
        (last_name(&call.path) == "matches"
            && self.mentions_term(&call.parse_body_with(matches_input).ok()?.0))
        .then_some(call)
    }

    /// The goal that a `matches!` has this outcome.
    pub(super) fn fits(&mut self, test: &Macro, outcome: bool) -> TokenStream {
        let span = start(test);
        let arms = |(scrutinee, head): (Expr, TokenStream)| {
            let (otherwise, mut arms) = (
                !outcome,
                vec![syn::parse2(quote_spanned!(span=> #head => #outcome))?],
            );
            arms.extend(otherwise.then(|| syn::parse_quote_spanned!(span=> _ => true)));
            Ok((scrutinee, arms))
        };
        match test.parse_body_with(matches_input).and_then(arms) {
            Ok((scrutinee, arms)) => self.choice(Kind::IfLet, &scrutinee, &arms, span, None),
            Err(error) => error.into_compile_error(),
        }
    }

    /// `matche!(scrutinee { arms })`
    pub fn matche(&mut self, input: TokenStream, span: Span, sink: Sink) -> TokenStream {
        match scrutinee_and_arms.parse2(input) {
            Ok((scrutinee, arms)) => self.choice(Kind::Matche, &scrutinee, &arms, span, sink),
            Err(error) => error.into_compile_error(),
        }
    }

    fn choice(
        &mut self,
        kind: Kind,
        scrutinee: &Expr,
        arms: &[Arm],
        span: Span,
        sink: Sink,
    ) -> TokenStream {
        let patterns = match arms
            .iter()
            .map(|arm| Pattern::parse(&arm.pat))
            .collect::<syn::Result<Vec<_>>>()
        {
            Ok(patterns) => patterns,
            Err(error) => return error.into_compile_error(),
        };
        let (term, name) = (self.term(scrutinee), hidden("scrutinee", start(scrutinee)));
        let check = if kind == Kind::Match {
            let arms = Vec::from_iter(patterns.iter().zip(arms));
            coverage::check(&name, &arms, start(scrutinee))
        } else {
            coverage::types_of(&name, &Vec::from_iter(&patterns))
        };
        let repeats = patterns
            .iter()
            .filter(|_| kind != Kind::Matche)
            .filter_map(Pattern::repeated_name);
        let arms = arms
            .iter()
            .zip(&patterns)
            .map(|(arm, pattern)| self.scoped(|this| this.arm(&name, arm, pattern, sink)));
        let choice = match kind {
            Kind::Matche => call!(span=> Match::overlapping(#name) #(#arms)* .finish()),
            _ => call!(span=> Match::new(#name) #(#arms)* .finish()),
        };
        quote_spanned!(span=> { #(#repeats)* let #name = #term; #check #choice })
    }

    fn arm(&mut self, scrutinee: &Ident, arm: &Arm, pattern: &Pattern, sink: Sink) -> TokenStream {
        let span = start(&arm.pat);
        let head: Ident = hidden("arm", span);
        let (variables, pattern) = (self.bind(pattern), pattern.build());
        let guard = arm
            .guard
            .iter()
            .map(|(_, guard)| self.condition(guard))
            .collect::<Vec<_>>();
        let goal = self.outcome(&arm.body, sink);
        let build =
            quote_spanned!(span=> #variables #head.takes(#pattern); #(#head.guard(#guard);)*);
        if !self.is_relation {
            return quote_spanned!(span=> .arm(|#head| { #build #goal }));
        }
        let (open, body) = (call!(span=> Arm::open(#scrutinee)), hidden("body", span));
        quote_spanned!(span=> .close_arm({ let mut #head = #open; #build let #body = #goal; (#head, #body) }))
    }
}

/// `scrutinee, pattern if guard`
fn matches_input(input: ParseStream) -> syn::Result<(Expr, TokenStream)> {
    let (scrutinee, _, pattern) = (
        input.parse()?,
        input.parse::<Token![,]>()?,
        Pat::parse_multi_with_leading_vert(input)?,
    );
    let keyword = input.parse::<Option<Token![if]>>()?;
    let guard = keyword.map(|_| input.parse::<Expr>()).transpose()?;
    input.parse::<Option<Token![,]>>()?;
    Ok((scrutinee, quote!(#pattern #keyword #guard)))
}

/// `scrutinee { arms }`
pub(super) fn scrutinee_and_arms(input: ParseStream) -> syn::Result<(Expr, Vec<Arm>)> {
    let scrutinee = Expr::parse_without_eager_brace(input)?;
    input.parse::<Option<Token![,]>>()?;
    let content;
    syn::braced!(content in input);
    let mut arms = Vec::new();
    while !content.is_empty() {
        arms.push(content.parse()?);
    }
    Ok((scrutinee, arms))
}
