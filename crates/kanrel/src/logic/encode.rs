//! From Rust values to terms, without recursion.

use kanrel_ir::term::{Atom, Constructor, TermId, Terms, Value};

use super::Logic;

/// Takes a value in prefix notation: a constructor or list, then each of its parts.
///
/// Invariant: tasks run last first, so a constructor finds its first field on top of `done`.
pub struct Encoder<'a> {
    tasks: Vec<Task<'a>>,
}

enum Task<'a> {
    Value(&'a dyn Encode),
    Atom(Atom),
    Term(&'a Value),
    Structure(Constructor),
    List(usize),
}

trait Encode {
    fn expand<'a>(&'a self, encoder: &mut Encoder<'a>);
}

impl<T: Logic> Encode for T {
    fn expand<'a>(&'a self, encoder: &mut Encoder<'a>) {
        self.encode(encoder);
    }
}

impl<'a> Encoder<'a> {
    /// Starts a structure. One part must follow for each field.
    pub fn structure(&mut self, constructor: Constructor) {
        self.tasks.push(Task::Structure(constructor));
    }

    /// A part that is encoded in its turn.
    pub fn value<T: Logic>(&mut self, value: &'a T) {
        self.tasks.push(Task::Value(value));
    }

    /// A part without parts.
    pub fn atom(&mut self, atom: Atom) {
        self.tasks.push(Task::Atom(atom));
    }

    /// A whole list.
    pub fn list<T: Logic>(&mut self, items: &'a [T]) {
        self.tasks.push(Task::List(items.len()));
        self.tasks
            .extend(items.iter().map(|item| Task::Value(item)));
    }

    /// A part that is a ground term already.
    pub(crate) fn term(&mut self, term: &'a Value) {
        self.tasks.push(Task::Term(term));
    }

    /// Adds to `terms` what `start` describes.
    pub(crate) fn run(terms: &mut Terms, start: impl FnOnce(&mut Self)) -> TermId {
        let mut encoder = Self { tasks: Vec::new() };
        start(&mut encoder);
        encoder.finish(terms)
    }

    fn finish(mut self, terms: &mut Terms) -> TermId {
        let mut done: Vec<TermId> = Vec::new();
        while let Some(task) = self.tasks.pop() {
            let (term, parts) = match task {
                Task::Value(value) => {
                    value.expand(&mut self);
                    continue;
                }
                Task::Atom(atom) if done.is_empty() && self.tasks.is_empty() => {
                    return terms.atom(atom);
                }
                Task::Atom(atom) => (terms.atom(atom), 0),
                Task::Term(term) => (terms.import(term.terms(), term.root(), Terms::var), 0),
                Task::Structure(constructor) => {
                    let fields = in_order(&mut done, constructor.arity());
                    (terms.structure(constructor, fields), fields.len())
                }
                Task::List(length) => (terms.list(in_order(&mut done, length), None), length),
            };
            done.truncate(done.len() - parts);
            done.push(term);
        }
        done[0]
    }
}

fn in_order(done: &mut [TermId], count: usize) -> &[TermId] {
    let (_, parts) = done.split_at_mut(done.len() - count);
    parts.reverse();
    parts
}

/// Adds a value to an arena.
pub(crate) fn encode<T: Logic>(terms: &mut Terms, value: &T) -> TermId {
    Encoder::run(terms, |encoder| encoder.value(value))
}

/// A value as a term of its own.
pub(crate) fn to_value<T: Logic>(value: &T) -> Value {
    Value::build(|terms| encode(terms, value))
}
