//! Generates well-typed programs from a type checker, finds a planted bug in an optimiser with
//! them, and shrinks it. Then sets the generator beside generate-and-filter.

pub(crate) mod filter;
pub(crate) mod language;
pub(crate) mod optimiser;

use std::collections::HashSet;
use std::time::{Duration, Instant};

use kanrel::Error;

use self::language::{Expr, programs};
use self::optimiser::optimise;

/// Names, literals and annotations count too, so this is about 40 expressions.
const MAX_SIZE: usize = 80;

pub(crate) fn is_miscompiled(program: &Expr) -> bool {
    optimise(program).run() != program.run()
}

/// How many programs were tried, the first that shows the bug, and what it shrinks to.
pub(crate) fn find_bug(seed: u64) -> Result<Option<(usize, Expr, Expr)>, Error> {
    let generator = programs().generator(MAX_SIZE);
    for (program, tried) in generator.samples(seed).zip(1..100_000) {
        let program = program?;
        if is_miscompiled(&program) {
            let shrunk = generator.shrink(program.clone(), is_miscompiled);
            return Ok(Some((tried, program, shrunk)));
        }
    }
    Ok(None)
}

/// Prints what a source of programs gives in a second.
fn measure(name: &str, mut attempt: impl FnMut() -> Option<Expr>) {
    let (start, mut valid) = (Instant::now(), Vec::new());
    while start.elapsed() < Duration::from_secs(1) {
        valid.extend((0..100).filter_map(|_| attempt()));
    }
    let seconds = start.elapsed().as_secs_f64();
    let distinct: HashSet<&Expr> = valid.iter().collect();
    let mut sizes: Vec<usize> = distinct.iter().map(|program| program.nodes()).collect();
    sizes.sort_unstable();
    let rate = |count: usize| (count as f64 / seconds).round();
    println!(
        "| {name:<19} | {:>7} | {:>8} | {:>6} | {:>7} | {:>10} | {:>12} |",
        rate(valid.len()),
        rate(sizes.len()),
        sizes[sizes.len() / 2],
        sizes[sizes.len() - 1],
        rate(sizes.iter().filter(|&&nodes| nodes >= 20).count()),
        rate(distinct.iter().filter(|it| is_miscompiled(it)).count()),
    );
}

fn main() -> Result<(), Error> {
    if let Some((tried, program, shrunk)) = find_bug(1)? {
        println!(
            "Program {tried} is miscompiled. It has {} nodes:",
            program.nodes()
        );
        println!("    {program}");
        println!("It shrinks to {} nodes:", shrunk.nodes());
        println!("    {shrunk}");
        println!("which the optimiser turns into:");
        println!("    {}", optimise(&shrunk));
    }
    println!("\nPrograms a second, and the nodes in the distinct ones:\n");
    println!(
        "| Source              |   Valid | Distinct | Median | Largest | 20 or more | Show the bug |"
    );
    println!(
        "|---------------------|--------:|---------:|-------:|--------:|-----------:|-------------:|"
    );
    let mut samples = programs().generator(MAX_SIZE).samples(1);
    measure("the relation", || samples.next()?.ok());
    let mut rng = fastrand::Rng::with_seed(1);
    measure("generate and filter", || {
        filter::attempt(&mut rng, MAX_SIZE / 2)
    });
    Ok(())
}
