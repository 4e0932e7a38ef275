//! No crate has a cycle among its top-level modules.

use std::fmt::Write;
use std::fs;
use std::path::Path;

use crate::module_graph::ModuleGraph;

#[test]
fn no_crate_has_a_cycle_among_its_modules() {
    let (mut report, mut uses) = (String::new(), 0);
    for (name, folder) in crate::crates() {
        let read = |path: &Path| fs::read_to_string(folder.join(path)).ok();
        for root in ["src/lib.rs", "src/main.rs"].map(Path::new) {
            if !folder.join(root).exists() {
                continue;
            }
            let graph = ModuleGraph::of(root, &read);
            uses += graph.uses.len();
            for cycle in graph.cycles() {
                _ = writeln!(report, "{name} has a cycle among {cycle:?}:");
                for ((user, used), reasons) in &graph.uses {
                    if cycle.contains(&&**user) && cycle.contains(&&**used) {
                        let reasons: Vec<_> = reasons.iter().take(3).collect();
                        _ = writeln!(report, "  {user} -> {used}: {reasons:?}");
                    }
                }
            }
        }
    }
    assert!(uses > 100, "the sources were not read");
    assert!(report.is_empty(), "\n{report}");
}

/// The cycles of a crate in which `a` uses `b`, and `b` uses `c`.
fn planted(root: &str, a: &str, c: &str) -> Vec<String> {
    let files = [
        ("lib.rs", format!("mod a; mod b; mod c; mod d {{}} {root}")),
        ("a.rs", format!("mod inner; pub struct A(crate::b::B); {a}")),
        ("a/inner.rs", "pub struct Inner;".to_owned()),
        ("b/mod.rs", "mod inner; pub struct B;".to_owned()),
        ("b/inner.rs", "use super::super::c::C;".to_owned()),
        ("c.rs", format!("pub struct C; {c}")),
        ("elsewhere.rs", "use crate::a::A;".to_owned()),
    ];
    let read = |path: &Path| {
        Some(
            files
                .iter()
                .find(|(name, _)| Path::new(name) == path)?
                .1
                .clone(),
        )
    };
    let graph = ModuleGraph::of(Path::new("lib.rs"), &read);
    graph.cycles().iter().map(|cycle| cycle.join(" ")).collect()
}

#[test]
fn a_planted_cycle_is_found() {
    for (root, a, c) in [
        ("", "", "use crate::a::A;"),
        ("", "", "use super::a::A;"),
        ("", "", "use crate::{d, a::{self, A}};"),
        ("", "", "use {std::fmt, crate::{{a}}};"),
        ("", "", "fn f() { _ = size_of::<crate::a::A>(); }"),
        ("", "", "fn f() { println!(\"{}\", crate::a::X); }"),
        ("", "", "macro_rules! m { () => { $crate::a::A } }"),
        ("", "", "mod inner { use super::super::a::A; }"),
        ("", "", "#[path = \"elsewhere.rs\"] mod inner;"),
        ("", "", "impl crate::a::A {}"),
        ("pub use a::A;", "", "use crate::A;"),
        ("use self::a::{A as Renamed};", "", "use super::Renamed;"),
        ("pub use crate::a::*;", "", "use crate::A;"),
        ("pub use a::*;", "pub use inner::*;", "use crate::Inner;"),
        ("pub use a::A;", "", "use super::*; impl A {}"),
        (
            "",
            "#[macro_export] macro_rules! m { () => {} }",
            "crate::m!();",
        ),
        (
            "",
            "impl crate::c::C { pub fn up(&self) {} }",
            "impl C { fn f(&self) { self.up() } }",
        ),
    ] {
        assert_eq!(planted(root, a, c), ["a b c"], "{root} | {a} | {c}");
    }
}

#[test]
fn what_only_looks_like_a_cycle_is_none() {
    for (root, a, c) in [
        ("", "", ""),
        ("", "", "/// See [`crate::a::A`].\nfn f() { \"crate::a\"; }"),
        ("", "", "mod a {} mod inner { use super::a; }"),
        ("", "", "use other::a::A; pub(crate) fn a() {}"),
        ("pub use other::A;", "", "use crate::A;"),
        ("pub use a::A;", "", "use super::*; fn f(a: u8) {}"),
        (
            "",
            "impl A { fn up(&self) {} }",
            "impl C { fn f(&self) { self.up() } }",
        ),
    ] {
        assert_eq!(planted(root, a, c), [""; 0], "{root} | {a} | {c}");
    }
}
