//! The functions that copy the user's values into their mirrors, and answers back.

use rustc_hash::FxHashMap;

use super::mirror::{Mirror, Mirrors};
use super::names::Names;
use super::paths::Paths;
use super::problem::Problem;
use super::syntax::{self, block};
use kanrel_ir::term::{Shape, Type, Variant};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Way {
    Import,
    Export,
}

pub struct Boundary<'a> {
    pub paths: Paths<'a>,
    names: Names,
    known: FxHashMap<(Way, Type), String>,
    requested: Vec<(Way, Type)>,
}

impl<'a> Boundary<'a> {
    pub fn new(paths: Paths<'a>) -> Self {
        Self {
            paths,
            names: Names::default(),
            known: FxHashMap::default(),
            requested: vec![],
        }
    }

    /// The function that converts a reference to a value, unless the value is its own mirror.
    pub fn function(
        &mut self,
        way: Way,
        ty: Type,
        mirrors: &mut Mirrors,
    ) -> Result<Option<String>, Problem> {
        if matches!(mirrors.of(Some(ty))?, Mirror::Bool | Mirror::Scalar(_)) {
            return Ok(None);
        }
        let name = self.known.entry((way, ty)).or_insert_with(|| {
            self.requested.push((way, ty));
            let verb = if way == Way::Import {
                "import"
            } else {
                "export"
            };
            self.names.function(verb, &mirrors.title(ty))
        });
        Ok(Some(name.clone()))
    }

    /// How a value of the type is borrowed.
    pub fn borrowed(&self, ty: Type) -> String {
        match self.paths.program[ty].shape {
            Shape::Text => "&str".into(),
            Shape::List(item) => format!("&[{}]", self.paths.name(item)),
            _ => format!("&{}", self.paths.name(ty)),
        }
    }

    pub fn write(&mut self, mirrors: &mut Mirrors) -> Result<Vec<String>, Problem> {
        let (mut lines, mut position) = (vec![], 0);
        while let Some(&(way, ty)) = self.requested.get(position) {
            position += 1;
            let (name, mirror) = (self.known[&(way, ty)].clone(), mirrors.name(Some(ty))?);
            let (from, to) = match way {
                Way::Import => (self.borrowed(ty), mirror),
                Way::Export => (format!("&{mirror}"), self.paths.name(ty)),
            };
            let head = match &*to {
                "()" => format!("pub fn {name}(_: {from})"),
                _ => format!("pub fn {name}(value: {from}) -> {to}"),
            };
            lines.push(String::new());
            lines.extend(block(head, self.body(way, ty, mirrors)?));
        }
        Ok(lines)
    }

    fn body(&mut self, way: Way, ty: Type, mirrors: &mut Mirrors) -> Result<Vec<String>, Problem> {
        let paths = self.paths;
        Ok(match (mirrors.of(Some(ty))?, way) {
            (Mirror::Count { successor, .. }, Way::Import) => {
                let pattern = paths.variant(ty, successor, &["less".into()]);
                let step = vec!["count += 1;".into(), "rest = less;".into()];
                let start = "let (mut count, mut rest) = (0, value);".to_owned();
                [
                    vec![start],
                    block(format!("while let {pattern} = rest"), step),
                    vec!["count".into()],
                ]
                .concat()
            }
            (Mirror::Count { zero, successor }, Way::Export) => {
                let less = self.wrapped(successor.fields[0], "less".into());
                let (zero, next) = (
                    paths.variant(ty, zero, &[]),
                    paths.variant(ty, successor, &[less]),
                );
                vec![format!("(0..*value).fold({zero}, |less, _| {next})")]
            }
            (Mirror::List(item), _) => {
                let converted = self.part(way, item, "item", mirrors)?;
                let is_plain = paths.program.pointee(item) == item
                    && (way == Way::Export
                        || self.borrowed(item) == format!("&{}", paths.name(item)));
                let each = match converted.strip_suffix("(item)") {
                    _ if converted == "*item" => "copied()".into(),
                    Some(function) if is_plain => format!("map({function})"),
                    _ => format!("map(|item| {converted})"),
                };
                vec![match way {
                    Way::Import => format!("List::of(value.iter().{each})"),
                    Way::Export => format!("value.items().{each}.collect()"),
                }]
            }
            (Mirror::Tuple([]), _) => vec![],
            (mirror @ (Mirror::Tuple(_) | Mirror::Plain(..) | Mirror::Shared(..)), _) => {
                self.by_variant(way, ty, &mirror, mirrors)?
            }
            (_, Way::Import) => vec!["Text::from(value)".into()],
            (_, Way::Export) => vec!["value.to_string()".into()],
        })
    }

