//! Generated programs, against the interpreter and against themselves.

use kanrel::prelude::*;
use kanrel_stackc::code::Code;
use kanrel_stackc::machine::Executable;
use kanrel_stackc::source::Program;
use kanrel_stackc::{Text, compiles};

use crate::{compile, generate, interpreter, one_line, solve, sources};

fn code_of(program: &Program) -> Code {
    compile(&program.to_string()).unwrap().code
}

#[test]
fn texts_are_read_back_as_they_were_printed() {
    for seed in 0..50 {
        let program = generate::program(seed, 20);
        let code = code_of(&program);
        assert_eq!(
            Text::new("", program.to_string()).to_program().unwrap(),
            program
        );
        assert_eq!(Text::new("", code.to_string()).to_code().unwrap(), code);
    }
}

#[test]
fn running_the_code_agrees_with_the_interpreter() {
    let mut finished = 0;
    for seed in 0..200 {
        let program = generate::program(seed, 20);
        let code = code_of(&program);
        let outcome = Executable::new(&code).unwrap().run(1_000_000);
        match interpreter::run(&program) {
            Some(expected) => assert_eq!(outcome.as_ref().unwrap(), &expected, "{program}"),
            None => assert!(
                outcome
                    .as_ref()
                    .unwrap_err()
                    .message()
                    .starts_with("division by zero")
            ),
        }
        finished += usize::from(outcome.is_ok());
    }
    assert!((120..200).contains(&finished), "{finished}");
}

#[test]
fn each_decompiled_source_has_the_same_code_and_meaning() {
    for seed in 0..40 {
        let program = generate::program(seed, 20);
        let code = code_of(&program);
        for found in solve(None, Some(&code.to_string()), 3).unwrap() {
            assert_eq!(code_of(&found.program), code, "{program}");
            assert_eq!(interpreter::run(&found.program), interpreter::run(&program));
        }
    }
}

#[test]
fn the_original_is_among_the_decompiled_sources() {
    for seed in 0..60 {
        let program = generate::program(seed, 3);
        let (code, variables) = (code_of(&program), &program.variables);
        // Given the declarations: each variable that is not used would double the list.
        let mut found =
            query!(|found: Program| found.variables == variables && compiles(found, code))
                .strategy(Strategy::DepthFirst);
        assert!(found.values().unwrap().contains(&program), "{program}");
    }
}

#[test]
fn lists_every_source_of_the_code() {
    let all = |code| sources(solve(None, Some(code), usize::MAX));
    assert_eq!(all(""), [""]);
    assert_eq!(all("push 2 store x var x"), ["var x: int; x = 2;"]);
    assert_eq!(
        all("push 1 store x var x"),
        ["var x: int; x = 1;", "var x: bool; x = true;"]
    );
    assert_eq!(
        all("push 1 push 2 lt store x var x"),
        ["var x: bool; x = 1 < 2;", "var x: bool; x = 2 > 1;"]
    );
    assert_eq!(
        all("push 0 store x  jump test top: test: load x jump_if top  var x"),
        ["var x: bool; x = false; while x { }"]
    );
}

#[test]
fn compiles_branches_and_loops() {
    let code = |source| one_line(compile(source).unwrap().code);
    assert_eq!(
        code("var x: int; if x > 1 { x = -x; } else { x = -2; }"),
        "push 1 load x lt jump_unless L1 load x neg store x jump L2 L1: push -2 store x L2: var x"
    );
    assert_eq!(
        code("while !true {}"),
        "jump L1 L2: L1: push 1 not jump_if L2"
    );
}

#[test]
fn operators_bind_as_in_rust() {
    let source = "var p: bool; p = !p || 1 + 2 * 3 - 4 < -5 && p;";
    assert_eq!(
        one_line(compile(source).unwrap().code),
        "load p not push 1 push 2 push 3 mul add push 4 sub push -5 lt load p and or store p var p"
    );
}

#[test]
fn a_comment_ends_at_any_kind_of_line_end() {
    for end in ["\n", "\r\n", "\r"] {
        let found = compile(&format!("// one{end}var x: int;{end}")).unwrap();
        assert_eq!(one_line(found.code), "var x");
    }
}
