//! What to say of a name that nothing defines.

use super::{Library, MODULES};
use crate::value::code::Global;

/// Features that are left out, and the names that belong to each.
const UNSUPPORTED: &[(&str, &str)] = &[
    (
        "mutable pairs are",
        "set-car! set-cdr! mcons set-mcar! set-mcdr! append! reverse! list-set!",
    ),
    (
        "mutable strings are",
        "string-set! string-fill! string-copy!",
    ),
    (
        "procedural macros are",
        "syntax-case syntax-parse syntax quasisyntax with-syntax datum->syntax syntax->datum define-macro \
         defmacro define-for-syntax begin-for-syntax define-syntax-parser meta er-macro-transformer",
    ),
    (
        "input and file ports are",
        "read read-line read-char peek-char open-input-file open-output-file call-with-input-file \
         call-with-output-file with-input-from-file with-output-to-file open-input-string \
         open-output-string with-output-to-string call-with-output-string current-input-port \
         file-exists? delete-file system",
    ),
    (
        "exception handlers are",
        "guard with-handlers with-exception-handler",
    ),
    (
        "the interleaving forms of the first Reasoned Schemer, whose work `conde` and `fresh` now do, are",
        "condi alli",
    ),
    (
        "threads and engines are",
        "thread fork-thread make-engine future",
    ),
    (
        "delimited continuations are",
        "shift reset call-with-continuation-prompt",
    ),
    (
        "bytevectors are",
        "bytevector make-bytevector bytes make-bytes",
    ),
    (
        "classes and contracts are",
        "class define/contract contract-out",
    ),
    (
        "R6RS and R7RS libraries and nested modules are",
        "library define-library module",
    ),
    ("nominal logic and `eigen` are", "eigen fresh-nom tie"),
    (
        "states, streams and substitutions, which are the internals of one implementation of miniKanren, are",
        "lambdag@ lambdaf@ case-inf mplus mplus* bind bind* inc suspend mzero unit choice walk walk* unify \
         reify reify-S ext-s ext-s-check occurs-check var var-idx var-val state state-S state-C \
         state-with-scope empty-state empty-s empty-c empty-a subst-scope new-scope nonlocal-scope \
         lookup-c set-c c->S call/fresh always-wrap-reified? take-inf append-inf run-goal project0 conde1 state-depth",
    ),
];

fn unsupported_feature(name: &str) -> Option<&'static str> {
    let has_name = |(_, names): &&(&str, &str)| names.split(' ').any(|other| other == name);
    UNSUPPORTED
        .iter()
        .find(has_name)
        .map(|(feature, _)| *feature)
}

pub(crate) fn is_unsupported(name: &str) -> bool {
    unsupported_feature(name).is_some()
}

impl Library {
    pub fn unbound_message(&self, global: &Global) -> String {
        let name = global.name.name();
        if let Some(feature) = unsupported_feature(name) {
            return format!("`{name}` is not defined: {feature} not supported");
        }
        let is_provided = |text: &str| {
            let provided = text
                .split_once("(provide")
                .and_then(|(_, rest)| rest.split(')').next());
            provided.is_some_and(|names| names.split_whitespace().any(|other| other == name))
        };
        if let Some((module, _)) = MODULES.iter().find(|(_, text)| is_provided(text)) {
            return format!("`{name}` is not defined: `(require {module})` defines it");
        }
        let own = global
            .module
            .upgrade()
            .map(|module| module.definitions())
            .unwrap_or_default();
        let locals = global.nearby.borrow();
        let own = locals
            .iter()
            .chain(own.iter().map(|(name, _)| name))
            .map(|name| name.name());
        let known = own
            .map(|name| (false, name))
            .chain(self.names().map(|name| (true, name)));
        let scored =
            known.filter(|(_, other)| other.len().abs_diff(name.len()) <= 3 && name.len() < 100);
        let nearest = scored
            .map(|(is_built_in, other)| (strsim::osa_distance(name, other), is_built_in, other))
            .min();
        match nearest.filter(|(distance, ..)| *distance <= (name.chars().count() + 1) / 3) {
            Some((.., other)) => format!("`{name}` is not defined: did you mean `{other}`?"),
            None => format!("`{name}` is not defined"),
        }
    }
}
