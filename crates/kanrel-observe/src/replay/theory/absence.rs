//! Absence: a term occurs nowhere in another. It is pushed down to the other's variables.

use kanrel_ir::{Predicate, TheoryId};
use smallvec::SmallVec;

use super::Model;
use super::disequality::differ;
use crate::operator::Operator;
use crate::replay::constraint::Check;
use crate::replay::unify::Visits;
use crate::replay::{Fault, Site, Store, Term, Top};

pub(super) const MODEL: Model = Model {
    theory: TheoryId::ABSENCE,
    state,
    is_partial: |_, _| false,
    operator: |_| Some(Operator::Absent),
};

fn state(store: &mut Store, site: Site, absent: Predicate, terms: &[Term]) -> Result<bool, Fault> {
    let (needle, needle_top) = store.resolve(terms[0]);
    let (mut pending, mut visits) = (SmallVec::<[_; 16]>::from(&terms[1..]), Visits::new());
    while let Some((node, top)) = pending.pop().map(|node| store.resolve(node)) {
        if !matches!((needle_top, top), (Top::Atom(_), Top::Var(_))) {
            differ(store, site, [node, needle])?;
        }
        match top {
            Top::Var(_) => {
                let is_same = |_, known| match known {
                    Check::Part(predicate, [known, _]) => (predicate, known) == (absent, needle),
                    Check::Whole => false,
                };
                store.check_later_unless(node, site, Check::Part(absent, [needle, node]), is_same);
            }
            Top::Compound(_, parts) if visits.is_new(node) => {
                pending.extend(parts.iter().rev().map(|&part| node.site.term(part)));
            }
            _ => {}
        }
    }
    Ok(true)
}
