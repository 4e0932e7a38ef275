//! Tells the clauses that are merely the wrong case from those that nearly fit.

use std::cmp::Reverse;
use std::mem::take;

use kanrel_ir::{Body, Goal, Location, Relation};

use crate::replay::{Candidate, Fault, Site, Store, Term};

/// A clause with this many faults is too far off to be told from others.
const MAX_FAULTS: u32 = 6;
/// Of the clauses of one choice that fail at once, this many are reported.
const MAX_KEPT: usize = 2;
/// How deep in nested choices and calls the opening tests are looked for.
const MAX_NESTING: u32 = 3;

/// How well a clause's opening tests go, when each fault is passed over.
#[derive(Clone, Copy, Default)]
struct Fit<'a> {
    faults: u32,
    tags: u32,
    matches: u32,
    covered: u32,
    /// The same counts up to the first fault.
    sound_tags: u32,
    sound_matches: u32,
    sound_covered: u32,
    /// The value given to the clause that its first fault is about, and where that fault is.
    clash: Option<(Term, Option<&'a Location>)>,
    /// The walked terms of its first fault, unless a clause that passes has tested one of them.
    culprits: Option<[Term; 2]>,
    /// Whether its first fault breaks a constraint from outside the clause, which is no case.
    breaks_constraint: bool,
    /// Whether it got as far as its first fault only by taking a piece of the query on trust, which
    /// a later test then refuses.
    has_overreached: bool,
}

impl Fit<'_> {
    fn rank(&self) -> impl Ord + use<> {
        (
            self.tags,
            Reverse(self.faults),
            self.matches,
            self.sound_matches,
        )
    }

    /// Whether it fails, though it fits better than one that passes.
    fn outdoes(&self, passing: &Self) -> bool {
        self.sound_tags > passing.tags || self.breaks_constraint || self.is_near_miss(passing)
    }

    /// Whether it has more of the right shape, and enough of that after its first fault to make up
    /// for all of them.
    fn is_near_miss(&self, passing: &Self) -> bool {
        self.culprits.is_some()
            && self.tags >= passing.tags
            && self.matches > passing.matches
            && self.matches - self.sound_matches >= self.faults
    }
}

/// The clauses of a choice whose failure would tell something.
#[derive(Default)]
pub(super) struct Verdict {
    /// Those that fail at once, the closest first.
    pub kept: Vec<Kept>,
    /// Whether no clause recognised anything of its arguments.
    pub nothing_fits: bool,
    /// The pieces of the query that the best of those clauses has matched when it fails.
    pub covered: u32,
    /// The query's progress at the choice.
    pub progress: f64,
}

pub(super) struct Kept {
    pub position: u32,
    /// The other clauses that fail on the same value.
    pub alike: Vec<Location>,
    /// Whether another fits as well, but without a look at the values that this one fails on. It
    /// may or may not be the wrong case, so it comes after all other failures.
    pub is_aside: bool,
}

/// Drops the clauses that are the wrong case: another fits at least as well.
pub(super) fn sift(
    store: &mut Store,
    site: Site,
    progress: f64,
    clauses: &mut Vec<Candidate>,
) -> Verdict {
    let mut verdict = Verdict {
        progress,
        ..Verdict::default()
    };
    let Goal::Any(goals) = store.goal(site) else {
        return verdict;
    };
    let clause_site = |clause: &Candidate| site.at(goals[clause.position as usize]);
    let mut examined = Vec::new();
    let fit = |clause: &Candidate| {
        let by_others = examined.len();
        (store.is_trusted, store.examined) = (clause.is_recorded, Some(take(&mut examined)));
        let fit = try_clause(store, clause_site(clause), 0);
        examined = store.examined.take().unwrap_or_default();
        if fit.faults > 0 {
            examined.truncate(by_others);
        }
        fit
    };
    let mut fits: Vec<Fit> = clauses.iter().map(fit).collect();
    examined.sort_unstable();
    for fit in &mut fits {
        (fit.culprits).take_if(|terms| terms.iter().any(|it| examined.binary_search(it).is_ok()));
    }
    let passing = fits.iter().filter(|fit| fit.faults == 0);
    let passing = passing.max_by_key(|fit| fit.rank());
    let mut failing: Vec<usize> = (0..fits.len()).filter(|&it| fits[it].faults > 0).collect();
    failing.sort_by_key(|&index| Reverse(fits[index].rank()));
    if failing.iter().any(|&index| !fits[index].has_overreached) {
        failing.retain(|&index| !fits[index].has_overreached);
    }
    let is_telling = |&index: &usize| passing.is_none_or(|passing| fits[index].outdoes(passing));
    let (failing, others): (Vec<_>, Vec<_>) = failing.into_iter().partition(is_telling);
    let keep = |index: usize, is_aside| Kept {
        position: clauses[index].position,
        alike: Vec::new(),
        is_aside,
    };

    let mut kept: Vec<usize> = Vec::new();
    let given = |index: usize| fits[index].clash.map(|(given, _)| given);
    for &index in &failing {
        let (fit, best) = (fits[index], fits[failing[0]]);
        let same = kept
            .iter()
            .position(|&other| given(other).is_some() && given(other) == given(index));
        match (same, fit.clash) {
            (None, _) if fit.tags < best.tags => {}
            (Some(same), Some((_, location))) if kept.len() == MAX_KEPT => {
                verdict.kept[same].alike.extend(location.cloned())
            }
            _ if kept.len() == MAX_KEPT => {}
            _ if kept.is_empty() || same.is_some() || fit.tags > 0 && fit.faults == best.faults => {
                kept.push(index);
                // The one that passes goes on into the same input, so this counts all that it fits.
                let is_near_miss = passing.is_some_and(|passing| fit.is_near_miss(passing));
                let covered = if is_near_miss {
                    fit.covered
                } else {
                    fit.sound_covered
                };
                verdict.covered = verdict.covered.max(covered);
                verdict.kept.push(keep(index, false));
            }
            _ => {}
        }
    }
    if let Some(index) = others.into_iter().find(|&it| fits[it].culprits.is_some()) {
        kept.push(index);
        verdict.kept.push(keep(index, true));
    }
    verdict.nothing_fits = passing.is_none()
        && fits.len() > 1
        && fits
            .iter()
            .all(|fit| fit.sound_matches == 0 || fit.sound_tags == 0 && fit.tags == 0);
    let mut indices = 0..;
    clauses.retain(|_| {
        indices
            .next()
            .is_some_and(|index| fits[index].faults == 0 || kept.contains(&index))
    });
    verdict
}

