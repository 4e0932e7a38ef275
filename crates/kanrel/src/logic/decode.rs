//! From terms to Rust values, without recursion.

use std::any::{Any, TypeId, type_name};

use kanrel_ir::term::{Atom, AtomView, Constructor, Spelling, TermId, Terms, Var, View};
use kanrel_ir::{Error, ErrorKind};

use super::Logic;
use crate::program::shown;

/// The most parts that a value can have. A small term can stand for a huge one, by sharing.
const MAX_SIZE: u64 = 1 << 28;

/// Whether a term's top could be read.
pub type Decoded = Result<(), Obstacle>;

/// Why a term's top could not be read.
pub enum Obstacle {
    /// It is a hole.
    Hole(Var),
    /// It is no value of the type.
    Foreign,
}

/// Makes the value that stands in for a hole of one type.
pub(crate) type Filler<'a> = (TypeId, Box<dyn FnMut(Var) -> Box<dyn Any> + 'a>);

type Assemble = fn(&mut Parts, usize) -> Box<dyn Any>;

/// Reads a term in prefix notation: how to assemble a value, then the type of each of its parts.
///
/// Invariant: tasks run last first, so an assembly finds its first part on top of `parts`.
pub struct Decoder<'a> {
    terms: &'a Terms,
    tasks: Vec<Task>,
    parts: Parts,
}

enum Task {
    Read(fn() -> Reader, TermId),
    Assemble(Assemble, usize),
}

/// How to read a value of one type.
pub struct Reader {
    decode: fn(&mut Decoder<'_>, TermId) -> Decoded,
    id: TypeId,
    name: &'static str,
}

pub(super) fn reader<T: Logic>() -> Reader {
    Reader {
        decode: T::decode,
        id: TypeId::of::<T>(),
        name: type_name::<T>(),
    }
}

/// The values that wait for the one that holds them.
pub struct Parts(Vec<Box<dyn Any>>);

impl Parts {
    /// The next part.
    pub fn take<T: 'static>(&mut self) -> T {
        let part = self.0.pop().and_then(|part| part.downcast().ok());
        *part.expect("parts are taken as they were asked for")
    }
}

impl<'a> Decoder<'a> {
    /// The position of the term's constructor among `constructors`, and its fields.
    pub fn variant(
        &self,
        term: TermId,
        constructors: &[Constructor],
    ) -> Result<(usize, &'a [TermId]), Obstacle> {
        if let View::Var(hole) = self.terms.view(term) {
            return Err(Obstacle::Hole(hole));
        }
        let found = constructor_of(self.terms, term);
        let position = constructors.iter().position(|&known| Some(known) == found);
        Ok((position.ok_or(Obstacle::Foreign)?, self.terms.parts(term)))
    }

    /// Reads a value of a derived type, given the readers of each variant's fields. `assemble` gets
    /// the variant's position.
    pub fn derived(
        &mut self,
        term: TermId,
        constructors: &[Constructor],
        readers: &[&[fn() -> Reader]],
        assemble: Assemble,
    ) -> Decoded {
        let (position, fields) = self.variant(term, constructors)?;
        self.assemble(position, assemble);
        self.tasks.extend(
            readers[position]
                .iter()
                .zip(fields)
                .map(|(&reader, &field)| Task::Read(reader, field)),
        );
        Ok(())
    }

    /// Says how the parts that follow make the value. `assemble` gets `detail` back.
    pub fn assemble(&mut self, detail: usize, assemble: Assemble) {
        self.tasks.push(Task::Assemble(assemble, detail));
    }

    /// A part that is read in its turn.
    pub fn part<T: Logic>(&mut self, term: TermId) {
        self.tasks.push(Task::Read(reader::<T>, term));
    }

