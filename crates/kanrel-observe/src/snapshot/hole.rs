//! What the holes of a snapshot are called.

use std::sync::Arc;

use kanrel_ir::term::{Atom, TermId, Terms, Var};
use rustc_hash::FxHashMap;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Hole {
    /// A variable of the source. A newer one has a higher slot.
    Named {
        name: Arc<str>,
        is_in_query: bool,
        slot: u32,
    },
    Nameless(u32),
    /// A text in the place of a term.
    Marker(Box<str>),
}

/// The term to show for each of some holes that are shown together, given from left to right.
///
/// Of those with one name, the query's or else the newest has it, and the others a subscript too.
/// Those without a name are numbered, as in an answer.
pub(super) fn names(holes: &[Hole], shown: Vec<Var>, terms: &mut Terms) -> FxHashMap<Var, TermId> {
    // For each name, which hole has it, and how many have been numbered.
    let mut uses: FxHashMap<&str, ((bool, u32), usize)> = FxHashMap::default();
    for var in &shown {
        if let Hole::Named {
            name,
            is_in_query,
            slot,
        } = &holes[var.0 as usize]
        {
            let (owner, _) = uses.entry(name).or_insert(((false, 0), 1));
            *owner = (*is_in_query, *slot).max(*owner);
        }
    }
    let mut nameless = 0..;
    let mut term = |var: Var| match &holes[var.0 as usize] {
        Hole::Named {
            name,
            is_in_query,
            slot,
        } => match uses.get_mut(&**name) {
            Some((owner, count)) if *owner != (*is_in_query, *slot) => {
                *count += 1;
                terms.atom(Atom::symbol(&format!("{name}{}", subscript(*count))))
            }
            _ => terms.atom(Atom::symbol(name)),
        },
        Hole::Nameless(_) => terms.var(Var(nameless.next().unwrap_or_default())),
        Hole::Marker(text) => terms.atom(Atom::symbol(text)),
    };
    shown.into_iter().map(|var| (var, term(var))).collect()
}

fn subscript(number: usize) -> String {
    let lowered = |digit: char| char::from_u32(u32::from('₀') + digit.to_digit(10)?);
    number.to_string().chars().filter_map(lowered).collect()
}
