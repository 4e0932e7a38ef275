//! Reading answers that have holes, and the prompt.

use std::fmt;

use kanrel::prelude::*;
use kanrel::{ErrorKind, Partial, match_partial};

use crate::support::natural;

#[derive(Logic, Debug, PartialEq)]
enum Expr {
    Name(String),
    Number(i32),
    Call {
        callee: Box<Expr>,
        arguments: Vec<Expr>,
    },
}

impl fmt::Display for Expr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Name(name) => f.write_str(name),
            Self::Number(number) => write!(f, "{number}"),
            Self::Call { callee, arguments } => {
                let arguments: Vec<_> = arguments.iter().map(Self::to_string).collect();
                write!(f, "{callee}({})", arguments.join(", "))
            }
        }
    }
}

fn partial(mut query: Query<Expr>) -> Partial<Expr> {
    query.next().unwrap().unwrap().partial()
}

fn classify(expr: &Partial<Expr>) -> String {
    match_partial!(expr {
        Expr::Number(0 | 10..=19) => "special".into(),
        Expr::Number(number) if number.is_ground() => format!("number {}", number.ground().unwrap() + 1),
        Expr::Call { callee: Expr::Name("id"), arguments: [only] } | Expr::Call { callee: only, arguments: [] } => classify(&only),
        Expr::Call { arguments: [_, rest @ ..], .. } => format!("call, then {rest}"),
        other => format!("other {:?}", other.hole().map(|hole| hole.index())),
    })
}

#[test]
fn a_partial_answer_is_walked_with_patterns() {
    use Expr::{Call, Name, Number};
    assert_eq!(classify(&partial(query!(|e| e == Number(12)))), "special");
    assert_eq!(classify(&partial(query!(|e| e == Number(_)))), "other None");
    assert_eq!(
        classify(&partial(query!(|e| e
            == Call {
                callee: Name("id"),
                arguments: [Number(4)]
            }))),
        "number 5"
    );
    assert_eq!(
        classify(&partial(query!(|e| e
            == Call {
                callee: _,
                arguments: []
            }))),
        "other Some(0)"
    );
    assert_eq!(
        classify(&partial(query!(|e| e
            == Call {
                callee: Name("id"),
                arguments: [_, ..]
            }))),
        "call, then _1"
    );
}

#[test]
fn holes_are_printed_through_the_users_display() {
    let call = partial(query!(|e| {
        let f;
        e == Expr::Call {
            callee: f,
            arguments: [f, Expr::Number(1), ..],
        }
    }));
    let named = |hole| Expr::Name(format!("?{hole}"));
    let error = call.fill().with(named).finish().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::NotGround);
    assert!(error.message().contains("the hole `_1` of type"), "{error}");
    let filled = call
        .fill()
        .with(named)
        .with(|_| vec![Expr::Name("...".into())])
        .finish();
    assert_eq!(filled.unwrap().to_string(), "?_0(?_0, 1, ...)");
}

#[test]
fn an_answer_shows_only_what_is_still_required() {
    let mut query = query!(|x: u32, y: u32| {
        let hidden;
        (x, y) != (1, 2) && x != hidden && y != 3 && (x, y) != (4, 3)
    });
    let answer = query.next().unwrap().unwrap();
    assert_eq!(
        answer.bindings().to_string(),
        "x = _0, y = _1 where (_0, _1) != (1, 2), _1 != 3"
    );
    assert_eq!(answer.constraints().len(), 2);
}

fn screen<T>(mut query: Query<T>, typed: &str) -> String {
    let mut screen = Vec::new();
    query.prompt_on(typed.as_bytes(), &mut screen).unwrap();
    String::from_utf8(screen).unwrap()
}

#[test]
fn the_prompt_goes_on_until_it_is_stopped() {
    assert_eq!(
        screen(query!(|n| natural(n)), "\r\n.\n;\n"),
        "n = Zero ? n = Next(Zero) ? "
    );
    assert_eq!(screen(query!(|n| natural(n)), ""), "n = Zero ? \n");
    assert_eq!(screen(query!(1 == 1), ";\n"), "true ? no more answers\n");
    assert_eq!(screen(query!(1 == 2), ""), "no answer\n");
    let endless = query!(natural(_) && false).max_steps(100);
    assert_eq!(
        screen(endless, "\nq\n"),
        "the step limit of 100 was reached; go on ? ".repeat(2)
    );
}
