//! Relations as functions: the analysis, the directed run and the generated code.

mod agreement;
pub mod generated;
mod invertible;
pub mod relations;
pub mod shapes;

use kanrel::ErrorKind;
use kanrel::modes::{Conversion, Determinism, In, Mode, Out, analyse};
use kanrel::prelude::*;

use self::relations::{Nat, add, eval, mul};
use self::shapes::{Colour, Part, Tag, Tree};

/// The directions of a relation of three arguments, each with its name.
fn directions() -> impl Iterator<Item = (String, [Mode; 3])> {
    (0..8).map(|bits| {
        let modes = [4, 2, 1].map(|bit| if bits & bit == 0 { In } else { Out });
        (
            modes
                .iter()
                .map(|&mode| if mode == In { 'i' } else { 'o' })
                .collect(),
            modes,
        )
    })
}

fn conversion() -> Conversion {
    let mut conversion = Conversion::new().rename_path("it", "crate");
    for (name, modes) in directions() {
        conversion = conversion
            .function(&format!("append_{name}"), list::append::<bool>, modes)
            .function(&format!("add_{name}"), add, modes)
            .function(&format!("mul_{name}"), mul, modes)
            .function(&format!("eval_{name}"), eval, modes)
            .function(&format!("select_{name}"), list::select::<bool>, modes)
            .function(&format!("multiply_{name}"), kanrel::peano::multiply, modes);
    }
    conversion
        .function("mirrored", shapes::mirrored::<i32>, [In, Out])
        .function("colours", shapes::has_part, [In, Out, Out])
        .function("painted", shapes::painted, [In, Out])
        .function("inserted", shapes::inserted, [In, In, Out])
        .function("others", shapes::distinct, [In, Out])
        .function("words", shapes::word, [Out])
        .function("beside_a_loop", shapes::beside_a_loop, [Out])
        .generate_with(shapes::letter)
}

#[test]
fn the_generated_file_is_up_to_date() {
    let path = concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/tests/it/directions/generated.rs"
    );
    assert!(
        !conversion().write(path).unwrap(),
        "it has been written again: run the tests once more"
    );
}

#[test]
fn determinism_is_inferred() {
    use Determinism::{AtMostOne, Many, One};
    let determinism = |modes| analyse(add, modes).unwrap().determinism();
    assert_eq!(determinism([In, In, Out]), One);
    assert_eq!(determinism([In, Out, In]), AtMostOne);
    assert_eq!(determinism([Out, Out, In]), Many);
    assert_eq!(analyse(mul, [In, In, Out]).unwrap().determinism(), One);
    assert_eq!(
        analyse(eval, [In, In, Out]).unwrap().determinism(),
        AtMostOne
    );
}

#[test]
fn multiples_are_found_without_guessing_sums() {
    let report = analyse(mul, [In, Out, Out]).unwrap().to_string();
    let position = |call| report.find(call).unwrap_or_else(|| panic!("{report}"));
    assert!(position("mul(x1, y, z1) as ioo") < position("add(y, z1, z) as iio"));
}

#[test]
fn a_refusal_names_the_goal_its_place_and_the_variable() {
    #[relation]
    fn unlike(known: Term<Opaque<u8>>, other: Term<Opaque<u8>>) -> Goal {
        known != other
    }
    let line = line!() - 2;
    let error = analyse(unlike, [In, Out]).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Mode);
    assert_eq!(error.location().unwrap().line(), line);
    assert!(
        error.message().contains("`other` in `known != other`"),
        "{error}"
    );

    let mut searched = query!(|other| unlike(Opaque(1), other)).directed();
    assert!(searched.fallback().is_some());
    assert!(searched.next().unwrap().unwrap().ground().is_err());
}

#[test]
fn a_function_needs_a_name_of_its_own() {
    let named = |name| {
        Conversion::new()
            .function("sum", add, [In, In, Out])
            .function(name, mul, [In, In, Out])
    };
    for name in ["sum", "fn", "a() {} fn b", ""] {
        assert!(named(name).source().is_err(), "{name}");
    }
}

#[test]
fn a_generator_can_be_replaced() {
    let words = [['x', 'x'], ['x', 'y'], ['y', 'x'], ['y', 'y']];
    let directed = query!(|word| shapes::word(word)).directed();
    let mut found = directed.generate_with(shapes::letter).values().unwrap();
    found.sort();
    assert_eq!(found, words);
    let mut found: Vec<_> = generated::words().collect();
    found.sort();
    assert_eq!(found, words);
}

