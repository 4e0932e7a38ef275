//! Disequalities over finite types: examples, and random queries against brute force.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use fastrand::Rng;
use kanrel_core::{Answer, Residual, Search};
use kanrel_ir::term::{Atom, Shape, Terms, Type, Variant};
use kanrel_ir::{ErrorKind, Limit};

use crate::reference::Term;
use crate::support::{PROGRAM, shown};
use crate::support::{
    STRATEGIES, answers, next_error, notation, options, seeds, types, with_strategy,
};

/// The answers for `[x, y]`. `g` and `h` are hidden.
fn solve(goals: &str) -> Vec<String> {
    answers(&format!(
        "(rel query (q) (fresh (x y g h) (== q (list x y)) {goals}))"
    ))
}

/// A query for the first `shown` of `count` variables, where `term(i)` and `term(j)` all differ.
fn all_different(
    ty: &str,
    count: usize,
    shown: usize,
    term: impl Fn(usize) -> String,
    more: &str,
) -> String {
    let names = |count| {
        (0..count)
            .map(|i| format!("x{i} y{i} "))
            .collect::<String>()
    };
    let pairs = (0..count).flat_map(|i| (0..i).map(move |j| (i, j)));
    let goals: String = pairs
        .map(|(i, j)| format!("(differ {ty} {} {})", term(i), term(j)))
        .collect();
    format!(
        "(rel query (q) (fresh ({}) (== q (list {})) {goals} {more}))",
        names(count),
        names(shown)
    )
}

#[test]
fn a_type_can_run_out() {
    for goals in [
        "(differ Bool x #t) (differ Bool x #f)",
        "(differ Bool h #t) (differ Bool h #f)",
        "(differ Unit x y)",
        "(differ Bool x y) (differ Bool y h) (differ Bool h x)",
        "(differ Bits (list h) (list #t)) (differ Bits (list h) (list #f))",
        "(differ Never g h)",
        "(differ Endless x y)",
        "(differ Nevers x nil)",
        "(differ Token x (Token #t (Span 1))) (differ Token x (Token #f (Span h)))",
    ] {
        assert_eq!(solve(goals), [""; 0], "{goals}");
    }
}

#[test]
fn a_hole_with_one_value_left_is_filled() {
    assert_eq!(
        solve("(differ Bool x #t) (differ Nat y Z)"),
        ["[false, _0]; _0 != Z"]
    );
    assert_eq!(
        solve("(differ Maybe x None) (differ Maybe x (Some #t))"),
        ["[Some(false), _0]"]
    );
    assert_eq!(
        solve("(differ Bool h #t) (differ Bool x h) (differ Bool y x)"),
        ["[true, false]"]
    );
    assert_eq!(
        solve("(differ Bool x #t) (differ Tagged (Tuple x y) (Tuple #f Z))"),
        ["[false, _0]; _0 != Z"]
    );
    assert_eq!(
        solve("(differ Token x (Token #t (Span 1)))"),
        ["[Token(false, Span(_0)), _1]"]
    );
    let others: String = (0..256)
        .filter(|&n| n != 77)
        .map(|n| format!("(differ U8 y {n})"))
        .collect();
    assert_eq!(solve(&others), ["[_0, 77]"]);
}

#[test]
fn a_hidden_variable_is_shown_only_where_it_restricts_the_holes() {
    assert_eq!(
        solve("(differ Bool x h) (differ Bool y h)"),
        ["[_0, _1]; _2 != _0; _2 != _1"]
    );
    assert_eq!(
        solve("(differ Colour x h) (differ Colour y h)"),
        ["[_0, _1]"]
    );
    assert_eq!(solve("(differ Bool x h) (differ Bool h g)"), ["[_0, _1]"]);
    let blue = "(differ Colour h Red) (differ Colour h Green) (differ Colour x h)";
    assert_eq!(solve(blue), ["[_0, _1]; _0 != Blue"]);
}

