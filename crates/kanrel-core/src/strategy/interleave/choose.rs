//! Enters a choice: tries every clause's tests at once, and makes streams only of those that pass.
//!
//! A clause that fails leaves just its count of suspensions. If only one passes, the search has
//! not really branched, and that one goes on with its variables still its own.

use super::runner::Runner;
use super::stream::{Kind, Stream};
use super::tree::Tree;
use crate::code::{Block, Choice, Entry, Mask};
use crate::machine::{Flow, Links, Machine, Step};
use kanrel_ir::term::word::Word;

/// A clause that passed its tests, or that fails only after several suspensions.
#[derive(Clone, Copy)]
pub(super) struct Survivor {
    /// The failed clauses just before it that suspend once. Each comes first in its merge.
    before: u32,
    stream: Stream,
}

impl Runner {
    #[inline(always)]
    pub(super) fn choose<'c>(
        &mut self,
        machine: &mut Machine,
        links: &'c Links,
        tree: &mut Tree,
        entry: &Entry,
        choice: &'c Choice,
        begun: Option<(u8, Word)>,
    ) -> Step<'c, Stream> {
        let first = begun.map_or(0, |(clause, _)| clause);
        let mut clauses = machine.candidates(choice.all & Mask::MAX << first, &choice.timed_index);
        if clauses.is_power_of_two() && begun.is_none() {
            let only = choice.first(clauses);
            self.suspensions += only.suspensions_before;
            let after = choice.suspensions - only.suspensions_before - only.suspensions;
            self.merge_failure(after, machine.depth);
            return Step::Run(&only.block);
        }
        let (trail, trail_below) = (machine.trail.len(), machine.trail_below);
        let (continuation, depth) = (machine.continuation, machine.depth);
        // `counted` is how much of the excluded clauses' suspensions has gone into `before` or a survivor.
        let (mut before, mut counted, mut passed) = (0, 0, 0);
        if begun.is_some() {
            counted = choice.clauses[usize::from(first)].suspensions_before;
        }
        self.survivors.clear();
        while clauses != 0 {
            let index = clauses.trailing_zeros();
            let clause = &choice.clauses[index as usize];
            before += clause.suspensions_before - counted;
            // Once the branch has split for sure, the other clauses wait until they are needed.
            // In a scope they always do, since there it decides which suspensions count.
            if passed + u32::from(begun.is_some()) > 1
                && (self.is_sequential
                    || self.demanded.saturating_sub(self.suspensions) >> passed == 0)
            {
                machine.trail_below = trail_below;
                let frame = begun.map_or_else(|| machine.park(entry), |(_, frame)| frame);
                let mut rest = Stream::begin(Kind::Leaf, before, frame, machine, machine.heap.top);
                rest.clause = index as u8;
                return Step::Stop(self.split(machine, tree, rest));
            }
            clauses &= clauses - 1;
            counted = clause.suspensions_before + clause.suspensions;
            if clauses == 0 && self.survivors.is_empty() {
                machine.trail_below = trail_below;
                self.suspensions += before;
                self.merge_failure(choice.suspensions - counted, depth);
                return Step::Run(&clause.block);
            }
            let heap = machine.heap.top;
            machine.trail_below = heap;
            let stream = match machine.run(&clause.block) {
                Ok(()) => {
                    let (kind, suspensions, frame) =
                        Self::park_clause(machine, links, &clause.block);
                    passed += 1;
                    let branch = machine.branch_off(frame, heap, trail);
                    Stream::of_branch(kind, suspensions, machine.depth, branch)
                }
                Err(suspensions) => {
                    machine.retract(trail, heap);
                    Stream::end(suspensions)
                }
            };
            (machine.continuation, machine.depth) = (continuation, depth);
            if stream.kind == Kind::End && stream.suspensions <= 1 {
                before += stream.suspensions;
            } else {
                let before = std::mem::take(&mut before);
                self.survivors.push(Survivor { before, stream });
            }
        }
        machine.trail_below = trail_below;
        let after = before + choice.suspensions - counted;
        if passed > 1 {
            let rest = Stream::end(if self.is_sequential { 0 } else { after });
            Step::Stop(self.split(machine, tree, rest))
        } else {
            Step::Go(self.go_on(machine, links, after))
        }
    }

    /// What a clause whose ops have run goes on as, after how many suspensions, and where.
    #[inline(always)]
    fn park_clause(machine: &mut Machine, links: &Links, block: &Block) -> (Kind, u32, Word) {
        let call = machine.park_exit(links, block);
        if machine.has_woken() {
            // The woken goals are conjuncts, so that the depths stay right.
            machine.push_woken(call.map(|(frame, _)| frame));
            machine.depth -= 1;
            let suspensions = machine.frame_entry(machine.continuation).suspensions;
            return (
                Kind::Leaf,
                block.suspensions + suspensions,
                machine.continuation,
            );
        }
        match call {
            Some((frame, suspensions)) => (Kind::Leaf, block.suspensions + suspensions, frame),
            None => (Kind::Answer, block.suspensions, machine.continuation),
        }
    }

    /// Goes on with the one clause that passed, if there is one.
    #[inline(always)]
    fn go_on<'c>(&mut self, machine: &mut Machine, links: &'c Links, mut after: u32) -> Flow<'c> {
        let depth = machine.depth;
        let mut passed = None;
        for index in 0..self.survivors.len() {
            let Survivor { before, stream, .. } = self.survivors[index];
            if passed.is_some() {
                after += before + stream.suspensions;
            } else if stream.kind == Kind::End {
                self.suspensions += before + 1;
                self.merge_failure(stream.suspensions - 1, depth);
            } else {
                self.suspensions += before;
                passed = Some(stream);
            }
        }
        let Some(stream) = passed else {
            self.suspensions += after;
            return Flow::Fail;
        };
        self.merge_failure(after, depth);
        let frame = machine.rebind(stream.branch());
        self.suspensions += stream.suspensions;
        if stream.kind == Kind::Answer {
            return Flow::Return;
        }
        machine.depth = stream.depth;
        let entry = machine.resume(links, frame);
        // The caller counts this again.
        self.suspensions -= entry.suspensions;
        Flow::Goto(entry)
    }

    /// The merge of the clauses, nested to the right.
    #[inline(always)]
    fn split(&mut self, machine: &mut Machine, tree: &mut Tree, mut merged: Stream) -> Stream {
        if !machine.has_guessed {
            let mut branches = self.survivors.iter().filter(|it| it.stream.is_branch());
            machine.has_guessed = branches.any(|it| it.stream.branch().has_invented(&machine.heap));
        }
        machine.commit();
        let depth = machine.depth;
        let Machine { heap, store, .. } = machine;
        let mut share_store = |stream: Stream| {
            if stream.is_branch() {
                stream.branch().set_store(heap, *store);
            }
        };
        share_store(merged);
        while let Some(Survivor { before, stream }) = self.survivors.pop() {
            share_store(stream);
            merged = if !self.is_sequential {
                tree.merge(stream, merged, depth).after(before)
            } else if merged.is_empty() {
                stream
            } else {
                tree.node(Kind::Append, depth, [stream, merged])
            };
        }
        merged
    }
}
