//! The entries that the machine itself puts into continuations.

use std::sync::{Arc, LazyLock};

use kanrel_ir::Commit;

use super::{
    Action, Assembler, Block, Call, Code, CodeId, Control, Entry, FIRST, FactStep, Op, Operand,
    Service, TableStep, Target,
};

pub(crate) struct BuiltIn {
    /// Its root only returns.
    pub code: Code,
    pub answer: Arc<Entry>,
    /// Holds the number of an answer that was copied out ahead of its turn.
    pub finished: Arc<Entry>,
    pub raise: Arc<Entry>,
    pub doubt: Arc<Entry>,
    pub commit_all: Arc<Entry>,
    pub commit_first: Arc<Entry>,
    pub leave: Arc<Entry>,
    pub settle: Arc<Entry>,
    pub settle_final: Arc<Entry>,
    pub gather: Arc<Entry>,
    pub deliver: Arc<Entry>,
    pub log_copy: Arc<Entry>,
    pub log_operands: Arc<Entry>,
    /// `[iterator, holes, output, value]`: the output is the value, or else one of the iterator's.
    /// The second has effects.
    pub offer: [Arc<Entry>; 2],
    /// `[look-up, index, row]`: this row, or else a later one.
    pub rows: Arc<Entry>,
    pub read: Arc<Entry>,
    /// A `read` that suspends first.
    pub read_later: Arc<Entry>,
    /// `[table, answers read, pauses taken, holes, batch, answer]`: this answer, or else a later
    /// one. The second takes an answer with constraints.
    pub answers: [Arc<Entry>; 2],
    pub record: Arc<Entry>,
}

pub(crate) static BUILT_IN: LazyLock<BuiltIn> = LazyLock::new(|| {
    let code = Assembler::new(CodeId::MACHINE);
    // A clause that hands some of its arguments to a service.
    let calling = |service, slots: &[u32]| {
        let target = Target::Local(code.service(slots.len(), service));
        let arguments = slots.iter().map(|slot| Operand::reg(FIRST + slot));
        let arguments = arguments.collect();
        Block::of([], Some(Call { target, arguments }))
    };
    let unify = |left, right| Block::of([Op::Unify(FIRST + left, FIRST + right)], None);
    let offer = |has_effects| {
        let next = calling(Service::Next { has_effects }, &[0, 1, 2]);
        code.either(4, 1, [unify(2, 3), next])
    };
    let answers = |take| {
        let next = calling(Service::Table(TableStep::Next), &[0, 1, 2, 3, 4]);
        code.either(6, 0, [take, next])
    };
    let row = |step| calling(Service::Facts(step), &[0, 1, 2]);
    let read = || Entry::new(4, Action::Service(Service::Table(TableStep::Read)));
    let take = calling(Service::Table(TableStep::Take), &[3, 5]);
    BuiltIn {
        answer: code.control(1, Control::Answer),
        finished: code.control(1, Control::Answer),
        raise: code.control(1, Control::Raise(None)),
        doubt: code.service(1, Service::Doubt),
        commit_all: code.control(2, Control::Commit(Commit::All)),
        commit_first: code.control(2, Control::Commit(Commit::First)),
        leave: code.control(1, Control::Leave),
        settle: code.service(3, Service::Settle { is_final: false }),
        settle_final: code.service(3, Service::Settle { is_final: true }),
        gather: code.service(2, Service::Gather),
        deliver: code.service(2, Service::Deliver),
        log_copy: code.service(2, Service::LogCopy),
        log_operands: code.service(1, Service::LogOperands),
        offer: [false, true].map(offer),
        rows: code.either(3, 0, [FactStep::Take, FactStep::Next].map(row)),
        read: code.add(read()),
        read_later: code.add(read().after(1)),
        answers: [unify(3, 5), take].map(answers),
        record: code.service(1, Service::Table(TableStep::Record)),
        code: code.finish(Entry::new(0, Action::Run(Block::of([], None)))),
    }
});
