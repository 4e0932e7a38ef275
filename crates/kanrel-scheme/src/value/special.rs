//! The special forms. Every other form is a macro of the library.

use crate::error::{Outcome, fail};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Special {
    Quote,
    Quasiquote,
    Unquote,
    Lambda,
    Define,
    DefineSyntax,
    Set,
    If,
    Begin,
    Let,
    LetSyntax,
    LetrecSyntax,
    SyntaxError,
    Include,
    Require,
    Provide,
    /// `(%clause (x ...) goal ...)`: goals whose expressions are evaluated when they are entered.
    Clause,
    /// `(%run count clause)`.
    Run,
    Matche,
    RecordType,
    Struct,
}

impl Special {
    /// Each form's name, and how it is written.
    pub const ALL: [(&str, Self, &str); 25] = [
        ("quote", Self::Quote, "(quote datum)"),
        ("quasiquote", Self::Quasiquote, "(quasiquote datum)"),
        (
            "unquote",
            Self::Unquote,
            "a comma only inside a quasiquotation, which starts with `",
        ),
        ("unquote-splicing", Self::Unquote, ""),
        ("lambda", Self::Lambda, "(lambda (name ...) body ...)"),
        ("λ", Self::Lambda, ""),
        (
            "define",
            Self::Define,
            "(define name value) or (define (name parameter ...) body ...), at top level or in a body",
        ),
        (
            "define-syntax",
            Self::DefineSyntax,
            "(define-syntax name (syntax-rules ...)), at top level or in a body",
        ),
        ("set!", Self::Set, "(set! name value)"),
        ("if", Self::If, "(if test then else)"),
        ("begin", Self::Begin, "(begin expression ...)"),
        ("let", Self::Let, "(let ((name value) ...) body ...)"),
        (
            "let-syntax",
            Self::LetSyntax,
            "(let-syntax ((name (syntax-rules ...)) ...) body ...)",
        ),
        (
            "letrec-syntax",
            Self::LetrecSyntax,
            "(letrec-syntax ((name (syntax-rules ...)) ...) body ...)",
        ),
        (
            "syntax-error",
            Self::SyntaxError,
            "(syntax-error message form ...)",
        ),
        ("include", Self::Include, "(include \"file\")"),
        (
            "require",
            Self::Require,
            "(require module ...), at top level",
        ),
        ("import", Self::Require, ""),
        ("use-modules", Self::Require, ""),
        (
            "define-record-type",
            Self::RecordType,
            "(define-record-type name (make field ...) test? (field get [set!]) ...) or (define-record-type name (fields field ...))",
        ),
        (
            "struct",
            Self::Struct,
            "(struct name (field ...)), with no parent",
        ),
        ("provide", Self::Provide, "(provide name ...), at top level"),
        ("%clause", Self::Clause, "a list of names, then goals"),
        ("%run", Self::Run, "(run count (name ...) goal ...)"),
        (
            "matche",
            Self::Matche,
            "(matche (term ...) ((pattern ...) goal ...) ...)",
        ),
    ];

    pub fn misused<T>(self) -> Outcome<T> {
        let usage = Self::ALL
            .iter()
            .find(|form| form.1 == self)
            .map_or("", |form| form.2);
        fail(format!("bad syntax: expected {usage}"))
    }
}
