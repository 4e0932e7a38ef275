//! Asks the relation about whatever is known of a source and its code.

use std::collections::HashSet;
use std::time::Duration;

use kanrel::Hole;
use kanrel::build::{all, eq};
use kanrel::prelude::*;

use crate::Error;
use crate::blame::blame;
use crate::code::{Code, Label, Name};
use crate::machine::Executable;
use crate::relation::compiles;
use crate::source::Program;
use crate::text::{self, Reader, Reading, Text};

const MAX_MEMORY: usize = 2 << 30;

/// What is known of a source and of its code. Either may have holes, or be missing.
pub struct Problem<'a> {
    query: Query<(Program, Code)>,
    readings: Vec<Reading<'a>>,
    time_limit: Duration,
}

/// A program and its code.
#[derive(Clone, Debug, PartialEq)]
pub struct Solution {
    /// The source.
    pub program: Program,
    /// What it compiles to.
    pub code: Code,
}

impl<'a> Problem<'a> {
    /// Reads the texts. An error if one is malformed.
    pub fn new(source: Option<&'a Text>, code: Option<&'a Text>) -> Result<Self, Error> {
        let mut sides = Ok(Vec::new());
        let query = Query::new(|(program, instructions)| {
            let mut goals = Vec::new();
            let source = source.map(|text| require(text, text::program, program, &mut goals));
            let code = code.map(|text| require(text, text::code, instructions, &mut goals));
            sides = source.into_iter().chain(code).collect();
            all(goals) & compiles(program, instructions)
        });
        let readings = sides?;
        // One side of a known size bounds the search. Only an endless search needs to be fair, and
        // fairness is dear: it tries all the spellings of a long program side by side.
        let strategy = match readings.iter().any(|reading| reading.is_bounded) {
            true => Strategy::DepthFirst,
            false => Strategy::Interleaving,
        };
        Ok(Self {
            query: query.strategy(strategy).max_memory(MAX_MEMORY),
            readings,
            time_limit: Duration::MAX,
        })
    }

    /// Makes [`solutions`](Self::solutions) end with an error after searching for this long.
    #[must_use]
    pub fn time_limit(self, time_limit: Duration) -> Self {
        Self {
            query: self.query.max_total_time(time_limit),
            time_limit,
            ..self
        }
    }

    /// The first solution, or the reason why there is none.
    pub fn first(&self) -> Result<Solution, Error> {
        let first = self.solutions().next();
        first.expect("there is a solution or an error")
    }

    /// Each solution once. If there is none, the one item is an error that says why.
    pub fn solutions(&self) -> impl Iterator<Item = Result<Solution, Error>> {
        let (mut query, mut seen) = (Some(self.query.restarted()), HashSet::new());
        std::iter::from_fn(move || {
            let next = self.next_new(query.as_mut()?, &mut seen).transpose();
            query.take_if(|_| !matches!(next, Some(Ok(_))));
            next
        })
    }

    fn next_new(
        &self,
        query: &mut Query<(Program, Code)>,
        seen: &mut HashSet<String>,
    ) -> Result<Option<Solution>, Error> {
        let mut refusal = None;
        while let Some(answer) = query.next() {
            let solution = self.filled(&answer?)?;
            // A hole can take a label that is in use, and gaps can cover a list in several ways.
            match Executable::new(&solution.code) {
                Ok(_) if seen.insert(solution.program.to_string()) => return Ok(Some(solution)),
                outcome => refusal = outcome.err().or(refusal),
            }
            if query.stats().elapsed > self.time_limit {
                return Err(kanrel::Error::from(kanrel::Limit::Time(self.time_limit)).into());
            }
        }
        match seen.is_empty() {
            true => Err(refusal.unwrap_or_else(|| blame(&self.query, &self.readings))),
            false => Ok(None),
        }
    }

    /// Gives new names to the labels and variables that have none, and 0 to an open number.
    fn filled(&self, answer: &Answer<(Program, Code)>) -> Result<Solution, Error> {
        let holes = answer.partial().holes().len();
        // Holes are numbered from the end of the code.
        let name = |prefix: &str, hole: Hole| {
            let mut name = format!("{prefix}{}", holes - hole.index());
            while self.readings.iter().any(|reading| reading.has_name(&name)) {
                name.push('_');
            }
            name
        };
        let filling = answer.partial().fill().with(|_| 0_i64);
        let filling = filling.with(|hole| Label(name("L", hole)));
        let (program, code) = filling.with(|hole| Name(name("v", hole))).finish()?;
        Ok(Solution { program, code })
    }
}

/// Adds the goals that make `side` fit a text.
fn require<'a, T: Logic>(
    text: &'a Text,
    grammar: fn(&mut Reader<'a>) -> Result<Term<T>, Error>,
    side: Term<T>,
    goals: &mut Vec<Goal>,
) -> Result<Reading<'a>, Error> {
    let (term, gaps, reading) = text.read(grammar)?;
    goals.extend([eq(side, term), gaps]);
    Ok(reading)
}
