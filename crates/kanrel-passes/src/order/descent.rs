//! Which arguments limit a recursion, and so make a choice worth making once they are known.
//!
//! First come the sizes: which arguments of a relation are no larger than which in every answer, as
//! the parts of an `append` are no larger than the whole. An argument then *bounds* a relation if
//! each recursive call has a bounding argument that is no larger, and it is not just handed on.

use std::rc::Rc;

use kanrel_ir::term::{TermId, Var, View};
use kanrel_ir::{Body, Goal, GoalId, Guide, Hint, Role};
use rustc_hash::FxHashMap;

use super::paths::{self, Link, Path, Scale, Unifier};
use super::purity::Traits;
use super::summary::{Group, Target};

/// Later parameters, and later variables of a choice, are not looked at.
const MAX_VARS: usize = 16;
/// Nor is a larger body, or a larger group of them.
const MAX_GOALS: usize = 4096;
/// Nor are the later choices of a body.
const MAX_CHOICES: usize = 64;

/// A set of parameters, by position.
type Set = u16;

fn members(set: Set) -> impl Iterator<Item = usize> {
    (0..MAX_VARS).filter(move |position| set >> position & 1 != 0)
}

fn set_of(members: impl IntoIterator<Item = bool>) -> Set {
    (members.into_iter().take(MAX_VARS).zip(0..)).fold(0, |set, (is_in, position)| {
        set | Set::from(is_in) << position
    })
}

/// What callers know of a relation's parameters.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Sizes {
    /// For each, the others that are no larger in any answer.
    smaller: Vec<Set>,
    matched: Set,
}

pub(super) type Findings = (Sizes, FxHashMap<GoalId, Guide>);

/// A recursive call, as one term sees it: the callee, and how each argument is no larger.
type Step = (usize, Vec<Option<Link>>);

struct Member<'a> {
    body: &'a Body,
    vars: Vec<Option<TermId>>,
    parameters: Vec<TermId>,
    paths: Vec<Rc<[Path]>>,
}

impl<'a> Member<'a> {
    fn new(body: &'a Body) -> Option<Self> {
        let mut vars = vec![None; body.var_count()];
        for term in body.terms.ids() {
            if let View::Var(var) = body.terms.view(term) {
                vars.get_mut(var.0 as usize)?.get_or_insert(term);
            }
        }
        let parameters = body.parameters().iter().take(MAX_VARS);
        let parameters = parameters
            .map(|var| *vars.get(var.0 as usize)?)
            .collect::<Option<_>>()?;
        Some(Self {
            body,
            vars,
            parameters,
            paths: paths::paths(body),
        })
    }

    fn solve(&self, context: &[[TermId; 2]], path: &Path) -> Unifier<'_> {
        Unifier::new(
            &self.body.terms,
            &self.vars,
            path.equations.iter().chain(context).copied(),
        )
    }

    fn root_paths(&self) -> &[Path] {
        &self.paths[self.body.root().index()]
    }
}

struct Analysis<'a> {
    group: &'a Group<'a>,
    members: Vec<Member<'a>>,
    sizes: Vec<Sizes>,
}

pub(super) fn analyse(group: &Group, traits: Traits) -> Vec<Findings> {
    let is_small = group
        .bodies
        .iter()
        .map(|body| body.goal_count())
        .sum::<usize>()
        <= MAX_GOALS;
    let members = group
        .bodies
        .iter()
        .map(|body| is_small.then(|| Member::new(body))?);
    let Some(members) = members.collect::<Option<Vec<_>>>() else {
        return group.bodies.iter().map(|_| Findings::default()).collect();
    };
    let best = |member: &Member| Sizes {
        smaller: (0..member.parameters.len())
            .map(|own| set_of((0..member.parameters.len()).map(|other| other != own)))
            .collect(),
        matched: 0,
    };
    let mut analysis = Analysis {
        group,
        sizes: members.iter().map(best).collect(),
        members,
    };
    while analysis.revise_sizes() && group.is_recursive {}

    let steps = analysis.members.iter().map(|member| {
        let steps = |&parameter| analysis.steps(member, &[], member.root_paths(), parameter);
        member.parameters.iter().map(steps).collect()
    });
    let steps: Vec<Vec<Vec<Step>>> = steps.collect();
    let bounding = [
        bounding(&steps, Link::Part),
        bounding(&steps, Link::Derived),
        steering(&steps),
    ];
    let divides = analysis.members.iter().any(|member| {
        member
            .root_paths()
            .iter()
            .any(|path| analysis.recursive_calls(member, path).nth(1).is_some())
    });
    let findings = |(member, sizes): (&Member, &Sizes)| {
        let guide = |(id, context, is_outermost): Choice| {
            let mut guide = analysis.guide(member, id, &context, &bounding);
            guide.repeats_calls = is_outermost
                && divides
                && !traits.has(Traits::TABLES)
                && guide.hints.iter().any(|hint| hint.role == Role::Bounds);
            (id, guide)
        };
        (
            sizes.clone(),
            choices(member.body).into_iter().map(guide).collect(),
        )
    };
    analysis
        .members
        .iter()
        .zip(&analysis.sizes)
        .map(findings)
        .collect()
}

