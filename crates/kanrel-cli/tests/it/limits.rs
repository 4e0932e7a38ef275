//! Limits, and readers that leave.

use std::io::{BufRead, BufReader};

use crate::{command, kanrel};

const GROWS: &str = "(defrel (grow x) (conde ((grow (cons 1 x))) ((grow (cons 2 x)))))
    (run 2 (q) (conde ((== q 'found)) ((grow q))))";

/// Checks that each limit stops a search after its answer, and is named. Gives the three messages.
fn stop_at_each_limit(flags: &[&str], steps: &str) -> [String; 3] {
    [
        ("--timeout", "0.5", "time"),
        ("--max-steps", steps, "step"),
        ("--max-memory", "16M", "memory"),
    ]
    .map(|(limit, value, word)| {
        let outcome = kanrel(&[&["run", "-", limit, value], flags].concat(), GROWS);
        assert_eq!(
            (outcome.status, &*outcome.stdout),
            (3, "found\n"),
            "{outcome:?}"
        );
        assert!(
            outcome.stderr.contains(&format!("{word} limit")),
            "{outcome:?}"
        );
        outcome.stderr
    })
}

#[test]
fn answers_are_written_before_a_limit_is_named() {
    stop_at_each_limit(&[], "1000");
}

#[test]
fn the_engines_order_has_the_same_limits() {
    for message in stop_at_each_limit(&["--search", "auto"], "100000") {
        assert!(!message.contains("note:"), "{message}");
    }
}

#[test]
fn a_limit_on_the_default_search_suggests_the_engines_order() {
    let program =
        "(defrel (all x l) (conde ((== l '())) ((fresh (t) (== l (cons x t)) (all x t)))))
        (run* (q) (all 'a q) (all 'b q))";
    let stopped = kanrel(&["run", "-", "--max-steps", "100000"], program);
    assert!(
        stopped.status == 3 && stopped.stderr.contains("try `--search auto`"),
        "{stopped:?}"
    );
    let ended = kanrel(
        &["run", "-", "--max-steps", "100000", "--search", "auto"],
        program,
    );
    assert_eq!(
        (ended.status, &*ended.stdout, &*ended.stderr),
        (0, "()\n", "")
    );

    let looping = kanrel(&["run", "-", "--timeout", "0.1"], "(let loop () (loop))");
    assert!(
        looping.status == 3 && !looping.stderr.contains("auto"),
        "{looping:?}"
    );
}

#[test]
fn scheme_code_has_the_memory_limit_too() {
    for program in [
        "(define (f) (+ 1 (f))) (f)",
        "(let loop ((l '(1))) (loop (append l l)))",
        "(make-vector 1000000000000)",
    ] {
        let outcome = kanrel(&["run", "-", "--max-memory", "40M"], program);
        assert!(
            outcome.status == 3 && outcome.stderr.contains("memory limit"),
            "{outcome:?}"
        );
    }
}

#[test]
fn an_answer_is_written_while_the_search_goes_on() {
    let query = "(define never (fresh () never)) (run* (q) (conde ((== q 1)) (never)))";
    let mut child = command(&["run", "--timeout", "60", "-e", query])
        .spawn()
        .unwrap();
    let first = BufReader::new(child.stdout.take().unwrap()).lines().next();
    let is_running = child.try_wait().unwrap().is_none();
    child.kill().unwrap();
    child.wait().unwrap();
    assert_eq!((first.unwrap().unwrap(), is_running), ("1".into(), true));
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let query = "(define always (conde (succeed) (always))) (run* (q) always)";
    let mut child = command(&["run", "--timeout", "60", "-e", query])
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &*output.stderr), (Some(0), &b""[..]));
}

/// Runs a program that takes ever more memory, where the system grants 200 MB.
#[cfg(target_os = "linux")]
fn under_ulimit(kind: &str, flags: &str, program: &str) -> String {
    let script = format!("ulimit {kind} 200000 && exec \"$0\" run {flags} -e \"$1\"");
    let program = format!("(run 1 (q) (== q 'found)) {program}");
    let arguments = ["-c", &script, env!("CARGO_BIN_EXE_kanrel"), &program];
    let output = std::process::Command::new("sh")
        .args(arguments)
        .output()
        .unwrap();
    let outcome = (output.status.code(), &*output.stdout);
    assert_eq!(outcome, (Some(3), &b"found\n"[..]), "{output:?}");
    String::from_utf8(output.stderr).unwrap()
}

#[test]
#[cfg(target_os = "linux")]
fn running_out_of_memory_is_a_limit_like_any() {
    for program in [
        "(define (f n) (+ 1 (f n))) (f 1)",
        "(let loop ((l '(1))) (loop (append l l)))",
        "(defrel (grow x) (conde ((grow (cons 1 x))) ((grow (cons 2 x))))) (run 1 (q) (grow q))",
        "(define bits (tabled (n) (conde ((== n '())) ((fresh (b m) (== n (cons b m)) (bits m)
            (conde ((== b 0)) ((== b 1)))))))) (run 1 (q) (bits q) fail)",
    ] {
        for kind in ["-v", "-d"] {
            let message = under_ulimit(kind, "", program);
            assert!(message.contains("memory limit"), "{message}");
        }
        let message = under_ulimit("-v", "--max-memory 2G", program);
        assert!(message.contains("memory ran out"), "{message}");
    }
}
