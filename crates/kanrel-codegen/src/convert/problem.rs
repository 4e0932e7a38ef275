//! Why a relation cannot be written as Rust.

use kanrel_ir::Error;
use kanrel_passes::modes::{Procedure, refusal};

/// Something that has no Rust form.
pub struct Problem(pub String);

impl Problem {
    pub fn within(self, procedure: &Procedure) -> Error {
        let (name, Self(problem)) = (procedure.name(), self);
        let message = format!("`{name}` cannot be written as Rust: {problem}");
        refusal(message, procedure.location())
    }
}
