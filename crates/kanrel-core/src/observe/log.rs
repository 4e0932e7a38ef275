//! What an observed search writes down: which way each branch went, and nothing that follows from it.

use rustc_hash::FxHashMap;

use crate::ir::Relation;
use crate::term::word::Word;
use crate::term::{Atom, Value};

/// A position in a [`Log`]. Zero is the root, which stands for no event.
pub(crate) type RecordId = u32;

/// A record, and its share of the index that replay builds.
const RECORD_BYTES: usize = 24;
const TERM_BYTES: usize = 24;
const VALUE_BYTES: usize = 96;
const RELATION_BYTES: usize = 2048;
/// A record's id must fit a small integer.
const MAX_BYTES: usize = RECORD_BYTES << 27;

/// What happened to a branch.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Label {
    /// The goal delayed at this record runs. These sort first.
    Wake(RecordId),
    /// It passed this clause's opening tests.
    Clause(u32),
    /// It reached the next goal that has a probe.
    Step,
    /// A callback chose this one of the log's relations.
    Reply(u32),
    /// A callback gave this one of the log's copies: its value, or its relation's arguments.
    Value(u32),
    /// A goal that replay cannot run left its terms as in this one of the log's copies.
    Copy(u32),
    /// It became this one of the log's answers.
    Answer(u32),
    /// A callback failed it, or as an answer it left a finite type no value.
    Refuted,
}

#[derive(Clone, Copy)]
pub(crate) struct Record {
    /// The record before it on its branch.
    pub parent: RecordId,
    pub label: Label,
}

/// A tree of records, in the order of time. Once it is full it takes nothing more, so it is
/// always the whole search up to some moment.
pub(crate) struct Log {
    pub records: Vec<Record>,
    pub copies: Vec<Value>,
    pub relations: Vec<Relation>,
    pub answers: Vec<Value>,
    /// For the code of each closure met: the atom itself, kept alive, and its twin's.
    pub closures: FxHashMap<Word, [Atom; 2]>,
    pub is_full: bool,
    relation_numbers: FxHashMap<Relation, u32>,
    bytes_left: usize,
}

impl Log {
    pub fn new(max_bytes: usize) -> Self {
        let root = Record {
            parent: 0,
            label: Label::Step,
        };
        Self {
            records: vec![root],
            copies: Vec::new(),
            relations: Vec::new(),
            answers: Vec::new(),
            closures: FxHashMap::default(),
            is_full: false,
            relation_numbers: FxHashMap::default(),
            bytes_left: max_bytes.min(MAX_BYTES),
        }
    }

    #[inline]
    fn spend(&mut self, bytes: usize) -> Option<()> {
        let left = self.bytes_left.checked_sub(bytes);
        (self.bytes_left, self.is_full) = (left.unwrap_or(0), left.is_none());
        left.map(drop)
    }

    #[inline]
    pub fn add(&mut self, parent: RecordId, label: Label) -> Option<RecordId> {
        self.spend(RECORD_BYTES)?;
        self.records.push(Record { parent, label });
        Some(self.records.len() as RecordId - 1)
    }

    pub fn keep_copy(&mut self, value: Value) -> Option<u32> {
        self.spend(VALUE_BYTES + TERM_BYTES * value.terms().len())?;
        self.copies.push(value);
        Some(self.copies.len() as u32 - 1)
    }

    pub fn keep_answer(&mut self, value: &Value) -> Option<Label> {
        self.spend(VALUE_BYTES + TERM_BYTES * value.terms().len())?;
        self.answers.push(value.clone());
        Some(Label::Answer(self.answers.len() as u32 - 1))
    }

    pub fn keep_relation(&mut self, relation: &Relation) -> Option<Label> {
        if let Some(&known) = self.relation_numbers.get(relation) {
            return Some(Label::Reply(known));
        }
        self.spend(RELATION_BYTES)?;
        self.relation_numbers
            .insert(relation.clone(), self.relations.len() as u32);
        self.relations.push(relation.clone());
        Some(Label::Reply(self.relations.len() as u32 - 1))
    }

    /// Notes the twin of a closure's code, if that is a relation.
    pub fn keep_closure(&mut self, code: Atom) -> Option<()> {
        let twin = code.downcast::<Relation>()?.twin();
        self.spend(RELATION_BYTES)?;
        self.closures
            .insert(code.word(), [code, Atom::opaque(twin)]);
        Some(())
    }
}