    /// Reads a value without parts.
    pub fn atom<T: 'static>(
        &mut self,
        term: TermId,
        read: impl FnOnce(&Atom) -> Option<T>,
    ) -> Decoded {
        match self.terms.view(term) {
            View::Var(hole) => return Err(Obstacle::Hole(hole)),
            View::Atom(atom) => self.done(read(atom).ok_or(Obstacle::Foreign)?),
            _ => return Err(Obstacle::Foreign),
        }
        Ok(())
    }

    pub(crate) fn done<T: 'static>(&mut self, value: T) {
        self.parts.0.push(Box::new(value));
    }

    pub(crate) fn terms(&self) -> &'a Terms {
        self.terms
    }

    fn run(&mut self, root: TermId, fillers: &mut [Filler<'_>]) -> Result<(), Error> {
        // Only a term with shared parts takes many more steps than its arena has terms.
        let mut unchecked_steps = 4 * self.terms.len();
        while let Some(task) = self.tasks.pop() {
            if unchecked_steps == 0 && unshared_size(self.terms, root) > MAX_SIZE {
                let message = format!(
                    "`{}` has over {MAX_SIZE} parts once what it shares is copied",
                    excerpt(self.terms, root)
                );
                return Err(Error::new(ErrorKind::Overflow, message));
            }
            unchecked_steps = unchecked_steps.wrapping_sub(1);
            let value = match task {
                Task::Assemble(assemble, detail) => assemble(&mut self.parts, detail),
                Task::Read(reader, term) => {
                    let Reader { decode, id, name } = reader();
                    match decode(self, term) {
                        Ok(()) => continue,
                        Err(Obstacle::Hole(hole)) => match fillers.iter_mut().find(|f| f.0 == id) {
                            Some((_, fill)) => fill(hole),
                            None => {
                                return Err(not_ground(
                                    self.terms,
                                    root,
                                    hole,
                                    &format!(" of type `{name}`"),
                                ));
                            }
                        },
                        Err(Obstacle::Foreign) => {
                            let message = format!("`{}` is no `{name}`", excerpt(self.terms, term));
                            return Err(Error::new(ErrorKind::Overflow, message));
                        }
                    }
                }
            };
            self.parts.0.push(value);
        }
        Ok(())
    }
}

/// Runs user code that may recurse over a value which was decoded from `terms`.
pub(crate) fn with_room_for<R>(terms: &Terms, work: impl FnOnce() -> R) -> R {
    kanrel_ir::stack::with_room_for(terms.len().saturating_mul(1 << 10), work)
}

/// Prints a ground term through its type's `Display`.
pub fn displayed<T: Logic + std::fmt::Display>() -> Spelling {
    Spelling::Custom(|terms, term| {
        let show = || Some(decode::<T>(terms, term).ok()?.to_string());
        terms.is_ground(term).then(|| with_room_for(terms, show))?
    })
}

/// The constructor at the top of a term, unless it is a list cell or has none.
pub(crate) fn constructor_of(terms: &Terms, term: TermId) -> Option<Constructor> {
    match terms.view(term) {
        View::Struct(constructor, _) => Some(constructor),
        View::Atom(atom) => match atom.view() {
            AtomView::Constructor(constructor) => Some(constructor),
            _ => None,
        },
        _ => None,
    }
}

/// The Rust value of a ground term.
pub(crate) fn decode<T: Logic>(terms: &Terms, root: TermId) -> Result<T, Error> {
    const HINT: &str = ", which `enumerate` in the query would fill";
    match terms.vars(root).first() {
        Some(&hole) => Err(not_ground(terms, root, hole, HINT)),
        None => decode_filling(terms, root, &mut []),
    }
}

/// The Rust value of a term whose holes `fillers` fill.
pub(crate) fn decode_filling<T: Logic>(
    terms: &Terms,
    root: TermId,
    fillers: &mut [Filler<'_>],
) -> Result<T, Error> {
    let mut decoder = Decoder {
        terms,
        tasks: Vec::with_capacity(16),
        parts: Parts(Vec::with_capacity(16)),
    };
    decoder.part::<T>(root);
    if let Err(error) = decoder.run(root, fillers) {
        // The parts may be too deep for their own `Drop`, and nobody else can take them apart.
        with_room_for(terms, || drop(decoder));
        return Err(error);
    }
    Ok(decoder.parts.take())
}

fn unshared_size(terms: &Terms, root: TermId) -> u64 {
    terms.fold(root, |_, parts: &[u64]| {
        parts
            .iter()
            .fold(1, |size, &part| part.saturating_add(size))
    })
}

fn not_ground(terms: &Terms, root: TermId, hole: Var, detail: &str) -> Error {
    let start = excerpt(terms, root);
    let message = format!(
        "`{start}` is not ground: it has the hole `_{}`{detail}",
        hole.0
    );
    Error::new(ErrorKind::NotGround, message)
}

/// The start of a term, short enough for a message.
fn excerpt(terms: &Terms, term: TermId) -> String {
    use std::fmt::{self, Write};

    struct Excerpt(String);
    impl Write for Excerpt {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            for character in text.chars() {
                if self.0.len() >= 120 {
                    self.0.push_str("...");
                    return Err(fmt::Error);
                }
                self.0.push(character);
            }
            Ok(())
        }
    }
    let mut excerpt = Excerpt(String::new());
    let _cut_short = write!(excerpt, "{}", shown(terms, term));
    excerpt.0
}
