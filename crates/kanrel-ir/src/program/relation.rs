//! Relations: named bodies that can call each other.

use std::cell::{OnceCell, RefCell};
use std::fmt;
use std::hash::{Hash, Hasher};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock, Weak};

use super::{Body, BodyBuilder, Goal, Program, Tables, VarInfo};
use crate::error::{Error, ErrorKind};
use crate::location::Location;
use crate::stack;
use crate::term::{Atom, Constructor, TermId, Terms};

/// A relation's place in its [`Program`]. Once it has gone, another may take the place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RelationId(pub u32);

impl RelationId {
    /// Its number, counted from zero.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// What a caller knows of a relation without its body.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Signature {
    /// Its name in the source. Every instance of a generic relation has the same.
    pub name: Arc<str>,
    /// Its stable name, which tells instances and modules apart.
    pub path: Arc<str>,
    /// The number of its parameters.
    pub arity: usize,
    /// Where it was defined.
    pub location: Option<Location>,
}

impl Signature {
    /// A signature with these fields, whose path is its name.
    pub fn new(name: impl Into<Arc<str>>, arity: usize, location: Option<Location>) -> Self {
        let name = name.into();
        Self {
            path: Arc::clone(&name),
            name,
            arity,
            location,
        }
    }

    /// The error for a call with this many arguments.
    pub fn wrong_arity(&self, given: usize) -> Error {
        let Self { name, arity, .. } = self;
        let plural = if *arity == 1 { "" } else { "s" };
        Error::program(format!(
            "`{name}` takes {arity} argument{plural}, but is given {given}"
        ))
    }

    fn error(&self, problem: &str) -> Error {
        Error::program(format!("`{}` {problem}", self.name)).at(self.location.as_ref())
    }
}

/// A relation as a body names it: its id and signature, with no hold on it. Whoever holds the
/// body's own [`Relation`] holds its callees too.
#[derive(Clone)]
pub struct Callee(Arc<Declaration>);

struct Declaration {
    id: RelationId,
    /// Tells it from the relations that have had its id, and from those of other programs.
    serial: u64,
    signature: Signature,
    program: Weak<Tables>,
}

/// A handle that keeps a relation in its program, with all that it can call.
#[derive(Clone)]
pub struct Relation(Arc<Handle>);

struct Handle {
    program: Program,
    definition: Arc<Definition>,
}

type Build = Box<dyn Fn() -> Result<Body, Error> + Send + Sync>;

pub(super) struct Definition {
    callee: Callee,
    build: Option<Build>,
    body: OnceLock<Result<Arc<Body>, Error>>,
}

thread_local! {
    /// The relations whose bodies this thread is building.
    static BUILDING: RefCell<Vec<Callee>> = const { RefCell::new(Vec::new()) };
}

impl Program {
    /// Adds a relation with the given body.
    pub fn define(&self, signature: Signature, body: Body) -> Relation {
        let relation = self.declare(signature);
        relation.define(Ok(body));
        relation
    }

    /// Adds a relation whose body is built when first needed, once, on whichever thread needs it.
    pub fn lazy(
        &self,
        signature: Signature,
        build: impl Fn() -> Result<Body, Error> + Send + Sync + 'static,
    ) -> Relation {
        self.add_relation(signature, Some(Box::new(build)))
    }

    /// Adds a relation that others can mention before it is [defined](Relation::define).
    pub fn declare(&self, signature: Signature) -> Relation {
        self.add_relation(signature, None)
    }

    /// The relation that has this id now.
    pub fn relation(&self, id: RelationId) -> Option<Relation> {
        self.find_relation(|table| table.get(id))
    }

    /// The oldest relation with this [path](Signature::path).
    pub fn relation_named(&self, path: &str) -> Option<Relation> {
        self.find_relation(|table| {
            (table.definitions())
                .filter(|definition| *definition.callee.signature().path == *path)
                .min_by_key(|definition| definition.callee.0.serial)
        })
    }

    /// The number of relations that are in use.
    pub fn relation_count(&self) -> usize {
        self.relations().definitions().count()
    }

