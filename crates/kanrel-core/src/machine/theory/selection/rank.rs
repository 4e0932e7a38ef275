//! Which goal to take next, when each would split the branch.
//!
//! A goal whose recursion is limited by a known argument has few answers, and each tells the other
//! goals more. So it goes before one that could only guess.

use kanrel_ir::term::word::Word;
use kanrel_ir::{Purity, Reason, Role};

use crate::code::{Action, FIRST, FactStep, Movable, Service};
use crate::machine::Machine;

/// A term with more parts than this is not looked into further, unless its goal may be recalled.
const MAX_NODES: u32 = 256;
const MAX_RECALLED_NODES: u32 = 1 << 16;
/// The rows of a look-up are counted up to this many. Past that, the index gives a mean.
const COUNTED_ROWS: usize = 8;

/// The best first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Class {
    /// It has not been weighed since it last woke.
    Unweighed,
    Test,
    /// Its answers may be remembered.
    Recalled,
    Bounded,
    /// The length of a bounding argument is known.
    Sized,
    /// The constructor of a steering argument is.
    Known,
    PartlyBounded,
    /// Those with fewer unknown arguments go first, here and in the next classes.
    PartlyKnown,
    /// A table or a callback's alternatives, with known input. No other goal can end it early.
    Stream,
    /// Nothing is known, but it does not recur.
    Finite,
    OpenTable,
    Guess,
    OpenStream,
    /// It would raise an error.
    Stuck,
}

const CLASSES: [Class; 14] = [
    Class::Unweighed,
    Class::Test,
    Class::Recalled,
    Class::Bounded,
    Class::Sized,
    Class::Known,
    Class::PartlyBounded,
    Class::PartlyKnown,
    Class::Stream,
    Class::Finite,
    Class::OpenTable,
    Class::Guess,
    Class::OpenStream,
    Class::Stuck,
];

/// A class, and a place within it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Rank(pub u16);

impl Rank {
    /// Placed by the logarithm of its rows, or of its size.
    pub fn new(class: Class, ways: usize) -> Self {
        Self::at(class, ways.max(2).ilog2())
    }

    fn at(class: Class, place: u32) -> Self {
        Self((class as u16) << 5 | place.min(31) as u16)
    }

    pub fn class(self) -> Class {
        CLASSES[usize::from(self.0 >> 5)]
    }

    pub fn priority(self) -> Priority {
        // Where no argument limits a recursion, it is the calls in a clause that refute it. They must
        // run before other choices multiply the clauses that are in doubt.
        let is_depth_first = matches!(self.class(), Class::Known | Class::PartlyKnown);
        Priority(self.0 << 1 | u16::from(is_depth_first))
    }

    pub fn priority_by_age(self) -> Priority {
        match self.class() {
            // Once one of these has begun, no other goal can end it.
            Class::Stream | Class::OpenTable | Class::OpenStream | Class::Stuck => self.priority(),
            _ => Priority(0),
        }
    }
}

/// The least goes first, and among equals the oldest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Priority(pub u16);

impl Priority {
    /// Whether, among equals, those that came from the latest split go before the oldest.
    pub fn is_depth_first(self) -> bool {
        self.0 & 1 == 1
    }
}

impl Class {
    pub fn reason(self, movable: &Movable) -> Reason {
        match self {
            _ if matches!(movable.goal.action, Action::Service(Service::Facts(_))) => {
                Reason::FewestRows
            }
            Self::Unweighed => Reason::Determinate,
            Self::Test => Reason::Test,
            Self::Recalled | Self::Bounded | Self::Sized => Reason::Bounded,
            Self::Known | Self::Stream => Reason::Known,
            Self::PartlyBounded | Self::PartlyKnown => Reason::PartlyKnown,
            Self::Finite | Self::OpenTable | Self::Guess | Self::OpenStream | Self::Stuck => {
                Reason::Guess
            }
        }
    }
}

/// How much is known of a term. Each variable is a hole that would change that.
#[derive(Clone, Copy)]
enum Knowledge {
    Ground,
    /// Its last parts lead to an end, as in a list of known length.
    Sized(Option<Word>),
    Partial(Word),
    Nothing,
}

impl Machine {
    /// The rank of the goal whose arguments are in the registers, which then watches for a better one.
    pub(super) fn rank(&mut self, movable: &Movable, watcher: Word) -> Rank {
        let is_known = |machine: &mut Self, slot| {
            matches!(
                machine.knowledge(machine.registers.get(FIRST + slot), MAX_NODES),
                Knowledge::Ground
            )
        };
        let class = match &movable.goal.action {
            Action::Choose(_) => return self.rank_choice(movable, watcher),
            Action::Service(Service::Facts(FactStep::Find(facts))) => {
                let Some(first) = self.first_row(facts) else {
                    return Rank::new(Class::Unweighed, 0);
                };
                let rows = std::iter::successors(Some(first), |&row| facts.after(row));
                let rows = match rows.take(COUNTED_ROWS).count() {
                    COUNTED_ROWS => facts.mean_rows(first).max(COUNTED_ROWS),
                    few => few,
                };
                let is_scan = facts.matched(first).iter().next().is_none();
                return Rank::new(
                    if is_scan {
                        Class::Finite
                    } else {
                        Class::Bounded
                    },
                    rows,
                );
            }
            Action::Service(Service::Table(_)) => {
                match (0..movable.goal.slots).any(|slot| is_known(self, slot)) {
                    true => Class::Stream,
                    false => Class::OpenTable,
                }
            }
            Action::Service(Service::Host(host)) if host.callback.purity() == Purity::Generator => {
                if is_known(self, 0) {
                    Class::Stream
                } else {
                    Class::OpenStream
                }
            }
            Action::Service(Service::Apply(..)) => Class::Stuck,
            _ => Class::Test,
        };
        Rank::new(class, 2)
    }

