//! All-different.
//!
//! An item's value is taken from the others as soon as it is known. Besides, the items fail if
//! they have fewer values between them than they are, and if they have none to spare, a value
//! that only one can take is that one's.

use smallvec::SmallVec;

use super::cell::{Event, Number};
use super::code::{DISTINCT_LATER, Width};
use super::domain::Range;
use super::propagator::{Kind, Propagator};
use crate::machine::Machine;
use kanrel_ir::interval::LIMIT;
use kanrel_ir::term::word::Word;

/// Values are counted one by one if they all fit a mask of this type.
type Values = u128;

impl Machine {
    pub(super) fn state_distinct(&mut self, list: Word, site: Word) -> bool {
        self.agenda.site = Some(site);
        let (mut items, mut rest) = (Vec::new(), self.walk(list));
        while rest.is_pair() {
            let [item, tail] = self.heap.split(rest);
            items.push(item);
            rest = self.walk(tail);
        }
        if rest.is_var() {
            self.schedule_helper(&DISTINCT_LATER, &[rest, list]);
            return true;
        }
        let (mut open, mut taken) = (Vec::new(), Vec::new());
        for item in items {
            match self.require_number(item).map(|number| number.known()) {
                None => return false,
                Some(None) => open.push(item),
                Some(Some(value)) => taken.push((value, item)),
            }
        }
        taken.sort_unstable();
        let repeats = taken.windows(2).any(|pair| pair[0].0 == pair[1].0);
        rest == Word::NIL && !repeats && self.distinguish(open, &taken, site)
    }

    /// States the constraint on unknown items, which must also avoid the sorted values `taken`.
    fn distinguish(&mut self, mut items: Vec<Word>, taken: &[(i128, Word)], site: Word) -> bool {
        let (open, mut free) = (items.len(), Vec::<Range>::new());
        let mut start = i128::MIN;
        for &(value, item) in taken {
            if (-LIMIT..=LIMIT).contains(&value) {
                free.extend((start < value).then_some((start, value - 1)));
                start = value + 1;
            } else {
                // No domain tracks it, so each of the others is compared with it in its turn.
                items.push(item);
            }
        }
        free.push((start, i128::MAX));
        let record = self.heap.wide_record(items.iter().copied());
        let count = Word::int(items.len() as i32);
        let enough = Propagator::plain(&mut self.heap, Kind::Enough, [record, count, count]);
        for (&item, position) in items[..open].iter().zip(0..) {
            let Some(number) = self.number(item) else {
                return false;
            };
            let terms = [record, count, Word::int(position)];
            let unique = Propagator::new(&mut self.heap, Kind::Unique, Width::WIDEST, terms, site);
            if number.is_open() {
                self.subscribe(number.cell, unique, Event::Fix, true);
                self.subscribe(number.cell, enough, Event::Change, false);
            } else {
                self.enqueue(unique);
            }
            if !taken.is_empty() && !self.confine(&number, &free) {
                return false;
            }
        }
        self.enqueue(enough);
        true
    }

    pub(super) fn item(&self, items: Word, position: i32) -> Word {
        self.heap.get(items.address(), 1 + position as u32)
    }

    pub(super) fn keep_unique(&mut self, [items, count, position]: [Word; 3]) -> bool {
        let (count, position) = (count.as_int(), position.as_int());
        self.agenda.work += count as u64 / 8;
        let number = self.number(self.item(items, position));
        let Some(value) = number.and_then(|number| number.known()) else {
            return true;
        };
        (0..count).all(|other| other == position || self.exclude(self.item(items, other), value))
    }

    pub(super) fn count_values(&mut self, [items, count, _]: [Word; 3]) -> bool {
        self.agenda.work += count.as_int() as u64 / 8;
        let numbers = (0..count.as_int()).filter_map(|at| self.number(self.item(items, at)));
        let open: SmallVec<[Number; 16]> = numbers.filter(Number::is_open).collect();
        let (mut least, mut most) = (i128::MAX, i128::MIN);
        for interval in open.iter().map(Number::interval) {
            (least, most) = (least.min(interval.min), most.max(interval.max));
        }
        let span = most.saturating_sub(least).saturating_add(1);
        if open.len() < 2 {
            return true;
        } else if span > Values::BITS.into() {
            return span >= open.len() as i128;
        }
        let mask = |number: &Number| {
            let bit = |value: i128| (value + number.offset - least) as u32;
            (number.domain.ranges(&self.heap)).fold(0, |mask, (min, max)| {
                mask | Values::MAX << bit(min) & Values::MAX >> (Values::BITS - 1 - bit(max))
            })
        };
        let masks: SmallVec<[Values; 16]> = open.iter().map(mask).collect();
        let (mut offered, mut contested) = (0, 0);
        for mask in &masks {
            contested |= offered & mask;
            offered |= mask;
        }
        let spare = i64::from(Values::count_ones(offered)) - open.len() as i64;
        if spare != 0 {
            return spare > 0;
        }
        open.iter().zip(masks).all(|(number, mask)| {
            let own = mask & !contested;
            own == 0
                || own.is_power_of_two()
                    && self.fix(number, least + i128::from(own.trailing_zeros()))
        })
    }
}
