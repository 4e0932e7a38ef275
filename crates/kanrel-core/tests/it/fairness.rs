//! Endless and long goals inside conditions, collections and scopes, against what they mean.

use fastrand::Rng;
use kanrel_core::{Search, Strategy};
use kanrel_ir::{ErrorKind, Limit};

use crate::support::{notation, options, seeds, shown};

const LIBRARY: &str = "
    (rel never () (fresh () (never)))
    (rel thicket () (any (thicket) (thicket)))
    (rel wait (n) (any (== n 0) (fresh (m) (< 0 n) (- n 1 m) (wait m))))
    (rel toil (n) (any (== n 0) (fresh (m) (< 0 n) (- n 1 m) (any (toil m) (all (toil m) fail)))))
    (rel tree (t) (tabled (any (== t 0) (fresh (l r) (tree l) (tree r) (== t (cons l r))))))
    (rel nested (n) (any (== n 0) (fresh (m) (< 0 n) (- n 1 m) (if-first (nested m) () fail))))";

/// What an answer binds the query's variable to.
type Binding = Option<u8>;

enum Goal {
    Is(u8),
    /// A goal that binds nothing, how many answers it has, and whether it ends.
    Plain(&'static str, usize, bool),
    Any(Box<[Goal; 2]>),
    All(Box<[Goal; 2]>),
    If(Box<[Goal; 3]>),
    IfFirst(Box<[Goal; 3]>),
    Scope(Box<Goal>),
    /// Binds the variable to 0 if the goal has no answer, and to 1 if it has.
    Collect(Box<Goal>),
}

struct Meaning {
    answers: Vec<Binding>,
    ends: bool,
}

impl Meaning {
    fn of(answers: impl IntoIterator<Item = Binding>, ends: bool) -> Self {
        let answers = answers.into_iter().collect();
        Self { answers, ends }
    }

    fn or(mut self, other: Self, is_fair: bool) -> Self {
        if self.ends || is_fair {
            self.answers.extend(other.answers);
        }
        Self::of(self.answers, self.ends && other.ends)
    }

    fn then(self, goal: &Goal, is_fair: bool) -> Option<Self> {
        let mut all = Self::of([], true);
        for answer in self.answers {
            all = all.or(goal.meaning(answer, is_fair)?, is_fair);
        }
        Some(Self::of(all.answers, all.ends && self.ends))
    }
}

impl Goal {
    fn random(rng: &mut Rng, depth: u32) -> Self {
        let mut inner = || Self::random(&mut rng.fork(), depth - 1);
        let mut parts = || [(); 3].map(|()| inner());
        if depth == 0 {
            return match rng.u8(..14) {
                0 | 1 => Self::Plain("(never)", 0, false),
                2 => Self::Plain("(thicket)", 0, false),
                3 => Self::Plain("fail", 0, true),
                4 => Self::Plain("succeed", 1, true),
                5 => Self::Plain("(wait 2)", 1, true),
                6 => Self::Plain("(if-first (wait 2500) () fail)", 1, true),
                7 => Self::Plain("(if-first (all (toil 10) fail) () fail)", 0, true),
                8 => Self::Plain("(nested 3)", 1, true),
                9 => Self::Plain("(if-first (fresh (t) (tree t)) () fail)", 1, true),
                _ => Self::Is(rng.u8(..3)),
            };
        }
        let [first, second, third] = parts();
        match rng.u8(..14) {
            0..5 => Self::Any(Box::new([first, second])),
            5 => Self::All(Box::new([first, second])),
            6 | 7 => Self::If(Box::new([first, second, third])),
            8 | 9 => Self::IfFirst(Box::new([first, second, third])),
            10 => Self::Scope(Box::new(first)),
            11 => Self::Collect(Box::new(first)),
            _ => Self::random(rng, 0),
        }
    }

    /// There is none if it is up to the strategy which answer a condition keeps.
    fn meaning(&self, q: Binding, is_fair: bool) -> Option<Meaning> {
        let of = |goal: &Goal| goal.meaning(q, is_fair);
        Some(match self {
            &Self::Is(value) => {
                Meaning::of(q.is_none_or(|q| q == value).then_some(Some(value)), true)
            }
            &Self::Plain(_, count, ends) => Meaning::of(vec![q; count], ends),
            Self::Any(goals) => of(&goals[0])?.or(of(&goals[1])?, is_fair),
            Self::All(goals) => of(&goals[0])?.then(&goals[1], is_fair)?,
            Self::If(goals) | Self::IfFirst(goals) => {
                let mut condition = of(&goals[0])?;
                match condition.answers[..] {
                    [] if condition.ends => return of(&goals[2]),
                    [first, ..] if matches!(self, Self::IfFirst(_)) => {
                        if is_fair && condition.answers.iter().any(|&other| other != first) {
                            return None;
                        }
                        condition = Meaning::of([first], true);
                    }
                    _ => {}
                }
                condition.then(&goals[1], is_fair)?
            }
            Self::Scope(goal) => goal.meaning(q, false)?,
            Self::Collect(goal) => match of(goal)? {
                Meaning { ends: false, .. } => Meaning::of([], false),
                Meaning { answers, .. } => of(&Self::Is(u8::from(!answers.is_empty())))?,
            },
        })
    }

