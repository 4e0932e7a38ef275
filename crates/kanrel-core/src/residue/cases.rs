//! Gets rid of an answer's hidden variables of finite types, by cases.

use crate::answer::Answer;
use kanrel_ir::Program;
use kanrel_ir::enumeration::{INFINITE, can_run_out, cardinality, nth_value};
use kanrel_ir::term::{Terms, Type, Value, Var};

/// Whether a type has several values, and they or their parts can run out.
pub(crate) fn has_choice(program: &Program, ty: Type) -> bool {
    can_run_out(program, ty) && cardinality(program, ty) > 1
}

/// One answer for each value of a hidden variable, if there is one of a finite type.
/// Together they say what this one does.
pub(crate) fn split_on_hidden(
    program: &Program,
    answer: &Answer,
) -> Option<impl Iterator<Item = Answer>> {
    let terms = answer.value.terms();
    let shown = terms.vars(answer.value.root()).len() as u32;
    let is_mentioned = |var: Var| {
        let mut mentioned = answer.constraints.iter().flat_map(|it| &it.terms);
        mentioned.any(|&term| terms.vars(term).contains(&var))
    };
    let &(hidden, ty) = answer.types.iter().find(|&&(var, ty)| {
        var.0 >= shown && cardinality(program, ty) != INFINITE && is_mentioned(var)
    })?;
    Some((0..cardinality(program, ty)).map(move |rank| {
        let (mut copy, mut unused) = (terms.clone(), u32::MAX);
        let value = nth_value(program, &mut copy, ty, rank, &mut || {
            unused -= 1;
            Var(unused)
        });
        let fill = |copy: &mut Terms, var| if var == hidden { value } else { copy.var(var) };
        let mut constraints = answer.constraints.clone();
        for term in constraints.iter_mut().flat_map(|it| &mut it.terms) {
            *term = copy.import(terms, *term, fill);
        }
        Answer {
            value: Value::new(copy, answer.value.root()),
            constraints,
            types: answer.types.clone(),
        }
    }))
}
