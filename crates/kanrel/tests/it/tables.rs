//! Fact tables and tabled relations.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::LazyLock;

use kanrel::build::Relation;
use kanrel::prelude::*;
use kanrel::{ErrorKind, Facts, fd, impure};

use crate::support::{Colour, Peano, STRATEGIES, error, peano, shown, sorted};

#[derive(Logic, Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Person {
    name: String,
    born: (u16, u8),
    likes: Vec<Colour>,
}

fn people() -> Vec<Person> {
    let person = |name: &str, born, likes: &[Colour]| Person {
        name: name.into(),
        born,
        likes: likes.into(),
    };
    vec![
        person("Ada", (1815, 12), &[Colour::Red]),
        person("Alan", (1912, 6), &[]),
        person("Grace", (1906, 12), &[Colour::Red, Colour::Blue]),
    ]
}

#[test]
fn a_struct_is_looked_up_by_any_of_its_fields() {
    let table = Facts::from_refs("person", &people());
    let mut december = query!(|name: String| table.call(Person {
        name,
        born: (_, 12),
        likes: _
    }));
    assert_eq!(december.values().unwrap(), ["Ada", "Grace"]);
    let mut by_field = query!(|who: Person| who.name == "Alan" && table.call(who));
    assert_eq!(by_field.values().unwrap(), people()[1..2]);
    let mut red = query!(|born| table.call(Person { name: _, born, likes: [Colour::Red, .._] }));
    assert_eq!(red.values().unwrap(), [(1815, 12), (1906, 12)]);
}

#[test]
fn any_collection_makes_a_table() {
    let ages: Facts<_> = BTreeMap::from([('a', 1u8), ('b', 2)]).into_iter().collect();
    assert_eq!(
        query!(|age: u8| ages.call(('b', age))).values().unwrap(),
        [2]
    );
    assert_eq!(query!(|row: (char, u8)| ages.call(row)).count(), ages.len());
    let primes = Facts::new("prime", [2u8, 3, 5]);
    let others = query!(|n: u8| !primes.call(n) && fd::within(n, 1..=5));
    assert_eq!(sorted(others), [1, 4]);
    assert_eq!(query!(|n: u8| Facts::new("none", []).call(n)).count(), 0);
}

#[test]
fn ignored_fields_do_not_hide_a_row() {
    let tokens = Facts::new("token", [('x', Ignored(7u32)), ('y', Ignored(8))]);
    let other = Ignored(0u32);
    assert_eq!(
        query!(|token: char| tokens.call((token, other)))
            .values()
            .unwrap(),
        ['x', 'y']
    );
}

#[test]
fn threads_share_a_table() {
    let squares: Facts<(u64, u64)> = (0..20_000).map(|n| (n, n * n)).collect();
    std::thread::scope(|scope| {
        for root in [3, 19_999] {
            let (squares, square) = (&squares, root * root);
            scope.spawn(move || {
                assert_eq!(
                    query!(|n: u64| squares.call((n, square))).values().unwrap(),
                    [root]
                );
            });
        }
    });
}

#[relation(tabled)]
fn reaches(edge: Rel<(u8, u8)>, from: Term<u8>, to: Term<u8>) -> Goal {
    let via;
    reaches(edge, from, via) && edge(via, to) || edge(from, to)
}

#[test]
fn transitive_closure_agrees_with_a_fixpoint() {
    for seed in 0..30 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let edges: Vec<_> = (0..seed).map(|_| (rng.u8(..15), rng.u8(..15))).collect();
        let mut closure: BTreeSet<_> = edges.iter().copied().collect();
        for _ in 0..15 {
            for (from, via) in closure.clone() {
                let onward = edges.iter().filter(|edge| edge.0 == via);
                closure.extend(onward.map(|edge| (from, edge.1)));
            }
        }
        let edges = Facts::new("edge", edges);
        let query = query!(|from: u8, to: u8| reaches(|a, b| edges.call((a, b)), from, to));
        let query = query
            .strategy(STRATEGIES[seed as usize % 3])
            .jobs(1 + seed as usize % 2);
        assert_eq!(sorted(query), Vec::from_iter(closure), "seed {seed}");
    }
}

