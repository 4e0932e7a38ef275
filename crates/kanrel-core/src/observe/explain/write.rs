//! An explanation as one screen of text, and as JSON.

use std::fmt::{self, Formatter};
use std::sync::Arc;

use super::{Call, Explanation, Failure, Growth, Operand, Place};
use crate::ir::Location;
use crate::observe::Operator;
use crate::observe::json;
use crate::observe::recorder::counted;
use crate::observe::snapshot::shortened;
use crate::observe::sources::Sources;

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
    fn source(&mut self, label: &str, location: Option<&Location>) -> fmt::Result {
        let Some(location) = location else {
            return Ok(());
        };
        write!(self.f, "   {label} {}", line_of(location))?;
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
            return writeln!(
                self.f,
                "   {own} is {}{place}",
                if place.path.is_empty() && place.relation.is_some() {
                    ""
                } else {
                    "in "
                }
            );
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
        let verb = |parameters: &[_]| if parameters.len() == 1 { "is" } else { "are" };
        let Growth {
            unknown, unchanged, ..
        } = growth;
        if !unknown.is_empty() {
            writeln!(
                self.f,
                "   {} {} still unknown at the call",
                listed(unknown),
                verb(unknown)
            )?;
        }
        if !unchanged.is_empty() {
            writeln!(
                self.f,
                "   {} {} passed on unchanged",
                listed(unchanged),
                verb(unchanged)
            )?;
        }
        self.call("it began as", &growth.first_call, growth.started.as_ref())
    }

    fn call(
        &mut self,
        label: &str,
        call: &crate::observe::Statement,
        location: Option<&Location>,
    ) -> fmt::Result {
        let place = location
            .map(|location| format!("  @ {}", line_of(location)))
            .unwrap_or_default();
        writeln!(self.f, "   {label} {}{place}", call.within(WIDTH - 40))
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
        write!(self.f, "{}", failure.cause)?;
        match failure.alike.len() {
            0 => writeln!(self.f)?,
            others => writeln!(
                self.f,
                ", and likewise in {}",
                counted(others, "other case")
            )?,
        }
        self.source("at", failure.location.as_ref())?;
        if failure.cause.stated != failure.location {
            self.source("stated at", failure.cause.stated.as_ref())?;
        }
        let mut lines = vec![
            failure.location.as_ref().map(line_of),
            failure.cause.stated.as_ref().map(line_of),
        ];
        for Operand {
            value,
            origin,
            placed,
            place,
        } in failure
            .operands
            .iter()
            .filter(|operand| !operand.value.is_hole())
        {
            lines.extend(
                place
                    .as_ref()
                    .map(|place| place.location.as_ref().map(line_of)),
            );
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
        for Call {
            statement,
            location,
            ..
        } in &failure.calls[..shown]
        {
            self.call("inside", statement, location.as_ref())?;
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
        let failures = json::array(self.failures.iter().map(Failure::json));
        let growth = json::optional(self.growth.as_ref().map(Growth::json));
        format!(
            r#"{{"summary":{},"failures":{failures},"growth":{growth}}}"#,
            self.summary.json()
        )
    }
}

impl Failure {
    fn json(&self) -> String {
        let operand = |operand: &Operand| {
            let (value, origin) = (
                json::string(&operand.value),
                json::location(operand.origin.as_ref()),
            );
            format!(
                r#"{{"value":{value},"origin":{origin},"placed":{},"place":{}}}"#,
                json::location(operand.placed.as_ref()),
                json::optional(operand.place.as_ref().map(Place::json))
            )
        };
        let call = |call: &Call| {
            format!(
                r#"{{"text":{},"location":{}}}"#,
                json::string(&call.statement),
                json::location(call.location.as_ref())
            )
        };
        format!(
            r#"{{"cause":{},"location":{},"operands":{},"alike":{},"nothing_fits":{},"messages":{},"calls":{},"depth":{},"subject":{}}}"#,
            self.cause.json(),
            json::location(self.location.as_ref()),
            json::array(self.operands.iter().map(operand)),
            json::array(
                self.alike
                    .iter()
                    .map(|location| json::location(Some(location)))
            ),
            self.nothing_fits,
            json::array(self.messages.iter().map(json::string)),
            json::array(self.calls.iter().map(call)),
            self.depth,
            json::optional(self.subject.as_ref().map(Place::json)),
        )
    }
}

impl Place {
    fn json(&self) -> String {
        format!(
            r#"{{"location":{},"relation":{},"argument":{},"path":{},"value":{}}}"#,
            json::location(self.location.as_ref()),
            json::optional(self.relation.as_ref().map(json::string)),
            self.argument,
            json::string(
                self.path
                    .iter()
                    .map(ToString::to_string)
                    .collect::<String>()
            ),
            json::string(&self.value),
        )
    }
}

impl Growth {
    fn json(&self) -> String {
        let names = |parameters: &[(usize, Arc<str>)]| {
            json::array(parameters.iter().map(|(_, name)| json::string(name)))
        };
        format!(
            r#"{{"relation":{},"location":{},"depth":{},"unknown":{},"unchanged":{},"first_call":{},"started":{}}}"#,
            json::string(&self.relation),
            json::location(self.location.as_ref()),
            self.depth,
            names(&self.unknown),
            names(&self.unchanged),
            json::string(&self.first_call),
            json::location(self.started.as_ref()),
        )
    }
}
