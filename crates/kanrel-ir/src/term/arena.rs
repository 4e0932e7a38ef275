//! A flat store of terms.

use rustc_hash::FxHashSet;

use super::word::AtomKind;
use super::{Atom, Constructor};

/// A variable of a relation's body, or a hole of a [`Value`](super::Value).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(pub u32);

/// A term of one [`Terms`] arena. Using it with another is a bug that may panic.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TermId(u32);

impl TermId {
    /// Its position in its arena. A term's parts come before it.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The top of a term.
#[derive(Clone, Copy, Debug)]
pub enum View<'a> {
    /// A variable or hole.
    Var(Var),
    /// An atom, or a constructor without fields.
    Atom(&'a Atom),
    /// A list cell.
    Pair(TermId, TermId),
    /// A constructor with at least one field.
    Struct(Constructor, &'a [TermId]),
}

#[derive(Clone, Debug)]
enum Node {
    Var(Var),
    Atom(Atom),
    Pair {
        parts: [TermId; 2],
        ground: bool,
    },
    Struct {
        constructor: Constructor,
        start: u32,
        ground: bool,
    },
}

/// An arena of terms, which may share parts.
///
/// Invariant: a term's parts were added before it. So there are no cycles, and nothing about a
/// term of any depth needs recursion, not even dropping it.
#[derive(Clone, Debug, Default)]
pub struct Terms {
    nodes: Vec<Node>,
    fields: Vec<TermId>,
}

impl Terms {
    /// An empty arena with room for this many terms.
    #[inline]
    pub fn with_capacity(terms: usize) -> Self {
        Self {
            nodes: Vec::with_capacity(terms),
            fields: Vec::new(),
        }
    }

    /// The number of terms, parts included.
    #[inline]
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// Whether there are no terms.
    pub fn is_empty(&self) -> bool {
        self.nodes.is_empty()
    }

    /// Every term, each after its parts.
    pub fn ids(&self) -> impl Iterator<Item = TermId> + use<> {
        (0..self.nodes.len() as u32).map(TermId)
    }

    /// Adds a variable.
    #[inline]
    pub fn var(&mut self, var: Var) -> TermId {
        self.push(Node::Var(var))
    }

    /// Adds an atom.
    #[inline]
    pub fn atom(&mut self, atom: Atom) -> TermId {
        self.push(Node::Atom(atom))
    }

    /// Adds a list cell.
    #[inline(always)]
    pub fn pair(&mut self, head: TermId, tail: TermId) -> TermId {
        let ground = self.is_ground(head) & self.is_ground(tail);
        self.push(Node::Pair {
            parts: [head, tail],
            ground,
        })
    }

    /// Adds a list of `items` that ends in `tail`, or else in the empty list.
    pub fn list(&mut self, items: &[TermId], tail: Option<TermId>) -> TermId {
        let tail = tail.unwrap_or_else(|| self.atom(Atom::NIL));
        items
            .iter()
            .rfold(tail, |tail, &head| self.pair(head, tail))
    }

    /// Adds a constructor's term, which is an atom if it has no fields.
    ///
    /// # Panics
    /// If the number of fields is not the constructor's arity.
    #[inline]
    pub fn structure(&mut self, constructor: Constructor, fields: &[TermId]) -> TermId {
        assert_eq!(constructor.arity(), fields.len(), "wrong number of fields");
        if fields.is_empty() {
            return self.atom(Atom::nullary(constructor));
        }
        let ground = fields
            .iter()
            .filter(|&&field| self.is_ground(field))
            .count()
            == fields.len();
        let start = u32::try_from(self.fields.len()).expect("fewer than 2^32 fields");
        self.fields.extend_from_slice(fields);
        self.push(Node::Struct {
            constructor,
            start,
            ground,
        })
    }

    /// Takes from its atoms what they [hold](Atom::holding), and visits each that is opaque.
    pub(crate) fn release_atoms(&mut self, mut visit: impl FnMut(&Atom)) {
        for node in &mut self.nodes {
            if let Node::Atom(atom) = node
                && atom.word().is_atom_of(AtomKind::Other)
            {
                visit(atom);
                *atom = Atom::from_word(atom.word());
            }
        }
    }

    /// Copies a term of another arena into this one, with `rename`'s term for each variable.
    pub fn import(
        &mut self,
        from: &Terms,
        root: TermId,
        mut rename: impl FnMut(&mut Terms, Var) -> TermId,
    ) -> TermId {
        from.fold(root, |term, parts| match from.view(term) {
            View::Var(var) => rename(self, var),
            View::Atom(atom) => self.atom(atom.clone()),
            View::Pair(..) => self.pair(parts[0], parts[1]),
            View::Struct(constructor, _) => self.structure(constructor, parts),
        })
    }

    /// Computes a result for a term from those of its parts, once for each distinct part.
    pub fn fold<R: Copy>(&self, root: TermId, mut combine: impl FnMut(TermId, &[R]) -> R) -> R {
        if self.parts(root).is_empty() {
            return combine(root, &[]);
        }
        let order = self.bottom_up(root);
        let first = order[0].index();
        // A term that was built in one go fills its range of ids, and needs no search.
        let is_dense = root.index() - first + 1 == order.len();
        let mut results = Vec::with_capacity(order.len());
        let mut parts = smallvec::SmallVec::<[R; 8]>::new();
        for &term in &order {
            parts.clear();
            parts.extend(self.parts(term).iter().map(|part| {
                results[if is_dense {
                    part.index() - first
                } else {
                    order.partition_point(|other| other < part)
                }]
            }));
            results.push(combine(term, &parts));
        }
        results[order.len() - 1]
    }

    /// The top of a term.
    #[inline]
    pub fn view(&self, term: TermId) -> View<'_> {
        match &self.nodes[term.index()] {
            Node::Var(var) => View::Var(*var),
            Node::Atom(atom) => View::Atom(atom),
            Node::Pair {
                parts: [head, tail],
                ..
            } => View::Pair(*head, *tail),
            Node::Struct { constructor, .. } => View::Struct(*constructor, self.parts(term)),
        }
    }

    /// A term's immediate parts, left to right.
    #[inline]
    pub fn parts(&self, term: TermId) -> &[TermId] {
        match &self.nodes[term.index()] {
            Node::Var(_) | Node::Atom(_) => &[],
            Node::Pair { parts, .. } => parts,
            Node::Struct {
                constructor, start, ..
            } => &self.fields[*start as usize..][..constructor.arity()],
        }
    }

    /// Whether a term has no variable. Takes constant time.
    #[inline]
    pub fn is_ground(&self, term: TermId) -> bool {
        match self.nodes[term.index()] {
            Node::Var(_) => false,
            Node::Atom(_) => true,
            Node::Pair { ground, .. } | Node::Struct { ground, .. } => ground,
        }
    }

    /// A term's variables, left to right, each once.
    pub fn vars(&self, root: TermId) -> Vec<Var> {
        // Most terms are too small to repay hashing, so only what comes after this many is hashed.
        const FEW: usize = 16;
        let (mut seen_vars, mut seen) = (FxHashSet::default(), FxHashSet::default());
        let (mut vars, mut opened) = (Vec::new(), 0);
        let mut pending = smallvec::SmallVec::<[_; FEW]>::from_elem(root, 1);
        while let Some(term) = pending.pop() {
            match self.view(term) {
                View::Var(var) => {
                    let is_early = vars.iter().take(FEW).any(|&known| known == var);
                    if !is_early && (vars.len() < FEW || seen_vars.insert(var)) {
                        vars.push(var);
                    }
                }
                _ if !self.is_ground(term) && (opened < FEW || seen.insert(term)) => {
                    opened += 1;
                    self.parts(term)
                        .iter()
                        .rev()
                        .for_each(|&part| pending.push(part));
                }
                _ => {}
            }
        }
        vars
    }

    /// A term and all its parts, each once, parts before what holds them.
    pub fn bottom_up(&self, root: TermId) -> Vec<TermId> {
        // Parts come first in the arena, so taking the largest id each time meets duplicates together.
        let mut pending = std::collections::BinaryHeap::from([root]);
        let mut order = Vec::new();
        while let Some(term) = pending.pop() {
            if order.last() != Some(&term) {
                order.push(term);
                pending.extend(self.parts(term));
                if pending.len() > 64 + term.index() / 64 {
                    self.sweep_below(term, pending.drain(), &mut order);
                }
            }
        }
        order.reverse();
        order
    }

    /// Lists `roots` and their parts, the last first. Quicker than a heap when they are dense.
    fn sweep_below(
        &self,
        end: TermId,
        roots: impl Iterator<Item = TermId>,
        order: &mut Vec<TermId>,
    ) {
        let mut is_reached = vec![false; end.index() + 1];
        roots.for_each(|root| is_reached[root.index()] = true);
        for term in (0..end.0).rev().map(TermId) {
            if is_reached[term.index()] {
                order.push(term);
                self.parts(term)
                    .iter()
                    .for_each(|part| is_reached[part.index()] = true);
            }
        }
    }

    /// The items of a list, and what follows the last: the empty list, if the list is proper.
    pub fn items(&self, mut list: TermId) -> (Vec<TermId>, TermId) {
        let mut items = Vec::new();
        while let View::Pair(head, tail) = self.view(list) {
            items.push(head);
            list = tail;
        }
        (items, list)
    }

    #[inline(always)]
    fn push(&mut self, node: Node) -> TermId {
        let id = u32::try_from(self.nodes.len()).expect("fewer than 2^32 terms");
        self.nodes.push(node);
        TermId(id)
    }
}
