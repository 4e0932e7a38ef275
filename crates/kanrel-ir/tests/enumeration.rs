//! The values of random types, against lists of them that are made by brute force.

use std::collections::{BTreeSet, HashMap, HashSet};

use fastrand::Rng;
use kanrel_ir::enumeration::{
    CharOrder, INFINITE, Instances, can_run_out, cardinality, nth_atom, nth_int, nth_value, rank,
};
use kanrel_ir::term::{
    AtomView, Pointer, Shape, TermId, Terms, Type, TypeInfo, Value, Var, Variant, View,
};
use kanrel_ir::{ConstructorInfo, Equality, Program, Signature};

const TYPES: u32 = 5;
/// The most values that an oracle lists.
const MOST: usize = 1000;

fn variant(program: &Program, name: &str, fields: &[Type], equality: Equality) -> Variant {
    let mut info = ConstructorInfo::new(name, fields.len());
    info.equality = equality;
    let (constructor, fields) = (program.add_constructor(info).unwrap(), fields.to_vec());
    Variant {
        constructor,
        fields,
    }
}

fn define(program: &Program, shape: impl FnOnce(Type) -> Shape) -> Type {
    let ty = program.declare_type("T");
    program.define_type(ty, TypeInfo::new("T", vec![], shape(ty)));
    ty
}

/// Types that mostly hold those before them, and now and then any.
fn random_types(seed: u64) -> Program {
    let (program, mut rng) = (Program::new(), Rng::with_seed(seed));
    let own = program.declare(Signature::new("own", 2, None)).keep();
    for index in 0..TYPES {
        let part = |rng: &mut Rng| {
            let is_any = index == 0 || rng.u8(..5) == 0;
            Type(rng.u32(..if is_any { TYPES } else { index }))
        };
        let variant = |rng: &mut Rng, number: usize| {
            let fields = Vec::from_iter((0..rng.usize(..4)).map(|_| part(rng)));
            let (equal, differ) = (own.clone(), own.clone());
            let equality = match rng.u8(..16) {
                0 | 1 => Equality::Always,
                2 => Equality::Custom { equal, differ },
                _ => Equality::Structural,
            };
            variant(&program, &format!("V{number}"), &fields, equality)
        };
        let (min, width) = (rng.i128(-5..5), rng.i128(-1..6));
        let shape = match rng.u8(..if index == 0 { 3 } else { 9 }) {
            0 | 1 => Shape::Int {
                min,
                max: min + width,
            },
            3 => Shape::List(part(&mut rng)),
            4 => Shape::Pointer(Pointer::Box, Type(rng.u32(..index))),
            5 => Shape::Struct(variant(&mut rng, 0)),
            _ => Shape::Enum((0..rng.usize(..4)).map(|n| variant(&mut rng, n)).collect()),
        };
        define(&program, |_| shape);
    }
    program
}

/// A term as text, without the fields that unification ignores.
fn text(program: &Program, terms: &Terms, term: TermId) -> String {
    let parts = || String::from_iter(terms.parts(term).iter().map(|&it| text(program, terms, it)));
    match terms.view(term) {
        View::Pair(..) => format!("(cons{})", parts()),
        View::Struct(it, _) if program.ignores_fields(it) => format!("({})", program[it].name),
        View::Struct(it, _) => format!("({}{})", program[it].name, parts()),
        View::Atom(atom) if let AtomView::Constructor(it) = atom.view() => {
            format!("({})", program[it].name)
        }
        View::Atom(atom) => format!("({atom:?})"),
        View::Var(_) => panic!("a hole"),
    }
}

/// The name and fields of each way to build a value, and its equality unless that is structural.
fn ways(program: &Program, ty: Type) -> Vec<(String, Vec<Type>, Equality)> {
    let plain = |name: String, fields| (name, fields, Equality::Structural);
    let way = |it: &Variant| {
        let info = program[it.constructor].clone();
        (info.name, it.fields.clone(), info.equality)
    };
    match *program.shape(ty) {
        Shape::List(item) => vec![
            plain("[]".into(), vec![]),
            plain("cons".into(), vec![item, ty]),
        ],
        Shape::Int { min, max } => (min..=max)
            .map(|it| plain(it.to_string(), vec![]))
            .collect(),
        ref shape => shape.variants().iter().map(way).collect(),
    }
}

