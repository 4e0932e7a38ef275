//! The thread's stack of frames, and the guards against building without end.

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, Location, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicU64, Ordering};

use kanrel_core::ir::{Body, BodyBuilder};
use kanrel_core::term::Var;
use kanrel_core::{Error, ErrorKind};

use super::{Frame, Site, location, lower};
use crate::Goal;
use crate::term::AnyTerm;

/// How deep scopes and closures can nest.
const MAX_NESTING: usize = 20_000;
/// With less stack than this left, the code that builds a goal is taken to recurse without end.
const STACK_FLOOR: usize = 64 << 10;

thread_local! {
    static CURRENT: RefCell<Option<Box<Frame>>> = const { RefCell::new(None) };
    static NESTING: std::cell::Cell<usize> = const { std::cell::Cell::new(0) };
}

/// Whether a body can use the terms of the one around it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Relation,
    Closure,
}

/// A finished body. Its first parameters stand for the `captured` terms.
pub(crate) struct Built {
    pub body: Body,
    pub captured: Vec<AnyTerm>,
}

/// Unwinds, without a panic's message, to the outermost frame.
struct TooDeep(Site);

/// Works on the current frame, if there is one. The caller's place goes to whatever is added.
#[track_caller]
pub(crate) fn with_frame<R>(work: impl FnOnce(&mut Frame) -> R) -> Option<R> {
    with_frame_at(Location::caller(), work)
}

pub(super) fn with_frame_at<R>(site: Site, work: impl FnOnce(&mut Frame) -> R) -> Option<R> {
    let mut frame = Borrowed::take(site);
    frame.0.as_deref_mut().map(work)
}

/// The current frame, out of its slot. A user's `Hash` or `Clone` that runs meanwhile finds none.
struct Borrowed(Option<Box<Frame>>);

impl Borrowed {
    fn take(site: Site) -> Self {
        let mut borrowed = Self(CURRENT.take());
        if let Some(frame) = &mut borrowed.0 {
            frame.site = site;
            if stacker::remaining_stack().is_some_and(|left| left < STACK_FLOOR) {
                resume_unwind(Box::new(TooDeep(site)));
            }
        }
        borrowed
    }
}

impl Drop for Borrowed {
    fn drop(&mut self) {
        CURRENT.set(self.0.take());
    }
}

/// Runs `inner` in a scope of its own, and gives the variables that it declared.
#[track_caller]
pub(crate) fn scoped(inner: &mut dyn FnMut()) -> Vec<Var> {
    if with_frame(Frame::open_scope).is_none() {
        // Nothing can come of a goal outside a frame, but its recursion must still be stopped.
        let _useless = build(Kind::Relation, &mut || {
            inner();
            Goal(None)
        });
        return Vec::new();
    }
    nested(Location::caller(), inner);
    with_frame(Frame::close_scope).unwrap_or_default()
}

fn nested(site: Site, inner: &mut dyn FnMut()) {
    struct Leave;
    impl Drop for Leave {
        fn drop(&mut self) {
            NESTING.set(NESTING.get() - 1);
        }
    }
    if NESTING.get() == MAX_NESTING {
        resume_unwind(Box::new(TooDeep(site)));
    }
    NESTING.set(NESTING.get() + 1);
    let _leave = Leave;
    stacker::maybe_grow(4 * STACK_FLOOR, 2 << 20, inner);
}

/// Builds a body in a new frame. A panic of `root` passes through.
#[track_caller]
pub(crate) fn build(kind: Kind, root: &mut dyn FnMut() -> Goal) -> Result<Built, Error> {
    build_at(Location::caller(), kind, root)
}

/// Builds the body that was written at `site`.
pub(crate) fn build_at(
    site: Site,
    kind: Kind,
    root: &mut dyn FnMut() -> Goal,
) -> Result<Built, Error> {
    static NEXT_ID: AtomicU64 = AtomicU64::new(0);
    CURRENT.set(Some(Box::new(Frame {
        id: NEXT_ID.fetch_add(1, Ordering::Relaxed),
        parent: CURRENT.take(),
        kind,
        body: BodyBuilder::default(),
        drafts: Vec::new(),
        scopes: vec![Vec::new()],
        parameters: Vec::new(),
        captures: Vec::new(),
        definitions: Default::default(),
        site,
        error: None,
    })));
    let mut goal = Goal(None);
    let outcome = catch_unwind(AssertUnwindSafe(|| nested(site, &mut || goal = root())));
    let mut frame = CURRENT.take().expect("the frame that was just pushed");
    CURRENT.set(frame.parent.take());
    match outcome {
        Ok(()) => {
            frame.site = site;
            lower::finish(*frame, goal)
        }
        Err(payload) => match payload.downcast_ref() {
            Some(TooDeep(site)) if kind == Kind::Relation => Err(too_deep(site)),
            _ => resume_unwind(payload),
        },
    }
}

fn too_deep(site: Site) -> Error {
    let message = "building this goal recurses without end, or too deeply; \
                   a function that calls itself on terms must be a `#[relation]`";
    Error::new(ErrorKind::Program, message).at(Some(&location(site)))
}
