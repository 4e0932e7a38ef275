//! Gives each answer as often as one search would, though several find it.
//!
//! Every contender finds the same answers, each as often. So an answer is news exactly when the
//! one that has found it has now done so more often than it was given.

use rustc_hash::FxHashMap;

use crate::options::Contender;
use crate::residue::Identity;

#[derive(Default)]
pub(super) struct Tally {
    /// For each contender, how many more times an answer was given than it has found it.
    owed: FxHashMap<Identity, [u32; Contender::COUNT]>,
    is_out: [bool; Contender::COUNT],
}

impl Tally {
    /// Notes that a contender has found an answer, and tells whether to give it.
    pub fn is_new(&mut self, finder: Contender, answer: Identity) -> bool {
        let owed = self.owed.entry(answer).or_default();
        let is_new = owed[finder as usize] == 0;
        if is_new {
            owed.iter_mut()
                .for_each(|count| *count = count.saturating_add(1));
        }
        owed[finder as usize] -= 1;
        if owed
            .iter()
            .zip(self.is_out)
            .all(|(&count, is_out)| count == 0 || is_out)
        {
            self.owed.remove(&answer);
        }
        is_new
    }

    /// Notes that a contender will find nothing more.
    pub fn retire(&mut self, contender: Contender) {
        self.is_out[contender as usize] = true;
    }

    pub fn bytes(&self) -> usize {
        self.owed.capacity() * (1 + size_of::<(Identity, [u32; Contender::COUNT])>())
    }
}
