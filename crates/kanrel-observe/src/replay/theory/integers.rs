//! Arithmetic on values that are known. Domains are the machine's business, and stay hidden.

use kanrel_ir::term::{Atom, AtomView};
use kanrel_ir::{Goal, Predicate, TheoryId};
use rustc_hash::FxHashMap;

use super::Model;
use crate::replay::{Fault, Site, Store, Term, Top};

pub(super) const MODEL: Model = Model {
    theory: TheoryId::INTEGERS,
    state: |store, site, predicate, terms| store.integer(site, predicate, terms),
    is_partial: |_, _| false,
    operator: |_| None,
};

/// What the known operands of a goal say.
enum Finding {
    Holds(bool),
    /// The operand at this position must have this value.
    Operand(usize, i128),
    Nothing,
}

impl Store<'_> {
    fn int(&self, term: Term) -> Option<i128> {
        match self.atom(self.walk(term))?.view() {
            AtomView::Int(value) => Some(value),
            _ => None,
        }
    }

    /// The ends of the domain that a goal states, if that is one range.
    pub fn range(&self, site: Site) -> Option<[i128; 2]> {
        let domain = match self.goal(site) {
            Goal::Constrain(it) if it.predicate == Predicate::WITHIN => it.terms.get(1)?,
            _ => return None,
        };
        let pair = |term| match self.resolve(term) {
            (pair, Top::Compound(None, &[head, tail])) => {
                Some([head, tail].map(|it| pair.site.term(it)))
            }
            _ => None,
        };
        let [range, others] = pair(site.term(*domain))?;
        let [least, most] = pair(range).filter(|_| pair(others).is_none())?;
        Some([self.int(least)?, self.int(most)?])
    }

    /// Runs a constraint as far as its operands are known, and tells whether that decides it.
    fn integer(
        &mut self,
        site: Site,
        predicate: Predicate,
        written: &[Term],
    ) -> Result<bool, Fault> {
        let terms: Vec<Term> = written.iter().map(|&term| self.walk(term)).collect();
        let values: Vec<_> = terms.iter().map(|&term| self.int(term)).collect();
        let finding = match (predicate, &values[..]) {
            (Predicate::WITHIN, &[Some(value), _]) => {
                Finding::Holds(self.is_within(value, terms[1]))
            }
            (Predicate::DISTINCT, [_]) => match self.repeated(terms[0]) {
                Some(items) => return Err(Fault::Broken(site, items)),
                None => Finding::Nothing,
            },
            _ => calculate(predicate, &values),
        };
        match finding {
            Finding::Holds(true) => Ok(true),
            Finding::Holds(false) => Err(Fault::Broken(site, [terms[0], terms[1]])),
            Finding::Operand(position, value) => {
                let computed = self.computed(written[position], Atom::int(value));
                self.unify(site, [computed, terms[position]], &mut |_, _| false)?;
                Ok(true)
            }
            Finding::Nothing => Ok(false),
        }
    }

    /// The first item of a list that equals an earlier one, and that one.
    fn repeated(&self, list: Term) -> Option<[Term; 2]> {
        let mut seen = FxHashMap::default();
        self.items(list).0.into_iter().find_map(|item| {
            let earlier = seen.insert(self.int(item)?, item)?;
            Some([self.walk(item), self.walk(earlier)])
        })
    }

    fn is_within(&self, value: i128, ranges: Term) -> bool {
        self.items(ranges)
            .0
            .into_iter()
            .any(|range| match self.resolve(range) {
                (pair, Top::Compound(None, &[least, most])) => {
                    let [least, most] = [least, most].map(|end| self.int(pair.site.term(end)));
                    least.is_none_or(|least| least <= value)
                        && most.is_none_or(|most| value <= most)
                }
                _ => self.int(range) == Some(value),
            })
    }
}

fn calculate(predicate: Predicate, values: &[Option<i128>]) -> Finding {
    use Predicate as P;
    let (position, value) = match (predicate, values) {
        (P::EXCLUDE, &[Some(x), Some(y)]) => return Finding::Holds(x != y),
        (P::LESS, &[Some(x), Some(y)]) => return Finding::Holds(x < y),
        (P::LESS_OR_EQUAL, &[Some(x), Some(y)]) => return Finding::Holds(x <= y),
        (P::QUOTIENT | P::REMAINDER, &[_, Some(0), _]) => return Finding::Holds(false),
        (P::SUM, &[Some(x), Some(y), _]) => (2, x.checked_add(y)),
        (P::SUM, &[Some(x), None, Some(z)]) => (1, z.checked_sub(x)),
        (P::SUM, &[None, Some(y), Some(z)]) => (0, z.checked_sub(y)),
        (P::DIFFERENCE, &[Some(x), Some(y), _]) => (2, x.checked_sub(y)),
        (P::DIFFERENCE, &[Some(x), None, Some(z)]) => (1, x.checked_sub(z)),
        (P::DIFFERENCE, &[None, Some(y), Some(z)]) => (0, y.checked_add(z)),
        (P::PRODUCT, &[Some(x), Some(y), _]) => (2, x.checked_mul(y)),
        (P::PRODUCT, &[Some(known), None, Some(z)] | &[None, Some(known), Some(z)]) => {
            if z.checked_rem(known).is_some_and(|rest| rest != 0) {
                return Finding::Holds(false);
            }
            (usize::from(values[0].is_some()), z.checked_div(known))
        }
        (P::QUOTIENT, &[Some(x), Some(y), _]) => (2, x.checked_div(y)),
        (P::REMAINDER, &[Some(x), Some(y), _]) => (2, x.checked_rem(y)),
        _ => return Finding::Nothing,
    };
    value.map_or(Finding::Nothing, |value| Finding::Operand(position, value))
}
