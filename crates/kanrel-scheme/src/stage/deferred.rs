//! Scheme code that runs during the search.
//!
//! Its goals go through the same memo as any call, with their data passed as arguments. So a
//! `project` that is reached a million times is evaluated a million times, but compiled once.

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::{Rc, Weak};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use kanrel_ir::term::{self, TermId, Terms, Var};
use kanrel_ir::{
    BodyBuilder, Callback, Error, Excerpt, Goal, GoalId, Relation, Reply, Signature, VarInfo,
};
use rustc_hash::FxHashMap;

use super::batch::origin;
use super::split::Gaps;
use super::terms::{Decoder, Encoder};
use super::{Stager, goals};
use crate::borrowed::Borrowed;
use crate::error::{Outcome, Stop};
use crate::eval::Tail;
use crate::host::Host;
use crate::shape::Shape;
use crate::slot::Slot;
use crate::source::Place;
use crate::value::{Head, Placeholder, Value, while_staging};

/// A call or use that waits for the search, with gaps for its variables.
struct Deferred {
    host: Weak<Host>,
    shape: Shape,
    names: Vec<Option<Arc<str>>>,
    place: Place,
    /// Whether it has had an effect or looked into a gap. Until then, the gaps' values are not
    /// fetched, which takes as long as they are large.
    needs_gaps: Cell<bool>,
    /// Runs it with the gaps' values, on its projected values and its gaps.
    with_gaps: OnceCell<Relation>,
}

thread_local! {
    /// Scheme's values cannot leave their thread, but a callback can: it holds a key to this.
    static DEFERRED: RefCell<FxHashMap<u64, Rc<Deferred>>> = RefCell::default();
}

/// Its input is a pair of lists: the projected values, and the gaps' if it `has_gaps`.
/// Its output is the list of the gaps.
struct Resume {
    name: Arc<str>,
    key: u64,
    has_gaps: bool,
}

impl Stager<'_> {
    /// Calls a clause during the search, on the values that `projected` have by then.
    pub fn project(&mut self, clause: &Value, projected: &[Value]) -> Outcome<GoalId> {
        self.defer(
            Value::goal(Head::Call, vec![clause.clone()], self.place),
            projected,
        )
    }

    pub(super) fn defer(&mut self, goal: Value, projected: &[Value]) -> Outcome<GoalId> {
        self.deferral(goal, projected, false)
    }

    pub(super) fn defer_effects(&mut self, goal: Value) -> Outcome<GoalId> {
        self.deferral(goal, &[], true)
    }

    fn deferral(&mut self, goal: Value, projected: &[Value], has_gaps: bool) -> Outcome<GoalId> {
        let name = match &goal {
            _ if !projected.is_empty() => "project".into(),
            Value::Goal(goal) => format!("Scheme code in {}", origin(&goal.arguments[0]).0).into(),
            _ => "Scheme code".into(),
        };
        let split = self.host.split(&[goal], Gaps::Variables)?;
        self.host.memo.borrow_mut().note_deferral()?;
        let gaps = Value::list(split.terms);
        let fetched = if has_gaps { gaps.clone() } else { Value::Nil };
        let input = self.term(&Value::cons(
            Value::list(projected.iter().cloned()),
            fetched,
        ))?;
        let output = self.term(&gaps)?;
        let deferred = Deferred::new(self.host.this.clone(), split.shape, split.names, self.place);
        let callback = Resume::register(name, deferred, has_gaps);
        Ok(self.add(Goal::Host {
            callback,
            input,
            output,
        }))
    }
}

impl Resume {
    fn register(name: Arc<str>, deferred: Deferred, has_gaps: bool) -> Arc<dyn Callback> {
        static NEXT_KEY: AtomicU64 = AtomicU64::new(0);
        let key = NEXT_KEY.fetch_add(1, Ordering::Relaxed);
        DEFERRED.with_borrow_mut(|table| table.insert(key, Rc::new(deferred)));
        Arc::new(Self {
            name,
            key,
            has_gaps,
        })
    }
}

impl Drop for Resume {
    fn drop(&mut self) {
        // What is removed may own other callbacks, so it is dropped once the table is free again.
        let _removed = DEFERRED.try_with(|table| table.borrow_mut().remove(&self.key));
    }
}

impl Callback for Resume {
    fn name(&self) -> &str {
        &self.name
    }

    /// The projected values. The gaps are no part of the program.
    fn operands(&self, terms: &Terms, input: TermId, _: TermId) -> Vec<TermId> {
        (terms.parts(input).first()).map_or_else(Vec::new, |&list| terms.items(list).0)
    }

    fn has_effects(&self) -> bool {
        true
    }

    fn takes_excerpts(&self) -> bool {
        true
    }

    fn call(&self, input: &term::Value) -> Result<Reply, Error> {
        let deferred = DEFERRED.with_borrow(|table| table.get(&self.key).cloned());
        let session = deferred
            .as_ref()
            .and_then(|deferred| deferred.host.upgrade());
        let Some((deferred, host)) = deferred.zip(session) else {
            return Err(Error::program(
                "Scheme code can only run on its session's thread, while the session lasts",
            ));
        };
        Ok(host.at(deferred.place, self.reply(&host, &deferred, input))?)
    }
}

