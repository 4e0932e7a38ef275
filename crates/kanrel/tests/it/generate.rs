//! Random values of queries, checked by plain Rust.

use std::collections::{BTreeSet, HashSet};

use kanrel::prelude::*;
use kanrel::{ErrorKind, Limit, fd};

#[path = "../../examples/find_bug/main.rs"]
#[allow(dead_code)]
mod find_bug;

use find_bug::filter::is_well_typed;
use find_bug::language::{Expr, Name, Type, has_type, programs};

#[track_caller]
fn samples<T: Logic>(query: Query<T>, max_size: usize, count: usize) -> Vec<T> {
    let samples = query.max_steps(50_000_000).generator(max_size).samples(1);
    let samples: Vec<T> = samples.take(count).map(Result::unwrap).collect();
    assert_eq!(samples.len(), count);
    samples
}

#[relation]
fn rising(numbers: Term<Vec<i32>>) -> Goal {
    match numbers {
        [] | [_] => true,
        [a, b, rest @ ..] => a < b && rising([b, ..rest]),
    }
}

#[test]
fn programs_are_well_typed_varied_and_of_many_sizes() {
    let programs = samples(programs(), 80, 500);
    assert!(programs.iter().all(is_well_typed));
    assert!(programs.iter().collect::<HashSet<_>>().len() > 400);
    for band in [1..5, 5..15, 15..25, 25..80] {
        let within = programs.iter().filter(|it| band.contains(&it.nodes()));
        assert!(within.count() > 25, "{band:?}");
    }
}

#[test]
fn a_seed_fixes_the_values() {
    let generator = programs().generator(40);
    let values = |seed| Vec::from_iter(generator.samples(seed).take(20).map(Result::unwrap));
    assert_eq!(values(1), values(1));
    assert_ne!(values(1), values(2));
}

#[test]
fn every_value_within_the_bound_turns_up_and_no_other() {
    let lists = samples(query!(|list: Vec<bool>| list != [true]), 7, 1000);
    let lists: BTreeSet<_> = lists.into_iter().collect();
    assert!(lists.iter().all(|list| list.len() <= 3 && *list != [true]));
    assert_eq!(lists.len(), 1 + 1 + 4 + 8);

    let query = || query!(|x: u8, y| fd::all_within([x, y], 0..20) && x * y == 36);
    let pairs: BTreeSet<_> = samples(query(), 3, 200).into_iter().collect();
    assert_eq!(pairs, query().values().unwrap().into_iter().collect());
}

#[test]
fn long_values_are_reached() {
    let lists = samples(query!(|list| rising(list)), 401, 30);
    assert!(
        lists
            .iter()
            .all(|list| list.is_sorted_by(|a, b| a < b) && list.len() <= 200)
    );
    assert!(lists.iter().any(|list| list.len() > 50));
}

#[derive(Logic, Debug, PartialEq)]
struct Entry {
    key: String,
    mark: Option<char>,
    weight: u128,
    #[logic(ignore)]
    line: (u16, bool),
}

#[test]
fn holes_are_filled_so_that_their_constraints_hold() {
    let query = query!(|a: Entry, b: Entry| a.key != b.key && a.mark == b.mark && a.mark != None);
    let pairs = samples(query, 40, 200);
    assert!(
        pairs
            .iter()
            .all(|(a, b)| a.key != b.key && a.mark == b.mark && a.mark.is_some())
    );
    assert!(
        pairs
            .iter()
            .map(|(a, _)| &a.key)
            .collect::<HashSet<_>>()
            .len()
            > 40
    );

    let query = query!(|x: i64, y, z| x > 1_000_000_000_000 && x + y == z && y % 7 == 3);
    let holds = |(x, y, z): (i64, i64, i64)| x > 1_000_000_000_000 && x + y == z && y % 7 == 3;
    assert!(samples(query, 4, 200).into_iter().all(holds));

    let query = query!(|text: String| text.test(|text| text.len() % 3 == 1));
    assert!(
        samples(query, 10, 50)
            .iter()
            .all(|text| text.len() % 3 == 1)
    );

    let query = query!(|x: u8, y: u8, z| z == x + y && x >= 100);
    assert!(
        samples(query, 4, 200)
            .iter()
            .all(|&(x, y, z)| x.checked_add(y) == Some(z))
    );
}

#[test]
fn a_commitment_keeps_its_order() {
    let query = query!(|x: i32, y: i32| {
        kanrel::impure::once(x == 1 || x == 2);
        kanrel::impure::once(fd::within(y, 5..50) && fd::label(y))
    });
    assert!(samples(query, 3, 50).iter().all(|&pair| pair == (1, 5)));
}

