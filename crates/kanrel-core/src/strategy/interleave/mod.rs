//! Interleaving search, in exactly miniKanren's order.
//!
//! A subtree's stream does not depend on its siblings. So instead of descending from the root for
//! every suspension, a round asks the root for many at once, each merge asks each child for half,
//! and a child that finds an answer early simply holds it behind a count of suspensions.

mod advance;
mod choose;
mod nested;
mod parallel;
mod runner;
mod stream;
mod tree;

use advance::{Advancer, Demand, Pause, round_after};
pub(crate) use nested::{Nested, Progress};
use parallel::Crew;
use stream::{Kind, Stream};
use tree::ROOT;

use super::{Driver, Stop};
use crate::machine::{Heap, Machine, Query};
use crate::meter::{Collectable, Meter};
use crate::{Answer, Options};

pub(super) struct Interleaving {
    advancer: Advancer,
    /// The suspensions that have left the root.
    elapsed: u64,
    /// The suspension at which the round ends.
    horizon: u64,
    runs_ahead: bool,
    crew: Option<Crew>,
}

impl Interleaving {
    pub fn new(machine: &mut Machine, query: &Query, options: &Options) -> Self {
        let frame = machine.start(query);
        let root = Stream::begin(Kind::Leaf, 0, frame, machine, Heap::START);
        Self {
            advancer: Advancer::new(root, options.run_ahead),
            elapsed: 0,
            horizon: 0,
            runs_ahead: options.run_ahead,
            crew: (options.jobs > 1).then(|| Crew::new(options)),
        }
    }

    /// Whether it is known to have no more answers.
    pub fn is_over(&self) -> bool {
        self.advancer.is_idle() && self.advancer.tree[ROOT].kind == Kind::End
    }

    /// Takes the answer at the root. It stays there if copying it out is interrupted.
    fn take_answer(&mut self, machine: &mut Machine) -> Result<Option<Answer>, Stop> {
        let tree = &mut self.advancer.tree;
        let root = tree[ROOT];
        let branch = if root.kind == Kind::Cons {
            tree[root.first()]
        } else {
            root
        };
        let frame = machine.switch_to(branch.branch());
        let answer = machine.final_answer(frame);
        machine.undo(0);
        let answer = answer?;
        let [_, rest] = tree.split(root);
        tree.set(ROOT, rest);
        Ok(answer)
    }
}

impl Driver for Interleaving {
    fn next(&mut self, machine: &mut Machine, meter: &mut Meter) -> Result<Option<Answer>, Stop> {
        loop {
            if self.advancer.is_idle() {
                let root = &mut self.advancer.tree[ROOT];
                self.elapsed += u64::from(std::mem::take(&mut root.suspensions));
                if root.kind == Kind::End {
                    return Ok(None);
                } else if root.has_answer() {
                    match self.take_answer(machine)? {
                        Some(answer) => return Ok(Some(answer)),
                        None => continue,
                    }
                }
                let takes_turn = root.is_ready;
                if takes_turn {
                    let branch = self.advancer.grant_turn();
                    let entry = machine.frame_entry(branch.branch().frame(&machine.heap));
                    if let Some(crew) = &mut self.crew
                        && entry.has_effects()
                        && !entry.raises()
                    {
                        crew.close(meter);
                    }
                }
                if self.horizon <= self.elapsed {
                    let round = if self.runs_ahead {
                        round_after(self.elapsed)
                    } else {
                        0
                    };
                    self.horizon = self.elapsed + round + 1;
                }
                let demanded = (self.horizon - self.elapsed) as u32;
                if !takes_turn && let Some(crew) = &mut self.crew {
                    meter.poll(machine, &mut self.advancer.tree)?;
                    if crew.advance(machine, &mut self.advancer, meter, demanded) {
                        continue;
                    }
                }
                self.advancer.ask(Demand::of_root(demanded));
            }
            meter.poll(machine, &mut self.advancer.tree)?;
            let pause = self.advancer.advance(machine, meter.poll_at);
            if let Pause::Remote(_) = pause.map_err(Stop::raised)? {
                self.advancer.give_up();
            }
        }
    }

    fn memory(&self) -> usize {
        self.advancer.tree.memory()
    }
}
