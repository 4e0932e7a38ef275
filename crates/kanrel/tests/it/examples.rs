//! Each example holds its own tests.

#[path = "../../examples/backwards.rs"]
mod backwards;
#[path = "../../examples/eager_map.rs"]
mod eager_map;
#[path = "../../examples/higher_order.rs"]
mod higher_order;
#[path = "../../examples/lambda.rs"]
mod lambda;
#[path = "../../examples/leaves.rs"]
mod leaves;
#[path = "../../examples/paths.rs"]
mod paths;
#[path = "../../examples/quines/main.rs"]
mod quines;
#[path = "../../examples/records.rs"]
mod records;
#[path = "../../examples/remainder.rs"]
mod remainder;
#[path = "../../examples/sudoku.rs"]
mod sudoku;
#[path = "../../examples/type_checker.rs"]
mod type_checker;
