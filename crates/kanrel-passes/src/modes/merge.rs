//! Merges a procedure's clauses into one tree, which tests and computes nothing twice.

use std::hash::Hash;

use rustc_hash::{FxHashMap, FxHashSet};

use super::plan::{Case, Plan};

use super::step::{Operation, Schedule, Slot, Step, Test};
use kanrel_ir::enumeration::{self, Functor};
use kanrel_ir::{Program, VarInfo, stack};

/// How much copying of clauses is spent on showing that they exclude each other.
const COPY_BUDGET: usize = 1024;
/// How many comparisons are taken apart for the same end.
const MAX_SPLITS: usize = 32;

/// The tree of some clauses, and what is known of each of its slots.
pub fn plan(program: &Program, inputs: Vec<VarInfo>, clauses: &[Schedule]) -> (Plan, Vec<VarInfo>) {
    let mut numbering = Numbering {
        program,
        vars: inputs,
        slots: FxHashMap::default(),
    };
    let rows = clauses.iter().filter_map(|clause| numbering.row(clause));
    let rows: Vec<_> = rows.collect();
    let mut plan = numbering
        .merger(None)
        .tree(rows.clone())
        .expect("forks are allowed");
    if plan.nodes().any(|node| matches!(node, Plan::Fork(_)))
        && let Some(rows) = numbering.spell_out_disequalities(rows)
    {
        plan = numbering
            .merger(Some(COPY_BUDGET))
            .tree(rows)
            .unwrap_or(plan);
    }
    plan.prune();
    (plan, numbering.vars)
}

/// What is left of a clause.
#[derive(Clone)]
struct Row {
    steps: Vec<Step>,
    outputs: Vec<Slot>,
}

#[derive(PartialEq, Eq, Hash)]
enum Origin {
    Fields(Slot, Functor),
    /// The number counts equal operations within a clause: two equal calls branch independently.
    Results(Operation, usize),
}

/// Gives values that are computed alike the same slot in every clause.
struct Numbering<'a> {
    program: &'a Program,
    vars: Vec<VarInfo>,
    slots: FxHashMap<Origin, Vec<Slot>>,
}

impl Numbering<'_> {
    /// `None` for a clause that requires a value to differ from itself.
    fn row(&mut self, clause: &Schedule) -> Option<Row> {
        let mut names: FxHashMap<_, _> =
            clause.inputs.iter().copied().zip((0..).map(Slot)).collect();
        let (mut steps, mut repeats) = (vec![], FxHashMap::default());
        for step in &clause.steps {
            steps.push(match step {
                Step::Guard(test, holds) => match test.renamed(|slot| names[&slot]) {
                    Test::Equal(left, right) if left == right && *holds => continue,
                    Test::Equal(left, right) if left == right => return None,
                    test => Step::Guard(test, *holds),
                },
                Step::Match(slot, functor, fields) => {
                    let slot = names[slot];
                    let origin = Origin::Fields(slot, functor.clone());
                    let fields = self.define(origin, fields, clause, &mut names);
                    Step::Match(slot, functor.clone(), fields)
                }
                Step::Let(results, operation) => {
                    let operation = operation.renamed(|slot| names[&slot]);
                    // An atom such as the empty list belongs to many types.
                    let ty = results.first().and_then(|slot| clause.vars[slot.0].ty);
                    let repeat = repeats.entry(operation.clone()).or_insert(0);
                    let origin = |repeat| Origin::Results(operation.clone(), repeat);
                    let other_type =
                        |slots: &Vec<Slot>| slots.first().is_some_and(|s| self.vars[s.0].ty != ty);
                    *repeat += 1;
                    while self.slots.get(&origin(*repeat)).is_some_and(other_type) {
                        *repeat += 1;
                    }
                    let results = self.define(origin(*repeat), results, clause, &mut names);
                    Step::Let(results, operation)
                }
            });
        }
        let outputs = clause.outputs.iter().map(|slot| names[slot]).collect();
        Some(Row { steps, outputs })
    }

    fn merger(&self, copies_left: Option<usize>) -> Merger<'_> {
        Merger {
            numbering: self,
            copies_left,
        }
    }

    /// Splits each row with a guard `x != f(..)` by where the two first differ, so that it can
    /// share a switch with a row that matches `f(..)`. `None` if there is none, or too many.
    fn spell_out_disequalities(&mut self, mut pending: Vec<Row>) -> Option<Vec<Row>> {
        let (mut rows, mut splits) = (vec![], 0);
        while let Some(row) = pending.pop() {
            let built = |slot: Slot| {
                row.steps.iter().find_map(|step| match step {
                    Step::Let(own, Operation::Build(functor, parts)) if own[0] == slot => {
                        Some((functor, parts))
                    }
                    _ => None,
                })
            };
            let found = row.steps.iter().enumerate().find_map(|(position, step)| {
                let &Step::Guard(Test::Equal(left, right), holds) = step else {
                    return None;
                };
                match (built(left), built(right)) {
                    (None, Some(term)) => Some((position, left, term, holds)),
                    (Some(term), None) => Some((position, right, term, holds)),
                    _ => None,
                }
            });
            let Some((position, slot, (functor, parts), holds)) = found else {
                rows.push(row);
                continue;
            };
            splits += 1;
            if splits > MAX_SPLITS {
                return None;
            }
            let fields = self
                .slots
                .entry(Origin::Fields(slot, functor.clone()))
                .or_insert_with(|| {
                    let first = self.vars.len();
                    parts
                        .iter()
                        .for_each(|part| self.vars.push(self.vars[part.0].clone()));
                    (first..self.vars.len()).map(Slot).collect()
                });
            let mut replace = |steps: &[Step]| {
                let mut row = row.clone();
                row.steps.splice(position..=position, steps.iter().cloned());
                pending.push(row);
            };
            let mut alike = vec![Step::Match(slot, functor.clone(), fields.clone())];
            for (&field, &part) in fields.iter().zip(parts) {
                let equal = Test::Equal(field.min(part), field.max(part));
                if !holds {
                    replace(&[&alike[..], &[Step::Guard(equal.clone(), false)]].concat());
                }
                alike.push(Step::Guard(equal, true));
            }
            match holds {
                true => replace(&alike),
                false => replace(&[Step::Guard(Test::Is(slot, functor.clone()), false)]),
            }
        }
        rows.reverse();
        (splits > 0).then_some(rows)
    }

    fn define(
        &mut self,
        origin: Origin,
        own: &[Slot],
        clause: &Schedule,
        names: &mut FxHashMap<Slot, Slot>,
    ) -> Vec<Slot> {
        let shared = self.slots.entry(origin).or_insert_with(|| {
            let first = self.vars.len();
            self.vars.resize(first + own.len(), VarInfo::default());
            (first..self.vars.len()).map(Slot).collect()
        });
        for (&own, &shared) in own.iter().zip(&*shared) {
            let (known, info) = (&mut self.vars[shared.0], &clause.vars[own.0]);
            known.name = known.name.take().or_else(|| info.name.clone());
            known.ty = known.ty.or(info.ty);
            names.insert(own, shared);
        }
        shared.clone()
    }
}

