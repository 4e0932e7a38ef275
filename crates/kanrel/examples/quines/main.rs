//! Synthesises programs that evaluate to themselves, by running an interpreter backwards.
//!
//! `cargo run --release --example quines`

mod interpreter;

use std::fmt;

use kanrel::prelude::*;
use kanrel::{Error, Hole};

use self::interpreter::{Expr, Symbol, Value, eval};

fn main() -> Result<(), Error> {
    println!("Quines: eval(p) == p\n");
    for answer in quines().take(3) {
        println!("    {}\n", example_of(&answer?)?);
    }

    println!("Twines: eval(p) == q && eval(q) == p && p != q\n");
    for answer in distinct_twines().take(1) {
        let (p, q) = example_of(&answer?)?;
        println!("p = {p}\nq = {q}\n");
    }

    let words = ["I", "love", "you"].map(|word| Expr::Sym(Symbol::Other(word.into())));
    let message = Expr::Seq(words.into());
    println!("Ways to say {message}\n");
    for answer in query!(|p| eval(p, [], Value::Data(message)))
        .step_by(4)
        .take(5)
    {
        println!("    {}", example_of(&answer?)?);
    }
    Ok(())
}

/// Programs that evaluate to themselves.
fn quines() -> Query<Expr> {
    query!(|p| eval(p, [], Value::Data(p)))
}

/// Two different programs that evaluate to each other.
fn distinct_twines() -> Query<(Expr, Expr)> {
    query!(|p, q| p != q && eval(p, [], Value::Data(q)) && eval(q, [], Value::Data(p)))
}

/// One of the values that an answer stands for. Each hole gets a name of its own, which satisfies
/// every disequality.
fn example_of<T: Logic>(answer: &Answer<T>) -> Result<T, Error> {
    let name = |hole: Hole| {
        Symbol::Other(match ["x", "y", "z", "u", "v", "w"].get(hole.index()) {
            Some(&name) => name.into(),
            None => format!("x{}", hole.index()),
        })
    };
    let symbol = |hole| Expr::Sym(name(hole));
    answer.partial().fill().with(name).with(symbol).finish()
}

impl fmt::Display for Expr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Sym(Symbol::Quote) => write!(f, "quote"),
            Self::Sym(Symbol::List) => write!(f, "list"),
            Self::Sym(Symbol::Lambda) => write!(f, "lambda"),
            Self::Sym(Symbol::Other(name)) => write!(f, "{name}"),
            Self::Seq(items) => match &items[..] {
                [Self::Sym(Symbol::Quote), datum] => write!(f, "'{datum}"),
                _ => write!(
                    f,
                    "({})",
                    Vec::from_iter(items.iter().map(Self::to_string)).join(" ")
                ),
            },
        }
    }
}

#[test]
fn synthesised_programs_run_forwards_as_promised() -> Result<(), Error> {
    let run = |program: &Expr| query!(|output| eval(program, [], Value::Data(output))).values();
    let found: Vec<_> = quines().take(5).collect::<Result<_, _>>()?;
    let half = "(lambda (x) (list x (list 'quote x)))";
    assert_eq!(
        example_of(&found[0])?.to_string(),
        format!("({half} '{half})")
    );
    for answer in found {
        let quine = example_of(&answer)?;
        assert_eq!(run(&quine)?, [quine]);
    }
    let (p, q) = example_of(&distinct_twines().next().unwrap()?)?;
    assert_ne!(p, q);
    assert_eq!([run(&p)?, run(&q)?], [[q], [p]]);
    main()
}
