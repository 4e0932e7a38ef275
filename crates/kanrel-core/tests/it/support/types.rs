//! Types that programs can name.

use std::sync::LazyLock;

use kanrel_ir::term::{Constructor, Pointer, Shape, Type, TypeInfo, Variant};

use super::PROGRAM;
use super::notation::constructor;

fn variant(name: &str, fields: &[&str]) -> Variant {
    let constructor = match name {
        "#t" => Constructor::TRUE,
        "#f" => Constructor::FALSE,
        _ => constructor(name, fields.len()),
    };
    let fields = fields.iter().map(|field| named(field)).collect();
    Variant {
        constructor,
        fields,
    }
}

fn choice(variants: &[(&str, &[&str])]) -> Shape {
    Shape::Enum(
        variants
            .iter()
            .map(|(name, fields)| variant(name, fields))
            .collect(),
    )
}

fn int(min: i128, max: i128) -> Shape {
    Shape::Int { min, max }
}

macro_rules! types {
    ($($name:ident = $shape:expr;)*) => {
        pub fn named(name: &str) -> Type {
            match name {
                $(stringify!($name) => {
                    static TYPE: LazyLock<Type> = LazyLock::new(|| {
                        let describe = || TypeInfo::new(stringify!($name), vec![], $shape);
                        PROGRAM.lazy_type(stringify!($name), describe)
                    });
                    *TYPE
                })*
                _ => panic!("no type is called {name}"),
            }
        }
    };
}

types! {
    Never = choice(&[]);
    Unit = Shape::Struct(variant("Tuple", &[]));
    Bool = choice(&[("#f", &[]), ("#t", &[])]);
    Colour = choice(&[("Red", &[]), ("Green", &[]), ("Blue", &[])]);
    Sign = int(-1, 1);
    Digit = int(1, 9);
    U8 = int(0, 255);
    U16 = int(0, 65535);
    I32 = int(i32::MIN.into(), i32::MAX.into());
    BoxedBool = Shape::Pointer(Pointer::Box, named("Bool"));
    Maybe = choice(&[("None", &[]), ("Some", &["BoxedBool"])]);
    Bools = Shape::Struct(variant("Tuple", &["Bool", "Bool"]));
    Mixed = choice(&[("Absurd", &["Never", "Mixed"]), ("Paint", &["Colour", "Unit"]), ("Plain", &[])]);
    Record = Shape::Struct(variant("Record", &["Maybe", "Colour"]));
    Digits = Shape::Struct(variant("Tuple", &["Digit", "Digit"]));
    Bits = Shape::List(named("Bool"));
    Nevers = Shape::List(named("Never"));
    Nat = choice(&[("Z", &[]), ("S", &["Nat"])]);
    Endless = Shape::Struct(variant("Endless", &["Endless"]));
    Tagged = Shape::Struct(variant("Tuple", &["Bool", "Nat"]));
    Span = Shape::Struct(variant("Span", &["I32"]));
    Token = Shape::Struct(variant("Token", &["Bool", "Span"]));
}
