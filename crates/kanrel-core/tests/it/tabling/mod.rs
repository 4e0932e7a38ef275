//! Tabled goals: termination, fairness, constraints and negation.

mod fixpoint;

use std::time::Duration;

use kanrel_core::{Search, Strategy};
use kanrel_ir::term::{Atom, Value};
use kanrel_ir::{ErrorKind, Limit};

use crate::reference::End;
use crate::support::shown;
use crate::support::{STRATEGIES, answers, next_error, notation, options, run, with_strategy};

const PROGRAM: &str = "
    (rel edge (a b) (facts (list (list 1 2) (list 2 3) (list 3 1) (list 3 4)) a b))
    (rel left (a b) (tabled (any (fresh (m) (left a m) (edge m b)) (edge a b))))
    (rel right (a b) (tabled (any (fresh (m) (edge a m) (right m b)) (edge a b))))
    (rel double (a b) (tabled (any (fresh (m) (double a m) (double m b)) (edge a b))))
    (rel nat (n) (tabled (any (fresh (m) (nat m) (== n (S m))) (== n Z))))
    (rel even (n) (tabled (any (fresh (m) (odd m) (== n (S m))) (== n Z))))
    (rel odd (n) (tabled (fresh (m) (even m) (== n (S m)))))
    (rel never () (any (never) fail))
    (rel climb (n) (tabled (climb (S n))))";

/// The sorted answers, which every strategy must give, with and without frequent collections.
fn solve(source: &str) -> Vec<String> {
    let query = notation::query(&format!("{PROGRAM} {source}"));
    let expected = run(&query, options(|_| {}), usize::MAX).sorted();
    assert_eq!(expected.end, End::Exhausted, "{source}");
    for strategy in STRATEGIES {
        for collect_always in [false, true] {
            let mut options = with_strategy(strategy);
            options.collect_always = collect_always;
            let outcome = run(&query, options, usize::MAX).sorted();
            assert_eq!(outcome, expected, "{strategy:?}: {source}");
        }
    }
    expected.answers
}

fn solve_goal(goal: &str) -> Vec<String> {
    solve(&format!("(rel main (q) {goal})"))
}

/// The sorted answers of a goal that has no table in it.
fn plain(goal: &str) -> Vec<String> {
    let mut answers = answers(&format!("(rel main (q) {goal})"));
    answers.sort();
    answers
}

fn search(source: &str, strategy: Strategy) -> Search {
    let mut options = with_strategy(strategy);
    options.budget.max_steps = Some(3_000_000);
    Search::new(notation::query(&format!("{PROGRAM} {source}")), options)
}

fn first(count: usize, source: &str, strategy: Strategy) -> Vec<String> {
    let shown = |answer: Result<kanrel_core::Answer, _>| shown(&answer.unwrap().value);
    search(source, strategy).take(count).map(shown).collect()
}

#[test]
fn recursion_over_a_cycle_ends() {
    for relation in ["left", "right", "double"] {
        assert_eq!(
            solve_goal(&format!("({relation} 2 q)")),
            ["1", "2", "3", "4"]
        );
        assert_eq!(solve_goal(&format!("({relation} q 4)")), ["1", "2", "3"]);
        assert_eq!(solve_goal(&format!("({relation} q q)")), ["1", "2", "3"]);
        assert_eq!(solve_goal(&format!("({relation} 4 q)")), [""; 0]);
    }
}

#[test]
fn a_ground_call_ends_at_its_first_proof() {
    assert_eq!(solve_goal("(all (nat (S (S Z))) (== q 1))"), ["1"]);
}

#[test]
fn variants_come_once() {
    assert_eq!(
        solve_goal(
            "(tabled (fresh (x y) (any (== q (list x y)) (== q (list y x)) (== q (list x x)))))"
        ),
        plain("(fresh (x y) (any (== q (list x y)) (== q (list x x))))")
    );
}