/// What a node of the tree can ask.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Question {
    Functor(Slot),
    Test(Test),
}

impl Row {
    /// What the row asks about the slots that are set by now.
    fn questions(&self) -> Vec<Question> {
        let (mut unset, mut questions) = (FxHashSet::<Slot>::default(), vec![]);
        let is_check = |step: &&Step| !matches!(step, Step::Let(_, Operation::Call(..)));
        for step in self.steps.iter().take_while(is_check).take(32) {
            let (question, operands) = match step {
                Step::Let(results, _) => {
                    unset.extend(results);
                    continue;
                }
                Step::Match(slot, _, fields) => {
                    unset.extend(fields);
                    (Question::Functor(*slot), vec![*slot])
                }
                Step::Guard(Test::Is(slot, _), _) => (Question::Functor(*slot), vec![*slot]),
                Step::Guard(test, _) => (Question::Test(test.clone()), test.operands()),
            };
            if operands.iter().all(|slot| !unset.contains(slot)) && !questions.contains(&question) {
                questions.push(question);
            }
        }
        questions
    }

    /// The row without the steps that `settles` says succeed. `None` if it says that one fails.
    fn given(&self, settles: impl Fn(&Step) -> Option<bool>) -> Option<Self> {
        if self.steps.iter().any(|step| settles(step) == Some(false)) {
            return None;
        }
        let open = self.steps.iter().filter(|step| settles(step).is_none());
        Some(Self {
            steps: open.cloned().collect(),
            outputs: self.outputs.clone(),
        })
    }
}

struct Merger<'a> {
    numbering: &'a Numbering<'a>,
    /// Set while looking for a tree without forks, which may copy a row into several branches.
    copies_left: Option<usize>,
}

