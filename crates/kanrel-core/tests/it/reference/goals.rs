//! The stream of each goal.

use std::collections::HashMap;
use std::rc::Rc;

use kanrel_ir::ErrorKind;
use kanrel_ir::term::{Constructor, TermId, Value, Var};
use kanrel_ir::{
    Callee, Commit, Goal, GoalId, IfStuck, Predicate, Relation, Reply, Trigger, Values,
};

use super::State;
use super::constraints::{Requirement, all_vars, consistent};
use super::stream::{Order, Stream, suspend};
use super::term::{Term, spend};

/// A goal of a relation, with values for the variables around it.
#[derive(Clone)]
pub struct Place {
    relation: Relation,
    goal: GoalId,
    pub(super) vars: Rc<HashMap<Var, Term>>,
}

pub fn call(relation: &Relation, arguments: Vec<Term>, order: Order, state: State) -> Stream {
    match relation.body() {
        Err(error) => Stream::Error(error.kind()),
        Ok(body) if body.parameters().len() != arguments.len() => Stream::Error(ErrorKind::Program),
        Ok(_) => Place::root(relation, arguments).run(order, state),
    }
}

/// Runs the goals that still wait, the oldest first, until none is left.
pub fn settle(order: Order, mut state: State) -> Stream {
    let can_run = |place: &Place| {
        matches!(
            place.goal(),
            Goal::Delay {
                if_stuck: IfStuck::Run,
                ..
            }
        )
    };
    match state.waiting.iter().position(can_run) {
        Some(oldest) => {
            let stream = state.waiting.remove(oldest).delayed().run(order, state);
            order.bind(stream, Rc::new(move |state| settle(order, state)))
        }
        None if state.waiting.is_empty() => Stream::Last(state),
        None => Stream::Error(ErrorKind::Stuck),
    }
}

/// Suspends, which takes the branch one level deeper.
fn descend(mut state: State, rest: impl FnOnce(State) -> Stream + 'static) -> Stream {
    match &mut state.allowance {
        Some(0) => {
            return Stream::Last(State {
                is_cut_short: true,
                ..state
            });
        }
        Some(levels) => *levels -= 1,
        None => {}
    }
    suspend(move || rest(state))
}

/// The stream of a goal whose levels do not count towards the branch's depth.
fn unbounded(mut state: State, order: Order, goal: impl FnOnce(State) -> Stream) -> Stream {
    let allowance = state.allowance.take();
    order.bind(
        goal(state),
        Rc::new(move |state| Stream::Last(State { allowance, ..state })),
    )
}

fn conjoin(order: Order, stream: Stream, places: impl IntoIterator<Item = Place>) -> Stream {
    places.into_iter().fold(stream, |stream, place| {
        order.bind(stream, Rc::new(move |state| place.run(order, state)))
    })
}

/// Checks every constraint, and runs the delayed goals that are ready.
fn changed(order: Order, mut state: State) -> Stream {
    if !consistent(&state.resolved_requirements()) {
        return Stream::Empty;
    }
    let (ready, waiting): (Vec<_>, _) = state
        .waiting
        .iter()
        .cloned()
        .partition(|place| place.is_ready(&state));
    state.waiting = waiting;
    conjoin(order, Stream::Last(state), ready.iter().map(Place::delayed))
}

fn unify(order: Order, left: &Term, right: &Term, state: State) -> Stream {
    match state.bindings.unify(left, right) {
        Some(bindings) => changed(order, State { bindings, ..state }),
        None => Stream::Empty,
    }
}

fn require(order: Order, requirement: Requirement, mut state: State) -> Stream {
    state.requirements.push(requirement);
    changed(order, state)
}

/// A term with the first variables replaced by `known`, and the others by new ones.
fn instantiate(term: &Term, known: &[u32], state: &mut State) -> Term {
    let first_new = state.vars;
    state.vars += term.vars().into_iter().max().map_or(0, |last| last + 1);
    term.rename(&|var| Term::Var(known.get(var as usize).copied().unwrap_or(first_new + var)))
}

/// What a callback's values are unified with, and the variables that their holes stand for.
#[derive(Clone)]
struct Output(Term, Vec<u32>);

