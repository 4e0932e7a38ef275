//! Expands the special forms.

use std::rc::Rc;

use super::Expander;
use crate::error::{Outcome, fail};
use crate::source::Place;
use crate::value::code::Expr;
use crate::value::{Binding, Scope, Special, Syntax, Value};

impl Expander<'_> {
    pub(super) fn special(
        &mut self,
        special: Special,
        form: &Syntax,
        scope: &Rc<Scope>,
    ) -> Outcome<Expr> {
        let (parts, place) = (form.parts().or_else(|_| special.misused())?, form.place);
        Ok(match (special, &parts[1..]) {
            (Special::Quote, [datum]) => Expr::Constant(self.host.strip(&datum.value)?),
            (Special::Quasiquote, [datum]) => self.quasiquote(datum, 0, scope)?,
            (Special::Lambda, [formals, body @ ..]) => {
                self.lambda(&formals.value, body, scope, place)?
            }
            (Special::Set, [name, value]) => self.assignment(name, value, scope)?,
            (Special::If, [test, then, otherwise @ ..]) if otherwise.len() < 2 => {
                let (test, then) = (self.expr(test, scope)?, self.expr(then, scope)?);
                let otherwise = Expr::sequence(self.exprs(otherwise, scope)?);
                Expr::If(Box::new([test, then, otherwise]))
            }
            (Special::Begin, steps) => Expr::sequence(self.exprs(steps, scope)?),
            (Special::Let, [name, _, _, ..]) if name.value.identifier().is_some() => {
                let operands = form
                    .value
                    .as_pair()
                    .map_or(Value::Nil, |pair| pair.cdr.clone());
                let named = Value::cons_at(self.built_in("%named-let"), operands, place);
                self.expr(&Syntax::new(&named, place), scope)?
            }
            (Special::Let, [bindings, body @ ..]) => {
                let (inner, mut bound) = (scope.child(), Vec::new());
                for [name, value] in binding_pairs(special, bindings)? {
                    let value = self.expr(&value, scope)?;
                    bound.push((self.declare(&name.value, &inner)?, value));
                }
                Expr::Let(bound, Box::new(self.body(body, &inner)?))
            }
            (Special::LetSyntax | Special::LetrecSyntax, [bindings, body @ ..]) => {
                let inner = scope.child();
                let home = if special == Special::LetSyntax {
                    scope
                } else {
                    &inner
                };
                for [name, rules] in binding_pairs(special, bindings)? {
                    inner.bind(&name.value, self.transformer(&name.value, &rules, home)?);
                }
                self.body(body, &inner)?
            }
            (Special::SyntaxError, words) => {
                let words = words.iter().map(|word| match &word.value {
                    Value::Text(text) => text.to_string(),
                    other => other.brief(),
                });
                return fail(words.collect::<Vec<_>>().join(" "));
            }
            (Special::Include, _) => self.body(std::slice::from_ref(form), scope)?,
            (Special::Clause, [names, goals @ ..]) if names.value.is_list() => {
                let place = goals
                    .first()
                    .filter(|_| names.value.as_pair().is_none())
                    .map_or(place, |first| first.place);
                Expr::Lambda(self.function(&names.value, scope, place, |this, scope| {
                    let goals = goals
                        .iter()
                        .map(|goal| Ok((this.expr(goal, scope)?, goal.place)));
                    Ok(Expr::Goals(goals.collect::<Outcome<_>>()?))
                })?)
            }
            (Special::Run, operands @ [_, _]) => {
                let operands = self.exprs(operands, scope)?;
                self.call_built_in("%answers", operands, place)?
            }
            _ => return special.misused(),
        })
    }

    pub(super) fn lambda(
        &mut self,
        formals: &Value,
        body: &[Syntax],
        scope: &Rc<Scope>,
        place: Place,
    ) -> Outcome<Expr> {
        let mut seen = rustc_hash::FxHashSet::default();
        for name in formals.items() {
            if name.as_pair().is_some()
                || name
                    .identifier()
                    .is_some_and(|name| name.name().starts_with("#:"))
            {
                return fail(format!(
                    "optional and keyword parameters such as {} are not supported",
                    name.brief()
                ));
            } else if !seen.insert(name.identity()) {
                return fail(format!("the parameter `{name}` is named twice"));
            }
        }
        Ok(Expr::Lambda(self.function(
            formals,
            scope,
            place,
            |this, scope| this.body(body, scope),
        )?))
    }

    pub(super) fn call_built_in(
        &mut self,
        name: &str,
        mut arguments: Vec<Expr>,
        place: Place,
    ) -> Outcome<Expr> {
        arguments.insert(0, Expr::Constant(self.host.built_in_value(name)?));
        Ok(Expr::Call(arguments, place))
    }

    fn assignment(&mut self, name: &Syntax, value: &Syntax, scope: &Rc<Scope>) -> Outcome<Expr> {
        let symbol = name.value.expect_identifier()?;
        let value = Box::new(self.named(symbol, |this| this.expr(value, scope))?);
        match self.host.resolve(&name.value, scope)? {
            Binding::Local(local) => {
                local.is_assigned.set(true);
                Ok(Expr::SetLocal(self.access(&local)?, value))
            }
            Binding::Global(global) => {
                self.host.invalidate(&global);
                global.is_assigned.set(true);
                Ok(Expr::SetGlobal(global, value, name.place))
            }
            _ => fail(format!("`{symbol}` is syntax, and cannot be assigned")),
        }
    }
}

fn binding_pairs(special: Special, bindings: &Syntax) -> Outcome<Vec<[Syntax; 2]>> {
    let pair = |binding: &Syntax| binding.parts().ok()?.try_into().ok();
    let pairs = bindings
        .parts()
        .ok()
        .and_then(|all| all.iter().map(pair).collect());
    pairs.map_or_else(|| special.misused(), Ok)
}
