//! What cuts a branch short in a bounded search. Plain depth-first search never reads it.

use super::rounds::Rounds;

/// The allowance of a branch whose suspensions are no levels.
pub(in crate::strategy) const UNBOUNDED: i32 = (1 << 28) - 1;

/// Which rounds get as far as a branch.
#[derive(Clone, Copy)]
pub(in crate::strategy) struct Reach {
    /// The suspensions that it may still take.
    pub allowance: i32,
    /// Whether it has come through an enclosure that the last round had no patience for.
    pub is_late: bool,
}

impl Reach {
    pub fn within(allowance: i32) -> Self {
        let is_late = false;
        Self { allowance, is_late }
    }

    /// What it takes to get as far as both.
    pub fn and(self, other: Self) -> Self {
        Self {
            allowance: self.allowance.min(other.allowance),
            is_late: self.is_late || other.is_late,
        }
    }
}

pub(in crate::strategy) struct Bound {
    /// That of the branch in hand.
    pub branch: Reach,
    /// That of all the branches of the innermost condition so far. Overdrawn if one was cut short.
    pub(super) furthest: Reach,
    /// Those of the query, or of the innermost enclosure that is searched in rounds of its own.
    pub rounds: Rounds,
    /// The suspensions of all branches so far.
    pub clock: u64,
    /// When the work on some enclosure is broken off.
    pub(super) deadline: u64,
    /// A round is given up at this step.
    pub last_step: u64,
}

impl Bound {
    pub fn none() -> Self {
        Self {
            branch: Reach::within(UNBOUNDED),
            furthest: Reach::within(UNBOUNDED),
            rounds: Rounds::new(),
            clock: 0,
            deadline: u64::MAX,
            last_step: u64::MAX,
        }
    }

    /// Counts suspensions, and tells whether the branch may go on.
    #[inline(always)]
    pub(super) fn spend(&mut self, suspensions: u32) -> bool {
        self.clock += u64::from(suspensions);
        let allowance = &mut self.branch.allowance;
        if *allowance != UNBOUNDED {
            *allowance -= suspensions as i32;
            self.furthest.allowance = self.furthest.allowance.min(*allowance);
            if *allowance < 0 {
                self.rounds.note_overdraft(-*allowance);
                return false;
            }
        }
        self.clock <= self.deadline
    }
}
