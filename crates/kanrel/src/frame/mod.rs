//! The bodies that this thread is building, which terms and goals are handles into.

mod lower;
mod stack;

use std::rc::Rc;
use std::sync::Arc;

use kanrel_core::ir::{self, BodyBuilder, GoalId, Location, VarInfo};
use kanrel_core::term::{Atom, TermId, Type, Var, View};
use kanrel_core::{Error, ErrorKind};
use rustc_hash::FxHashMap;

use crate::term::{AnyTerm, Handle};
use crate::{Goal, Logic, Term};
pub(crate) use stack::{Built, Kind, build, build_at, scoped, with_frame};

/// A place in the user's source, as `#[track_caller]` reports it.
pub(crate) type Site = &'static std::panic::Location<'static>;

/// A goal of one frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct DraftId(u32);

/// Makes an IR goal from its lowered parts and from the outer variables that they use.
pub(crate) type Assemble = Rc<dyn Fn(&mut BodyBuilder, &[GoalId], &[Var]) -> ir::Goal>;

/// A goal as it was written. Lowering flattens conjunctions and places definitions.
#[derive(Clone)]
pub(crate) enum Draft {
    /// An IR goal without subgoals.
    Leaf(ir::Goal),
    All(Vec<DraftId>),
    Any(Vec<DraftId>),
    /// `left | right`, which continues the chain that `left` may be.
    Or(DraftId, DraftId),
    Fresh(Vec<Var>, DraftId),
    /// Runs the definitions that a term needs, and does nothing else.
    Evaluate(TermId),
    /// A note, or the message of a goal.
    Remark(Vec<ir::Piece>, Option<DraftId>),
    /// Any other IR goal with subgoals.
    Compound {
        terms: Vec<TermId>,
        parts: Vec<DraftId>,
        assemble: Assemble,
    },
}

/// The goal that gives a variable its value: a function's call, or the access to a field.
struct Definition {
    goal: DraftId,
    /// The numbers of all the variables that it defines.
    siblings: std::ops::Range<u32>,
    /// Whether it is a lone unification, which loses nothing by running before its user.
    is_projection: bool,
}

/// One body under construction.
///
/// Invariant: every variable is a parameter, or in exactly one of the open `scopes`, or in a
/// `Draft::Fresh`. After a misuse `error` is set and the rest of the body is never run.
pub(crate) struct Frame {
    id: u64,
    parent: Option<Box<Frame>>,
    kind: Kind,
    pub body: BodyBuilder,
    drafts: Vec<(Draft, Site)>,
    scopes: Vec<Vec<Var>>,
    parameters: Vec<Var>,
    /// The outer terms that a closure uses, and the parameters that stand for them.
    captures: Vec<(AnyTerm, Var, TermId)>,
    definitions: FxHashMap<Var, Definition>,
    site: Site,
    error: Option<Error>,
}

impl Frame {
    /// The term behind a handle. A closure captures an outer one.
    pub fn term<T: Logic>(&mut self, term: Term<T>) -> TermId {
        self.any_term(term.erase())
    }

    pub fn any_term(&mut self, term: AnyTerm) -> TermId {
        match term.handle {
            Some(Handle { frame, id }) if frame == self.id => id,
            Some(handle) if self.kind == Kind::Closure => self.capture(term, handle),
            handle => {
                self.leaked("term", handle.is_some());
                self.body.terms.atom(Atom::NIL)
            }
        }
    }

    pub fn any_terms(&mut self, terms: &[AnyTerm]) -> Vec<TermId> {
        terms.iter().map(|&term| self.any_term(term)).collect()
    }

    /// The draft behind a handle.
    pub fn draft(&mut self, goal: Goal) -> DraftId {
        match goal.0 {
            Some(Handle { frame, id }) if frame == self.id => id,
            handle => {
                self.leaked("goal", handle.is_some());
                self.leaf(ir::Goal::Fail)
            }
        }
    }

    pub fn add(&mut self, draft: Draft) -> DraftId {
        self.drafts.push((draft, self.site));
        DraftId(self.drafts.len() as u32 - 1)
    }

    pub fn leaf(&mut self, goal: ir::Goal) -> DraftId {
        self.add(Draft::Leaf(goal))
    }

    pub fn handle<Id>(&self, id: Id) -> Handle<Id> {
        Handle { frame: self.id, id }
    }

    /// A new variable of the innermost open scope.
    pub fn var(&mut self, name: Option<&str>, ty: Type) -> (Var, TermId) {
        let (var, term) = self.declare(name.map(Arc::from), ty);
        self.hoist(&[var]);
        (var, term)
    }

    pub fn open_scope(&mut self) {
        self.scopes.push(Vec::new());
    }

    pub fn close_scope(&mut self) -> Vec<Var> {
        self.scopes.pop().unwrap_or_default()
    }

    /// Hands variables to the innermost open scope.
    pub fn hoist(&mut self, vars: &[Var]) {
        self.scopes
            .last_mut()
            .expect("the body's scope is open")
            .extend(vars);
    }

    pub fn parameter(&mut self, name: Option<&str>, ty: Type) -> TermId {
        let (var, term) = self.declare(name.map(Arc::from), ty);
        self.parameters.push(var);
        term
    }

