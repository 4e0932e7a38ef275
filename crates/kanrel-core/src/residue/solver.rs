//! A complete search for values of finite variables, with forward checking.

use std::collections::BTreeSet;

use super::Poll;
use super::clique::cliques;
use super::matching::Matching;
use kanrel_ir::Error;

/// The equation `constant + sum(weight * variable) = 0`.
pub(super) struct Equation {
    pub constant: i64,
    pub weights: Vec<(usize, i64)>,
}

/// Equations that must not all hold.
///
/// Invariant: `vars` lists their variables once each, and `open` counts those without a value.
struct Nogood {
    equations: Vec<Equation>,
    vars: Vec<usize>,
    open: usize,
}

/// Invariant: `left` counts the values that are `allowed`.
struct Variable {
    allowed: Vec<bool>,
    left: usize,
    value: Option<usize>,
    nogoods: Vec<usize>,
    matchings: Vec<usize>,
}

enum Change {
    Assigned(usize),
    Excluded(usize, usize),
}

/// Invariant: `queue` holds each variable without a value, under the number of values it has left.
struct Solver {
    vars: Vec<Variable>,
    nogoods: Vec<Nogood>,
    matchings: Vec<Matching>,
    queue: BTreeSet<(usize, usize)>,
    trail: Vec<Change>,
}

/// For each variable, its value if all solutions agree on it. `None` if there is no solution.
///
/// Variable `i` ranges over `0..sizes[i]`, and no list of equations may hold in full.
pub(super) fn forced_values(
    sizes: &[usize],
    nogoods: Vec<Vec<Equation>>,
    poll: &mut Poll,
) -> Result<Option<Vec<Option<usize>>>, Error> {
    let mut solver = Solver::new(sizes, nogoods, poll)?;
    let mut forced = vec![None; sizes.len()];
    let consistent = (0..solver.nogoods.len()).all(|nogood| solver.propagate(nogood))
        && solver.assign_singletons();
    if !consistent {
        return Ok(None);
    }
    let Some(first) = solver.solve(&forced, poll)? else {
        return Ok(None);
    };
    forced = first;
    for var in 0..sizes.len() {
        let (Some(value), None) = (forced[var], solver.vars[var].value) else {
            continue;
        };
        let mark = solver.trail.len();
        solver.exclude(var, value);
        let other = solver.solve(&forced, poll)?;
        solver.undo(mark);
        match other {
            Some(other) => {
                for (forced, other) in forced.iter_mut().zip(other) {
                    forced.take_if(|value| Some(*value) != other);
                }
            }
            // Every solution has this value, so assuming it loses none.
            None => _ = solver.assign(var, value) && solver.assign_singletons(),
        }
    }
    Ok(Some(forced))
}

impl Solver {
    fn new(sizes: &[usize], nogoods: Vec<Vec<Equation>>, poll: &mut Poll) -> Result<Self, Error> {
        let variable = |&size| Variable {
            allowed: vec![true; size],
            left: size,
            value: None,
            nogoods: Vec::new(),
            matchings: Vec::new(),
        };
        let mut solver = Self {
            vars: sizes.iter().map(variable).collect(),
            nogoods: Vec::new(),
            matchings: Vec::new(),
            queue: sizes.iter().copied().zip(0..).collect(),
            trail: Vec::new(),
        };
        let mut unequal = Vec::new();
        for equations in nogoods {
            if let [
                Equation {
                    constant: 0,
                    weights,
                },
            ] = &equations[..]
                && let [(first, -1), (second, 1)] = weights[..]
            {
                unequal.push((first, second));
            }
            let weights = equations.iter().flat_map(|equation| &equation.weights);
            let mut vars: Vec<usize> = weights.map(|&(var, _)| var).collect();
            vars.sort_unstable();
            vars.dedup();
            for &var in &vars {
                solver.vars[var].nogoods.push(solver.nogoods.len());
            }
            let open = vars.len();
            solver.nogoods.push(Nogood {
                equations,
                vars,
                open,
            });
        }
        for clique in cliques(&unequal, poll)? {
            let mut values = 0;
            for &var in &clique {
                solver.vars[var].matchings.push(solver.matchings.len());
                values = values.max(sizes[var]);
            }
            solver.matchings.push(Matching::new(clique, values));
        }
        Ok(solver)
    }

