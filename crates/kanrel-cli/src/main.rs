//! The `kanrel` command.

fn main() {}
