//! The Rust types that terms can have.

mod builtin;
pub(crate) mod constructors;
pub(crate) mod decode;
pub(crate) mod encode;
pub(crate) mod ignored;
pub(crate) mod opaque;

use std::any::{TypeId, type_name};

use kanrel_ir::term::{TermId, Type, TypeInfo};

use crate::program::{PROGRAM, PerType};
use decode::{Decoded, Decoder, Reader};
use encode::Encoder;

/// A type whose values can be terms. Implement it with [`derive(Logic)`](macro@crate::Logic).
///
/// It is built in for `bool`, the integers, `char`, `String`, `()`, tuples of up to 16 fields,
/// `Option`, `Result`, `Vec`, and `Box`, `Rc` and `Arc` of these or of `str`. Converting a value to
/// a term and back takes linear time, and no stack however deep the value is.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be used in a relation, because it does not implement `Logic`",
    label = "this needs a `Logic` type",
    note = "add `#[derive(Logic)]` to a type of your own, or the bound `Logic` to a type parameter",
    note = "any other `Eq + Hash + Clone` type can be an atom: wrap it in `kanrel::Opaque`, or mark the field `#[logic(opaque)]`"
)]
pub trait Logic: Sized + 'static {
    /// A type that rustc warns of, if `==` cannot mean the same in a function and in its relation.
    #[doc(hidden)]
    type Caveat;

    #[doc(hidden)]
    fn describe() -> TypeInfo;

    #[doc(hidden)]
    fn encode<'a>(&'a self, encoder: &mut Encoder<'a>);

    #[doc(hidden)]
    fn decode(decoder: &mut Decoder<'_>, term: TermId) -> Decoded;
}

/// The [caveat](Logic::Caveat) of a type whose `PartialEq` may differ from unification.
#[must_use = "this type's `PartialEq` is written by hand, or compares what unification does not. The relation \
              asks it about known values, but for an unknown one it tries only what unification finds. \
              If the two are the same, mark the type `#[logic(eq_agrees)]`"]
pub struct MayDifferFromItsFunction;

/// A number type of your own, which integer literals can stand for in a relation and in
/// its patterns.
pub trait Numeral: Logic {
    /// The number that a literal stands for.
    fn from_literal(literal: u128) -> Self;
}

/// A Rust type as a type of the program.
pub(crate) fn type_of<T: Logic>() -> Type {
    registered(TypeId::of::<T>(), type_name::<T>(), T::describe)
}

fn registered(id: TypeId, name: &str, describe: fn() -> TypeInfo) -> Type {
    static TYPES: PerType<Type> = PerType::new();
    *TYPES.get(id, &|| PROGRAM.lazy_type(name, describe))
}

/// All that derived code does with a field. Through one trait, a field that is not `Logic` gets one
/// error, not three.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be a field of a `Logic` type, because it does not implement `Logic`",
    label = "this needs a `Logic` type",
    note = "add `#[derive(Logic)]` to it, or mark the field `#[logic(opaque)]` to make it an atom"
)]
pub trait Part: Sized {
    /// Its descriptor.
    fn ty() -> Type;

    /// How it is decoded.
    fn reader() -> Reader;

    /// Encodes it in its turn.
    fn put<'a>(&'a self, encoder: &mut Encoder<'a>);
}

impl<T: Logic> Part for T {
    fn ty() -> Type {
        type_of::<T>()
    }

    fn reader() -> Reader {
        decode::reader::<T>()
    }

    fn put<'a>(&'a self, encoder: &mut Encoder<'a>) {
        encoder.value(self);
    }
}
