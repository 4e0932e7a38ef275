//! S-expressions, and the shrinking of one that shows a fault.

use std::fmt;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Sexp {
    Word(String),
    List(Vec<Sexp>),
}

impl Sexp {
    /// The list of all the forms in `source`. Words cannot contain spaces or parentheses.
    pub fn parse(source: &str) -> Self {
        let mut open = vec![Vec::new()];
        for token in source
            .replace('(', " ( ")
            .replace(')', " ) ")
            .split_whitespace()
        {
            let form = match token {
                "(" => {
                    open.push(Vec::new());
                    continue;
                }
                ")" => Self::List(open.pop().unwrap()),
                word => Self::Word(word.to_owned()),
            };
            open.last_mut().expect("balanced parentheses").push(form);
        }
        assert_eq!(open.len(), 1, "balanced parentheses");
        Self::List(open.remove(0))
    }

    pub fn word(&self) -> Option<&str> {
        match self {
            Self::Word(word) => Some(word),
            Self::List(_) => None,
        }
    }

    pub fn items(&self) -> Option<&[Self]> {
        match self {
            Self::Word(_) => None,
            Self::List(items) => Some(items),
        }
    }

    /// A list's first word and other items. A word alone has no other items.
    pub fn split(&self) -> Option<(&str, &[Self])> {
        match self {
            Self::Word(word) => Some((word, &[])),
            Self::List(items) => Some((items.first()?.word()?, &items[1..])),
        }
    }

    /// A form as small as can be found that is still `faulty`.
    pub fn shrink(mut self, faulty: impl Fn(&Self) -> bool) -> Self {
        loop {
            let Some(smaller) = self.smaller().find(&faulty) else {
                return self;
            };
            self = smaller;
        }
    }

    fn smaller(&self) -> Box<dyn Iterator<Item = Self> + '_> {
        let items = self.items().unwrap_or_default();
        let replace = move |position: usize, with: Option<Self>| {
            let mut items = items.to_vec();
            items.splice(position..=position, with);
            Self::List(items)
        };
        let shorter = (0..items.len()).map(move |position| replace(position, None));
        let inner = items.iter().enumerate().flat_map(move |(position, item)| {
            item.smaller()
                .map(move |smaller| replace(position, Some(smaller)))
        });
        Box::new(items.iter().cloned().chain(shorter).chain(inner))
    }
}

impl fmt::Display for Sexp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Word(word) => f.write_str(word),
            Self::List(items) => {
                let items: Vec<String> = items.iter().map(Self::to_string).collect();
                write!(f, "({})", items.join(" "))
            }
        }
    }
}
