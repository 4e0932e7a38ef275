//! Disequalities over types that can run out of values.
//!
//! Whatever the other variables are, a clause rules out at most one value of each of its own. So
//! a variable with more values than it has clauses can satisfy them all, and both can be set
//! aside. That leaves only variables with few values, for a search to decide.

use rustc_hash::{FxHashMap, FxHashSet};

use super::clique::cliques;
use super::pool::Pool;
use super::solver::{Equation, forced_values};
use super::unifier::Unifier;
use super::{Clause, Poll};
use crate::budget::Budget;
use kanrel_ir::Error;
use kanrel_ir::enumeration::{self, INFINITE, cardinality};
use kanrel_ir::term::{TermId, Type, Var, View};

/// What satisfiable disequalities mean for an answer.
#[derive(Default)]
pub(super) struct Decision {
    /// The variables that have one possible value, and that value.
    pub forced: FxHashMap<Var, TermId>,
    /// The clauses on hidden variables that still restrict the holes.
    pub links: Vec<Clause>,
    pub types: Vec<(Var, Type)>,
}

/// A clause and its variables.
struct Disequality {
    clause: Clause,
    vars: Vec<Var>,
}

/// The types of the variables, where known. The others count as infinite.
struct Typing(FxHashMap<Var, (Type, u64)>);

/// Decides the disequalities. `None` if they cannot all hold.
pub(super) fn decide(
    pool: &mut Pool,
    typed: &[(Option<Type>, TermId, TermId)],
    holes: u32,
    pinned: &FxHashSet<Var>,
    budget: &Budget,
) -> Result<Option<Decision>, Error> {
    let poll = &mut Poll::new(budget);
    let typed: Vec<_> = (typed.iter())
        .map(|&(ty, left, right)| (ty, pool.canonical(left), pool.canonical(right)))
        .collect();
    let typing = Typing::new(pool, &typed);
    if typing.0.values().any(|&(_, size)| size == 0) || overfills_a_type(pool, &typed, poll)? {
        return Ok(None);
    }

    let pairs: Vec<Clause> = typed
        .iter()
        .map(|&(_, left, right)| vec![(left, right)])
        .collect();
    let Some(all) = undecided(pool, &pairs, &FxHashMap::default()) else {
        return Ok(None);
    };
    let singletons = typing.0.iter().filter(|(_, (_, size))| *size == 1);
    let mut ranks: Vec<(Var, u64)> = singletons.map(|(&var, _)| (var, 0)).collect();
    // With two values to spare, a variable is neither stuck nor forced.
    let tight = set_aside(pool, &all, |var| typing.size(var).saturating_sub(1));
    for component in components(&tight, |_| true) {
        match solve(pool, &component, &typing, poll)? {
            Some(forced) => ranks.extend(forced),
            None => return Ok(None),
        }
    }

    let mut unused = u32::MAX;
    let mut new_hole = || {
        unused -= 1;
        Var(unused)
    };
    let mut forced = FxHashMap::default();
    for (var, rank) in ranks.into_iter().filter(|(var, _)| !pinned.contains(var)) {
        let value = enumeration::nth_value(
            &pool.program,
            &mut pool.terms,
            typing.0[&var].0,
            rank,
            &mut new_hole,
        );
        forced.insert(var, value);
    }

    let is_hidden = |var: Var| var.0 >= holes;
    let with_hidden = all
        .into_iter()
        .filter(|it| it.vars.iter().copied().any(is_hidden));
    let with_hidden: Vec<Clause> = with_hidden.map(|it| it.clause).collect();
    let Some(with_hidden) = undecided(pool, &with_hidden, &forced) else {
        return Ok(None);
    };
    let is_free = |var: Var| is_hidden(var) && !pinned.contains(&var);
    let tight = set_aside(pool, &with_hidden, |var| {
        if is_free(var) { typing.size(var) } else { 0 }
    });
    let links = (components(&tight, is_free).into_iter())
        .filter(|component| {
            !component
                .iter()
                .flat_map(|it| &it.vars)
                .all(|&var| is_free(var))
        })
        .flatten()
        .map(|it| it.clause.clone())
        .collect();
    let types = typing.0.iter().map(|(&var, &(ty, _))| (var, ty)).collect();
    Ok(Some(Decision {
        forced,
        links,
        types,
    }))
}

