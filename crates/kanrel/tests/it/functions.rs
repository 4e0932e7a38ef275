//! The relation of a function with guards, ranges or its own equality, against that function.

use kanrel::prelude::*;
use kanrel::{Integer, fd};

use crate::support::{shown, sorted};

/// Checks a function of two operands on all their values, with each part known or not.
fn agrees<T, R>(all: &[T], function: fn(T, T) -> R, relation: fn(Term<T>, Term<T>) -> Term<R>)
where
    T: Integer + Ord + std::fmt::Debug,
    R: Logic + Ord + Copy + std::fmt::Debug,
{
    let pairs = all.iter().flat_map(|&a| all.iter().map(move |&b| (a, b)));
    let table = Vec::from_iter(pairs.map(|(a, b)| (a, b, function(a, b))));
    let results = std::collections::BTreeSet::from_iter(table.iter().map(|row| row.2));
    let mut known = vec![(None, None, None)];
    known.extend(
        all.iter()
            .flat_map(|&it| [(Some(it), None, None), (None, Some(it), None)]),
    );
    known.extend(results.iter().map(|&it| (None, None, Some(it))));
    for &(a, b, result) in table.iter().step_by(257 * 3 + 2) {
        known.extend([
            (Some(a), Some(b), None),
            (Some(a), None, Some(result)),
            (None, Some(b), Some(result)),
        ]);
    }
    fn given<T: Logic>(term: Term<T>, value: Option<T>) -> Goal {
        value.map_or_else(kanrel::build::succeed, |value| {
            kanrel::build::eq(term, Term::of(&value))
        })
    }
    let range = all[0]..=all[all.len() - 1];
    for (position, (x, y, z)) in known.into_iter().enumerate() {
        let fits = |row: &&(T, T, R)| {
            (x.unwrap_or(row.0), y.unwrap_or(row.1), z.unwrap_or(row.2)) == **row
        };
        let expected = Vec::from_iter(table.iter().filter(fits).copied());
        let query = Query::new(|(a, b, result): (Term<T>, Term<T>, Term<R>)| {
            let domains = fd::within(a, range.clone()) & fd::within(b, range.clone());
            let (known, holds) = (
                given(a, x) & given(b, y) & given(result, z),
                kanrel::build::eq(result, relation(a, b)),
            );
            if position % 2 == 0 {
                domains & known & holds
            } else {
                known & holds & domains
            }
        });
        let strategies: &[_] = if position % 16 == 0 {
            &[Strategy::Interleaving, Strategy::Auto]
        } else {
            &[Strategy::Interleaving]
        };
        for &strategy in strategies {
            let mut query = query
                .restarted()
                .strategy(strategy)
                .max_total_steps(10_000_000);
            let mut found = query
                .values()
                .unwrap_or_else(|error| panic!("{:?}: {error}", (x, y, z)));
            found.sort();
            assert!(found == expected, "{:?} under {strategy:?}", (x, y, z));
        }
    }
}

