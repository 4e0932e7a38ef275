//! What is still required of an answer's holes: decided where types are finite, then cut down to
//! the constraints that can fail and that no other implies.

mod cases;
mod clique;
mod finite;
mod identity;
mod matching;
mod pool;
mod renumber;
mod solver;
mod subsumption;
mod tally;
mod unifier;

use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use cases::{has_choice, split_on_hidden};

pub(crate) use identity::{Identities, Identity};
pub(crate) use tally::Tally;

use self::pool::Pool;
use self::unifier::Unifier;
use crate::answer::{Answer, Residual};
use crate::budget::Budget;
use kanrel_ir::term::{Class, TermId, Terms, Type, Value, Var, View};
use kanrel_ir::{Error, Predicate, Program};

/// An answer as it leaves the machine.
///
/// Invariant: variables below `holes` are the holes of `root`, left to right. The others are
/// hidden: they belong to the branch but not to its value.
pub(crate) struct Raw {
    pub terms: Terms,
    pub root: TermId,
    pub holes: u32,
    /// All that is attached to the holes. Disequalities are in solved form.
    pub constraints: Vec<Residual>,
    /// Every undecided disequality of the branch whose type [can run out](kanrel_ir::enumeration::can_run_out).
    pub typed: Vec<(Option<Type>, TermId, TermId)>,
}

/// A disequality in solved form: not all of these pairs of canonical terms are equal.
type Clause = Vec<(TermId, TermId)>;

/// The answer as users see it, or `None` if no values satisfy its constraints.
pub(crate) fn finish(
    program: &Program,
    raw: Raw,
    budget: &Budget,
) -> Result<Option<Answer>, Error> {
    if raw.constraints.is_empty() && raw.typed.is_empty() {
        return Ok(Some(Answer {
            value: Value::new(raw.terms, raw.root),
            constraints: raw.constraints,
            types: Vec::new(),
        }));
    }
    let visible = |var: Var| var.0 < raw.holes;
    let mut pool = Pool::new(program, raw.terms);
    let poll = &mut Poll::new(budget);
    let mut store = Store::new(&mut pool, raw.constraints, poll)?;
    let mut decided = finite::Decision::default();
    if !raw.typed.is_empty() {
        let pinned = store.pinned(&pool);
        match finite::decide(&mut pool, &raw.typed, raw.holes, &pinned, budget)? {
            Some(decision) => decided = decision,
            None => return Ok(None),
        }
        if !store.fill(&mut pool, &decided.forced) {
            return Ok(None);
        }
    }
    store.drop_irrelevant(&pool, visible, poll)?;
    store.clauses.append(&mut decided.links);
    let constraints = store.simplify(&mut pool, poll)?;
    let answer = renumber::answer(pool.terms, raw.root, raw.holes, constraints, decided);
    Ok(Some(answer))
}

/// The constraints of an answer, by kind. Invariant: terms are canonical, and only `clauses`
/// can hold duplicates.
#[derive(Default)]
struct Store {
    clauses: Vec<Clause>,
    classes: FxHashMap<Var, Class>,
    /// Needles and their haystacks.
    absent: Vec<(TermId, Var)>,
    /// The residuals of every other theory, which are kept as they are.
    others: Vec<Residual>,
}

impl Store {
    fn new(pool: &mut Pool, constraints: Vec<Residual>, poll: &mut Poll) -> Result<Self, Error> {
        let mut store = Self::default();
        let (mut seen_absent, mut seen_others) = (FxHashSet::default(), FxHashSet::default());
        for residual in constraints {
            poll.charge_for(residual.terms.len())?;
            let terms = residual.terms.iter().map(|&term| pool.canonical(term));
            let terms: smallvec::SmallVec<[TermId; 4]> = terms.collect();
            let hole = terms.last().and_then(|&term| pool.as_var(term));
            match (residual.predicate, hole) {
                (Predicate::DIFFER, _) => store
                    .clauses
                    .push(Residual { terms, ..residual }.pairs().collect()),
                (Predicate::ABSENT, Some(haystack)) => {
                    let absent = (terms[0], haystack);
                    store
                        .absent
                        .extend(seen_absent.insert(absent).then_some(absent));
                }
                (predicate, Some(var)) if let Some(class) = predicate.class() => {
                    _ = store.classes.insert(var, class)
                }
                (predicate, _) => {
                    let key = (
                        predicate,
                        residual.name.clone(),
                        residual.location.clone(),
                        terms,
                    );
                    store
                        .others
                        .extend(seen_others.insert(key).then_some(residual));
                }
            }
        }
        Ok(store)
    }

