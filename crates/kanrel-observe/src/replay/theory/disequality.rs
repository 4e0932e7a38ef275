//! Disequality. It watches the first pair of parts that may still go either way.

use kanrel_ir::{Predicate, TheoryId};

use super::Model;
use crate::operator::Operator;
use crate::replay::constraint::Check;
use crate::replay::unify::{Visits, fits};
use crate::replay::{Fault, Site, Store, Term, Top};

pub(super) const MODEL: Model = Model {
    theory: TheoryId::DISEQUALITY,
    state: |store, site, _, terms| differ(store, site, [terms[0], terms[1]]).map(|()| true),
    is_partial: |store, ty| kanrel_ir::enumeration::can_run_out(store.program, ty),
    operator: |_| Some(Operator::Differ),
};

pub(super) fn differ(store: &mut Store, stated: Site, sides: [Term; 2]) -> Result<(), Fault> {
    store.pairs.clear();
    store.pairs.push(sides);
    let (mut visits, hidden) = (Visits::new(), store.tally.hidden.take());
    let is_equal = loop {
        let Some([left, right]) = store.pairs.pop() else {
            // Terms with an equality of their own were not compared.
            break store.tally.hidden.is_none();
        };
        let ((left, left_top), (right, right_top)) = (store.resolve(left), store.resolve(right));
        match (left_top, right_top) {
            (Top::Var(one), Top::Var(other)) if one == other => {}
            (Top::Var(_), _) | (_, Top::Var(_)) => {
                let check = Check::Part(Predicate::DIFFER, sides);
                store.check_later(left, stated, check);
                store.check_later(right, stated, check);
                break false;
            }
            _ if !fits(left_top, right_top) => {
                store.examine(left);
                store.examine(right);
                break false;
            }
            _ if visits.is_new([left, right]) => store.push_parts(stated, [left, right]),
            _ => {}
        }
    };
    store.tally.hidden = store.tally.hidden.or(hidden);
    if is_equal {
        return Err(Fault::Broken(stated, sides.map(|side| store.walk(side))));
    }
    Ok(())
}
