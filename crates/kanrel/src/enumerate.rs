//! Every value of a type, smallest first.

use kanrel_ir::enumeration::Instances;
use kanrel_ir::term::{Type, Value};
use kanrel_ir::{Error, Purity, Reply};

use crate::binary::{Bit, has_leading_zero};
use crate::callback::immediate;
use crate::logic::type_of;
use crate::program::PROGRAM;
use crate::{Goal, Logic, Term};

/// Makes a term ground in every possible way, smallest first.
///
/// Only what is still unknown is enumerated, so a ground term has one answer, and the goal ends if
/// the unknown parts are of finite types. The order is the same under every strategy. A value's
/// size is the number of its list cells and of its enum variants that have fields, plus the bits of
/// its integers. Characters start at `'a'`.
///
/// An [ignored](crate::Ignored) field takes one value. A type with [its own equality](crate::Unify)
/// may give equal values more than once. An [opaque](crate::Opaque) value cannot be invented: an
/// unknown that may hold one is an error.
///
/// ```
/// use kanrel::prelude::*;
///
/// let mut pairs = query!(|pair: (bool, Option<u8>)| enumerate(pair) && pair.0 == true);
/// assert_eq!(pairs.first_n(3)?, [(true, None), (true, Some(0)), (true, Some(1))]);
/// assert_eq!(pairs.try_count()?, 254);
/// # Ok::<(), kanrel::Error>(())
/// ```
#[track_caller]
pub fn enumerate<T: Logic>(term: Term<T>) -> Goal {
    let ty = type_of::<T>();
    immediate(
        "enumerate",
        Purity::Generator,
        [term.erase(); 2],
        Box::new(move |value| instances(value, ty)),
    )
}

fn instances(value: &Value, ty: Type) -> Result<Reply, Error> {
    if value.terms().is_ground(value.root()) {
        return Ok(Reply::Succeed);
    }
    let instances = Instances::new(&PROGRAM, value, ty).map_err(|opaque| {
        let path = &PROGRAM[opaque].path;
        Error::program(format!(
            "`enumerate` cannot invent a value of the opaque type `{path}`"
        ))
    })?;
    // Not every list of bits is a number.
    let has_bits = instances.mention(type_of::<Bit>());
    let is_valid = move |it: &Value| !(has_bits && has_leading_zero(it.terms(), it.root()));
    Ok(Reply::Each(Box::new(instances.filter(is_valid).map(Ok))))
}
