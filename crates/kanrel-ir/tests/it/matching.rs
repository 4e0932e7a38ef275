//! A lowered `match` does to each value what trying its arms in order does.

use std::collections::HashMap;

use fastrand::Rng;
use kanrel_ir::matching::{self, Clauses, Guard, Pattern, Target};
use kanrel_ir::term::{Atom, Constructor, Shape, TermId, Terms, Type, Value, Var, View};
use kanrel_ir::{BodyBuilder, Goal, GoalId, Predicate, Program};

use crate::types::{define, tree, variant};

/// A pattern as it is written. One with nothing but the first three forms is a value.
#[derive(Clone, Debug, PartialEq)]
enum Form {
    Atom(Atom),
    Pair(Vec<Form>),
    Struct(Constructor, Vec<Form>),
    Wildcard,
    Range(i128, i128),
    Or(Vec<Form>),
    /// `x @ pattern`
    Bind(Box<Form>),
}

fn nullary(constructor: Constructor) -> Atom {
    match Value::build(|terms| terms.structure(constructor, &[])).view() {
        View::Atom(atom) => atom.clone(),
        _ => panic!("a constructor without fields is an atom"),
    }
}

struct Dice<'a>(&'a Program, Rng);

impl Dice<'_> {
    /// A random top, with `part` for each of its parts, which is told their number.
    fn top(
        &mut self,
        ty: Type,
        depth: u32,
        mut part: impl FnMut(&mut Self, Type, usize) -> Form,
    ) -> Form {
        match self.0.shape(ty) {
            &Shape::Int { min, max } => Form::Atom(Atom::int(self.1.i128(min..=max))),
            Shape::List(_) if depth == 0 || self.1.bool() => Form::Atom(Atom::NIL),
            &Shape::List(item) => Form::Pair(vec![part(self, item, 2), part(self, ty, 2)]),
            shape => {
                let variants = shape.variants().iter().take(if depth == 0 { 2 } else { 4 });
                let variant = self.1.choice(variants).unwrap();
                let parts = variant
                    .fields
                    .iter()
                    .map(|&ty| part(self, ty, variant.fields.len()));
                match Vec::from_iter(parts) {
                    parts if parts.is_empty() => Form::Atom(nullary(variant.constructor)),
                    parts => Form::Struct(variant.constructor, parts),
                }
            }
        }
    }

    fn value(&mut self, ty: Type, depth: u32) -> Form {
        self.top(ty, depth, |dice, ty, _| {
            dice.value(ty, depth.saturating_sub(1))
        })
    }

    /// If it `binds`, each of its alternatives binds the variable exactly once.
    fn pattern(&mut self, ty: Type, depth: u32, mut binds: bool) -> Form {
        let is_int = matches!(self.0.shape(ty), Shape::Int { .. });
        let form = match self.1.u32(..10) {
            _ if depth == 0 => Form::Wildcard,
            0 | 1 if depth < 4 => Form::Wildcard,
            2 => {
                return Form::Or(vec![
                    self.pattern(ty, depth - 1, binds),
                    self.pattern(ty, depth - 1, binds),
                ]);
            }
            3 | 4 if is_int => Form::Range(self.1.i128(0..2), self.1.i128(1..4)),
            _ => self.top(ty, depth, |dice, ty, parts| {
                let passes_on = binds && dice.1.usize(..=parts) > 0;
                binds &= !passes_on;
                dice.pattern(ty, depth - 1, passes_on)
            }),
        };
        if binds { Form::Bind(form.into()) } else { form }
    }
}