    /// The variables of constraints that the finite solver cannot read. They are neither filled
    /// nor forgotten, since those constraints would not notice.
    fn pinned(&self, pool: &Pool) -> FxHashSet<Var> {
        let mut pinned: FxHashSet<Var> = self.classes.keys().copied().collect();
        pinned.extend(self.absent.iter().map(|&(_, haystack)| haystack));
        pinned.extend(
            pool.vars(
                self.others
                    .iter()
                    .flat_map(|other| other.terms.iter().copied()),
            ),
        );
        for clause in self.clauses.iter().filter(|clause| pool.is_custom(clause)) {
            pinned.extend(pool.clause_vars(clause));
        }
        pinned
    }

    /// Puts values in place of variables. False if that breaks a disequality.
    fn fill(&mut self, pool: &mut Pool, forced: &FxHashMap<Var, TermId>) -> bool {
        if forced.is_empty() {
            return true;
        }
        let mut values = Unifier::with_bindings(pool, forced);
        self.clauses = (self.clauses.iter())
            .filter_map(|clause| values.simplify(pool, clause))
            .collect();
        self.clauses.iter().all(|clause| !clause.is_empty())
    }

    /// Drops what a suitable value of a hidden variable always satisfies. Where a finite type may
    /// have no such value left, the finite solver gives the constraint back.
    fn drop_irrelevant(
        &mut self,
        pool: &Pool,
        visible: impl Fn(Var) -> bool + Copy,
        poll: &mut Poll,
    ) -> Result<(), Error> {
        let all_visible = |vars: Vec<Var>| vars.into_iter().all(visible);
        poll.retain(pool, &mut self.clauses, |clause| {
            pool.is_custom(clause) || all_visible(pool.clause_vars(clause))
        })?;
        poll.retain(pool, &mut self.absent, |&(needle, haystack)| {
            visible(haystack) && all_visible(pool.vars([needle]))
        })?;
        self.classes.retain(|&var, _| visible(var));
        Ok(())
    }

    fn simplify(mut self, pool: &mut Pool, poll: &mut Poll) -> Result<Vec<Residual>, Error> {
        let classes = &self.classes;
        let class_of = |term| match pool.terms.view(term) {
            View::Var(var) => classes.get(&var).copied(),
            _ => None,
        };
        let clash = |&(left, right): &(TermId, TermId)| {
            class_of(left).is_some_and(|class| match pool.terms.view(right) {
                View::Var(_) => class_of(right).is_some_and(|other| other != class),
                View::Atom(atom) => atom.class() != Some(class),
                View::Pair(..) | View::Struct(..) => true,
            })
        };
        self.clauses.retain(|clause| !clause.iter().any(clash));
        // In an atom, absence is just the disequality; and no term occurs in a part of itself.
        poll.retain(pool, &mut self.absent, |&(needle, haystack)| {
            !classes.contains_key(&haystack) && !pool.vars([needle]).contains(&haystack)
        })?;

        let clauses = subsumption::strongest_clauses(pool, self.clauses, &self.absent, poll)?;
        let absent = subsumption::strongest_absences(pool, self.absent, poll)?;
        let mut classes: Vec<_> = self.classes.into_iter().collect();
        classes.sort_unstable();
        let differ = |pairs: Clause| {
            Residual::new(
                Predicate::DIFFER,
                pairs.into_iter().flat_map(<[_; 2]>::from),
            )
        };
        let mut residuals: Vec<Residual> = clauses.into_iter().map(differ).collect();
        for (var, class) in classes {
            residuals.push(Residual::new(Predicate::of_class(class), [pool.var(var)]));
        }
        for (needle, haystack) in absent {
            residuals.push(Residual::new(
                Predicate::ABSENT,
                [needle, pool.var(haystack)],
            ));
        }
        residuals.extend(self.others);
        Ok(residuals)
    }
}

/// Asks now and then whether a long computation should end.
struct Poll<'a> {
    budget: &'a Budget,
    work: usize,
}

impl<'a> Poll<'a> {
    const WORK: usize = 1 << 16;

    fn new(budget: &'a Budget) -> Self {
        Self { budget, work: 0 }
    }

    fn charge(&mut self) -> Result<(), Error> {
        self.charge_for(Self::WORK / 1024)
    }

    /// Counts work that may have visited this many terms.
    fn charge_for(&mut self, terms: usize) -> Result<(), Error> {
        self.work += terms;
        if self.work < Self::WORK {
            return Ok(());
        }
        self.work = 0;
        self.budget.check_within_step()
    }

    /// Keeps the items that pass a test, which may visit all of a pool.
    fn retain<T>(
        &mut self,
        pool: &Pool,
        items: &mut Vec<T>,
        keeps: impl Fn(&T) -> bool,
    ) -> Result<(), Error> {
        let mut outcome = Ok(());
        items.retain(|item| {
            outcome = outcome
                .clone()
                .and_then(|()| self.charge_for(pool.terms.len()));
            outcome.is_ok() && keeps(item)
        });
        outcome
    }
}
