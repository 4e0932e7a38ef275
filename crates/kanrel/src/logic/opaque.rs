//! Rust values that are atoms.

use std::any::{Any, TypeId, type_name};
use std::fmt;
use std::hash::Hash;
use std::marker::PhantomData;

use kanrel_ir::term::{Atom, Shape, TermId, TypeInfo};

use super::Logic;
use super::decode::{Decoded, Decoder};
use super::encode::Encoder;
use crate::program::PerType;

/// A value that relations compare and carry, but never look into.
///
/// This is how a foreign type becomes a term. It is also the type, inside a relation, of a field
/// marked `#[logic(opaque)]`. A type of your own can be opaque as a whole with the same attribute.
///
/// ```
/// use kanrel::prelude::*;
/// use std::time::Duration;
///
/// #[derive(Logic, Debug, PartialEq)]
/// struct Lap {
///     runner: String,
///     #[logic(opaque)]
///     time: Duration,
/// }
///
/// let minute = Duration::from_secs(60);
/// let mut laps = query!(|lap: Lap| lap.runner == "Ada" && lap.time == Opaque(minute));
/// assert_eq!(laps.first()?, Some(Lap { runner: "Ada".into(), time: minute }));
/// # Ok::<(), kanrel::Error>(())
/// ```
///
/// The type must be `Eq + Hash + Clone + Send + Sync + 'static`.
///
/// `Debug` is not required. An answer prints the value with it once the macros have seen, in a
/// field or an `Opaque(..)`, that the type has it. Otherwise it prints the type's name.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Opaque<T>(pub T);

/// What a value needs in order to be an atom.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be an opaque value",
    label = "this must be `Eq + Hash + Clone + Send + Sync + 'static`"
)]
pub trait Atomic: Eq + Hash + Clone + Send + Sync + 'static {}

impl<T: Eq + Hash + Clone + Send + Sync + 'static> Atomic for T {}

impl<T: Atomic> Logic for Opaque<T> {
    type Caveat = ();

    fn describe() -> TypeInfo {
        describe_opaque::<Self>()
    }

    fn encode<'a>(&'a self, encoder: &mut Encoder<'a>) {
        encode_opaque(&self.0, encoder);
    }

    fn decode(decoder: &mut Decoder<'_>, term: TermId) -> Decoded {
        decoder.atom(term, |atom| held(atom).map(Self))
    }
}

/// The descriptor of an opaque type.
pub fn describe_opaque<T>() -> TypeInfo {
    TypeInfo::new(type_name::<T>(), vec![], Shape::Opaque)
}

/// Encodes a value as an atom.
pub fn encode_opaque<T: Atomic>(value: &T, encoder: &mut Encoder<'_>) {
    encoder.atom(Atom::opaque(Held(value.clone())));
}

/// Decodes a value that is an atom.
pub fn decode_opaque<T: Atomic>(decoder: &mut Decoder<'_>, term: TermId) -> Decoded {
    decoder.atom(term, held::<T>)
}

fn held<T: Atomic>(atom: &Atom) -> Option<T> {
    atom.downcast::<Held<T>>().map(|held| held.0.clone())
}

/// A value in an atom, which can be printed whether or not its type can.
#[derive(PartialEq, Eq, Hash)]
struct Held<T>(T);

type Print = fn(&dyn Any, &mut fmt::Formatter<'_>) -> fmt::Result;

static PRINTERS: PerType<Print> = PerType::new();

impl<T: 'static> fmt::Debug for Held<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match PRINTERS.find(TypeId::of::<T>()) {
            Some(print) => print(&self.0, f),
            None => write!(f, "<{}>", type_name::<T>()),
        }
    }
}

/// Finds out, in macro output, whether a type has `Debug`: method look-up prefers the inherent
/// `note_debug`, and falls back on the trait's if its bound does not hold.
pub struct Probe<T>(PhantomData<T>);

impl<T> Probe<T> {
    /// A probe of `T`.
    pub const TYPE: Self = Self(PhantomData);

    /// A probe of the value's type.
    pub fn of(_: &Opaque<T>) -> Self {
        Self::TYPE
    }
}

impl<T: fmt::Debug + 'static> Probe<T> {
    /// Makes atoms of this type print with `Debug`.
    pub fn note_debug(self) {
        let print: Print = |value, f| value.downcast_ref::<T>().ok_or(fmt::Error)?.fmt(f);
        PRINTERS.get(TypeId::of::<T>(), &|| print);
    }
}

/// The fallback of [`Probe`].
pub trait NoDebug: Sized {
    /// Does nothing.
    fn note_debug(self) {}
}

impl<T> NoDebug for Probe<T> {}
