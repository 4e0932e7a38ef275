//! A theory that nothing knows but its own file, `theory/parity.rs`, and the engine's list.

use std::sync::Arc;

use kanrel_core::{Answer, Options, Search, Strategy};
use kanrel_ir::term::{Atom, TermId};
use kanrel_ir::{
    BodyBuilder, Goal, GoalId, Predicate, PredicateInfo, Program, Relation, Signature, TheoryId,
    TheoryInfo, VarInfo,
};
use kanrel_observe::{CauseKind, NodeKind, Recorder, RustStyle};

static INFO: TheoryInfo = TheoryInfo {
    name: "parity",
    predicates: &[PredicateInfo {
        name: "is_even",
        scheme: None,
        arity: Some(1),
    }],
};

const EVEN: Predicate = Predicate {
    theory: TheoryId(TheoryId::SELECTION.0 + 1),
    number: 0,
    branches: false,
};

/// Makes a goal that requires its term to be even, by some way round.
type Route = fn(&mut BodyBuilder, TermId) -> GoalId;

fn directly(body: &mut BodyBuilder, term: TermId) -> GoalId {
    body.add(EVEN.of([term], None).into(), None)
}

fn through_a_table(body: &mut BodyBuilder, term: TermId) -> GoalId {
    let goal = directly(body, term);
    body.add(Goal::Tabled(goal), None)
}

fn through_a_collection(body: &mut BodyBuilder, term: TermId) -> GoalId {
    let (var, template) = body.var(VarInfo::default());
    let (goal, list) = (directly(body, template), body.terms.list(&[term], None));
    let collect = body.add(
        Goal::Collect {
            template,
            goal,
            list,
        },
        None,
    );
    body.add(Goal::Fresh(vec![var], collect), None)
}

/// `q` is even and not 2, and is one of `numbers`, where `None` leaves it unknown.
fn query(route: Route, numbers: &[Option<i128>]) -> Relation {
    let (program, mut body) = (Program::new(), BodyBuilder::default());
    assert_eq!(program.add_theory(&INFO).unwrap(), EVEN.theory);
    let (var, q) = body.var(VarInfo {
        name: Some("q".into()),
        ty: None,
    });
    let clause = |number: &Option<i128>| {
        let number = number.map(|number| body.terms.atom(Atom::int(number)));
        body.add(number.map_or(Goal::Succeed, |it| Goal::Unify(q, it)), None)
    };
    let clauses = numbers.iter().map(clause).collect();
    let two = body.terms.atom(Atom::int(2));
    let goals = vec![
        route(&mut body, q),
        body.add(Predicate::DIFFER.of([q, two], None).into(), None),
        body.add(Goal::Any(clauses), None),
    ];
    let root = body.add(Goal::All(goals), None);
    program.define(
        Signature::new("query", 1, None),
        body.finish(vec![var], root),
    )
}

fn answers(route: Route, options: Options) -> Vec<String> {
    let query = query(route, &[Some(1), Some(2), Some(3), Some(4), None]);
    let program = query.program().clone();
    let shown = |answer: Answer| {
        let value = answer.value.terms().display(&program, answer.value.root());
        let names = answer
            .constraints
            .iter()
            .map(|it| program[it.predicate].name);
        format!("{value} {:?}", names.collect::<Vec<_>>())
    };
    Search::new(query, options)
        .map(|answer| shown(answer.unwrap()))
        .collect()
}

#[test]
fn a_new_theory_holds_in_answers_tables_collections_and_threads() {
    let settings: [fn(&mut Options); 4] = [
        |_| {},
        |options| options.strategy = Strategy::DepthFirst,
        |options| options.collect_always = true,
        |options| (options.jobs, options.parallel_after) = (2, 0),
    ];
    for route in [directly, through_a_table, through_a_collection] {
        for change in settings {
            let mut options = Options::default();
            change(&mut options);
            assert_eq!(answers(route, options), ["4 []", r#"_0 ["!=", "is_even"]"#]);
        }
    }
}

#[test]
fn a_new_theory_shows_in_traces_and_explanations() {
    let observed = |numbers: &[_]| {
        let query = query(directly, numbers);
        let mut recorder = Recorder::new(query, Options::default(), Arc::new(RustStyle), 1 << 20);
        recorder.run(usize::MAX);
        recorder
    };
    let trace = observed(&[Some(1), Some(2), Some(4)]).trace();
    let lines = |kind| -> Vec<_> {
        let nodes = trace.nodes().filter(|node| node.kind() == kind);
        nodes.map(|node| node.to_string()).collect()
    };
    assert_eq!(lines(NodeKind::Constraint), ["is_even(q)", "q != 2"]);
    assert_eq!(
        lines(NodeKind::Failure),
        ["fail is_even(1) does not hold", "fail 2 != 2 does not hold"]
    );
    assert_eq!(lines(NodeKind::Answer(1)), ["answer 1: 4"]);

    let failure = &observed(&[Some(3), Some(5)]).explain().failures[0];
    assert_eq!(failure.cause.kind, CauseKind::Constraint);
    assert_eq!(failure.cause.to_string(), "is_even(3) does not hold");
    assert_eq!(
        failure.operands[0]
            .place
            .as_ref()
            .unwrap()
            .value
            .to_string(),
        "3"
    );
}
