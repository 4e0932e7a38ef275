//! Evaluates the forms of a file, one after another.

mod modules;

use std::rc::Rc;

use crate::error::Outcome;
use crate::expand::Expander;
use crate::host::Host;
use crate::value::{Binding, Scope, Special, Symbol, Syntax, Value};

impl Host {
    /// Runs forms in order, and gives the last one's value. Queries go to the session's handler.
    pub fn run_forms(&self, forms: &[Syntax], scope: &Rc<Scope>) -> Outcome<Value> {
        for form in forms {
            self.foresee(&form.value, scope);
        }
        forms.iter().try_fold(Value::Void, |_, form| {
            self.top_level(&mut Expander::new(self), form, scope, true)
        })
    }

    /// The value of a form, as `eval` gives it.
    pub fn evaluate(&self, form: &Syntax, scope: &Rc<Scope>) -> Outcome<Value> {
        self.top_level(&mut Expander::new(self), form, scope, false)
    }

    /// Lets a program call its own `scope` or `match`, say, above the definition.
    fn foresee(&self, form: &Value, scope: &Rc<Scope>) {
        let mut items = form.items();
        if let Some((keyword, target)) = items.next().zip(items.next())
            && ["define", "defrel", "defmatche"]
                .iter()
                .any(|name| keyword.is_named(name))
            && let identifier @ Value::Symbol(name) = target.items().next().unwrap_or(target)
            && self.library.is_macro(name.name())
            && scope.own(identifier).is_none()
        {
            scope.global(identifier, name);
        }
    }

    fn top_level(
        &self,
        expander: &mut Expander,
        form: &Syntax,
        scope: &Rc<Scope>,
        hands_queries: bool,
    ) -> Outcome<Value> {
        expander.nested(form.place, |expander| {
            expander.spend(1)?;
            let head = form.value.items().next().filter(|_| hands_queries);
            let is_query = head.is_some_and(|head| {
                (head.is_named("run") || head.is_named("run*"))
                    && matches!(scope.own(head), Some(Binding::Macro(_)))
            });
            let (form, special) = expander.expand_head(form, scope)?;
            match special {
                Some(Special::Begin) => {
                    let run = |_, form| self.top_level(expander, form, scope, hands_queries);
                    return form.parts()?[1..].iter().try_fold(Value::Void, run);
                }
                Some(Special::Include) => {
                    self.include(&form, &mut |forms| self.run_forms(forms, scope).map(drop))?;
                }
                Some(Special::Define) => expander.define_global(&form, scope)?,
                Some(Special::DefineSyntax) => {
                    expander.define_syntax(&form, scope)?;
                    self.adopt_test_macro(&form.parts()?[1].value, scope);
                }
                Some(Special::Require) => self.require(&form.parts()?[1..], scope)?,
                Some(Special::Provide) => scope
                    .provided
                    .borrow_mut()
                    .extend_from_slice(&form.parts()?[1..]),
                Some(Special::Run)
                    if hands_queries && let [_, count, clause] = &form.parts()?[..] =>
                {
                    let count = expander.value_of(count, scope)?;
                    let clause = expander.named(&Symbol::new("run"), |expander| {
                        expander.value_of(clause, scope)
                    })?;
                    let on_query = Rc::clone(&self.on_query.borrow());
                    on_query(self, &count, &clause, form.place)?;
                }
                // A miniKanren of the program's own gives a list of answers.
                _ if is_query => {
                    for answer in expander.value_of(&form, scope)?.items() {
                        self.print(&self.text_of(format_args!("{answer}\n"))?)?;
                    }
                }
                _ => return expander.value_of(&form, scope),
            }
            Ok(Value::Void)
        })
    }

    /// Puts the built-in `test` in place of a program's own copy of it, so that its tests count.
    fn adopt_test_macro(&self, name: &Value, scope: &Rc<Scope>) {
        if self.adopts_test_macros.get()
            && (name.is_named("test") || name.is_named("test-check"))
            && let Some(Binding::Macro(rules)) = scope.own(name)
            && let Some(rules) = rules.as_test(Expander::new(self).built_in("test"))
        {
            scope.bind(name, Binding::Macro(Rc::new(rules)));
        }
    }
}
