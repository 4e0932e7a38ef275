//! Turns plans into entries and blocks.

use rustc_hash::FxHashMap;

use super::block::{BlockBuilder, Place};
use super::pace::Pace;
use super::plan::{Local, Plan, Tail, free_in};
use crate::code::{
    Action, Assembler, Block, Call, Choice, Control, Delay, Entry, FIRST, FactStep, Hint, Host,
    Mask, Movable, Op, Operand, Service, TableStep, Target, Until,
};
use kanrel_ir::{Goal, Role, Trigger, stack};

/// A conjunction with more live variables keeps them in one record, which its frames share.
const FRAME_SLOTS: usize = 12;

/// What each argument of an entry is called, if anything.
type Names = [Option<Local>];

fn names(locals: &[Local]) -> Vec<Option<Local>> {
    locals.iter().copied().map(Some).collect()
}

/// Once its pace is interrupted, what it writes is of no use.
pub(super) struct Emitter<'a>(pub &'a Assembler, pub &'a Pace);

impl Emitter<'_> {
    pub fn entry(&self, parameters: &[Local], plan: &Plan) -> Entry {
        self.named_entry(&names(parameters), plan)
    }

    fn named_entry(&self, names: &Names, plan: &Plan) -> Entry {
        match &plan.tail {
            Some(
                tail @ Tail {
                    goal: Goal::Any(_), ..
                },
            ) if plan.steps.is_empty() && plan.groups.is_empty() => self.choose(names, tail),
            _ => self.run(names.len(), self.block(BlockBuilder::new(names), plan)),
        }
    }

    fn run(&self, slots: usize, mut block: Block) -> Entry {
        let suspensions = block.take_leading_suspensions();
        Entry::new(slots, Action::Run(block)).after(suspensions)
    }

    /// A choice that suspends once. Clauses past the mask's width nest to the right.
    fn choose(&self, names: &Names, tail: &Tail) -> Entry {
        let (width, clauses) = (Mask::BITS as usize - 1, &tail.plans[..]);
        let mut later: Option<Entry> = None;
        for chunk in clauses
            .chunks(width)
            .rev()
            .chain(clauses.is_empty().then_some(clauses))
        {
            let mut blocks: Vec<_> = chunk
                .iter()
                .map(|plan| self.block(BlockBuilder::new(names), plan))
                .collect();
            let rest = later.map(|entry| self.0.add(self.placed(names, tail, entry)));
            blocks.extend(rest.map(|entry| Block::of([], Call::local(entry, FIRST))));
            let choice = Choice::new(blocks, names.len());
            later = Some(Entry::new(names.len(), Action::Choose(choice)));
        }
        self.placed(
            names,
            tail,
            later.expect("there is at least one chunk").after(1),
        )
    }

    /// The entry of a tail, or if that is movable, one that runs it when the engine chooses.
    fn placed(&self, names: &Names, tail: &Tail, goal: Entry) -> Entry {
        let Some(guide) = tail.guide else {
            return goal;
        };
        let hints = guide
            .hints
            .iter()
            .filter(|hint| hint.role != Role::Passed || hint.range.is_some());
        let hints = hints.filter_map(|&kanrel_ir::Hint { var, role, range }| {
            let slot = names
                .iter()
                .position(|&name| name == Some(tail.source.local(var)))?;
            Some(Hint {
                reg: FIRST + slot as u32,
                role,
                range,
            })
        });
        let movable = Movable {
            goal: self.0.add(goal),
            hints: hints.collect(),
            is_recursive: guide.is_recursive,
            repeats_calls: guide.repeats_calls,
            is_probed: tail.source.variant.is_probed,
        };
        Entry::new(
            names.len(),
            Action::Service(Service::Movable(Box::new(movable))),
        )
    }

    fn block(&self, mut block: BlockBuilder, plan: &Plan) -> Block {
        if self.1.charge(block.places.len()).is_err() {
            return Block::of([Op::Fail], None);
        }
        stack::with_room(|| {
            plan.steps.iter().for_each(|step| block.step(step));
            self.push_groups(&mut block, &plan.groups, plan.groups.len() as u32);
            let exit = plan.tail.as_ref().map(|tail| self.exit(&mut block, tail));
            block.finish(exit)
        })
    }

    /// Pushes one frame that runs the first group, which pushes one for the next, and so on.
    fn push_groups(&self, block: &mut BlockBuilder, groups: &[Plan], levels: u32) {
        if groups.is_empty() {
            return;
        }
        let live = free_in(groups);
        let mut saved = block.operands(&live);
        let entry = if live.len() <= FRAME_SLOTS || groups.len() <= 2 {
            self.copying_groups(groups)
        } else {
            saved = vec![Operand::reg(block.define(|to| Op::Pack {
                to,
                fields: saved.into(),
            }))];
            self.sharing_groups(groups, &live)
        };
        block.push(Op::Push {
            levels,
            entry: self.0.add(entry),
            saved: saved.into(),
        });
    }

    /// The entry of the first group, when each frame holds just the variables still needed.
    fn copying_groups(&self, groups: &[Plan]) -> Entry {
        let mut later: Option<(Vec<Local>, Entry)> = None;
        for group in groups.iter().rev() {
            let mut live = group.free.clone();
            later = Some(match later {
                None => (live, self.entry(&group.free, group)),
                Some((needed, entry)) => {
                    live.extend(&needed);
                    live.sort_unstable();
                    live.dedup();
                    let mut block = BlockBuilder::new(&names(&live));
                    let saved = block.operands(&needed).into();
                    block.push(Op::Push {
                        levels: 0,
                        entry: self.0.add(entry),
                        saved,
                    });
                    let entry = self.run(live.len(), self.block(block, group));
                    (live, entry)
                }
            });
        }
        later.expect("there is at least one group").1
    }

    /// The entry of the first group, when each frame holds a record of the variables `live`.
    fn sharing_groups(&self, groups: &[Plan], live: &[Local]) -> Entry {
        let indices: FxHashMap<Local, u32> = live.iter().copied().zip(0..).collect();
        let mut later: Option<Entry> = None;
        for group in groups.iter().rev() {
            let mut block = BlockBuilder::new(&[None]);
            for &local in &group.free {
                let reg = block.define(|to| Op::Field {
                    to,
                    record: FIRST,
                    index: indices[&local],
                });
                block.places.insert(local, Place::In(reg));
            }
            if let Some(entry) = later {
                block.push(Op::Push {
                    levels: 0,
                    entry: self.0.add(entry),
                    saved: [Operand::reg(FIRST)].into(),
                });
            }
            later = Some(self.run(1, self.block(block, group)));
        }
        later.expect("there is at least one group")
    }

    /// The call that runs a tail: it passes the goal's terms, then its subgoals' variables.
    fn exit(&self, block: &mut BlockBuilder, tail: &Tail) -> Call {
        let mut arguments: Vec<_> = tail
            .goal
            .terms()
            .into_iter()
            .map(|term| block.operand(tail.source, term))
            .collect();
        if let Goal::Call(callee, _) = tail.goal {
            let (target, arguments) = (
                Target::Relation(tail.source.code_of(callee)),
                arguments.into(),
            );
            return Call { target, arguments };
        }
        let mut names = vec![None; arguments.len()];
        let mut live = free_in(&tail.plans);
        if let Some(mark) = tail.mark {
            live.retain(|&local| local != mark);
            names.push(Some(mark));
            arguments.push(match tail.goal {
                Goal::Cut => Operand::reg(block.local(mark)),
                _ => Operand::atom(kanrel_ir::term::word::Word::PADDING),
            });
        }
        arguments.extend(block.operands(&live));
        names.extend(live.into_iter().map(Some));
        Call {
            target: Target::Local(self.0.add(self.tail_entry(&names, tail))),
            arguments: arguments.into(),
        }
    }

    fn tail_entry(&self, names: &Names, tail: &Tail) -> Entry {
        let inner = |plan| self.0.add(self.named_entry(names, plan));
        let (location, variant) = (tail.location.cloned(), tail.source.variant);
        let action = match (tail.goal, tail.plans.as_slice()) {
            (Goal::Any(_), _) => return self.choose(names, tail),
            (Goal::Constrain(it), _) => {
                Action::Service(Service::Theory(it.predicate.theory, it.predicate.number))
            }
            (Goal::Apply(..), _) => Action::Service(Service::Apply(variant, location)),
            (Goal::Host { callback, .. }, _) => Action::Service(Service::Host(Host {
                callback: callback.clone(),
                variant,
                location,
            })),
            (
                Goal::Delay {
                    name,
                    triggers,
                    if_stuck,
                    ..
                },
                [goal],
            ) => {
                let until = |trigger: &Trigger| match trigger {
                    Trigger::Bound(_) => Until::Bound,
                    Trigger::Ground(_) => Until::Ground,
                };
                let (name, triggers) = (name.clone(), triggers.iter().map(until).collect());
                Action::Service(Service::Delay(Delay {
                    name,
                    location,
                    triggers,
                    if_stuck: *if_stuck,
                    goal: inner(goal),
                }))
            }
            (Goal::If { commit, .. }, [condition, then @ .., otherwise]) => {
                let (then, levels) = match then {
                    [only] => (inner(only), 1),
                    _ => {
                        // One more level, which only returns, lets the conjuncts be groups like any.
                        let mut block = BlockBuilder::new(names);
                        self.push_groups(&mut block, then, 1);
                        (
                            self.0.add(self.run(names.len(), block.finish(None))),
                            then.len().max(1) as u32,
                        )
                    }
                };
                let (condition, otherwise) = (inner(condition), inner(otherwise));
                Action::Control(Control::If {
                    condition,
                    commit: *commit,
                    then,
                    levels,
                    otherwise,
                })
            }
            (Goal::Collect { .. }, [goal]) => Action::Control(Control::Collect(inner(goal))),
            (Goal::Scope(_), [goal]) => Action::Control(Control::Scope(inner(goal))),
            (Goal::Facts(facts, _), _) => {
                let find = Service::Facts(FactStep::Find(facts.clone()));
                return self.placed(
                    names,
                    tail,
                    Entry::new(names.len(), Action::Service(find)).after(1),
                );
            }
            (Goal::Tabled(_), [goal]) => {
                Action::Service(Service::Table(TableStep::Call(inner(goal))))
            }
            (Goal::Cut, _) => Action::Control(Control::Cut),
            _ => unreachable!("the plan holds no other goal as a tail"),
        };
        self.placed(names, tail, Entry::new(names.len(), action))
    }
}
