//! Answers one at a time, as at Prolog's top level.

use std::io::{self, BufRead, Write};

use kanrel_ir::{ErrorKind, Limit};

use crate::Query;

impl<T> Query<T> {
    /// Prints an answer, as `x = 4`, and asks at the terminal whether to go on.
    ///
    /// Enter or `;` asks for the next answer. Anything else, or the end of input, stops. An error of
    /// the search is printed too, and after a step or time limit the search can go on.
    pub fn prompt(&mut self) -> io::Result<()> {
        self.prompt_on(io::stdin().lock(), io::stdout())
    }

    /// [`prompt`](Self::prompt) on any input and output.
    ///
    /// ```
    /// use kanrel::prelude::*;
    ///
    /// let mut screen = Vec::new();
    /// query!(|x, y| (x == 4 || x == 5) && y == 'a').prompt_on(&b";\n;\n"[..], &mut screen)?;
    /// let screen = String::from_utf8_lossy(&screen);
    /// assert_eq!(screen, "x = 4, y = 'a' ? x = 5, y = 'a' ? no more answers\n");
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn prompt_on(&mut self, mut input: impl BufRead, mut output: impl Write) -> io::Result<()> {
        let mut ending = "no answer";
        for found in self {
            match found {
                Ok(answer) => {
                    ending = "no more answers";
                    write!(output, "{} ? ", answer.bindings())?;
                }
                Err(error)
                    if matches!(
                        error.kind(),
                        ErrorKind::Limit(Limit::Steps(_) | Limit::Time(_))
                    ) =>
                {
                    write!(output, "{}; go on ? ", error.message())?;
                }
                Err(error) => return writeln!(output, "error: {error}"),
            }
            output.flush()?;
            let mut reply = Vec::new();
            if input.read_until(b'\n', &mut reply)? == 0 {
                return writeln!(output);
            }
            if !matches!(reply.trim_ascii(), b"" | b";") {
                return Ok(());
            }
        }
        writeln!(output, "{ending}")
    }
}
