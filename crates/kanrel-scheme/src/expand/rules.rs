//! `syntax-rules`.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Expander;
use crate::error::{Outcome, fail};
use crate::source::Place;
use crate::value::{Binding, Identity, Macro, Scope, Symbol, Syntax, Value};

/// What a pattern variable stands for: one level of `Many` for each ellipsis after it.
#[derive(Clone)]
enum Matched {
    One(Value, Place),
    Many(Column),
}

#[derive(Clone)]
struct Column {
    rows: Rc<[Matched]>,
    /// How many ellipses follow the variable.
    depth: usize,
}

type Matches = FxHashMap<Identity, Matched>;

/// One use of a macro.
struct Use<'a> {
    rules: &'a Macro,
    scope: &'a Rc<Scope>,
    place: Place,
    aliases: FxHashMap<Identity, Value>,
}

impl Macro {
    fn is_literal(&self, value: &Value) -> bool {
        self.literals.iter().any(|literal| literal.is_eqv(value))
    }

    fn is_ellipsis(&self, value: &Value) -> bool {
        value.identifier() == Some(&self.ellipsis) && !self.is_literal(value)
    }

    /// What follows the ellipsis that `list` starts with, if it does.
    fn after_ellipsis<'a>(&self, list: &'a Value) -> Option<&'a Value> {
        list.as_pair()
            .filter(|pair| self.is_ellipsis(&pair.car))
            .map(|pair| &pair.cdr)
    }

    /// Whether it is the customary test macro, which compares the values of two operands with
    /// `equal?`. If so, gives it with those uses sent to `built_in`.
    pub fn as_test(&self, built_in: Value) -> Option<Self> {
        let is_operand = |item: &Value| item.identifier().is_some() && !self.is_ellipsis(item);
        let is_test = |pattern: &Value| {
            pattern.is_list() && pattern.pair_count() == 4 && pattern.items().all(is_operand)
        };
        let pattern = self
            .rules
            .iter()
            .map(|rule| &rule.0)
            .find(|pattern| is_test(pattern))?;
        let mut pending: Vec<_> = self.rules.iter().map(|rule| &rule.1).collect();
        let parts =
            std::iter::from_fn(|| pending.pop().inspect(|part| pending.extend(part.items())));
        let parts: Vec<_> = parts.take(1000).map(Value::to_vec).collect();
        let compares = |part: &Vec<Value>| matches!(&part[..], [head, a, b] if head.is_named("equal?") && is_operand(a) && is_operand(b));
        let expected = pattern.items().last()?;
        let evaluates = |part: &Vec<Value>| {
            part.iter().any(|item| item.is_eqv(expected)) && !part[0].is_named("quote")
        };
        let redirection = (
            pattern.clone(),
            Value::cons(built_in, pattern.as_pair()?.cdr.clone()),
        );
        (parts.iter().any(compares) && parts.iter().any(evaluates)).then(|| Self {
            rules: [vec![redirection], self.rules.clone()].concat(),
            ..self.clone()
        })
    }
}

