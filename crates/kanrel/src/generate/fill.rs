//! For each type, the relation that holds of its ground values. A random search fills holes by it.

use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use kanrel_core::ir::{
    BodyBuilder, Callback, Goal, GoalId, IfStuck, IntegerGoal, Relation, Reply, Signature, Trigger,
    VarInfo,
};
use kanrel_core::term::{Atom, AtomView, Shape, TermId, Terms, Type, Value, Var, Variant, View};
use kanrel_core::{Error, ErrorKind};
use rustc_hash::FxHashMap;

use crate::logic::constructors::shape_of;

/// The widest domain that the engine has.
const WIDEST: i128 = 1 << 100;
const SURROGATES: std::ops::Range<u32> = 0xD800..0xE000;

/// `query`, and once its lazy goals have had their turn, the filling of its holes.
pub(super) fn filled(query: &Relation, ty: Type) -> Relation {
    let mut body = Builder::default();
    let (parameter, value) = body.var();
    let asked = body.add(Goal::Call(query.clone(), vec![value]));
    let last = body.fresh(1, |body, never| {
        let goal = body.ground(ty, value);
        vec![body.add(Goal::Delay {
            name: "filling holes".into(),
            triggers: vec![Trigger::Bound(never[0])],
            if_stuck: IfStuck::Run,
            goal,
        })]
    });
    let root = body.add(Goal::All(vec![asked, last]));
    let signature = query.signature().clone();
    Relation::new(signature, body.0.finish(vec![parameter], root))
}

fn ground_values(ty: Type) -> Relation {
    static KNOWN: LazyLock<Mutex<FxHashMap<Type, Relation>>> = LazyLock::new(Mutex::default);
    let define = || {
        Relation::lazy(Signature::new(format!("any {ty:?}"), 1, None), move || {
            let mut body = Builder::default();
            let (parameter, value) = body.var();
            let root = body.of_shape(ty, value);
            Ok(body.0.finish(vec![parameter], root))
        })
    };
    let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
    known.entry(ty).or_insert_with(define).clone()
}

#[derive(Default)]
struct Builder(BodyBuilder);

impl Builder {
    fn var(&mut self) -> (Var, TermId) {
        self.0.var(VarInfo::default())
    }

    fn add(&mut self, goal: Goal) -> GoalId {
        self.0.add(goal, None)
    }

    fn fresh(
        &mut self,
        count: usize,
        conjuncts: impl FnOnce(&mut Self, &[TermId]) -> Vec<GoalId>,
    ) -> GoalId {
        let (vars, terms): (Vec<_>, Vec<_>) = (0..count).map(|_| self.var()).unzip();
        let conjuncts = conjuncts(self, &terms);
        let all = self.add(Goal::All(conjuncts));
        self.add(Goal::Fresh(vars, all))
    }

    fn ground(&mut self, ty: Type, value: TermId) -> GoalId {
        self.add(Goal::Call(ground_values(ty), vec![value]))
    }

    fn host(&mut self, step: Step, input: TermId, output: TermId) -> GoalId {
        let callback = Arc::new(step);
        self.add(Goal::Host {
            callback,
            input,
            output,
        })
    }

    fn of_shape(&mut self, ty: Type, value: TermId) -> GoalId {
        match shape_of(ty) {
            Shape::Struct(variant) => self.of_variant(variant, value),
            Shape::Enum(variants) => {
                let clauses = variants.iter().map(|it| self.of_variant(it, value));
                let clauses = clauses.collect();
                self.add(Goal::Any(clauses))
            }
            &Shape::List(item) => {
                let nil = self.0.terms.atom(Atom::NIL);
                let empty = self.add(Goal::Unify(value, nil));
                let longer = self.fresh(2, |body, parts| {
                    let pair = body.0.terms.pair(parts[0], parts[1]);
                    let split = body.add(Goal::Unify(value, pair));
                    vec![
                        split,
                        body.ground(item, parts[0]),
                        body.ground(ty, parts[1]),
                    ]
                });
                self.add(Goal::Any(vec![empty, longer]))
            }
            &Shape::Int { min, max } if max <= WIDEST => self.between(min, max, value),
            &Shape::Int { min, .. } => {
                self.if_hole(value, |body| body.between(min.max(-WIDEST), WIDEST, value))
            }
            Shape::Char => self.if_hole(value, |body| {
                body.fresh(1, |body, rank| {
                    let last = u32::from(char::MAX) - SURROGATES.len() as u32;
                    let drawn = body.between(0, last.into(), rank[0]);
                    vec![drawn, body.host(Step::Character, rank[0], value)]
                })
            }),
            Shape::Text => self.if_hole(value, |body| {
                body.fresh(1, |body, number| {
                    let drawn = body.between(0, u64::MAX.into(), number[0]);
                    vec![drawn, body.host(Step::Text, number[0], value)]
                })
            }),
            _ => self.if_hole(value, |body| body.host(Step::Refuse(ty), value, value)),
        }
    }

