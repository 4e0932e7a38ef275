//! A compiler that runs backwards, from a typed imperative language to a stack machine.
//!
//! The compiler is one relation, [`compiles`]. A [`Problem`] gives it whatever is known of the two
//! sides, and lists the pairs that fit.
//!
//! ```
//! use kanrel_stackc::{Problem, Text};
//!
//! let source = Text::new("source", "var x: int; x = 1 + 2;");
//! let code = Problem::new(Some(&source), None)?.first()?.code.to_string();
//! assert_eq!(code, "    push 1\n    push 2\n    add\n    store x\nvar x\n");
//!
//! let code = Text::new("code", code);
//! let program = Problem::new(None, Some(&code))?.first()?.program;
//! assert_eq!(program.to_string(), "var x: int;\nx = 1 + 2;\n");
//! # Ok::<(), kanrel_stackc::Error>(())
//! ```

pub mod code;
pub mod machine;
pub mod source;

mod blame;
mod error;
mod problem;
mod relation;
mod text;

pub use error::Error;
pub use problem::{Problem, Solution};
pub use relation::compiles;
pub use text::Text;

/// Runs one level of a recursion over a program, which can nest without limit.
fn with_room<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 4 << 20, level)
}
