//! The types that the private functions work on. Each has the terms of one of the user's types,
//! and is cloned without copying its parts.

use rustc_hash::FxHashMap;

use super::names::{self, Names};
use super::problem::Problem;
use super::syntax;
use kanrel_ir::Program;
use kanrel_ir::enumeration::{self, Functor};
use kanrel_ir::term::{Atom, AtomView, Constructor, Shape, TermId, Terms, Type, Variant, View};
use kanrel_passes::modes::step::Constant;

/// The largest tuple that Rust can compare.
pub const LARGEST_TUPLE: usize = 12;
/// A constant must stay within what a compiler takes in its stride.
const MAX_CONSTANT_DEPTH: usize = 48;
const MAX_CONSTANT_PARTS: usize = 10_000;

/// How the values of a type are held.
#[derive(Clone)]
pub enum Mirror<'a> {
    /// Any value of an untyped program.
    Datum,
    Bool,
    /// An integer or a character, as itself.
    Scalar(&'a str),
    Text,
    /// A type with one constant and one variant that holds nothing but another of the type.
    Count {
        zero: &'a Variant,
        successor: &'a Variant,
    },
    List(Type),
    Tuple(&'a [Type]),
    /// A generated type without fields.
    Plain(String, Type),
    /// A generated type, behind a shared pointer.
    Shared(String, Type),
}

pub struct Mirrors<'a> {
    program: &'a Program,
    is_typed: bool,
    names: Names,
    /// By [`key`](Self::key).
    known: FxHashMap<String, String>,
    declared: Vec<(String, Type)>,
}

impl<'a> Mirrors<'a> {
    pub fn new(program: &'a Program, is_typed: bool) -> Self {
        Self {
            program,
            is_typed,
            names: Names::default(),
            known: FxHashMap::default(),
            declared: vec![],
        }
    }

    /// The same for all types that differ only in pointers, and so have the same terms.
    fn key(&self, ty: Type) -> String {
        let info = &self.program[self.program.pointee(ty)];
        let parameters: Vec<_> = info.parameters.iter().map(|&p| self.key(p)).collect();
        format!("{}<{}>", info.path, parameters.join(","))
    }

    /// The words that tell a type from others: `Tree i32`.
    pub fn title(&self, ty: Type) -> String {
        let info = &self.program[self.program.pointee(ty)];
        let own = info.path.rsplit("::").next().filter(|own| !own.is_empty());
        let own = own.unwrap_or("Tuple").to_owned();
        (info.parameters.iter()).fold(own, |words, &p| words + " " + &self.title(p))
    }

