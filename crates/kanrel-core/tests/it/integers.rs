//! Integer constraints, against brute force.

use std::time::Duration;

use fastrand::Rng;
use kanrel_core::{Options, Residual, Search, Waiting};
use kanrel_ir::{Error, ErrorKind, Limit};

use crate::support::shown;
use crate::support::{STRATEGIES, next_error, notation, options, seeds, with_strategy};

fn search(goals: &str, options: Options) -> Search {
    let source = format!("(rel main (q) (fresh (a b c d e) {goals}))");
    Search::new(notation::query(&source), options)
}

fn values_with(goals: &str, options: Options) -> Result<Vec<String>, Error> {
    let values = search(goals, options).map(|answer| Ok(shown(&answer?.value)));
    values.collect()
}

/// The sorted answers, which every strategy must agree on.
#[track_caller]
fn values(goals: &str) -> Vec<String> {
    let [first, others @ ..] = STRATEGIES.map(|strategy| {
        let mut values = values_with(goals, with_strategy(strategy)).unwrap();
        values.sort();
        values
    });
    assert!(others.iter().all(|other| *other == first), "{others:?}");
    first
}

#[track_caller]
fn error(goals: &str) -> Error {
    next_error(&mut search(goals, Options::default()))
}

const NONE: [&str; 0] = [];
const NAMES: [&str; 5] = ["a", "b", "c", "d", "e"];

/// A goal as source, and as a test of values for the variables.
struct Check(String, Test);
type Test = Box<dyn Fn(&[i128]) -> bool>;

struct Problem {
    rng: Rng,
    /// The values that constants and domains are drawn from.
    pool: Vec<i128>,
    vars: usize,
    has_choices: bool,
}

#[derive(Clone, Copy)]
enum Operand {
    Var(usize),
    Constant(i128),
}

impl Operand {
    fn value(self, values: &[i128]) -> i128 {
        match self {
            Self::Var(var) => values[var],
            Self::Constant(value) => value,
        }
    }
}

impl std::fmt::Display for Operand {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Var(var) => f.write_str(NAMES[*var]),
            Self::Constant(value) => write!(f, "{value}"),
        }
    }
}

impl Problem {
    fn operand(&mut self) -> Operand {
        match self.rng.u8(..4) {
            0 => Operand::Constant(self.pool[self.rng.usize(..self.pool.len())]),
            _ => Operand::Var(self.rng.usize(..self.vars)),
        }
    }

    fn goal(&mut self) -> Check {
        let operands = [(); 4].map(|()| self.operand());
        let [x, y, z, w] = operands;
        let check = |source, holds: fn([i128; 4]) -> bool| {
            let test = move |values: &[i128]| holds(operands.map(|it| it.value(values)));
            Check(source, Box::new(test))
        };
        match self.rng.u8(..22) {
            0 | 1 => check(format!("(+ {x} {y} {z})"), |[x, y, z, _]| x + y == z),
            2 => check(format!("(- {x} {y} {z})"), |[x, y, z, _]| x - y == z),
            3 | 4 => check(format!("(* {x} {y} {z})"), |[x, y, z, _]| x * y == z),
            5 => check(format!("(< {x} {y})"), |[x, y, ..]| x < y),
            6 => check(format!("(<= {x} {y})"), |[x, y, ..]| x <= y),
            7 => check(format!("(=/= {x} {y})"), |[x, y, ..]| x != y),
            8 => check(format!("(== {x} {y})"), |[x, y, ..]| x == y),
            9 => check(
                format!("(== (cons {x} {y}) (cons {z} {w}))"),
                |[x, y, z, w]| (x, y) == (z, w),
            ),
            10 => check(
                format!("(=/= (cons {x} {y}) (cons {z} {w}))"),
                |[x, y, z, w]| (x, y) != (z, w),
            ),
            11 | 12 => check(format!("(distinct (list {x} {y} {z}))"), |[x, y, z, _]| {
                x != y && y != z && x != z
            }),
            13 => check(
                format!("(fresh (s t) (+ {x} {y} s) (* {z} {w} t) (=/= s t))"),
                |[x, y, z, w]| x + y != z * w,
            ),
            14 => check(
                format!("(fresh (s) (- {x} {y} s) (absent s (list {z} {w})))"),
                |[x, y, z, w]| x - y != z && x - y != w,
            ),
            16 => check(format!("(/ {x} {y} {z})"), |[x, y, z, _]| {
                x.checked_div(y) == Some(z)
            }),
            17 => check(format!("(% {x} {y} {z})"), |[x, y, z, _]| {
                x.checked_rem(y) == Some(z)
            }),
            18 | 19 => check(
                format!(
                    "(fresh (r s t u) (* 3 {x} r) (- r {y} s) (+ s 1 t) (* {z} -2 u) (+ u {w} t))"
                ),
                |[x, y, z, w]| 3 * x - y + 1 == -2 * z + w,
            ),
            20 => check(
                format!("(fresh (r s) (+ {x} {y} r) (- r 2 s) (- s {z} {w}))"),
                |[x, y, z, w]| x + y - 2 - z == w,
            ),
            15 => {
                let Check(source, holds) = self.goal();
                let kind = ["delay", "demand"][self.rng.usize(..2)];
                Check(
                    format!("({kind} ((ground (list {x} {y}))) {source})"),
                    holds,
                )
            }
            _ => {
                self.has_choices = true;
                let (Check(one, first), Check(other, second)) = (self.goal(), self.goal());
                let either = move |values: &[i128]| first(values) || second(values);
                Check(format!("(any {one} {other})"), Box::new(either))
            }
        }
    }
}

