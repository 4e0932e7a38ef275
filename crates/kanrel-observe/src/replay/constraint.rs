//! Tests, and the constraints that they leave, each with the goal that stated it.

use kanrel_ir::{Goal, Predicate};

use super::store::{Site, Store, Term, Top};
use super::unify::Fault;

/// A check is not added again if it is among this many of a variable's newest.
const RECENT_WATCHERS: usize = 64;

/// What is left to check of a constraint.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Check {
    /// A predicate that it implies. One of a single term has that twice.
    Part(Predicate, [Term; 2]),
    /// All of the goal that stated it.
    Whole,
}

/// A check to repeat when a variable is bound.
#[derive(Clone, Copy)]
pub(super) struct Watcher {
    pub next: Option<u32>,
    pub stated: Site,
    pub check: Check,
}

impl Store<'_> {
    /// Runs a goal that has at most one answer and calls nothing.
    pub fn test(&mut self, site: Site) -> Result<(), Fault> {
        self.test_tolerating(site, &mut |_, _| false)
    }

    /// The same, but a unification goes on past each fault that `tolerate` accepts.
    pub fn test_tolerating(
        &mut self,
        site: Site,
        tolerate: &mut dyn FnMut(&Self, Fault) -> bool,
    ) -> Result<(), Fault> {
        self.woken.clear();
        match *self.goal(site) {
            Goal::Unify(left, right) => {
                self.unify(site, [site.term(left), site.term(right)], tolerate)?;
            }
            Goal::Constrain(ref constraint) => self.constrain(site, constraint)?,
            Goal::Succeed => {}
            _ => return Err(Fault::Rejected),
        }
        self.recheck()
    }

    /// Unifies two terms for the goal at `site`.
    pub(super) fn equate(&mut self, site: Site, sides: [Term; 2]) -> Result<(), Fault> {
        self.woken.clear();
        self.unify(site, sides, &mut |_, _| false)?;
        self.recheck()
    }

    fn recheck(&mut self) -> Result<(), Fault> {
        while let Some(index) = self.woken.pop() {
            let Watcher {
                next,
                stated,
                check,
            } = self.watchers[index as usize];
            self.woken.extend(next);
            match (check, self.goal(stated)) {
                (Check::Part(predicate, terms), _) => _ = self.impose(stated, predicate, &terms)?,
                (Check::Whole, Goal::Constrain(constraint)) => {
                    self.constrain(stated, constraint)?
                }
                (Check::Whole, _) => {}
            }
        }
        Ok(())
    }

    /// Repeats a check when a walked term is bound, if it is a variable.
    pub(super) fn check_later(&mut self, term: Term, stated: Site, check: Check) {
        self.check_later_unless(term, stated, check, |at, it| (at, it) == (stated, check));
    }

    /// The same, given which checks of which goals would make it needless.
    pub(super) fn check_later_unless(
        &mut self,
        term: Term,
        stated: Site,
        check: Check,
        is_same: impl Fn(Site, Check) -> bool,
    ) {
        if let Top::Var(slot) = self.top(term)
            && !(self.watchers_of(term).take(RECENT_WATCHERS))
                .any(|it| is_same(it.stated, it.check))
        {
            self.watch(slot, stated, check);
        }
    }

    pub(super) fn watchers_of(&self, term: Term) -> impl Iterator<Item = &Watcher> {
        let newest = match self.top(term) {
            Top::Var(slot) => self.newest_watcher(slot),
            _ => None,
        };
        let watcher = |index: u32| &self.watchers[index as usize];
        std::iter::successors(newest.map(watcher), move |last| last.next.map(watcher))
    }
}
