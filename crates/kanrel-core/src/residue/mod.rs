//! What is still required of an answer's holes: decided where types are finite, then cut down to
//! the constraints that can fail and that no other implies.

mod cardinality;
mod cases;
mod clique;
mod finite;
mod matching;
mod pool;
mod renumber;
mod solver;
mod subsumption;
mod unifier;

use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use cardinality::can_run_out;
pub(crate) use cases::{has_choice, split_on_hidden};

use self::pool::Pool;
use self::unifier::Unifier;
use crate::term::{Class, TermId, Terms, Type, Value, Var, View};
use crate::{Answer, Constraint, Error};

/// An answer as it leaves the machine.
///
/// Invariant: variables below `holes` are the holes of `root`, left to right. The others are
/// hidden: they belong to the branch but not to its value.
pub(crate) struct Raw {
    pub terms: Terms,
    pub root: TermId,
    pub holes: u32,
    /// All that is attached to the holes. Disequalities are in solved form.
    pub constraints: Vec<Constraint>,
    /// Every undecided disequality of the branch whose type [`can_run_out`].
    pub typed: Vec<(Type, TermId, TermId)>,
}

/// A disequality in solved form: not all of these pairs of canonical terms are equal.
type Clause = Vec<(TermId, TermId)>;

/// Gives the error that should end a long computation, if there is one.
type Interrupted<'a> = &'a dyn Fn() -> Option<Error>;

/// The answer as users see it, or `None` if no values satisfy its constraints.
pub(crate) fn finish(
    raw: Raw,
    interrupted: &dyn Fn() -> Option<Error>,
) -> Result<Option<Answer>, Error> {
    if raw.constraints.is_empty() && raw.typed.is_empty() {
        return Ok(Some(Answer {
            value: Value::new(raw.terms, raw.root),
            constraints: raw.constraints,
            types: Vec::new(),
        }));
    }
    let visible = |var: Var| var.0 < raw.holes;
    let mut pool = Pool::new(raw.terms);
    let mut store = Store::new(&mut pool, raw.constraints);
    let mut decided = finite::Decision::default();
    if !raw.typed.is_empty() {
        let pinned = store.pinned(&pool);
        match finite::decide(&mut pool, &raw.typed, raw.holes, &pinned, interrupted)? {
            Some(decision) => decided = decision,
            None => return Ok(None),
        }
        if !store.fill(&mut pool, &decided.forced) {
            return Ok(None);
        }
    }
    store.drop_irrelevant(&pool, visible);
    store.clauses.append(&mut decided.links);
    let constraints = store.simplify(&mut pool, interrupted)?;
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
    waiting: Vec<Constraint>,
}

impl Store {
    fn new(pool: &mut Pool, constraints: Vec<Constraint>) -> Self {
        let mut store = Self::default();
        let (mut seen_absent, mut seen_waiting) = (FxHashSet::default(), FxHashSet::default());
        for constraint in constraints {
            match constraint {
                Constraint::Differ(mut pairs) => {
                    for (left, right) in &mut pairs {
                        (*left, *right) = (pool.canonical(*left), pool.canonical(*right));
                    }
                    store.clauses.push(pairs);
                }
                Constraint::HasClass(var, class) => drop(store.classes.insert(var, class)),
                Constraint::Absent { needle, haystack } => {
                    let absent = (pool.canonical(needle), haystack);
                    if seen_absent.insert(absent) {
                        store.absent.push(absent);
                    }
                }
                Constraint::Waiting {
                    ref name,
                    ref location,
                    ref on,
                } => {
                    let on: Vec<_> = on.iter().map(|&term| pool.canonical(term)).collect();
                    if seen_waiting.insert((name.clone(), location.clone(), on)) {
                        store.waiting.push(constraint);
                    }
                }
            }
        }
        store
    }

    /// The variables of constraints that the finite solver cannot read. They are neither filled
    /// nor forgotten, since those constraints would not notice.
    fn pinned(&self, pool: &Pool) -> FxHashSet<Var> {
        let mut pinned: FxHashSet<Var> = self.classes.keys().copied().collect();
        pinned.extend(self.absent.iter().map(|&(_, haystack)| haystack));
        for waiting in &self.waiting {
            if let Constraint::Waiting { on, .. } = waiting {
                pinned.extend(pool.vars(on.iter().copied()));
            }
        }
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
    fn drop_irrelevant(&mut self, pool: &Pool, visible: impl Fn(Var) -> bool + Copy) {
        let all_visible = |vars: Vec<Var>| vars.into_iter().all(visible);
        (self.clauses)
            .retain(|clause| pool.is_custom(clause) || all_visible(pool.clause_vars(clause)));
        (self.absent)
            .retain(|&(needle, haystack)| visible(haystack) && all_visible(pool.vars([needle])));
        self.classes.retain(|&var, _| visible(var));
    }

    fn simplify(
        mut self,
        pool: &mut Pool,
        interrupted: Interrupted,
    ) -> Result<Vec<Constraint>, Error> {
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
        self.absent.retain(|&(needle, haystack)| {
            !classes.contains_key(&haystack) && !pool.vars([needle]).contains(&haystack)
        });

        let clauses =
            subsumption::strongest_clauses(pool, self.clauses, &self.absent, interrupted)?;
        let absent = subsumption::strongest_absences(pool, self.absent);
        let mut classes: Vec<_> = self.classes.into_iter().collect();
        classes.sort_unstable();
        let classes = (classes.into_iter()).map(|(var, class)| Constraint::HasClass(var, class));
        let absent =
            (absent.into_iter()).map(|(needle, haystack)| Constraint::Absent { needle, haystack });
        Ok((clauses.into_iter().map(Constraint::Differ))
            .chain(classes)
            .chain(absent)
            .chain(self.waiting)
            .collect())
    }
}

/// Asks now and then whether a long computation should end.
struct Poll<'a> {
    interrupted: Interrupted<'a>,
    ticks: u32,
}

impl<'a> Poll<'a> {
    fn new(interrupted: Interrupted<'a>) -> Self {
        Self {
            interrupted,
            ticks: 0,
        }
    }

    fn tick(&mut self) -> Result<(), Error> {
        self.ticks = self.ticks.wrapping_add(1);
        if self.ticks.is_multiple_of(1024) {
            (self.interrupted)().map_or(Ok(()), Err)
        } else {
            Ok(())
        }
    }
}
