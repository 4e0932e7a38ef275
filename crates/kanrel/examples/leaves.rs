//! One relation between a tree and its leaves, used as a function, a generator and a solver.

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

fn main() -> Result<(), kanrel::Error> {
    use Tree::{Empty, Leaf, Node};

    let forwards = query!(|out| leaves(Node(Leaf(1), Node(Empty, Leaf(2))), out)).first()?;
    println!("The leaves of a tree: {forwards:?}");

    println!("Trees with the leaves 1 and 2:");
    for answer in query!(|tree: Tree<i32>| leaves(tree, [1, 2])).take(3) {
        let tree: Tree<i32> = answer?.ground()?;
        println!("    {tree:?}");
    }

    let missing = query!(|right| leaves(Node(Leaf(1), right), [1, 2])).first()?;
    println!("What is missing beside Leaf(1): {missing:?}");
    Ok(())
}

#[test]
fn completes_a_tree() -> Result<(), kanrel::Error> {
    let mut missing = query!(|right| leaves(Tree::Node(Tree::Leaf(1), right), [1, 2]));
    assert_eq!(missing.first()?, Some(Tree::Leaf(2)));
    main()
}
