//! A generic relation between a tree and its leaves, in each direction.

use kanrel::prelude::*;

#[derive(Logic, Clone, Debug, PartialEq)]
enum Tree<A> {
    Empty,
    Leaf(A),
    Node(Box<Tree<A>>, Box<Tree<A>>),
}

#[relation]
fn leaves<A: Logic>(tree: Term<Tree<A>>, out: Term<Vec<A>>) -> Goal {
    match tree {
        Tree::Empty => out == [],
        Tree::Leaf(x) => out == [x],
        Tree::Node(left, right) => {
            let (xs, ys);
            list::append(xs, ys, out) && leaves(left, xs) && leaves(right, ys)
        }
    }
}

fn flatten(tree: &Tree<i32>) -> Vec<i32> {
    match tree {
        Tree::Empty => vec![],
        Tree::Leaf(x) => vec![*x],
        Tree::Node(left, right) => [flatten(left), flatten(right)].concat(),
    }
}

#[test]
fn generates_distinct_trees_with_the_given_leaves() {
    let trees = query!(|tree: Tree<i32>| leaves(tree, [1, 2]))
        .first_n(10)
        .unwrap();
    assert_eq!(trees.len(), 10);
    for (position, tree) in trees.iter().enumerate() {
        assert_eq!(flatten(tree), [1, 2]);
        assert!(!trees[..position].contains(tree));
    }
}

#[test]
fn computes_the_leaves_of_a_tree() {
    let mut found = query!(|out| leaves(
        Tree::Node(Tree::Leaf('a'), Tree::Node(Tree::Empty, Tree::Leaf('b'))),
        out
    ));
    assert_eq!(found.first().unwrap(), Some(vec!['a', 'b']));
}
