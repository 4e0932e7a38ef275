//! Relations over every shape of type that generated code must spell.

use std::rc::Rc;

use kanrel::prelude::*;

#[derive(Logic, Clone, Debug, PartialEq)]
pub enum Tree<A> {
    Empty,
    Leaf(A),
    Node(Box<Tree<A>>, Box<Tree<A>>),
}

#[derive(Logic, Clone, Copy, Debug, PartialEq)]
pub enum Colour {
    Red,
    Green,
}

#[derive(Logic, Clone, Debug, PartialEq)]
pub struct Tag(pub char, pub Box<u8>);

#[derive(Logic, Clone, Debug, PartialEq)]
pub struct Part {
    pub name: String,
    pub r#type: Option<Colour>,
    pub tags: Vec<(Tag, ())>,
    pub parts: Vec<Rc<Part>>,
}

#[relation]
pub fn mirrored<A: Logic>(tree: Term<Tree<A>>) -> Term<Tree<A>> {
    match tree {
        Tree::Node(left, right) => Tree::Node(mirrored(right), mirrored(left)),
        other => other,
    }
}

#[relation]
pub fn has_part(whole: Term<Part>, name: Term<String>, colour: Term<Colour>) -> Goal {
    (whole.name == name && whole.r#type == Some(colour) && name != "\"; hidden() // \\") || {
        let part;
        item_of(part, whole.parts) && has_part(part, name, colour)
    }
}

#[relation]
fn item_of(part: Term<Part>, parts: Term<Vec<Part>>) -> Goal {
    let [head, tail @ ..] = parts;
    part == head || item_of(part, tail)
}

#[relation]
pub fn painted(part: Term<Part>) -> Term<Part> {
    Part {
        r#type: Some(Colour::Red),
        tags: [(Tag('\'', 7), ())],
        ..part
    }
}

#[relation]
pub fn distinct(first: Term<u8>, second: Term<u8>) -> Goal {
    first != second
}

#[relation]
pub fn inserted(item: Term<i64>, sorted: Term<Vec<i64>>) -> Term<Vec<i64>> {
    match sorted {
        [head, tail @ ..] if head < item => [head, ..inserted(item, tail)],
        _ => [item, ..sorted],
    }
}

#[relation]
pub fn letter(letter: Term<char>) -> Goal {
    letter == 'x' || letter == 'y'
}

#[relation]
pub fn word(word: Term<Vec<char>>) -> Goal {
    word == [_, _]
}

/// Has no answer, and never finds that out.
#[relation]
fn spin(list: Term<Vec<bool>>, result: Term<bool>) -> Goal {
    match list {
        [] => spin([true], result),
        [flag, ..] => spin([flag], result),
    }
}

#[relation]
pub fn beside_a_loop(result: Term<bool>) -> Goal {
    spin([], result) || countdown([true, true], result)
}

#[relation]
fn countdown(list: Term<Vec<bool>>, result: Term<bool>) -> Goal {
    match list {
        [] => result == true,
        [true, rest @ ..] => countdown([false, ..rest], result),
        [false, rest @ ..] => countdown(rest, result),
    }
}
