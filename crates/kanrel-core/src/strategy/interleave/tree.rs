//! The tree of pending branches.
//!
//! A stream is a sequence of suspensions and answers, and merging two takes from each in turn. A
//! [`Stream`] here is a count of suspensions already known to come first, and then a node. Binding a
//! stream to a goal has no node: an answer carries its continuation, and `depth` says how many
//! conjuncts were pending where each node was made.

use crate::machine::{EMPTY_STORE, Machine, Root, Roots};
use crate::meter::Collectable;
use crate::term::word::Word;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    /// A branch that can run: its frame.
    Leaf,
    /// A branch that has returned: its continuation.
    Answer,
    /// No more answers.
    End,
    /// An `Answer`, then another stream.
    Cons,
    /// Two streams in turn.
    Merge,
    /// One stream, then the other: the merge of depth-first search.
    Append,
    /// A condition, and the branch to take if it has no answer.
    IfAll,
    /// The same, keeping only the first answer.
    IfFirst,
    /// A stream that is searched depth-first, and that cuts prune.
    Scope,
}

/// Invariant: an answer's depth is that of the node above it. A deeper one has reached the
/// conjunct that waits for it, and is [placed](Tree::place) as a branch that runs that conjunct.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stream {
    pub delay: u32,
    pub kind: Kind,
    /// Whether what follows the delay is known: an end, an answer, or a branch that waits for
    /// its exact turn. It is up to the nodes above to go on from there.
    pub is_ready: bool,
    /// For a branch that has begun a choice, the first clause that it has not tried.
    pub clause: u8,
    pub depth: u32,
    /// A branch's frame, or the index of a node's two children.
    link: u32,
    pub store: Word,
    /// The branch's bindings that are not in its store yet.
    pub shelf: Word,
    /// The address from which variables are this branch's alone.
    pub own: u32,
}

impl Stream {
    #[inline(always)]
    pub const fn end(delay: u32) -> Self {
        Self {
            delay,
            kind: Kind::End,
            is_ready: true,
            clause: 0,
            depth: 0,
            link: 0,
            store: EMPTY_STORE,
            shelf: Word::NULL,
            own: 0,
        }
    }

    /// A branch with the machine's depth and store.
    #[inline(always)]
    pub fn branch(kind: Kind, delay: u32, frame: Word, machine: &Machine, own: u32) -> Self {
        let (depth, store) = (machine.depth, machine.store);
        Self {
            delay,
            kind,
            is_ready: kind == Kind::Answer,
            clause: 0,
            depth,
            link: frame.0,
            store,
            shelf: Word::NULL,
            own,
        }
    }

    /// The running branch, paused at `frame`.
    #[inline(always)]
    pub fn paused(kind: Kind, frame: Word, machine: &mut Machine) -> Self {
        let shelf = machine.pause();
        Self {
            shelf,
            ..Self::branch(kind, 0, frame, machine, machine.own)
        }
    }

    #[inline(always)]
    pub fn frame(&self) -> Word {
        debug_assert!(self.is_branch());
        Word(self.link)
    }

    /// The place of its first child. The second's is the next.
    #[inline(always)]
    pub fn first(&self) -> Place {
        debug_assert!(self.kind > Kind::End);
        2 * self.link
    }

    #[inline(always)]
    pub fn is_branch(&self) -> bool {
        self.kind < Kind::End
    }

    #[inline(always)]
    pub fn has_answer(&self) -> bool {
        matches!(self.kind, Kind::Answer | Kind::Cons)
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.kind == Kind::End && self.delay == 0
    }

    #[inline(always)]
    pub fn after(mut self, delay: u32) -> Self {
        self.delay += delay;
        self
    }
}

/// Where a stream lies in its tree.
pub(super) type Place = u32;
pub(super) const ROOT: Place = 0;

/// What surrounds a stream.
#[derive(Clone, Copy, Debug)]
pub(super) struct Context {
    /// The depth of the nearest node above that answers must pass through.
    pub floor: u32,
    /// Whether it lies in a scope.
    pub is_sequential: bool,
}

impl Context {
    pub const TOP: Self = Self {
        floor: 0,
        is_sequential: false,
    };
}

/// Streams, in pairs. Each pair has one parent, and is reused once that is done with it.
pub(super) struct Tree {
    streams: Vec<Stream>,
    free: Vec<u32>,
    /// One bit for each pair that was written since the last collection.
    written: Vec<u64>,
}

impl std::ops::Index<Place> for Tree {
    type Output = Stream;

    #[inline(always)]
    fn index(&self, place: Place) -> &Stream {
        &self.streams[place as usize]
    }
}

/// For changes that bring no new frame or store into a pair. Others go through [`Tree::set`].
impl std::ops::IndexMut<Place> for Tree {
    #[inline(always)]
    fn index_mut(&mut self, place: Place) -> &mut Stream {
        &mut self.streams[place as usize]
    }
}

impl Tree {
    pub fn new(root: Stream) -> Self {
        Self {
            streams: vec![root, Stream::end(0)],
            free: Vec::new(),
            written: vec![1],
        }
    }

    #[inline(always)]
    pub fn set(&mut self, place: Place, stream: Stream) {
        self[place] = stream;
        self.written[place as usize / 128] |= 1 << (place / 2 % 64);
    }

    #[inline(always)]
    pub fn children_mut(&mut self, first: Place) -> &mut [Stream; 2] {
        self.streams[first as usize..]
            .first_chunk_mut()
            .expect("streams come in pairs")
    }

