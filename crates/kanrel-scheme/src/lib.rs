//! Runs miniKanren programs that are written in Scheme or Racket, on kanrel's engine.
//!
//! This crate serves the `kanrel` command, and its API is not stable.
//!
//! ```
//! use kanrel_scheme::{Session, Source};
//!
//! let session = Session::new(Default::default(), std::io::stdout());
//! let program = "(test \"two ways\" (run* (q) (conde ((== q 1)) ((== q 2)))) '(1 2))";
//! session.load(&Source::new("example.scm", program))?;
//! assert_eq!(session.tally().passed, 1);
//! # Ok::<(), kanrel_ir::Error>(())
//! ```
//!
//! A form passes through `read`, `expand` and `eval`. The goals of a query then pass through
//! `stage`, which turns them into IR, and its answers come back through `reify`.
//! All of those work on the data in `value`, and share the state in `host`, which calls none of them.

#![allow(
    clippy::mutable_key_type,
    reason = "keys hash and compare by identity, never by what can change"
)]

mod borrowed;
mod engine;
mod error;
mod eval;
mod expand;
mod foreign;
mod host;
mod library;
mod memo;
mod procedures;
mod progress;
mod query;
mod read;
mod reify;
mod session;
mod shape;
mod slot;
mod source;
mod stage;
mod style;
mod top_level;
mod value;

pub use error::Halt;
pub use progress::{Observer, Progress, Tally};
pub use query::{Answers, Query};
pub use read::Balance;
pub use reify::constraint_name;
pub use session::Session;
pub use source::Source;
pub use stage::number;