#[test]
fn random_problems_agree_with_brute_force() {
    let mut solvable = 0;
    for seed in seeds(400) {
        let mut rng = Rng::with_seed(seed);
        let mut pool: Vec<i128> = (-3..=4).collect();
        if seed % 4 == 0 {
            let large = 1 << rng.u32(27..62);
            pool = vec![-large, -1, 0, 1, 2, large - 1, large, large + 1, 2 * large];
        }
        let vars = rng.usize(1..=4);
        let shown = rng.usize(..=vars);
        let domains: Vec<Vec<i128>> = (0..vars)
            .map(|_| pool.iter().copied().filter(|_| rng.u8(..4) > 0).collect())
            .collect();
        let mut problem = Problem {
            rng: rng.fork(),
            pool,
            vars,
            has_choices: false,
        };
        let checks: Vec<Check> = (0..rng.usize(1..=4)).map(|_| problem.goal()).collect();

        let mut goals: Vec<String> = checks.iter().map(|check| check.0.clone()).collect();
        let mut assignments = vec![vec![]];
        for (name, domain) in NAMES.iter().zip(&domains) {
            let members: Vec<String> = domain.iter().map(i128::to_string).collect();
            goals.push(format!("(within {name} (list {}))", members.join(" ")));
            assignments = (assignments.iter())
                .flat_map(|start| domain.iter().map(|&last| [&start[..], &[last]].concat()))
                .collect();
        }
        goals.push(format!("(== q (list {}))", NAMES[..shown].join(" ")));
        let labels = rng.bool();
        rng.shuffle(&mut goals);
        // Before the domains are stated, a variable may have very many values.
        goals.extend(labels.then(|| format!("(label (list {}))", NAMES[..shown].join(" "))));
        let goals = goals.join(" ");

        assignments.retain(|values| checks.iter().all(|check| check.1(values)));
        let show = |values: &Vec<i128>| format!("{:?}", &values[..shown]);
        let mut expected: Vec<String> = assignments.iter().map(show).collect();
        expected.sort();
        expected.dedup();
        solvable += usize::from(!expected.is_empty());

        let collecting = options(|options| {
            (options.strategy, options.collect_always) = (STRATEGIES[seed as usize % 2], true);
        });
        for options in STRATEGIES
            .map(with_strategy)
            .into_iter()
            .chain([collecting])
        {
            let found = values_with(&goals, options);
            let mut found = found.unwrap_or_else(|error| panic!("seed {seed}: {goals}: {error}"));
            found.sort();
            if problem.has_choices {
                found.dedup();
            }
            assert_eq!(found, expected, "seed {seed}: {goals}");
        }
    }
    assert!(solvable > seeds(400).count() / 4);
}

