//! Relations whose rows come from a Rust collection.

use std::fmt;
use std::marker::PhantomData;

use kanrel_ir::term::{self, Shape, TermId, Type, Var, Variant, View};
use kanrel_ir::{self as ir, Error, FactsBuilder};

use crate::logic::encode::encode;
use crate::logic::type_of;
use crate::program::PROGRAM;
use crate::stage::{self, AnyTerm, Draft, Stager};
use crate::{Goal, Logic, Terms};

/// A relation that holds for the rows of a collection.
///
/// The fields of a tuple or struct are its columns. The first look-up with a new set of known
/// columns builds a hash index on them, so a look-up takes constant time in every direction.
/// Clones, queries and threads all share the rows and the indexes.
///
/// ```
/// use kanrel::Facts;
/// use kanrel::prelude::*;
///
/// let parent = Facts::new("parent", [('a', 'b'), ('b', 'c'), ('b', 'd')]);
/// let mut grandchildren = query!(|young: char| {
///     let middle;
///     parent.call(('a', middle)) && parent.call((middle, young))
/// });
/// assert_eq!(grandchildren.values()?, ['c', 'd']);
/// # Ok::<(), kanrel::Error>(())
/// ```
///
/// A `#[relation]` reaches a table through a `static`, or through a closure that it takes as a
/// [`Rel`](crate::Rel):
///
/// ```
/// use kanrel::Facts;
/// use kanrel::prelude::*;
///
/// #[relation(tabled)]
/// fn reaches(edge: Rel<(u32, u32)>, from: Term<u32>, to: Term<u32>) -> Goal {
///     let via;
///     reaches(edge, from, via) && edge(via, to) || edge(from, to)
/// }
///
/// let ring: Facts<(u32, u32)> = (0..1000).map(|n| (n, (n + 1) % 1000)).collect();
/// let mut reached = query!(|to: u32| reaches(|a, b| ring.call((a, b)), 0, to));
/// assert_eq!(reached.values()?.len(), 1000);
/// # Ok::<(), kanrel::Error>(())
/// ```
pub struct Facts<T> {
    table: Result<ir::Facts, Error>,
    rows: PhantomData<fn() -> T>,
}

impl<T: Logic> Facts<T> {
    /// The table of these rows, in their order and with any repeats. Errors and traces use `name`.
    /// Text in a row must be owned, as a `String`, though a call can pass a `&str`.
    ///
    /// It can hold 2²⁸ rows, and 2 GiB of lists and other compound values. A query that calls a
    /// larger one yields an error.
    pub fn new(name: &str, rows: impl IntoIterator<Item = T>) -> Self {
        Self::of(name, rows, |terms, row| encode(terms, &row))
    }

    /// The same, from borrowed rows.
    pub fn from_refs<'a>(name: &str, rows: impl IntoIterator<Item = &'a T>) -> Self {
        Self::of(name, rows, encode)
    }

    /// The goal that the terms are a row: one term for each field of a tuple, or one for the whole
    /// row. In the syntax of relations, they can be any terms or values.
    ///
    /// It gives the matching rows in order, as a chain of `||` would.
    #[track_caller]
    pub fn call<P: Terms<Values = T>>(&self, row: P) -> Goal {
        let row = row.join().erase();
        stage::goal(|stager| match &self.table {
            Ok(table) => look_up(stager, table, row),
            Err(error) => {
                stager.report(error.clone());
                Draft::Leaf(ir::Goal::Fail)
            }
        })
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.table.as_ref().map_or(0, ir::Facts::len)
    }

    /// Whether there are no rows.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    fn of<R>(
        name: &str,
        rows: impl IntoIterator<Item = R>,
        encode: impl Fn(&mut term::Terms, R) -> TermId,
    ) -> Self {
        let layout = Layout::of(type_of::<T>());
        let (mut table, mut columns) = (FactsBuilder::new(name, layout.width()), Vec::new());
        let filled = rows.into_iter().try_for_each(|row| {
            let mut terms = term::Terms::default();
            let row = encode(&mut terms, row);
            columns.clear();
            layout.split(&terms, row, &mut |_, column| columns.push(column));
            table.push(&terms, &columns)
        });
        Self {
            table: filled.map(|()| table.finish()),
            rows: PhantomData,
        }
    }
}

/// How a type falls into columns. It is finite, since a type holds itself only through a pointer.
enum Layout {
    Column(Type),
    Fields(&'static Variant, Vec<Layout>),
}

impl Layout {
    fn of(ty: Type) -> Self {
        match &PROGRAM[ty].shape {
            Shape::Struct(variant)
                if variant.constructor.is_structural() && !variant.fields.is_empty() =>
            {
                Self::Fields(
                    variant,
                    variant.fields.iter().copied().map(Self::of).collect(),
                )
            }
            _ => Self::Column(ty),
        }
    }

    fn width(&self) -> usize {
        match self {
            Self::Column(_) => 1,
            Self::Fields(_, fields) => fields.iter().map(Self::width).sum(),
        }
    }

    /// Visits a term's columns, and any variable that stands for several.
    fn split<'a>(
        &'a self,
        terms: &term::Terms,
        row: TermId,
        visit: &mut dyn FnMut(&'a Self, TermId),
    ) {
        match (self, terms.view(row)) {
            (Self::Fields(_, fields), View::Struct(_, parts)) => {
                (fields.iter().zip(parts))
                    .for_each(|(field, &part)| field.split(terms, part, visit));
            }
            _ => visit(self, row),
        }
    }

    /// A term with a new variable in each column.
    fn pattern(&self, stager: &mut Stager, columns: &mut Vec<TermId>) -> TermId {
        match self {
            Self::Column(ty) => {
                let column = stager.var(None, *ty);
                columns.push(column);
                column
            }
            Self::Fields(variant, fields) => {
                let pattern = |field: &Self| field.pattern(stager, columns);
                let fields: Vec<_> = fields.iter().map(pattern).collect();
                stager.body.terms.structure(variant.constructor, &fields)
            }
        }
    }
}

fn look_up(stager: &mut Stager, table: &ir::Facts, row: AnyTerm) -> Draft {
    let (layout, row, mut pieces) = (Layout::of((row.ty)()), stager.term(row), Vec::new());
    layout.split(&stager.body.terms, row, &mut |layout, piece| {
        pieces.push((layout, piece))
    });
    let (mut columns, mut goals) = (Vec::new(), Vec::new());
    stager.open_scope();
    for (layout, piece) in pieces {
        if let Layout::Column(_) = layout {
            columns.push(piece);
        } else {
            let pattern = layout.pattern(stager, &mut columns);
            goals.push(stager.leaf(ir::Goal::Unify(piece, pattern)));
        }
    }
    let vars: Vec<Var> = stager.close_scope();
    let look_up = ir::Goal::Facts(table.clone(), columns);
    if vars.is_empty() {
        return Draft::Leaf(look_up);
    }
    goals.push(stager.leaf(look_up));
    Draft::Fresh(vars, stager.add(Draft::All(goals)))
}

/// Collects a table that is called `facts`.
impl<T: Logic> FromIterator<T> for Facts<T> {
    fn from_iter<I: IntoIterator<Item = T>>(rows: I) -> Self {
        Self::new("facts", rows)
    }
}

impl<T> Clone for Facts<T> {
    fn clone(&self) -> Self {
        Self {
            table: self.table.clone(),
            rows: PhantomData,
        }
    }
}

impl<T> fmt::Debug for Facts<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.table {
            Ok(table) => write!(f, "Facts({}, {} rows)", table.name(), table.len()),
            Err(error) => write!(f, "Facts({error})"),
        }
    }
}