    fn add_relation(&self, signature: Signature, build: Option<Build>) -> Relation {
        static NEXT_SERIAL: AtomicU64 = AtomicU64::new(0);
        let definition = self.relations().add(|id| Definition {
            callee: Callee(Arc::new(Declaration {
                id,
                serial: NEXT_SERIAL.fetch_add(1, Ordering::Relaxed),
                signature,
                program: Arc::downgrade(&self.0),
            })),
            build,
            body: OnceLock::new(),
        });
        self.handle(definition)
    }

    fn find_relation(
        &self,
        find: impl FnOnce(&super::table::Table) -> Option<&Arc<Definition>>,
    ) -> Option<Relation> {
        let mut table = self.relations();
        let definition = Arc::clone(find(&table)?);
        table.hold(definition.callee.id());
        Some(self.handle(definition))
    }

    /// The table must have counted it.
    fn handle(&self, definition: Arc<Definition>) -> Relation {
        let program = self.clone();
        Relation(Arc::new(Handle {
            program,
            definition,
        }))
    }
}

impl Callee {
    /// Its place in its program.
    pub fn id(&self) -> RelationId {
        self.0.id
    }

    /// Its name, arity and place in the source.
    pub fn signature(&self) -> &Signature {
        &self.0.signature
    }

    /// A handle on it. An error if nothing held it, and it has gone.
    pub fn relation(&self) -> Result<Relation, Error> {
        let program = self.0.program.upgrade().map(Program);
        (program.and_then(|program| program.relation(self.id())))
            .filter(|relation| relation.callee() == self)
            .ok_or_else(|| self.signature().error("is used after it was dropped"))
    }

    /// Its body, which is built now if need be.
    pub fn body(&self) -> Result<Arc<Body>, Error> {
        self.relation()?.body().cloned()
    }
}

impl Relation {
    /// The program that it is part of.
    pub fn program(&self) -> &Program {
        &self.0.program
    }

    /// How a body names it.
    pub fn callee(&self) -> &Callee {
        &self.0.definition.callee
    }

    /// Its place in its program.
    pub fn id(&self) -> RelationId {
        self.callee().id()
    }

    /// Its name, arity and place in the source.
    pub fn signature(&self) -> &Signature {
        self.callee().signature()
    }

    /// Makes it stay as long as its program does.
    pub fn keep(&self) -> Callee {
        self.program().relations().keep(self.id());
        self.callee().clone()
    }

    /// Gives a declared relation its body, or the error that calling it raises.
    /// A relation that has a body keeps it.
    pub fn define(&self, body: Result<Body, Error>) {
        self.0.definition.body.get_or_init(|| self.adopt(body));
    }

    /// Whether it has its body, or its error, for good.
    pub fn is_defined(&self) -> bool {
        self.0.definition.body.get().is_some()
    }

    /// Its body, which is built now if need be.
    pub fn body(&self) -> Result<&Arc<Body>, Error> {
        let (Definition { body, build, .. }, signature) = (&*self.0.definition, self.signature());
        let body = match (body.get(), build) {
            (Some(body), _) => body,
            (None, None) => return Err(signature.error("is called before it is defined")),
            (None, Some(_)) if BUILDING.with_borrow(|open| open.contains(self.callee())) => {
                return Err(signature.error("is run while its own body is being built"));
            }
            (None, Some(build)) => body.get_or_init(|| self.adopt(self.run(build))),
        };
        body.as_ref().map_err(Error::clone)
    }

    /// A body with the same answers, each once, from a [table](Goal::Tabled). For recursion to end,
    /// this relation must call the one that gets that body, and not itself.
    pub fn tabled_body(&self) -> Body {
        let (signature, mut body) = (self.signature(), BodyBuilder::default());
        let (parameters, arguments) = (0..signature.arity)
            .map(|_| body.var(VarInfo::default()))
            .unzip();
        let call = body.call(self, arguments);
        let call = body.add(call, signature.location.clone());
        let root = body.add(Goal::Tabled(call), signature.location.clone());
        body.finish(parameters, root)
    }

