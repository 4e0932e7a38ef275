//! Relations over lists. Each is sound in every direction, and says when its search ends.
//!
//! ```
//! use kanrel::prelude::*;
//!
//! let mut sorted = query!(|out| {
//!     list::permutation([3, 1, 2], out) && list::sorted_by(|a, b| a <= b, out)
//! });
//! assert_eq!(sorted.values()?, [[1, 2, 3]]);
//! # Ok::<(), kanrel::Error>(())
//! ```

use crate::peano::Peano;
use crate::{Goal, Logic, Rel, Term, matche, relation};

/// `whole` is `front` followed by `back`. Ends if `front` or `whole` has a known length.
///
/// ```
/// use kanrel::prelude::*;
///
/// assert_eq!(query!(|front| list::append(front, [3], [1, 2, 3])).values()?, [[1, 2]]);
/// # Ok::<(), kanrel::Error>(())
/// ```
#[relation]
pub fn append<T: Logic>(front: Term<Vec<T>>, back: Term<Vec<T>>, whole: Term<Vec<T>>) -> Goal {
    match front {
        [] => back == whole,
        [head, tail @ ..] => {
            let rest;
            whole == [head, ..rest] && append(tail, back, rest)
        }
    }
}

/// `item` is in `list`: an answer for each place where it is. Ends if the length is known.
#[relation]
pub fn member<T: Logic>(item: Term<T>, list: Term<Vec<T>>) -> Goal {
    let [head, tail @ ..] = list;
    head == item || member(item, tail)
}

/// `item` differs from everything in `list`. Ends if the length is known.
#[relation]
pub fn not_member<T: Logic>(item: Term<T>, list: Term<Vec<T>>) -> Goal {
    match list {
        [] => true,
        [head, tail @ ..] => head != item && not_member(item, tail),
    }
}

/// No two items of `list` are equal. Ends if the length is known.
#[relation]
pub fn distinct<T: Logic>(list: Term<Vec<T>>) -> Goal {
    match list {
        [] => true,
        [head, tail @ ..] => not_member(head, tail) && distinct(tail),
    }
}

/// `list` has `count` items. Ends if either is known.
///
/// ```
/// use kanrel::prelude::*;
///
/// let answer = query!(|holes: Vec<char>| list::length(holes, 2)).next().unwrap()?;
/// assert_eq!(answer.to_string(), "[_0, _1]");
/// # Ok::<(), kanrel::Error>(())
/// ```
#[relation]
pub fn length<T: Logic>(list: Term<Vec<T>>, count: Term<Peano>) -> Goal {
    match list {
        [] => count == Peano::Zero,
        [_, tail @ ..] => {
            let fewer;
            count == Peano::Succ(fewer) && length(tail, fewer)
        }
    }
}

/// Two lists are equally long. Ends if either length is known.
#[relation]
pub fn same_length<A: Logic, B: Logic>(left: Term<Vec<A>>, right: Term<Vec<B>>) -> Goal {
    matche!((left, right) {
        ([], []) => true,
        ([_, left @ ..], [_, right @ ..]) => same_length(left, right),
    })
}

/// Each list is the other one backwards. Linear, and ends if either length is known.
#[relation]
pub fn reverse<T: Logic>(list: Term<Vec<T>>, reversed: Term<Vec<T>>) -> Goal {
    same_length(list, reversed) && reverse_onto(list, [], reversed)
}

#[relation]
fn reverse_onto<T: Logic>(list: Term<Vec<T>>, done: Term<Vec<T>>, whole: Term<Vec<T>>) -> Goal {
    match list {
        [] => done == whole,
        [head, tail @ ..] => reverse_onto(tail, [head, ..done], whole),
    }
}

/// `relation` holds of the items of two lists, place by place. Ends if either length is known and
/// `relation` ends.
///
/// ```
/// use kanrel::prelude::*;
///
/// let mut halves = query!(|xs| list::map(|x, y| y == x * 2, xs, [2, 4, 6]));
/// assert_eq!(halves.values()?, [[1, 2, 3]]);
/// # Ok::<(), kanrel::Error>(())
/// ```
#[relation]
pub fn map<A: Logic, B: Logic>(
    relation: Rel<(A, B)>,
    from: Term<Vec<A>>,
    to: Term<Vec<B>>,
) -> Goal {
    matche!((from, to) {
        ([], []) => true,
        ([a, from @ ..], [b, to @ ..]) => relation(a, b) && map(relation, from, to),
    })
}

/// `property` holds of every item of `list`. Ends if the length is known and `property` ends.
#[relation]
pub fn all<T: Logic>(property: Rel<(T,)>, list: Term<Vec<T>>) -> Goal {
    match list {
        [] => true,
        [head, tail @ ..] => property(head) && all(property, tail),
    }
}

/// `rest` is `list` with `item` taken out of one place. Ends if either length is known.
#[relation]
pub fn select<T: Logic>(item: Term<T>, list: Term<Vec<T>>, rest: Term<Vec<T>>) -> Goal {
    let [head, tail @ ..] = list;
    (head == item && tail == rest) || {
        let others;
        rest == [head, ..others] && select(item, tail, others)
    }
}

/// Each list is the other one in some order: an answer for each way to move the places, so equal
/// items give equal answers. Ends if either length is known.
#[relation]
pub fn permutation<T: Logic>(list: Term<Vec<T>>, shuffled: Term<Vec<T>>) -> Goal {
    same_length(list, shuffled) && select_each(shuffled, list)
}

#[relation]
fn select_each<T: Logic>(items: Term<Vec<T>>, pool: Term<Vec<T>>) -> Goal {
    match items {
        [] => pool == [],
        [head, tail @ ..] => {
            let rest;
            select(head, pool, rest) && select_each(tail, rest)
        }
    }
}

/// The first entry with this `key` has this `value`. Ends if the length is known.
///
/// ```
/// use kanrel::prelude::*;
///
/// // The second 'x' is shadowed, whichever way the question is asked.
/// let scope = [('x', 1), ('y', 2), ('x', 2)];
/// assert_eq!(query!(|name| list::lookup(name, scope, 2)).values()?, ['y']);
/// # Ok::<(), kanrel::Error>(())
/// ```
#[relation]
pub fn lookup<K: Logic, V: Logic>(
    key: Term<K>,
    entries: Term<Vec<(K, V)>>,
    value: Term<V>,
) -> Goal {
    let [(first, found), rest @ ..] = entries;
    if first == key {
        found == value
    } else {
        lookup(key, rest, value)
    }
}

/// `order` holds of each item and the next. Ends if the length is known and `order` ends.
#[relation]
pub fn sorted_by<T: Logic>(order: Rel<(T, T)>, list: Term<Vec<T>>) -> Goal {
    match list {
        [] | [_] => true,
        [first, second, rest @ ..] => order(first, second) && sorted_by(order, [second, ..rest]),
    }
}
