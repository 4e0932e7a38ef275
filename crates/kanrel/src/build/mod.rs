//! The combinators that the macros expand to, for building goals from run-time data.
//!
//! They add to the relation or query that is being built on this thread, so call them from the
//! closure of [`Query::new`](crate::Query::new) or [`Relation::new`], or from a function that a
//! relation or query calls. [`goal!`](crate::goal) and [`term!`](crate::term) mix the syntax of
//! relations into such code.
//!
//! ```
//! use kanrel::build::{all, any, eq, ne, var};
//! use kanrel::prelude::*;
//!
//! /// Colours a graph that is only known at run time.
//! fn colouring(nodes: usize, edges: &[(usize, usize)], out: Term<Vec<char>>) -> Goal {
//!     let colours: Vec<Term<char>> = (0..nodes).map(|_| var()).collect();
//!     eq(out, &colours)
//!         & all(edges.iter().map(|&(a, b)| ne(colours[a], colours[b])))
//!         & all(colours.iter().map(|&node| any("rg".chars().map(|colour| eq(node, colour)))))
//! }
//!
//! let found = Query::new(|out| colouring(3, &[(0, 1), (1, 2)], out)).values()?;
//! assert_eq!(found, [['r', 'g', 'r'], ['g', 'r', 'g']]);
//! # Ok::<(), kanrel::Error>(())
//! ```
//!
//! # Too deep a goal
//!
//! If the code that builds a goal nearly fills the stack, or nests 20,000 scopes, the query yields
//! an error. From there on no [`fresh`], closure, `goal!`, `term!` or `matche!` runs its contents, so
//! recursion through one of them returns. Only recursion through none of them, as in
//! `eq(n, 1) | again(n)`, has to be unwound: with `panic = "abort"`, that ends the process with the
//! error's message.

pub(crate) mod attribute;
pub(crate) mod closure;
mod condition;
mod construct;
pub(crate) mod coverage;
pub(crate) mod goals;
mod matching;
mod negation;
pub(crate) mod partial_eq;
mod pattern;
mod relation;
mod remark;

pub use closure::{apply, closure};
pub use condition::Condition;
pub use construct::{Construct, Field, field, key};
pub use goals::{all, any, defined, eq, evaluate, fail, fresh, named, ne, succeed, var};
pub use matching::{Arm, Match, destructure};
pub use negation::not;
pub use pattern::{Destructure, Pattern};
pub use relation::Relation;
pub use remark::Text;
