//! Blocks, `let` and `for`.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::{Expr, ExprForLoop, ExprMacro, Local, Pat, Stmt};

use super::pattern::{Pattern, rust_bindings};
use super::{Sink, Translator, error, hidden, start, term_type};
use crate::name_of;

/// The code of a block so far, and the names of the goals that it has made.
#[derive(Default)]
struct Conjuncts {
    code: TokenStream,
    goals: Vec<Ident>,
}

impl Conjuncts {
    fn push(&mut self, goal: TokenStream) {
        let name = Ident::new(&format!("goal{}", self.goals.len()), Span::mixed_site());
        self.code.extend(quote!(let #name = #goal;));
        self.goals.push(name);
    }
}

impl Translator {
    /// The conjunction of the statements, in one `fresh` if any is a `let`.
    pub fn statements(&mut self, statements: &[Stmt], span: Span, sink: Sink) -> TokenStream {
        if let [Stmt::Expr(only, None)] = statements {
            return self.outcome(only, sink);
        }
        let mut conjuncts = Conjuncts::default();
        self.scoped(|this| {
            for (position, statement) in statements.iter().enumerate() {
                let is_tail = position + 1 == statements.len() && is_unterminated(statement);
                this.statement(statement, sink.filter(|_| is_tail), &mut conjuncts);
            }
        });
        if sink.is_some() && !statements.last().is_some_and(is_unterminated) {
            let message = "this block must end with the term that it gives, without a `;`";
            conjuncts.push(syn::Error::new(span, message).into_compile_error());
        }
        let Conjuncts { code, goals } = conjuncts;
        let all = call!(span=> all_of(&[#(#goals),*]));
        if statements
            .iter()
            .any(|statement| matches!(statement, Stmt::Local(_)))
        {
            match self.is_relation {
                true => call!(span=> OpenScope::open().fresh({ #code #all })),
                false => call!(span=> fresh(|| { #code #all })),
            }
        } else {
            quote_spanned!(span=> { #code #all })
        }
    }

    fn statement(&mut self, statement: &Stmt, sink: Sink, out: &mut Conjuncts) {
        match statement {
            Stmt::Item(item) => out.code.extend(quote!(#item)),
            Stmt::Expr(expr, _) => out.push(self.outcome(expr, sink)),
            Stmt::Macro(call) => {
                let expr = Expr::Macro(ExprMacro {
                    attrs: Vec::new(),
                    mac: call.mac.clone(),
                });
                out.push(self.outcome(&expr, sink));
            }
            Stmt::Local(local) => self.local(local, out),
        }
    }

    fn local(&mut self, local: &Local, out: &mut Conjuncts) {
        let (pattern, ty) = match &local.pat {
            Pat::Type(typed) => (&*typed.pat, Some(&*typed.ty)),
            pattern => (pattern, None),
        };
        let Some(init) = &local.init else {
            return self.variables(pattern, ty, &mut out.code);
        };
        if let Some((keyword, _)) = &init.diverge {
            out.push(error(keyword, "a `let` whose pattern does not fit simply fails: remove the `else`, or use `match`"));
        }
        let (span, value) = (start(pattern), self.term(&init.expr));
        let ty = ty.map(term_type).into_iter();
        match Pattern::parse(pattern) {
            Ok(Pattern::Binding(name, inner)) if matches!(*inner, Pattern::Wildcard(_)) => {
                out.code.extend(quote!(let #name #(: #ty)* = #value;));
                out.push(call!(span=> evaluate(#name)));
                self.declare_term(&name);
            }
            Ok(pattern) => {
                let whole = hidden("whole", span);
                let (types, variables) = (
                    super::coverage::types_of(&whole, &[&pattern]),
                    self.bind(&pattern),
                );
                out.code
                    .extend(quote!(let #whole #(: #ty)* = #value; #types #variables));
                let pattern = pattern.build();
                out.push(call!(span=> destructure(#whole, #pattern)));
            }
            Err(error) => {
                // With its names declared, the mistake is reported once.
                let (names, never) = (rust_bindings(pattern), call!(span=> never()));
                out.push(error.into_compile_error());
                out.code.extend(quote!(#(let #names = #never;)*));
                names.iter().for_each(|name| self.declare_term(name));
            }
        }
    }

    /// `let x;` or `let (x, y);`
    fn variables(&mut self, pattern: &Pat, ty: Option<&syn::Type>, out: &mut TokenStream) {
        match (pattern, ty) {
            (Pat::Ident(binding), _)
                if binding.mutability.is_none() && binding.subpat.is_none() =>
            {
                let (name, ty) = (&binding.ident, ty.map(term_type).into_iter());
                let variable = new_variable(name);
                out.extend(quote!(let #name #(: #ty)* = #variable;));
                self.declare_term(name);
            }
            (Pat::Tuple(names), None) => names
                .elems
                .iter()
                .for_each(|name| self.variables(name, None, out)),
            (Pat::Tuple(names), Some(syn::Type::Tuple(types)))
                if names.elems.len() == types.elems.len() =>
            {
                for (name, ty) in names.elems.iter().zip(&types.elems) {
                    self.variables(name, Some(ty), out);
                }
            }
            (Pat::Paren(inner), _) => self.variables(&inner.pat, ty, out),
            _ => out.extend(error(
                pattern,
                "new variables are written `let x;` or `let (x, y);`, and never change",
            )),
        }
    }

    /// A goal for each item of a Rust collection.
    pub(super) fn for_each(&mut self, each: &ExprForLoop) -> TokenStream {
        let (pattern, items, span) = (&each.pat, &each.expr, each.for_token.span);
        if matches!(**items, Expr::Path(_) | Expr::Range(_)) && self.mentions_term(items) {
            return error(
                items,
                "`for` runs over Rust values, and this has a term; write a recursive relation, or compute the value outside",
            );
        }
        let goal = self.scoped(|this| {
            this.locals
                .extend(rust_bindings(pattern).into_iter().map(|name| (name, false)));
            this.statements(&each.body.stmts, span, None)
        });
        let goals = hidden("goals", span);
        let all = call!(span=> all_of(&#goals));
        quote_spanned!(span=> {
            let mut #goals = ::std::vec::Vec::new();
            for #pattern in #items { #goals.push(#goal); }
            #all
        })
    }
}

pub(super) fn new_variable(name: &Ident) -> TokenStream {
    let text = name_of(name);
    call!(name.span()=> named(#text))
}

fn is_unterminated(statement: &Stmt) -> bool {
    match statement {
        Stmt::Expr(_, semicolon) => semicolon.is_none(),
        Stmt::Macro(call) => call.semi_token.is_none(),
        _ => false,
    }
}
