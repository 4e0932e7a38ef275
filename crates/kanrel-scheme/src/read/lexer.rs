//! Splits text into tokens.

use super::ReadError;
use crate::source::{Place, is_blank, is_delimiter};
use crate::value::{CHARACTER_NAMES, Value, number};

pub(super) enum Token {
    Open { bracket: char, is_vector: bool },
    Close(char),
    Dot,
    Prefix(&'static str),
    Comment,
    Datum(Value),
}

const PREFIXES: [(&str, &str); 8] = [
    ("'", "quote"),
    ("`", "quasiquote"),
    (",@", "unquote-splicing"),
    (",", "unquote"),
    ("#'", "syntax"),
    ("#`", "quasisyntax"),
    ("#,@", "unsyntax-splicing"),
    ("#,", "unsyntax"),
];

/// Reducing a fraction takes quadratic time, and cannot be interrupted.
const MAX_FRACTION_LENGTH: usize = 50_000;

pub(super) struct Lexer<'a> {
    rest: &'a str,
    start: Place,
    length: usize,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str, start: Place) -> Self {
        Self {
            rest: text,
            start,
            length: text.len(),
        }
    }

    pub fn next_token(&mut self) -> Result<Option<(Token, Place)>, ReadError> {
        self.skip_blanks()?;
        let place = self.place();
        let Some(first) = self.rest.chars().next() else {
            return Ok(None);
        };
        if matches!(first, '\'' | '`' | ',' | '#')
            && let Some((_, name)) = PREFIXES.iter().find(|(text, _)| self.eat(text))
        {
            return Ok(Some((Token::Prefix(name), place)));
        }
        if is_delimiter(first) {
            self.rest = &self.rest[1..];
        }
        let token = match first {
            '(' | '[' | '{' => Token::Open {
                bracket: first,
                is_vector: false,
            },
            ')' | ']' | '}' => Token::Close(first),
            '"' => Token::Datum(Value::text(self.quoted('"', place)?)),
            '#' if self.eat("#(") => Token::Open {
                bracket: '(',
                is_vector: true,
            },
            '#' if self.eat("#;") => Token::Comment,
            '#' if self.eat("#\\") => Token::Datum(Value::Char(self.character(place)?)),
            '‘' | '’' | '“' | '”' => {
                let message = format!("`{first}` is a typographic quotation mark: use ' or \"");
                return Err(ReadError::new(message, place));
            }
            _ => self.word(place)?,
        };
        Ok(Some((token, place)))
    }

    /// How many bytes are still to be read.
    pub fn left(&self) -> usize {
        self.rest.len()
    }

    fn place(&self) -> Place {
        self.start.advanced(self.length - self.rest.len())
    }

    fn eat(&mut self, prefix: &str) -> bool {
        self.rest
            .strip_prefix(prefix)
            .map(|rest| self.rest = rest)
            .is_some()
    }

    fn take_until(&mut self, is_end: impl Fn(char) -> bool) -> &'a str {
        let taken;
        (taken, self.rest) = self
            .rest
            .split_at(self.rest.find(is_end).unwrap_or(self.rest.len()));
        taken
    }

    /// The next character, which must be one that the file's encoding gave.
    fn next_char(&mut self) -> Result<Option<char>, ReadError> {
        let mut chars = self.rest.chars();
        let problem = match chars.next() {
            Some(char::REPLACEMENT_CHARACTER) => {
                "this byte is not UTF-8: the file may be Latin-1 or another legacy encoding, so save it as UTF-8"
            }
            Some('\0') => "a NUL byte: this is a binary file, or text in an unsupported encoding",
            next => {
                self.rest = chars.as_str();
                return Ok(next);
            }
        };
        Err(ReadError::new(problem, self.place()))
    }

    fn skip_blanks(&mut self) -> Result<(), ReadError> {
        loop {
            self.take_until(|c| !is_blank(c));
            let place = self.place();
            if !self.rest.starts_with([';', '#']) {
                return Ok(());
            } else if [";", "#lang ", "#!/", "#! "]
                .iter()
                .any(|start| self.eat(start))
            {
                self.take_until(|c| c == '\n');
            } else if self.eat("#|") {
                self.skip_block_comment(place)?;
            } else if self.eat("#!eof") {
                self.rest = "";
            } else if !["#!r6rs", "#!r7rs", "#!chezscheme"]
                .iter()
                .any(|flag| self.eat(flag))
            {
                return Ok(());
            }
        }
    }

    fn skip_block_comment(&mut self, start: Place) -> Result<(), ReadError> {
        let mut depth = 1usize;
        while depth > 0 {
            self.take_until(|c| matches!(c, '#' | '|'));
            if self.eat("#|") {
                depth += 1;
            } else if self.eat("|#") {
                depth -= 1;
            } else if self.next_char()?.is_none() {
                return Err(ReadError::incomplete(
                    "unclosed comment: this `#|` has no `|#`",
                    "|#",
                    start,
                ));
            }
        }
        Ok(())
    }

    /// What lies before the next unescaped `quote`.
    fn quoted(&mut self, quote: char, start: Place) -> Result<String, ReadError> {
        let mut text = String::new();
        loop {
            match self.next_char()? {
                Some(c) if c == quote => return Ok(text),
                Some('\\') => text.extend(self.escape()?),
                Some(c) => text.push(c),
                None => {
                    let (what, awaited) = if quote == '"' {
                        ("string", "\"")
                    } else {
                        ("symbol", "|")
                    };
                    let message = format!("unclosed {what}: this `{quote}` is never closed");
                    return Err(ReadError::incomplete(message, awaited, start));
                }
            }
        }
    }

    fn escape(&mut self) -> Result<Option<char>, ReadError> {
        let place = self.place();
        Ok(Some(match self.next_char()? {
            Some('n') => '\n',
            Some('t') => '\t',
            Some('r') => '\r',
            Some('a') => '\x07',
            Some('b') => '\x08',
            Some('e') => '\x1b',
            Some('0') => '\0',
            Some(kind @ ('x' | 'u')) => {
                let digits = self.rest.bytes().take_while(u8::is_ascii_hexdigit).count();
                let code;
                (code, self.rest) = self
                    .rest
                    .split_at(digits.min(if kind == 'u' { 4 } else { 8 }));
                if kind == 'x' {
                    self.eat(";");
                }
                from_hex(code).ok_or_else(|| ReadError::new("bad character code", place))?
            }
            Some('\n') | None => {
                self.take_until(|c| !matches!(c, ' ' | '\t'));
                return Ok(None);
            }
            Some(c) if c.is_alphanumeric() => {
                return Err(ReadError::new(format!("unknown escape `\\{c}`"), place));
            }
            Some(c) => c,
        }))
    }

    fn character(&mut self, place: Place) -> Result<char, ReadError> {
        let Some(first) = self.next_char()? else {
            return Err(ReadError::incomplete(
                "a character must follow `#\\`",
                "",
                place,
            ));
        };
        let more = if is_delimiter(first) {
            ""
        } else {
            self.take_until(is_delimiter)
        };
        let name = format!("{first}{more}");
        let named = CHARACTER_NAMES.iter().find(|known| known.0 == name);
        (more.is_empty().then_some(first))
            .or(named.map(|named| named.1))
            .or_else(|| from_hex(name.strip_prefix(['x', 'u'])?))
            .ok_or_else(|| ReadError::new(format!("unknown character `#\\{name}`"), place))
    }

    fn word(&mut self, place: Place) -> Result<Token, ReadError> {
        let is_special = |c| matches!(c, '|' | '\\' | '\0' | char::REPLACEMENT_CHARACTER);
        let word = self.take_until(|c| is_delimiter(c) || is_special(c));
        if self.rest.starts_with(is_special) {
            let mut name = word.to_owned();
            while !self.rest.starts_with(is_delimiter) {
                match self.next_char()? {
                    Some('|') => name += &self.quoted('|', place)?,
                    Some('\\') if self.rest.starts_with('x') => name.extend(self.escape()?),
                    Some('\\') => name.extend(self.next_char()?),
                    Some(c) => name.push(c),
                    None => break,
                }
            }
            return Ok(Token::Datum(Value::symbol(&name)));
        }
        if word.len() as u64 > number::MAX_BITS / 4 {
            return Err(ReadError::new(
                "a name or number of over a million characters",
                place,
            ));
        }
        let is_numeric = |c: char| c.is_ascii_hexdigit() || "#oxX+-/".contains(c);
        if word.len() > MAX_FRACTION_LENGTH && word.contains('/') && word.chars().all(is_numeric) {
            let message = format!("a fraction of over {MAX_FRACTION_LENGTH} characters");
            return Err(ReadError::new(message, place));
        }
        let datum = match (word, word.split_at_checked(2)) {
            (".", _) => return Ok(Token::Dot),
            ("#t" | "#T" | "#true", _) => Some(Value::Bool(true)),
            ("#f" | "#F" | "#false", _) => Some(Value::Bool(false)),
            (_, Some(("#x" | "#X", digits))) => number::parse(digits, 16),
            (_, Some(("#o", digits))) => number::parse(digits, 8),
            (_, Some(("#b", digits))) => number::parse(digits, 2),
            (_, Some(("#d", digits))) => number::parse(digits, 10),
            (_, Some(("#:" | "#%", _))) => Some(Value::symbol(word)),
            _ if word.starts_with('#') => None,
            _ => number::parse(word, 10).or_else(|| Some(Value::symbol(word))),
        };
        let unsupported =
            || ReadError::new(format!("the notation `{word}` is not supported"), place);
        datum.map(Token::Datum).ok_or_else(unsupported)
    }
}

fn from_hex(digits: &str) -> Option<char> {
    char::from_u32(u32::from_str_radix(digits, 16).ok()?)
}
