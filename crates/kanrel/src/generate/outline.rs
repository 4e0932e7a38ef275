//! A value laid out for shrinking: its nodes in order with their types, and the edits to try.

use fastrand::Rng;
use kanrel_ir::enumeration::{CharOrder, part_types};
use kanrel_ir::term::{Atom, AtomView, Shape, TermId, Terms, Type, Value, Var, View};
use rustc_hash::FxHashMap;

use super::fill::character;
use crate::logic::decode::constructor_of;
use crate::program::PROGRAM;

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

/// The edits to make, by position.
pub(super) type Plan = FxHashMap<usize, Edit>;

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
            let types = part_types(&PROGRAM, terms, term, ty);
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
        let (Node { term, ty, .. }, mut below) = (&self.nodes[at], self.stand_ins(at));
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
        if let View::Atom(atom) = self.value.terms().view(*term) {
            edits.extend(simpler_atoms(atom).into_iter().map(Edit::Atom));
        }
        if let Shape::Enum(variants) = PROGRAM.shape(*ty) {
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

    /// The positions of a node's parts.
    fn parts(&self, at: usize) -> impl Iterator<Item = usize> {
        let end = self.nodes[at].end;
        let inside = move |part: usize| (part < end).then_some(part);
        std::iter::successors(inside(at + 1), move |&part| inside(self.nodes[part].end))
    }

    fn are_alike(&self, one: usize, other: usize) -> bool {
        std::ptr::eq(
            PROGRAM.shape(self.nodes[one].ty),
            PROGRAM.shape(self.nodes[other].ty),
        )
    }

    /// The nodes below one that have its type.
    fn stand_ins(&self, at: usize) -> Vec<usize> {
        let below = at + 1..self.nodes[at].end;
        below.filter(|&it| self.are_alike(it, at)).collect()
    }

    /// If the value is a tuple or struct, holes for the fields that lie beside a node. They let
    /// the relation make those fields follow an edit of it.
    pub fn loosening(&self, at: usize) -> Plan {
        let has_fields = matches!(PROGRAM.shape(self.nodes[0].ty), Shape::Struct(_)) && at > 0;
        let is_beside =
            |&field: &usize| has_fields && !(field..self.nodes[field].end).contains(&at);
        let fields = self.parts(0).filter(is_beside);
        fields.map(|field| (field, Edit::Hole)).collect()
    }

    /// Several edits at once, for values whose parts can only shrink together: an expression and
    /// its annotations, say. Each type has its own chance of being left to the relation.
    pub fn random_plan(&self, rng: &mut Rng) -> Plan {
        let salt = rng.u64(..);
        let mut types = FxHashMap::default();
        let mut plan = Plan::default();
        for (at, node) in self.nodes.iter().enumerate().skip(1) {
            let count = types.len() as u64;
            let kind = *types
                .entry(std::ptr::from_ref(PROGRAM.shape(node.ty)))
                .or_insert(count);
            let odds = match Rng::with_seed(salt ^ kind).u8(..3) {
                0 if !self.are_alike(at, 0) => 1,
                1 => self.len() / 2,
                _ => 4,
            };
            plan.extend((rng.usize(..odds) == 0).then_some((at, Edit::Hole)));
        }
        for _ in 0..rng.u8(1..=3) {
            let at = if rng.bool() {
                0
            } else {
                rng.usize(..self.len())
            };
            if let Some(from) = rng.choice(self.stand_ins(at)) {
                plan.insert(at, Edit::Hoist(from));
            }
        }
        plan
    }

    /// The value with some nodes edited.
    pub fn edited(&self, plan: &Plan) -> Value {
        let (old, mut terms) = (self.value.terms(), Terms::default());
        let mut new = vec![self.value.root(); self.len()];
        for at in (0..self.len()).rev() {
            let parts: Vec<TermId> = self.parts(at).map(|part| new[part]).collect();
            new[at] = match (plan.get(&at), old.view(self.nodes[at].term)) {
                (Some(Edit::Hole), _) | (None, View::Var(_)) => terms.var(Var(at as u32)),
                (Some(&Edit::Hoist(from)), _) => new[from],
                (Some(Edit::Atom(atom)), _) | (None, View::Atom(atom)) => terms.atom(atom.clone()),
                (None, View::Pair(..)) => terms.pair(parts[0], parts[1]),
                (None, View::Struct(constructor, _)) if parts.len() == constructor.arity() => {
                    terms.structure(constructor, &parts)
                }
                // A closure has parts that no type describes.
                (None, View::Struct(..)) => terms.import(old, self.nodes[at].term, Terms::var),
            };
        }
        Value::new(terms, new[0])
    }
}

fn variant_of(terms: &Terms, term: TermId, ty: Type) -> usize {
    let Shape::Enum(variants) = PROGRAM.shape(ty) else {
        return 0;
    };
    let constructor = constructor_of(terms, term);
    let position = (variants.iter()).position(|variant| Some(variant.constructor) == constructor);
    position.unwrap_or_default()
}

fn rank(character: char) -> u32 {
    CharOrder::ASCII.position(character)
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
    let simpler = |of: char| approaches(rank(of).into()).map(|rank| character(rank as u64));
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
