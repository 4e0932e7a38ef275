//! Unification of two arbitrary terms, and the occurs check.

use std::ops::ControlFlow::{self, Break, Continue};

use super::bindings::meta;
use super::visits::Visits;
use super::{Binding, Machine};
use kanrel_ir::Equality;
use kanrel_ir::term::Constructor;
use kanrel_ir::term::word::Word;

/// Buffers kept between operations, so that none allocates.
#[derive(Default)]
pub(super) struct Scratch {
    pairs: Vec<[Word; 2]>,
    /// A stack that nested traversals share, each above the last.
    pub terms: Vec<Word>,
    /// The constrained variables just bound: their attributes and values.
    wakes: Vec<[Word; 2]>,
    /// What the last [`Machine::try_unify`] would bind, the newest first.
    pub bindings: Vec<Binding>,
    /// The terms with a custom equality that the last unification met.
    pub customs: Vec<[Word; 2]>,
}

impl Machine {
    #[inline(always)]
    pub fn unify(&mut self, left: Word, right: Word) -> bool {
        match self.unify_tops(left, right) {
            Break(holds) => holds,
            Continue([left, right]) => self.unify_compound(left, right),
        }
    }

    /// Unifies two terms, unless both are compound. Those it gives back, walked.
    #[inline(always)]
    fn unify_tops(&mut self, left: Word, right: Word) -> ControlFlow<bool, [Word; 2]> {
        // Each arm walks `right` for itself, so that what each walk found is never tested again.
        let (var, value) = match self.walk(left) {
            left if left.is_var() => match self.walk(right) {
                right if !right.is_var() => (left, right),
                right if left == right => return Break(true),
                right => {
                    let (var, value) = self.orient(left, right);
                    return Break(self.bind(var, value));
                }
            },
            left => match self.walk(right) {
                right if right.is_var() => (right, left),
                right if left == right => return Break(true),
                right if left.is_immediate() || right.is_immediate() => return Break(false),
                right => return Continue([left, right]),
            },
        };
        Break(!self.occurs(var, value) && self.bind(var, value))
    }

    /// Of two different terms, at least one a variable: which to bind to which.
    #[inline(always)]
    fn orient(&mut self, left: Word, right: Word) -> (Word, Word) {
        if !left.is_var() {
            (right, left)
        } else if !right.is_var() {
            (left, right)
        } else {
            self.heap.flag(left.min(right), meta::CONTAINED);
            (left.max(right), left.min(right))
        }
    }

