//! An explanation as one screen of text, and as JSON.

use std::fmt::{self, Formatter};
use std::sync::Arc;

use kanrel_ir::Location;
use serde::Serialize;

use super::{Explanation, Failure, Growth, Place};
use crate::json::{self, object};
use crate::snapshot::{Conflict, shortened};
use crate::sources::Sources;
use crate::summary::counted;
use crate::{Operator, Statement};

const WIDTH: usize = 100;
const SHOWN_FAILURES: usize = 3;

fn line_of(location: &Location) -> String {
    format!("{}:{}", location.file(), location.line())
}

fn listed(parameters: &[(usize, Arc<str>)]) -> String {
    let mut names: Vec<_> = parameters
        .iter()
        .map(|(_, name)| format!("`{name}`"))
        .collect();
    let last = names.pop().unwrap_or_default();
    if names.is_empty() {
        last
    } else {
        format!("{} and {last}", names.join(", "))
    }
}

struct Screen<'a, 'b> {
    f: &'a mut Formatter<'b>,
    sources: Sources,
}

impl Screen<'_, '_> {
    /// A place in the source, and the text from there on.
    fn source(&mut self, prefix: &str, location: Option<&Location>) -> fmt::Result {
        let Some(location) = location else {
            return Ok(());
        };
        write!(self.f, "   {prefix} {}", line_of(location))?;
        if let Some(line) = self.sources.line(location) {
            let is_long = line.trim().chars().count() > WIDTH - 20;
            let skipped = if is_long {
                location.column().saturating_sub(1) as usize
            } else {
                0
            };
            let line: String = line.chars().skip(skipped).take(4 * WIDTH).collect();
            write!(
                self.f,
                ":  {}",
                shortened(line.trim().to_owned(), WIDTH - 20)
            )?;
        }
        writeln!(self.f)
    }

    fn place(&mut self, place: &Place, is_brief: bool) -> fmt::Result {
        let [before, own, after] = place.excerpt();
        if is_brief || place.path.is_empty() {
            let own = shortened(place.value.text(), 30);
            let is_argument = place.path.is_empty() && place.relation.is_some();
            let inside = if is_argument { "" } else { "in " };
            return writeln!(self.f, "   {own} is {inside}{place}");
        }
        let (indent, width) = (before.chars().count(), own.chars().count());
        writeln!(
            self.f,
            "   in {place}:\n       {before}{own}{after}\n       {:indent$}{:^<width$}",
            "", ""
        )
    }

    fn growth(&mut self, growth: &Growth) -> fmt::Result {
        writeln!(
            self.f,
            "\n`{}` keeps calling itself: at least {} deep.",
            growth.relation, growth.depth
        )?;
        self.source("at", growth.location.as_ref())?;
        for (parameters, state) in [
            (&growth.unknown, "still unknown at the call"),
            (&growth.unchanged, "passed on unchanged"),
        ] {
            let verb = if parameters.len() == 1 { "is" } else { "are" };
            if !parameters.is_empty() {
                writeln!(self.f, "   {} {verb} {state}", listed(parameters))?;
            }
        }
        self.call("it began as", &growth.first_call, growth.started.as_ref())
    }

    fn call(&mut self, prefix: &str, call: &Statement, location: Option<&Location>) -> fmt::Result {
        let place = location
            .map(|location| format!("  @ {}", line_of(location)))
            .unwrap_or_default();
        writeln!(self.f, "   {prefix} {}{place}", call.within(WIDTH - 40))
    }

    fn conflict(&mut self, conflict: &Conflict, is_brief: bool) -> fmt::Result {
        let shown = conflict
            .shown
            .len()
            .min(if is_brief { 3 } else { usize::MAX });
        for (constraint, stated) in &conflict.shown[..shown] {
            self.call("   ", constraint, stated.as_ref())?;
        }
        match conflict.count - shown {
            0 => Ok(()),
            more => writeln!(self.f, "       and {more} more"),
        }
    }

