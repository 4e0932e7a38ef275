//! The variables of the branch being replayed.
//!
//! Nothing is copied: a term is a term of some body, together with one call of that body. So every
//! value knows the goal that wrote it, and a piece of the query knows its place there.

use std::ops::Range;
use std::sync::Arc;

use kanrel_core::Budget;
use kanrel_ir::term::word::Word;
use kanrel_ir::term::{Atom, AtomView, Constructor, TermId, Terms, Var, View};
use kanrel_ir::{Body, Callee, Error, Goal, GoalId, Location, Program, Relation, Relations};
use smallvec::SmallVec;

use super::constraint::{Check, Watcher};
use super::input::{self, Covered};
use crate::recording::Recording;

/// One call of a body, by its position on the branch.
pub(crate) type EnvId = u32;
pub(crate) type SlotId = u32;

/// A goal of one call.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Site {
    pub env: EnvId,
    pub goal: GoalId,
}

/// A term, or a part of one, as written in a goal.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Term {
    pub site: Site,
    pub id: TermId,
}

impl Site {
    pub fn term(self, id: TermId) -> Term {
        Term { site: self, id }
    }

    pub fn terms(self, ids: &[TermId]) -> SmallVec<[Term; 8]> {
        ids.iter().map(|&id| self.term(id)).collect()
    }

    pub fn at(self, goal: GoalId) -> Self {
        Self { goal, ..self }
    }
}

/// The top of a term.
#[derive(Clone, Copy)]
pub(crate) enum Top<'a> {
    Var(SlotId),
    Atom(Word),
    /// A structure, or without a constructor a pair.
    Compound(Option<Constructor>, &'a [TermId]),
}

enum Kind<'a> {
    Call,
    /// A `Fresh` that runs again in one call. Its other variables are those of `outer`.
    Again {
        outer: EnvId,
        vars: &'a [Var],
    },
    /// A value from the log.
    Copy,
    /// An atom that replay worked out.
    Computed(Atom),
}

struct Env<'a> {
    body: &'a Body,
    terms: &'a Terms,
    first_slot: SlotId,
    kind: Kind<'a>,
    /// Whether another's variable may lead here. If not, these occur in none of its terms.
    has_escaped: bool,
}

#[derive(Clone, Copy, Default)]
struct Slot {
    /// Its value, and the goal that gave it that.
    value: Option<(Term, Site)>,
    /// The newest of its watchers.
    watcher: Option<u32>,
    is_introduced: bool,
}

enum Undo {
    Slot(SlotId, Slot),
    Escape(EnvId),
}

/// What the branch has matched so far.
#[derive(Clone, Copy, Default)]
pub(crate) struct Tally {
    /// The times that an atom or a named constructor of the query was recognised.
    pub tags: u32,
    /// The comparisons that fitted.
    pub matches: u32,
    /// The latest goal whose effects replay cannot follow in full.
    pub hidden: Option<Site>,
}

/// A moment to go back to.
#[derive(Clone, Copy)]
pub(crate) struct Mark {
    envs: usize,
    slots: usize,
    watchers: usize,
    trail: usize,
    covered: usize,
    tally: Tally,
}

pub(crate) struct Store<'a> {
    pub program: &'a Program,
    pub budget: &'a Budget,
    relations: &'a Relations,
    pub query: &'a Body,
    pub tally: Tally,
    /// The pieces of the query that were compared and found to fit.
    pub covered: Covered,
    /// While there is a list here, it gets each walked term that passes a test.
    pub examined: Option<Vec<Term>>,
    /// Whether the log shows that the running test passes, so that it needs no occurs check.
    pub is_trusted: bool,
    pub(super) watchers: Vec<Watcher>,
    /// The newest watcher of each variable that the running test has bound.
    pub(super) woken: Vec<u32>,
    pub(super) pairs: Vec<[Term; 2]>,
    envs: Vec<Env<'a>>,
    slots: Vec<Slot>,
    trail: Vec<Undo>,
    /// One for each term of the query.
    spans: Vec<Range<u32>>,
}

impl<'a> Store<'a> {
    pub fn new(recording: &'a Recording, query: &'a Body) -> Self {
        Self {
            program: recording.query.program(),
            budget: &recording.budget,
            relations: &recording.relations,
            query,
            tally: Tally::default(),
            is_trusted: false,
            covered: Covered::new(query.terms.len()),
            examined: None,
            watchers: Vec::new(),
            woken: Vec::new(),
            pairs: Vec::new(),
            envs: Vec::new(),
            slots: Vec::new(),
            trail: Vec::new(),
            spans: input::spans(&query.terms),
        }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(self.envs.as_slice())
            + size_of_val(self.slots.as_slice())
            + size_of_val(self.watchers.as_slice())
            + size_of_val(self.trail.as_slice())
    }

    pub fn mark(&self) -> Mark {
        Mark {
            envs: self.envs.len(),
            slots: self.slots.len(),
            watchers: self.watchers.len(),
            trail: self.trail.len(),
            covered: self.covered.height(),
            tally: self.tally,
        }
    }

