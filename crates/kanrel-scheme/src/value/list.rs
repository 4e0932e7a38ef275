//! Pairs and lists.

use std::mem::take;
use std::rc::Rc;

use super::{Contents, Value, with_room};
use crate::source::Place;

/// Invariant: a pair never changes, so pairs form no cycle and their summaries stay true.
pub(crate) struct Pair {
    pub car: Value,
    pub cdr: Value,
    /// Where the list was written if this is its first pair, and else where the car was.
    pub place: Place,
    /// The number of pairs in the chain that starts here.
    pub length: u32,
    pub is_list: bool,
    pub contents: Contents,
}

impl Value {
    pub fn cons(car: Value, cdr: Value) -> Self {
        Self::cons_at(car, cdr, Place::NOWHERE)
    }

    pub fn cons_at(car: Value, cdr: Value, place: Place) -> Self {
        Self::Pair(Rc::new(Pair {
            length: (cdr.pair_count() as u32).saturating_add(1),
            is_list: cdr.is_list(),
            contents: car.contents() | cdr.contents() | Contents::of_new(),
            car,
            cdr,
            place,
        }))
    }

    pub fn list(items: impl IntoIterator<Item = Value, IntoIter: DoubleEndedIterator>) -> Self {
        Self::list_onto(items, Self::Nil)
    }

    pub fn list_onto(
        items: impl IntoIterator<Item = Value, IntoIter: DoubleEndedIterator>,
        tail: Value,
    ) -> Self {
        items
            .into_iter()
            .rfold(tail, |cdr, car| Self::cons(car, cdr))
    }

    /// A list written at `place`, whose items have places of their own.
    pub fn syntax_list(mut items: Vec<(Value, Place)>, tail: Value, place: Place) -> Self {
        if let Some(first) = items.first_mut() {
            first.1 = place;
        }
        let prepend = |cdr, (car, place)| Self::cons_at(car, cdr, place);
        items.into_iter().rfold(tail, prepend)
    }

    pub fn as_pair(&self) -> Option<&Pair> {
        match self {
            Self::Pair(pair) => Some(pair),
            _ => None,
        }
    }

    pub fn is_list(&self) -> bool {
        self.as_pair()
            .map_or(matches!(self, Self::Nil), |pair| pair.is_list)
    }

    pub fn pair_count(&self) -> usize {
        self.as_pair().map_or(0, |pair| pair.length as usize)
    }

    pub fn pairs(&self) -> impl Iterator<Item = &Pair> {
        std::iter::successors(self.as_pair(), |pair| pair.cdr.as_pair())
    }

    pub fn items(&self) -> impl Iterator<Item = &Value> {
        self.pairs().map(|pair| &pair.car)
    }

    pub fn to_vec(&self) -> Vec<Value> {
        self.items().cloned().collect()
    }

    /// What follows the last pair.
    pub fn tail(&self) -> &Value {
        self.pairs().last().map_or(self, |pair| &pair.cdr)
    }

    pub fn place(&self) -> Place {
        self.as_pair().map_or(Place::NOWHERE, |pair| pair.place)
    }
}

impl Drop for Pair {
    fn drop(&mut self) {
        if matches!(&self.car, Value::Pair(car) if Rc::strong_count(car) == 1) {
            with_room(|| drop(take(&mut self.car)));
        }
        // The car goes first: it may be the only other owner of the cdr.
        drop(take(&mut self.car));
        let mut rest = take(&mut self.cdr);
        while let Value::Pair(pair) = rest {
            let Some(mut pair) = Rc::into_inner(pair) else {
                break;
            };
            rest = take(&mut pair.cdr);
        }
    }
}
