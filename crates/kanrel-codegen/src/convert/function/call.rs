//! The calls of a plan: direct ones, turns of a loop, and those that answer to a sink.

use super::{Lines, Writer};
use crate::convert::mirror::LARGEST_TUPLE;
use crate::convert::problem::Problem;
use crate::convert::scope::{Hold, Scope};
use crate::convert::syntax::{block, group};
use kanrel_passes::modes::plan::Plan;
use kanrel_passes::modes::step::{Operation, ProcedureId, Slot};

impl Writer<'_, '_> {
    pub(super) fn call(
        &mut self,
        id: ProcedureId,
        inputs: &[Slot],
        results: &[Slot],
        next: &Plan,
        mut scope: Scope,
    ) -> Result<Lines, Problem> {
        let is_tail = !self.has_sink && next.returns(results);
        if is_tail && id == self.id {
            return Ok(repeat(inputs, scope));
        }
        let arguments = scope.take(inputs, |slot| next.reads().any(|read| read == slot));
        let mut call = format!(
            "{}({})",
            self.functions.request(id, false),
            arguments.join(", ")
        );
        let (can_fail, own) = (self.callee(id).summary.can_fail, self.procedure);
        if own.recurs_through(self.callee(id)) {
            call = match call.strip_suffix("()").filter(|_| inputs.is_empty()) {
                Some(function) => format!("deep({function})"),
                None => format!("deep(|| {call})"),
            };
        }
        if is_tail && can_fail == own.summary.can_fail {
            return Ok(self.result(call));
        }
        let names = self.define(results, Hold::Owned, next, &mut scope)?;
        let (binds, pattern) = (names.iter().any(|name| name != "_"), group(&names));
        if can_fail && self.has_sink {
            let head = match binds {
                true => format!("if let Some({pattern}) = {call}"),
                false => format!("if {call}.is_some()"),
            };
            return Ok(block(head, self.nested(next, scope)?));
        }
        let assigned = if binds {
            format!("let {pattern} = ")
        } else {
            String::new()
        };
        let line = format!("{assigned}{call}{};", if can_fail { "?" } else { "" });
        Ok([vec![line], self.plan(next, scope)?].concat())
    }

    pub(super) fn branching_call(
        &mut self,
        operation: &Operation,
        results: &[Slot],
        next: &Plan,
        mut scope: Scope,
    ) -> Result<Lines, Problem> {
        let mut captured: Vec<_> = next.reads().filter(|&slot| scope.has(slot)).collect();
        captured.sort_unstable();
        captured.dedup();
        let inputs = scope.take(operation.operands(), |slot| captured.contains(&slot));
        let call = match *operation {
            Operation::Call(id, _) => {
                let (callee, own) = (self.callee(id), self.procedure);
                let shares = callee.shares && inputs.len() <= LARGEST_TUPLE;
                let method = match (shares, own.recurs_through(callee)) {
                    (true, true) => "rejoin",
                    (true, false) => "share",
                    _ if own.may_loop_through(callee) => "defer",
                    _ => "call",
                };
                format!(
                    "sink.{method}({}, {})",
                    self.functions.request(id, true),
                    group(&inputs)
                )
            }
            _ => format!(
                "sink.call(every::<{}>, 0)",
                self.mirrors.name(self.info(results[0]).ty)?
            ),
        };
        if next.returns(results) {
            return Ok(vec![format!("{call}.forward();")]);
        }
        let (mut copies, mut inner) = (vec![], Scope::default());
        for slot in captured {
            let binding = scope.get(slot);
            if binding.hold == Hold::Reference || binding.hold == Hold::Pinned && !binding.is_copy {
                copies.push(format!("let {} = {};", binding.text, binding.duplicate()));
            }
            inner.names.reserve(&binding.text);
            inner.bind(slot, binding.text.clone(), Hold::Pinned, binding.is_copy);
        }
        let pattern = group(&self.define(results, Hold::Owned, next, &mut inner)?);
        let (closure, body) = (format!("move |{pattern}, sink|"), self.nested(next, inner)?);
        let (head, body) = match copies.is_empty() {
            true => (format!("{call}.then({closure} {{"), body),
            false => (
                format!("{call}.then({{"),
                [copies, block(closure, body)].concat(),
            ),
        };
        Ok([vec![head], body, vec!["});".into()]].concat())
    }
}

/// Gives the parameters their values for the next time round the loop.
fn repeat(inputs: &[Slot], mut scope: Scope) -> Lines {
    let pairs = (0..).map(Slot).zip(inputs.iter().copied());
    let changed = pairs.filter(|&(parameter, new)| parameter != new);
    let (parameters, new): (Vec<_>, Vec<_>) = changed.unzip();
    let values = scope.take(&new, |slot| inputs.get(slot.0) == Some(&slot));
    let name = |&slot: &Slot| match scope.has(slot) {
        true => scope.get(slot).text.clone(),
        false => "_".into(),
    };
    let names: Vec<_> = parameters.iter().map(name).collect();
    match names.is_empty() {
        true => vec!["std::hint::spin_loop();".into()],
        false => vec![format!("{} = {};", group(&names), group(&values))],
    }
}
