//! The `stackc` command.

use std::io::{self, Read, Write};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

use clap::{Args, Parser, Subcommand};
use kanrel_stackc::code::Name;
use kanrel_stackc::machine::Executable;
use kanrel_stackc::source::Type;
use kanrel_stackc::{Error, Problem, Solution, Text};

const MAX_FILE_BYTES: u64 = 16 << 20;

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Compiles a small typed language to a stack machine, and back.
///
/// A file can be `-` for standard input.
#[derive(Parser)]
#[command(name = "stackc", version)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Prints the code of a source
    Compile { source: PathBuf },
    /// Prints the sources that compile to some code
    Decompile {
        code: PathBuf,
        #[command(flatten)]
        listing: Listing,
    },
    /// Fills the holes (`?` and `...`) of a source and of its code
    Complete {
        source: PathBuf,
        code: PathBuf,
        #[command(flatten)]
        listing: Listing,
        /// Prints each source's code too
        #[arg(long)]
        with_code: bool,
        /// Gives up after searching for this long
        #[arg(long, value_name = "SECONDS", default_value_t = 10, value_parser = clap::value_parser!(u64).range(1..))]
        timeout: u64,
    },
    /// Runs a source, and prints its variables
    Run {
        file: PathBuf,
        /// The file holds code, not a source
        #[arg(long)]
        code: bool,
        /// Gives up after this many instructions
        #[arg(long, value_name = "COUNT", default_value_t = 1_000_000_000)]
        max_steps: u64,
    },
}

#[derive(Args)]
struct Listing {
    /// Lists up to this many sources
    #[arg(short = 'n', long, default_value = "1")]
    count: NonZeroUsize,
}

fn main() -> ExitCode {
    let mut out = io::BufWriter::new(io::stdout().lock());
    let outcome = Arguments::parse().command.run(&mut out);
    let Err(error) = outcome.and_then(|()| Ok(out.flush()?)) else {
        return ExitCode::SUCCESS;
    };
    if error.downcast_ref().map(io::Error::kind) == Some(io::ErrorKind::BrokenPipe) {
        return ExitCode::SUCCESS;
    }
    eprintln!("error: {error}");
    ExitCode::FAILURE
}

impl Command {
    fn run(self, out: &mut impl Write) -> Result {
        match self {
            Self::Compile { source } => Ok(write!(out, "{}", compile(&source)?.code)?),
            Self::Decompile { code, listing } => {
                let code = read(&code)?;
                code.refuse_holes()?;
                listing.print(&Problem::new(None, Some(&code))?, false, out)
            }
            Self::Complete {
                source,
                code,
                listing,
                with_code,
                timeout,
            } => {
                if source == Path::new("-") && code == source {
                    return Err("only one file can be standard input".into());
                }
                let (source, code) = (read(&source)?, read(&code)?);
                let problem = Problem::new(Some(&source), Some(&code))?;
                listing.print(
                    &problem.time_limit(Duration::from_secs(timeout)),
                    with_code,
                    out,
                )
            }
            Self::Run {
                file,
                code: true,
                max_steps,
            } => {
                let code = read(&file)?.to_code()?;
                let variables = Executable::new(&code)?.run(max_steps)?;
                print_variables(variables, std::iter::repeat(Type::Int), out)
            }
            Self::Run {
                file, max_steps, ..
            } => {
                let Solution { program, code } = compile(&file)?;
                let types = program.variables.iter().rev().map(|&(_, ty)| ty);
                print_variables(Executable::new(&code)?.run(max_steps)?, types, out)
            }
        }
    }
}

impl Listing {
    fn print(&self, problem: &Problem, with_code: bool, out: &mut impl Write) -> Result {
        for (index, solution) in problem.solutions().take(self.count.get()).enumerate() {
            let Solution { program, code } = solution?;
            if self.count.get() > 1 {
                let gap = if index == 0 { "" } else { "\n" };
                writeln!(out, "{gap}// source {}", index + 1)?;
            }
            write!(out, "{program}")?;
            if with_code {
                write!(out, "// its code\n{code}")?;
            }
            out.flush()?;
        }
        Ok(())
    }
}

fn compile(path: &Path) -> Result<Solution> {
    let source = read(path)?;
    source.refuse_holes()?;
    Ok(Problem::new(Some(&source), None)?.first()?)
}

fn print_variables(
    variables: Vec<(&Name, i64)>,
    types: impl Iterator<Item = Type>,
    out: &mut impl Write,
) -> Result {
    for ((name, value), ty) in variables.into_iter().zip(types) {
        match ty {
            Type::Int => writeln!(out, "{name} = {value}")?,
            Type::Bool => writeln!(out, "{name} = {}", value != 0)?,
        }
    }
    Ok(())
}

fn read(path: &Path) -> Result<Text> {
    let is_standard = path == Path::new("-");
    let name = if is_standard {
        "<stdin>".into()
    } else {
        path.display().to_string()
    };
    let unreadable = |error| Error::new(format!("cannot read {name}: {error}"));
    let file: Box<dyn Read> = match is_standard {
        true => Box::new(io::stdin()),
        false => Box::new(std::fs::File::open(path).map_err(unreadable)?),
    };
    let mut bytes = Vec::new();
    let length = file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes);
    if length.map_err(unreadable)? as u64 > MAX_FILE_BYTES {
        return Err(format!("{name} is larger than {} MiB", MAX_FILE_BYTES >> 20).into());
    }
    if let [0xff, 0xfe, ..] | [0xfe, 0xff, ..] = bytes[..] {
        return Err(format!("{name} is in UTF-16: save it as UTF-8").into());
    }
    // A stray byte in a comment does no harm, and anywhere else it is reported with its place.
    Ok(Text::new(name, String::from_utf8_lossy(&bytes)))
}