    fn rank_choice(&mut self, movable: &Movable, watcher: Word) -> Rank {
        let is_recalled = movable.repeats_calls && self.is_backwards(movable);
        let mut best = if movable.is_recursive {
            Class::Guess
        } else {
            Class::Finite
        };
        let mut unknown = 0;
        let mut holes = smallvec::SmallVec::<[Word; 4]>::new();
        for hint in movable
            .hints
            .iter()
            .filter(|hint| hint.role != Role::Passed)
        {
            let most = if is_recalled {
                MAX_RECALLED_NODES
            } else {
                MAX_NODES
            };
            let knowledge = self.knowledge(self.registers.get(hint.reg), most);
            best = best.min(match (knowledge, hint.role) {
                (Knowledge::Nothing, _) => {
                    unknown += 1;
                    continue;
                }
                (Knowledge::Ground, Role::Bounds) if is_recalled => {
                    // A short call is soon solved, and if it fails the long ones need not be.
                    let extent =
                        self.extent(self.registers.get(hint.reg), MAX_RECALLED_NODES as usize);
                    self.effort += extent.nodes as u64;
                    return Rank::new(Class::Recalled, extent.nodes);
                }
                (_, Role::Steers) => match self.unknown_head(self.registers.get(hint.reg)) {
                    Some(head) => {
                        holes.push(head);
                        unknown += 1;
                        Class::PartlyKnown
                    }
                    None => Class::Known,
                },

                (_, Role::Matched) => Class::PartlyKnown,
                (Knowledge::Ground, _) => Class::Bounded,
                (Knowledge::Sized(hole), _) => {
                    holes.extend(hole);
                    Class::Sized
                }
                (Knowledge::Partial(hole), role) => {
                    holes.push(hole);
                    if role == Role::Descends {
                        Class::PartlyBounded
                    } else {
                        Class::PartlyKnown
                    }
                }
            });
            if best == Class::Bounded && !is_recalled {
                return Rank::new(best, 2);
            }
        }
        holes
            .into_iter()
            .for_each(|hole| self.watch_for(hole, watcher));
        Rank::at(
            best,
            1 + if best < Class::PartlyKnown {
                0
            } else {
                unknown
            },
        )
    }

    /// The head of a pair, if that is unbound. It is where Scheme puts a constructor.
    fn unknown_head(&self, term: Word) -> Option<Word> {
        let term = self.walk(term);
        term.is_pair()
            .then(|| self.walk(self.heap.split(term)[0]))
            .filter(|head| head.is_var())
    }

    fn knowledge(&mut self, term: Word, most: u32) -> Knowledge {
        let term = self.walk(term);
        if term.is_var() {
            return Knowledge::Nothing;
        }
        let (mut last, mut nodes) = (term, 0);
        while last.is_open() && nodes < most {
            (last, nodes) = (self.last_part(last), nodes + 1);
        }
        self.effort += u64::from(nodes);
        if last.is_var() {
            return Knowledge::Partial(last);
        }
        let (base, mut next) = (self.scratch.terms.len(), Some(term));
        let knowledge = loop {
            match next.map(|term| self.walk(term)) {
                None => break Knowledge::Ground,
                Some(var) if var.is_var() => break Knowledge::Sized(Some(var)),
                Some(_) if nodes >= 4 * most => break Knowledge::Sized(None),
                Some(part) if part.is_open() => {
                    let (first, count) = self.heap.parts(part);
                    let parts = (0..count).rev().map(|index| self.heap.get(first, index));
                    self.scratch
                        .terms
                        .extend(parts.filter(|part| !part.is_ground()));
                    (nodes, self.effort) = (nodes + 1, self.effort + 1);
                }
                Some(_) => {}
            }
            next = self.pop_term(base);
        };
        self.scratch.terms.truncate(base);
        knowledge
    }

    /// The walked last part of a compound. Scheme writes a structure of one field as `(tag field)`.
    #[inline]
    fn last_part(&self, term: Word) -> Word {
        let (first, count) = self.heap.parts(term);
        let last = self.walk(self.heap.get(first, count - 1));
        if term.is_pair() && last.is_pair() && self.heap.get(first, 0).is_interned() {
            // Only a constructor written in one piece ends in the empty list itself.
            if let [field, Word::NIL] = self.heap.split(last) {
                return self.walk(field);
            }
        }
        last
    }
}
