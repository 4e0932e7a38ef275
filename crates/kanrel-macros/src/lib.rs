//! The macros of kanrel.