impl Form {
    /// The oracle: what each alternative that fits binds the variable to, first to last.
    fn fits<'v>(&self, value: &'v Self) -> Vec<Option<&'v Self>> {
        let all = |patterns: &[Self], values: &'v [Self]| {
            (patterns.iter().zip(values)).fold(vec![None], |ways, (pattern, value)| {
                let more = pattern.fits(value);
                let ways = ways.into_iter();
                ways.flat_map(|way| more.iter().map(move |&it| it.or(way)))
                    .collect()
            })
        };
        match (self, value) {
            (Self::Wildcard, _) => vec![None],
            (&Self::Range(start, end), Self::Atom(atom))
                if (start..=end).any(|n| Atom::int(n) == *atom) =>
            {
                vec![None]
            }
            (Self::Atom(_), _) if self == value => vec![None],
            (Self::Or(sides), _) => sides.iter().flat_map(|side| side.fits(value)).collect(),
            (Self::Bind(inner), _) => vec![Some(value); inner.fits(value).len()],
            (Self::Pair(patterns), Self::Pair(values)) => all(patterns, values),
            (Self::Struct(own, patterns), Self::Struct(other, values)) if own == other => {
                all(patterns, values)
            }
            _ => Vec::new(),
        }
    }

    fn to_pattern(&self, program: &Program, terms: &mut Terms, variable: TermId) -> Pattern {
        let mut lower = |form: &Self| form.to_pattern(program, terms, variable);
        match self {
            Self::Wildcard => Pattern::wildcard(),
            Self::Atom(atom) => Pattern::atom(atom.clone()),
            Self::Bind(inner) => lower(inner).bound_to(variable),
            Self::Or(sides) => lower(&sides[0]).or(lower(&sides[1])),
            Self::Pair(parts) => Pattern::pair(lower(&parts[0]), lower(&parts[1])).unwrap(),
            Self::Struct(constructor, parts) => Pattern::structure(
                program,
                *constructor,
                &Vec::from_iter(parts.iter().map(lower)),
            )
            .unwrap(),
            &Self::Range(start, end) => {
                let ends = [start, end].map(|end| terms.atom(Atom::int(end)));
                Pattern::range(terms, ends, true).unwrap()
            }
        }
    }
}

/// The variables in scope, and their values so far.
type Scope = HashMap<Var, Option<Form>>;

/// Runs goals on a ground scrutinee, so the left side of every test is ground too.
fn run(body: &BodyBuilder, goal: GoalId, mut scope: Scope) -> Vec<Scope> {
    let terms = &body.terms;
    let holds = match body.goal(goal) {
        Goal::Fail => false,
        &Goal::Unify(left, right) => unify(terms, &value(terms, left, &scope), right, &mut scope),
        Goal::Constrain(it) if it.predicate == Predicate::DIFFER => {
            value(terms, it.terms[0], &scope) != value(terms, it.terms[1], &scope)
        }
        Goal::All(goals) => {
            return goals.iter().fold(vec![scope], |scopes, &goal| {
                scopes
                    .into_iter()
                    .flat_map(|scope| run(body, goal, scope))
                    .collect()
            });
        }
        Goal::Any(goals) => {
            return goals
                .iter()
                .flat_map(|&goal| run(body, goal, scope.clone()))
                .collect();
        }
        Goal::Fresh(vars, inner) => {
            assert!(vars.iter().all(|&var| scope.insert(var, None).is_none()));
            let mut scopes = run(body, *inner, scope);
            scopes
                .iter_mut()
                .for_each(|scope| scope.retain(|var, _| !vars.contains(var)));
            return scopes;
        }
        other => panic!("a `match` has no use for {other:?}"),
    };
    Vec::from_iter(holds.then_some(scope))
}

fn value(terms: &Terms, term: TermId, scope: &Scope) -> Form {
    let parts = terms
        .parts(term)
        .iter()
        .map(|&part| value(terms, part, scope));
    match terms.view(term) {
        View::Var(var) => scope[&var].clone().expect("a ground term"),
        View::Atom(atom) => Form::Atom(atom.clone()),
        View::Pair(..) => Form::Pair(parts.collect()),
        View::Struct(constructor, _) => Form::Struct(constructor, parts.collect()),
    }
}

fn unify(terms: &Terms, value: &Form, term: TermId, scope: &mut Scope) -> bool {
    let parts = match (terms.view(term), value) {
        (View::Var(var), _) => {
            let known = scope.get_mut(&var).expect("a variable in scope");
            return known.get_or_insert_with(|| value.clone()) == value;
        }
        (View::Atom(atom), Form::Atom(own)) => return atom == own,
        (View::Pair(..), Form::Pair(parts)) => parts,
        (View::Struct(constructor, _), Form::Struct(own, parts)) if constructor == *own => parts,
        _ => return false,
    };
    (parts.iter().zip(terms.parts(term))).all(|(value, &term)| unify(terms, value, term, scope))
}

struct Arm {
    pattern: Form,
    binds: bool,
    /// Whether the variable must be this atom, or must not be.
    guard: Option<(Atom, bool)>,
}

impl Arm {
    fn random(dice: &mut Dice, ty: Type) -> Self {
        let (binds, leaf) = (
            dice.1.u32(..4) > 0,
            dice.0.constructor_named("Leaf").unwrap(),
        );
        let atom = dice
            .1
            .choice([Atom::int(0), Atom::NIL, nullary(leaf)])
            .unwrap();
        Self {
            pattern: dice.pattern(ty, 4, binds),
            binds,
            guard: (binds && dice.1.u32(..3) == 0).then(|| (atom, dice.1.bool())),
        }
    }