fn product(firsts: &[String], seconds: &[String]) -> Vec<String> {
    let pairs = (firsts.iter()).flat_map(|it| seconds.iter().map(move |other| it.clone() + other));
    pairs.take(MOST).collect()
}

type Known<T> = HashMap<(Type, usize), T>;

/// The first values of one size, in order.
fn of_size(
    program: &Program,
    ty: Type,
    size: usize,
    known: &mut Known<Vec<String>>,
) -> Vec<String> {
    if let Some(values) = known.get(&(ty, size)) {
        return values.clone();
    }
    // No value holds another of its own type and size.
    known.insert((ty, size), vec![]);
    let mut values = vec![];
    if let Shape::Int { min, max } = *program.shape(ty) {
        let centre = (min..=max).min_by_key(|it| it.abs()).unwrap_or(0);
        let bits = |it: &i128| (128 - it.abs_diff(centre).leading_zeros()) as usize;
        let mut all = Vec::from_iter((min..=max).filter(|it| bits(it) == size));
        all.sort_by_key(|&it| (it.abs_diff(centre), it < centre));
        values.extend(all.iter().map(|it| format!("({it})")));
    } else {
        for (name, fields, equality) in ways(program, ty) {
            let is_free = fields.is_empty() || matches!(program.shape(ty), Shape::Struct(_));
            let parts = match (size.checked_sub(usize::from(!is_free)), equality) {
                (Some(0), Equality::Always)
                    if fields.iter().all(|&it| has_value(program, it, TYPES)) =>
                {
                    vec![String::new()]
                }
                (None, _) | (_, Equality::Always) => vec![],
                (Some(rest), _) => sequences(program, &fields, rest, known),
            };
            values.extend(parts.iter().map(|parts| format!("({name}{parts})")));
        }
    }
    values.truncate(MOST);
    known.insert((ty, size), values.clone());
    values
}

fn sequences(
    program: &Program,
    types: &[Type],
    size: usize,
    known: &mut Known<Vec<String>>,
) -> Vec<String> {
    match *types {
        [] => vec![String::new(); usize::from(size == 0)],
        [only] => of_size(program, only, size, known),
        _ => Vec::from_iter((0..=size).flat_map(|own| {
            let (front, back) = types.split_at(types.len() / 2);
            let firsts = sequences(program, front, own, known);
            product(&firsts, &sequences(program, back, size - own, known))
        })),
    }
}

fn has_value(program: &Program, ty: Type, height: u32) -> bool {
    let is_made = |fields: &[Type]| fields.iter().all(|&it| has_value(program, it, height - 1));
    height > 0 && ways(program, ty).iter().any(|way| is_made(&way.1))
}

/// The values up to a height that unification tells apart. An equality of its own makes many.
fn of_height(
    program: &Program,
    ty: Type,
    height: usize,
    known: &mut Known<Vec<String>>,
) -> Vec<String> {
    if height == 0 || known.contains_key(&(ty, height)) {
        return known.get(&(ty, height)).cloned().unwrap_or_default();
    }
    let mut values = vec![];
    for (name, fields, equality) in ways(program, ty) {
        let parts = match equality {
            Equality::Always => vec![String::new()],
            Equality::Custom { .. } if !fields.is_empty() => vec![String::new(); MOST],
            _ => fields.iter().fold(vec![String::new()], |firsts, &field| {
                product(&firsts, &of_height(program, field, height - 1, known))
            }),
        };
        values.extend(parts.iter().map(|parts| format!("({name}{parts})")));
    }
    // Only their number matters then, and their text can double with each level.
    if values.len() >= MOST || height > TYPES as usize {
        values = vec![String::new(); values.len().min(MOST)];
    }
    known.insert((ty, height), values.clone());
    values
}

fn instances(program: &Program, ty: Type) -> Instances {
    Instances::new(program, &Value::build(|terms| terms.var(Var(0))), ty).unwrap()
}

