//! Where staging starts: a query, or a relation that is asked for by name.

use std::rc::Rc;

use kanrel_ir::{Goal, Relation, Signature};

use super::Stager;
use super::batch::Batch;
use super::split::Gaps;
use crate::error::{Outcome, Stop, fail};
use crate::eval::Tail;
use crate::host::Host;
use crate::source::Place;
use crate::value::code::Local;
use crate::value::{Contents, Value};

impl Host {
    /// The relation of one argument whose values are the answers to a clause.
    pub fn stage_query(&self, clause: &Value, place: Place) -> Outcome<Relation> {
        self.stage_root(|batch| {
            let mut stager = Stager::new(self, batch);
            stager.place = place;
            // To a query inside another's goal, the variables of that goal are unbound ones.
            let (mut hidden, mut clause) = (Vec::new(), clause.clone());
            if self.searches.get() > 0
                && clause
                    .contents()
                    .has(Contents::VARIABLE | Contents::INDIRECT)
            {
                let shape = self.split(&[clause], Gaps::Variables)?.shape;
                let unbound = |_| {
                    let (var, value) = stager.variable(None, None);
                    hidden.push(var);
                    value
                };
                clause = shape.fill(self, unbound)?.remove(0);
            }
            let (mut vars, mut goals) = stager.open(&clause)?;
            let parameter = match vars[..] {
                [_] => vars.remove(0),
                _ => {
                    let items: Vec<_> =
                        vars.iter().map(|&var| stager.body.terms.var(var)).collect();
                    let (parameter, answer) = stager.variable(None, None);
                    let (list, answer) =
                        (stager.body.terms.list(&items, None), stager.term(&answer)?);
                    goals.push(stager.add(Goal::Unify(list, answer)));
                    parameter
                }
            };
            hidden.append(&mut vars);
            let goal = stager.all(goals);
            let root = stager.add(Goal::Fresh(hidden, goal));
            let signature = Signature::new("run", 1, stager.location());
            let body = stager.body.finish(vec![parameter], root);
            Ok(self.program.define(signature, body))
        })
    }

    /// The relation that a procedure is when all its arguments are logic variables.
    pub fn stage_procedure(&self, procedure: &Value) -> Outcome<Relation> {
        let closure = match procedure {
            Value::Relation(relation) => return Ok(relation.clone()),
            Value::Closure(closure) if closure.code.arity.least == closure.code.arity.most => {
                closure
            }
            _ => {
                return fail(format!(
                    "{} is not a relation with a fixed number of arguments",
                    procedure.brief()
                ));
            }
        };
        let code = &closure.code;
        self.stage_root(|batch| {
            let mut stager = Stager::new(self, batch);
            stager.place = code.place;
            let parameter =
                |local: &Rc<Local>| stager.variable(Some(local.name.shared_name()), None);
            let (parameters, arguments): (Vec<_>, Vec<_>) =
                code.parameters.iter().map(parameter).unzip();
            let passed = stager.terms(&arguments)?;
            let call = Tail::Call(procedure.clone(), arguments, code.place);
            let root = match self.speculate(|| self.settle(call, code.place, false)) {
                Err(Stop::Defer) => fail(format!(
                    "`{}` must run Scheme code to give its goal",
                    code.name
                )),
                goal => stager.goal(&goal?),
            }?;
            if let Goal::Call(callee, terms) = stager.body.goal(root)
                && *terms == passed
            {
                return Ok(callee.relation()?);
            }
            let signature =
                Signature::new(code.name.shared_name(), passed.len(), stager.location());
            let body = stager.body.finish(parameters, root);
            Ok(self.program.define(signature, body))
        })
    }

    fn stage_root(&self, root: impl Fn(&mut Batch) -> Outcome<Relation>) -> Outcome<Relation> {
        self.effect()?;
        // One query's need of Scheme code is no reason for the next to distrust mutable state.
        if self.searches.get() == 0 && std::mem::take(&mut self.memo.borrow_mut().defers) {
            self.memo.borrow_mut().forget_relations();
        }
        let quota = self.quota_ahead();
        loop {
            match self.batch(quota, &root) {
                Err(Stop::Restart) => {}
                staged => return staged,
            }
        }
    }
}