#[test]
fn constraints_go_with_their_answers() {
    let goal = "(fresh (x y) (== q (list x y))
                  (any (=/= x y) (all (symbol x) (absent 'a y)) (=/= (list x y) (list 1 2))))";
    let looping = format!("(rel loop (q) (tabled (any (loop q) {goal})))");
    for after in [
        "succeed",
        "(== q (list 1 2))",
        "(== q (list 'b (list 'a)))",
        "(== q (list 1 1))",
    ] {
        assert_eq!(
            solve(&format!("{looping} (rel main (q) (all (loop q) {after}))")),
            plain(&format!("(all {goal} {after})"))
        );
    }
}

#[test]
fn the_callers_constraints_stay_out_of_the_table() {
    assert_eq!(
        solve_goal("(any (all (=/= q 1) (=/= q 2) (left 1 q)) (all (left 1 q) (== q 1)))"),
        ["1", "3", "4"]
    );
}

#[test]
fn a_finite_type_still_runs_out_after_a_table() {
    let others = "(differ Colour q Green) (differ Colour q Blue)";
    assert_eq!(
        solve_goal(&format!("(all (tabled (differ Colour q Red)) {others})")),
        [""; 0]
    );
    let flips = "(rel flips (a b) (tabled (any (differ Bool a b)
                   (fresh (m n) (flips a m) (differ Bool m n) (differ Bool n b)))))";
    for (b, count) in [("#t", 0), ("#f", 1)] {
        let main = format!("(rel main (q) (fresh (a) (flips a q) (== a #t) (== q {b})))");
        let mut found = solve(&format!("{flips} {main}"));
        found.dedup();
        assert_eq!(found.len(), count);
    }
}

#[test]
fn waiting_goals_run_before_an_answer_is_kept() {
    assert_eq!(
        solve_goal("(tabled (delay ((bound q)) (left 3 q)))"),
        ["1", "2", "3", "4"]
    );
    assert_eq!(
        solve_goal("(tabled (all (delay ((bound q)) (left q 1)) (left 1 q)))"),
        ["1", "2", "3"]
    );
    let stuck = "(rel main (q) (tabled (demand ((bound q)) fail)))";
    let error = next_error(&mut search(stuck, Strategy::Interleaving));
    assert_eq!(error.kind(), ErrorKind::Stuck);
}

#[test]
fn endless_tables_stream() {
    for strategy in STRATEGIES {
        let found = first(300, "(rel main (q) (even q))", strategy);
        assert_eq!(found[..2], ["Z", "S(S(Z))"]);
        let sizes: Vec<usize> = found.iter().map(|n| n.matches('S').count()).collect();
        assert_eq!(sizes, (0..600).step_by(2).collect::<Vec<_>>());
    }
}

#[test]
fn no_endless_branch_in_a_table_hides_another() {
    for strategy in STRATEGIES {
        for endless in ["(never)", "(climb Z)", "(fresh (n) (nat n) fail)"] {
            let main = format!("(rel main (q) (tabled (any {endless} (left 4 q) (left q 4))))");
            let mut found = first(3, &main, strategy);
            found.sort();
            assert_eq!(found, ["1", "2", "3"]);
        }
    }
}

#[test]
fn an_endless_table_hides_no_other_branch() {
    for strategy in [Strategy::Interleaving, Strategy::IterativeDeepening] {
        for endless in ["(climb Z)", "(all (nat q) fail)"] {
            let main = format!("(rel main (q) (any {endless} (left q 4)))");
            assert_eq!(first(3, &main, strategy).len(), 3);
        }
    }
}

#[test]
fn a_finite_table_ends_beside_an_endless_one() {
    let main = "(rel wild (n) (tabled (any (climb Z) (left 1 n))))
                (rel main (q) (fresh (x) (if-first (wild x) () fail) (left 1 q)))";
    assert_eq!(solve(main), ["1", "2", "3", "4"]);
}

