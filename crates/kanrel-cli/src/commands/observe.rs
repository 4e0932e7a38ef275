//! `kanrel trace`, `kanrel explain` and `kanrel profile`.

use std::cell::Cell;
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use clap::{Args, ValueEnum};
use kanrel_ir::{Error, ErrorKind, Limit};
use kanrel_observe::{DEFAULT_MAX_BYTES, DEFAULT_STEPS, Recorder};
use kanrel_scheme::Query;

use crate::program::Program;
use crate::report::{Status, cannot};
use crate::settings::size;

/// The queries to observe.
#[derive(Args, Clone)]
struct Subject {
    #[command(flatten)]
    program: Program,
    /// Observe only the Nth top-level `run` or `run*`, counted from 1
    #[arg(long, value_name = "N")]
    query: Option<std::num::NonZero<usize>>,
    /// Keep about this much of the search at most, and say what is left out [default: 256M]
    #[arg(long, value_name = "SIZE", value_parser = size, help_heading = "Limits")]
    max_trace: Option<usize>,
}

#[derive(Args, Clone)]
pub struct Trace {
    #[command(flatten)]
    subject: Subject,
    /// Search for this many steps
    #[arg(
        long,
        value_name = "N",
        default_value = "100",
        conflicts_with = "max_steps"
    )]
    steps: u64,
    /// Write a page for a browser; a second query's goes to PAGE-2, and so on
    #[arg(long, value_name = "PAGE", conflicts_with = "format")]
    html: Option<PathBuf>,
    /// How the tree is written
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// Keep only the calls
    #[arg(long)]
    calls: bool,
    /// Keep only the calls of this relation, and what happens directly in them
    #[arg(long, value_name = "NAME")]
    relation: Option<String>,
    /// Leave out the branches that failed
    #[arg(long)]
    hide_failed: bool,
    /// Start at this node: the child to take at each level, counted from 0, such as 0.2.1
    #[arg(long, value_name = "PATH", value_delimiter = '.')]
    path: Vec<usize>,
}

#[derive(Args, Clone)]
pub struct Explain {
    #[command(flatten)]
    subject: Subject,
    /// How the explanation is written
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

#[derive(Args, Clone)]
pub struct Profile {
    #[command(flatten)]
    subject: Subject,
    /// How the profile is written
    #[arg(long, value_enum, default_value_t)]
    format: ProfileFormat,
}

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
enum Format {
    /// For reading
    #[default]
    Text,
    /// One object for each query
    Json,
}

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
enum ProfileFormat {
    /// A table, with a row for each relation and clause
    #[default]
    Text,
    /// Folded stacks, for flame-graph tools
    Folded,
    /// One object for each query
    Json,
}

impl Subject {
    /// Searches each chosen query for at most `answers` answers, and has `report` write about it.
    /// Reaching the step limit is part of the report, and no error.
    fn observe(
        &self,
        steps: Option<u64>,
        answers: usize,
        is_text: bool,
        report: impl Fn(&Query, &Recorder, usize) -> Result<(), Error> + 'static,
    ) -> Status {
        let (chosen, max_bytes) = (self.query, self.max_trace.unwrap_or(DEFAULT_MAX_BYTES));
        let seen = Rc::new(Cell::new(0));
        self.program.execute(|session| {
            if !is_text {
                session.print_aside();
            }
            let count = Rc::clone(&seen);
            session.on_query(move |mut query| {
                count.update(|count| count + 1);
                if chosen.is_some_and(|chosen| chosen.get() != count.get()) {
                    return Ok(());
                }
                let number = if chosen.is_some() { 1 } else { count.get() };
                let budget = &mut query.options.budget;
                let default = budget.max_time.is_none().then_some(DEFAULT_STEPS);
                budget.max_steps = budget.max_steps.or(steps).or(default);
                let recorder = query.observe(answers, max_bytes);
                if let Some(location) = query.location().filter(|_| is_text) {
                    query.print(&format!("{}{location}\n", if number > 1 { "\n" } else { "" }))?;
                }
                let reported = report(&query, &recorder, number);
                query.conclude(&recorder);
                reported?;
                match recorder.stop() {
                    Some(error) if !matches!(error.kind(), ErrorKind::Limit(Limit::Steps(_))) => Err(error.clone().at(query.location())),
                    _ => Ok(()),
                }
            });
            self.program.load(session)?;
            match (seen.get(), chosen) {
                (0, _) => Err(Error::program("the program has no top-level `run` or `run*` to observe: add one with `-e '(run 1 (q) ...)'`")),
                (seen, Some(chosen)) if seen < chosen.get() => Err(Error::program(format!("there is no query {chosen}: the program has {seen}"))),
                _ => Ok(()),
            }
        })
    }
}

impl Trace {
    pub fn execute(self) -> Status {
        let (subject, is_text) = (self.subject.clone(), self.format == Format::Text);
        subject.observe(
            Some(self.steps),
            usize::MAX,
            is_text,
            move |query, recorder, number| {
                let trace = self.narrow(recorder.trace())?;
                match (&self.html, self.format) {
                    (Some(page), _) => {
                        let page = numbered(page, number);
                        let write = || {
                            let mut file = BufWriter::new(File::create(&page)?);
                            trace.write_html(&mut file)?;
                            file.flush()
                        };
                        write()
                            .map_err(|error| cannot(format!("write {}", page.display()), error))?;
                        let nodes = trace.nodes().len();
                        query.print(&format!(
                            "{}\nWrote {nodes} nodes to {}.\n",
                            trace.summary(),
                            page.display()
                        ))
                    }
                    (None, Format::Text) => stream(query, |out| write!(out, "{trace}")),
                    (None, Format::Json) => stream(query, |out| trace.write_json(out)),
                }
            },
        )
    }

