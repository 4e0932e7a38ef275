//! The bodies that this thread is building, which terms and goals are handles into.

mod goal;
mod lower;
mod stack;

use std::rc::Rc;
use std::sync::Arc;

use kanrel_ir::term::{Atom, TermId, Type, Var, View};
use kanrel_ir::{self as ir, BodyBuilder, Error, GoalId, Location, Predicate, Signature, VarInfo};
use rustc_hash::FxHashMap;

pub use self::goal::Goal;
pub use self::stack::is_too_deep;
pub(crate) use self::stack::{Built, Kind, build, in_scope, with_stager};
use crate::program::PROGRAM;

/// Something of one body under construction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Handle<Id> {
    stager: u64,
    pub(crate) id: Id,
}

/// A term whose type is known only at run time.
#[derive(Clone, Copy)]
pub struct AnyTerm {
    pub(crate) handle: TermHandle,
    /// Looking it up takes a lock, and few goals need it.
    pub(crate) ty: fn() -> Type,
}

/// `None` if no body was being built.
pub type TermHandle = Option<Handle<TermId>>;

/// A place in the user's source, as `#[track_caller]` reports it.
pub(crate) type Site = &'static std::panic::Location<'static>;

/// A goal of one stager.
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
pub(crate) struct Stager {
    id: u64,
    parent: Option<Box<Stager>>,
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
    /// Where building was given up, because it recursed too deeply.
    abandoned_at: Option<Site>,
    /// How many scopes, closures and macros have not been built since.
    skips: u32,
}

impl Stager {
    /// The term behind a handle. A closure captures an outer one.
    pub fn term(&mut self, term: AnyTerm) -> TermId {
        match term.handle {
            Some(Handle { stager, id }) if stager == self.id => id,
            Some(handle) if self.kind == Kind::Closure => self.capture(term, handle),
            handle => {
                self.leaked("term", handle.is_some());
                self.body.terms.atom(Atom::NIL)
            }
        }
    }

    pub fn terms(&mut self, terms: &[AnyTerm]) -> Vec<TermId> {
        terms.iter().map(|&term| self.term(term)).collect()
    }

    /// The draft behind a handle.
    pub fn draft(&mut self, goal: Goal) -> DraftId {
        match goal.0 {
            Some(Handle { stager, id }) if stager == self.id => id,
            handle => {
                self.leaked("goal", handle.is_some());
                self.leaf(ir::Goal::Fail)
            }
        }
    }

    pub fn drafts(&mut self, goals: &[Goal]) -> Vec<DraftId> {
        goals.iter().map(|&goal| self.draft(goal)).collect()
    }

    /// Adds a draft, and gives its handle.
    pub fn goal(&mut self, draft: Draft) -> Goal {
        let id = self.add(draft);
        Goal(Some(self.handle(id)))
    }

    pub fn add(&mut self, draft: Draft) -> DraftId {
        self.drafts.push((draft, self.site));
        DraftId(self.drafts.len() as u32 - 1)
    }

    pub fn leaf(&mut self, goal: ir::Goal) -> DraftId {
        self.add(Draft::Leaf(goal))
    }

    fn handle<Id>(&self, id: Id) -> Handle<Id> {
        Handle {
            stager: self.id,
            id,
        }
    }