#[test]
fn known_integers_compute_in_every_direction() {
    assert_eq!(values("(+ 2 3 q)"), ["5"]);
    assert_eq!(values("(+ 2 q 3)"), ["1"]);
    assert_eq!(values("(- q 2 3)"), ["5"]);
    assert_eq!(values("(- 2 q 3)"), ["-1"]);
    assert_eq!(values("(* q -4 12)"), ["-3"]);
    assert_eq!(values("(* q 5 12)"), NONE);
    assert_eq!(values("(+ q q 12)"), ["6"]);
    assert_eq!(values("(* q q 49)"), ["-7", "7"]);
    assert_eq!(values("(+ a b q) (* a 3 b) (== a 2)"), ["8"]);
    assert_eq!(values("(+ a 1 b) (+ b 1 a)"), NONE);
    assert_eq!(values("(+ 'one 1 q)"), NONE);
    assert_eq!(values("(+ a 1 q) (symbol a)"), NONE);
    let (max, min) = (i128::MAX, i128::MIN);
    assert_eq!(
        values(&format!("(+ a b q) (== a {max}) (== b {min})")),
        ["-1"]
    );
    assert_eq!(
        values(&format!("(+ q 1 a) (== a {max})")),
        [(max - 1).to_string()]
    );
    assert_eq!(values(&format!("(< a {max}) (== a {max})")), NONE);
    assert_eq!(
        values(&format!("(distinct (list a {max})) (== a {max})")),
        NONE
    );
}

#[test]
fn a_result_outside_its_type_overflows_and_an_operand_fails() {
    for goals in [
        "(integer U8 (+ 200 100 q))",
        "(integer U8 (+ a 100 q)) (== a 200)",
        "(integer U8 (+ a b q)) (within a (list 1 200)) (within b (list 1 100))",
    ] {
        assert_eq!(error(goals).kind(), ErrorKind::Overflow);
        assert_eq!(error(goals).message(), "200 + 100 overflows `U8`");
    }
    assert_eq!(error("(integer U8 (- 1 2 q))").kind(), ErrorKind::Overflow);
    assert_eq!(
        error(&format!("(* {} 2 q)", i128::MAX)).kind(),
        ErrorKind::Overflow
    );
    assert_eq!(values("(integer U8 (+ q 200 100))"), NONE);
    assert_eq!(values("(integer U8 (+ q a 100)) (== a 200)"), NONE);
    assert_eq!(values("(integer U8 (< q 0))"), NONE);
    assert_eq!(
        values("(within a (list (cons 0 255))) (integer U8 (+ a q 1))"),
        ["0", "1"]
    );
}

#[test]
fn an_infinite_domain_is_an_error_or_is_reported() {
    let stuck = error("(< q 3)");
    assert_eq!(stuck.kind(), ErrorKind::Stuck);
    assert!(stuck.message().contains("_0 < 3") && stuck.location().is_some());
    assert_eq!(error("(+ a b 3)").kind(), ErrorKind::Stuck);
    assert_eq!(
        error("(if (< a 3) (fail) succeed)").kind(),
        ErrorKind::Stuck
    );
    assert_eq!(error("(distinct (cons 1 q))").kind(), ErrorKind::Stuck);
    assert_eq!(error("(within q a)").kind(), ErrorKind::Program);
    assert_eq!(
        values("(< q 3) (if (== a 1) (succeed) fail) (< 0 q)"),
        ["1", "2"]
    );

    let reporting = options(|options| options.waiting = Waiting::Report);
    let goals = "(== q (list a b)) (within a (list 1 2)) (< b 3)";
    let answers: Vec<_> = search(goals, reporting).map(Result::unwrap).collect();
    assert_eq!(answers.len(), 2);
    let is_less = |it: &Residual| {
        it.predicate == kanrel_ir::Predicate::WAITING && it.name.as_deref() == Some("<")
    };
    assert!(
        answers
            .iter()
            .all(|answer| answer.constraints.iter().any(is_less))
    );
}

/// Three variables that cannot all differ, which only labelling finds out.
const CROWDED: &str = "(within a (list 1 2)) (within b (list 1 2)) (within c (list 1 2))
    (=/= a b) (=/= b c) (=/= a c)";

#[test]
fn hidden_variables_are_only_shown_to_have_values() {
    assert_eq!(values(CROWDED), NONE);
    assert_eq!(values("(within a (list (cons 1 1000000000000)))"), ["_0"]);
    // Each value of `a` leaves the hole other possibilities.
    assert_eq!(values("(within a (list 1 2)) (=/= q a)").len(), 2);
    let lazy = "(within a (list 1 2)) (delay ((bound a)) (== q (list a)))";
    assert_eq!(values(lazy), ["[1]", "[2]"]);
}

