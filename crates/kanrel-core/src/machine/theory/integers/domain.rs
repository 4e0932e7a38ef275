//! Sets of integers, and how they lie in the heap.

use smallvec::SmallVec;

use crate::machine::Heap;
use crate::machine::heap::Header;
use kanrel_ir::interval::{Interval, LIMIT, is_infinite};
use kanrel_ir::term::word::{AtomKind, Word};

/// The least and the greatest of some consecutive integers.
pub(super) type Range = (i128, i128);

const BELOW_ALL: Word = Word::atom(AtomKind::Char, 0);
const ABOVE_ALL: Word = Word::atom(AtomKind::Char, 1);
/// A number that no word holds is a record of five digits of this many bits.
const DIGIT_BITS: u32 = 26;

impl Heap {
    /// A number for the solver's own records, where it need not be interned as a term would.
    #[inline]
    pub(super) fn encode(&mut self, number: i128) -> Word {
        Word::try_int(number).unwrap_or_else(|| self.encode_large(number))
    }

    #[inline(never)]
    fn encode_large(&mut self, number: i128) -> Word {
        let digit = |place| (number >> (DIGIT_BITS * place)) as i32 & ((1 << DIGIT_BITS) - 1);
        match number {
            i128::MIN => BELOW_ALL,
            i128::MAX => ABOVE_ALL,
            _ => self.wide_record((0..5).map(|place| Word::int(digit(place)))),
        }
    }

    #[inline]
    pub(super) fn decode(&self, word: Word) -> i128 {
        match word {
            _ if word.tag() == Word::INT => word.as_int().into(),
            BELOW_ALL => i128::MIN,
            ABOVE_ALL => i128::MAX,
            _ => (1..=5).rfold(0, |number, index| {
                number << DIGIT_BITS | i128::from(self.get(word.address(), index).as_int())
            }),
        }
    }

    /// A record of any number of fields.
    pub(super) fn wide_record(&mut self, fields: impl ExactSizeIterator<Item = Word>) -> Word {
        let header = Header::record((1 + fields.len() as u32).div_ceil(2));
        Word(self.headed(header, fields) | Word::RECORD)
    }
}

/// The integers between two bounds, but for some gaps.
///
/// Invariant: it is not empty, and a finite bound is a member. A single member is exact, however
/// large.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Domain {
    pub min: i128,
    pub max: i128,
    /// Nil, or a record of the ends of sorted ranges that do not touch. Narrowing the bounds
    /// shares the record, so some may lie outside them.
    pub gaps: Word,
}

impl Domain {
    pub const ALL: Self = Self::between(i128::MIN, i128::MAX);

    pub const fn between(min: i128, max: i128) -> Self {
        let gaps = Word::NIL;
        Self { min, max, gaps }
    }

    /// The union of sorted ranges that do not touch, unless there are none.
    fn of(heap: &mut Heap, ranges: &[Range]) -> Option<Self> {
        let mut domain = Self::between(ranges.first()?.0, ranges.last()?.1);
        if ranges.len() > 1 {
            let ends = (ranges.windows(2)).flat_map(|pair| [pair[0].1 + 1, pair[1].0 - 1]);
            let ends: SmallVec<[Word; 32]> = ends.map(|end| heap.encode(end)).collect();
            domain.gaps = heap.wide_record(ends.into_iter());
        }
        Some(domain)
    }

    pub fn is_single(self) -> bool {
        self.min == self.max
    }

    pub fn is_finite(self) -> bool {
        !is_infinite(self.min) && !is_infinite(self.max)
    }

    fn gap_count(self, heap: &Heap) -> u32 {
        match self.gaps {
            Word::NIL => 0,
            gaps => Header::granules(heap.get(gaps.address(), 0)) - 1,
        }
    }

    #[inline]
    fn gap(self, heap: &Heap, index: u32) -> Range {
        let end = |side| heap.decode(heap.get(self.gaps.address(), 1 + 2 * index + side));
        (end(0), end(1))
    }

