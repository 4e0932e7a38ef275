//! Finds and reads the files that a program names.

use std::path::PathBuf;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Host;
use crate::error::{Outcome, fail};
use crate::read::read_all;
use crate::source::{Place, Source};
use crate::value::{Binding, Scope, Symbol, Syntax};

/// The files that programs load their miniKanren and their test macro from.
const BUILT_IN_FILES: [&str; 8] = [
    "mk.scm",
    "mk.rkt",
    "mk-vicare.scm",
    "mk-guile.scm",
    "mk-chicken.scm",
    "test-check.scm",
    "matche.scm",
    "matche.rkt",
];
/// How many files can be loading each other.
const MAX_DEPTH: usize = 200;

pub(crate) type Exports = Vec<(Symbol, Binding)>;

#[derive(Default)]
pub(crate) struct Loader {
    depth: usize,
    /// A module that is still loading has no exports.
    pub modules: FxHashMap<PathBuf, (Rc<Scope>, Option<Exports>)>,
}

impl Loader {
    pub fn clear(&mut self) {
        self.modules
            .drain()
            .for_each(|(_, (scope, _))| scope.clear());
    }
}

impl Host {
    pub fn read(&self, source: &Source) -> Outcome<Vec<Syntax>> {
        let start = self.sources.borrow_mut().add(source)?;
        let forms = read_all(&source.text, start, |count| self.reserve(count))
            .or_else(|error| self.at(error.place, Err(error.cause)))?;
        Ok(forms
            .into_iter()
            .map(|(value, place)| Syntax { value, place })
            .collect())
    }

    /// Hands the forms of each file that an `include` names to `splice`.
    pub fn include(
        &self,
        form: &Syntax,
        splice: &mut dyn FnMut(&[Syntax]) -> Outcome<()>,
    ) -> Outcome<()> {
        for name in &form.parts()?[1..] {
            if let Some(path) = self.find(name.value.expect_text()?, form.place, false)? {
                self.with_forms(&Source::read(&path)?, &mut *splice)?;
            }
        }
        Ok(())
    }

    pub fn with_forms(
        &self,
        source: &Source,
        run: impl FnOnce(&[Syntax]) -> Outcome<()>,
    ) -> Outcome<()> {
        if self.loader.borrow().depth == MAX_DEPTH {
            return fail(format!(
                "{} loads itself endlessly: files are nested {MAX_DEPTH} deep",
                source.name
            ));
        }
        let forms = self.read(source)?;
        self.loader.borrow_mut().depth += 1;
        let outcome = run(&forms);
        self.loader.borrow_mut().depth -= 1;
        outcome
    }

    /// Where a file is, unless it is built in. A module looks beside itself first, as in Racket.
    pub fn find(&self, name: &str, from: Place, is_module: bool) -> Outcome<Option<PathBuf>> {
        if BUILT_IN_FILES.contains(&name.rsplit(['/', '\\']).next().unwrap_or(name)) {
            return Ok(None);
        }
        let sources = self.sources.borrow();
        let folder = sources
            .source(from)
            .and_then(|source| source.path.as_deref()?.parent());
        let mut candidates = [
            Some(PathBuf::from(name)),
            folder.map(|folder| folder.join(name)),
        ];
        if is_module {
            candidates.reverse();
        }
        match candidates.into_iter().flatten().find(|path| path.exists()) {
            Some(path) => Ok(Some(path)),
            None => fail(format!(
                "cannot find the file {name}, in the working directory or beside the file that names it"
            )),
        }
    }
}
