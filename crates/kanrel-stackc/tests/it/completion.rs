//! Holes on either side.

use std::time::Duration;

use kanrel_stackc::{Problem, Text};

use crate::{compile, generate, one_line, solve, sources};

fn complete(source: &str, code: &str, count: usize) -> Vec<String> {
    sources(solve(Some(source), Some(code), count))
}

#[test]
fn each_side_fills_the_holes_of_the_other() {
    let found = solve(
        Some("var x: ?; x = ? * 3;"),
        Some("load x push 2 ? push ? mul ? var ?"),
        1,
    );
    let found = found.unwrap().remove(0);
    assert_eq!(one_line(found.program), "var x: int; x = (x + 2) * 3;");
    assert_eq!(
        one_line(found.code),
        "load x push 2 add push 3 mul store x var x"
    );
}

#[test]
fn types_narrow_the_choices() {
    assert_eq!(
        complete("var n: int; var p: bool; p = ?;", "load ? ? store p ...", 1),
        ["var n: int; var p: bool; p = !p;"]
    );
    assert_eq!(
        complete(
            "var n: int; var p: bool; ...",
            "load ? ? store ? var n var p",
            9
        )
        .len(),
        2
    );
}

#[test]
fn gaps_stand_for_statements_and_instructions() {
    assert_eq!(
        complete(
            "var x: int; x = 5; ... x = 7;",
            "push ? store x  load x neg store x  push ? store x  var x",
            9
        ),
        ["var x: int; x = 5; x = -x; x = 7;"]
    );
    assert_eq!(
        complete("var x: int; x = 1 + 2 + 3;", "... push ? ... add ...", 9),
        ["var x: int; x = 1 + 2 + 3;"]
    );
    assert_eq!(
        complete("var ...; ...", "push 4 store y var y", 9),
        ["var y: int; y = 4;"]
    );
}

#[test]
fn an_endless_search_is_fair() {
    let found = complete(
        "var x: int; while ? { x = ?; }",
        "... push 1 add store x ... push 10 lt ...",
        5,
    );
    assert_eq!(found.len(), 5);
    for source in found {
        let code = one_line(compile(&source).unwrap().code);
        assert!(
            code.contains("push 1 add store x") && code.contains("push 10 lt"),
            "{source}"
        );
    }
}

#[test]
fn an_endless_search_without_a_solution_reaches_its_limit() {
    let source = Text::new("", "var x: int; x = ?;");
    let code = Text::new("", "add ...");
    let problem = Problem::new(Some(&source), Some(&code)).unwrap();
    let error = problem
        .time_limit(Duration::from_millis(50))
        .first()
        .unwrap_err();
    assert!(error.message().contains("time limit"), "{error}");
}

#[test]
fn labels_stay_apart() {
    let source = "while true {} while true {}";
    let found = solve(Some(source), Some("jump L1 L2: ..."), 1).unwrap();
    let code = found[0].code.to_string();
    assert_eq!(
        compile(source).unwrap().program,
        crate::decompile(&code).unwrap().program
    );

    let error = solve(Some(source), Some("... jump_if top ... jump_if top"), 1).unwrap_err();
    assert_eq!(error.message(), "the code defines `top` twice");
}

#[test]
fn restores_what_was_blanked_out_of_generated_programs() {
    for seed in 0..20 {
        let program = generate::program(seed, 30);
        let (source, mut rng) = (program.to_string(), fastrand::Rng::with_seed(seed));
        let code = compile(&source).unwrap().code;
        // The source loses some values, and the code loses some of what the source still has.
        let source = source.lines().map(|line| match line.split_once(" = ") {
            Some((name, _)) if rng.bool() => format!("{name} = ?;\n"),
            _ => format!("{line}\n"),
        });
        let (source, text) = (String::from_iter(source), code.to_string());
        let blanked = text.lines().map(|line| {
            if line.contains("store") {
                "store ?"
            } else {
                line
            }
        });
        let found = solve(Some(&source), Some(&Vec::from_iter(blanked).join("\n")), 1);
        assert_eq!(found.unwrap()[0].code, code, "{source}");
    }
}
