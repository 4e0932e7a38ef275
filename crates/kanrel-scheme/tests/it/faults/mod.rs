//! How often an explanation points at a fault that was planted in a working program or its input.
//!
//! It points at a fault in the input if one of its places (three at most) is the faulty term, lies
//! in it, or is the form directly around it and not the whole argument. It points at a fault in the
//! program if that line holds the failed goal, the broken constraint, or the goal that wrote
//! one of the clashing values or put it where it clashed.

use std::cell::RefCell;
use std::rc::Rc;

use kanrel_core::Options;
use kanrel_ir::Location;
use kanrel_ir::term::{Atom, TermId, Terms, View};
use kanrel_observe::{DEFAULT_MAX_BYTES, Explanation, Failure, PathStep, Place};
use kanrel_scheme::{Query, Session, Source};

const PROGRAMS: [(&str, &str); 14] = [
    ("types.scm", include_str!("types.scm")),
    ("interpreter.scm", include_str!("interpreter.scm")),
    ("parser.scm", include_str!("parser.scm")),
    ("compiler.scm", include_str!("compiler.scm")),
    ("schema.scm", include_str!("schema.scm")),
    ("proofs.scm", include_str!("proofs.scm")),
    ("sort.scm", include_str!("sort.scm")),
    ("timetable.scm", include_str!("timetable.scm")),
    ("filters.scm", include_str!("filters.scm")),
    ("classes.scm", include_str!("classes.scm")),
    ("jobs.scm", include_str!("jobs.scm")),
    ("cages.scm", include_str!("cages.scm")),
    ("locks.scm", include_str!("locks.scm")),
    ("seating.scm", include_str!("seating.scm")),
];

/// Where a fault was planted.
enum Fault {
    Line(u32),
    /// An argument of the query's call, and the way down from there.
    Input(usize, Vec<PathStep>),
}

fn with_query<R: 'static>(program: &str, goal: &str, ask: impl Fn(Query) -> R + 'static) -> R {
    let mut options = Options::default();
    options.budget.max_steps = Some(20_000);
    let (session, result) = (
        Session::new(options, std::io::sink()),
        Rc::new(RefCell::new(None)),
    );
    let slot = Rc::clone(&result);
    session.on_query(move |query| {
        slot.replace(Some(ask(query)));
        Ok(())
    });
    session.load(&Source::new("program", program)).unwrap();
    session
        .load(&Source::new("query", &format!("(run 1 (q) {goal})")))
        .unwrap();
    result.take().unwrap()
}

fn explain(program: &str, goal: &str) -> Explanation {
    with_query(program, goal, |query| {
        query.explain(&query.observe(1, DEFAULT_MAX_BYTES))
    })
}

/// The text before and after the part that `pattern` brackets.
fn around<'a>(text: &'a str, pattern: &str) -> (&'a str, &'a str) {
    let whole = pattern.replace(['[', ']'], "");
    assert_eq!(text.matches(&whole).count(), 1, "{pattern}");
    let start = text.find(&whole).unwrap();
    (
        &text[..start + pattern.find('[').unwrap()],
        &text[start + pattern.find(']').unwrap() - 1..],
    )
}

fn path_to_marker(terms: &Terms, term: TermId) -> Option<Vec<PathStep>> {
    if matches!(terms.view(term), View::Atom(atom) if *atom == Atom::symbol("%here")) {
        return Some(Vec::new());
    }
    let inside = |(position, &item)| {
        Some([vec![PathStep::Item(position)], path_to_marker(terms, item)?].concat())
    };
    terms.items(term).0.iter().enumerate().find_map(inside)
}

fn place_of_marker(query: Query) -> Fault {
    let body = query.relation.body().unwrap();
    let arguments = body.goal_ids().flat_map(|goal| body.goal(goal).terms());
    let find = |(argument, term)| Some(Fault::Input(argument, path_to_marker(&body.terms, term)?));
    arguments.enumerate().find_map(find).unwrap()
}

fn points_at(failure: &Failure, fault: &Fault) -> bool {
    match fault {
        Fault::Line(line) => {
            let origins = failure
                .operands
                .iter()
                .flat_map(|operand| [&operand.origin, &operand.placed]);
            let is_there =
                |location: &Location| (location.file(), location.line()) == ("program", *line);
            [&failure.location, &failure.cause.stated]
                .into_iter()
                .chain(origins)
                .flatten()
                .any(is_there)
        }
        Fault::Input(argument, path) => failure.places().any(|place: &Place| {
            let is_around = path.len() > 1 && place.path == path[..path.len() - 1];
            place.argument == *argument && (place.path.starts_with(path) || is_around)
        }),
    }
}

/// How many faults there are, how many are pointed at first, and how many among the first three.
fn score(cases: &str) -> [usize; 3] {
    let (mut program, mut goal, mut ranks, mut in_calls) = ("", "", Vec::new(), 0);
    for line in cases
        .lines()
        .filter(|line| !line.is_empty() && !line.starts_with('#'))
    {
        let (keyword, rest) = line.split_once(' ').unwrap();
        let (explanation, fault) = match (keyword, rest.split_once(" => ")) {
            ("file", _) => {
                program = PROGRAMS.iter().find(|(name, _)| *name == rest).unwrap().1;
                continue;
            }
            ("query", _) => {
                goal = rest;
                assert_eq!(explain(program, goal).summary.answers, 1, "{goal}");
                continue;
            }
            ("input", Some((pattern, wrong))) => {
                let (before, after) = around(goal, pattern);
                let fault = with_query(program, &format!("{before}%here{after}"), place_of_marker);
                (explain(program, &format!("{before}{wrong}{after}")), fault)
            }
            ("program", Some((pattern, wrong))) => {
                let (before, after) = around(program, pattern);
                let fault = Fault::Line(before.matches('\n').count() as u32 + 1);
                (explain(&format!("{before}{wrong}{after}"), goal), fault)
            }
            _ => panic!("a malformed case: {line}"),
        };
        assert_eq!(explanation.summary.answers, 0, "{line}");
        let rank = explanation
            .failures
            .iter()
            .position(|failure| points_at(failure, &fault));
        if rank != Some(0) {
            println!("{line}: {rank:?}\n{explanation}");
        }
        ranks.push(rank);
        let calls = (explanation.failures.iter().take(1))
            .flat_map(|failure| &failure.calls)
            .take(4)
            .filter_map(|call| call.location.as_ref());
        let is_called = calls.into_iter().any(|call| matches!(fault, Fault::Line(line) if (call.file(), call.line()) == ("program", line)));
        in_calls += usize::from(is_called && rank.is_none_or(|rank| rank >= 3));
    }
    let within = |count| ranks.iter().flatten().filter(|&&rank| rank < count).count();
    let (first, three, all) = (within(1), within(3), ranks.len());
    println!("of {all} faults, {first} are pointed at first, and {three} among the first three");
    println!("{in_calls} of the others are in one of the four calls shown with the first");
    [all, first, three]
}

#[test]
fn explanations_point_at_planted_faults() {
    let [all, first, three] = score(include_str!("cases.txt"));
    assert!(all == 100 && first >= 91 && three >= 93);
}

#[test]
fn explanations_point_at_faults_among_tables_and_constraints() {
    let [all, first, three] = score(include_str!("later.txt"));
    assert!(all == 30 && first >= 17 && three >= 18);
}
