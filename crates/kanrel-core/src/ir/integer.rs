//! Goals on integers: arithmetic, comparisons and finite domains.

use crate::term::TermId;

/// A constraint on integers. It computes as soon as enough is known, and until then narrows the
/// domains of its variables.
///
/// Before an answer is given, its variables with a finite domain are labelled, and the other such
/// variables are shown to have values. One whose domain is still infinite then is an error.
///
/// With a type, a result outside it is an overflow, and an operand outside it is no solution.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IntegerGoal {
    /// `x + y = z`
    Sum([TermId; 3]),
    /// `x - y = z`
    Difference([TermId; 3]),
    /// `x * y = z`
    Product([TermId; 3]),
    /// `x / y = z`, rounded towards zero. Fails if `y` is zero.
    Quotient([TermId; 3]),
    /// `x % y = z`, with the sign of `x`. Fails if `y` is zero.
    Remainder([TermId; 3]),
    /// `x < y`
    Less([TermId; 2]),
    /// `x <= y`
    LessOrEqual([TermId; 2]),
    /// The first term is in the second: a ground list of integers, and of pairs of them that
    /// stand for ranges with both ends included.
    Within([TermId; 2]),
    /// The items of a list are different integers. Waits until the list's length is known.
    Distinct(TermId),
    /// Gives values to the term's variables that have a finite domain, the smallest domain first.
    /// The only one of these goals that branches.
    Label(TermId),
}

impl IntegerGoal {
    /// What it is called in errors and traces.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Sum(_) => "+",
            Self::Difference(_) => "-",
            Self::Product(_) => "*",
            Self::Quotient(_) => "/",
            Self::Remainder(_) => "%",
            Self::Less(_) => "<",
            Self::LessOrEqual(_) => "<=",
            Self::Within(_) => "within",
            Self::Distinct(_) => "distinct",
            Self::Label(_) => "label",
        }
    }

    /// Its terms, in order.
    pub fn terms(&self) -> &[TermId] {
        match self {
            Self::Sum(terms)
            | Self::Difference(terms)
            | Self::Product(terms)
            | Self::Quotient(terms)
            | Self::Remainder(terms) => terms,
            Self::Less(terms) | Self::LessOrEqual(terms) | Self::Within(terms) => terms,
            Self::Distinct(term) | Self::Label(term) => std::slice::from_ref(term),
        }
    }
}
