//! Seeded random input ends in a value or an error. `KANREL_FUZZ=N` tries N times as much.

use std::time::Duration;

use fastrand::Rng;
use kanrel_core::Options;
use kanrel_scheme::{Session, Source};

use crate::{error, run, session_with};

fn cases(count: u64, mut case: impl FnMut(&mut Rng)) {
    let factor = std::env::var("KANREL_FUZZ").map_or(1, |factor| factor.parse().unwrap());
    (0..count * factor).for_each(|seed| case(&mut Rng::with_seed(seed)));
}

fn limited_session() -> Session {
    let mut options = Options::default();
    (options.budget.max_steps, options.budget.max_time) =
        (Some(10_000), Some(Duration::from_millis(50)));
    session_with(options).0
}

#[track_caller]
fn survives(session: &Session, bytes: &[u8]) {
    session.restart();
    let load = || Source::from_bytes("fuzz.scm", bytes).and_then(|source| session.load(&source));
    let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(load));
    let has_panicked = outcome.map_or(true, |outcome| {
        outcome.is_err_and(|error| error.message().contains("panicked"))
    });
    assert!(!has_panicked, "{}", String::from_utf8_lossy(bytes));
}

fn pick<'a>(rng: &mut Rng, words: &'a str) -> &'a str {
    rng.choice(words.split_whitespace().collect::<Vec<_>>())
        .unwrap()
}

const PIECES: &str = r##"( ) [ ] #( ' ` , ,@ . #; #| |# #\ #\x #\x110000 " | \ \x \u # #x #: 1 - / 0 e é λ ; #! #lang ..."##;

#[test]
fn the_reader() {
    let session = limited_session();
    cases(3000, |rng| {
        let mut bytes = b"'".to_vec();
        for _ in 0..rng.usize(..12) {
            match rng.u8(..8) {
                0 => bytes.push(rng.u8(..)),
                1 => bytes.push(b' '),
                _ => bytes.extend(pick(rng, PIECES).bytes()),
            }
        }
        survives(&session, &bytes[rng.usize(..2)..]);
    });
}

#[test]
fn a_fraction_that_would_take_long_to_reduce_is_refused() {
    let fraction = |digits| format!("{}/{}", "6".repeat(digits), "3".repeat(digits));
    assert_eq!(run(&format!("(write {})", fraction(1000))), "2");
    for radix in ["", "#x"] {
        let error = error(&format!("{radix}{}", fraction(400_000)));
        assert!(error.message().contains("a fraction of over"), "{error}");
    }
}

#[test]
fn forms_can_have_very_many_variables() {
    let names = |prefix| {
        (0..30_000)
            .map(|n| format!(" {prefix}x{n}"))
            .collect::<String>()
    };
    let (plain, unquoted) = (names(""), names(","));
    let program = format!(
        "(define (f {plain}) (lambda () (list {plain})))
         (define (g q) (matche q (({unquoted}) succeed)))
         (write (equal? ((apply f (iota 30000))) (iota 30000)))"
    );
    assert_eq!(run(&program), "#t");
}

#[test]
fn what_is_written_reads_back() {
    cases(50, |rng| {
        let text: String = (0..rng.usize(..4)).map(|_| pick(rng, PIECES)).collect();
        let codes: Vec<_> = text.chars().map(|c| (c as u32).to_string()).collect();
        let datum = format!(
            "(let* ((chars (map integer->char '({}))) (text (list->string chars)))
               (list chars text (string->symbol text) (/ {} 7) (* {} (expt 10.0 {}))))",
            codes.join(" "),
            rng.i128(..),
            rng.i32(..),
            rng.i32(-30..30),
        );
        let written = run(&format!("(write {datum})"));
        assert_eq!(
            run(&format!("(write (equal? '{written} {datum}))")),
            "#t",
            "{written}"
        );
    });
}

const OPERANDS: &str = r#"x y f () '() '(1) '(a.b) '((a)) 0 1 -1 2.5 1/2 +nan.0 9223372036854775807 -9223372036854775808
    "" "é~" #\a #t #f #(1) 'a ... _ else => . #:when (x) (x.y) ((x_1)) car list succeed (==_x_y)"#;

fn form(rng: &mut Rng, names: &[String], depth: u32) -> String {
    match rng.u8(..10) {
        _ if depth == 0 => pick(rng, OPERANDS)
            .replace("_x_y", " x y")
            .replace("_1", " 1")
            .replace("a.b", "a . b"),
        0..4 => form(rng, names, 0),
        4 => pick(rng, "' ` , ,@").to_owned() + &form(rng, names, depth - 1),
        kind => {
            let head = if kind == 5 {
                ""
            } else {
                &names[rng.usize(..names.len())]
            };
            let operands: Vec<_> = (0..rng.usize(..4))
                .map(|_| form(rng, names, depth - 1))
                .collect();
            format!("({head} {})", operands.join(" "))
        }
    }
}

#[test]
fn every_form_and_procedure_with_any_operands() {
    let mut names = limited_session().names();
    names.retain(|name| {
        ![
            "load",
            "include",
            "require",
            "import",
            "time",
            "eprintf",
            "current-error-port",
        ]
        .contains(&name.as_str())
    });
    cases(20, |rng| {
        let session = limited_session();
        for _ in 0..50 {
            let operands: Vec<_> = (0..rng.usize(..5)).map(|_| form(rng, &names, 2)).collect();
            let call = format!(
                "({} {})",
                names[rng.usize(..names.len())],
                operands.join(" ")
            );
            let program = match rng.u8(..4) {
                0 => format!("(define (f x y) {call}) (run 2 (x y) (f x 1))"),
                1 => format!("(run 2 (x y) (project (x) {call}))"),
                _ => format!("(define x '(1 2)) (define y 3) (define (f . x) x) {call}"),
            };
            survives(&session, program.as_bytes());
        }
    });
}

#[test]
fn macros() {
    let names = ["a", "b", "m", "...", "list", "quote", "let", "define"].map(String::from);
    let session = limited_session();
    cases(500, |rng| {
        let [pattern, template, operand] = [(); 3].map(|()| form(rng, &names, 3));
        let macro_ = format!(
            "(define-syntax m (syntax-rules (y) ((_ {pattern} ...) {template}) ((_ x ...) {template})))"
        );
        survives(
            &session,
            format!("{macro_} (m {operand} {pattern})").as_bytes(),
        );
    });
}

#[test]
fn working_programs_with_a_token_changed() {
    let program = include_str!("../programs/staging.scm")
        .replace('(', " ( ")
        .replace(')', " ) ");
    let tokens: Vec<_> = program
        .lines()
        .skip(1)
        .flat_map(str::split_whitespace)
        .collect();
    let words: Vec<_> = (0..tokens.len())
        .filter(|&at| !tokens[at].contains(['(', ')', '"']))
        .collect();
    cases(3, |rng| {
        let mut changed = tokens.clone();
        for _ in 0..20 {
            changed[words[rng.usize(..words.len())]] = tokens[words[rng.usize(..words.len())]];
        }
        let session = limited_session();
        for form in changed.join(" ").split("( test ").enumerate() {
            survives(
                &session,
                format!("{}{}", if form.0 == 0 { "" } else { "(test " }, form.1).as_bytes(),
            );
        }
    });
}
