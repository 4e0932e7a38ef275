//! `kanrel modes`, `kanrel convert` and `kanrel run --directed`.

use crate::kanrel;

const PROGRAM: &str = r#"(defrel (appendo l s out)
  (conde
    ((== l '()) (== s out))
    ((fresh (a d res)
       (== l (cons a d))
       (== out (cons a res))
       (appendo d s res)))))
(defrel (bito b) (conde ((== b 0)) ((== b 1))))
(defrel (othero x y) (=/= x y))
(define (|fn */ {| |self| type) (== type (list "\" } //" '|a"b| |self|)))
"#;

fn sorted_lines(text: &str) -> Vec<&str> {
    let mut lines: Vec<_> = text.lines().collect();
    lines.sort_unstable();
    lines
}

#[test]
fn modes_shows_the_order_and_the_determinism() {
    let noisy = format!("{PROGRAM} (display 1) (run* (q) (appendo q q q))");
    let outcome = kanrel(&["modes", "-", "appendo", "ioi"], &noisy);
    let lines = outcome
        .stdout
        .lines()
        .filter(|line| !line.contains("clause"));
    assert_eq!(
        lines.map(str::trim).collect::<Vec<_>>(),
        [
            "appendo(l: in, s: out, out: in): at most one answer, always ends",
            "guard    l == ()",
            "assign   s = out",
            "match    l == (a . d)",
            "match    out == (a' . res)",
            "guard    a == a'",
            "call     (appendo d s res) as ioi: at most one answer",
        ]
    );
}

#[test]
fn a_variable_without_a_value_needs_a_generator() {
    let refused = kanrel(&["convert", "-", "othero", "io"], PROGRAM);
    assert_eq!((refused.status, &*refused.stdout), (2, ""));
    assert!(refused.stderr.contains("<stdin>:9:22"), "{refused:?}");
    assert!(refused.stderr.contains("`y` in `(=/= x y)`"), "{refused:?}");
    for generator in ["bito", "y:bito"] {
        let arguments = ["modes", "-", "othero", "io", "--generator", generator];
        assert!(
            kanrel(&arguments, PROGRAM)
                .stdout
                .contains("generate y from bito")
        );
    }
}

#[test]
fn bad_directions_are_refused() {
    for arguments in [
        &["appendo", "io"][..],
        &["appendo", "iix"],
        &["nowhere", "i"],
        &["bito", "o", "bito"],
    ] {
        let outcome = kanrel(&[&["modes", "-"], arguments].concat(), PROGRAM);
        assert_eq!((outcome.status, &*outcome.stdout), (2, ""), "{outcome:?}");
    }
}

#[test]
fn convert_writes_a_function_for_each_direction() {
    let arguments = [
        "convert", "-", "appendo", "iio", "appendo", "ooi", "fn */ {", "io",
    ];
    let source = kanrel(&arguments, PROGRAM).stdout;
    for expected in [
        "pub fn appendo_iio(",
        "pub fn appendo_ooi(",
        "pub fn fn_times_io(",
        r#"Datum::text("\" } //")"#,
    ] {
        assert!(source.contains(expected), "{expected} in {source}");
    }
}

#[test]
fn a_directed_run_has_the_ground_answers() {
    let run =
        |options: &[&str], query| kanrel(&[&["run", "-", "-e", query], options].concat(), PROGRAM);
    let splits = "(run* (x y) (appendo x y '(1 2 3)))";
    let (directed, searched) = (run(&["--directed"], splits), run(&[], splits));
    assert_eq!(
        sorted_lines(&directed.stdout),
        sorted_lines(&searched.stdout)
    );
    assert_eq!(
        (directed.stdout.lines().count(), &*directed.stderr),
        (4, "")
    );

    let open = "(run* (y) (othero 0 y))";
    assert_eq!(
        run(&["--directed", "--generator", "bito"], open).stdout,
        "1\n"
    );
    let fallen_back = run(&["--directed"], open);
    assert_eq!(fallen_back.stdout, "(_.0 (=/= ((_.0 0))))\n");
    assert!(
        fallen_back.stderr.contains("searching instead"),
        "{fallen_back:?}"
    );
}
