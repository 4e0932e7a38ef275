//! Relations as `defrel` forms that suspend exactly where the IR does.

use std::fmt::Write;

use rustc_hash::{FxHashMap, FxHashSet};

use super::names::{Names, Scope, identifier};
use super::{Needs, check_length, data, no_counterpart};
use crate::ir::{Body, Commit, Facts, Goal, GoalId, Relation};
use crate::term::{Class, TermId, Terms, Var};
use crate::{Error, stack};

/// Deeper goals are not indented further, so that the text stays linear in the program.
const MAX_INDENT: usize = 80;

/// A form that miniKanren lacks, but that its streams can express.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Helper {
    Conj,
    If,
    Apply,
}

const CONJ: &str = "\
;; Conjunction without the suspension of `fresh`.
(define-syntax conj
  (syntax-rules ()
    ((_ first later ...) (lambda (state) (bind* (first state) later ...)))))";

const IF: &str = "\
;; Runs `later ...` on the answers of `condition` if it has one, and `otherwise` if not.
(define-syntax if-keeping
  (syntax-rules ()
    ((_ keep condition (later ...) otherwise)
     (lambda (state)
       (let wait ((stream (condition (state-with-scope state (new-scope)))))
         (case-inf stream
           (() (otherwise state))
           ((resume) (lambda () (wait (resume))))
           ((answer) (bind* answer later ...))
           ((answer resume) (bind* (keep answer resume) later ...))))))))

(define-syntax if-any
  (syntax-rules ()
    ((_ part ...) (if-keeping cons part ...))))

(define-syntax if-first
  (syntax-rules ()
    ((_ part ...) (if-keeping (lambda (answer resume) answer) part ...))))";

impl Helper {
    pub fn definition(self, names: &Names) -> String {
        match self {
            Self::Conj => CONJ.to_owned(),
            Self::If => IF.to_owned(),
            Self::Apply => {
                let case = |name| format!("\n                       (({name}) {name})");
                let cases: String = names.closures().iter().map(case).collect();
                format!(
                    "\
;; Calls a term of the form (%closure name (captured ...)).
(define (apply-closure term . arguments)
  (lambda (state)
    (let* ((closure (walk term (state-S state)))
           (relation (case (cadr closure){cases}
                       (else (error 'apply-closure \"not a relation\" closure)))))
      ((apply relation (append (caddr closure) arguments)) state))))"
                )
            }
        }
    }
}

/// Writes one relation. Invariant: a variable keeps its name, which nothing else in the body has.
pub(super) struct BodyWriter<'a> {
    body: &'a Body,
    needs: &'a mut Needs,
    out: &'a mut String,
    scope: Scope,
    /// Each variable's name, and how many binders of it are open.
    vars: FxHashMap<Var, (String, usize)>,
}

impl BodyWriter<'_> {
    pub fn write(relation: &Relation, needs: &mut Needs, out: &mut String) -> Result<(), Error> {
        let body = relation.body()?;
        let mut scope = Scope::default();
        let (mut pending, mut seen) = (vec![body.root()], FxHashSet::default());
        while let Some(goal) = pending.pop() {
            if let Goal::Call(callee, _) = body.goal(goal) {
                scope.reserve(needs.names.relation(callee));
            }
            let subgoals = body.goal(goal).subgoals().into_iter().rev();
            pending.extend(subgoals.filter(|&goal| seen.insert(goal)));
        }
        _ = write!(out, "(defrel ({}", needs.names.relation(relation));
        let vars = FxHashMap::default();
        let mut writer = BodyWriter {
            body,
            needs,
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
            Goal::Differ { .. } => "=/=",
            Goal::HasClass(_, Class::Number) => "numbero",
            Goal::HasClass(_, Class::Text) => "stringo",
            Goal::HasClass(_, Class::Symbol) => self.sees_tags("symbolo", id),
            Goal::Absent { .. } => self.sees_tags("absento", id),
            Goal::Call(callee, arguments) if arguments.len() != callee.signature().arity => {
                let name = &callee.signature().name;
                return Err(Error::program(format!(
                    "`{name}` gets the wrong number of arguments"
                )));
            }
            Goal::Call(callee, _) => self.needs.names.relation(callee),
            Goal::Apply(..) => {
                self.needs.helpers.insert(Helper::Apply);
                "apply-closure"
            }
            Goal::Scope(_) | Goal::Cut => return Err(no_counterpart("a cut or its scope")),
            Goal::Integer(goal, _) => {
                let what = format!("`{}` on machine integers", goal.name());
                return Err(no_counterpart(&what));
            }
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

    fn sees_tags(&mut self, constraint: &'static str, id: GoalId) -> &'static str {
        (self.needs.sees_tags).get_or_insert_with(|| (constraint, self.body.location(id).cloned()));
        constraint
    }

    fn term(&mut self, term: TermId) -> Result<(), Error> {
        let name = |var| match self.vars.get(&var) {
            Some((name, 1..)) => Ok(name.as_str()),
            _ => Err(Error::program("a variable is used outside its scope")),
        };
        data::expression(&self.body.terms, term, self.needs, name, self.out)
    }

    /// The goals whose conjunction, nested to the left, has the same stream as this one.
    ///
    /// An inner conjunction dissolves if all before it, or all but the last in it, are immediate:
    /// they give at most one answer and never suspend.
    fn conjuncts(&self, root: GoalId) -> Result<Vec<GoalId>, Error> {
        let is_immediate = |&id: &GoalId| self.body.goal(id).is_term_test();
        let (mut flat, mut pending, mut all_immediate) = (Vec::new(), vec![root], true);
        for _ in 0..super::MAX_BYTES {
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
        Err(super::too_long())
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
        self.needs.helpers.insert(Helper::Conj);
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
                data::expression(&terms, value, self.needs, no_variable, self.out)?;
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
        self.needs.helpers.insert(Helper::If);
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
