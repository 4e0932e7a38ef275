//! The layers of the workspace: which crate may know which, and no cycle within one.

mod cycles;
mod dependencies;
mod module_graph;
mod pages;

use std::fs;
use std::path::{Path, PathBuf};

/// The name and the folder of each crate of the workspace.
fn crates() -> Vec<(String, PathBuf)> {
    let parent = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
    let mut crates: Vec<_> = (fs::read_dir(parent).unwrap())
        .map(|entry| entry.unwrap())
        .map(|entry| (entry.file_name().into_string().unwrap(), entry.path()))
        .filter(|(_, folder)| folder.join("Cargo.toml").exists())
        .collect();
    crates.sort();
    assert!(crates.iter().any(|(name, _)| name == "kanrel"));
    crates
}
