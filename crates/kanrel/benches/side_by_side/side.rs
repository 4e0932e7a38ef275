//! One way to do a row's work, and what is measured of it.
//!
//! A side's process writes `answer TEXT` for each answer, `time SECONDS` for each timed run, and a
//! copy of `/proc/self/status` as it was after the first run. It may add `steps COUNT`, or
//! write only `over SECONDS`. Other lines are ignored.

use std::hint::black_box;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use cpu_time::ProcessTime;

use super::{Result, Settings};

/// The variable that tells a benchmark's process to be the side of this name.
pub(super) const CHOSEN: &str = "KANREL_BENCH_SIDE";

pub struct Side {
    work: Work,
    /// How many times one run does the query.
    repeats: u32,
}

enum Work {
    Ours(Box<dyn Fn(Timer) -> Result>),
    Peer(Box<dyn Fn(usize) -> Result<Command>>),
    Absent,
}

/// Measures the work of one of our sides.
pub struct Timer {
    runs: usize,
    wall_clock: bool,
}

pub(super) struct Measurement {
    pub answers: Vec<String>,
    pub seconds: f64,
    pub megabytes: Option<f64>,
    pub steps: Option<f64>,
    /// Whether it was given up after that time.
    pub is_over: bool,
}

impl Side {
    /// Work in Rust. `work` prepares whatever it needs, then calls [`Timer::measure`].
    pub fn ours(work: impl Fn(Timer) -> Result + 'static) -> Self {
        Self::new(Work::Ours(Box::new(work)))
    }

    /// Another program. `prepare` gets the number of timed runs, and makes the command.
    pub fn peer(prepare: impl Fn(usize) -> Result<Command> + 'static) -> Self {
        Self::new(Work::Peer(Box::new(prepare)))
    }

    /// A peer that the caller did not give.
    pub fn absent() -> Self {
        Self::new(Work::Absent)
    }

    /// Says that each run does the query this often, for one that is too quick to time alone.
    pub fn repeating(self, repeats: u32) -> Self {
        Self { repeats, ..self }
    }

    fn new(work: Work) -> Self {
        Self { work, repeats: 1 }
    }

    pub(super) fn is_absent(&self) -> bool {
        matches!(self.work, Work::Absent)
    }

    pub(super) fn run_here(&self, settings: &Settings) -> Result {
        let Work::Ours(work) = &self.work else {
            return Err("this side is another program".into());
        };
        work(Timer {
            runs: settings.runs,
            wall_clock: false,
        })
    }

    pub(super) fn measure(&self, name: &str, settings: &Settings) -> Result<Option<Measurement>> {
        let output = match &self.work {
            Work::Absent => return Ok(None),
            Work::Peer(prepare) => finish(&mut prepare(settings.runs)?)?,
            Work::Ours(_) => {
                let mut this = Command::new(std::env::current_exe()?);
                finish(this.args(std::env::args_os().skip(1)).env(CHOSEN, name))?
            }
        };
        let lines = |key: &'static str| {
            output
                .lines()
                .filter_map(move |line| line.strip_prefix(key))
        };
        if let Some(seconds) = lines("over ").next() {
            return Ok(Some(Measurement {
                answers: Vec::new(),
                seconds: seconds.parse()?,
                megabytes: None,
                steps: None,
                is_over: true,
            }));
        }
        let times = lines("time ").map(|time| time.trim().parse::<f64>());
        let mut times = times.collect::<std::result::Result<Vec<_>, _>>()?;
        if times.len() != settings.runs {
            return Err(format!("it did not finish: {}", last_lines(&output)).into());
        }
        times.sort_by(f64::total_cmp);
        let median = times[times.len() / 2].midpoint(times[(times.len() - 1) / 2]);
        if median == 0.0 {
            return Err("it is too quick for the clock".into());
        }
        let peak =
            lines("VmHWM:").find_map(|size| size.strip_suffix("kB")?.trim().parse::<f64>().ok());
        Ok(Some(Measurement {
            answers: lines("answer ").map(String::from).collect(),
            seconds: median / f64::from(self.repeats),
            megabytes: peak.map(|kilobytes| kilobytes / 1024.0),
            steps: lines("steps ").find_map(|steps| steps.parse().ok()),
            is_over: false,
        }))
    }
}

impl Timer {
    /// Counts the time that passes, which is what more threads save.
    pub fn wall_clock(self) -> Self {
        Self {
            wall_clock: true,
            ..self
        }
    }

    /// Tells a table that [counts steps](super::Table::counting_steps) how many one run takes.
    pub fn report_steps(&self, steps: u64) {
        println!("steps {steps}");
    }

    /// Says, in place of a measurement, that the work was given up after so long.
    pub fn report_over(&self, limit: Duration) {
        println!("over {}", limit.as_secs_f64());
    }

    /// Times `query`. `show` gives one line for each answer in its result.
    pub fn measure<T>(
        &self,
        mut query: impl FnMut() -> Result<T>,
        show: impl FnOnce(T) -> Result<Vec<String>>,
    ) -> Result {
        let found = query()?;
        print!(
            "{}",
            std::fs::read_to_string("/proc/self/status").unwrap_or_default()
        );
        for answer in show(found)? {
            println!("answer {answer}");
        }
        for _ in 0..self.runs {
            let (wall, cpu) = (Instant::now(), ProcessTime::now());
            let found = black_box(query()?);
            let time = if self.wall_clock {
                wall.elapsed()
            } else {
                cpu.elapsed()
            };
            drop(found);
            println!("time {}", time.as_secs_f64());
        }
        Ok(())
    }
}

/// Runs a command, which must succeed, and gives its output.
pub fn finish(command: &mut Command) -> Result<String> {
    let program = command.get_program().to_string_lossy().into_owned();
    let output = command.stdin(Stdio::null()).output();
    let output = output.map_err(|error| format!("cannot run `{program}`: {error}"))?;
    let [out, err] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    if !output.status.success() {
        let said = match output.status.code() {
            Some(_) if err.is_empty() => last_lines(&out),
            _ => last_lines(&err),
        };
        return Err(format!("`{program}` failed ({}): {said}", output.status).into());
    }
    Ok(out)
}

/// Writes a peer's input under Cargo's target directory, where it stays to be looked at.
pub fn scratch_file(name: &str, contents: &str) -> Result<PathBuf> {
    let directory = Path::new(env!("CARGO_TARGET_TMPDIR")).join(env!("CARGO_CRATE_NAME"));
    std::fs::create_dir_all(&directory)?;
    let path = directory.join(name);
    std::fs::write(&path, contents)?;
    Ok(path)
}

fn last_lines(text: &str) -> String {
    let lines: Vec<_> = text.lines().collect();
    let last = lines[lines.len().saturating_sub(5)..].join("\n");
    last.chars().take(1000).collect()
}
