//! The Peano and formula relations of the functional conversion paper, with its order of goals.

use kanrel::prelude::*;

#[derive(Logic, Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Nat {
    Z,
    S(Box<Nat>),
}

impl Nat {
    pub fn of(count: usize) -> Self {
        (0..count).fold(Self::Z, |less, _| Self::S(Box::new(less)))
    }

    pub fn count(&self) -> usize {
        let (mut count, mut rest) = (0, self);
        while let Self::S(less) = rest {
            (count, rest) = (count + 1, less);
        }
        count
    }
}

#[relation]
pub fn add(x: Term<Nat>, y: Term<Nat>, z: Term<Nat>) -> Goal {
    (x == Nat::Z && y == z) || {
        let (x1, z1);
        x == Nat::S(x1) && z == Nat::S(z1) && add(x1, y, z1)
    }
}

#[relation]
pub fn mul(x: Term<Nat>, y: Term<Nat>, z: Term<Nat>) -> Goal {
    (x == Nat::Z && z == Nat::Z) || {
        let (x1, z1);
        x == Nat::S(x1) && add(y, z1, z) && mul(x1, y, z1)
    }
}

#[derive(Logic, Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Formula {
    Lit(bool),
    Var(Nat),
    Neg(Box<Formula>),
    Disj(Box<Formula>, Box<Formula>),
    Conj(Box<Formula>, Box<Formula>),
}

impl Formula {
    pub fn value(&self, state: &[bool]) -> Option<bool> {
        Some(match self {
            Self::Lit(value) => *value,
            Self::Var(index) => *state.get(index.count())?,
            Self::Neg(inner) => !inner.value(state)?,
            Self::Disj(left, right) => left.value(state)? | right.value(state)?,
            Self::Conj(left, right) => left.value(state)? & right.value(state)?,
        })
    }
}

#[relation]
pub fn eval(state: Term<Vec<bool>>, formula: Term<Formula>, value: Term<bool>) -> Goal {
    match formula {
        Formula::Lit(literal) => value == literal,
        Formula::Var(index) => element(index, state, value),
        Formula::Neg(x) => {
            let v;
            eval(state, x, v) && not(v, value)
        }
        Formula::Disj(x, y) => {
            let (v, w);
            eval(state, x, v) && eval(state, y, w) && or(v, w, value)
        }
        Formula::Conj(x, y) => {
            let (v, w);
            eval(state, x, v) && eval(state, y, w) && and(v, w, value)
        }
    }
}

#[relation]
fn element(index: Term<Nat>, items: Term<Vec<bool>>, item: Term<bool>) -> Goal {
    let [head, tail @ ..] = items;
    match index {
        Nat::Z => item == head,
        Nat::S(less) => element(less, tail, item),
    }
}

#[relation]
fn not(x: Term<bool>, result: Term<bool>) -> Goal {
    (x, result) == (true, false) || (x, result) == (false, true)
}

#[relation]
fn or(x: Term<bool>, y: Term<bool>, result: Term<bool>) -> Goal {
    let row = (x, y, result);
    row == (false, false, false)
        || row == (false, true, true)
        || row == (true, false, true)
        || row == (true, true, true)
}

#[relation]
fn and(x: Term<bool>, y: Term<bool>, result: Term<bool>) -> Goal {
    let row = (x, y, result);
    row == (false, false, false)
        || row == (false, true, false)
        || row == (true, false, false)
        || row == (true, true, true)
}
