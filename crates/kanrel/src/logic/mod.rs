//! The Rust types that terms can have.

mod builtin;
pub(crate) mod constructors;
pub(crate) mod decode;
pub(crate) mod encode;
pub(crate) mod ignored;
pub(crate) mod opaque;
pub(crate) mod unify;

use kanrel_core::term::{TermId, Type, TypeInfo};

use crate::per_type::PerType;
use decode::{Decoded, Decoder};
use encode::Encoder;

/// A type whose values can be terms. Implement it with [`derive(Logic)`](macro@crate::Logic).
///
/// It is built in for `bool`, the integers, `char`, `String`, `()`, tuples of up to 16 fields,
/// `Option`, `Result`, `Vec`, `Box`, `Rc` and `Arc`. Converting a value to a term and back takes
/// linear time, and no stack however deep the value is.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be used in a relation, because it does not implement `Logic`",
    label = "this needs a `Logic` type",
    note = "add `#[derive(Logic)]` to a type of your own, or the bound `Logic` to a type parameter",
    note = "any other `Eq + Hash + Clone` type can be an atom: wrap it in `kanrel::Opaque`, or mark the field `#[logic(opaque)]`"
)]
pub trait Logic: Sized + 'static {
    #[doc(hidden)]
    fn describe() -> TypeInfo;

    #[doc(hidden)]
    fn encode<'a>(&'a self, encoder: &mut Encoder<'a>);

    #[doc(hidden)]
    fn decode(decoder: &mut Decoder<'_>, term: TermId) -> Decoded;
}

/// A number type of your own, which integer literals can stand for in a relation.
pub trait Numeral: Logic {
    /// The number that a literal stands for.
    fn from_literal(literal: u128) -> Self;
}

/// The descriptor of a type.
pub fn type_of<T: Logic>() -> Type {
    static DESCRIPTORS: PerType<TypeInfo> = PerType::new();
    Type::new(|| DESCRIPTORS.get::<T>(T::describe))
}
