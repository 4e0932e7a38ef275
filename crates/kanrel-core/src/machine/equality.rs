//! Terms whose equality a relation decides. Unification leaves them as goals to run next.

use kanrel_ir::term::word::Word;
use kanrel_ir::term::{Atom, Constructor};
use kanrel_ir::{Body, BodyBuilder, Callee, Equality, Goal, Predicate, Relation, VarInfo};

use super::Machine;
use super::helpers::Helper;

/// `[differ, equal, left, right, more_left, more_right]`: two terms with a custom equality
/// differ, or else they are equal and the rest differ.
static DIFFER_CUSTOM: Helper = Helper {
    name: "!=",
    arity: 6,
    build: differ_custom,
};

fn differ_custom(_: &Relation) -> Body {
    let mut body = BodyBuilder::default();
    let vars: [_; 6] = std::array::from_fn(|_| body.var(VarInfo::default()));
    let [differ, equal, left, right, more_left, more_right] = vars.map(|(_, term)| term);
    let mut add = |goal| body.add(goal, None);
    let [differ, equal] = [differ, equal].map(|it| add(Goal::Apply(it, vec![left, right])));
    let more = add(Predicate::DIFFER.of([more_left, more_right], None).into());
    let later = add(Goal::All(vec![more, equal]));
    let root = add(Goal::Any(vec![differ, later]));
    body.finish(vars.map(|(var, _)| var).into(), root)
}

impl Machine {
    pub(super) fn schedule_equal(&mut self, left: Word, right: Word) {
        let (equal, _) = self.relations_of(left);
        let arguments = [self.field_list(left), self.field_list(right)];
        self.schedule_call(&equal, &arguments);
    }

    /// Requires that the terms `custom` differ, or else that the terms `more` do.
    pub(super) fn schedule_differ(&mut self, custom: [Word; 2], more: Option<[Word; 2]>) {
        let (equal, differ) = self.relations_of(custom[0]);
        let [left, right] = custom.map(|term| self.field_list(term));
        let Some([more_left, more_right]) = more else {
            return self.schedule_call(&differ, &[left, right]);
        };
        let [differ, equal] = [differ, equal].map(|relation| {
            let code = self.pin(&Atom::opaque(relation));
            let closure = self
                .heap
                .headed(Constructor::CLOSURE.header(), [code, Word::NIL].into_iter());
            Word(closure | Word::STRUCT)
        });
        self.schedule_helper(
            &DIFFER_CUSTOM,
            &[differ, equal, left, right, more_left, more_right],
        );
    }

    fn relations_of(&self, term: Word) -> (Callee, Callee) {
        match &self.program()[self.heap.constructor(term)].equality {
            Equality::Custom { equal, differ } => (equal.clone(), differ.clone()),
            _ => unreachable!("only terms with a custom equality are set aside"),
        }
    }

    fn field_list(&mut self, term: Word) -> Word {
        let (first, count) = self.heap.parts(term);
        (0..count).rfold(Word::NIL, |rest, index| {
            self.heap.pair(self.heap.get(first, index), rest)
        })
    }
}
