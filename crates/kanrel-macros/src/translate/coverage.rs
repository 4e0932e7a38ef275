//! Has rustc check a `match` for missing and unreachable arms.
//!
//! A real pattern cannot look through `Box` or `Vec`. So each position that some pattern looks at
//! becomes a column of one flat record, and each pattern a row that tests only the top of each
//! column. The rows cover the record exactly when the patterns cover the type. The code never runs.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::Arm;

use super::pattern::{Pattern, variant_key};
use super::{hidden, last_name, start};
use crate::{member_key, name_of};

/// The most rows that one pattern's nested alternatives can make.
const MAX_ROWS: usize = 4096;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Step {
    Field { variant: u64, member: u64 },
    Item(usize),
}

/// How a column's value is looked at. Where its patterns disagree, the last of these wins.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Sight {
    /// It is not: only its parts are.
    Unseen,
    Number,
    Value,
    Text,
    Slice,
}

struct Column {
    /// The column that it is a part of. The first has none.
    parent: Option<(usize, Step)>,
    /// The way to it from the first, in words.
    label: String,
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

/// The statement that checks arms.
pub(super) fn check(scrutinee: &Ident, arms: &[(&Pattern, &Arm)], span: Span) -> TokenStream {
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
    let is_simple = table.seen().eq([0]);
    let arms = arms.iter().zip(rows).map(|(&(pattern, arm), rows)| {
        let span = pattern.span();
        let test = |row: &Row, column| match row.iter().find(|(tested, _)| *tested == column) {
            Some((_, top)) => top.clone(),
            None => quote_spanned!(span=> _),
        };
        let rows = rows
            .iter()
            .map(|row| table.line(|column| test(row, column), span));
        let guard = arm.guard.iter().map(|_| call!(span=> never()));
        // rustc offers to add a missing arm after the last one.
        let end = arm
            .body
            .to_token_stream()
            .into_iter()
            .last()
            .map_or(span, |token| token.span());
        quote_spanned!(end=> #(#rows)|* #(if #guard)* => {})
    });
    let (declarations, value) = (
        table.declarations(scrutinee),
        table.line(|column| table.peek(column), span),
    );
    if is_simple {
        return quote_spanned!(span=> if false { #declarations match #value { #(#arms)* } });
    }
    let labels: Vec<_> = table.seen().map(|column| table.label(column)).collect();
    let types: Vec<_> = table
        .seen()
        .map(|column| format_ident!("T{column}"))
        .collect();
    let record = quote_spanned!(span=> #[allow(nonstandard_style, dead_code)] struct __Match<#(#types),*> { #(#labels: #types),* });
    // A row of the table is no use as an arm, and rustc makes no offer after an arm of a macro's.
    let last = quote!(#[allow(unreachable_patterns)] _ if false => {});
    quote_spanned!(span=> if false { #declarations { #record match (#value) { #(#arms)* #last } } })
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
                label: String::new(),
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
            Pattern::Constant { value, sight } => (*sight, value.clone(), vec![]),
            Pattern::Range(range) => (Sight::Value, range.to_token_stream(), vec![]),
            Pattern::Structure { path, top, fields } => {
                let variant = variant_key(path.as_ref());
                let parts = fields.iter().map(|(member, field)| {
                    let owner = path
                        .as_ref()
                        .map_or_else(|| "field".into(), |path| name_of(last_name(path)));
                    let label = format!("{owner}_{}", member.to_token_stream()).replace("r#", "");
                    (
                        Step::Field {
                            variant,
                            member: member_key(member),
                        },
                        label,
                        field,
                    )
                });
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
                let parts = items.iter().enumerate().map(|(position, item)| {
                    (Step::Item(position), format!("item_{position}"), item)
                });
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
            self.columns[column].sight = sight.max(self.columns[column].sight);
            rows[0].push((column, top));
        }
        for (step, label, part) in parts.into_iter().filter(|(.., part)| !part.is_blank()) {
            let column = self.column(column, step, &label, part.span());
            let tails = self.rows(part, column);
            let product = rows
                .iter()
                .flat_map(|row| tails.iter().map(move |tail| [&row[..], tail].concat()));
            rows = product.take(MAX_ROWS + 1).collect();
        }
        rows
    }

    fn column(&mut self, parent: usize, step: Step, label: &str, span: Span) -> usize {
        let label = if parent == 0 {
            label.to_owned()
        } else {
            format!("{}_{label}", self.columns[parent].label)
        };
        let parent = Some((parent, step));
        self.columns
            .iter()
            .position(|column| column.parent == parent)
            .unwrap_or_else(|| {
                self.columns.push(Column {
                    parent,
                    label,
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
            Sight::Number => call!(*span=> number_of(#name)),
            Sight::Text => call!(*span=> text_of(#name)),
            Sight::Slice => call!(*span=> slice_of(#name)),
        }
    }

    /// What a column is called in the report of a missing arm: `value`, `Node_0`, `item_1_Person_name`.
    fn label(&self, column: usize) -> Ident {
        let unique = |column: usize| {
            self.columns[..column]
                .iter()
                .all(|other| other.label != self.columns[column].label)
        };
        match &self.columns[column].label {
            label if label.is_empty() => format_ident!("value"),
            label if unique(column) && label != "value" => format_ident!("{label}"),
            label => format_ident!("{label}_{column}"),
        }
    }

    /// A value or a pattern with a part for each column that is looked at.
    fn line(&self, part: impl Fn(usize) -> TokenStream, span: Span) -> TokenStream {
        if self.seen().eq([0]) {
            return part(0);
        }
        let (labels, parts) = (
            self.seen().map(|column| self.label(column)),
            self.seen().map(part),
        );
        quote_spanned!(span=> __Match { #(#labels: #parts),* })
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
