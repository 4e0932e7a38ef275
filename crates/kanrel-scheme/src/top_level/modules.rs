//! `load`, `require` and `provide`.

use std::path::Path;
use std::rc::Rc;

use crate::error::{Outcome, fail};
use crate::host::{Exports, Host};
use crate::library::MODULES;
use crate::source::{Place, Source};
use crate::value::{Scope, Symbol, Syntax, Value};

/// The collections that need no loading: what is supported of them is always there.
const AMBIENT: [&str; 10] = [
    "faster-minikanren",
    "minikanren",
    "racket",
    "rackunit",
    "rnrs",
    "scheme",
    "chezscheme",
    "srfi",
    "ice-9",
    "for-syntax",
];
impl Host {
    pub fn load(&self, name: &str, from: Place) -> Outcome<()> {
        match self.find(name, from, false)? {
            Some(path) => self.with_forms(&Source::read(&path)?, |forms| {
                self.run_forms(forms, &self.user).map(drop)
            }),
            None => Ok(()),
        }
    }

    pub fn require(&self, specs: &[Syntax], scope: &Rc<Scope>) -> Outcome<()> {
        for spec in specs {
            for (name, binding) in self.at(spec.place, self.imports(spec))? {
                self.import(scope, &name, binding);
            }
        }
        Ok(())
    }

    fn imports(&self, spec: &Syntax) -> Outcome<Exports> {
        let parts = spec.parts().unwrap_or_default();
        let head = parts.first().map_or(&spec.value, |head| &head.value);
        let name = head.identifier().map_or("", Symbol::name);
        match (name, &spec.value, &parts[..]) {
            (_, Value::Text(file), _) => match self.find(file, spec.place, true)? {
                Some(path) => self.module(&path.canonicalize().unwrap_or(path.clone()), || {
                    Ok(Source::read(&path)?)
                }),
                None => Ok(Vec::new()),
            },
            (_, _, []) if let Some((_, text)) = MODULES.iter().find(|module| module.0 == name) => {
                self.module(Path::new(name), || Ok(Source::new(name, text)))
            }
            ("minikanren/matche", ..) => Ok(Vec::new()),
            _ if !name.starts_with("minikanren/")
                && AMBIENT
                    .iter()
                    .any(|root| name.split('/').next() == Some(root)) =>
            {
                Ok(Vec::new())
            }
            ("file", _, [_, file]) => self.deeper(|| self.imports(file)),
            ("prefix-in", _, [_, prefix, inner]) => {
                let prefixed =
                    |(name, binding)| (Symbol::new(&format!("{}{name}", prefix.value)), binding);
                Ok(self
                    .deeper(|| self.imports(inner))?
                    .into_iter()
                    .map(prefixed)
                    .collect())
            }
            ("only-in" | "rename-in" | "except-in", _, [_, inner, names @ ..]) => {
                let mut all = self.deeper(|| self.imports(inner))?;
                let mut chosen = Vec::new();
                for (old, new) in names.iter().map(renaming).collect::<Outcome<Vec<_>>>()? {
                    let position = all.iter().position(|(name, _)| *name == old);
                    let binding = position.map_or_else(
                        || self.built_in(&old),
                        |at| Ok(Some(all.swap_remove(at).1)),
                    )?;
                    chosen.extend(binding.map(|binding| (new, binding)));
                }
                Ok(match name {
                    "only-in" => chosen,
                    "except-in" => all,
                    _ => [all, chosen].concat(),
                })
            }
            _ => fail(format!(
                "the library {} is not supported",
                spec.value.brief()
            )),
        }
    }

    fn module(&self, key: &Path, source: impl FnOnce() -> Outcome<Source>) -> Outcome<Exports> {
        if let Some((_, exports)) = self.loader.borrow().modules.get(key) {
            return exports
                .clone()
                .map_or_else(|| fail(format!("{} requires itself", key.display())), Ok);
        }
        let (source, scope) = (source()?, Scope::module());
        self.loader
            .borrow_mut()
            .modules
            .insert(key.to_owned(), (Rc::clone(&scope), None));
        let loaded = self.with_forms(&source, |forms| self.run_forms(forms, &scope).map(drop));
        self.loader.borrow_mut().modules.remove(key);
        loaded?;
        let exports = match &scope.provided.take()[..] {
            [] => scope.own_definitions(),
            provided => self.exports(provided, &scope)?,
        };
        self.loader
            .borrow_mut()
            .modules
            .insert(key.to_owned(), (scope, Some(exports.clone())));
        Ok(exports)
    }

    fn exports(&self, specs: &[Syntax], scope: &Rc<Scope>) -> Outcome<Exports> {
        let mut exports = Vec::new();
        for spec in specs {
            exports.extend(self.at(spec.place, self.deeper(|| self.export(spec, scope)))?);
        }
        Ok(exports)
    }

    fn export(&self, spec: &Syntax, scope: &Rc<Scope>) -> Outcome<Exports> {
        let renamed = |spec| {
            let (old, new) = renaming(spec)?;
            Ok((new, self.resolve(&Value::Symbol(old), scope)?))
        };
        let parts = spec.parts().unwrap_or_default();
        let Some((head, operands)) = parts.split_first() else {
            return Ok(vec![renamed(spec)?]);
        };
        match (head.value.expect_identifier()?.name(), operands) {
            ("all-defined-out" | "struct-out", _) => Ok(scope.own_definitions()),
            ("all-from-out", _) => Ok(operands
                .iter()
                .map(|spec| self.imports(spec))
                .collect::<Outcome<Vec<_>>>()?
                .concat()),
            ("rename-out", _) => operands.iter().map(renamed).collect(),
            ("except-out", [inner, left_out @ ..]) => {
                let (mut kept, left_out) = (
                    self.exports(std::slice::from_ref(inner), scope)?,
                    self.exports(left_out, scope)?,
                );
                kept.retain(|(name, _)| left_out.iter().all(|other| other.0 != *name));
                Ok(kept)
            }
            (other, _) => fail(format!("`{other}` is not supported in `provide`")),
        }
    }
}

/// The two names of `(old new)`, or of a name that stays.
fn renaming(spec: &Syntax) -> Outcome<(Symbol, Symbol)> {
    let mut names = spec.value.items();
    let (old, new) = (
        names.next().unwrap_or(&spec.value),
        names.next().unwrap_or(&spec.value),
    );
    Ok((
        old.expect_identifier()?.clone(),
        new.expect_identifier()?.clone(),
    ))
}
