//! The lowering of `match`, for any front end whose program describes its types.
//!
//! An arm takes its pattern less those of the arms before it, written as a union of disjoint
//! *regions*. That keeps `match` pure with no negation, even if the scrutinee is bound later.

mod code_point;
mod pattern;
mod region;
mod target;

pub use self::pattern::{IGNORED_IS_CLOSED, Pattern};
use self::region::{MAX_REGIONS, Region};
use self::target::Writer;
pub use self::target::{Target, Typed};
use crate::error::Error;
use crate::program::Program;
use crate::term::{Type, Var};

/// One arm, whose goals are `G`s.
pub struct Arm<G> {
    /// What it takes.
    pub pattern: Pattern,
    /// The variables of its pattern, guard and body that nothing introduces yet.
    pub vars: Vec<Var>,
    /// What else it requires.
    pub guard: Option<Guard<G>>,
    /// What it does.
    pub body: G,
}

/// Two goals, of which exactly one holds for any ground values.
#[derive(Clone, Copy)]
pub struct Guard<G> {
    /// The arm is taken.
    pub holds: G,
    /// It is left to those after it.
    pub fails: G,
}

/// The clauses of the choice that a `match` becomes, built arm by arm.
///
/// Invariant: if it is exclusive, no value can reach the bodies of two clauses.
pub struct Clauses<G> {
    is_exclusive: bool,
    /// The patterns of the arms so far that have no guard.
    taken: Vec<Region>,
    /// The patterns of those with a guard, and the goal that holds when such an arm does not.
    guarded: Vec<(Vec<Region>, G)>,
    goals: Vec<G>,
}

impl<G: Copy> Clauses<G> {
    /// `match`: an arm takes only the values that no earlier arm takes.
    pub fn exclusive() -> Self {
        Self {
            is_exclusive: true,
            ..Self::overlapping()
        }
    }

    /// `matche`: every arm that fits is tried.
    pub fn overlapping() -> Self {
        Self {
            is_exclusive: false,
            taken: Vec::new(),
            guarded: Vec::new(),
            goals: Vec::new(),
        }
    }

    /// Adds an arm. One whose patterns are all ground gets no `Fresh`, and so does not suspend:
    /// it gives back its variables, to be introduced around the whole choice.
    pub fn add(
        &mut self,
        program: &Program,
        target: &mut impl Target<Goal = G>,
        scrutinee: Typed,
        Arm {
            pattern: Pattern(alternatives),
            vars,
            guard,
            body,
        }: Arm<G>,
    ) -> Result<Vec<Var>, Error> {
        let ty = scrutinee.1;
        let regions = remainder(program, &alternatives, &self.taken, ty, self.is_exclusive)?;
        let is_reachable = !regions.is_empty();
        let overlaps = |pattern| regions.iter().any(|region| region.overlaps(pattern));
        let declined = (self.guarded.iter()).filter(|(patterns, _)| patterns.iter().any(overlaps));
        let mut conjuncts: Vec<G> = declined.map(|&(_, declines)| declines).collect();
        let mut writer = Writer {
            program,
            target,
            vars,
        };
        let fits = writer.one_of(regions, scrutinee)?;
        conjuncts.insert(0, fits);
        conjuncts.extend(guard.map(|guard| guard.holds));
        conjuncts.push(body);
        let (mut clause, mut outer) = (writer.target.all(&conjuncts), Vec::new());
        if alternatives.iter().any(Region::is_open) {
            clause = writer.target.fresh(writer.vars.clone(), clause);
        } else {
            outer = std::mem::take(&mut writer.vars);
        }
        self.goals.extend(is_reachable.then_some(clause));

        match guard {
            _ if !self.is_exclusive => {}
            None => self.taken.extend(alternatives),
            Some(guard) => {
                // Later arms keep clear of `taken` themselves, so `fits` is exact enough.
                let rest = remainder(program, &[Region::default()], &alternatives, ty, true)?;
                let misses = writer.one_of(rest, scrutinee)?;
                let Writer { target, vars, .. } = writer;
                let refuses = target.all(&[fits, guard.fails]);
                let declines = target.any(&[misses, refuses]);
                self.guarded
                    .push((alternatives, target.fresh(vars, declines)));
            }
        }
        Ok(outer)
    }

    /// A clause for each arm that some value can reach, in order.
    pub fn goals(&self) -> &[G] {
        &self.goals
    }
}

/// The goal that unifies a term with a pattern, once however many alternatives fit, and the
/// variables to introduce around it.
pub fn fits<T: Target>(
    program: &Program,
    target: &mut T,
    scrutinee: Typed,
    pattern: &Pattern,
) -> Result<(T::Goal, Vec<Var>), Error> {
    let (regions, vars) = (
        remainder(program, &pattern.0, &[], scrutinee.1, true)?,
        Vec::new(),
    );
    let mut writer = Writer {
        program,
        target,
        vars,
    };
    Ok((writer.one_of(regions, scrutinee)?, writer.vars))
}

/// Regions for what the alternatives cover and `taken` does not.
fn remainder(
    program: &Program,
    alternatives: &[Region],
    taken: &[Region],
    ty: Type,
    are_disjoint: bool,
) -> Result<Vec<Region>, Error> {
    let mut all = Vec::new();
    for (position, alternative) in alternatives.iter().enumerate() {
        let earlier = &alternatives[..if are_disjoint { position } else { 0 }];
        let mut regions = vec![alternative.clone()];
        for pattern in taken.iter().chain(earlier) {
            for region in std::mem::take(&mut regions) {
                region.subtract(program, pattern, ty, &mut regions);
            }
            if all.len() + regions.len() > MAX_REGIONS {
                return Err(Error::program(format!(
                    "what the earlier arms leave to this one falls into over {MAX_REGIONS} cases; \
                     match on fewer fields at a time"
                )));
            }
        }
        all.extend(regions);
    }
    Ok(all)
}
