//! Where in the query a value was written.

use std::collections::BTreeSet;
use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};

use kanrel_ir::term::{Atom, Spelling, TermId, Terms, View};
use kanrel_ir::{Body, ConstructorInfo, Goal, Location};
use rustc_hash::FxHashMap;

use super::part::Part;
use crate::Snapshot;
use crate::replay::{Store, Term, Top};
use crate::snapshot::{SnapshotBuilder, shortened};
use crate::style::Printer;

/// Stands in an excerpt for the value. No program is likely to use it.
const MARKER: &str = "\u{e000}";
/// An excerpt shows this many of the terms around the value, and of each one's other parts this
/// many nodes.
const LEVELS: usize = 3;
const SIBLING_NODES: usize = 12;
/// The characters of an excerpt on each side of the value.
const MARGIN: usize = 32;

/// A part of the query's own terms: the user's input.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Place {
    /// The query's goal that holds it.
    pub location: Option<Location>,
    /// The relation that this goal calls, if it is a call.
    pub relation: Option<Arc<str>>,
    /// Which of the goal's arguments holds it, from zero.
    pub argument: usize,
    /// The way from that argument down to it.
    pub path: Vec<PathStep>,
    /// The part itself.
    pub value: Snapshot,
    /// The part in the query's body.
    #[doc(hidden)]
    pub term: TermId,
    /// The terms around it, with a marker in its place.
    surroundings: Snapshot,
    /// Whether it is the rest of a list, so that the marker is an item before it.
    is_gap: bool,
    /// The part, its first item if it is such a rest, and the whole terms around it.
    pub(super) outwards: Arc<[Part]>,
}

/// One step from a term to a part of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PathStep {
    /// To this item of a list, from zero.
    Item(usize),
    /// To what is left of a list after this many items.
    Rest(usize),
    /// To a field of a struct, variant or tuple.
    Field {
        /// The variant's or struct's name. Empty for a tuple.
        constructor: &'static str,
        /// Which field, from zero.
        position: usize,
        /// The field's name, if it has one.
        name: Option<&'static str>,
    },
}

impl Place {
    /// The place of a term of the query. `store` has run nothing but the query's call.
    pub(super) fn of(
        store: &Store,
        query: &Arc<Body>,
        term: Term,
        printer: &Printer,
    ) -> Option<Self> {
        let (goal, terms) = (store.goal(term.site), &store.query.terms);
        let (argument, way) = (goal.terms().iter().enumerate()).find_map(|(argument, &root)| {
            Some((argument, path_down(store, root, term.id, usize::MAX)?))
        })?;
        let mut path = Vec::new();
        for &(outer, position) in &way {
            let skipped = match path.last() {
                Some(&PathStep::Rest(skipped)) if matches!(terms.view(outer), View::Pair(..)) => {
                    path.pop();
                    skipped
                }
                _ => 0,
            };
            path.push(match terms.view(outer) {
                View::Struct(constructor, _) => field(&store.program[constructor], position),
                _ if position == 0 => PathStep::Item(skipped),
                _ => PathStep::Rest(skipped + 1),
            });
        }
        let mut snapshots = SnapshotBuilder::new(printer);
        let value = snapshots.term(store, term);
        let is_list =
            matches!(terms.view(term.id), View::Pair(..)) || store.atom(term) == Some(&Atom::NIL);
        let is_gap = is_list && matches!(path.last(), Some(PathStep::Rest(_)));
        let marker = snapshots.marker(MARKER);
        let marker = if is_gap {
            snapshots.compound(None, &[marker, value])
        } else {
            marker
        };
        let surroundings = surroundings(&mut snapshots, store, term, &way, marker);
        let first_item = terms.parts(term.id).first().filter(|_| is_gap);
        let is_whole = |&index: &usize| !way[..index].last().is_some_and(|it| is_tail(terms, it));
        let around = (0..way.len()).rev().filter(is_whole).map(|it| &way[it].0);
        let outwards = [&term.id].into_iter().chain(first_item).chain(around);

        Some(Self {
            location: store.location(term.site).cloned(),
            relation: match goal {
                Goal::Call(relation, _) => Some(relation.signature().name.clone()),
                _ => None,
            },
            argument,
            is_gap,
            outwards: outwards.map(|&it| Part::new(store, query, it)).collect(),
            path,
            value: snapshots.get(value),
            term: term.id,
            surroundings: snapshots.get(surroundings),
        })
    }

