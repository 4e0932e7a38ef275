//! Remembers the answers of calls that divide a known argument, which makes parsing polynomial.
//!
//! Such a call is solved alone, depth-first, on a machine of its own. A run that meets calls that
//! are not solved yet takes them to fail, and is made again once they are. Unlike a table, a memo
//! keeps repeated answers, and gives up on a call that has many or takes long: the goals around
//! that one may be what limits it.
//!
//! A run that meets its own call takes that to fail too. If it then finds nothing, there is nothing
//! to find, since the smallest derivation of an answer would not have needed another.

use std::any::Any;
use std::collections::hash_map;
use std::sync::Arc;

use kanrel_ir::term::canon::{Canon, Cell};
use kanrel_ir::term::word::Word;
use kanrel_ir::{Predicate, Program, Relation};
use rustc_hash::FxHashMap;

use crate::code::{BUILT_IN, Entry, EntryId};
use crate::machine::{Holes, Machine, Memo, Origin, Recollection};
use crate::meter::Meter;
use crate::strategy::depth_first::{DepthFirst, Outcome};
use crate::strategy::{Driver, Stop};
use crate::{Answer, Options};

const MAX_ANSWERS: usize = 64;
/// The steps that an asking branch grants at a time.
const SLICE: u64 = 1 << 11;
/// A run may take this many steps, and more with the square of its call's size.
const LEAST_STEPS: u64 = 1 << 14;
const STEPS_PER_PAIR: u64 = 4;
const MAX_SIZE: usize = 1 << 16;
/// Calls of one goal that are given up may take one part in this many of the search.
const STEPS_PER_WASTED: u64 = 4;

/// A choice, and the list of its arguments.
type Call = (EntryId, Cell);

enum State {
    /// A run has met it, and it has not had its own.
    Wanted,
    /// It waits for the calls that its run has met. If it is one of those, it leads to itself.
    Begun,
    Solved(Box<[Arc<Answer>]>),
    Unfit,
}

#[derive(Default)]
struct Calls {
    canon: Canon,
    states: FxHashMap<Call, State>,
    /// Each goal's relation, which this keeps, and the steps that its unfit calls took.
    goals: FxHashMap<EntryId, (Relation, u64)>,
    /// The calls to solve, the next one last, each with the number that wait for it.
    stack: Vec<(Call, usize)>,
    /// The unsolved calls that the current run has met.
    missed: Vec<Call>,
    /// Whether it has met its own call.
    has_met_itself: bool,
    /// The steps of the whole search.
    steps: u64,
    useful_steps: u64,
    answer_bytes: usize,
}

impl Calls {
    /// The call on the arguments in the registers, unless its goal has not been worth it.
    fn find(&mut self, machine: &mut Machine, goal: &Entry) -> Option<(Call, Holes)> {
        if let hash_map::Entry::Vacant(place) = self.goals.entry(goal.id) {
            let relation = machine.program().relation(goal.id.code().relation()?.0)?;
            place.insert((relation, 0));
        }
        if self.goals[&goal.id].1 > LEAST_STEPS + self.steps / STEPS_PER_WASTED {
            return None;
        }
        let arguments = Holes::from_slice(machine.registers.slots(goal.slots));
        let (cells, holes) = machine.intern::<false>(&mut self.canon, &arguments)?;
        Some(((goal.id, self.canon.list(&cells)?), holes))
    }
}

/// The solver's own machine has the calls while it runs.
impl Memo for Calls {
    fn recall(&mut self, machine: &mut Machine, goal: &Entry) -> Recollection<'_> {
        let Some((call, holes)) = self.find(machine, goal) else {
            return Recollection::Unfit;
        };
        if self
            .stack
            .last()
            .is_some_and(|&(running, _)| running == call)
        {
            self.has_met_itself = true;
            return Recollection::Answers(holes, &[]);
        }
        match self.states.entry(call).or_insert(State::Wanted) {
            State::Solved(answers) => Recollection::Answers(holes, answers),
            State::Begun | State::Unfit => Recollection::Unfit,
            State::Wanted => {
                self.missed.push(call);
                Recollection::Answers(holes, &[])
            }
        }
    }

    fn useful_steps(&self) -> u64 {
        self.useful_steps
    }

    fn bytes(&self) -> usize {
        self.canon.bytes() + 48 * self.states.len() + self.answer_bytes
    }
}

/// One pass over a call.
struct Run {
    answers: Vec<Arc<Answer>>,
    first_step: u64,
    last_step: u64,
}

struct Solver {
    machine: Machine,
    search: DepthFirst,
    meter: Meter,
    run: Option<Run>,
    /// The most calls that may wait for each other. Those that shrink cannot reach it.
    most_waiting: usize,
}

/// The memo of a search. It gets its solver when first asked.
pub(super) struct Recaller {
    options: Options,
    calls: Box<Calls>,
    solver: Option<Solver>,
}

impl Recaller {
    pub fn new(options: &Options) -> Self {
        Self {
            options: options.clone(),
            calls: Box::default(),
            solver: None,
        }
    }
}