impl Output {
    fn unify(&self, value: &Value, order: Order, mut state: State) -> Stream {
        let value = Term::from_ir(value.terms(), value.root(), &mut |var| Term::Var(var.0));
        unify(
            order,
            &self.0,
            &instantiate(&value, &self.1, &mut state),
            state,
        )
    }

    fn call(self, relation: &Relation, list: &Value, order: Order, state: State) -> Stream {
        fn items(list: &Term) -> impl Iterator<Item = Term> {
            std::iter::successors(Some(list), |list| list.parts().get(1))
                .filter_map(|list| list.parts().first().cloned())
        }
        let holes = self.1.iter().copied().map(Term::Var);
        let known: Vec<_> = holes.chain(items(&self.0)).collect();
        let hole = &mut |var: kanrel_ir::term::Var| known[var.0 as usize].clone();
        let list = Term::from_ir(list.terms(), list.root(), hole);
        call(relation, items(&list).collect(), order, state)
    }

    fn each(self, mut values: Values, order: Order, state: State) -> Stream {
        match values.next().filter(|_| spend(20)) {
            None => Stream::Empty,
            Some(Err(error)) => Stream::Error(error.kind()),
            Some(Ok(value)) => descend(state, move |state| {
                let first = self.unify(&value, order, state.clone());
                order.merge(first, Box::new(move || self.each(values, order, state)))
            }),
        }
    }
}

impl Place {
    pub(super) fn root(relation: &Relation, arguments: Vec<Term>) -> Self {
        let body = relation.body().unwrap();
        Self {
            relation: relation.clone(),
            goal: body.root(),
            vars: Rc::new(body.parameters().iter().copied().zip(arguments).collect()),
        }
    }

    pub(super) fn goal(&self) -> &Goal {
        self.relation.body().unwrap().goal(self.goal)
    }

    pub(super) fn at(&self, goal: GoalId) -> Self {
        Self {
            goal,
            ..self.clone()
        }
    }

    pub(super) fn term(&self, id: TermId) -> Term {
        Term::from_ir(&self.relation.body().unwrap().terms, id, &mut |var| {
            self.vars[&var].clone()
        })
    }

    fn delayed(&self) -> Self {
        self.at(self.goal().subgoals()[0])
    }

    fn is_ready(&self, state: &State) -> bool {
        let Goal::Delay { triggers, .. } = self.goal() else {
            unreachable!("only delays wait");
        };
        triggers.iter().any(|&trigger| match trigger {
            Trigger::Bound(term) => !matches!(state.bindings.walk(&self.term(term)), Term::Var(_)),
            Trigger::Ground(term) => state.bindings.resolve(&self.term(term)).vars().is_empty(),
        })
    }

    fn clauses(self, first: usize, order: Order, state: State) -> Stream {
        match self.goal().subgoals()[first..] {
            [] => Stream::Empty,
            [last] => self.at(last).run(order, state),
            [clause, ..] => {
                let stream = self.at(clause).run(order, state.clone());
                order.merge(
                    stream,
                    Box::new(move || self.clauses(first + 1, order, state)),
                )
            }
        }
    }

