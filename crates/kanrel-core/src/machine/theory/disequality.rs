//! Disequality. Its watcher is the pair of terms that must differ, whose start is in solved form.
//!
//! Invariant: the watcher hangs on the variable of one binding that equality would need, and on
//! both if that binding is between two. Nothing else can make the terms equal.

use kanrel_ir::enumeration::can_run_out;
use kanrel_ir::term::word::Word;
use kanrel_ir::term::{TermId, Type, Var};
use kanrel_ir::{Constraint, Location, Predicate, Program, TheoryId};
use rustc_hash::FxHashMap;

use super::{Attributes, Operands, Registry, Residuals, Theory};
use crate::answer::Answer;
use crate::code::{Entry, Prepared, Statement};
use crate::machine::{Flow, Machine};
use crate::residue;

/// The disequalities of types that can run out of values, as `[type, left, right]`. Without a
/// type, the sides are lists of holes whose own types are stated one by one.
const FINITE: Registry = Registry::of(Disequality::ID);

/// A watcher with more bindings than this is not solved anew whenever one of them is made.
const LONG: usize = 32;

/// The attribute is the list of the variable's watchers.
pub(super) struct Disequality;

impl Theory for Disequality {
    const ID: TheoryId = TheoryId::DISEQUALITY;

    /// The first number says whether the type can run out of values, and the second which it is.
    fn prepare(program: &Program, constraint: &Constraint, _: Option<&Location>) -> Prepared {
        let finite = constraint.ty.filter(|&ty| can_run_out(program, ty));
        let numbers = finite.map_or([0; 3], |Type(ty)| [1, ty as i32, 0]);
        Prepared {
            numbers,
            ..Prepared::default()
        }
    }

    #[inline(always)]
    fn state(machine: &mut Machine, statement: &Statement, [left, right, _]: Operands) -> bool {
        match statement.prepared.numbers {
            [0, ..] => machine.differ(left, right),
            [_, ty, _] => machine.differ_finite(left, right, Word::int(ty)),
        }
    }

    #[inline(always)]
    fn wake(machine: &mut Machine, mut watchers: Word, _: Attributes, value: Word) -> bool {
        while watchers != Word::NIL {
            let [watcher, rest] = machine.heap.split(watchers);
            if !machine.recheck_differ(watcher, value) {
                return false;
            }
            watchers = rest;
        }
        true
    }

    fn reify(machine: &mut Machine, _: Word, mut watchers: Word, residuals: &mut Residuals) {
        while let Some([left, right]) = machine.next_disequality(&mut watchers)
            && !machine.heap.is_exhausted()
        {
            if machine.try_unify(left, right) && !machine.scratch.bindings.is_empty() {
                let bindings = machine.scratch.bindings.iter().rev();
                let pairs = bindings.map(|binding| [binding.var, binding.value]);
                let pairs = pairs.chain(machine.scratch.customs.iter().copied());
                let terms = residuals
                    .add(machine, Predicate::DIFFER, pairs.flatten())
                    .terms
                    .len();
                // Disequalities can share a long term, which their solved forms spell out.
                machine.long_step.copied += terms * size_of::<TermId>();
            }
        }
    }

    fn reify_registry(machine: &mut Machine, _: bool, residuals: &mut Residuals) {
        for [ty, left, right] in machine.finite_disequalities() {
            if !machine.heap.is_exhausted() && machine.try_unify(left, right) {
                let ty = (ty != Word::NIL).then(|| Type(ty.as_int() as u32));
                let [left, right] = [left, right].map(|it| residuals.copier.copy(machine, it));
                residuals.typed.push((ty, left, right));
            }
        }
    }

    fn restate(machine: &mut Machine, _: Predicate, terms: &[Word], answer: &Answer) -> bool {
        let pairs = terms.as_chunks().0.iter();
        let (lefts, rights): (Vec<_>, Vec<_>) = pairs.map(|&[left, right]| (left, right)).unzip();
        let (lefts, rights) = (machine.heap.list(&lefts), machine.heap.list(&rights));
        match answer.types.is_empty() {
            true => machine.differ(lefts, rights),
            false => machine.differ_finite(lefts, rights, Word::NIL),
        }
    }

    /// Fails if a finite type has no value left. A final answer is checked as it is copied out.
    fn settle<'c>(machine: &mut Machine, _: &'c Entry, is_final: bool) -> Option<Flow<'c>> {
        if Self::is_settled(machine, is_final) {
            return None;
        }
        match machine.copy_answer_out(Word::NIL, false) {
            Ok(answer) => answer.is_none().then_some(Flow::Fail),
            Err(error) => Some(machine.raise(error)),
        }
    }

    #[inline(always)]
    fn is_settled(machine: &Machine, is_final: bool) -> bool {
        is_final || !machine.has_finite_disequalities()
    }
}

