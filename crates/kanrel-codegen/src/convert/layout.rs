//! From lines of code to a formatted file.

use std::io::Write;
use std::process::{Command, Stdio};

/// Deeper blocks are indented no further, which keeps the text linear in the size of the code.
const DEEPEST: usize = 24;

pub fn formatted(lines: &[String]) -> String {
    let (mut text, mut depth) = (String::new(), 0_usize);
    for line in lines {
        depth = depth.saturating_sub(line.starts_with('}').into());
        if !line.is_empty() {
            text += &"    ".repeat(depth.min(DEEPEST));
        }
        text.extend([line, "\n"]);
        depth += usize::from(line.ends_with('{'));
    }
    rustfmt(&text).unwrap_or(text)
}

fn rustfmt(text: &str) -> Option<String> {
    let mut child = Command::new(std::env::var_os("RUSTFMT").unwrap_or("rustfmt".into()))
        .args(["--edition", "2024"])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .ok()?;
    // It reads all of its input before it writes.
    let sent = child.stdin.take()?.write_all(text.as_bytes());
    let output = child.wait_with_output().ok()?;
    let is_done = sent.is_ok() && output.status.success() && !output.stdout.is_empty();
    String::from_utf8(output.stdout).ok().filter(|_| is_done)
}
