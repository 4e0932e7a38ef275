//! Definitions, and the bodies that hold them.

use std::rc::Rc;

use super::Expander;
use crate::error::{Outcome, fail};
use crate::value::code::{Expr, Local};
use crate::value::{Scope, Special, Symbol, Syntax, Value};

/// A `define`, with its shorthand for procedures written out.
struct Definition {
    identifier: Value,
    name: Symbol,
    value: Syntax,
}

/// A form of a body, and the variable that it defines.
type Step = (Option<Rc<Local>>, Syntax);

impl Expander<'_> {
    fn definition(&mut self, form: &Syntax) -> Outcome<Definition> {
        let operands = form.value.as_pair().and_then(|pair| pair.cdr.as_pair());
        let Some(operands) = operands.filter(|operands| operands.is_list) else {
            return Special::Define.misused();
        };
        let (mut target, mut body) = (&operands.car, operands.cdr.clone());
        while let Some(header) = target.as_pair() {
            let lambda = Value::cons(header.cdr.clone(), body);
            body = Value::list([Value::cons_at(self.built_in("lambda"), lambda, form.place)]);
            target = &header.car;
        }
        let value = match body.as_pair() {
            None => Syntax::new(&Value::Void, form.place),
            Some(only) if only.length == 1 => Syntax::new(&only.car, only.place.or(form.place)),
            Some(_) => return Special::Define.misused(),
        };
        Ok(Definition {
            identifier: target.clone(),
            name: target.expect_identifier()?.clone(),
            value,
        })
    }

    /// Runs a `define` at the top level of a module.
    pub fn define_global(&mut self, form: &Syntax, scope: &Rc<Scope>) -> Outcome<()> {
        let definition = self.definition(form)?;
        let global = scope.global(&definition.identifier, &definition.name);
        let value = self.named(&definition.name, |this| {
            this.value_of(&definition.value, scope)
        })?;
        self.host.define(&global, value);
        Ok(())
    }

    pub fn define_syntax(&mut self, form: &Syntax, scope: &Rc<Scope>) -> Outcome<()> {
        let [_, name, rules] = &form.parts()?[..] else {
            return Special::DefineSyntax.misused();
        };
        let binding = self.transformer(&name.value, rules, scope)?;
        scope.bind(&name.value, binding);
        Ok(())
    }

    /// A body: its definitions see each other, and are evaluated in order.
    pub(super) fn body(&mut self, forms: &[Syntax], scope: &Rc<Scope>) -> Outcome<Expr> {
        if forms.is_empty() {
            return fail("bad syntax: the body is empty");
        }
        let (scope, mut steps) = (scope.child(), Vec::new());
        self.scan(forms, &scope, &mut steps)?;
        let locals: Vec<_> = steps.iter().filter_map(|step| step.0.clone()).collect();
        let steps = steps.into_iter().map(|(local, form)| match local {
            None => self.expr(&form, &scope),
            Some(local) => {
                let value = self.named(&local.name, |this| this.expr(&form, &scope))?;
                Ok(Expr::Initialize(local, Box::new(value)))
            }
        });
        let body = Expr::sequence(steps.collect::<Outcome<_>>()?);
        Ok(if locals.is_empty() {
            body
        } else {
            Expr::Recursive(locals, Box::new(body))
        })
    }

    fn scan(&mut self, forms: &[Syntax], scope: &Rc<Scope>, steps: &mut Vec<Step>) -> Outcome<()> {
        forms.iter().try_for_each(|form| {
            self.nested(form.place, |this| {
                this.spend(1)?;
                match this.expand_head(form, scope)? {
                    (form, Some(Special::Begin)) => this.scan(&form.parts()?[1..], scope, steps)?,
                    (form, Some(Special::Include)) => {
                        let host = this.host;
                        host.include(&form, &mut |forms| this.scan(forms, scope, steps))?;
                    }
                    (form, Some(Special::DefineSyntax)) => this.define_syntax(&form, scope)?,
                    (form, Some(Special::Define)) => {
                        let Definition {
                            identifier, value, ..
                        } = this.definition(&form)?;
                        steps.push((Some(this.declare(&identifier, scope)?), value));
                    }
                    (form, _) => steps.push((None, form)),
                }
                Ok(())
            })
        })
    }
}
