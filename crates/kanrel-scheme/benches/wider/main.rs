//! Many kinds of miniKanren program, from the same Scheme text here and on faster-miniKanren.
//!
//! `cargo bench -p kanrel-scheme --bench wider -- --scheme COMMAND --faster-minikanren DIRECTORY`

mod catalogue;
mod job;
#[path = "../../../kanrel/benches/side_by_side/mod.rs"]
mod side_by_side;

use std::cell::Cell;
use std::rc::Rc;

use kanrel_core::Options;
use kanrel_scheme::{Observer, Progress};

use self::catalogue::{ARITHMETIC, PROGRAMS, QUINES, Question};
use self::job::{Job, TAGGED_INTERPRETER, definitions_in};
use self::side_by_side::{
    FASTER_MINIKANREN, Result, SCHEME, Scheme, SchemeProgram, Settings, Side, Table,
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
                [ours(usual.clone()), peer(usual.clone(), &scheme)],
            );
            growth.row(question.name, [ours(usual), ours(large)]);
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

fn peer(job: Job, scheme: &Scheme) -> Side {
    scheme.side(move || {
        let Job { definitions, query } = job.clone();
        Ok(SchemeProgram {
            definitions,
            query,
            show: "write",
        })
    })
}

fn ours(job: Job) -> Side {
    Side::ours(move |timer| {
        let (staged, steps) = (job.stage(Options::default())?, LastSteps::default());
        staged.session.observe(steps.clone());
        timer.measure(|| Ok(staged.answers()?), |answers| staged.show(&answers))?;
        timer.report_steps(steps.0.get());
        Ok(())
    })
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
