//! Random programs as Rust: compiled, linted and run.

use std::fmt::Write;
use std::path::Path;
use std::process::Command;

use kanrel_codegen::convert::Conversion;
use kanrel_codegen::convert::runtime::Datum;
use kanrel_core::directed::DirectedSearch;
use kanrel_ir::term::{AtomView, TermId, Terms, View};
use kanrel_passes::modes::{Determinism, Generators};

use super::{limited, programs, take};
use crate::support::notation::{build, query};
use crate::support::seeds;

fn written(terms: &Terms, term: TermId) -> String {
    match terms.view(term) {
        View::Pair(head, tail) => format!("({} . {})", written(terms, head), written(terms, tail)),
        View::Atom(atom) => match (atom.view(), &*format!("{atom:?}")) {
            (AtomView::Constructor(_), "[]") => "()".into(),
            (AtomView::Constructor(_), truth) => format!("#{}", &truth[..1]),
            (_, text) => text.into(),
        },
        other => panic!("{other:?} is no datum"),
    }
}

const CHECK: &str = "
static FUEL: AtomicU32 = AtomicU32::new(0);

fn burn() {
    if FUEL.fetch_sub(1, Relaxed) == 0 {
        std::panic::resume_unwind(Box::new(()));
    }
}

/// Whether the function ends. If its answers are endless, each of `expected` comes soon.
fn check<I>(seed: u64, function: fn() -> I, expected: &[&str], are_all: bool) -> bool
where
    I: IntoIterator<Item = Datum>,
{
    let mut missing: BTreeSet<_> = expected.iter().map(|text| text.to_string()).collect();
    FUEL.store(300_000, Relaxed);
    let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
        let mut found = function().into_iter();
        while let Some(answer) = (are_all || !missing.is_empty()).then(|| found.next()).flatten() {
            let answer = answer.to_string();
            assert!(!are_all || expected.contains(&&*answer), \"seed {seed}: {answer}\");
            missing.remove(&answer);
        }
    }));
    assert!(outcome.as_ref().err().is_none_or(|payload| payload.is::<()>()));
    assert!(missing.is_empty(), \"seed {seed}: {missing:?}\");
    outcome.is_ok()
}";

/// The source with a call of `burn` wherever it may go round.
fn metered(source: &str) -> String {
    let goes_round =
        |line: &str| line.ends_with('{') && line.contains("sink") || line.trim() == "loop {";
    let burn = |line| {
        if goes_round(line) {
            "crate::burn();"
        } else {
            ""
        }
    };
    (source.lines().flat_map(|line| [line, burn(line), "\n"])).collect()
}

#[test]
#[ignore = "builds a crate of its own, with cargo and clippy"]
fn generated_code_is_clean_and_has_the_answers_of_the_directed_run() {
    let mut generators = Generators::default();
    generators.set_fallback(query("(rel small (q) (member q (list nil 'a)))"));
    let (mut modules, mut checks) = (String::new(), String::new());
    for seed in seeds(300) {
        let query = build(&programs::program(seed), &[]).unwrap();
        let mut conversion = Conversion::default();
        conversion.generators = generators.clone();
        conversion.add(
            Some(&format!("p{seed}")),
            query.clone(),
            "o".parse().unwrap(),
        );
        let Ok(source) = conversion.source() else {
            continue;
        };
        modules += &source;
        let (answers, are_all) = take(DirectedSearch::new(query, &generators, limited(3000)));
        let answers = answers.iter().take(if are_all { usize::MAX } else { 10 });
        let datum = |text: String| text.parse::<Datum>().unwrap().to_string();
        let expected = Vec::from_iter(answers.map(|v| datum(written(v.terms(), v.root()))));
        let analysis = conversion.analysis().unwrap();
        let function = match analysis.determinism(0) {
            _ if expected.is_empty() && !are_all => continue,
            Determinism::One => format!("|| [p{seed}()]"),
            _ => format!("p{seed}"),
        };
        let ends = format!("check({seed}, {function}, &{expected:?}, {are_all})");
        if are_all && analysis.always_ends(0) {
            writeln!(checks, "assert!({ends}, \"seed {seed} does not end\");").unwrap();
        } else {
            writeln!(checks, "endless += usize::from(!{ends});").unwrap();
        }
    }
    assert!(checks.lines().count() > 50);
    // The engine passes an output down with its shape, where a function must make it and then match
    // it. So a few run on where the directed run ends.
    let most = checks.lines().count() / 12;

    let project = Path::new(env!("CARGO_TARGET_TMPDIR")).join("generated");
    std::fs::create_dir_all(project.join("src")).unwrap();
    let manifest = format!(
        "[package]\nname = 'generated'\nedition = '2024'\n[workspace]\n[profile.dev]\ndebug = false\n\
         [dependencies]\nkanrel-codegen = {{ path = {:?} }}\n",
        concat!(env!("CARGO_MANIFEST_DIR"), "/../kanrel-codegen")
    );
    std::fs::write(project.join("Cargo.toml"), manifest).unwrap();
    for (arguments, modules) in [
        ("run --offline", metered(&modules)),
        ("clippy --offline -- -D warnings", modules),
    ] {
        let main = format!(
            "#![allow(dead_code)]\nextern crate self as kanrel;\nuse kanrel_codegen::convert::runtime;\n\
             use runtime::Datum;\nuse std::collections::BTreeSet;\n\
             use std::sync::atomic::{{AtomicU32, Ordering::Relaxed}};\n{modules}{CHECK}\n\
             fn main() {{\nlet mut endless = 0;\n{checks}assert!(endless <= {most}, \"{{endless}} do not end\");\n}}\n"
        );
        std::fs::write(project.join("src/main.rs"), main).unwrap();
        let mut cargo = Command::new(env!("CARGO"));
        let cargo = cargo.args(arguments.split(' ')).current_dir(&project);
        let status = cargo.env("CARGO_TARGET_DIR", "target").status().unwrap();
        assert!(status.success(), "cargo {arguments}");
    }
}