    #[inline(always)]
    pub fn node(&mut self, kind: Kind, depth: u32, children: [Stream; 2]) -> Stream {
        let link = self.free.pop().unwrap_or_else(|| self.grow());
        *self.children_mut(2 * link) = children;
        self.written[link as usize / 64] |= 1 << (link % 64);
        Stream {
            kind,
            is_ready: kind == Kind::Cons,
            depth,
            link,
            ..Stream::end(0)
        }
    }

    #[inline(never)]
    fn grow(&mut self) -> u32 {
        let link = self.streams.len() / 2;
        self.streams.extend([Stream::end(0); 2]);
        self.written.resize(link / 64 + 1, 0);
        link as u32
    }

    /// Takes a node apart.
    #[inline(always)]
    pub fn take(&mut self, node: Stream) -> [Stream; 2] {
        self.free.push(node.link);
        let children = self.children_mut(node.first());
        let taken = *children;
        (children[0].kind, children[1].kind) = (Kind::End, Kind::End);
        taken
    }

    /// Drops a stream with all that is below it.
    pub fn discard(&mut self, stream: Stream) {
        let mut pending = smallvec::SmallVec::<[Stream; 8]>::from_slice(&[stream]);
        while let Some(stream) = pending.pop() {
            if stream.kind > Kind::End {
                pending.extend(self.take(stream));
            }
        }
    }

    /// The first answer of a stream that has one, and the rest.
    #[inline(always)]
    pub fn split(&mut self, stream: Stream) -> [Stream; 2] {
        if stream.kind == Kind::Cons {
            self.take(stream)
        } else {
            [Stream { delay: 0, ..stream }, Stream::end(0)]
        }
    }

    #[inline(always)]
    pub fn cons(&mut self, answer: Stream, rest: Stream) -> Stream {
        if rest.is_empty() {
            answer
        } else {
            self.node(Kind::Cons, answer.depth, [answer, rest])
        }
    }

    /// Two streams in turn, as far as that can be worked out without running either.
    #[inline(always)]
    pub fn merge(&mut self, first: Stream, second: Stream, depth: u32) -> Stream {
        let mut pair = [first, second];
        let delay = align(&mut pair);
        let [first, second] = pair;
        let merged = if first.kind == Kind::End {
            second
        } else if second.is_empty() {
            first
        } else if first.has_answer() {
            let [answer, rest] = self.split(first);
            let rest = if rest.is_empty() {
                second
            } else {
                self.node(Kind::Merge, depth, [second, rest])
            };
            self.node(Kind::Cons, depth, [answer, rest])
        } else {
            Stream {
                is_ready: first.is_ready,
                ..self.node(Kind::Merge, depth, pair)
            }
        };
        merged.after(delay)
    }

    /// Fits a stream into its context: answers that are deeper go on to their next conjunct.
    #[inline(always)]
    pub fn place(&mut self, stream: Stream, context: Context, machine: &Machine) -> Stream {
        if stream.has_answer() && stream.depth > context.floor {
            self.bind(stream, context, machine)
        } else {
            stream
        }
    }

    fn bind(&mut self, mut stream: Stream, context: Context, machine: &Machine) -> Stream {
        let go_on = |answer: &mut Stream| {
            answer.delay += machine.heap.frame_entry(answer.frame()).lead;
            (answer.kind, answer.is_ready, answer.depth) = (Kind::Leaf, false, answer.depth - 1);
        };
        let kind = if context.is_sequential {
            Kind::Append
        } else {
            Kind::Merge
        };
        let mut next = &mut stream;
        while next.kind == Kind::Cons {
            (next.kind, next.is_ready, next.depth) = (kind, false, next.depth - 1);
            let first = next.first();
            let [answer, rest] = self.children_mut(first);
            go_on(answer);
            next = rest;
        }
        if next.kind == Kind::Answer {
            go_on(next);
        }
        stream
    }

    /// Notes that a collection has seen every pair.
    pub fn forget_writes(&mut self) {
        self.written.fill(0);
    }

    /// The number of streams.
    pub fn len(&self) -> usize {
        self.streams.len() - 2 * self.free.len()
    }
}

/// Takes from two streams in turn for as long as both are known to suspend. Gives the number
/// taken, and leaves first the stream whose turn it then is.
#[inline(always)]
pub(super) fn align(pair: &mut [Stream; 2]) -> u32 {
    let (first, second) = (pair[0].delay, pair[1].delay);
    if first <= second {
        (pair[0].delay, pair[1].delay) = (0, second - first);
        2 * first
    } else {
        pair.swap(0, 1);
        (pair[0].delay, pair[1].delay) = (0, first - second - 1);
        2 * second + 1
    }
}

impl Roots for Tree {
    fn each(&mut self, only_recent: bool, visit: &mut impl FnMut(Root)) {
        let mut visit_stream = |stream: &mut Stream| {
            if stream.is_branch() {
                let mut frame = stream.frame();
                visit(Root::Object(&mut frame));
                stream.link = frame.0;
                visit(Root::Object(&mut stream.shelf));
                visit(Root::Store(&mut stream.store));
                visit(Root::Boundary(&mut stream.own));
            }
        };
        if !only_recent {
            return self.streams.iter_mut().for_each(visit_stream);
        }
        for (index, &bits) in self.written.iter().enumerate() {
            let mut bits = bits;
            while bits != 0 {
                let first = 2 * (64 * index + bits.trailing_zeros() as usize);
                self.streams[first..first + 2]
                    .iter_mut()
                    .for_each(&mut visit_stream);
                bits &= bits - 1;
            }
        }
    }
}

impl Collectable for Tree {
    fn memory(&self) -> usize {
        self.len() * size_of::<Stream>()
    }

    fn collect(&mut self, machine: &mut Machine, is_full: bool) {
        machine.collect(self, is_full, 0);
        self.forget_writes();
    }
}