#[test]
fn an_infinite_part_always_leaves_a_way_out() {
    assert_eq!(
        solve("(differ Tagged (Tuple x h) (Tuple #t Z)) (differ Tagged (Tuple x h) (Tuple #f Z))"),
        ["[_0, _1]"]
    );
    assert_eq!(
        solve("(differ I32 x 0) (differ U16 y 0)"),
        ["[_0, _1]; _0 != 0; _1 != 0"]
    );
}

#[test]
fn pigeonholes_are_counted_and_not_searched() {
    let x = |i| format!("x{i}");
    assert_eq!(answers(&all_different("U8", 256, 0, x, "")), ["[]"]);
    assert_eq!(answers(&all_different("U8", 257, 0, x, "")), [""; 0]);
    let no_zero: String = (0..256).map(|i| format!("(differ U8 x{i} 0)")).collect();
    assert_eq!(answers(&all_different("U8", 256, 0, x, &no_zero)), [""; 0]);
    let all_but_first = no_zero.replace("(differ U8 x0 0)", "");
    assert_eq!(
        answers(&all_different("U8", 256, 1, x, &all_but_first)).concat()[..7],
        *"[0, _0]"
    );
    assert_eq!(
        answers(&all_different(
            "Digits",
            82,
            0,
            |i| format!("(Tuple x{i} y{i})"),
            ""
        )),
        [""; 0]
    );
}

#[test]
fn a_hard_instance_obeys_the_time_limit() {
    // 75 pairs of digits, of which only 72 are allowed.
    let no_ones: String = (0..75).map(|i| format!("(differ Digit x{i} 1)")).collect();
    let source = all_different("Digits", 75, 0, |i| format!("(Tuple x{i} y{i})"), &no_ones);
    let limit = Duration::from_millis(200);
    let mut search = Search::new(
        notation::query(&source),
        options(|options| options.budget.max_time = Some(limit)),
    );
    assert_eq!(
        next_error(&mut search).kind(),
        ErrorKind::Limit(Limit::Time(limit))
    );
}

const SMALL: [&str; 9] = [
    "Bool", "Bool", "Colour", "Sign", "Unit", "Maybe", "Bools", "Mixed", "Record",
];

fn variants(ty: Type) -> &'static [Variant] {
    match PROGRAM.shape(ty) {
        Shape::Enum(variants) => variants,
        Shape::Struct(variant) => std::slice::from_ref(variant),
        _ => &[],
    }
}

fn build(variant: &Variant, fields: Vec<Term>) -> Term {
    if !fields.is_empty() {
        return Term::Node(Some(variant.constructor), fields.into());
    }
    let mut terms = Terms::default();
    let atom = terms.structure(variant.constructor, &[]);
    Term::from_ir(&terms, atom, &mut |_| unreachable!())
}

/// Every way to give each of these types a value.
fn assignments(types: &[Type]) -> Vec<Vec<Term>> {
    let Some((&last, others)) = types.split_last() else {
        return vec![vec![]];
    };
    let (others, lasts) = (assignments(others), values(last));
    let extend = |start: &Vec<Term>| {
        lasts
            .iter()
            .map(|last| [start, &[last.clone()][..]].concat())
            .collect::<Vec<_>>()
    };
    others.iter().flat_map(extend).collect()
}

fn possible(ty: Type) -> impl Iterator<Item = &'static Variant> {
    variants(ty)
        .iter()
        .filter(|variant| !variant.fields.contains(&types::named("Never")))
}

fn values(ty: Type) -> Vec<Term> {
    if let Shape::Int { min, max } = *PROGRAM.shape(ty) {
        return (min..=max)
            .map(|value| Term::Atom(Atom::int(value)))
            .collect();
    }
    let all = |variant: &'static Variant| {
        assignments(&variant.fields)
            .into_iter()
            .map(move |fields| build(variant, fields))
    };
    possible(ty).flat_map(all).collect()
}