#[test]
fn a_query_without_values_says_why() {
    let first = |query: Query<Vec<u8>>, size| query.generator(size).samples(0).next();
    assert!(first(query!(|list| list == [] && list != []), 10).is_none());
    let error = first(query!(|list| list::append(_, [1, 2, 3], list)), 6);
    assert_eq!(
        error.unwrap().unwrap_err().message(),
        "the query has no value of size 6 or less"
    );

    let endless = query!(|_list| { list::append(_, [1], _) && false });
    let error = first(endless.max_steps(10_000), 10).unwrap().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Limit(Limit::Steps(10_000)));

    let overflow = query!(|list| {
        let x;
        x == 200 && list == [x + x]
    });
    assert_eq!(
        first(overflow, 10).unwrap().unwrap_err().kind(),
        ErrorKind::Overflow
    );

    let opaque = query!(|_time: Opaque<std::time::Duration>| true).generator(10);
    assert_eq!(
        opaque.samples(0).next().unwrap().unwrap_err().kind(),
        ErrorKind::NotGround
    );
}

#[test]
fn the_planted_bug_shrinks_to_a_few_nodes() {
    let mut sizes = Vec::new();
    for seed in 0..5 {
        let (_, program, shrunk) = find_bug::find_bug(seed).unwrap().unwrap();
        assert!(is_well_typed(&shrunk) && find_bug::is_miscompiled(&shrunk));
        assert!(shrunk.nodes() <= program.nodes());
        sizes.push(shrunk.nodes());
    }
    assert!(sizes.iter().all(|&nodes| nodes == 6), "{sizes:?}");
}

#[test]
fn shrinking_keeps_related_values_related() {
    let triples = query!(|a: Vec<u8>, b, whole| list::append(a, b, whole)).generator(60);
    let start = (vec![9, 200, 3], vec![4, 5], vec![9, 200, 3, 4, 5]);
    let shrunk = triples.shrink(start, |(a, b, whole)| {
        assert_eq!([&a[..], b].concat(), *whole);
        a.iter().any(|&item| item > 100)
    });
    assert_eq!(shrunk, (vec![101], vec![], vec![101]));

    let typed = query!(|expr, ty| has_type([], expr, ty)).generator(60);
    let less = Expr::Less(Expr::Int(4).into(), Expr::Int(-3).into());
    let start = Expr::Lambda(Name::Z, Type::Int, less.into());
    let start = (start, Type::Function(Type::Int.into(), Type::Bool.into()));
    let shrunk = typed.shrink(start, |(expr, _)| expr.to_string().contains('<'));
    assert_eq!(
        shrunk,
        (
            Expr::Less(Expr::Int(0).into(), Expr::Int(0).into()),
            Type::Bool
        )
    );

    let even = query!(|x: i64| x % 2 == 0).generator(1);
    assert_eq!(even.shrink(i64::MIN, |x| *x < -1000), -1002);
    let texts = query!(|text: String| text != "!").generator(1);
    assert_eq!(
        texts.shrink("héllo, world!".into(), |text| text.ends_with('!')),
        "a!"
    );
}

#[cfg(feature = "proptest")]
mod strategy {
    use proptest::strategy::Strategy;
    use proptest::test_runner::{Config, TestCaseError, TestError, TestRunner};

    use super::{find_bug, is_well_typed, programs, rising};

    fn runner() -> TestRunner {
        let config = Config {
            cases: 10_000,
            failure_persistence: None,
            ..Config::default()
        };
        TestRunner::new_with_rng(config, TestRunner::deterministic().new_rng())
    }

    #[test]
    fn proptest_sees_only_values_of_the_relation() {
        let ill_typed = std::cell::Cell::new(0);
        let outcome = runner().run(&programs().generator(80), |program| {
            ill_typed.set(ill_typed.get() + usize::from(!is_well_typed(&program)));
            match find_bug::is_miscompiled(&program) {
                true => Err(TestCaseError::fail("miscompiled")),
                false => Ok(()),
            }
        });
        let Err(TestError::Fail(_, shrunk)) = outcome else {
            panic!("{outcome:?}")
        };
        assert!(find_bug::is_miscompiled(&shrunk) && shrunk.nodes() <= 10);
        assert_eq!(ill_typed.get(), 0);
    }

    #[test]
    fn a_generator_composes_with_other_strategies() {
        let lists = kanrel::query!(|list| rising(list)).generator(12);
        let both = (lists.prop_filter("long", |list| list.len() > 1), 0..9);
        let outcome = runner().run(&both, |(list, n)| {
            proptest::prop_assert!(list.len() < 3 || n < 4);
            Ok(())
        });
        assert!(matches!(outcome, Err(TestError::Fail(_, (list, 4))) if list.len() == 3));
    }
}
