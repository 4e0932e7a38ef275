//! Small pieces of Rust's notation.

use super::names;
use kanrel_ir::Program;
use kanrel_ir::term::{Shape, Spelling, Type, Variant};

pub fn tuple(parts: &[String]) -> String {
    let comma = if parts.len() == 1 { "," } else { "" };
    format!("({}{comma})", parts.join(", "))
}

/// Several values as a tuple, and one as itself.
pub fn group(parts: &[String]) -> String {
    match parts {
        [only] => only.clone(),
        _ => tuple(parts),
    }
}

/// A variant of the enum or struct at `path`, or a tuple if the path is empty.
pub fn variant(
    program: &Program,
    path: &str,
    ty: Type,
    variant: &Variant,
    fields: &[String],
) -> String {
    match program[ty].shape {
        Shape::Enum(_) => {
            let name = names::raw(&program[variant.constructor].name);
            construct(program, &format!("{path}::{name}"), variant, fields)
        }
        _ if path.is_empty() => tuple(fields),
        _ => construct(program, path, variant, fields),
    }
}

/// `path` with these fields: as a pattern, an expression or a declaration.
pub fn construct(program: &Program, path: &str, variant: &Variant, fields: &[String]) -> String {
    match &program[variant.constructor].spelling {
        _ if fields.is_empty() => path.to_owned(),
        Spelling::Named(labels) => {
            let labelled =
                labels
                    .iter()
                    .zip(fields)
                    .map(|(label, field)| match names::raw(label) {
                        label if label == *field => label,
                        label => format!("{label}: {field}"),
                    });
            format!("{path} {{ {} }}", labelled.collect::<Vec<_>>().join(", "))
        }
        _ => format!("{path}({})", fields.join(", ")),
    }
}

/// One arm of a `match`.
pub fn arm(pattern: &str, body: Vec<String>) -> Vec<String> {
    // Without its semicolon, any other statement might have a value.
    let is_expression = |line: &str| {
        !line.ends_with(';') || line.starts_with("return") || line.starts_with("sink.")
    };
    match &body[..] {
        [] => vec![format!("{pattern} => {{}}")],
        [only] if is_expression(only) => {
            vec![format!("{pattern} => {},", only.trim_end_matches(';'))]
        }
        _ => block(format!("{pattern} =>"), body),
    }
}

pub fn block(head: String, body: Vec<String>) -> Vec<String> {
    [head + " {"]
        .into_iter()
        .chain(body)
        .chain(["}".into()])
        .collect()
}
