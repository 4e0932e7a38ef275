//! Values as terms, and terms as values.

use std::fmt;
use std::rc::Rc;
use std::sync::Arc;

use kanrel_ir::Excerpt;
use kanrel_ir::term::{Atom, AtomView, Constructor, TermId, Terms, Var, View};
use num_rational::BigRational;
use num_traits::ToPrimitive;
use rustc_hash::FxHashMap;

use super::split::Gaps;
use crate::error::{Outcome, fail};
use crate::foreign::Original;
use crate::host::Host;
use crate::value::{Contents, Head, Identity, Placeholder, Value, Variable};

/// A number that is no `i128`.
#[derive(PartialEq, Eq, Hash)]
enum Number {
    Exact(BigRational),
    Real(u64),
}

/// Adds values to one arena, and keeps their sharing.
pub(super) struct Encoder<'a> {
    host: &'a Host,
    owner: u32,
    shared: FxHashMap<Identity, TermId>,
    /// Whether its terms are a reply to the search, which takes excerpts.
    pub is_replying: bool,
}

impl<'a> Encoder<'a> {
    pub fn new(host: &'a Host) -> Self {
        Self {
            host,
            owner: host.next_serial(),
            shared: FxHashMap::default(),
            is_replying: false,
        }
    }

    /// The logic variable that a term of its arena is.
    pub fn variable(
        &self,
        term: TermId,
        name: Option<Arc<str>>,
        placeholder: Option<Placeholder>,
    ) -> Value {
        Value::Variable(Rc::new(Variable {
            name,
            placeholder,
            owner: self.owner,
            term,
        }))
    }

    pub fn encode(&mut self, value: &Value, terms: &mut Terms) -> Outcome<TermId> {
        let is_shared =
            |list: &Value| matches!(list, Value::Pair(pair) if Rc::strong_count(pair) > 1);
        let (mut spine, mut rest) = (Vec::new(), value);
        let mut term = loop {
            let Some(pair) = rest.as_pair() else {
                break self.leaf(rest, terms)?;
            };
            if let Some(known) = is_shared(rest)
                .then(|| self.shared.get(&rest.identity()))
                .flatten()
            {
                break *known;
            } else if self.is_replying
                && let Some(borrowed) = &*self.host.borrowed.borrow()
                && let Some(excerpt) = borrowed.excerpt_of(rest)
            {
                break terms.atom(Atom::opaque(excerpt));
            }
            self.host.charge(1)?;
            spine.push((rest, self.host.deeper(|| self.encode(&pair.car, terms))?));
            rest = &pair.cdr;
        };
        for (list, item) in spine.into_iter().rev() {
            term = terms.pair(item, term);
            if is_shared(list) {
                self.shared.insert(list.identity(), term);
            }
        }
        Ok(term)
    }

    /// The arguments of a call, where alone a relation can be a term.
    pub fn arguments(&mut self, values: &[Value], terms: &mut Terms) -> Outcome<Vec<TermId>> {
        let argument = |value: &Value| match value {
            Value::Variable(variable) if variable.owner == self.owner => Ok(variable.term),
            Value::Goal(goal) if let Head::Closure(relation) = &goal.head => {
                let captured = self
                    .host
                    .deeper(|| self.arguments(&goal.arguments, terms))?;
                Ok(terms.closure(relation, &captured))
            }
            _ => self.encode(value, terms),
        };
        values.iter().map(argument).collect()
    }

    fn leaf(&mut self, value: &Value, terms: &mut Terms) -> Outcome<TermId> {
        if value.contents().has(Contents::HOST) {
            self.host.inspect(value)?;
        }
        let atom = match value {
            Value::Variable(variable) if variable.owner == self.owner => return Ok(variable.term),
            Value::Variable(_) => {
                return fail(format!(
                    "the logic variable {value} is used outside the goal that introduced it: \
                     keeping one in an assigned variable is not supported"
                ));
            }
            Value::Nil => Atom::NIL,
            Value::Bool(value) => Atom::bool(*value),
            Value::Int(value) => Atom::int((*value).into()),
            Value::Exact(value) => Number::exact_atom(value),
            Value::Real(value) => Atom::opaque_number(Number::Real(value.to_bits())),
            Value::Char(value) => Atom::char(*value),
            Value::Symbol(symbol) => symbol.atom(),
            Value::Text(text) => Atom::text(text),
            Value::Closure(_) | Value::Goal(_)
                if value
                    .contents()
                    .has(Contents::VARIABLE | Contents::INDIRECT) =>
            {
                let split = self
                    .host
                    .split(std::slice::from_ref(value), Gaps::Variables)?;
                if !split.terms.is_empty() {
                    let original = Original::Shape(split.shape);
                    let mut foreigners = self.host.foreigners.borrow_mut();
                    let shape =
                        terms.atom(foreigners.atom(original.clone(), original, value.brief()));
                    let enclosure = foreigners.enclosure;
                    drop(foreigners);
                    let gaps = self.encode(&Value::list(split.terms), terms)?;
                    return Ok(terms.structure(enclosure, &[shape, gaps]));
                }
                self.opaque(value)?
            }
            _ => self.opaque(value)?,
        };
        Ok(terms.atom(atom))
    }