    pub(super) fn run(&self, order: Order, mut state: State) -> Stream {
        if !spend(20) {
            return Stream::Empty;
        }
        if state.is_cut_short {
            return Stream::Last(state);
        }
        let mut here = self.clone();
        let terms: Vec<Term> = self
            .goal()
            .terms()
            .iter()
            .map(|&id| self.term(id))
            .collect();
        let term = |position: usize| terms[position].clone();
        match self.goal().clone() {
            Goal::Succeed => Stream::Last(state),
            Goal::Fail => Stream::Empty,
            Goal::Facts(..) | Goal::Tabled(_) => panic!("tables have oracles of their own"),
            Goal::Unify(..) => unify(order, &term(0), &term(1), state),
            Goal::Constrain(constraint) => {
                let requirement = match constraint.predicate {
                    Predicate::DIFFER => Requirement::Differ(term(0), term(1)),
                    Predicate::ABSENT => Requirement::Absent(term(0), term(1)),
                    other => Requirement::HasClass(
                        term(0),
                        other
                            .class()
                            .expect("integers are checked against brute force"),
                    ),
                };
                require(order, requirement, state)
            }
            Goal::All(goals) => conjoin(
                order,
                Stream::Last(state),
                goals.into_iter().map(|goal| self.at(goal)),
            ),
            Goal::Any(_) => descend(state, move |state| here.clauses(0, order, state)),
            Goal::Fresh(vars, goal) => descend(state, move |mut state| {
                Rc::make_mut(&mut here.vars).extend(vars.iter().map(|&var| (var, state.new_var())));
                here.at(goal).run(order, state)
            }),
            Goal::Call(callee, _) => call(&callee.relation().unwrap(), terms, order, state),
            Goal::Apply(..) => match &state.bindings.resolve(&term(0)) {
                _ if !spend(1) => Stream::Empty,
                Term::Node(Some(Constructor::CLOSURE), parts)
                    if let Term::Atom(code) = &parts[0] =>
                {
                    let cells = std::iter::successors(Some(&parts[1]), |list| list.parts().get(1));
                    let captured = cells.filter_map(|cell| cell.parts().first());
                    let arguments = captured.chain(&terms[1..]).cloned().collect();
                    let callee = code.downcast::<Callee>().unwrap();
                    call(&callee.relation().unwrap(), arguments, order, state)
                }
                _ => Stream::Error(ErrorKind::Program),
            },
            Goal::If {
                condition,
                commit,
                then,
                otherwise,
            } => {
                let condition = unbounded(state.clone(), order, |state| {
                    self.at(condition).run(order, state)
                });
                condition.once_decided(move |stream| {
                    let kept = match stream {
                        Stream::Empty => return here.at(otherwise).run(order, state),
                        Stream::More(first, _) if commit == Commit::First => Stream::Last(first),
                        all => all,
                    };
                    conjoin(order, kept, then.into_iter().map(|goal| here.at(goal)))
                })
            }
            Goal::Scope(goal) => unbounded(state, order, |state| {
                self.at(goal).run(Order::DepthFirst, state).contained()
            }),
            Goal::Cut => Stream::Cut(Box::new(Stream::Last(state))),
            Goal::Collect { goal, .. } => {
                let stream = unbounded(state.clone(), order, |state| {
                    self.at(goal).run(order, state)
                });
                let collect = move |found: Vec<State>| {
                    let copy = |answer: &State| {
                        let value = answer.bindings.resolve(&terms[0]);
                        let requirements = answer.resolved_requirements();
                        let (vars, first_new) = (all_vars(&value, &requirements), state.vars);
                        state.vars += vars.len() as u32;
                        let renamed = |term: &Term| {
                            term.numbered(&vars)
                                .rename(&|var| Term::Var(first_new + var))
                        };
                        state
                            .requirements
                            .extend(requirements.iter().map(|old| old.map(renamed)));
                        renamed(&value)
                    };
                    let copies: Vec<_> = found.iter().map(copy).collect();
                    unify(order, &terms[1], &Term::list(copies.into_iter()), state)
                };
                stream.once_ended(Vec::new(), Box::new(collect))
            }
            Goal::Delay { .. } => {
                state.waiting.push(here);
                changed(order, state)
            }
            Goal::Host { callback, .. } => {
                let input = state.bindings.resolve(&term(0));
                let output = Output(term(1), input.vars());
                match callback.call(&input.numbered(&output.1).to_value()) {
                    Err(error) => Stream::Error(error.kind()),
                    Ok(Reply::Fail) => Stream::Empty,
                    Ok(Reply::Succeed) => Stream::Last(state),
                    Ok(Reply::Unify(value)) => output.unify(&value, order, state),
                    Ok(Reply::Each(values)) => output.each(values, order, state),
                    Ok(Reply::Call(relation, list)) => output.call(&relation, &list, order, state),
                    Ok(Reply::Run(relation)) => call(
                        &relation,
                        output.1.into_iter().map(Term::Var).collect(),
                        order,
                        state,
                    ),
                }
            }
        }
    }
}
