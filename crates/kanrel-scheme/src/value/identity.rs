//! `eqv?` and `equal?`.

use std::hash::{Hash, Hasher};
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::Value;

/// A value as a key, compared as `eqv?` does. It keeps its address from being used again.
#[derive(Clone)]
pub(crate) struct Identity(pub Value);

impl Value {
    fn address(&self) -> Option<usize> {
        Some(match self {
            Self::Text(text) => Rc::as_ptr(text).addr(),
            Self::Pair(pair) => Rc::as_ptr(pair).addr(),
            Self::Object(object) => Rc::as_ptr(object).addr(),
            Self::Closure(closure) if closure.captured.is_empty() => {
                Rc::as_ptr(&closure.code).addr()
            }
            Self::Closure(closure) => Rc::as_ptr(closure).addr(),
            Self::Primitive(it, _) | Self::GoalForm(it) => std::ptr::from_ref(*it).addr(),
            Self::Goal(goal) => Rc::as_ptr(goal).addr(),
            Self::Variable(variable) => Rc::as_ptr(variable).addr(),
            Self::Cell(cell) => Rc::as_ptr(cell).addr(),
            Self::Alias(alias) => Rc::as_ptr(alias).addr(),
            _ => return None,
        })
    }

    pub fn identity(&self) -> Identity {
        Identity(self.clone())
    }

    pub fn is_eqv(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Void, Self::Void) | (Self::Nil, Self::Nil) => true,
            (Self::Bool(a), Self::Bool(b)) => a == b,
            (Self::Int(a), Self::Int(b)) => a == b,
            (Self::Exact(a), Self::Exact(b)) => a.numer() == b.numer() && a.denom() == b.denom(),
            (Self::Real(a), Self::Real(b)) => {
                a.to_bits() == b.to_bits() || a.is_nan() && b.is_nan()
            }
            (Self::Char(a), Self::Char(b)) => a == b,
            (Self::Symbol(a), Self::Symbol(b)) => a == b,
            (Self::Marker(a), Self::Marker(b)) => a == b,
            (Self::Relation(a), Self::Relation(b)) => a == b,
            _ => self.address().is_some_and(|at| other.address() == Some(at)),
        }
    }

    pub fn is_equal(&self, other: &Self) -> bool {
        /// Past so many comparisons, those done are remembered: sharing and cycles cost no more.
        const PLAIN_COMPARISONS: usize = 1 << 22;
        let (mut pending, mut done) = (Vec::new(), FxHashSet::default());
        let (mut left, mut right) = (self.clone(), other.clone());
        for count in 0.. {
            let mut is_new = |left: &Self, right: &Self| {
                count < PLAIN_COMPARISONS || done.insert((left.address(), right.address()))
            };
            match (&left, &right) {
                _ if left.is_eqv(&right) => {}
                (Self::Text(a), Self::Text(b)) if a == b => {}
                (Self::Pair(a), Self::Pair(b)) if a.length == b.length => {
                    if is_new(&left, &right) {
                        pending.push((a.cdr.clone(), b.cdr.clone()));
                        pending.push((a.car.clone(), b.car.clone()));
                    }
                }
                (Self::Object(a), Self::Object(b)) if a.is_like(b) => {
                    let (a, b) = (a.fields.borrow(), b.fields.borrow());
                    if a.len() != b.len() {
                        return false;
                    }
                    if done.insert((left.address(), right.address())) {
                        pending.extend(a.iter().cloned().zip(b.iter().cloned()));
                    }
                }
                _ => return false,
            }
            match pending.pop() {
                Some(next) => (left, right) = next,
                None => break,
            }
        }
        true
    }
}

impl PartialEq for Identity {
    fn eq(&self, other: &Self) -> bool {
        self.0.is_eqv(&other.0)
    }
}

impl Eq for Identity {}

impl Hash for Identity {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match &self.0 {
            Value::Int(value) => value.hash(state),
            Value::Exact(value) => value.numer().hash(state),
            Value::Real(value) if !value.is_nan() => value.to_bits().hash(state),
            Value::Char(value) => value.hash(state),
            Value::Symbol(value) => value.hash(state),
            other => other.address().hash(state),
        }
    }
}
