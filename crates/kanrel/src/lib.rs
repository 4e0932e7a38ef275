//! Typed relational programming.
