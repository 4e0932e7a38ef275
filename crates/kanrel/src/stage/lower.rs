//! From drafts to the IR: flattens conjunctions, places definitions and checks scopes.

use kanrel_ir::term::{TermId, Var};
use kanrel_ir::{self as ir, BodyBuilder, Error, GoalId};
use rustc_hash::FxHashMap;

use super::{Built, Definition, Draft, DraftId, Goal, Site, Stager, location};

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    OutOfScope,
    /// In scope, but its definition has not run on this path.
    Undefined,
    Ready,
}

/// Invariant: `states` describes the point of the body that is being lowered, and `defined` lists
/// the variables whose definitions ran on the way there.
struct Lowering<'a> {
    body: BodyBuilder,
    drafts: &'a [(Draft, Site)],
    definitions: &'a FxHashMap<Var, Definition>,
    states: Vec<State>,
    defined: Vec<Var>,
    uses: Vec<Var>,
}

type Lowered<T = ()> = Result<T, Error>;

pub(super) fn finish(mut stager: Stager, goal: Goal) -> Lowered<Built> {
    let root = stager.draft(goal);
    if let Some(error) = stager.error {
        return Err(error);
    }
    let (captured, mut parameters): (Vec<_>, Vec<_>) = stager
        .captures
        .iter()
        .map(|&(term, var, _)| (term, var))
        .unzip();
    parameters.extend(&stager.parameters);
    let mut lowering = Lowering {
        states: vec![State::OutOfScope; stager.body.var_count()],
        body: stager.body,
        drafts: &stager.drafts,
        definitions: &stager.definitions,
        defined: Vec::new(),
        uses: Vec::new(),
    };
    let vars = stager.scopes.swap_remove(0);
    lowering.enter(&parameters);
    lowering.enter(&vars);
    let mut root = lowering.goal(root)?;
    if !vars.is_empty() || matches!(lowering.body.goal(root), ir::Goal::All(_)) {
        root = lowering.add(ir::Goal::Fresh(vars, root), stager.site);
    }
    Ok(Built {
        body: lowering.body.finish(parameters, root),
        captured,
    })
}

