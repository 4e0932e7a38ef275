//! What the library's two kinds of natural number have in common.
//!
//! Their relations and conversions are `#[inline]`, so that only a program that uses one compiles it.

/// Conversions from and to Rust's integers, for a type with `from_u128` and `to_u128`.
macro_rules! integer_conversions {
    ($number:ident) => {
        $crate::natural::integer_conversions!(@unsigned $number: u8 u16 u32 u64 u128 usize);
        $crate::natural::integer_conversions!(@signed $number: i8 i16 i32 i64 i128 isize);

        impl $crate::Numeral for $number {
            #[inline]
            fn from_literal(literal: u128) -> Self {
                Self::from_u128(literal)
            }
        }

        impl std::fmt::Debug for $number {
            #[inline]
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                std::fmt::Display::fmt(self, f)
            }
        }

        impl PartialOrd for $number {
            #[inline]
            fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
                Some(self.cmp(other))
            }
        }
    };
    (@unsigned $number:ident: $($integer:ident)*) => {$(
        impl From<$integer> for $number {
            #[inline]
            fn from(value: $integer) -> Self {
                Self::from_u128(value as u128)
            }
        }

        $crate::natural::integer_conversions!(@back $number: $integer);
    )*};
    (@signed $number:ident: $($integer:ident)*) => {$(
        impl TryFrom<$integer> for $number {
            type Error = std::num::TryFromIntError;

            #[inline]
            fn try_from(value: $integer) -> Result<Self, Self::Error> {
                u128::try_from(value).map(Self::from_u128)
            }
        }

        $crate::natural::integer_conversions!(@back $number: $integer);
    )*};
    (@back $number:ident: $integer:ident) => {
        impl TryFrom<&$number> for $integer {
            type Error = std::num::TryFromIntError;

            #[inline]
            fn try_from(number: &$number) -> Result<Self, Self::Error> {
                $crate::natural::narrowed(number.to_u128())
            }
        }

        impl TryFrom<$number> for $integer {
            type Error = std::num::TryFromIntError;

            #[inline]
            fn try_from(number: $number) -> Result<Self, Self::Error> {
                Self::try_from(&number)
            }
        }
    };
}
pub(crate) use integer_conversions;

/// The operators of a type, from the relations of the same names that are in scope.
macro_rules! operators {
    ($number:ident) => {
        impl $crate::Arithmetic for $number {
            #[inline]
            fn add(left: Term<Self>, right: Term<Self>, sum: Term<Self>) -> Goal {
                add(left, right, sum)
            }

            #[inline]
            fn multiply(left: Term<Self>, right: Term<Self>, product: Term<Self>) -> Goal {
                multiply(left, right, product)
            }

            #[inline]
            fn divide(
                left: Term<Self>,
                right: Term<Self>,
                quotient: Term<Self>,
                remainder: Term<Self>,
            ) -> Goal {
                divide(left, right, quotient, remainder)
            }
        }

        impl $crate::Ordered for $number {
            #[inline]
            fn less(left: Term<Self>, right: Term<Self>) -> Goal {
                less(left, right)
            }

            #[inline]
            fn less_or_equal(left: Term<Self>, right: Term<Self>) -> Goal {
                less_or_equal(left, right)
            }
        }
    };
}
pub(crate) use operators;

/// A value as a narrower integer. `None` stands for one that no integer can hold.
pub(crate) fn narrowed<T: TryFrom<u128>>(
    value: Option<u128>,
) -> Result<T, std::num::TryFromIntError> {
    // This error has no constructor but a conversion that fails.
    let too_large = || u8::try_from(u16::MAX).expect_err("a byte cannot hold it");
    (value.and_then(|value| T::try_from(value).ok())).ok_or_else(too_large)
}
