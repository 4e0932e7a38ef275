//! The fair orders of the types of plain atoms: every value has a position.

/// The integers of a range by their distance from zero, or from the end nearest to it.
pub fn nth_int(min: i128, max: i128, position: u64) -> Option<i128> {
    let (centre, position) = (0.max(min).min(max), u128::from(position));
    let (below, above) = (centre.abs_diff(min), centre.abs_diff(max));
    let both = below.min(above);
    let (distance, is_above) = if position.div_ceil(2) <= both {
        (position.div_ceil(2), position % 2 == 1)
    } else {
        (position - both, above > below)
    };
    let value = if is_above {
        centre.checked_add_unsigned(distance)
    } else {
        centre.checked_sub_unsigned(distance)
    };
    value.filter(|value| (min..=max).contains(value))
}

const SURROGATES: std::ops::Range<u64> = 0xD800..0xE000;
const CHARS: u64 = char::MAX as u64 + 1 - (SURROGATES.end - SURROGATES.start);

/// The characters from `a` on, and then those before it.
pub fn nth_char(position: u64) -> Option<char> {
    let rank = ((position < CHARS).then_some(position)? + u64::from('a')) % CHARS;
    let gap = SURROGATES.end - SURROGATES.start;
    char::from_u32(
        (if rank < SURROGATES.start {
            rank
        } else {
            rank + gap
        }) as u32,
    )
}

/// Strings as bit patterns: each one bit is a character, told by the zero bits below it. So short
/// strings of early letters come first.
pub fn nth_text(mut position: u64) -> String {
    let mut text = String::new();
    while position > 0 {
        let zeros = position.trailing_zeros();
        text.extend(nth_char(zeros.into()));
        position = position >> zeros >> 1;
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_range_gives_each_of_its_integers_once() {
        for (min, max) in [(-128, 127), (0, 255), (-3, 9), (4, 7), (-7, -4), (0, 0)] {
            let mut all: Vec<_> = (0..).map_while(|n| nth_int(min, max, n)).collect();
            all.sort_unstable();
            assert_eq!(all, Vec::from_iter(min..=max));
        }
        let first = (0..5).map(|n| nth_int(i128::MIN, i128::MAX, n).unwrap());
        assert_eq!(Vec::from_iter(first), [0, 1, -1, 2, -2]);
    }

    #[test]
    fn every_character_has_a_position() {
        let all = (0..).map_while(nth_char);
        assert!(all.eq(('a'..=char::MAX).chain('\0'..'a')));
    }

    #[test]
    fn short_strings_come_first() {
        let first = Vec::from_iter((0..8).map(nth_text));
        assert_eq!(first, ["", "a", "b", "aa", "c", "ab", "ba", "aaa"]);
    }
}
