//! For each type, the relation that holds of its ground values. A random search fills holes by it.

use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use kanrel_ir::enumeration::{CharOrder, Functor, functors};
use kanrel_ir::term::{Atom, AtomView, Shape, TermId, Type, Value, Var, View};
use kanrel_ir::{
    BodyBuilder, Callback, Error, ErrorKind, Goal, GoalId, IfStuck, Predicate, Relation, Reply,
    Signature, Trigger, VarInfo,
};
use rustc_hash::FxHashMap;

use crate::program::PROGRAM;

/// The widest domain that the engine has.
const WIDEST: i128 = 1 << 100;

/// `query`, and once its lazy goals have had their turn, the filling of its holes.
pub(super) fn filled(query: &Relation, ty: Type) -> Relation {
    let mut body = Builder::default();
    let (parameter, value) = body.var();
    let asked = body.call(query, value);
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
    PROGRAM.define(signature, body.0.finish(vec![parameter], root))
}

fn ground_values(ty: Type) -> Relation {
    static KNOWN: LazyLock<Mutex<FxHashMap<Type, Relation>>> = LazyLock::new(Mutex::default);
    let define = || {
        let name = format!("any {}", PROGRAM[ty].path);
        let relation = PROGRAM.lazy(Signature::new(name, 1, None), move || {
            let mut body = Builder::default();
            let (parameter, value) = body.var();
            let root = body.of_shape(ty, value);
            Ok(body.0.finish(vec![parameter], root))
        });
        relation.keep();
        relation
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
        self.call(&ground_values(ty), value)
    }

    fn call(&mut self, relation: &Relation, value: TermId) -> GoalId {
        let call = self.0.call(relation, vec![value]);
        self.add(call)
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
        let drawn = |body: &mut Self, last: u64, step| {
            body.fresh(1, |body, number| {
                let drawn = body.between(0, last.into(), number[0]);
                vec![drawn, body.host(step, number[0], value)]
            })
        };
        match *PROGRAM.shape(ty) {
            ref shape if let Some(all) = functors(&PROGRAM, ty) => {
                let clauses = all
                    .iter()
                    .map(|(it, parts)| self.of_functor(it, parts, value));
                match (shape, Vec::from_iter(clauses)) {
                    (Shape::Struct(_), only) => only[0],
                    (_, clauses) => self.add(Goal::Any(clauses)),
                }
            }
            Shape::Int { min, max } if max <= WIDEST => self.between(min, max, value),
            ref shape => self.if_hole(value, |body| match *shape {
                Shape::Int { min, .. } => body.between(min.max(-WIDEST), WIDEST, value),
                Shape::Char => drawn(body, u64::from(CharOrder::COUNT) - 1, Step::Character),
                Shape::Text => drawn(body, u64::MAX, Step::Text),
                _ => body.host(Step::Refuse(ty), value, value),
            }),
        }
    }

    fn of_functor(&mut self, functor: &Functor, types: &[Type], value: TermId) -> GoalId {
        let conjuncts = |body: &mut Self, parts: &[TermId]| {
            let term = functor.build(&mut body.0.terms, parts);
            let mut goals = vec![body.add(Goal::Unify(value, term))];
            if !functor.is_structural() {
                // Unifying would not reach the fields of a known term.
                let (unify, list) = (goals[0], body.0.terms.list(parts, None));
                goals = vec![
                    body.if_hole(value, |_| unify),
                    body.host(Step::Fields, value, list),
                ];
            }
            let typed = types.iter().zip(parts);
            goals.extend(typed.map(|(&ty, &part)| body.ground(ty, part)));
            goals
        };
        // The values that a seed gives depend on the end of a list not suspending.
        match *functor == Functor::Atom(Atom::NIL) {
            true => conjuncts(self, &[])[0],
            false => self.fresh(types.len(), conjuncts),
        }
    }

    fn between(&mut self, min: i128, max: i128, value: TermId) -> GoalId {
        let terms = &mut self.0.terms;
        let [min, max] = [min, max].map(|end| terms.atom(Atom::int(end)));
        let range = terms.pair(min, max);
        let domain = terms.list(&[range], None);
        let goals = [
            Predicate::WITHIN.of([value, domain], None),
            Predicate::LABEL.of([value], None),
        ];
        let goals = goals.map(|constraint| self.add(constraint.into()));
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
        let number = match input.view() {
            View::Atom(atom) if let AtomView::Int(number) = atom.view() => Some(number as u64),
            _ => None,
        };
        let atom = match *self {
            Self::IsHole => Atom::bool(matches!(input.view(), View::Var(_))),
            Self::Fields => {
                let mut copy = terms.clone();
                let list = copy.list(terms.parts(root), None);
                return Ok(Reply::Unify(Value::new(copy, list)));
            }
            Self::Character if let Some(it) = number => Atom::char(character(it)),
            Self::Text if let Some(it) = number => Atom::text(&text(it)),
            Self::Character | Self::Text => return Ok(Reply::Fail),
            Self::Refuse(ty) => {
                let message = format!(
                    "a generator cannot invent a value of the opaque type `{}`",
                    PROGRAM[ty].path
                );
                return Err(Error::new(ErrorKind::NotGround, message));
            }
        };
        Ok(Reply::Unify(Value::build(|terms| terms.atom(atom))))
    }
}

/// Small numbers give `""`, `"a"`, `"b"` and so on, and large ones strings as long as their bits.
fn text(number: u64) -> String {
    if number <= 26 {
        return String::from_iter(number.checked_sub(1).map(character));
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

/// The character of a rank, in the order in which characters shrink.
pub(super) fn character(rank: u64) -> char {
    CharOrder::ASCII.nth(rank.into()).unwrap_or_default()
}
