//! `derive(Logic)` and the built-in types.

#![deny(
    warnings,
    unused,
    unused_qualifications,
    clippy::pedantic,
    clippy::nursery
)]

use std::collections::BTreeSet;
use std::fmt::{self, Debug};
use std::net::Ipv4Addr;
use std::rc::Rc;
use std::sync::Arc;

use kanrel::ErrorKind;
use kanrel::build::eq;
use kanrel::prelude::*;

use crate::support::{shown, sorted};

#[track_caller]
fn round_trip<T: Logic + PartialEq + Debug>(value: &T) -> String {
    let answer = Query::new(|x: Term<T>| eq::<T>(x, value))
        .next()
        .unwrap()
        .unwrap();
    assert_eq!(answer.ground().unwrap(), *value);
    answer.to_string()
}

#[track_caller]
fn prints_as_debug<T: Logic + PartialEq + Debug>(value: &T) {
    assert_eq!(round_trip(value), format!("{value:?}"));
}

#[test]
fn built_in_types_come_back_as_they_went() {
    prints_as_debug(&(i8::MIN, i16::MIN, i32::MIN, i64::MIN, i128::MIN, isize::MIN));
    prints_as_debug(&(u8::MAX, u16::MAX, u32::MAX, u64::MAX, u128::MAX, usize::MAX));
    prints_as_debug(&(true, '\n', char::MAX, String::from("a \"b\""), (), (1,)));
    prints_as_debug(&vec![
        Ok(Some(Box::new(1))),
        Ok(None),
        Err((Rc::new('a'), Arc::new(vec![vec![()], vec![]]))),
    ]);
}

mod elsewhere {
    use kanrel::Logic;

    #[derive(Logic, Debug, PartialEq, Eq)]
    struct Secret(u8);

    #[derive(Logic, Debug, PartialEq, Eq)]
    pub struct Sealed {
        secret: Secret,
    }

    pub const SEALED: Sealed = Sealed { secret: Secret(3) };

    #[derive(Logic, Debug, PartialEq, Eq)]
    pub struct Forest<T>(pub Vec<super::Rose<T>>);
}

#[derive(Logic, Debug, PartialEq, Eq)]
struct Rose<T> {
    r#type: T,
    children: Option<Box<elsewhere::Forest<T>>>,
}

#[derive(Logic, Debug, PartialEq, Eq)]
struct Unit;

#[derive(Logic, Debug, PartialEq, Eq)]
enum Never {}

#[derive(Logic, Debug, PartialEq, Eq)]
enum Mixed<A, B: Clone = u8, const N: usize = 2>
where
    A: Debug,
{
    Plain,
    Tuple(A, B),
    Named { next: Rc<Self>, unit: Unit },
    Impossible(Never),
}

trait Language: 'static {
    type Name;
}

impl Language for Unit {
    type Name = char;
}

#[derive(Logic, Debug, PartialEq, Eq)]
struct Binding<L: Language>(L::Name);

#[test]
fn derived_types_of_every_shape_come_back_as_they_went() {
    let leaf = |label| Rose {
        r#type: label,
        children: None,
    };
    prints_as_debug(&Rose {
        r#type: 'a',
        children: Some(Box::new(elsewhere::Forest(vec![leaf('b'), leaf('c')]))),
    });
    prints_as_debug(&vec![
        Mixed::<_>::Plain,
        Mixed::Named {
            next: Mixed::Tuple('x', 1).into(),
            unit: Unit,
        },
    ]);
    prints_as_debug(&(elsewhere::SEALED, Binding::<Unit>('n')));
}

#[derive(Logic, Debug, PartialEq, Eq)]
struct Symbol(Rc<str>, Option<Box<str>>);

#[test]
fn shared_text_is_a_string_in_a_relation() {
    let name: Rc<str> = "f".into();
    let found = query!(|symbol| symbol == Symbol(name, Some("g"))).values();
    assert_eq!(found.unwrap(), [Symbol(name, Some("g".into()))]);
}

#[derive(Logic, Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Person {
    name: String,
    home: Address,
    spouse: Option<Box<Self>>,
}

#[derive(Logic, Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Address {
    city: String,
    position: (i32, i32),
}

#[relation]
fn moved_north(person: Term<Person>, latitude: Term<i32>) -> Term<Person> {
    Person {
        home: Address {
            position: (latitude, person.home.position.1),
            ..person.home
        },
        ..person
    }
}

fn ada(latitude: i32) -> Person {
    Person {
        name: "Ada".into(),
        home: Address {
            city: "London".into(),
            position: (latitude, 0),
        },
        spouse: None,
    }
}

#[test]
fn records_are_read_and_updated_in_both_directions() {
    assert_eq!(
        sorted(query!(|after| after == moved_north(ada(51), 52))),
        [ada(52)]
    );
    let before = shown(query!(
        |before, latitude| moved_north(before, latitude) == ada(52)
    ));
    assert_eq!(
        before,
        [
            r#"(Person { name: "Ada", home: Address { city: "London", position: (_0, 0) }, spouse: None }, 52)"#
        ]
    );
    let cities = query!(|city| {
        let Person {
            home, spouse: None, ..
        } = ada(1);
        home.city == city
    });
    assert_eq!(sorted(cities), ["London"]);
}

