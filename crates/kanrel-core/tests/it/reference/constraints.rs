//! Constraints kept whole and checked anew after every change, and a canonical form for answers.

use std::collections::BTreeSet;

use kanrel_core::Answer;
use kanrel_ir::Predicate;
use kanrel_ir::term::Class;

use super::term::{Substitution, Term, spend};
use crate::support::shown;

#[derive(Clone)]
pub enum Requirement {
    Differ(Term, Term),
    HasClass(Term, Class),
    Absent(Term, Term),
}

use Requirement::*;

impl Requirement {
    pub fn map(&self, change: impl Fn(&Term) -> Term) -> Self {
        match self {
            Differ(left, right) => Differ(change(left), change(right)),
            HasClass(term, class) => HasClass(change(term), *class),
            Absent(needle, haystack) => Absent(change(needle), change(haystack)),
        }
    }
}

/// Whether none of the requirements, whose bound variables are replaced already, is broken.
pub fn consistent(requirements: &[Requirement]) -> bool {
    requirements.iter().all(|requirement| match requirement {
        Differ(left, right) => left != right,
        Absent(needle, haystack) => !haystack.subterms().contains(&needle),
        HasClass(Term::Atom(atom), class) => atom.class() == Some(*class),
        HasClass(Term::Node(..), _) => false,
        HasClass(var, class) => (requirements.iter())
            .all(|other| !matches!(other, HasClass(same, other) if same == var && other != class)),
    })
}

/// An answer whose holes are numbered. A disequality is the unifier that would break it.
#[derive(Default)]
struct Residue {
    unifiers: Vec<Substitution>,
    classes: Vec<(Term, Class)>,
    absent: Vec<(Term, Term)>,
}

/// The variables of a value, and then those that only its requirements have.
pub fn all_vars(value: &Term, requirements: &[Requirement]) -> Vec<u32> {
    let mut terms = vec![value.clone()];
    for requirement in requirements {
        let (Differ(first, second) | Absent(first, second) | HasClass(first @ second, _)) =
            requirement;
        terms.extend([first.clone(), second.clone()]);
    }
    Term::Node(None, terms.into()).vars()
}

/// The canonical text of a value under consistent requirements.
pub fn reify(value: &Term, requirements: &[Requirement]) -> String {
    let (vars, holes) = (all_vars(value, requirements), value.vars().len() as u32);
    let mut residue = Residue::default();
    let mut unequal = Vec::new();
    for requirement in requirements {
        match requirement.map(|term| term.numbered(&vars)) {
            Differ(left, right) => unequal.push((left, right)),
            HasClass(var @ Term::Var(_), class) => residue.classes.push((var, class)),
            HasClass(..) => {}
            Absent(needle, haystack) => {
                unequal.extend(
                    haystack
                        .subterms()
                        .into_iter()
                        .map(|part| (needle.clone(), part.clone())),
                );
                let inside = haystack.vars().into_iter().map(Term::Var);
                residue
                    .absent
                    .extend(inside.map(|var| (needle.clone(), var)));
            }
        }
    }
    let unifiers = unequal
        .iter()
        .filter_map(|(left, right)| Substitution::default().unify(left, right));
    residue.unifiers = unifiers.collect();
    residue.drop_hidden(holes);
    residue.drop_implied();
    residue.show(&value.numbered(&vars))
}

/// The canonical text of the machine's answer. Nothing redundant is removed from it.
pub fn show(answer: &Answer) -> String {
    let term = |id| Term::from_ir(answer.value.terms(), id, &mut |var| Term::Var(var.0));
    let mut residue = Residue::default();
    for constraint in &answer.constraints {
        match (constraint.predicate, &constraint.terms[..]) {
            (Predicate::DIFFER, _) => {
                let pairs: Vec<_> = constraint.pairs().collect();
                let left = Term::list(pairs.iter().map(|pair| term(pair.0)));
                let right = Term::list(pairs.iter().map(|pair| term(pair.1)));
                let unifier = Substitution::default().unify(&left, &right);
                assert!(
                    unifier.is_some() || !spend(0),
                    "a disequality that cannot fail"
                );
                residue.unifiers.extend(unifier);
            }
            (predicate, &[hole]) if let Some(class) = predicate.class() => {
                residue.classes.push((term(hole), class))
            }
            (Predicate::ABSENT, &[needle, haystack]) => {
                residue.absent.push((term(needle), term(haystack)))
            }
            other => panic!("unexpected {other:?}"),
        }
    }
    residue.show(&term(answer.value.root()))
}

/// Drops each item that one of the remaining others implies.
fn keep_strongest<T>(items: &mut Vec<T>, implies: impl Fn(&T, &T) -> bool) {
    for position in (0..items.len()).rev() {
        let item = items.swap_remove(position);
        if spend(items.len() as u64) && !items.iter().any(|other| implies(other, &item)) {
            items.push(item);
        }
    }
}

impl Residue {
    fn drop_hidden(&mut self, holes: u32) {
        let visible = |term: &Term| term.vars().iter().all(|&var| var < holes);
        (self.unifiers).retain(|unifier| {
            unifier
                .bindings()
                .all(|(var, value)| var < holes && visible(value))
        });
        self.classes.retain(|(var, _)| visible(var));
        self.absent
            .retain(|(needle, var)| visible(needle) && visible(var));
    }

    fn drop_implied(&mut self) {
        keep_strongest(&mut self.classes, |a, b| a == b);
        self.absent.retain(|(needle, var)| {
            !needle.subterms().contains(&var) && self.classes.iter().all(|class| class.0 != *var)
        });
        let equates =
            |unifier: &Substitution, a: &Term, b: &Term| unifier.resolve(a) == unifier.resolve(b);
        (self.unifiers).retain(|unifier| {
            !self
                .absent
                .iter()
                .any(|(needle, var)| equates(unifier, needle, var))
        });
        keep_strongest(&mut self.unifiers, |a, b| {
            a.bindings()
                .all(|(var, value)| equates(b, &Term::Var(var), value))
        });
        keep_strongest(&mut self.absent, |a, b| {
            a.1 == b.1 && b.0.subterms().contains(&&a.0)
        });
    }

    fn show(&self, value: &Term) -> String {
        let mut lines = Vec::new();
        for unifier in &self.unifiers {
            // Whether faster-miniKanren sees that classes rule a unifier out depends on how it was
            // solved, so the canonical form leaves out all such.
            let class = |(var, class): &(Term, Class)| HasClass(unifier.resolve(var), *class);
            if consistent(&self.classes.iter().map(class).collect::<Vec<_>>()) {
                let pair = |(var, value)| {
                    format!("_{var} != {}", shown(&unifier.resolve(value).to_value()))
                };
                let pairs: BTreeSet<_> = unifier.bindings().map(pair).collect();
                lines.push(Vec::from_iter(pairs).join(" or "));
            }
        }
        lines.extend(
            self.classes
                .iter()
                .map(|(var, class)| format!("{} is {class:?}", shown(&var.to_value()))),
        );
        let absent = |(needle, var): &(Term, Term)| {
            format!(
                "{} not in {}",
                shown(&needle.to_value()),
                shown(&var.to_value())
            )
        };
        lines.extend(self.absent.iter().map(absent));
        lines.sort();
        lines.insert(0, shown(&value.to_value()));
        lines.join("; ")
    }
}
