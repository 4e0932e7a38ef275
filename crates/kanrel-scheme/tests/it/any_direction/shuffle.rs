//! Puts the goals of every conjunction of a program in a random order.

use fastrand::Rng;

/// Just enough of Scheme's syntax for the programs that are shuffled: no strings or characters.
enum Form<'a> {
    Word(&'a str),
    Quoted(char, Box<Self>),
    List(Vec<Self>),
}

/// The program as written for the seed zero, and otherwise shuffled.
pub fn shuffled(program: &str, seed: u64) -> String {
    let (mut rest, mut rng, mut text) = (program, Rng::with_seed(seed), String::new());
    while let Some(mut form) = read(&mut rest) {
        if seed != 0 {
            form.shuffle(&mut rng);
        }
        text += &format!("{form}\n");
    }
    text
}

/// The next form, unless the text or the list ends.
fn read<'a>(rest: &mut &'a str) -> Option<Form<'a>> {
    *rest = rest.trim_start();
    while rest.starts_with(';') {
        *rest = rest.split_once('\n')?.1.trim_start();
    }
    let first = rest.chars().next()?;
    let is_end = |it: char| it.is_whitespace() || "()'`,".contains(it);
    let word;
    (word, *rest) = rest.split_at(rest.find(is_end).unwrap_or(rest.len()).max(1));
    Some(match first {
        ')' => return None,
        '(' => Form::List(std::iter::from_fn(|| read(rest)).collect()),
        '\'' | '`' | ',' => Form::Quoted(first, read(rest)?.into()),
        _ => Form::Word(word),
    })
}

impl Form<'_> {
    fn shuffle(&mut self, rng: &mut Rng) {
        let mut conjunction = |goals: &mut [Self]| {
            goals.iter_mut().for_each(|goal| goal.shuffle(rng));
            rng.shuffle(goals);
        };
        let Self::List(items) = self else { return };
        match &mut items[..] {
            [Self::Word("defrel" | "fresh" | "run*"), _, goals @ ..]
            | [Self::Word("run"), _, _, goals @ ..] => conjunction(goals),
            [Self::Word("conde"), clauses @ ..] => {
                for clause in clauses {
                    if let Self::List(goals) = clause {
                        conjunction(goals);
                    }
                }
            }
            _ => {}
        }
    }
}

impl std::fmt::Display for Form<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Word(word) => f.write_str(word),
            Self::Quoted(mark, form) => write!(f, "{mark}{form}"),
            Self::List(items) => write!(
                f,
                "({})",
                Vec::from_iter(items.iter().map(Self::to_string)).join(" ")
            ),
        }
    }
}
