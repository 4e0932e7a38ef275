//! Whether a text that comes a line at a time stops in the middle of a form.

use super::is_pair;
use super::lexer::{Lexer, Token};
use crate::source::Place;

/// What is still open at the end of a text. It builds no data, and reads each line only once.
#[derive(Default)]
pub struct Balance {
    brackets: Vec<char>,
    /// How many data the `'` and `#;` outside all brackets still wait for.
    wanted: usize,
    /// The length of the whole tokens so far.
    read: usize,
    /// If the text ended inside a token or a comment: its length, and what would finish that.
    awaited: Option<(usize, &'static str)>,
}

impl Balance {
    /// Whether more text could complete `text`, which is the last one given and further lines.
    pub fn is_incomplete(&mut self, text: &str) -> bool {
        if let Some((end, awaited)) = self.awaited.take()
            && !text[end..].contains(awaited)
        {
            self.awaited = Some((text.len(), awaited));
            return true;
        }
        let mut lexer = Lexer::new(&text[self.read..], Place::NOWHERE);
        loop {
            match lexer.next_token() {
                Ok(Some((token, _))) if self.fits(&token) => self.read = text.len() - lexer.left(),
                Ok(Some(_)) => return false,
                Ok(None) => {
                    self.read = text.len();
                    return self.wanted > 0 || !self.brackets.is_empty();
                }
                Err(error) => {
                    self.awaited = error.awaited.map(|awaited| (text.len(), awaited));
                    return self.awaited.is_some();
                }
            }
        }
    }

    /// Takes a token, unless it is a bracket that closes nothing.
    fn fits(&mut self, token: &Token) -> bool {
        match *token {
            Token::Open { bracket, .. } => self.brackets.push(bracket),
            Token::Close(closer) => match self.brackets.pop() {
                Some(bracket) if is_pair(bracket, closer) => {}
                _ => return false,
            },
            _ => {}
        }
        if self.brackets.is_empty() {
            self.wanted = match token {
                Token::Prefix(_) => self.wanted.max(1),
                Token::Comment => self.wanted + 1,
                _ => self.wanted.saturating_sub(1),
            };
        }
        true
    }
}
