//! The options that say how queries search.

use std::num::NonZero;
use std::time::Duration;

use clap::{Args, ValueEnum};
use kanrel_core::{Options, Strategy, Waiting};

use crate::memory;

#[derive(Args, Clone)]
pub struct Settings {
    /// The order of the search
    #[arg(
        long,
        value_enum,
        default_value_t,
        value_name = "ORDER",
        help_heading = "Search"
    )]
    search: Order,
    /// Search on N threads; the output is the same
    #[arg(
        short,
        long,
        value_name = "N",
        default_value = "1",
        help_heading = "Search"
    )]
    jobs: NonZero<usize>,
    /// What becomes of delayed goals that still wait when an answer is ready
    #[arg(
        long,
        value_enum,
        default_value_t,
        value_name = "ACTION",
        help_heading = "Search"
    )]
    waiting: Stragglers,
    /// Write each query's steps, unifications, memory and time to standard error
    #[arg(long, help_heading = "Search")]
    pub stats: bool,
    /// Stop after this long, in all
    #[arg(long, value_name = "SECONDS", value_parser = seconds, help_heading = "Limits")]
    timeout: Option<Duration>,
    /// Stop when a query has taken N steps
    #[arg(long, value_name = "N", help_heading = "Limits")]
    max_steps: Option<u64>,
    /// Stop when a query needs this much memory, such as 100M or 2G [default: about a third of what the process may have]
    #[arg(long, value_name = "SIZE", value_parser = size, help_heading = "Limits")]
    max_memory: Option<usize>,
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum Order {
    /// miniKanren's fair search
    #[default]
    Interleaving,
    /// Prolog's search: the fastest, but an endless branch hides those after it
    DepthFirst,
    /// Depth-first in rounds: complete, with the shallowest answers first
    IterativeDeepening,
    /// The engine orders the goals: it ends if any order of them would
    Auto,
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum Stragglers {
    /// They run then, and the answer stands only if they succeed
    #[default]
    Run,
    /// They are listed with the answer
    Report,
}

impl Settings {
    pub fn options(&self) -> Options {
        let mut options = Options::default();
        options.strategy = match self.search {
            Order::Interleaving => Strategy::Interleaving,
            Order::DepthFirst => Strategy::DepthFirst,
            Order::IterativeDeepening => Strategy::IterativeDeepening,
            Order::Auto => Strategy::Auto,
        };
        options.waiting = match self.waiting {
            Stragglers::Run => Waiting::Run,
            Stragglers::Report => Waiting::Report,
        };
        options.jobs = self.jobs.get();
        options.budget.max_time = self.timeout;
        options.budget.max_steps = self.max_steps;
        options.budget.max_memory = self.max_memory.or_else(memory::default_limit);
        options
    }
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.strip_suffix('s').unwrap_or(text).parse().ok();
    seconds
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("expected seconds, such as 10 or 0.5")
}

pub fn size(text: &str) -> Result<usize, &'static str> {
    let text = text.to_ascii_uppercase();
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let unit = unit
        .strip_suffix("IB")
        .or(unit.strip_suffix('B'))
        .unwrap_or(unit);
    let power = ["", "K", "M", "G", "T"]
        .iter()
        .position(|known| *known == unit);
    match (number.trim().parse::<f64>(), power) {
        (Ok(number), Some(power)) if number > 0.0 => {
            Ok((number * 1024f64.powi(power as i32)) as usize)
        }
        _ => Err("expected a size, such as 100M or 2G"),
    }
}
