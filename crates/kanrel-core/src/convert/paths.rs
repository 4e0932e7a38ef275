//! What the generated file calls the user's types.

use super::{names, syntax};
use crate::term::{Pointer, Shape, Type, Variant};

#[derive(Clone, Debug, Default)]
pub struct Paths {
    renamed: Vec<(String, String)>,
}

impl Paths {
    pub fn rename(&mut self, from: &str, to: &str) {
        self.renamed.push((from.into(), to.into()));
    }

    /// The type's path, without parameters. The longest renaming that fits applies.
    pub fn path(&self, ty: Type) -> String {
        let path = match ty.info().shape {
            Shape::Pointer(Pointer::Rc, _) => "std::rc::Rc",
            Shape::Pointer(Pointer::Arc, _) => "std::sync::Arc",
            _ => &ty.info().path,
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
        let parameters: Vec<_> = ty.info().parameters.iter().map(|&p| self.name(p)).collect();
        match (self.path(ty), &parameters[..]) {
            (path, _) if path.is_empty() => syntax::tuple(&parameters),
            (path, []) => path,
            (path, _) => format!("{path}<{}>", parameters.join(", ")),
        }
    }

    /// A pattern or an expression for one of a type's variants.
    pub fn variant(&self, ty: Type, variant: &Variant, fields: &[String]) -> String {
        match &*self.path(ty) {
            "Option" | "Result" => {
                syntax::construct(&variant.constructor.info().name, variant, fields)
            }
            path => syntax::variant(path, ty, variant, fields),
        }
    }
}