    /// The first failure gets the most room.
    fn failure(&mut self, number: usize, failure: &Failure) -> fmt::Result {
        let is_brief = number > 1;
        write!(self.f, "\n{number}. ")?;
        if let Some(message) = failure.message() {
            write!(self.f, "{message}\n   ")?;
        }
        match failure.calls.first().map(|call| call.statement.operator()) {
            Some(Operator::Named(name)) if failure.nothing_fits => {
                write!(self.f, "no case of `{name}` fits: ")?
            }
            _ => {}
        }
        let conflict = &failure.cause.conflict;
        match conflict.count {
            0 | 1 => write!(self.f, "{}", failure.cause)?,
            count => write!(self.f, "these {count} constraints cannot hold together:")?,
        }
        match failure.alike.len() {
            0 => writeln!(self.f)?,
            others => writeln!(
                self.f,
                ", and likewise in {}",
                counted(others, "other case")
            )?,
        }
        match conflict.count {
            0 | 1 => self.source("at", failure.location.as_ref())?,
            _ => self.conflict(conflict, is_brief)?,
        }
        if failure.cause.stated != failure.location {
            self.source("stated at", failure.cause.stated.as_ref())?;
        }
        let mut lines = vec![
            failure.location.as_ref().map(line_of),
            failure.cause.stated.as_ref().map(line_of),
        ];
        for operand in failure.operands.iter().filter(|it| !it.value.is_hole()) {
            lines.extend((operand.place.iter()).map(|place| place.location.as_ref().map(line_of)));
            let (value, origin, placed) = (&operand.value, &operand.origin, &operand.placed);
            for (verb, location) in [("comes from", origin), ("was put there at", placed)] {
                let line = location.as_ref().map(line_of);
                if !lines.contains(&line) {
                    self.source(
                        &format!("{} {verb}", shortened(value.text(), 30)),
                        location.as_ref(),
                    )?;
                    lines.push(line);
                }
            }
        }
        for (position, place) in failure.places().enumerate() {
            self.place(place, is_brief || position > 1)?;
        }
        let shown = failure.calls.len().min(if is_brief { 1 } else { 4 });
        for call in &failure.calls[..shown] {
            self.call("inside", &call.statement, call.location.as_ref())?;
        }
        match failure.depth.saturating_sub(shown) {
            more if more > 0 && !is_brief => {
                writeln!(self.f, "   and {} more", counted(more, "call"))
            }
            _ => Ok(()),
        }
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", self.summary)?;
        if self.summary.answers > 0 {
            return writeln!(f, "There is no failure to explain.");
        }
        let mut screen = Screen {
            f,
            sources: Sources::new(&self.style),
        };
        self.growth
            .iter()
            .try_for_each(|growth| screen.growth(growth))?;
        let shown = SHOWN_FAILURES - usize::from(self.growth.is_some());
        (1..=shown)
            .zip(&self.failures)
            .try_for_each(|(number, failure)| screen.failure(number, failure))
    }
}

impl fmt::Debug for Explanation {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl Explanation {
    /// One JSON object, with the fields of this type. Terms are given as text.
    pub fn to_json(&self) -> String {
        json::to_string(&object! {
            summary: self.summary.json(),
            failures: json::array(&self.failures, Failure::json),
            growth: self.growth.as_ref().map(Growth::json),
        })
    }
}

impl Failure {
    fn json(&self) -> impl Serialize {
        object! {
            cause: self.cause.json(),
            location: json::location(&self.location),
            operands: json::array(&self.operands, |operand| object! {
                value: operand.value.to_string(),
                origin: json::location(&operand.origin),
                placed: json::location(&operand.placed),
                place: operand.place.as_ref().map(Place::json),
            }),
            alike: json::array(&self.alike, json::location),
            nothing_fits: self.nothing_fits,
            messages: json::array(&self.messages, Statement::to_string),
            calls: json::array(&self.calls, |call| object! {
                text: call.statement.to_string(),
                location: json::location(&call.location),
            }),
            depth: self.depth,
            subject: self.subject.as_ref().map(Place::json),
        }
    }
}

impl Place {
    fn json(&self) -> impl Serialize {
        object! {
            location: json::location(&self.location),
            relation: self.relation.as_deref(),
            argument: self.argument,
            path: self.path.iter().map(ToString::to_string).collect::<String>(),
            value: self.value.to_string(),
        }
    }
}

impl Growth {
    fn json(&self) -> impl Serialize {
        object! {
            relation: &*self.relation,
            location: json::location(&self.location),
            depth: self.depth,
            unknown: json::array(&self.unknown, |(_, name)| &**name),
            unchanged: json::array(&self.unchanged, |(_, name)| &**name),
            first_call: self.first_call.to_string(),
            started: json::location(&self.started),
        }
    }
}
