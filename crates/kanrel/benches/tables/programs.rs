//! The relations of programs.pl, clause for clause.

use kanrel::prelude::*;

pub type Edge = Rel<(u32, u32)>;
pub type Token = Rel<(u32, char, u32)>;

#[relation(tabled)]
pub fn left(edge: Edge, a: Term<u32>, b: Term<u32>) -> Goal {
    let m;
    left(edge, a, m) && edge(m, b) || edge(a, b)
}

#[relation(tabled)]
pub fn right(edge: Edge, a: Term<u32>, b: Term<u32>) -> Goal {
    let m;
    edge(a, m) && right(edge, m, b) || edge(a, b)
}

#[relation(tabled)]
pub fn double(edge: Edge, a: Term<u32>, b: Term<u32>) -> Goal {
    let m;
    double(edge, a, m) && double(edge, m, b) || edge(a, b)
}

#[relation(tabled)]
pub fn cousins(edge: Edge, a: Term<u32>, b: Term<u32>) -> Goal {
    let (p, q);
    a == b && edge(a, _) || edge(p, a) && cousins(edge, p, q) && edge(q, b)
}

#[relation(tabled)]
pub fn wins(edge: Edge, a: Term<u32>) -> Goal {
    let b;
    edge(a, b) && !wins(edge, b)
}

#[relation(tabled)]
pub fn sum(a: Term<Vec<char>>, b: Term<Vec<char>>) -> Goal {
    let (m, n);
    sum(a, m) && m == ['+', ..n] && product(n, b) || product(a, b)
}

#[relation(tabled)]
fn product(a: Term<Vec<char>>, b: Term<Vec<char>>) -> Goal {
    let (m, n);
    product(a, m) && m == ['*', ..n] && factor(n, b) || factor(a, b)
}

#[relation]
fn factor(a: Term<Vec<char>>, b: Term<Vec<char>>) -> Goal {
    matche!(a {
        ['n', rest @ ..] => rest == b,
        ['(', rest @ ..] => {
            let m;
            sum(rest, m) && m == [')', ..b]
        }
    })
}

#[relation(tabled)]
pub fn sum_at(token: Token, a: Term<u32>, b: Term<u32>) -> Goal {
    let (m, n);
    sum_at(token, a, m) && token(m, '+', n) && product_at(token, n, b) || product_at(token, a, b)
}

#[relation(tabled)]
fn product_at(token: Token, a: Term<u32>, b: Term<u32>) -> Goal {
    let (m, n);
    product_at(token, a, m) && token(m, '*', n) && factor_at(token, n, b) || factor_at(token, a, b)
}

#[relation]
fn factor_at(token: Token, a: Term<u32>, b: Term<u32>) -> Goal {
    let (m, n);
    token(a, 'n', b) || token(a, '(', m) && sum_at(token, m, n) && token(n, ')', b)
}
