//! Seeded random programs, in the tests' notation.

use fastrand::Rng;

use super::callbacks;
use super::notation::LIBRARY;
use super::sexp::Sexp;

/// What a program may use besides unification, conjunction, disjunction, `fresh` and calls.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Feature {
    Lists,
    Structures,
    Differ,
    /// `HasClass` and `Absent`.
    Classes,
    Closures,
    If,
    Cut,
    Collect,
    Delay,
    Host,
    /// Callbacks that log when they run.
    Effects,
    /// Terms with an equality of their own, and disequalities of a finite type.
    Typed,
}

use Feature::*;

pub const PURE: &[Feature] = &[Lists, Structures, Differ, Classes, Closures];
pub const EVERYTHING: &[Feature] = &[
    Lists, Structures, Differ, Classes, Closures, If, Cut, Collect, Delay, Host, Effects, Typed,
];

/// The `required` features, and some of the `optional` ones.
pub fn features(rng: &mut Rng, required: &[Feature], optional: &[Feature]) -> Vec<Feature> {
    let chosen = optional.iter().filter(|_| rng.u8(..5) < 3);
    chosen.chain(required).copied().collect()
}

/// A program of any shape, most of whose branches are short.
pub fn program(seed: u64, required: &[Feature], optional: &[Feature]) -> Sexp {
    let mut rng = Rng::with_seed(seed);
    let features = features(&mut rng, required, optional);
    let arity = |rng: &mut Rng| {
        if rng.u8(..12) == 0 {
            rng.usize(..14)
        } else {
            rng.usize(1..4)
        }
    };
    let arities: Vec<_> = (0..rng.usize(..5)).map(|_| arity(&mut rng)).collect();
    let mut source = if features.contains(&Lists) {
        LIBRARY
    } else {
        ""
    }
    .to_owned();
    let mut writer = Writer {
        rng,
        features,
        arities,
        scope: vec![],
        written: vec![],
        names: 0,
        size: 0,
    };
    for index in 0..writer.arities.len() {
        source += &writer.relation(index);
    }
    source += &writer.query();
    Sexp::parse(&source)
}

struct Writer {
    rng: Rng,
    features: Vec<Feature>,
    arities: Vec<usize>,
    scope: Vec<String>,
    /// Goals that can be used again here.
    written: Vec<String>,
    names: usize,
    /// How many more compound goals this relation may have.
    size: usize,
}

impl Writer {
    fn has(&self, feature: Feature) -> bool {
        self.features.contains(&feature)
    }

    fn one_in(&mut self, times: u32) -> bool {
        self.rng.u32(..times) == 0
    }

    fn pick(&mut self, words: &[&str]) -> String {
        words[self.rng.usize(..words.len())].to_owned()
    }

    fn several(&mut self, count: usize, mut write: impl FnMut(&mut Self) -> String) -> String {
        (0..count)
            .map(|_| write(self))
            .collect::<Vec<_>>()
            .join(" ")
    }

    fn name(&mut self) -> String {
        self.names += 1;
        format!("v{}", self.names)
    }

    /// Writes `inside` with `count` more variables, whose names it is given.
    fn with_vars(
        &mut self,
        count: usize,
        inside: impl FnOnce(&mut Self, String) -> String,
    ) -> String {
        let (vars, goals) = (self.scope.len(), self.written.len());
        let names: Vec<_> = (0..count).map(|_| self.name()).collect();
        self.scope.extend(names.clone());
        let text = inside(self, names.join(" "));
        self.scope.truncate(vars);
        self.written.truncate(goals);
        text
    }

    fn relation(&mut self, index: usize) -> String {
        self.size = self.rng.usize(1..10);
        self.with_vars(self.arities[index], |this, parameters| {
            let body = match this.rng.u8(..4) {
                0 => this.goal(false),
                1 | 2 if this.has(Cut) => format!("(scope {})", this.any(true)),
                _ => this.any(false),
            };
            format!("(rel r{index} ({parameters}) {body})")
        })
    }

    fn query(&mut self) -> String {
        self.size = if self.one_in(8) {
            40
        } else {
            self.rng.usize(2..12)
        };
        let count = self.rng.usize(1..6);
        self.with_vars(count, |this, names| {
            let shown = this.scope[..this.rng.usize(count.div_ceil(2)..=count)].to_vec();
            let head = if this.has(Lists) {
                "list".to_owned()
            } else {
                format!("Q{}", shown.len())
            };
            let show = format!("(== q ({head} {}))", shown.join(" "));
            let mut goals = [show, this.any(false), this.goals(0..3, false)];
            this.rng.shuffle(&mut goals);
            format!("(rel query (q) (fresh ({names}) {}))", goals.join(" "))
        })
    }

