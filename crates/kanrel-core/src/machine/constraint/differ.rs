//! Disequality. Its watcher is the pair of terms that must differ, in solved form.
//!
//! Invariant: the watcher hangs on the variable of one binding that equality would need, and on
//! both if that binding is between two. Nothing else can make the terms equal.

use super::Registry;
use crate::machine::Machine;
use crate::term::word::Word;

impl Machine {
    #[inline(always)]
    pub(in crate::machine) fn differ(&mut self, left: Word, right: Word) -> bool {
        let (left, right) = (self.walk(left), self.walk(right));
        left != right
            && (left.is_immediate() && right.is_immediate() || self.differ_walked(left, right))
    }

    /// A disequality of a type that can run out of values, which is checked again at each answer.
    pub(in crate::machine) fn differ_finite(&mut self, left: Word, right: Word, ty: Word) -> bool {
        let (left, right) = (self.walk(left), self.walk(right));
        if left.is_immediate() && right.is_immediate() {
            return left != right;
        } else if !self.try_unify(left, right) {
            return true;
        }
        let record = self.heap.record([ty, left, right]);
        self.register(Registry::FINITE, record, |machine, record| {
            let [_, left, right] = machine.heap.fields(record);
            machine.try_unify(left, right)
        });
        self.differ(left, right)
    }

    /// For two walked terms that are different words.
    #[inline(never)]
    fn differ_walked(&mut self, left: Word, right: Word) -> bool {
        if left.is_var() || right.is_var() {
            let (var, value) = if left.is_var() {
                (left, right)
            } else {
                (right, left)
            };
            let watcher = self.heap.pair(var, value);
            self.watch(var, watcher);
            if value.is_var() {
                self.watch(value, watcher);
            } else if value.tag() == Word::INT {
                self.differ_from_integer(var, value);
            }
            return true;
        }
        if left.is_immediate() || right.is_immediate() || !self.try_unify(left, right) {
            return true;
        }
        // The variables in one tree, and their values in another of the same shape.
        let mut sides = None;
        let mut prepend = |machine: &mut Self, [left, right]: [Word; 2]| {
            sides = Some(sides.map_or([left, right], |[lefts, rights]: [Word; 2]| {
                [
                    machine.heap.pair(left, lefts),
                    machine.heap.pair(right, rights),
                ]
            }));
        };
        let is_decided = self.scratch.bindings.is_empty();
        let first_custom = if is_decided {
            self.scratch.customs.pop()
        } else {
            None
        };
        while let Some(custom) = self.scratch.customs.pop() {
            prepend(self, custom);
        }
        for index in 0..self.scratch.bindings.len() {
            let binding = self.scratch.bindings[index];
            prepend(self, [binding.var, binding.value]);
        }
        let [lefts, rights] = sides.unwrap_or([Word::NIL; 2]);
        match (self.scratch.bindings.last().copied(), first_custom) {
            (Some(first), _) => {
                let watcher = self.heap.pair(lefts, rights);
                self.watch(first.var, watcher);
                if first.value.is_var() {
                    self.watch(first.value, watcher);
                }
            }
            (None, Some(custom)) => self.schedule_differ(custom, sides),
            (None, None) => return false,
        }
        true
    }

    /// Checks a disequality, one of whose variables has just become the walked term `value`.
    #[inline(always)]
    pub(super) fn recheck_differ(&mut self, watcher: Word, value: Word) -> bool {
        let sides = self.heap.split(watcher);
        let [left, right] = sides.map(|side| self.walk(side));
        if left == right {
            return false;
        }
        // Between two variables, the other one has the watcher already.
        if sides[0].is_var() && sides[1].is_var() && (left.is_var() || right.is_var()) {
            if value.is_var() {
                self.watch(value, watcher);
            }
            return true;
        }
        left.is_immediate() && right.is_immediate() || self.differ_walked(left, right)
    }
}