    /// `names` counts the variables so far.
    fn source(&self, names: &mut usize) -> String {
        let mut all = |goals: &[Goal]| Vec::from_iter(goals.iter().map(|it| it.source(names)));
        match self {
            Self::Is(value) => format!("(== q {value})"),
            Self::Plain(source, ..) => (*source).to_owned(),
            Self::Any(goals) => format!("(any {})", all(&goals[..]).join(" ")),
            Self::All(goals) => format!("(all {})", all(&goals[..]).join(" ")),
            Self::If(goals) | Self::IfFirst(goals) => {
                let head = if let Self::If(_) = self {
                    "if"
                } else {
                    "if-first"
                };
                let parts = all(&goals[..]);
                format!("({head} {} ({}) {})", parts[0], parts[1], parts[2])
            }
            Self::Scope(goal) => format!("(scope {})", goal.source(names)),
            Self::Collect(goal) => {
                let goal = goal.source(names);
                *names += 1;
                format!(
                    "(fresh (l{names}) (collect 0 {goal} l{names}) \
                       (if (== l{names} nil) ((== q 0)) (== q 1)))"
                )
            }
        }
    }
}

/// The answers until the search ends, or has `wanted` and has since had time to repeat them.
fn solve(goal: &str, strategy: Strategy, wanted: usize, nursery: usize) -> (Vec<String>, bool) {
    let query = notation::query(&format!("{LIBRARY} (rel main (q) {goal})"));
    let options = options(|options| {
        (options.strategy, options.budget.max_steps) = (strategy, Some(9973));
        options.nursery = nursery;
    });
    let (mut search, mut answers) = (Search::new(query, options), Vec::new());
    let mut last_step = 100_000_000;
    while search.stats().steps < last_step {
        if answers.len() >= wanted {
            last_step = last_step.min(4 * search.stats().steps + 100_000);
        }
        match search.next() {
            None => return (answers, true),
            Some(Ok(answer)) => answers.push(shown(&answer.value)),
            Some(Err(error)) => assert!(matches!(error.kind(), ErrorKind::Limit(Limit::Steps(_)))),
        }
    }
    (answers, false)
}

#[test]
fn a_complete_search_gives_each_answer_once_whatever_is_endless_beside_it() {
    let mut hidden = 0;
    for seed in seeds(150) {
        let goal = Goal::random(&mut Rng::with_seed(seed), 2 + (seed % 2) as u32);
        let Some(Meaning { answers, ends }) = goal.meaning(None, true) else {
            continue;
        };
        hidden += usize::from(!ends && !answers.is_empty());
        let text = |answer: &Binding| answer.map_or("_0".into(), |value| value.to_string());
        let mut expected = Vec::from_iter(answers.iter().map(text));
        expected.sort();
        let (source, wanted) = (
            goal.source(&mut 0),
            if ends { usize::MAX } else { answers.len() },
        );
        let nursery = [4 << 10, 1 << 20][seed as usize / 2 % 2];
        for strategy in [Strategy::Interleaving, Strategy::IterativeDeepening] {
            let mut found = solve(&source, strategy, wanted, nursery);
            found.0.sort();
            assert_eq!(
                (&found.0, found.1),
                (&expected, ends),
                "seed {seed}, {strategy:?}: {source}"
            );
        }

        expected.dedup();
        let (tabled, wanted) = (
            format!("(tabled {source})"),
            if ends { usize::MAX } else { expected.len() },
        );
        let (mut found, has_ended) = solve(&tabled, Strategy::Interleaving, wanted, nursery);
        found.sort();
        // A table without variables is complete at its first proof, whatever else is endless.
        assert_eq!(
            (found, has_ended || !ends),
            (expected, true),
            "seed {seed}: {tabled}"
        );
    }
    assert!(hidden >= seeds(150).count() / 10);
}

fn deepened(goal: &str, wanted: usize) -> (Vec<String>, bool) {
    solve(goal, Strategy::IterativeDeepening, wanted, 1 << 20)
}

#[test]
fn a_condition_keeps_the_same_answer_in_every_round() {
    for length in [10, 2_000, 3_000, 30_000] {
        let condition = format!("(any (all (wait {length}) (== q 1)) (all (wait 9) (== q 2)))");
        let goal = format!("(any (if-first {condition} () fail) (all (wait 100000) fail))");
        let (answers, ends) = deepened(&goal, usize::MAX);
        assert!(ends && answers.len() == 1, "{length}: {answers:?}");
    }
}

#[test]
fn a_long_condition_is_not_put_behind_as_many_levels() {
    let goal = "(any (thicket) (if-first (all (wait 20000) fail) (fail) (== q 1)))";
    assert_eq!(deepened(goal, 1).0, ["1"]);
    let goal = "(any (scope (never)) (all (wait 2000) (if-first (nested 5000) ((== q 1)) fail)))";
    assert_eq!(deepened(goal, 1).0, ["1"]);
}

#[test]
fn a_condition_inside_a_table_is_fair() {
    let goal = "(tabled (if-first (any (never) (== q 1)) () fail))";
    assert_eq!(deepened(goal, usize::MAX), (vec!["1".into()], true));
}

#[test]
fn an_error_in_a_condition_comes_after_its_earlier_answers() {
    let query = notation::query("(rel main (q) (if (any (== q 1) (apply 0)) () fail))");
    let options = options(|options| options.strategy = Strategy::IterativeDeepening);
    let outcomes = Search::new(query, options).map(|it| it.map(drop).map_err(|error| error.kind()));
    assert_eq!(Vec::from_iter(outcomes), [Ok(()), Err(ErrorKind::Program)]);
}
