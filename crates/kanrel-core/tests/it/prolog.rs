//! Depth-first search, cut and negation against SWI-Prolog's answers, kept in `prolog.txt`.
//!
//! Each line there is a program, its first answers, and `end` if Prolog found no more, separated
//! by tabs. To write it anew:
//! `KANREL_PROLOG=swipl cargo test -p kanrel-core --test it prolog -- --ignored`.

use kanrel_core::Strategy;

use crate::reference::{End, Order, Outcome, evaluate};
use crate::support::random::{self, Feature::*};
use crate::support::sexp::Sexp;
use crate::support::{notation, output_of, run, seeds, with_strategy};

const FIXTURE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/it/prolog.txt");
const MOST_ANSWERS: usize = 8;

fn check(lines: &str) -> usize {
    for line in lines.lines() {
        let mut fields: Vec<String> = line.split('\t').map(str::to_owned).collect();
        let source = fields.remove(0);
        let end = fields
            .pop_if(|last| last == "end")
            .map_or(End::More, |_| End::Exhausted);
        let expected = Outcome {
            answers: fields,
            end,
        };
        let query = notation::query(&source);
        let mut reference = evaluate(&query, Order::DepthFirst);
        reference.answers.truncate(MOST_ANSWERS);
        assert_eq!(
            reference.answers, expected.answers,
            "the reference on {source}"
        );
        let actual = run(
            &query,
            with_strategy(Strategy::DepthFirst),
            expected.extent(),
        );
        assert_eq!(actual, expected, "{source}");

        // A scope is depth-first under any strategy.
        let scoped = notation::query(&format!("{source} (rel scoped (q) (scope (query q)))"));
        let actual = run(
            &scoped,
            with_strategy(Strategy::Interleaving),
            expected.extent(),
        );
        assert_eq!(actual, expected, "in a scope: {source}");
    }
    lines.lines().count()
}

#[test]
fn the_answers_and_their_order_are_prologs() {
    assert!(check(&std::fs::read_to_string(FIXTURE).unwrap()) >= 300);
}

/// Prints answers as `Terms::display` does.
const DRIVER: &str = r#"
:- set_prolog_flag(occurs_check, true).
% With this optimisation, a unification that is moved into a head can escape the occurs check.
:- set_prolog_flag(optimise_unify, false).
:- style_check(-singleton).
:- style_check(-no_effect).
show('$VAR'(N)) :- !, format("_~d", [N]).
show([H|T]) :- !, write('['), show(H), show_tail(T).
show(S) :- string(S), !, writeq(S).
show(A) :- atomic(A), !, write(A).
show(T) :- T =.. [F, A|As], write(F), write('('), show(A),
    forall(member(B, As), (write(', '), show(B))), write(')').
show_tail([]) :- !, write(']').
show_tail([H|T]) :- !, write(', '), show(H), show_tail(T).
show_tail(T) :- write(', '), show(T), write(' @ ..]').
report(Query, Most) :-
    findall(Q, limit(Most, call(Query, Q)), Answers),
    forall(member(A, Answers), (numbervars(A, 0, _), write('\t'), show(A))),
    (length(Answers, Most) -> true ; write('\tend')), nl.
"#;

/// Translates one program. Each `fresh` gets new variables, since Prolog's last a whole clause.
struct Translator {
    prefix: String,
    scope: Vec<(String, usize)>,
    vars: usize,
}

impl Translator {
    fn bind(&mut self, names: &Sexp) {
        for name in names.items().unwrap() {
            self.vars += 1;
            self.scope.push((name.to_string(), self.vars));
        }
    }

    fn compound(&self, name: &str, arguments: &[Sexp]) -> String {
        let arguments: Vec<_> = arguments
            .iter()
            .map(|argument| self.term(argument))
            .collect();
        match &arguments[..] {
            [] => format!("'{name}'"),
            _ => format!("'{name}'({})", arguments.join(", ")),
        }
    }

    fn term(&self, form: &Sexp) -> String {
        match form.split().unwrap() {
            ("nil", _) | ("list", []) => "[]".to_owned(),
            ("cons", [head, tail]) => format!("[{} | {}]", self.term(head), self.term(tail)),
            ("list", items) => format!(
                "[{}]",
                Vec::from_iter(items.iter().map(|item| self.term(item))).join(", ")
            ),
            ("#t", _) => "true".to_owned(),
            ("#f", _) => "false".to_owned(),
            (name, fields) if name.starts_with(char::is_uppercase) => self.compound(name, fields),
            (word, _) => match self.scope.iter().rfind(|(name, _)| name == word) {
                Some((_, number)) => format!("V{number}"),
                None => word.trim_start_matches('\'').to_owned(),
            },
        }
    }