#[relation(tabled)]
fn fibonacci(n: Term<u128>) -> Term<u128> {
    if n < 2 {
        n
    } else {
        fibonacci(n - 1) + fibonacci(n - 2)
    }
}

#[test]
fn a_tabled_function_is_memoised() {
    assert_eq!(
        sorted(query!(|n: u128| n == fibonacci(100))),
        [354_224_848_179_261_915_075]
    );
}

#[relation(tabled)]
fn difference(input: Term<Vec<char>>, rest: Term<Vec<char>>, value: Term<i32>) -> Goal {
    input == ['1', ..rest] && value == 1 || {
        let left;
        difference(input, ['-', '1', ..rest], left) && value == left - 1
    }
}

#[relation(tabled)]
fn chain(input: Term<Vec<char>>, rest: Term<Vec<char>>, value: Term<i32>) -> Goal {
    input == ['1', ..rest] && value == 1 || {
        let (middle, left);
        chain(input, middle, left) && middle == ['-', '1', ..rest] && value == left - 1
    }
}

#[test]
fn a_left_recursive_grammar_parses() {
    let text: Vec<char> = "1-1-1-1".chars().collect();
    assert_eq!(sorted(query!(|value: i32| chain(text, [], value))), [-2]);
    // Here each call has a longer `rest`, so there is no end of them. The answer still comes.
    let mut endless = query!(|value: i32| difference(text, [], value));
    assert_eq!(endless.first_n(1).unwrap(), [-2]);
}

#[test]
fn mutual_recursion_can_be_built_at_run_time() {
    let [even, odd] = ["even", "odd"].map(Relation::<Term<Peano>>::declare);
    even.define_tabled(|n| goal! { let m; odd.call(m) && n == Peano::Next(m) || n == Peano::Zero });
    odd.define_tabled(|n| goal! { let m; even.call(m) && n == Peano::Next(m) });
    assert_eq!(
        query!(|n: Peano| odd.call(n)).first_n(3).unwrap(),
        [1, 3, 5].map(peano)
    );
}

#[relation(tabled)]
fn not_red(colour: Term<Colour>) -> Goal {
    not_red(colour) || colour != Colour::Red
}

#[relation(tabled)]
fn small(n: Term<i32>) -> Goal {
    small(n) || fd::within(n, 1..=3)
}

#[relation(tabled)]
fn positive(n: Term<i32>) -> Goal {
    n > 0
}

#[test]
fn constraints_survive_a_table() {
    assert_eq!(
        shown(query!(|c: Colour| not_red(c))),
        shown(query!(|c: Colour| c != Colour::Red))
    );
    assert_eq!(
        sorted(query!(|c: Colour| not_red(c) && c != Colour::Green)),
        [Colour::Blue]
    );
    assert_eq!(
        sorted(query!(|n: i32| fd::within(n, 2..=9) && small(n))),
        [2, 3]
    );
    error(query!(|n: i32| positive(n) && n == -1), ErrorKind::Stuck);
}

static MOVES: LazyLock<Facts<(char, char)>> =
    LazyLock::new(|| Facts::new("move", [('a', 'b'), ('b', 'c'), ('x', 'y'), ('y', 'x')]));

#[relation(tabled)]
fn wins(position: Term<char>) -> Goal {
    let next;
    MOVES.call((position, next)) && !wins(next)
}

#[test]
fn negation_needs_a_table_that_can_be_finished() {
    for strategy in STRATEGIES {
        let query = query!(|p: char| list::member(p, ['a', 'b', 'c']) && wins(p));
        assert_eq!(sorted(query.strategy(strategy)), ['b']);
        let cyclic = query!(|p: char| p == 'x' && wins(p)).strategy(strategy);
        let error = error(cyclic, ErrorKind::Program);
        assert!(error.message().starts_with("`wins` negates"), "{error}");
        assert!(error.location().unwrap().file().ends_with("tables.rs"));
    }
}

#[test]
fn a_finished_table_can_be_collected() {
    let edges = Facts::new("edge", [(1, 2), (2, 1)]);
    let query = query!(|all: Vec<u8>| {
        let to;
        impure::collect(to, reaches(|a, b| edges.call((a, b)), 1, to), all)
    });
    assert_eq!(sorted(query), [[2, 1]]);
}
