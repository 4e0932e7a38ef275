//! The random choices, biased so that the query's value grows to a size and then closes.

use fastrand::Rng;

use super::recursion::Recursion;
use crate::Sampling;
use crate::code::{Choice, Entry, Mask};
use crate::machine::{Extent, Machine};
use kanrel_ir::Error;
use kanrel_ir::term::word::Word;

/// The odds of recursing once the size is reached. Never zero, so that no answer is out of reach.
const CLOSING_ODDS: f32 = 1.0 / 64.0;
/// A recursion that adds nothing to the value counts one node for this many open choices.
const CHOICES_PER_NODE: usize = 3;

pub(in crate::strategy) struct Dice {
    rng: Rng,
    sampling: Sampling,
    recursion: Recursion,
    /// The size that this attempt aims at.
    target: usize,
    /// Whether this attempt takes the simplest alternative every time.
    is_greedy: bool,
    /// The query's value, and the number of collections when it was looked up.
    value: Option<(Word, u64)>,
    extent: Extent,
    /// The choices to make before the value is measured again.
    unmeasured: usize,
    has_outgrown: bool,
}

impl Dice {
    pub fn new(sampling: Sampling) -> Self {
        Self {
            rng: Rng::with_seed(sampling.seed),
            sampling,
            recursion: Recursion::default(),
            target: 0,
            is_greedy: false,
            value: None,
            extent: Extent::default(),
            unmeasured: 0,
            has_outgrown: false,
        }
    }

    /// Starts an attempt, and gives the size that it aims at.
    pub fn begin(&mut self, redraws: bool, is_first: bool) -> usize {
        if redraws && !self.sampling.is_minimal {
            self.target = self.rng.u64(..=self.sampling.max_size as u64) as usize;
        }
        self.is_greedy = self.sampling.is_minimal && is_first;
        (self.value, self.unmeasured, self.has_outgrown) = (None, 0, false);
        self.target
    }

    /// Measures the query's value, and tells whether it is within the bound.
    pub fn admits(&mut self, machine: &mut Machine) -> bool {
        let collections = machine.generations.collections;
        let known = self.value.filter(|&(_, at)| at == collections);
        let value = known.map_or_else(|| machine.query_value(), |(value, _)| value);
        self.value = Some((value, collections));
        self.extent = machine.extent(value, self.sampling.max_size);
        let fits = self.extent.nodes <= self.sampling.max_size;
        self.unmeasured = if fits { self.extent.nodes / 32 } else { 0 };
        self.has_outgrown |= !fits;
        fits
    }

    /// What to say of a search that has ended, if its values were only too large.
    pub fn complaint(&self) -> Option<Error> {
        let most = self.sampling.max_size;
        (self.has_outgrown)
            .then(|| Error::program(format!("the query has no value of size {most} or less")))
    }

    /// Which of `clauses` to try, as a mask. None, if the value has outgrown the bound.
    pub fn pick(
        &mut self,
        machine: &mut Machine,
        entry: &Entry,
        choice: &Choice,
        clauses: Mask,
        open_choices: usize,
    ) -> Mask {
        let theory = entry.id.code().theory();
        if clauses.is_power_of_two() && theory.is_none() || clauses == 0 {
            return clauses;
        }
        match self.unmeasured.checked_sub(1) {
            Some(left) => self.unmeasured = left,
            None if self.admits(machine) => {}
            None => return 0,
        }
        if let Some(theory) = theory {
            if clauses == choice.all {
                machine.draw(theory, (!self.is_greedy).then_some(&mut self.rng));
            }
            return clauses & clauses.wrapping_neg();
        }
        let used = self.extent.nodes.max(open_choices / CHOICES_PER_NODE);
        let room = self.target.saturating_sub(used + self.extent.holes);
        let recursive = self.recursion.of(machine.program(), entry, choice);
        let (closing, growing) = (clauses & !recursive.once, clauses & recursive.once);
        let odds = match room {
            0 => CLOSING_ODDS,
            // Random trees keep about the root of their size pending.
            _ => room as f32 / machine.pending(self.extent.holes).max(1).pow(2) as f32,
        };
        let grows = !self.is_greedy && self.rng.f32() * (1.0 + odds) > 1.0;
        let mut group = match (closing, growing) {
            (0, _) if !grows && growing & !recursive.twice != 0 && room == 0 => {
                growing & !recursive.twice
            }
            (0, _) => growing,
            (_, 1..) if grows => growing,
            _ => closing,
        };
        if !self.is_greedy {
            for _ in 0..self.rng.u32(..group.count_ones()) {
                group &= group - 1;
            }
        }
        group & group.wrapping_neg()
    }
}
