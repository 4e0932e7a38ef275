//! Relations as `defrel` forms that suspend exactly where the IR does.

use std::fmt::Write;

use rustc_hash::{FxHashMap, FxHashSet};

use super::data;
use super::names::{Scope, identifier};
use super::refusal::{MAX_BYTES, check_length, no_counterpart, too_long};
use super::usage::{Helper, Usage};
use kanrel_ir::term::{TermId, Terms, Var};
use kanrel_ir::{Body, Callee, Commit, Facts, Goal, GoalId, Predicate, TheoryId};
use kanrel_ir::{Error, stack};

/// Deeper goals are not indented further, so that the text stays linear in the program.
const MAX_INDENT: usize = 80;

/// Writes one relation. Invariant: a variable keeps its name, which nothing else in the body has.
pub(super) struct BodyWriter<'a> {
    body: &'a Body,
    usage: &'a mut Usage,
    out: &'a mut String,
    scope: Scope,
    /// Each variable's name, and how many binders of it are open.
    vars: FxHashMap<Var, (String, usize)>,
}

impl BodyWriter<'_> {
    pub fn write(relation: &Callee, usage: &mut Usage, out: &mut String) -> Result<(), Error> {
        let body = &*relation.body()?;
        let mut scope = Scope::default();
        let (mut pending, mut seen) = (vec![body.root()], FxHashSet::default());
        while let Some(goal) = pending.pop() {
            if let Goal::Call(callee, _) = body.goal(goal) {
                scope.reserve(usage.names.relation(callee));
            }
            let subgoals = body.goal(goal).subgoals().into_iter().rev();
            pending.extend(subgoals.filter(|&goal| seen.insert(goal)));
        }
        _ = write!(out, "(defrel ({}", usage.names.relation(relation));
        let vars = FxHashMap::default();
        let mut writer = BodyWriter {
            body,
            usage,
            out,
            scope,
            vars,
        };
        for &parameter in body.parameters() {
            writer.out.push(' ');
            writer.bind(parameter);
        }
        writer.out.push(')');
        writer.line(2);
        writer.goal(body.root(), 2)?;
        writer.out.push_str(")\n\n");
        Ok(())
    }

    fn bind(&mut self, var: Var) {
        let (name, binders) = self.vars.entry(var).or_insert_with(|| {
            let name = self.body.var_info(var).name.as_deref().unwrap_or_default();
            (self.scope.claim(&identifier(name, "x")), 0)
        });
        *binders += 1;
        self.out.push_str(name);
    }

    fn line(&mut self, indent: usize) {
        self.out.push('\n');
        self.out
            .extend(std::iter::repeat_n(' ', indent.min(MAX_INDENT)));
    }

    /// Writes a goal that starts in column `indent`.
    fn goal(&mut self, id: GoalId, indent: usize) -> Result<(), Error> {
        stack::with_room(|| check_length(self.out).and_then(|()| self.form(id, indent)))
            .map_err(|error| error.at(self.body.location(id)))
    }

    fn form(&mut self, id: GoalId, indent: usize) -> Result<(), Error> {
        let body = self.body;
        let goal = body.goal(id);
        let head = match goal {
            Goal::Succeed => return self.text("succeed"),
            Goal::Fail => return self.text("fail"),
            Goal::All(_) => return self.conjunction(id, indent),
            Goal::Any(clauses) => return self.conde(clauses, indent),
            Goal::Fresh(vars, goal) => return self.fresh(vars, *goal, indent),
            Goal::If {
                condition,
                commit,
                then,
                otherwise,
            } => {
                return self.conditional(*condition, *commit, then, *otherwise, indent);
            }
            Goal::Unify(..) => "==",
            Goal::Constrain(constraint) => self.constraint(constraint.predicate, id)?,
            Goal::Call(callee, arguments) if arguments.len() != callee.signature().arity => {
                let name = &callee.signature().name;
                return Err(Error::program(format!(
                    "`{name}` gets the wrong number of arguments"
                )));
            }
            Goal::Call(callee, _) => self.usage.names.relation(callee),
            Goal::Apply(..) => {
                self.usage.helpers.insert(Helper::Apply);
                "apply-closure"
            }
            Goal::Scope(_) | Goal::Cut => return Err(no_counterpart("a cut or its scope")),
            Goal::Facts(facts, arguments) => return self.rows(facts, arguments, indent),
            Goal::Tabled(_) => return Err(no_counterpart("a tabled goal")),
            Goal::Collect { .. } => return Err(no_counterpart("the collecting of answers")),
            Goal::Delay { name, .. } => {
                return Err(no_counterpart(&format!("the delayed goal `{name}`")));
            }
            Goal::Host { callback, .. } => {
                return Err(no_counterpart(&format!(
                    "the callback `{}`",
                    callback.name()
                )));
            }
        };
        _ = write!(self.out, "({head}");
        for term in goal.terms() {
            self.out.push(' ');
            self.term(term)?;
        }
        self.text(")")
    }

    fn text(&mut self, text: &str) -> Result<(), Error> {
        self.out.push_str(text);
        check_length(self.out)
    }

    fn constraint(&mut self, predicate: Predicate, id: GoalId) -> Result<&'static str, Error> {
        let info = &self.usage.names.program[predicate];
        let Some(name) = info.scheme else {
            return Err(no_counterpart(&match predicate.theory {
                TheoryId::INTEGERS => format!("`{}` on machine integers", info.name),
                _ => format!("the constraint `{}`", info.name),
            }));
        };
        if ![Predicate::DIFFER, Predicate::NUMBER, Predicate::TEXT].contains(&predicate) {
            (self.usage.sees_tags).get_or_insert_with(|| (name, self.body.location(id).cloned()));
        }
        Ok(name)
    }

    fn term(&mut self, term: TermId) -> Result<(), Error> {
        let name = |var| match self.vars.get(&var) {
            Some((name, 1..)) => Ok(name.as_str()),
            _ => Err(Error::program("a variable is used outside its scope")),
        };
        data::expression(&self.body.terms, term, self.usage, name, self.out)
    }

    /// The goals whose conjunction, nested to the left, has the same stream as this one.
    ///
    /// An inner conjunction dissolves if all before it, or all but the last in it, are immediate:
    /// they give at most one answer and never suspend.
    fn conjuncts(&self, root: GoalId) -> Result<Vec<GoalId>, Error> {
        let is_immediate = |&id: &GoalId| self.body.goal(id).is_test();
        let (mut flat, mut pending, mut all_immediate) = (Vec::new(), vec![root], true);
        for _ in 0..MAX_BYTES {
            let Some(id) = pending.pop() else {
                return Ok(flat);
            };
            match self.body.goal(id) {
                Goal::All(goals)
                    if all_immediate || goals.iter().rev().skip(1).all(is_immediate) =>
                {
                    pending.extend(goals.iter().rev());
                }
                _ => {
                    all_immediate &= is_immediate(&id);
                    flat.push(id);
                }
            }
        }
        Err(too_long())
    }

    /// Writes goals one below the other. A form needs at least one.
    fn column(&mut self, goals: &[GoalId], indent: usize) -> Result<(), Error> {
        let Some((&first, later)) = goals.split_first() else {
            return self.text("succeed");
        };
        self.goal(first, indent)?;
        later.iter().try_for_each(|&goal| {
            self.line(indent);
            self.goal(goal, indent)
        })
    }

    fn conjunction(&mut self, id: GoalId, indent: usize) -> Result<(), Error> {
        let goals = self.conjuncts(id)?;
        if goals.len() < 2 {
            return self.column(&goals, indent);
        }
        self.usage.helpers.insert(Helper::Conj);
        self.out.push_str("(conj");
        self.line(indent + 2);
        self.column(&goals, indent + 2)?;
        self.text(")")
    }

    fn conde(&mut self, clauses: &[GoalId], indent: usize) -> Result<(), Error> {
        self.out.push_str(if clauses.is_empty() {
            "(conde (fail)"
        } else {
            "(conde"
        });
        for &clause in clauses {
            self.line(indent + 2);
            self.out.push('(');
            self.column(&self.conjuncts(clause)?, indent + 3)?;
            self.out.push(')');
        }
        self.text(")")
    }

    /// A look-up, as the `conde` of all the rows.
    fn rows(&mut self, facts: &Facts, arguments: &[TermId], indent: usize) -> Result<(), Error> {
        if arguments.len() != facts.arity() {
            return Err(facts.wrong_arity(arguments.len()));
        }
        self.out.push_str(if facts.is_empty() {
            "(conde (fail)"
        } else {
            "(conde"
        });
        for row in 0..facts.len() {
            let mut terms = Terms::default();
            self.line(indent + 2);
            self.out.push_str(if arguments.is_empty() {
                "(succeed"
            } else {
                "("
            });
            for (column, value) in facts.row(row, &mut terms).into_iter().enumerate() {
                self.out
                    .push_str(if column == 0 { "(== " } else { " (== " });
                self.term(arguments[column])?;
                self.out.push(' ');
                let no_variable = |_| unreachable!("a row is ground");
                data::expression(&terms, value, self.usage, no_variable, self.out)?;
                self.out.push(')');
            }
            self.text(")")?;
        }
        self.text(")")
    }

    fn fresh(&mut self, vars: &[Var], goal: GoalId, indent: usize) -> Result<(), Error> {
        self.out.push_str("(fresh (");
        for (position, &var) in vars.iter().enumerate() {
            self.out.extend((position > 0).then_some(' '));
            self.bind(var);
        }
        self.out.push(')');
        self.line(indent + 2);
        self.column(&self.conjuncts(goal)?, indent + 2)?;
        for var in vars {
            self.vars
                .entry(*var)
                .and_modify(|(_, binders)| *binders -= 1);
        }
        self.text(")")
    }

    fn conditional(
        &mut self,
        condition: GoalId,
        commit: Commit,
        then: &[GoalId],
        otherwise: GoalId,
        indent: usize,
    ) -> Result<(), Error> {
        self.usage.helpers.insert(Helper::If);
        self.out.push_str(match commit {
            Commit::All => "(if-any",
            Commit::First => "(if-first",
        });
        self.line(indent + 2);
        self.goal(condition, indent + 2)?;
        self.line(indent + 2);
        self.out.push('(');
        self.column(then, indent + 3)?;
        self.out.push(')');
        self.line(indent + 2);
        self.goal(otherwise, indent + 2)?;
        self.text(")")
    }
}
