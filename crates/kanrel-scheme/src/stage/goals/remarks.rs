//! Notes and messages: what a program says about itself.

use kanrel_ir::Piece;

use super::GoalForm;
use crate::error::Outcome;
use crate::stage::Stager;
use crate::value::Value;

pub(super) static FORMS: &[GoalForm] = &[
    GoalForm::variadic("noteo", 1, |stager, operands| {
        let (text, location) = (pieces(stager, operands)?, stager.location());
        Ok(stager.body.note(text, location))
    }),
    GoalForm::variadic("%messageo", 1, |stager, operands| {
        let (text, goal) = (
            pieces(stager, &operands[1..])?,
            stager.conjunction(&operands[0])?,
        );
        let location = stager.location();
        Ok(stager.body.message(text, goal, location))
    }),
];

/// A string is text, and anything else a term.
fn pieces(stager: &mut Stager, operands: &[Value]) -> Outcome<Vec<Piece>> {
    let piece = |operand: &Value| match operand {
        Value::Text(text) => Ok(Piece::Text(text.as_str().into())),
        term => stager.term(term).map(Piece::Term),
    };
    operands.iter().map(piece).collect()
}