impl Machine {
    #[inline(always)]
    pub(super) fn differ(&mut self, left: Word, right: Word) -> bool {
        let (left, right) = (self.walk(left), self.walk(right));
        left != right
            && (left.is_immediate() && right.is_immediate() || self.differ_walked(left, right))
    }

    /// A disequality of a type that can run out of values, which is checked again at each answer.
    fn differ_finite(&mut self, left: Word, right: Word, ty: Word) -> bool {
        let (left, right) = (self.walk(left), self.walk(right));
        if left.is_immediate() && right.is_immediate() {
            return left != right;
        } else if !self.try_unify(left, right) {
            return true;
        }
        let record = self.heap.record([ty, left, right]);
        self.register(FINITE, record, |machine, record| {
            let [_, left, right] = machine.heap.fields(record);
            machine.try_unify(left, right)
        });
        // The type may run out, and leave it to integers that the disequality does not watch.
        if left.is_open() && right.is_open() {
            self.note_hidden_link();
        }
        self.differ(left, right)
    }

    pub(super) fn has_finite_disequalities(&self) -> bool {
        self.registered(FINITE) != Word::NIL
    }

    pub(super) fn finite_disequalities(&self) -> Vec<[Word; 3]> {
        let records = self.heap.items(self.registered(FINITE));
        records.map(|record| self.heap.fields(record)).collect()
    }

    /// Makes the types of an answer's holes known. Only a typed disequality can tell of a type,
    /// so each hole is said to differ from a new variable, which rules out nothing.
    pub(in crate::machine) fn declare_types(
        &mut self,
        answer: &Answer,
        holes: &FxHashMap<Var, Word>,
    ) {
        for &(hole, ty) in &answer.types {
            if let Some(&var) = holes.get(&hole)
                && residue::has_choice(self.program(), ty)
            {
                let other = self.new_var();
                self.differ_finite(var, other, Word::int(ty.0 as i32));
            }
        }
    }

    /// Takes a watcher off a list, and gives its walked sides.
    #[inline(always)]
    pub(super) fn next_disequality(&self, watchers: &mut Word) -> Option<[Word; 2]> {
        let [watcher, rest] = watchers.is_pair().then(|| self.heap.split(*watchers))?;
        *watchers = rest;
        let [one, other] = self.heap.split(watcher);
        Some([self.walk(one), self.walk(other)])
    }

    #[inline(always)]
    fn watch(&mut self, var: Word, watcher: Word) {
        self.add_watcher(var, Disequality::ID, watcher);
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
        if left.is_immediate() || right.is_immediate() {
            return true;
        } else if !self.try_unify(left, right) {
            return !self.heap.is_exhausted();
        }
        self.watch_bindings(None)
    }

    /// Watches the bindings that [`try_unify`](Self::try_unify) has listed, and then two more sides.
    /// The variables go into one tree, and their values into another of the same shape.
    #[inline(always)]
    fn watch_bindings(&mut self, mut sides: Option<[Word; 2]>) -> bool {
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
                if lefts.is_pair()
                    && [first.var, first.value]
                        .iter()
                        .any(|&it| self.tie_of(it).is_some())
                {
                    self.note_hidden_link();
                }
            }
            (None, Some(custom)) => self.schedule_differ(custom, sides),
            (None, None) => return false,
        }
        true
    }

    /// Checks a disequality, one of whose variables has just become the walked term `value`.
    #[inline(always)]
    fn recheck_differ(&mut self, watcher: Word, value: Word) -> bool {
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
        } else if self.is_long(left) {
            return self.recheck_long(left, right);
        }
        left.is_immediate() && right.is_immediate() || self.differ_walked(left, right)
    }

    #[inline(always)]
    fn is_long(&self, list: Word) -> bool {
        self.heap.items(list).nth(LONG).is_some()
    }

    /// Looks no further than the first items that are undecided, and leaves the rest as it is.
    #[cold]
    fn recheck_long(&mut self, mut left: Word, mut right: Word) -> bool {
        while right.is_pair() && self.is_long(left) {
            let ([one, lefts], [other, rights]) = (self.heap.split(left), self.heap.split(right));
            if !self.try_unify(one, other) {
                return !self.heap.is_exhausted();
            } else if !self.scratch.customs.is_empty() {
                break;
            } else if !self.scratch.bindings.is_empty() {
                return self.watch_bindings(Some([lefts, rights]));
            }
            (left, right) = (lefts, self.walk(rights));
        }
        self.differ(left, right)
    }
}
