//! The tests and switches of a plan, as `if` and `match`.

use super::{Lines, Writer};
use crate::convert::mirror::Mirror;
use crate::convert::problem::Problem;
use crate::convert::scope::{Hold, Scope};
use crate::convert::syntax::{self, block, group};
use kanrel_ir::enumeration::Functor;
use kanrel_ir::term::{Atom, Class};
use kanrel_passes::modes::plan::{Case, Plan};
use kanrel_passes::modes::step::{Slot, Test};

/// A condition, and its opposite.
pub(super) struct Condition {
    holds: String,
    fails: String,
}

impl Condition {
    fn of(holds: String) -> Self {
        let fails = format!("!{holds}");
        Self { holds, fails }
    }

    fn equal(left: &str, right: &str) -> Self {
        Self {
            holds: format!("{left} == {right}"),
            fails: format!("{left} != {right}"),
        }
    }

    fn negated_if(self, negate: bool) -> Self {
        let Self { holds, fails } = self;
        match negate {
            true => Self {
                holds: fails,
                fails: holds,
            },
            false => Self { holds, fails },
        }
    }
}

impl Writer<'_, '_> {
    pub(super) fn test(&mut self, test: &Test, scope: &Scope) -> Result<Condition, Problem> {
        let operands: Vec<_> = test
            .operands()
            .iter()
            .map(|&slot| scope.get(slot))
            .collect();
        let (name, mirror) = (&operands[0].text, self.mirror(test.operands()[0])?);
        Ok(match (test, mirror) {
            (Test::Equal(..), _) if operands.iter().all(|b| b.hold == Hold::Reference) => {
                Condition::equal(name, &operands[1].text)
            }
            (Test::Equal(..), _) => Condition::equal(&operands[0].place(), &operands[1].place()),
            (Test::Less(..), _) => {
                let (left, right) = (operands[0].place(), operands[1].place());
                Condition {
                    holds: format!("{left} < {right}"),
                    fails: format!("{left} >= {right}"),
                }
            }
            (Test::HasClass(_, class), Mirror::Datum) => {
                let view = match class {
                    Class::Number => "Int",
                    Class::Text => "Text",
                    Class::Symbol => "Symbol",
                };
                Condition::of(format!("matches!({name}.view(), View::{view}(_))"))
            }
            (Test::Absent(..), Mirror::Datum) => {
                let (needle, haystack) = (operands[0].reference(), &operands[1].text);
                Condition::of(format!("{haystack}.contains({needle})")).negated_if(true)
            }
            _ => {
                return Err(Problem(
                    "it has an untyped constraint on a typed term".into(),
                ));
            }
        })
    }

    fn has_functor(
        &mut self,
        slot: Slot,
        functor: &Functor,
        arity: usize,
        scope: &Scope,
    ) -> Result<Condition, Problem> {
        let (mirror, binding) = (self.mirror(slot)?, scope.get(slot));
        let subject = mirror.subject(&binding.text, binding.hold == Hold::Reference);
        let pattern = mirror.pattern(self.program, functor, &vec!["_".into(); arity])?;
        Ok(match mirror {
            Mirror::Bool => {
                Condition::of(subject).negated_if(*functor == Functor::Atom(Atom::bool(false)))
            }
            Mirror::Count { .. } => Condition::equal(&binding.place(), "0").negated_if(arity > 0),
            Mirror::List(_) => {
                Condition::of(format!("{}.is_empty()", binding.text)).negated_if(arity > 0)
            }
            Mirror::Scalar(_) | Mirror::Plain(..) | Mirror::Datum if arity == 0 => {
                Condition::equal(&subject, &pattern)
            }
            _ => Condition::of(format!("matches!({subject}, {pattern})")),
        })
    }