#[test]
fn a_field_is_read_only_on_the_branch_that_uses_it() {
    let answers = shown(query!(|address: Address| address.position.0 == 1 || true));
    assert_eq!(answers, ["Address { city: _0, position: (1, _1) }", "_0"]);
}

#[test]
fn records_do_not_branch() {
    let source = query!(|after| after == moved_north(ada(51), 52))
        .export()
        .unwrap();
    assert!(
        !source.definitions().contains("conde"),
        "{}",
        source.definitions()
    );
}

#[derive(Logic, Clone, Debug, PartialEq, Eq, Hash)]
#[logic(opaque)]
struct Tags(BTreeSet<char>);

#[derive(Clone, PartialEq, Eq, Hash)]
struct Unprintable(u8);

#[derive(Logic, Debug, PartialEq, Eq)]
struct Host<K> {
    #[logic(opaque)]
    address: Ipv4Addr,
    #[logic(opaque)]
    key: K,
    tags: Tags,
}

#[test]
fn opaque_values_are_atoms() {
    let (address, tags) = (Ipv4Addr::new(192, 0, 2, 1), Tags(['a'].into()));
    let host = Host {
        address,
        key: std::time::Duration::ZERO,
        tags: tags.clone(),
    };
    assert!(round_trip(&host).starts_with("Host { address: 192.0.2.1, key: "));
    assert_eq!(round_trip(&tags), "Tags({'a'})");
    let found = query!(|address| {
        let host = host;
        host.address == address && host.tags == tags
    })
    .first();
    assert_eq!(found.unwrap(), Some(Opaque(address)));
    let answers = shown(query!(|x| x != Opaque(Unprintable(1))
        && (x == Opaque(Unprintable(1)) || x == Opaque(Unprintable(2)))));
    assert_eq!(answers, ["<it::types::Unprintable>"]);
}

#[derive(Logic, Clone, Debug, PartialEq, Eq)]
struct Name(char, #[logic(ignore, opaque)] std::ops::Range<u32>);

#[test]
fn ignored_fields_are_kept_but_never_compared() {
    let (first, second, other) = (Name('x', 0..1), Name('x', 5..6), Name('y', 0..1));
    let found = query!(|a, b| a == first && b == second && a == b && a != other)
        .values()
        .unwrap();
    assert_eq!(found, [(first.clone(), second.clone())]);
    assert!(!query!(first != second).is_satisfiable().unwrap());
    assert!(
        !query!(|late| late != first && late == second)
            .is_satisfiable()
            .unwrap()
    );
    assert_eq!(
        query!(|letter| {
            let Name(found, _) = other;
            found == letter
        })
        .values()
        .unwrap(),
        ['y']
    );
}

/// Two ends in no particular order.
#[derive(Logic, Clone, Copy)]
#[logic(unify)]
struct Edge<T>((T, T));

impl<T: Logic> kanrel::Unify for Edge<T> {
    type Field = (T, T);

    #[relation]
    fn equal(a: Term<(T, T)>, b: Term<(T, T)>) -> Goal {
        a == b || (a != b && a == (b.1, b.0))
    }

    #[relation]
    fn differ(a: Term<(T, T)>, b: Term<(T, T)>) -> Goal {
        a != b && a != (b.1, b.0)
    }
}

#[test]
fn custom_equality_agrees_with_its_definition_at_any_depth_and_time() {
    let ends = (0..3u8).flat_map(|a| (0..3).map(move |b| (a, b)));
    for (a, b) in ends.clone().flat_map(|a| ends.clone().map(move |b| (a, b))) {
        let expected = usize::from(a == b || a == (b.1, b.0));
        assert_eq!(query!([Some(Edge(a))] == [Some(Edge(b))]).count(), expected);
        assert_eq!(query!((1, Edge(a)) != (1, Edge(b))).count(), 1 - expected);
        assert_eq!(
            query!(|late| [late] != [Edge(b)] && late == Edge(a)).count(),
            1 - expected
        );
        assert_eq!(
            query!(|late| Edge(late) == Edge(b) && late == a).count(),
            expected
        );
    }
}

#[derive(Logic, Debug, PartialEq, Eq)]
#[logic(display)]
struct Percent(u8);

impl fmt::Display for Percent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}%", self.0)
    }
}

#[test]
fn a_type_prints_its_ground_values_itself() {
    assert_eq!(
        shown(query!(|list| list == [Percent(5), Percent(_)])),
        ["[5%, Percent(_0)]"]
    );
}

#[test]
fn ground_names_the_hole() {
    let error = query!(|pair: (u8, Option<u8>)| pair == (1, Some(_)))
        .first()
        .unwrap_err();
    assert_eq!(error.kind(), ErrorKind::NotGround);
    assert_eq!(
        error.to_string(),
        "`(1, Some(_0))` is not ground: it has the hole `_0`, which `enumerate` in the query would fill"
    );
}
