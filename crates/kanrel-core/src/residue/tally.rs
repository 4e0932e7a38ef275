//! Gives each answer as often as one search would, though several find it.
//!
//! An answer is news exactly when the search that has found it has now done so more often than it
//! was given.

use rustc_hash::FxHashMap;

use super::identity::Identity;

/// The answers of `N` searches, each known by its number.
pub(crate) struct Tally<const N: usize> {
    /// For each search, how many more times an answer was given than it has found it.
    owed: FxHashMap<Identity, [u32; N]>,
    is_out: [bool; N],
}

impl<const N: usize> Tally<N> {
    pub fn new() -> Self {
        Self {
            owed: FxHashMap::default(),
            is_out: [false; N],
        }
    }

    /// Notes that a search has found an answer, and tells whether to give it.
    pub fn is_new(&mut self, finder: usize, answer: Identity) -> bool {
        let owed = self.owed.entry(answer).or_insert([0; N]);
        let is_new = owed[finder] == 0;
        if is_new {
            owed.iter_mut()
                .for_each(|count| *count = count.saturating_add(1));
        }
        owed[finder] -= 1;
        if !is_owed(owed, self.is_out) {
            self.owed.remove(&answer);
        }
        is_new
    }

    /// Notes that a search will find nothing more.
    pub fn retire(&mut self, finder: usize) {
        self.is_out[finder] = true;
        self.owed.retain(|_, owed| is_owed(owed, self.is_out));
        self.owed.shrink_to_fit();
    }

    /// Whether one search is left, and all that it finds is news.
    pub fn is_settled(&self) -> bool {
        self.owed.is_empty() && self.is_out.iter().filter(|&&is_out| !is_out).count() <= 1
    }

    pub fn bytes(&self) -> usize {
        self.owed.capacity() * (1 + size_of::<(Identity, [u32; N])>())
    }
}

fn is_owed<const N: usize>(owed: &[u32; N], is_out: [bool; N]) -> bool {
    owed.iter()
        .zip(is_out)
        .any(|(&count, is_out)| count > 0 && !is_out)
}
