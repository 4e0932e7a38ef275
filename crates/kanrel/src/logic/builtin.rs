//! The standard library's types.

use std::rc::Rc;
use std::sync::{Arc, LazyLock};

use kanrel_ir::ConstructorInfo;
use kanrel_ir::term::{Atom, AtomView, Constructor, Pointer, Shape, TermId, TypeInfo, View};

use super::constructors::{add_constructor, describe_enum, describe_struct};
use super::decode::{Decoded, Decoder, Obstacle};
use super::encode::Encoder;
use super::{Logic, type_of};

kanrel_macros::foreign_logic! {
    enum Option<T> { None, Some(T) }
}

kanrel_macros::foreign_logic! {
    enum Result<T, E> { Ok(T), Err(E) }
}

// `#[inline]` leaves it to a program to compile these, for the few types that it uses.
macro_rules! atomic {
    ($type:ty, $describe:expr, $encode:expr, $decode:expr) => {
        impl Logic for $type {
            type Caveat = ();

            #[inline]
            fn describe() -> TypeInfo {
                $describe
            }

            #[inline]
            fn encode<'a>(&'a self, encoder: &mut Encoder<'a>) {
                let encode: fn(&Self) -> Atom = $encode;
                encoder.atom(encode(self));
            }

            #[inline]
            fn decode(decoder: &mut Decoder<'_>, term: TermId) -> Decoded {
                decoder.atom::<Self>(term, $decode)
            }
        }
    };
}

atomic!(
    bool,
    describe_enum(
        "bool",
        &[],
        &[Constructor::FALSE, Constructor::TRUE],
        &[&[], &[]]
    ),
    |&value| Atom::bool(value),
    |atom| Some(*atom == Atom::bool(true))
);

atomic!(
    char,
    TypeInfo::new("char", vec![], Shape::Char),
    |&value| Atom::char(value),
    |atom| {
        match atom.view() {
            AtomView::Char(value) => Some(value),
            _ => None,
        }
    }
);

macro_rules! text {
    ($($type:ty),*) => {$(
        atomic!(
            $type,
            TypeInfo::new(stringify!($type), vec![], Shape::Text),
            |text| Atom::text(text),
            |atom| match atom.view() {
                AtomView::Text(text) => Some(text.into()),
                _ => None,
            }
        );
    )*};
}
text!(String, Box<str>, Rc<str>, Arc<str>);

fn integer_atom<I: Copy + TryInto<i128> + kanrel_ir::term::Opaque>(value: &I) -> Atom {
    // Only the upper half of `u128` is no `i128`.
    (*value)
        .try_into()
        .map_or_else(|_| Atom::opaque_number(*value), Atom::int)
}

fn integer_of<I: Copy + TryFrom<i128> + 'static>(atom: &Atom) -> Option<I> {
    match atom.view() {
        AtomView::Int(value) => value.try_into().ok(),
        _ => atom.downcast().copied(),
    }
}

fn describe_integer(name: &str, min: impl TryInto<i128>, max: impl TryInto<i128>) -> TypeInfo {
    let (min, max) = (
        min.try_into().unwrap_or(i128::MIN),
        max.try_into().unwrap_or(i128::MAX),
    );
    TypeInfo::new(name, vec![], Shape::Int { min, max })
}

macro_rules! integer {
    ($type:ident) => {
        atomic!(
            $type,
            describe_integer(stringify!($type), $type::MIN, $type::MAX),
            integer_atom,
            integer_of
        );
    };
}
for_each_integer!(integer);

macro_rules! pointer {
    ($($pointer:ident)*) => {$(
        impl<T: Logic> Logic for $pointer<T> {
            type Caveat = T::Caveat;

            fn describe() -> TypeInfo {
                let shape = Shape::Pointer(Pointer::$pointer, type_of::<T>());
                TypeInfo::new(stringify!($pointer), vec![type_of::<T>()], shape)
            }

            fn encode<'a>(&'a self, encoder: &mut Encoder<'a>) {
                encoder.value::<T>(self);
            }

            fn decode(decoder: &mut Decoder<'_>, term: TermId) -> Decoded {
                decoder.assemble(0, |parts, _| Box::new(Self::new(parts.take())));
                decoder.part::<T>(term);
                Ok(())
            }
        }
    )*};
}
pointer!(Box Rc Arc);

impl<T: Logic> Logic for Vec<T> {
    type Caveat = T::Caveat;

    fn describe() -> TypeInfo {
        TypeInfo::new("Vec", vec![type_of::<T>()], Shape::List(type_of::<T>()))
    }

    fn encode<'a>(&'a self, encoder: &mut Encoder<'a>) {
        encoder.list(self);
    }

    fn decode(decoder: &mut Decoder<'_>, term: TermId) -> Decoded {
        let (items, tail) = decoder.terms().items(term);
        if items.is_empty() {
            return decoder.atom(tail, |atom| (*atom == Atom::NIL).then(Self::new));
        }
        decoder.assemble(items.len(), |parts, length| {
            let mut items: Self = (0..length).map(|_| parts.take()).collect();
            items.append(&mut parts.take());
            Box::new(items)
        });
        items.into_iter().for_each(|item| decoder.part::<T>(item));
        match decoder.terms().view(tail) {
            View::Struct(..) => return Err(Obstacle::Foreign),
            _ => decoder.part::<Self>(tail),
        }
        Ok(())
    }
}

fn tuple_constructor(arity: usize) -> Constructor {
    static TUPLES: LazyLock<[Constructor; 17]> = LazyLock::new(|| {
        std::array::from_fn(|arity| {
            let mut info = ConstructorInfo::new("", arity);
            info.path = format!("({})", "_,".repeat(arity));
            add_constructor(info)
        })
    });
    TUPLES[arity]
}

macro_rules! tuple {
    ($arity:literal; $($T:ident $index:tt)*) => {
        #[allow(unused_variables, reason = "the empty tuple has no fields")]
        impl<$($T: Logic),*> Logic for ($($T,)*) {
            type Caveat = ($($T::Caveat,)*);

            fn describe() -> TypeInfo {
                let fields = [$(type_of::<$T>()),*];
                describe_struct("", &fields, tuple_constructor($arity), &fields)
            }

            fn encode<'a>(&'a self, encoder: &mut Encoder<'a>) {
                encoder.structure(tuple_constructor($arity));
                $(encoder.value(&self.$index);)*
            }

            fn decode(decoder: &mut Decoder<'_>, term: TermId) -> Decoded {
                let (_, fields) = decoder.variant(term, &[tuple_constructor($arity)])?;
                decoder.assemble(0, |parts, _| Box::new(($(parts.take::<$T>(),)*)));
                $(decoder.part::<$T>(fields[$index]);)*
                Ok(())
            }
        }
    };
}
for_each_tuple!(tuple);