    fn admits(&self, bound: Option<&Form>) -> bool {
        (self.guard.clone())
            .is_none_or(|(atom, is_equal)| (bound == Some(&Form::Atom(atom))) == is_equal)
    }

    /// The arm whose body gives its position and what it has bound to the two `outputs`.
    fn lower(
        &self,
        program: &Program,
        body: &mut BodyBuilder,
        position: usize,
        outputs: [TermId; 2],
        ty: Type,
    ) -> matching::Arm<GoalId> {
        let ((var, variable), position) = (
            body.new_var(ty),
            body.terms.atom(Atom::int(position as i128)),
        );
        let mut goals = vec![body.test(Goal::Unify(position, outputs[0]))];
        goals.extend(
            self.binds
                .then(|| body.test(Goal::Unify(variable, outputs[1]))),
        );
        let guard = self.guard.clone().map(|(atom, is_equal)| {
            let atom = body.terms.atom(atom);
            let equal = body.test(Goal::Unify(variable, atom));
            let differ = body.test(Predicate::DIFFER.of([variable, atom], None).into());
            let (holds, fails) = if is_equal {
                (equal, differ)
            } else {
                (differ, equal)
            };
            Guard { holds, fails }
        });
        matching::Arm {
            pattern: self.pattern.to_pattern(program, &mut body.terms, variable),
            vars: Vec::from_iter(self.binds.then_some(var)),
            guard,
            body: body.all(&goals),
        }
    }
}

/// Compares random matches with the oracle, and counts the values that two or more arms fit.
fn compare(is_exclusive: bool) -> usize {
    let (program, mut contested) = (Program::new(), 0);
    let tree = tree(&program);
    let two = define(
        &program,
        "Two",
        Shape::Struct(variant(&program, "Two", &[tree, tree])),
    );
    for seed in 0..500 {
        let (mut dice, mut body) = (Dice(&program, Rng::with_seed(seed)), BodyBuilder::default());
        let ty = if seed % 2 == 0 { tree } else { two };
        let arms = Vec::from_iter((0..=seed % 5).map(|_| Arm::random(&mut dice, ty)));
        let [(input, scrutinee), (taken, first), (bound, second)] =
            [(); 3].map(|()| body.new_var(ty));
        let mut clauses = if is_exclusive {
            Clauses::exclusive()
        } else {
            Clauses::overlapping()
        };
        let mut outer = Vec::new();
        for (position, arm) in arms.iter().enumerate() {
            let arm = arm.lower(&program, &mut body, position, [first, second], ty);
            outer.extend(
                clauses
                    .add(&program, &mut body, (scrutinee, ty), arm)
                    .unwrap(),
            );
        }
        let choice = body.any(clauses.goals());
        let root = body.fresh(outer, choice);

        for _ in 0..40 {
            let value = dice.value(ty, 3);
            let mut expected = Vec::new();
            for (position, arm) in arms.iter().enumerate() {
                let ways = arm.pattern.fits(&value).into_iter().take(if is_exclusive {
                    1
                } else {
                    usize::MAX
                });
                let position = Some(Form::Atom(Atom::int(position as i128)));
                expected.extend(
                    ways.filter(|&way| arm.admits(way))
                        .map(|way| (position.clone(), way.cloned())),
                );
            }
            contested += usize::from(expected.len() > 1);
            expected.truncate(if is_exclusive { 1 } else { usize::MAX });
            let scope = Scope::from([(input, Some(value.clone())), (taken, None), (bound, None)]);
            let found = run(&body, root, scope)
                .into_iter()
                .map(|scope| (scope[&taken].clone(), scope[&bound].clone()));
            assert_eq!(Vec::from_iter(found), expected, "seed {seed}: {value:?}");
        }
    }
    contested
}

#[test]
fn only_the_first_arm_that_fits_takes_a_value() {
    assert!(compare(true) > 1000);
}

#[test]
fn overlapping_arms_are_all_tried() {
    assert!(compare(false) > 1000);
}

#[test]
fn a_pattern_that_does_not_fit_its_type_is_an_error() {
    let (program, mut body) = (Program::new(), BodyBuilder::default());
    let tree = tree(&program);
    let node = program.constructor_named("Node").unwrap();
    let error = Pattern::structure(&program, node, &[Pattern::wildcard()])
        .err()
        .unwrap();
    assert_eq!(error.message(), "a pattern has the wrong number of fields");
    let pair = Pattern::pair(Pattern::wildcard(), Pattern::wildcard()).unwrap();
    let (_, scrutinee) = body.new_var(tree);
    let error = matching::fits(&program, &mut body, (scrutinee, tree), &pair).unwrap_err();
    assert_eq!(error.message(), "a pattern does not fit the type `Tree`");
}