fn random_term(rng: &mut Rng, ty: Type, vars: &[Type]) -> Term {
    let fitting: Vec<_> = (0..vars.len())
        .filter(|&var| std::ptr::eq(PROGRAM.shape(vars[var]), PROGRAM.shape(ty)))
        .collect();
    match (
        rng.choice(fitting),
        rng.choice(possible(ty).collect::<Vec<_>>()),
    ) {
        (Some(var), _) if rng.u8(..3) > 0 => Term::Var(var as u32),
        (_, Some(variant)) => build(
            variant,
            variant
                .fields
                .iter()
                .map(|&field| random_term(rng, field, vars))
                .collect(),
        ),
        _ => rng.choice(values(ty)).unwrap(),
    }
}

fn source(term: &Term) -> String {
    let parts: Vec<_> = term.parts().iter().map(source).collect();
    match term {
        Term::Var(var) => format!("v{var}"),
        Term::Node(Some(constructor), _) if !PROGRAM[*constructor].name.is_empty() => {
            format!("({} {})", PROGRAM[*constructor].name, parts.join(" "))
        }
        Term::Node(..) => format!("(Tuple {})", parts.join(" ")),
        Term::Atom(_) => match &*shown(&term.to_value()) {
            "()" => "Tuple",
            "true" => "#t",
            "false" => "#f",
            name => name,
        }
        .to_owned(),
    }
}

fn under(assignment: &[Term], term: &Term) -> Term {
    term.rename(&|var| assignment[var as usize].clone())
}

fn text(terms: impl DoubleEndedIterator<Item = Term>) -> String {
    shown(&Term::list(terms).to_value())
}

/// Notes the types of a term's holes.
fn infer(term: &Term, ty: Type, known: &mut BTreeMap<u32, Type>) {
    if let Term::Var(var) = term {
        known.insert(*var, ty);
    }
    for variant in variants(ty)
        .iter()
        .filter(|variant| matches!(term, Term::Node(top, _) if *top == Some(variant.constructor)))
    {
        term.parts()
            .iter()
            .zip(&variant.fields)
            .for_each(|(part, &field)| infer(part, field, known));
    }
}

/// The ground values that an answer stands for, unless it shows a hidden hole of unknown type.
fn instances(answer: &Answer, shown: &[Type]) -> Option<BTreeSet<String>> {
    let term = |id| Term::from_ir(answer.value.terms(), id, &mut |var| Term::Var(var.0));
    let items: Vec<_> = answer
        .value
        .terms()
        .items(answer.value.root())
        .0
        .into_iter()
        .map(term)
        .collect();
    let clause = |constraint: &Residual| {
        assert_eq!(constraint.predicate, kanrel_ir::Predicate::DIFFER);
        constraint
            .pairs()
            .map(|(left, right)| (term(left), term(right)))
            .collect()
    };
    let clauses: Vec<Vec<(Term, Term)>> = answer.constraints.iter().map(clause).collect();
    let mut known = BTreeMap::new();
    items
        .iter()
        .zip(shown)
        .for_each(|(item, &ty)| infer(item, ty, &mut known));
    let holes = known.len();
    let pairs = || clauses.iter().flatten().flat_map(|(a, b)| [(a, b), (b, a)]);
    for (side, other) in (0..8).flat_map(|_| pairs()) {
        let ty = match side {
            Term::Var(var) => known.get(var).copied(),
            Term::Atom(_) => SMALL
                .map(types::named)
                .into_iter()
                .find(|&ty| values(ty).contains(side)),
            Term::Node(top, _) => (SMALL.map(types::named).into_iter()).find(|&ty| {
                variants(ty)
                    .iter()
                    .any(|variant| Some(variant.constructor) == *top)
            }),
        };
        ty.into_iter().for_each(|ty| {
            [side, other]
                .into_iter()
                .for_each(|term| infer(term, ty, &mut known))
        });
    }
    pairs()
        .flat_map(|pair| pair.0.vars())
        .all(|var| known.contains_key(&var))
        .then_some(())?;
    assert!(
        known.keys().copied().eq(0..known.len() as u32),
        "holes are numbered without gaps"
    );

    let types: Vec<_> = known.into_values().collect();
    let mut solutions = assignments(&types);
    solutions.retain(|values| {
        clauses.iter().all(|pairs| {
            pairs
                .iter()
                .any(|(a, b)| under(values, a) != under(values, b))
        })
    });
    assert!(!solutions.is_empty(), "the answer cannot be satisfied");
    for hole in (0..holes).filter(|&hole| values(types[hole]).len() > 1) {
        assert!(
            solutions
                .iter()
                .any(|other| other[hole] != solutions[0][hole]),
            "_{hole} has one value"
        );
    }
    Some(
        solutions
            .iter()
            .map(|values| text(items.iter().map(|item| under(values, item))))
            .collect(),
    )
}

