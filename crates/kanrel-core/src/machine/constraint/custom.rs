//! Terms whose equality a relation decides. Unification leaves them as goals to run next.

use crate::code::builtin;
use crate::ir::Relation;
use crate::machine::Machine;
use crate::term::word::Word;
use crate::term::{Atom, Constructor, Equality};

impl Machine {
    pub(in crate::machine) fn schedule_equal(&mut self, left: Word, right: Word) {
        let (equal, _) = self.relations_of(left);
        let arguments = [self.field_list(left), self.field_list(right)];
        self.schedule_call(equal, &arguments);
    }

    /// Requires that the terms `custom` differ, or else that the terms `more` do.
    pub(super) fn schedule_differ(&mut self, custom: [Word; 2], more: Option<[Word; 2]>) {
        let (equal, differ) = self.relations_of(custom[0]);
        let [left, right] = custom.map(|term| self.field_list(term));
        let Some([more_left, more_right]) = more else {
            return self.schedule_call(differ, &[left, right]);
        };
        let [differ, equal] = [differ, equal].map(|relation| {
            let code = self.pin(&Atom::opaque(relation.clone()));
            let closure = self
                .heap
                .headed(Constructor::CLOSURE.header(), [code, Word::NIL].into_iter());
            Word(closure | Word::STRUCT)
        });
        self.schedule_call(
            &builtin::DIFFER_CUSTOM,
            &[differ, equal, left, right, more_left, more_right],
        );
    }

    fn relations_of(&self, term: Word) -> (&'static Relation, &'static Relation) {
        match &Constructor::from_header(self.heap.get(term.address(), 0))
            .info()
            .equality
        {
            Equality::Custom { equal, differ } => (equal, differ),
            _ => unreachable!("only terms with a custom equality are set aside"),
        }
    }

    fn field_list(&mut self, term: Word) -> Word {
        let (first, count) = self.heap.parts(term);
        (0..count).rfold(Word::NIL, |rest, index| {
            self.heap.pair(self.heap.get(first, index), rest)
        })
    }

    pub(super) fn schedule_call(&mut self, relation: &'static Relation, arguments: &[Word]) {
        let frame = if relation.signature().arity == arguments.len() {
            self.heap
                .frame(relation.code(), Word::NULL, |slot| arguments[slot as usize])
        } else {
            let error = self.hold(relation.wrong_arity(arguments.len()));
            self.heap.frame(&builtin::RAISE, Word::NULL, |_| error)
        };
        self.schedule(frame, frame);
    }
}