impl Typing {
    fn new(pool: &Pool, typed: &[(Option<Type>, TermId, TermId)]) -> Self {
        let sides = typed
            .iter()
            .filter_map(|&(ty, left, right)| Some([(left, ty?), (right, ty?)]));
        let mut pending: Vec<_> = sides.flatten().collect();
        let (mut types, mut seen) = (FxHashMap::default(), FxHashSet::default());
        while let Some((term, ty)) = pending.pop() {
            if pool.terms.is_ground(term) || !seen.insert(term) {
                continue;
            }
            match pool.terms.view(term) {
                View::Var(var) => drop(types.insert(var, (ty, cardinality(&pool.program, ty)))),
                View::Struct(constructor, _) if !constructor.is_structural() => {}
                _ => {
                    let typed = enumeration::part_types(&pool.program, &pool.terms, term, ty);
                    pending.extend(pool.terms.parts(term).iter().copied().zip(typed));
                }
            }
        }
        Self(types)
    }

    fn size(&self, var: Var) -> u64 {
        self.0.get(&var).map_or(INFINITE, |&(_, size)| size)
    }
}

/// Whether more terms must differ from each other than their type has values. The search would
/// find that out too, but only after trying every order of the values.
fn overfills_a_type(
    pool: &Pool,
    typed: &[(Option<Type>, TermId, TermId)],
    poll: &mut Poll,
) -> Result<bool, Error> {
    let mut by_type: FxHashMap<Type, Vec<(usize, usize)>> = FxHashMap::default();
    for &(ty, left, right) in typed {
        let Some(ty) = ty else { continue };
        by_type
            .entry(ty)
            .or_default()
            .push((left.index(), right.index()));
    }
    for (ty, edges) in by_type {
        let size = cardinality(&pool.program, ty);
        if size.saturating_mul(size) / 2 <= edges.len() as u64
            && cliques(&edges, poll)?
                .iter()
                .any(|clique| clique.len() as u64 > size)
        {
            return Ok(true);
        }
    }
    Ok(false)
}

/// The distinct clauses that can still fail with these values in place, or `None` if one has.
/// One that hinges on a type's own equality is left to that.
fn undecided(
    pool: &mut Pool,
    clauses: &[Clause],
    values: &FxHashMap<Var, TermId>,
) -> Option<Vec<Disequality>> {
    let mut values = Unifier::with_bindings(pool, values);
    let (mut open, mut seen) = (Vec::new(), FxHashSet::default());
    for clause in clauses {
        match values.simplify(pool, clause) {
            Some(clause) if clause.is_empty() => return None,
            Some(clause) if !pool.is_custom(&clause) && seen.insert(clause.clone()) => {
                let vars = pool.clause_vars(&clause);
                open.push(Disequality { clause, vars });
            }
            _ => {}
        }
    }
    Some(open)
}

