//! Seeded programs that recurse down a list, as real ones do. Few of their goals fail by accident,
//! so they have long deterministic stretches, many pending conjuncts and deep search trees.
//!
//! Each relation `(r data in out)` takes `data` apart, and each helper `(h in out)` is small enough
//! to be inlined.

use fastrand::Rng;

use super::random::{self, Feature, Feature::*};
use super::sexp::Sexp;

/// Patterns that between them match every item once. `v` is a variable of the clause.
const PATTERNS: [&str; 6] = ["0", "1", "nil", "(F v)", "(cons 'a v)", "(cons 'b v)"];
const ITEMS: [&str; 7] = [
    "0",
    "1",
    "nil",
    "(F 0)",
    "(F 1)",
    "(list 'a 1)",
    "(cons 'b 0)",
];

/// Ways to relate IN and OUT. ITEM is the item in hand, and HELP a helper.
const LINKS: &[(Option<Feature>, &str)] = &[
    (None, "(== IN OUT)"),
    (None, "(== OUT IN)"),
    (None, "(== OUT (cons ITEM IN))"),
    (None, "(== (G IN ITEM) OUT)"),
    (None, "(fresh (hole) (== OUT (G hole IN)))"),
    (None, "(HELP IN OUT)"),
    (None, "(HELP IN OUT)"),
    (
        None,
        "(any (== OUT IN) (fresh () (fresh () (== IN 'never))))",
    ),
    (None, "(any (fresh () (== IN 'never)) (== OUT (F IN)) fail)"),
    (Some(Differ), "(all (=/= IN 2) (== OUT IN))"),
    (
        Some(Differ),
        "(fresh (hole) (=/= (G hole ITEM) (G 1 0)) (== OUT (cons hole IN)))",
    ),
    (Some(Classes), "(all (absent 'never OUT) (== OUT (F IN)))"),
    (
        Some(Classes),
        "(fresh (hole) (symbol hole) (== OUT (cons hole IN)))",
    ),
    (Some(Closures), "(apply (closure HELP IN) OUT)"),
    (
        Some(Closures),
        "(fresh (code) (== code (closure HELP)) (apply code IN OUT))",
    ),
    (Some(If), "(if (== ITEM 0) ((== OUT IN)) (HELP IN OUT))"),
    (
        Some(If),
        "(if (any (== ITEM 1) (HELP ITEM nil)) ((HELP IN OUT) succeed) (== IN OUT))",
    ),
    (
        Some(If),
        "(if-first (any (HELP IN OUT) (== OUT IN)) () fail)",
    ),
    (
        Some(Cut),
        "(scope (all (any (HELP IN OUT) (== OUT IN)) cut))",
    ),
    (
        Some(Collect),
        "(fresh (one all) (collect one (any (HELP ITEM one) (== one 1)) all) (== OUT (G all IN)))",
    ),
    (Some(Delay), "(delay ((bound IN)) (HELP IN OUT))"),
    (
        Some(Delay),
        "(delay ((bound OUT) (ground IN)) (== OUT (F IN)))",
    ),
    (
        Some(Delay),
        "(all (delay ((ground OUT)) (=/= OUT 2)) (== IN OUT))",
    ),
    (Some(Host), "(host echo IN OUT)"),
    (Some(Effects), "(all (host log ITEM nil) (== OUT IN))"),
    (
        Some(Typed),
        "(fresh (flag) (differ Bool flag #t) (== OUT (cons flag IN)))",
    ),
    (Some(Typed), "(== (Unordered IN 'end) (Unordered 'end OUT))"),
];

/// A program that uses the `required` features, and some of the `optional` ones.
pub fn program(seed: u64, required: &[Feature], optional: &[Feature]) -> Sexp {
    let mut rng = Rng::with_seed(!seed);
    let features = random::features(&mut rng, required, optional);
    let mut writer = Writer {
        relations: rng.usize(1..4),
        branching: rng.choice([0, 0, 1, 3, 8]).unwrap(),
        helpers: 0,
        rng,
        features,
    };
    let mut source = "(rel h0 (in out) (== in out))".to_owned();
    for _ in 0..writer.rng.usize(..5) {
        source += &writer.helper();
    }
    for index in 0..writer.relations {
        source += &writer.relation(index);
    }
    Sexp::parse(&(source + &writer.query()))
}

struct Writer {
    rng: Rng,
    features: Vec<Feature>,
    relations: usize,
    /// The last helper written.
    helpers: usize,
    /// How often in twenty the search is made to branch, where it could be.
    branching: u8,
}

