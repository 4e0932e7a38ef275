//! Counts the values of each size, and finds one by its rank among them.
//!
//! The method is that of Duregård, Jansson and Wang's functional enumerations (2012). Counts
//! saturate, which is harmless: no search gets that far.

use kanrel_core::term::{
    Atom, AtomView, Constructor, Equality, Shape, TermId, Terms, Type, Variant, View,
};
use kanrel_core::{Error, ErrorKind};
use rustc_hash::FxHashMap;

use crate::logic::constructors::shape_of;

/// The number of `char`s.
const CHARACTERS: i128 = 0x11_0000 - 0x800;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Rule(usize);

/// A set of sequences of terms.
#[derive(Clone)]
enum Node {
    /// The empty sequence.
    Nothing,
    Both(Rule, Rule),
    Either(Vec<Rule>),
    /// One term made of a sequence, which adds `cost` to its size.
    Make {
        head: Head,
        parts: Rule,
        cost: usize,
    },
    /// The smallest member alone, at no size.
    Smallest(Rule),
    /// The integers of a range that holds zero.
    Integers {
        min: i128,
        max: i128,
    },
}

#[derive(Clone, Copy)]
enum Head {
    Constructor(Constructor),
    Pair,
    /// From its rank.
    Char,
    /// From a list of characters.
    Text,
}

/// Invariant: every cycle among inhabited rules passes a node with a cost.
#[derive(Default)]
pub(super) struct Grammar {
    nodes: Vec<Node>,
    types: FxHashMap<Type, Rule>,
    is_inhabited: Vec<bool>,
    counts: FxHashMap<(Rule, usize), u128>,
    /// `usize::MAX` for a rule with members of any size.
    greatest: FxHashMap<Rule, usize>,
}

pub(super) fn ignores_fields(constructor: Constructor) -> bool {
    !constructor.is_structural() && matches!(constructor.info().equality, Equality::Always)
}

fn with_room<R>(work: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(64 << 10, 1 << 20, work)
}

impl Grammar {
    /// The rule for one value of each type. A type whose flag is set takes only its smallest.
    pub fn of(types: &[(Type, bool)]) -> Result<(Self, Rule), Error> {
        let mut grammar = Self::default();
        let root = grammar.sequence(types)?;
        grammar.find_inhabited();
        Ok((grammar, root))
    }

    pub fn mentions(&self, ty: Type) -> bool {
        self.types.contains_key(&ty)
    }

    fn add(&mut self, node: Node) -> Rule {
        self.nodes.push(node);
        Rule(self.nodes.len() - 1)
    }

    fn sequence(&mut self, types: &[(Type, bool)]) -> Result<Rule, Error> {
        let node = match *types {
            [] => Node::Nothing,
            [(ty, false)] => return self.rule(ty),
            [(ty, true)] => Node::Smallest(self.rule(ty)?),
            _ => {
                let (front, back) = types.split_at(types.len() / 2);
                Node::Both(self.sequence(front)?, self.sequence(back)?)
            }
        };
        Ok(self.add(node))
    }

    fn rule(&mut self, ty: Type) -> Result<Rule, Error> {
        if let Some(&rule) = self.types.get(&ty) {
            return Ok(rule);
        }
        let rule = self.add(Node::Nothing);
        self.types.insert(ty, rule);
        self.nodes[rule.0] = with_room(|| self.node(ty))?;
        Ok(rule)
    }

    fn node(&mut self, ty: Type) -> Result<Node, Error> {
        let made = |head, parts| Node::Make {
            head,
            parts,
            cost: 0,
        };
        Ok(match shape_of(ty) {
            Shape::Struct(variant) => self.variant(variant, 0)?,
            Shape::Enum(variants) => {
                let variant = |variant: &Variant| {
                    let node = self.variant(variant, variant.fields.len().min(1))?;
                    Ok(self.add(node))
                };
                Node::Either(variants.iter().map(variant).collect::<Result<_, Error>>()?)
            }
            Shape::List(item) => {
                let cell = self.sequence(&[(*item, false), (ty, false)])?;
                let nil = made(Head::Constructor(Constructor::NIL), self.add(Node::Nothing));
                Node::Either(vec![
                    self.add(nil),
                    self.add(Node::Make {
                        head: Head::Pair,
                        parts: cell,
                        cost: 1,
                    }),
                ])
            }
            &Shape::Int { min, max } => Node::Integers { min, max },
            Shape::Char => made(
                Head::Char,
                self.add(Node::Integers {
                    min: 0,
                    max: CHARACTERS - 1,
                }),
            ),
            Shape::Text => made(Head::Text, self.rule(crate::logic::type_of::<Vec<char>>())?),
            _ => {
                let message =
                    format!("`enumerate` cannot invent a value of the opaque type `{ty:?}`");
                return Err(Error::new(ErrorKind::Program, message));
            }
        })
    }

