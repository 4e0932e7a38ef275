//! Both kinds of natural number against Rust's arithmetic, in every direction.

use std::collections::BTreeSet;

use kanrel::binary::{self, Binary};
use kanrel::build::{all, eq, var};
use kanrel::peano::{self, Peano};
use kanrel::prelude::*;

trait Natural: Logic + From<u32> + TryInto<u32> {}
impl Natural for Binary {}
impl Natural for Peano {}

struct Law<N> {
    arity: usize,
    relation: fn(&[Term<N>]) -> Goal,
    holds: fn(&[u32]) -> bool,
    /// The sets of known arguments that make the search end. So does any larger set.
    ends_given: &'static [&'static [usize]],
}

/// Every row of `length` numbers up to `most`.
fn rows(length: usize, most: u32) -> Vec<Vec<u32>> {
    (0..length).fold(vec![vec![]], |rows, _| {
        let extend = |row: &Vec<u32>| Vec::from_iter((0..=most).map(|n| [&row[..], &[n]].concat()));
        rows.iter().flat_map(extend).collect()
    })
}

impl<N: Natural> Law<N> {
    /// Asks with each subset of the arguments known, taking them from true rows and from others.
    fn check(&self, most: u32) {
        let (facts, others): (Vec<_>, Vec<_>) =
            (rows(self.arity, most).into_iter()).partition(|row| (self.holds)(row));
        for mask in 0..1 << self.arity {
            let known: Vec<usize> = (0..self.arity).filter(|i| mask >> i & 1 == 1).collect();
            let is_within = |needed: &&[usize]| needed.iter().all(|place| known.contains(place));
            let ends = self.ends_given.iter().any(is_within);
            let sample = |rows: &[Vec<u32>], count: usize| -> Vec<Vec<Option<u32>>> {
                let hide = |row: &Vec<u32>| {
                    let place = |(place, &n)| known.contains(&place).then_some(n);
                    row.iter().enumerate().map(place).collect()
                };
                let rows = rows.iter().step_by((rows.len() / count) | 1);
                rows.map(hide).collect()
            };
            let count = if ends { 12 } else { 2 };
            let questions = [sample(&facts, count), sample(&others, count / 2)].concat();
            for question in BTreeSet::from_iter(questions) {
                self.ask(&question, &facts, most, ends);
            }
        }
    }

    fn ask(&self, question: &[Option<u32>], facts: &[Vec<u32>], most: u32, ends: bool) {
        let query = Query::new(|row: Term<Vec<N>>| {
            let term = |given: &Option<u32>| given.map_or_else(var, |n| Term::of(&N::from(n)));
            let terms: Vec<Term<N>> = question.iter().map(term).collect();
            let small = Term::of(&Vec::from_iter((0..=most).map(N::from)));
            // This spells out an answer that stands for many.
            let spelled = all(terms.iter().map(|&term| list::member(term, small)));
            all([eq(row, &terms), (self.relation)(&terms), spelled])
        });
        let (mut found, mut has_ended) = (BTreeSet::new(), true);
        for answer in query.max_steps(if ends { 5_000_000 } else { 3_000 }) {
            let Ok(answer) = answer else {
                has_ended = false;
                break;
            };
            let row = answer.ground().unwrap().into_iter();
            let row: Vec<u32> = row.map(|n| n.try_into().ok().unwrap()).collect();
            assert!((self.holds)(&row), "{question:?} gives {row:?}");
            assert!(found.insert(row), "{question:?} repeats {answer}");
        }
        assert!(has_ended || !ends, "{question:?} does not end");
        let fits =
            |row: &&Vec<u32>| (question.iter().zip(*row)).all(|(q, n)| q.is_none_or(|q| q == *n));
        if has_ended {
            let expected: BTreeSet<_> = facts.iter().filter(fits).cloned().collect();
            assert_eq!(found, expected, "{question:?}");
        }
    }
}

macro_rules! arithmetic {
    ($module:ident, $most:literal, $addition_ends:expr, $division_ends:expr) => {
        Law {
            arity: 3,
            relation: |n| $module::add(n[0], n[1], n[2]),
            holds: |n| n[0] + n[1] == n[2],
            ends_given: $addition_ends,
        }
        .check($most);
        Law {
            arity: 3,
            relation: |n| $module::subtract(n[0], n[1], n[2]),
            holds: |n| n[0].checked_sub(n[1]) == Some(n[2]),
            ends_given: &[&[0], &[1, 2]],
        }
        .check($most);
        Law {
            arity: 3,
            relation: |n| $module::multiply(n[0], n[1], n[2]),
            holds: |n| n[0] * n[1] == n[2],
            ends_given: &[&[0, 1], &[2]],
        }
        .check($most);
        Law {
            arity: 4,
            relation: |n| $module::divide(n[0], n[1], n[2], n[3]),
            holds: |n| n[1] > 0 && (n[0] / n[1], n[0] % n[1]) == (n[2], n[3]),
            ends_given: $division_ends,
        }
        .check($most);
    };
}

