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
      (== (1) (a . d))
      note took 1
      (== q (1 . rest))
      call (appendo () (2) rest)  @ <stdin>:10
        clause 1 of 2  @ <stdin>:3
          (== () ())
          (== (2) rest)
        clause 2 of 2  @ <stdin>:6
          (== () (a . d))
          fail () clashes with (a . d)  @ <stdin>:6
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
    assert_eq!(failure["messages"][0], r#"no ("<\\") at the end of (1 2)"#);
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

/// The causes of a query's failures, the closest first.
fn causes(query: &str) -> Vec<String> {
    let text = |failure: &Value| failure["cause"]["text"].as_str().unwrap().to_owned();
    let explanation = data("explain", query);
    let failures = explanation["failures"].as_array().unwrap();
    failures.iter().map(text).collect()
}

#[test]
fn a_clash_is_kept_though_another_clause_passes() {
    let ends = "(defrel (endso l end) (conde ((== l end)) ((fresh (a d) (== l `(,a . ,d)) (endso d end)))))";
    for (goal, cause) in [
        ("(appendo q '(3) '(1 2 4))", "3 clashes with 4"),
        ("(appendo q '(3 5) '(1 2 4 6))", "3 clashes with 4"),
        ("(endso '(1 2 (a)) '((b)))", "a clashes with b"),
    ] {
        assert_eq!(causes(&format!("{ends} (run* (q) {goal})"))[0], cause);
    }
    // The clause that passes has no view on the first one's values, but it has on `q`.
    assert_eq!(
        causes(
            "(run* (q) (== q 1) (conde ((== 3 4)) ((== q 2)) ((== q 1) (appendo '(5) '() '(6)))))"
        ),
        ["6 clashes with 5", "3 clashes with 4"]
    );
}

#[test]
fn a_domain_failure_is_blamed_on_the_constraints_that_conflict() {
    let triangle = "(infd x y z (range 0 1)) (=/= x y) (=/= y z) (=/= x z)";
    let conflict = "(=/= x y), (=/= y z), (=/= x z), (infd x (range 0 1)), (infd y (range 0 1)) \
                    and (infd z (range 0 1)) cannot hold together";
    for after in [
        "(infd w (range 0 9)) (<fd w 8)",
        "(infd w (range 0 9)) (<=fd x w) (labelfd (list x y z))",
        "(conde ((== w 1)) ((== w 2)))",
    ] {
        let query = format!("(run* (x y z w) {triangle} {after})");
        assert_eq!(causes(&query), [conflict]);
        assert!(output(&["trace"], &query).contains(&format!("fail {conflict}")));
    }
    let query = "(run* (x q) (infd x '(1 2))\n(messageo \"small\" (<fd 5 x))\n(appendo q q q))";
    let failure = &data("explain", query)["failures"][0];
    assert_eq!(failure["location"]["line"], 12);
    assert_eq!(
        [&failure["messages"], &failure["calls"]],
        [&json!(["small"]), &json!([])]
    );
    assert_eq!(failure["cause"]["conflict"][0]["text"], "(<fd 5 x)");
}

#[test]
fn a_tabled_grammar_is_explained_by_the_place_in_its_input() {
    let grammar = "
        (define sumo (tabled (in out tree)
          (conde ((fresh (rest l r) (sumo in `(+ . ,rest) l) (atomo rest out r) (== tree `(,l + ,r))))
                 ((atomo in out tree)))))
        (define atomo (tabled (in out tree)
          (conde ((fresh (rest) (== in `(,tree . ,rest)) (project (tree) (if (number? tree) (== rest out) fail))))
                 ((fresh (rest close) (== in `(< . ,rest)) (sumo rest close tree) (== close `(> . ,out)))))))";
    let long = format!("{}+ 1", "1 + ".repeat(500));
    for (input, path) in [
        ("1 + 1 + + 1", "[4..]"),
        ("1 + < 1 + 1 1 > + 1", "[6]"),
        ("< 1 + 1", "[4..]"),
        ("1 + ,x + + ,x", "[4..]"),
        (&long, "[1000..]"),
    ] {
        let query = format!("{grammar} (run* (tree x) (== x 1) (sumo `({input}) '() tree))");
        let failure = &data("explain", &query)["failures"][0];
        let operands = failure["operands"].as_array().unwrap().iter();
        let mut places = operands.map(|it| &it["place"]).chain([&failure["subject"]]);
        assert!(
            places.any(|it| it["argument"] == 0 && it["path"] == path),
            "{input}: {failure}"
        );
    }
}

#[test]
fn a_clause_does_not_get_past_what_its_own_test_refuses() {
    let atom = "(defrel (atomo in out) (fresh (n) (conde ((== in `(,n . ,out)) (numbero n)) ((== in `(x . ,out))))))";
    assert_eq!(
        causes(&format!("{atom} (run* (q) (atomo '(+ 1) `(> . ,q)))")),
        ["+ clashes with x"]
    );
}

#[test]
fn a_table_is_explained_by_its_constraints_or_its_recursion() {
    let distinct = "(define f (tabled (x) (fresh (y) (infd x y '(1)) (=/= x y)))) (run* (q) (f q))";
    assert!(causes(distinct)[0].contains("(=/= q y)"));
    let proved = "(define f (tabled (x) (conde ((== x 1)) ((f (list x))))))
                  (define g (tabled (x) (f 1) (== x 2))) (run* (q) (g 3))";
    assert_eq!(causes(proved), ["3 clashes with 2"]);
    let nested =
        "(define f (tabled (x) (fresh (y) (project (x) (== (length (run* (z) (== z y))) x)))))
                  (run* (q) (f 2))";
    assert_eq!(causes(nested), ["1 clashes with 2"]);
    let growing = "(define f (tabled (x) (f (list x)))) (run* (q) (f 1))";
    let text = output(&["explain", "--max-steps", "5000"], growing);
    assert!(text.contains("`f` keeps calling itself"), "{text}");
    // Left recursion is no fault of a tabled relation.
    let endless = "(define f (tabled (x) (fresh (y) (conde ((f y) (== x (list y))) ((== x 1))))))
                   (run* (q) (f q) (== q 2))";
    let text = output(&["explain", "--max-steps", "5000"], endless);
    assert!(
        text.contains("clashes with 2") && !text.contains("keeps calling"),
        "{text}"
    );
}

#[test]
fn reports_have_the_names_and_the_notation_of_the_program() {
    let trace = output(
        &["trace"],
        "(run 1 (x rest) (appendo '(1 2) x rest) (fresh (n l) (plusfd 1 2 n) (findallo n succeed l) (project (n) (== n 3) (numbero n))))",
    );
    for line in [
        "(== rest (1 . rest₂))",
        "(== rest₂ (2 . rest))",
        "(plusfd 1 2 n)",
        "(findallo 3 l)",
        "(project 3)",
        "answer 1: (_.0 (1 2 . _.0))",
    ] {
        assert!(trace.lines().any(|it| it.trim() == line), "{line}\n{trace}");
    }
    for internal in ["#", "(== (x ", "(goals"] {
        assert!(!trace.contains(internal), "{trace}");
    }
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

fn page_of(steps: &str, query: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("trace.html");
    output(
        &["trace", "--steps", steps, "--html", path.to_str().unwrap()],
        query,
    );
    std::fs::read_to_string(path).unwrap()
}

fn page(steps: &str) -> String {
    let query = format!(
        "(defrel (bitso bits)\n (conde ((== bits '())) ((== 0 1))\n ((fresh (b more) (== bits `(,b . ,more)) (conde ((== b 0)) ((== b 1))) (bitso more)))))\n\
         (run* (q) (noteo \"{MARKUP}\") (bitso q))"
    );
    page_of(steps, &query)
}

#[test]
fn a_page_is_self_contained_and_keeps_text_as_text() {
    let page = page("50");
    assert_eq!(page.matches("</script>").count(), 2);
    assert!(
        ["<img", "<!--", "://", "<link"]
            .iter()
            .all(|markup| !page.contains(markup))
    );
}

/// What a scenario of `drive_page.js` reports, once all its checks have held.
#[cfg(unix)]
fn drive(page: &str, scenario: &str, width: u32) -> Value {
    let folder = tempfile::tempdir().unwrap();
    let (path, script) = (
        folder.path().join("driven.html"),
        include_str!("drive_page.js"),
    );
    // A window cannot be as narrow as a phone, but a frame can.
    let framed = format!("{page}<script>{script}drive('{scenario}')</script>");
    let framed = framed.replace('&', "&amp;").replace('"', "&quot;");
    let outer = format!(
        "<meta charset=utf-8><iframe width={width} height=720 srcdoc=\"{framed}\"></iframe>"
    );
    std::fs::write(&path, outer).unwrap();
    // Chromium's sandbox does not start for root.
    let is_root = std::os::unix::fs::MetadataExt::uid(&path.metadata().unwrap()) == 0;
    let browser = Command::new("chromium")
        .args(["--headless", "--window-size=1400,900", "--dump-dom"])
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
    assert_eq!(report["failed"], json!([]), "{scenario} at {width}");
    assert_eq!(report["width"], width);
    assert!(report["checks"].as_u64().unwrap() > 10);
    report
}

#[test]
#[cfg(unix)]
#[ignore = "needs `chromium`"]
fn a_page_works_in_a_browser() {
    let report = drive(&page("24000"), "large", 1280);
    assert!(report["nodes"].as_u64().unwrap() >= 100_000);

    let gap = " ".repeat(500);
    let splits = format!(
        "(defrel (splito l s o) (conde ((== l '()) {gap}(== s o)) ((fresh (a d r) (== l (cons a d)) (== o (cons a r)) (splito d s r)))))
         (run* (x y) (== 1 1) (splito x y (iota 30)))"
    );
    for width in [1280, 400] {
        drive(&page_of("1000", &splits), "deep", width);
    }
}
