//! The lines of the user's source files.

use std::sync::Arc;

use kanrel_ir::Location;
use rustc_hash::FxHashMap;

use crate::Style;

/// Reads each file once.
pub(crate) struct Sources {
    style: Arc<dyn Style>,
    files: FxHashMap<String, Vec<String>>,
}

impl Sources {
    pub fn new(style: &Arc<dyn Style>) -> Self {
        let (style, files) = (Arc::clone(style), FxHashMap::default());
        Self { style, files }
    }

    /// A file's lines: none, if it cannot be read.
    pub fn lines(&mut self, file: &str) -> &[String] {
        self.files.entry(file.to_owned()).or_insert_with(|| {
            let text = self.style.source(file).unwrap_or_default();
            text.lines().map(str::to_owned).collect()
        })
    }

    pub fn line(&mut self, location: &Location) -> Option<&str> {
        let index = location.line().checked_sub(1)? as usize;
        self.lines(location.file()).get(index).map(String::as_str)
    }
}
