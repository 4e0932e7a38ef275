//! Arithmetic on values that are known. Domains are the machine's business, and stay hidden.

use rustc_hash::FxHashMap;

use super::constraint::Check;
use super::store::{Site, Store, Term, Top};
use super::unify::Fault;
use crate::ir::IntegerGoal;
use crate::term::{Atom, AtomView};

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

    pub(super) fn integer(&mut self, site: Site, goal: &IntegerGoal) -> Result<(), Fault> {
        let mut terms: Vec<Term> = goal
            .terms()
            .iter()
            .map(|&term| self.walk(site.term(term)))
            .collect();
        let broken = Fault::Broken(site, [terms[0], terms[terms.len().min(2) - 1]]);
        let values: Vec<_> = terms.iter().map(|&term| self.int(term)).collect();
        let finding = match (goal, &values[..]) {
            (IntegerGoal::Within(_), &[Some(value), _]) => {
                Finding::Holds(self.is_within(value, terms[1]))
            }
            (IntegerGoal::Distinct(_), _) => {
                let (items, rest) = self.items(terms[0]);
                let mut seen = FxHashMap::default();
                for &item in &items {
                    if let Some(earlier) = self.int(item).and_then(|value| seen.insert(value, item))
                    {
                        return Err(Fault::Broken(
                            site,
                            [item, earlier].map(|item| self.walk(item)),
                        ));
                    }
                }
                terms = items.into_iter().chain([rest]).collect();
                Finding::Nothing
            }
            _ => calculate(goal, &values),
        };
        match finding {
            Finding::Holds(holds) => return if holds { Ok(()) } else { Err(broken) },
            Finding::Operand(position, value) => {
                let computed = self.computed(site.term(goal.terms()[position]), Atom::int(value));
                return self.unify(site, [computed, terms[position]], &mut |_, _| false);
            }
            Finding::Nothing => {}
        }
        for term in terms {
            if let (var, Top::Var(_)) = self.resolve(term) {
                self.tally.hidden = Some(site);
                self.check_later(var, site, Check::Integer);
            } else if self.int(term).is_none() {
                self.tally.hidden = Some(site);
            }
        }
        Ok(())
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

fn calculate(goal: &IntegerGoal, values: &[Option<i128>]) -> Finding {
    use IntegerGoal::*;
    let (position, value) = match (goal, values) {
        (Less(_), &[Some(x), Some(y)]) => return Finding::Holds(x < y),
        (LessOrEqual(_), &[Some(x), Some(y)]) => return Finding::Holds(x <= y),
        (Quotient(_) | Remainder(_), &[_, Some(0), _]) => return Finding::Holds(false),
        (Sum(_), &[Some(x), Some(y), _]) => (2, x.checked_add(y)),
        (Sum(_), &[Some(x), None, Some(z)]) => (1, z.checked_sub(x)),
        (Sum(_), &[None, Some(y), Some(z)]) => (0, z.checked_sub(y)),
        (Difference(_), &[Some(x), Some(y), _]) => (2, x.checked_sub(y)),
        (Difference(_), &[Some(x), None, Some(z)]) => (1, x.checked_sub(z)),
        (Difference(_), &[None, Some(y), Some(z)]) => (0, y.checked_add(z)),
        (Product(_), &[Some(x), Some(y), _]) => (2, x.checked_mul(y)),
        (Product(_), &[Some(known), None, Some(z)] | &[None, Some(known), Some(z)]) => {
            if z.checked_rem(known).is_some_and(|rest| rest != 0) {
                return Finding::Holds(false);
            }
            (usize::from(values[0].is_some()), z.checked_div(known))
        }
        (Quotient(_), &[Some(x), Some(y), _]) => (2, x.checked_div(y)),
        (Remainder(_), &[Some(x), Some(y), _]) => (2, x.checked_rem(y)),
        _ => return Finding::Nothing,
    };
    value.map_or(Finding::Nothing, |value| Finding::Operand(position, value))
}
