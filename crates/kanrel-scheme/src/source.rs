//! Source texts, and places in them.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use kanrel_ir::{Error, Location};

/// The text of a program, and the name that messages give it.
#[derive(Clone, Debug)]
pub struct Source {
    pub(crate) name: Arc<str>,
    pub(crate) path: Option<PathBuf>,
    pub(crate) text: Arc<str>,
}

impl Source {
    /// The size of the largest program.
    pub const MAX_BYTES: u64 = 1 << 28;

    /// A program that is no file.
    pub fn new(name: &str, text: &str) -> Self {
        let text = text.strip_prefix('\u{feff}').unwrap_or(text);
        Self {
            name: name.into(),
            path: None,
            text: text.replace("\r\n", "\n").replace('\r', "\n").into(),
        }
    }

    /// A program in UTF-8 or UTF-16. Bytes of any other encoding are allowed in comments only.
    pub fn from_bytes(name: &str, bytes: &[u8]) -> Result<Self, Error> {
        let text = match bytes {
            _ if bytes.len() as u64 > Self::MAX_BYTES => {
                return Err(Error::program(format!(
                    "{name} is too large: a program can have up to 256 MiB"
                )));
            }
            [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
                return Err(Error::program(format!(
                    "{name} is UTF-32: save it as UTF-8"
                )));
            }
            [0xff, 0xfe, ..] | [1..=255, 0, _, 0, ..] => utf16(bytes, u16::from_le_bytes),
            [0xfe, 0xff, ..] | [0, 1..=255, 0, _, ..] => utf16(bytes, u16::from_be_bytes),
            _ => String::from_utf8_lossy(bytes).into_owned(),
        };
        Ok(Self::new(name, &text))
    }

    /// The program in a file.
    pub fn read(path: &Path) -> Result<Self, Error> {
        let name = path.display().to_string();
        let mut bytes = Vec::new();
        let read = File::open(path)
            .and_then(|file| file.take(Self::MAX_BYTES + 1).read_to_end(&mut bytes));
        read.map_err(|error| Error::program(format!("cannot read {name}: {error}")))?;
        Ok(Self {
            path: Some(path.to_owned()),
            ..Self::from_bytes(&name, &bytes)?
        })
    }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let (pairs, odd) = bytes.as_chunks();
    let units = pairs.iter().map(|&pair| unit(pair));
    let mut text = String::from_utf16_lossy(&units.collect::<Vec<_>>());
    text.extend(odd.iter().map(|_| char::REPLACEMENT_CHARACTER));
    text
}

/// A byte of one of the [`Sources`], which are numbered as if laid end to end. Zero is nowhere.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Place(u32);

impl Place {
    pub const NOWHERE: Self = Self(0);

    pub fn or(self, other: Self) -> Self {
        if self == Self::NOWHERE { other } else { self }
    }

    pub fn advanced(self, bytes: usize) -> Self {
        match self {
            Self::NOWHERE => self,
            Self(start) => Self(start + bytes as u32),
        }
    }
}

struct Loaded {
    source: Source,
    start: u32,
    line_starts: Vec<u32>,
    is_ascii: bool,
}

/// Every source that was read. Invariant: their starts increase.
#[derive(Default)]
pub(crate) struct Sources(Vec<Loaded>);

impl Sources {
    /// Registers a source, and gives the place of its first byte.
    pub fn add(&mut self, source: &Source) -> Result<Place, Error> {
        let start = self.bytes() + 1;
        if start.saturating_add(source.text.len()) >= u32::MAX as usize {
            return Err(Error::program("more than 4 GiB of source text was loaded"));
        }
        let breaks = source.text.match_indices('\n').map(|(at, _)| at as u32 + 1);
        self.0.push(Loaded {
            source: source.clone(),
            start: start as u32,
            line_starts: [0].into_iter().chain(breaks).collect(),
            is_ascii: source.text.is_ascii(),
        });
        Ok(Place(start as u32))
    }

    /// Their total size.
    pub fn bytes(&self) -> usize {
        self.0
            .last()
            .map_or(0, |last| last.start as usize + last.source.text.len())
    }

    pub fn source(&self, place: Place) -> Option<&Source> {
        self.loaded(place).map(|loaded| &loaded.source)
    }

    pub fn location(&self, place: Place) -> Option<Location> {
        let loaded = self.loaded(place)?;
        let offset = place.0 - loaded.start;
        let line = loaded.line_starts.partition_point(|&start| start <= offset);
        let before = &loaded.source.text[loaded.line_starts[line - 1] as usize..offset as usize];
        let column = match loaded.is_ascii {
            true => before.len(),
            false => before.chars().count(),
        };
        let name = Arc::clone(&loaded.source.name);
        Some(Location::new(name, line as u32, column as u32 + 1))
    }

    /// The text of the latest source of this name.
    pub fn text(&self, name: &str) -> Option<Arc<str>> {
        let loaded = self.0.iter().rfind(|loaded| &*loaded.source.name == name)?;
        Some(Arc::clone(&loaded.source.text))
    }

    /// The name and the text of every source, the oldest first.
    pub fn texts(&self) -> Vec<(Arc<str>, Arc<str>)> {
        let text = |loaded: &Loaded| (loaded.source.name.clone(), loaded.source.text.clone());
        self.0.iter().map(text).collect()
    }

    fn loaded(&self, place: Place) -> Option<&Loaded> {
        self.0[..self.0.partition_point(|loaded| loaded.start <= place.0)].last()
    }
}

pub(crate) fn is_delimiter(c: char) -> bool {
    matches!(
        c,
        '(' | ')' | '[' | ']' | '{' | '}' | '"' | ';' | '\'' | '`' | ','
    ) || is_blank(c)
}

/// Files that were joined have byte-order marks inside, and old editors end one with Ctrl-Z.
pub(crate) fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\x1a')
}