/// Runs a clause's opening tests, and undoes them.
fn try_clause<'a>(store: &mut Store<'a>, clause: Site, nesting: u32) -> Fit<'a> {
    let (mark, start) = (store.mark(), store.tally);
    let mut fit = Fit::default();
    let mut pending = smallvec::SmallVec::<[(Site, u32); 16]>::from_slice(&[(clause, nesting)]);
    let mut nested = Fit::default();
    while let Some((site, nesting)) = pending.pop().filter(|_| fit.faults < MAX_FAULTS) {
        match store.goal(site) {
            Goal::All(goals) => {
                pending.extend(goals.iter().rev().map(|&goal| (site.at(goal), nesting)))
            }
            Goal::Fresh(vars, goal) => pending.push((store.fresh(site.at(*goal), vars), nesting)),
            Goal::Any(goals) if nesting < MAX_NESTING && site.env == clause.env => {
                let fits = goals
                    .iter()
                    .map(|&goal| try_clause(store, site.at(goal), nesting + 1));
                nested = fits
                    .max_by_key(|fit| (fit.faults == 0, fit.rank()))
                    .unwrap_or_default();
                break;
            }
            Goal::Call(callee, arguments)
                if nesting < MAX_NESTING
                    && let Ok(body) = store.relation(callee).and_then(Relation::body)
                    && has_only_tests(body) =>
            {
                pending.push((store.call(body, &site.terms(arguments)), nesting + 1));
            }
            goal if goal.is_test() => {
                let mut note = |store: &Store<'a>, fault: Fault| {
                    if fit.faults == 0 {
                        fit.sound_tags = store.tally.tags - start.tags;
                        fit.sound_matches = store.tally.matches - start.matches;
                        fit.sound_covered = store.covered.count();
                        if let Fault::Clash(terms) | Fault::Broken(_, terms) = fault {
                            fit.culprits = Some(terms.map(|term| store.walk(term)));
                        }
                        let given = match fault {
                            Fault::Clash([given, written] | [written, given])
                                if store.walk(written).site == site =>
                            {
                                Some(store.walk(given))
                            }
                            Fault::Broken(_, [given, _]) => Some(given),
                            _ => None,
                        };
                        fit.breaks_constraint =
                            matches!(fault, Fault::Broken(stated, _) if stated.env < clause.env);
                        fit.clash = given.map(|given| (given, store.location(site)));
                    } else if let (0, Fault::Broken(_, [refused, _])) = (fit.sound_tags, fault) {
                        let start = |term| Some(store.span(store.input(term)?.id).start);
                        let reached = fit.culprits.into_iter().flatten().filter_map(start).max();
                        fit.has_overreached |= start(refused).is_some_and(|it| Some(it) < reached);
                    }
                    fit.faults += 1;
                    fit.faults < MAX_FAULTS
                };
                if let Err(fault) = store.test_tolerating(site, &mut note) {
                    note(store, fault);
                }
            }
            _ => break,
        }
    }
    let tags = store.tally.tags - start.tags;
    let matches = store.tally.matches - start.matches;
    if fit.faults == 0 {
        fit = nested;
        fit.sound_tags += tags;
        fit.sound_matches += matches;
    } else {
        fit.faults += nested.faults;
    }
    (fit.tags, fit.matches) = (tags + nested.tags, matches + nested.matches);
    fit.covered = store.covered.count().max(nested.covered);
    store.undo(mark);
    fit
}

/// Whether a body is a small helper that only unifies and constrains.
fn has_only_tests(body: &Body) -> bool {
    let is_plain = |goal: &Goal| goal.is_test() || matches!(goal, Goal::All(_) | Goal::Fresh(..));
    body.goal_count() <= 32 && body.goal_ids().all(|id| is_plain(body.goal(id)))
}