    fn opaque(&self, value: &Value) -> Outcome<Atom> {
        let (text, original) = (self.host.text_of(value)?, Original::Value(value.identity()));
        // Two objects are one term if they are `equal?`. Those are always written alike.
        let mut key = original.clone();
        if matches!(value, Value::Object(_)) {
            let alike = &mut self.host.foreigners.borrow_mut().objects;
            let alike = alike.entry(text.clone()).or_default();
            self.host.charge(alike.len())?;
            match alike.iter().find(|other| other.is_equal(value)) {
                Some(first) => key = Original::Value(first.identity()),
                None => alike.push(value.clone()),
            }
        }
        Ok(self.host.foreigners.borrow_mut().atom(key, original, text))
    }
}

/// Takes values out of one arena, and keeps their sharing.
pub(crate) struct Decoder<'a, F> {
    host: &'a Host,
    terms: &'a Terms,
    values: Vec<Option<Value>>,
    hole: F,
}

impl<'a, F: FnMut(Var) -> Value> Decoder<'a, F> {
    pub fn new(host: &'a Host, terms: &'a Terms, hole: F) -> Self {
        Self {
            host,
            terms,
            values: vec![None; terms.len()],
            hole,
        }
    }

    pub fn decode(&mut self, root: TermId) -> Outcome<Value> {
        let mut pending = vec![root];
        while let Some(&term) = pending.last() {
            let is_missing = |term: &&TermId| self.values[term.index()].is_none();
            let height = pending.len();
            pending.extend(self.terms.parts(term).iter().rev().filter(is_missing));
            if pending.len() > height || pending.pop().as_ref().filter(is_missing).is_none() {
                continue;
            }
            self.host.charge(1)?;
            let part = |part: &TermId| self.values[part.index()].clone().unwrap_or_default();
            let value = match self.terms.view(term) {
                View::Var(var) => (self.hole)(var),
                View::Atom(atom) if let Some(excerpt) = atom.downcast() => self.excerpt(excerpt)?,
                View::Atom(atom) => self.atom(atom),
                View::Pair(head, tail) => Value::cons(part(&head), part(&tail)),
                View::Struct(constructor, [shape, gaps])
                    if constructor == self.host.foreigners.borrow().enclosure =>
                {
                    self.enclosure(*shape, part(gaps))?
                }
                View::Struct(constructor, fields) => {
                    let name = Value::symbol(&self.host.program[constructor].name);
                    Value::cons(name, Value::list(fields.iter().map(part)))
                }
            };
            self.values[term.index()] = Some(value);
        }
        Ok(self.values[root.index()].clone().unwrap_or_default())
    }

    /// The values of all the terms so far, by their positions.
    pub fn into_values(self) -> Vec<Option<Value>> {
        self.values
    }

    fn excerpt(&self, excerpt: &Excerpt) -> Outcome<Value> {
        let known = self
            .host
            .borrowed
            .borrow()
            .as_ref()
            .and_then(|it| it.value_of(excerpt));
        let no_hole: fn(Var) -> Value = |_| Value::Void;
        let decode =
            || Decoder::new(self.host, excerpt.0.terms(), no_hole).decode(excerpt.0.root());
        known.map_or_else(|| self.host.deeper(decode), Ok)
    }

    fn enclosure(&self, shape: TermId, gaps: Value) -> Outcome<Value> {
        let View::Atom(atom) = self.terms.view(shape) else {
            return Ok(gaps);
        };
        let Some(Original::Shape(shape)) = self.host.foreigners.borrow().original(atom) else {
            return Ok(gaps);
        };
        let mut gaps = gaps.items().cloned();
        Ok(shape
            .fill(self.host, |_| gaps.next().unwrap_or_default())?
            .remove(0))
    }

    fn atom(&self, atom: &Atom) -> Value {
        match atom.view() {
            AtomView::Constructor(Constructor::NIL) => Value::Nil,
            AtomView::Constructor(Constructor::TRUE) => Value::Bool(true),
            AtomView::Constructor(Constructor::FALSE) => Value::Bool(false),
            AtomView::Constructor(other) => Value::symbol(&self.host.program[other].name),
            AtomView::Int(value) => {
                i64::try_from(value).map_or_else(|_| Value::integer(value.into()), Value::Int)
            }
            AtomView::Char(value) => Value::Char(value),
            AtomView::Symbol(name) => Value::symbol(name),
            AtomView::Text(text) => Value::text(text),
            _ => match (
                atom.downcast::<Number>(),
                self.host.foreigners.borrow().original(atom),
            ) {
                (Some(number), _) => number.value(),
                (_, Some(Original::Value(value))) => value.0,
                _ => Value::symbol(&format!("{atom:?}")),
            },
        }
    }
}

/// The atom for the number that `text` spells in Scheme, if it spells one.
pub fn number(text: &str) -> Option<Atom> {
    Some(match crate::value::number::parse(text, 10)? {
        Value::Real(real) => Atom::opaque_number(Number::Real(real.to_bits())),
        exact => Number::exact_atom(&exact.to_exact()?),
    })
}

impl Number {
    fn exact_atom(value: &BigRational) -> Atom {
        match value.numer().to_i128().filter(|_| value.is_integer()) {
            Some(integer) => Atom::int(integer),
            None => Atom::opaque_number(Self::Exact(value.clone())),
        }
    }

    fn value(&self) -> Value {
        match self {
            Self::Exact(exact) => Value::exact(exact.clone()),
            Self::Real(bits) => Value::Real(f64::from_bits(*bits)),
        }
    }
}

impl fmt::Debug for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.value())
    }
}