    fn by_variant(
        &mut self,
        way: Way,
        ty: Type,
        mirror: &Mirror,
        mirrors: &mut Mirrors,
    ) -> Result<Vec<String>, Problem> {
        let (paths, variants) = (self.paths, self.paths.program.variants(ty));
        let mirrored = |variant: &Variant, fields: &[String]| match mirror {
            Mirror::Plain(name, _) | Mirror::Shared(name, _) => {
                syntax::variant(paths.program, name, ty, variant, fields)
            }
            _ => syntax::tuple(fields),
        };
        let mut cases = vec![];
        for variant in variants {
            let names: Vec<_> = (0..variant.fields.len()).map(|n| format!("f{n}")).collect();
            let parts = variant.fields.iter().zip(&names);
            let parts = parts.map(|(&field, name)| self.part(way, field, name, mirrors));
            let parts = parts.collect::<Result<Vec<_>, _>>()?;
            cases.push(match way {
                Way::Import => (
                    paths.variant(ty, variant, &names),
                    mirrored(variant, &parts),
                ),
                Way::Export => (
                    mirrored(variant, &names),
                    paths.variant(ty, variant, &parts),
                ),
            });
        }
        let (subject, open, close) = match (mirror, way) {
            (Mirror::Shared(..), Way::Import) => ("value", "Shared::new(deep(|| ", "))"),
            (Mirror::Shared(..), Way::Export) => ("&**value", "deep(|| ", ")"),
            (Mirror::Plain(..), _) => ("*value", "", ""),
            _ => ("value", "", ""),
        };
        if let [(pattern, result)] = &cases[..] {
            return Ok(vec![
                format!("let {pattern} = {subject};"),
                format!("{open}{result}{close}"),
            ]);
        }
        let arms = cases
            .iter()
            .map(|(pattern, result)| format!("{pattern} => {result},"));
        let (head, end) = (format!("{open}match {subject} {{"), format!("}}{close}"));
        Ok([head].into_iter().chain(arms).chain([end]).collect())
    }

    /// The conversion of a field, given a reference to it.
    fn part(
        &mut self,
        way: Way,
        ty: Type,
        name: &str,
        mirrors: &mut Mirrors,
    ) -> Result<String, Problem> {
        let function = self.function(way, self.paths.program.pointee(ty), mirrors)?;
        let pointers = std::iter::successors(Some(ty), |&ty| match self.paths.program[ty].shape {
            Shape::Pointer(_, inner) => Some(inner),
            _ => None,
        });
        let converted = match (function, way) {
            (Some(function), _) => format!("{function}({name})"),
            (None, Way::Import) => format!("{}{name}", "*".repeat(pointers.count())),
            (None, Way::Export) => format!("*{name}"),
        };
        Ok(match way {
            Way::Import => converted,
            Way::Export => self.wrapped(ty, converted),
        })
    }

    /// A value put behind the pointers of a type.
    fn wrapped(&self, ty: Type, value: String) -> String {
        match self.paths.program[ty].shape {
            Shape::Pointer(_, inner) => format!(
                "{}::new({})",
                self.paths.path(ty),
                self.wrapped(inner, value)
            ),
            _ => value,
        }
    }
}
