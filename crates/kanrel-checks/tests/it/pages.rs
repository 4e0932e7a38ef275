//! No Rust block of `docs/` escapes the doctests.

use std::fs;

#[test]
fn each_page_with_rust_is_compiled() {
    for entry in fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs")).unwrap() {
        let path = entry.unwrap().path();
        let name = format!("\"docs/{}\"", path.file_name().unwrap().display());
        let text = String::from_utf8_lossy(&fs::read(&path).unwrap()).into_owned();
        let is_listed = include_str!("../../src/lib.rs").contains(&name);
        assert_eq!(is_listed, text.contains("```rust"), "{name} in src/lib.rs");
        assert!(!text.contains("```rust,ignore"), "{name} ignores a block");
    }
}
