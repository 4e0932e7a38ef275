#![deny(warnings)]

use kanrel::prelude::*;

#[derive(Logic)]
struct Name(String);

impl PartialEq for Name {
    fn eq(&self, other: &Self) -> bool {
        self.0.eq_ignore_ascii_case(&other.0)
    }
}

#[derive(PartialEq)]
#[derive(Logic)]
struct Token(u8, #[logic(ignore)] u32);

#[derive(PartialEq)]
#[derive(Logic)]
struct Plain(u8);

#[invertible]
fn same(names: (&[Name], &[Name]), tokens: (Token, Token), plain: (Plain, Plain)) -> bool {
    names.0 == names.1 && tokens.0 != tokens.1 && plain.0 == plain.1
}

fn main() {}
