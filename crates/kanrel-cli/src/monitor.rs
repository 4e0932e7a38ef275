//! Progress and statistics, on standard error.

use std::cell::Cell;
use std::rc::Rc;
use std::time::Duration;

use console::Term;
use kanrel_scheme::{Observer, Progress};

use crate::report::note;

/// How long a search runs before its progress is shown.
const QUIET_TIME: Duration = Duration::from_secs(1);

pub struct Monitor {
    shows_stats: bool,
    terminal: Term,
    is_showing: Cell<bool>,
    /// Whether a limit stopped the last search.
    pub is_at_limit: Rc<Cell<bool>>,
}

impl Monitor {
    pub fn new(shows_stats: bool) -> Self {
        Self {
            shows_stats,
            terminal: Term::stderr(),
            is_showing: Cell::new(false),
            is_at_limit: Rc::default(),
        }
    }
}

impl Observer for Monitor {
    fn progress(&self, progress: Option<&Progress>) {
        if self.is_showing.replace(false) {
            let _unreportable = self.terminal.clear_line();
        }
        if let Some(Progress { answers, stats, .. }) = progress
            && stats.elapsed >= QUIET_TIME
            && self.terminal.is_term()
        {
            let line = format!(
                "searching: {:.0} s, {}, {:.1}M steps, {:.0} MiB",
                stats.elapsed.as_secs_f64(),
                counted(*answers as u64, "answer"),
                stats.steps as f64 / 1e6,
                mebibytes(stats.peak_memory),
            );
            note(&console::truncate_str(
                &line,
                usize::from(self.terminal.size().1).saturating_sub(1),
                "",
            ));
            self.is_showing.set(true);
        }
    }

    fn finished(&self, progress: &Progress) {
        let Progress {
            location, stats, ..
        } = progress;
        self.is_at_limit.set(progress.is_at_limit);
        if self.shows_stats {
            let threads = match (&stats.one_thread, stats.threads) {
                (Some(reason), _) => format!(", one thread: {reason}"),
                (None, 0 | 1) => String::new(),
                (None, threads) => format!(", {threads} threads"),
            };
            note(&format!(
                "{}: {}, {}, {}, {}, {:.1} MiB peak memory, {:.3} ms{threads}\n",
                location
                    .as_ref()
                    .map_or("query".into(), ToString::to_string),
                counted(progress.answers as u64, "answer"),
                counted(stats.steps, "step"),
                counted(stats.unifications, "unification"),
                counted(stats.collections, "collection"),
                mebibytes(stats.peak_memory),
                stats.elapsed.as_secs_f64() * 1e3,
            ));
        }
    }
}

fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

fn mebibytes(bytes: usize) -> f64 {
    bytes as f64 / f64::from(1 << 20)
}
