//! The tree of pending branches.
//!
//! A stream is a sequence of suspensions and answers, and merging two takes from each in turn. A
//! [`Stream`] here is a count of suspensions already known to come first, and then a node. Binding a
//! stream to a goal has no node: an answer carries its continuation, and `depth` says how many
//! conjuncts were pending where each node was made.

use super::parallel::Remote;
use super::stream::{Kind, Stream};
use crate::machine::{Machine, Root, Roots, Slab};
use crate::meter::Collectable;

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
    streams: Slab<Stream>,
    free: Vec<u32>,
    /// One bit for each pair that was written since the last collection.
    written: Vec<u64>,
    remotes: Vec<Option<Remote>>,
    /// The bytes that the search's other trees and heaps use.
    pub elsewhere: usize,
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
        let mut streams = Slab::new();
        streams.extend([root, Stream::end(0)]);
        Self {
            streams,
            free: Vec::new(),
            written: vec![1],
            remotes: Vec::new(),
            elsewhere: 0,
        }
    }

    #[inline(always)]
    pub fn set(&mut self, place: Place, stream: Stream) {
        self[place] = stream;
        self.written[place as usize / 128] |= 1 << (place / 2 % 64);
    }

    #[inline(always)]
    pub fn children_mut(&mut self, first: Place) -> &mut [Stream; 2] {
        &mut self.streams.as_chunks_mut().0[first as usize / 2]
    }

    #[inline(always)]
    pub fn node(&mut self, kind: Kind, depth: u32, children: [Stream; 2]) -> Stream {
        let link = match self.free.pop() {
            Some(link) => {
                *self.children_mut(2 * link) = children;
                link
            }
            None => self.grow(children),
        };
        self.written[link as usize / 64] |= 1 << (link % 64);
        Stream {
            kind,
            is_ready: kind == Kind::Cons,
            depth,
            link: 2 * link,
            ..Stream::end(0)
        }
    }

    #[inline(always)]
    fn grow(&mut self, children: [Stream; 2]) -> u32 {
        let link = self.streams.len() / 2;
        self.streams.extend(children);
        if link.is_multiple_of(64) {
            self.written.push(0);
        }
        link as u32
    }

    /// Takes a node apart.
    #[inline(always)]
    pub fn take(&mut self, node: Stream) -> [Stream; 2] {
        self.free.push(node.link / 2);
        let children = self.children_mut(node.first() & !1);
        let taken = [node.first(), node.second()].map(|place| children[place as usize % 2]);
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
            [
                Stream {
                    suspensions: 0,
                    ..stream
                },
                Stream::end(0),
            ]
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
        let (mut first, mut second) = (first, second);
        let suspensions = align(&mut first.suspensions, &mut second.suspensions);
        if suspensions % 2 == 1 {
            std::mem::swap(&mut first, &mut second);
        }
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
                ..self.node(Kind::Merge, depth, [first, second])
            }
        };
        merged.after(suspensions)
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
            answer.suspensions += machine
                .frame_entry(answer.branch().frame(&machine.heap))
                .suspensions;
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

    /// The place of the first stream, from `place` on, that is not an answer and a rest.
    pub fn after_answers(&self, mut place: Place) -> Place {
        while self[place].kind == Kind::Cons {
            place = self[place].second();
        }
        place
    }

    /// A stream and all that are below it.
    pub fn below(&self, stream: Stream) -> impl Iterator<Item = Stream> {
        let mut pending = vec![stream];
        std::iter::from_fn(move || {
            let stream = pending.pop()?;
            if stream.kind > Kind::End {
                pending.extend([self[stream.second()], self[stream.first()]]);
            }
            Some(stream)
        })
    }

    /// Moves a stream here from another tree, with all that is below it.
    pub fn transplant(&mut self, root: Stream, source: &mut Self) -> Stream {
        let mut pending = Vec::new();
        let mut moved = |target: &mut Self, stream: Stream, pending: &mut Vec<Place>| {
            let link = if stream.kind == Kind::Remote {
                target.add_remote(source.take_remote(stream)).link
            } else if stream.kind > Kind::End {
                let node = target.node(stream.kind, stream.depth, source.take(stream));
                pending.extend([node.second(), node.first()]);
                node.link
            } else {
                stream.link
            };
            Stream { link, ..stream }
        };
        let root = moved(self, root, &mut pending);
        while let Some(place) = pending.pop() {
            let stream = self[place];
            self[place] = moved(self, stream, &mut pending);
        }
        root
    }

    pub fn add_remote(&mut self, remote: Remote) -> Stream {
        let vacant = self.remotes.iter().position(Option::is_none);
        let link = vacant.unwrap_or_else(|| {
            self.remotes.push(None);
            self.remotes.len() - 1
        });
        self.remotes[link] = Some(remote);
        Stream {
            kind: Kind::Remote,
            is_ready: false,
            link: link as u32,
            ..Stream::end(0)
        }
    }

    pub fn has_remotes(&self) -> bool {
        self.remotes.iter().any(Option::is_some)
    }

    pub fn remote(&self, stream: Stream) -> &Remote {
        (self.remotes[stream.link as usize].as_ref()).expect("a remote stream has its handle")
    }

    pub fn take_remote(&mut self, stream: Stream) -> Remote {
        (self.remotes[stream.link as usize].take()).expect("a remote stream has its handle")
    }

    /// The number of streams.
    pub fn len(&self) -> usize {
        self.streams.len() - 2 * self.free.len()
    }
}

/// Takes from two delays in turn for as long as both last, and gives the number taken. If that
/// is odd, it is the second stream's turn.
#[inline(always)]
pub(super) fn align(first: &mut u32, second: &mut u32) -> u32 {
    let taken = (2 * *first).min(2 * *second + 1);
    *first -= taken.div_ceil(2);
    *second -= taken / 2;
    taken
}

impl Roots for Tree {
    fn each(&mut self, only_recent: bool, visit: &mut impl FnMut(Root)) {
        let mut visit_stream = |stream: &mut Stream| {
            if stream.is_branch() {
                visit(Root::Branch(&mut stream.link));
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
        self.len() * size_of::<Stream>() + self.elsewhere
    }

    fn is_exhausted(&mut self) -> bool {
        self.streams.is_exhausted()
    }

    fn collect(&mut self, machine: &mut Machine, is_full: bool) {
        machine.collect(self, is_full, 0);
        self.forget_writes();
    }
}