#[test]
fn peano_arithmetic_agrees_with_rust() {
    arithmetic!(peano, 12, &[&[0], &[2]], &[&[0], &[1, 2]]);
}

#[test]
fn binary_arithmetic_agrees_with_rust() {
    arithmetic!(binary, 18, &[&[0, 1], &[2]], &[&[0], &[1, 2]]);
}

fn comparisons<N: Natural + kanrel::Ordered>(ends_given: &'static [&'static [usize]]) {
    Law::<N> {
        arity: 2,
        relation: |n| N::less(n[0], n[1]),
        holds: |n| n[0] < n[1],
        ends_given,
    }
    .check(17);
    Law::<N> {
        arity: 2,
        relation: |n| N::less_or_equal(n[0], n[1]),
        holds: |n| n[0] <= n[1],
        ends_given,
    }
    .check(17);
}

#[test]
fn comparisons_agree_with_rust() {
    comparisons::<Peano>(&[&[0], &[1]]);
    comparisons::<Binary>(&[&[0], &[1]]);
}

#[test]
fn logarithms_agree_with_rust() {
    Law {
        arity: 4,
        relation: |n| binary::logarithm(n[0], n[1], n[2], n[3]),
        holds: |n| {
            n[1].checked_pow(n[2])
                .and_then(|power| power.checked_add(n[3]))
                == Some(n[0])
                && (n[1] < 2 || n[0].ilog(n[1]) == n[2])
        },
        ends_given: &[&[0]],
    }
    .check(17);
}

#[test]
fn powers_agree_with_rust() {
    Law {
        arity: 3,
        relation: |n| binary::power(n[0], n[1], n[2]),
        holds: |n| n[0].checked_pow(n[1]) == Some(n[2]),
        ends_given: &[&[2]],
    }
    .check(27);
    // Forwards the search ends too, but soon takes long.
    for row in rows(2, 3).into_iter().chain([vec![3, 5], vec![2, 10]]) {
        let [base, exponent] = [row[0], row[1]].map(Binary::from);
        let found = query!(|n| binary::power(base, exponent, n))
            .values()
            .unwrap();
        assert_eq!(found, [Binary::from(row[0].pow(row[1]))]);
    }
}

#[test]
fn a_base_is_its_own_first_power_and_nothing_else() {
    for base in (2..9_u32).map(Binary::from) {
        let found = query!(|e, rest| binary::logarithm(base, base, e, rest)).values();
        assert_eq!(found.unwrap(), [(1_u8.into(), 0_u8.into())]);
    }
}

#[test]
fn binary_numbers_outgrow_machine_integers() {
    let (most, small) = (Binary::from(u128::MAX), Binary::from(1_000_000_007_u32));
    let product = query!(|n: Binary| binary::add(most, most, n))
        .first()
        .unwrap()
        .unwrap();
    assert_eq!(
        product.to_string(),
        "680564733841876926926749214863536422910"
    );
    assert!(u128::try_from(&product).is_err());
    assert!(small < most && most < product);
    assert_eq!(
        format!("{small:>11}|{}", Binary::default()),
        " 1000000007|0"
    );
}

#[test]
fn conversions_keep_the_value_or_fail() {
    for n in [0, 1, 255, 256, u64::MAX.into(), 10_u128.pow(27), u128::MAX] {
        assert_eq!(u128::try_from(Binary::from(n)), Ok(n));
        assert_eq!(u8::try_from(Binary::from(n)).ok(), u8::try_from(n).ok());
        assert_eq!(Binary::from(n).to_string(), n.to_string());
    }
    assert!(Binary::try_from(-1).is_err() && Peano::try_from(-1).is_err());
    assert_eq!(i8::try_from(Peano::try_from(127).unwrap()), Ok(127));
    assert!(i8::try_from(Peano::from(128_u32)).is_err());
}

#[test]
fn numbers_with_holes_show_what_is_known() {
    let shown = |answer: Option<Result<String, _>>| answer.unwrap().unwrap();
    let unary = query!(|n: Peano| 1 < n).next();
    assert_eq!(
        shown(unary.map(|a| a.map(|a| a.to_string()))),
        "Succ(Succ(_0))"
    );
    let binary = query!(|n: Binary| 0 < n).next();
    assert_eq!(
        shown(binary.map(|a| a.map(|a| a.to_string()))),
        "Binary([_0, _1 @ ..])"
    );
}

#[test]
fn a_unary_million_needs_no_stack() {
    let million = Peano::from(1_000_000_u32);
    assert_eq!(million.clone(), million);
    assert_eq!(format!("{million:?}"), "1000000");
}

#[test]
fn enumeration_gives_each_binary_number_once() {
    let mut found = query!(|n: Binary| enumerate(n)).first_n(16).unwrap();
    found.sort();
    assert_eq!(found, Vec::from_iter((0..16_u32).map(Binary::from)));
    let positive = query!(|n: Binary| 0 < n && enumerate(n)).first().unwrap();
    assert_eq!(positive, Some(Binary::from(1_u32)));
}
