//! How reports are written as JSON. It has no `<`, so it can stand inside a `<script>` element.
//!
//! The serializer is not `serde_json`'s: that crate compares its `Value` with every number, so
//! merely linking it stops a user's `assert_eq!(numbers, [])` from compiling.

use std::fmt::{self, Display};
use std::io::{self, BufWriter, Write};

use kanrel_ir::Location;
use serde::Serialize;
use serde::ser::{self, Impossible};

/// A struct with these fields, in this order. Deriving would double this crate's build time, and
/// make serde part of the public types.
macro_rules! object {
    ($($field:ident: $value:expr),* $(,)?) => {{
        #[allow(non_camel_case_types)]
        struct Object<$($field),*> { $($field: $field),* }

        #[allow(non_camel_case_types)]
        impl<$($field: serde::Serialize),*> serde::Serialize for Object<$($field),*> {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                use serde::ser::SerializeMap;
                let mut object = serializer.serialize_map(None)?;
                $(object.serialize_entry(stringify!($field), &self.$field)?;)*
                object.end()
            }
        }

        Object { $($field: $value),* }
    }};
}
pub(crate) use object;

pub(crate) fn location<'a>(location: impl Into<Option<&'a Location>>) -> impl Serialize {
    (location.into()).map(|at| object! { file: at.file(), line: at.line(), column: at.column() })
}

