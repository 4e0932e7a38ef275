//! Has rustc check a `match` for missing and unreachable arms.
//!
//! A real pattern cannot look through `Box` or `Vec`. So each position that some pattern looks at
//! becomes a column of one flat tuple, and each pattern a row that tests only the top of each
//! column. The rows cover the tuple exactly when the patterns cover the type. The code never runs.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};

use super::pattern::{Pattern, variant_key};
use super::{hidden, start};

/// The most rows that one pattern's nested alternatives can make.
const MAX_ROWS: usize = 4096;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Step {
    Field { variant: u64, member: u64 },
    Item(usize),
}

/// How a column's value is looked at.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Sight {
    /// It is not: only its parts are.
    Unseen,
    Value,
    Text,
    Slice,
}

struct Column {
    /// The column that it is a part of. The first has none.
    parent: Option<(usize, Step)>,
    sight: Sight,
    span: Span,
}

/// The tests of some columns.
type Row = Vec<(usize, TokenStream)>;

struct Table {
    columns: Vec<Column>,
    /// Statements that only tell rustc a column's type.
    hints: Vec<(usize, TokenStream)>,
}

/// The statement that checks arms, each given with whether it has a guard.
pub(super) fn check(scrutinee: &Ident, arms: &[(&Pattern, bool)], span: Span) -> TokenStream {
    let mut table = Table::new(span);
    let rows: Vec<_> = arms
        .iter()
        .map(|(pattern, _)| table.rows(pattern, 0))
        .collect();
    if rows.iter().any(|rows| rows.len() > MAX_ROWS) {
        let message = format!("a pattern of this `match` has over {MAX_ROWS} alternatives");
        return syn::Error::new(span, message).into_compile_error();
    }
    if table.seen().next().is_none() {
        table.columns[0].sight = Sight::Value;
    }
    let arms = arms.iter().zip(rows).map(|(&(pattern, is_guarded), rows)| {
        let span = pattern.span();
        let rows = rows.iter().map(|row| table.row(row, span));
        let guard = is_guarded.then(|| call!(span=> never())).into_iter();
        quote!(#(#rows)|* #(if #guard)* => {})
    });
    let (declarations, value) = (table.declarations(scrutinee), table.value(span));
    quote_spanned!(span=> if false { #declarations match #value { #(#arms)* } })
}

/// The statement that gives the scrutinee the type of these patterns, and checks no more.
pub(super) fn types_of(scrutinee: &Ident, patterns: &[&Pattern]) -> TokenStream {
    let mut table = Table::new(scrutinee.span());
    for pattern in patterns {
        let rows = table.rows(pattern, 0);
        table.hints.extend(rows.into_iter().flatten());
    }
    let declarations = table.declarations(scrutinee);
    quote!(if false { #declarations })
}

impl Table {
    fn new(span: Span) -> Self {
        Self {
            columns: vec![Column {
                parent: None,
                sight: Sight::Unseen,
                span,
            }],
            hints: Vec::new(),
        }
    }

    fn rows(&mut self, pattern: &Pattern, column: usize) -> Vec<Row> {
        let (sight, top, parts): (_, _, Vec<_>) = match pattern {
            Pattern::Wildcard(_) => return vec![Row::new()],
            Pattern::Binding(_, inner) => return self.rows(inner, column),
            Pattern::Or(cases) => {
                let rows: Vec<Row> = cases
                    .iter()
                    .flat_map(|case| self.rows(case, column))
                    .collect();
                if !rows
                    .iter()
                    .all(|row| matches!(row[..], [(only, _)] if only == column))
                {
                    return rows;
                }
                let tops = rows.iter().map(|row| &row[0].1);
                return vec![vec![(column, quote!(#(#tops)|*))]];
            }
            Pattern::Constant { value, is_text } => (
                if *is_text { Sight::Text } else { Sight::Value },
                value.clone(),
                vec![],
            ),
            Pattern::Range(range) => (Sight::Value, range.to_token_stream(), vec![]),
            Pattern::Structure { path, top, fields } => {
                let variant = variant_key(path.as_ref());
                let parts = fields
                    .iter()
                    .map(|&(member, ref field)| (Step::Field { variant, member }, field));
                (
                    if path.is_some() {
                        Sight::Value
                    } else {
                        Sight::Unseen
                    },
                    top.clone(),
                    parts.collect(),
                )
            }
            Pattern::List { span, items, tail } => {
                let (blanks, rest) = (
                    items.iter().map(|_| quote!(_)),
                    tail.as_ref().map(|_| quote!(..)),
                );
                let parts = items
                    .iter()
                    .enumerate()
                    .map(|(position, item)| (Step::Item(position), item));
                (
                    Sight::Slice,
                    quote_spanned!(*span=> [#(#blanks,)* #rest]),
                    parts.collect(),
                )
            }
        };
        let mut rows = vec![Row::new()];
        if sight == Sight::Unseen {
            self.hints.push((column, top));
        } else {
            self.columns[column].sight = sight;
            rows[0].push((column, top));
        }
        for (step, part) in parts.into_iter().filter(|(_, part)| !part.is_blank()) {
            let column = self.column(column, step, part.span());
            let tails = self.rows(part, column);
            let product = rows
                .iter()
                .flat_map(|row| tails.iter().map(move |tail| [&row[..], tail].concat()));
            rows = product.take(MAX_ROWS + 1).collect();
        }
        rows
    }

    fn column(&mut self, parent: usize, step: Step, span: Span) -> usize {
        let parent = Some((parent, step));
        self.columns
            .iter()
            .position(|column| column.parent == parent)
            .unwrap_or_else(|| {
                self.columns.push(Column {
                    parent,
                    sight: Sight::Unseen,
                    span,
                });
                self.columns.len() - 1
            })
    }

    fn seen(&self) -> impl Iterator<Item = usize> {
        (0..self.columns.len()).filter(|&column| self.columns[column].sight != Sight::Unseen)
    }

    /// Names a term of each column's type.
    fn declarations(&self, scrutinee: &Ident) -> TokenStream {
        let mut code = TokenStream::new();
        for (position, &Column { parent, span, .. }) in self.columns.iter().enumerate() {
            let term = match parent.map(|(parent, step)| (self.name(parent), step)) {
                None => quote!(#scrutinee),
                Some((list, Step::Item(_))) => call!(span=> item_of(#list)),
                Some((whole, Step::Field { variant, member })) => {
                    call!(span=> part_of::<#variant, #member, _, _>(#whole))
                }
            };
            let name = self.name(position);
            code.extend(quote!(let #name = #term;));
            for (_, top) in self.hints.iter().filter(|(column, _)| *column == position) {
                let value = self.peek(position);
                code.extend(
                    quote!(#[allow(unreachable_patterns)] match #value { #top => {} _ => {} }),
                );
            }
        }
        code
    }

    fn name(&self, column: usize) -> Ident {
        hidden(&format!("_column{column}"), self.columns[column].span)
    }

    fn peek(&self, column: usize) -> TokenStream {
        let (name, Column { sight, span, .. }) = (self.name(column), &self.columns[column]);
        match sight {
            Sight::Unseen | Sight::Value => call!(*span=> value_of(#name)),
            Sight::Text => call!(*span=> text_of(#name)),
            Sight::Slice => call!(*span=> slice_of(#name)),
        }
    }

    fn value(&self, span: Span) -> TokenStream {
        tuple(self.seen().map(|column| self.peek(column)).collect(), span)
    }

    fn row(&self, row: &Row, span: Span) -> TokenStream {
        let test = |column| match row.iter().find(|(tested, _)| *tested == column) {
            Some((_, top)) => top.clone(),
            None => quote_spanned!(span=> _),
        };
        tuple(self.seen().map(test).collect(), span)
    }
}

fn tuple(parts: Vec<TokenStream>, span: Span) -> TokenStream {
    match &parts[..] {
        [only] => only.clone(),
        _ => quote_spanned!(span=> (#(#parts),*)),
    }
}

impl Pattern {
    /// Whether it fits everything.
    pub(super) fn is_blank(&self) -> bool {
        match self {
            Self::Wildcard(_) => true,
            Self::Binding(_, inner) => inner.is_blank(),
            _ => false,
        }
    }

    fn span(&self) -> Span {
        match self {
            Self::Wildcard(span) | Self::List { span, .. } => *span,
            Self::Binding(name, _) => name.span(),
            Self::Constant { value: tokens, .. } | Self::Structure { top: tokens, .. } => {
                start(tokens)
            }
            Self::Range(range) => start(range),
            Self::Or(cases) => cases[0].span(),
        }
    }
}
