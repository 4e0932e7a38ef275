//! Typed relational programming: write a relation once, over your own Rust types, and run it in
//! every direction.
//!
//! ```
//! use kanrel::prelude::*;
//!
//! #[derive(Logic, Clone, Debug, PartialEq)]
//! enum Tree {
//!     Leaf(i32),
//!     Node(Box<Tree>, Box<Tree>),
//! }
//!
//! #[invertible]
//! fn leaves(tree: &Tree) -> Vec<i32> {
//!     match tree {
//!         Tree::Leaf(n) => vec![*n],
//!         Tree::Node(left, right) => [leaves(left), leaves(right)].concat(),
//!     }
//! }
//!
//! fn main() -> Result<(), kanrel::Error> {
//!     // Backwards, and to the end: which trees have the leaves 1, 2 and 3?
//!     for tree in solve!(|tree| leaves::relation(tree) == [1, 2, 3]).values()? {
//!         println!("{tree:?}");
//!     }
//!     Ok(())
//! }
//! ```
//!
//! | To | See |
//! |---|---|
//! | learn it from the start | the [`guide`] |
//! | write a relation | [`#[relation]`](macro@relation) for the syntax, [`derive(Logic)`](macro@Logic) for your types |
//! | ask, and read the answers | [`solve!`], [`query!`], [`Query`], [`Answer`], [`Partial`] |
//! | use ready-made relations | [`list`], [`set`], [`map`], [`peano`], [`binary`], [`fd`], [`Facts`] |
//! | call Rust code | [`Term::test`], [`Term::compute`], [`Term::each`] |
//! | steer the search | [`Strategy`], [`lazy`], [`impure`] |
//! | generate values | [`enumerate`], [`Generator`] |
//! | find out why a query fails or never ends | [`debug`] |
//! | turn a relation into a function, or back | [`modes`], [`#[invertible]`](macro@invertible) |
//! | build goals from run-time data | [`goal!`], [`build`] |
//!
//! # Features
//!
//! | Feature | Default | Adds |
//! |---|---|---|
//! | `reports` | yes | [`debug`], and a query's `explain`, `trace`, `profile` and `observed` |
//! | `codegen` | yes | [`modes`], a query's `directed` and `export`, [`Export`], and the [`runtime`] that converted files use |
//! | `proptest` | no | A [`Generator`] as a `proptest` strategy |
//!
//! With `default-features = false` the crate builds faster. Every macro still works: [`note!`] and
//! [`message!`] then have no reader.
#![cfg_attr(
    not(all(feature = "reports", feature = "codegen")),
    allow(rustdoc::broken_intra_doc_links)
)]

// The macros name this crate, also when it uses them itself.
extern crate self as kanrel;

#[macro_use]
mod repeat;

pub mod binary;
pub mod build;
#[cfg(feature = "reports")]
pub mod debug;
pub mod fd;
pub mod guide;
pub mod impure;
pub mod lazy;
pub mod list;
pub mod map;
#[cfg(feature = "codegen")]
pub mod modes;
pub mod peano;
pub mod set;

#[doc(hidden)]
#[path = "private.rs"]
pub mod __private;

mod answer;
mod callback;
mod coerce;
mod enumerate;
mod equality;
mod facts;
mod generate;
mod integer;
mod logic;
mod macros;
mod natural;
mod operators;
mod program;
mod prompt;
mod query;
mod stage;
mod term;
mod to_term;

#[cfg(feature = "codegen")]
pub use kanrel_codegen::{convert::runtime, export::Export};
pub use kanrel_core::{CancelHandle, OneThread, Stats, Strategy, Waiting};
pub use kanrel_ir::{Error, ErrorKind, Limit, Location};

#[doc = include_str!("modes/invertible.md")]
pub use kanrel_macros::invertible;

pub use answer::{Answer, Constraint, Filling, Hole, Partial};
pub use build::closure::{Closure, Rel};
pub use enumerate::enumerate;
pub use equality::Unify;
pub use facts::Facts;
pub use generate::{Generator, Samples};
pub use integer::Integer;
pub use logic::ignored::Ignored;
pub use logic::opaque::Opaque;
pub use logic::{Logic, Numeral};
pub use macros::{Logic, goal, match_partial, matche, message, note, query, relation, solve, term};
pub use operators::{Arithmetic, Ordered};
pub use query::Query;
pub use stage::Goal;
pub use term::{Term, Terms};
pub use to_term::ToTerm;

/// What nearly every program needs: `use kanrel::prelude::*;`.
pub mod prelude {
    pub use crate::macros::{goal, matche, message, note, query, relation, solve, term};

    pub use crate::invertible;
    pub use crate::list;
    pub use crate::{Answer, Goal, Ignored, Logic, Opaque, Query, Rel, Strategy, Term, enumerate};
}
