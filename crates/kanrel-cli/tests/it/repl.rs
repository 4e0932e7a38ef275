//! The prompt, fed through a pipe.

use crate::kanrel;

#[test]
fn an_error_keeps_the_definitions() {
    let outcome = kanrel(
        &["repl"],
        "(defrel (r q)\n  (conde ((== q 1))\n((== q 2))))\n(car 1)\n:what\n(run* (q) (r q))\n(+ 1 2)\n:quit\n4\n",
    );
    assert_eq!((outcome.status, &*outcome.stdout), (0, "1\n2\n3\n"));
    assert!(
        outcome.stderr.contains("`car` expected a pair")
            && outcome.stderr.contains("no command `:what`")
    );
}

#[test]
fn files_can_be_loaded_again() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("a.scm");
    std::fs::write(&file, "(define a 1)").unwrap();
    let input = format!(":load {}\n(define a 2)\na\n:reload\na\n", file.display());
    assert_eq!(kanrel(&["repl"], &input).stdout, "2\n1\n");
}
