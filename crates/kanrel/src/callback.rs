//! Rust code that runs during the search.

use std::any::type_name;
use std::panic::Location;
use std::sync::Arc;

use kanrel_ir::term::Value;
use kanrel_ir::{self as ir, Callback, Error, ErrorKind, Purity, Reply};

use crate::logic::decode::{decode, with_room_for};
use crate::logic::encode::to_value;
use crate::stage::{self, AnyTerm, TermHandle, body_of, once};

use crate::{Goal, Logic, Term, Terms};

type Code = Box<dyn Fn(&Value) -> Result<Reply, Error> + Send + Sync>;

struct Named {
    name: &'static str,
    purity: Purity,
    code: Code,
}

impl Callback for Named {
    fn name(&self) -> &str {
        self.name
    }

    fn purity(&self) -> Purity {
        self.purity
    }

    fn call(&self, input: &Value) -> Result<Reply, Error> {
        (self.code)(input)
    }
}

/// Callbacks: Rust code that runs during the search. For several inputs, use a tuple of terms.
///
/// A callback waits until its input is ground, so it can stand anywhere in a conjunction. If the
/// input never is, the query yields an error of kind [`Stuck`](ErrorKind::Stuck). A panic becomes an
/// error of kind [`Callback`](ErrorKind::Callback).
///
/// It must be a pure function of its input: it may run early, often, and on any thread.
///
/// ```
/// use kanrel::prelude::*;
///
/// let mut found = query!(|word: String, length| {
///     length == word.compute(|word| word.len())
///         && length.test(|length| length > 2)
///         && word == ().each(|()| "to be or not".split(' ').map(String::from))
/// });
/// assert_eq!(found.values()?, [("not".to_owned(), 3)]);
/// # Ok::<(), kanrel::Error>(())
/// ```
impl<T: Logic> Term<T> {
    /// The goal that holds if `predicate` does.
    #[track_caller]
    pub fn test<F>(self, predicate: F) -> Goal
    where
        F: Fn(T) -> bool + Send + Sync + 'static,
    {
        let code = on_value(move |value| Ok(verdict(predicate(value))));
        waiting(
            name_of::<F>("test"),
            Purity::Function,
            self.erase(),
            [self.erase(); 2],
            code,
        )
    }

    /// The term that `function` computes.
    #[track_caller]
    pub fn compute<U: Logic, F>(self, function: F) -> Term<U>
    where
        F: Fn(T) -> U + Send + Sync + 'static,
    {
        let code = on_value(move |value| Ok(Reply::Unify(to_value(&function(value)))));
        self.produce(name_of::<F>("compute"), Purity::Function, code)
    }

    /// [`compute`](Self::compute) for a function that can fail. Its error ends the query, and is
    /// the [source](std::error::Error::source) of the query's.
    #[track_caller]
    pub fn try_compute<U: Logic, E, F>(self, function: F) -> Term<U>
    where
        E: Into<Box<dyn std::error::Error + Send + Sync>>,
        F: Fn(T) -> Result<U, E> + Send + Sync + 'static,
    {
        let name = name_of::<F>("try_compute");
        let code = on_value(move |value| match function(value) {
            Ok(result) => Ok(Reply::Unify(to_value(&result))),
            Err(cause) => Err(failure(name, cause.into())),
        });
        self.produce(name, Purity::Function, code)
    }

    /// A term that takes each value of an iterator in turn. The iterator may be endless: it is
    /// advanced only as the search needs. An `Option` makes a partial function.
    #[track_caller]
    pub fn each<I, F>(self, alternatives: F) -> Term<I::Item>
    where
        I: IntoIterator<Item: Logic, IntoIter: Send + 'static>,
        F: Fn(T) -> I + Send + Sync + 'static,
    {
        let code = on_value(move |value| {
            let values = alternatives(value)
                .into_iter()
                .map(|value| Ok(to_value(&value)));
            Ok(Reply::Each(Box::new(values)))
        });
        self.produce(name_of::<F>("each"), Purity::Generator, code)
    }

