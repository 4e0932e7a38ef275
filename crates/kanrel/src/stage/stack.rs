//! The thread's stack of stagers, and the guards against building without end.

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, Location, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicU64, Ordering};

use kanrel_ir::term::Var;
use kanrel_ir::{Body, BodyBuilder, Error, stack};

use super::{AnyTerm, Goal, Site, Stager, location, lower};

/// How deep scopes and closures can nest.
const MAX_NESTING: usize = 20_000;
/// The stack that the code of a scope or body starts with, at least.
const STACK_ROOM: usize = 256 << 10;
/// With less stack than this left, the code that builds a goal is taken to recurse without end.
/// Programs that grow their own stack rely on it being no more.
const STACK_LOW: usize = 64 << 10;
/// With less than this, that code has found no place where it could be made to return.
const STACK_FLOOR: usize = 32 << 10;
/// After this many skips, it is taken to be in a loop that only what was skipped could end.
const MAX_SKIPS: u32 = 1 << 22;

const TOO_DEEP: &str = "building this goal recurses without end, or too deeply; \
                        a function that calls itself on terms must be a `#[relation]`";

thread_local! {
    static CURRENT: RefCell<Option<Box<Stager>>> = const { RefCell::new(None) };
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

/// Works on the current stager, if there is one. The caller's place goes to whatever is added.
#[track_caller]
pub(crate) fn with_stager<R>(work: impl FnOnce(&mut Stager) -> R) -> Option<R> {
    with_stager_at(Location::caller(), work)
}

pub(super) fn with_stager_at<R>(site: Site, work: impl FnOnce(&mut Stager) -> R) -> Option<R> {
    let mut stager = Borrowed::take(site);
    stager.0.as_deref_mut().map(work)
}

/// The current stager, out of its slot. A user's `Hash` or `Clone` that runs meanwhile finds none.
struct Borrowed(Option<Box<Stager>>);

impl Borrowed {
    fn take(site: Site) -> Self {
        let mut borrowed = Self(CURRENT.take());
        if let Some(stager) = &mut borrowed.0 {
            stager.site = site;
            if stack::has_less_than(STACK_FLOOR) {
                break_out(stager.abandoned_at.get_or_insert(site));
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

/// Whether to build no more of this body, since it recurses too deeply. Skipping every scope,
/// closure and macro from then on is what makes that recursion return.
#[track_caller]
pub fn is_too_deep() -> bool {
    gives_up(Location::caller(), stack::has_less_than(STACK_LOW))
}

fn gives_up(site: Site, is_at_limit: bool) -> bool {
    let mut borrowed = Borrowed(CURRENT.take());
    borrowed.0.as_mut().map_or(is_at_limit, |stager| {
        stager.abandoned_at = stager.abandoned_at.or(is_at_limit.then_some(site));
        if let Some(place) = stager.abandoned_at {
            stager.skips = stager.skips.saturating_add(1);
            if stager.skips > MAX_SKIPS {
                break_out(place);
            }
        }
        stager.abandoned_at.is_some()
    })
}

/// The last resort for user code that will not return, short of a stack overflow or a hang.
fn break_out(site: Site) -> ! {
    if cfg!(not(panic = "unwind")) {
        panic!("{site}: {TOO_DEEP}");
    }
    resume_unwind(Box::new(TOO_DEEP))
}

/// Builds a goal in a scope of its own, and gives the variables that were made meanwhile.
#[track_caller]
pub(crate) fn in_scope(inner: &mut dyn FnMut() -> Goal) -> (Vec<Var>, Goal) {
    let site = Location::caller();
    if with_stager(Stager::open_scope).is_none() {
        // Nothing can come of a goal outside a stager, but its recursion must still be stopped.
        let _useless = build(site, Kind::Relation, inner);
        return (Vec::new(), Goal(None));
    }
    let goal = nested(site, inner);
    (with_stager(Stager::close_scope).unwrap_or_default(), goal)
}

fn nested(site: Site, inner: &mut dyn FnMut() -> Goal) -> Goal {
    struct Leave;
    impl Drop for Leave {
        fn drop(&mut self) {
            NESTING.set(NESTING.get() - 1);
        }
    }
    if gives_up(site, NESTING.get() == MAX_NESTING) {
        return Goal(None);
    }
    NESTING.set(NESTING.get() + 1);
    let _leave = Leave;
    stack::with_room_for(STACK_ROOM, inner)
}

/// Builds the body that was written at `site`, in a new stager. A panic of `root` passes through.
pub(crate) fn build(
    site: Site,
    kind: Kind,
    root: &mut dyn FnMut() -> Goal,
) -> Result<Built, Error> {
    static NEXT_ID: AtomicU64 = AtomicU64::new(0);
    let parent = CURRENT.take();
    let owner = parent.as_ref().filter(|_| kind == Kind::Closure);
    CURRENT.set(Some(Box::new(Stager {
        abandoned_at: owner.and_then(|owner| owner.abandoned_at),
        skips: 0,
        id: NEXT_ID.fetch_add(1, Ordering::Relaxed),
        parent,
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
    let outcome = catch_unwind(AssertUnwindSafe(|| nested(site, root)));
    let mut stager = CURRENT.take().expect("the stager that was just pushed");
    if let (Kind::Closure, Some(owner)) = (kind, &mut stager.parent) {
        owner.abandoned_at = stager.abandoned_at;
        owner.skips = owner.skips.saturating_add(stager.skips);
    }
    CURRENT.set(stager.parent.take());
    stager.site = site;
    match (outcome, stager.abandoned_at) {
        (Ok(goal), None) => lower::finish(*stager, goal),
        (Err(panic), place) if place.is_none() || kind == Kind::Closure => resume_unwind(panic),
        (_, place) => Err(Error::program(TOO_DEEP).at(place.map(location).as_ref())),
    }
}
