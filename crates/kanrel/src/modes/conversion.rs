//! Relations as Rust source, and the report on how they run.

use std::fmt;
use std::path::Path;

use super::relation::{set_generator, to_core};
use super::{AsRelation, Determinism, Mode};
use crate::{Error, Logic};

/// How a relation runs in one direction. It displays as a report of the order, the modes and the
/// determinism of its goals, and of those of every relation that it calls.
pub struct Analysis(kanrel_passes::modes::Analysis);

/// Orders a relation's goals for a direction, or says which goal and variable stand in the way.
#[track_caller]
pub fn analyse<V, S, const N: usize>(
    relation: impl AsRelation<V, S, N>,
    modes: [Mode; N],
) -> Result<Analysis, Error> {
    Conversion::new()
        .function("relation", relation, modes)
        .analysis()
}

impl Analysis {
    /// How many answers the relation has. Of several relations, this is about the first.
    pub fn determinism(&self) -> Determinism {
        self.0.determinism(0)
    }

    /// Whether it is proved to come to an end, on any inputs.
    pub fn always_ends(&self) -> bool {
        self.0.always_ends(0)
    }
}

impl fmt::Display for Analysis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl fmt::Debug for Analysis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// Relations, each with a direction, to be written as the functions of one Rust file.
///
/// A function takes the `In` arguments and gives the `Out` ones: plainly if there is exactly one
/// answer, as an `Option` if there is at most one, and as a fair iterator otherwise. With no `Out`
/// argument it gives a `bool`.
///
/// ```
/// use kanrel::modes::{Conversion, In, Out};
/// use kanrel::prelude::*;
///
/// let source = Conversion::new()
///     .function("join", list::append::<i32>, [In, In, Out])
///     .function("after", list::append::<i32>, [In, Out, In])
///     .source()?;
/// assert!(source.contains("pub fn join(") && source.contains("-> Option<Vec<i32>>"));
/// # Ok::<(), kanrel::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Conversion(kanrel_codegen::convert::Conversion);

impl Conversion {
    /// A conversion without functions.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds the function `name`: the relation, with a mode for each of its arguments.
    #[track_caller]
    pub fn function<V, S, const N: usize>(
        mut self,
        name: &str,
        relation: impl AsRelation<V, S, N>,
        modes: [Mode; N],
    ) -> Self {
        self.0
            .add(Some(name), to_core(relation), modes.into_iter().collect());
        self
    }

    /// Takes the values of type `T` that no goal computes from this relation, and not from all of
    /// the type.
    #[track_caller]
    pub fn generate_with<T: Logic, S>(mut self, generator: impl AsRelation<(T,), S, 1>) -> Self {
        set_generator(&mut self.0.generators, generator);
        self
    }

    /// Says how the generated file reaches the types whose paths begin with `from`.
    ///
    /// A type is written with the path of its definition. So the file's own crate is renamed to
    /// `crate`, and a private module to wherever its types are exported. The types of a build
    /// script's modules begin with `crate` already.
    pub fn rename_path(mut self, from: &str, to: &str) -> Self {
        self.0.rename_path(from, to);
        self
    }

    /// How the functions run.
    pub fn analysis(&self) -> Result<Analysis, Error> {
        self.0.analysis().map(Analysis)
    }

    /// The file's text, laid out by `rustfmt` if that is installed.
    pub fn source(&self) -> Result<String, Error> {
        self.0.source()
    }

    /// Writes the file, unless it has this text already. Says whether it was written.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<bool, Error> {
        let (path, source) = (path.as_ref(), self.source()?);
        if std::fs::read(path).is_ok_and(|old| old == source.as_bytes()) {
            return Ok(false);
        }
        std::fs::write(path, source)
            .map(|()| true)
            .map_err(|cause| {
                let message = format!("cannot write {}: {cause}", path.display());
                Error::program(message).caused_by(cause)
            })
    }
}
