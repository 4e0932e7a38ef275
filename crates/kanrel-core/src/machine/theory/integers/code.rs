//! Compiled integer constraints, and the entries that label their variables.

use std::sync::{Arc, LazyLock};

use kanrel_ir::term::word::Word;
use kanrel_ir::term::{Atom, Shape, Type};
use kanrel_ir::{
    Body, BodyBuilder, Commit, Constraint, Goal, IfStuck, Location, Predicate, Program, Relation,
    TheoryId, Trigger, VarInfo,
};

use crate::code::{
    Action, Assembler, BUILT_IN, Block, Call, Code, CodeId, Control, Entry, FIRST, Op, Operand,
    Prepared, Service, Statement,
};
use crate::machine::helpers::Helper;

/// `[variables]`: the step that branches on the one of a list that has the smallest domain.
pub(super) const PICK: u8 = u8::MAX;
/// `[variable, value, variables]`: the step that branches again on a variable that is not this value.
pub(super) const PICK_AGAIN: u8 = u8::MAX - 1;

/// What errors say about a constraint.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(super) struct Site {
    pub predicate: Predicate,
    pub ty: Option<Type>,
    pub location: Option<Location>,
}

/// The range of a machine integer type: its bits of magnitude, then one that says it has a sign.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Width(pub u8);

impl Width {
    pub const WIDEST: Self = Self(u8::MAX);

    fn of(program: &Program, ty: Option<Type>) -> Self {
        let Some(&Shape::Int { min, max }) = ty.map(|ty| program.shape(ty)) else {
            return Self::WIDEST;
        };
        let bits = i128::BITS - max.max(!min).max(1).leading_zeros();
        Self((bits as u8) << 1 | u8::from(min < 0))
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

/// The numbers are the least and the greatest result that both the type and a word can hold, and
/// the type's [`Width`]. The atom holds the [`Site`].
pub(super) fn prepare(
    program: &Program,
    constraint: &Constraint,
    at: Option<&Location>,
) -> Prepared {
    let (predicate, ty, location) = (constraint.predicate, constraint.ty, at.cloned());
    let width = Width::of(program, ty);
    let small = |end: i128| end.clamp(-(1 << 28), (1 << 28) - 1) as i32;
    Prepared {
        numbers: [small(width.min()), small(width.max()), width.0.into()],
        atom: Some(Atom::opaque(Site {
            predicate,
            ty,
            location,
        })),
        has_result: true,
    }
}

pub(super) struct Labelling {
    /// Its root is `[variable, value]`, and takes the value out of the variable's domain.
    pub code: Code,
    /// `[variable, value, variables]`: the variable has the value or not, then the list is labelled.
    pub branch: Arc<Entry>,
    /// `[mark, variables]`: labels a list depth-first.
    pub depth_first: Arc<Entry>,
    /// Settles, and keeps the first way to.
    pub settle_once: Arc<Entry>,
    /// Holds if there is a way to settle, and binds nothing.
    pub can_settle: Arc<Entry>,
}

pub(super) static LABELLING: LazyLock<Labelling> = LazyLock::new(|| {
    let code = Assembler::new(CodeId::of_theory(TheoryId::INTEGERS));
    let pick = code.service(1, Service::Theory(TheoryId::INTEGERS, PICK));
    let pick = |slot| Call::local(Arc::clone(&pick), FIRST + slot);
    let exclude = || {
        Op::Constrain(Box::new(Statement {
            predicate: Predicate::EXCLUDE,
            operands: [
                Operand::reg(FIRST),
                Operand::reg(FIRST + 1),
                Operand::atom(Word::PADDING),
            ],
            defines: false,
            prepared: Prepared::default(),
        }))
    };
    // Has one answer if `condition` has any, or else if it has none.
    let decide = |condition: &Arc<Entry>, wanted: bool| {
        let mut outcomes = [Block::of([Op::Fail], None), Block::of([], None)];
        outcomes.rotate_left(wanted.into());
        let [then, otherwise] = outcomes.map(|block| code.run(3, block));
        let (condition, commit, levels) = (Arc::clone(condition), Commit::First, 1);
        code.control(
            3,
            Control::If {
                condition,
                commit,
                then,
                levels,
                otherwise,
            },
        )
    };
    // Behind a call, the second clause propagates only when its turn comes.
    let again = code.service(3, Service::Theory(TheoryId::INTEGERS, PICK_AGAIN));
    let other = Block::of([exclude()], Call::local(again, FIRST));
    let other = Call::local(code.run(3, other), FIRST);
    let clauses = [
        Block::of([Op::Unify(FIRST, FIRST + 1)], pick(2)),
        Block::of([], other),
    ];
    Labelling {
        branch: code.either(3, 1, clauses),
        depth_first: code.control(2, Control::Scope(code.run(2, Block::of([], pick(1))))),
        settle_once: decide(&BUILT_IN.settle, true),
        can_settle: decide(&decide(&BUILT_IN.settle, false), false),
        code: code.finish(Entry::new(2, Action::Run(Block::of([exclude()], None)))),
    }
});

/// `[rest, list]`: once `rest` is a proper list, the items of `list` are distinct.
pub(super) static DISTINCT_LATER: Helper = Helper {
    name: "distinct",
    arity: 2,
    build: distinct_later,
};

fn distinct_later(itself: &Relation) -> Body {
    let mut body = BodyBuilder::default();
    let vars: [_; 4] = std::array::from_fn(|_| body.var(VarInfo::default()));
    let ([rest, list, head, tail], vars) = (vars.map(|var| var.1), vars.map(|var| var.0));
    let (nil, pair) = (body.terms.atom(Atom::NIL), body.terms.pair(head, tail));
    let again = body.call(itself, vec![tail, list]);
    let mut add = |goal| body.add(goal, None);
    let ended = vec![
        add(Goal::Unify(rest, nil)),
        add(Predicate::DISTINCT.of([list], None).into()),
    ];
    let longer = vec![add(Goal::Unify(rest, pair)), add(again)];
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
    body.finish(vars[..2].into(), root)
}