impl Writer {
    fn branches(&mut self) -> bool {
        self.rng.u8(..20) < self.branching
    }

    fn link(&mut self, item: &str, from: &str, to: &str) -> String {
        let is_allowed =
            |needs: Option<_>| needs.is_none_or(|feature| self.features.contains(&feature));
        let links: Vec<_> = LINKS.iter().filter(|link| is_allowed(link.0)).collect();
        let link = (self.rng.choice(links).unwrap().1)
            .replace("HELP", &format!("h{}", self.rng.usize(..=self.helpers)))
            .replace("ITEM", item)
            .replace("IN", from)
            .replace("OUT", to);
        match self.branches() && self.rng.bool() {
            true => format!("(any {link} {})", self.link(item, from, to)),
            false => link,
        }
    }

    fn call(&mut self, data: &str, from: &str, to: &str) -> String {
        format!("(r{} {data} {from} {to})", self.rng.usize(..self.relations))
    }

    fn helper(&mut self) -> String {
        let body = match self.rng.bool() {
            true => self.link("1", "in", "out"),
            false => format!(
                "(fresh (mid) {} {})",
                self.link("0", "in", "mid"),
                self.link("1", "mid", "out")
            ),
        };
        self.helpers += 1;
        format!("(rel h{} (in out) {body})", self.helpers)
    }

    /// Goals that lead from `in` to `out`, by way of `mid` and a call on `rest`.
    fn chain(&mut self, item: &str) -> String {
        let mut goals = match self.rng.u8(..6) {
            0 => vec![self.call("rest", "in", "out")],
            1 if self.branches() => vec![
                self.call("rest", "in", "mid"),
                self.call("rest", "mid", "out"),
            ],
            1..4 => vec![
                self.link(item, "in", "mid"),
                self.call("rest", "mid", "out"),
            ],
            _ => vec![
                self.link(item, "mid", "out"),
                self.call("rest", "in", "mid"),
            ],
        };
        if self.rng.u8(..3) == 0 {
            goals.reverse();
        }
        goals.join(" ")
    }

    fn relation(&mut self, index: usize) -> String {
        let cuts = self.features.contains(&Cut) && self.rng.bool();
        let clause = |this: &mut Self, pattern: &str| {
            let test = match this.rng.u8(..4) {
                0 => format!("(== data (cons item rest)) (== item {pattern})"),
                _ => format!("(== data (cons {pattern} rest))"),
            };
            let cut = if cuts && this.rng.bool() { "cut" } else { "" };
            format!(
                "(fresh (item rest v mid) {test} {cut} {})",
                this.chain(pattern)
            )
        };
        let mut clauses = vec![format!(
            "(all (== data nil) {})",
            self.link("nil", "in", "out")
        )];
        let patterns: &[_] = if self.rng.u8(..3) == 0 {
            &["v"]
        } else {
            &PATTERNS
        };
        for pattern in patterns {
            clauses.push(clause(self, pattern));
            if self.branches() {
                clauses.push(clause(self, pattern));
            }
        }
        self.rng.shuffle(&mut clauses);
        let body = format!("(any {})", clauses.join(" "));
        let body = if cuts {
            format!("(scope {body})")
        } else {
            body
        };
        format!("(rel r{index} (data in out) {body})")
    }

    fn data(&mut self) -> String {
        let most = [120, 40, 16][usize::from(self.branching).min(2)];
        let length = self.rng.usize(..most);
        let item = |_| match self.branches() {
            true => self.rng.choice(["x", "y", "(F y)"]).unwrap(),
            false => self.rng.choice(ITEMS).unwrap(),
        };
        format!("(list {})", Vec::from_iter((0..length).map(item)).join(" "))
    }

    fn query(&mut self) -> String {
        let data = self.data();
        let goals = match self.rng.u8(..8) {
            0 => self.call("x", "0", "z"),
            1 => self.call("x", "y", "z") + &self.call("x", "y", "w"),
            2 => self.call(&data, "0", "z") + &self.call(&data, "w", "z"),
            3 => format!(
                "(any {} {})",
                self.call(&data, "w", "z"),
                self.call("x", "0", "z")
            ),
            4 => format!(
                "(any (== x 0) (== x 1) (== w nil)) {}",
                self.call(&data, "w", "z")
            ),
            _ => self.call(&data, "w", "z"),
        };
        format!("(rel query (q) (fresh (w x y z) (== q (list w x y z)) {goals}))")
    }
}