fn first(program: &Program, ty: Type, count: usize) -> Vec<String> {
    let shown = |it: Value| it.terms().display(program, it.root()).to_string();
    instances(program, ty).take(count).map(shown).collect()
}

#[test]
fn instances_come_by_size_and_each_once() {
    let mut compared = 0;
    for seed in 0..300 {
        let (program, known) = (&random_types(seed), &mut Known::new());
        for ty in (0..TYPES).map(Type) {
            let expected = (0..=5).flat_map(|size| of_size(program, ty, size, known));
            let expected = Vec::from_iter(expected.take(200));
            let found = instances(program, ty).take(expected.len() + 1);
            let found = Vec::from_iter(found.map(|it| text(program, it.terms(), it.root())));
            assert!(
                found.starts_with(&expected),
                "seed {seed}, {ty:?}: {found:?}"
            );
            assert_eq!(HashSet::<&String>::from_iter(&found).len(), found.len());
            assert_eq!(
                found.is_empty(),
                !has_value(program, ty, TYPES),
                "seed {seed}"
            );
            compared += expected.len();
        }
    }
    assert!(compared > 10_000, "{compared}");
}

#[test]
fn a_finite_type_is_counted_and_each_of_its_values_has_one_rank() {
    let (mut finite, mut infinite) = (0, 0);
    for seed in 0..300 {
        let (program, known) = (&random_types(seed), &mut Known::new());
        for ty in (0..TYPES).map(Type) {
            // A value higher than there are types repeats one, and can do so again.
            let [low, high] = [1, 3].map(|it| of_height(program, ty, it * TYPES as usize, known));
            let count = cardinality(program, ty);
            if high.len() > low.len() || low.len() == MOST {
                assert!(
                    count == INFINITE || low.len() == MOST && count >= MOST as u64,
                    "seed {seed}"
                );
                infinite += 1;
                continue;
            }
            assert_eq!(count, low.len() as u64, "seed {seed}, {ty:?}");
            let (mut terms, mut found) = (Terms::default(), BTreeSet::new());
            for number in 0..count {
                let value = nth_value(program, &mut terms, ty, number, &mut || Var(0));
                assert_eq!(rank(program, &terms, value, ty), Some((number, vec![])));
                found.insert(text(program, &terms, value));
            }
            assert_eq!(found, BTreeSet::from_iter(low), "seed {seed}, {ty:?}");
            finite += usize::from(count > 1);
        }
    }
    assert!(finite > 200 && infinite > 200, "{finite}, {infinite}");
}

#[test]
fn a_type_runs_out_if_any_compared_part_is_finite() {
    fn runs_out(program: &Program, ty: Type, depth: u32) -> bool {
        let ways = ways(program, ty).into_iter();
        let mut parts = ways
            .filter(|way| matches!(way.2, Equality::Structural))
            .flat_map(|way| way.1);
        cardinality(program, ty) != INFINITE
            || depth > 0 && parts.any(|it| runs_out(program, it, depth - 1))
    }
    let mut outcomes = HashSet::new();
    for (seed, ty) in (0..300).flat_map(|seed| (0..TYPES).map(move |ty| (seed, Type(ty)))) {
        let program = &random_types(seed);
        assert_eq!(
            can_run_out(program, ty),
            runs_out(program, ty, TYPES),
            "seed {seed}"
        );
        outcomes.insert((
            can_run_out(program, ty),
            cardinality(program, ty) == INFINITE,
        ));
    }
    assert_eq!(outcomes.len(), 3);
}

#[test]
fn a_rank_is_linear_in_the_ranks_of_the_variables() {
    let (program, mut terms) = (&Program::new(), Terms::default());
    let digit = define(program, |_| Shape::Int { min: 1, max: 9 });
    let none = variant(program, "None", &[], Equality::Structural);
    let both = variant(program, "Both", &[digit; 2], Equality::Structural);
    let holes = [0, 1].map(|it| terms.var(Var(it)));
    let term = terms.structure(both.constructor, &holes);
    let ty = define(program, |_| Shape::Enum(vec![none, both]));
    assert_eq!(
        rank(program, &terms, term, ty),
        Some((1, vec![(Var(1), 9), (Var(0), 1)]))
    );
    let value = nth_value(program, &mut terms, ty, 1 + 2 + 9 * 4, &mut || Var(0));
    assert_eq!(terms.display(program, value).to_string(), "Both(3, 5)");
    assert_eq!(rank(program, &terms, term, digit), None);
}

