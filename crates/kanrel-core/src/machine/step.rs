//! The one loop that runs a branch for as long as it stays one branch.

use std::ops::ControlFlow::{self, Break, Continue};

use kanrel_ir::ProbeAction;

use super::{Links, Machine, theory};
use crate::code::{Action, Block, Choice, Control, Entry, Service};

/// Where a branch goes after a step.
#[derive(Clone, Copy)]
pub(crate) enum Flow<'c> {
    Fail,
    /// To its continuation.
    Return,
    /// To this entry, whose arguments are in the registers.
    Goto(&'c Entry),
}

impl Flow<'_> {
    pub fn unless_failed(succeeded: bool) -> Self {
        if succeeded { Self::Return } else { Self::Fail }
    }
}

/// What a policy makes of an entry.
pub(crate) enum Step<'c, Stop> {
    /// The branch runs this block.
    Run(&'c Block),
    Go(Flow<'c>),
    Stop(Stop),
}

/// What becomes of a branch in front of an entry.
pub(crate) enum Arrival {
    Enter,
    Fail,
    Stop,
}

/// What a search decides along a branch: all that concerns other branches, and when to leave it.
pub(crate) trait Policy<'c> {
    /// Why the loop returned.
    type Stop;

    fn links(&self) -> &'c Links;

    fn choose(
        &mut self,
        machine: &mut Machine,
        entry: &'c Entry,
        choice: &'c Choice,
    ) -> Step<'c, Self::Stop>;

    fn control(
        &mut self,
        machine: &mut Machine,
        entry: &'c Entry,
        control: &'c Control,
    ) -> Step<'c, Self::Stop>;

    #[inline(always)]
    fn serve(
        &mut self,
        machine: &mut Machine,
        entry: &'c Entry,
        service: &'c Service,
    ) -> Step<'c, Self::Stop> {
        Step::Go(machine.serve(self.links(), entry, service))
    }

    /// Counts suspensions that the branch has got past. False fails it.
    #[inline(always)]
    fn suspend(&mut self, _suspensions: u32) -> bool {
        true
    }

    /// Counts the suspensions that a block took before it failed.
    #[inline(always)]
    fn suspend_in_vain(&mut self, _suspensions: u32) {}

    /// The branch has failed. Another may take its place.
    fn fail(&mut self, machine: &mut Machine) -> ControlFlow<Self::Stop, Flow<'c>>;

    /// The branch is about to return to its continuation.
    #[inline(always)]
    fn leave(&mut self, _machine: &mut Machine) -> ControlFlow<Self::Stop> {
        Continue(())
    }

    /// The branch is about to enter an entry. It must stop if a look around is due.
    fn arrive(&mut self, entry: &'c Entry, is_due: bool) -> Arrival;

    /// The branch stops in front of an entry.
    fn stop(&mut self, machine: &mut Machine, entry: &'c Entry) -> Self::Stop;
}

impl Machine {
    /// Takes steps from `entry` on, until the policy stops. A look around is due at the step `until`.
    #[inline(always)]
    pub fn follow<'c, P: Policy<'c>>(
        &mut self,
        policy: &mut P,
        mut entry: &'c Entry,
        until: u64,
    ) -> P::Stop {
        loop {
            self.steps += 1;
            let step = match &entry.action {
                Action::Run(block) => Step::Run(block),
                Action::Choose(choice) => policy.choose(self, entry, choice),
                Action::Service(service) => policy.serve(self, entry, service),
                Action::Control(control) => policy.control(self, entry, control),
            };
            let flow = match step {
                Step::Run(block) => match self.run_block(policy, block) {
                    // What `proceed` would do, without first telling the flows apart again.
                    Flow::Goto(next) if !self.is_due(until) => match policy.arrive(next, false) {
                        Arrival::Enter => {
                            entry = next;
                            continue;
                        }
                        Arrival::Fail => Flow::Fail,
                        Arrival::Stop => return policy.stop(self, next),
                    },
                    flow => flow,
                },
                Step::Go(flow) => flow,
                Step::Stop(stop) => return stop,
            };
            match self.proceed(policy, flow, until) {
                Continue(next) => entry = next,
                Break(stop) => return stop,
            }
        }
    }

    /// Whether a look around is due. Waking a goal sounds the alarm too.
    #[inline(always)]
    fn is_due(&self, until: u64) -> bool {
        if self.steps < until && !self.heap.is_due() {
            return false;
        }
        std::hint::cold_path();
        true
    }

    /// The entry of the next step.
    #[inline(always)]
    pub fn proceed<'c, P: Policy<'c>>(
        &mut self,
        policy: &mut P,
        mut flow: Flow<'c>,
        until: u64,
    ) -> ControlFlow<P::Stop, &'c Entry> {
        loop {
            let is_due = self.is_due(until);
            if is_due {
                flow = self.divert(flow);
            }
            let entry = match flow {
                Flow::Goto(entry) => entry,
                Flow::Return => {
                    policy.leave(self)?;
                    self.pop(policy.links())
                }
                Flow::Fail => {
                    flow = policy.fail(self)?;
                    continue;
                }
            };
            match policy.arrive(entry, is_due) {
                Arrival::Enter => return Continue(entry),
                Arrival::Fail => flow = Flow::Fail,
                Arrival::Stop => return Break(policy.stop(self, entry)),
            }
        }
    }

    /// Runs an entry that acts on the branch alone.
    #[inline(never)]
    pub fn serve<'c>(
        &mut self,
        links: &'c Links,
        entry: &'c Entry,
        service: &'c Service,
    ) -> Flow<'c> {
        match service {
            Service::Apply(variant, location) => {
                self.apply(links, entry, *variant, location.as_ref())
            }
            Service::Host(host) => self.call_host(links, host),
            Service::Next { has_effects } => self.offer(self.registers.arguments(), *has_effects),
            Service::LogCopy => {
                let both = self.heap.list(self.registers.slots(2));
                self.probe(ProbeAction::Copy, both);
                Flow::Return
            }
            Service::LogOperands => {
                self.probe(ProbeAction::Copy, self.registers.arguments::<1>()[0]);
                Flow::Return
            }
            Service::Movable(movable) => self.reach(links, entry, movable),
            Service::Doubt => self.doubt(),
            Service::Delay(delay) => self.delay(entry, delay),
            Service::Settle { is_final } => self.settle(entry, *is_final),
            Service::Theory(theory, step) => theory::serve(self, links, *theory, *step),
            Service::Gather => self.gather(),
            Service::Deliver => self.deliver(),
            Service::Facts(step) => self.serve_facts(links, entry, step),
            Service::Table(step) => self.serve_table(step),
        }
    }
}
