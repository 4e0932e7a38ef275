//! Expands macros and resolves variables, from syntax to [`Expr`].

mod body;
mod forms;
mod matche;
mod quasiquote;
mod records;
mod resolve;
mod rules;

use std::cell::Cell;
use std::rc::Rc;

use kanrel_ir::ErrorKind;
use rustc_hash::FxHashMap;

use crate::error::{Outcome, Stop, fail};
use crate::host::Host;
use crate::library::is_unsupported;
use crate::source::Place;
use crate::value::code::{Access, Expr, Lambda, Local};
use crate::value::{Arity, Binding, Scope, Special, Symbol, Syntax, Value};

/// How deep forms and macro uses can nest. Quoted data has no such limit.
const MAX_DEPTH: usize = 10_000;
/// How much syntax the macros of one top-level form can make, and how much more for each byte of source.
const MAX_WORK: usize = 5_000_000;
const WORK_PER_BYTE: usize = 16;

/// A lambda that is being expanded.
#[derive(Default)]
struct Function {
    slot_count: usize,
    captures: Vec<(Access, Symbol)>,
    /// The place among those of each variable, by its level and slot.
    captured: FxHashMap<(usize, usize), usize>,
}

/// Expands one top-level form.
pub(crate) struct Expander<'a> {
    host: &'a Host,
    /// The lambdas around the current form, outermost first.
    functions: Vec<Function>,
    /// The name of the definition around the current form.
    name: Symbol,
    depth: usize,
    work: usize,
    max_work: usize,
}

impl<'a> Expander<'a> {
    pub fn new(host: &'a Host) -> Self {
        Self {
            host,
            functions: Vec::new(),
            name: Symbol::new("lambda"),
            depth: 0,
            work: 0,
            max_work: MAX_WORK
                .saturating_add(WORK_PER_BYTE.saturating_mul(host.sources.borrow().bytes())),
        }
    }

    /// Expands and evaluates an expression at the top level of a module.
    pub fn value_of(&mut self, form: &Syntax, scope: &Rc<Scope>) -> Outcome<Value> {
        let expand = |this: &mut Self, scope: &Rc<Scope>| this.expr(form, scope);
        let thunk = self.function(&Value::Nil, scope, Place::NOWHERE, expand)?;
        (self.host).apply(&Value::closure(thunk, Vec::new()), Vec::new())
    }

    /// Runs `body` one level further in, and places its errors.
    pub fn nested<T>(
        &mut self,
        place: Place,
        body: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Outcome<T> {
        let host = self.host;
        self.depth += 1;
        let outcome = match self.depth > MAX_DEPTH {
            true => fail(format!(
                "nesting is too deep: forms or macro expansions are nested over {MAX_DEPTH} levels, perhaps endlessly"
            )),
            false => host.deeper(|| body(self)),
        };
        self.depth -= 1;
        host.at(place, outcome)
    }

    pub fn expr(&mut self, form: &Syntax, scope: &Rc<Scope>) -> Outcome<Expr> {
        self.nested(form.place, |this| {
            this.spend(1)?;
            let (form, special) = this.expand_head(form, scope)?;
            match (&form.value, special) {
                (_, Some(special)) => this.special(special, &form, scope),
                (Value::Pair(call), _) => this.call(&call.car, &form, scope),
                (Value::Nil, _) => fail("`()` is not an expression: the empty list is written '()"),
                (Value::Symbol(_) | Value::Alias(_), _) => this.variable(&form, scope),
                (constant, _) => Ok(Expr::Constant(constant.clone())),
            }
        })
    }

    /// Expands a form until it is no macro's use, and says which special form it then is.
    pub fn expand_head(
        &mut self,
        form: &Syntax,
        scope: &Rc<Scope>,
    ) -> Outcome<(Syntax, Option<Special>)> {
        let mut form = form.clone();
        for _ in 0..MAX_DEPTH {
            let head = form.value.as_pair().map_or(&form.value, |pair| &pair.car);
            let binding = head.identifier().map(|_| self.host.resolve(head, scope));
            let expansion = match binding.transpose()? {
                Some(Binding::Macro(rules)) => self.transcribe(&rules, &form, scope),
                Some(Binding::Special(special @ (Special::RecordType | Special::Struct)))
                    if form.value.as_pair().is_some() =>
                {
                    self.record(special, &form)
                }
                Some(Binding::Special(Special::Matche)) => self.matche(&form),
                Some(Binding::Special(special)) if form.value.as_pair().is_some() => {
                    return Ok((form, Some(special)));
                }
                _ => return Ok((form, None)),
            };
            form = Syntax::new(&self.host.at(form.place, expansion)?, form.place);
        }
        let message = format!(
            "macro expansion does not end: {MAX_DEPTH} steps lead to {}",
            form.value.brief()
        );
        self.host.at(form.place, fail(message))
    }

    /// Expands with `name` as the name of the lambdas inside.
    pub fn named<T>(&mut self, name: &Symbol, body: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.name, name.clone());
        let result = body(self);
        self.name = outer;
        result
    }

