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

pub(crate) mod attribute;
pub(crate) mod closure;
pub(crate) mod condition;
pub(crate) mod construct;
pub(crate) mod coverage;
pub(crate) mod goals;
mod matching;
mod negation;
mod pattern;
mod region;
pub(crate) mod relation;
mod remark;
mod tabled;

pub use closure::{apply, closure};
pub use condition::Condition;
pub use construct::{Construct, Field, field, key};
pub use goals::{all, any, defined, eq, evaluate, fail, fresh, named, ne, succeed, var};
pub use matching::{Arm, Match, destructure};
pub use negation::not;
pub use pattern::{Destructure, Pattern};
pub use relation::Relation;
pub use remark::Text;
