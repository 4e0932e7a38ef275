//! Terms and goals as they stood at one moment of one branch.

use std::fmt;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Style;
use super::replay::{Fault, Site, Store, Term, Top};
use crate::ir::{Goal, Location, Piece, Remark};
use crate::term::word::Word;
use crate::term::{Atom, Class, Constructor, TermId, Terms, Value, Var, View};

/// A snapshot keeps about this many nodes of a term, and a hole named `…` for the rest.
const MAX_NODES: usize = 200;
/// The characters of a term that are shown.
const MAX_WIDTH: usize = 120;
/// A term, and its entry in the table that finds it again.
const NODE_BYTES: usize = 80;

/// A term as it stood, cut short if it is large. It displays in the program's language.
#[derive(Clone)]
pub struct Snapshot {
    album: Arc<Album>,
    root: TermId,
}

/// Snapshots that share their parts.
pub(super) struct Album {
    terms: Arc<Terms>,
    /// The name of each hole.
    names: Vec<Atom>,
    pub style: Arc<dyn Style>,
}

impl Album {
    pub fn get(self: &Arc<Self>, root: TermId) -> Snapshot {
        let album = Arc::clone(self);
        Snapshot { album, root }
    }
}

impl Snapshot {
    /// The term. What was cut off is a hole.
    #[doc(hidden)]
    pub fn value(&self) -> Value {
        Value::new(Arc::clone(&self.album.terms), self.root)
    }

    pub(super) fn is_nil(&self) -> bool {
        matches!(self.album.terms.view(self.root), View::Atom(atom) if *atom == Atom::NIL)
    }

    pub(super) fn is_hole(&self) -> bool {
        matches!(self.album.terms.view(self.root), View::Var(_))
    }

    /// Its text, however long.
    pub(super) fn text(&self) -> String {
        let Album {
            terms,
            names,
            style,
        } = &*self.album;
        if terms.is_ground(self.root) {
            return style.term(terms, self.root);
        }
        let mut named = Terms::default();
        let name = |named: &mut Terms, hole: Var| named.atom(names[hole.0 as usize].clone());
        let root = named.import(terms, self.root, name);
        style.term(&named, root)
    }
}

impl fmt::Display for Snapshot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&shortened(self.text(), MAX_WIDTH))
    }
}

impl fmt::Debug for Snapshot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// At most `width` characters, on one line.
pub(super) fn shortened(text: String, width: usize) -> String {
    let mut text = match text.contains(char::is_control) {
        true => text.replace(char::is_control, " "),
        false => text,
    };
    if text.chars().nth(width).is_some() {
        text = text
            .chars()
            .take(width.saturating_sub(1))
            .chain(['…'])
            .collect();
    }
    text
}

/// What a [`Statement`] says of its operands.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Operator {
    /// They are equal.
    Unify,
    /// They differ.
    Differ,
    /// The one operand is an atom of the class.
    #[doc(hidden)]
    HasClass(Class),
    /// The first does not occur in the second.
    Absent,
    /// Nothing can hold.
    Fail,
    /// The relation, callback or built-in goal of this name holds of them.
    Named(Arc<str>),
    /// A note or a message: these texts, with an operand between each two.
    Text(Arc<[String]>),
}

/// A goal or a remark, with its terms as they stood. It displays in the program's language.
#[derive(Clone)]
pub struct Statement {
    operator: Operator,
    /// A list.
    operands: Snapshot,
}

impl Statement {
    /// What it says.
    pub fn operator(&self) -> &Operator {
        &self.operator
    }

    /// The terms that it says it of.
    pub fn operands(&self) -> Vec<Snapshot> {
        let Snapshot { album, root } = &self.operands;
        let (items, _) = album.terms.items(*root);
        items.into_iter().map(|item| album.get(item)).collect()
    }