    fn as_count(&self, ty: Type) -> Option<Mirror<'a>> {
        let nests =
            |it: &Variant| matches!(it.fields[..], [only] if self.program.pointee(only) == ty);
        match self.program.variants(ty) {
            [zero, successor] | [successor, zero] if zero.fields.is_empty() && nests(successor) => {
                Some(Mirror::Count { zero, successor })
            }
            _ => None,
        }
    }

    pub fn of(&mut self, ty: Option<Type>) -> Result<Mirror<'a>, Problem> {
        let ty = match ty {
            _ if !self.is_typed => return Ok(Mirror::Datum),
            Some(ty) => self.program.pointee(ty),
            None => return Err(Problem("it has a term of unknown type".into())),
        };
        let (info, variants) = (&self.program[ty], self.program.variants(ty));
        let refuse = |problem| Err(Problem(format!("the type `{}` {problem}", self.title(ty))));
        Ok(match &info.shape {
            Shape::Int { .. } | Shape::Char => Mirror::Scalar(&info.path),
            Shape::Text => Mirror::Text,
            Shape::List(item) => Mirror::List(*item),
            Shape::Opaque | Shape::Pointer(..) => return refuse("is opaque"),
            _ if variants.iter().any(|v| !v.constructor.is_structural()) => {
                return refuse("has its own equality");
            }
            _ if variants.iter().any(|v| v.constructor == Constructor::TRUE) => Mirror::Bool,
            Shape::Struct(only) if info.path.is_empty() && only.fields.len() > LARGEST_TUPLE => {
                return refuse("has too many fields for Rust to compare");
            }
            Shape::Struct(only) if info.path.is_empty() => Mirror::Tuple(&only.fields),
            _ if let Some(count) = self.as_count(ty) => count,
            _ => {
                let title = self.title(ty);
                let name = self.known.entry(self.key(ty)).or_insert_with(|| {
                    let name = self.names.type_name(&title);
                    self.declared.push((name.clone(), ty));
                    name
                });
                if enumeration::is_fieldless(self.program, ty) {
                    Mirror::Plain(name.clone(), ty)
                } else {
                    Mirror::Shared(name.clone(), ty)
                }
            }
        })
    }

    pub fn name(&mut self, ty: Option<Type>) -> Result<String, Problem> {
        Ok(match self.of(ty)? {
            Mirror::Datum => "Datum".into(),
            Mirror::Bool => "bool".into(),
            Mirror::Scalar(name) => name.into(),
            Mirror::Text => "Text".into(),
            Mirror::Count { .. } => "Count".into(),
            Mirror::List(item) => format!("List<{}>", self.name(Some(item))?),
            Mirror::Tuple(fields) => syntax::tuple(&self.names(fields)?),
            Mirror::Plain(name, _) => name,
            Mirror::Shared(name, _) => format!("Shared<{name}>"),
        })
    }

    pub fn is_copy(&mut self, ty: Option<Type>) -> Result<bool, Problem> {
        Ok(match self.of(ty)? {
            Mirror::Bool | Mirror::Scalar(_) | Mirror::Count { .. } | Mirror::Plain(..) => true,
            Mirror::Datum | Mirror::Text | Mirror::List(_) | Mirror::Shared(..) => false,
            Mirror::Tuple(fields) => {
                (fields.iter()).try_fold(true, |all, &f| Ok(all && self.is_copy(Some(f))?))?
            }
        })
    }

    /// A large ground term as one expression.
    pub fn constant(&mut self, ty: Option<Type>, constant: &Constant) -> Result<String, Problem> {
        let mut parts_left = MAX_CONSTANT_PARTS;
        self.literal(ty, (constant.terms(), constant.root), 0, &mut parts_left)
    }

    fn literal(
        &mut self,
        ty: Option<Type>,
        (terms, term): (&Terms, TermId),
        depth: usize,
        parts_left: &mut usize,
    ) -> Result<String, Problem> {
        *parts_left = parts_left.saturating_sub(1);
        if depth > MAX_CONSTANT_DEPTH || *parts_left == 0 {
            return Err(Problem(format!(
                "a constant has over {MAX_CONSTANT_PARTS} parts or {MAX_CONSTANT_DEPTH} levels; \
                 pass it as an argument"
            )));
        }
        let functor = Functor::at(terms, term).expect("a constant is ground");
        let program = self.program;
        let types = ty.map(|ty| functor.part_types(program, ty));
        let mut write = |this: &mut Self, position: usize, part| {
            let ty = types
                .as_ref()
                .and_then(|types| types.get(position).copied());
            this.literal(ty, (terms, part), depth + 1, parts_left)
        };
        let (mirror, (items, tail)) = (self.of(ty)?, terms.items(term));
        if let Mirror::Count { .. } = mirror {
            let inner = |&term: &TermId| terms.parts(term).first().copied();
            return Ok(std::iter::successors(inner(&term), inner)
                .count()
                .to_string());
        } else if !items.is_empty() && matches!(terms.view(tail), View::Atom(a) if *a == Atom::NIL)
        {
            let items = items.iter().map(|&item| write(self, 0, item));
            let items = items.collect::<Result<Vec<_>, _>>()?.join(", ");
            let list = if self.is_typed {
                "List::of"
            } else {
                "Datum::list"
            };
            return Ok(format!("{list}([{items}])"));
        }
        let parts = terms.parts(term).iter().enumerate();
        let parts = parts.map(|(position, &part)| write(self, position, part));
        mirror.build(program, &functor, &parts.collect::<Result<Vec<_>, _>>()?)
    }

    /// The declarations of the generated types.
    pub fn write(&mut self) -> Result<Vec<String>, Problem> {
        let (mut lines, mut position) = (vec![], 0);
        while let Some((name, ty)) = self.declared.get(position).cloned() {
            position += 1;
            let copy = if enumeration::is_fieldless(self.program, ty) {
                "Copy, "
            } else {
                ""
            };
            lines.extend([String::new(), format!("#[derive(Clone, {copy}PartialEq)]")]);
            if let Shape::Struct(only) = &self.program[ty].shape {
                let declared =
                    syntax::construct(self.program, &name, only, &self.names(&only.fields)?);
                let end = if declared.ends_with('}') { "" } else { ";" };
                lines.push(format!("pub struct {declared}{end}"));
                continue;
            }
            let mut variants = vec![];
            for variant in self.program.variants(ty) {
                let name = names::raw(&self.program[variant.constructor].name);
                variants.push(
                    syntax::construct(self.program, &name, variant, &self.names(&variant.fields)?)
                        + ",",
                );
            }
            lines.extend(syntax::block(format!("pub enum {name}"), variants));
        }
        Ok(lines)
    }

    fn names(&mut self, types: &[Type]) -> Result<Vec<String>, Problem> {
        types.iter().map(|&ty| self.name(Some(ty))).collect()
    }
}

