//! The typed API, tested as a user's crate sees it.

mod answers;
mod callbacks;
mod design;
mod fd;
mod enumerate;
mod finite;
mod impure;
mod lazy;
mod matching;
mod running;
mod support;
mod syntax;
mod types;