    /// A goal that is built during the search, from this term's value.
    ///
    /// `build` can use no term but `others`, which it gets back and which need not be ground. Its
    /// goal is compiled each time, which costs microseconds.
    ///
    /// ```
    /// use kanrel::build::{eq, var};
    /// use kanrel::prelude::*;
    ///
    /// let mut found = query!(|list: Vec<char>| {
    ///     let n: usize;
    ///     n.expand(list, |n, list| eq(list, vec![var(); n])) && n == 3 && list == ['a', ..]
    /// });
    /// assert_eq!(found.values()?, [['a'; 3]]);
    /// # Ok::<(), kanrel::Error>(())
    /// ```
    #[track_caller]
    pub fn expand<U: Logic, F>(self, others: Term<U>, build: F) -> Goal
    where
        F: Fn(T, Term<U>) -> Goal + Send + Sync + 'static,
    {
        let (name, site) = (name_of::<F>("expand"), Location::caller());
        let code = move |input: &Value| {
            let parts = input.terms().parts(input.root());
            let value = decode(input.terms(), parts[0])?;
            let others = || Term::from_handle(with_parameters(&input.at(parts[1])));
            let body = body_of(site, &mut once(|| build(value, others())))?;
            Ok(Reply::Run(stage::relation(name, site, body)))
        };
        waiting(
            name,
            Purity::Function,
            self.erase(),
            [(self, others).join().erase(); 2],
            Box::new(code),
        )
    }

    #[track_caller]
    fn produce<U: Logic>(self, name: &'static str, purity: Purity, code: Code) -> Term<U> {
        let (input, result) = (self.erase(), Term::var(None));
        result.defined_by(waiting(name, purity, input, [input, result.erase()], code))
    }
}

/// A function's own name, or the method's for a closure.
fn name_of<F>(method: &'static str) -> &'static str {
    Some(type_name::<F>())
        .filter(|name| !name.contains(['{', '(']))
        .unwrap_or(method)
}

pub(crate) fn on_value<T: Logic>(
    reply: impl Fn(T) -> Result<Reply, Error> + Send + Sync + 'static,
) -> Code {
    Box::new(move |input| {
        with_room_for(input.terms(), || {
            reply(decode(input.terms(), input.root())?)
        })
    })
}

pub(crate) fn verdict(holds: bool) -> Reply {
    if holds { Reply::Succeed } else { Reply::Fail }
}

fn failure(name: &str, cause: Box<dyn std::error::Error + Send + Sync>) -> Error {
    Error::new(ErrorKind::Callback, format!("`{name}` failed: {cause}")).caused_by(cause)
}

/// A value as a term of the current body, with a new parameter for each hole.
fn with_parameters(value: &Value) -> TermHandle {
    let (terms, root) = (value.terms(), value.root());
    stage::term(|stager| {
        let holes = terms.vars(root).into_iter();
        let parameters: Vec<_> = holes.map(|_| stager.parameter(None, None)).collect();
        (stager.body.terms).import(terms, root, |_, hole| parameters[hole.0 as usize])
    })
}

/// Runs `code` now, on whatever is known of its input.
#[track_caller]
pub(crate) fn immediate(
    name: &'static str,
    purity: Purity,
    [input, output]: [AnyTerm; 2],
    code: Code,
) -> Goal {
    let callback = Arc::new(Named { name, purity, code });
    stage::leaf(|stager| ir::Goal::Host {
        callback,
        input: stager.term(input),
        output: stager.term(output),
    })
}

/// Runs `code` once `awaited` is ground.
#[track_caller]
fn waiting(
    name: &'static str,
    purity: Purity,
    awaited: AnyTerm,
    terms: [AnyTerm; 2],
    code: Code,
) -> Goal {
    stage::once_ground(
        name,
        &[awaited, terms[0]],
        immediate(name, purity, terms, code),
    )
}
