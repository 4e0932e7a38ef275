//! A remainder by repeated subtraction, in which a cut keeps a zero divisor from looping.

use kanrel::impure::{cut, scope};
use kanrel::peano::{self, Peano};
use kanrel::prelude::*;

#[relation]
fn remainder(number: Term<Peano>, divisor: Term<Peano>, rest: Term<Peano>) -> Goal {
    scope(
        (divisor == 0 && cut() && false) || (number < divisor && rest == number) || {
            let smaller;
            peano::add(divisor, smaller, number) && remainder(smaller, divisor, rest)
        },
    )
}

fn main() -> Result<(), kanrel::Error> {
    println!(
        "17 % 5: {:?}",
        query!(|rest| remainder(17, 5, rest)).values()?
    );
    println!(
        "17 % 0: {:?}",
        query!(|rest| remainder(17, 0, rest)).values()?
    );

    // The cut prunes its own scope, so the caller goes on to the next divisor.
    let mut divisors = query!(|d| list::member(d, [0, 2, 5, 6]) && remainder(12, d, 0));
    println!(
        "Those of 0, 2, 5 and 6 that divide 12: {:?}",
        divisors.values()?
    );
    Ok(())
}

#[test]
fn agrees_with_rust_under_both_searches() -> Result<(), kanrel::Error> {
    for strategy in [Strategy::DepthFirst, Strategy::Interleaving] {
        for (n, d) in (0..50_u32).map(|pair| (pair / 5, pair % 5)) {
            let found = query!(|rest| remainder(Peano::from(n), Peano::from(d), rest));
            let expected = Vec::from_iter(n.checked_rem(d).map(Peano::from));
            assert_eq!(found.strategy(strategy).values()?, expected);
        }
        let divisors = query!(|d| list::member(d, [0, 2, 5, 6]) && remainder(12, d, 0));
        assert_eq!(
            divisors.strategy(strategy).values()?,
            [2_u8, 6].map(Peano::from)
        );
    }
    main()
}
