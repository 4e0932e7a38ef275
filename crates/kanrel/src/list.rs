//! Relations over lists.

use crate::prelude::*;

/// `whole` is `front` followed by `back`.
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