    fn narrow(&self, mut trace: kanrel_observe::Trace) -> Result<kanrel_observe::Trace, Error> {
        if self.hide_failed {
            trace = trace.without_failures();
        }
        if let Some(name) = &self.relation {
            trace = trace.relation(name);
            if trace.calls().nodes().len() == 1 {
                return Err(Error::program(format!("the trace has no call of `{name}`")));
            }
        }
        if self.calls {
            trace = trace.calls();
        }
        if self.path.is_empty() {
            return Ok(trace);
        }
        trace
            .subtree(&self.path)
            .ok_or_else(|| Error::program("the trace has no node at that path"))
    }
}

impl Explain {
    pub fn execute(self) -> Status {
        let format = self.format;
        self.subject.observe(
            None,
            1,
            format == Format::Text,
            move |query, recorder, _| {
                let explanation = query.explain(recorder);
                query.print(&match format {
                    Format::Text => explanation.to_string(),
                    Format::Json => explanation.to_json() + "\n",
                })
            },
        )
    }
}

impl Profile {
    pub fn execute(self) -> Status {
        let format = self.format;
        self.subject.observe(
            None,
            usize::MAX,
            format == ProfileFormat::Text,
            move |query, recorder, _| {
                let profile = recorder.profile();
                query.print(&match format {
                    ProfileFormat::Text => profile.to_string(),
                    ProfileFormat::Json => profile.to_json() + "\n",
                    ProfileFormat::Folded => profile.folded(),
                })?;
                // The stacks have no room to say that they are not all.
                let is_partial =
                    profile.summary.stop.is_some() || profile.summary.omission.is_some();
                if format == ProfileFormat::Folded && is_partial {
                    query.flush()?;
                    crate::report::note(&format!("{}\n", profile.summary));
                }
                Ok(())
            },
        )
    }
}

/// `page.html`, `page-2.html`, and so on.
fn numbered(page: &Path, number: usize) -> PathBuf {
    if number == 1 {
        return page.to_owned();
    }
    let mut name = page.file_stem().unwrap_or_default().to_owned();
    name.push(format!("-{number}"));
    page.with_file_name(name)
        .with_added_extension(page.extension().unwrap_or_default())
}

/// Writes to the session's output piece by piece, since a trace's text can be very long.
fn stream(
    query: &Query,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Error> {
    struct Output<'a>(&'a Query, Option<Error>);
    impl Write for Output<'_> {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            self.1 = self.0.print(&String::from_utf8_lossy(bytes)).err();
            self.1
                .as_ref()
                .map_or(Ok(bytes.len()), |_| Err(io::ErrorKind::Other.into()))
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }
    let mut output = Output(query, None);
    _ = write(&mut output);
    output.1.map_or(Ok(()), Err)
}
