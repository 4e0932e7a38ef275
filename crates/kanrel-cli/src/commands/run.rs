//! `kanrel run`.

use clap::{Args, ValueEnum};
use kanrel_core::Answer;
use kanrel_ir::Error;
use kanrel_scheme::Query;

use super::directions::Directed;
use crate::json;
use crate::program::Program;
use crate::report::{Status, cannot};

#[derive(Args)]
pub struct Run {
    #[command(flatten)]
    program: Program,
    /// How answers are written
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    directed: Directed,
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub enum Format {
    /// As Scheme's `write` would
    #[default]
    Scheme,
    /// An object a line, with the holes and constraints
    Json,
}

impl Run {
    pub fn execute(self) -> Status {
        let (format, directed) = (self.format, self.directed);
        self.program.execute(|session| {
            if let Format::Json = format {
                session.print_aside();
            }
            session.on_query(move |query| {
                directed
                    .answers(&query)?
                    .try_for_each(|answer| format.print(&query, &answer?))
            });
            self.program.load(session)
        })
    }
}

impl Format {
    pub fn print(self, query: &Query, answer: &Answer) -> Result<(), Error> {
        let text = query.show(answer)?;
        let line = match self {
            Self::Scheme => text,
            Self::Json => json::answer(query.relation.program(), answer, &text)
                .map_err(|error| cannot("write JSON", error))?,
        };
        query.print(&(line + "\n"))
    }
}
