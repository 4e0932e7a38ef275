//! The unifications of one clause, solved ahead of time.

use super::step::{Constant, Slot};
use kanrel_ir::enumeration::Functor;
use kanrel_ir::stack;
use kanrel_ir::term::{Constructor, Spelling, TermId, Terms, Type, Var, View};
use kanrel_ir::{Callee, GoalId, Program, Relation, VarInfo};

/// A ground term with more parts than this stays whole, and is compared instead of matched.
const LARGEST_PATTERN: usize = 24;
/// The most variables and constructors in one clause.
pub const MAX_NODES: usize = 2048;

/// What the clause's unifications say that a variable is.
#[derive(Clone, Debug)]
pub enum Form {
    Free,
    Compound(Functor, Vec<Slot>),
    Constant(Constant),
    Closure(Relation, Vec<Slot>),
}

impl Form {
    pub fn parts(&self) -> &[Slot] {
        match self {
            Self::Compound(_, parts) | Self::Closure(_, parts) => parts,
            Self::Free | Self::Constant(_) => &[],
        }
    }
}

#[derive(Clone, Debug)]
pub struct Node {
    pub info: VarInfo,
    pub form: Form,
    /// The first goal that mentions it.
    pub mention: Option<GoalId>,
    parent: Slot,
}

/// Why a term cannot be put in a graph.
pub enum Unfit {
    TooLarge,
    OwnEquality(Constructor),
}

/// A union-find over a clause's variables and the parts of its terms.
///
/// Invariant: a class's representative is its oldest node, and holds all that is known of it.
#[derive(Clone, Debug)]
pub struct Graph {
    pub program: Program,
    pub nodes: Vec<Node>,
    /// Equations that only the run can decide.
    pub undecided: Vec<(Slot, Slot)>,
}

impl Graph {
    pub fn new(program: &Program) -> Self {
        Self {
            program: program.clone(),
            nodes: vec![],
            undecided: vec![],
        }
    }

    pub fn add(&mut self, mut info: VarInfo, form: Form) -> Slot {
        let (parent, mention) = (Slot(self.nodes.len()), None);
        info.ty = info.ty.map(|ty| self.program.pointee(ty));
        self.nodes.push(Node {
            info,
            form,
            mention,
            parent,
        });
        parent
    }

    pub fn find(&self, mut slot: Slot) -> Slot {
        while self.nodes[slot.0].parent != slot {
            slot = self.nodes[slot.0].parent;
        }
        slot
    }

    pub fn form(&self, slot: Slot) -> &Form {
        &self.nodes[self.find(slot).0].form
    }

    pub fn is_free(&self, slot: Slot) -> bool {
        matches!(self.form(slot), Form::Free)
    }

    /// Adds a term of `relation`'s body, whose arena is `terms`.
    pub fn import(
        &mut self,
        (relation, terms): (&Relation, &Terms),
        term: TermId,
        lookup: &mut dyn FnMut(&mut Self, Var) -> Slot,
    ) -> Result<Slot, Unfit> {
        if self.nodes.len() > MAX_NODES {
            return Err(Unfit::TooLarge);
        }
        let mut import_all = |graph: &mut Self, parts: &[TermId]| {
            let import = |&part| stack::with_room(|| graph.import((relation, terms), part, lookup));
            parts.iter().map(import).collect::<Result<Vec<_>, _>>()
        };
        let form = match (terms.view(term), closure(terms, term)) {
            (View::Var(var), _) => return Ok(lookup(self, var)),
            (_, Some((code, captured))) => Form::Closure(code, import_all(self, &captured)?),
            _ if terms.is_ground(term) && is_large(terms, term) => Form::Constant(Constant {
                relation: relation.clone(),
                root: term,
            }),
            _ => Form::Compound(functor(terms, term)?, import_all(self, terms.parts(term))?),
        };
        Ok(self.add(VarInfo::default(), form))
    }

    /// Makes two nodes equal. False if they cannot be.
    pub fn unify(&mut self, first: Slot, second: Slot) -> Result<bool, Unfit> {
        let mut pending = vec![(first, second)];
        while let Some((first, second)) = pending.pop() {
            let (first, second) = (self.find(first), self.find(second));
            let (old, new) = (first.min(second), first.max(second));
            match (&self.nodes[old.0].form, &self.nodes[new.0].form) {
                _ if old == new => continue,
                (Form::Free, _) | (_, Form::Free) => {}
                (Form::Compound(left, _), Form::Compound(right, _)) if left != right => {
                    return Ok(false);
                }
                (Form::Compound(_, left), Form::Compound(_, right)) => {
                    pending.extend(left.iter().copied().zip(right.iter().copied()));
                }
                (Form::Constant(_), Form::Compound(..))
                | (Form::Compound(..), Form::Constant(_)) => {
                    self.unfold(old)?;
                    self.unfold(new)?;
                    pending.push((old, new));
                    continue;
                }
                _ => {
                    self.undecided.push((old, new));
                    continue;
                }
            }
            self.merge(old, new);
        }
        Ok(true)
    }

