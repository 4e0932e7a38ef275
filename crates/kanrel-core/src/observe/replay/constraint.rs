//! Tests, and the constraints that they leave, each with the goal that stated it.

use super::store::{Site, Store, Term, Top};
use super::unify::{Fault, Visits, fits};
use crate::ir::Goal;
use crate::term::Class;

/// A check is not added again if it is among this many of a variable's newest.
const RECENT_WATCHERS: usize = 64;

/// What is left to check of a constraint.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Check {
    Differ([Term; 2]),
    Class(Term, Class),
    Absent {
        needle: Term,
        haystack: Term,
    },
    /// The whole of the integer goal that stated it.
    Integer,
}

/// A check to repeat when a variable is bound.
#[derive(Clone, Copy)]
pub(super) struct Watcher {
    pub next: Option<u32>,
    stated: Site,
    check: Check,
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
            Goal::Differ { left, right, ty } => {
                if ty.is_some_and(crate::residue::can_run_out) {
                    self.tally.hidden = Some(site);
                }
                self.impose(site, Check::Differ([site.term(left), site.term(right)]))?;
            }
            Goal::HasClass(term, class) => {
                self.impose(site, Check::Class(site.term(term), class))?
            }
            Goal::Absent { needle, haystack } => {
                let (needle, haystack) = (site.term(needle), site.term(haystack));
                self.impose(site, Check::Absent { needle, haystack })?;
            }
            Goal::Integer(..) => self.impose(site, Check::Integer)?,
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
            let watcher = self.watchers[index as usize];
            self.woken.extend(watcher.next);
            self.impose(watcher.stated, watcher.check)?;
        }
        Ok(())
    }

    fn impose(&mut self, stated: Site, check: Check) -> Result<(), Fault> {
        match check {
            Check::Differ(sides) => self.differ(stated, sides),
            Check::Class(term, class) => self.has_class(stated, term, class),
            Check::Absent { needle, haystack } => self.absent(stated, needle, haystack),
            Check::Integer => match self.goal(stated) {
                Goal::Integer(goal, _) => self.integer(stated, goal),
                _ => Ok(()),
            },
        }
    }

    /// Repeats a check when a walked term is bound, if it is a variable.
    pub(super) fn check_later(&mut self, term: Term, stated: Site, check: Check) {
        let is_same = |watcher: &Watcher| match (watcher.check, check) {
            (Check::Absent { needle: known, .. }, Check::Absent { needle, .. }) => known == needle,
            _ => (watcher.stated, watcher.check) == (stated, check),
        };
        if let Top::Var(slot) = self.top(term)
            && !self.watchers_of(term).take(RECENT_WATCHERS).any(is_same)
        {
            let next = None;
            self.watch(
                slot,
                Watcher {
                    next,
                    stated,
                    check,
                },
            );
        }
    }

    /// Watches the first pair that may still go either way.
    fn differ(&mut self, stated: Site, sides: [Term; 2]) -> Result<(), Fault> {
        self.pairs.clear();
        self.pairs.push(sides);
        let (mut visits, hidden) = (Visits::new(), self.tally.hidden.take());
        let is_equal = loop {
            let Some([left, right]) = self.pairs.pop() else {
                // Terms with an equality of their own were not compared.
                break self.tally.hidden.is_none();
            };
            let ((left, left_top), (right, right_top)) = (self.resolve(left), self.resolve(right));
            match (left_top, right_top) {
                (Top::Var(one), Top::Var(other)) if one == other => {}
                (Top::Var(_), _) | (_, Top::Var(_)) => {
                    self.check_later(left, stated, Check::Differ(sides));
                    self.check_later(right, stated, Check::Differ(sides));
                    break false;
                }
                _ if !fits(left_top, right_top) => break false,
                _ if visits.is_new([left, right]) => self.push_parts(stated, [left, right]),
                _ => {}
            }
        };
        self.tally.hidden = self.tally.hidden.or(hidden);
        if is_equal {
            return Err(Fault::Broken(stated, sides.map(|side| self.walk(side))));
        }
        Ok(())
    }

    fn watchers_of(&self, term: Term) -> impl Iterator<Item = &Watcher> {
        let newest = match self.top(term) {
            Top::Var(slot) => self.newest_watcher(slot),
            _ => None,
        };
        let watcher = |index: u32| &self.watchers[index as usize];
        std::iter::successors(newest.map(watcher), move |last| last.next.map(watcher))
    }

    fn has_class(&mut self, stated: Site, term: Term, class: Class) -> Result<(), Fault> {
        let (term, top) = self.resolve(term);
        let known = match top {
            Top::Atom(word) => Class::of(word),
            Top::Compound(..) => None,
            Top::Var(_) => {
                let known = self
                    .watchers_of(term)
                    .find_map(|watcher| match watcher.check {
                        Check::Class(_, class) => Some((watcher.stated, class)),
                        _ => None,
                    });
                match known {
                    None => self.check_later(term, stated, Check::Class(term, class)),
                    Some((_, known)) if known == class => {}
                    Some((earlier, _)) => return Err(Fault::Broken(earlier, [term; 2])),
                }
                return Ok(());
            }
        };
        if known != Some(class) {
            return Err(Fault::Broken(stated, [term; 2]));
        }
        self.tally.matches += 1;
        self.cover(term, top);
        Ok(())
    }

    fn absent(&mut self, stated: Site, needle: Term, haystack: Term) -> Result<(), Fault> {
        let (needle, needle_top) = self.resolve(needle);
        let (mut pending, mut visits) = (smallvec::SmallVec::<[_; 16]>::new(), Visits::new());
        pending.push(haystack);
        while let Some((node, top)) = pending.pop().map(|node| self.resolve(node)) {
            if !matches!((needle_top, top), (Top::Atom(_), Top::Var(_))) {
                self.differ(stated, [node, needle])?;
            }
            match top {
                Top::Var(_) => {
                    let haystack = node;
                    self.check_later(node, stated, Check::Absent { needle, haystack });
                }
                Top::Compound(_, parts) if visits.is_new(node) => {
                    pending.extend(parts.iter().rev().map(|&part| node.site.term(part)));
                }
                _ => {}
            }
        }
        Ok(())
    }
}
