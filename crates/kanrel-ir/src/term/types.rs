//! Descriptors of a front end's types. The machine unifies without them; they serve finite
//! domains, enumeration and generated code.

use super::Constructor;

/// A type of one [`Program`](crate::Program), with its parameters filled in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Type(pub u32);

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
    /// What the front end's own `==` says of its values.
    pub rust_equality: RustEquality,
}

/// What is known of a type's `PartialEq`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum RustEquality {
    /// It compares every part.
    #[default]
    ByParts,
    /// It says what unification does, if those of its type parameters do.
    Unification,
    /// It was written by hand.
    Unknown,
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
            rust_equality: RustEquality::default(),
        }
    }
}

impl Type {
    /// Its place in its program.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Shape {
    /// The variants of an enum, the one of a struct, and none of anything else.
    pub fn variants(&self) -> &[Variant] {
        match self {
            Self::Enum(variants) => variants,
            Self::Struct(variant) => std::slice::from_ref(variant),
            _ => &[],
        }
    }

    /// The types of a constructor's fields. None if it is not one of this type's.
    pub fn fields_of(&self, constructor: Constructor) -> &[Type] {
        let variant = (self.variants().iter()).find(|variant| variant.constructor == constructor);
        variant.map_or(&[], |variant| &variant.fields)
    }
}
