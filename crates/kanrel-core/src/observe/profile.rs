//! Where a search spent its work.

use std::fmt::{self, Write};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::replay::{Branch, End, Event, FrameKind, Observer};
use super::{Recorder, Summary, json};
use crate::ir::{Goal, Location, Relation};

/// The work of a search, by relation and clause. It displays as a table.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Profile {
    /// The query and every relation that was called, those with the most steps first.
    pub relations: Vec<RelationProfile>,
    /// How far the search got.
    pub summary: Summary,
    stacks: Vec<Stack>,
}

/// The work done in one relation. The instances of a generic one count together.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RelationProfile {
    /// Its name.
    pub name: Arc<str>,
    /// Where it was defined.
    pub location: Option<Location>,
    /// Its totals, its clauses included.
    pub counts: Counts,
    /// The clauses of its choices that were tried, in the order of the source.
    pub clauses: Vec<ClauseProfile>,
}

/// The work done in one clause, less that in the choices nested in it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ClauseProfile {
    /// Which of its choice's clauses it is, from zero.
    pub position: usize,
    /// How many clauses that choice has.
    pub count: usize,
    /// Where it starts.
    pub location: Option<Location>,
    /// Its totals.
    pub counts: Counts,
}

/// What happened in a relation or a clause.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counts {
    /// The times that it was entered.
    pub calls: u64,
    /// The unifications, constraints and calls written in it that were run. They are counted as
    /// written, also those that the compiler has found a way to skip.
    pub steps: u64,
    /// The times that a branch came out of it.
    pub answers: u64,
    /// The branches that failed at a goal written in it.
    pub failures: u64,
}

/// A chain of calls in which no relation comes twice.
#[derive(Clone, Debug)]
struct Stack {
    caller: Option<usize>,
    name: Arc<str>,
    steps: u64,
}

impl Profile {
    pub(super) fn new(recorder: &Recorder) -> Self {
        let mut profiler = Profiler::default();
        let relation = profiler.relation(recorder.query());
        profiler.relations[relation].counts.calls = 1;
        let stack = profiler.stack(None, relation);
        profiler.frames.push(Account {
            relation,
            clause: None,
            stack,
            owner: Owner::Call,
            exits: 0,
            ends_with: None,
        });
        let covered = recorder.script(usize::MAX).replay(&mut profiler);
        profiler.restore(0);
        let Profiler {
            mut relations,
            stacks,
            has_left_out,
            ..
        } = profiler;
        for relation in &mut relations {
            relation
                .clauses
                .sort_by_key(|clause| clause.location.clone());
        }
        relations.sort_by_key(|relation| std::cmp::Reverse(relation.counts.steps));
        Self {
            relations,
            stacks,
            summary: recorder.summary(has_left_out.then_some(covered)),
        }
    }

    /// The relation of this name with the most steps.
    pub fn relation(&self, name: &str) -> Option<&RelationProfile> {
        self.relations
            .iter()
            .find(|relation| *relation.name == *name)
    }

    /// The steps by chain of calls, as flame-graph tools read them: `query;eval;lookup 120`.
    /// A recursion is folded into its first call.
    pub fn folded(&self) -> String {
        let mut text = String::new();
        for stack in self.stacks.iter().filter(|stack| stack.steps > 0) {
            let chain =
                std::iter::successors(Some(stack), |stack| Some(&self.stacks[stack.caller?]));
            let is_reserved = |character: char| character == ';' || character.is_whitespace();
            let mut names: Vec<_> = chain
                .map(|stack| stack.name.replace(is_reserved, "_"))
                .collect();
            names.reverse();
            _ = writeln!(text, "{} {}", names.join(";"), stack.steps);
        }
        text
    }

