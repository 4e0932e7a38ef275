//! Many kinds of miniKanren program, from the same Scheme text here and on faster-miniKanren.
//!
//! `cargo bench -p kanrel-scheme --bench wider -- --scheme COMMAND --faster-minikanren DIRECTORY`

mod catalogue;
#[path = "../../../kanrel/benches/side_by_side/mod.rs"]
mod side_by_side;

use std::cell::Cell;
use std::path::Path;
use std::rc::Rc;

use kanrel_core::Options;
use kanrel_scheme::{Observer, Progress, Session, Source};

use self::catalogue::{ARITHMETIC, PROGRAMS, QUINES, Question};
use self::side_by_side::{
    FASTER_MINIKANREN, Flag, Result, SCHEME, Scheme, SchemeProgram, Settings, Side, Table,
};

const TAGGED_INTERPRETER: Flag = Flag {
    name: "tagged-interpreter",
    help: "the file faster-miniKanren/scheme.rkt of a typedKanren-benchmarks checkout",
};

fn main() -> std::process::ExitCode {
    side_by_side::main(&[SCHEME, FASTER_MINIKANREN, TAGGED_INTERPRETER], tables)
}

fn tables(settings: &Settings) -> Result<Vec<Table>> {
    let scheme = Scheme::new(settings)?;
    let columns = ["kanrel", "faster-miniKanren"];
    let mut wider = Table::new("Wider set", &columns);
    let mut standard = Table::new("Standard benchmarks, from the peers' files", &columns);
    let growth = Table::new("Growth", &["as above", "ten times the size"]);
    let mut growth = growth.with_different_answers().counting_steps();

    let mut add = |table: &mut Table, definitions: &str, questions: &[Question]| {
        for question in questions {
            let [usual, large] = question.sizes.map(|size| Job {
                definitions: definitions.into(),
                query: question.query.replace("SIZE", size),
            });
            table.row(
                question.name,
                [usual.clone().ours(), usual.clone().peer(&scheme)],
            );
            growth.row(question.name, [usual.ours(), large.ours()]);
        }
    };
    for (definitions, questions) in PROGRAMS {
        add(&mut wider, definitions, questions);
    }
    if let Some(checkout) = &scheme.checkout {
        add(
            &mut standard,
            &definitions_in(&checkout.join("numbers.scm"))?,
            ARITHMETIC,
        );
    }
    if let Some(file) = settings.path(TAGGED_INTERPRETER)? {
        add(&mut standard, &definitions_in(&file)?, QUINES);
    }
    Ok(vec![wider, standard, growth])
}

/// A file without the lines that make it a Racket module, which Chez Scheme cannot read.
fn definitions_in(file: &Path) -> Result<String> {
    let text = std::fs::read_to_string(file);
    let text = text.map_err(|error| format!("{}: {error}", file.display()))?;
    let is_header = |line: &str| {
        ["#lang", "(provide", "(require"]
            .iter()
            .any(|start| line.starts_with(start))
    };
    Ok(text
        .split_inclusive('\n')
        .filter(|line| !is_header(line))
        .collect())
}

#[derive(Clone)]
struct Job {
    definitions: String,
    query: String,
}

impl Job {
    fn ours(self) -> Side {
        Side::ours(move |timer| {
            let session = Session::new(Options::default(), std::io::sink());
            let (staged, steps) = (Rc::new(Cell::new(None)), LastSteps::default());
            let slot = Rc::clone(&staged);
            session.on_query(move |query| {
                slot.set(Some(query));
                Ok(())
            });
            session.observe(steps.clone());
            session.load(&Source::new("definitions.scm", self.definitions.as_str()))?;
            session.load(&Source::new("query.scm", self.query.as_str()))?;
            let query = staged.take().ok_or("the query is no `run` form")?;
            timer.measure(
                || {
                    Ok(query
                        .answers()
                        .collect::<std::result::Result<Vec<_>, _>>()?)
                },
                |answers| {
                    answers
                        .iter()
                        .map(|answer| Ok(query.show(answer)?))
                        .collect()
                },
            )?;
            timer.report_steps(steps.0.get());
            Ok(())
        })
    }

    fn peer(self, scheme: &Scheme) -> Side {
        scheme.side(move || {
            let Self { definitions, query } = self.clone();
            Ok(SchemeProgram {
                definitions,
                query,
                show: "write",
            })
        })
    }
}

/// The steps of the search that ended last.
#[derive(Clone, Default)]
struct LastSteps(Rc<Cell<u64>>);

impl Observer for LastSteps {
    fn progress(&self, _: Option<&Progress>) {}

    fn finished(&self, progress: &Progress) {
        self.0.set(progress.stats.steps);
    }
}
