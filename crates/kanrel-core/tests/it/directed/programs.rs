//! Seeded random programs that mostly have directions, and many answers in them.

use fastrand::Rng;

use crate::support::notation::LIBRARY;
use crate::support::random::{self, Feature};
use crate::support::sexp::Sexp;

const ROWS: &str = "(list (list 1 nil) (list nil 'a) (list 1 1) (list 1 nil))";
const RELATIONS: usize = 3;

/// Every other program is from the search's own generator, which has more kinds of goal.
pub fn program(seed: u64) -> Sexp {
    use Feature::{Classes, Closures, Differ, Lists};
    if seed.is_multiple_of(2) {
        return random::program(seed, &[Lists], &[Differ, Classes, Closures]);
    }
    of_clauses(seed, 12)
}

/// With goals that only the engine can run: facts, tables and negation.
pub fn engine_program(seed: u64) -> Sexp {
    of_clauses(seed, 18)
}

fn of_clauses(seed: u64, kinds: u8) -> Sexp {
    let mut rng = Rng::with_seed(seed);
    let mut source = LIBRARY.to_owned();
    for relation in 0..RELATIONS {
        let clauses = (0..rng.usize(2..5)).map(|n| clause(&mut rng, relation, n == 0, kinds));
        let clauses = clauses.collect::<Vec<_>>().join(" ");
        source += &format!("(rel r{relation} (a b c) (any {clauses}))");
    }
    let (mut arguments, mut outputs) = (vec![], vec![]);
    for name in ["a", "b", "c"] {
        if rng.bool() {
            arguments.push(term(&mut rng, &[], 3));
        } else {
            arguments.push(name.into());
            outputs.push(name);
        }
    }
    let (arguments, outputs) = (arguments.join(" "), outputs.join(" "));
    let goals = format!("(== q (list {outputs})) (r{} {arguments})", RELATIONS - 1);
    Sexp::parse(&format!("{source} (rel query (q) (fresh (a b c) {goals}))"))
}

fn clause(rng: &mut Rng, relation: usize, is_base: bool, kinds: u8) -> String {
    let vars = &["x", "y", "z"][..rng.usize(..if is_base { 2 } else { 4 })];
    let mut goals = ["a", "b", "c"]
        .map(|p| format!("(== {p} {})", term(rng, vars, 1)))
        .to_vec();
    for _ in 0..if is_base { 0 } else { rng.usize(..4) } {
        let [x, y, z] = [(); 3].map(|()| term(rng, vars, 0));
        goals.push(match rng.u8(..kinds) {
            0 => format!("(=/= {x} {y})"),
            1 => format!("(append {x} {y} {z})"),
            2 => format!("(member {x} (list {y} {z} 1))"),
            3 => format!("(any (== {x} {y}) (== {x} {z}))"),
            4 => format!("(any (symbol {x}) (absent {y} {z}))"),
            12 | 13 => format!("(facts {ROWS} {x} {y})"),
            14 | 15 => format!("(tabled (r{} {x} {y} {z}))", rng.usize(..=relation)),
            16 | 17 => format!(
                "(demand ((ground (list {x} {y})))
                   (if-first (member {x} (cons 1 {y})) (fail) succeed))"
            ),
            _ => format!("(r{} {x} {y} {z})", rng.usize(..=relation)),
        });
    }
    format!("(fresh ({}) {})", vars.join(" "), goals.join(" "))
}

fn term(rng: &mut Rng, vars: &[&str], depth: usize) -> String {
    match rng.u8(..8) {
        0..3 if depth > 0 => {
            format!(
                "(cons {} {})",
                term(rng, vars, depth - 1),
                term(rng, vars, depth - 1)
            )
        }
        0..7 if !vars.is_empty() => vars[rng.usize(..vars.len())].into(),
        _ => ["nil", "nil", "'a", "1"][rng.usize(..4)].into(),
    }
}
