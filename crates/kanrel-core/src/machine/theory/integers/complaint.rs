//! What integer constraints say when they cannot be decided.

use super::code::Site;
use super::propagator::{Kind, Propagator};
use crate::machine::Machine;

use kanrel_ir::term::Class;
use kanrel_ir::term::word::Word;
use kanrel_ir::{Error, ErrorKind, Location, PredicateInfo};

impl Machine {
    fn with_site<R>(&self, site: Word, read: impl FnOnce(&Site) -> R) -> R {
        read((self.atom(site).downcast()).expect("a stated constraint holds its site"))
    }

    fn shown(&self, term: Word) -> String {
        self.show(&[term]).concat()
    }

    /// Ends the propagation, and then the branch, with an error. Counts as success until then.
    fn complain(&mut self, error: Error) -> bool {
        let error = self.located(error);
        self.agenda.error.get_or_insert(error);
        true
    }

    fn located(&self, error: Error) -> Error {
        let site = self.agenda.site.filter(|&site| site != Word::NIL);
        let location = site.and_then(|site| self.with_site(site, |site| site.location.clone()));
        error.at(location.as_ref())
    }

    /// Leaves the result open, and lets the other constraints have their say.
    pub(super) fn overflow(&mut self, propagator: Propagator, x: i128, y: i128) -> bool {
        if self.is_auto || self.agenda.overflow.is_some() {
            return !self.is_auto;
        }
        let error = self.with_site(propagator.site(&self.heap), |site| {
            let (program, dialect) = (self.program(), self.program().dialect());
            let name = dialect.predicate(&program[site.predicate]);
            let operation = dialect.operation(name, &[x.to_string(), y.to_string()]);
            let message = match site.ty {
                Some(ty) => format!("{operation} overflows `{}`", program[ty].path),
                None => format!("{operation} overflows {}", dialect.widest_integer()),
            };
            Error::new(ErrorKind::Overflow, message)
        });
        self.agenda.overflow = Some(self.located(error));
        true
    }

    pub(super) fn out_of_range(&mut self) -> bool {
        let widest = self.program().dialect().widest_integer();
        let message = format!("solving for an integer overflows {widest}");
        !self.is_auto && self.complain(Error::new(ErrorKind::Overflow, message))
    }

    /// Meets a term that is no `i128`. If it is a number all the same, failure might be a lie.
    pub(super) fn note_foreign(&mut self, term: Word) {
        if Class::of(term) == Some(Class::Number) {
            let (number, widest) = (self.shown(term), self.program().dialect().widest_integer());
            let message = format!("arithmetic needs integers that fit {widest}, but got {number}");
            self.complain(Error::new(ErrorKind::Overflow, message));
        }
    }

    pub(super) fn bad_domain(&mut self, part: Word) -> bool {
        let message = format!(
            "a domain is a known list of integers within ±2^100, but this one has {}",
            self.shown(part)
        );
        self.complain(Error::program(message))
    }

    /// The predicate, the place and the terms of a constraint that the program stated.
    pub(super) fn describe_integer(
        &self,
        constraint: Word,
    ) -> (&PredicateInfo, Option<Location>, Vec<Word>) {
        let propagator = Propagator(constraint);
        let [x, y, z] = propagator.terms(&self.heap);
        let terms = match propagator.kind(&self.heap) {
            Kind::Less => vec![x, y],
            Kind::Unique => vec![self.item(x, z.as_int())],
            _ => vec![x, y, z],
        };
        self.with_site(propagator.site(&self.heap), |site| {
            (
                &self.program()[site.predicate],
                site.location.clone(),
                terms,
            )
        })
    }

    pub(super) fn undecidable(&self, constraint: Word) -> Error {
        let (predicate, location, terms) = self.describe_integer(constraint);
        let dialect = self.program().dialect();
        let name = dialect.predicate(predicate);
        let goal = dialect.operation(name, &self.show(&terms));
        let message = format!(
            "`{name}` can never run: it waits for {goal}, which nothing binds or gives a finite domain"
        );
        Error::new(ErrorKind::Stuck, message).at(location.as_ref())
    }
}
