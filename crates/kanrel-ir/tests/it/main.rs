//! Programs, as a front end sees them.

mod freeing;
mod matching;
mod types;
