//! Fills holes, and numbers those that are left without gaps.

use rustc_hash::FxHashMap;

use super::finite::Decision;
use super::pool::{Parts, with_parts};
use crate::answer::{Answer, Residual};
use kanrel_ir::term::{TermId, Terms, Value, Var, View};

/// The answer with `forced` values in place. Holes that only constraints show are numbered last.
pub(super) fn answer(
    terms: Terms,
    mut root: TermId,
    holes: u32,
    mut constraints: Vec<Residual>,
    Decision {
        forced, mut types, ..
    }: Decision,
) -> Answer {
    let fills_value = forced.keys().any(|var| var.0 < holes);
    let mut renaming = Renaming {
        terms,
        unchanged: if fills_value { 0 } else { holes },
        forced,
        names: FxHashMap::default(),
        copies: FxHashMap::default(),
    };
    if fills_value {
        root = renaming.term(root);
    }
    for term in constraints.iter_mut().flat_map(|it| &mut it.terms) {
        *term = renaming.term(*term);
    }
    types.retain(|(var, _)| var.0 < renaming.unchanged || renaming.names.contains_key(var));
    types
        .iter_mut()
        .for_each(|(var, _)| *var = renaming.var(*var));
    types.sort_unstable_by_key(|&(var, _)| var);
    Answer {
        value: Value::new(renaming.terms, root),
        constraints,
        types,
    }
}

/// Invariant: variables below `unchanged` keep their numbers, and `names` continues from there.
struct Renaming {
    terms: Terms,
    unchanged: u32,
    forced: FxHashMap<Var, TermId>,
    names: FxHashMap<Var, Var>,
    copies: FxHashMap<TermId, TermId>,
}

impl Renaming {
    fn var(&mut self, var: Var) -> Var {
        if var.0 < self.unchanged {
            return var;
        }
        let next = Var(self.unchanged + self.names.len() as u32);
        *self.names.entry(var).or_insert(next)
    }

    fn term(&mut self, root: TermId) -> TermId {
        match self.terms.view(root) {
            View::Var(var) if var.0 < self.unchanged => return root,
            _ if self.terms.is_ground(root) => return root,
            _ => {}
        }
        let mut pending = vec![(root, false)];
        while let Some((term, parts_done)) = pending.pop() {
            let copy = match self.terms.view(term) {
                _ if self.copies.contains_key(&term) => continue,
                _ if self.terms.is_ground(term) => term,
                View::Var(var) => match self.forced.get(&var) {
                    Some(value) if parts_done => self.copies[value],
                    Some(&value) => {
                        pending.extend([(term, true), (value, false)]);
                        continue;
                    }
                    None => {
                        let name = self.var(var);
                        self.terms.var(name)
                    }
                },
                _ if parts_done => {
                    let parts = self.terms.parts(term).iter();
                    let parts: Parts = parts.map(|part| self.copies[part]).collect();
                    with_parts(&mut self.terms, term, &parts)
                }
                _ => {
                    pending.push((term, true));
                    pending.extend(
                        self.terms
                            .parts(term)
                            .iter()
                            .rev()
                            .map(|&part| (part, false)),
                    );
                    continue;
                }
            };
            self.copies.insert(term, copy);
        }
        self.copies[&root]
    }
}
