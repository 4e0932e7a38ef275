//! What becomes of the integer variables that are still open when a branch settles.
//!
//! Those that an answer shows are labelled. The hidden ones need only one labelling between them,
//! unless their values can make a difference to the answer's other holes.

use rustc_hash::FxHashSet;

use super::INTEGERS;
use super::code::LABELLING;
use crate::code::Entry;
use crate::machine::{Flow, Heap, Machine};
use crate::options::Waiting;
use kanrel_ir::term::word::Word;
use kanrel_ir::{Commit, Error, IfStuck, TheoryId};

/// Why a branch settles. It is the third argument of the service that does it.
pub(in crate::machine) struct Purpose;

impl Purpose {
    /// A condition's first answer is about to be believed.
    const FIRST_ANSWER: Word = Word::int(0);
    /// One of all its answers is.
    const EACH_ANSWER: Word = Word::int(1);
    /// Only whether it can is of interest, so every variable that may matter is labelled.
    const PROOF: Word = Word::int(2);
    /// The same, for those that have long been left alone too.
    const WHOLE_PROOF: Word = Word::int(3);

    /// A condition is about to be believed.
    pub fn believing(commit: Commit) -> Word {
        match commit {
            Commit::First => Self::FIRST_ANSWER,
            Commit::All => Self::EACH_ANSWER,
        }
    }

    /// A term is about to be copied out.
    pub fn showing(heap: &mut Heap, term: Word) -> Word {
        heap.pair(term, Word::NIL)
    }
}

impl Machine {
    /// Takes the next step that integers need of a settling branch, if there is one.
    pub(super) fn conclude(&mut self, entry: &Entry, is_final: bool) -> Option<Flow<'static>> {
        let [since, round, purpose] = self.registers.arguments();
        let registered = self.registered(INTEGERS);
        // A round of waiting goals is finished first.
        if registered == Word::NIL || round != Word::NIL {
            return None;
        } else if !self.has_open_integers() {
            self.clear(INTEGERS);
            return None;
        }

        let reports = is_final && self.waiting == Waiting::Report;
        let shown = purpose.is_pair().then(|| self.heap.split(purpose)[0]);
        let holes = self.unbound_in(shown.as_slice());
        let proof = [since, Word::NIL, Purpose::PROOF];

