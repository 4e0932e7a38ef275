//! A trace as text and as JSON.

use std::{fmt, io};

use serde::ser::{Serialize, SerializeMap, Serializer};

use super::{Node, NodeKind, Trace};
use crate::json::{self, Layout, object};
use crate::{Operator, Snapshot};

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
            Self::PutOff => "put off",
            Self::Choose(_) => "choose",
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

impl Node<'_> {
    /// What follows its kind on its line.
    pub(super) fn text(self) -> String {
        match (self.kind(), &self.data().statement, &self.data().cause) {
            (
                NodeKind::Clause { position, count } | NodeKind::Alternative { position, count },
                ..,
            ) => {
                format!("{} of {count}", position + 1)
            }
            (NodeKind::Answer(number), Some(value), _) => format!("{number}: {value}"),
            (NodeKind::Choose(reason), Some(goal), _) => format!("{goal}, as {reason}"),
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
                    | NodeKind::PutOff
                    | NodeKind::Choose(_)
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
    fn depths(&self) -> Vec<usize> {
        let mut depths = vec![0];
        for data in &self.nodes[1..] {
            depths.push(depths[data.parent as usize] + 1);
        }
        depths
    }

    /// Writes one JSON object. Its `nodes` are a flat array in preorder, each naming its parent by
    /// position, since a trace can be deeper than JSON readers allow.
    pub fn write_json(&self, mut out: impl io::Write) -> io::Result<()> {
        let trace = object! { summary: self.summary.json(), nodes: Json(self) };
        json::write(&mut out, &trace, Layout::LinePerItem)?;
        writeln!(out)
    }
}

/// Makes the text of each node only as it is written.
struct Json<T>(T);

impl Serialize for Json<&Trace> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.nodes().map(Json))
    }
}

impl Serialize for Json<Node<'_>> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (node, mut object) = (self.0, serializer.serialize_map(None)?);
        object.serialize_entry("kind", node.kind().name())?;
        object.serialize_entry("parent", &node.parent().map(|parent| parent.index))?;
        object.serialize_entry("text", &node.text())?;
        object.serialize_entry("location", &json::location(node.location()))?;
        if let Some(statement) = &node.data().statement {
            if let Operator::Named(name) = statement.operator() {
                object.serialize_entry("name", &**name)?;
            }
            let terms = json::array(&statement.operands(), Snapshot::to_string);
            object.serialize_entry("terms", &terms)?;
        }
        if let Some(cause) = &node.data().cause {
            object.serialize_entry("cause", &cause.json())?;
        }
        object.end()
    }
}
