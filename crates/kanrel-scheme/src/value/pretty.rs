//! Values laid out over several lines.

use std::fmt::{self, Display};

use super::Value;
use super::print::Style;

const LINE_WIDTH: usize = 79;

impl Value {
    /// As `pretty-print` shows it, if it starts in the column `indent`.
    pub fn pretty(&self, indent: usize) -> impl Display + '_ {
        fmt::from_fn(move |f| self.lay_out(indent, f))
    }

    fn lay_out(&self, indent: usize, f: &mut fmt::Formatter) -> fmt::Result {
        if self.as_pair().is_none()
            || indent > LINE_WIDTH / 2
            || indent + self.width() <= LINE_WIDTH
        {
            return self.print(Style::Abbreviated, f);
        } else if let Some((mark, operand)) = self.abbreviation() {
            return write!(f, "{mark}{}", operand.pretty(indent + mark.len()));
        }
        // A form keeps its first operand beside its name, and atoms fill their lines.
        let is_form = self
            .items()
            .next()
            .is_some_and(|head| head.identifier().is_some());
        let margin = indent + 1 + usize::from(is_form);
        let (mut column, mut follows_atom) = (indent + 1, false);
        for (position, item) in self.items().enumerate() {
            let width = item.width();
            if position == 0 {
                f.write_str("(")?;
            } else if follows_atom && column + 1 + width < LINE_WIDTH {
                f.write_str(" ")?;
                column += 1;
            } else {
                write!(f, "\n{:margin$}", "")?;
                column = margin;
            }
            item.lay_out(column, f)?;
            (column, follows_atom) = (column + width, item.as_pair().is_none());
        }
        match self.tail() {
            Value::Nil => f.write_str(")"),
            tail => write!(f, " . {tail})"),
        }
    }

    /// Its width on one line, or more than a line's if it is longer.
    fn width(&self) -> usize {
        self.brief().chars().count()
    }
}
