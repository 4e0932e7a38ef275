//! The `stackc` command.

use std::io::Write;
use std::process::{Command, Stdio};

/// What it prints if it succeeds, and what it complains of if not.
fn stackc(arguments: &str, input: &str) -> Result<String, String> {
    let mut child = Command::new(env!("CARGO_BIN_EXE_stackc"))
        .args(arguments.split(' '))
        .current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/programs"))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child
        .stdin
        .take()
        .unwrap()
        .write_all(input.as_bytes())
        .unwrap();
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    match output.status.code() {
        Some(0) => Ok(text(output.stdout)),
        Some(1) => Err(text(output.stderr)),
        _ => panic!("{output:?}"),
    }
}

#[test]
fn compiles_runs_and_decompiles() {
    let code = stackc("compile gcd.src", "").unwrap();
    assert_eq!(
        stackc("run gcd.src", "").unwrap(),
        "a = 21\nb = 21\ncoprime = false\n"
    );
    assert_eq!(
        stackc("run --code -", &code).unwrap(),
        "a = 21\nb = 21\ncoprime = 0\n"
    );

    let listing = stackc("decompile -n 9 -", &code).unwrap();
    let sources = Vec::from_iter(listing.split("// source ").skip(1));
    assert_eq!(sources.len(), 2);
    assert!(sources[0].contains("if b < a {") && sources[1].contains("if a > b {"));
}

#[test]
fn completes() {
    let source = stackc("complete sum.src sum.code", "").unwrap();
    assert_eq!(stackc("run -", &source).unwrap(), "n = 0\nsum = 55\n");
}

#[test]
fn shows_the_place_of_an_error() {
    assert_eq!(
        stackc("compile -", "\u{feff}var x: int;\r\nx = 1 + (x < 2);\r\n").unwrap_err(),
        "error: expected int, but this is bool\n --> <stdin>:2:10\n  | x = 1 + (x < 2);\n  |          ^^^^^\n"
    );
}

#[test]
fn refuses_what_cannot_be_done() {
    for (arguments, input, message) in [
        ("compile missing.src", "", "cannot read missing.src"),
        ("compile sum.src", "", "only `complete` fills holes"),
        ("decompile sum.code", "", "only `complete` fills holes"),
        (
            "run --max-steps 99 -",
            "while true {}",
            "still running after 99 steps",
        ),
        (
            "run -",
            "var x: int; x = 1 / x;",
            "division by zero at instruction 3, `div`",
        ),
        (
            "run --code -",
            "push 1 add",
            "the stack is empty at instruction 2",
        ),
        (
            "run --code -",
            "jump away",
            "the code does not define `away`",
        ),
    ] {
        let complaint = stackc(arguments, input).unwrap_err();
        assert!(complaint.contains(message), "{complaint}");
    }
}