    pub fn undo(&mut self, mark: Mark) {
        for undo in self.trail.drain(mark.trail..).rev() {
            match undo {
                Undo::Slot(slot, old) => self.slots[slot as usize] = old,
                Undo::Escape(env) => self.envs[env as usize].has_escaped = false,
            }
        }
        self.covered.truncate(mark.covered);
        self.envs.truncate(mark.envs);
        self.slots.truncate(mark.slots);
        self.watchers.truncate(mark.watchers);
        self.tally = mark.tally;
    }

    fn add_env(&mut self, body: &'a Body, terms: &'a Terms, kind: Kind<'a>, vars: usize) -> EnvId {
        let first_slot = self.slots.len() as SlotId;
        self.slots.resize(self.slots.len() + vars, Slot::default());
        self.envs.push(Env {
            body,
            terms,
            first_slot,
            has_escaped: !matches!(kind, Kind::Call),
            kind,
        });
        self.envs.len() as EnvId - 1
    }

    /// Starts a call, and gives its root goal. Parameters without an argument stay unbound.
    pub fn call(&mut self, body: &'a Body, arguments: &[Term]) -> Site {
        let env = self.add_env(body, &body.terms, Kind::Call, body.var_count());
        for (&parameter, &argument) in body.parameters().iter().zip(arguments) {
            self.pass(env, parameter, argument);
        }
        let goal = body.root();
        Site { env, goal }
    }

    /// Introduces variables for a goal, and gives it in the call in which they are new.
    pub fn fresh(&mut self, site: Site, vars: &'a [Var]) -> Site {
        let env = site.env;
        let is_used = |&var| self.slots[self.slot(env, var) as usize].is_introduced;
        if vars.iter().any(is_used) {
            self.escape(env);
            let (body, kind) = (self.body(env), Kind::Again { outer: env, vars });
            let env = self.add_env(body, &body.terms, kind, vars.len());
            return Site { env, ..site };
        }
        for &var in vars {
            self.change(self.slot(env, var)).is_introduced = true;
        }
        site
    }

    /// A value that the goal at `site` gave. Its first holes are `known`, and the others are new.
    pub fn import(&mut self, site: Site, terms: &'a Terms, root: TermId, known: &[Term]) -> Term {
        let holes = terms.vars(root);
        let count = holes.iter().max().map_or(0, |last| last.0 as usize + 1);
        let env = self.add_env(self.body(site.env), terms, Kind::Copy, count);
        for (hole, &term) in (0..count as u32).zip(known) {
            self.pass(env, Var(hole), term);
        }
        Site { env, ..site }.term(root)
    }

    /// Binds a variable of the newest call, which needs no undoing.
    fn pass(&mut self, env: EnvId, var: Var, term: Term) {
        let (slot, placed, term) = (self.slot(env, var), self.placed(term), self.walk(term));
        self.escape(term.site.env);
        self.slots[slot as usize].value = Some((term, placed));
    }

    /// An atom worked out for a term of a goal.
    pub fn computed(&mut self, term: Term, atom: Atom) -> Term {
        let body = self.body(term.site.env);
        let env = self.add_env(body, &body.terms, Kind::Computed(atom), 0);
        Site { env, ..term.site }.term(term.id)
    }

