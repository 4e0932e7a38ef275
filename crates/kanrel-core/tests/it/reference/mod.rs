//! A naive evaluator for the IR, written from the order rules and the documentation of `Goal`.
//! It shares no code with the machine.

mod constraints;
mod goals;
mod stream;
mod term;

use std::rc::Rc;

use kanrel_core::ErrorKind;
use kanrel_core::ir::Relation;

pub use self::constraints::show;
pub use self::stream::Order;
pub use self::term::Term;

use self::constraints::Requirement;
use self::goals::Place;
use self::stream::Stream;
use self::term::{FUEL, Substitution, spend};

/// Some answers of a query in canonical form, and what came after them.
#[derive(Debug, PartialEq, Eq)]
pub struct Outcome {
    pub answers: Vec<String>,
    pub end: End,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    Exhausted,
    Error(ErrorKind),
    /// The search was left there.
    More,
}

impl Outcome {
    /// How many answers to ask of another search, to see all that this one saw.
    pub fn extent(&self) -> usize {
        self.answers.len() + usize::from(self.end != End::More)
    }

    #[must_use]
    pub fn sorted(mut self) -> Self {
        self.answers.sort();
        self
    }
}

/// One branch of the search.
#[derive(Clone, Default)]
pub struct State {
    bindings: Substitution,
    requirements: Vec<Requirement>,
    /// The `Delay` goals that still wait, the oldest first.
    waiting: Vec<Place>,
    vars: u32,
}

impl State {
    fn new_var(&mut self) -> Term {
        self.vars += 1;
        Term::Var(self.vars - 1)
    }

    fn resolved_requirements(&self) -> Vec<Requirement> {
        let resolve =
            |requirement: &Requirement| requirement.map(|term| self.bindings.resolve(term));
        self.requirements.iter().map(resolve).collect()
    }
}

/// The first 40 answers, or as many as a fixed amount of work finds.
pub fn evaluate(query: &Relation, order: Order) -> Outcome {
    FUEL.set(400_000);
    let outcome = stacker::grow(64 << 20, || take(query, order, 40));
    FUEL.set(u64::MAX);
    outcome
}

fn take(query: &Relation, order: Order, count: usize) -> Outcome {
    let mut state = State::default();
    let value = state.new_var();
    let stream = goals::call(query, vec![value.clone()], order, state);
    let mut stream = order.bind(stream, Rc::new(move |state| goals::settle(order, state)));
    let mut answers = Vec::new();
    while spend(1) && answers.len() < count {
        let (state, rest) = match stream {
            Stream::Empty => {
                return Outcome {
                    answers,
                    end: End::Exhausted,
                };
            }
            Stream::Error(kind) => {
                return Outcome {
                    answers,
                    end: End::Error(kind),
                };
            }
            Stream::Cut(_) => unreachable!("every cut has a scope"),
            Stream::Suspended(rest) => {
                stream = rest();
                continue;
            }
            Stream::Last(state) => (state, Stream::Empty),
            Stream::More(state, rest) => (state, Stream::Suspended(rest)),
        };
        let answer = constraints::reify(
            &state.bindings.resolve(&value),
            &state.resolved_requirements(),
        );
        answers.extend(spend(1).then_some(answer));
        stream = rest;
    }
    Outcome {
        answers,
        end: End::More,
    }
}
