//! `match` means what Rust's does, whenever the scrutinee becomes known.

use kanrel::prelude::*;

use crate::support::{COLOURS, Colour, Peano, peano, shown, sorted};

#[derive(Logic, Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Shape {
    Dot,
    Painted(Colour, Option<bool>),
    Labelled { label: u8, colour: Colour },
}

fn shapes() -> Vec<Shape> {
    let mut shapes = vec![Shape::Dot];
    for colour in COLOURS {
        shapes.extend([None, Some(false), Some(true)].map(|flag| Shape::Painted(colour, flag)));
        shapes.extend((0..6).map(|label| Shape::Labelled { label, colour }));
    }
    shapes
}

/// Compares a relation with the function of the same text, with the input known before and after.
macro_rules! agree {
    ($name:ident, $input:ident: $type:ty = $domain:expr, $view:expr, { $($arms:tt)* }) => {
        #[test]
        fn $name() {
            #[relation]
            fn relation($input: Term<$type>) -> Term<u8> {
                match $input { $($arms)* }
            }
            #[allow(unused_variables)]
            fn function($input: $type) -> u8 {
                match $view { $($arms)* }
            }
            for input in $domain {
                let expected = [function(input.clone())];
                assert_eq!(sorted(query!(|out| out == relation(input))), expected, "{input:?}");
                assert_eq!(sorted(query!(|out| { let late; out == relation(late) && late == input })), expected, "{input:?}");
            }
        }
    };
}

const ORIGIN: Shape = Shape::Labelled {
    label: 0,
    colour: Colour::Red,
};

agree!(nested_patterns, shape: Shape = shapes(), shape, {
    Shape::Painted(Colour::Red, Some(true)) => 0,
    Shape::Painted(_, Some(_)) => 1,
    ORIGIN => 2,
    Shape::Labelled { label: 1 | 2, colour: Colour::Green | Colour::Blue } => 3,
    Shape::Painted(Colour::Blue, ..) | Shape::Labelled { colour: Colour::Blue, .. } => 4,
    Shape::Labelled { label: label @ 2..=4, .. } => label,
    _ => 9,
});

agree!(tuples, pair: (Shape, Shape) = shapes().into_iter().step_by(3).flat_map(|a| shapes().into_iter().step_by(2).map(move |b| (a.clone(), b))), pair, {
    (Shape::Dot, Shape::Dot) => 0,
    (Shape::Labelled { label, .. }, Shape::Dot | Shape::Painted(..)) | (_, Shape::Labelled { label, colour: Colour::Red }) => label,
    (Shape::Painted(a, _), Shape::Painted(b, _)) if a == b => 10,
    (Shape::Painted(_, Some(flag)), _) if flag => 11,
    (_, Shape::Labelled { label, colour }) if label != 1 && (colour == Colour::Blue || label == 3) => 12,
    (Shape::Dot, _) => 13,
    (_, _) => 14,
});

fn lists() -> Vec<Vec<bool>> {
    (1..32u8)
        .map(|code| (0..code.ilog2()).map(|bit| code >> bit & 1 == 1).collect())
        .collect()
}

agree!(list_patterns, list: Vec<bool> = lists(), list[..], {
    [true, true] => 0,
    [_, false, ..] => 1,
    [] => 2,
    [false, _, flag, ..] if flag => 3,
    [_] | [_, _, false] => 4,
    [_, true, ..] => 5,
});

agree!(strings, word: String = ["", "a", "b", "c"].map(String::from), word.as_str(), {
    "a" | "" => 0,
    "b" => 1,
    _ => 2,
});

agree!(characters, letter: char = 'W'..'g', letter, {
    'c' => 0,
    'a'..'e' | 'X'..='Z' => 1,
    other if other > 'e' || other <= 'W' => 3,
    _ => 2,
});

#[derive(Logic, Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Expr {
    Number(i32),
    Negate(Box<Expr>),
    Sum(Vec<Expr>),
}

#[relation]
fn simplified(expr: Term<Expr>) -> Term<Expr> {
    use Expr::{Negate, Number, Sum};
    match expr {
        Negate(Negate(inner)) | Sum([inner]) => inner,
        Negate(zero @ Number(0)) => zero,
        Sum([]) => Number(0),
        Negate(Number(_) | Sum(_)) | Number(_) | Sum([_, _, ..]) => expr,
    }
}

#[test]
fn patterns_look_through_boxes_and_lists() {
    use Expr::{Negate, Number, Sum};
    let sources = shown(query!(|expr| simplified(expr) == Number(0)));
    assert_eq!(
        sources,
        [
            "Negate(Negate(Number(0)))",
            "Negate(Number(0))",
            "Number(0)",
            "Sum([Number(0)])",
            "Sum([])"
        ]
    );
    let sources = shown(query!(
        |n| simplified(Negate(Number(n))) == Negate(_) && Sum([]) != Number(n)
    ));
    assert_eq!(sources, ["_0 where _0 != 0"]);
}

#[test]
fn a_wildcard_arm_never_yields_what_an_earlier_arm_takes() {
    let rest = query!(|colour| match colour {
        Colour::Red => false,
        _ => true,
    });
    assert_eq!(sorted(rest), [Colour::Green, Colour::Blue]);
}

#[test]
fn literals_match_a_number_type_of_your_own() {
    let size = |n: Term<Peano>, out: Term<char>| {
        goal!(
            out == match n {
                0 | 2 => 'e',
                1 => 'o',
                _ => 'm',
            }
        )
    };
    assert_eq!(sorted(query!(|n| size(n, 'e'))), [0, 2].map(peano));
    assert_eq!(shown(query!(|n| size(n, 'm'))), ["Next(Next(Next(_0)))"]);
}

#[test]
fn a_pattern_test_has_a_pure_opposite() {
    let expected = |shape: &Shape| matches!(shape, Shape::Dot | Shape::Labelled { label: 1, .. });
    for shape in shapes() {
        let count = usize::from(expected(&shape));
        assert_eq!(
            query!(
                |late| matches!(late, Shape::Dot | Shape::Labelled { label: 1, .. })
                    && late == shape
            )
            .count(),
            count
        );
        assert_eq!(
            query!(
                |late| !matches!(late, Shape::Dot | Shape::Labelled { label: 1, .. })
                    && late == shape
            )
            .count(),
            1 - count
        );
    }
    let flags = query!(|x: Option<bool>, is_set| is_set == matches!(x, Some(flag) if flag));
    assert_eq!(
        sorted(flags),
        [(None, false), (Some(false), false), (Some(true), true)]
    );
    assert_eq!(
        shown(query!(|shape| shape == Shape::Labelled { label: 1, .. })),
        ["Labelled { label: 1, colour: _0 }"]
    );
}

#[test]
fn matche_tries_every_arm_and_repeats_names() {
    let arms = |pair: (u8, u8)| {
        sorted(query!(|arm| matche!(pair {
            (x, x) => arm == "same",
            (0, _) => arm == "zero",
            (_, 9) => arm == "nine",
        })))
    };
    assert_eq!(arms((0, 0)), ["same", "zero"]);
    assert_eq!(arms((0, 9)), ["nine", "zero"]);
    assert_eq!(arms((1, 2)), [""; 0]);
}
