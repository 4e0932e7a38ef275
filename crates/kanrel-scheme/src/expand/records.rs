//! The records of R7RS, R6RS and Racket, whose names `syntax-rules` cannot make up.

use super::Expander;
use crate::error::Outcome;
use crate::value::{Special, Symbol, Syntax, Value};

struct Record {
    name: Value,
    constructor: Value,
    /// The fields that the constructor takes.
    parameters: Value,
    predicate: Value,
    fields: Vec<Field>,
    /// Whether `equal?` compares the fields.
    is_transparent: bool,
}

struct Field {
    name: Value,
    getter: Value,
    setter: Option<Value>,
}

impl Expander<'_> {
    /// The definitions that a `define-record-type` or `struct` stands for.
    pub(super) fn record(&mut self, special: Special, form: &Syntax) -> Outcome<Value> {
        let record = match (special, &form.value.to_vec()[..]) {
            (Special::Struct, [_, name, fields, options @ ..]) => racket(name, fields, options),
            (Special::RecordType, [_, names, clauses @ ..])
                if clauses.iter().all(is_r6rs_clause) =>
            {
                r6rs(names, clauses)
            }
            (Special::RecordType, [_, name, constructor, predicate, fields @ ..]) => {
                r7rs(name, constructor, predicate, fields)
            }
            _ => None,
        };
        let Some(record) = record else {
            return special.misused();
        };
        self.spend(record.fields.len() * (1 + record.parameters.pair_count()))?;
        let call = |head, operands: &[&Value]| {
            let operands = Value::list(operands.iter().map(|&operand| operand.clone()));
            Value::cons_at(self.built_in(head), operands, form.place)
        };
        let define = |name: &Value, parameters: Value, body: Value| {
            call("define", &[&Value::cons(name.clone(), parameters), &body])
        };
        let [kind, this, new] = ["type", "record", "value"].map(|name| self.built_in(name));
        let given = |field: &Field| {
            record
                .parameters
                .items()
                .find(|name| name.is_eqv(&field.name))
        };
        let values = record
            .fields
            .iter()
            .map(|field| given(field).unwrap_or(&Value::Bool(false)));
        let values: Vec<_> = std::iter::once(&kind).chain(values).collect();
        let mut definitions = vec![
            call(
                "define",
                &[
                    &kind,
                    &call(
                        "list",
                        &[
                            &call("quote", &[&record.name]),
                            &record.is_transparent.into(),
                        ],
                    ),
                ],
            ),
            define(
                &record.constructor,
                record.parameters.clone(),
                call("%record", &values),
            ),
            define(
                &record.predicate,
                Value::list([this.clone()]),
                call("%record?", &[&kind, &this]),
            ),
        ];
        for (index, field) in record.fields.iter().enumerate() {
            let get = call("%record-ref", &[&kind, &this, &index.into()]);
            definitions.push(define(&field.getter, Value::list([this.clone()]), get));
            definitions.extend(field.setter.iter().map(|setter| {
                let set = call("%record-set!", &[&kind, &this, &index.into(), &new]);
                define(setter, Value::list([this.clone(), new.clone()]), set)
            }));
        }
        Ok(Value::cons_at(
            self.built_in("begin"),
            Value::list(definitions),
            form.place,
        ))
    }
}

fn named(name: std::fmt::Arguments) -> Value {
    Value::Symbol(Symbol::new(&name.to_string()))
}

fn is_r6rs_clause(clause: &Value) -> bool {
    let keywords = ["fields", "nongenerative", "sealed", "opaque"];
    clause
        .items()
        .next()
        .is_some_and(|head| keywords.iter().any(|keyword| head.is_named(keyword)))
}

fn r7rs(name: &Value, constructor: &Value, predicate: &Value, fields: &[Value]) -> Option<Record> {
    let field = |spec: &Value| {
        let mut parts = spec.items().cloned();
        Some(Field {
            name: parts.next()?,
            getter: parts.next()?,
            setter: parts.next(),
        })
    };
    let constructor = constructor.as_pair()?;
    Some(Record {
        name: name.clone(),
        is_transparent: false,
        constructor: constructor.car.clone(),
        parameters: constructor.cdr.clone(),
        predicate: predicate.identifier().map(|_| predicate.clone())?,
        fields: fields.iter().map(field).collect::<Option<_>>()?,
    })
}

fn r6rs(names: &Value, clauses: &[Value]) -> Option<Record> {
    let mut given = names.items().cloned();
    let name = given.next().unwrap_or_else(|| names.clone());
    let own = name.identifier()?;
    let field = |spec: &Value| {
        let mut parts = spec.items().cloned();
        let is_mutable = parts.next().is_some_and(|head| head.is_named("mutable"));
        let name = parts.next().unwrap_or_else(|| spec.clone());
        let field = name.identifier()?;
        let getter = parts
            .next()
            .unwrap_or_else(|| named(format_args!("{own}-{field}")));
        let setter = is_mutable.then(|| {
            parts
                .next()
                .unwrap_or_else(|| named(format_args!("{own}-{field}-set!")))
        });
        Some(Field {
            name,
            getter,
            setter,
        })
    };
    let specs = clauses
        .iter()
        .filter_map(Value::as_pair)
        .filter(|clause| clause.car.is_named("fields"));
    let fields: Vec<_> = specs
        .flat_map(|clause| clause.cdr.items())
        .map(field)
        .collect::<Option<_>>()?;
    Some(Record {
        constructor: given
            .next()
            .unwrap_or_else(|| named(format_args!("make-{own}"))),
        parameters: Value::list(fields.iter().map(|field| field.name.clone())),
        predicate: given
            .next()
            .unwrap_or_else(|| named(format_args!("{own}?"))),
        is_transparent: false,
        name,
        fields,
    })
}

fn racket(name: &Value, fields: &Value, options: &[Value]) -> Option<Record> {
    let own = name.identifier().filter(|_| fields.is_list())?;
    let has = |option| options.iter().any(|given| given.is_named(option));
    let field = |spec: &Value| {
        let field = spec.identifier()?;
        let setter = has("#:mutable").then(|| named(format_args!("set-{own}-{field}!")));
        Some(Field {
            name: spec.clone(),
            getter: named(format_args!("{own}-{field}")),
            setter,
        })
    };
    let is_transparent = has("#:transparent") || has("#:prefab");
    Some(Record {
        name: name.clone(),
        is_transparent,
        constructor: name.clone(),
        parameters: fields.clone(),
        predicate: named(format_args!("{own}?")),
        fields: fields.items().map(field).collect::<Option<_>>()?,
    })
}