    /// Unifies part by part, following the last. Only nested parts need a stack.
    #[inline(never)]
    fn unify_compound(&mut self, mut left: Word, mut right: Word) -> bool {
        const MAX_SPINE: usize = 16;
        'spine: for _ in 0..MAX_SPINE {
            let (mut one, mut other) = (left.address(), right.address());
            let mut parts = 2;
            if left.0 & 3 != right.0 & 3 {
                return false;
            } else if left.is_struct() {
                let constructor = self.heap.constructor(left);
                if constructor != self.heap.constructor(right) {
                    return false;
                } else if !constructor.is_structural() {
                    break;
                }
                (one, other, parts) = (one + 4, other + 4, constructor.arity() as u32);
            }
            for part in 0..parts {
                let tops = [one, other].map(|parts| self.heap.get(parts, part));
                let holds = match self.unify_tops(tops[0], tops[1]) {
                    Break(holds) => holds,
                    Continue(last) if part + 1 == parts => {
                        [left, right] = last;
                        continue 'spine;
                    }
                    Continue([left, right]) => self.unify_nested(left, right),
                };
                if !holds {
                    return false;
                }
            }
            return true;
        }
        self.unify_nested(left, right)
    }

    #[inline(never)]
    fn unify_nested(&mut self, left: Word, right: Word) -> bool {
        self.scratch.wakes.clear();
        if !self.equate::<true>(left, right) {
            return false;
        }
        while let Some([left, right]) = self.scratch.customs.pop() {
            self.schedule_equal(left, right);
        }
        (0..self.scratch.wakes.len()).all(|index| {
            let [attributes, value] = self.scratch.wakes[index];
            self.wake(attributes, value)
        })
    }

    /// Whether two terms could be equal. Binds nothing, but lists in the scratch what would be.
    pub(super) fn try_unify(&mut self, left: Word, right: Word) -> bool {
        let (mark, trail_below) = (
            self.trail.len(),
            std::mem::replace(&mut self.trail_below, u32::MAX),
        );
        let unifies = self.equate::<false>(left, right);
        let mut bindings = std::mem::take(&mut self.scratch.bindings);
        bindings.clear();
        self.lift(mark, &mut bindings);
        (self.scratch.bindings, self.trail_below) = (bindings, trail_below);
        unifies
    }

    /// Unifies left to right, leaving constraints and custom equalities to the caller.
    #[inline(always)]
    fn equate<const WAKES: bool>(&mut self, mut left: Word, mut right: Word) -> bool {
        self.scratch.pairs.clear();
        self.scratch.customs.clear();
        let mut visits = Visits::new(&self.heap);
        let unifies = loop {
            (left, right) = (self.walk(left), self.walk(right));
            if left == right {
            } else if left.is_var() || right.is_var() {
                let (var, value) = self.orient(left, right);
                if self.occurs(var, value) {
                    break false;
                }
                if WAKES && self.heap.meta(var) & meta::CONSTRAINED != 0 {
                    let attributes = self.attributes(var);
                    if attributes != Word::NULL {
                        self.scratch.wakes.push([attributes, value]);
                    }
                }
                self.write(var, value);
            } else if left.is_pair() && right.is_pair() {
                if visits.is_new(left, right) {
                    let ([left_head, left_tail], [right_head, right_tail]) =
                        (self.heap.split(left), self.heap.split(right));
                    if left_head == right_head {
                        (left, right) = (left_tail, right_tail);
                    } else {
                        self.scratch.pairs.push([left_tail, right_tail]);
                        (left, right) = (left_head, right_head);
                    }
                    continue;
                }
            } else if left.is_struct() && right.is_struct() {
                let (one, other) = (left.address(), right.address());
                let ([header, first], [other_header, other_first]) =
                    (self.heap.words(left.0), self.heap.words(right.0));
                let constructor = Constructor::from_header(header);
                if header != other_header {
                    break false;
                } else if !constructor.is_structural() {
                    if matches!(
                        self.program()[constructor].equality,
                        Equality::Custom { .. }
                    ) {
                        self.scratch.customs.push([left, right]);
                    }
                } else if visits.is_new(left, right) {
                    for field in (2..constructor.arity() as u32 + 1).rev() {
                        self.scratch
                            .pairs
                            .push([self.heap.get(one, field), self.heap.get(other, field)]);
                    }
                    (left, right) = (first, other_first);
                    continue;
                }
            } else {
                break false;
            }
            match self.scratch.pairs.pop() {
                Some(next) => [left, right] = next,
                None => break true,
            }
        };
        self.account(&visits);
        unifies
    }

    /// Whether an unbound variable occurs inside a walked term, or the heap is exhausted.
    #[inline(always)]
    pub(super) fn occurs(&mut self, var: Word, term: Word) -> bool {
        term.is_open() && self.heap.meta(var) & meta::CONTAINED != 0 && self.search(var, term)
    }

    #[inline(never)]
    fn search(&mut self, var: Word, mut term: Word) -> bool {
        let (base, mut visits) = (self.scratch.terms.len(), Visits::new(&self.heap));
        let found = 'search: loop {
            if !visits.is_new(term, term) {
            } else if term.is_pair() {
                let [head, tail] = self.heap.split(term);
                let (head, tail) = (self.walk(head), self.walk(tail));
                if head == var || tail == var {
                    break true;
                } else if head.is_open() {
                    if tail.is_open() {
                        self.scratch.terms.push(tail);
                    }
                    term = head;
                    continue;
                } else if tail.is_open() {
                    term = tail;
                    continue;
                }
            } else {
                let (first, count) = self.heap.parts(term);
                for index in 0..count {
                    let part = self.walk(self.heap.get(first, index));
                    if part == var {
                        break 'search true;
                    } else if part.is_open() {
                        self.scratch.terms.push(part);
                    }
                }
            }
            match self.pop_term(base) {
                Some(next) => term = next,
                None => break false,
            }
        };
        self.scratch.terms.truncate(base);
        self.account(&visits);
        found || self.heap.is_exhausted()
    }

    /// The next term of the traversal whose part of the scratch stack starts at `base`.
    #[inline(always)]
    pub(super) fn pop_term(&mut self, base: usize) -> Option<Word> {
        if self.scratch.terms.len() > base {
            self.scratch.terms.pop()
        } else {
            None
        }
    }
}