    fn variant(&mut self, variant: &Variant, cost: usize) -> Result<Node, Error> {
        let is_ignored = ignores_fields(variant.constructor);
        let fields: Vec<_> = variant.fields.iter().map(|&ty| (ty, is_ignored)).collect();
        Ok(Node::Make {
            head: Head::Constructor(variant.constructor),
            parts: self.sequence(&fields)?,
            cost,
        })
    }

    fn find_inhabited(&mut self) {
        let mut known = vec![false; self.nodes.len()];
        while known != self.is_inhabited {
            self.is_inhabited.clone_from(&known);
            for (position, node) in self.nodes.iter().enumerate() {
                known[position] = match node {
                    Node::Nothing | Node::Integers { .. } => true,
                    Node::Both(first, second) => known[first.0] && known[second.0],
                    Node::Either(rules) => rules.iter().any(|rule| known[rule.0]),
                    Node::Make { parts: rule, .. } | Node::Smallest(rule) => known[rule.0],
                };
            }
        }
    }

    /// The size of a rule's largest member.
    pub fn greatest_size(&mut self, rule: Rule) -> usize {
        if !self.is_inhabited[rule.0] {
            return 0;
        }
        if let Some(&size) = self.greatest.get(&rule) {
            return size;
        }
        // A rule that is met again on the way is part of a cycle.
        self.greatest.insert(rule, usize::MAX);
        let size = with_room(|| match self.nodes[rule.0].clone() {
            Node::Nothing | Node::Smallest(_) => 0,
            Node::Both(first, second) => self
                .greatest_size(first)
                .saturating_add(self.greatest_size(second)),
            Node::Either(rules) => rules
                .into_iter()
                .map(|rule| self.greatest_size(rule))
                .max()
                .unwrap_or(0),
            Node::Make { parts, cost, .. } => self.greatest_size(parts).saturating_add(cost),
            Node::Integers { min, max } => {
                128 - (min.unsigned_abs() | max.unsigned_abs()).leading_zeros() as usize
            }
        });
        self.greatest.insert(rule, size);
        size
    }

    /// The number of a rule's members of one size.
    pub fn count(&mut self, rule: Rule, size: usize) -> u128 {
        if !self.is_inhabited[rule.0] {
            return 0;
        }
        if let Some(&count) = self.counts.get(&(rule, size)) {
            return count;
        }
        let count = with_room(|| match self.nodes[rule.0].clone() {
            Node::Nothing | Node::Smallest(_) => (size == 0).into(),
            Node::Both(first, second) => self
                .splits(first, second, size)
                .into_iter()
                .fold(0, |sum, (_, count)| count.saturating_add(sum)),
            Node::Either(rules) => rules
                .into_iter()
                .fold(0, |sum, rule| self.count(rule, size).saturating_add(sum)),
            Node::Make { parts, cost, .. } => size
                .checked_sub(cost)
                .map_or(0, |size| self.count(parts, size)),
            Node::Integers { .. } if size == 0 => 1,
            Node::Integers { min, max } => magnitudes(max, size) + magnitudes(min, size),
        });
        self.counts.insert((rule, size), count);
        count
    }

    /// Each size that the first of two rules can have, with the number of pairs that it gives.
    fn splits(&mut self, first: Rule, second: Rule, size: usize) -> Vec<(usize, u128)> {
        let sizes =
            size.saturating_sub(self.greatest_size(second))..=size.min(self.greatest_size(first));
        sizes
            .map(|own| {
                (
                    own,
                    self.count(first, own)
                        .saturating_mul(self.count(second, size - own)),
                )
            })
            .collect()
    }

