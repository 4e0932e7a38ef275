//! Random well-typed programs that end.

use fastrand::Rng;
use kanrel_stackc::code::Name;
use kanrel_stackc::source::{Binary, Block, Expr, Program, Statement, Type, Unary};

const INTEGERS: [&str; 8] = ["a", "b", "c", "d", "e", "f", "g", "h"];
const BOOLEANS: [&str; 4] = ["p", "q", "r", "s"];
/// One for each level of nesting. Only its own loop assigns to it.
const COUNTERS: [&str; 4] = ["i", "j", "k", "l"];

/// A program of exactly this many statements, nested ones included, over 16 variables.
pub fn program(seed: u64, statements: usize) -> Program {
    let integers = INTEGERS
        .iter()
        .chain(&COUNTERS)
        .map(|n| (name(n), Type::Int));
    let booleans = BOOLEANS.iter().map(|n| (name(n), Type::Bool));
    Program {
        variables: integers.chain(booleans).collect(),
        body: block(&mut Rng::with_seed(seed), statements, 0),
    }
}

fn name(text: &str) -> Name {
    Name(text.into())
}

fn binary(operator: Binary, left: Expr, right: Expr) -> Expr {
    Expr::Binary(operator, Box::new(left), Box::new(right))
}

fn block(rng: &mut Rng, mut left: usize, depth: usize) -> Block {
    let mut statements = Vec::new();
    while left > 0 {
        let (inside, can_nest) = (rng.usize(..left.min(12)), depth < COUNTERS.len());
        match rng.u8(..6) {
            0 if can_nest => {
                let split = rng.usize(..=inside);
                let [then, otherwise] =
                    [split, inside - split].map(|size| block(rng, size, depth + 1));
                statements.push(Statement::If(
                    expression(rng, Type::Bool, 2),
                    then,
                    otherwise,
                ));
                left -= inside + 1;
            }
            1 if can_nest && inside >= 2 => {
                statements.extend(counted_loop(rng, inside - 2, depth));
                left -= inside + 1;
            }
            _ => {
                let ty = if rng.u8(..4) == 0 {
                    Type::Bool
                } else {
                    Type::Int
                };
                statements.push(Statement::Assign(variable(rng, ty), expression(rng, ty, 3)));
                left -= 1;
            }
        }
    }
    statements.reverse();
    statements
}

/// `i = 3; while i > 0 { ..; i = i - 1; }`
fn counted_loop(rng: &mut Rng, inside: usize, depth: usize) -> [Statement; 2] {
    let (counter, number) = (|| name(COUNTERS[depth]), |n| Expr::Literal(Type::Int, n));
    let with = |operator, n| binary(operator, Expr::Variable(counter()), number(n));
    let mut body = vec![Statement::Assign(counter(), with(Binary::Subtract, 1))];
    body.extend(block(rng, inside, depth + 1));
    let start = Statement::Assign(counter(), number(rng.i64(0..4)));
    [start, Statement::While(with(Binary::Greater, 0), body)]
}

fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}

fn variable(rng: &mut Rng, ty: Type) -> Name {
    name(pick(
        rng,
        if ty == Type::Int {
            &INTEGERS
        } else {
            &BOOLEANS
        },
    ))
}

fn expression(rng: &mut Rng, ty: Type, depth: usize) -> Expr {
    use Binary::*;
    let (operators, operands): (&[_], _) = match (ty, rng.u8(..if depth == 0 { 2 } else { 7 })) {
        (Type::Int, 0) => {
            return Expr::Literal(
                ty,
                pick(rng, &[0, 1, 1, 2, 7, -1, -5, 100, i64::MAX, i64::MIN]),
            );
        }
        (Type::Bool, 0) => return Expr::Literal(ty, rng.i64(0..2)),
        (_, 1 | 2) => return Expr::Variable(variable(rng, ty)),
        (_, 3) => {
            let operator = if ty == Type::Int {
                Unary::Minus
            } else {
                Unary::Not
            };
            return Expr::Unary(operator, Box::new(expression(rng, ty, depth - 1)));
        }
        // A random divisor would be 0 in most programs.
        (Type::Int, 4) if rng.u8(..16) > 0 => {
            let divisor = Expr::Literal(ty, pick(rng, &[-1, 2, 3, -7]));
            return binary(
                pick(rng, &[Divide, Remainder]),
                expression(rng, ty, depth - 1),
                divisor,
            );
        }
        (Type::Int, 4) => (&[Divide, Remainder], ty),
        (Type::Int, _) => (&[Add, Subtract, Multiply], ty),
        (Type::Bool, 4) => (&[And, Or, Equal, NotEqual], ty),
        (Type::Bool, _) => (
            &[Less, LessOrEqual, Greater, GreaterOrEqual, Equal, NotEqual],
            Type::Int,
        ),
    };
    let [left, right] = [(); 2].map(|()| expression(rng, operands, depth - 1));
    binary(pick(rng, operators), left, right)
}
