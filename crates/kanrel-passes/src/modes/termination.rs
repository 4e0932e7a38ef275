//! Which recursions are sure to end, by the size-change principle of Lee, Jones and Ben-Amram:
//! every endless chain of calls would have to take some finite input apart for ever.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::step::{Operation, ProcedureId, Schedule, Step};

/// Past this many distinct chains of calls, the recursion is not proved to end.
const MAX_CHAINS: usize = 4096;

/// How the inputs of a call, or of a chain of calls, derive from the caller's.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Call {
    pub caller: ProcedureId,
    pub callee: ProcedureId,
    /// For an input of the callee: the caller's input that holds it, and whether as a proper part.
    parts: BTreeMap<usize, (usize, bool)>,
}

pub fn calls(caller: ProcedureId, clauses: &[Schedule]) -> Vec<Call> {
    let mut calls = vec![];
    for clause in clauses {
        let inputs = clause.inputs.iter().enumerate();
        let mut origins: FxHashMap<_, _> = inputs.map(|(n, slot)| (slot, (n, false))).collect();
        for step in &clause.steps {
            match step {
                Step::Match(slot, _, fields) if let Some(&(input, _)) = origins.get(slot) => {
                    origins.extend(fields.iter().map(|field| (field, (input, true))));
                }
                Step::Let(_, Operation::Call(callee, arguments)) => {
                    let part = |(position, slot)| Some((position, *origins.get(slot)?));
                    calls.push(Call {
                        caller,
                        callee: *callee,
                        parts: arguments.iter().enumerate().filter_map(part).collect(),
                    });
                }
                _ => {}
            }
        }
    }
    calls
}

/// Whether no endless chain can be made of these calls.
pub fn ends(calls: &[&Call]) -> bool {
    let mut chains: FxHashSet<Call> = calls.iter().map(|&call| call.clone()).collect();
    let (calls, mut pending) = (chains.clone(), Vec::from_iter(chains.iter().cloned()));
    while let Some(chain) = pending.pop() {
        let shrinks = |(to, (from, proper)): (&usize, &(usize, bool))| to == from && *proper;
        let repeats = chain.caller == chain.callee && chain.then(&chain) == chain;
        if repeats && !chain.parts.iter().any(shrinks) || chains.len() > MAX_CHAINS {
            return false;
        }
        let longer = calls.iter().filter(|call| call.caller == chain.callee);
        let longer = longer.map(|call| chain.then(call));
        pending.extend(longer.filter(|longer| chains.insert(longer.clone())));
    }
    true
}

impl Call {
    fn then(&self, next: &Self) -> Self {
        let part = |(&to, (via, proper)): (&usize, &(usize, bool))| {
            let (from, already) = self.parts.get(via)?;
            Some((to, (*from, proper | already)))
        };
        Self {
            caller: self.caller,
            callee: next.callee,
            parts: next.parts.iter().filter_map(part).collect(),
        }
    }
}
