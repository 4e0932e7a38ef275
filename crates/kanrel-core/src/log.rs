//! What an observed search writes down: which way each branch went, and nothing that follows from it.

use rustc_hash::{FxHashMap, FxHashSet};

use kanrel_ir::term::word::Word;
use kanrel_ir::term::{SharedTerms, TermId, Value};
use kanrel_ir::{Event, RecordId, Relation};
use kanrel_passes::probes::Tables;

/// A record, and its share of the index that replay builds.
const RECORD_BYTES: usize = 24;
const TERM_BYTES: usize = 24;
const VALUE_BYTES: usize = 96;
const RELATION_BYTES: usize = 2048;
/// A record's id must fit a small integer.
const MAX_BYTES: usize = RECORD_BYTES.saturating_mul(1 << 27);

/// An event on a branch.
#[derive(Clone, Copy)]
pub struct Record {
    /// The record before it on its branch.
    pub parent: RecordId,
    /// What happened.
    pub event: Event,
}

/// A tree of records, in the order of time. Once it is full it takes nothing more, so it is
/// always the whole search up to some moment.
pub struct Log {
    /// Each record, by its id.
    pub records: Vec<Record>,
    /// What the probes do at a table.
    pub tables: Tables,
    /// Whether the search has ended before, without entering tables.
    pub is_known_to_end: bool,
    /// The terms that [`Event::Value`] names.
    pub values: Vec<Value>,
    /// The terms that [`Event::Copy`] names.
    pub copies: Vec<TermId>,
    /// Holds those. Each answer of a tabled grammar has all the rest of the input, so they share.
    pub terms: SharedTerms,
    /// The relations that [`Event::Reply`] names.
    pub relations: Vec<Relation>,
    /// The values that [`Event::Answer`] names.
    pub answers: Vec<Value>,
    /// Whether something did not fit.
    pub is_full: bool,
    pub(crate) copied: Copied,
    /// The calls of tables so far.
    calls: FxHashSet<TermId>,
    relation_numbers: FxHashMap<Relation, u32>,
    bytes_left: usize,
}

/// The ground terms of the heap that are among a log's, until a collection moves them.
#[derive(Default)]
pub(crate) struct Copied {
    pub terms: FxHashMap<Word, TermId>,
    pub collections: u64,
}

impl Log {
    /// A log of nothing yet.
    pub fn new(max_bytes: usize) -> Self {
        let root = Record {
            parent: 0,
            event: Event::Step,
        };
        Self {
            records: vec![root],
            tables: Tables::Opaque,
            is_known_to_end: false,
            values: Vec::new(),
            copies: Vec::new(),
            terms: SharedTerms::default(),
            relations: Vec::new(),
            answers: Vec::new(),
            is_full: false,
            copied: Copied::default(),
            calls: FxHashSet::default(),
            relation_numbers: FxHashMap::default(),
            bytes_left: max_bytes.min(MAX_BYTES),
        }
    }

    #[inline]
    pub(crate) fn spend(&mut self, bytes: usize) -> Option<()> {
        let left = self.bytes_left.checked_sub(bytes);
        (self.bytes_left, self.is_full) = (left.unwrap_or(0), left.is_none());
        left.map(drop)
    }

    #[inline]
    pub(crate) fn add(&mut self, parent: RecordId, event: Event) -> Option<RecordId> {
        self.spend(RECORD_BYTES)?;
        self.records.push(Record { parent, event });
        Some(self.records.len() as RecordId - 1)
    }

    pub(crate) fn keep_value(&mut self, value: &Value) -> Option<Event> {
        self.spend(VALUE_BYTES + TERM_BYTES * value.terms().len())?;
        self.values.push(value.clone());
        Some(Event::Value(self.values.len() as u32 - 1))
    }

    pub(crate) fn keep_copy(&mut self, copy: TermId) -> Event {
        self.copies.push(copy);
        Event::Copy(self.copies.len() as u32 - 1)
    }

    /// Tells whether it is the first of its kind.
    pub(crate) fn keep_call(&mut self, call: TermId) -> bool {
        self.calls.insert(call)
    }

    pub(crate) fn keep_answer(&mut self, value: &Value) -> Option<Event> {
        self.spend(VALUE_BYTES + TERM_BYTES * value.terms().len())?;
        self.answers.push(value.clone());
        Some(Event::Answer(self.answers.len() as u32 - 1))
    }

    pub(crate) fn keep_relation(&mut self, relation: &Relation) -> Option<Event> {
        if let Some(&known) = self.relation_numbers.get(relation) {
            return Some(Event::Reply(known));
        }
        self.spend(RELATION_BYTES)?;
        self.relation_numbers
            .insert(relation.clone(), self.relations.len() as u32);
        self.relations.push(relation.clone());
        Some(Event::Reply(self.relations.len() as u32 - 1))
    }
}
