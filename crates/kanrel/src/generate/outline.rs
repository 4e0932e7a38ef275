//! A value laid out for shrinking: its nodes in order with their types, and the edits to try.

use kanrel_core::term::{Atom, AtomView, Shape, TermId, Terms, Type, Value, Var, View};

use super::fill::{character, rank};
use crate::logic::constructors::shape_of;
use crate::logic::decode::constructor_of;

struct Node {
    term: TermId,
    ty: Type,
    /// The position after its last descendant.
    end: usize,
}

/// How simple one node is. Less is simpler.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Weight {
    Rank(u128),
    Text(usize, Vec<u32>),
}

/// Orders the values of a type, the simplest first. No chain of ever simpler ones is endless.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Complexity(usize, Vec<Weight>);

/// What takes the place of a node.
#[derive(Clone)]
pub(super) enum Edit {
    /// Whatever simplest term the relation allows.
    Hole,
    /// The node at this position, which lies below it.
    Hoist(usize),
    Atom(Atom),
}

/// Invariant: `nodes` are those of a ground `value`, each before its parts, left to right.
pub(super) struct Outline {
    pub value: Value,
    nodes: Vec<Node>,
}

impl Outline {
    pub fn new(value: Value, ty: Type) -> Self {
        let terms = value.terms();
        let (mut nodes, mut pending) = (Vec::new(), vec![(value.root(), ty)]);
        while let Some((term, ty)) = pending.pop() {
            let types = match shape_of(ty) {
                &Shape::List(item) => vec![item, ty],
                Shape::Struct(variant) => variant.fields.clone(),
                Shape::Enum(variants) => variants[variant_of(terms, term, ty)].fields.clone(),
                _ => Vec::new(),
            };
            let parts = terms.parts(term).iter().copied().zip(types);
            let count = parts.len();
            pending.extend(parts.rev());
            nodes.push(Node {
                term,
                ty,
                end: count,
            });
        }
        // Until now, `end` has held the number of parts.
        for at in (0..nodes.len()).rev() {
            nodes[at].end = (0..nodes[at].end).fold(at + 1, |part, _| nodes[part].end);
        }
        Self { value, nodes }
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn complexity(&self) -> Complexity {
        let terms = self.value.terms();
        let weigh = |node: &Node| match terms.view(node.term) {
            View::Atom(atom) if let AtomView::Int(value) = atom.view() => {
                Weight::Rank(value.unsigned_abs().saturating_mul(2) - u128::from(value > 0))
            }
            View::Atom(atom) if let AtomView::Char(value) = atom.view() => {
                Weight::Rank(rank(value).into())
            }
            View::Atom(atom) if let AtomView::Text(text) = atom.view() => {
                Weight::Text(text.chars().count(), text.chars().map(rank).collect())
            }
            View::Pair(..) => Weight::Rank(1),
            _ => Weight::Rank(variant_of(terms, node.term, node.ty) as u128),
        };
        Complexity(self.len(), self.nodes.iter().map(weigh).collect())
    }

    /// The edits of one node, the boldest first.
    pub fn edits(&self, at: usize) -> Vec<Edit> {
        let Node { term, ty, end } = self.nodes[at];
        let mut below: Vec<usize> = (at + 1..end)
            .filter(|&it| std::ptr::eq(shape_of(self.nodes[it].ty), shape_of(ty)))
            .collect();
        below.sort_by_key(|&it| self.nodes[it].end - it);
        // In a long list, a few tails of each order of length are enough.
        let is_tried = |&(index, _): &(usize, usize)| {
            index < 32
                || index.is_power_of_two()
                || (below.len() - index).is_power_of_two()
                || below.len() - index < 32
        };
        let hoists = below.iter().copied().enumerate().filter(is_tried);
        let mut edits = vec![Edit::Hole];
        edits.extend(hoists.map(|(_, it)| Edit::Hoist(it)));
        if let View::Atom(atom) = self.value.terms().view(term) {
            edits.extend(simpler_atoms(atom).into_iter().map(Edit::Atom));
        }
        if let Shape::Enum(variants) = shape_of(ty) {
            let bare = variants.iter().filter(|variant| variant.fields.is_empty());
            let mut terms = Terms::default();
            for variant in bare {
                let term = terms.structure(variant.constructor, &[]);
                if let View::Atom(atom) = terms.view(term) {
                    edits.push(Edit::Atom(atom.clone()));
                }
            }
        }
        edits
    }

    /// Whether the value is a tuple or struct that has fields besides the one around a node.
    pub fn has_other_fields(&self, at: usize) -> bool {
        matches!(shape_of(self.nodes[0].ty), Shape::Struct(variant) if variant.fields.len() > 1 && at > 0)
    }

    /// The value with a node edited. If `loosely`, the fields of the root that lie beside the edit
    /// are holes, so that they can follow it.
    pub fn edited(&self, at: usize, edit: &Edit, loosely: bool) -> Value {
        let old = self.value.terms();
        let mut terms = old.clone();
        let mut holes = (0..).map(Var);
        let mut hole = |terms: &mut Terms| terms.var(holes.next().unwrap_or(Var(0)));
        let mut term = match edit {
            Edit::Hole => hole(&mut terms),
            Edit::Hoist(from) => self.nodes[*from].term,
            Edit::Atom(atom) => terms.atom(atom.clone()),
        };
        let mut child = at;
        for parent in (0..at).rev().filter(|&it| self.nodes[it].end > at) {
            let mut parts = old.parts(self.nodes[parent].term).to_vec();
            let mut position = parent + 1;
            for part in &mut parts {
                if position == child {
                    *part = term;
                } else if loosely && parent == 0 {
                    *part = hole(&mut terms);
                }
                position = self.nodes[position].end;
            }
            term = match old.view(self.nodes[parent].term) {
                View::Struct(constructor, _) => terms.structure(constructor, &parts),
                _ => terms.pair(parts[0], parts[1]),
            };
            child = parent;
        }
        Value::new(terms, term)
    }
}

fn variant_of(terms: &Terms, term: TermId, ty: Type) -> usize {
    let Shape::Enum(variants) = shape_of(ty) else {
        return 0;
    };
    let constructor = constructor_of(terms, term);
    let position = (variants.iter()).position(|variant| Some(variant.constructor) == constructor);
    position.unwrap_or_default()
}

/// From zero, ever closer to `value`.
fn approaches(value: i128) -> impl Iterator<Item = i128> {
    let distances = std::iter::successors(Some(value), |distance| Some(distance / 2));
    let halving = distances.take_while(|&distance| distance != 0);
    // Small steps pass the values that a relation rules out, such as the odd ones.
    let steps = (2..=16.min(value.unsigned_abs()) as i128).rev();
    let steps = steps.map(move |step| step * value.signum());
    halving.chain(steps).map(move |distance| value - distance)
}

fn simpler_atoms(atom: &Atom) -> Vec<Atom> {
    let simpler = |of: char| approaches(rank(of).into()).map(|rank| character(rank as u32));
    match atom.view() {
        AtomView::Int(value) => {
            let mirrored = value.checked_neg().filter(|_| value < 0);
            approaches(value).chain(mirrored).map(Atom::int).collect()
        }
        AtomView::Char(value) => simpler(value).map(Atom::char).collect(),
        AtomView::Text(text) => {
            let characters: Vec<char> = text.chars().collect();
            let with = |range: std::ops::Range<usize>, new: Option<char>| {
                let (front, back) = (&characters[..range.start], &characters[range.end..]);
                Atom::text(&front.iter().chain(&new).chain(back).collect::<String>())
            };
            let (length, mut atoms) = (characters.len(), Vec::new());
            let runs = std::iter::successors(Some(length), |run| Some(run / 2));
            for run in runs.take_while(|&run| run > 0) {
                let starts = (0..length).step_by(run).take(32);
                atoms.extend(starts.map(|start| with(start..length.min(start + run), None)));
            }
            for (at, &old) in characters.iter().enumerate().take(32) {
                atoms.extend(simpler(old).map(|new| with(at..at + 1, Some(new))));
            }
            atoms
        }
        _ => Vec::new(),
    }
}
