//! The patterns that a relation can hold.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::{Error, Lit, Member, Pat, PatRange, Path, RangeLimits};

use super::block::new_variable;
use super::coverage::Sight;
use super::{Translator, is_capitalised, last_name, start};
use crate::{key, member_key, name_of};

pub(super) enum Pattern {
    Wildcard(Span),
    Binding(Ident, Box<Pattern>),
    /// A literal, a constant or a variant without fields.
    Constant {
        value: TokenStream,
        sight: Sight,
    },
    Range(Box<PatRange>),
    Or(Vec<Pattern>),
    /// A variant or struct with a path, or a tuple without. `top` is its Rust pattern with `_` for
    /// each field.
    Structure {
        path: Option<Path>,
        top: TokenStream,
        fields: Vec<(Member, Pattern)>,
    },
    List {
        span: Span,
        items: Vec<Pattern>,
        tail: Option<Box<Pattern>>,
    },
}

impl Pattern {
    pub fn parse(pattern: &Pat) -> syn::Result<Self> {
        let span = start(pattern);
        let constant = |sight| Self::Constant {
            value: pattern.to_token_stream(),
            sight,
        };
        Ok(match pattern {
            Pat::Wild(_) => Self::Wildcard(span),
            Pat::Paren(inner) => Self::parse(&inner.pat)?,
            Pat::Ident(binding) if binding.mutability.is_some() || binding.by_ref.is_some() => {
                return Err(Error::new_spanned(
                    binding,
                    "a term is `Copy` and never changes: write just its name",
                ));
            }
            Pat::Ident(binding) => match &binding.subpat {
                None if is_capitalised(&binding.ident) => constant(Sight::Value),
                None => Self::Binding(binding.ident.clone(), Box::new(Self::Wildcard(span))),
                Some((_, inner)) => {
                    Self::Binding(binding.ident.clone(), Box::new(Self::parse(inner)?))
                }
            },
            Pat::Lit(literal) => constant(match literal.lit {
                Lit::Str(_) => Sight::Text,
                Lit::Int(_) => Sight::Number,
                _ => Sight::Value,
            }),
            Pat::Path(_) => constant(Sight::Value),
            Pat::Range(range) if range.start.is_some() && range.end.is_some() => {
                Self::Range(Box::new(range.clone()))
            }
            Pat::Range(_) => {
                return Err(Error::new_spanned(
                    pattern,
                    "a range pattern needs both ends; or use a guard such as `n if n >= 10`",
                ));
            }
            Pat::Or(or) => Self::Or(
                or.cases
                    .iter()
                    .map(Self::parse)
                    .collect::<syn::Result<_>>()?,
            ),
            Pat::Tuple(tuple) => Self::positional(None, Vec::from_iter(&tuple.elems), span)?,
            Pat::TupleStruct(variant) => {
                Self::positional(Some(&variant.path), Vec::from_iter(&variant.elems), span)?
            }
            Pat::Struct(record) => {
                let (path, rest) = (&record.path, &record.rest);
                let members = record.fields.iter().map(|field| &field.member);
                let fields = record
                    .fields
                    .iter()
                    .map(|field| Ok((field.member.clone(), Self::parse(&field.pat)?)));
                Self::Structure {
                    path: Some(path.clone()),
                    top: quote_spanned!(record.brace_token.span=> #path { #(#members: _,)* #rest }),
                    fields: fields.collect::<syn::Result<_>>()?,
                }
            }
            Pat::Slice(list) => Self::list(Vec::from_iter(&list.elems), span)?,
            Pat::Rest(_) => {
                return Err(Error::new(
                    span,
                    "`..` can only come last in a relation's pattern",
                ));
            }
            Pat::Reference(_) => {
                return Err(Error::new_spanned(
                    pattern,
                    "a term has no references: remove the `&`",
                ));
            }
            _ => {
                return Err(Error::new_spanned(
                    pattern,
                    "a relation cannot hold this kind of pattern",
                ));
            }
        })
    }

    fn positional(path: Option<&Path>, mut fields: Vec<&Pat>, span: Span) -> syn::Result<Self> {
        let rest = fields.pop_if(|last| matches!(last, Pat::Rest(_)));
        let blanks = fields.iter().map(|field| quote_spanned!(start(field)=> _));
        let top = quote_spanned!(span=> #path(#(#blanks,)* #rest));
        let fields = (0..)
            .zip(fields)
            .map(|(position, field)| Ok((Member::from(position), Self::parse(field)?)));
        Ok(Self::Structure {
            path: path.cloned(),
            top,
            fields: fields.collect::<syn::Result<_>>()?,
        })
    }

    fn list(mut items: Vec<&Pat>, span: Span) -> syn::Result<Self> {
        let tail = match items.last() {
            Some(Pat::Rest(_)) => Some(Self::Wildcard(span)),
            Some(Pat::Ident(binding))
                if binding
                    .subpat
                    .as_ref()
                    .is_some_and(|(_, inner)| matches!(**inner, Pat::Rest(_))) =>
            {
                Some(Self::Binding(
                    binding.ident.clone(),
                    Box::new(Self::Wildcard(span)),
                ))
            }
            _ => None,
        };
        items.truncate(items.len() - usize::from(tail.is_some()));
        let items = items
            .into_iter()
            .map(Self::parse)
            .collect::<syn::Result<_>>()?;
        Ok(Self::List {
            span,
            items,
            tail: tail.map(Box::new),
        })
    }

    /// The names that it binds, with repeats, or an error if its alternatives disagree on them.
    fn names<'a>(&'a self, out: &mut Vec<&'a Ident>) -> syn::Result<()> {
        match self {
            Self::Wildcard(_) | Self::Constant { .. } | Self::Range(_) => Ok(()),
            Self::Binding(name, inner) => {
                out.push(name);
                inner.names(out)
            }
            Self::Structure { fields, .. } => {
                fields.iter().try_for_each(|(_, field)| field.names(out))
            }
            Self::List { items, tail, .. } => items
                .iter()
                .chain(tail.as_deref())
                .try_for_each(|item| item.names(out)),
            Self::Or(cases) => {
                let mut each = vec![Vec::new(); cases.len()];
                cases
                    .iter()
                    .zip(&mut each)
                    .try_for_each(|(case, names)| case.names(names))?;
                if let Some(name) = each
                    .iter()
                    .flatten()
                    .find(|name| !each.iter().all(|names| names.contains(name)))
                {
                    return Err(Error::new(
                        name.span(),
                        format!("`{name}` must be bound in every alternative of the pattern"),
                    ));
                }
                out.extend(each.into_iter().max_by_key(Vec::len).unwrap_or_default());
                Ok(())
            }
        }
    }

    pub fn distinct_names(&self) -> syn::Result<Vec<&Ident>> {
        let (mut names, mut seen) = (Vec::new(), std::collections::HashSet::new());
        self.names(&mut names)?;
        names.retain(|&name| seen.insert(name));
        Ok(names)
    }

    /// An error for a name that is bound twice, which would make `match` test for equality.
    pub fn repeated_name(&self) -> Option<TokenStream> {
        let mut names = Vec::new();
        self.names(&mut names).ok()?;
        let (_, name) = names
            .iter()
            .enumerate()
            .find(|(position, name)| names[..*position].contains(name))?;
        let message = format!(
            "`{name}` is bound twice: use a guard such as `(a, b) if a == b`, or `matche!`"
        );
        Some(Error::new(name.span(), message).into_compile_error())
    }

    /// Code of type `kanrel::build::Pattern`.
    pub fn build(&self) -> TokenStream {
        match self {
            Self::Wildcard(span) => call!(*span=> Pattern::wildcard()),
            Self::Binding(name, inner) if matches!(**inner, Self::Wildcard(_)) => {
                call!(name.span()=> Pattern::variable(#name))
            }
            Self::Binding(name, inner) => {
                let inner = inner.build();
                call!(name.span()=> Pattern::bound_to(#inner, #name))
            }
            Self::Constant { value, .. } => {
                let term = call!(start(value)=> to_term(&#value));
                call!(start(value)=> Pattern::constant(#term))
            }
            Self::Range(range) => {
                let [first, last] =
                    [&range.start, &range.end].map(|end| call!(start(end)=> to_term(&#end)));
                let is_inclusive = matches!(range.limits, RangeLimits::Closed(_));
                call!(start(range)=> Pattern::range(#first, #last, #is_inclusive))
            }
            Self::Or(cases) => cases
                .iter()
                .map(Self::build)
                .reduce(|left, right| quote!(#left.or(#right)))
                .unwrap_or_default(),
            Self::Structure { path, top, fields } => {
                let (span, variant) = (start(top), variant_key(path.as_ref()));
                let name = path
                    .as_ref()
                    .map(|path| name_of(last_name(path)))
                    .unwrap_or_default();
                let fields = fields
                    .iter()
                    .filter(|(_, field)| !matches!(field, Self::Wildcard(_)))
                    .map(|(member, field)| {
                        let (member, field) = (member_key(member), field.build());
                        quote_spanned!(span=> .with::<#member, _>(#field))
                    });
                call!(span=> Destructure::<_, #variant>::new(#name) #(#fields)* .finish())
            }
            Self::List { span, items, tail } => {
                let end = tail
                    .as_deref()
                    .map_or_else(|| call!(*span=> Pattern::empty()), Self::build);
                let cons = |tail, head| call!(*span=> Pattern::cons(#head, #tail));
                items.iter().map(Self::build).rfold(end, cons)
            }
        }
    }
}

pub(super) fn variant_key(path: Option<&Path>) -> u64 {
    path.map_or(0, |path| key(last_name(path)))
}

impl Translator {
    /// Declares a pattern's variables.
    pub(super) fn bind(&mut self, pattern: &Pattern) -> TokenStream {
        let declare = |name| {
            self.declare_term(name);
            let variable = new_variable(name);
            quote!(let #name = #variable;)
        };
        match pattern.distinct_names() {
            Ok(names) => names.into_iter().map(declare).collect(),
            Err(error) => error.into_compile_error(),
        }
    }
}

/// The names that a pattern of plain Rust binds.
pub(super) fn rust_bindings(pattern: &Pat) -> Vec<Ident> {
    let all = |parts: &mut dyn Iterator<Item = &Pat>| parts.flat_map(rust_bindings).collect();
    match pattern {
        Pat::Ident(binding) => vec![binding.ident.clone()],
        Pat::Reference(inner) => rust_bindings(&inner.pat),
        Pat::Paren(inner) => rust_bindings(&inner.pat),
        Pat::Tuple(tuple) => all(&mut tuple.elems.iter()),
        Pat::TupleStruct(variant) => all(&mut variant.elems.iter()),
        Pat::Slice(list) => all(&mut list.elems.iter()),
        Pat::Struct(record) => all(&mut record.fields.iter().map(|field| &*field.pat)),
        _ => Vec::new(),
    }
}
