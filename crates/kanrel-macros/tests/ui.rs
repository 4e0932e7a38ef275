//! Mistakes fail to compile, at the user's own tokens, in words that say what to do.

#[test]
fn mistakes_are_explained() {
    trybuild::TestCases::new().compile_fail("tests/ui/*.rs");
}
