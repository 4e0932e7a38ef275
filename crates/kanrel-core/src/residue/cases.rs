//! Gets rid of an answer's hidden variables of finite types, by cases.

use super::cardinality::{self, INFINITE, can_run_out};
use crate::term::{TermId, Terms, Type, Value, Var};
use crate::{Answer, Constraint};

/// Whether a type has several values, and they or their parts can run out.
pub(crate) fn has_choice(ty: Type) -> bool {
    can_run_out(ty) && cardinality::size(ty) > 1
}

/// One answer for each value of a hidden variable, if there is one of a finite type.
/// Together they say what this one does.
pub(crate) fn split_on_hidden(answer: &Answer) -> Option<impl Iterator<Item = Answer>> {
    let terms = answer.value.terms();
    let shown = terms.vars(answer.value.root()).len() as u32;
    let is_mentioned = |var: Var| {
        let mentions = |&(left, right): &(TermId, TermId)| {
            terms.vars(left).contains(&var) || terms.vars(right).contains(&var)
        };
        (answer.constraints.iter())
            .any(|constraint| matches!(constraint, Constraint::Differ(pairs) if pairs.iter().any(mentions)))
    };
    let &(hidden, ty) = answer.types.iter().find(|&&(var, ty)| {
        var.0 >= shown && cardinality::size(ty) != INFINITE && is_mentioned(var)
    })?;
    Some((0..cardinality::size(ty)).map(move |rank| {
        let (mut copy, mut unused) = (terms.clone(), u32::MAX);
        let value = cardinality::value(&mut copy, ty, rank, &mut || {
            unused -= 1;
            Var(unused)
        });
        let fill = |copy: &mut Terms, var| if var == hidden { value } else { copy.var(var) };
        let mut constraints = answer.constraints.clone();
        for constraint in &mut constraints {
            if let Constraint::Differ(pairs) = constraint {
                for side in pairs.iter_mut().flat_map(|(left, right)| [left, right]) {
                    *side = copy.import(terms, *side, fill);
                }
            }
        }
        Answer {
            value: Value::new(copy, answer.value.root()),
            constraints,
            types: answer.types.clone(),
        }
    }))
}