#[test]
fn conditions_and_collections_see_through_domains() {
    let test = |goals| values(&format!("(if (all {goals}) ((== q 'yes)) (== q 'no))"));
    assert_eq!(test(CROWDED), ["no"]);
    assert_eq!(test("(within a (list 1 2))"), ["yes"]);
    let once = "(if-first (within q (list 1 2)) (succeed) fail)";
    assert_eq!(values(once), ["1", "2"]);
    let collect =
        "(collect a (all (within a (list (cons 1 2) 9)) (within b (list 3 4)) (< a b)) q)";
    assert_eq!(values(collect), ["[1, 2]"]);
}

#[test]
fn a_lazy_goal_without_end_starves_no_value() {
    let goals = "(within a (list 1 2)) (== q a) (delay ((bound a)) (any (== a 2) (member 0 b)))";
    let goals = goals.replace("(== q a)", "(== q (list a b))");
    let mut answers = search(&goals, Options::default()).take(20);
    assert!(answers.any(|answer| shown(&answer.unwrap().value).starts_with("[2")));
}

#[test]
fn the_smallest_domain_is_labelled_first() {
    let goals = "(within a (list 1 2 3)) (within b (list 1 2)) (== q (list a b))";
    let found = values_with(goals, Options::default()).unwrap();
    assert_eq!(found[..4], ["[1, 1]", "[2, 1]", "[3, 1]", "[1, 2]"]);
}

#[test]
fn distinct_waits_for_its_list_and_counts_values() {
    let partial = "(distinct (cons 1 a)) (== a (cons q b)) (within q (list 1 2)) (== b nil)";
    assert_eq!(values(partial), ["2"]);
    let pigeons = format!(
        "(rel nest (xs) (any (== xs nil)
           (fresh (x rest) (== xs (cons x rest)) (within x (list (cons 1 29))) (nest rest))))
         (rel main (q) (fresh ({0}) (== q (list {0})) (distinct q) (nest q)))",
        (0..30).map(|n| format!("x{n} ")).collect::<String>()
    );
    let limited = options(|options| options.budget.max_steps = Some(1000));
    assert!(
        Search::new(notation::query(&pigeons), limited)
            .next()
            .is_none()
    );
}

#[test]
fn a_variable_on_both_sides_is_collected() {
    // 1000a + b = 999a + b + 7
    let goals = "(within a (list (cons 0 1000000000))) (within b (list 0 1)) (== q a)
        (* 1000 a c) (+ c b e) (* 999 a d) (fresh (t) (- e 7 t) (+ d b t))";
    let limited = options(|options| options.budget.max_steps = Some(100));
    assert_eq!(values_with(goals, limited).unwrap(), ["7"]);
}

#[test]
fn creeping_bounds_obey_the_time_limit() {
    let goals = "(within a (list (cons 0 1000000000000000))) (< a b) (< b a)";
    let limited = options(|options| options.budget.max_time = Some(Duration::from_millis(50)));
    let mut search = search(goals, limited);
    let error = next_error(&mut search);
    assert!(matches!(error.kind(), ErrorKind::Limit(Limit::Time(_))));
    // Whether or not a step was lost, asking again must not look like the end of the answers.
    let is_time = |error: &kanrel_ir::Error| matches!(error.kind(), ErrorKind::Limit(_));
    let mut errors = std::iter::repeat_with(|| next_error(&mut search)).take(3);
    let other = errors.find(|error| !is_time(error));
    assert!(other.is_none_or(|error| error.kind() == ErrorKind::Cancelled));
}

#[test]
fn a_long_chain_propagates_without_recursion() {
    let source = "
        (rel chain (n x last)
          (any (all (== n 0) (== x last))
               (fresh (m y) (< 0 n) (- n 1 m) (within y (list 0 1)) (=/= x y) (chain m y last))))
        (rel main (q) (fresh (x) (within x (list 0 1)) (chain 100001 x q) (== x 0)))";
    let found: Vec<_> = Search::new(notation::query(source), Options::default())
        .map(|answer| shown(&answer.unwrap().value))
        .collect();
    assert_eq!(found, ["1"]);
}

