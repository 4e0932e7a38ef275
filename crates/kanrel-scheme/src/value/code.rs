//! Expanded programs: no macro is left, and every variable is resolved.

use std::cell::{Cell, RefCell};
use std::rc::{Rc, Weak};

use kanrel_ir::stack::with_room;

use super::{Arity, Scope, Symbol, Value};
use crate::source::Place;

pub(crate) enum Expr {
    Constant(Value),
    Local(Access, Symbol, Place),
    Global(Rc<Global>, Place),
    SetLocal(Access, Box<Expr>),
    SetGlobal(Rc<Global>, Box<Expr>, Place),
    If(Box<[Expr; 3]>),
    Lambda(Rc<Lambda>),
    /// Binds each variable in turn.
    Let(Vec<(Rc<Local>, Expr)>, Box<Expr>),
    /// Makes an empty cell for each variable.
    Recursive(Vec<Rc<Local>>, Box<Expr>),
    /// Fills the cell that `Recursive` made.
    Initialize(Rc<Local>, Box<Expr>),
    /// Invariant: not empty.
    Sequence(Vec<Expr>),
    /// The procedure, then the arguments.
    Call(Vec<Expr>, Place),
    /// The body of a clause: gives the list of its goals.
    Goals(Vec<(Expr, Place)>),
}

/// Where running code finds a local variable.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Access {
    Slot(usize),
    Captured(usize),
}

pub(crate) struct Local {
    pub name: Symbol,
    /// How many lambdas lie around its binding.
    pub level: usize,
    pub slot: usize,
    /// Whether any `set!` names it.
    pub is_assigned: Cell<bool>,
}

pub(crate) struct Global {
    pub name: Symbol,
    pub value: RefCell<Option<Value>>,
    /// Whether any `set!` names it.
    pub is_assigned: Cell<bool>,
    /// The generation of staged relations that last took its value for a constant.
    pub staged_in: Cell<Option<u64>>,
    pub module: Weak<Scope>,
    /// The local names around its first use, for a message if it is never defined.
    pub nearby: RefCell<Vec<Symbol>>,
}

pub(crate) struct Lambda {
    /// Unique in its session.
    pub id: u32,
    /// Its own name, or else that of the definition around it.
    pub name: Symbol,
    /// They take the first slots, and the last takes the rest of the arguments if there can be more.
    pub parameters: Vec<Rc<Local>>,
    pub arity: Arity,
    pub slot_count: usize,
    /// Its free variables, as the code around it finds them.
    pub captures: Vec<(Access, Symbol)>,
    pub body: Expr,
    pub place: Place,
}

impl Lambda {
    /// Its goals, if it is a clause.
    pub fn clause(&self) -> Option<&[(Expr, Place)]> {
        match &self.body {
            Expr::Goals(goals) => Some(goals),
            _ => None,
        }
    }
}

impl Expr {
    pub const VOID: Self = Self::Constant(Value::Void);

    pub fn sequence(mut steps: Vec<Expr>) -> Self {
        match steps.len() {
            0 | 1 => steps.pop().unwrap_or(Self::VOID),
            _ => Self::Sequence(steps),
        }
    }
}

impl Drop for Expr {
    fn drop(&mut self) {
        fn clear(expr: &mut Expr) {
            *expr = Expr::VOID;
        }
        with_room(|| match self {
            Self::SetLocal(_, part)
            | Self::SetGlobal(_, part, _)
            | Self::Recursive(_, part)
            | Self::Initialize(_, part) => clear(part),
            Self::If(parts) => parts.iter_mut().for_each(clear),
            Self::Let(bindings, body) => {
                bindings.clear();
                clear(body);
            }
            Self::Sequence(parts) | Self::Call(parts, _) => parts.clear(),
            Self::Goals(goals) => goals.clear(),
            Self::Constant(_) | Self::Local(..) | Self::Global(..) | Self::Lambda(_) => {}
        });
    }
}
