//! Sudoku with nothing but disequalities and depth-first search. `puzzles.rs` solves a harder
//! grid with finite domains.

use kanrel::build::var;
use kanrel::prelude::*;

const SMALL: &str = "12.4 3.1. ..21 214.";

/// A widely reprinted grid, of a daily paper's difficulty.
const DAILY: &str =
    "53..7.... 6..195... .98....6. 8...6...3 4..8.3..1 7...2...6 .6....28. ...419..5 ....8..79";

/// The solutions of a grid whose boxes are `side` cells wide. A `.` is a blank.
fn sudoku(side: usize, givens: &str) -> Query<Vec<Vec<char>>> {
    let size = side * side;
    let digits: Vec<char> = ('1'..).take(size).collect();
    let query = Query::new(|grid: Term<Vec<Vec<char>>>| {
        let cell = |given| {
            if given == '.' {
                var()
            } else {
                Term::of(&given)
            }
        };
        let row = |text: &str| -> Vec<Term<char>> { text.chars().map(cell).collect() };
        let rows: Vec<_> = givens.split_whitespace().map(row).collect();
        let column = |n: usize| Vec::from_iter(rows.iter().map(|row| row[n]));
        let square = |n: usize| {
            let place = |k: usize| rows[n / side * side + k / side][n % side * side + k % side];
            Vec::from_iter((0..size).map(place))
        };
        let houses = (0..size).flat_map(|n| [rows[n].clone(), column(n), square(n)]);
        goal! {
            grid == rows[..];
            for house in houses { list::distinct(house) };
            list::all(|row| list::all(|cell| list::member(cell, digits), row), grid)
        }
    });
    query.strategy(Strategy::DepthFirst)
}

fn solutions(side: usize, givens: &str) -> Result<Vec<String>, kanrel::Error> {
    let text = |rows: Vec<Vec<char>>| String::from_iter(rows.join(&'\n'));
    Ok(sudoku(side, givens)
        .values()?
        .into_iter()
        .map(text)
        .collect())
}

fn main() -> Result<(), kanrel::Error> {
    for grid in [solutions(2, SMALL)?, solutions(3, DAILY)?].concat() {
        println!("{grid}\n");
    }
    Ok(())
}

#[test]
fn finds_the_one_solution_of_each_grid() -> Result<(), kanrel::Error> {
    assert_eq!(solutions(2, SMALL)?, ["1234\n3412\n4321\n2143"]);
    let solved =
        "534678912 672195348 198342567 859761423 426853791 713924856 961537284 287419635 345286179";
    assert_eq!(solutions(3, DAILY)?, [solved.replace(' ', "\n")]);
    assert_eq!(solutions(2, ".... .... .... ....")?.len(), 288);
    main()
}
