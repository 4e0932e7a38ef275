//! Compiled integer constraints, and the entries that label their variables.

use std::sync::LazyLock;

use super::builtin::{block, entry, service};
use super::{Action, Call, Control, Entry, FIRST, Op, Operand, Reg, Service, Target};
use crate::compile;
use crate::ir::{
    BodyBuilder, Commit, Goal, IfStuck, IntegerGoal, Location, Relation, Signature, Trigger,
    VarInfo,
};
use crate::term::word::Word;
use crate::term::{Atom, Shape, Type};

/// An integer constraint in a block. Operands that it does not need are padding.
pub(crate) struct IntegerOp {
    pub operator: Operator,
    pub width: Width,
    pub operands: [Operand; 3],
    /// The least and the greatest result that both the type and a word can hold.
    pub small: (i32, i32),
    /// Whether the result is a variable's first occurrence, and so goes straight to its register.
    pub defines: bool,
    /// Holds its [`Site`].
    pub site: Atom,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Operator {
    Sum,
    Difference,
    Product,
    Quotient,
    Remainder,
    Less,
    LessOrEqual,
    Within,
    Distinct,
    /// Takes a known value out of a domain.
    Exclude,
}

/// What errors say about a constraint.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) struct Site {
    pub name: &'static str,
    pub ty: Option<Type>,
    pub location: Option<Location>,
}

/// The range of a machine integer type: its bits of magnitude, then one that says it has a sign.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Width(pub u8);

impl Width {
    pub const WIDEST: Self = Self(u8::MAX);

    fn of(ty: Option<Type>) -> Self {
        match ty.map(|ty| &ty.info().shape) {
            Some(&Shape::Int { min, max }) => {
                let bits = i128::BITS - max.max(!min).max(1).leading_zeros();
                Self((bits as u8) << 1 | u8::from(min < 0))
            }
            Some(&Shape::Pointer(_, target)) => Self::of(Some(target)),
            _ => Self::WIDEST,
        }
    }

    pub fn max(self) -> i128 {
        i128::MAX >> (127 - (self.0 >> 1))
    }

    pub fn min(self) -> i128 {
        if self.0 & 1 == 0 { 0 } else { !self.max() }
    }

    #[inline]
    pub fn holds(self, value: i128) -> bool {
        (self.min()..=self.max()).contains(&value)
    }
}

impl IntegerOp {
    /// The op for any goal but labelling, whose terms are in `given`.
    pub fn new(
        goal: &IntegerGoal,
        ty: Option<Type>,
        given: &[Operand],
        location: Option<&Location>,
    ) -> Self {
        let operator = match goal {
            IntegerGoal::Sum(_) => Operator::Sum,
            IntegerGoal::Difference(_) => Operator::Difference,
            IntegerGoal::Product(_) => Operator::Product,
            IntegerGoal::Quotient(_) => Operator::Quotient,
            IntegerGoal::Remainder(_) => Operator::Remainder,
            IntegerGoal::Less(_) => Operator::Less,
            IntegerGoal::LessOrEqual(_) => Operator::LessOrEqual,
            IntegerGoal::Within(_) => Operator::Within,
            IntegerGoal::Distinct(_) => Operator::Distinct,
            IntegerGoal::Label(_) => unreachable!("labelling is a service"),
        };
        let mut operands = [Operand::atom(Word::PADDING); 3];
        operands[..given.len()].copy_from_slice(given);
        let (name, location) = (goal.name(), location.cloned());
        let width = Width::of(ty);
        let small = |end: i128| end.clamp(-(1 << 28), (1 << 28) - 1) as i32;
        Self {
            operator,
            width,
            small: (small(width.min()), small(width.max())),
            defines: false,
            operands,
            site: Atom::opaque(Site { name, ty, location }),
        }
    }
}

/// The services that label.
pub(crate) enum Labelling {
    /// `[term]`: labels the term's variables.
    Start,
    /// `[variables]`: branches on the one of a list that has the smallest domain.
    Pick,
}

fn pick() -> Entry {
    service(1, Service::Label(Labelling::Pick))
}