impl Expander<'_> {
    pub(super) fn transformer(
        &mut self,
        name: &Value,
        form: &Syntax,
        scope: &Rc<Scope>,
    ) -> Outcome<Binding> {
        let procedural = "procedural macros (`syntax-case`, `syntax-parse`) are not supported: only `syntax-rules` is";
        let name = name
            .identifier()
            .map_or_else(|| fail(procedural), Ok)?
            .clone();
        let parts = self.expand_head(form, scope)?.0.parts()?;
        let (ellipsis, literals, rules) = match &parts[..] {
            [head, ..] if !head.value.is_named("syntax-rules") => return fail(procedural),
            [_, literals, rules @ ..] if literals.value.is_list() => {
                (Symbol::new("..."), literals, rules)
            }
            [_, ellipsis, literals, rules @ ..] => {
                (ellipsis.value.expect_identifier()?.clone(), literals, rules)
            }
            _ => {
                return fail(
                    "bad syntax: expected (syntax-rules (literal ...) (pattern template) ...)",
                );
            }
        };
        let rule = |rule: &Syntax| match &rule.parts()?[..] {
            [pattern, template] => Ok((pattern.value.clone(), template.value.clone())),
            _ => self
                .host
                .at(rule.place, fail("bad syntax: expected (pattern template)")),
        };
        Ok(Binding::Macro(Rc::new(Macro {
            name,
            ellipsis,
            literals: literals.value.to_vec(),
            rules: rules.iter().map(rule).collect::<Outcome<_>>()?,
            scope: Rc::clone(scope),
        })))
    }

    /// Expands a use. A pattern that is a bare identifier is for the macro's name used as a value.
    pub(super) fn transcribe(
        &mut self,
        rules: &Macro,
        form: &Syntax,
        scope: &Rc<Scope>,
    ) -> Outcome<Value> {
        let mut this_use = Use {
            rules,
            scope,
            place: form.place,
            aliases: FxHashMap::default(),
        };
        for (pattern, template) in &rules.rules {
            self.host.charge(1)?;
            let mut matches = Matches::default();
            let fits = match (pattern.as_pair(), form.value.as_pair()) {
                (Some(pattern), Some(form)) => self.fit(
                    &this_use,
                    &pattern.cdr,
                    &form.cdr,
                    Place::NOWHERE,
                    &mut matches,
                )?,
                (pattern, form) => pattern.is_none() && form.is_none(),
            };
            if fits {
                return Ok(self.fill(&mut this_use, template, &mut matches, true)?.0);
            }
        }
        let name = &rules.name;
        if form.value.as_pair().is_none() {
            return fail(format!("`{name}` is syntax, and cannot be used as a value"));
        }
        let shapes = rules
            .rules
            .iter()
            .filter_map(|(pattern, _)| pattern.as_pair());
        let shapes =
            shapes.map(|shape| Value::cons(Value::Symbol(name.clone()), shape.cdr.clone()).brief());
        fail(format!(
            "bad syntax: expected {}",
            shapes.collect::<Vec<_>>().join(" or ")
        ))
    }

    fn fit(
        &mut self,
        at: &Use,
        pattern: &Value,
        form: &Value,
        place: Place,
        matches: &mut Matches,
    ) -> Outcome<bool> {
        let (mut pattern, mut form, mut place) = (pattern, form, place);
        while let Some(first) = pattern.as_pair() {
            let left = form.pair_count();
            let mut fit_next = |this: &mut Self, matches: &mut Matches| {
                let Some(pair) = form.as_pair() else {
                    return Ok(false);
                };
                (form, place) = (&pair.cdr, pair.place);
                this.host.charge(1)?;
                this.nested(at.place, |this| {
                    this.fit(at, &first.car, &pair.car, place, matches)
                })
            };
            let Some(after) = at.rules.after_ellipsis(&first.cdr) else {
                if !fit_next(self, matches)? {
                    return Ok(false);
                }
                pattern = &first.cdr;
                continue;
            };
            let mut columns = FxHashMap::default();
            self.visit_names(at.rules, &first.car, 1, &mut |name, depth| {
                if !at.rules.is_literal(name) && !name.is_named("_") {
                    columns.insert(name.identity(), (Vec::new(), depth));
                }
            })?;
            let mut row = Matches::default();
            for _ in after.pair_count()..left {
                if !fit_next(self, &mut row)? {
                    return Ok(false);
                }
                for (name, matched) in row.drain() {
                    columns.entry(name).or_default().0.push(matched);
                }
            }
            for (name, (rows, depth)) in columns {
                matches.insert(
                    name,
                    Matched::Many(Column {
                        rows: rows.into(),
                        depth,
                    }),
                );
            }
            pattern = after;
        }
        if pattern.identifier().is_none() {
            return Ok(pattern.is_equal(form));
        } else if at.rules.is_literal(pattern) {
            return self
                .host
                .means_same((pattern, &at.rules.scope), (form, at.scope));
        } else if !pattern.is_named("_") {
            matches.insert(pattern.identity(), Matched::One(form.clone(), place));
        }
        Ok(true)
    }

    /// The template's text. Ellipses are plain identifiers unless `repeats`.
    fn fill(
        &mut self,
        at: &mut Use,
        template: &Value,
        matches: &mut Matches,
        repeats: bool,
    ) -> Outcome<(Value, Place)> {
        self.spend(1)?;
        if let Some(symbol) = template.identifier() {
            return match matches.get(&template.identity()) {
                Some(Matched::One(value, place)) => Ok((value.clone(), place.or(at.place))),
                Some(Matched::Many(_)) => fail(format!(
                    "the pattern variable `{symbol}` needs `...` after it"
                )),
                None => {
                    let alias = at.aliases.entry(template.identity());
                    let alias =
                        alias.or_insert_with(|| Value::alias(template, symbol, &at.rules.scope));
                    Ok((alias.clone(), at.place))
                }
            };
        } else if template.as_pair().is_none() {
            return Ok((template.clone(), at.place));
        }
        let rules = at.rules;
        let after_ellipsis = |list| rules.after_ellipsis(list).filter(|_| repeats);
        if let Some(escaped) = after_ellipsis(template).and_then(Value::as_pair) {
            return self.fill(at, &escaped.car, matches, false);
        }
        self.nested(at.place, |this| {
            let (mut items, mut rest) = (Vec::new(), template);
            while let Some(pair) = rest.as_pair() {
                let mut depth = 0;
                rest = &pair.cdr;
                while let Some(after) = after_ellipsis(rest) {
                    (rest, depth) = (after, depth + 1);
                }
                match depth {
                    0 => items.push(this.fill(at, &pair.car, matches, repeats)?),
                    _ => this.repeat(at, &pair.car, depth, matches, &mut items)?,
                }
            }
            let tail = this.fill(at, rest, matches, repeats)?.0;
            Ok((Value::syntax_list(items, tail, at.place), at.place))
        })
    }

    /// Fills a template that `depth` ellipses follow.
    fn repeat(
        &mut self,
        at: &mut Use,
        template: &Value,
        depth: usize,
        matches: &mut Matches,
        items: &mut Vec<(Value, Place)>,
    ) -> Outcome<()> {
        if depth == 0 {
            items.push(self.fill(at, template, matches, true)?);
            return Ok(());
        }
        // This ellipsis steps through the variables that those further in do not use up.
        let mut columns = Vec::new();
        self.visit_names(at.rules, template, depth - 1, &mut |name, inner| {
            if let Some(Matched::Many(column)) = matches.get(&name.identity())
                && column.depth > inner
            {
                columns.push((name.identity(), column.clone()));
            }
        })?;
        let Some(count) = columns.first().map(|column| column.1.rows.len()) else {
            return fail(format!(
                "`...` follows {}, in which nothing repeats",
                template.brief()
            ));
        };
        if columns.iter().any(|column| column.1.rows.len() != count) {
            return fail(format!(
                "the pattern variables of {} repeat unequally often",
                template.brief()
            ));
        }
        for row in 0..count {
            matches.extend(
                columns
                    .iter()
                    .map(|(name, all)| (name.clone(), all.rows[row].clone())),
            );
            self.nested(at.place, |this| {
                this.repeat(at, template, depth - 1, matches, items)
            })?;
        }
        matches.extend(
            columns
                .into_iter()
                .map(|(name, all)| (name, Matched::Many(all))),
        );
        Ok(())
    }

    /// Visits each identifier, with `depth` plus the number of ellipses that apply to it.
    fn visit_names(
        &mut self,
        rules: &Macro,
        syntax: &Value,
        depth: usize,
        visit: &mut dyn FnMut(&Value, usize),
    ) -> Outcome<()> {
        self.spend(1)?;
        for pair in syntax.pairs().filter(|pair| !rules.is_ellipsis(&pair.car)) {
            let ellipses = pair
                .cdr
                .items()
                .take_while(|item| rules.is_ellipsis(item))
                .count();
            self.nested(Place::NOWHERE, |this| {
                this.visit_names(rules, &pair.car, depth + ellipses, visit)
            })?;
        }
        if syntax.tail().identifier().is_some() {
            visit(syntax.tail(), depth);
        }
        Ok(())
    }
}
