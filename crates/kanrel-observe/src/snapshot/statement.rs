//! Goals and remarks as they stood.

use std::fmt;
use std::sync::Arc;

use kanrel_ir::term::{TermId, Value};
use kanrel_ir::{Goal, Piece, Remark};
use kanrel_passes::probes;
use smallvec::SmallVec;

use super::{Arena, MAX_WIDTH, Snapshot, SnapshotBuilder, shortened};
use crate::replay::{self, Branch, Frame, Site, Store, Term};
use crate::style::Printer;
use crate::{Keyword, Operator};

/// A goal or a remark, with its terms as they stood. It displays in the program's language.
#[derive(Clone)]
pub struct Statement {
    operator: Operator,
    /// What the program's language calls a built-in goal.
    spelling: Option<&'static str>,
    /// A list.
    operands: TermId,
    /// The [scope](Snapshot) of those.
    scope: TermId,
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
        let snapshot = |item| self.arena.get(item, self.scope);
        items.into_iter().map(snapshot).collect()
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
        let style = &self.arena.printer.style;
        let text = match (&self.operator, self.spelling) {
            (_, Some(name)) => style.goal(name, &operands),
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
            _ => style.keyword(Keyword::Fail).to_owned(),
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
        let operands: SmallVec<[_; 4]> = terms.iter().map(|&it| self.term(store, it)).collect();
        self.state(operator, &operands)
    }

    fn state(&mut self, operator: Operator, operands: &[TermId]) -> Statement {
        let operands = self.list(operands);
        Statement {
            operator,
            spelling: None,
            operands,
            scope: operands,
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
        let (mut terms, mut spelling) = (goal.terms(), None);
        let Printer { program, style } = &self.arena.printer;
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
                spelling = Some(style.predicate(&program[constraint.predicate]));
                replay::operator(store.program, constraint.predicate)
            }
            (_, Goal::Call(relation, _)) => Operator::Named(relation.signature().name.clone()),
            (_, Goal::Delay { name, .. }) => Operator::Named(name.clone()),
            (
                _,
                Goal::Host {
                    callback,
                    input,
                    output,
                },
            ) => {
                terms = (callback.operands(&store.body(site.env).terms, *input, *output)).into();
                Operator::Named(callback.name().into())
            }
            (_, Goal::Apply(..)) => Operator::Named("apply".into()),
            (_, Goal::Collect { .. }) => {
                spelling = Some(style.keyword(Keyword::Collect));
                Operator::Named("collect".into())
            }
            (_, Goal::Facts(facts, _)) => Operator::Named(facts.name().into()),
            (_, Goal::Tabled(_)) => {
                terms = store.body(site.env).operands(site.goal);
                Operator::Named("tabled".into())
            }
            (_, goal @ (Goal::Any(_) | Goal::If { .. }))
                if probes::is_movable(store.body(site.env), site.goal) =>
            {
                terms = store.body(site.env).operands(site.goal);
                let is_choice = matches!(goal, Goal::Any(_));
                spelling = (!is_choice).then(|| style.keyword(Keyword::Not));
                Operator::Named(if is_choice { "choice" } else { "not" }.into())
            }
            (_, Goal::Cut) => Operator::Named("cut".into()),
            _ => Operator::Fail,
        };
        let range = store
            .range(site)
            .map(|[least, most]| style.range(least, most));
        let mut operands: SmallVec<[_; 4]> = terms
            .iter()
            .map(|&it| self.term(store, site.term(it)))
            .collect();
        if let Some(range) = range {
            operands[1] = self.marker(&range);
        }
        Statement {
            spelling,
            ..self.state(operator, &operands)
        }
    }

    /// Makes statements that are shown together give each hole the same name.
    pub(super) fn share_names<'a>(&mut self, statements: impl Iterator<Item = &'a mut Statement>) {
        let statements: Vec<_> = statements.collect();
        let operands: Vec<_> = statements.iter().map(|it| it.operands).collect();
        let scope = self.list(&operands);
        statements.into_iter().for_each(|it| it.scope = scope);
    }
}