    fn join(&mut self, goals: &[Sexp], operator: &str, if_none: &str) -> String {
        let goals: Vec<_> = goals.iter().map(|goal| self.goal(goal)).collect();
        if goals.is_empty() {
            if_none.to_owned()
        } else {
            format!("({})", goals.join(operator))
        }
    }

    fn goal(&mut self, form: &Sexp) -> String {
        match form.split().unwrap() {
            ("succeed", _) => "true".to_owned(),
            ("fail", _) => "fail".to_owned(),
            ("cut", _) => "!".to_owned(),
            ("==", [left, right]) => format!("{} = {}", self.term(left), self.term(right)),
            ("all", goals) => self.join(goals, ", ", "true"),
            ("any", goals) => self.join(goals, " ; ", "fail"),
            ("fresh", [names, goals @ ..]) => {
                self.bind(names);
                self.join(goals, ", ", "true")
            }
            ("if-first", [goal, then, otherwise])
                if format!("{then}{otherwise}") == "(fail)succeed" =>
            {
                format!("\\+ ({})", self.goal(goal))
            }
            (head @ ("if" | "if-first"), [condition, then, otherwise]) => {
                let arrow = if head == "if" { "*->" } else { "->" };
                let (condition, then) = (
                    self.goal(condition),
                    self.join(then.items().unwrap(), ", ", "true"),
                );
                format!("({condition} {arrow} {then} ; {})", self.goal(otherwise))
            }
            ("scope", [goal]) => format!("call(({}))", self.goal(goal)),
            ("collect", [template, goal, list]) => {
                let (template, list) = (self.term(template), self.term(list));
                self.vars += 1;
                let found = format!("V{}", self.vars);
                format!(
                    "(findall({template}, ({}), {found}), {found} = {list})",
                    self.goal(goal)
                )
            }
            (name, arguments) => self.compound(&format!("{}{name}", self.prefix), arguments),
        }
    }

    /// A body that is a scope around alternatives becomes one clause for each.
    fn relation(&mut self, form: &Sexp) -> String {
        let Some((_, [name, parameters, body])) = form.split() else {
            panic!("{form} is no relation");
        };
        self.bind(parameters);
        let head = self.compound(
            &format!("{}{name}", self.prefix),
            parameters.items().unwrap(),
        );
        let clauses = match body.split() {
            Some(("scope", [goal])) if let Some(("any", clauses @ [_, ..])) = goal.split() => {
                clauses
            }
            _ => std::slice::from_ref(body),
        };
        clauses
            .iter()
            .map(|clause| format!("{head} :- {}.\n", self.goal(clause)))
            .collect()
    }
}

/// Runs programs with cut or negation on Prolog, and gives a line for each.
fn ask_prolog(count: usize) -> Vec<String> {
    let command = std::env::var("KANREL_PROLOG").expect("KANREL_PROLOG is set");
    let (mut script, mut sources) = (DRIVER.to_owned(), Vec::new());
    let library = Sexp::parse(notation::LIBRARY).items().unwrap().len();
    for seed in seeds(count as u64) {
        let program = random::program(seed, &[Lists, If, Cut], &[Structures, Collect]);
        let relations = program.items().unwrap();
        let source: String = relations[library..].iter().map(Sexp::to_string).collect();
        // Only to pass over the programs that may never stop.
        let outcome = evaluate(&notation::query(&source), Order::DepthFirst);
        let stops = outcome.end == End::Exhausted || outcome.answers.len() >= MOST_ANSWERS;
        if stops && (source.contains("cut") || source.contains("(fail) succeed")) {
            let mut translator = Translator {
                prefix: format!("p{seed}_"),
                scope: Vec::new(),
                vars: 0,
            };
            script.extend(
                relations
                    .iter()
                    .map(|relation| translator.relation(relation)),
            );
            script += &format!(":- report(p{seed}_query, {MOST_ANSWERS}).\n");
            sources.push(source);
        }
    }
    let output = output_of(&command, "random.pl", &(script + ":- halt.\n"));
    assert_eq!(output.lines().count(), sources.len());
    sources
        .into_iter()
        .zip(output.lines())
        .map(|(source, answers)| source + answers)
        .collect()
}

#[test]
#[ignore = "needs SWI-Prolog, given as KANREL_PROLOG"]
fn regenerate_from_prolog() {
    let lines = ask_prolog(3000);
    let is_telling = |line: &&String| line.len() < 900 && line.matches('\t').count() > 1;
    let kept: Vec<&str> = lines
        .iter()
        .filter(is_telling)
        .take(400)
        .map(String::as_str)
        .collect();
    if std::env::var_os("KANREL_SEEDS").is_none() {
        std::fs::write(FIXTURE, kept.join("\n") + "\n").unwrap();
    }
    println!("{} programs agree", check(&lines.join("\n")));
}
