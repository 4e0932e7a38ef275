//! Terms as trees, and substitutions as search trees.

use std::cell::Cell;
use std::rc::Rc;

use kanrel_ir::term::{Atom, Constructor, TermId, Terms, Value, Var, View};

#[derive(Clone, PartialEq, Eq)]
pub enum Term {
    Var(u32),
    Atom(Atom),
    /// A structure, or with no constructor a list cell.
    Node(Option<Constructor>, Rc<[Term]>),
}

thread_local! {
    /// How much more work the evaluator may do. At zero, every result is meaningless.
    static FUEL: Cell<u64> = const { Cell::new(u64::MAX) };
}

/// Spends fuel. False if there is none left.
pub fn spend(amount: u64) -> bool {
    FUEL.set(FUEL.get().saturating_sub(amount));
    FUEL.get() > 0
}

/// Does `work` with this much fuel, on a stack that is deep enough for it.
pub fn with_fuel<R>(fuel: u64, work: impl FnOnce() -> R) -> R {
    struct Refill;
    impl Drop for Refill {
        fn drop(&mut self) {
            FUEL.set(u64::MAX);
        }
    }
    let _refill = Refill;
    FUEL.set(fuel);
    stacker::grow(64 << 20, work)
}

impl Term {
    pub fn from_ir(terms: &Terms, id: TermId, var: &mut impl FnMut(Var) -> Self) -> Self {
        let constructor = match terms.view(id) {
            View::Var(name) => return var(name),
            View::Atom(atom) => return Self::Atom(atom.clone()),
            _ if !spend(2) => return Self::Atom(Atom::NIL),
            View::Pair(..) => None,
            View::Struct(constructor, _) => Some(constructor),
        };
        let parts = terms
            .parts(id)
            .iter()
            .map(|&part| Self::from_ir(terms, part, var));
        Self::Node(constructor, parts.collect())
    }

    pub fn to_value(&self) -> Value {
        Value::build(|terms| self.add_to(terms))
    }

    fn add_to(&self, terms: &mut Terms) -> TermId {
        let parts: Vec<_> = self.parts().iter().map(|part| part.add_to(terms)).collect();
        match self {
            Self::Var(var) => terms.var(Var(*var)),
            Self::Atom(atom) => terms.atom(atom.clone()),
            Self::Node(None, _) => terms.pair(parts[0], parts[1]),
            Self::Node(Some(constructor), _) => terms.structure(*constructor, &parts),
        }
    }

    pub fn list(items: impl DoubleEndedIterator<Item = Self>) -> Self {
        items.rfold(Self::Atom(Atom::NIL), |tail, head| {
            Self::Node(None, [head, tail].into())
        })
    }

    pub fn parts(&self) -> &[Self] {
        match self {
            Self::Node(_, parts) => parts,
            _ => &[],
        }
    }

    /// The term and all its parts, left to right.
    pub fn subterms(&self) -> Vec<&Self> {
        let (mut found, mut pending) = (Vec::new(), vec![self]);
        while let Some(term) = pending.pop() {
            found.push(term);
            pending.extend(term.parts().iter().rev());
        }
        found
    }

    /// The variables, left to right, each once.
    pub fn vars(&self) -> Vec<u32> {
        let mut vars = Vec::new();
        for term in self.subterms() {
            if let Self::Var(var) = term
                && !vars.contains(var)
            {
                vars.push(*var);
            }
        }
        vars
    }

    pub fn rename(&self, new: &impl Fn(u32) -> Self) -> Self {
        match self {
            Self::Var(var) => new(*var),
            Self::Atom(_) => self.clone(),
            Self::Node(top, parts) => {
                Self::Node(*top, parts.iter().map(|part| part.rename(new)).collect())
            }
        }
    }

    /// The term with each of `vars` replaced by its position among them.
    pub fn numbered(&self, vars: &[u32]) -> Self {
        self.rename(&|var| Self::Var(vars.iter().position(|&other| other == var).unwrap() as u32))
    }
}

/// A binding, and two subtrees between which the next bit of a variable's number chooses.
#[derive(Clone, Default)]
pub struct Substitution(Option<Rc<(u32, Term, [Substitution; 2])>>);

impl Substitution {
    pub fn bindings(&self) -> impl Iterator<Item = (u32, &Term)> {
        let mut pending = Vec::from_iter(self.0.as_deref());
        std::iter::from_fn(move || {
            let (var, value, subtrees) = pending.pop()?;
            pending.extend(subtrees.iter().filter_map(|subtree| subtree.0.as_deref()));
            Some((*var, value))
        })
    }

    fn get(&self, var: u32, bits: u32) -> Option<&Term> {
        match self.0.as_deref()? {
            (bound, value, _) if *bound == var => Some(value),
            (.., subtrees) => subtrees[bits as usize % 2].get(var, bits / 2),
        }
    }

    fn with(&self, var: u32, bits: u32, value: &Term) -> Self {
        let Some(mut node) = self.0.as_deref().cloned() else {
            return Self(Some(Rc::new((var, value.clone(), Default::default()))));
        };
        let subtree = &mut node.2[bits as usize % 2];
        *subtree = subtree.with(var, bits / 2, value);
        Self(Some(Rc::new(node)))
    }

    pub fn walk<'a>(&'a self, term: &'a Term) -> &'a Term {
        match *term {
            Term::Var(var)
                if spend(2)
                    && let Some(value) = self.get(var, var) =>
            {
                self.walk(value)
            }
            _ => term,
        }
    }

    fn occurs(&self, var: u32, term: &Term) -> bool {
        match self.walk(term) {
            Term::Var(other) => *other == var,
            other => !spend(1) || other.parts().iter().any(|part| self.occurs(var, part)),
        }
    }

    pub fn resolve(&self, term: &Term) -> Term {
        match self.walk(term) {
            _ if !spend(20) => Term::Atom(Atom::NIL),
            Term::Node(top, parts) => {
                Term::Node(*top, parts.iter().map(|part| self.resolve(part)).collect())
            }
            other => other.clone(),
        }
    }

    pub fn unify(&self, left: &Term, right: &Term) -> Option<Self> {
        let bind =
            |var: u32, value: &Term| (!self.occurs(var, value)).then(|| self.with(var, var, value));
        match (self.walk(left), self.walk(right)) {
            _ if !spend(10) => None,
            (Term::Var(a), Term::Var(b)) if a == b => Some(self.clone()),
            (&Term::Var(a), &Term::Var(b)) => bind(a.max(b), &Term::Var(a.min(b))),
            (&Term::Var(var), value) | (value, &Term::Var(var)) => bind(var, value),
            (Term::Atom(a), Term::Atom(b)) if a == b => Some(self.clone()),
            (Term::Node(a, lefts), Term::Node(b, rights)) if a == b => {
                (lefts.iter().zip(&**rights)).try_fold(self.clone(), |so_far, (left, right)| {
                    so_far.unify(left, right)
                })
            }
            _ => None,
        }
    }
}
