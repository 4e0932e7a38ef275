//! Has each effect happen once, though several machines of a race reach it.
//!
//! One machine runs the effects, and the others leave the race at their first. But the written
//! order starts alone, so it runs those that it meets then, and hands on their replies.

use std::cell::{LazyCell, OnceCell};
use std::sync::Arc;

use kanrel_ir::term::Value;
use kanrel_ir::{Callback, Error, Reply};

use crate::residue::{Identities, Identity};

/// A call of a callback that has happened.
pub(crate) struct Happened {
    callback: Arc<dyn Callback>,
    input: Value,
    /// That of the input, which is worked out only if a rival asks.
    identity: OnceCell<Option<Identity>>,
    reply: Result<Reply, Error>,
}

/// What a machine does at a callback with effects.
pub(crate) enum Effects {
    /// It runs it, unless it is one of these.
    Runs(Vec<Happened>),
    Records(Vec<Happened>),
    Refuses,
}

impl Effects {
    /// The reply, from `call` if need be. There is none for a machine that must leave the race.
    pub(super) fn reply(
        &mut self,
        callback: &Arc<dyn Callback>,
        input: &Value,
        call: impl FnOnce() -> Result<Reply, Error>,
    ) -> Option<Result<Reply, Error>> {
        match self {
            Self::Refuses => None,
            Self::Runs(earlier) => {
                let identity = |input: &Value| Identities::default().of_value(input);
                let own = LazyCell::new(|| identity(input));
                let is_same = |it: &Happened| {
                    Arc::ptr_eq(&it.callback, callback)
                        && *it.identity.get_or_init(|| identity(&it.input)) == *own
                };
                Some(
                    earlier
                        .iter()
                        .position(is_same)
                        .map_or_else(call, |same| earlier.remove(same).reply),
                )
            }
            Self::Records(record) => {
                let reply = call();
                let copy = reply
                    .as_ref()
                    .map(copy_of)
                    .map_err(Error::clone)
                    .transpose();
                record.push(Happened {
                    callback: Arc::clone(callback),
                    input: input.clone(),
                    identity: OnceCell::new(),
                    reply,
                });
                copy
            }
        }
    }

    pub(super) fn keeps_no_record(&self) -> bool {
        matches!(self, Self::Runs(earlier) if earlier.is_empty())
    }

    /// Makes it refuse from now on, and gives what it has recorded.
    pub fn hand_over(&mut self) -> Vec<Happened> {
        match std::mem::replace(self, Self::Refuses) {
            Self::Records(record) => record,
            Self::Runs(_) | Self::Refuses => Vec::new(),
        }
    }
}

fn copy_of(reply: &Reply) -> Option<Reply> {
    Some(match reply {
        Reply::Fail => Reply::Fail,
        Reply::Succeed => Reply::Succeed,
        Reply::Unify(value) => Reply::Unify(value.clone()),
        Reply::Run(relation) => Reply::Run(relation.clone()),
        Reply::Call(relation, arguments) => Reply::Call(relation.clone(), arguments.clone()),
        Reply::Each(_) => return None,
    })
}
