//! From regions to the goals that confine a term to them.

use super::code_point;
use super::region::{Region, Span};
use crate::enumeration::Functor;
use crate::error::Error;
use crate::program::{BodyBuilder, Goal, GoalId, IfStuck, Program, Trigger, VarInfo};
use crate::stack::with_room;
use crate::term::{Atom, Shape, TermId, Terms, Type, Var, View};
use crate::theory::Predicate;

/// Where the goals of a `match` go: a [`BodyBuilder`], or a front end's own draft of a body.
pub trait Target {
    /// A goal that was added.
    type Goal: Copy;

    /// The terms of the body.
    fn arena(&mut self) -> &mut Terms;

    /// Declares a variable, without introducing it.
    fn new_var(&mut self, ty: impl Into<Option<Type>>) -> (Var, TermId);

    /// Adds a goal without subgoals.
    fn test(&mut self, goal: Goal) -> Self::Goal;

    /// Adds a conjunction.
    fn all(&mut self, goals: &[Self::Goal]) -> Self::Goal;

    /// Adds a choice.
    fn any(&mut self, goals: &[Self::Goal]) -> Self::Goal;

    /// Introduces variables around a goal.
    fn fresh(&mut self, vars: Vec<Var>, goal: Self::Goal) -> Self::Goal;

    /// Adds the goal that `outer` makes of a goal without subgoals.
    fn around(&mut self, inner: Goal, outer: impl Fn(GoalId) -> Goal + 'static) -> Self::Goal;
}

impl Target for BodyBuilder {
    type Goal = GoalId;

    fn arena(&mut self) -> &mut Terms {
        &mut self.terms
    }

    fn new_var(&mut self, ty: impl Into<Option<Type>>) -> (Var, TermId) {
        self.var(VarInfo {
            name: None,
            ty: ty.into(),
        })
    }

    fn test(&mut self, goal: Goal) -> GoalId {
        self.add(goal, None)
    }

    fn all(&mut self, goals: &[GoalId]) -> GoalId {
        self.add(Goal::All(goals.to_vec()), None)
    }

    fn any(&mut self, goals: &[GoalId]) -> GoalId {
        self.add(Goal::Any(goals.to_vec()), None)
    }

    fn fresh(&mut self, vars: Vec<Var>, goal: GoalId) -> GoalId {
        self.add(Goal::Fresh(vars, goal), None)
    }

    fn around(&mut self, inner: Goal, outer: impl Fn(GoalId) -> Goal + 'static) -> GoalId {
        let inner = self.add(inner, None);
        self.add(outer(inner), None)
    }
}

/// Writes goals, and adds the variables that they need to `vars`.
pub(super) struct Writer<'a, T> {
    pub program: &'a Program,
    pub target: &'a mut T,
    pub vars: Vec<Var>,
}

/// A term, and its type.
pub type Typed = (TermId, Type);

impl<T: Target> Writer<'_, T> {
    /// The goal that puts a term in one of the regions.
    pub fn one_of(&mut self, regions: Vec<Region>, scrutinee: Typed) -> Result<T::Goal, Error> {
        let mut cases = Vec::new();
        for region in regions {
            let (mut pending, mut goals) = (vec![(region, scrutinee)], Vec::new());
            while let Some((region, term)) = pending.pop() {
                pending.extend(self.confine(region, term, &mut goals)?.into_iter().rev());
            }
            cases.push(self.target.all(&goals));
        }
        Ok(match cases[..] {
            [] => self.target.test(Goal::Fail),
            [only] => only,
            _ => self.target.any(&cases),
        })
    }

    /// Adds to `goals` those that give a term its shape, and says what is required of its parts.
    fn confine(
        &mut self,
        mut region: Region,
        (term, ty): Typed,
        goals: &mut Vec<T::Goal>,
    ) -> Result<Vec<(Region, Typed)>, Error> {
        for name in region.names.drain(..) {
            goals.push(self.target.test(Goal::Unify(term, name)));
        }
        for literal in region.excluded.drain(..) {
            let literal = self.target.arena().atom(literal);
            let differ = Predicate::DIFFER.of([term, literal], Some(ty));
            goals.push(self.target.test(differ.into()));
        }
        if let Some(span) = region.span {
            self.confine_to_span(span, (term, ty), goals);
        }
        let mut later = Vec::new();
        match (&region.head, self.target.arena().view(term)) {
            (None, _) => {}
            // `match (a, b)` needs no tuple.
            (Some(Functor::Struct(head)), View::Struct(known, fields))
                if *head == known && known.is_structural() =>
            {
                let parts = typed_parts(self.program, &mut region, ty)?.zip(fields);
                later.extend(parts.map(|((part, ty), &field)| (part, (field, ty))));
            }
            _ => {
                let shape = self.shape(region, ty, &mut later)?;
                goals.push(self.target.test(Goal::Unify(term, shape)));
            }
        }
        Ok(later)
    }

    fn confine_to_span(
        &mut self,
        (min, max): Span,
        (mut term, ty): Typed,
        goals: &mut Vec<T::Goal>,
    ) {
        let is_char = matches!(self.program.shape(ty), Shape::Char);
        let character = term;
        if is_char {
            let var;
            (var, term) = self.target.new_var(None);
            self.vars.push(var);
        }
        let [min, max] = [min, max].map(|end| self.target.arena().atom(Atom::int(end)));
        for sides in [[min, term], [term, max]] {
            let at_most = Predicate::LESS_OR_EQUAL.of(sides, (!is_char).then_some(ty));
            goals.push(self.target.test(at_most.into()));
        }
        if is_char {
            let tie = code_point::tie(self.target.arena(), character, term);
            goals.push(self.target.around(tie, move |goal| Goal::Delay {
                name: code_point::NAME.into(),
                triggers: [character, term].map(Trigger::Bound).into(),
                if_stuck: IfStuck::Error,
                goal,
            }));
        }
    }

    /// A region's shape as a term. What is still required of its variables goes to `later`.
    fn shape(
        &mut self,
        mut region: Region,
        ty: Type,
        later: &mut Vec<(Region, Typed)>,
    ) -> Result<TermId, Error> {
        let Some(head) = region.head.clone().filter(|_| region.names.is_empty()) else {
            let variable = region.names.pop().unwrap_or_else(|| {
                let (var, term) = self.target.new_var(ty);
                self.vars.push(var);
                term
            });
            later.push((region, (variable, ty)));
            return Ok(variable);
        };
        let parts = typed_parts(self.program, &mut region, ty)?;
        let parts = parts.map(|(part, ty)| with_room(|| self.shape(part, ty, later)));
        let parts = parts.collect::<Result<Vec<_>, _>>()?;
        Ok(head.build(self.target.arena(), &parts))
    }
}

/// Takes the parts out of a region, each with its type.
fn typed_parts<'a>(
    program: &Program,
    region: &'a mut Region,
    ty: Type,
) -> Result<impl Iterator<Item = (Region, Type)> + use<'a>, Error> {
    let types =
        (region.head.as_ref()).map_or_else(Default::default, |head| head.part_types(program, ty));
    if types.len() != region.parts.len() {
        let path = &program[ty].path;
        return Err(Error::program(format!(
            "a pattern does not fit the type `{path}`"
        )));
    }
    Ok(region.parts.iter_mut().map(std::mem::take).zip(types))
}
