//! `kanrel trace`, `explain` and `profile`.

use std::process::Command;

use serde_json::{Value, json};

use crate::kanrel;

const APPEND: &str = "\
(defrel (appendo front back whole)
  (conde
    ((== front '())
     (== back whole))
    ((fresh (a d rest)
       (== front `(,a . ,d))
       (noteo \"took \" a)
       (== whole `(,a . ,rest))
       (messageo (\"no \" back \" at the end of \" whole)
         (appendo d back rest))))))
";

/// The output of a subcommand that succeeds, on `APPEND` and a query.
#[track_caller]
fn output(arguments: &[&str], query: &str) -> String {
    let outcome = kanrel(&[arguments, &["-"]].concat(), &format!("{APPEND}{query}"));
    assert_eq!(outcome.status, 0, "{outcome:?}");
    outcome.stdout
}

fn data(command: &str, query: &str) -> Value {
    serde_json::from_str(&output(&[command, "--format", "json"], query)).unwrap()
}

#[test]
fn a_trace_is_in_the_order_of_the_program() {
    let expected = "\
<stdin>:11:1
query  @ <stdin>:11
  call (appendo (1) (2) q)  @ <stdin>:11
    clause 1 of 2  @ <stdin>:3
      (== (1) ())
      fail (1) clashes with ()  @ <stdin>:3
    clause 2 of 2  @ <stdin>:6
      (== (1) (a#1 . d#1))
      note took 1
      (== q (1 . rest#1))
      call (appendo () (2) rest#1)  @ <stdin>:10
        clause 1 of 2  @ <stdin>:3
          (== () ())
          (== (2) rest#1)
        clause 2 of 2  @ <stdin>:6
          (== () (a#2 . d#2))
          fail () clashes with (a#2 . d#2)  @ <stdin>:6
  exit (appendo (1) (2) (1 2))
  answer 1: (1 2)
";
    for search in ["interleaving", "depth-first", "iterative-deepening"] {
        let trace = output(
            &["trace", "--search", search],
            "(run* (q) (appendo '(1) '(2) q))",
        );
        assert_eq!(
            trace[..trace.rfind("1 answer in").unwrap()],
            *expected,
            "{search}"
        );
    }
}

#[test]
fn each_branch_holds_what_follows_on_it() {
    let trace = output(
        &["trace"],
        "(run* (q) (conde ((== q 1)) ((== q 2))) (== q 2))",
    );
    let lines: Vec<_> = trace
        .lines()
        .map(|line| line.split("  @").next().unwrap())
        .collect();
    let first = [
        "  clause 1 of 2",
        "    (== q 1)",
        "    (== 1 2)",
        "    fail 1 clashes with 2",
    ];
    let second = [
        "  clause 2 of 2",
        "    (== q 2)",
        "    (== 2 2)",
        "    answer 1: 2",
    ];
    assert_eq!(lines[2..10], [first, second].concat());
}

#[test]
fn a_trace_can_be_narrowed() {
    let trace = |options: &[&str]| {
        output(
            &[&["trace"], options].concat(),
            "(run* (x y) (appendo x y '(1)))",
        )
    };
    assert_eq!(trace(&["--calls"]).lines().count(), 5);
    assert!(trace(&[]).contains("fail") && !trace(&["--hide-failed"]).contains("fail"));
    assert!(
        trace(&["--path", "0.1"])
            .lines()
            .nth(1)
            .unwrap()
            .starts_with("clause 2 of 2")
    );
    assert!(trace(&["--relation", "appendo"]).contains("answer 2: ((1) ())"));
    assert!(trace(&["--steps", "2"]).contains("open"));
}

#[test]
fn reports_are_json_on_request() {
    let query = "(run* (q) (appendo q '(\"<\\\\\") '(1 2)))";
    let trace = data("trace", query);
    assert_eq!(
        trace["nodes"][1]["terms"],
        json!(["q", r#"("<\\")"#, "(1 2)"])
    );
    let failure = &data("explain", query)["failures"][0];
    assert_eq!(failure["messages"][0], r#"no ("<\\") at the end of (2)"#);
    let profile = data("profile", query);
    assert_eq!(profile["relations"][0]["calls"], 3);
    assert_eq!(profile["relations"][0]["clauses"][0]["failures"], 3);
}

#[test]
fn an_explanation_shows_the_place_in_the_input() {
    let text = output(&["explain"], "(run 1 (q) (appendo '(1 2) '(3) '(1 5 3)))");
    assert!(text.contains("5 clashes with 2"), "{text}");
    assert!(
        text.contains("at <stdin>:8:  (== whole `(,a . ,rest))"),
        "{text}"
    );
    assert!(
        text.contains("in argument 3 of `appendo`, at [1]:\n       (1 5 3)\n          ^\n"),
        "{text}"
    );
}

#[test]
fn an_endless_search_is_explained_by_its_recursion() {
    let text = output(
        &["explain", "--max-steps", "2000"],
        "(run 1 (q) (fresh (x y) (appendo x '(1) y) (== y '(2))))",
    );
    assert!(text.contains("`appendo` keeps calling itself"), "{text}");
    assert!(
        text.contains("`front` and `whole` are still unknown"),
        "{text}"
    );
}

#[test]
fn scheme_code_in_the_search_runs_once_and_is_followed() {
    let query = "(run* (q) (fresh (x) (== x 2) (project (x) (begin (display \"once\") (appendo (list (* x x)) '() q)))))";
    let text = output(&["trace"], query);
    assert_eq!(text.matches("once").count(), 1);
    assert!(
        text.contains("(appendo (4) () q)") && text.contains("answer 1: (4)"),
        "{text}"
    );
}

#[test]
fn folded_stacks_have_a_line_for_each_chain() {
    let stacks = output(
        &["profile", "--format", "folded"],
        "(run* (q) (appendo '(1) '(2) q))",
    );
    assert_eq!(stacks, "run 1\nrun;appendo 7\n");
}

#[test]
fn bad_requests_are_refused() {
    for (arguments, query, message) in [
        (&["explain"][..], "", "no top-level `run`"),
        (
            &["profile", "--query", "2"],
            "(run* (q))",
            "there is no query 2",
        ),
        (
            &["trace", "--path", "7.7"],
            "(run* (q))",
            "no node at that path",
        ),
        (
            &["trace", "--relation", "apendo"],
            "(run* (q))",
            "no call of `apendo`",
        ),
        (
            &["trace", "--html", "no/such/folder.html"],
            "(run* (q))",
            "cannot write",
        ),
    ] {
        let outcome = kanrel(&[arguments, &["-"]].concat(), query);
        assert!(
            outcome.status == 2 && outcome.stderr.contains(message),
            "{outcome:?}"
        );
    }
}

const MARKUP: &str = "</script><img src=x onerror=document.title='run'><!-- /* script */";

fn page(steps: &str) -> (tempfile::TempDir, String) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("trace.html");
    let query = format!(
        "(defrel (bitso bits)\n (conde ((== bits '())) ((== 0 1))\n ((fresh (b more) (== bits `(,b . ,more)) (conde ((== b 0)) ((== b 1))) (bitso more)))))\n\
         (run* (q) (noteo \"{MARKUP}\") (bitso q))"
    );
    output(
        &["trace", "--steps", steps, "--html", path.to_str().unwrap()],
        &query,
    );
    (folder, std::fs::read_to_string(path).unwrap())
}

#[test]
fn a_page_is_self_contained_and_keeps_text_as_text() {
    let (_, page) = page("50");
    assert_eq!(page.matches("</script>").count(), 2);
    assert!(
        ["<img", "<!--", "://", "<link"]
            .iter()
            .all(|markup| !page.contains(markup))
    );
}

#[test]
#[cfg(unix)]
#[ignore = "needs `chromium`"]
fn a_page_works_in_a_browser() {
    let (folder, page) = page("24000");
    let (path, script) = (
        folder.path().join("driven.html"),
        include_str!("drive_page.js"),
    );
    std::fs::write(&path, format!("{page}<script>{script}</script>")).unwrap();
    // Chromium's sandbox does not start for root.
    let is_root = std::os::unix::fs::MetadataExt::uid(&path.metadata().unwrap()) == 0;
    let browser = Command::new("chromium")
        .args(["--headless", "--window-size=1280,800", "--dump-dom"])
        .args(is_root.then_some("--no-sandbox"))
        .args([
            "--disable-background-networking",
            "--host-resolver-rules=MAP * ~NOTFOUND",
        ])
        .arg(format!(
            "--user-data-dir={}",
            folder.path().join("profile").display()
        ))
        .arg(&path)
        .output()
        .unwrap();
    let document = String::from_utf8(browser.stdout).unwrap();
    let (_, report) = document.rsplit_once("<pre>").expect("the script has run");
    let report: Value = serde_json::from_str(report.split_once("</pre>").unwrap().0).unwrap();
    println!("{report:#}");
    assert!(report["nodes"].as_u64().unwrap() >= 100_000);
    assert_eq!(report["failed"], json!([]));
    assert!(report["checks"].as_u64().unwrap() > 10);
}