    /// The part in its surroundings: the text before it, its own, and the text after it.
    /// Of the rest of a list, only the first character is its own.
    pub fn excerpt(&self) -> [String; 3] {
        let text = shortened(self.surroundings.text(), usize::MAX);
        let (mut before, mut after) = text.split_once(MARKER).unwrap_or_default();
        let mut own = self.value.text();
        if self.is_gap {
            after = after.trim_start_matches([',', ' ']);
            if self.value.is_nil() {
                before = before.trim_end_matches([',', ' ']);
            }
            let (first, rest) = after.split_at(after.ceil_char_boundary(1));
            (own, after) = (first.to_owned(), rest);
        }
        let before = shortened(before.chars().rev().collect(), MARGIN)
            .chars()
            .rev()
            .collect();
        [
            before,
            shortened(own, MARGIN),
            shortened(after.to_owned(), MARGIN),
        ]
    }
}

fn field(info: &ConstructorInfo, position: usize) -> PathStep {
    let name = match &info.spelling {
        Spelling::Named(names) => names.get(position).map(|name| interned(name)),
        _ => None,
    };
    PathStep::Field {
        constructor: interned(&info.name),
        position,
        name,
    }
}

/// A [`PathStep`] outlives its program, so each distinct name in one is kept for good.
fn interned(name: &str) -> &'static str {
    static NAMES: Mutex<BTreeSet<&str>> = Mutex::new(BTreeSet::new());
    let mut names = NAMES.lock().unwrap_or_else(PoisonError::into_inner);
    names.get(name).copied().unwrap_or_else(|| {
        let name = &*name.to_owned().leak();
        names.insert(name);
        name
    })
}

/// The terms from `root` down to `target`, each with the position of the next in it. It gives
/// up after looking at `most` terms.
pub(super) fn path_down(
    store: &Store,
    root: TermId,
    target: TermId,
    most: usize,
) -> Option<Vec<(TermId, usize)>> {
    let (mut outers, mut pending) = (FxHashMap::default(), vec![root]);
    while let Some(term) = pending.pop().filter(|_| outers.len() <= most) {
        if term == target {
            let mut way: Vec<_> =
                std::iter::successors(outers.get(&term), |(outer, _)| outers.get(outer))
                    .copied()
                    .collect();
            way.reverse();
            return Some(way);
        }
        // A term's parts come before it, so an earlier one cannot hold the target.
        for (position, &part) in store.query.terms.parts(term).iter().enumerate().rev() {
            if part >= target && !outers.contains_key(&part) {
                outers.insert(part, (term, position));
                pending.push(part);
            }
        }
    }
    None
}

/// Whether a step of a way leads to the rest of a list.
fn is_tail(terms: &Terms, &(outer, position): &(TermId, usize)) -> bool {
    position == 1 && matches!(terms.view(outer), View::Pair(..))
}

fn surroundings(
    snapshots: &mut SnapshotBuilder,
    store: &Store,
    term: Term,
    way: &[(TermId, usize)],
    marker: TermId,
) -> TermId {
    let terms = &store.query.terms;
    let (mut inner, mut levels, mut skipped) = (marker, 0, 0);
    for (index, &(outer, position)) in way.iter().enumerate().rev() {
        let Top::Compound(constructor, parts) = store.top(term.site.term(outer)) else {
            break;
        };
        let is_tail = |step| is_tail(terms, step);
        skipped = if is_tail(&way[index]) { skipped + 1 } else { 0 };
        // More items than this cannot fit the margin.
        if skipped > MARGIN {
            break;
        }
        let part = |(own, &part)| match own == position {
            true => inner,
            false => snapshots.term_within(store, term.site.term(part), &mut { SIBLING_NODES }),
        };
        let parts: Vec<_> = parts.iter().enumerate().map(part).collect();
        inner = snapshots.compound(constructor, &parts);
        levels += usize::from(!way[..index].last().is_some_and(is_tail));
        if levels == LEVELS {
            break;
        }
    }
    inner
}

impl fmt::Display for PathStep {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Item(position) => write!(f, "[{position}]"),
            Self::Rest(skipped) => write!(f, "[{skipped}..]"),
            Self::Field {
                name: Some(name), ..
            } => write!(f, ".{name}"),
            Self::Field { position, .. } => write!(f, ".{position}"),
        }
    }
}

/// ``argument 2 of `typeo`, at [1][0]``
impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.relation {
            Some(relation) => write!(f, "argument {} of `{relation}`", self.argument + 1)?,
            None => f.write_str("the query")?,
        }
        let hidden = self.path.len().saturating_sub(12);
        if !self.path.is_empty() {
            f.write_str(if hidden == 0 { ", at " } else { ", at …" })?;
        }
        self.path[hidden..]
            .iter()
            .try_for_each(|step| write!(f, "{step}"))
    }
}
