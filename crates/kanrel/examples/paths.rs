//! The paths in a directed graph that is known only at run time.
//!
//! `cargo run --example paths -- ab bc ca` takes each argument as an edge between two letters.

use kanrel::prelude::*;

/// `route` leads from `start` to `end`, through no vertex twice and none that was `visited`.
#[relation]
fn path<V: Logic>(
    edge: Rel<(V, V)>,
    start: Term<V>,
    end: Term<V>,
    visited: Term<Vec<V>>,
    route: Term<Vec<V>>,
) -> Goal {
    let (next, onward);
    route == [start, ..onward] && edge(start, next);
    if next == end {
        onward == [end]
    } else {
        list::not_member(next, [start, ..visited])
            && path(edge, next, end, [start, ..visited], onward)
    }
}

/// Every path between any two vertices, in Prolog's order.
fn paths(edges: &[(char, char)]) -> Query<Vec<char>> {
    query!(|route| path(|from, to| list::member((from, to), edges), _, _, [], route))
        .strategy(Strategy::DepthFirst)
}

fn print_paths(arguments: &[String]) -> Result<(), Box<dyn std::error::Error>> {
    let edge = |text: &String| match Vec::from_iter(text.chars())[..] {
        [from, to] => Ok((from, to)),
        _ => Err(format!("an edge is two letters, such as ab, not `{text}`")),
    };
    let mut edges: Vec<_> = arguments.iter().map(edge).collect::<Result<_, _>>()?;
    if edges.is_empty() {
        edges = vec![('a', 'b'), ('a', 'c'), ('b', 'd'), ('c', 'd'), ('d', 'e')];
    }
    for route in paths(&edges) {
        println!("{}", String::from_iter(route?.ground()?));
    }
    Ok(())
}

#[cfg(not(test))]
fn main() -> Result<(), Box<dyn std::error::Error>> {
    print_paths(&Vec::from_iter(std::env::args().skip(1)))
}

#[test]
fn finds_each_simple_path_and_cycle() -> Result<(), Box<dyn std::error::Error>> {
    let routes = paths(&[('a', 'b'), ('b', 'a'), ('b', 'c')]).values()?;
    let routes: Vec<_> = routes.into_iter().map(String::from_iter).collect();
    assert_eq!(routes, ["ab", "aba", "abc", "ba", "bab", "bc"]);
    assert!(print_paths(&["abc".into()]).is_err());
    print_paths(&[])
}
