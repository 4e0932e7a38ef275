//! The search that orders conjuncts for itself.

mod barriers;
mod random;

use kanrel_core::{Contender, Options, Search, Strategy};
use kanrel_ir::{ErrorKind, Limit, Relation};

use crate::reference::{self, End, Outcome};
use crate::support::{notation, with_strategy};

type Setting = (&'static str, fn(&mut Options));

/// Without a head start, even a small program is raced.
const RACES: [Setting; 5] = [
    ("the defaults", |_| {}),
    ("no head start", |options| options.head_start = 0),
    ("two threads", |options| {
        (options.head_start, options.jobs, options.parallel_after) = (0, 2, 0)
    }),
    ("a nursery of 400 bytes", |options| {
        (options.head_start, options.nursery) = (0, 400)
    }),
    ("a short head start", |options| options.head_start = 50),
];
const BEST_KNOWN: Setting = ("the best known goal", |options| {
    options.contender = Some(Contender::BestKnown)
});
const OLDEST: Setting = ("the oldest goal", |options| {
    options.contender = Some(Contender::Oldest)
});

/// At most `count` answers, within `steps`.
fn solve(query: &Relation, (_, change): Setting, steps: u64, count: usize) -> Outcome {
    let mut options = with_strategy(Strategy::Auto);
    options.budget.max_steps = Some(steps);
    change(&mut options);
    first_answers(query, options, count)
}

fn first_answers(query: &Relation, options: Options, count: usize) -> Outcome {
    let (mut search, mut answers) = (Search::new(query.clone(), options), Vec::new());
    // Sharing can make an answer too large to write out.
    let end = reference::with_fuel(5_000_000, || {
        while answers.len() < count {
            let text = match search
                .next()
                .map(|answer| answer.map_err(|error| error.kind()))
            {
                None => return End::Exhausted,
                Some(Ok(answer)) => reference::show(&answer),
                Some(Err(ErrorKind::Limit(Limit::Steps(_)))) => break,
                Some(Err(kind)) => return End::Error(kind),
            };
            if !reference::spend(1) {
                break;
            }
            answers.push(text);
        }
        End::More
    });
    Outcome { answers, end }
}

const ENDLESS: &str = "
    (rel nat (n) (any (== n 'z) (fresh (p) (== n (S p)) (nat p))))
    (rel spin (x) (spin (cons x x)))
    (rel each (x xs) (any (== xs nil) (fresh (t) (== xs (cons x t)) (each x t))))
    (rel reverse (xs out)
      (any (all (== xs nil) (== out nil))
           (fresh (h t r) (== xs (cons h t)) (reverse t r) (append r (list h) out))))";

/// The sorted outcome of a goal on `q`, which every race and the best known goal alone agree on.
fn outcome_of(goal: &str) -> Outcome {
    let query = notation::query(&format!("{ENDLESS} (rel query (q) {goal})"));
    let outcome = solve(&query, BEST_KNOWN, 1_000_000, 1000).sorted();
    for race in RACES {
        assert_eq!(
            solve(&query, race, 1_000_000, 1000).sorted(),
            outcome,
            "with {}",
            race.0
        );
    }
    outcome
}

fn answers_of(goal: &str) -> Vec<String> {
    let Outcome { answers, end } = outcome_of(goal);
    assert_eq!(end, End::Exhausted, "after {answers:?}");
    answers
}

#[test]
fn it_ends_where_only_a_changing_order_would() {
    assert_eq!(answers_of("(all (each 'a q) (each 'b q))"), ["[]"]);
}

#[test]
fn an_endless_determinate_goal_starves_no_other() {
    for goal in [
        "(spin 0)",
        "(fresh (x) (append x (list 1) x))",
        "(fresh (x) (spin x) (spin x))",
    ] {
        assert!(answers_of(&format!("(all {goal} (reverse q (list 1 2)) (each 1 q))")).is_empty());
    }
}

#[test]
fn a_goal_that_looks_good_for_ever_starves_no_other() {
    let source = "
        (rel wander (x) (any (all (== x 0) (wander 0)) (all (== x 0) (wander 0))))
        (rel query (q) (all (wander 0) (any (all (== q 1) (member 1 nil)) (all (== q 2) (member 2 nil)))))";
    assert_eq!(
        solve(&notation::query(source), RACES[0], 100_000, 1).end,
        End::Exhausted
    );
}

#[test]
fn repeated_answers_stay_repeated() {
    let found = answers_of("(fresh (xs) (member q xs) (reverse xs (list 1 2 1)))");
    assert_eq!(found, ["1", "1", "2"]);
}

#[test]
fn a_memo_keeps_the_repeats_and_the_constraints_of_a_call() {
    let source = "
        (rel parse (tree text)
          (any (fresh (x name) (== tree (Leaf name)) (=/= name x) (any (== text (list x)) (== text (list x))))
               (fresh (l r x xs y ys)
                 (== tree (Node l r))
                 (parse l (cons x xs)) (parse r (cons y ys)) (append (cons x xs) (cons y ys) text))))
        (rel query (q) (parse q (list 1 2 3 4)))";
    let query = notation::query(source);
    let [remembered, plain] =
        [BEST_KNOWN, OLDEST].map(|it| solve(&query, it, 5_000_000, 1000).sorted());
    assert_eq!(
        (remembered.answers.len(), remembered.end),
        (5 * 16, End::Exhausted)
    );
    assert_eq!(remembered, plain);
}

#[test]
fn a_call_that_leads_only_to_itself_has_no_answer() {
    let leaves = |more: &str, list: &str| {
        let source = format!(
            "(rel leaves (t out)
               (any (fresh (x) (== t (Leaf x)) (== out (list x))) {more}
                    (fresh (l r xs ys) (== t (Node l r)) (leaves l xs) (leaves r ys) (append xs ys out))))
             (rel query (q) (leaves q {list}))"
        );
        let found = solve(&notation::query(&source), BEST_KNOWN, 1_000_000, 30);
        (found.answers.len(), found.end)
    };
    assert_eq!(leaves("", "nil"), (0, End::Exhausted));
    assert_eq!(leaves("", "(list 1 2 3 4 5)"), (14, End::Exhausted));
    // With another way out, it has endlessly many.
    assert_eq!(
        leaves("(all (== t Leaf) (== out nil))", "nil"),
        (30, End::More)
    );
}

#[test]
fn a_join_starts_at_the_look_up_with_the_fewest_rows() {
    let rows = |row: fn(usize) -> String| Vec::from_iter((0..2000).map(row)).join(" ");
    let (edges, marks) = (
        rows(|n| format!("(list {n} {})", n + 1)),
        rows(|n| format!("(list {n} {})", n / 2)),
    );
    let source = format!(
        "(rel edge (a b) (facts (list {edges}) a b))
         (rel query (q) (fresh (a b c) (edge a b) (edge c q) (edge b c) (facts (list {marks}) a 7)))"
    );
    let found = solve(&notation::query(&source), BEST_KNOWN, 100, 10).sorted();
    assert_eq!(
        (found.answers, found.end),
        (vec!["17".to_owned(), "18".to_owned()], End::Exhausted)
    );
}

#[test]
fn tables_lazy_goals_and_negation_run_backwards() {
    assert_eq!(answers_of("(tabled (reverse q (list 1 2)))"), ["[2, 1]"]);
    assert_eq!(
        answers_of("(all (delay ((bound q)) (reverse q (list 1 2))) (nat 'z))"),
        ["[2, 1]"]
    );
    let not_reversed =
        "(demand ((ground q)) (if-first (fresh (x) (reverse x q) (each 1 x)) (fail) succeed))";
    assert_eq!(
        answers_of(&format!(
            "(all {not_reversed} (member q (list (list 1) (list 2))))"
        )),
        ["[2]"]
    );
}

#[test]
fn an_endless_table_starves_no_other_goal() {
    let source = format!(
        "{ENDLESS} (rel query (q) (fresh (x) (tabled (nat q)) (each 1 x) (reverse x (list 2))))"
    );
    assert_eq!(
        solve(&notation::query(&source), RACES[0], 1_000_000, 1).end,
        End::Exhausted
    );
}

#[test]
fn the_range_of_a_result_limits_a_recursion() {
    let source = "
        (rel size (t n)
          (any (all (== t Leaf) (== n 1))
               (fresh (l r a b) (== t (Node l r)) (size l a) (size r b) (+ a b n))))
        (rel query (q) (size q 6))";
    let found = solve(&notation::query(source), RACES[0], 1_000_000, 100);
    assert_eq!((found.answers.len(), found.end), (42, End::Exhausted));
}

#[test]
fn limits_stop_a_race_and_a_step_limit_lets_it_go_on() {
    let query = notation::query(&format!(
        "{ENDLESS} (rel query (q) (reverse q (list 1 2 3 4 5 6 7 8)))"
    ));
    let mut options = with_strategy(Strategy::Auto);
    (options.head_start, options.budget.max_steps) = (0, Some(7));
    let (answers, stops): (Vec<_>, Vec<_>) = Search::new(query, options).partition(Result::is_ok);
    assert!(answers.len() == 1 && stops.len() > 10);

    let growing = notation::query(&format!("{ENDLESS} (rel query (q) (spin q))"));
    let mut options = with_strategy(Strategy::Auto);
    options.budget.max_memory = Some(4 << 20);
    let mut search = Search::new(growing, options);
    assert_eq!(
        search.next().unwrap().unwrap_err().kind(),
        ErrorKind::Limit(Limit::Memory(4 << 20))
    );
    assert!(search.next().is_none() && search.stats().peak_memory < 6 << 20);
}

#[test]
fn a_contender_that_fills_memory_leaves_the_others_to_finish() {
    // The variable that stays open leaves it without a schedule, which would end at once.
    let items = Vec::from_iter((0..120).map(|n| n.to_string())).join(" ");
    let source = format!(
        "{ENDLESS} (rel query (q) (fresh (n x open) (=/= open n) (nat n) (nat x) (reverse q (list {items})) (reverse q (list {items} 0))))"
    );
    let query = notation::query(&source);
    let mut options = with_strategy(Strategy::Auto);
    let mut unlimited = Search::new(query.clone(), options.clone());
    assert!(unlimited.next().is_none() && unlimited.stats().peak_memory > 2 << 20);
    options.budget.max_memory = Some(1 << 20);
    assert_eq!(first_answers(&query, options, 1).end, End::Exhausted);
}
