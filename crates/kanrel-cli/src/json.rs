//! Answers as JSON. Terms can be nested a million deep, so they are written without recursion.

use kanrel_core::term::{Atom, AtomView, Class, Constructor, TermId, Terms, View};
use kanrel_core::{Answer, Constraint};
use serde_json::{Value, json};

/// An object with the answer's `text`, `value`, `holes` and `constraints`.
pub fn answer(answer: &Answer, text: &str) -> String {
    let (terms, root) = (answer.value.terms(), answer.value.root());
    let holes: Vec<_> = terms.vars(root).iter().map(|hole| hole.0).collect();
    let mut constraints: Vec<_> = answer
        .constraints
        .iter()
        .map(|one| constraint(terms, one))
        .collect();
    constraints.sort();
    format!(
        r#"{{"text":{},"value":{},"holes":{},"constraints":{}}}"#,
        json!(text),
        term(terms, root),
        json!(holes),
        array(constraints),
    )
}

fn array(items: impl IntoIterator<Item = String>) -> String {
    format!("[{}]", items.into_iter().collect::<Vec<_>>().join(","))
}

fn constraint(terms: &Terms, constraint: &Constraint) -> String {
    let term = |root: &TermId| term(terms, *root);
    match constraint {
        Constraint::Differ(pairs) => {
            let pairs = pairs
                .iter()
                .map(|(left, right)| array([term(left), term(right)]));
            format!(r#"{{"kind":"=/=","pairs":{}}}"#, array(pairs))
        }
        Constraint::HasClass(hole, class) => {
            let kind = match class {
                Class::Number => "num",
                Class::Text => "str",
                Class::Symbol => "sym",
            };
            format!(r#"{{"kind":"{kind}","hole":{}}}"#, hole.0)
        }
        Constraint::Absent { needle, haystack } => {
            format!(
                r#"{{"kind":"absento","term":{},"hole":{}}}"#,
                term(needle),
                haystack.0
            )
        }
        Constraint::Waiting { name, on, .. } => {
            format!(
                r#"{{"kind":"waiting","name":{},"on":{}}}"#,
                json!(**name),
                array(on.iter().map(term))
            )
        }
        other => format!(
            r#"{{"kind":"other","text":{}}}"#,
            json!(format!("{other:?}"))
        ),
    }
}

enum Piece {
    Term(TermId),
    Text(&'static str),
}

fn term(terms: &Terms, root: TermId) -> String {
    let (mut text, mut pending) = (String::new(), vec![Piece::Term(root)]);
    while let Some(piece) = pending.pop() {
        let id = match piece {
            Piece::Term(id) => id,
            Piece::Text(punctuation) => {
                text += punctuation;
                continue;
            }
        };
        match terms.view(id) {
            View::Var(hole) => text += &json!({ "hole": hole.0 }).to_string(),
            View::Atom(value) => text += &atom(value).to_string(),
            View::Struct(constructor, _) => {
                text += &json!({ "other": constructor.info().name }).to_string()
            }
            View::Pair(..) => {
                let (items, tail) = terms.items(id);
                if matches!(terms.view(tail), View::Atom(end) if *end == Atom::NIL) {
                    text += "[";
                    pending.push(Piece::Text("]"));
                } else {
                    text += r#"{"items":["#;
                    pending.extend([
                        Piece::Text("}"),
                        Piece::Term(tail),
                        Piece::Text(r#"],"tail":"#),
                    ]);
                }
                pending.extend(
                    items
                        .iter()
                        .rev()
                        .flat_map(|&item| [Piece::Text(","), Piece::Term(item)])
                        .skip(1),
                );
            }
        }
    }
    text
}

fn atom(atom: &Atom) -> Value {
    match atom.view() {
        AtomView::Constructor(Constructor::NIL) => json!([]),
        AtomView::Constructor(Constructor::TRUE) => json!(true),
        AtomView::Constructor(Constructor::FALSE) => json!(false),
        AtomView::Int(value) if let Ok(value) = i64::try_from(value) => json!(value),
        AtomView::Symbol(name) => json!(name),
        AtomView::Text(text) => json!({ "string": text }),
        AtomView::Char(value) => json!({ "char": value }),
        _ => match (atom.class(), format!("{atom:?}")) {
            (Some(Class::Number), text) => match text.parse::<f64>() {
                Ok(real) if text.contains(['.', 'e']) => json!(real),
                _ => json!({ "number": text }),
            },
            (_, text) => json!({ "other": text }),
        },
    }
}
