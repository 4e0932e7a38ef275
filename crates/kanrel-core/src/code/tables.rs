//! The services behind fact tables and tabled goals, and their built-in entries.

use std::sync::LazyLock;

use super::builtin::{block, entry, service};
use super::{Action, Block, Call, Entry, FIRST, Op, Operand, Service, Target};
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
    /// `[table, answers read, pauses taken, holes, batch]`: offers the rest of a batch, then reads on.
    Next,
    /// `[holes, answer]`, for the handle of an answer with constraints.
    Take,
    /// `[holes]`: the end of a tabled goal's continuation.
    Record,
}

impl TableStep {
    pub fn has_effects(&self) -> bool {
        !matches!(self, Self::Next | Self::Take)
    }
}

/// `[look-up, index, row]`: this row, or else a later one.
pub(crate) static ROWS: LazyLock<Entry> = LazyLock::new(|| {
    let steps = [FactStep::Take, FactStep::Next];
    either(
        3,
        steps.map(|step| calling(Service::Facts(step), &[0, 1, 2])),
    )
});

pub(crate) static READ: Entry = service(4, Service::Table(TableStep::Read));

/// A `Read` that suspends first.
pub(crate) static READ_LATER: LazyLock<Entry> = LazyLock::new(|| {
    let mut read = service(4, Service::Table(TableStep::Read));
    read.lead = 1;
    read
});

/// `[table, answers read, pauses taken, holes, batch, answer]`: this answer, or else a later one.
/// The second takes an answer with constraints.
pub(crate) static ANSWERS: LazyLock<[Entry; 2]> = LazyLock::new(|| {
    let plain = block([Op::Unify(FIRST + 3, FIRST + 5)], None);
    let constrained = calling(Service::Table(TableStep::Take), &[3, 5]);
    let next = || calling(Service::Table(TableStep::Next), &[0, 1, 2, 3, 4]);
    [plain, constrained].map(|take| either(6, [take, next()]))
});

pub(crate) static RECORD: Entry = service(1, Service::Table(TableStep::Record));

/// A clause that hands some of its arguments to a service.
fn calling(step: Service, slots: &[u32]) -> Block {
    let target = Target::Local(Box::new(service(slots.len() as u32, step)));
    let arguments = slots.iter().map(|slot| Operand::reg(FIRST + slot));
    block([], Some(Call::new(target, arguments.collect())))
}

fn either(slots: u32, clauses: [Block; 2]) -> Entry {
    entry(
        slots,
        Action::Choose(compile::choice(clauses.into(), slots)),
    )
}