impl Mirror<'_> {
    /// The expression for a functor with these fields.
    pub fn build(
        &self,
        program: &Program,
        functor: &Functor,
        fields: &[String],
    ) -> Result<String, Problem> {
        Ok(match (self, fields) {
            (Self::Datum, [head, tail]) if *functor == Functor::Pair => {
                format!("Datum::cons({head}, {tail})")
            }
            (Self::Datum, _) => match datum_atom(program, functor)? {
                (_, None) => "Datum::NIL".into(),
                (kind, Some(literal)) => format!("Datum::{}({literal})", kind.to_lowercase()),
            },
            (Self::Text, _) => format!("Text::from({})", literal(program, functor)?),
            (Self::Count { .. }, []) => "0".into(),
            (Self::Count { .. }, [less, ..]) => match less.parse::<u64>() {
                Ok(less) => (less + 1).to_string(),
                Err(_) => format!("succ({less})"),
            },
            (Self::List(_), [head, tail]) => format!("List::cons({head}, {tail})"),
            (Self::List(_), _) => "List::EMPTY".into(),
            (Self::Shared(..), _) => {
                format!("Shared::new({})", self.pattern(program, functor, fields)?)
            }
            _ => self.pattern(program, functor, fields)?,
        })
    }

    /// The pattern for a functor with these fields, to match a [`subject`](Self::subject) with.
    pub fn pattern(
        &self,
        program: &Program,
        functor: &Functor,
        fields: &[String],
    ) -> Result<String, Problem> {
        Ok(match self {
            Self::Datum if *functor == Functor::Pair => {
                format!("View::Pair{}", syntax::tuple(fields))
            }
            Self::Datum => match datum_atom(program, functor)? {
                (kind, None) => format!("View::{kind}"),
                (kind, Some(literal)) => format!("View::{kind}({literal})"),
            },
            Self::Bool | Self::Scalar(_) | Self::Text => literal(program, functor)?,
            Self::Count { .. } | Self::List(_) if fields.is_empty() => "None".into(),
            Self::Count { .. } | Self::List(_) => format!("Some({})", syntax::group(fields)),
            Self::Tuple(_) => syntax::tuple(fields),
            Self::Plain(name, ty) | Self::Shared(name, ty) => {
                let mut variants = program.variants(*ty).iter();
                let variant = variants.find(|v| Some(v.constructor) == functor.constructor());
                syntax::variant(
                    program,
                    name,
                    *ty,
                    variant.ok_or_else(|| foreign(program, functor))?,
                    fields,
                )
            }
        })
    }

    /// What to match on, given a variable's name and whether it is a reference.
    pub fn subject(&self, name: &str, is_reference: bool) -> String {
        let star = if is_reference { "*" } else { "" };
        match self {
            Self::Datum => format!("{name}.view()"),
            Self::Count { .. } => format!("{name}.checked_sub(1)"),
            Self::List(_) => format!("{name}.split()"),
            Self::Bool | Self::Scalar(_) | Self::Plain(..) => format!("{star}{name}"),
            Self::Text | Self::Shared(..) => format!("&*{star}{name}"),
            Self::Tuple(_) if is_reference => name.into(),
            Self::Tuple(_) => format!("&{name}"),
        }
    }
}

/// The variant of `View` for an atom, and the literal in it.
fn datum_atom(
    program: &Program,
    functor: &Functor,
) -> Result<(&'static str, Option<String>), Problem> {
    let Functor::Atom(atom) = functor else {
        return Err(foreign(program, functor));
    };
    let kind = match atom.view() {
        AtomView::Constructor(Constructor::NIL) => return Ok(("Nil", None)),
        AtomView::Constructor(Constructor::TRUE | Constructor::FALSE) => "Bool",
        AtomView::Int(value) if i64::try_from(value).is_ok() => "Int",
        AtomView::Char(_) => "Char",
        AtomView::Symbol(_) => "Symbol",
        AtomView::Text(_) => "Text",
        _ => return Err(foreign(program, functor)),
    };
    Ok((kind, Some(literal(program, functor)?)))
}

fn literal(program: &Program, functor: &Functor) -> Result<String, Problem> {
    match functor {
        Functor::Atom(atom) => match atom.view() {
            AtomView::Symbol(text) => Ok(format!("{text:?}")),
            AtomView::Opaque(_) => Err(foreign(program, functor)),
            _ => Ok(functor.name(program)),
        },
        _ => Err(foreign(program, functor)),
    }
}

fn foreign(program: &Program, functor: &Functor) -> Problem {
    let shown = functor.name(program);
    Problem(format!("generated code has no form for `{shown}`"))
}
