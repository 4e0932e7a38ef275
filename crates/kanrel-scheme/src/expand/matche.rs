//! `matche`, which `syntax-rules` cannot express: it gathers the variables of its patterns.

use rustc_hash::FxHashSet;

use super::Expander;
use crate::error::{Outcome, fail};
use crate::value::{Special, Syntax, Value};

/// What one clause's patterns introduce.
#[derive(Default)]
struct Introduced {
    variables: Vec<Value>,
    /// The goals that `,(? relation x)` asks for.
    checks: Vec<Value>,
}

impl Expander<'_> {
    /// `(let ((terms (list term ...))) (conde ((fresh (x ...) (== `patterns terms) goal ...)) ...))`.
    pub(super) fn matche(&mut self, form: &Syntax) -> Outcome<Value> {
        let parts = form.parts().or_else(|_| Special::Matche.misused())?;
        let [_, subject, clauses @ ..] = &parts[..] else {
            return Special::Matche.misused();
        };
        let fits_subject =
            |clause: &Syntax| clause.value.items().next().is_some_and(Value::is_list);
        let is_several = subject.value.is_list() && clauses.iter().all(fits_subject);
        let subjects = if is_several {
            subject.value.to_vec()
        } else {
            vec![subject.value.clone()]
        };
        let terms = self.built_in("terms");
        let mut conde = Vec::new();
        for clause in clauses {
            let expand =
                |this: &mut Self| this.matche_clause(clause, &subjects, is_several, &terms);
            conde.push(Value::list([self.nested(clause.place, expand)?]));
        }
        let at =
            |head, operands| Value::cons_at(self.built_in(head), Value::list(operands), form.place);
        let binding = Value::list([Value::list([terms, at("list", subjects)])]);
        Ok(at("let", vec![binding, at("conde", conde)]))
    }

    fn matche_clause(
        &mut self,
        clause: &Syntax,
        subjects: &[Value],
        is_several: bool,
        terms: &Value,
    ) -> Outcome<Value> {
        let Some(first) = clause.value.as_pair() else {
            return Special::Matche.misused();
        };
        let mut patterns = if is_several {
            first.car.to_vec()
        } else {
            vec![first.car.clone()]
        };
        if patterns.len() != subjects.len() {
            return fail(format!(
                "this clause has {} patterns for {} terms",
                patterns.len(),
                subjects.len()
            ));
        }
        let mut found = Introduced::default();
        for (pattern, subject) in patterns.iter_mut().zip(subjects) {
            if !unquoted(pattern).is_some_and(|name| name.is_eqv(subject)) {
                *pattern = self.matche_pattern(pattern, subject, &mut found)?;
            }
        }
        let at = |head, operands| Value::cons_at(self.built_in(head), operands, clause.place);
        let patterns = at("quasiquote", Value::list([Value::list(patterns)]));
        found
            .checks
            .push(at("==", Value::list([patterns, terms.clone()])));
        let goals = Value::list_onto(found.checks, first.cdr.clone());
        // A repeated variable counts where it last appears, as in faster-miniKanren.
        let mut seen = FxHashSet::default();
        let variables = (found.variables.into_iter().rev())
            .filter(|name| seen.insert(name.identity()))
            .fold(Value::Nil, |later, name| Value::cons(name, later));
        Ok(at("fresh", Value::cons(variables, goals)))
    }

    fn matche_pattern(
        &mut self,
        pattern: &Value,
        subject: &Value,
        found: &mut Introduced,
    ) -> Outcome<Value> {
        self.spend(1)?;
        let Some(mut name) = unquoted(pattern).cloned() else {
            let (mut items, mut rest) = (Vec::new(), pattern);
            while let Some(pair) = rest.as_pair().filter(|_| unquoted(rest).is_none()) {
                items.push(self.nested(pair.place, |this| {
                    this.matche_pattern(&pair.car, subject, found)
                })?);
                rest = &pair.cdr;
            }
            let tail = if rest.as_pair().is_some() {
                self.matche_pattern(rest, subject, found)?
            } else {
                rest.clone()
            };
            return Ok(Value::list_onto(items, tail));
        };
        if let [mark, check, checked] = &name.to_vec()[..]
            && mark.is_named("?")
        {
            found
                .checks
                .push(Value::list([check.clone(), checked.clone()]));
            name = checked.clone();
        } else if name.is_named("??") {
            name = self.built_in("??");
        }
        name.expect_identifier()?;
        if name.is_eqv(subject) {
            return fail(format!(
                "`{name}` appears inside the pattern that it is matched against"
            ));
        }
        found.variables.push(name.clone());
        Ok(Value::list([Value::symbol("unquote"), name]))
    }
}

fn unquoted(pattern: &Value) -> Option<&Value> {
    let pair = pattern
        .as_pair()
        .filter(|pair| pair.length == 2 && pair.car.is_named("unquote"))?;
    pair.cdr.items().next()
}
