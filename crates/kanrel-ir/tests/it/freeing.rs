//! A program holds exactly the relations that can be reached.

use std::collections::BTreeSet;
use std::sync::Mutex;

use fastrand::Rng;
use kanrel_ir::{
    Body, BodyBuilder, Callee, Goal, Program, Relation, RelationId, SideTable, Signature,
};

/// The ids that the program has said are gone.
#[derive(Default)]
struct Forgotten(Mutex<Vec<RelationId>>);

impl SideTable for Forgotten {
    fn forget(&self, relation: RelationId) {
        self.0.lock().unwrap().push(relation);
    }
}

fn declare(program: &Program) -> Relation {
    program.declare(Signature::new("relation", 0, None))
}

fn calling<'a>(callees: impl IntoIterator<Item = &'a Relation>) -> Body {
    let mut body = BodyBuilder::default();
    let mut calls = Vec::new();
    for (position, callee) in callees.into_iter().enumerate() {
        let goal = match position % 2 {
            0 => body.call(callee, Vec::new()),
            _ => Goal::Apply(body.terms.closure(callee, &[]), Vec::new()),
        };
        calls.push(body.add(goal, None));
    }
    let root = body.add(Goal::All(calls), None);
    body.finish(Vec::new(), root)
}

/// What the oracle knows of a relation.
struct Node {
    callee: Callee,
    calls: Option<Vec<usize>>,
    is_kept: bool,
}

#[derive(Default)]
struct Model {
    program: Program,
    nodes: Vec<Node>,
    handles: Vec<(usize, Relation)>,
    /// The nodes that have not been forgotten.
    present: BTreeSet<usize>,
}

impl Model {
    fn reachable(&self) -> BTreeSet<usize> {
        let kept = (0..self.nodes.len()).filter(|&node| self.nodes[node].is_kept);
        let mut pending = Vec::from_iter(self.handles.iter().map(|it| it.0).chain(kept));
        let mut reached = BTreeSet::new();
        while let Some(node) = pending.pop() {
            if reached.insert(node) {
                pending.extend(self.nodes[node].calls.iter().flatten());
            }
        }
        reached
    }

    fn declare(&mut self) {
        let (node, relation) = (self.nodes.len(), declare(&self.program));
        self.nodes.push(Node {
            callee: relation.callee().clone(),
            calls: None,
            is_kept: false,
        });
        self.handles.push((node, relation));
        self.present.insert(node);
    }

    /// Both the relation and its callees are positions among the handles.
    fn define(&mut self, handle: usize, callees: &[usize]) {
        let ((node, relation), callees) = (
            &self.handles[handle],
            callees.iter().map(|&it| &self.handles[it]),
        );
        relation.define(Ok(calling(callees.clone().map(|it| &it.1))));
        self.nodes[*node]
            .calls
            .get_or_insert(callees.map(|it| it.0).collect());
    }

    /// Does something to a random handle, but not to the first.
    fn act(&mut self, rng: &mut Rng) {
        let count = self.handles.len();
        if count < 3 {
            return self.declare();
        }
        let handle = rng.usize(1..count);
        match rng.u32(..1000) {
            ..150 => self.declare(),
            150..700 => self.define(
                handle,
                &Vec::from_iter((0..rng.usize(..4)).map(|_| rng.usize(..count))),
            ),
            700..730 => {
                let node = rng.choice(self.reachable()).unwrap();
                self.handles
                    .push((node, self.nodes[node].callee.relation().unwrap()));
            }
            730 => {
                let (node, relation) = &self.handles[handle];
                relation.keep();
                self.nodes[*node].is_kept = true;
            }
            _ => drop(self.handles.swap_remove(handle)),
        }
    }

    /// Makes and drops some relations, then notes what else has gone.
    fn churn(&mut self, count: usize) {
        let forgotten = &self.program.side_table::<Forgotten>().0;
        for round in 0..=count {
            let passing = (round > 0).then(|| declare(&self.program).id());
            for id in std::mem::take(&mut *forgotten.lock().unwrap()) {
                let has_id = |&node: &usize| self.nodes[node].callee.id() == id;
                match self.present.iter().copied().find(has_id) {
                    Some(node) => _ = self.present.remove(&node),
                    None => assert_eq!(Some(id), passing),
                }
            }
        }
        assert_eq!(self.program.relation_count(), self.present.len());
    }
}

#[test]
fn what_stays_is_what_can_be_reached() {
    let (mut exact, mut late) = (0, 0);
    for seed in 0..100 {
        let (mut rng, mut model) = (Rng::with_seed(seed), Model::default());
        model.churn(0);
        model.declare();
        if seed % 2 == 0 {
            model.define(0, &[]);
        } else {
            // A long chain to a missing definition makes a look for cycles dear, and so rare.
            for _ in 0..100 {
                model.declare();
                model.define(1, &[0]);
                model.handles.swap_remove(0);
            }
        }
        for _ in 0..500 {
            model.act(&mut rng);
            model.churn(usize::from(seed % 2 == 0));
            let reachable = model.reachable();
            assert!(reachable.is_subset(&model.present), "seed {seed}");
            // While a definition is missing, a cycle may stay a little longer.
            let is_settled =
                |&node: &usize| model.nodes[node].calls.is_some() || model.nodes[node].is_kept;
            if seed % 2 == 0 && model.present.iter().all(is_settled) {
                assert_eq!(model.present, reachable, "seed {seed}");
                exact += 1;
            }
            late += usize::from(model.present != reachable);
        }
        model.handles.clear();
        model.churn(100);
        assert_eq!(model.present, model.reachable(), "seed {seed}");
        for (node, Node { callee, .. }) in model.nodes.iter().enumerate() {
            assert_eq!(callee.relation().is_ok(), model.present.contains(&node));
        }
    }
    assert!(exact > 1000 && late > 100, "{exact}, {late}");
}

#[test]
fn a_cycle_that_is_dropped_while_a_definition_is_missing_goes_soon() {
    let program = Program::new();
    let mut chain = declare(&program);
    for _ in 0..200 {
        chain = program.define(chain.signature().clone(), calling([&chain]));
    }
    for _ in 0..1000 {
        let [first, second] = [(); 2].map(|()| declare(&program));
        first.define(Ok(calling([&second, &chain])));
        second.define(Ok(calling([&first])));
        assert!(program.relation_count() < 250);
    }
    drop(chain);
    (0..100).for_each(|_| drop(declare(&program)));
    assert_eq!(program.relation_count(), 0);
}

#[test]
fn a_long_ring_is_built_and_freed_without_recursion() {
    let program = Program::new();
    let ring = Vec::from_iter((0..100_000).map(|_| declare(&program)));
    for (relation, next) in ring.iter().zip(ring.iter().cycle().skip(1)) {
        relation.define(Ok(calling([&next.callee().relation().unwrap()])));
    }
    let last = ring.into_iter().last();
    assert_eq!(program.relation_count(), 100_000);
    drop(last);
    assert_eq!(program.relation_count(), 0);
    assert!(declare(&program).id().index() < 100_000);
}

#[test]
fn a_callee_that_has_gone_is_not_mistaken_for_its_successor() {
    let program = Program::new();
    let gone = declare(&program).callee().clone();
    let successor = declare(&program);
    assert_eq!(successor.id(), gone.id());
    let error = gone.relation().unwrap_err();
    assert_eq!(error.message(), "`relation` is used after it was dropped");
}
