//! The constructors of a derived type.

use std::sync::OnceLock;

use kanrel_core::term::{
    Constructor, ConstructorInfo, Equality, Notation, Shape, TermId, Terms, Type, TypeInfo,
    Variant, View,
};

use crate::per_type::PerType;

/// A constructor's name, its number of fields, and their names if they have any.
pub type Declaration = (&'static str, usize, &'static [&'static str]);

/// The constructors of one type definition, registered on first use.
pub struct Constructors {
    declarations: &'static [Declaration],
    shared: OnceLock<Vec<Constructor>>,
}

impl Constructors {
    /// The constructors so declared.
    pub const fn new(declarations: &'static [Declaration]) -> Self {
        Self {
            declarations,
            shared: OnceLock::new(),
        }
    }

    /// The constructors that every instance of the type shares. Sharing is what makes a term of
    /// `Option<Box<T>>` a term of `Option<T>` too.
    pub fn shared(&self) -> &[Constructor] {
        self.shared.get_or_init(|| self.register(None, None))
    }

    /// The constructors of the instance `T`, which prints or unifies in its own way.
    pub fn of<T: 'static>(
        &self,
        notation: Option<Notation>,
        equality: Option<fn() -> Equality>,
    ) -> &'static [Constructor] {
        static INSTANCES: PerType<Vec<Constructor>> = PerType::new();
        INSTANCES.get::<T>(|| self.register(notation, equality))
    }

    fn register(
        &self,
        notation: Option<Notation>,
        equality: Option<fn() -> Equality>,
    ) -> Vec<Constructor> {
        let register = |&(name, arity, names): &Declaration| {
            let mut info = ConstructorInfo::new(name, arity);
            if let Some(notation) = &notation {
                info.notation = notation.clone();
            } else if !names.is_empty() {
                info.notation = Notation::Named(names.iter().map(|&name| name.into()).collect());
            }
            info.equality = equality.map_or(Equality::Structural, |equality| equality());
            Constructor::register(info).expect("a program has fewer than 2^18 constructors")
        };
        self.declarations.iter().map(register).collect()
    }
}

/// The descriptor of an enum, given the types of each variant's fields.
pub fn describe_enum(
    path: &str,
    parameters: &[Type],
    constructors: &[Constructor],
    fields: &[&[Type]],
) -> TypeInfo {
    let variants = constructors.iter().zip(fields);
    let variants = variants.map(|(&constructor, fields)| Variant {
        constructor,
        fields: fields.to_vec(),
    });
    TypeInfo::new(path, parameters.to_vec(), Shape::Enum(variants.collect()))
}

/// The descriptor of a struct or tuple.
pub fn describe_struct(
    path: &str,
    parameters: &[Type],
    constructor: Constructor,
    fields: &[Type],
) -> TypeInfo {
    let fields = fields.to_vec();
    TypeInfo::new(
        path,
        parameters.to_vec(),
        Shape::Struct(Variant {
            constructor,
            fields,
        }),
    )
}

/// The type whose terms a type has: itself, or what it points to.
pub(crate) fn shape_of(mut ty: Type) -> &'static Shape {
    loop {
        match &ty.info().shape {
            Shape::Pointer(_, target) => ty = *target,
            shape => return shape,
        }
    }
}

/// The variants of an enum, the one of a struct, and none of anything else.
pub(crate) fn variants_of(ty: Type) -> &'static [Variant] {
    match shape_of(ty) {
        Shape::Enum(variants) => variants,
        Shape::Struct(variant) => std::slice::from_ref(variant),
        _ => &[],
    }
}

/// The parts of a term of the given type, each with its own.
pub(crate) fn typed_parts(
    terms: &Terms,
    term: TermId,
    ty: Type,
) -> impl Iterator<Item = (TermId, Type)> {
    let types = match (terms.view(term), shape_of(ty)) {
        (View::Pair(..), Shape::List(item)) => vec![*item, ty],
        (View::Struct(constructor, _), _) => fields_of(ty, constructor).to_vec(),
        _ => Vec::new(),
    };
    // The parts of a closure have no type here.
    terms
        .parts(term)
        .iter()
        .copied()
        .zip(types.into_iter().chain(std::iter::repeat(ty)))
}

/// The types of a constructor's fields.
pub(crate) fn fields_of(ty: Type, constructor: Constructor) -> &'static [Type] {
    let variant = variants_of(ty)
        .iter()
        .find(|variant| variant.constructor == constructor);
    variant.map_or(&[], |variant| &variant.fields)
}

/// The variant of that name. A struct answers to any, as it may go by an alias.
pub(crate) fn variant_named(ty: Type, name: &str) -> Option<&'static Variant> {
    match shape_of(ty) {
        Shape::Struct(variant) => Some(variant),
        _ => variants_of(ty)
            .iter()
            .find(|variant| variant.constructor.info().name == name),
    }
}
