//! How long a crate of 100 relations takes to build in a debug profile, once `kanrel` is built.

use std::error::Error;
use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

const TYPES: usize = 10;
const RELATIONS: usize = 100;

const TYPE: &str = "
#[derive(Logic, Debug)]
enum Expr { Num(i32), Name(String), Add(Box<Expr>, Box<Expr>), Call { f: Box<Expr>, args: Vec<Expr> }, Nil }
";

const RELATION: &str = "
#[relation]
fn THIS(e: Term<Expr>, env: Term<Vec<(String, Expr)>>, out: Term<Vec<Expr>>) -> Goal {
    match e {
        Expr::Num(n) => n != LITERAL && out == [e],
        Expr::Name(x) => { let (v, rest); env == [(x, v), ..rest] && NEXT(v, rest, out) }
        Expr::Add(a, Expr::Nil) => THIS(a, env, out) || out == [],
        Expr::Add(a, b) => { let (xs, ys); THIS(a, env, xs) && NEXT(b, env, ys) && list::append(xs, ys, out) }
        _ => out == [Expr::Call { f: e, args: _ }],
    }
}
";

const QUERY: &str = r#"println!("{:?}", query!(|out| THIS(Expr::Num(-1), [], out)).first());"#;

/// The program, with `edit` in its first relation.
fn source(edit: usize) -> String {
    let instance = |template: &str, index: usize| {
        template
            .replace("Expr", &format!("Expr{}", index % TYPES))
            .replace("THIS", &format!("relation{index}"))
            .replace("NEXT", &format!("relation{}", (index + TYPES) % RELATIONS))
            .replace(
                "LITERAL",
                &if index == 0 { edit } else { index }.to_string(),
            )
    };
    let repeated =
        |template, count| String::from_iter((0..count).map(|index| instance(template, index)));
    let [types, relations, queries] = [(TYPE, TYPES), (RELATION, RELATIONS), (QUERY, TYPES)]
        .map(|(template, count)| repeated(template, count));
    format!("use kanrel::prelude::*;\n{types}{relations}\nfn main() {{ {queries} }}\n")
}

fn main() -> Result<(), Box<dyn Error>> {
    let root = Path::new(env!("CARGO_TARGET_TMPDIR")).join("rebuild");
    let kanrel = Path::new(env!("CARGO_MANIFEST_DIR")).join("../kanrel");
    fs::create_dir_all(root.join("src"))?;
    let manifest = format!(
        "[workspace]\n[package]\nname = \"user\"\nedition = \"2024\"\n[dependencies]\nkanrel.path = {kanrel:?}\n"
    );
    fs::write(root.join("Cargo.toml"), manifest)?;
    let build = |source: &str| -> Result<f64, Box<dyn Error>> {
        fs::write(root.join("src/main.rs"), source)?;
        let start = Instant::now();
        let status = Command::new(env!("CARGO"))
            .args(["build", "--quiet", "--target-dir", "target"])
            .current_dir(&root)
            .status()?;
        status
            .success()
            .then(|| start.elapsed().as_secs_f64())
            .ok_or_else(|| "the build failed".into())
    };
    build("fn main() {}")?;
    println!(
        "{RELATIONS} relations, first build: {:.1} s",
        build(&source(0))?
    );
    println!(
        "{RELATIONS} relations, one edited:  {:.1} s",
        build(&source(1))?
    );
    Ok(())
}
