//! The typed API, tested as a user's crate sees it.

mod design;
mod fd;
