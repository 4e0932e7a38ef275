//! Goals and remarks as they stood.

use std::fmt;
use std::sync::Arc;

use kanrel_ir::term::{Atom, TermId, Value};
use kanrel_ir::{Goal, Piece, Predicate, Remark};
use kanrel_passes::probes;
use smallvec::SmallVec;

use super::{Arena, MAX_WIDTH, Snapshot, SnapshotBuilder, shortened};
use crate::Operator;
use crate::replay::{self, Branch, Frame, Site, Store, Term};
use crate::style::Printer;

/// A goal or a remark, with its terms as they stood. It displays in the program's language.
#[derive(Clone)]
pub struct Statement {
    operator: Operator,
    /// That of a constraint.
    predicate: Option<Predicate>,
    /// A list.
    operands: TermId,
    arena: Arc<Arena>,
}

impl Statement {
    /// What it says.
    pub fn operator(&self) -> &Operator {
        &self.operator
    }

    /// The terms that it says it of.
    pub fn operands(&self) -> Vec<Snapshot> {
        let (items, _) = self.arena.content().terms.items(self.operands);
        items.into_iter().map(|item| self.arena.get(item)).collect()
    }

    /// Its text, with `width` characters to share among the operands.
    pub(crate) fn within(&self, width: usize) -> String {
        let mut operands: Vec<String> = self.operands().iter().map(Snapshot::text).collect();
        let mut widths: Vec<usize> = operands.iter().map(|text| text.chars().count()).collect();
        widths.sort_unstable();
        // The short ones leave their share to the long ones.
        let (mut left, mut most) = (width, width);
        for (done, &own) in widths.iter().enumerate() {
            most = left / (widths.len() - done);
            if own > most {
                break;
            }
            left -= own;
        }
        for text in &mut operands {
            *text = shortened(std::mem::take(text), most.max(12));
        }
        let Printer { program, style } = &self.arena.printer;
        let text = match (&self.operator, self.predicate) {
            (_, Some(predicate)) => style.goal(style.predicate(&program[predicate]), &operands),
            (Operator::Unify, _) => style.goal("==", &operands),
            (Operator::Named(name), _) => style.goal(name, &operands),
            (Operator::Text(texts), _) => {
                let operands = operands.iter().map(String::as_str).chain([""]);
                texts
                    .iter()
                    .zip(operands)
                    .flat_map(|(text, operand)| [text, operand])
                    .collect()
            }
            _ => style.fail().to_owned(),
        };
        shortened(text, usize::MAX)
    }
}

impl fmt::Display for Statement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.within(2 * MAX_WIDTH))
    }
}

impl fmt::Debug for Statement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl SnapshotBuilder {
    pub fn statement(&mut self, store: &Store, operator: Operator, terms: &[Term]) -> Statement {
        let operands: SmallVec<[_; 4]> = (terms.iter().rev())
            .map(|&term| self.term(store, term))
            .collect();
        self.state(operator, &operands)
    }

    fn state(&mut self, operator: Operator, last_first: &[TermId]) -> Statement {
        let nil = self.atom(&Atom::NIL);
        Statement {
            operator,
            predicate: None,
            operands: (last_first.iter())
                .fold(nil, |tail, &head| self.compound(None, &[head, tail])),
            arena: Arc::clone(&self.arena),
        }
    }

    /// An answer's value, as a text of one operand.
    pub fn answer(&mut self, value: &Value) -> Statement {
        let value = self.value(value);
        self.state(
            Operator::Text([String::new(), String::new()].into()),
            &[value],
        )
    }

    /// A frame that is a call.
    pub fn call<'a>(&mut self, branch: &Branch<'a>, frame: &Frame<'a>) -> Option<Statement> {
        let (relation, arguments) = branch.call(frame)?;
        let name = Operator::Named(relation.signature().name.clone());
        Some(self.statement(&branch.store, name, arguments))
    }

    /// The goal, note or message at a site.
    pub fn goal(&mut self, store: &Store, site: Site) -> Statement {
        let goal = store.goal(site);
        let (mut terms, mut predicate) = (goal.terms(), None);
        let operator = match (store.body(site.env).remark(site.goal), goal) {
            (Some(Remark::Note(pieces) | Remark::Message(pieces)), _) => {
                let mut texts = vec![String::new()];
                for piece in pieces {
                    match piece {
                        Piece::Text(text) => texts.last_mut().expect("there is one").push_str(text),
                        Piece::Term(term) => {
                            terms.push(*term);
                            texts.push(String::new());
                        }
                    }
                }
                Operator::Text(texts.into())
            }
            (_, Goal::Unify(..)) => Operator::Unify,
            (_, Goal::Constrain(constraint)) => {
                predicate = Some(constraint.predicate);
                replay::operator(store.program, constraint.predicate)
            }
            (_, Goal::Call(relation, _)) => Operator::Named(relation.signature().name.clone()),
            (_, Goal::Delay { name, .. }) => Operator::Named(name.clone()),
            (_, Goal::Host { callback, .. }) => Operator::Named(callback.name().into()),
            (_, Goal::Apply(..)) => Operator::Named("apply".into()),
            (_, Goal::Collect { .. }) => Operator::Named("collect".into()),
            (_, Goal::Facts(facts, _)) => Operator::Named(facts.name().into()),
            (_, Goal::Tabled(_)) => {
                terms = store.body(site.env).operands(site.goal);
                Operator::Named("tabled".into())
            }
            (_, goal @ (Goal::Any(_) | Goal::If { .. }))
                if probes::is_movable(store.body(site.env), site.goal) =>
            {
                terms = store.body(site.env).operands(site.goal);
                Operator::Named(
                    if matches!(goal, Goal::Any(_)) {
                        "choice"
                    } else {
                        "not"
                    }
                    .into(),
                )
            }
            (_, Goal::Cut) => Operator::Named("cut".into()),
            _ => Operator::Fail,
        };
        Statement {
            predicate,
            ..self.statement(store, operator, &site.terms(&terms))
        }
    }
}
