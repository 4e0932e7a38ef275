//! Long and deep programs.

use kanrel::prelude::*;
use kanrel_stackc::compiles;

use crate::{compile, decompile, generate};

#[test]
fn steps_grow_in_proportion_to_the_program() {
    let steps = |statements| {
        let program = generate::program(1, statements);
        let code = compile(&program.to_string()).unwrap().code;
        let mut forwards = query!(|code| compiles(program, code)).strategy(Strategy::DepthFirst);
        let mut backwards =
            query!(|program| compiles(program, code)).strategy(Strategy::DepthFirst);
        assert!(forwards.is_satisfiable().unwrap() && backwards.is_satisfiable().unwrap());
        [forwards.stats().steps, backwards.stats().steps]
    };
    for (short, long) in steps(200).into_iter().zip(steps(2_000)) {
        assert!(long < 13 * short, "{short} and {long}");
    }
}

#[test]
fn nesting_has_no_limit() {
    const DEPTH: usize = 5_000;
    let nested = |open: &str, close: &str| open.repeat(DEPTH) + &close.repeat(DEPTH);
    for source in [
        format!("var x: int; x = 2{};", " + 2".repeat(DEPTH)),
        format!(
            "var x: int; x = {}2{};",
            "2 - (".repeat(DEPTH),
            ")".repeat(DEPTH)
        ),
        nested("while true {", "}"),
        nested("if true {} else {", "}"),
    ] {
        let there = compile(&source).unwrap();
        let back = decompile(&there.code.to_string()).unwrap();
        assert!(back.program.to_string() == there.program.to_string());
    }
}

#[test]
fn bad_code_is_refused_without_trying_the_spellings_of_the_rest() {
    let code = compile(&generate::program(2, 200).to_string())
        .unwrap()
        .code;
    let error = decompile(&format!("push 7\n{code}")).unwrap_err();
    assert_eq!(error.positions(), [(1, 1)], "{error}");
}
