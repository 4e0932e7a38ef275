//! A trace as one HTML page. The page holds it as JSON, and shows text only as text.

use std::collections::BTreeMap;
use std::hash::Hash;
use std::io;

use kanrel_ir::Location;
use rustc_hash::FxHashMap;
use serde::Serialize;

use super::Trace;
use super::extent::goal_length;
use crate::json::{self, Layout, object};
use crate::snapshot::shortened;
use crate::sources::Sources;

/// The lines of source that are kept on each side of a node's.
const CONTEXT_LINES: u32 = 4;
const MAX_LINE_WIDTH: usize = 400;

/// Numbers distinct values.
#[derive(Default)]
struct Table<T>(FxHashMap<T, u32>);

impl<T: Hash + Eq> Table<T> {
    fn number(&mut self, value: T) -> u32 {
        let next = self.0.len() as u32;
        *self.0.entry(value).or_insert(next)
    }

    fn values(self) -> Vec<T> {
        let mut numbered: Vec<_> = self.0.into_iter().collect();
        numbered.sort_unstable_by_key(|(_, number)| *number);
        numbered.into_iter().map(|(value, _)| value).collect()
    }
}

impl Trace {
    /// Writes a page for a browser, which needs nothing else and no network.
    pub fn write_html(&self, mut out: impl io::Write) -> io::Result<()> {
        let (style, script) = (include_str!("page.css"), include_str!("page.js"));
        let page = include_str!("page.html").replace("/* style */", style);
        let (start, end) = page
            .split_once("/* data */")
            .expect("the page has a place for its data");
        out.write_all(start.as_bytes())?;
        json::write(&mut out, &self.page_data(), Layout::OneLine)?;
        out.write_all(end.replace("/* script */", script).as_bytes())
    }

    /// Each node is seven numbers of one flat array, in the order of the script's columns.
    fn page_data(&self) -> impl Serialize {
        let (mut kinds, mut texts, mut places) =
            (Table::default(), Table::default(), Table::default());
        let mut nodes = Vec::new();
        for node in self.nodes() {
            let (kind, text) = (kinds.number(node.kind().name()), texts.number(node.text()));
            let place = places.number(node.location());
            let state = u32::from(node.has_failed()) | u32::from(node.has_answer()) << 1;
            let data = node.data();
            nodes.extend([
                data.parent,
                kind,
                text,
                place,
                state,
                data.call,
                data.previous,
            ]);
        }
        let (places, mut sources) = (places.values(), Sources::new(&self.style));
        object! {
            nodes: nodes,
            kinds: kinds.values(),
            texts: texts.values(),
            places: json::array(&places, |&place| json::location(place)),
            goals: json::array(&places, |&place| around_goal(&mut sources, place?)),
            lines: source_lines(&mut sources, &places),
            summary: self.summary.to_string(),
        }
    }
}

fn shown(text: &str) -> String {
    shortened(text.replace('\t', "    "), MAX_LINE_WIDTH)
}

/// The line of a goal: the text before it, its own, and the text after it.
fn around_goal(sources: &mut Sources, place: &Location) -> Option<[String; 3]> {
    let line = sources.line(place)?;
    let (start, _) = (line.char_indices()).nth(place.column().saturating_sub(1) as usize)?;
    let (before, rest) = line.split_at(start);
    let before: String = before.chars().rev().take(MAX_LINE_WIDTH + 1).collect();
    let rest: String = rest.chars().take(2 * MAX_LINE_WIDTH + 1).collect();
    let (goal, after) = rest.split_at(goal_length(&rest));
    Some([
        shown(&before).chars().rev().collect(),
        shown(goal),
        shown(after),
    ])
}

/// The lines around these places, each with its file and number.
fn source_lines<'a>(
    sources: &mut Sources,
    places: &[Option<&'a Location>],
) -> Vec<(&'a str, u32, String)> {
    let mut lines = BTreeMap::new();
    for place in places.iter().flatten() {
        let file = sources.lines(place.file());
        for number in place.line().saturating_sub(CONTEXT_LINES).max(1)
            ..=place.line().saturating_add(CONTEXT_LINES)
        {
            if let Some(line) = file.get(number as usize - 1) {
                (lines.entry((place.file(), number))).or_insert_with(|| shown(line));
            }
        }
    }
    json::array(lines, |((file, number), text)| (file, number, text))
}
