//! Mutable values.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use super::{Contents, Value, with_room};

/// A vector, a box or a record.
pub(crate) struct Object {
    pub kind: ObjectKind,
    pub fields: RefCell<Vec<Value>>,
    /// Whether a field has ever held a logic variable.
    pub holds_variables: Cell<bool>,
    /// Whether staging has copied it, after which it must not change.
    pub is_frozen: Cell<bool>,
}

pub(crate) enum ObjectKind {
    Vector,
    /// Of the type that this value identifies: a list of the type's name and, if `equal?` compares
    /// the fields, `#t`.
    Record(Value),
}

impl Value {
    pub fn object(kind: ObjectKind, fields: Vec<Value>) -> Self {
        Self::object_with(kind, fields, false)
    }

    pub fn frozen_object(kind: ObjectKind, fields: Vec<Value>) -> Self {
        Self::object_with(kind, fields, true)
    }

    fn object_with(kind: ObjectKind, fields: Vec<Value>, is_frozen: bool) -> Self {
        Self::Object(Rc::new(Object {
            kind,
            holds_variables: Cell::new(Contents::of_all(&fields).has(Contents::VARIABLE)),
            is_frozen: Cell::new(is_frozen),
            fields: RefCell::new(fields),
        }))
    }

    pub fn as_vector(&self) -> Option<&Object> {
        match self {
            Self::Object(object) if matches!(object.kind, ObjectKind::Vector) => Some(object),
            _ => None,
        }
    }
}

impl Object {
    /// Whether `equal?` goes on to compare the fields of the two.
    pub fn is_like(&self, other: &Self) -> bool {
        match (&self.kind, &other.kind) {
            (ObjectKind::Vector, ObjectKind::Vector) => true,
            (ObjectKind::Record(a), ObjectKind::Record(b)) => {
                a.is_eqv(b) && a.items().nth(1).is_some_and(Value::is_true)
            }
            _ => false,
        }
    }
}

impl Drop for Object {
    fn drop(&mut self) {
        with_room(|| drop(self.fields.take()));
    }
}
