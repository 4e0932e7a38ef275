//! Terms as trees, and substitutions as association lists.

use std::cell::Cell;
use std::rc::Rc;

use kanrel_core::term::{Atom, Constructor, TermId, Terms, Value, Var, View};

#[derive(Clone, PartialEq, Eq)]
pub enum Term {
    Var(u32),
    Atom(Atom),
    /// A structure, or with no constructor a list cell.
    Node(Option<Constructor>, Rc<[Term]>),
}

thread_local! {
    /// How much more work the evaluator may do. At zero, every result is meaningless.
    pub static FUEL: Cell<u64> = const { Cell::new(u64::MAX) };
}

/// Spends fuel. False if there is none left.
pub fn spend(amount: u64) -> bool {
    FUEL.set(FUEL.get().saturating_sub(amount));
    FUEL.get() > 0
}

impl Term {
    pub fn from_ir(terms: &Terms, id: TermId, var: &mut impl FnMut(Var) -> Self) -> Self {
        let constructor = match terms.view(id) {
            View::Var(name) => return var(name),
            View::Atom(atom) => return Self::Atom(atom.clone()),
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

#[derive(Clone, Default)]
pub struct Substitution(Option<Rc<(u32, Term, Substitution)>>);

impl Substitution {
    pub fn bindings(&self) -> impl Iterator<Item = (u32, &Term)> {
        std::iter::successors(self.0.as_deref(), |(.., rest)| rest.0.as_deref())
            .map(|(var, value, _)| (*var, value))
    }

    pub fn walk<'a>(&'a self, term: &'a Term) -> &'a Term {
        let value = |var: &u32| {
            self.bindings()
                .find(|binding| spend(1) && binding.0 == *var)
        };
        match term {
            Term::Var(var) if let Some((_, value)) = value(var) => self.walk(value),
            _ => term,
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
        let bind = |var: u32, value: &Term| {
            let occurs = self.resolve(value).vars().contains(&var);
            (!occurs).then(|| Self(Some(Rc::new((var, value.clone(), self.clone())))))
        };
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