    /// A new relation with its [`tabled_body`](Self::tabled_body).
    #[must_use]
    pub fn tabled(&self) -> Self {
        (self.program()).define(self.signature().clone(), self.tabled_body())
    }

    /// It as the first field of a closure. The atom holds it, and is a [`Callee`] inside.
    pub fn to_atom(&self) -> Atom {
        Atom::opaque(self.callee().clone()).holding(self.clone())
    }

    fn run(&self, build: &Build) -> Result<Body, Error> {
        BUILDING.with_borrow_mut(|building| building.push(self.callee().clone()));
        let body = catch_unwind(AssertUnwindSafe(build));
        BUILDING.with_borrow_mut(Vec::pop);
        let Signature { name, location, .. } = self.signature();
        body.unwrap_or_else(|panic| Err(Error::from_panic(ErrorKind::Program, name, &*panic)))
            .map_err(|error| error.at(location.as_ref()))
    }

    /// Checks a body, and has the program hold what it calls in place of its own handles.
    fn adopt(&self, body: Result<Body, Error>) -> Result<Arc<Body>, Error> {
        let checked = body.and_then(|mut body| {
            let callees = body.take_callees()?;
            let problem = if body.parameters().len() != self.signature().arity {
                "has a body with the wrong number of parameters"
            } else if callees.iter().any(|it| it.program() != self.program()) {
                "calls a relation of another program"
            } else {
                return Ok((body, callees));
            };
            Err(self.signature().error(problem))
        });
        let callees = checked.iter().flat_map(|(_, callees)| callees);
        let callees = callees.map(Self::id).collect();
        self.program().relations().define(self.id(), callees);
        checked.map(|(body, _)| Arc::new(body))
    }
}

impl Terms {
    /// Adds a relation as a value, with `captured` as its first arguments. [`Goal::Apply`] supplies
    /// the others.
    pub fn closure(&mut self, relation: &Relation, captured: &[TermId]) -> TermId {
        let code = self.atom(relation.to_atom());
        let captured = self.list(captured, None);
        self.structure(Constructor::CLOSURE, &[code, captured])
    }
}

/// Handles on the relations that a pass has reached, so that it can borrow all their bodies at once.
///
/// A search tree on the bits of their serial numbers, which costs a small query next to nothing.
#[derive(Default)]
pub struct Relations(OnceCell<Box<(Relation, [Relations; 2])>>);

impl Relations {
    /// The relation that a body names.
    pub fn get(&self, callee: &Callee) -> Result<&Relation, Error> {
        let (mut tree, mut bits) = (self, callee.0.serial);
        while let Some((relation, subtrees)) = tree.0.get().map(Box::as_ref) {
            if relation.callee() == callee {
                return Ok(relation);
            }
            (tree, bits) = (&subtrees[usize::from(bits & 1 == 1)], bits >> 1);
        }
        let node = Box::new((callee.relation()?, Default::default()));
        Ok(&tree.0.get_or_init(|| node).0)
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        let unused = (self.program.relations()).release(self.definition.callee.id());
        if unused.is_empty() {
            return;
        }
        // Callbacks and facts can hold handles in their turn, so this may nest.
        stack::with_room(|| {
            let ids = || unused.iter().map(|definition| definition.callee.id());
            for (_, table) in self.program.0.side_tables.iter() {
                ids().for_each(|id| table.forget(id));
            }
            self.program.relations().recycle(ids());
        });
    }
}

impl Drop for Definition {
    fn drop(&mut self) {
        stack::with_room(|| drop((self.body.take(), self.build.take())));
    }
}

impl PartialEq for Callee {
    fn eq(&self, other: &Self) -> bool {
        self.0.serial == other.0.serial
    }
}

impl Eq for Callee {}

impl Hash for Callee {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.serial.hash(state);
    }
}

impl fmt::Debug for Callee {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.signature().name)
    }
}

impl PartialEq for Relation {
    fn eq(&self, other: &Self) -> bool {
        self.callee() == other.callee()
    }
}

impl Eq for Relation {}

impl Hash for Relation {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.callee().hash(state);
    }
}

impl fmt::Debug for Relation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.callee().fmt(f)
    }
}