fn call(target: Entry, first: Reg) -> Option<Call> {
    let arguments = (first..first + target.slots).map(Operand::reg).collect();
    Some(Call::new(Target::Local(Box::new(target)), arguments))
}

fn exclude() -> Op {
    Op::Integer(Box::new(IntegerOp {
        operator: Operator::Exclude,
        width: Width::WIDEST,
        small: (0, 0),
        defines: false,
        operands: [FIRST, FIRST + 1, FIRST].map(Operand::reg),
        site: Atom::NIL,
    }))
}

/// `[variable, value]`: takes the value out of the variable's domain.
pub(crate) static EXCLUDE: LazyLock<Entry> =
    LazyLock::new(|| entry(2, Action::Run(block([exclude()], None))));

/// `[variable, value, variables]`: the variable has the value or not, then the list is labelled.
pub(crate) static BRANCH: LazyLock<Entry> = LazyLock::new(|| {
    // Behind a call, the second clause propagates only when its turn comes.
    let other = entry(3, Action::Run(block([exclude()], call(pick(), FIRST + 2))));
    let clauses = vec![
        block([Op::Unify(FIRST, FIRST + 1)], call(pick(), FIRST + 2)),
        block([], call(other, FIRST)),
    ];
    let mut branch = entry(3, Action::Choose(compile::choice(clauses, 3)));
    branch.lead = 1;
    branch
});

/// `[mark, variables]`: labels a list depth-first.
pub(crate) static LABEL_DEPTH_FIRST: LazyLock<Entry> = LazyLock::new(|| {
    let goal = entry(2, Action::Run(block([], call(pick(), FIRST + 1))));
    entry(2, Action::Control(Control::Scope(Box::new(goal))))
});

/// Has one answer if `condition` has any, or else if it has none.
fn decide(condition: Entry, wanted: bool) -> Entry {
    let slots = condition.slots;
    let outcome = |holds: bool| {
        let ops = if holds {
            block([], None)
        } else {
            block([Op::Fail], None)
        };
        Box::new(entry(slots, Action::Run(ops)))
    };
    let control = Control::If {
        condition: Box::new(condition),
        commit: Commit::First,
        then: outcome(wanted),
        levels: 1,
        otherwise: outcome(!wanted),
    };
    entry(slots, Action::Control(control))
}

fn settle() -> Entry {
    service(3, Service::Settle { is_final: false })
}

/// Settles, and keeps the first way to.
pub(crate) static SETTLE_ONCE: LazyLock<Entry> = LazyLock::new(|| decide(settle(), true));

/// Holds if there is a way to settle, and binds nothing.
pub(crate) static CAN_SETTLE: LazyLock<Entry> =
    LazyLock::new(|| decide(decide(settle(), false), false));

/// `[rest, list]`: once `rest` is a proper list, the items of `list` are distinct.
pub(crate) static DISTINCT_LATER: LazyLock<Relation> = LazyLock::new(|| {
    let relation = Relation::declare(Signature::new("distinct", 2, None));
    let mut body = BodyBuilder::default();
    let vars: [_; 4] = std::array::from_fn(|_| body.var(VarInfo::default()));
    let ([rest, list, head, tail], vars) = (vars.map(|var| var.1), vars.map(|var| var.0));
    let (nil, pair) = (body.terms.atom(Atom::NIL), body.terms.pair(head, tail));
    let mut add = |goal| body.add(goal, None);
    let ended = vec![
        add(Goal::Unify(rest, nil)),
        add(Goal::Integer(IntegerGoal::Distinct(list), None)),
    ];
    let longer = vec![
        add(Goal::Unify(rest, pair)),
        add(Goal::Call(relation.clone(), vec![tail, list])),
    ];
    let longer = add(Goal::All(longer));
    let clauses = vec![
        add(Goal::All(ended)),
        add(Goal::Fresh(vars[2..].into(), longer)),
    ];
    let goal = add(Goal::Any(clauses));
    let root = add(Goal::Delay {
        name: "distinct".into(),
        triggers: vec![Trigger::Bound(rest)],
        if_stuck: IfStuck::Error,
        goal,
    });
    relation.define(Ok(body.finish(vars[..2].into(), root)));
    relation
});