impl Merger<'_> {
    /// `None` only while forks are ruled out.
    fn tree(&mut self, rows: Vec<Row>) -> Option<Plan> {
        stack::with_room(|| self.node(rows))
    }

    fn node(&mut self, mut rows: Vec<Row>) -> Option<Plan> {
        if let Some(left) = &mut self.copies_left {
            *left = left.checked_sub(rows.len())?;
        }
        match &rows[..] {
            [] => return Some(Plan::Fail),
            [only] if only.steps.is_empty() => return Some(Plan::Return(only.outputs.clone())),
            _ => {}
        }
        let asked = rows.iter().flat_map(Row::questions).map(|q| (q, ()));
        let popular = group(asked).into_iter().rev().max_by_key(|(_, n)| n.len());
        let popular = popular.map(|(question, askers)| (question, askers.len()));
        if let Some((question, askers)) = &popular
            && *askers == rows.len()
        {
            return self.ask(question, &rows);
        }
        if let Some(shared @ Step::Let(results, operation)) =
            rows[0].steps.first().cloned().as_ref()
            && rows.iter().all(|row| row.steps.first() == Some(shared))
        {
            rows.iter_mut().for_each(|row| drop(row.steps.remove(0)));
            let next = Box::new(self.tree(rows)?);
            return Some(Plan::Let(results.clone(), operation.clone(), next));
        }
        if self.copies_left.is_some() {
            return self.ask(&popular?.0, &rows);
        }
        self.copies_left = Some(COPY_BUDGET);
        let exclusive = self.tree(rows.clone());
        self.copies_left = None;
        exclusive.or_else(|| self.fork(rows, popular.map(|(question, _)| question)))
    }

    /// Rows that begin alike stay in one arm.
    fn fork(&mut self, rows: Vec<Row>, popular: Option<Question>) -> Option<Plan> {
        let keyed = rows.into_iter().enumerate().map(|(position, row)| {
            let asks = popular
                .as_ref()
                .is_some_and(|q| row.questions().contains(q));
            let start = row.steps.first().cloned().filter(|_| !asks);
            let alone = (!asks && start.is_none()).then_some(position);
            ((start, alone), row)
        });
        let mut arms = vec![];
        for (_, rows) in group(keyed) {
            match self.tree(rows)? {
                Plan::Fail => {}
                Plan::Fork(inner) => arms.extend(inner),
                arm => arms.push(arm),
            }
        }
        Some(match arms.len() {
            0 | 1 => arms.pop().unwrap_or_default(),
            _ => Plan::Fork(arms),
        })
    }

    fn ask(&mut self, question: &Question, rows: &[Row]) -> Option<Plan> {
        let test = match question {
            Question::Functor(slot) => return self.switch(*slot, rows),
            Question::Test(test) => test,
        };
        let mut arm = |outcome: bool| {
            let settles = |step: &Step| match (step, test) {
                (Step::Guard(own, holds), _) if own == test => Some(*holds == outcome),
                (Step::Guard(Test::HasClass(own, _), _), Test::HasClass(slot, _))
                    if own == slot && outcome =>
                {
                    Some(false)
                }
                (Step::Match(own, functor, _), Test::HasClass(slot, class)) if own == slot => {
                    ((functor.class() == Some(*class)) != outcome).then_some(false)
                }
                _ => None,
            };
            self.tree(rows.iter().filter_map(|row| row.given(settles)).collect())
        };
        Some(Plan::If(test.clone(), Box::new([arm(true)?, arm(false)?])))
    }

    fn switch(&mut self, slot: Slot, rows: &[Row]) -> Option<Plan> {
        // A row that names its functor is offered to that case alone: tables of facts are long.
        let (mut named, mut others) = (vec![], vec![]);
        for (position, row) in rows.iter().enumerate() {
            let mut matches = false;
            for step in &row.steps {
                match step {
                    Step::Match(own, functor, fields) if *own == slot => {
                        named.push(((functor.clone(), fields.clone()), Some(position)));
                        matches = true;
                    }
                    Step::Guard(Test::Is(own, functor), _) if *own == slot => {
                        let fields = self
                            .numbering
                            .slots
                            .get(&Origin::Fields(slot, functor.clone()));
                        named.push(((functor.clone(), fields.cloned().unwrap_or_default()), None));
                    }
                    _ => {}
                }
            }
            others.extend((!matches).then_some(position));
        }
        let mut cases = vec![];
        for ((functor, fields), positions) in group(named) {
            let mut positions: Vec<_> = positions.into_iter().flatten().collect();
            positions.extend(&others);
            positions.sort_unstable();
            let settles = |step: &Step| match step {
                Step::Match(own, expected, _) if *own == slot => Some(*expected == functor),
                Step::Guard(Test::Is(own, unwanted), _) if *own == slot => {
                    Some(functor != *unwanted)
                }
                Step::Guard(Test::HasClass(own, class), _) if *own == slot => {
                    Some(functor.class() == Some(*class))
                }
                _ => None,
            };
            let fitting = positions.iter().filter_map(|&row| rows[row].given(settles));
            let next = self.tree(fitting.collect())?;
            cases.push(Case {
                functor,
                fields,
                next,
            });
        }
        let Numbering { program, vars, .. } = self.numbering;
        let all = vars[slot.0]
            .ty
            .and_then(|ty| enumeration::functors(program, ty));
        if all.is_some_and(|all| all.len() == cases.len()) {
            return Some(Plan::Switch(slot, cases, None));
        }
        let settles = |step: &Step| {
            matches!(step, Step::Guard(Test::Is(own, _), _) if *own == slot).then_some(true)
        };
        let rest = others.iter().filter_map(|&row| rows[row].given(settles));
        let otherwise = Box::new(self.tree(rest.collect())?);
        Some(Plan::Switch(slot, cases, Some(otherwise)))
    }
}

/// The values of each key, with the keys in the order of their first appearance.
fn group<K: Clone + Eq + Hash, V>(items: impl IntoIterator<Item = (K, V)>) -> Vec<(K, Vec<V>)> {
    let (mut groups, mut positions) = (vec![], FxHashMap::default());
    for (key, value) in items {
        let position = *positions.entry(key.clone()).or_insert_with(|| {
            groups.push((key, vec![]));
            groups.len() - 1
        });
        groups[position].1.push(value);
    }
    groups
}
