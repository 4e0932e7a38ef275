//! The constructors of a derived type.

use std::any::{TypeId, type_name};
use std::sync::OnceLock;

use kanrel_ir::term::{Constructor, Shape, Spelling, Type, TypeInfo, Variant};
use kanrel_ir::{ConstructorInfo, Equality};

use crate::program::{PROGRAM, PerType};

/// A constructor's name, its number of fields, and their names if they have any.
pub type Declaration = (&'static str, usize, &'static [&'static str]);

/// The constructors of one type definition, registered on first use.
pub struct Constructors {
    path: &'static str,
    declarations: &'static [Declaration],
    shared: OnceLock<Vec<Constructor>>,
}

impl Constructors {
    /// The constructors that the type with this path declares.
    pub const fn new(path: &'static str, declarations: &'static [Declaration]) -> Self {
        Self {
            path,
            declarations,
            shared: OnceLock::new(),
        }
    }

    /// The constructors that every instance of the type shares. Sharing is what makes a term of
    /// `Option<Box<T>>` a term of `Option<T>` too.
    pub fn shared(&self) -> &[Constructor] {
        self.shared
            .get_or_init(|| self.register(self.path, None, None))
    }

    /// The constructors of the instance `T`, which prints or unifies in its own way.
    pub fn of<T: 'static>(
        &self,
        spelling: Option<Spelling>,
        equality: Option<fn() -> Equality>,
    ) -> &'static [Constructor] {
        static INSTANCES: PerType<Vec<Constructor>> = PerType::new();
        let register = || self.register(type_name::<T>(), spelling.as_ref(), equality);
        INSTANCES.get(TypeId::of::<T>(), &register)
    }

    fn register(
        &self,
        path: &str,
        spelling: Option<&Spelling>,
        equality: Option<fn() -> Equality>,
    ) -> Vec<Constructor> {
        let register = |&(name, arity, names): &Declaration| {
            let mut info = ConstructorInfo::new(name, arity);
            info.path = format!("{path}::{name}");
            if let Some(spelling) = spelling {
                info.spelling = spelling.clone();
            } else if !names.is_empty() {
                info.spelling = Spelling::Named(names.iter().map(|&name| name.into()).collect());
            }
            info.equality = equality.map_or(Equality::Structural, |equality| equality());
            add_constructor(info)
        };
        self.declarations.iter().map(register).collect()
    }
}

pub(super) fn add_constructor(info: ConstructorInfo) -> Constructor {
    (PROGRAM.add_constructor(info)).expect("a program has fewer than 2^18 constructors")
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

/// The variant of that name. A struct answers to any, as it may go by an alias.
pub(crate) fn variant_named(ty: Type, name: &str) -> Option<&'static Variant> {
    match PROGRAM.shape(ty) {
        Shape::Struct(variant) => Some(variant),
        shape => (shape.variants().iter()).find(|it| PROGRAM[it.constructor].name == name),
    }
}