    fn call(&mut self, head: &Value, form: &Syntax, scope: &Rc<Scope>) -> Outcome<Expr> {
        let parts = form.parts().and_then(|parts| self.exprs(&parts, scope));
        // Operands that are no expressions suggest a macro that is misspelt or missing.
        if let Err(Stop::Error(error)) = &parts
            && error.kind() == ErrorKind::Program
            && let Some(name) = head.identifier()
            && (is_unsupported(name.name())
                || form
                    .value
                    .items()
                    .any(|operand| matches!(operand, Value::Nil)))
            && let Ok(Binding::Global(global)) = self.host.resolve(head, scope)
            && global.value.borrow().is_none()
            && global.name != self.name
        {
            return fail(self.host.library.unbound_message(&global));
        }
        Ok(Expr::Call(parts?, form.place))
    }

    fn exprs(&mut self, forms: &[Syntax], scope: &Rc<Scope>) -> Outcome<Vec<Expr>> {
        forms.iter().map(|form| self.expr(form, scope)).collect()
    }

    pub fn spend(&mut self, work: usize) -> Outcome<()> {
        self.work += work;
        match self.work > self.max_work {
            true => fail(format!(
                "macro expansion does not end: this form grew past {} parts",
                self.max_work
            )),
            false => self.host.charge(work),
        }
    }

    fn variable(&mut self, form: &Syntax, scope: &Rc<Scope>) -> Outcome<Expr> {
        if form
            .value
            .identifier()
            .is_some_and(|name| name.name().starts_with("#:"))
        {
            return fail(format!(
                "keyword arguments such as `{}` are not supported",
                form.value
            ));
        }
        match self.host.resolve(&form.value, scope)? {
            Binding::Local(local) => Ok(Expr::Local(
                self.access(&local)?,
                local.name.clone(),
                form.place,
            )),
            Binding::Global(global) => {
                if global.value.borrow().is_none() && global.nearby.borrow().is_empty() {
                    global.nearby.replace(scope.local_names());
                }
                Ok(Expr::Global(global, form.place))
            }
            _ => fail(format!(
                "`{}` is syntax, and cannot be used as a value",
                form.value
            )),
        }
    }

    /// How the innermost lambda reaches a variable. Those in between capture it too.
    fn access(&mut self, local: &Local) -> Outcome<Access> {
        let Some(between) = self.functions.get_mut(local.level..) else {
            return fail(format!("`{}` is used outside its scope", local.name));
        };
        self.host.charge(between.len())?;
        let capture = |outer, function: &mut Function| {
            let known = function.captured.entry((local.level, local.slot));
            Access::Captured(*known.or_insert_with(|| {
                function.captures.push((outer, local.name.clone()));
                function.captures.len() - 1
            }))
        };
        Ok(between.iter_mut().fold(Access::Slot(local.slot), capture))
    }

    fn declare(&mut self, identifier: &Value, scope: &Scope) -> Outcome<Rc<Local>> {
        let level = self.functions.len();
        let function = self
            .functions
            .last_mut()
            .expect("a thunk surrounds every expression");
        let local = Rc::new(Local {
            name: identifier.expect_identifier()?.clone(),
            level,
            slot: function.slot_count,
            is_assigned: Cell::new(false),
        });
        function.slot_count += 1;
        scope.bind(identifier, Binding::Local(Rc::clone(&local)));
        Ok(local)
    }

    fn function(
        &mut self,
        formals: &Value,
        scope: &Rc<Scope>,
        place: Place,
        body: impl FnOnce(&mut Self, &Rc<Scope>) -> Outcome<Expr>,
    ) -> Outcome<Rc<Lambda>> {
        let (scope, least) = (scope.child(), formals.pair_count());
        let rest = (!formals.is_list()).then(|| formals.tail());
        let (most, outer) = (rest.map_or(least, |_| usize::MAX), self.functions.len());
        self.functions.push(Function::default());
        let parameters = formals
            .items()
            .chain(rest)
            .map(|name| self.declare(name, &scope));
        let parameters = parameters.collect::<Outcome<Vec<_>>>();
        let parts = parameters.and_then(|parameters| Ok((parameters, body(self, &scope)?)));
        let Function {
            slot_count,
            captures,
            ..
        } = self.functions.remove(outer);
        let (parameters, body) = parts?;
        Ok(Rc::new(Lambda {
            id: self.host.next_serial(),
            name: self.name.clone(),
            parameters,
            arity: Arity { least, most },
            slot_count,
            captures,
            body,
            place,
        }))
    }

    /// An identifier for something built in, whatever the program has bound to its name.
    pub fn built_in(&self, name: &str) -> Value {
        let symbol = Symbol::new(name);
        Value::alias(
            &Value::Symbol(symbol.clone()),
            &symbol,
            &self.host.library.scope,
        )
    }
}
