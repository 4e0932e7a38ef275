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
//! # Ok::<(), kanrel_core::Error>(())
//! ```
//!
//! A form passes through `read`, `expand` and `eval`. The goals of a query then pass through
//! `stage`, which turns them into IR, and its answers come back through `reify`.

#![allow(
    clippy::mutable_key_type,
    reason = "keys hash and compare by identity, never by what can change"
)]

mod code;
mod engine;
mod error;
mod eval;
mod expand;
mod goals;
mod host;
mod library;
mod limits;
mod load;
mod procedures;
mod query;
mod read;
mod reify;
mod session;
mod source;
mod stage;
mod style;
mod testing;
mod top_level;
mod value;

pub use error::Halt;
pub use query::{Answers, Progress, Query};
pub use session::{Observer, Session, is_incomplete};
pub use source::Source;
pub use stage::number;
pub use testing::Tally;
