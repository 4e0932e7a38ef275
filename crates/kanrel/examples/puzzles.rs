//! Three puzzles over finite domains: SEND + MORE = MONEY, n queens and Sudoku.

use kanrel::build::var;
use kanrel::fd;
use kanrel::prelude::*;

/// Arto Inkala's puzzle of 2012, row by row.
pub const HARD_SUDOKU: &str = "\
    8........\
    ..36.....\
    .7..9.2..\
    .5...7...\
    ....457..\
    ...1...3.\
    ..1....68\
    ..85...1.\
    .9....4..";

/// The digits for the letters S, E, N, D, M, O, R and Y.
pub fn money() -> Query<Vec<i32>> {
    query!(|digits| {
        let (s, e, n, d, m, o, r, y);
        digits == [s, e, n, d, m, o, r, y];
        fd::all_within(digits, 0..=9) && fd::distinct(digits) && s != 0 && m != 0;
        let send = 1000 * s + 100 * e + 10 * n + d;
        let more = 1000 * m + 100 * o + 10 * r + e;
        send + more == 10000 * m + 1000 * o + 100 * n + 10 * e + y
    })
}

#[relation]
fn peaceful(rows: Term<Vec<i32>>) -> Goal {
    match rows {
        [] => true,
        [row, others @ ..] => attacks_none(row, others, 1) && peaceful(others),
    }
}

/// The queen in `row` attacks none of those that stand from `distance` columns away on.
#[relation]
fn attacks_none(row: Term<i32>, others: Term<Vec<i32>>, distance: Term<i32>) -> Goal {
    match others {
        [] => true,
        [other, rest @ ..] => {
            row != other && row != other + distance && row != other - distance;
            attacks_none(row, rest, distance + 1)
        }
    }
}

/// The row of the queen in each column.
pub fn queens(count: i32) -> Query<Vec<i32>> {
    Query::new(|rows: Term<Vec<i32>>| {
        let unknowns: Vec<Term<i32>> = (0..count).map(|_| var()).collect();
        goal! { rows == unknowns && fd::all_within(rows, 1..=count) && peaceful(rows) }
    })
}

/// The 81 digits of a grid that is given with a `.` for each blank.
pub fn sudoku(givens: &str) -> Query<Vec<u8>> {
    Query::new(|grid: Term<Vec<u8>>| {
        let cell = |given| match given {
            b'.' => var(),
            digit => Term::of(&(digit - b'0')),
        };
        let cells: Vec<Term<u8>> = givens.bytes().map(cell).collect();
        let houses = (0..9).flat_map(|n| {
            let house = |place: &dyn Fn(usize) -> usize| -> Vec<_> {
                (0..9).map(|k| cells[place(k)]).collect()
            };
            [
                house(&|k| 9 * n + k),
                house(&|k| 9 * k + n),
                house(&|k| 27 * (n / 3) + 3 * (n % 3) + 9 * (k / 3) + k % 3),
            ]
        });
        let houses: Vec<_> = houses.collect();
        goal! {
            grid == cells && fd::all_within(grid, 1..=9);
            for house in houses {
                fd::distinct(house)
            }
        }
    })
}

fn main() -> Result<(), kanrel::Error> {
    println!("S E N D M O R Y = {:?}", money().values()?);
    println!("30 queens: {:?}", queens(30).first()?);
    for grid in sudoku(HARD_SUDOKU).values()? {
        grid.chunks(9).for_each(|row| println!("{row:?}"));
    }
    Ok(())
}