#[test]
fn deepening_repeats_no_answer_of_a_slow_table() {
    let main = format!(
        "(rel spend (n) (any (== n nil) (fresh (h t) (== n (cons h t)) (spend t))))
         (rel slow (n) (tabled (any (== n 0) (fresh (m) (slow m) (spend (list {})) (edge 3 n)))))
         (rel main (q) (fresh (a b) (== q (list a b)) (slow a) (left a b)))",
        "0 ".repeat(3000)
    );
    let mut found = first(99, &main, Strategy::IterativeDeepening);
    found.sort();
    assert_eq!(found, ["[1, 1]", "[1, 2]", "[1, 3]", "[1, 4]"]);
}

#[test]
fn stratified_conditions_work_inside_tables() {
    let sink = "(tabled (all (left 1 q) (fresh (x) (if (left q x) (fail) succeed))))";
    assert_eq!(solve_goal(sink), ["4"]);
    let count =
        "(tabled (fresh (x all a b c) (collect x (left x 4) all) (== all (list a b c)) (== q 3)))";
    assert_eq!(solve_goal(count), ["3"]);
    assert_eq!(solve_goal("(tabled (scope (all (edge 3 q) cut)))"), ["1"]);
    let guarded =
        "(rel walk (n) (tabled (any (== n 1) (fresh (m) (if (edge m n) ((walk m)) fail)))))
                   (rel main (q) (walk q))";
    assert_eq!(solve(guarded), ["1", "2", "3", "4"]);
}

#[test]
fn negation_works_inside_an_endless_table() {
    let main = "(rel main (q) (tabled (all (nat q) (if (odd2 q) (fail) succeed))))";
    let odd = "(rel odd2 (n) (tabled (any (== n (S Z)) (fresh (m) (== n (S (S m))) (odd2 m)))))";
    for strategy in STRATEGIES {
        let found = first(100, &format!("{odd} {main}"), strategy);
        assert_eq!(found.len(), 100);
        assert!(found.iter().all(|n| n.matches('S').count() % 2 == 0));
    }
}

#[test]
fn negation_through_an_open_table_is_an_error() {
    for body in [
        "(fresh (b) (edge a b) (=/= b 4) (if (wins b) (fail) succeed))",
        "(fresh (all) (collect a (wins a) all))",
        "(any (climb Z) (if (wins a) (fail) succeed))",
    ] {
        for strategy in STRATEGIES {
            let main = format!("(rel wins (a) (tabled {body})) (rel main (q) (wins 1))");
            let error = next_error(&mut search(&main, strategy));
            assert_eq!(error.kind(), ErrorKind::Program, "{error}");
            assert!(
                error
                    .message()
                    .contains("`wins` while that table is still being filled")
            );
        }
    }
}

fn long_list(length: usize) -> Value {
    Value::build(|terms| {
        let items = vec![terms.atom(Atom::int(0)); length];
        terms.list(&items, None)
    })
}

/// The steps that it takes to find the only answer, given a list of each length.
fn steps(source: &str, lengths: [usize; 2]) -> [u64; 2] {
    lengths.map(|length| {
        let query = notation::query_with(source, &[long_list(length)]);
        let mut search = Search::new(query, options(|_| {}));
        assert_eq!(search.by_ref().map(Result::unwrap).count(), 1);
        search.stats().steps
    })
}

#[test]
fn long_inputs_take_linear_work() {
    let suffixes = "(rel sum (from to) (tabled (any (== from to)
                      (fresh (m) (sum from m) (== m (cons 0 to))))))";
    let game = "(rel sum (from to) (tabled (fresh (rest) (== from (cons 0 rest))
                  (if (sum rest to) (fail) succeed))))";
    for relation in [suffixes, game] {
        let source =
            format!("{relation} (rel main (q) (fresh (rest) (sum $0 rest) (== rest nil)))");
        let [short, long] = steps(&source, [3_001, 30_001]);
        assert!(long < 12 * short, "{short} and {long} steps: {relation}");
    }
}

