//! Safe, distinct Scheme names for relations, variables and opaque values.

use rustc_hash::{FxHashMap, FxHashSet};

use kanrel_ir::term::Atom;
use kanrel_ir::{Callee, Program};

/// What a relation's body may mention, and the names ending in `o` that Chez Scheme and `mk.scm`
/// define. Every relation's name ends in `o`, so no other of theirs can be overwritten.
const RESERVED: &str = "fresh conde succeed fail numbero stringo symbolo absento quote quasiquote \
    unquote conj if-any if-first apply-closure do trace-do modulo fxmodulo condition-who \
    heap-reserve-ratio node-o";

/// Hands out names that differ from each other, and from the reserved ones.
#[derive(Debug, Default)]
pub(super) struct Scope {
    taken: FxHashSet<String>,
    /// The last number added to each wanted name.
    numbers: FxHashMap<String, usize>,
}

impl Scope {
    pub fn reserve(&mut self, name: &str) {
        self.taken.insert(name.to_owned());
    }

    pub fn claim(&mut self, wanted: &str) -> String {
        let mut name = wanted.to_owned();
        while RESERVED.split(' ').any(|word| word == name) || !self.taken.insert(name.clone()) {
            let number = self.numbers.entry(wanted.to_owned()).or_insert(1);
            *number += 1;
            name = format!("{wanted}-{number}");
        }
        name
    }
}

/// A plain identifier that resembles `name`, or else `fallback`.
pub(super) fn identifier(name: &str, fallback: &str) -> String {
    let is_kept = |c: char| c.is_ascii_alphanumeric() || "*^?!".contains(c);
    let words: Vec<&str> = name
        .split(|c| !is_kept(c))
        .filter(|word| !word.is_empty())
        .collect();
    let name = words.join("-");
    match name.chars().next() {
        Some(first) if !first.is_ascii_digit() => name,
        _ => format!("{fallback}{name}"),
    }
}

/// The global names of an export. Invariant: `order` lists the keys of `relations` as first met.
#[derive(Debug)]
pub(super) struct Names {
    pub program: Program,
    scope: Scope,
    relations: FxHashMap<Callee, String>,
    order: Vec<Callee>,
    atoms: FxHashMap<Atom, String>,
    /// The names of the relations that are used as values.
    closures: Vec<String>,
}

impl Names {
    pub fn new(program: Program) -> Self {
        Self {
            program,
            scope: Scope::default(),
            relations: FxHashMap::default(),
            order: vec![],
            atoms: FxHashMap::default(),
            closures: vec![],
        }
    }

    /// The name of a relation, which from now on is part of the program.
    pub fn relation(&mut self, relation: &Callee) -> &str {
        self.relations.entry(relation.clone()).or_insert_with(|| {
            self.order.push(relation.clone());
            let mut name = identifier(&relation.signature().name, "relation");
            if !name.ends_with('o') {
                name.push('o');
            }
            self.scope.claim(&name)
        })
    }

    pub fn nth_relation(&self, position: usize) -> Option<Callee> {
        self.order.get(position).cloned()
    }

    /// Gives an opaque atom a symbol, unless it has one.
    pub fn add_atom(&mut self, atom: &Atom) {
        if self.atoms.contains_key(atom) {
            return;
        }
        let name = match atom.downcast::<Callee>() {
            Some(relation) => {
                let name = self.relation(relation).to_owned();
                self.closures.push(name.clone());
                name
            }
            None => self
                .scope
                .claim(&format!("%{}", identifier(&format!("{atom:?}"), "value"))),
        };
        self.atoms.insert(atom.clone(), name);
    }

    pub fn atom(&self, atom: &Atom) -> Option<&str> {
        self.atoms.get(atom).map(String::as_str)
    }

    pub fn closures(&self) -> &[String] {
        &self.closures
    }
}