    fn of_variant(&mut self, variant: &Variant, value: TermId) -> GoalId {
        self.fresh(variant.fields.len(), |body, fields| {
            let term = body.0.terms.structure(variant.constructor, fields);
            let mut goals = vec![body.add(Goal::Unify(value, term))];
            if !variant.constructor.is_structural() {
                // Unifying would not reach the fields of a known term.
                let (unify, list) = (goals[0], body.0.terms.list(fields, None));
                goals = vec![
                    body.if_hole(value, |_| unify),
                    body.host(Step::Fields, value, list),
                ];
            }
            let typed = variant.fields.iter().zip(fields);
            goals.extend(typed.map(|(&ty, &field)| body.ground(ty, field)));
            goals
        })
    }

    fn between(&mut self, min: i128, max: i128, value: TermId) -> GoalId {
        let terms = &mut self.0.terms;
        let [min, max] = [min, max].map(|end| terms.atom(Atom::int(end)));
        let range = terms.pair(min, max);
        let domain = terms.list(&[range], None);
        let goals = [
            IntegerGoal::Within([value, domain]),
            IntegerGoal::Label(value),
        ];
        let goals = goals.map(|goal| self.add(Goal::Integer(goal, None)));
        self.add(Goal::All(goals.into()))
    }

    fn if_hole(&mut self, value: TermId, then: impl FnOnce(&mut Self) -> GoalId) -> GoalId {
        let goal = then(self);
        self.fresh(1, |body, is_hole| {
            let test = body.host(Step::IsHole, value, is_hole[0]);
            let [yes, no] = [true, false].map(|outcome| {
                let outcome = body.0.terms.atom(Atom::bool(outcome));
                body.add(Goal::Unify(is_hole[0], outcome))
            });
            let yes = body.add(Goal::All(vec![yes, goal]));
            vec![test, body.add(Goal::Any(vec![yes, no]))]
        })
    }
}

/// What filling needs from outside the search.
enum Step {
    IsHole,
    /// The list of a term's fields.
    Fields,
    /// The character of a rank.
    Character,
    /// The string of a number.
    Text,
    Refuse(Type),
}

impl Callback for Step {
    fn name(&self) -> &str {
        "filling holes"
    }

    fn call(&self, input: &Value) -> Result<Reply, Error> {
        let (terms, root) = (input.terms(), input.root());
        let atom = match *self {
            Self::IsHole => Atom::bool(matches!(input.view(), View::Var(_))),
            Self::Fields => {
                let mut copy = terms.clone();
                let list = copy.list(terms.parts(root), None);
                return Ok(Reply::Unify(Value::new(copy, list)));
            }
            Self::Character => match atom_of(terms, root) {
                Some(AtomView::Int(rank)) => Atom::char(character(rank as u32)),
                _ => return Ok(Reply::Fail),
            },
            Self::Text => match atom_of(terms, root) {
                Some(AtomView::Int(number)) => Atom::text(&text(number as u64)),
                _ => return Ok(Reply::Fail),
            },
            Self::Refuse(ty) => {
                let message =
                    format!("a generator cannot invent a value of the opaque type `{ty:?}`");
                return Err(Error::new(ErrorKind::NotGround, message));
            }
        };
        Ok(Reply::Unify(Value::build(|terms| terms.atom(atom))))
    }
}

fn atom_of(terms: &Terms, term: TermId) -> Option<AtomView<'_>> {
    match terms.view(term) {
        View::Atom(atom) => Some(atom.view()),
        _ => None,
    }
}

/// Small numbers give `""`, `"a"`, `"b"` and so on, and large ones strings as long as their bits.
fn text(number: u64) -> String {
    if number <= 26 {
        return String::from_iter((number as u32).checked_sub(1).map(character));
    }
    let mut rng = fastrand::Rng::with_seed(number);
    let length = rng.u32(1..=number.ilog2());
    let draw = |_| match rng.u8(..16) {
        0 => rng.char(..),
        1..5 => rng.char('\0'..='\x7f'),
        _ => rng.lowercase(),
    };
    (0..length).map(draw).collect()
}

/// Characters are ranked from `a` round through ASCII, then in their own order.
pub(super) fn character(rank: u32) -> char {
    let code = match rank {
        ..128 => (rank + u32::from('a')) % 128,
        _ if rank < SURROGATES.start => rank,
        _ => rank + SURROGATES.len() as u32,
    };
    char::from_u32(code).unwrap_or_default()
}

pub(super) fn rank(character: char) -> u32 {
    match u32::from(character) {
        code @ ..128 => (code + 128 - u32::from('a')) % 128,
        code if code < SURROGATES.start => code,
        code => code - SURROGATES.len() as u32,
    }
}
