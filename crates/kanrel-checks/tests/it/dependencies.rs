//! What each crate must not know, as Cargo enforces it.

use std::fs;

use toml::Table;

const BELOW_FRONT_ENDS: [&str; 5] = [
    "kanrel-ir",
    "kanrel-passes",
    "kanrel-core",
    "kanrel-observe",
    "kanrel-codegen",
];

/// Whether a crate may depend on another of the workspace. Its tests may use any.
fn may_know(user: &str, used: &str) -> bool {
    match user {
        "kanrel-ir" | "kanrel-macros" => false,
        "kanrel-passes" => used == "kanrel-ir",
        "kanrel-core" | "kanrel-codegen" => matches!(used, "kanrel-ir" | "kanrel-passes"),
        "kanrel-observe" => matches!(used, "kanrel-ir" | "kanrel-passes" | "kanrel-core"),
        "kanrel" => BELOW_FRONT_ENDS.contains(&used) || used == "kanrel-macros",
        "kanrel-scheme" => BELOW_FRONT_ENDS.contains(&used),
        "kanrel-cli" => BELOW_FRONT_ENDS.contains(&used) || used == "kanrel-scheme",
        "kanrel-stackc" | "kanrel-checks" => used == "kanrel",
        _ => panic!("`{user}` has no place in the layers yet"),
    }
}

/// The crates of the workspace that a manifest names, and must not.
fn forbidden(user: &str, manifest: &str) -> Vec<String> {
    let manifest: Table = manifest.parse().unwrap();
    let targets = manifest
        .get("target")
        .and_then(|targets| targets.as_table());
    let sections = (targets.into_iter().flatten())
        .filter_map(|(_, target)| target.as_table())
        .chain([&manifest]);
    sections
        .flat_map(|section| ["dependencies", "build-dependencies"].map(|kind| section.get(kind)))
        .filter_map(|dependencies| dependencies?.as_table())
        .flatten()
        .map(|(name, source)| {
            source
                .get("package")
                .and_then(|package| package.as_str())
                .unwrap_or(name)
        })
        .filter(|used| used.starts_with("kanrel") && !may_know(user, used))
        .map(str::to_owned)
        .collect()
}

#[test]
fn each_crate_knows_only_what_lies_below_it() {
    for (name, folder) in crate::crates() {
        let forbidden = forbidden(
            &name,
            &fs::read_to_string(folder.join("Cargo.toml")).unwrap(),
        );
        assert!(forbidden.is_empty(), "{name} must not know {forbidden:?}");
    }
}

#[test]
fn a_planted_dependency_is_found() {
    let manifest = r#"
        [dependencies]
        kanrel-ir.workspace = true
        engine = { package = "kanrel-core", path = "../kanrel-core" }

        [target.'cfg(unix)'.build-dependencies]
        kanrel-scheme.workspace = true

        [dev-dependencies]
        kanrel.workspace = true
    "#;
    assert_eq!(
        forbidden("kanrel-codegen", manifest),
        ["kanrel-scheme", "kanrel-core"]
    );
}
