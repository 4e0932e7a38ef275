//! Counts the values of types, in all and by size, and finds one by its rank among those of a size.
//!
//! The method is that of Duregård, Jansson and Wang's functional enumerations (2012). Counts
//! saturate, which is harmless: no search gets that far.

use rustc_hash::{FxHashMap, FxHashSet};

use super::atoms::{CharOrder, centre, nth_int};
use super::functor::{Functor, functors};
use crate::program::Program;
use crate::stack::with_room;
use crate::term::{Atom, AtomView, Shape, TermId, Terms, Type, View};

/// The cardinality of a type with more values than any search could exclude.
pub const INFINITE: u64 = u64::MAX;

/// The most integers that count as finitely many.
const MAX_INTEGERS: u128 = 1 << 16;
const LAST_CHAR: i128 = CharOrder::COUNT as i128 - 1;

/// A place in [`Grammar::nodes`].
pub(super) type Rule = usize;

/// A set of sequences of terms.
#[derive(Clone)]
enum Node {
    /// The empty sequence.
    Nothing,
    Both([Rule; 2]),
    Either(Vec<Rule>),
    /// One term made of a sequence, and what that adds to its size.
    Make(Functor, Rule, usize),
    /// The string of a list of characters.
    Text(Rule),
    /// The smallest member alone, at no size.
    Smallest(Rule),
    /// A range that is not empty. An integer's size is the bits of its distance from the centre.
    Integers(i128, i128),
    /// Each has the size of its position.
    Chars,
    /// Infinitely many values of this type, none of which can be made.
    Opaque(Type),
}

/// Invariant: every cycle among inhabited rules passes a node that adds to the size.
pub(super) struct Grammar {
    program: Program,
    /// Whether to leave out the fields that unification does not compare one by one.
    is_compared_only: bool,
    nodes: Vec<Node>,
    /// Each after its parts, but for cycles.
    finished: Vec<Rule>,
    pub types: FxHashMap<Type, Rule>,
    is_inhabited: Vec<bool>,
    /// The inhabited rules, each after the parts of one of its members.
    founded: Vec<Rule>,
    /// The rules whose smallest member is being made.
    open: FxHashSet<Rule>,
    extents: FxHashMap<Rule, (usize, u64)>,
    counts: FxHashMap<(Rule, usize), u128>,
}

impl Node {
    fn parts(&self) -> &[Rule] {
        match self {
            Self::Both(rules) => rules,
            Self::Either(rules) => rules,
            Self::Make(_, rule, _) | Self::Text(rule) | Self::Smallest(rule) => {
                std::slice::from_ref(rule)
            }
            Self::Nothing | Self::Integers(..) | Self::Chars | Self::Opaque(_) => &[],
        }
    }
}

impl Grammar {
    /// The rule for one value of each type. A type whose flag is set takes only its smallest.
    pub fn new(program: &Program, types: &[(Type, bool)], is_compared_only: bool) -> (Self, Rule) {
        let mut grammar = Self {
            program: program.clone(),
            is_compared_only,
            nodes: vec![],
            finished: vec![],
            types: FxHashMap::default(),
            is_inhabited: vec![],
            founded: vec![],
            open: FxHashSet::default(),
            extents: FxHashMap::default(),
            counts: FxHashMap::default(),
        };
        let root = grammar.sequence(types);
        let mut known = vec![false; grammar.nodes.len()];
        grammar.founded = grammar.close(&mut known, |node| !matches!(node, Node::Either(_)));
        grammar.is_inhabited = known;
        (grammar, root)
    }

    fn add(&mut self, node: Node) -> Rule {
        self.recursive(|_, _| node)
    }

    /// Adds a rule that its parts can mention.
    fn recursive(&mut self, node: impl FnOnce(&mut Self, Rule) -> Node) -> Rule {
        let rule = self.nodes.len();
        self.nodes.push(Node::Nothing);
        self.nodes[rule] = node(self, rule);
        self.finished.push(rule);
        rule
    }

    fn sequence(&mut self, types: &[(Type, bool)]) -> Rule {
        let node = match *types {
            [] => Node::Nothing,
            [(ty, false)] => return self.rule(ty),
            [(ty, true)] => Node::Smallest(self.rule(ty)),
            _ => {
                let (front, back) = types.split_at(types.len() / 2);
                Node::Both([self.sequence(front), self.sequence(back)])
            }
        };
        self.add(node)
    }

    fn rule(&mut self, ty: Type) -> Rule {
        self.types.get(&ty).copied().unwrap_or_else(|| {
            self.recursive(|this, rule| {
                this.types.insert(ty, rule);
                with_room(|| this.node(ty))
            })
        })
    }

