//! Answers one at a time, on request.

use console::{Key, Term, style};
use kanrel_ir::Error;
use kanrel_scheme::Query;

enum Wish {
    Next,
    All,
    Stop,
}

pub fn offer(query: &Query) -> Result<(), Error> {
    let (mut found, mut wants_all) = (0, false);
    for answer in query.answers() {
        query.print(&(query.show(&answer?)? + "\n"))?;
        found += 1;
        if query.limit == Some(found) {
            return Ok(());
        } else if !wants_all {
            match query.off_the_clock(ask)? {
                Wish::Next => {}
                Wish::All => wants_all = true,
                Wish::Stop => return Ok(()),
            }
        }
    }
    query.print(&format!(
        "{}\n",
        style(if found == 0 {
            "; no answers"
        } else {
            "; no more answers"
        })
        .dim()
    ))
}

fn ask() -> Wish {
    let terminal = Term::stdout();
    let hint = style("more? [; next, a all, Enter stop]").dim().to_string();
    let mut key = terminal.write_str(&hint).map(|()| Key::Unknown);
    let wish = loop {
        match key {
            Ok(Key::Char(';' | ' ' | 'n') | Key::Tab) => break Wish::Next,
            Ok(Key::Char('a' | '*')) => break Wish::All,
            Ok(Key::Char('.' | 'q' | '\x04') | Key::Enter | Key::Escape | Key::CtrlC) | Err(_) => {
                break Wish::Stop;
            }
            Ok(_) => key = terminal.read_key_raw(),
        }
    };
    let _only_a_hint = terminal.clear_line();
    wish
}
