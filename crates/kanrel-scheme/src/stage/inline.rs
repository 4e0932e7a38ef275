//! Tells which calls to stage in place.
//!
//! A relation is made for all the goals and procedures that its call holds. So a chain of them, such
//! as a fold builds, would take quadratic time if each link became one.

use rustc_hash::FxHashMap;

use super::split::is_taken_apart;
use crate::error::Outcome;
use crate::host::Host;
use crate::value::{Contents, Identity, Value};

/// A call that holds fewer goals, procedures and pairs of them becomes a relation.
const LARGE: usize = 64;

pub(super) struct Inlining {
    /// That of the call that is being staged. Only a smaller one goes in place, so that ends.
    pub size: usize,
    /// Those of the large values.
    sizes: FxHashMap<Identity, usize>,
    /// How many calls have gone in place. Sharing must not make them more than there are values.
    count: usize,
}

impl Inlining {
    pub fn new() -> Self {
        Self {
            size: usize::MAX,
            sizes: FxHashMap::default(),
            count: 0,
        }
    }

    /// Starts the body of the relation for this call.
    pub fn begin(&mut self, host: &Host, call: &[Value]) -> Outcome<()> {
        let size = self.size_of(host, call)?;
        self.size = if size < LARGE { usize::MAX } else { size };
        Ok(())
    }

    /// The size of a procedure and its arguments, or of a goal, if it is to go in place.
    pub fn admit(&mut self, host: &Host, call: &[Value]) -> Outcome<Option<usize>> {
        let size = self.size_of(host, call)?;
        let is_admitted = (LARGE..self.size).contains(&size) && self.count < self.sizes.len();
        self.count += usize::from(is_admitted);
        Ok(is_admitted.then_some(size))
    }

    fn size_of<'v>(
        &mut self,
        host: &Host,
        values: impl IntoIterator<Item = &'v Value>,
    ) -> Outcome<usize> {
        let add = |sum: usize, value| Ok(sum.saturating_add(self.size_of_one(host, value)?));
        values.into_iter().try_fold(0, add)
    }

    fn size_of_one(&mut self, host: &Host, value: &Value) -> Outcome<usize> {
        if !value.contents().has(Contents::HOST) || !is_taken_apart(value) {
            return Ok(0);
        } else if !self.sizes.is_empty()
            && let Some(&size) = self.sizes.get(&value.identity())
        {
            return Ok(size);
        }
        host.charge(1)?;
        let parts = host.deeper(|| match value {
            Value::Goal(goal) => self.size_of(host, &goal.arguments[..]),
            Value::Closure(closure) => self.size_of(host, &closure.captured[..]),
            Value::Pair(pair) => self.size_of(host, [&pair.car, &pair.cdr]),
            _ => Ok(0),
        })?;
        let size = parts.saturating_add(1);
        if size >= LARGE / 2 {
            self.sizes.insert(value.identity(), size);
        }
        Ok(size)
    }
}
