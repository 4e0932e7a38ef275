//! Random stratified Datalog over three values, against a naive fixpoint.
//!
//! A variable need not occur in a positive literal. So answers have holes, disequalities, and
//! hidden variables that can run out of values.

use std::collections::BTreeSet;

use fastrand::Rng;
use kanrel_core::Options;

use crate::reference::End;
use crate::support::{STRATEGIES, notation, options, run, seeds};

const VALUES: [i8; 3] = [-1, 0, 1];
const VARS: usize = 4;

type Rows = BTreeSet<[i8; 2]>;

#[derive(Clone, Copy)]
enum Argument {
    Var(usize),
    Value(i8),
}

enum Literal {
    Edge,
    Equal,
    Differ,
    Holds(usize),
    Lacks(usize),
}

struct Clause {
    head: [Argument; 2],
    body: Vec<(Literal, [Argument; 2])>,
}

struct Program {
    edges: Rows,
    /// Each relation's stratum, in ascending order, and its clauses.
    relations: Vec<(usize, Vec<Clause>)>,
}

fn arguments(rng: &mut Rng) -> [Argument; 2] {
    [(); 2].map(|()| match rng.usize(..7) {
        0 => Argument::Value(rng.i8(-1..=1)),
        _ => Argument::Var(rng.usize(..VARS)),
    })
}

impl Program {
    fn random(rng: &mut Rng) -> Self {
        let mut strata: Vec<usize> = (0..rng.usize(1..6)).map(|_| rng.usize(..3)).collect();
        strata.sort_unstable();
        let mut clause = |stratum: usize| {
            let lower = strata.partition_point(|&other| other < stratum);
            let visible = strata.partition_point(|&other| other <= stratum);
            let literal = |_| {
                let literal = match rng.usize(..10) {
                    0..2 => Literal::Edge,
                    2 => Literal::Equal,
                    3..5 => Literal::Differ,
                    5..7 if lower > 0 => Literal::Lacks(rng.usize(..lower)),
                    _ => Literal::Holds(rng.usize(..visible)),
                };
                (literal, arguments(rng))
            };
            let body: Vec<_> = (0..4).map(literal).collect();
            Clause {
                body: body.into_iter().take(rng.usize(1..=4)).collect(),
                head: arguments(rng),
            }
        };
        let relations = (strata.iter())
            .map(|&stratum| (stratum, (0..3).map(|_| clause(stratum)).collect()))
            .collect();
        let edges = (0..rng.usize(..5)).map(|_| [rng.i8(-1..=1), rng.i8(-1..=1)]);
        Self {
            edges: edges.collect(),
            relations,
        }
    }

    fn fixpoint(&self) -> Vec<Rows> {
        let mut known = vec![Rows::new(); self.relations.len()];
        for stratum in 0..3 {
            loop {
                let before = known.clone();
                for (relation, (own, clauses)) in self.relations.iter().enumerate() {
                    for clause in clauses.iter().filter(|_| *own == stratum) {
                        known[relation].extend(self.consequences(clause, &before));
                    }
                }
                if known == before {
                    break;
                }
            }
        }
        known
    }

    fn consequences(&self, clause: &Clause, known: &[Rows]) -> Rows {
        let consequence = |assignment: usize| {
            let value = |argument| match argument {
                Argument::Var(var) => VALUES[assignment / 3usize.pow(var as u32) % 3],
                Argument::Value(value) => value,
            };
            let holds = |(literal, arguments): &(Literal, [Argument; 2])| {
                let row = arguments.map(value);
                match *literal {
                    Literal::Edge => self.edges.contains(&row),
                    Literal::Equal => row[0] == row[1],
                    Literal::Differ => row[0] != row[1],
                    Literal::Holds(relation) => known[relation].contains(&row),
                    Literal::Lacks(relation) => !known[relation].contains(&row),
                }
            };
            (clause.body.iter().all(holds)).then(|| clause.head.map(value))
        };
        (0..3usize.pow(VARS as u32))
            .filter_map(consequence)
            .collect()
    }

    fn source(&self) -> String {
        let shown = |argument| match argument {
            Argument::Var(var) => format!("x{var}"),
            Argument::Value(value) => value.to_string(),
        };
        let edges: String = (self.edges.iter())
            .map(|[from, to]| format!("(list {from} {to})"))
            .collect();
        let mut source = format!(
            "(rel edge (a b) (facts (list {edges}) a b))
             (rel value (a) (any (== a -1) (== a 0) (== a 1)))"
        );
        for (relation, (_, clauses)) in self.relations.iter().enumerate() {
            source += &format!("\n(rel r{relation} (a b) (tabled (any");
            for Clause { head, body } in clauses {
                let [a, b] = head.map(shown);
                source += &format!("\n  (fresh (x0 x1 x2 x3) (== a {a}) (== b {b})");
                for (literal, arguments) in body {
                    let [a, b] = arguments.map(shown);
                    source += &match literal {
                        Literal::Edge => format!(" (edge {a} {b})"),
                        Literal::Equal => format!(" (== {a} {b})"),
                        Literal::Differ => format!(" (differ Sign {a} {b})"),
                        Literal::Holds(callee) => format!(" (r{callee} {a} {b})"),
                        Literal::Lacks(callee) => format!(
                            " (value {a}) (value {b}) (if-first (r{callee} {a} {b}) (fail) succeed)"
                        ),
                    };
                }
                source += ")";
            }
            source += ")))";
        }
        source
    }
}

fn sorted_answers(source: &str, options: &Options) -> Vec<String> {
    let outcome = run(&notation::query(source), options.clone(), usize::MAX).sorted();
    assert_eq!(outcome.end, End::Exhausted, "{source}");
    outcome.answers
}

#[test]
fn random_programs_agree_with_a_naive_fixpoint() {
    let mut rows_seen = 0;
    for seed in seeds(150) {
        let rng = &mut Rng::with_seed(seed);
        let program = Program::random(rng);
        let (source, known) = (program.source(), program.fixpoint());
        let options = options(|options| {
            options.strategy = STRATEGIES[seed as usize % 3];
            options.collect_always = seed % 5 == 0;
        });
        for (relation, rows) in known.iter().enumerate() {
            let call = format!("(r{relation} a b)");
            let query = |goals: &str| {
                let query = format!("(rel query (q) (fresh (a b) (== q (list a b)) {goals}))");
                sorted_answers(&format!("{source}\n{query}"), &options)
            };
            let rows: String = (rows.iter())
                .map(|[a, b]| format!("(== q (list {a} {b}))"))
                .collect();
            let expected = query(&format!("(any {rows})"));
            rows_seen += expected.len();

            let ground_calls = query(&format!("(value a) (value b) {call}"));
            assert_eq!(ground_calls, expected, "seed {seed}, {call}: {source}");
            for goals in ["@ (value a) (value b)", "(value b) @ (value a)"] {
                let mut found = query(&goals.replace('@', &call));
                found.dedup();
                assert_eq!(found, expected, "seed {seed}, {goals}, {call}: {source}");
            }
            let open = query(&call);
            assert!(open.is_sorted_by(|a, b| a < b), "seed {seed}: {open:?}");
        }
    }
    assert!(rows_seen > seeds(150).count(), "the programs are too weak");
}