#[test]
fn random_queries_agree_with_brute_force() {
    let (mut compared, mut unsatisfiable) = (0, 0);
    for seed in seeds(1500) {
        let rng = &mut Rng::with_seed(seed);
        let palette = [(); 3].map(|()| rng.choice(SMALL).unwrap());
        let mut vars: Vec<_> = (0..rng.usize(1..8))
            .map(|_| types::named(rng.choice(palette).unwrap()))
            .collect();
        while vars.iter().map(|&ty| values(ty).len()).product::<usize>() > 400 {
            vars.pop();
        }
        // A conjunction of disjunctions of comparisons, each with whether it is an equation.
        let comparison = |rng: &mut Rng| {
            let names = if rng.u8(..4) == 0 {
                &SMALL[..]
            } else {
                &palette
            };
            let name = rng.choice(names).unwrap();
            let sides =
                (0..9).map(|_| [(); 2].map(|()| random_term(rng, types::named(name), &vars)));
            let [left, right] = sides
                .min_by_key(|[left, right]| left == right || left.vars().is_empty())
                .unwrap();
            (*name, rng.u8(..10) == 0, left, right)
        };
        let formula: Vec<Vec<_>> = (0..rng.usize(1..10))
            .map(|_| {
                (0..1 + u8::from(rng.u8(..6) == 0))
                    .map(|_| comparison(rng))
                    .collect()
            })
            .collect();
        let shown = rng.usize(..=vars.len());

        let mut solutions = assignments(&vars);
        solutions.retain(|values| {
            formula.iter().all(|options| {
                options.iter().any(|(_, equal, left, right)| {
                    (under(values, left) == under(values, right)) == *equal
                })
            })
        });
        let expected: BTreeSet<_> = solutions
            .iter()
            .map(|values| text(values[..shown].iter().cloned()))
            .collect();

        let goal = |(ty, equal, left, right): &(&str, bool, Term, Term)| match equal {
            true => format!("(== {} {})", source(left), source(right)),
            false => format!("(differ {ty} {} {})", source(left), source(right)),
        };
        let goals: String = formula
            .iter()
            .map(|options| format!("(any {})", options.iter().map(goal).collect::<String>()))
            .collect();
        let names = |count| (0..count).map(|var| format!("v{var} ")).collect::<String>();
        let program = format!(
            "(rel query (q) (fresh ({}) (== q (list {})) {goals}))",
            names(vars.len()),
            names(shown)
        );
        let mut options = with_strategy(STRATEGIES[seed as usize % 3]);
        options.collect_always = seed % 5 == 0;
        let search = Search::new(notation::query(&program), options);
        let actual: Option<Vec<_>> = search
            .map(|answer| instances(&answer.unwrap(), &vars[..shown]))
            .collect();
        if let Some(actual) = actual {
            assert_eq!(
                BTreeSet::from_iter(actual.into_iter().flatten()),
                expected,
                "seed {seed}: {program}"
            );
            compared += 1;
            unsatisfiable += usize::from(expected.is_empty());
        }
    }
    assert!(
        compared * 10 > seeds(1500).count() * 9
            && (compared / 10..compared * 2 / 3).contains(&unsatisfiable),
        "{compared} {unsatisfiable}"
    );
}
