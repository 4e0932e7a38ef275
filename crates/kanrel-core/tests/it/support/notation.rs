//! A notation for the IR: forms `(rel name (parameter ...) goal)`, the last of them the query.
//!
//! Goals: `succeed`, `fail`, `cut`, `(== a b)`, `(=/= a b)`, `(differ Type a b)`, `(number a)`,
//! `(symbol a)`, `(text a)`, `(absent a b)`, `(all g ...)`, `(any g ...)`, `(fresh (x ...) g ...)`,
//! `(name a ...)`, `(apply f a ...)`, `(if g (g ...) g)`, `(if-first g (g ...) g)`, `(scope g)`,
//! `(collect a g b)`, `(delay (trigger ...) g)`, `(demand (trigger ...) g)` for one that cannot
//! run unwoken, and `(host name a b)`. A trigger is `(bound a)` or `(ground a)`.
//! Tables are `(tabled g)`, and `(facts rows a ...)` for a list of lists.
//! Integer goals go by their names, as in `(+ a b c)`, and get a type by `(integer Type goal)`.
//!
//! Terms: `x`, `1`, `'symbol`, `"text"`, `#t`, `#f`, `nil`, `(cons a b)`, `(list a ...)`, `Leaf`,
//! `(Node a ...)`, `(closure name a ...)`, and `$0` for a value given from Rust.
//! Equal forms within a relation become one shared goal or term.

use std::collections::HashMap;
use std::sync::{LazyLock, Mutex};

use kanrel_ir::term::{Atom, Constructor, TermId, Type, Value, Var};
use kanrel_ir::{
    Body, BodyBuilder, Commit, ConstructorInfo, Equality, FactsBuilder, Goal, GoalId, IfStuck,
    Location, Predicate, Relation, Signature, Trigger, VarInfo,
};

use super::sexp::Sexp;
use super::{PROGRAM, callbacks, types};

/// Relations that any program can call.
pub const LIBRARY: &str = "
    (rel append (xs ys zs)
      (any (all (== xs nil) (== ys zs))
           (fresh (x xt zt) (== xs (cons x xt)) (== zs (cons x zt)) (append xt ys zt))))
    (rel member (x xs)
      (fresh (head tail) (== xs (cons head tail)) (any (== x head) (member x tail))))";

pub fn query(source: &str) -> Relation {
    query_with(source, &[])
}

pub fn query_with(source: &str, values: &[Value]) -> Relation {
    let program = Sexp::parse(&format!("{LIBRARY} {source}"));
    build(&program, values).expect("a well-formed program")
}

/// The program's query, or `None` if the program is malformed.
pub fn build(program: &Sexp, values: &[Value]) -> Option<Relation> {
    last_relation(program, values).filter(|query| query.signature().arity == 1)
}

fn last_relation(program: &Sexp, values: &[Value]) -> Option<Relation> {
    let (mut relations, mut bodies) = (HashMap::new(), Vec::new());
    for form in program.items()? {
        let ("rel", [name, parameters, goal]) = form.split()? else {
            return None;
        };
        let signature = Signature::new(name.word()?, parameters.items()?.len(), None);
        let relation = PROGRAM.declare(signature);
        relations.insert(name.word()?, relation.clone());
        bodies.push((relation, parameters, goal));
    }
    for (relation, parameters, goal) in &bodies {
        let builder = Builder {
            relations: &relations,
            values,
            body: BodyBuilder::default(),
            vars: HashMap::new(),
            scope: Vec::new(),
            goals: HashMap::new(),
            terms: HashMap::new(),
        };
        relation.define(Ok(builder.finish(parameters, goal)?));
    }
    Some(bodies.pop()?.0)
}

/// The one constructor with this name and arity. `Tuple` has no name, `Span` ignores its fields,
/// and `Unordered` the order of its two.
pub fn constructor(name: &str, arity: usize) -> Constructor {
    static KNOWN: LazyLock<Mutex<HashMap<(String, usize), Constructor>>> =
        LazyLock::new(Mutex::default);
    let register = || {
        let mut info = ConstructorInfo::new(if name == "Tuple" { "" } else { name }, arity);
        info.equality = match name {
            "Span" => Equality::Always,
            "Unordered" => {
                let relation = |goal| {
                    let source = format!(
                        "(rel compare (left right) (fresh (a b) (== left (list a b)) {goal}))"
                    );
                    last_relation(&Sexp::parse(&source), &[]).unwrap().keep()
                };
                Equality::Custom {
                    equal: relation("(any (== right left) (all (=/= a b) (== right (list b a))))"),
                    differ: relation("(=/= right left) (=/= right (list b a))"),
                }
            }
            _ => Equality::Structural,
        };
        PROGRAM.add_constructor(info).unwrap()
    };
    let mut known = KNOWN.lock().unwrap();
    *known
        .entry((name.to_owned(), arity))
        .or_insert_with(register)
}

