//! What the caller chooses, by flag or by environment variable.

use std::collections::HashMap;
use std::path::PathBuf;
use std::process::Command;

use super::Result;

/// `--some-name VALUE`, or the variable `KANREL_SOME_NAME`.
#[derive(Clone, Copy)]
pub struct Flag {
    pub name: &'static str,
    pub help: &'static str,
}

const RUNS: Flag = Flag {
    name: "runs",
    help: "how often each query is timed (5)",
};

pub struct Settings {
    pub runs: usize,
    values: HashMap<&'static str, String>,
    filters: Vec<String>,
}

impl Flag {
    fn variable(self) -> String {
        format!("KANREL_{}", self.name.to_uppercase().replace('-', "_"))
    }
}

impl Settings {
    /// `None` if there is nothing to run, as under `cargo test`, which does not pass `--bench`.
    pub(super) fn from_arguments(flags: &[Flag]) -> Result<Option<Self>> {
        let arguments: Vec<String> = std::env::args().skip(1).collect();
        if !arguments.iter().any(|argument| argument == "--bench") {
            return Ok(None);
        }
        let flags = [flags, &[RUNS]].concat();
        let from_environment =
            |flag: &Flag| Some((flag.name, std::env::var(flag.variable()).ok()?));
        let mut values: HashMap<_, _> = flags.iter().filter_map(from_environment).collect();
        let mut filters = Vec::new();
        let mut arguments = arguments
            .into_iter()
            .filter(|argument| argument != "--bench");
        while let Some(argument) = arguments.next() {
            let Some(name) = argument.strip_prefix("--") else {
                filters.push(argument.to_lowercase());
                continue;
            };
            if name == "help" {
                print!("{}", usage(&flags));
                return Ok(None);
            }
            let flag = flags.iter().find(|flag| flag.name == name);
            let flag =
                flag.ok_or_else(|| format!("unknown flag {argument}\n\n{}", usage(&flags)))?;
            values.insert(
                flag.name,
                arguments
                    .next()
                    .ok_or(format!("{argument} needs a value"))?,
            );
        }
        let runs = values
            .get(RUNS.name)
            .map_or(Some(5), |runs| runs.parse().ok());
        let runs = runs
            .filter(|&runs| runs > 0)
            .ok_or("--runs takes a number above zero")?;
        Ok(Some(Self {
            runs,
            values,
            filters,
        }))
    }

    /// The command that a flag gives, split at spaces. Each call of it makes a new `Command`.
    pub fn command(&self, flag: Flag) -> Option<impl Fn() -> Command + Clone + use<>> {
        let mut words = self
            .values
            .get(flag.name)?
            .split_whitespace()
            .map(String::from);
        let (program, arguments) = (words.next()?, Vec::from_iter(words));
        Some(move || {
            let mut command = Command::new(&program);
            command.args(&arguments);
            command
        })
    }

    /// The file or directory that a flag gives, which must exist.
    pub fn path(&self, flag: Flag) -> Result<Option<PathBuf>> {
        let resolve = |path: &String| {
            let problem = |error| format!("--{} {path}: {error}; give an absolute path", flag.name);
            std::fs::canonicalize(path).map_err(problem)
        };
        Ok(self.values.get(flag.name).map(resolve).transpose()?)
    }

    pub(super) fn selects(&self, name: &str) -> bool {
        let name = name.to_lowercase();
        self.filters.iter().all(|filter| name.contains(filter))
    }
}

fn usage(flags: &[Flag]) -> String {
    let line = |flag: &Flag| {
        format!(
            "  --{}, {}\n      {}\n",
            flag.name,
            flag.variable(),
            flag.help
        )
    };
    let lines: String = flags.iter().map(line).collect();
    format!("Runs the rows whose table and name together hold every word given.\n\n{lines}")
}