    pub fn untyped_parameter(&mut self) -> TermId {
        let (var, term) = self.body.var(VarInfo::default());
        self.parameters.push(var);
        term
    }

    /// Makes `goal` run before the first goal that uses one of these variables, which were made
    /// one after another.
    pub fn define(&mut self, variables: &[TermId], goal: DraftId) {
        let Some(View::Var(Var(first))) =
            variables.first().map(|&first| self.body.terms.view(first))
        else {
            return;
        };
        let is_projection = matches!(
            self.drafts[goal.0 as usize].0,
            Draft::Leaf(ir::Goal::Unify(..))
        );
        let siblings = first..first + variables.len() as u32;
        for var in siblings.clone() {
            let siblings = siblings.clone();
            self.definitions.insert(
                Var(var),
                Definition {
                    goal,
                    siblings,
                    is_projection,
                },
            );
        }
    }

    /// The relation that `goal` calls, if all it does is to pass on the parameters.
    pub fn forwarded_to(&self, goal: Goal) -> Option<ir::Relation> {
        let Handle { id, .. } = goal.0.filter(|handle| handle.frame == self.id)?;
        let Draft::Leaf(ir::Goal::Call(relation, arguments)) = &self.drafts[id.0 as usize].0 else {
            return None;
        };
        let arguments = arguments
            .iter()
            .map(|&argument| match self.body.terms.view(argument) {
                View::Var(var) => Some(var),
                _ => None,
            });
        arguments
            .eq(self.parameters.iter().copied().map(Some))
            .then(|| relation.clone())
    }

    /// Records a misuse at the place of the current operation. The first one is reported.
    pub fn refuse(&mut self, message: impl Into<String>) {
        let error = Error::new(ErrorKind::Program, message);
        self.report(error.at(Some(&location(self.site))));
    }

    pub fn report(&mut self, error: Error) {
        self.error.get_or_insert(error);
    }

    fn declare(&mut self, name: Option<Arc<str>>, ty: Type) -> (Var, TermId) {
        self.body.var(VarInfo { name, ty: Some(ty) })
    }

    fn capture(&mut self, term: AnyTerm, handle: Handle<TermId>) -> TermId {
        if let Some(&(.., known)) = self.captures.iter().find(|c| c.0.handle == term.handle) {
            return known;
        }
        let mut outer =
            std::iter::successors(self.parent.as_deref(), |frame| frame.parent.as_deref());
        let name = outer
            .find(|frame| frame.id == handle.frame)
            .and_then(|owner| match owner.body.terms.view(handle.id) {
                View::Var(var) => owner.body.var_info(var).name.clone(),
                _ => None,
            });
        let (var, id) = self.declare(name, term.ty);
        self.captures.push((term, var, id));
        id
    }

    fn leaked(&mut self, what: &str, has_owner: bool) {
        self.refuse(if has_owner {
            format!(
                "this uses a {what} of another relation or query; pass it as an argument instead"
            )
        } else {
            format!(
                "this uses a {what} that was made outside any relation or query; make it inside"
            )
        });
    }
}

/// The IR's form of a place.
pub(crate) fn location(site: Site) -> Location {
    thread_local! {
        static LAST_FILE: std::cell::RefCell<Arc<str>> = std::cell::RefCell::default();
    }
    let shared = LAST_FILE.try_with(|file| {
        let mut file = file.borrow_mut();
        if **file != *site.file() {
            *file = site.file().into();
        }
        Arc::clone(&file)
    });
    Location::new(
        shared.unwrap_or_else(|_| site.file().into()),
        site.line(),
        site.column(),
    )
}

/// Adds a goal from within a closure, which `#[track_caller]` does not reach.
pub(crate) fn goal_at(site: Site, make: impl FnOnce(&mut Frame) -> Draft) -> Goal {
    Goal(stack::with_frame_at(site, |frame| {
        let draft = make(frame);
        let id = frame.add(draft);
        frame.handle(id)
    }))
}

/// Adds a goal to the current body.
#[track_caller]
pub(crate) fn goal(make: impl FnOnce(&mut Frame) -> Draft) -> Goal {
    goal_at(std::panic::Location::caller(), make)
}

/// Adds an IR goal without subgoals to the current body.
#[track_caller]
pub(crate) fn leaf(make: impl FnOnce(&mut Frame) -> ir::Goal) -> Goal {
    goal(|frame| Draft::Leaf(make(frame)))
}

/// Adds an IR goal with these terms and subgoals to the current body.
#[track_caller]
pub(crate) fn compound(
    terms: &[AnyTerm],
    parts: &[Goal],
    assemble: impl Fn(&BodyBuilder, &[TermId], &[GoalId]) -> ir::Goal + 'static,
) -> Goal {
    goal(|frame| {
        let terms = frame.any_terms(terms);
        Draft::Compound {
            terms: terms.clone(),
            parts: parts.iter().map(|&part| frame.draft(part)).collect(),
            assemble: Rc::new(move |body, parts, _| assemble(body, &terms, parts)),
        }
    })
}

/// Adds a term to the current body.
#[track_caller]
pub(crate) fn term<T>(make: impl FnOnce(&mut Frame) -> TermId) -> Term<T> {
    Term::from_handle(with_frame(|frame| {
        let id = make(frame);
        frame.handle(id)
    }))
}