    fn goals(&mut self, count: std::ops::Range<usize>, can_cut: bool) -> String {
        let count = self.rng.usize(count);
        self.several(count, |this| this.goal(can_cut))
    }

    fn any(&mut self, can_cut: bool) -> String {
        let count = match self.rng.u8(..200) {
            // More than a word has bits.
            0 => self.rng.usize(60..135),
            1..20 => self.rng.usize(..9),
            _ => self.rng.usize(2..4),
        };
        // Clauses that start by taking one variable apart invite indexing.
        let subject = self.one_in(2).then(|| self.var());
        let clauses = self.several(count, |this| match &subject {
            Some(subject) if !this.one_in(6) => {
                let count = this.rng.usize(..3);
                this.with_vars(count, |this, names| {
                    let test = format!("(== {subject} {})", this.term(2));
                    let head = if count == 0 {
                        "all".to_owned()
                    } else {
                        format!("fresh ({names})")
                    };
                    format!("({head} {test} {})", this.goals(0..3, can_cut))
                })
            }
            _ => this.goal(can_cut),
        });
        format!("(any {clauses})")
    }

    fn goal(&mut self, can_cut: bool) -> String {
        if !self.written.is_empty() && self.one_in(16) {
            return self.written[self.rng.usize(..self.written.len())].clone();
        }
        let goal = if self.size > 0 && self.rng.bool() {
            self.size -= 1;
            self.compound(can_cut)
        } else {
            self.simple(can_cut)
        };
        if !goal.contains("cut") && goal.len() < 400 {
            self.written.push(goal.clone());
        }
        goal
    }

    fn compound(&mut self, can_cut: bool) -> String {
        loop {
            return match self.rng.u8(..24) {
                0..5 => self.any(can_cut),
                5..8 => format!("(all {})", self.goals(0..4, can_cut)),
                8..12 => {
                    let count = self.rng.usize(..4);
                    self.with_vars(count, |this, names| {
                        format!("(fresh ({names}) {})", this.goals(1..4, can_cut))
                    })
                }
                12 => self.wide(can_cut),
                13..16 if self.has(If) => {
                    let (head, condition) = (self.pick(&["if", "if-first"]), self.goal(false));
                    match self.one_in(3) {
                        true => format!("(if-first {condition} (fail) succeed)"),
                        false => {
                            let then = self.goals(0..3, can_cut);
                            format!("({head} {condition} ({then}) {})", self.goal(can_cut))
                        }
                    }
                }
                16..18 if self.has(Cut) => {
                    format!(
                        "(scope (all {} {}))",
                        self.any(true),
                        self.goals(0..3, true)
                    )
                }
                18..20 if self.has(Collect) => {
                    let goal = if self.rng.bool() {
                        self.any(false)
                    } else {
                        self.goal(false)
                    };
                    format!("(collect {} {goal} {})", self.term(1), self.var())
                }
                20.. if self.has(Delay) => {
                    let count = 1 + usize::from(self.one_in(4));
                    let triggers = self.several(count, |this| match this.rng.u8(..4) {
                        0 => format!("(ground {})", this.term(2)),
                        1 => format!("(ground {})", this.var()),
                        _ => format!("(bound {})", this.var()),
                    });
                    format!("(delay ({triggers}) {})", self.goal(false))
                }
                _ => continue,
            };
        }
    }

    /// A long conjunction over many variables, most of which outlive several choices.
    fn wide(&mut self, can_cut: bool) -> String {
        let (outer, count) = (self.var(), self.rng.usize(8..40));
        self.with_vars(count, |this, names| {
            let own = this.scope[this.scope.len() - count..].to_vec();
            let goals = own.iter().map(|var| match this.rng.u8(..12) {
                0 => this.goal(can_cut),
                1 => format!(
                    "(any (== {var} {}) (== {var} {}))",
                    this.atom(),
                    this.term(1)
                ),
                2..8 => format!("(== {var} {})", this.term(1)),
                _ => String::new(),
            });
            let goals = goals.collect::<Vec<_>>().join(" ");
            let head = if this.has(Lists) {
                "list".to_owned()
            } else {
                format!("Wide{count}")
            };
            format!("(fresh ({names}) {goals} (== {outer} ({head} {names})))")
        })
    }