#[test]
fn an_ignored_field_may_hold_its_own_type() {
    let program = &Program::new();
    let digit = define(program, |_| Shape::Int { min: 1, max: 2 });
    let ty = define(program, |ty| {
        let first = variant(program, "First", &[ty], Equality::Always);
        Shape::Enum(vec![
            first,
            variant(program, "Last", &[digit], Equality::Structural),
        ])
    });
    assert_eq!(
        first(program, ty, 9),
        ["First(First(Last(1)))", "Last(1)", "Last(2)"]
    );
}

#[test]
fn deep_types_take_no_stack() {
    let program = &Program::new();
    let wrap = |inner, _| {
        define(program, |_| {
            Shape::Struct(variant(program, "S", &[inner], Equality::Structural))
        })
    };
    let ty = (0..50_000).fold(define(program, |_| Shape::Int { min: 0, max: 2 }), wrap);
    assert_eq!(
        (cardinality(program, ty), instances(program, ty).count()),
        (3, 3)
    );
}

#[test]
fn an_opaque_type_is_infinite_and_has_no_instances() {
    let program = &Program::new();
    let opaque = define(program, |_| Shape::Opaque);
    let list = define(program, |_| Shape::List(opaque));
    let hole = Value::build(|terms| terms.var(Var(0)));
    assert_eq!(Instances::new(program, &hole, list).err(), Some(opaque));
    assert_eq!(
        (cardinality(program, opaque), can_run_out(program, list)),
        (INFINITE, false)
    );
}

#[test]
fn a_range_gives_each_of_its_integers_once() {
    for (min, max) in [(-128, 127), (0, 255), (-3, 9), (4, 7), (-7, -4), (0, 0)] {
        let mut all: Vec<_> = (0..).map_while(|n| nth_int(min, max, n)).collect();
        all.sort_unstable();
        assert_eq!(all, Vec::from_iter(min..=max));
    }
    let (program, min, max) = (&Program::new(), i128::MIN, i128::MAX);
    let widest = define(program, |_| Shape::Int { min, max });
    assert_eq!(first(program, widest, 5), ["0", "1", "-1", "2", "-2"]);
    assert_eq!(nth_int(min, max, u128::MAX), Some(min));
    let count = |max| cardinality(program, define(program, |_| Shape::Int { min: 0, max }));
    assert_eq!([65_535, 65_536].map(count), [65_536, INFINITE]);
}

#[test]
fn every_character_has_a_position() {
    let orders = [
        (CharOrder::LETTERS, 'z'),
        (CharOrder::ASCII, '\x7f'),
        (CharOrder::UNICODE, char::MAX),
    ];
    for (order, last) in orders {
        let expected = ('a'..=last)
            .chain('\0'..'a')
            .chain((last..=char::MAX).skip(1));
        assert!((0..).map_while(|n| order.nth(n)).eq(expected.clone()));
        assert!(
            expected
                .map(|it| order.position(it))
                .eq(0..CharOrder::COUNT)
        );
    }
}

#[test]
fn short_strings_come_first() {
    let program = &Program::new();
    let ty = define(program, |_| Shape::Text);
    let quoted = |texts: &[&str]| Vec::from_iter(texts.iter().map(|it| format!("{it:?}")));
    let atoms = (0..8).map(|n| format!("{:?}", nth_atom(program, ty, n).unwrap()));
    assert_eq!(
        Vec::from_iter(atoms),
        quoted(&["", "a", "b", "aa", "c", "ab", "ba", "aaa"])
    );
    assert_eq!(
        first(program, ty, 9),
        quoted(&["", "a", "aa", "b", "aaa", "ab", "ba", "c", "d"])
    );
}