/// The bounding parameters of each member, if no link may be less direct than `most`.
fn bounding(steps: &[Vec<Vec<Step>>], most: Link) -> Vec<Set> {
    let mut assumed = vec![Set::MAX; steps.len()];
    loop {
        // Grown from nothing, so that a parameter that is only handed on never gets in.
        let mut shown = vec![0; steps.len()];
        loop {
            let bounds = |steps: &Vec<Step>| is_bounded(steps, most, &shown, &assumed);
            let more = steps
                .iter()
                .zip(&assumed)
                .map(|(steps, assumed)| set_of(steps.iter().map(bounds)) & assumed);
            let more: Vec<_> = more.collect();
            if more == std::mem::replace(&mut shown, more.clone()) {
                break;
            }
        }
        if shown == std::mem::replace(&mut assumed, shown.clone()) {
            return shown;
        }
    }
}

/// The parameters of each member that most recursive calls take a part of.
fn steering(steps: &[Vec<Vec<Step>>]) -> Vec<Set> {
    let mut shown = vec![0; steps.len()];
    loop {
        let more = steps
            .iter()
            .map(|steps| set_of(steps.iter().map(|steps| is_steered(steps, &shown))));
        let more: Vec<_> = more.collect();
        if more == shown {
            return shown;
        }
        shown = more;
    }
}

fn is_steered(steps: &[Step], steering: &[Set]) -> bool {
    let steered = steps.iter().filter(|(callee, links)| {
        let same = set_of(links.iter().map(|&link| link == Some(Link::Same)));
        same & steering[*callee] != 0 || links.contains(&Some(Link::Part))
    });
    2 * steered.count() > steps.len()
}

/// Whether each step hands a term to one of `for_same`, or something smaller to one of `for_less`.
fn is_bounded(steps: &[Step], most: Link, for_same: &[Set], for_less: &[Set]) -> bool {
    steps.iter().all(|(callee, links)| {
        let same = set_of(links.iter().map(|&link| link == Some(Link::Same)));
        let less = set_of(
            links
                .iter()
                .map(|&link| link > Some(Link::Same) && link <= Some(most)),
        );
        same & for_same[*callee] != 0 || less & for_less[*callee] != 0
    })
}

/// A choice, the equations of the conjunctions around it, and whether no other choice is around it.
type Choice = (GoalId, Vec<[TermId; 2]>, bool);

fn choices(body: &Body) -> Vec<Choice> {
    let (mut found, mut seen) = (Vec::new(), vec![false; body.goal_count()]);
    let mut clauses = std::collections::VecDeque::from([(body.root(), Vec::new(), true)]);
    while let Some((clause, mut context, is_outermost)) = clauses.pop_front() {
        let (mut pending, mut inner) = (vec![clause], Vec::new());
        while let Some(id) = pending.pop() {
            match body.goal(id) {
                &Goal::Unify(left, right) if context.len() < MAX_CHOICES => {
                    context.push([left, right])
                }
                _ if std::mem::replace(&mut seen[id.index()], true) => {}
                Goal::Any(_) => inner.push(id),
                goal => pending.extend(goal.subgoals()),
            }
        }
        for id in inner.into_iter().take(MAX_CHOICES - found.len()) {
            clauses.extend(
                body.goal(id)
                    .subgoals()
                    .into_iter()
                    .map(|clause| (clause, context.clone(), false)),
            );
            found.push((id, context.clone(), is_outermost));
        }
    }
    found
}