    fn simple(&mut self, can_cut: bool) -> String {
        loop {
            return match self.rng.u8(..41) {
                0..8 => format!("(== {} {})", self.var(), self.term(2)),
                8 => format!("(== {} {})", self.term(2), self.var()),
                9 => self.alike("=="),
                10 => self.pick(&["succeed", "succeed", "fail"]),
                11..16 if !self.arities.is_empty() => {
                    let index = self.rng.usize(..self.arities.len());
                    format!("(r{index} {})", self.arguments(self.arities[index]))
                }
                16 if self.has(Lists) => format!("(append {})", self.arguments(3)),
                17 if self.has(Lists) => {
                    format!("(member {} (list {}))", self.var(), self.arguments(3))
                }
                18..21 if self.has(Differ) => format!("(=/= {} {})", self.var(), self.term(1)),
                21..23 if self.has(Differ) => self.alike("=/="),
                23..25 if self.has(Classes) => {
                    format!(
                        "({} {})",
                        self.pick(&["number", "symbol", "text"]),
                        self.var()
                    )
                }
                25..27 if self.has(Classes) => {
                    format!("(absent {} {})", self.term(1), self.arguments(1))
                }
                27 if self.has(Closures) && !self.arities.is_empty() => self.application(),
                28..31 if self.has(Host) => {
                    let name = self.pick(&callbacks::names());
                    format!("(host {name} {} {})", self.arguments(1), self.var())
                }
                31..33 if self.has(Effects) => format!("(host log {} nil)", self.arguments(1)),
                33 if self.has(Effects) => format!("(host log-each nil {})", self.var()),
                34 if self.has(Typed) => {
                    let (name, other) = (self.name(), self.pick(&["#t", "#f"]));
                    format!(
                        "(fresh ({name}) (differ Bool {name} {other}) (== {} (F {name})))",
                        self.var()
                    )
                }
                35 if self.has(Typed) => {
                    let (comparison, left, right) = (
                        self.pick(&["==", "=/="]),
                        self.arguments(2),
                        self.arguments(2),
                    );
                    format!("({comparison} (Unordered {left}) (Unordered {right}))")
                }
                36.. if can_cut => "cut".to_owned(),
                _ => continue,
            };
        }
    }

    /// Compares two terms with the same top.
    fn alike(&mut self, comparison: &str) -> String {
        let count = self.rng.usize(2..4);
        let head = if self.has(Lists) {
            "list".to_owned()
        } else {
            format!("Q{count}")
        };
        let (left, right) = (
            self.several(count, Self::var),
            self.several(count, |this| this.term(1)),
        );
        format!("({comparison} ({head} {left}) ({head} {right}))")
    }

    fn application(&mut self) -> String {
        let (name, given) = (self.name(), self.rng.usize(..2));
        let choices = self.several(2, |this| {
            let index = this.rng.usize(..this.arities.len());
            match this.arities[index].checked_sub(given) {
                Some(count) => format!("(== {name} (closure r{index} {}))", this.arguments(count)),
                None => "fail".to_owned(),
            }
        });
        format!(
            "(fresh ({name}) (any {choices}) (apply {name} {}))",
            self.arguments(given)
        )
    }

    fn arguments(&mut self, count: usize) -> String {
        self.several(count, |this| {
            if this.one_in(3) {
                this.term(2)
            } else {
                this.var()
            }
        })
    }

    /// Recent variables are likelier, since fewer of them are bound.
    fn var(&mut self) -> String {
        let oldest = if self.rng.bool() {
            self.scope.len().saturating_sub(3)
        } else {
            0
        };
        match self.scope.len() {
            0 => self.atom(),
            count => self.scope[self.rng.usize(oldest..count)].clone(),
        }
    }

    fn atom(&mut self) -> String {
        match self.rng.u8(..16) {
            // Around the edges of what fits in a word.
            0 => self.pick(&[
                "268435455",
                "268435456",
                "-268435457",
                "-1",
                "99999999999999999999",
            ]),
            1 => self.pick(&["\"a\"", "\"\"", "#t", "#f"]),
            2..5 if self.has(Lists) => "nil".to_owned(),
            5..8 if self.has(Lists) => self.pick(&["'a", "'b"]),
            8..11 if self.has(Structures) => self.pick(&["A", "B"]),
            _ => self.pick(&["0", "1", "2"]),
        }
    }

    fn term(&mut self, depth: u32) -> String {
        let parts = |this: &mut Self, count| this.several(count, |this| this.term(depth - 1));
        match self.rng.u8(..if depth == 0 { 100 } else { 200 }) {
            0..55 => self.var(),
            100..135 if self.has(Lists) => format!("(cons {})", parts(self, 2)),
            135..145 if self.has(Lists) => format!("(list {})", parts(self, 2)),
            145..160 if self.has(Structures) => format!("(F {})", parts(self, 1)),
            160..175 if self.has(Structures) => {
                format!("({} {})", self.pick(&["G", "H"]), parts(self, 2))
            }
            175..180 if self.has(Structures) => format!("(K {})", parts(self, 5)),
            180 if self.has(Lists) => {
                let count = self.rng.usize(10..70);
                format!("(list {})", self.several(count, Self::atom))
            }
            181..184 => self.term(depth + 2),
            184..190 if self.has(Typed) => {
                format!("({} {})", self.pick(&["Span", "Unordered"]), parts(self, 2))
            }
            _ => self.atom(),
        }
    }
}
