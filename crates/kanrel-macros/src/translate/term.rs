//! Expressions as terms, as arguments, and as plain Rust.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::{
    BinOp, Expr, ExprArray, ExprBinary, ExprCall, ExprMethodCall, ExprStruct, Path, RangeLimits,
    UnOp,
};

use super::goal::is_comparison;
use super::{Translator, error, hidden, is_capitalised, last_name, start, without_parentheses};
use crate::{key, member_key, name_of};

/// What the code of an operand evaluates to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    Term,
    /// Some Rust value that must not be moved. It may be a term.
    Place,
    /// Some Rust temporary. It may be a term or a goal.
    Value,
    Error,
}

/// A call of this is its one argument, read as a term.
pub(super) const AS_TERM: &str = "__kanrel_term";

/// Marks an argument as a term. Unmarked, a choice or a comparison there would be a goal.
pub(crate) fn as_argument(value: TokenStream) -> TokenStream {
    let span = syn::spanned::Spanned::span(&value);
    let mark = syn::Ident::new(AS_TERM, span);
    quote_spanned!(span=> #mark(#value))
}

impl Translator {
    /// Code of type `Term`.
    pub fn term(&mut self, expr: &Expr) -> TokenStream {
        match self.operand(expr) {
            (code, Form::Term | Form::Error) => code,
            (code, _) => call!(start(expr)=> to_term(&#code)),
        }
    }

    /// Code of the type that the callee takes, be it a term, a goal or plain Rust.
    fn argument(&mut self, expr: &Expr) -> TokenStream {
        if is_goal(without_parentheses(expr)) || self.pattern_test(expr).is_some() {
            return self.goal(expr);
        }
        match self.operand(expr) {
            (code, Form::Term | Form::Error) => code,
            (code, Form::Place) => call!(start(expr)=> lend(&#code)),
            (code, Form::Value) => call!(start(expr)=> pass(#code)),
        }
    }

    /// Code that can follow a `&`.
    pub(super) fn operand(&mut self, expr: &Expr) -> (TokenStream, Form) {
        let (expr, span) = (without_parentheses(expr), start(expr));
        if let Some(message) = refusal(expr) {
            return (error(expr, message), Form::Error);
        }
        let term = match expr {
            Expr::Infer(_) => call!(span=> var()),
            Expr::Path(path) if path.path.get_ident().is_some_and(|name| self.is_term(name)) => {
                quote!(#path)
            }
            Expr::Array(list) => self.list(list),
            Expr::Tuple(tuple) => {
                let fields = self.terms(&tuple.elems, span);
                call!(span=> join(#fields))
            }
            Expr::Struct(record) => self.record(record),
            Expr::Closure(closure) => self.closure(closure),
            Expr::Call(call) => return self.call(call),
            Expr::MethodCall(call) => return (self.method_call(call), Form::Value),
            Expr::Field(access) if self.is_record(&access.base) => {
                let (record, name) = (self.term(&access.base), member_key(&access.member));
                call!(start(&access.member)=> field::<#name, _, _>(#record))
            }
            Expr::Index(index) if self.mentions_term(&index.expr) => {
                let message = "a list that is a term has no index: take it apart with a pattern such as `[first, ..]`";
                return (error(expr, message), Form::Error);
            }
            Expr::Reference(reference)
                if self.mentions_term(&reference.expr) && reference.mutability.is_none() =>
            {
                return self.operand(&reference.expr);
            }
            Expr::Unary(unary) if self.mentions_term(&unary.expr) => match unary.op {
                UnOp::Deref(_) => return self.operand(&unary.expr),
                UnOp::Not(_) => self.truth(expr),
                _ => {
                    let operand = self.term(&unary.expr);
                    call!(span=> negative(#operand))
                }
            },
            Expr::Macro(_) if self.pattern_test(expr).is_some() => self.truth(expr),
            Expr::Binary(_) if is_goal(expr) => self.truth(expr),
            Expr::Binary(binary) => return self.arithmetic(binary),
            _ if is_goal(expr) && !matches!(expr, Expr::Unary(_)) => {
                let result = hidden("result", span);
                let goal = self.outcome(expr, Some(&result));
                call!(span=> defined(|#result| #goal))
            }
            Expr::Path(_) | Expr::Field(_) | Expr::Index(_) => return (quote!(#expr), Form::Place),
            Expr::Unary(unary) if matches!(unary.op, UnOp::Deref(_)) => {
                return (quote!(#expr), Form::Place);
            }
            Expr::Cast(_) | Expr::Range(_) => return (quote!((#expr)), Form::Value),
            _ => return (quote!(#expr), Form::Value),
        };
        (term, Form::Term)
    }

    /// A Rust tuple of terms.
    fn terms<'a>(&mut self, exprs: impl IntoIterator<Item = &'a Expr>, span: Span) -> TokenStream {
        let terms = exprs.into_iter().map(|expr| self.term(expr));
        quote_spanned!(span=> (#(#terms,)*))
    }

    fn truth(&mut self, expr: &Expr) -> TokenStream {
        let condition = self.condition(expr);
        call!(start(expr)=> Condition::to_bool(#condition))
    }

    fn is_record(&self, base: &Expr) -> bool {
        match without_parentheses(base) {
            Expr::Field(access) => self.is_record(&access.base),
            base => self.mentions_term(base),
        }
    }

    fn list(&mut self, list: &ExprArray) -> TokenStream {
        let (span, mut items, mut tail) = (start(list), Vec::new(), None);
        for (position, item) in list.elems.iter().enumerate() {
            match item {
                Expr::Range(range)
                    if range.start.is_none()
                        && matches!(range.limits, RangeLimits::HalfOpen(_)) =>
                {
                    if position + 1 < list.elems.len() {
                        return error(
                            item,
                            "only the end of a list can be `..`; `list::append` joins two lists",
                        );
                    }
                    tail = Some(
                        range
                            .end
                            .as_ref()
                            .map_or_else(|| call!(span=> var()), |tail| self.term(tail)),
                    );
                }
                _ => items.push(self.term(item)),
            }
        }
        match tail {
            Some(tail) => {
                quote_spanned!(span=> ::kanrel::Term::list_with_tail(&[#(#items),*], #tail))
            }
            None => quote_spanned!(span=> ::kanrel::Term::list(&[#(#items),*])),
        }
    }

    fn record(&mut self, record: &ExprStruct) -> TokenStream {
        let (path, span) = (&record.path, start(record));
        let members = record.fields.iter().map(|field| &field.member);
        let never = call!(span=> never());
        let example = match record.dot2_token {
            None => quote!(#path { #(#members: #never,)* }),
            // Only a pattern can leave out the fields of any variant.
            Some(_) => {
                let value = hidden("value", span);
                let test = quote!(#[allow(unreachable_patterns)] match #value { #path { #(#members: _,)* .. } => {} _ => {} });
                quote!({ let #value = #never; #test #value })
            }
        };
        let fields = record
            .fields
            .iter()
            .map(|field| (member_key(&field.member), &field.expr));
        let given = self.construct(path, example, fields);
        match &record.rest {
            Some(base) => {
                let base = self.term(base);
                quote_spanned!(span=> #given.update(#base))
            }
            None => quote_spanned!(span=> #given.finish()),
        }
    }

    /// A `Construct` with its fields. The `example` never runs: it gives rustc the type.
    fn construct<'a>(
        &mut self,
        path: &Path,
        example: TokenStream,
        fields: impl Iterator<Item = (u64, &'a Expr)>,
    ) -> TokenStream {
        let (span, name) = (start(path), last_name(path));
        let (variant, name) = (key(name), name_of(name));
        let fields = fields.map(|(member, value)| {
            let term = self.term(value);
            quote_spanned!(start(value)=> .with::<#member, _>(#term))
        });
        let (some, none) = (
            call!(span=> type_like(#example)),
            quote!(::core::marker::PhantomData),
        );
        call!(span=> Construct::<_, #variant>::like(#name, if false { #some } else { #none }) #(#fields)*)
    }

    fn call(&mut self, call: &ExprCall) -> (TokenStream, Form) {
        let (callee, span) = (without_parentheses(&call.func), start(call));
        let path = match callee {
            Expr::Path(path) if path.path.is_ident(AS_TERM) && call.args.len() == 1 => {
                return self.operand(&call.args[0]);
            }
            Expr::Path(path) if !self.mentions_term(&path.path.get_ident()) => Some(&path.path),
            _ if self.mentions_term(callee) => {
                let (relation, arguments) = (self.term(callee), self.terms(&call.args, span));
                return (call!(span=> apply(#relation, #arguments)), Form::Value);
            }
            _ => None,
        };
        match path {
            Some(path) if last_name(path) == "Opaque" => {
                let value = hidden("value", span);
                let probe = call!(span=> Probe::of(&#value).note_debug());
                let fallback = quote!(
                    #[allow(unused_imports)]
                    use ::kanrel::__private::NoDebug as _;
                );
                (
                    quote_spanned!(span=> { #fallback let #value = #call; #probe; #value }),
                    Form::Value,
                )
            }
            Some(path) if is_capitalised(last_name(path)) => {
                let nevers = call.args.iter().map(|_| call!(span=> never()));
                let example = quote_spanned!(span=> #callee(#(#nevers),*));
                let given = self.construct(path, example, (0..).zip(&call.args));
                (quote_spanned!(span=> #given.finish()), Form::Term)
            }
            Some(path) if is_conversion(path) && !self.mentions_term(&call.args) => {
                (quote!(#call), Form::Value)
            }
            Some(path) if is_pointer(path) && call.args.len() == 1 => self.operand(&call.args[0]),
            _ => {
                let callee = &call.func;
                let arguments = call.args.iter().map(|argument| self.argument(argument));
                (
                    quote_spanned!(call.paren_token.span=> #callee(#(#arguments),*)),
                    Form::Value,
                )
            }
        }
    }

    /// A method is plain Rust, closures included. Only what mentions a term is translated.
    fn method_call(&mut self, call: &ExprMethodCall) -> TokenStream {
        let ExprMethodCall {
            receiver,
            method,
            turbofish,
            ..
        } = call;
        let is_translated =
            matches!(without_parentheses(receiver), Expr::Tuple(_)) || self.mentions_term(receiver);
        let receiver = if is_translated {
            self.operand(receiver).0
        } else {
            receiver.to_token_stream()
        };
        let arguments = call.args.iter().map(|argument| match argument {
            Expr::Tuple(tuple) if method == "call" => self.terms(&tuple.elems, start(tuple)),
            _ if method == "call" => self.term(argument),
            Expr::Closure(_) => quote!(#argument),
            _ if self.mentions_term(argument) => self.argument(argument),
            _ => quote!(#argument),
        });
        quote_spanned!(method.span()=> #receiver.#method #turbofish(#(#arguments),*))
    }

    fn arithmetic(&mut self, binary: &ExprBinary) -> (TokenStream, Form) {
        if !self.mentions_term(binary) {
            let ((left, _), operator, (right, _)) = (
                self.operand(&binary.left),
                binary.op,
                self.operand(&binary.right),
            );
            return (quote!((#left #operator #right)), Form::Value);
        }
        let (span, left, right) = (
            start(&binary.op),
            self.term(&binary.left),
            self.term(&binary.right),
        );
        let term = match binary.op {
            BinOp::Add(_) => call!(span=> add(#left, #right)),
            BinOp::Sub(_) => call!(span=> subtract(#left, #right)),
            BinOp::Mul(_) => call!(span=> multiply(#left, #right)),
            BinOp::Div(_) => call!(span=> divide(#left, #right)),
            BinOp::Rem(_) => call!(span=> remainder(#left, #right)),
            operator => {
                let message = "terms have `+`, `-`, `*`, `/` and `%`; for anything else use `term.compute(|value| ..)`";
                return (error(&operator, message), Form::Error);
            }
        };
        (term, Form::Term)
    }
}

/// Whether an expression is a goal by its syntax alone.
fn is_goal(expr: &Expr) -> bool {
    match expr {
        Expr::Block(_) | Expr::Match(_) | Expr::If(_) | Expr::ForLoop(_) => true,
        Expr::Macro(call) => last_name(&call.mac.path) == "matche",
        Expr::Unary(unary) => matches!(unary.op, UnOp::Not(_)),
        Expr::Binary(binary) => {
            is_comparison(binary.op) || matches!(binary.op, BinOp::And(_) | BinOp::Or(_))
        }
        _ => false,
    }
}

/// `Type::new` or `Type::from..`, whose arguments are often generic, and so must stay as they are.
fn is_conversion(path: &Path) -> bool {
    let name = name_of(last_name(path));
    path.segments.len() > 1
        && (["new", "from", "try_from"].contains(&name.as_str()) || name.starts_with("from_"))
}

fn is_pointer(path: &Path) -> bool {
    let owner = path.segments.iter().nth_back(1);
    last_name(path) == "new"
        && owner.is_some_and(|owner| ["Box", "Rc", "Arc"].iter().any(|name| owner.ident == name))
}

/// Why a relation cannot hold an expression.
fn refusal(expr: &Expr) -> Option<&'static str> {
    use BinOp::{AddAssign, DivAssign, MulAssign, RemAssign, SubAssign};
    Some(match expr {
        Expr::Assign(_) => "a term never changes: write `==` to unify two terms",
        Expr::Binary(ExprBinary {
            op: AddAssign(_) | SubAssign(_) | MulAssign(_) | DivAssign(_) | RemAssign(_),
            ..
        }) => "a term never changes: give the new value a name, as in `let next = n + 1;`",
        Expr::Loop(_) | Expr::While(_) => "a relation cannot loop: write a recursive relation",
        Expr::ForLoop(_) => "`for` is a goal, and gives no term",
        Expr::Return(_) | Expr::Break(_) | Expr::Continue(_) => {
            "a relation cannot jump: choose between goals with `match`, `if` or `||`"
        }
        Expr::Try(_) => {
            "a relation cannot use `?`: compute the value before, or take it apart with `let Ok(value) = term;`"
        }
        Expr::Async(_) | Expr::Await(_) | Expr::Unsafe(_) | Expr::Yield(_) => {
            "a relation cannot hold this: compute the value before, or in a callback"
        }
        Expr::Let(_) => "`let` cannot be part of a longer condition: use `match` with a guard",
        _ => return None,
    })
}
