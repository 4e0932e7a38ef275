//! The naive fair evaluator of pure programs: branches take turns, and so do the goals of each.

use std::collections::VecDeque;
use std::rc::Rc;

use kanrel_ir::{Goal, Relation};

use super::goals::Place;
use super::stream::{Order, Stream};
use super::{Budget, End, Outcome, State, constraints, spend, with_fuel};

pub fn evaluate_fairly(query: &Relation, budget: Budget) -> Outcome {
    let (mut answers, mut start) = (Vec::new(), State::default());
    let value = start.new_var();
    let goals = VecDeque::from([Place::root(query, vec![value.clone()])]);
    let mut branches = VecDeque::from([(start, goals)]);
    let end = with_fuel(budget.fuel, || {
        while spend(1) && answers.len() < budget.answers {
            let Some((mut state, mut goals)) = branches.pop_front() else {
                return End::Exhausted;
            };
            let Some(mut place) = goals.pop_front() else {
                let text = constraints::reify(
                    &state.bindings.resolve(&value),
                    &state.resolved_requirements(),
                );
                answers.extend(spend(1).then_some(text));
                continue;
            };
            spend(20 + goals.len() as u64);
            match place.goal().clone() {
                Goal::All(conjuncts) => {
                    goals.extend(conjuncts.into_iter().map(|goal| place.at(goal)))
                }
                Goal::Fresh(vars, goal) => {
                    Rc::make_mut(&mut place.vars)
                        .extend(vars.iter().map(|&var| (var, state.new_var())));
                    goals.push_back(place.at(goal));
                }
                Goal::Call(callee, arguments) => {
                    let arguments = arguments.iter().map(|&term| place.term(term)).collect();
                    goals.push_back(Place::root(&callee.relation().unwrap(), arguments));
                }
                Goal::Any(clauses) => {
                    for clause in clauses {
                        let goals = goals.iter().cloned().chain([place.at(clause)]);
                        branches.push_back((state.clone(), goals.collect()));
                    }
                    continue;
                }
                goal if goal.is_test() => match place.run(Order::Interleaving, state) {
                    Stream::Last(passed) => state = passed,
                    _ => continue,
                },
                goal => panic!("{goal:?} is not among the goals that it knows"),
            }
            branches.push_back((state, goals));
        }
        End::More
    });
    Outcome { answers, end }
}
