//! A naive evaluator for the IR, written from the order rules and the documentation of `Goal`.
//! It shares no code with the machine.

mod constraints;
mod fair;
mod goals;
mod stream;
mod term;

use std::rc::Rc;

use kanrel_ir::ErrorKind;
use kanrel_ir::Relation;

pub use self::constraints::show;
pub use self::fair::evaluate_fairly;
pub use self::stream::Order;
pub use self::term::{Term, spend, with_fuel};

use self::constraints::Requirement;
use self::goals::Place;
use self::stream::Stream;
use self::term::Substitution;
use crate::support::callbacks::take_effects;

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
    /// How many more times it may suspend, if that is bounded.
    allowance: Option<u32>,
    /// Whether it went deeper than allowed. It then skips every goal.
    is_cut_short: bool,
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

/// When the evaluator gives up.
#[derive(Clone, Copy)]
pub struct Budget {
    pub answers: usize,
    /// A goal costs about fifty.
    pub fuel: u64,
}

impl Budget {
    pub const SMALL: Self = Self {
        answers: 40,
        fuel: 300_000,
    };
}

/// The first answers, within a small budget.
pub fn evaluate(query: &Relation, order: Order) -> Outcome {
    evaluate_within(query, order, Budget::SMALL)
}

pub fn evaluate_within(query: &Relation, order: Order, budget: Budget) -> Outcome {
    let mut answers = Vec::new();
    let end = search(query, order, State::default(), budget.fuel, |answer| {
        answers.extend(answer.map(|(_, text)| text));
        answers.len() < budget.answers
    });
    Outcome { answers, end }
}

/// The answers behind at most `levels` suspensions: the shallowest first, and those of one depth
/// in depth-first order. `None` if they are not all found.
pub fn evaluate_by_depth(query: &Relation, levels: u32, budget: Budget) -> Option<Outcome> {
    let state = State {
        allowance: Some(levels),
        ..State::default()
    };
    let (mut found, mut end) = (Vec::new(), End::Exhausted);
    let stop = search(query, Order::DepthFirst, state, budget.fuel, |answer| {
        match answer {
            Some(answer) => found.push(answer),
            None => end = End::More,
        }
        true
    });
    found.sort_by_key(|&(allowance, _)| std::cmp::Reverse(allowance));
    let answers = found.into_iter().map(|(_, text)| text).collect();
    (stop == End::Exhausted).then_some(Outcome { answers, end })
}

/// Gives `wants_more` each answer with the allowance that it left, or `None` for a branch cut short.
fn search(
    query: &Relation,
    order: Order,
    mut state: State,
    fuel: u64,
    mut wants_more: impl FnMut(Option<(Option<u32>, String)>) -> bool,
) -> End {
    take_effects();
    with_fuel(fuel, || {
        let value = state.new_var();
        let stream = goals::call(query, vec![value.clone()], order, state);
        let mut stream = order.bind(stream, Rc::new(move |state| goals::settle(order, state)));
        while spend(1) {
            let (state, rest) = match stream {
                Stream::Empty => return End::Exhausted,
                Stream::Error(kind) => return End::Error(kind),
                Stream::Cut(_) => unreachable!("every cut has a scope"),
                Stream::Suspended(rest) => {
                    stream = rest();
                    continue;
                }
                Stream::Last(state) => (state, Stream::Empty),
                Stream::More(state, rest) => (state, Stream::Suspended(rest)),
            };
            let answer = (!state.is_cut_short).then(|| {
                let text = constraints::reify(
                    &state.bindings.resolve(&value),
                    &state.resolved_requirements(),
                );
                (state.allowance, take_effects() + &text)
            });
            if !spend(1) || !wants_more(answer) {
                break;
            }
            stream = rest;
        }
        End::More
    })
}