    /// Its text, with `width` characters to share among the operands.
    pub(super) fn within(&self, width: usize) -> String {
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
        let text = match &self.operator {
            Operator::Text(texts) => {
                let operands = operands.iter().map(String::as_str).chain([""]);
                texts
                    .iter()
                    .zip(operands)
                    .flat_map(|(text, operand)| [text, operand])
                    .collect()
            }
            operator => self.operands.album.style.goal(operator, &operands),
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

/// A statement whose album is not finished.
#[derive(Clone)]
pub(super) struct Draft(pub Operator, pub TermId);

impl Draft {
    pub fn finish(&self, album: &Arc<Album>) -> Statement {
        let (operator, operands) = (self.0.clone(), album.get(self.1));
        Statement { operator, operands }
    }
}

#[derive(PartialEq, Eq, Hash)]
enum Key {
    Atom(Word),
    Compound(Option<Constructor>, SmallVec<[TermId; 3]>),
    /// A variable, by the address of its name or else its slot, and its call.
    Hole(usize, u32),
    Named(&'static str),
}

/// Takes snapshots. Equal terms are stored once.
#[derive(Default)]
pub(super) struct Camera {
    terms: Terms,
    names: Vec<Atom>,
    known: FxHashMap<Key, TermId>,
}

impl Camera {
    pub fn bytes(&self) -> usize {
        NODE_BYTES * (self.terms.len() + self.names.len())
    }

    pub fn finish(self, style: &Arc<dyn Style>) -> Arc<Album> {
        let (terms, names, style) = (Arc::new(self.terms), self.names, Arc::clone(style));
        Arc::new(Album {
            terms,
            names,
            style,
        })
    }

    fn hole(&mut self, key: Key, name: impl FnOnce() -> String) -> TermId {
        *self.known.entry(key).or_insert_with(|| {
            self.names.push(Atom::symbol(&name()));
            self.terms.var(Var(self.names.len() as u32 - 1))
        })
    }

    /// A hole that stands for no variable.
    pub fn marker(&mut self, name: &'static str) -> TermId {
        self.hole(Key::Named(name), || name.to_owned())
    }

    fn atom(&mut self, atom: &Atom) -> TermId {
        *(self.known.entry(Key::Atom(atom.word()))).or_insert_with(|| self.terms.atom(atom.clone()))
    }

    pub fn compound(&mut self, constructor: Option<Constructor>, parts: &[TermId]) -> TermId {
        let key = Key::Compound(constructor, parts.into());
        *self.known.entry(key).or_insert_with(|| match constructor {
            Some(constructor) => self.terms.structure(constructor, parts),
            None => self.terms.pair(parts[0], parts[1]),
        })
    }

    pub fn term(&mut self, store: &Store, term: Term) -> TermId {
        self.term_within(store, term, &mut { MAX_NODES })
    }

    /// Recurses no deeper than `nodes`, which it counts down.
    pub fn term_within(&mut self, store: &Store, term: Term, nodes: &mut usize) -> TermId {
        match store.resolve(term) {
            (var, Top::Var(slot)) => match (store.name(var), var.site.env) {
                (Some(name), env) => {
                    self.hole(Key::Hole(name.as_ptr().addr(), env), || match env {
                        0 => name.to_owned(),
                        _ => format!("{name}#{env}"),
                    })
                }
                (None, _) => self.hole(Key::Hole(slot as usize, u32::MAX), || format!("_{slot}")),
            },
            (term, Top::Atom(_)) => self.atom(store.atom(term).unwrap_or(&Atom::NIL)),
            _ if *nodes == 0 => self.marker("…"),
            (term, Top::Compound(constructor, parts)) => {
                *nodes -= 1;
                let part = |&part| self.term_within(store, term.site.term(part), nodes);
                let parts: SmallVec<[TermId; 4]> = parts.iter().map(part).collect();
                self.compound(constructor, &parts)
            }
        }
    }

    pub fn statement(&mut self, store: &Store, operator: Operator, terms: &[Term]) -> Draft {
        let nil = self.atom(&Atom::NIL);
        let list = terms.iter().rfold(nil, |tail, &term| {
            let head = self.term(store, term);
            self.compound(None, &[head, tail])
        });
        Draft(operator, list)
    }

    /// An answer's value, as a text of one operand.
    pub fn answer(&mut self, value: &Value) -> Draft {
        let (value, nil) = (
            self.value_within(value.terms(), value.root(), &mut { MAX_NODES }),
            self.atom(&Atom::NIL),
        );
        let text = Operator::Text([String::new(), String::new()].into());
        Draft(text, self.compound(None, &[value, nil]))
    }

    fn value_within(&mut self, terms: &Terms, term: TermId, nodes: &mut usize) -> TermId {
        let constructor = match terms.view(term) {
            View::Var(Var(hole)) => {
                return self.hole(Key::Hole(hole as usize, u32::MAX), || format!("_{hole}"));
            }
            View::Atom(atom) => return self.atom(atom),
            _ if *nodes == 0 => return self.marker("…"),
            View::Pair(..) => None,
            View::Struct(constructor, _) => Some(constructor),
        };
        *nodes -= 1;
        let parts: Vec<_> = terms
            .parts(term)
            .iter()
            .map(|&part| self.value_within(terms, part, nodes))
            .collect();
        self.compound(constructor, &parts)
    }

    /// The goal, note or message at a site.
    pub fn goal(&mut self, store: &Store, site: Site) -> Draft {
        let goal = store.goal(site);
        let mut terms = goal.terms();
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
            (_, Goal::Differ { .. }) => Operator::Differ,
            (_, Goal::HasClass(_, class)) => Operator::HasClass(*class),
            (_, Goal::Absent { .. }) => Operator::Absent,
            (_, Goal::Call(relation, _)) => Operator::Named(relation.signature().name.clone()),
            (_, Goal::Delay { name, .. }) => Operator::Named(name.clone()),
            (_, Goal::Host { callback, .. }) => Operator::Named(callback.name().into()),
            (_, Goal::Apply(..)) => Operator::Named("apply".into()),
            (_, Goal::Collect { .. }) => Operator::Named("collect".into()),
            (_, Goal::Integer(goal, _)) => Operator::Named(goal.name().into()),
            (_, Goal::Facts(facts, _)) => Operator::Named(facts.name().into()),
            (_, Goal::Tabled(_)) => {
                terms = super::probe::operands(store.body(site.env), site.goal);
                Operator::Named("tabled".into())
            }
            (_, Goal::Cut) => Operator::Named("cut".into()),
            _ => Operator::Fail,
        };
        let terms: SmallVec<[Term; 4]> = terms.iter().map(|&term| site.term(term)).collect();
        self.statement(store, operator, &terms)
    }

    /// Why the goal at a site failed.
    pub fn cause(&mut self, store: &Store, site: Site, fault: Fault) -> DraftCause {
        let (kind, statement, stated) = match fault {
            Fault::Clash(sides) => (
                CauseKind::Clash,
                self.statement(store, Operator::Unify, &sides),
                None,
            ),
            Fault::Cycle(sides) => (
                CauseKind::Cycle,
                self.statement(store, Operator::Unify, &sides),
                None,
            ),
            Fault::Broken(stated, _) => (
                CauseKind::Constraint,
                self.goal(store, stated),
                Some(stated),
            ),
            Fault::Hidden(stated) => (CauseKind::Indirect, self.goal(store, stated), Some(stated)),
            Fault::Rejected => (CauseKind::Rejected, self.goal(store, site), None),
            Fault::NoValueLeft => {
                let stated = store.tally.hidden.unwrap_or(site);
                (CauseKind::Indirect, self.goal(store, stated), Some(stated))
            }
        };
        let stated = stated.and_then(|stated| store.location(stated).cloned());
        DraftCause {
            kind,
            statement,
            stated,
        }
    }
}

/// The ways in which a branch can fail.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CauseKind {
    /// Two values that had to be equal differ at their tops. They are the statement's operands.
    Clash,
    /// A variable would have had to contain itself.
    Cycle,
    /// The statement is a constraint, and was broken.
    Constraint,
    /// The statement is a goal without an answer: `false`, a callback, a table.
    Rejected,
    /// Constraints left no value between them. The statement is the latest that took part.
    Indirect,
}

/// Why a branch failed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Cause {
    /// In what way.
    pub kind: CauseKind,
    /// What could not hold.
    pub statement: Statement,
    /// Where it was stated, if it is a constraint.
    pub stated: Option<Location>,
}

#[derive(Clone)]
pub(super) struct DraftCause {
    pub kind: CauseKind,
    pub statement: Draft,
    pub stated: Option<Location>,
}

impl DraftCause {
    pub fn finish(&self, album: &Arc<Album>) -> Cause {
        let (kind, statement, stated) =
            (self.kind, self.statement.finish(album), self.stated.clone());
        Cause {
            kind,
            statement,
            stated,
        }
    }
}

impl fmt::Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let statement = self.statement.within(MAX_WIDTH);
        let shown = |term: &Snapshot| shortened(term.text(), MAX_WIDTH / 2);
        match (self.kind, &self.statement.operands()[..]) {
            (CauseKind::Clash, [left, right]) => {
                write!(f, "{} clashes with {}", shown(left), shown(right))
            }
            (CauseKind::Cycle, [var, term]) => write!(
                f,
                "{} would be part of itself in {}",
                shown(var),
                shown(term)
            ),
            (CauseKind::Indirect, _) => {
                write!(f, "no value meets all constraints, {statement} among them")
            }
            (CauseKind::Rejected, _) if *self.statement.operator() == Operator::Fail => {
                f.write_str("this goal always fails")
            }
            _ => write!(f, "{statement} does not hold"),
        }
    }
}
