//! Quasiquotation.

use std::rc::Rc;

use super::Expander;
use crate::error::{Outcome, fail};
use crate::source::Place;
use crate::value::code::Expr;
use crate::value::{Pair, Scope, Syntax, Value};

/// The operand of `(keyword operand)`.
fn operand(pair: &Pair, keyword: &str) -> Option<Syntax> {
    let rest = pair
        .cdr
        .as_pair()
        .filter(|rest| rest.is_list && rest.length == 1)?;
    pair.car
        .is_named(keyword)
        .then(|| Syntax::new(&rest.car, rest.place))
}

fn is_marked(pair: &Pair) -> bool {
    ["unquote", "unquote-splicing", "quasiquote"]
        .iter()
        .any(|mark| operand(pair, mark).is_some())
}

impl Expander<'_> {
    /// The code that builds `datum`, which lies inside `level` further quasiquotations.
    pub(super) fn quasiquote(
        &mut self,
        datum: &Syntax,
        level: usize,
        scope: &Rc<Scope>,
    ) -> Outcome<Expr> {
        let place = datum.place;
        if let Some(vector) = datum.value.as_vector() {
            let items = Syntax::new(&Value::list(vector.fields.borrow().iter().cloned()), place);
            return match &self.nested(place, |this| this.quasiquote(&items, level, scope))? {
                Expr::Constant(_) => Ok(Expr::Constant(datum.value.clone())),
                _ => fail("unquotation inside a vector is not supported: use `vector`"),
            };
        }
        let Some(first) = datum.value.as_pair() else {
            return Ok(Expr::Constant(self.host.strip(&datum.value)?));
        };
        let mut inner = level;
        if let Some(escape) = operand(first, "unquote").filter(|_| level == 0) {
            return self.expr(&Syntax::new(&escape.value, escape.place.or(place)), scope);
        } else if operand(first, "quasiquote").is_some() {
            inner += 1;
        } else if is_marked(first) {
            let Some(outer) = level.checked_sub(1) else {
                return fail("`,@` can only splice into a list");
            };
            inner = outer;
        }
        self.nested(place, |this| this.quasiquote_list(datum, inner, scope))
    }

    fn quasiquote_list(&mut self, list: &Syntax, level: usize, scope: &Rc<Scope>) -> Outcome<Expr> {
        let (mut rest, place) = (&list.value, list.place);
        // Each run of items is consed onto a splice or the tail, and the runs are appended.
        let (mut runs, mut items) = (Vec::new(), Vec::new());
        while let Some(pair) = rest.as_pair()
            && (std::ptr::eq(rest, &list.value) || !is_marked(pair))
        {
            self.spend(1)?;
            let splice = pair
                .car
                .as_pair()
                .and_then(|item| operand(item, "unquote-splicing"));
            match splice.filter(|_| level == 0) {
                Some(splice) => {
                    items.push(self.expr(&splice, scope)?);
                    runs.push(self.prepend(std::mem::take(&mut items), place)?);
                }
                None => {
                    items.push(self.quasiquote(&Syntax::new(&pair.car, place), level, scope)?)
                }
            }
            rest = &pair.cdr;
        }
        if runs.is_empty() || !items.is_empty() || !matches!(rest, Value::Nil) {
            items.push(self.quasiquote(&Syntax::new(rest, place), level, scope)?);
            runs.push(self.prepend(items, place)?);
        }
        match runs.len() {
            1 => Ok(runs.remove(0)),
            _ => self.call_built_in("append", runs, place),
        }
    }

    /// `(cons* part ...)`, with a constant end folded.
    fn prepend(&mut self, mut parts: Vec<Expr>, place: Place) -> Outcome<Expr> {
        while let [.., Expr::Constant(car), Expr::Constant(cdr)] = &parts[..] {
            let pair = Value::cons(car.clone(), cdr.clone());
            parts.truncate(parts.len() - 2);
            parts.push(Expr::Constant(pair));
        }
        match parts.len() {
            1 => Ok(parts.remove(0)),
            _ => self.call_built_in("cons*", parts, place),
        }
    }
}