/// What a goal says of the labellings of domains that were stated outside it.
#[test]
fn conditions_and_collections_hold_only_if_the_outer_domains_can_be_labelled() {
    let mut refuted = 0;
    for seed in seeds(400) {
        let mut problem = Problem {
            rng: Rng::with_seed(seed),
            pool: vec![0, 1],
            vars: 3,
            has_choices: false,
        };
        let mut checks: Vec<Check> = (0..problem.rng.usize(..3))
            .map(|_| problem.goal())
            .collect();
        // These narrow no domain, and yet three of them are too many.
        for (one, other) in [(0, 1), (1, 2), (0, 2)] {
            let name = ["=/=", "absent"][problem.rng.usize(..2)];
            let source = format!("({name} {} {})", NAMES[one], NAMES[other]);
            let check = Check(source, Box::new(move |values| values[one] != values[other]));
            checks.extend((problem.rng.u8(..3) > 0).then_some(check));
        }
        let goal = Vec::from_iter(checks.iter().map(|check| &check.0[..])).join(" ");
        let holds = (0..8).any(|bits| {
            let values = [bits & 1, bits >> 1 & 1, bits >> 2];
            checks.iter().all(|check| check.1(&values))
        });
        refuted += usize::from(!holds);
        let domains = "(within a (list 0 1)) (within b (list 0 1)) (within c (list 0 1))";
        for asked in [
            format!("(if (all {goal}) ((== q #t)) (== q #f))"),
            format!("(if-first (all {goal}) ((== q #t)) (== q #f))"),
            format!("(collect 1 (all {goal}) d) (if (== d nil) ((== q #f)) (== q #t))"),
        ] {
            let mut found = values(&format!("{domains} {asked}"));
            if problem.has_choices {
                found.dedup();
            }
            assert_eq!(found, [holds.to_string()], "seed {seed}: {asked}");
        }
    }
    assert!(refuted > seeds(400).count() / 4);
}

#[test]
fn a_condition_sees_values_that_are_absent_from_an_outer_domain() {
    let goals = "(within a (list 1 2)) (if (all (absent 1 a) (absent 2 a)) ((== q 1)) (== q 2))";
    assert_eq!(values(goals), ["2"]);
}

#[test]
fn a_condition_does_not_repeat_an_answer_for_each_value_of_a_hidden_variable() {
    let domain = "(within a (list 1 2 3))";
    for (goals, expected) in [
        (
            format!("(if (all {domain} (delay ((bound a)) succeed)) ((== q 0)) fail)"),
            &["0"][..],
        ),
        (
            format!("{domain} (if (demand ((bound a)) (=/= a 1)) () fail) (== q 0)"),
            &["0"],
        ),
        (
            format!("{domain} (if (delay ((bound a)) (== a 4)) (fail) (== q 0))"),
            &["0"],
        ),
        (
            format!("{domain} (if (delay ((bound a)) (== q a)) () fail)"),
            &["1", "2", "3"],
        ),
    ] {
        assert_eq!(values(&goals), expected, "{goals}");
    }
}

#[test]
fn a_variable_takes_all_its_values_before_another_is_chosen() {
    let goals =
        "(== q (list a b)) (within a (list (cons 0 6))) (within b (list (cons 0 6))) (* a b 6)";
    for strategy in STRATEGIES {
        let found = values_with(goals, with_strategy(strategy)).unwrap();
        assert_eq!(found, ["[1, 6]", "[2, 3]", "[3, 2]", "[6, 1]"]);
    }
}

#[test]
fn a_value_that_the_other_constraints_rule_out_does_not_overflow() {
    let (a, sum) = ("(within a (list 1 200))", "(integer U8 (+ a a q))");
    let differ = "(within b (list 0 1)) (within c (list 0 1)) (=/= b c)";
    for guard in [
        "(- 255 a b) (<= a b)",
        "(delay ((bound a)) (=/= a 200))",
        &format!("{differ} (+ b c d) (* a d e) (=/= e 200)"),
    ] {
        assert_eq!(values(&format!("{a} {guard} {sum}")), ["2"], "{guard}");
        assert_eq!(values(&format!("{a} {sum} {guard}")), ["2"], "{guard}");
    }
    assert_eq!(
        error(&format!("{a} {differ} {sum}")).kind(),
        ErrorKind::Overflow
    );
}

#[test]
fn long_propagation_counts_as_steps() {
    let domain = "(list (cons 0 1000000000000))";
    let goals = format!("(within a {domain}) (within b {domain}) (< a b) (< b a)");
    let mut search = search(&goals, options(|it| it.budget.max_steps = Some(1000)));
    assert_eq!(
        next_error(&mut search).kind(),
        ErrorKind::Limit(Limit::Steps(1000))
    );
    assert!(search.stats().unifications < 50);
}
