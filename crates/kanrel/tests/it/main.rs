//! The typed API, tested as a user's crate sees it.

mod answers;
mod callbacks;
mod collections;
mod debug;
mod depth;
mod design;
mod directions;
mod enumerate;
mod examples;
mod fd;
mod finite;
mod functions;
mod generate;
mod impure;
mod lazy;
mod limits;
mod lists;
mod matching;
mod numbers;
mod running;
mod solve;
mod support;
mod syntax;
mod tables;
mod types;