    fn node(&mut self, ty: Type) -> Node {
        match *self.program.shape(ty) {
            Shape::Int { min, max } if min > max => Node::Either(vec![]),
            Shape::Int { min, max } => Node::Integers(min, max),
            Shape::Char => Node::Chars,
            Shape::Text => Node::Text(self.recursive(|this, list| {
                let (nothing, first) = (this.add(Node::Nothing), this.add(Node::Chars));
                let cell = this.add(Node::Both([first, list]));
                Node::Either(vec![
                    this.add(Node::Make(Functor::Atom(Atom::NIL), nothing, 0)),
                    this.add(Node::Make(Functor::Pair, cell, 1)),
                ])
            })),
            ref shape => {
                let is_choice = !matches!(shape, Shape::Struct(_));
                functors(&self.program, ty).map_or(Node::Opaque(ty), |all| {
                    let rules = all
                        .iter()
                        .map(|(it, parts)| self.make(ty, it, parts, is_choice));
                    Node::Either(rules.collect())
                })
            }
        }
    }

    fn make(&mut self, ty: Type, functor: &Functor, parts: &[Type], is_choice: bool) -> Rule {
        let is_ignored = (functor.constructor()).is_some_and(|it| self.program.ignores_fields(it));
        let node = if functor.is_structural() || !self.is_compared_only {
            let typed: Vec<_> = parts.iter().map(|&part| (part, is_ignored)).collect();
            let cost = usize::from(is_choice && !parts.is_empty());
            Node::Make(functor.clone(), self.sequence(&typed), cost)
        } else if is_ignored || parts.is_empty() {
            Node::Nothing
        } else {
            Node::Opaque(ty)
        };
        self.add(node)
    }

    /// Also marks each rule that has a marked part or, if it `needs_all`, no other. Gives them in turn.
    fn close(&self, marked: &mut [bool], needs_all: fn(&Node) -> bool) -> Vec<Rule> {
        let (mut order, mut count) = (vec![], None);
        while count.replace(order.len()) != Some(order.len()) {
            for &rule in &self.finished {
                let mut parts = self.nodes[rule].parts().iter().map(|&part| marked[part]);
                let follows = match needs_all(&self.nodes[rule]) {
                    true => parts.all(|it| it),
                    false => parts.any(|it| it),
                };
                order.extend(
                    (follows && !std::mem::replace(&mut marked[rule], true)).then_some(rule),
                );
            }
        }
        order
    }

    /// The first type met whose values cannot be made.
    pub fn opaque(&self) -> Option<Type> {
        self.nodes.iter().find_map(|node| match node {
            Node::Opaque(ty) => Some(*ty),
            _ => None,
        })
    }

    /// Each type, with its cardinality, and whether it or the type of any of its parts is finite.
    pub fn census(mut self) -> impl Iterator<Item = (Type, (u64, bool))> {
        let (types, mut runs_out) = (self.types.clone(), vec![false; self.nodes.len()]);
        for &rule in types.values() {
            runs_out[rule] = self.extent(rule).1 != INFINITE;
        }
        self.close(&mut runs_out, |_| false);
        (types.into_iter()).map(move |(ty, it)| (ty, (self.extent(it).1, runs_out[it])))
    }

    /// The size of a rule's largest member, and the number of its members. Both saturate.
    pub fn extent(&mut self, rule: Rule) -> (usize, u64) {
        if !self.is_inhabited[rule] {
            return (0, 0);
        } else if let Some(&extent) = self.extents.get(&rule) {
            return extent;
        }
        // A rule that is met again on the way is part of a cycle.
        self.extents.insert(rule, (usize::MAX, INFINITE));
        let integers = |min, max: i128| {
            let (_, [below, above]) = centre(min, max);
            let count = (below + above < MAX_INTEGERS).then(|| (below + above) as u64 + 1);
            let bits = u128::BITS - below.max(above).leading_zeros();
            (bits as usize, count.unwrap_or(INFINITE))
        };
        let extent = with_room(|| match self.nodes[rule].clone() {
            Node::Nothing | Node::Smallest(_) => (0, 1),
            Node::Both(rules) => {
                let [(size, count), (other, others)] = rules.map(|rule| self.extent(rule));
                (size.saturating_add(other), count.saturating_mul(others))
            }
            Node::Either(rules) => rules.into_iter().fold((0, 0), |(most, sum), rule| {
                let (size, count) = self.extent(rule);
                (size.max(most), count.saturating_add(sum))
            }),
            Node::Make(_, parts, cost) => {
                let (size, count) = self.extent(parts);
                (size.saturating_add(cost), count)
            }
            Node::Integers(min, max) => integers(min, max),
            Node::Chars => integers(0, LAST_CHAR),
            Node::Text(_) | Node::Opaque(_) => (usize::MAX, INFINITE),
        });
        self.extents.insert(rule, extent);
        extent
    }