    pub fn relation(&self, callee: &Callee) -> Result<&'a Relation, Error> {
        self.relations.get(callee)
    }

    pub fn body(&self, env: EnvId) -> &'a Body {
        self.envs[env as usize].body
    }

    pub fn goal(&self, site: Site) -> &'a Goal {
        self.body(site.env).goal(site.goal)
    }

    pub fn location(&self, site: Site) -> Option<&'a Location> {
        self.body(site.env).location(site.goal)
    }

    /// The first goal inside this one that has a place of its own: where a clause starts.
    pub fn start_of(&self, site: Site) -> Site {
        let first = |site: &Site| match self.goal(*site) {
            Goal::All(goals) => Some(site.at(*goals.first()?)),
            Goal::Fresh(_, goal) => Some(site.at(*goal)),
            _ => None,
        };
        let inner = std::iter::successors(Some(site), first);
        inner
            .filter(|&site| self.location(site).is_some())
            .last()
            .unwrap_or(site)
    }

    fn slot(&self, mut env: EnvId, var: Var) -> SlotId {
        loop {
            let Env {
                kind, first_slot, ..
            } = &self.envs[env as usize];
            let Kind::Again { outer, vars } = kind else {
                return first_slot + var.0;
            };
            match vars.iter().position(|&own| own == var) {
                Some(position) => return first_slot + position as SlotId,
                None => env = *outer,
            }
        }
    }

    #[inline]
    pub fn top(&self, term: Term) -> Top<'a> {
        let env = &self.envs[term.site.env as usize];
        if let Kind::Computed(atom) = &env.kind {
            return Top::Atom(atom.word());
        }
        match env.terms.view(term.id) {
            View::Var(var) => Top::Var(self.slot(term.site.env, var)),
            View::Atom(atom) => Top::Atom(atom.word()),
            View::Pair(..) => Top::Compound(None, env.terms.parts(term.id)),
            View::Struct(constructor, fields) => Top::Compound(Some(constructor), fields),
        }
    }

    /// Follows bindings to a term that is no variable, or to an unbound one.
    #[inline]
    pub fn resolve(&self, mut term: Term) -> (Term, Top<'a>) {
        loop {
            match self.top(term) {
                Top::Var(slot) if let Some((value, _)) = self.slots[slot as usize].value => {
                    term = value
                }
                top => return (term, top),
            }
        }
    }

    pub fn walk(&self, term: Term) -> Term {
        self.resolve(term).0
    }

    /// The goal that put a term's value there: the one that wrote it, or that bound the variable.
    pub fn placed(&self, mut term: Term) -> Site {
        let mut placed = term.site;
        while let Top::Var(slot) = self.top(term)
            && let Some(value) = self.slots[slot as usize].value
        {
            (term, placed) = value;
        }
        placed
    }

    /// The atom that a walked term is.
    pub fn atom(&self, term: Term) -> Option<&Atom> {
        let env = &self.envs[term.site.env as usize];
        match (&env.kind, env.terms.view(term.id)) {
            (Kind::Computed(atom), _) | (_, View::Atom(atom)) => Some(atom),
            _ => None,
        }
    }

    /// The items of a list, as far as they are known, and what follows them.
    pub fn items(&self, mut list: Term) -> (Vec<Term>, Term) {
        let mut items = Vec::new();
        // An unchecked binding can make a cycle, which this bound cuts short.
        while let (pair, Top::Compound(None, &[head, tail])) = self.resolve(list)
            && items.len() < 1 << 24
        {
            items.push(pair.site.term(head));
            list = pair.site.term(tail);
        }
        (items, self.walk(list))
    }

    /// The name that a variable has in the source.
    pub fn name(&self, var: Term) -> Option<&'a Arc<str>> {
        let env = &self.envs[var.site.env as usize];
        match (&env.kind, env.terms.view(var.id)) {
            (Kind::Call | Kind::Again { .. }, View::Var(var)) => {
                env.body.var_info(var).name.as_ref()
            }
            _ => None,
        }
    }

    /// Whether a term was written without a variable.
    pub fn is_constant(&self, term: Term) -> bool {
        self.envs[term.site.env as usize].terms.is_ground(term.id)
    }

    /// Whether two terms are one constant, whichever calls they are in.
    pub(super) fn is_same_constant(&self, one: Term, other: Term) -> bool {
        let terms = |term: Term| self.envs[term.site.env as usize].terms;
        one.id == other.id && std::ptr::eq(terms(one), terms(other)) && self.is_constant(one)
    }

    /// Whether a term was written in the query.
    pub fn is_input(&self, term: Term) -> bool {
        let env = &self.envs[term.site.env as usize];
        std::ptr::eq(env.body, self.query) && matches!(env.kind, Kind::Call | Kind::Again { .. })
    }

    /// Where a term of the query and its parts lie among all of them.
    pub fn span(&self, term: TermId) -> Range<u32> {
        self.spans[term.index()].clone()
    }

    /// Whether an unbound variable could be inside a walked term.
    pub(super) fn may_occur(&self, var: Term, term: Term) -> bool {
        var.site.env == term.site.env || self.envs[var.site.env as usize].has_escaped
    }

    /// Counts a walked term as having fitted.
    pub(super) fn cover(&mut self, term: Term, top: Top) {
        self.examine(term);
        if !self.is_input(term) {
            return;
        }
        self.tally.tags += u32::from(match top {
            Top::Compound(constructor, _) => {
                constructor.is_some_and(|constructor| !self.program[constructor].name.is_empty())
            }
            // The end of a list is part of its shape, as its pairs are.
            _ => self.atom(term).is_some_and(|atom| {
                !matches!(atom.view(), AtomView::Constructor(Constructor::NIL))
            }),
        });
        let start = self.span(term.id).start;
        self.covered.add(start..start + 1);
    }

    pub(super) fn examine(&mut self, term: Term) {
        if let Some(examined) = &mut self.examined {
            examined.push(term);
        }
    }

    fn escape(&mut self, env: EnvId) {
        if !std::mem::replace(&mut self.envs[env as usize].has_escaped, true) {
            self.trail.push(Undo::Escape(env));
        }
    }

    fn change(&mut self, slot: SlotId) -> &mut Slot {
        self.trail.push(Undo::Slot(slot, self.slots[slot as usize]));
        &mut self.slots[slot as usize]
    }

    /// Binds a variable. Its watchers are left for the caller to check.
    pub(super) fn bind(&mut self, var: Term, slot: SlotId, value: Term, site: Site) {
        if var.site.env != value.site.env {
            self.escape(value.site.env);
        }
        self.change(slot).value = Some((value, site));
        self.woken.extend(self.slots[slot as usize].watcher);
    }

    pub(super) fn newest_watcher(&self, slot: SlotId) -> Option<u32> {
        self.slots[slot as usize].watcher
    }

    pub(super) fn watch(&mut self, slot: SlotId, stated: Site, check: Check) {
        let newest = self.watchers.len() as u32;
        let next = self.change(slot).watcher.replace(newest);
        self.watchers.push(Watcher {
            next,
            stated,
            check,
        });
    }
}
