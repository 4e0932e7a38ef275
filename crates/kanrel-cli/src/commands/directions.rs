//! `kanrel modes`, `kanrel convert` and `kanrel run --directed`.

use std::io::{self, ErrorKind::BrokenPipe, Write};
use std::path::PathBuf;
use std::str::FromStr;

use clap::Args;
use kanrel_codegen::convert::Conversion;
use kanrel_core::Options;
use kanrel_ir::{Error, Relation};
use kanrel_passes::modes::Generators;
use kanrel_scheme::{Answers, Query, Session};

use crate::program::read;
use crate::report::{Status, cannot, conclude, note};

#[derive(Args)]
pub struct Modes {
    #[command(flatten)]
    subject: Subject,
}

#[derive(Args)]
pub struct Convert {
    #[command(flatten)]
    subject: Subject,
    /// Write to this file, and not to standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

/// Relations of a program, each with a direction.
#[derive(Args)]
struct Subject {
    /// The program (`-` is standard input); its top-level queries are not run
    file: PathBuf,
    /// A relation, and `i` or `o` for each known or unknown argument: `appendo ooi`
    #[arg(required = true, num_args = 2.., value_names = ["RELATION", "MODE"])]
    directions: Vec<String>,
    /// A program to load before it (can be repeated)
    #[arg(long, value_name = "FILE")]
    load: Vec<PathBuf>,
    #[command(flatten)]
    generators: GeneratorArgs,
}

#[derive(Args)]
#[command(next_help_heading = "Directions")]
pub struct Directed {
    /// Run each query as a function: ground answers, in any order
    #[arg(long)]
    directed: bool,
    #[command(flatten)]
    generators: GeneratorArgs,
}

#[derive(Args)]
struct GeneratorArgs {
    /// A relation of one argument that gives the values of variables that no goal computes: of
    /// those with this name, or of all others (can be repeated)
    #[arg(long, value_name = "[VARIABLE:]RELATION")]
    generator: Vec<Generator>,
}

#[derive(Clone)]
struct Generator {
    variable: Option<String>,
    relation: String,
}

impl FromStr for Generator {
    type Err = std::convert::Infallible;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let named = text.split_once(':');
        Ok(Self {
            variable: named.map(|(variable, _)| variable.into()),
            relation: named.map_or(text, |(_, relation)| relation).into(),
        })
    }
}

impl GeneratorArgs {
    fn resolve(&self, find: impl Fn(&str) -> Result<Relation, Error>) -> Result<Generators, Error> {
        let mut generators = Generators::default();
        for Generator { variable, relation } in &self.generator {
            match variable {
                Some(variable) => generators.set_for_name(variable, find(relation)?),
                None => generators.set_fallback(find(relation)?),
            }
        }
        Ok(generators)
    }
}

impl Directed {
    /// A query's answers: those of the directed run, if that is asked for and possible.
    pub fn answers(&self, query: &Query) -> Result<Answers, Error> {
        if !self.directed && !self.generators.generator.is_empty() {
            return Err(Error::program("`--generator` needs `--directed`"));
        } else if !self.directed {
            return Ok(query.answers());
        }
        let answers =
            query.directed_answers(&self.generators.resolve(|name| query.relation_named(name))?);
        if let Some(reason) = answers.fallback() {
            query.flush()?;
            note(&format!("note: {reason}; searching instead\n"));
        }
        Ok(answers)
    }
}

impl Modes {
    pub fn execute(self) -> Status {
        (self.subject).execute(|conversion| print(&conversion.analysis()?.to_string()))
    }
}

impl Convert {
    pub fn execute(self) -> Status {
        self.subject.execute(|conversion| {
            let source = conversion.source()?;
            match &self.output {
                None => print(&source),
                Some(path) => std::fs::write(path, source)
                    .map_err(|error| cannot(format!("write {}", path.display()), error)),
            }
        })
    }
}

impl Subject {
    fn execute(&self, finish: impl FnOnce(&Conversion) -> Result<(), Error>) -> Status {
        // What the program prints must not end up in the report or the source.
        let session = Session::new(Options::default(), io::sink());
        session.on_query(|_| Ok(()));
        let outcome = self
            .conversion(&session)
            .and_then(|conversion| finish(&conversion));
        match outcome {
            Ok(()) => Status::DONE,
            failure => conclude(failure, &session),
        }
    }

    fn conversion(&self, session: &Session) -> Result<Conversion, Error> {
        let (pairs, []) = self.directions.as_chunks() else {
            return Err(Error::program(
                "give a mode after each relation, as in `appendo ooi`",
            ));
        };
        for file in self.load.iter().chain([&self.file]) {
            session.load(&read(file)?)?;
        }
        let mut conversion = Conversion::default();
        conversion.generators = self.generators.resolve(|name| session.relation(name))?;
        for [relation, mode] in pairs {
            conversion.add(None, session.relation(relation)?, mode.parse()?);
        }
        Ok(conversion)
    }
}

fn print(text: &str) -> Result<(), Error> {
    match io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() != BrokenPipe => Err(cannot("write", error)),
        _ => Ok(()),
    }
}
