//! Relations as functions: given which arguments are known, run one from values to values.
//!
//! [`Query::directed`](crate::Query::directed) does so at once. A [`Conversion`] writes the
//! functions as Rust source, and [`analyse`] shows how they would run.
//!
//! ```
//! use kanrel::modes::{Determinism, In, Out, analyse};
//! use kanrel::prelude::*;
//!
//! let joining = analyse(list::append::<i32>, [In, In, Out])?;
//! assert_eq!(joining.determinism(), Determinism::One);
//! println!("{joining}");
//!
//! let mut fronts = query!(|front| list::append(front, [3], [1, 2, 3])).directed();
//! assert_eq!(fronts.values()?, [vec![1, 2]]);
//! # Ok::<(), kanrel::Error>(())
//! ```

mod conversion;
mod directed;
mod relation;

pub use kanrel_passes::modes::Mode::{In, Out};
pub use kanrel_passes::modes::{Determinism, Mode};

pub use conversion::{Analysis, Conversion, analyse};
pub use directed::DirectedQuery;
pub use relation::AsRelation;
