//! Leaves out the failures that a working program has too: wrong cases, and conditions that fail.

use kanrel_ir::Goal;

use super::fit::{self, Verdict};
use crate::replay::{Branch, Candidate, End, Fault, FrameKind, Observer, Port, Site};

/// Follows a replay, and shows its judge the failures that could tell something.
pub(super) struct Sifter<J> {
    pub judge: J,
    /// The choices on the branch that have clauses which fail at once, by their frame to come.
    verdicts: Vec<(u32, Verdict)>,
    count: usize,
}

/// A failed branch.
pub(super) struct Failed<'b, 'a> {
    /// The same in each replay.
    pub number: usize,
    pub branch: &'b Branch<'a>,
    pub site: Site,
    pub fault: Fault,
    /// If it is a clause that fails at once: what was found about its choice, and its place there.
    pub verdict: Option<(&'b Verdict, usize)>,
}

pub(super) trait Judge {
    fn consider(&mut self, failed: Failed);
    /// Sees a branch that had not got past a goal.
    fn see_open(&mut self, _branch: &Branch, _site: Site) {}
}

impl<J> Sifter<J> {
    pub fn new(judge: J) -> Self {
        Self {
            judge,
            verdicts: Vec::new(),
            count: 0,
        }
    }
}

impl<J: Judge> Observer for Sifter<J> {
    type Saved = usize;

    fn save(&self) -> usize {
        self.verdicts.len()
    }

    fn restore(&mut self, verdicts: usize) {
        self.verdicts.truncate(verdicts);
    }

    fn see(&mut self, branch: &Branch, port: Port) {
        match port {
            Port::End(End::Failure(site, fault)) => {
                let verdict = self.verdicts.last().and_then(|(frame, verdict)| {
                    let FrameKind::Clause { position, .. } =
                        branch.frames.get(*frame as usize)?.kind
                    else {
                        return None;
                    };
                    Some((
                        verdict,
                        verdict.kept.iter().position(|it| it.position == position)?,
                    ))
                });
                self.count += 1;
                self.judge.consider(Failed {
                    number: self.count,
                    branch,
                    site,
                    fault,
                    verdict,
                });
            }
            Port::End(End::Open(site) | End::LeftOut(site)) => self.judge.see_open(branch, site),
            _ => {}
        }
    }

    fn choose(&mut self, branch: &mut Branch, site: Site, clauses: &mut Vec<Candidate>) {
        let store = &mut branch.store;
        match *store.goal(site) {
            // A condition is expected to fail, unless there is nothing else to do then.
            Goal::If { otherwise, .. } if matches!(store.goal(site.at(otherwise)), Goal::Fail) => {
                clauses.truncate(1)
            }
            Goal::If { .. } if clauses[1].is_recorded => _ = clauses.remove(0),
            Goal::Collect { .. } => clauses.clear(),
            _ => {
                let verdict = fit::sift(store, site, branch.position.progress, clauses);
                if !verdict.kept.is_empty() {
                    self.verdicts.push((branch.frames.len() as u32, verdict));
                }
            }
        }
    }
}