    /// One JSON object, with the fields of this type.
    pub fn to_json(&self) -> String {
        let fields = |location: &Option<Location>,
                      Counts {
                          calls,
                          steps,
                          answers,
                          failures,
                      }| {
            let location = json::location(location.as_ref());
            format!(
                r#""location":{location},"calls":{calls},"steps":{steps},"answers":{answers},"failures":{failures}"#
            )
        };
        let clause = |clause: &ClauseProfile| {
            format!(
                r#"{{"position":{},"count":{},{}}}"#,
                clause.position,
                clause.count,
                fields(&clause.location, clause.counts)
            )
        };
        let relation = |relation: &RelationProfile| {
            let (name, clauses) = (
                json::string(&relation.name),
                json::array(relation.clauses.iter().map(clause)),
            );
            format!(
                r#"{{"name":{name},{},"clauses":{clauses}}}"#,
                fields(&relation.location, relation.counts)
            )
        };
        let relations = json::array(self.relations.iter().map(relation));
        format!(
            r#"{{"summary":{},"relations":{relations}}}"#,
            self.summary.json()
        )
    }
}

impl fmt::Display for Profile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let total: u64 = self
            .relations
            .iter()
            .map(|relation| relation.counts.steps)
            .sum();
        let width = self
            .relations
            .iter()
            .map(|relation| relation.name.chars().count())
            .fold(17, usize::max);
        writeln!(
            f,
            "{:width$} {:>11} {:>11} {:>6} {:>11} {:>11}  where",
            "relation", "calls", "steps", "share", "answers", "failures"
        )?;
        let mut row = |name: &str,
                       Counts {
                           calls,
                           steps,
                           answers,
                           failures,
                       },
                       location: &Option<Location>| {
            let share = 100.0 * steps as f64 / total.max(1) as f64;
            write!(
                f,
                "{name:width$} {calls:>11} {steps:>11} {share:>5.1}% {answers:>11} {failures:>11}"
            )?;
            match location {
                Some(location) => writeln!(f, "  {}:{}", location.file(), location.line()),
                None => writeln!(f),
            }
        };
        for relation in &self.relations {
            row(&relation.name, relation.counts, &relation.location)?;
            for clause in &relation.clauses {
                row(
                    &format!("  clause {} of {}", clause.position + 1, clause.count),
                    clause.counts,
                    &clause.location,
                )?;
            }
        }
        writeln!(f, "{}", self.summary)
    }
}

#[derive(Default)]
struct Profiler {
    relations: Vec<RelationProfile>,
    stacks: Vec<Stack>,
    by_relation: FxHashMap<Relation, usize>,
    by_signature: FxHashMap<(Arc<str>, Option<Location>), usize>,
    /// By relation, the choice's place in its body, and the clause's position.
    clauses: FxHashMap<(usize, usize, u32), usize>,
    callees: FxHashMap<(Option<usize>, usize), usize>,
    /// One for each frame of the branch.
    frames: Vec<Account>,
    has_left_out: bool,
}

/// Whom a frame's work is counted for.
#[derive(Clone, Copy)]
struct Account {
    relation: usize,
    clause: Option<usize>,
    stack: usize,
    owner: Owner,
    /// The branches that came out of it. They are counted when it is dropped, so that leaving a
    /// long chain of tail calls takes constant time.
    exits: u64,
    /// The frame around it, if that ends when it does.
    ends_with: Option<usize>,
}

#[derive(Clone, Copy)]
enum Owner {
    Call,
    Clause,
    Neither,
}

impl Profiler {
    fn relation(&mut self, relation: &Relation) -> usize {
        if let Some(&known) = self.by_relation.get(relation) {
            return known;
        }
        let (name, location) = (
            relation.signature().name.clone(),
            relation.signature().location.clone(),
        );
        let index = *self
            .by_signature
            .entry((name.clone(), location.clone()))
            .or_insert_with(|| {
                self.relations.push(RelationProfile {
                    name,
                    location,
                    counts: Counts::default(),
                    clauses: Vec::new(),
                });
                self.relations.len() - 1
            });
        self.by_relation.insert(relation.clone(), index);
        index
    }

