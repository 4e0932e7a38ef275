//! Descriptors of a front end's types. The machine unifies without them; they serve finite
//! domains, enumeration and generated code.

use std::fmt;
use std::hash::{Hash, Hasher};

use super::Constructor;

/// A type, with its parameters filled in. Described on demand, so it can mention itself.
#[derive(Clone, Copy)]
pub struct Type(fn() -> &'static TypeInfo);

/// What a [`Type`] is called and which terms belong to it.
#[derive(Debug)]
#[non_exhaustive]
pub struct TypeInfo {
    /// Its path without parameters: `my_crate::ast::Tree`, `Vec`, `i32`. Empty for a tuple.
    pub path: String,
    /// Its type parameters.
    pub parameters: Vec<Type>,
    /// Which terms belong to it.
    pub shape: Shape,
}

/// The terms of a type.
#[derive(Debug)]
#[non_exhaustive]
pub enum Shape {
    /// An enum, `bool` included.
    Enum(Vec<Variant>),
    /// A struct or a tuple.
    Struct(Variant),
    /// Pairs that end in the empty list.
    List(Type),
    /// The terms of another type: the pointer leaves no trace in them.
    Pointer(Pointer, Type),
    /// The integers of a range, both ends included.
    Int {
        /// The least.
        min: i128,
        /// The greatest.
        max: i128,
    },
    /// Characters.
    Char,
    /// Strings.
    Text,
    /// Atoms that only the front end can make. Taken to be infinitely many.
    Opaque,
}

/// A constructor, and the types of its fields.
#[derive(Debug)]
pub struct Variant {
    /// The constructor.
    pub constructor: Constructor,
    /// One type for each field.
    pub fields: Vec<Type>,
}

/// Rust's owning pointers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pointer {
    /// `Box`.
    Box,
    /// `Rc`.
    Rc,
    /// `Arc`.
    Arc,
}

impl TypeInfo {
    /// A descriptor with these fields.
    pub fn new(path: impl Into<String>, parameters: Vec<Type>, shape: Shape) -> Self {
        Self {
            path: path.into(),
            parameters,
            shape,
        }
    }
}

impl Type {
    /// The type that `describe` describes. It must return the same reference every time.
    pub const fn new(describe: fn() -> &'static TypeInfo) -> Self {
        Self(describe)
    }

    /// Its descriptor.
    pub fn info(self) -> &'static TypeInfo {
        (self.0)()
    }
}

impl PartialEq for Type {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.info(), other.info())
    }
}

impl Eq for Type {}

impl Hash for Type {
    fn hash<H: Hasher>(&self, state: &mut H) {
        std::ptr::hash(self.info(), state);
    }
}

impl fmt::Debug for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.info().path)
    }
}
