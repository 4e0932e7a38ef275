//! A compiler and a printer, written as plain functions. Run backwards, they are a decompiler and
//! a parser, which come to an end on bad input too.
//!
//! `cargo run --example backwards -- "-(1+x)*2"` parses its argument, compiles it and decompiles it.

use kanrel::prelude::*;

#[derive(Logic, Clone, Debug, PartialEq)]
enum Expr {
    Atom(char),
    Negation(Box<Expr>),
    Sum(Box<Expr>, Box<Expr>),
    Product(Box<Expr>, Box<Expr>),
}

#[derive(Logic, Clone, Debug, PartialEq)]
enum Op {
    Push(char),
    Negate,
    Add,
    Multiply,
}

#[derive(Logic, Clone, Debug, PartialEq)]
enum Token {
    Atom(char),
    Minus,
    Plus,
    Times,
    Open,
    Close,
}

#[invertible]
fn compile(expr: &Expr) -> Vec<Op> {
    match expr {
        Expr::Atom(name) => vec![Op::Push(*name)],
        Expr::Negation(inner) => [compile(inner), vec![Op::Negate]].concat(),
        Expr::Sum(left, right) => [compile(left), compile(right), vec![Op::Add]].concat(),
        Expr::Product(left, right) => [compile(left), compile(right), vec![Op::Multiply]].concat(),
    }
}

/// Writes only the parentheses that are needed.
#[invertible]
fn print(expr: &Expr) -> Vec<Token> {
    match expr {
        Expr::Sum(left, right) => [print(left), vec![Token::Plus], print_term(right)].concat(),
        _ => print_term(expr),
    }
}

#[invertible]
fn print_term(expr: &Expr) -> Vec<Token> {
    match expr {
        Expr::Product(left, right) => {
            [print_term(left), vec![Token::Times], print_factor(right)].concat()
        }
        _ => print_factor(expr),
    }
}

#[invertible]
fn print_factor(expr: &Expr) -> Vec<Token> {
    match expr {
        Expr::Atom(name) => vec![Token::Atom(*name)],
        Expr::Negation(inner) => [vec![Token::Minus], print_factor(inner)].concat(),
        _ => [vec![Token::Open], print(expr), vec![Token::Close]].concat(),
    }
}

fn tokens(text: &str) -> Vec<Token> {
    let token = |character| match character {
        '-' => Token::Minus,
        '+' => Token::Plus,
        '*' => Token::Times,
        '(' => Token::Open,
        ')' => Token::Close,
        name => Token::Atom(name),
    };
    text.chars()
        .filter(|it| !it.is_whitespace())
        .map(token)
        .collect()
}

/// Every expression that prints as this text.
fn parse(text: &str) -> Result<Vec<Expr>, kanrel::Error> {
    let tokens = tokens(text);
    solve!(|expr| print::relation(expr) == tokens).values()
}

/// Every expression that compiles to this code.
fn decompile(code: &[Op]) -> Result<Vec<Expr>, kanrel::Error> {
    solve!(|expr| compile::relation(expr) == code).values()
}

fn show(text: &str) -> Result<(), kanrel::Error> {
    let parses = parse(text)?;
    println!("{text} parses as {parses:?}");
    for expr in parses {
        let code = compile(&expr);
        println!("    which compiles to {code:?}");
        println!("    which decompiles to {:?}", decompile(&code)?);
        println!(
            "    and without its first op, to {:?}",
            decompile(&code[1..])?
        );
    }
    Ok(())
}

#[cfg_attr(test, allow(dead_code))]
fn main() -> Result<(), kanrel::Error> {
    let mut texts = Vec::from_iter(std::env::args().skip(1));
    if texts.is_empty() {
        texts = vec!["-(1+x)*2+y".into(), "1+*2".into()];
    }
    texts.iter().try_for_each(|text| show(text))
}

#[cfg(test)]
fn random_expr(rng: &mut fastrand::Rng, nodes: usize) -> Expr {
    match nodes {
        ..=1 => Expr::Atom(rng.lowercase()),
        _ if nodes == 2 || rng.u8(..6) == 0 => Expr::Negation(random_expr(rng, nodes - 1).into()),
        _ => {
            let (left, join) = (
                rng.usize(1..nodes - 1),
                rng.choice([Expr::Sum, Expr::Product]).unwrap(),
            );
            join(
                random_expr(rng, left).into(),
                random_expr(rng, nodes - 1 - left).into(),
            )
        }
    }
}

#[test]
fn both_run_backwards_to_the_end() -> Result<(), kanrel::Error> {
    let mut rng = fastrand::Rng::with_seed(1);
    for nodes in [1, 2, 3, 5, 8, 13, 21, 34] {
        let expr = random_expr(&mut rng, nodes);
        let (code, tokens) = (compile(&expr), print(&expr));
        let parses = solve!(|expr| print::relation(expr) == tokens).values()?;
        assert_eq!([parses, decompile(&code)?], [[expr.clone()], [expr]]);
        assert_eq!(decompile(&code[1..])?, []);
    }
    show("-(1+x)*2+y")
}

#[test]
fn bad_input_has_no_answer() -> Result<(), kanrel::Error> {
    for text in [
        "",
        "1+",
        "1+*2",
        "(1+2",
        "1+2)*3",
        "1 2",
        "(1)",
        "a*b+-(c+d)*e+f*(g+h*i)+",
    ] {
        assert_eq!(parse(text)?, [], "{text}");
    }
    for code in [&[][..], &[Op::Add], &[Op::Push('a'), Op::Push('b')]] {
        assert_eq!(decompile(code)?, [], "{code:?}");
    }
    Ok(())
}

#[test]
fn a_gap_in_the_text_is_filled_from_the_code() -> Result<(), kanrel::Error> {
    let code = compile(&parse("a+b*c")?[0]);
    let mut gaps = solve!(|gap| {
        let expr;
        print::relation(expr) == [Token::Atom('a'), Token::Plus, ..gap]
            && compile::relation(expr) == code
    });
    assert_eq!(gaps.values()?, [tokens("b*c")]);
    Ok(())
}
