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
/// If the answers are endless, each of `expected` comes soon.
fn check(seed: u64, found: impl IntoIterator<Item = Datum>, expected: &[&str], are_all: bool) {
    let mut missing: BTreeSet<_> = expected.iter().map(|text| text.to_string()).collect();
    let mut found = found.into_iter().take(100_000);
    while let Some(answer) = (are_all || !missing.is_empty()).then(|| found.next()).flatten() {
        let answer = answer.to_string();
        assert!(!are_all || expected.contains(&&*answer), \"seed {seed}: {answer}\");
        missing.remove(&answer);
    }
    assert!(missing.is_empty(), \"seed {seed}: {missing:?}\");
}";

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
        let call = match conversion.analysis().unwrap().determinism(0) {
            _ if expected.is_empty() && !are_all => continue,
            Determinism::One => format!("[p{seed}()]"),
            _ => format!("p{seed}()"),
        };
        writeln!(checks, "check({seed}, {call}, &{expected:?}, {are_all});").unwrap();
    }
    assert!(checks.lines().count() > 50);

    let project = Path::new(env!("CARGO_TARGET_TMPDIR")).join("generated");
    std::fs::create_dir_all(project.join("src")).unwrap();
    let manifest = format!(
        "[package]\nname = 'generated'\nedition = '2024'\n[workspace]\n[profile.dev]\ndebug = false\n\
         [dependencies]\nkanrel-codegen = {{ path = {:?} }}\n",
        concat!(env!("CARGO_MANIFEST_DIR"), "/../kanrel-codegen")
    );
    let main = format!(
        "#![allow(dead_code)]\nextern crate self as kanrel;\nuse kanrel_codegen::convert::runtime;\n\
         use runtime::Datum;\nuse std::collections::BTreeSet;\n{modules}{CHECK}\nfn main() {{\n{checks}}}\n"
    );
    std::fs::write(project.join("Cargo.toml"), manifest).unwrap();
    std::fs::write(project.join("src/main.rs"), main).unwrap();
    for arguments in ["run --offline", "clippy --offline -- -D warnings"] {
        let mut cargo = Command::new(env!("CARGO"));
        let cargo = cargo.args(arguments.split(' ')).current_dir(&project);
        let status = cargo.env("CARGO_TARGET_DIR", "target").status().unwrap();
        assert!(status.success(), "cargo {arguments}");
    }
}
