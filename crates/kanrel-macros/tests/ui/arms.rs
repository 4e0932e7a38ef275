#![deny(unreachable_patterns)]

use kanrel::prelude::*;

#[derive(Logic)]
enum Tree {
    Empty,
    Leaf(bool),
    Node(Box<Tree>, Box<Tree>),
}

#[relation]
fn missing(tree: Term<Tree>) -> Goal {
    match tree {
        Tree::Empty => true,
        Tree::Node(_, _) => true,
    }
}

#[relation]
fn missing_behind_a_box(tree: Term<Tree>) -> Goal {
    match tree {
        Tree::Empty | Tree::Leaf(_) => true,
        Tree::Node(Tree::Empty | Tree::Node(..), _) => true,
    }
}

#[relation]
fn missing_length(list: Term<Vec<u8>>) -> Goal {
    match list {
        [] => true,
        [_, _, ..] => true,
    }
}

#[relation]
fn unreachable(tree: Term<Tree>) -> Goal {
    match tree {
        Tree::Node(_, _) => true,
        Tree::Node(Tree::Empty, _) => true,
        _ => true,
    }
}

fn main() {}