pub(crate) fn array<I: IntoIterator, T>(items: I, json: impl FnMut(I::Item) -> T) -> Vec<T> {
    items.into_iter().map(json).collect()
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Layout {
    OneLine,
    /// Each item of an outermost array has a line of its own.
    LinePerItem,
}

pub(crate) fn write(out: &mut dyn Write, value: &impl Serialize, layout: Layout) -> io::Result<()> {
    let mut buffer = BufWriter::new(out);
    let out = &mut buffer;
    (value.serialize(Writer { out, layout })).map_err(|Failure(error)| error)?;
    Ok(buffer.into_inner().map(drop)?)
}

pub(crate) fn to_string(value: &impl Serialize) -> String {
    let mut bytes = Vec::new();
    write(&mut bytes, value, Layout::OneLine).expect("a vector takes any bytes");
    String::from_utf8(bytes).expect("JSON is UTF-8")
}

/// Writes one value: an integer, a truth value, a string, an option, a sequence, a tuple or a map.
struct Writer<'a, 'o> {
    out: &'a mut BufWriter<&'o mut dyn Write>,
    layout: Layout,
}

/// An open array or object.
struct Items<'a, 'o> {
    writer: Writer<'a, 'o>,
    is_empty: bool,
    /// What comes before each item, and before the closing bracket.
    gap: &'static str,
}

#[derive(Debug)]
struct Failure(io::Error);

type Written<T = ()> = Result<T, Failure>;

impl<'a, 'o> Writer<'a, 'o> {
    fn put(&mut self, text: &str) -> Written {
        self.out.write_all(text.as_bytes()).map_err(Failure)
    }

    fn open(mut self, bracket: &str) -> Written<Items<'a, 'o>> {
        self.put(bracket)?;
        let mut gap = "";
        if bracket == "[" && self.layout == Layout::LinePerItem {
            (gap, self.layout) = ("\n", Layout::OneLine);
        }
        Ok(Items {
            writer: self,
            is_empty: true,
            gap,
        })
    }
}

impl Items<'_, '_> {
    fn item(&mut self, value: &(impl Serialize + ?Sized)) -> Written {
        if !std::mem::take(&mut self.is_empty) {
            self.writer.put(",")?;
        }
        self.writer.put(self.gap)?;
        self.value(value)
    }

    fn value(&mut self, value: &(impl Serialize + ?Sized)) -> Written {
        let (out, layout) = (&mut *self.writer.out, self.writer.layout);
        value.serialize(Writer { out, layout })
    }

    fn close(mut self, bracket: &str) -> Written {
        self.writer.put(self.gap)?;
        self.writer.put(bracket)
    }
}

macro_rules! displayed {
    ($($method:ident $type:ty,)*) => {$(
        fn $method(self, value: $type) -> Written {
            write!(self.out, "{value}").map_err(Failure)
        }
    )*};
}

macro_rules! refused {
    ($($method:ident $(<$T:ident>)? ($($parameter:ty),*) -> $result:ident;)*) => {$(
        fn $method $(<$T: Serialize + ?Sized>)? (self, $(_: $parameter),*) -> Written<Self::$result> {
            Err(ser::Error::custom(concat!("reports have no use for ", stringify!($method))))
        }
    )*};
}

impl<'a, 'o> ser::Serializer for Writer<'a, 'o> {
    type Ok = ();
    type Error = Failure;
    type SerializeSeq = Items<'a, 'o>;
    type SerializeTuple = Items<'a, 'o>;
    type SerializeMap = Items<'a, 'o>;
    type SerializeStruct = Impossible<(), Failure>;
    type SerializeTupleStruct = Impossible<(), Failure>;
    type SerializeTupleVariant = Impossible<(), Failure>;
    type SerializeStructVariant = Impossible<(), Failure>;

    displayed! {
        serialize_i8 i8, serialize_i16 i16, serialize_i32 i32, serialize_i64 i64,
        serialize_u8 u8, serialize_u16 u16, serialize_u32 u32, serialize_u64 u64,
        serialize_bool bool,
    }

    refused! {
        serialize_f32(f32) -> Ok;
        serialize_f64(f64) -> Ok;
        serialize_char(char) -> Ok;
        serialize_bytes(&[u8]) -> Ok;
        serialize_unit() -> Ok;
        serialize_unit_struct(&str) -> Ok;
        serialize_unit_variant(&str, u32, &str) -> Ok;
        serialize_newtype_struct<T>(&str, &T) -> Ok;
        serialize_newtype_variant<T>(&str, u32, &str, &T) -> Ok;
        serialize_struct(&str, usize) -> SerializeStruct;
        serialize_tuple_struct(&str, usize) -> SerializeTupleStruct;
        serialize_tuple_variant(&str, u32, &str, usize) -> SerializeTupleVariant;
        serialize_struct_variant(&str, u32, &str, usize) -> SerializeStructVariant;
    }

    fn serialize_str(mut self, mut text: &str) -> Written {
        let is_escaped = |it| matches!(it, '"' | '\\' | ..' ' | '<' | '\u{2028}' | '\u{2029}');
        self.put("\"")?;
        while let Some((at, escaped)) = text.char_indices().find(|&(_, it)| is_escaped(it)) {
            self.put(&text[..at])?;
            match escaped {
                '"' | '\\' => self.put(&format!("\\{escaped}"))?,
                _ => self.put(&format!("\\u{:04x}", u32::from(escaped)))?,
            }
            text = &text[at + escaped.len_utf8()..];
        }
        self.put(text)?;
        self.put("\"")
    }

    fn serialize_none(mut self) -> Written {
        self.put("null")
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Written {
        value.serialize(self)
    }

    fn serialize_seq(self, _: Option<usize>) -> Written<Items<'a, 'o>> {
        self.open("[")
    }

    fn serialize_tuple(self, _: usize) -> Written<Items<'a, 'o>> {
        self.open("[")
    }

    fn serialize_map(self, _: Option<usize>) -> Written<Items<'a, 'o>> {
        self.open("{")
    }
}

macro_rules! arrays {
    ($($kind:ident)*) => {$(
        impl ser::$kind for Items<'_, '_> {
            type Ok = ();
            type Error = Failure;

            fn serialize_element<T: Serialize + ?Sized>(&mut self, value: &T) -> Written {
                self.item(value)
            }

            fn end(self) -> Written {
                self.close("]")
            }
        }
    )*};
}
arrays!(SerializeSeq SerializeTuple);

impl ser::SerializeMap for Items<'_, '_> {
    type Ok = ();
    type Error = Failure;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Written {
        self.item(key)?;
        self.writer.put(":")
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Written {
        self.value(value)
    }

    fn end(self) -> Written {
        self.close("}")
    }
}

impl ser::Error for Failure {
    fn custom<T: Display>(message: T) -> Self {
        Self(io::Error::other(message.to_string()))
    }
}

impl std::error::Error for Failure {}

impl Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
