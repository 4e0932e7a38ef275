//! How far each round of iterative deepening goes.
//!
//! While rounds grow slowly they take longer strides, and one that then costs too much is given up
//! for a shorter stride. So a long, thin search is not quadratic.

/// The suspensions that any [enclosure](super::enclosure) may take.
pub(super) const LEAST_PATIENCE: u64 = 1 << 12;
/// A striding round may cost this many times the last complete one.
const MAX_GROWTH: u64 = 6;
/// The least and the most by which patience grows from one round to the next.
const PATIENCE_GROWTH: (f64, f64) = (1.125, 4.0);

/// The suspensions that an enclosure may take in this round, and those that it could in the last.
#[derive(Clone, Copy)]
pub(super) struct Patience {
    pub now: u64,
    pub before: u64,
}

pub(in crate::strategy) struct Rounds {
    /// The depth of the last complete round.
    pub done: i32,
    /// The least depth at which there may be more.
    nearest: i32,
    /// How far past `nearest` this round goes.
    stride: i32,
    /// The least by which a branch of this round overdrew its allowance.
    least_overdraft: Option<i32>,
    /// The suspensions of the enclosures that this round has broken off.
    wasted: u64,
    /// Those of the last round, less what it wasted.
    last_cost: u64,
    /// The depth of each complete round, and how much patience had grown by then.
    history: Vec<(i32, f64)>,
    /// How much it has by now.
    growth: f64,
}

impl Rounds {
    pub fn new() -> Self {
        Self {
            done: -1,
            nearest: 0,
            stride: 0,
            least_overdraft: None,
            wasted: 0,
            last_cost: 0,
            history: Vec::new(),
            growth: 1.0,
        }
    }

    pub fn depth(&self) -> i32 {
        self.nearest + self.stride
    }

    /// Whether this round adds more than one level.
    pub fn is_striding(&self) -> bool {
        self.stride > 0
    }

    /// What this round may cost, in the unit of the last one's cost.
    pub fn most_cost(&self, last_cost: u64) -> u64 {
        match self.is_striding() {
            true => MAX_GROWTH * last_cost,
            false => u64::MAX,
        }
    }

    /// Whether this round has left nothing out.
    pub fn is_exhaustive(&self) -> bool {
        self.least_overdraft.is_none() && self.wasted == 0
    }

    #[inline(always)]
    pub(super) fn note_overdraft(&mut self, overdraft: i32) {
        self.least_overdraft = Some(overdraft.min(self.least_overdraft.unwrap_or(i32::MAX)));
    }

    pub(super) fn note_waste(&mut self, suspensions: u64) {
        self.wasted += suspensions;
    }

    /// The patience with an enclosure that a branch enters with this allowance. It has grown as the
    /// rounds have since they first got there, so that each level wastes about as much as any other.
    pub(super) fn patience(&self, allowance: i32) -> Patience {
        let level = self.depth() - allowance;
        let first = self.history.partition_point(|round| round.0 < level);
        let of = |growth: f64| match self.history.get(first) {
            Some(first) => (LEAST_PATIENCE as f64 * (growth / first.1)) as u64,
            None => LEAST_PATIENCE,
        };
        Patience {
            now: of(self.growth),
            before: of(self.history.last().map_or(1.0, |last| last.1)),
        }
    }

    /// Goes on to the next round, after one that has taken these suspensions.
    pub fn advance(&mut self, suspensions: u64) {
        let (cost, last) = (
            suspensions - std::mem::take(&mut self.wasted),
            self.last_cost,
        );
        let (overdraft, (least, most)) = (self.least_overdraft.take(), PATIENCE_GROWTH);
        self.history.push((self.depth(), self.growth));
        let growth = overdraft.map_or(most, |_| {
            (cost + LEAST_PATIENCE) as f64 / (last + LEAST_PATIENCE) as f64
        });
        self.growth = (self.growth * growth.clamp(least, most)).min(f64::MAX);
        (self.done, self.nearest) = (self.depth(), self.depth() + overdraft.unwrap_or(0));
        let grew_slowly = cost < last + last / 8 || self.is_striding() && cost < 3 * last;
        self.stride = match overdraft {
            None => 0,
            Some(_) if grew_slowly => (2 * self.stride + 1).min(self.done),
            Some(_) => self.stride / 2,
        };
        self.last_cost = cost;
    }

    /// Gives up this round for one with a shorter stride.
    pub fn shorten(&mut self) {
        (self.least_overdraft, self.wasted) = (None, 0);
        self.stride /= 4;
    }
}
