//! Limits while facts and programs are read.

use crate::{Outcome, kanrel};

#[track_caller]
fn assert_stopped_while_reading(outcome: &Outcome, limit: &str) {
    let Outcome { stderr, .. } = outcome;
    assert!(
        outcome.status == 3 && stderr.contains(limit) && stderr.contains("while reading"),
        "{outcome:?}"
    );
}

#[test]
fn the_memory_limit_holds_for_every_format_and_shape() {
    let rows = |row: fn(u32) -> String| (0..500_000).map(row).collect::<String>();
    let folder = tempfile::tempdir().unwrap();
    for (name, content) in [
        ("rows.csv", rows(|n| format!("n{n},{n}\n"))),
        ("rows.tsv", rows(|n| format!("n{n}\t{n}\n"))),
        ("rows.jsonl", rows(|n| format!("{{\"a\":\"n{n}\"}}\n"))),
        (
            "line.json",
            format!("[{}[0]]", rows(|n| format!("[\"n{n}\"],"))),
        ),
        (
            "list.jsonl",
            format!("[1,[{}0]]", rows(|n| format!("\"n{n}\","))),
        ),
        ("field.csv", format!("1,{}", "x".repeat(40 << 20))),
    ] {
        let path = folder.path().join(name);
        std::fs::write(&path, content).unwrap();
        let facts = format!("t={}", path.display());
        let outcome = kanrel(&["run", "--facts", &facts, "--max-memory", "16M"], "");
        assert_stopped_while_reading(&outcome, "memory limit");
    }
}

#[test]
fn the_memory_limit_holds_for_the_text_of_a_program() {
    for program in [
        "(".repeat(4_000_000),
        format!("'({})", "1 ".repeat(500_000)),
    ] {
        let outcome = kanrel(&["run", "-", "--max-memory", "32M"], &program);
        assert!(
            outcome.status == 3 && outcome.stderr.contains("memory limit"),
            "{outcome:?}"
        );
    }
}

#[cfg(target_os = "linux")]
#[test]
fn facts_load_or_stop_in_a_small_address_space() {
    use std::process::{Command, Stdio};

    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("t.csv");
    let run = |rows: u32| {
        let content: String = (0..rows).map(|n| format!("n{n},{n}\n")).collect();
        std::fs::write(&path, content).unwrap();
        let script = r#"ulimit -v 120000; exec "$0" run --facts t="$1" --max-memory 30M -e "(run* (q) (t q 7))""#;
        let child = Command::new("sh")
            .args(["-c", script, env!("CARGO_BIN_EXE_kanrel")])
            .arg(&path)
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn();
        Outcome::of(child.unwrap())
    };
    let small = run(20_000);
    assert_eq!((small.status, &*small.stdout), (0, "n7\n"), "{small:?}");
    assert_stopped_while_reading(&run(500_000), "memory limit");
}

/// Files that never end, as they are pipes that stay open.
#[cfg(unix)]
mod endless {
    use std::io::Write;
    use std::process::Command;

    use super::assert_stopped_while_reading;
    use crate::{Outcome, command};

    #[test]
    fn the_time_limit_holds_while_a_file_is_awaited() {
        let arguments = ["run", "--facts", "t=/dev/stdin", "--timeout", "0.1"];
        let mut child = command(&arguments).spawn().unwrap();
        let _still_open = child.stdin.take();
        assert_stopped_while_reading(&Outcome::of(child), "time limit of 100ms");
    }

    #[test]
    fn an_interrupt_at_the_prompt_stops_the_loading() {
        let folder = tempfile::tempdir().unwrap();
        let pipe = folder.path().join("t.csv");
        assert!(
            Command::new("mkfifo")
                .arg(&pipe)
                .status()
                .unwrap()
                .success()
        );
        let facts = format!("t={}", pipe.display());
        let mut child = command(&["repl", "--facts", &facts]).spawn().unwrap();
        // This waits until the command has opened the other end.
        let _still_open = std::fs::File::create(&pipe).unwrap();
        let interrupt = format!("kill -INT {}", child.id());
        assert!(
            Command::new("sh")
                .args(["-c", &interrupt])
                .status()
                .unwrap()
                .success()
        );
        child.stdin.take().unwrap().write_all(b"(+ 1 2)\n").unwrap();
        let outcome = Outcome::of(child);
        assert_eq!(
            (outcome.status, &*outcome.stdout, outcome.stderr.trim()),
            (0, "3\n", "interrupted")
        );
    }
}
