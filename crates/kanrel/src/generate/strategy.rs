//! A generator as a `proptest` strategy.

use std::fmt::Debug;

use kanrel_ir::term::Value;
use proptest::prelude::Rng;
use proptest::strategy::{NewTree, Strategy, ValueTree};
use proptest::test_runner::TestRunner;

use super::shrink::Shrinker;
use super::{Generator, plain};
use crate::Logic;

/// The steps that one value may take, unless the query has a limit of its own.
const STEPS: u64 = 50_000_000;

impl<T: Logic + Debug> Strategy for Generator<T> {
    type Tree = Shrinking<T>;
    type Value = T;

    fn new_tree(&self, runner: &mut TestRunner) -> NewTree<Self> {
        let mut generator = self.clone();
        let budget = &mut generator.options.budget;
        if budget.max_total_steps.is_none() {
            budget.max_steps.get_or_insert(STEPS);
        }
        let answer = generator.samples(runner.rng().next_u64()).search.next();
        let value = (answer.ok_or("the query has no answer")?)
            .and_then(|answer| plain::<T>(&answer.value).map(|_| answer.value))
            .map_err(|error| error.to_string())?;
        Ok(Shrinking {
            generator,
            current: value,
            shrinker: None,
            is_on_trial: false,
        })
    }
}

/// A generated value, and how far its shrinking has come.
pub struct Shrinking<T> {
    generator: Generator<T>,
    /// Always converts to a `T`.
    current: Value,
    /// Most values pass their test, and never need one.
    shrinker: Option<Shrinker>,
    /// Whether `current` is an offer, and not yet the shrinker's best.
    is_on_trial: bool,
}

impl<T: Logic> Shrinking<T> {
    /// Moves to the next offer, or else back to the best value.
    fn try_next(&mut self) {
        let start = || self.generator.shrinker(self.current.clone());
        let shrinker = self.shrinker.get_or_insert_with(start);
        let offer = std::iter::from_fn(|| shrinker.offer()).find(|it| plain::<T>(it).is_ok());
        self.is_on_trial = offer.is_some();
        self.current = offer.unwrap_or_else(|| shrinker.best().clone());
    }
}

impl<T: Logic + Debug> ValueTree for Shrinking<T> {
    type Value = T;

    fn current(&self) -> T {
        plain(&self.current).expect("the value was converted before")
    }

    fn simplify(&mut self) -> bool {
        if let (true, Some(shrinker)) = (self.is_on_trial, &mut self.shrinker) {
            shrinker.accept(self.current.clone());
        }
        self.try_next();
        self.is_on_trial
    }

    fn complicate(&mut self) -> bool {
        let was_on_trial = self.is_on_trial;
        if was_on_trial {
            self.try_next();
        }
        was_on_trial
    }
}