    /// The index of the first gap that does not lie wholly below `value`.
    #[inline]
    fn gaps_below(self, heap: &Heap, value: i128) -> u32 {
        let (mut low, mut high) = (0, self.gap_count(heap));
        while low < high {
            let middle = low.midpoint(high);
            if self.gap(heap, middle).1 < value {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        low
    }

    #[inline]
    fn gap_at(self, heap: &Heap, value: i128) -> Option<Range> {
        let index = self.gaps_below(heap, value);
        let gap = (index < self.gap_count(heap)).then(|| self.gap(heap, index));
        gap.filter(|gap| gap.0 <= value)
    }

    #[inline]
    pub fn holds(self, heap: &Heap, value: i128) -> bool {
        self.min <= value && value <= self.max && self.gap_at(heap, value).is_none()
    }

    /// The members, as sorted ranges that do not touch.
    #[inline]
    pub fn ranges(self, heap: &Heap) -> impl Iterator<Item = Range> {
        let mut gaps = self.gaps_below(heap, self.min)..self.gap_count(heap);
        let mut start = Some(self.min);
        std::iter::from_fn(move || {
            let first = start?;
            let gap = gaps.next().map(|index| self.gap(heap, index));
            let gap = gap.filter(|gap| gap.0 < self.max);
            start = gap.map(|gap| gap.1 + 1);
            Some((first, gap.map_or(self.max, |gap| gap.0 - 1)))
        })
    }

    /// The number of members of a finite domain.
    pub fn size(self, heap: &Heap) -> i128 {
        self.ranges(heap).map(|(min, max)| max - min + 1).sum()
    }

    /// The members that lie in an interval, if there are any.
    #[inline]
    pub fn clipped(self, heap: &Heap, interval: Interval) -> Option<Self> {
        let Self {
            mut min, mut max, ..
        } = self;
        if interval.min > min {
            min = (self.gap_at(heap, interval.min)).map_or(interval.min, |gap| gap.1 + 1);
        }
        if interval.max < max {
            max = (self.gap_at(heap, interval.max)).map_or(interval.max, |gap| gap.0 - 1);
        }
        (min <= max).then_some(Self { min, max, ..self })
    }

    /// A domain of several members, less one value. It keeps one that is too large to track.
    pub fn without(self, heap: &mut Heap, value: i128) -> Self {
        if !self.holds(heap, value) || value.unsigned_abs() > 2 * LIMIT as u128 {
            return self;
        }
        let Self {
            mut min, mut max, ..
        } = self;
        if value == min {
            min += 1;
        } else if value == max {
            max -= 1;
        } else {
            let gaps = self.gaps_with(heap, value);
            return Self { gaps, ..self };
        }
        self.clipped(heap, Interval { min, max }).unwrap_or(self)
    }

    /// The gaps, with one more at a member that is no bound.
    fn gaps_with(self, heap: &mut Heap, value: i128) -> Word {
        let (count, at) = (self.gap_count(heap), self.gaps_below(heap, value));
        let (mut before, mut after, mut gap) = (at, at, (value, value));
        if at > 0 && self.gap(heap, at - 1).1 == value - 1 {
            (before, gap.0) = (at - 1, self.gap(heap, at - 1).0);
        }
        if at < count && self.gap(heap, at).0 == value + 1 {
            (after, gap.1) = (at + 1, self.gap(heap, at).1);
        }
        let new = [heap.encode(gap.0), heap.encode(gap.1)];
        let granules = before + 1 + (count - after) + 1;
        let address = heap.allocate(8 * granules);
        heap.set(address, 0, Header::record(granules));
        heap.set(address, 2 * granules - 1, Word::PADDING);
        let old = self.gaps.address();
        for index in 1..=2 * before {
            heap.set(address, index, heap.get(old, index));
        }
        heap.set(address, 2 * before + 1, new[0]);
        heap.set(address, 2 * before + 2, new[1]);
        for index in 1..=2 * (count - after) {
            let end = heap.get(old, 2 * after + index);
            heap.set(address, 2 * before + 2 + index, end);
        }
        Word(address | Word::RECORD)
    }

    /// The members that, with `offset` added, lie in sorted ranges that do not touch.
    pub fn among(self, heap: &mut Heap, ranges: &[Range], offset: i128) -> Option<Self> {
        let shift = |end: i128| if is_infinite(end) { end } else { end - offset };
        let own: SmallVec<[Range; 8]> = self.ranges(heap).collect();
        let mut common = SmallVec::<[Range; 8]>::new();
        let (mut mine, mut theirs) = (0, 0);
        while let (Some(one), Some(other)) = (own.get(mine), ranges.get(theirs)) {
            let other = (shift(other.0), shift(other.1));
            let (min, max) = (one.0.max(other.0), one.1.min(other.1));
            common.extend((min <= max).then_some((min, max)));
            if one.1 < other.1 {
                mine += 1;
            } else {
                theirs += 1;
            }
        }
        if common == own {
            Some(self)
        } else {
            Self::of(heap, &common)
        }
    }
}

/// Sorts ranges within [`LIMIT`], drops the empty ones and joins those that touch.
pub(super) fn normalise(ranges: &mut Vec<Range>) {
    ranges.retain(|(min, max)| min <= max);
    ranges.sort_unstable();
    ranges.dedup_by(|next, kept| {
        let touches = next.0 <= kept.1 + 1;
        if touches {
            kept.1 = kept.1.max(next.1);
        }
        touches
    });
}