fn predicate(name: &str) -> Option<Predicate> {
    Some(match name {
        "=/=" => Predicate::DIFFER,
        "number" => Predicate::NUMBER,
        "symbol" => Predicate::SYMBOL,
        "text" => Predicate::TEXT,
        "absent" => Predicate::ABSENT,
        "+" => Predicate::SUM,
        "-" => Predicate::DIFFERENCE,
        "*" => Predicate::PRODUCT,
        "/" => Predicate::QUOTIENT,
        "%" => Predicate::REMAINDER,
        "<" => Predicate::LESS,
        "<=" => Predicate::LESS_OR_EQUAL,
        "within" => Predicate::WITHIN,
        "distinct" => Predicate::DISTINCT,
        "label" => Predicate::LABEL,
        _ => return None,
    })
}

struct Builder<'a> {
    relations: &'a HashMap<&'a str, Relation>,
    values: &'a [Value],
    body: BodyBuilder,
    vars: HashMap<&'a str, (Var, TermId)>,
    scope: Vec<&'a str>,
    goals: HashMap<&'a Sexp, GoalId>,
    terms: HashMap<&'a Sexp, TermId>,
}

impl<'a> Builder<'a> {
    fn finish(mut self, parameters: &'a Sexp, goal: &'a Sexp) -> Option<Body> {
        let parameters = self.bind(parameters)?;
        let root = self.goal(goal, false)?;
        Some(self.body.finish(parameters, root))
    }

