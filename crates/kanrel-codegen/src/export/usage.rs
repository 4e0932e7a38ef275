//! What exported relations use, and the definitions that this brings with it.

use std::collections::BTreeSet;

use super::names::Names;
use kanrel_ir::Location;

/// What the relations written so far use.
pub(super) struct Usage {
    pub names: Names,
    pub helpers: BTreeSet<Helper>,
    /// Whether some symbol stands for something else.
    pub has_tags: bool,
    /// The first constraint that would mistake such a symbol for the user's own.
    pub sees_tags: Option<(&'static str, Option<Location>)>,
}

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
