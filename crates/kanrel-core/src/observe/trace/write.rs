//! A trace as text and as JSON.

use std::{fmt, io};

use super::{Node, NodeKind, Trace};
use crate::observe::{CauseKind, json};

/// Deeper nodes start again at the margin, behind their depth, so that the text stays linear.
const MAX_INDENT: usize = 40;

impl NodeKind {
    /// What it is called in JSON.
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Query => "query",
            Self::Call => "call",
            Self::Exit => "exit",
            Self::Clause { .. } => "clause",
            Self::Alternative { .. } => "alternative",
            Self::Condition => "condition",
            Self::Otherwise => "otherwise",
            Self::Unify => "unify",
            Self::Constraint => "constraint",
            Self::Goal => "goal",
            Self::Delay => "delay",
            Self::Wake => "wake",
            Self::Note => "note",
            Self::Answer(_) => "answer",
            Self::Failure => "fail",
            Self::Collected => "collected",
            Self::Open => "open",
            Self::Pruned => "pruned",
            Self::LeftOut => "left out",
        }
    }
}

impl CauseKind {
    pub(in crate::observe) fn name(self) -> &'static str {
        match self {
            Self::Clash => "clash",
            Self::Cycle => "cycle",
            Self::Constraint => "constraint",
            Self::Rejected => "rejected",
            Self::Indirect => "indirect",
        }
    }
}

impl Node<'_> {
    /// What follows its kind on its line.
    pub(super) fn text(self) -> String {
        match (self.kind(), self.statement(), self.cause()) {
            (
                NodeKind::Clause { position, count } | NodeKind::Alternative { position, count },
                ..,
            ) => {
                format!("{} of {count}", position + 1)
            }
            (NodeKind::Answer(number), Some(value), _) => format!("{number}: {value}"),
            (_, Some(statement), _) => statement.to_string(),
            (.., Some(cause)) => match cause
                .stated
                .as_ref()
                .filter(|&stated| Some(stated) != self.location())
            {
                Some(stated) => format!("{cause} (stated at {stated})"),
                None => cause.to_string(),
            },
            _ => String::new(),
        }
    }
}

impl fmt::Display for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.kind(), self.text()) {
            (NodeKind::Unify | NodeKind::Constraint | NodeKind::Goal, text) => f.write_str(&text),
            (kind, text) if text.is_empty() => f.write_str(kind.name()),
            (kind, text) => write!(f, "{} {text}", kind.name()),
        }
    }
}

impl fmt::Display for Trace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (node, depth) in self.nodes().zip(self.depths()) {
            let indent = 2 * (depth % MAX_INDENT);
            if depth >= MAX_INDENT {
                write!(f, "[+{}] ", depth - depth % MAX_INDENT)?;
            }
            write!(f, "{:indent$}{node}", "")?;
            // The other nodes lie close to one of these.
            let is_landmark = matches!(
                node.kind(),
                NodeKind::Query
                    | NodeKind::Call
                    | NodeKind::Clause { .. }
                    | NodeKind::Failure
                    | NodeKind::Delay
                    | NodeKind::Wake
            );
            if let Some(location) = node.location().filter(|_| is_landmark) {
                let file = location
                    .file()
                    .rsplit(['/', '\\'])
                    .next()
                    .unwrap_or_default();
                write!(f, "  @ {file}:{}", location.line())?;
            }
            writeln!(f)?;
        }
        writeln!(f, "{}", self.summary)
    }
}

impl Trace {
    pub(super) fn depths(&self) -> Vec<usize> {
        let mut depths = vec![0];
        for entry in &self.entries[1..] {
            depths.push(depths[entry.parent as usize] + 1);
        }
        depths
    }

    /// Writes one JSON object. Its `nodes` are a flat array in preorder, each naming its parent by
    /// position, since a trace can be deeper than JSON readers allow.
    pub fn write_json(&self, mut out: impl io::Write) -> io::Result<()> {
        write!(out, r#"{{"summary":{},"nodes":["#, self.summary.json())?;
        for node in self.nodes() {
            write!(
                out,
                "{}\n{{\"kind\":{},\"parent\":{},\"text\":{},\"location\":{}",
                if node.index == 0 { "" } else { "," },
                json::string(node.kind().name()),
                json::optional(node.parent().map(|parent| parent.index)),
                json::string(node.text()),
                json::location(node.location()),
            )?;
            if let Some(statement) = node.statement() {
                if let crate::observe::Operator::Named(name) = statement.operator() {
                    write!(out, r#","name":{}"#, json::string(name))?;
                }
                write!(
                    out,
                    r#","terms":{}"#,
                    json::array(statement.operands().iter().map(json::string))
                )?;
            }
            if let Some(cause) = node.cause() {
                write!(out, r#","cause":{}"#, cause.json())?;
            }
            write!(out, "}}")?;
        }
        writeln!(out, "\n]}}")
    }
}

impl crate::observe::Cause {
    pub(in crate::observe) fn json(&self) -> String {
        format!(
            r#"{{"kind":{},"text":{},"terms":{},"stated":{}}}"#,
            json::string(self.kind.name()),
            json::string(self),
            json::array(self.statement.operands().iter().map(json::string)),
            json::location(self.stated.as_ref()),
        )
    }
}
