//! The kinds of constraint that a program can state. What each means is up to the engine.

use smallvec::SmallVec;

use crate::term::{Class, TermId, Type};

/// A kind of constraint of one [`Program`](crate::Program).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TheoryId(pub u8);

/// What a theory is called, and what it can state.
#[derive(Debug)]
pub struct TheoryInfo {
    /// Its stable name.
    pub name: &'static str,
    /// Its predicates, by their numbers.
    pub predicates: &'static [PredicateInfo],
}

/// How a [`Predicate`] is written.
#[derive(Debug)]
pub struct PredicateInfo {
    /// What it is called in Rust's notation. A name that is no word stands between its terms.
    pub name: &'static str,
    /// What miniKanren calls it, if it has it.
    pub scheme: Option<&'static str>,
    /// The number of its terms in a goal. One without a number appears only in answers.
    pub arity: Option<usize>,
}

/// Something that a theory can state of terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Predicate {
    /// Its theory.
    pub theory: TheoryId,
    /// Its number in that theory.
    pub number: u8,
    /// Whether stating it can have several answers.
    pub branches: bool,
}

/// A predicate of some terms.
#[derive(Clone, Debug)]
pub struct Constraint {
    /// What is stated.
    pub predicate: Predicate,
    /// What it is stated of.
    pub terms: SmallVec<[TermId; 3]>,
    /// The type of its operands, in a typed program.
    pub ty: Option<Type>,
}

impl Predicate {
    /// This predicate of these terms.
    pub fn of(self, terms: impl AsRef<[TermId]>, ty: Option<Type>) -> Constraint {
        Constraint {
            predicate: self,
            terms: terms.as_ref().into(),
            ty,
        }
    }

    /// The predicate that confines a term to a class.
    pub const fn of_class(class: Class) -> Self {
        [Self::NUMBER, Self::TEXT, Self::SYMBOL][class as usize]
    }

    /// The class that it confines a term to, if any.
    pub fn class(self) -> Option<Class> {
        (self.theory == TheoryId::TYPES).then(|| Class::ALL[usize::from(self.number)])
    }
}

/// Declares the theories that every program starts with, numbered in this order.
macro_rules! theories {
    ($($(#[$about:meta])* $theory:ident $name:literal {
        $($(#[$meaning:meta])* $predicate:ident($written:literal, $scheme:expr, $arity:expr $(, $branches:ident)?))*
    })*) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Numbers { $($theory),* }

        impl TheoryId {
            $($(#[$about])* pub const $theory: Self = Self(Numbers::$theory as u8);)*
        }

        $(const _: () = {
            #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
            enum Numbers { $($predicate),* }

            impl Predicate {
                $($(#[$meaning])* pub const $predicate: Self = Self {
                    theory: TheoryId::$theory,
                    number: Numbers::$predicate as u8,
                    branches: !stringify!($($branches)?).is_empty(),
                };)*
            }
        };)*

        pub(crate) static STANDARD: &[TheoryInfo] = &[$(TheoryInfo {
            name: $name,
            predicates: &[$(PredicateInfo { name: $written, scheme: $scheme, arity: $arity }),*],
        }),*];
    };
}

theories! {
    /// A term is an atom of some [`Class`].
    TYPES "types" {
        /// The term is a number.
        NUMBER("is_number", Some("numbero"), Some(1))
        /// The term is a string.
        TEXT("is_string", Some("stringo"), Some(1))
        /// The term is a symbol.
        SYMBOL("is_symbol", Some("symbolo"), Some(1))
    }
    /// A term occurs nowhere in another.
    ABSENCE "absence" {
        /// The first term is not the second, or any part of it.
        ABSENT("absent", Some("absento"), Some(2))
    }
    /// Two terms never become equal.
    DISEQUALITY "disequality" {
        /// The terms never become equal. A finite type can run out of values. In an answer, the
        /// terms come in pairs, not all of which are equal.
        DIFFER("!=", Some("=/="), Some(2))
    }
    /// Goals that wait, which [`Goal::Delay`](crate::Goal::Delay) states.
    DELAYS "delays" {
        /// A goal still waits for these terms.
        WAITING("waiting", None, None)
    }
    /// Arithmetic, comparisons and finite domains. A constraint computes as soon as enough is
    /// known, and until then narrows the domains of its variables.
    ///
    /// Before an answer is given, its variables with a finite domain are labelled, and the other
    /// such variables are shown to have values. One whose domain is still infinite then is an error.
    ///
    /// With a type, a result outside it is an overflow, and an operand outside it is no solution.
    INTEGERS "integers" {
        /// `x + y = z`
        SUM("+", None, Some(3))
        /// `x - y = z`
        DIFFERENCE("-", None, Some(3))
        /// `x * y = z`
        PRODUCT("*", None, Some(3))
        /// `x / y = z`, rounded towards zero. Fails if `y` is zero.
        QUOTIENT("/", None, Some(3))
        /// `x % y = z`, with the sign of `x`. Fails if `y` is zero.
        REMAINDER("%", None, Some(3))
        /// `x < y`
        LESS("<", None, Some(2))
        /// `x <= y`
        LESS_OR_EQUAL("<=", None, Some(2))
        /// The first term is in the second: a ground list of integers, and of pairs of them that
        /// stand for ranges with both ends included.
        WITHIN("within", None, Some(2))
        /// The items of a list are different integers. Waits until the list's length is known.
        DISTINCT("distinct", None, Some(1))
        /// Gives values to the term's variables that have a finite domain, the smallest domain first.
        LABEL("label", None, Some(1), branches)
        /// The first term is not the second, a known integer: what labelling leaves for later.
        EXCLUDE("exclude", None, Some(2))
    }
    /// The [movable](crate::Placement::Movable) goals that the engine has put off.
    SELECTION "selection" {
        /// Runs them all, so that what follows sees what it would in the written order.
        DRAIN("drain", None, Some(0), branches)
    }
}