/// The disequalities that remain once every variable whose clauses rule out fewer than `room(var)` of
/// its values is set aside, with those clauses.
fn set_aside<'a>(
    pool: &Pool,
    open: &'a [Disequality],
    room: impl Fn(Var) -> u64,
) -> Vec<&'a Disequality> {
    /// The value that a clause rules out. Clauses that name the same term rule out the same.
    #[derive(Clone, Copy, PartialEq, Eq, Hash)]
    enum Threat {
        Term(TermId),
        Clause(usize),
    }
    #[derive(Default)]
    struct Uses {
        positions: Vec<usize>,
        threats: FxHashMap<Threat, usize>,
    }
    let threats = |position: usize| {
        let Disequality { clause, vars } = &open[position];
        let named: FxHashMap<_, _> = (clause.iter())
            .map(|&(hole, side)| (pool.as_var(hole), side))
            .collect();
        vars.iter().map(move |&var| match named.get(&Some(var)) {
            Some(&side) => (var, Threat::Term(side)),
            None => (var, Threat::Clause(position)),
        })
    };
    let mut uses: FxHashMap<Var, Uses> = FxHashMap::default();
    for position in 0..open.len() {
        for (var, threat) in threats(position) {
            let uses = uses.entry(var).or_default();
            uses.positions.push(position);
            *uses.threats.entry(threat).or_default() += 1;
        }
    }
    let mut alive = vec![true; open.len()];
    let mut pending: Vec<Var> = uses.keys().copied().collect();
    while let Some(var) = pending.pop() {
        if uses
            .get(&var)
            .is_none_or(|uses| uses.threats.len() as u64 >= room(var))
        {
            continue;
        }
        for position in uses
            .remove(&var)
            .into_iter()
            .flat_map(|uses| uses.positions)
        {
            if !std::mem::take(&mut alive[position]) {
                continue;
            }
            for (other, threat) in threats(position) {
                if let Some(uses) = uses.get_mut(&other)
                    && let Some(count @ 2..) = uses.threats.remove(&threat)
                {
                    uses.threats.insert(threat, count - 1);
                }
                pending.push(other);
            }
        }
    }
    let open = open.iter().zip(alive);
    open.filter_map(|(it, alive)| alive.then_some(it)).collect()
}

/// Groups the disequalities that are linked by variables for which `joins` holds.
fn components<'a>(
    open: &[&'a Disequality],
    joins: impl Fn(Var) -> bool,
) -> Vec<Vec<&'a Disequality>> {
    let mut uses: FxHashMap<Var, Vec<usize>> = FxHashMap::default();
    for (position, it) in open.iter().enumerate() {
        for &var in it.vars.iter().filter(|&&var| joins(var)) {
            uses.entry(var).or_default().push(position);
        }
    }
    let (mut components, mut seen) = (Vec::new(), vec![false; open.len()]);
    for start in 0..open.len() {
        let (mut component, mut pending) = (Vec::new(), vec![start]);
        while let Some(position) = pending.pop() {
            if !std::mem::replace(&mut seen[position], true) {
                component.push(open[position]);
                let vars = open[position].vars.iter();
                pending.extend(vars.filter_map(|var| uses.remove(var)).flatten());
            }
        }
        if !component.is_empty() {
            components.push(component);
        }
    }
    components
}

/// The forced variables of clauses over small types, with the numbers of their values.
fn solve(
    pool: &Pool,
    open: &[&Disequality],
    typing: &Typing,
    poll: &mut Poll,
) -> Result<Option<Vec<(Var, u64)>>, Error> {
    let mut vars: Vec<Var> = open.iter().flat_map(|it| &it.vars).copied().collect();
    vars.sort_unstable();
    vars.dedup();
    let index = |var: Var| vars.binary_search(&var).ok();
    let equation = |&(hole, side): &(TermId, TermId)| {
        let hole = pool.as_var(hole)?;
        let (constant, parts) =
            enumeration::rank(&pool.program, &pool.terms, side, typing.0.get(&hole)?.0)?;
        let mut weights = vec![(index(hole)?, -1)];
        for (var, weight) in parts {
            weights.push((index(var)?, weight as i64));
        }
        let constant = constant as i64;
        Some(Equation { constant, weights })
    };
    let nogoods = (open.iter())
        .filter_map(|it| it.clause.iter().map(equation).collect())
        .collect();
    let sizes: Vec<usize> = vars.iter().map(|&var| typing.size(var) as usize).collect();
    Ok(forced_values(&sizes, nogoods, poll)?.map(|values| {
        let values = vars.iter().zip(values);
        values
            .filter_map(|(&var, value)| Some((var, value? as u64)))
            .collect()
    }))
}
