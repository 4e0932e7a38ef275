//! Types: a term is a number, a string or a symbol.

use kanrel_ir::term::Class;
use kanrel_ir::{Predicate, TheoryId};

use super::Model;
use crate::operator::Operator;
use crate::replay::constraint::Check;
use crate::replay::{Fault, Site, Store, Term, Top};

pub(super) const MODEL: Model = Model {
    theory: TheoryId::TYPES,
    state,
    is_partial: |_, _| false,
    operator: |predicate| predicate.class().map(Operator::HasClass),
};

fn state(store: &mut Store, site: Site, class: Predicate, terms: &[Term]) -> Result<bool, Fault> {
    let (term, top) = store.resolve(terms[0]);
    match top {
        Top::Atom(word) if Class::of(word) == class.class() => {
            store.tally.matches += 1;
            store.cover(term, top);
        }
        Top::Atom(_) | Top::Compound(..) => return Err(Fault::Broken(site, [term; 2])),
        Top::Var(_) => {
            let known = store.watchers_of(term).find_map(|it| match it.check {
                Check::Part(known, _) if known.theory == class.theory => Some((it.stated, known)),
                _ => None,
            });
            match known {
                None => store.check_later(term, site, Check::Part(class, [term; 2])),
                Some((_, known)) if known == class => {}
                Some((earlier, _)) => return Err(Fault::Broken(earlier, [term; 2])),
            }
        }
    }
    Ok(true)
}