#[test]
fn deep_and_shared_terms_pass_through_tables() {
    let copy = "(rel same (a b) (tabled (== a b))) (rel main (q) (all (same $0 q) (== q $0)))";
    steps(copy, [0, 1_000_000]);
    let shared = "
        (rel twice (n a b) (any (all (== n nil) (== a b))
                                (fresh (m) (== n (cons 0 m)) (twice m (Node a a) b))))
        (rel same (a b) (tabled (== a b)))
        (rel main (q) (fresh (a b x) (twice $0 x a) (same a b) (== a b)))";
    steps(shared, [1, 200]);
}

#[test]
fn answers_come_before_an_error() {
    let main = "(rel main (q) (tabled (any (== q 1) (fresh (f) (left 1 1) (apply f)))))";
    for strategy in STRATEGIES {
        let mut search = search(main, strategy);
        assert!(search.next().unwrap().is_ok());
        assert_eq!(next_error(&mut search).kind(), ErrorKind::Program);
    }
}

#[test]
fn limits_stop_the_solver() {
    let limited = |change: fn(&mut kanrel_core::Options)| {
        let mut search = search("(rel main (q) (climb Z))", Strategy::Interleaving);
        search.options_mut().budget.max_steps = None;
        change(search.options_mut());
        next_error(&mut search).kind()
    };
    let (time, memory) = (Duration::from_millis(20), 4 << 20);
    assert_eq!(
        limited(|options| options.budget.max_steps = Some(10_000)),
        ErrorKind::Limit(Limit::Steps(10_000))
    );
    assert_eq!(
        limited(|options| options.budget.max_time = Some(Duration::from_millis(20))),
        ErrorKind::Limit(Limit::Time(time))
    );
    assert_eq!(
        limited(|options| options.budget.max_memory = Some(4 << 20)),
        ErrorKind::Limit(Limit::Memory(memory))
    );
}

/// Twice as many answers in each round, and a goal that takes a round for each number.
const BITS: &str = "
    (rel bits (l) (tabled (any (== l nil)
                               (fresh (b r) (bits r) (any (== b 0) (== b 1)) (== l (cons b r))))))
    (rel slow (n) (any (== n 0) (fresh (m) (< 0 n) (- n 1 m) (any (slow m) (fresh () fail)))))
    (rel some () (tabled (fresh (l) (bits l))))";

#[test]
fn a_table_that_is_done_with_an_endless_one_ends() {
    for endless in ["(nat x)", "(bits x)"] {
        for (goal, expected) in [
            (format!("(if-first {endless} (fail) succeed)"), &[][..]),
            (format!("(if-first {endless} () fail)"), &["1"]),
            (format!("(scope (all {endless} cut))"), &["1"]),
            (
                format!("(collect 0 (if-first {endless} () fail) y)"),
                &["1"],
            ),
            ("(some)".to_owned(), &["1"]),
        ] {
            let inner =
                format!("(rel inner (q) (tabled (fresh (x y) (== q 1) {goal} (slow 100))))");
            for main in ["(inner q)", "(tabled (inner q))"] {
                let source = format!("{PROGRAM} {BITS} {inner} (rel main (q) {main})");
                for options in STRATEGIES.map(with_strategy) {
                    let found = run(&notation::query(&source), options, usize::MAX);
                    assert_eq!(found.answers, expected, "{goal}");
                    assert_eq!(found.end, End::Exhausted, "{goal}");
                }
            }
        }
    }
}

#[test]
fn a_table_that_was_left_behind_goes_on_when_it_is_called_again() {
    let source = format!(
        "{PROGRAM} {BITS} (rel has (l) (fresh (x) (if-first (all (bits x) (== x l)) () fail)))
         (rel main (q) (tabled (all (has nil) (slow 3000) (has (list 1 0 1 1 0 1 0 0 1 1 1 0)) (== q 1))))"
    );
    assert_eq!(answers(&source), ["1"]);
}