impl Memo for Recaller {
    fn recall(&mut self, asker: &mut Machine, goal: &Entry) -> Recollection<'_> {
        self.calls.steps = asker.steps;
        let Some((call, holes)) = self.calls.find(asker, goal) else {
            return Recollection::Unfit;
        };
        if let State::Wanted | State::Begun = self.calls.states.entry(call).or_insert(State::Wanted)
        {
            if self.calls.stack.is_empty() {
                self.calls.stack.push((call, 0));
            }
            let solver =
                (self.solver).get_or_insert_with(|| Solver::new(asker.program(), &self.options));
            solver.work(&mut self.calls, asker);
        }
        match &self.calls.states[&call] {
            State::Solved(answers) => Recollection::Answers(holes, answers),
            State::Unfit => Recollection::Unfit,
            State::Wanted | State::Begun => Recollection::Later,
        }
    }

    fn useful_steps(&self) -> u64 {
        self.calls.useful_steps
    }

    fn bytes(&self) -> usize {
        let solver = self.solver.as_ref();
        self.calls.bytes()
            + solver.map_or(0, |solver| solver.machine.memory() + solver.search.memory())
    }
}

impl Solver {
    fn new(program: &Program, options: &Options) -> Self {
        Self {
            machine: Machine::new(program, options),
            search: DepthFirst::idle(),
            meter: Meter::default(),
            run: None,
            most_waiting: 0,
        }
    }

    /// Does a slice of the work on the stack, and charges it to `asker`.
    fn work(&mut self, calls: &mut Box<Calls>, asker: &mut Machine) {
        let before = (self.machine.steps, self.machine.unifications);
        let end = self.machine.steps + SLICE;
        // The asker sees to the time, between slices.
        self.machine
            .set_budget(asker.budget.until_step(end).prolonged());
        while let Some(&(call, waiting)) = calls.stack.last() {
            if self.run.is_none() && !self.begin(calls, call, waiting) {
                calls.stack.pop();
                continue;
            }
            self.machine.selector.memo = Some(std::mem::take::<Box<Calls>>(calls));
            let is_fit = self.advance(end);
            let lent: Box<dyn Any> = self.machine.selector.memo.take().expect("it was lent");
            *calls = lent.downcast().expect("it was lent");
            match is_fit {
                Some(is_fit) => self.finish(calls, call, waiting, is_fit),
                None => break,
            }
        }
        asker.pay_for(&mut self.machine, before);
    }

    /// Starts a run, unless the call has been dealt with since it was put on the stack.
    fn begin(&mut self, calls: &mut Calls, call @ (goal, mut cells): Call, waiting: usize) -> bool {
        match calls.states.get_mut(&call) {
            Some(state @ (State::Wanted | State::Begun)) => *state = State::Begun,
            _ => return false,
        }
        let mut size = 0;
        self.search.restart_with(&mut self.machine, |machine| {
            let (mut arguments, mut holes) = (Holes::new(), Holes::new());
            while cells != Cell::NIL {
                let parts = calls.canon.parts(cells);
                let argument = machine.decode(&calls.canon, parts[0], &mut holes, Origin::Other);
                size += machine.extent(argument, MAX_SIZE).nodes;
                arguments.push(argument);
                cells = parts[1];
            }
            machine.hold_relation(calls.goals[&goal].0.clone());
            let holes = machine.heap.list(&holes);
            machine.continuation = machine.heap.frame(&BUILT_IN.answer, Word::NULL, &[holes]);
            machine.push_drain(Word::NIL);
            machine
                .heap
                .frame(machine.links.entry(goal), machine.continuation, &arguments)
        });
        if waiting == 0 {
            self.most_waiting = 64 + 2 * size;
        }
        let steps = if waiting > self.most_waiting {
            0
        } else {
            LEAST_STEPS + STEPS_PER_PAIR * (size as u64).pow(2)
        };
        let first_step = self.machine.steps;
        self.run = Some(Run {
            answers: Vec::new(),
            first_step,
            last_step: first_step + steps,
        });
        true
    }

    /// Goes on with the run. If it ends by the step `end`, tells whether its call is fit.
    fn advance(&mut self, end: u64) -> Option<bool> {
        let (machine, run) = (&mut self.machine, self.run.as_mut()?);
        while machine.steps < run.last_step && run.answers.len() <= MAX_ANSWERS {
            self.meter.poll_at = 0;
            match self.search.run::<false>(machine, &mut self.meter) {
                Ok(Outcome::Answer(answer, _)) => {
                    // What is still to be labelled or woken depends on the goals around the call.
                    let waits = answer
                        .constraints
                        .iter()
                        .any(|it| it.predicate == Predicate::WAITING);
                    if waits || machine.has_open_integers() {
                        break;
                    }
                    machine.effort += 2 * answer.value.terms().len() as u64;
                    run.answers.push(Arc::new(answer));
                }
                Ok(Outcome::Exhausted | Outcome::OutOfSteps) => return Some(true),
                Err(Stop {
                    is_raised: false, ..
                }) if machine.steps >= end && machine.steps < run.last_step => return None,
                Err(_) => break,
            }
        }
        Some(false)
    }

    fn finish(&mut self, calls: &mut Calls, call: Call, waiting: usize, is_fit: bool) {
        let Some(Run {
            answers,
            first_step,
            ..
        }) = self.run.take()
        else {
            return;
        };
        let is_fit = is_fit & (!std::mem::take(&mut calls.has_met_itself) || answers.is_empty());
        calls.useful_steps += u64::from(is_fit) * (self.machine.steps - first_step);
        let missed = std::mem::take(&mut calls.missed);
        if is_fit && !missed.is_empty() {
            return calls
                .stack
                .extend(missed.into_iter().map(|missed| (missed, waiting + 1)));
        }
        calls.stack.pop();
        let state = if is_fit {
            calls.answer_bytes += answers.iter().map(|answer| answer.bytes()).sum::<usize>();
            State::Solved(answers.into())
        } else {
            calls
                .goals
                .entry(call.0)
                .and_modify(|(_, wasted)| *wasted += self.machine.steps - first_step);
            State::Unfit
        };
        calls.states.insert(call, state);
    }
}
