//! The entries that the machine itself puts into continuations.

use std::sync::LazyLock;

use super::{Action, Block, Call, Control, Entry, FIRST, Op, Operand, Service, Target};
use crate::compile;
use crate::ir::{BodyBuilder, Commit, Goal, Relation, Signature, VarInfo};

pub(crate) static RETURN: LazyLock<Entry> =
    LazyLock::new(|| entry(0, Action::Run(block([], None))));
pub(crate) static ANSWER: Entry = control(1, Control::Answer);
/// Holds the number of an answer that was copied out ahead of its turn.
pub(crate) static FINISHED: Entry = control(1, Control::Answer);
pub(crate) static RAISE: Entry = control(1, Control::Raise(None));
pub(crate) static COMMIT_ALL: Entry = control(2, Control::Commit(Commit::All));
pub(crate) static COMMIT_FIRST: Entry = control(2, Control::Commit(Commit::First));
pub(crate) static LEAVE: Entry = control(1, Control::Leave);
pub(crate) static SETTLE: Entry = service(3, Service::Settle { is_final: false });
pub(crate) static SETTLE_FINAL: Entry = service(3, Service::Settle { is_final: true });
pub(crate) static GATHER: Entry = service(2, Service::Gather);
pub(crate) static DELIVER: Entry = service(2, Service::Deliver);

/// `[iterator, holes, output, value]`: the output is the value, or else one of the iterator's.
pub(crate) fn offer(has_effects: bool) -> &'static Entry {
    static OFFER: LazyLock<[Entry; 2]> = LazyLock::new(|| {
        [false, true].map(|has_effects| {
            let next = Target::Local(Box::new(service(3, Service::Next { has_effects })));
            let next = Call::new(next, (FIRST..FIRST + 3).map(Operand::reg).collect());
            let clauses = vec![
                block([Op::Unify(FIRST + 2, FIRST + 3)], None),
                block([], Some(next)),
            ];
            let mut offer = entry(4, Action::Choose(compile::choice(clauses, 4)));
            offer.lead = 1;
            offer
        })
    });
    &OFFER[usize::from(has_effects)]
}

/// `[differ, equal, left, right, more_left, more_right]`: two terms with a custom equality
/// differ, or else they are equal and the rest differ.
pub(crate) static DIFFER_CUSTOM: LazyLock<Relation> = LazyLock::new(|| {
    let mut body = BodyBuilder::default();
    let vars: [_; 6] = std::array::from_fn(|_| body.var(VarInfo::default()));
    let [differ, equal, left, right, more_left, more_right] = vars.map(|(_, term)| term);
    let differ = body.add(Goal::Apply(differ, vec![left, right]), None);
    let equal = body.add(Goal::Apply(equal, vec![left, right]), None);
    let more = body.add(
        Goal::Differ {
            left: more_left,
            right: more_right,
            ty: None,
        },
        None,
    );
    let later = body.add(Goal::All(vec![more, equal]), None);
    let root = body.add(Goal::Any(vec![differ, later]), None);
    Relation::new(
        Signature::new("!=", 6, None),
        body.finish(vars.map(|(var, _)| var).into(), root),
    )
});

pub(super) const fn entry(slots: u32, action: Action) -> Entry {
    Entry {
        slots,
        registers: FIRST + slots,
        lead: 0,
        action,
        owner: None,
    }
}

const fn control(slots: u32, control: Control) -> Entry {
    entry(slots, Action::Control(control))
}

pub(super) const fn service(slots: u32, service: Service) -> Entry {
    entry(slots, Action::Service(service))
}

pub(super) fn block<const N: usize>(ops: [Op; N], exit: Option<Call>) -> Block {
    Block {
        cells: 0,
        ops: ops.into(),
        ticks_before: [0; N].into(),
        ticks: 0,
        exit,
    }
}
