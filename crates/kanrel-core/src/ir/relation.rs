//! Relations: named bodies that can call each other.

use std::cell::RefCell;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, OnceLock, Weak};

use super::{Body, BodyBuilder, Goal, Location, VarInfo};
use crate::code::Entry;
use crate::{Error, ErrorKind, compile, observe, stack};

/// What a caller knows of a relation without its body.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Signature {
    /// Its name in the source. Not unique: every instance of a generic relation has the same.
    pub name: Arc<str>,
    /// The number of its parameters.
    pub arity: usize,
    /// Where it was defined.
    pub location: Option<Location>,
}

impl Signature {
    /// A signature with these fields.
    pub fn new(name: impl Into<Arc<str>>, arity: usize, location: Option<Location>) -> Self {
        Self {
            name: name.into(),
            arity,
            location,
        }
    }
}

/// A shared handle on a relation, compared by identity. It is compiled once, on first use.
///
/// A relation holds those that it calls, so a recursive one is never freed.
#[derive(Clone)]
pub struct Relation(Arc<Definition>);

type Build = Box<dyn Fn() -> Result<Body, Error> + Send + Sync>;

struct Definition {
    signature: Signature,
    build: Option<Build>,
    body: OnceLock<Result<Body, Error>>,
    code: OnceLock<Box<Entry>>,
    twin: OnceLock<Relation>,
}

/// A handle that does not keep its relation alive.
#[derive(Clone)]
pub(crate) struct WeakRelation(Weak<Definition>);

impl WeakRelation {
    pub fn upgrade(&self) -> Option<Relation> {
        self.0.upgrade().map(Relation)
    }
}

thread_local! {
    /// The relations whose bodies this thread is building.
    static BUILDING: RefCell<Vec<Relation>> = const { RefCell::new(Vec::new()) };
}

impl Relation {
    /// A relation with the given body.
    pub fn new(signature: Signature, body: Body) -> Self {
        let relation = Self::declare(signature);
        relation.define(Ok(body));
        relation
    }

    /// A relation whose body is built when first needed, once, on whichever thread needs it.
    pub fn lazy(
        signature: Signature,
        build: impl Fn() -> Result<Body, Error> + Send + Sync + 'static,
    ) -> Self {
        Self::with(signature, Some(Box::new(build)))
    }

    /// A relation that others can mention before it is [defined](Self::define).
    pub fn declare(signature: Signature) -> Self {
        Self::with(signature, None)
    }

    /// Gives a declared relation its body, or the error that calling it raises.
    /// A relation that has a body keeps it.
    pub fn define(&self, body: Result<Body, Error>) {
        self.0.body.get_or_init(|| self.checked(body));
    }

    /// A relation with the same answers, each once, from a [table](super::Goal::Tabled).
    /// For recursion to end, this one's body must call the new relation, and not itself.
    #[must_use]
    pub fn tabled(&self) -> Self {
        let signature = self.signature().clone();
        let mut body = BodyBuilder::default();
        let (parameters, arguments) = (0..signature.arity)
            .map(|_| body.var(VarInfo::default()))
            .unzip();
        let call = body.add(
            Goal::Call(self.clone(), arguments),
            signature.location.clone(),
        );
        let root = body.add(Goal::Tabled(call), signature.location.clone());
        Self::new(signature, body.finish(parameters, root))
    }

    /// Its name, arity and place.
    pub fn signature(&self) -> &Signature {
        &self.0.signature
    }

    /// Its body, which is built now if need be.
    pub fn body(&self) -> Result<&Body, Error> {
        let body = match (self.0.body.get(), &self.0.build) {
            (Some(body), _) => body,
            (None, None) => return Err(self.error("is called before it is defined")),
            (None, Some(_)) if BUILDING.with_borrow(|building| building.contains(self)) => {
                return Err(self.error("is run while its own body is being built"));
            }
            (None, Some(build)) => self.0.body.get_or_init(|| self.checked(self.run(build))),
        };
        body.as_ref().map_err(Error::clone)
    }

    /// Its code, which is compiled now if need be.
    pub(crate) fn code(&self) -> &Entry {
        self.0.code.get().unwrap_or_else(|| {
            // Compiling builds bodies, which may run queries, so no lock is held meanwhile.
            let code = Box::new(compile::relation(self));
            self.0.code.get_or_init(|| code)
        })
    }

    /// The same relation with probes, which an observed search runs in its place.
    pub(crate) fn twin(&self) -> Self {
        let twin = self.0.twin.get_or_init(|| {
            let original = self.downgrade();
            Self::lazy(self.signature().clone(), move || {
                observe::twin_body(&original)
            })
        });
        twin.clone()
    }

    pub(crate) fn downgrade(&self) -> WeakRelation {
        WeakRelation(Arc::downgrade(&self.0))
    }

    pub(crate) fn wrong_arity(&self, given: usize) -> Error {
        let Signature { name, arity, .. } = self.signature();
        let plural = if *arity == 1 { "" } else { "s" };
        Error::program(format!(
            "`{name}` takes {arity} argument{plural}, but is given {given}"
        ))
    }

    fn with(signature: Signature, build: Option<Build>) -> Self {
        Self(Arc::new(Definition {
            signature,
            build,
            body: OnceLock::new(),
            code: OnceLock::new(),
            twin: OnceLock::new(),
        }))
    }

    fn run(&self, build: &Build) -> Result<Body, Error> {
        BUILDING.with_borrow_mut(|building| building.push(self.clone()));
        let body = catch_unwind(AssertUnwindSafe(build));
        BUILDING.with_borrow_mut(Vec::pop);
        let Signature { name, location, .. } = self.signature();
        body.unwrap_or_else(|panic| Err(Error::from_panic(ErrorKind::Program, name, &*panic)))
            .map_err(|error| error.at(location.as_ref()))
    }

    fn checked(&self, body: Result<Body, Error>) -> Result<Body, Error> {
        match body? {
            body if body.parameters().len() == self.signature().arity => Ok(body),
            _ => Err(self.error("has a body with the wrong number of parameters")),
        }
    }

    fn error(&self, problem: &str) -> Error {
        let Signature { name, location, .. } = self.signature();
        Error::program(format!("`{name}` {problem}")).at(location.as_ref())
    }
}

impl Drop for Definition {
    fn drop(&mut self) {
        // A long chain of relations is dropped link by link.
        stack::with_room(|| drop((self.code.take(), self.body.take(), self.twin.take())));
    }
}

impl PartialEq for Relation {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Relation {}

impl Hash for Relation {
    fn hash<H: Hasher>(&self, state: &mut H) {
        Arc::as_ptr(&self.0).hash(state);
    }
}

impl fmt::Debug for Relation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.signature().name)
    }
}
