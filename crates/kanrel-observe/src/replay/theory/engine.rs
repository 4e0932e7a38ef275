//! Has the engine judge a constraint that replay has no model of, once its terms are known.

use kanrel_core::{Options, Search};
use kanrel_ir::term::{TermId, Terms};
use kanrel_ir::{BodyBuilder, Goal, Signature, VarInfo};

use crate::replay::{Fault, Site, Store, Term, Top};

/// A constraint on larger terms stays undecided.
const MAX_NODES: usize = 256;
const MAX_STEPS: u64 = 1 << 10;

/// As [`Model::state`](super::Model::state), for the whole goal at `site`.
pub(super) fn state(store: &Store, site: Site, terms: &[Term]) -> Result<bool, Fault> {
    match holds(store, site, terms) {
        Some(false) if let Some((&first, &last)) = terms.first().zip(terms.last()) => {
            Err(Fault::Broken(site, [first, last].map(|it| store.walk(it))))
        }
        Some(false) => Err(Fault::Rejected),
        holds => Ok(holds.is_some()),
    }
}

fn holds(store: &Store, site: Site, terms: &[Term]) -> Option<bool> {
    let Goal::Constrain(constraint) = store.goal(site) else {
        return None;
    };
    let (mut body, mut nodes) = (BodyBuilder::default(), MAX_NODES);
    let terms = copies(store, terms, &mut body.terms, &mut nodes)?;
    if store.is_trusted {
        return Some(true);
    }
    let root = body.add(constraint.predicate.of(terms, constraint.ty).into(), None);
    let (unused, _) = body.var(VarInfo::default());
    let (signature, mut options) = (Signature::new("check", 1, None), Options::default());
    let query = (store.program).define(signature, body.finish(vec![unused], root));
    options.budget.cancel = store.budget.cancel.clone();
    options.budget.max_steps = Some(MAX_STEPS);
    let answer = Search::new(query, options).next().transpose().ok()?;
    Some(answer.is_some())
}

/// Nothing, if there is a hole. Recurses no deeper than `nodes`, which it counts down.
fn copies(store: &Store, terms: &[Term], to: &mut Terms, nodes: &mut usize) -> Option<Vec<TermId>> {
    let copy = |&term| {
        *nodes = nodes.checked_sub(1)?;
        let (term, Top::Compound(constructor, parts)) = store.resolve(term) else {
            return Some(to.atom(store.atom(store.walk(term))?.clone()));
        };
        let parts = copies(store, &term.site.terms(parts), to, nodes)?;
        Some(match constructor {
            Some(constructor) => to.structure(constructor, &parts),
            None => to.pair(parts[0], parts[1]),
        })
    };
    terms.iter().map(copy).collect()
}