    /// Some solution, which differs from `avoid` where that comes easily. Changes nothing.
    fn solve(
        &mut self,
        avoid: &[Option<usize>],
        poll: &mut Poll,
    ) -> Result<Option<Vec<Option<usize>>>, Error> {
        let start = self.trail.len();
        if !(0..self.matchings.len()).all(|matching| self.repair(matching)) {
            return Ok(None);
        }
        // Each choice is a variable, how many of its values were tried, and the trail before it.
        let mut choices = Vec::new();
        while let Some(&(_, var)) = self.queue.first() {
            choices.push((var, 0, self.trail.len()));
            loop {
                poll.charge()?;
                let Some((var, tried, mark)) = choices.last_mut() else {
                    return Ok(None);
                };
                self.undo(*mark);
                let allowed = &self.vars[*var].allowed;
                let first = avoid[*var].map_or(0, |value| value + 1);
                let value = |offset| (first + offset) % allowed.len();
                let Some(offset) = (*tried..allowed.len()).find(|&offset| allowed[value(offset)])
                else {
                    choices.pop();
                    continue;
                };
                *tried = offset + 1;
                if self.assign(*var, value(offset)) {
                    break;
                }
            }
        }
        let solution = self.vars.iter().map(|var| var.value).collect();
        self.undo(start);
        Ok(Some(solution))
    }

    fn assign_singletons(&mut self) -> bool {
        while let Some(&(0 | 1, var)) = self.queue.first() {
            let value = self.vars[var].allowed.iter().position(|&allowed| allowed);
            if !value.is_some_and(|value| self.assign(var, value)) {
                return false;
            }
        }
        true
    }

    /// False if that leaves some variable without a value.
    fn assign(&mut self, var: usize, value: usize) -> bool {
        let variable = &mut self.vars[var];
        variable.value = Some(value);
        self.queue.remove(&(variable.left, var));
        self.trail.push(Change::Assigned(var));
        for &nogood in &variable.nogoods {
            self.nogoods[nogood].open -= 1;
        }
        (0..variable.nogoods.len()).all(|index| {
            let nogood = self.vars[var].nogoods[index];
            // With none open, the last one's value was already checked against it.
            self.nogoods[nogood].open == 0 || self.propagate(nogood)
        }) && (0..self.vars[var].matchings.len())
            .all(|index| self.repair(self.vars[var].matchings[index]))
    }

    /// Excludes the one value of a nogood's last open variable that would make it hold.
    fn propagate(&mut self, nogood: usize) -> bool {
        let Nogood {
            equations,
            vars,
            open: 0 | 1,
        } = &self.nogoods[nogood]
        else {
            return true;
        };
        let mut culprit = None;
        for equation in equations {
            let (mut sum, mut slope) = (equation.constant, 0);
            for &(var, weight) in &equation.weights {
                match self.vars[var].value {
                    Some(value) => sum += weight * value as i64,
                    None => slope += weight,
                }
            }
            let can_hold = match slope {
                0 => sum == 0,
                _ => sum % slope == 0 && *culprit.get_or_insert(-sum / slope) == -sum / slope,
            };
            if !can_hold {
                return true;
            }
        }
        let open = vars.iter().find(|&&var| self.vars[var].value.is_none());
        let (Some(&var), Some(culprit)) = (open, culprit) else {
            return false;
        };
        if let Ok(value) = usize::try_from(culprit) {
            self.exclude(var, value);
        }
        self.vars[var].left > 0
    }

    fn repair(&mut self, matching: usize) -> bool {
        self.matchings[matching].repair(|var, value| match self.vars[var].value {
            Some(assigned) => assigned == value,
            None => self.vars[var].allowed.get(value) == Some(&true),
        })
    }

    fn exclude(&mut self, var: usize, value: usize) {
        if self.vars[var].allowed.get(value) == Some(&true) {
            self.set_allowed(var, value, false);
            self.trail.push(Change::Excluded(var, value));
        }
    }

    fn set_allowed(&mut self, var: usize, value: usize, allowed: bool) {
        let variable = &mut self.vars[var];
        self.queue.remove(&(variable.left, var));
        variable.allowed[value] = allowed;
        variable.left = if allowed {
            variable.left + 1
        } else {
            variable.left - 1
        };
        self.queue.insert((variable.left, var));
    }

    fn undo(&mut self, mark: usize) {
        for change in self.trail.split_off(mark).into_iter().rev() {
            match change {
                Change::Excluded(var, value) => self.set_allowed(var, value, true),
                Change::Assigned(var) => {
                    let variable = &mut self.vars[var];
                    variable.value = None;
                    self.queue.insert((variable.left, var));
                    for &nogood in &variable.nogoods {
                        self.nogoods[nogood].open += 1;
                    }
                }
            }
        }
    }
}
