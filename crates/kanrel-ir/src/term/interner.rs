//! Gives equal atoms the same word, in every thread, for as long as anything holds one.

use std::hash::BuildHasher;
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, PoisonError, Weak};

use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::atom::Data;
use super::word::Word;

/// An interned atom. Dropping it frees its word for another.
pub(super) struct Interned {
    pub word: Word,
    pub data: Data,
    hash: u64,
}

/// Invariant: no user code runs and no entry is dropped while the table is locked.
#[derive(Default)]
struct Table {
    entries: Vec<Weak<Interned>>,
    free: Vec<u32>,
    by_hash: FxHashMap<u64, SmallVec<[u32; 2]>>,
}

fn table() -> MutexGuard<'static, Table> {
    static TABLE: LazyLock<Mutex<Table>> = LazyLock::new(Mutex::default);
    TABLE.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(super) fn intern(data: Data) -> Arc<Interned> {
    let (hash, kind) = (FxBuildHasher.hash_one(&data), data.kind());
    let mut unequal: SmallVec<[Arc<Interned>; 2]> = SmallVec::new();
    loop {
        let mut table = table();
        let rivals = table.by_hash.get(&hash).into_iter().flatten();
        let rival = rivals
            .filter(|&&index| unequal.iter().all(|seen| seen.word.atom_index() != index))
            .find_map(|&index| table.entries[index as usize].upgrade());
        if let Some(rival) = rival {
            drop(table);
            if rival.data == data {
                return rival;
            }
            unequal.push(rival);
            continue;
        }
        let index = table.free.pop().unwrap_or_else(|| {
            let index = table.entries.len() as u32;
            assert!(
                index < Word::MAX_ATOMS,
                "more than 2^26 distinct atoms are in use"
            );
            table.entries.push(Weak::new());
            index
        });
        let entry = Arc::new(Interned {
            word: Word::atom(kind, index),
            data,
            hash,
        });
        table.entries[index as usize] = Arc::downgrade(&entry);
        table.by_hash.entry(hash).or_default().push(index);
        return entry;
    }
}

/// The entry behind a word that something still holds.
pub(super) fn find(word: Word) -> Arc<Interned> {
    let entry = table().entries[word.atom_index() as usize].upgrade();
    entry.expect("whoever holds an atom's word keeps its entry alive")
}

impl Drop for Interned {
    fn drop(&mut self) {
        let index = self.word.atom_index();
        let mut table = table();
        table.entries[index as usize] = Weak::new();
        table.free.push(index);
        if let Some(bucket) = table.by_hash.get_mut(&self.hash) {
            bucket.retain(|other| *other != index);
            if bucket.is_empty() {
                table.by_hash.remove(&self.hash);
            }
        }
    }
}
