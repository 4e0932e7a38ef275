//! The pigeonhole principle: variables that all differ need a value each.

/// A different value for each of some variables.
///
/// Invariant: `value_of` and `holder` are inverse. Backtracking only gives values back, so a
/// matching never has to be undone.
pub(super) struct Matching {
    members: Vec<usize>,
    value_of: Vec<Option<usize>>,
    holder: Vec<Option<usize>>,
}

impl Matching {
    pub fn new(members: Vec<usize>, values: usize) -> Self {
        Self {
            value_of: vec![None; members.len()],
            holder: vec![None; values],
            members,
        }
    }

    /// Finds new values for those that lost theirs. False if there are not enough.
    pub fn repair(&mut self, allows: impl Fn(usize, usize) -> bool) -> bool {
        for (value_of, &var) in self.value_of.iter_mut().zip(&self.members) {
            if let Some(lost) = value_of.take_if(|value| !allows(var, *value)) {
                self.holder[lost] = None;
            }
        }
        (0..self.members.len())
            .all(|member| self.value_of[member].is_some() || self.augment(member, &allows))
    }

    /// Searches breadth-first for a chain of members that can each take the next one's value.
    fn augment(&mut self, start: usize, allows: impl Fn(usize, usize) -> bool) -> bool {
        let mut wanted_by = vec![None; self.holder.len()];
        let mut queue = std::collections::VecDeque::from([start]);
        while let Some(member) = queue.pop_front() {
            for value in 0..self.holder.len() {
                if wanted_by[value].is_some() || !allows(self.members[member], value) {
                    continue;
                }
                wanted_by[value] = Some(member);
                if let Some(holder) = self.holder[value] {
                    queue.push_back(holder);
                    continue;
                }
                let mut free = Some(value);
                while let Some((value, taker)) =
                    free.and_then(|value| Some((value, wanted_by[value]?)))
                {
                    self.holder[value] = Some(taker);
                    free = self.value_of[taker].replace(value);
                }
                return true;
            }
        }
        false
    }
}