    pub fn set_type(&mut self, slot: Slot, ty: Option<Type>) {
        let slot = self.find(slot);
        let own = &mut self.nodes[slot.0].info.ty;
        *own = own.or(ty.map(|ty| self.program.pointee(ty)));
    }

    /// Points every part at its representative, and lists those with parts before their holders.
    /// `None` if a term holds itself, so that the clause has no answer.
    pub fn settle(&mut self) -> Option<Vec<Slot>> {
        let roots: Vec<_> = (0..self.nodes.len()).map(|n| self.find(Slot(n))).collect();
        let mut holders = vec![0; roots.len()];
        for node in &mut self.nodes {
            if let Form::Compound(_, parts) | Form::Closure(_, parts) = &mut node.form {
                for part in parts {
                    *part = roots[part.0];
                    holders[part.0] += 1;
                }
            }
        }
        let unheld = (0..roots.len()).filter(|&node| holders[node] == 0);
        let (mut pending, mut order) = (unheld.map(Slot).collect::<Vec<_>>(), vec![]);
        while let Some(slot) = pending.pop() {
            order.push(slot);
            for part in self.nodes[slot.0].form.parts() {
                holders[part.0] -= 1;
                pending.extend((holders[part.0] == 0).then_some(part));
            }
        }
        order.reverse();
        (order.len() == roots.len()).then_some(order)
    }

    /// Hands the type of each term down to its parts, and names fields by their labels.
    /// `order` is from [`settle`](Self::settle).
    pub fn spread_types(&mut self, order: &[Slot]) {
        for slot in order.iter().rev() {
            let node = &self.nodes[slot.0];
            if let (Some(ty), Form::Compound(functor, parts)) = (node.info.ty, node.form.clone()) {
                for (&part, ty) in parts.iter().zip(functor.part_types(&self.program, ty)) {
                    self.set_type(part, Some(ty));
                }
                let spelling = functor.constructor().map(|c| &self.program[c].spelling);
                if let Some(Spelling::Named(labels)) = spelling {
                    for (part, label) in parts.iter().zip(labels) {
                        let name = &mut self.nodes[part.0].info.name;
                        name.get_or_insert_with(|| label.as_str().into());
                    }
                }
            }
        }
    }

    fn merge(&mut self, old: Slot, new: Slot) {
        self.nodes[new.0].parent = old;
        let form = std::mem::replace(&mut self.nodes[new.0].form, Form::Free);
        let Node { info, mention, .. } = self.nodes[new.0].clone();
        let kept = &mut self.nodes[old.0];
        if matches!(kept.form, Form::Free) {
            kept.form = form;
        }
        kept.info.name = kept.info.name.take().or(info.name);
        kept.info.ty = kept.info.ty.or(info.ty);
        kept.mention = kept.mention.or(mention);
    }

    /// Opens the top of a constant, so that a pattern can meet it.
    fn unfold(&mut self, slot: Slot) -> Result<(), Unfit> {
        let Form::Constant(constant) = self.nodes[slot.0].form.clone() else {
            return Ok(());
        };
        let (terms, mut parts) = (constant.terms(), vec![]);
        for &part in terms.parts(constant.root) {
            let no_variable = &mut |_: &mut Self, _| unreachable!("a constant is ground");
            parts.push(self.import((&constant.relation, terms), part, no_variable)?);
        }
        self.nodes[slot.0].form = Form::Compound(functor(terms, constant.root)?, parts);
        Ok(())
    }
}

/// The functor of a term that is not a variable, if its equality is the plain one.
pub fn functor(terms: &Terms, term: TermId) -> Result<Functor, Unfit> {
    let functor = Functor::at(terms, term).expect("the term is not a variable");
    match functor.constructor() {
        Some(constructor) if !constructor.is_structural() => Err(Unfit::OwnEquality(constructor)),
        _ => Ok(functor),
    }
}

fn closure(terms: &Terms, term: TermId) -> Option<(Relation, Vec<TermId>)> {
    let View::Struct(Constructor::CLOSURE, &[code, captured]) = terms.view(term) else {
        return None;
    };
    let View::Atom(code) = terms.view(code) else {
        return None;
    };
    Some((
        code.downcast::<Callee>()?.relation().ok()?,
        terms.items(captured).0,
    ))
}

fn is_large(terms: &Terms, root: TermId) -> bool {
    let mut pending = vec![root];
    for _ in 0..LARGEST_PATTERN {
        let Some(term) = pending.pop() else { break };
        pending.extend(terms.parts(term));
    }
    !pending.is_empty()
}