    /// The number of a rule's members of one size.
    pub fn count(&mut self, rule: Rule, size: usize) -> u128 {
        if !self.is_inhabited[rule] {
            return 0;
        } else if let Some(&count) = self.counts.get(&(rule, size)) {
            return count;
        }
        let count = with_room(|| match self.nodes[rule].clone() {
            Node::Nothing | Node::Smallest(_) => (size == 0).into(),
            Node::Both(rules) => (self.splits(rules, size).into_iter())
                .fold(0, |sum, (_, count)| count.saturating_add(sum)),
            Node::Either(rules) => {
                (rules.into_iter()).fold(0, |sum, rule| self.count(rule, size).saturating_add(sum))
            }
            Node::Make(_, parts, cost) if cost <= size => self.count(parts, size - cost),
            Node::Make(..) | Node::Opaque(_) => 0,
            Node::Text(list) => self.count(list, size),
            Node::Integers(min, max) => positions(min, max, size).1,
            Node::Chars => positions(0, LAST_CHAR, size).1,
        });
        self.counts.insert((rule, size), count);
        count
    }

    /// Each size that the first of two rules can have, with the number of pairs that it gives.
    fn splits(&mut self, [first, second]: [Rule; 2], size: usize) -> Vec<(usize, u128)> {
        let least = size.saturating_sub(self.extent(second).0);
        let sizes = least..=size.min(self.extent(first).0);
        let mut pairs =
            |own| (self.count(first, own)).saturating_mul(self.count(second, size - own));
        sizes.map(|own| (own, pairs(own))).collect()
    }

    /// Pushes the terms of the member with this size and rank, which is below their count.
    pub fn select(
        &mut self,
        (rule, size, mut rank): (Rule, usize, u128),
        terms: &mut Terms,
        out: &mut Vec<TermId>,
    ) {
        const BELOW: &str = "the rank is below the count";
        let mut holds_rank =
            |count: u128| rank.checked_sub(count).map(|rest| rank = rest).is_none();
        let start = out.len();
        let atom = match self.nodes[rule].clone() {
            Node::Nothing | Node::Opaque(_) => return,
            Node::Both(rules @ [first, second]) => {
                let mut splits = self.splits(rules, size).into_iter();
                let (own, _) = splits.find(|&(_, count)| holds_rank(count)).expect(BELOW);
                let seconds = self.count(second, size - own);
                self.select((first, own, rank / seconds), terms, out);
                return self.select((second, size - own, rank % seconds), terms, out);
            }
            Node::Either(rules) => {
                let found = (rules.into_iter()).find(|&rule| holds_rank(self.count(rule, size)));
                return self.select((found.expect(BELOW), size, rank), terms, out);
            }
            Node::Make(functor, parts, cost) => {
                with_room(|| self.select((parts, size - cost, rank), terms, out));
                let term = functor.build(terms, &out[start..]);
                out.truncate(start);
                return out.push(term);
            }
            // The smallest member can have its own type in an ignored field.
            Node::Smallest(inner) if !self.open.insert(inner) => {
                return out.extend(self.witness(inner, terms));
            }
            Node::Smallest(inner) => {
                let size = (0..).find(|&size| self.count(inner, size) > 0);
                self.select((inner, size.expect(BELOW), 0), terms, out);
                self.open.remove(&inner);
                return;
            }
            Node::Text(list) => {
                self.select((list, size, rank), terms, out);
                let character = |item| match terms.view(item) {
                    View::Atom(atom) if let AtomView::Char(it) = atom.view() => Some(it),
                    _ => None,
                };
                let items = out.pop().map(|list| terms.items(list).0);
                let characters = items.into_iter().flatten().filter_map(character);
                Some(Atom::text(&characters.collect::<String>()))
            }
            Node::Integers(min, max) => {
                nth_int(min, max, positions(min, max, size).0 + rank).map(Atom::int)
            }
            Node::Chars => {
                let position = positions(0, LAST_CHAR, size).0 + rank;
                CharOrder::LETTERS.nth(position).map(Atom::char)
            }
        };
        out.push(terms.atom(atom.expect(BELOW)));
    }

    /// The terms of the member that first showed a rule to be inhabited.
    fn witness(&mut self, rule: Rule, terms: &mut Terms) -> Vec<TermId> {
        let (node, mut out) = (self.nodes[rule].clone(), vec![]);
        let parts = match &node {
            Node::Both(_) | Node::Make(..) | Node::Smallest(_) => node.parts().to_vec(),
            Node::Either(rules) => {
                Vec::from_iter(self.founded.iter().copied().find(|it| rules.contains(it)))
            }
            _ => {
                self.select((rule, 0, 0), terms, &mut out);
                vec![]
            }
        };
        with_room(|| {
            parts
                .into_iter()
                .for_each(|it| out.extend(self.witness(it, terms)))
        });
        match node {
            Node::Make(functor, ..) => vec![functor.build(terms, &out)],
            _ => out,
        }
    }
}

/// The first position of a range's integers of one size, and their number.
fn positions(min: i128, max: i128, size: usize) -> (u128, u128) {
    let beside_centre = |bits: usize| {
        let reach = if bits < 128 {
            (1 << bits) - 1
        } else {
            u128::MAX
        };
        let (_, [below, above]) = centre(min, max);
        below.min(reach) + above.min(reach)
    };
    match size.checked_sub(1).map(beside_centre) {
        None => (0, 1),
        Some(smaller) => (smaller.saturating_add(1), beside_centre(size) - smaller),
    }
}