macro_rules! agree {
    ($($type:ident: $(#[$attribute:meta])* fn $name:ident $rest:tt -> $result:ty $body:block)*) => {$(
        #[test]
        fn $name() {
            #[invertible]
            $(#[$attribute])*
            fn function $rest -> $result $body
            agrees(&Vec::from_iter($type::MIN..=$type::MAX), function, |a, b| function::relation(a, b));
        }
    )*};
}

agree! {
    u8: fn guarded_sum(a: u8, b: u8) -> Option<u8> {
        if a > 255 - b { None } else { Some(a + b) }
    }
    u8: fn guarded_double(a: u8, b: u8) -> Option<u8> {
        if a > 255 - a || b > 1 { None } else { Some(a + a) }
    }
    u8: fn guarded_difference(a: u8, b: u8) -> u8 {
        if a >= b { a - b } else if b - a > 9 { b - a } else { 0 }
    }
    u8: fn guarded_product(a: u8, b: u8) -> Option<u8> {
        if b != 0 && a > 255 / b { None } else { Some(a * b) }
    }
    i8: fn guarded_signed_sum(a: i8, b: i8) -> Option<i8> {
        if b > 0 && a > 127 - b || b < 0 && a < -128 - b { None } else { Some(a + b) }
    }
    i8: fn guarded_signed_difference(a: i8, b: i8) -> Option<i8> {
        if b < 0 && a > 127 + b || b > 0 && a < -128 + b { None } else { Some(a - b) }
    }
    i8: fn guarded_quotient(a: i8, b: i8) -> Option<i8> {
        match (a, b) {
            (_, 0) | (-128, -1) => None,
            _ => Some(a / b),
        }
    }
    i8: fn guarded_negation(a: i8, b: i8) -> i8 {
        if a < b && a != -128 { -a } else { b }
    }
}

#[invertible]
fn width(c: char) -> u8 {
    match c {
        '\0'..='\u{7f}' => 1,
        '\u{80}'..='\u{7ff}' => 2,
        '\u{800}'..='\u{ffff}' => 3,
        _ => 4,
    }
}

#[test]
fn a_range_of_characters_can_be_long() {
    let edges = [
        0, 0x7f, 0x80, 0x7ff, 0x800, 0xd7ff, 0xe000, 0xffff, 0x1_0000, 0x10_ffff,
    ];
    for c in edges.map(|code| char::from_u32(code).unwrap()) {
        let expected = [c.len_utf8() as u8];
        assert_eq!(sorted(query!(|n| n == width::relation(c))), expected);
        assert_eq!(
            sorted(solve!(|n| {
                let late;
                n == width::relation(late) && late == c
            })),
            expected
        );
    }
    assert_eq!(
        sorted(query!(|c| width::relation(c) == 2)),
        Vec::from_iter('\u{80}'..='\u{7ff}')
    );
    assert_eq!(
        query!(|c| width::relation(c) == 3).try_count().unwrap(),
        0x10000 - 0x1000
    );
    assert_eq!(
        sorted(query!(|n| n == width::relation(_) && n > 1)),
        [2, 3, 4]
    );
}

#[invertible]
fn band(n: i16, flag: bool) -> u8 {
    match (n, flag) {
        (7 | 900, _) => 0,
        (-300..1000, true) => 1,
        (x @ 500..=5000, _) if x % 2 == 0 => 2,
        (990..=1010 | -32768..=-20000, _) => 3,
        _ => 4,
    }
}

#[test]
fn long_ranges_leave_the_rest_to_later_arms() {
    let all =
        (i16::MIN..=i16::MAX).flat_map(|n| [false, true].map(|flag| (n, flag, band(n, flag))));
    let found = sorted(query!(
        |n, flag, arm| arm == band::relation(n, flag) && (flag == false || flag == true)
    ));
    assert!(found.into_iter().eq(all));
}

#[derive(Logic, Clone, Debug)]
struct Name(String);

impl PartialEq for Name {
    fn eq(&self, other: &Self) -> bool {
        self.0.eq_ignore_ascii_case(&other.0)
    }
}

#[derive(Logic, Clone, Debug, PartialEq)]
struct Token {
    names: Vec<Name>,
    #[logic(ignore)]
    line: u32,
}

#[invertible]
fn same<T: PartialEq>(a: &T, b: &T) -> bool {
    a == b
}

#[invertible]
#[allow(unused_must_use)]
fn rank(a: &Name, b: &Name) -> u8 {
    if a != b { 0 } else { 1 }
}

#[test]
fn equality_is_what_partial_eq_says_whenever_the_values_are_known() {
    let names = ["Foo", "foo", "bar"].map(|text| Name(text.into()));
    let token = |(name, line): (&Name, u32)| Token {
        names: vec![name.clone()],
        line,
    };
    let tokens = Vec::from_iter(
        names
            .iter()
            .flat_map(|name| [(name, 1), (name, 2)])
            .map(token),
    );
    for (a, b) in tokens
        .iter()
        .flat_map(|a| tokens.iter().map(move |b| (a, b)))
    {
        let (expected, one, other) = ([same(a, b)], &a.names[0], &b.names[0]);
        assert_eq!(
            sorted(query!(|r| r == same::relation(a.clone(), b.clone()))),
            expected
        );
        assert_eq!(
            sorted(solve!(|r| r == same::relation(a.clone(), b.clone()))),
            expected
        );
        let late = query!(|r| {
            let x;
            r == rank::relation(one.clone(), x) && x == other.clone()
        });
        assert_eq!(sorted(late), [rank(one, other)]);
    }
    let foo = &names[0];
    assert_eq!(
        shown(query!(|x| rank::relation(foo.clone(), x) == 1)),
        [r#"Name("Foo")"#]
    );
}

#[derive(Logic, Clone, Debug)]
#[logic(eq_agrees)]
struct Spanned(u8, #[logic(ignore)] u32);

impl PartialEq for Spanned {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

#[test]
fn equality_that_is_unification_asks_nobody() {
    let asks = |query: Query<bool>| {
        query
            .waiting(kanrel::Waiting::Report)
            .any(|it| it.unwrap().to_string().contains("PartialEq"))
    };
    assert!(!asks(query!(|r| {
        let x: Vec<Spanned>;
        r == same::relation(x, _)
    })));
    assert!(!asks(query!(|r| {
        let x: (kanrel::peano::Peano, Option<String>);
        r == same::relation(x, _)
    })));
    assert!(asks(query!(|r| {
        let x: Vec<Name>;
        r == same::relation(x, _)
    })));
}