impl Analysis<'_> {
    /// What is known of the callee of a call or a look-up, and its arguments.
    fn call<'b>(&'b self, member: &'b Member, id: GoalId) -> (&'b [Set], Set, &'b [TermId]) {
        match member.body.goal(id) {
            Goal::Call(callee, arguments) => {
                let sizes = match self.group.target(callee) {
                    Target::Member(position) => &self.sizes[position],
                    Target::Outside(summary) => &summary.sizes,
                    Target::Unknown => return (&[], 0, arguments),
                };
                (&sizes.smaller, sizes.matched, arguments)
            }
            Goal::Facts(_, arguments) => (&[], Set::MAX, arguments),
            _ => unreachable!("a path has no other calls"),
        }
    }

    fn recursive_calls<'b>(
        &self,
        member: &'b Member,
        path: &'b Path,
    ) -> impl Iterator<Item = (usize, &'b [TermId])> {
        path.calls
            .iter()
            .filter_map(|&id| match member.body.goal(id) {
                Goal::Call(callee, arguments)
                    if let Target::Member(position) = self.group.target(callee) =>
                {
                    Some((position, &arguments[..]))
                }
                _ => None,
            })
    }

    fn scale<'b>(&self, member: &Member, path: &Path, unifier: &'b Unifier) -> Scale<'b> {
        let mut facts = Vec::new();
        for (smaller, _, arguments) in path.calls.iter().map(|&id| self.call(member, id)) {
            for (&smaller, &larger) in smaller.iter().zip(arguments) {
                facts.extend(
                    members(smaller)
                        .filter_map(|position| Some([*arguments.get(position)?, larger])),
                );
            }
        }
        facts.truncate(2 * MAX_VARS);
        Scale { unifier, facts }
    }

    /// Those of `terms` that the path, or something that it calls, matches against a pattern.
    fn matched(&self, member: &Member, path: &Path, unifier: &Unifier, terms: &[TermId]) -> Set {
        let calls = path.calls.iter().map(|&id| self.call(member, id));
        let passed = calls.flat_map(|(_, matched, arguments)| {
            members(matched).filter_map(|position| arguments.get(position))
        });
        let passed: Vec<_> = passed.map(|&term| unifier.walk(term)).collect();
        set_of(
            terms
                .iter()
                .map(|&term| !unifier.is_var(term) || passed.contains(&unifier.walk(term))),
        )
    }

    /// Checks the sizes against every path, and tells whether that changed them.
    fn revise_sizes(&mut self) -> bool {
        let mut has_changed = false;
        for (position, member) in self.members.iter().enumerate() {
            let mut sizes = self.sizes[position].clone();
            for path in member.root_paths() {
                let unifier = member.solve(&[], path);
                sizes.matched |= self.matched(member, path, &unifier, &member.parameters);
                let scale = self.scale(member, path, &unifier);
                for (smaller, &parameter) in sizes.smaller.iter_mut().zip(&member.parameters) {
                    let below = if *smaller == 0 {
                        Vec::new()
                    } else {
                        scale.below(parameter)
                    };
                    for other in members(*smaller) {
                        if scale.link(member.parameters[other], &below).is_none() {
                            *smaller &= !(1 << other);
                        }
                    }
                }
            }
            has_changed |= sizes != self.sizes[position];
            self.sizes[position] = sizes;
        }
        has_changed
    }

    /// The recursive calls on some paths, as a term sees them.
    fn steps(
        &self,
        member: &Member,
        context: &[[TermId; 2]],
        paths: &[Path],
        term: TermId,
    ) -> Vec<Step> {
        let mut steps = Vec::new();
        for path in paths
            .iter()
            .filter(|path| self.recursive_calls(member, path).next().is_some())
        {
            let unifier = member.solve(context, path);
            let scale = self.scale(member, path, &unifier);
            let below = scale.below(term);
            for (callee, arguments) in self.recursive_calls(member, path) {
                // A constant is no larger than anything, but knowing that thing does not limit it.
                let link = |&argument| {
                    scale
                        .link(argument, &below)
                        .filter(|_| !member.body.terms.is_ground(unifier.walk(argument)))
                };
                steps.push((callee, arguments.iter().take(MAX_VARS).map(link).collect()));
            }
        }
        steps
    }

    fn guide(
        &self,
        member: &Member,
        id: GoalId,
        context: &[[TermId; 2]],
        bounding: &[Vec<Set>; 3],
    ) -> Guide {
        let (paths, mut terms) = (&member.paths[id.index()], member.body.operands(id));
        terms.truncate(MAX_VARS);
        let matched = paths.iter().fold(0, |matched, path| {
            matched | self.matched(member, path, &member.solve(&[], path), &terms)
        });
        let role = |position: usize| {
            if matched >> position & 1 == 0 {
                return Role::Passed;
            }
            let steps = self.steps(member, context, paths, terms[position]);
            let [descending, bounding, steering] = bounding;
            if is_bounded(&steps, Link::Part, descending, descending) {
                Role::Descends
            } else if is_bounded(&steps, Link::Derived, bounding, bounding) {
                Role::Bounds
            } else if is_steered(&steps, steering) {
                Role::Steers
            } else {
                Role::Matched
            }
        };
        let hint = |(position, &term): (usize, &TermId)| {
            let var: Var = *member.body.terms.vars(term).first()?;
            Some(Hint {
                var,
                role: role(position),
                range: None,
            })
        };
        Guide {
            hints: terms.iter().enumerate().filter_map(hint).collect(),
            is_recursive: paths
                .iter()
                .any(|path| self.recursive_calls(member, path).next().is_some()),
            repeats_calls: false,
        }
    }
}