    /// Pushes the terms of the member with this size and rank.
    pub fn select(
        &mut self,
        rule: Rule,
        size: usize,
        mut rank: u128,
        terms: &mut Terms,
        out: &mut Vec<TermId>,
    ) {
        let mut holds_rank =
            |count: u128| rank.checked_sub(count).map(|rest| rank = rest).is_none();
        match self.nodes[rule.0].clone() {
            Node::Nothing => {}
            Node::Both(first, second) => {
                let found = self
                    .splits(first, second, size)
                    .into_iter()
                    .find(|&(_, count)| holds_rank(count));
                let (own, _) = found.expect("the rank is below the count");
                let seconds = self.count(second, size - own);
                self.select(first, own, rank / seconds, terms, out);
                self.select(second, size - own, rank % seconds, terms, out);
            }
            Node::Either(rules) => {
                let found = rules
                    .into_iter()
                    .find(|&rule| holds_rank(self.count(rule, size)));
                self.select(
                    found.expect("the rank is below the count"),
                    size,
                    rank,
                    terms,
                    out,
                );
            }
            Node::Make { head, parts, cost } => {
                let first = out.len();
                with_room(|| self.select(parts, size - cost, rank, terms, out));
                let term = head.make(&out[first..], terms);
                out.splice(first.., [term]);
            }
            Node::Smallest(inner) => {
                let size = (0..)
                    .find(|&size| self.count(inner, size) > 0)
                    .unwrap_or_default();
                self.select(inner, size, 0, terms, out);
            }
            Node::Integers { min, max } => {
                out.push(terms.atom(Atom::int(integer(min, max, size, rank))))
            }
        }
    }
}

impl Head {
    fn make(self, parts: &[TermId], terms: &mut Terms) -> TermId {
        let atom = |term| match terms.view(term) {
            View::Atom(atom) => atom.view(),
            _ => unreachable!("a rank or a character is an atom"),
        };
        let atom = match (self, parts) {
            (Self::Constructor(constructor), _) => return terms.structure(constructor, parts),
            (Self::Pair, _) => return terms.pair(parts[0], parts[1]),
            (Self::Char, _) => match atom(parts[0]) {
                AtomView::Int(rank) => Atom::char(character(rank as u32)),
                _ => unreachable!("a rank is an integer"),
            },
            (Self::Text, _) => {
                let characters = terms
                    .items(parts[0])
                    .0
                    .into_iter()
                    .filter_map(|item| match atom(item) {
                        AtomView::Char(character) => Some(character),
                        _ => None,
                    });
                Atom::text(&characters.collect::<String>())
            }
        };
        terms.atom(atom)
    }
}

/// How many of the magnitudes up to the bound's have exactly this many bits, which is not zero.
fn magnitudes(bound: i128, bits: usize) -> u128 {
    let Some(least) = 1u128.checked_shl(bits as u32 - 1) else {
        return 0;
    };
    (bound.unsigned_abs() + 1).saturating_sub(least).min(least)
}

/// Signs alternate for as long as both have magnitudes left.
fn integer(min: i128, max: i128, bits: usize, rank: u128) -> i128 {
    if bits == 0 {
        return 0;
    }
    let (positives, negatives) = (magnitudes(max, bits), magnitudes(min, bits));
    let shared = positives.min(negatives);
    let (offset, is_negative) = if rank / 2 < shared {
        (rank / 2, rank % 2 == 1)
    } else {
        (rank - shared, negatives > positives)
    };
    let magnitude = ((1u128 << (bits - 1)) + offset).cast_signed();
    if is_negative {
        magnitude.wrapping_neg()
    } else {
        magnitude
    }
}

/// The lower-case letters, then every other character in the order of its code.
fn character(rank: u32) -> char {
    let code = match rank {
        ..26 => u32::from('a') + rank,
        26..123 => rank - 26,
        123..0xD800 => rank,
        _ => rank + 0x800,
    };
    char::from_u32(code).unwrap_or_default()
}
