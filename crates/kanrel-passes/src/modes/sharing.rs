//! Which recursions keep coming back to the same few calls.
//!
//! A generator of formulas asks again and again for the true ones and for the false ones. If each
//! such call is run once and all its callers read its answers, an answer costs constant time.

use kanrel_ir::Program;
use kanrel_ir::enumeration::{self, Functor};
use rustc_hash::{FxHashMap, FxHashSet};

use super::plan::Plan;
use super::step::{Operation, Slot};
use super::{Mode, Procedure};

/// The cycles whose calls are worth sharing: they branch without end, build on their own answers,
/// and make no new inputs.
pub fn shared_cycles(program: &Program, procedures: &[Procedure]) -> FxHashSet<usize> {
    let mut selectors = Selectors {
        program,
        procedures,
        known: FxHashMap::default(),
    };
    let (mut builds, mut varies) = (FxHashSet::default(), FxHashSet::default());
    for procedure in procedures {
        let Some(cycle) = procedure.cycle else {
            continue;
        };
        if !procedure.summary.branches || !procedure.may_loop_through(procedure) {
            continue;
        }
        let settled = selectors.settled_slots(procedure);
        for node in procedure.plan.nodes() {
            if let Plan::Let(results, Operation::Call(callee, inputs), next) = node
                && procedure.recurs_through(&procedures[callee.0])
            {
                builds.extend((!next.returns(results)).then_some(cycle));
                varies.extend((!inputs.iter().all(|i| settled.contains(i))).then_some(cycle));
            }
        }
    }
    &builds - &varies
}

/// Finds the procedures that return only their inputs and atoms of the program.
struct Selectors<'a> {
    program: &'a Program,
    procedures: &'a [Procedure],
    known: FxHashMap<usize, bool>,
}

impl Selectors<'_> {
    /// The slots that can only hold an input or an atom of the program.
    fn settled_slots(&mut self, procedure: &Procedure) -> FxHashSet<Slot> {
        let inputs = procedure.parameters(Mode::In).len();
        let is_fieldless = |ty| enumeration::is_fieldless(self.program, ty);
        let is_settled =
            |slot: &Slot| slot.0 < inputs || procedure.vars[slot.0].ty.is_some_and(is_fieldless);
        let slots = (0..procedure.vars.len()).map(Slot);
        let mut settled: FxHashSet<_> = slots.filter(is_settled).collect();
        for node in procedure.plan.nodes() {
            match node {
                Plan::Let(results, Operation::Build(Functor::Atom(_), _), _) => {
                    settled.extend(results);
                }
                Plan::Let(results, Operation::Call(callee, inputs), _)
                    if inputs.iter().all(|i| settled.contains(i)) && self.selects(callee.0) =>
                {
                    settled.extend(results);
                }
                _ => {}
            }
        }
        settled
    }

    fn selects(&mut self, id: usize) -> bool {
        let procedure = &self.procedures[id];
        if procedure.cycle.is_none() && !self.known.contains_key(&id) {
            let settled = kanrel_ir::stack::with_room(|| self.settled_slots(procedure));
            let selects = procedure.plan.nodes().all(|node| match node {
                Plan::Return(slots) => slots.iter().all(|slot| settled.contains(slot)),
                _ => true,
            });
            self.known.insert(id, selects);
        }
        self.known.get(&id) == Some(&true)
    }
}
