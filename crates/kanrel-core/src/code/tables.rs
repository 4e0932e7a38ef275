//! The services behind fact tables and tabled goals, and their built-in entries.

use std::sync::LazyLock;

use super::builtin::{block, entry, service};
use super::{Action, Call, Entry, FIRST, Operand, Service, Target};
use crate::compile;
use crate::ir::Facts;

/// `look-up` is a frame of a `Find`, and `index` and `row` are a cursor into its table.
pub(crate) enum FactStep {
    /// `[one term for each column..]`
    Find(Facts),
    /// `[look-up, index, row]`: unifies the look-up's terms with the row.
    Take,
    /// `[look-up, index, row]`: offers the rows after this one.
    Next,
}

/// `holes` lists the variables of a call, and an answer lists their values.
pub(crate) enum TableStep {
    /// `[variables..]`: gives the answers of this entry from its table.
    Call(Box<Entry>),
    /// `[table, answers read, pauses taken, holes]`: offers the table's other answers.
    Read,
    /// `[holes, answer]`, where an answer with constraints is a handle.
    Take,
    /// `[holes]`: the end of a tabled goal's continuation.
    Record,
}

impl TableStep {
    pub fn has_effects(&self) -> bool {
        !matches!(self, Self::Take)
    }
}

/// `[look-up, index, row]`: this row, or else a later one.
pub(crate) static ROWS: LazyLock<Entry> = LazyLock::new(|| {
    let [take, next] = [FactStep::Take, FactStep::Next].map(Service::Facts);
    either(
        3,
        0,
        [(take, 0..3), (next, 0..3)].map(|(step, slots)| (step, slots.collect())),
    )
});

/// A `Read` that suspends first.
pub(crate) static READ_LATER: LazyLock<Entry> = LazyLock::new(|| {
    let mut read = service(4, Service::Table(TableStep::Read));
    read.lead = 1;
    read
});

/// `[table, answers read, pauses taken, holes, answer]`: this answer, or else a later one.
/// The second suspends first.
pub(crate) static ANSWERS: LazyLock<[Entry; 2]> = LazyLock::new(|| {
    [0, 1].map(|lead| {
        let [take, read] = [TableStep::Take, TableStep::Read].map(Service::Table);
        either(5, lead, [(take, vec![3, 4]), (read, vec![0, 1, 2, 3])])
    })
});

pub(crate) static RECORD: Entry = service(1, Service::Table(TableStep::Record));

/// A choice between two services, each of which gets some of its arguments.
fn either(slots: u32, lead: u32, services: [(Service, Vec<u32>); 2]) -> Entry {
    let clauses = services.map(|(step, passed)| {
        let target = Target::Local(Box::new(service(passed.len() as u32, step)));
        let arguments = passed.iter().map(|slot| Operand::reg(FIRST + slot));
        block([], Some(Call::new(target, arguments.collect())))
    });
    let mut either = entry(
        slots,
        Action::Choose(compile::choice(clauses.into(), slots)),
    );
    either.lead = lead;
    either
}