impl Resume {
    fn reply(&self, host: &Host, deferred: &Deferred, whole: &term::Value) -> Outcome<Reply> {
        let (mut encoder, mut terms) = (Encoder::new(host), Terms::default());
        encoder.is_replying = true;
        let mut variable = |number: usize, name, placeholder| {
            encoder.variable(terms.var(Var(number as u32)), name, placeholder)
        };
        let mut holes = Vec::new();
        let hole = |Var(number)| {
            while holes.len() <= number as usize {
                holes.push(variable(holes.len(), None, None));
            }
            holes[number as usize].clone()
        };
        let mut decoder = Decoder::new(host, whole.terms(), hole);
        let input = decoder.decode(whole.root())?;
        let values = decoder.into_values();
        if Excerpt::can_be_taken_from(whole) {
            host.borrowed.replace(Some(Borrowed::new(whole, values)));
        }
        let input = input.as_pair().expect("the input is built as a pair");
        let (mut gaps, mut fetched) = (Vec::new(), input.cdr.items());
        let goal = deferred.shape.fill(host, |passed| {
            let (number, name) = (holes.len() + gaps.len(), deferred.names[gaps.len()].clone());
            let gap = match fetched.next() {
                None => variable(
                    number,
                    name,
                    Some(Placeholder {
                        slot: Slot::Running,
                        arity: None,
                    }),
                ),
                // What was passed as a variable is still one to code that does not project it.
                Some(value) if passed.is_none() && !matches!(value, Value::Variable(_)) => {
                    variable(number, name, None)
                }
                Some(value) => value.clone(),
            };
            gaps.push(gap.clone());
            gap
        })?;
        let resume = |is_ahead| host.resume(&goal[0], input.car.to_vec(), is_ahead);
        let outcome = match (self.has_gaps, deferred.needs_gaps.get()) {
            (true, _) => resume(false),
            (false, false) => resume(true),
            (false, true) => Err(Stop::Defer),
        };
        let (relation, arguments) = match outcome {
            Err(Stop::Defer | Stop::Inspect(_)) if !self.has_gaps => {
                deferred.needs_gaps.set(true);
                (
                    deferred.with_gaps(host, &self.name),
                    vec![input.car.clone(), Value::list(gaps)],
                )
            }
            outcome => outcome?,
        };
        let arguments = encoder.arguments(&arguments, &mut terms)?;
        let arguments = terms.list(&arguments, None);
        Ok(Reply::Call(relation, term::Value::new(terms, arguments)))
    }
}

impl Deferred {
    fn new(host: Weak<Host>, shape: Shape, names: Vec<Option<Arc<str>>>, place: Place) -> Self {
        Self {
            host,
            shape,
            names,
            place,
            needs_gaps: Cell::new(false),
            with_gaps: OnceCell::new(),
        }
    }

    fn with_gaps(&self, host: &Host, name: &Arc<str>) -> Relation {
        let build = || {
            let twin = Self::new(
                self.host.clone(),
                self.shape.clone(),
                self.names.clone(),
                self.place,
            );
            let callback = Resume::register(Arc::clone(name), twin, true);
            let (mut body, location) = (BodyBuilder::default(), host.location(self.place));
            let [(first, projected), (second, output)] =
                [(); 2].map(|()| body.var(VarInfo::default()));
            let input = body.terms.pair(projected, output);
            let root = body.add(
                Goal::Host {
                    callback,
                    input,
                    output,
                },
                location.clone(),
            );
            let signature = Signature::new(Arc::clone(name), 2, location);
            host.program
                .define(signature, body.finish(vec![first, second], root))
        };
        self.with_gaps.get_or_init(build).clone()
    }
}

impl Host {
    /// Evaluates a deferred goal, and gives the call that does what it says.
    fn resume(
        &self,
        goal: &Value,
        projected: Vec<Value>,
        is_ahead: bool,
    ) -> Outcome<(Relation, Vec<Value>)> {
        let run = |code: &dyn Fn() -> Outcome<Vec<Value>>| {
            if is_ahead {
                self.speculate(code)
            } else {
                while_staging(code)
            }
        };
        let mut goals = match goal {
            Value::Goal(call) if let Some(clause) = call.arguments[0].as_clause() => {
                run(&|| self.goals_of(clause, [&call.arguments[1..], &projected].concat()))?
            }
            _ => vec![goal.clone()],
        };
        let quota = self.quota_on_demand();
        loop {
            // A try may have found that a procedure must run here, not as a relation.
            goals = run(&|| goals.iter().map(|goal| self.settle_again(goal)).collect())?;
            let staged = self.batch(quota, |batch| match &goals[..] {
                [Value::Goal(call)] if call.head == Head::Call => {
                    batch.relation(self, &call.arguments)
                }
                _ => batch.relation(
                    self,
                    &[Value::goal(
                        Head::Form(&goals::ALL.builtin),
                        goals.clone(),
                        Place::NOWHERE,
                    )],
                ),
            });
            if !matches!(staged, Err(Stop::Restart)) {
                return staged;
            }
        }
    }

    fn settle_again(&self, goal: &Value) -> Outcome<Value> {
        match goal {
            Value::Goal(call) if call.head == Head::Call => {
                let tail = Tail::Call(
                    call.arguments[0].clone(),
                    call.arguments[1..].to_vec(),
                    call.place,
                );
                self.settle(tail, call.place, false)
            }
            _ => Ok(goal.clone()),
        }
    }
}
