//! The programs of the `.pl` files beside this one, with the typed API.

use kanrel::binary::{self, Binary};
use kanrel::prelude::*;

pub fn reverse() -> Query<Vec<i32>> {
    let list = Vec::from_iter(1..=1000);
    query!(|reversed| naive_reverse(list, reversed))
}

#[relation]
fn naive_reverse(list: Term<Vec<i32>>, reversed: Term<Vec<i32>>) -> Goal {
    match list {
        [] => reversed == [],
        [head, tail @ ..] => {
            let front;
            naive_reverse(tail, front) && list::append(front, [head], reversed)
        }
    }
}

pub fn queens() -> Query<Vec<i32>> {
    let free = Vec::from_iter(1..=10);
    query!(|rows| place(free, [], rows))
}

#[relation]
fn place(free: Term<Vec<i32>>, placed: Term<Vec<i32>>, rows: Term<Vec<i32>>) -> Goal {
    match free {
        [] => rows == placed,
        [_, ..] => {
            let (row, rest);
            list::select(row, free, rest) && safe(placed, row, 1);
            place(rest, [row, ..placed], rows)
        }
    }
}

#[relation]
fn safe(placed: Term<Vec<i32>>, row: Term<i32>, distance: Term<i32>) -> Goal {
    match placed {
        [] => true,
        [other, others @ ..] => {
            row != other + distance && row != other - distance && safe(others, row, distance + 1)
        }
    }
}

macro_rules! kinds {
    ($($kind:ident { $($value:ident),* })*) => {$(
        #[derive(Logic)]
        pub enum $kind { $($value),* }
        use $kind::*;
    )*};
}

kinds! {
    Colour { Red, Green, Ivory, Yellow, Blue }
    Nation { English, Spanish, Ukrainian, Norwegian, Japanese }
    Pet { Dog, Snails, Fox, Horse, Zebra }
    Drink { Coffee, Tea, Milk, Juice, Water }
    Smoke { OldGold, Kools, Chesterfield, LuckyStrike, Parliament }
}

#[derive(Logic)]
struct House(Colour, Nation, Pet, Drink, Smoke);

pub fn zebra() -> Query<Vec<Nation>> {
    query!(|nations| {
        let (street, water, zebra);
        nations == [water, zebra] && street == [_, _, _, _, _];
        list::member(House(Red, English, _, _, _), street);
        list::member(House(_, Spanish, Dog, _, _), street);
        list::member(House(Green, _, _, Coffee, _), street);
        list::member(House(_, Ukrainian, _, Tea, _), street);
        left_of(House(Ivory, _, _, _, _), House(Green, _, _, _, _), street);
        list::member(House(_, _, Snails, _, OldGold), street);
        list::member(House(Yellow, _, _, _, Kools), street);
        street == [_, _, House(_, _, _, Milk, _), _, _];
        street == [House(_, Norwegian, _, _, _), ..];
        beside(
            House(_, _, _, _, Chesterfield),
            House(_, _, Fox, _, _),
            street,
        );
        beside(House(_, _, _, _, Kools), House(_, _, Horse, _, _), street);
        list::member(House(_, _, _, Juice, LuckyStrike), street);
        list::member(House(_, Japanese, _, _, Parliament), street);
        beside(
            House(_, Norwegian, _, _, _),
            House(Blue, _, _, _, _),
            street,
        );
        list::member(House(_, water, _, Water, _), street);
        list::member(House(_, zebra, Zebra, _, _), street)
    })
}

#[relation]
fn left_of(left: Term<House>, right: Term<House>, street: Term<Vec<House>>) -> Goal {
    matche!(street {
        [first, second, ..] => first == left && second == right,
        [_, rest @ ..] => left_of(left, right, rest),
    })
}

#[relation]
fn beside(one: Term<House>, other: Term<House>, street: Term<Vec<House>>) -> Goal {
    left_of(one, other, street) || left_of(other, one, street)
}

pub fn power() -> Query<Binary> {
    query!(|n| binary::power(3, 5, n))
}