        let mut due = self.finite_among(&holes);
        if due.is_empty() {
            let waiting = self.still_waiting(since);
            let can_run = |&delayed: &Word| self.describe(delayed).if_stuck == IfStuck::Run;
            let will_run = !reports && waiting.iter().any(can_run);
            let awaited = self.awaited_integers(&waiting);
            due = self.finite_among(&awaited);
            if due.is_empty() && will_run {
                return None;
            } else if due.is_empty() && !awaited.is_empty() {
                due = self.finite_among(&self.open_integers());
            }
            if !due.is_empty() && shown.is_some() && holes.is_empty() && !reports {
                return Some(self.enter(&LABELLING.settle_once, &proof));
            } else if !due.is_empty() && purpose == Purpose::EACH_ANSWER {
                // It is too early to tell whether the values can make different answers.
                return Some(self.enter(&LABELLING.can_settle, &proof));
            }
        }
        if due.is_empty() {
            let open = match purpose {
                Purpose::WHOLE_PROOF => self.open_integers(),
                _ if self.oldest_touched(since)? > since => self.integers_since(since),
                _ => self.open_integers(),
            };
            due = self.finite_among(&open);
            // A condition leaves its variables open, so it need not label those that are sure to have a value.
            if shown.is_none() && since != Word(0) && !self.has_finite_disequalities() {
                due.retain(|&var| !self.is_free(var));
            }
            if due.is_empty() {
                if purpose == Purpose::PROOF {
                    self.forget_touches();
                }
                let oldest = self.undecided(&open).into_iter().find(|&it| it > since);
                let error = self.undecidable(oldest.filter(|_| !reports)?);
                return Some(self.raise(error));
            } else if matches!(purpose, Purpose::FIRST_ANSWER | Purpose::EACH_ANSWER) {
                return Some(self.enter(&LABELLING.can_settle, &proof));
            } else if shown.is_some() && holes.iter().all(|&hole| self.tie_of(hole).is_none()) {
                due = self.entangled(&holes, &open);
            }
        }
        if due.is_empty() {
            // What is reported must be left as it is, and so counts as older than the proof.
            let proof = if reports { self.whole_proof() } else { proof };
            return Some(self.enter(&LABELLING.settle_once, &proof));
        }
        self.push(entry, [since, Word::NIL, purpose]);
        Some(self.label(&due))
    }

    /// Has the branch raise an error, unless the constraints so far have no labelling. One of them
    /// may be the guard that rules out the values at fault.
    pub(super) fn schedule_if_possible(&mut self, error: Error) {
        let proof = self.whole_proof();
        let proof = self.heap.frame(&LABELLING.can_settle, Word::NULL, &proof);
        self.schedule(proof, proof);
        self.schedule_raise(error);
    }

    /// The arguments of a proof that labels all it can, and minds nothing that still waits.
    fn whole_proof(&mut self) -> [Word; 3] {
        let now = self.heap.pair(Word::NIL, Word::NIL);
        [now, Word::NIL, Purpose::WHOLE_PROOF]
    }

    /// Whether any value of a variable's domain will do, as things stand.
    fn is_free(&self, var: Word) -> bool {
        let Some(state) = self.number(var).map(|number| self.state(number.cell)) else {
            return false;
        };
        let harmless = [TheoryId::TYPES, TheoryId::INTEGERS];
        state.on_change == Word::NIL
            && self.heap.items(state.on_fix).nth(1).is_none()
            && self.constraints_on(var).are_among(&self.heap, &harmless)
    }

    fn finite_among(&self, vars: &[Word]) -> Vec<Word> {
        let is_finite = |&var: &Word| self.with_finite_domain(var).is_some();
        vars.iter().copied().filter(is_finite).collect()
    }

    /// At least one unbound variable of each cell that has several values, the oldest first.
    fn open_integers(&self) -> Vec<Word> {
        self.integers_since(Word(0))
    }

    /// Those that became integers after the object `since` was made.
    fn integers_since(&self, since: Word) -> Vec<Word> {
        let (mut vars, mut list) = (Vec::new(), self.registered(INTEGERS));
        while list != Word::NIL && list > since {
            let [var, rest] = self.heap.split(list);
            vars.push(var);
            list = rest;
        }
        vars.reverse();
        self.unbound_in(&vars)
    }

    /// The constraints on those of `open` whose domains are infinite, the oldest first.
    fn undecided(&self, open: &[Word]) -> Vec<Word> {
        let numbers = open.iter().filter_map(|&var| self.number(var));
        let cells: FxHashSet<Word> = (numbers.filter(|number| number.is_open()))
            .map(|number| number.cell)
            .collect();
        let stated = |cell| self.heap.items(self.state(cell).stated);
        let mut constraints: Vec<Word> = cells.into_iter().flat_map(stated).collect();
        constraints.sort_unstable();
        constraints.dedup();
        constraints
    }

    /// The integer constraints to list with an answer, if waiting goals are reported.
    pub(super) fn reported_integers(&self, is_final: bool) -> Vec<Word> {
        match self.waiting {
            Waiting::Report if is_final => self.undecided(&self.open_integers()),
            _ => Vec::new(),
        }
    }

    /// The variables with a finite domain that share a disequality with one of `holes`, or with a
    /// variable of a finite type, which may pass the effect on.
    fn entangled(&mut self, holes: &[Word], open: &[Word]) -> Vec<Word> {
        if holes.is_empty() {
            return Vec::new();
        }
        let mut disequalities = Vec::new();
        for var in holes.iter().copied().chain(self.tied_to(open)) {
            let mut watchers = self.attribute(var, TheoryId::DISEQUALITY);
            while let Some(sides) = self.next_disequality(&mut watchers) {
                disequalities.push((sides, false));
            }
        }
        for [_, left, right] in self.finite_disequalities() {
            disequalities.push(([left, right], true));
        }
        let holes: FxHashSet<Word> = holes.iter().copied().collect();
        let mut entangled = Vec::new();
        for (sides, is_finite) in disequalities {
            let vars = self.unbound_in(&sides);
            let matters =
                |var: &Word| holes.contains(var) || is_finite && self.tie_of(*var).is_none();
            if vars.iter().any(matters) && self.try_unify(sides[0], sides[1]) {
                entangled.extend(self.finite_among(&vars));
            }
        }
        entangled
    }

    /// All the unbound variables that share a cell with one of `open`.
    fn tied_to(&self, open: &[Word]) -> Vec<Word> {
        let numbers = open.iter().filter_map(|&var| self.with_finite_domain(var));
        let cells: FxHashSet<Word> = numbers.map(|number| number.cell).collect();
        let listeners = cells
            .into_iter()
            .flat_map(|cell| self.heap.items(self.state(cell).on_fix))
            .map(super::Propagator);
        let ties = listeners.filter(|listener| listener.kind(&self.heap) == super::Kind::Tie);
        let mut vars: Vec<Word> = ties.map(|tie| tie.terms(&self.heap)[0]).collect();
        vars.sort_unstable();
        self.unbound_in(&vars)
    }
}