    pub(super) fn choice(
        &mut self,
        condition: Condition,
        then: &Plan,
        otherwise: &Plan,
        scope: Scope,
    ) -> Result<Lines, Problem> {
        match (then, otherwise) {
            (_, Plan::Fail) if self.has_sink => Ok(block(
                format!("if {}", condition.holds),
                self.nested(then, scope)?,
            )),
            (_, Plan::Fail) => {
                let guard = block(
                    format!("if {}", condition.fails),
                    vec!["return None;".into()],
                );
                Ok([guard, self.plan(then, scope)?].concat())
            }
            (Plan::Fail, _) => self.choice(condition.negated_if(true), otherwise, then, scope),
            _ => {
                let then = self.nested(then, scope.clone())?;
                let otherwise = self.nested(otherwise, scope)?;
                if then == ["true"] && otherwise == ["false"] {
                    return Ok(vec![condition.holds]);
                } else if then == ["false"] && otherwise == ["true"] {
                    return Ok(vec![condition.fails]);
                }
                let mut lines = [vec![format!("if {} {{", condition.holds)], then].concat();
                lines.extend((!otherwise.is_empty()).then(|| "} else {".into()));
                lines.extend(otherwise.into_iter().chain(["}".into()]));
                Ok(lines)
            }
        }
    }

    pub(super) fn switch(
        &mut self,
        slot: Slot,
        all: &[Case],
        mut otherwise: Option<&Plan>,
        mut scope: Scope,
    ) -> Result<Lines, Problem> {
        let fails = |plan: &Plan| matches!(plan, Plan::Fail);
        let mut cases: Vec<_> = all.iter().collect();
        if otherwise.is_none_or(fails) && all.iter().any(|case| fails(&case.next)) {
            cases.retain(|case| !fails(&case.next));
            otherwise = Some(&Plan::Fail);
        }
        let binds = |case: &Case| case.next.reads().any(|read| case.fields.contains(&read));
        let rest = match cases[..] {
            [_] => otherwise,
            [_, second] if otherwise.is_none() && !binds(second) => Some(&second.next),
            _ => None,
        };
        if let Some(rest) = rest.filter(|_| !binds(cases[0])) {
            let condition =
                self.has_functor(slot, &cases[0].functor, cases[0].fields.len(), &scope)?;
            return self.choice(condition, &cases[0].next, rest, scope);
        }

        let (mirror, binding) = (self.mirror(slot)?, scope.get(slot));
        let subject = mirror.subject(&binding.text, binding.hold == Hold::Reference);
        let hold = if matches!(mirror, Mirror::Count { .. }) {
            Hold::Owned
        } else {
            Hold::Reference
        };
        let open = |this: &mut Self, case: &Case, scope: &mut Scope| {
            if binds(case) {
                scope.pin(slot);
            }
            this.define(&case.fields, hold, &case.next, scope)
        };
        if let [only] = cases[..]
            && otherwise.is_none_or(fails)
        {
            let fields = open(self, only, &mut scope)?;
            let pattern = mirror.pattern(self.program, &only.functor, &fields)?;
            let head = match mirror {
                _ if otherwise.is_none() => vec![format!("let {pattern} = {subject};")],
                _ if self.has_sink => {
                    return Ok(block(
                        format!("if let {pattern} = {subject}"),
                        self.nested(&only.next, scope)?,
                    ));
                }
                Mirror::Count { .. } | Mirror::List(_) => {
                    vec![format!("let {} = {subject}?;", group(&fields))]
                }
                _ => vec![
                    format!("let {pattern} = {subject} else {{"),
                    "return None;".into(),
                    "};".into(),
                ],
            };
            return Ok([head, self.plan(&only.next, scope)?].concat());
        }
        let mut arms = vec![];
        for case in cases {
            let mut scope = scope.clone();
            let pattern =
                mirror.pattern(self.program, &case.functor, &open(self, case, &mut scope)?)?;
            arms.extend(syntax::arm(&pattern, self.nested(&case.next, scope)?));
        }
        if let Some(otherwise) = otherwise {
            arms.extend(syntax::arm("_", self.nested(otherwise, scope)?));
        }
        Ok(block(format!("match {subject}"), arms))
    }
}
