//! The goals that a drain has ranked: a persistent leftist heap, which branches share.
//!
//! A node is the record `[order, token, frame, left, right]`, and the empty queue is nil. A goal
//! whose token is void stays in it until it comes to the top.

use std::cmp::Reverse;

use kanrel_ir::term::word::Word;

use super::rank::{Priority, Rank};
use crate::machine::heap::Header;
use crate::machine::{Heap, Machine};

const SPINE_BITS: u32 = 6;
const RANK_BITS: u32 = 10;

#[derive(Clone, Copy)]
pub(super) struct Queued {
    pub priority: Priority,
    pub rank: Rank,
    pub token: Word,
    pub frame: Word,
}

#[derive(Clone, Copy)]
struct Node {
    goal: Queued,
    children: [Word; 2],
}

impl Heap {
    #[inline]
    fn node(&self, queue: Word) -> Node {
        let [_, order, token, frame, left, right] = self.words(queue.0);
        let order = order.as_int() as u32 >> SPINE_BITS;
        let (priority, rank) = (
            Priority((order >> RANK_BITS) as u16),
            Rank(order as u16 & ((1 << RANK_BITS) - 1)),
        );
        Node {
            goal: Queued {
                priority,
                rank,
                token,
                frame,
            },
            children: [left, right],
        }
    }

    /// The length of a queue's right spine, which is never longer than its left.
    #[inline]
    fn spine(&self, queue: Word) -> u32 {
        match queue {
            Word::NIL => 0,
            _ => self.get(queue.address(), 1).as_int() as u32 & ((1 << SPINE_BITS) - 1),
        }
    }

    #[inline]
    fn join(&mut self, goal: Queued, [one, other]: [Word; 2]) -> Word {
        let [left, right] = if self.spine(one) < self.spine(other) {
            [other, one]
        } else {
            [one, other]
        };
        let order = u32::from(goal.priority.0) << RANK_BITS | u32::from(goal.rank.0);
        let order = Word::int((order << SPINE_BITS | (self.spine(right) + 1)) as i32);
        Word(
            self.object([
                Header::record(3),
                order,
                goal.token,
                goal.frame,
                left,
                right,
            ]) | Word::RECORD,
        )
    }

    /// The least goes first.
    #[inline]
    fn key(
        &self,
        Queued {
            priority, frame, ..
        }: Queued,
    ) -> (Priority, Reverse<i32>, Word) {
        (
            priority,
            Reverse(if priority.is_depth_first() {
                self.origin(frame).split
            } else {
                0
            }),
            frame,
        )
    }

    /// It recurses, but only along right spines, whose length is a logarithm.
    pub(super) fn meld(&mut self, one: Word, other: Word) -> Word {
        if one == Word::NIL || other == Word::NIL {
            return if one == Word::NIL { other } else { one };
        }
        let (mut top, mut rest) = (self.node(one), other);
        let rival = self.node(other);
        if self.key(rival.goal) < self.key(top.goal) {
            (top, rest) = (rival, one);
        }
        let right = self.meld(top.children[1], rest);
        self.join(top.goal, [top.children[0], right])
    }

    pub(super) fn enqueue(&mut self, queue: Word, goal: Queued) -> Word {
        let single = self.join(goal, [Word::NIL; 2]);
        self.meld(queue, single)
    }
}

impl Machine {
    /// Takes the first goal that is still to be run.
    pub(super) fn dequeue(&mut self, queue: &mut Word) -> Option<Queued> {
        while *queue != Word::NIL {
            let Node {
                goal,
                children: [left, right],
            } = self.heap.node(*queue);
            *queue = self.heap.meld(left, right);
            self.effort += 4;
            if self.is_live(goal.token) {
                return Some(goal);
            }
        }
        None
    }

    /// The goals that are still to be run, in no order.
    pub(super) fn queued(&self, queue: Word) -> impl Iterator<Item = Queued> {
        let mut pending = Vec::from_iter(Some(queue).filter(|&queue| queue != Word::NIL));
        let all = std::iter::from_fn(move || {
            let Node { goal, children } = self.heap.node(pending.pop()?);
            pending.extend(children.into_iter().filter(|&child| child != Word::NIL));
            Some(goal)
        });
        all.filter(|goal| self.is_live(goal.token))
    }
}
