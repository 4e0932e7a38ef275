//! A log, read from the root down.

use kanrel_core::log::Record;
use kanrel_ir::{Event, RecordId};
use rustc_hash::FxHashMap;

use super::table::Rests;
use crate::recording::Recording;

/// Which records come next after each.
pub(crate) struct Index<'a> {
    pub recording: &'a Recording<'a>,
    pub rests: Rests,
    records: &'a [Record],
    /// Where each record's children start in `children`.
    starts: Vec<u32>,
    /// Grouped by parent, and sorted by event.
    children: Vec<RecordId>,
    /// Whether some of a record's children were left out.
    is_cut: Vec<bool>,
    /// For a search in rounds: the first record that says the same as each.
    originals: Vec<RecordId>,
    /// The records of the distinct answers, in order.
    answers: Vec<RecordId>,
}

impl<'a> Index<'a> {
    /// Indexes the first `horizon` records, and as many again on the ways to the answers.
    pub fn new(recording: &'a Recording, horizon: usize) -> Self {
        let records = &recording.log.records[..];
        let mut index = Self {
            recording,
            rests: Rests::default(),
            records,
            starts: vec![0; records.len() + 2],
            children: Vec::new(),
            is_cut: vec![false; records.len()],
            originals: originals(records),
            answers: Vec::new(),
        };
        let distinct = |index: &Self, id: &RecordId| index.original(*id) == *id;
        let ids = 1..records.len() as RecordId;
        index.answers = (ids.clone())
            .filter(|&id| matches!(index.event(id), Event::Answer(_)) && distinct(&index, &id))
            .collect();
        let is_shown = index.shown(horizon);
        for id in ids.clone() {
            let parent = index.parent(id) as usize;
            match (distinct(&index, &id), is_shown[id as usize]) {
                (true, true) => index.starts[parent + 2] += 1,
                (true, false) => index.is_cut[parent] = true,
                (false, _) => {}
            }
        }
        for position in 1..index.starts.len() {
            index.starts[position] += index.starts[position - 1];
        }
        index.children = vec![0; index.starts[records.len() + 1] as usize];
        for id in ids {
            if distinct(&index, &id) && is_shown[id as usize] {
                let parent = index.parent(id) as usize;
                index.children[index.starts[parent + 1] as usize] = id;
                index.starts[parent + 1] += 1;
            }
        }
        for range in index.starts.windows(2) {
            index.children[range[0] as usize..range[1] as usize]
                .sort_by_key(|&id| records[id as usize].event);
        }
        index
    }

    fn shown(&self, horizon: usize) -> Vec<bool> {
        let mut is_shown = vec![false; self.records.len()];
        is_shown[..horizon.clamp(1, self.records.len())].fill(true);
        let mut room = horizon;
        for &answer in &self.answers {
            let way: Vec<_> = std::iter::successors(Some(answer), |&id| Some(self.parent(id)))
                .take_while(|&id| !is_shown[id as usize])
                .collect();
            let Some(left) = room.checked_sub(way.len()) else {
                break;
            };
            way.into_iter().for_each(|id| is_shown[id as usize] = true);
            room = left;
        }
        is_shown
    }

    pub fn original(&self, id: RecordId) -> RecordId {
        self.originals.get(id as usize).copied().unwrap_or(id)
    }

    fn parent(&self, id: RecordId) -> RecordId {
        self.original(self.records[id as usize].parent)
    }

    pub fn event(&self, id: RecordId) -> Event {
        self.records[id as usize].event
    }

    pub fn after(&self, id: RecordId) -> &[RecordId] {
        &self.children[self.starts[id as usize] as usize..self.starts[id as usize + 1] as usize]
    }

    /// Whether something may have happened after a record that the index does not show.
    pub fn is_cut(&self, id: RecordId) -> bool {
        self.recording.log.is_full || self.is_cut[id as usize]
    }

    /// Which answer a record is, from one.
    pub fn answer_number(&self, id: RecordId) -> usize {
        self.answers.partition_point(|&answer| answer <= id)
    }
}

/// Iterative deepening starts again from the root in each round. This lays the rounds over each other.
fn originals(records: &[Record]) -> Vec<RecordId> {
    if !records.iter().skip(2).any(|record| record.parent == 0) {
        return Vec::new();
    }
    let mut originals = vec![0; records.len()];
    let mut children = vec![0u32; records.len()];
    let mut firsts = FxHashMap::default();
    for (id, &Record { parent, event }) in (0..).zip(records).skip(1) {
        // A later round repeats a record's children in the same order, and may add more.
        let key = match event {
            _ if parent == 0 => (0, 0, 0),
            Event::Clause(clause) => (originals[parent as usize], 1, clause),
            _ => {
                children[parent as usize] += 1;
                (originals[parent as usize], 0, children[parent as usize])
            }
        };
        originals[id as usize] = *firsts.entry(key).or_insert(id);
    }
    originals
}
