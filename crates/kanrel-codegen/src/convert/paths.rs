//! What the generated file calls the user's types.

use super::{names, syntax};
use kanrel_ir::Program;
use kanrel_ir::term::{Pointer, Shape, Type, Variant};

#[derive(Clone, Copy)]
pub struct Paths<'a> {
    pub program: &'a Program,
    /// First segments, each with what is written in their place.
    pub renamed: &'a [(String, String)],
}

impl Paths<'_> {
    /// The type's path, without parameters. The longest renaming that fits applies.
    pub fn path(&self, ty: Type) -> String {
        let path = match self.program[ty].shape {
            Shape::Pointer(Pointer::Rc, _) => "std::rc::Rc",
            Shape::Pointer(Pointer::Arc, _) => "std::sync::Arc",
            _ => &self.program[ty].path,
        };
        let given = self.renamed.iter().map(|(from, to)| (&**from, &**to));
        let fitting = [("build_script_build", "crate")].into_iter().chain(given);
        let fitting = fitting.filter_map(|(from, to)| {
            let rest = path.strip_prefix(from)?;
            (rest.is_empty() || rest.starts_with("::")).then_some((to, rest))
        });
        let (start, rest) = fitting
            .rev()
            .min_by_key(|(_, rest)| rest.len())
            .unwrap_or(("", path));
        let rest: Vec<_> = rest.split("::").map(names::raw).collect();
        format!("{start}{}", rest.join("::"))
    }

    pub fn name(&self, ty: Type) -> String {
        let parameters: Vec<_> = self.program[ty]
            .parameters
            .iter()
            .map(|&p| self.name(p))
            .collect();
        match (self.path(ty), &parameters[..]) {
            (path, _) if path.is_empty() => syntax::tuple(&parameters),
            (path, []) => path,
            (path, _) => format!("{path}<{}>", parameters.join(", ")),
        }
    }

    /// A pattern or an expression for one of a type's variants.
    pub fn variant(&self, ty: Type, variant: &Variant, fields: &[String]) -> String {
        match &*self.path(ty) {
            "Option" | "Result" => syntax::construct(
                self.program,
                &self.program[variant.constructor].name,
                variant,
                fields,
            ),
            path => syntax::variant(self.program, path, ty, variant, fields),
        }
    }
}