    fn bind(&mut self, names: &'a Sexp) -> Option<Vec<Var>> {
        let bind = |name: &'a Sexp| {
            let name = name.word().filter(|name| !self.scope.contains(name))?;
            self.scope.push(name);
            let info = VarInfo {
                name: Some(name.into()),
                ty: None,
            };
            Some(
                self.vars
                    .entry(name)
                    .or_insert_with(|| self.body.var(info))
                    .0,
            )
        };
        names.items()?.iter().map(bind).collect()
    }

    fn goals(&mut self, forms: &'a [Sexp], can_cut: bool) -> Option<Vec<GoalId>> {
        forms.iter().map(|form| self.goal(form, can_cut)).collect()
    }

    fn goal(&mut self, form: &'a Sexp, can_cut: bool) -> Option<GoalId> {
        let goal = match form.split()? {
            ("succeed", []) => Goal::Succeed,
            ("fail", []) => Goal::Fail,
            ("cut", []) if can_cut => Goal::Cut,
            ("==", [a, b]) => Goal::Unify(self.term(a)?, self.term(b)?),
            ("differ", [ty, terms @ ..]) => {
                self.constraint("=/=", terms, Some(types::named(ty.word()?)))?
            }
            ("integer", [ty, goal]) => {
                let (name, terms) = goal.split()?;
                self.constraint(name, terms, Some(types::named(ty.word()?)))?
            }
            (name, terms) if predicate(name).is_some() => self.constraint(name, terms, None)?,
            ("all", goals) => Goal::All(self.goals(goals, can_cut)?),
            ("any", goals) => Goal::Any(self.goals(goals, can_cut)?),
            ("fresh", [names, goals @ ..]) => {
                let vars = self.bind(names)?;
                let goal = match self.goals(goals, can_cut)? {
                    goals if goals.len() == 1 => goals[0],
                    goals => self.body.add(Goal::All(goals), None),
                };
                self.scope.truncate(self.scope.len() - vars.len());
                Goal::Fresh(vars, goal)
            }
            ("apply", [closure, rest @ ..]) => Goal::Apply(self.term(closure)?, self.terms(rest)?),
            (head @ ("if" | "if-first"), [condition, then, otherwise]) => Goal::If {
                condition: self.goal(condition, false)?,
                commit: if head == "if" {
                    Commit::All
                } else {
                    Commit::First
                },
                then: self.goals(then.items()?, can_cut)?,
                otherwise: self.goal(otherwise, can_cut)?,
            },
            ("tabled", [goal]) => Goal::Tabled(self.goal(goal, false)?),
            ("facts", [rows, arguments @ ..]) => {
                let (rows, arguments) = (self.term(rows)?, self.terms(arguments)?);
                let (terms, mut facts) =
                    (&self.body.terms, FactsBuilder::new("rows", arguments.len()));
                for row in terms.items(rows).0 {
                    facts.push(terms, &terms.items(row).0).ok()?;
                }
                Goal::Facts(facts.finish(), arguments)
            }
            ("scope", [goal]) => Goal::Scope(self.goal(goal, true)?),
            ("collect", [template, goal, list]) => Goal::Collect {
                template: self.term(template)?,
                goal: self.goal(goal, false)?,
                list: self.term(list)?,
            },
            (head @ ("delay" | "demand"), [triggers, goal]) => Goal::Delay {
                name: head.into(),
                triggers: (triggers.items()?.iter())
                    .map(|form| self.trigger(form))
                    .collect::<Option<_>>()?,
                if_stuck: if head == "delay" {
                    IfStuck::Run
                } else {
                    IfStuck::Error
                },
                goal: self.goal(goal, false)?,
            },
            ("host", [name, input, output]) => Goal::Host {
                callback: callbacks::named(name.word()?)?,
                input: self.term(input)?,
                output: self.term(output)?,
            },
            (name, arguments) => {
                let relation = self.relations.get(name)?;
                (relation.signature().arity == arguments.len()).then_some(())?;
                let arguments = self.terms(arguments)?;
                self.body.call(relation, arguments)
            }
        };
        let location = Location::new("test", self.body.goal_count() as u32 + 1, 1);
        Some(
            *self
                .goals
                .entry(form)
                .or_insert_with(|| self.body.add(goal, Some(location))),
        )
    }

    fn constraint(&mut self, name: &str, terms: &'a [Sexp], ty: Option<Type>) -> Option<Goal> {
        let predicate = predicate(name).filter(|&it| PROGRAM[it].arity == Some(terms.len()))?;
        Some(predicate.of(self.terms(terms)?, ty).into())
    }

    fn trigger(&mut self, form: &'a Sexp) -> Option<Trigger> {
        match form.split()? {
            ("bound", [term]) => self.term(term).map(Trigger::Bound),
            ("ground", [term]) => self.term(term).map(Trigger::Ground),
            _ => None,
        }
    }

    fn terms(&mut self, forms: &'a [Sexp]) -> Option<Vec<TermId>> {
        forms.iter().map(|form| self.term(form)).collect()
    }

    fn term(&mut self, form: &'a Sexp) -> Option<TermId> {
        let (head, rest) = form.split()?;
        let parts = self.terms(rest.get(usize::from(head == "closure")..)?)?;
        let terms = &mut self.body.terms;
        let term = match (head, &parts[..]) {
            ("cons", &[head, tail]) => terms.pair(head, tail),
            ("list", items) => terms.list(items, None),
            ("closure", captured) => terms.closure(self.relations.get(rest[0].word()?)?, captured),
            (name, fields) if name.starts_with(char::is_uppercase) => {
                terms.structure(constructor(name, fields.len()), fields)
            }
            (_, [_, ..]) => return None,
            ("nil", _) => terms.atom(Atom::NIL),
            ("#t" | "#f", _) => terms.atom(Atom::bool(head == "#t")),
            _ if let Ok(value) = head.parse() => terms.atom(Atom::int(value)),
            _ if let Some(name) = head.strip_prefix('\'') => terms.atom(Atom::symbol(name)),
            _ if head.starts_with('"') => terms.atom(Atom::text(head.trim_matches('"'))),
            _ if let Some(index) = head.strip_prefix('$') => {
                let value = &self.values[index.parse::<usize>().ok()?];
                terms.import(value.terms(), value.root(), |_, _| panic!("a ground value"))
            }
            _ => self.scope.contains(&head).then(|| self.vars[head].1)?,
        };
        Some(*self.terms.entry(form).or_insert(term))
    }
}
