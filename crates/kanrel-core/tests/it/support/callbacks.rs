//! Callbacks that programs can name, one for each kind of reply.

use std::cell::RefCell;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, LazyLock};

use kanrel_ir::term::{Atom, AtomView, Value, Var, View};
use kanrel_ir::{BodyBuilder, Callback, Goal, Purity, Relation, Reply, Signature, VarInfo};
use kanrel_ir::{Error, ErrorKind};

use super::{PROGRAM, notation};

#[derive(Clone, Copy)]
struct Named(&'static str, fn(&Value) -> Result<Reply, Error>);

impl Callback for Named {
    fn name(&self) -> &str {
        self.0
    }

    fn has_effects(&self) -> bool {
        self.0.starts_with("log")
    }

    fn purity(&self) -> Purity {
        if self.0.starts_with("checked") {
            Purity::Function
        } else {
            Purity::Impure
        }
    }

    fn call(&self, input: &Value) -> Result<Reply, Error> {
        (self.1)(input)
    }
}

thread_local!(static EFFECTS: RefCell<String> = RefCell::default());

/// What callbacks have logged on this thread since the last call.
pub fn take_effects() -> String {
    EFFECTS.take()
}

fn log(value: &Value) {
    let entry = as_int(value).map_or("? ".to_owned(), |value| format!("{value}! "));
    EFFECTS.with_borrow_mut(|effects| *effects += &entry);
}

pub fn int(value: i128) -> Value {
    Value::build(|terms| terms.atom(Atom::int(value)))
}

fn as_int(value: &Value) -> Option<i128> {
    match value.view() {
        View::Atom(atom) if let AtomView::Int(value) = atom.view() => Some(value),
        _ => None,
    }
}

fn holes(value: &Value) -> u32 {
    value.terms().vars(value.root()).len() as u32
}

const ORDINARY: &[Named] = &[
    Named("is-ground", |input| {
        Ok(if holes(input) == 0 {
            Reply::Succeed
        } else {
            Reply::Fail
        })
    }),
    Named("echo", |input| Ok(Reply::Unify(input.clone()))),
    Named("pred", |input| {
        let positive = as_int(input).filter(|&value| value > 0);
        Ok(positive.map_or(Reply::Fail, |value| Reply::Unify(int(value - 1))))
    }),
    Named("old-and-new-hole", |input| {
        Ok(Reply::Unify(Value::build(|terms| {
            let holes = [0, holes(input), holes(input)].map(|hole| terms.var(Var(hole)));
            terms.list(&holes, None)
        })))
    }),
    Named("parts", |input| {
        let parts = input
            .terms()
            .parts(input.root())
            .iter()
            .map(|&part| input.at(part));
        let parts: Vec<_> = parts.chain([int(0), input.clone()]).collect();
        Ok(Reply::Each(Box::new(parts.into_iter().map(Ok))))
    }),
    Named("naturals", |_| {
        Ok(Reply::Each(Box::new((0..).map(int).map(Ok))))
    }),
    Named("choose-only-hole", |input| {
        static CHOOSE: LazyLock<Relation> =
            LazyLock::new(|| notation::query("(rel choose (x) (any (== x 1) (== x 2)))"));
        Ok(if holes(input) == 1 {
            Reply::Run(CHOOSE.clone())
        } else {
            Reply::Succeed
        })
    }),
    Named("reject-two", reject_two),
];

fn reject_two(input: &Value) -> Result<Reply, Error> {
    match as_int(input) {
        Some(2) => Err(Error::new(ErrorKind::Callback, "two is rejected")),
        _ => Ok(Reply::Succeed),
    }
}

const SPECIAL: &[Named] = &[
    Named("log", |input| {
        log(input);
        Ok(Reply::Succeed)
    }),
    Named("log-each", |_| {
        Ok(Reply::Each(Box::new((0..3).map(int).inspect(log).map(Ok))))
    }),
    // Pure, so a program must see to it that the input is ground.
    Named("checked-reject-two", reject_two),
    Named("panic", |_| panic!("on purpose")),
    Named("panic-at-two", |_| {
        let values = (0..).inspect(|&n| assert!(n < 2, "on purpose"));
        Ok(Reply::Each(Box::new(values.map(int).map(Ok))))
    }),
    Named("new-text", |_| {
        static COUNT: AtomicU64 = AtomicU64::new(0);
        let text = format!("text {}", COUNT.fetch_add(1, Ordering::Relaxed));
        Ok(Reply::Unify(Value::build(|terms| {
            terms.atom(Atom::text(text.as_str()))
        })))
    }),
    Named("new-relation", |_| {
        let mut body = BodyBuilder::default();
        let ((var, _), root) = (body.var(VarInfo::default()), body.add(Goal::Succeed, None));
        Ok(Reply::Run(PROGRAM.define(
            Signature::new("new", 1, None),
            body.finish(vec![var], root),
        )))
    }),
];

/// The names of the callbacks that any random program may use.
pub fn names() -> Vec<&'static str> {
    ORDINARY.iter().map(|callback| callback.0).collect()
}

pub fn named(name: &str) -> Option<Arc<dyn Callback>> {
    Some(Arc::new(
        *ORDINARY
            .iter()
            .chain(SPECIAL)
            .find(|callback| callback.0 == name)?,
    ))
}