    /// A new variable of the innermost open scope.
    pub fn var(&mut self, name: Option<&str>, ty: Type) -> TermId {
        let (var, term) = self.declare(name.map(Arc::from), ty);
        self.hoist(&[var]);
        term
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

    pub fn parameter(&mut self, name: Option<&str>, ty: Option<Type>) -> TermId {
        let name = name.map(Arc::from);
        let (var, term) = self.body.var(VarInfo { name, ty });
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
        let Handle { id, .. } = goal.0.filter(|handle| handle.stager == self.id)?;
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
            .then(|| relation.relation().ok())?
    }

    /// Records a misuse at the place of the current operation. The first one is reported.
    pub fn refuse(&mut self, message: impl Into<String>) {
        self.report(Error::program(message));
    }

    pub fn report(&mut self, error: Error) {
        (self.error).get_or_insert_with(|| error.at(Some(&location(self.site))));
    }

    fn declare(&mut self, name: Option<Arc<str>>, ty: Type) -> (Var, TermId) {
        self.body.var(VarInfo { name, ty: Some(ty) })
    }

    fn capture(&mut self, term: AnyTerm, handle: Handle<TermId>) -> TermId {
        if let Some(&(.., known)) = self.captures.iter().find(|c| c.0.handle == term.handle) {
            return known;
        }
        let mut outer =
            std::iter::successors(self.parent.as_deref(), |stager| stager.parent.as_deref());
        let name = outer
            .find(|stager| stager.id == handle.stager)
            .and_then(|owner| match owner.body.terms.view(handle.id) {
                View::Var(var) => owner.body.var_info(var).name.clone(),
                _ => None,
            });
        let (var, id) = self.declare(name, (term.ty)());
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
pub(crate) fn goal_at(site: Site, make: impl FnOnce(&mut Stager) -> Draft) -> Goal {
    let goal = stack::with_stager_at(site, |stager| {
        let draft = make(stager);
        stager.goal(draft)
    });
    goal.unwrap_or(Goal(None))
}

/// Adds a goal to the current body.
#[track_caller]
pub(crate) fn goal(make: impl FnOnce(&mut Stager) -> Draft) -> Goal {
    goal_at(std::panic::Location::caller(), make)
}

/// Adds an IR goal without subgoals to the current body.
#[track_caller]
pub(crate) fn leaf(make: impl FnOnce(&mut Stager) -> ir::Goal) -> Goal {
    goal(|stager| Draft::Leaf(make(stager)))
}

/// Adds an IR goal with these terms and subgoals to the current body.
#[track_caller]
pub(crate) fn compound(
    terms: &[AnyTerm],
    parts: &[Goal],
    assemble: impl Fn(&BodyBuilder, &[TermId], &[GoalId]) -> ir::Goal + 'static,
) -> Goal {
    goal(|stager| {
        let terms = stager.terms(terms);
        Draft::Compound {
            terms: terms.clone(),
            parts: stager.drafts(parts),
            assemble: Rc::new(move |body, parts, _| assemble(body, &terms, parts)),
        }
    })
}

/// Adds the goal that two terms are equal.
pub(crate) fn unify(site: Site, left: AnyTerm, right: AnyTerm) -> Goal {
    goal_at(site, |stager| {
        Draft::Leaf(ir::Goal::Unify(stager.term(left), stager.term(right)))
    })
}

/// Adds a constraint, on operands of the given type if it needs one.
#[track_caller]
pub(crate) fn constrain(predicate: Predicate, terms: &[AnyTerm], ty: Option<Type>) -> Goal {
    leaf(|stager| predicate.of(stager.terms(terms), ty).into())
}

/// Adds a goal that waits until the first of `terms` is ground.
#[track_caller]
pub(crate) fn once_ground(name: &'static str, terms: &[AnyTerm], goal: Goal) -> Goal {
    compound(terms, &[goal], move |_, terms, goals| {
        needing_ground(name, terms[0], goals[0])
    })
}

/// The goal that cannot run before a term is ground.
pub(crate) fn needing_ground(name: &str, term: TermId, goal: GoalId) -> ir::Goal {
    ir::Goal::Delay {
        name: name.into(),
        triggers: vec![ir::Trigger::Ground(term)],
        if_stuck: ir::IfStuck::Error,
        goal,
    }
}

/// Adds a term to the current body.
#[track_caller]
pub(crate) fn term(make: impl FnOnce(&mut Stager) -> TermId) -> TermHandle {
    with_stager(|stager| {
        let id = make(stager);
        stager.handle(id)
    })
}

/// Adds a variable to the innermost open scope.
#[track_caller]
pub(crate) fn var(name: Option<&str>, ty: Type) -> TermHandle {
    term(|stager| stager.var(name, ty))
}

/// Declares the next parameter.
pub(crate) fn parameter(name: Option<&str>, ty: Type) -> TermHandle {
    term(|stager| stager.parameter(name, Some(ty)))
}

/// Makes `goal` the definition of a variable.
#[track_caller]
pub(crate) fn define(variable: AnyTerm, goal: Goal) {
    with_stager(|stager| {
        let (variable, goal) = (stager.term(variable), stager.draft(goal));
        stager.define(&[variable], goal);
    });
}

/// Adapts a closure to the functions that take a `dyn FnMut` and call it once.
pub(crate) fn once(inner: impl FnOnce() -> Goal) -> impl FnMut() -> Goal {
    let mut inner = Some(inner);
    move || inner.take().map_or(Goal(None), |inner| inner())
}

/// Adds a relation that was written at `site` to the program, without its body.
pub(crate) fn declare(name: &str, arity: usize, site: Site) -> ir::Relation {
    PROGRAM.declare(Signature::new(name, arity, Some(location(site))))
}

/// Builds the body of a relation that was written at `site`.
pub(crate) fn body_of(site: Site, root: &mut dyn FnMut() -> Goal) -> Result<ir::Body, Error> {
    Ok(build(site, Kind::Relation, root)?.body)
}

/// Adds a relation with this body to the program.
pub(crate) fn relation(name: &str, site: Site, body: ir::Body) -> ir::Relation {
    let relation = declare(name, body.parameters().len(), site);
    relation.define(Ok(body));
    relation
}