impl Lowering<'_> {
    fn goal(&mut self, draft: DraftId) -> Lowered<GoalId> {
        let mut conjuncts = Vec::new();
        self.conjuncts(draft, &mut conjuncts)?;
        let site = self.drafts[draft.0 as usize].1;
        Ok(match conjuncts[..] {
            [] => self.add(ir::Goal::Succeed, site),
            [only] => only,
            _ => self.add(ir::Goal::All(conjuncts), site),
        })
    }

    /// Lowers goals that may not run, so that nothing after them relies on their definitions.
    fn branches(&mut self, drafts: &[DraftId]) -> Lowered<Vec<GoalId>> {
        let branch = |&draft| {
            let before = self.defined.len();
            let goal = self.goal(draft);
            for var in self.defined.drain(before..) {
                let state = &mut self.states[var.0 as usize];
                if *state == State::Ready {
                    *state = State::Undefined;
                }
            }
            goal
        };
        drafts.iter().map(branch).collect()
    }

    fn conjuncts(&mut self, draft: DraftId, out: &mut Vec<GoalId>) -> Lowered {
        ir::stack::with_room(|| self.lower(draft, out))
    }

    fn lower(&mut self, draft: DraftId, out: &mut Vec<GoalId>) -> Lowered {
        let (ref draft, site) = self.drafts[draft.0 as usize];
        let goal = match draft {
            Draft::All(parts) => {
                return parts.iter().try_for_each(|&part| self.conjuncts(part, out));
            }
            Draft::Evaluate(term) => return self.evaluate(&[*term], site, out),
            Draft::Leaf(ir::Goal::Unify(left, right)) => {
                return self.unify([*left, *right], site, out);
            }
            Draft::Leaf(goal) => {
                self.evaluate(&goal.terms(), site, out)?;
                goal.clone()
            }
            Draft::Remark(text, goal) => {
                let place = Some(location(site));
                out.push(match goal.map(|goal| self.goal(goal)).transpose()? {
                    Some(goal) => self.body.message(text.clone(), goal, place),
                    None => self.body.note(text.clone(), place),
                });
                return Ok(());
            }
            Draft::Any(clauses) => ir::Goal::Any(self.branches(clauses)?),
            Draft::Or(left, right) => ir::Goal::Any(self.branches(&self.chain(*left, *right))?),
            Draft::Fresh(vars, inner) => {
                self.enter(vars);
                let inner = self.goal(*inner)?;
                vars.iter()
                    .for_each(|var| self.states[var.0 as usize] = State::OutOfScope);
                ir::Goal::Fresh(vars.clone(), inner)
            }
            Draft::Compound {
                terms,
                parts,
                assemble,
            } => {
                self.evaluate(terms, site, out)?;
                let before = self.uses.len();
                let parts = self.branches(parts)?;
                let mut outer = self.uses.split_off(before);
                outer.retain(|var| self.states[var.0 as usize] != State::OutOfScope);
                outer.sort_unstable();
                outer.dedup();
                self.uses.extend(&outer);
                assemble(&mut self.body, &parts, &outer)
            }
        };
        out.push(self.add(goal, site));
        Ok(())
    }

    fn chain(&self, mut left: DraftId, right: DraftId) -> Vec<DraftId> {
        let mut clauses = vec![right];
        while let Draft::Or(rest, last) = self.drafts[left.0 as usize].0 {
            clauses.push(last);
            left = rest;
        }
        clauses.push(left);
        clauses.reverse();
        clauses
    }

    /// A unification runs before the calls in its terms, so that they know what is asked of them.
    /// That is what lets a function run backwards.
    fn unify(&mut self, sides: [TermId; 2], site: Site, out: &mut Vec<GoalId>) -> Lowered {
        let vars = self.used(&sides, site)?;
        for &var in &vars {
            if self
                .definitions
                .get(&var)
                .is_some_and(|definition| definition.is_projection)
            {
                self.define(var, out)?;
            }
        }
        out.push(self.add(ir::Goal::Unify(sides[0], sides[1]), site));
        vars.into_iter().try_for_each(|var| self.define(var, out))
    }

    fn evaluate(&mut self, terms: &[TermId], site: Site, out: &mut Vec<GoalId>) -> Lowered {
        self.used(terms, site)?
            .into_iter()
            .try_for_each(|var| self.define(var, out))
    }

    fn define(&mut self, var: Var, out: &mut Vec<GoalId>) -> Lowered {
        if self.states[var.0 as usize] != State::Undefined {
            return Ok(());
        }
        let Definition {
            goal, ref siblings, ..
        } = self.definitions[&var];
        for sibling in siblings.clone() {
            self.states[sibling as usize] = State::Ready;
            self.defined.push(Var(sibling));
        }
        self.conjuncts(goal, out)
    }

    fn used(&mut self, terms: &[TermId], site: Site) -> Lowered<Vec<Var>> {
        let mut vars = Vec::new();
        for &term in terms {
            vars.append(&mut self.body.terms.vars(term));
        }
        if let Some(&var) = vars
            .iter()
            .find(|var| self.states[var.0 as usize] == State::OutOfScope)
        {
            let name = self.body.var_info(var).name.as_deref().unwrap_or("_");
            let message = format!("the variable `{name}` is used outside the `fresh` that made it");
            return Err(Error::program(message).at(Some(&location(site))));
        }
        self.uses.extend(&vars);
        Ok(vars)
    }

    fn enter(&mut self, vars: &[Var]) {
        for var in vars {
            let has_definition = self.definitions.contains_key(var);
            self.states[var.0 as usize] = if has_definition {
                State::Undefined
            } else {
                State::Ready
            };
        }
    }

    fn add(&mut self, goal: ir::Goal, site: Site) -> GoalId {
        self.body.add(goal, Some(location(site)))
    }
}