    fn stack(&mut self, caller: Option<usize>, relation: usize) -> usize {
        *self.callees.entry((caller, relation)).or_insert_with(|| {
            let name = self.relations[relation].name.clone();
            let mut chain = std::iter::successors(caller, |&stack| self.stacks[stack].caller);
            chain
                .find(|&stack| self.stacks[stack].name == name)
                .unwrap_or_else(|| {
                    self.stacks.push(Stack {
                        caller,
                        name,
                        steps: 0,
                    });
                    self.stacks.len() - 1
                })
        })
    }

    fn count(&mut self, account: Account, add: impl Fn(&mut Counts)) {
        let relation = &mut self.relations[account.relation];
        add(&mut relation.counts);
        if let Some(clause) = account.clause {
            add(&mut relation.clauses[clause].counts);
        }
    }

    fn step(&mut self, account: Account) {
        self.count(account, |counts| counts.steps += 1);
        self.stacks[account.stack].steps += 1;
    }

    fn enter(&mut self, branch: &Branch) {
        let frame = branch.frame(branch.position.frame);
        let parent = frame.parent.unwrap_or(0) as usize;
        let ends_with = (frame.outermost != branch.position.frame).then_some(parent);
        let mut account = Account {
            owner: Owner::Neither,
            exits: 0,
            ends_with,
            ..self.frames[parent]
        };
        match (frame.kind, branch.store.goal(frame.site)) {
            (FrameKind::Call { relation, .. }, _) => {
                self.step(account);
                account.relation = self.relation(relation);
                account.stack = self.stack(Some(account.stack), account.relation);
                (account.clause, account.owner) = (None, Owner::Call);
                self.relations[account.relation].counts.calls += 1;
            }
            (FrameKind::Clause { position, .. }, Goal::Any(goals)) => {
                let clauses = &mut self.relations[account.relation].clauses;
                let key = (account.relation, frame.site.goal.index(), position);
                let clause = *self.clauses.entry(key).or_insert_with(|| {
                    let start = branch
                        .store
                        .start_of(frame.site.at(goals[position as usize]));
                    let location = branch.store.location(start).cloned();
                    clauses.push(ClauseProfile {
                        position: position as usize,
                        count: goals.len(),
                        location,
                        counts: Counts::default(),
                    });
                    clauses.len() - 1
                });
                (account.clause, account.owner) = (Some(clause), Owner::Clause);
                clauses[clause].counts.calls += 1;
            }
            _ => {}
        }
        self.frames.push(account);
    }
}

impl<'a> Observer<'a> for Profiler {
    type Saved = usize;

    fn save(&self) -> usize {
        self.frames.len()
    }

    fn restore(&mut self, frames: usize) {
        while self.frames.len() > frames
            && let Some(account) = self.frames.pop()
        {
            let relation = &mut self.relations[account.relation];
            match (account.owner, account.clause) {
                (Owner::Call, _) => relation.counts.answers += account.exits,
                (Owner::Clause, Some(clause)) => {
                    relation.clauses[clause].counts.answers += account.exits
                }
                _ => {}
            }
            if let Some(outer) = account.ends_with {
                self.frames[outer].exits += account.exits;
            }
        }
    }

    fn see(&mut self, branch: &Branch<'a>, event: Event<'a>) {
        let frame = branch.position.frame as usize;
        match event {
            Event::Enter => self.enter(branch),
            Event::Leave => self.frames[frame].exits += 1,
            Event::Goal(_) | Event::Delay(_) => self.step(self.frames[frame]),
            Event::End(End::Answer(..)) => self.frames[0].exits += 1,
            Event::End(End::Failure(..)) => {
                self.count(self.frames[frame], |counts| counts.failures += 1)
            }
            Event::End(End::LeftOut(_)) => self.has_left_out = true,
            _ => {}
        }
    }
}
