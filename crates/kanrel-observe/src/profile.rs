//! Where a search spent its work.

use std::fmt::{self, Write};
use std::sync::Arc;

use kanrel_ir::{Goal, Location, Relation, RelationId, Signature};
use rustc_hash::FxHashMap;
use serde::Serialize;

use crate::Summary;
use crate::json::{self, object};
use crate::recording::Recording;
use crate::replay::{Branch, End, FrameKind, Index, Observer, Port, replay};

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
    pub(crate) fn new(recording: &Recording) -> Self {
        let mut profiler = Profiler::default();
        let query = profiler.call(None, recording.query);
        profiler.frames.push(query);
        let coverage = replay(&Index::new(recording, usize::MAX), &mut profiler);
        profiler.restore(0);
        let mut relations = profiler.relations;
        for relation in &mut relations {
            relation
                .clauses
                .sort_by_key(|clause| clause.location.clone());
        }
        relations.sort_by_key(|relation| std::cmp::Reverse(relation.counts.steps));
        Self {
            relations,
            stacks: profiler.stacks,
            summary: recording.summary(coverage),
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
        let relations = json::array(&self.relations, |relation| {
            object! {
                name: &*relation.name,
                location: json::location(&relation.location),
                calls: relation.counts.calls,
                steps: relation.counts.steps,
                answers: relation.counts.answers,
                failures: relation.counts.failures,
                clauses: json::array(&relation.clauses, ClauseProfile::json),
            }
        });
        json::to_string(&object! { summary: self.summary.json(), relations: relations })
    }
}

impl ClauseProfile {
    fn json(&self) -> impl Serialize {
        object! {
            position: self.position,
            count: self.count,
            location: json::location(&self.location),
            calls: self.counts.calls,
            steps: self.counts.steps,
            answers: self.counts.answers,
            failures: self.counts.failures,
        }
    }
}

impl fmt::Display for Profile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let relations = || self.relations.iter();
        let total: u64 = relations().map(|relation| relation.counts.steps).sum();
        let width = relations().fold(17, |most, it| it.name.chars().count().max(most));
        writeln!(
            f,
            "{:width$} {:>11} {:>11} {:>6} {:>11} {:>11}  where",
            "relation", "calls", "steps", "share", "answers", "failures"
        )?;
        let mut row = |name: &str, counts, location: &Option<Location>| {
            let Counts {
                calls,
                steps,
                answers,
                failures,
            } = counts;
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
    by_relation: FxHashMap<RelationId, usize>,
    by_signature: FxHashMap<(Arc<str>, Option<Location>), usize>,
    /// By relation, the choice's place in its body, and the clause's position.
    clauses: FxHashMap<(usize, usize, u32), usize>,
    callees: FxHashMap<(Option<usize>, usize), usize>,
    /// One for each frame of the branch.
    frames: Vec<Account>,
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
    /// Counts a call from a chain of calls, and opens its account.
    fn call(&mut self, caller: Option<usize>, relation: &Relation) -> Account {
        let relation = *self.by_relation.entry(relation.id()).or_insert_with(|| {
            let Signature { name, location, .. } = relation.signature().clone();
            let key = (name.clone(), location.clone());
            *self.by_signature.entry(key).or_insert_with(|| {
                self.relations.push(RelationProfile {
                    name,
                    location,
                    counts: Counts::default(),
                    clauses: Vec::new(),
                });
                self.relations.len() - 1
            })
        });
        self.relations[relation].counts.calls += 1;
        Account {
            relation,
            clause: None,
            stack: self.stack(caller, relation),
            owner: Owner::Call,
            exits: 0,
            ends_with: None,
        }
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
        let frame = branch.innermost();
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
                account = self.call(Some(account.stack), relation);
                account.ends_with = ends_with;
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

impl Observer for Profiler {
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

    fn see(&mut self, branch: &Branch, port: Port) {
        let frame = branch.position.frame as usize;
        match port {
            Port::Enter => self.enter(branch),
            Port::Leave => self.frames[frame].exits += 1,
            Port::Goal(_) | Port::Delay(_) => self.step(self.frames[frame]),
            Port::End(End::Answer(..)) => self.frames[0].exits += 1,
            Port::End(End::Failure(..)) => {
                self.count(self.frames[frame], |counts| counts.failures += 1)
            }
            _ => {}
        }
    }
}