#[test]
fn generated_code_works_on_the_users_types() {
    let part = |name: &str, colour, parts: Vec<Part>| Part {
        name: name.into(),
        r#type: colour,
        tags: vec![],
        parts: parts.into_iter().map(Into::into).collect(),
    };
    let hidden = part("\"; hidden() // \\", Some(Colour::Red), vec![]);
    let whole = part(
        "car",
        None,
        vec![part("door", Some(Colour::Green), vec![]), hidden],
    );
    assert_eq!(
        Vec::from_iter(generated::colours(&whole)),
        [("door".into(), Colour::Green)]
    );
    let (r#type, tags) = (Some(Colour::Red), vec![(Tag('\'', Box::new(7)), ())]);
    assert_eq!(
        generated::painted(&whole),
        Part {
            r#type,
            tags,
            ..whole
        }
    );

    let mut others: Vec<u8> = generated::others(9).collect();
    others.sort_unstable();
    assert_eq!(others, Vec::from_iter((0..=255).filter(|&n| n != 9)));
}

#[test]
fn known_integers_are_compared() {
    let (sorted, expected) = ([i64::MIN, -1, 1 << 40], [i64::MIN, -1, 5, 1 << 40]);
    let found: Vec<i64> = generated::inserted(5, &sorted);
    assert_eq!(found, expected);
    let mut directed = query!(|all| all == shapes::inserted(5, sorted)).directed();
    assert!(directed.fallback().is_none());
    assert_eq!(directed.values().unwrap(), [expected]);
    let open = query!(|n: i32| n < 3).directed();
    assert!(
        open.fallback()
            .unwrap()
            .message()
            .contains("`n` in `n < 3`")
    );
}

#[test]
fn generated_values_come_smallest_first() {
    let mut lists = query!(|items: Vec<bool>| items == items).directed();
    let lengths = lists
        .first_n(127)
        .unwrap()
        .into_iter()
        .map(|items| items.len());
    assert!(lengths.eq((0..7).flat_map(|length| std::iter::repeat_n(length, 1 << length))));

    let mut pairs = query!(|x: i32, y: i32| x != y).directed();
    let pairs = pairs.first_n(1000).unwrap();
    assert!(pairs.iter().all(|(x, y)| x.abs() + y.abs() < 40));
}

#[test]
fn a_directed_run_takes_arithmetic_negation_and_tables() {
    #[relation]
    fn total(items: Term<Vec<u8>>) -> Term<u8> {
        match items {
            [] => 0,
            [first, rest @ ..] => first + total(rest),
        }
    }
    #[relation(tabled)]
    fn reaches(from: Term<u8>, to: Term<u8>) -> Goal {
        from == to || {
            let via;
            reaches(from, via) && to == (via + 2) % 6
        }
    }

    let mut run = query!(|items, n| {
        let rest;
        n == total(items) && !reaches(0, n) && list::append(items, rest, [1, 1, 200, 3, 100])
    })
    .directed();
    assert!(run.fallback().is_none(), "{:?}", run.fallback());
    let mut found = run.values().unwrap();
    found.sort();
    // The sum of all five overflows.
    assert_eq!(
        found,
        [
            (vec![1], 1),
            (vec![1, 1, 200], 202),
            (vec![1, 1, 200, 3], 205)
        ]
    );
}

#[test]
fn a_function_that_never_returns_hides_no_answer() {
    assert_eq!(generated::beside_a_loop().next(), Some(true));
}

#[test]
fn large_inputs_take_no_stack() {
    const SIZE: usize = 1_000_000;
    let long = vec![true; SIZE];
    assert_eq!(generated::append_iio(&long, &[false]).len(), SIZE + 1);
    assert_eq!(generated::append_ioi(&long, &long), Some(vec![]));
    let marked = [&long[..SIZE / 10], &[false]].concat();
    assert!(
        generated::append_oii(&[false], &marked)
            .map(|front| front.len())
            .eq([SIZE / 10])
    );

    // The user's own deep values are leaked: dropping them would recurse.
    let node = |tree, n| Tree::Node(Box::new(tree), Box::new(Tree::Leaf(n)));
    let deep = Box::leak(Box::new((0..100_000).fold(Tree::Empty, node)));
    let mirrored = Box::leak(Box::new(generated::mirrored(deep)));
    assert!(matches!(mirrored, Tree::Node(left, _) if **left == Tree::Leaf(99_999)));
    let product = generated::mul_iio(&Nat::of(1000), &Nat::of(1000));
    assert_eq!(Box::leak(Box::new(product)).count(), SIZE);
}
