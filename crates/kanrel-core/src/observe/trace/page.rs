//! A trace as one HTML page. The page holds it as JSON, and shows text only as text.

use std::collections::BTreeMap;
use std::hash::Hash;
use std::io;

use rustc_hash::FxHashMap;

use super::{Node, Trace};
use crate::ir::Location;
use crate::observe::json;
use crate::observe::snapshot::shortened;
use crate::observe::sources::Sources;

/// The lines of source that are kept on each side of a node's.
const CONTEXT_LINES: u32 = 4;
const MAX_LINE_WIDTH: usize = 400;

/// Numbers distinct values.
struct Table<T>(FxHashMap<T, usize>);

impl<T: Hash + Eq> Table<T> {
    fn new() -> Self {
        Self(FxHashMap::default())
    }

    fn number(&mut self, value: T) -> usize {
        let next = self.0.len();
        *self.0.entry(value).or_insert(next)
    }

    fn values(self) -> impl Iterator<Item = T> {
        let mut numbered: Vec<_> = self.0.into_iter().collect();
        numbered.sort_unstable_by_key(|(_, number)| *number);
        numbered.into_iter().map(|(value, _)| value)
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
        self.write_data(&mut out)?;
        out.write_all(end.replace("/* script */", script).as_bytes())
    }

    fn write_data(&self, out: &mut impl io::Write) -> io::Result<()> {
        let (mut kinds, mut texts, mut places) = (
            Table::new(),
            Table::new(),
            Table::<Option<&Location>>::new(),
        );
        let row = |node: Node<'_>| {
            let (kind, text) = (kinds.number(node.kind().name()), texts.number(node.text()));
            let place = places.number(self.entries[node.index as usize].location.as_ref());
            let state = u8::from(node.has_failed()) | u8::from(node.has_answer()) << 1;
            format!(
                "{},{kind},{text},{place},{state},{}",
                node.entry().parent,
                node.entry().call
            )
        };
        write!(out, r#"{{"nodes":{}"#, json::array(self.nodes().map(row)))?;
        write!(
            out,
            r#","kinds":{}"#,
            json::array(kinds.values().map(json::string))
        )?;
        write!(
            out,
            r#","texts":{}"#,
            json::array(texts.values().map(json::string))
        )?;
        let places: Vec<_> = places.values().collect();
        write!(
            out,
            r#","places":{}"#,
            json::array(places.iter().map(|&place| json::location(place)))
        )?;
        write!(
            out,
            r#","lines":{}"#,
            self.source_lines(places.into_iter().flatten())
        )?;
        write!(out, r#","summary":{}}}"#, json::string(&self.summary))
    }

    /// The lines around these places, each as `[file, number, text]`.
    fn source_lines<'a>(&self, places: impl Iterator<Item = &'a Location>) -> String {
        let (mut sources, mut lines) = (Sources::new(&self.album.style), BTreeMap::new());
        for place in places {
            let file = sources.lines(place.file());
            for number in place.line().saturating_sub(CONTEXT_LINES).max(1)
                ..=place.line().saturating_add(CONTEXT_LINES)
            {
                if let Some(line) = file.get(number as usize - 1) {
                    let text = || shortened(line.replace('\t', "    "), MAX_LINE_WIDTH);
                    lines.entry((place.file(), number)).or_insert_with(text);
                }
            }
        }
        json::array(lines.iter().map(|((file, number), text)| {
            format!("[{},{number},{}]", json::string(file), json::string(text))
        }))
    }
}
