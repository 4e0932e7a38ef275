//! Terms and goals as they stood at one moment of one branch.

mod cause;
mod hole;
mod statement;

use std::fmt;
use std::mem::take;
use std::sync::{Arc, OnceLock};

use kanrel_ir::term::{Atom, Constructor, SharedTerms, TermId, Terms, Value, Var, View};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use self::hole::Hole;
use crate::replay::{Store, Term, Top};
use crate::style::Printer;

pub(crate) use cause::Conflict;
pub use cause::{Cause, CauseKind};
pub use statement::Statement;

/// A snapshot keeps about this many nodes of a term, and a hole named `…` for the rest.
const MAX_NODES: usize = 200;
/// The characters of a term that are shown.
const MAX_WIDTH: usize = 120;
/// A hole, and its place in the table that finds it again.
const HOLE_BYTES: usize = 80;

/// A term as it stood, cut short if it is large. It displays in the program's language.
#[derive(Clone)]
pub struct Snapshot {
    arena: Arc<Arena>,
    root: TermId,
    /// The term that it is shown as a part of, whose holes must look different from each other.
    scope: TermId,
}

/// What snapshots share. They can be read once their [`SnapshotBuilder`] has been dropped.
struct Arena {
    printer: Printer,
    content: OnceLock<Content>,
}

struct Content {
    terms: Arc<Terms>,
    holes: Vec<Hole>,
}

impl Arena {
    fn content(&self) -> &Content {
        self.content
            .get()
            .expect("no builder outlives the making of its report")
    }

    fn get(self: &Arc<Self>, root: TermId, scope: TermId) -> Snapshot {
        let arena = Arc::clone(self);
        Snapshot { arena, root, scope }
    }
}

impl Snapshot {
    /// The term. What was cut off is a hole.
    #[doc(hidden)]
    pub fn value(&self) -> Value {
        Value::new(Arc::clone(&self.arena.content().terms), self.root)
    }

    pub(crate) fn is_nil(&self) -> bool {
        matches!(self.arena.content().terms.view(self.root), View::Atom(atom) if *atom == Atom::NIL)
    }

    pub(crate) fn is_hole(&self) -> bool {
        matches!(self.arena.content().terms.view(self.root), View::Var(_))
    }

    /// Its text, however long.
    pub(crate) fn text(&self) -> String {
        let Content { terms, holes } = self.arena.content();
        let Printer { program, style } = &self.arena.printer;
        if terms.is_ground(self.root) {
            return style.term(program, terms, self.root);
        }
        let mut named = Terms::default();
        let names = hole::names(holes, terms.vars(self.scope), &mut named);
        let root = named.import(terms, self.root, |_, hole| names[&hole]);
        style.term(program, &named, root)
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
pub(crate) fn shortened(text: String, width: usize) -> String {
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

/// Takes snapshots. Equal terms are stored once.
pub(crate) struct SnapshotBuilder {
    terms: SharedTerms,
    holes: Vec<Hole>,
    known: FxHashMap<Hole, TermId>,
    arena: Arc<Arena>,
}

impl Drop for SnapshotBuilder {
    fn drop(&mut self) {
        let (terms, holes) = (take(&mut self.terms).into_terms(), take(&mut self.holes));
        let terms = Arc::new(terms);
        _ = self.arena.content.set(Content { terms, holes });
    }
}

impl SnapshotBuilder {
    pub fn new(printer: &Printer) -> Self {
        let (printer, content) = (printer.clone(), OnceLock::new());
        Self {
            terms: SharedTerms::default(),
            holes: Vec::new(),
            known: FxHashMap::default(),
            arena: Arc::new(Arena { printer, content }),
        }
    }

    pub fn bytes(&self) -> usize {
        self.terms.bytes() + HOLE_BYTES * self.holes.len()
    }

    pub fn get(&self, root: TermId) -> Snapshot {
        self.arena.get(root, root)
    }

    fn hole(&mut self, hole: Hole) -> TermId {
        *self.known.entry(hole).or_insert_with_key(|hole| {
            self.holes.push(hole.clone());
            self.terms.var(Var(self.holes.len() as u32 - 1))
        })
    }

    /// A hole that stands for no variable.
    pub fn marker(&mut self, text: &str) -> TermId {
        self.hole(Hole::Marker(text.into()))
    }

    pub fn compound(&mut self, constructor: Option<Constructor>, parts: &[TermId]) -> TermId {
        self.terms.compound(constructor, parts)
    }

    fn list(&mut self, items: &[TermId]) -> TermId {
        let nil = self.terms.atom(&Atom::NIL);
        (items.iter()).rfold(nil, |tail, &head| self.compound(None, &[head, tail]))
    }

    pub fn term(&mut self, store: &Store, term: Term) -> TermId {
        self.term_within(store, term, &mut { MAX_NODES })
    }

    /// Recurses no deeper than `nodes`, which it counts down.
    pub fn term_within(&mut self, store: &Store, term: Term, nodes: &mut usize) -> TermId {
        match store.resolve(term) {
            (var, Top::Var(slot)) => self.hole(match store.name(var) {
                Some(name) => Hole::Named {
                    name: Arc::clone(name),
                    is_in_query: var.site.env == 0,
                    slot,
                },
                None => Hole::Nameless(slot),
            }),
            (term, Top::Atom(_)) => self.terms.atom(store.atom(term).unwrap_or(&Atom::NIL)),
            _ if *nodes == 0 => self.marker("…"),
            (term, Top::Compound(constructor, parts)) => {
                *nodes -= 1;
                let part = |&part| self.term_within(store, term.site.term(part), nodes);
                let parts: SmallVec<[TermId; 4]> = parts.iter().map(part).collect();
                self.compound(constructor, &parts)
            }
        }
    }

    fn value(&mut self, value: &Value) -> TermId {
        self.value_within(value.terms(), value.root(), &mut { MAX_NODES })
    }

    fn value_within(&mut self, terms: &Terms, term: TermId, nodes: &mut usize) -> TermId {
        let constructor = match terms.view(term) {
            View::Var(Var(hole)) => return self.hole(Hole::Nameless(hole)),
            View::Atom(atom) => return self.terms.atom(atom),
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
}
