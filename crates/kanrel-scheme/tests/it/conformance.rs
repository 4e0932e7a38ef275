//! The same answers, in the same order and form, as faster-miniKanren gives.

use crate::check;

#[test]
fn constraints() {
    assert_eq!(
        check(
            "constraints.scm",
            include_str!("../conformance/constraints.scm")
        ),
        300
    );
}

#[test]
fn order() {
    assert_eq!(
        check("order.scm", include_str!("../conformance/order.scm")),
        80
    );
}

#[test]
fn programs() {
    assert_eq!(
        check("programs.scm", include_str!("../conformance/programs.scm")),
        37
    );
}
