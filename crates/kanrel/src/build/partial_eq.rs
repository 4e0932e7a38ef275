//! `==` in an `#[invertible]` function, where it means what `PartialEq` says.

use std::marker::PhantomData;

use kanrel_ir::term::{RustEquality, Shape, Type, Value};
use kanrel_ir::{self as ir, IfStuck, Purity, Trigger};
use rustc_hash::FxHashSet;

use super::Condition;
use super::goals::{any_of, differ, unify};
use crate::callback::{immediate, on_value, verdict};
use crate::logic::type_of;
use crate::program::PROGRAM;
use crate::stage::compound;
use crate::{Goal, Logic, Term, Terms};

/// Has rustc warn of the type's caveat, in a statement that never runs.
pub fn caveat<T: Logic>(_: PhantomData<T>) -> T::Caveat {
    unreachable!("only its type is of use")
}

/// `left == right`
#[track_caller]
pub fn partial_eq<T: Logic + PartialEq>(
    left: Term<T>,
    right: Term<T>,
) -> (Condition, PhantomData<T>) {
    if is_unification(type_of::<T>()) {
        return (Condition::equal(left, right), PhantomData);
    }
    let both = (left, right).join();
    let [holds, fails] = [true, false].map(|outcome| {
        any_of(&[
            unify(left, right) & confirm(both, outcome, true),
            differ(left, right) & confirm(both, outcome, false),
        ])
    });
    (Condition::new(holds, fails), PhantomData)
}

/// Holds if `PartialEq` gives `outcome`. If the terms never become ground, `presumed` is its word.
#[track_caller]
fn confirm<T: Logic + PartialEq>(both: Term<(T, T)>, outcome: bool, presumed: bool) -> Goal {
    let ask = on_value(move |(left, right): (T, T)| Ok(verdict((left == right) == outcome)));
    let code = move |input: &Value| match input.terms().is_ground(input.root()) {
        true => ask(input),
        false => Ok(verdict(presumed == outcome)),
    };
    let asked = immediate(
        "PartialEq",
        Purity::Function,
        [both.erase(); 2],
        Box::new(code),
    );
    compound(&[both.erase()], &[asked], |_, terms, goals| {
        ir::Goal::Delay {
            name: "PartialEq".into(),
            triggers: vec![Trigger::Ground(terms[0])],
            if_stuck: IfStuck::Run,
            goal: goals[0],
        }
    })
}

/// Whether a type's `PartialEq` is known to say what unification does.
fn is_unification(ty: Type) -> bool {
    let (mut pending, mut seen) = (vec![ty], FxHashSet::default());
    while let Some(ty) = pending.pop() {
        match (PROGRAM[ty].rust_equality, &PROGRAM[ty].shape) {
            _ if !seen.insert(ty) => {}
            (RustEquality::Unification, _) => pending.extend(&PROGRAM[ty].parameters),
            (RustEquality::Unknown, _) => return false,
            (_, Shape::List(inner) | Shape::Pointer(_, inner)) => pending.push(*inner),
            (_, shape)
                if shape
                    .variants()
                    .iter()
                    .any(|it| !it.constructor.is_structural()) =>
            {
                return false;
            }
            (_, shape) => pending.extend(shape.variants().iter().flat_map(|it| &it.fields)),
        }
    }
    true
}
