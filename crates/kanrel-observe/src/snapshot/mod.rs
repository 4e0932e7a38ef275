//! Terms and goals as they stood at one moment of one branch.

mod cause;
mod statement;

use std::fmt;
use std::mem::take;
use std::sync::{Arc, OnceLock};

use kanrel_ir::term::word::Word;
use kanrel_ir::term::{Atom, Constructor, TermId, Terms, Value, Var, View};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::replay::{Store, Term, Top};
use crate::style::Printer;

pub use cause::{Cause, CauseKind};
pub use statement::Statement;

/// A snapshot keeps about this many nodes of a term, and a hole named `…` for the rest.
const MAX_NODES: usize = 200;
/// The characters of a term that are shown.
const MAX_WIDTH: usize = 120;
/// A term, and its place in the table that finds it again.
const NODE_BYTES: usize = 80;

/// A term as it stood, cut short if it is large. It displays in the program's language.
#[derive(Clone)]
pub struct Snapshot {
    arena: Arc<Arena>,
    root: TermId,
}

/// What snapshots share. They can be read once their [`SnapshotBuilder`] has been dropped.
struct Arena {
    printer: Printer,
    content: OnceLock<Content>,
}

struct Content {
    terms: Arc<Terms>,
    /// The name of each hole.
    names: Vec<Atom>,
}

impl Arena {
    fn content(&self) -> &Content {
        self.content
            .get()
            .expect("no builder outlives the making of its report")
    }

    fn get(self: &Arc<Self>, root: TermId) -> Snapshot {
        let arena = Arc::clone(self);
        Snapshot { arena, root }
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
        let Content { terms, names } = self.arena.content();
        let Printer { program, style } = &self.arena.printer;
        if terms.is_ground(self.root) {
            return style.term(program, terms, self.root);
        }
        let mut named = Terms::default();
        let name = |named: &mut Terms, hole: Var| named.atom(names[hole.0 as usize].clone());
        let root = named.import(terms, self.root, name);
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

#[derive(PartialEq, Eq, Hash)]
enum Key {
    Atom(Word),
    Compound(Option<Constructor>, SmallVec<[TermId; 3]>),
    /// A variable, by the address of its name or else its slot, and its call.
    Hole(usize, u32),
    Named(&'static str),
}

/// Takes snapshots. Equal terms are stored once.
pub(crate) struct SnapshotBuilder {
    terms: Terms,
    names: Vec<Atom>,
    known: FxHashMap<Key, TermId>,
    arena: Arc<Arena>,
}

impl Drop for SnapshotBuilder {
    fn drop(&mut self) {
        let (terms, names) = (Arc::new(take(&mut self.terms)), take(&mut self.names));
        _ = self.arena.content.set(Content { terms, names });
    }
}

impl SnapshotBuilder {
    pub fn new(printer: &Printer) -> Self {
        let (printer, content) = (printer.clone(), OnceLock::new());
        Self {
            terms: Terms::default(),
            names: Vec::new(),
            known: FxHashMap::default(),
            arena: Arc::new(Arena { printer, content }),
        }
    }

    pub fn bytes(&self) -> usize {
        NODE_BYTES * (self.terms.len() + self.names.len())
    }

    pub fn get(&self, root: TermId) -> Snapshot {
        self.arena.get(root)
    }

    fn hole(&mut self, key: Key, name: impl FnOnce() -> String) -> TermId {
        *self.known.entry(key).or_insert_with(|| {
            self.names.push(Atom::symbol(&name()));
            self.terms.var(Var(self.names.len() as u32 - 1))
        })
    }

    fn nameless(&mut self, number: u32) -> TermId {
        self.hole(Key::Hole(number as usize, u32::MAX), || {
            format!("_{number}")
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
                (None, _) => self.nameless(slot),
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

    fn value(&mut self, value: &Value) -> TermId {
        self.value_within(value.terms(), value.root(), &mut { MAX_NODES })
    }

    fn value_within(&mut self, terms: &Terms, term: TermId, nodes: &mut usize) -> TermId {
        let constructor = match terms.view(term) {
            View::Var(Var(hole)) => return self.nameless(hole),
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
}
