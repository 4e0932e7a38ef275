//! The engine's choice of the next conjunct.
//!
//! A movable goal is [weighed](weigh) when a branch reaches it. With one way left it runs at once,
//! and with several it is *put off*: it watches the variables that could decide it. When the
//! branch has nothing else to do it [drains](drain) those goals, the best [ranked](rank) first.
//!
//! A goal that was put off is a frame, whose address is its age, and a token: a variable that is
//! bound when the goal wakes or is taken, which voids its other watchers and its place in the
//! [queue].

mod doubt;
mod drain;
mod queue;
mod rank;
mod recall;
mod weigh;

use kanrel_ir::term::word::Word;
use kanrel_ir::{Predicate, TheoryId};

pub(crate) use self::recall::{Memo, Recollection};
use super::{Attributes, Operands, Registry, Residuals, Theory};
use crate::answer::Answer;
use crate::code::{Code, Entry, Statement};
use crate::machine::{Flow, Links, Machine};
use crate::options::{Contender, Options};

/// `[woken, unranked, _]`: the frames to weigh again, and the pairs of a token and a frame that are
/// in no queue yet. Both have the newest first.
const NEWS: Registry = Registry::of(Selection::ID);

/// What a machine keeps for selecting goals, apart from any branch.
pub(crate) struct Selector {
    contender: Option<Contender>,
    /// The determinate steps left before the branch must put its goals off and drain them.
    fuel: u32,
    /// Whether a clause is only being tried, so that nothing need wake.
    is_trying: bool,
    /// The goals chosen so far, on any branch, which tells the goals of a later split from the earlier.
    splits: i32,
    /// The variables that the goal being weighed would watch.
    watched: Vec<Word>,
    pub memo: Option<Box<dyn Memo>>,
}

impl Selector {
    pub fn new(options: &Options) -> Self {
        let contender = options.contender.filter(|it| it.selects());
        Self {
            contender,
            fuel: contender.map_or(0, drain::quantum),
            is_trying: false,
            splits: 0,
            watched: Vec::new(),
            memo: None,
        }
    }

    #[inline(always)]
    pub fn is_on(&self) -> bool {
        self.contender.is_some()
    }
}

/// The attribute is the list of the pairs of a token and a frame that watch the variable.
pub(super) struct Selection;

impl Theory for Selection {
    const ID: TheoryId = TheoryId::SELECTION;

    fn state(_: &mut Machine, _: &Statement, _: Operands) -> bool {
        true
    }

    #[inline(always)]
    fn wake(machine: &mut Machine, watchers: Word, _: Attributes, _: Word) -> bool {
        machine.wake_movables(watchers);
        true
    }

    /// No goal is put off by the time of an answer.
    fn reify(_: &mut Machine, _: Word, _: Word, _: &mut Residuals) {}

    fn restate(_: &mut Machine, _: Predicate, _: &[Word], _: &Answer) -> bool {
        true
    }

    fn settle<'c>(machine: &mut Machine, entry: &'c Entry, is_final: bool) -> Option<Flow<'c>> {
        if Self::is_settled(machine, is_final) {
            return None;
        }
        machine.push(entry, machine.registers.arguments::<3>());
        machine.push_drain(Word::NIL);
        Some(Flow::Return)
    }

    #[inline(always)]
    fn is_settled(machine: &Machine, _: bool) -> bool {
        !machine.selector.is_on() || machine.news() == [Word::NIL; 2]
    }

    fn code() -> &'static Code {
        &drain::ENTRIES.code
    }

    fn serve<'c>(machine: &mut Machine, links: &'c Links, step: u8) -> Flow<'c> {
        machine.serve_drain(links, step)
    }
}

impl Machine {
    #[inline]
    fn news(&self) -> [Word; 2] {
        match self.attributes(NEWS.0) {
            Word::NULL => [Word::NIL; 2],
            record => {
                let [woken, unranked, _] = self.heap.fields(record);
                [woken, unranked]
            }
        }
    }

    #[inline]
    fn set_news(&mut self, [woken, unranked]: [Word; 2]) {
        let record = self.heap.record([woken, unranked, Word::PADDING]);
        self.write(NEWS.0, record);
    }

    #[inline]
    fn is_live(&self, token: Word) -> bool {
        self.walk(token).is_var()
    }

    #[inline]
    fn void(&mut self, token: Word) {
        self.write(token, Word::NIL);
    }

    /// Has these watchers' goals weighed again, since their variable is bound or constrained.
    #[inline(never)]
    pub(super) fn wake_movables(&mut self, mut watchers: Word) {
        if self.selector.is_trying {
            return;
        }
        let mut news = None;
        while watchers != Word::NIL {
            let [watcher, rest] = self.heap.split(watchers);
            let [token, frame] = self.heap.split(watcher);
            if self.is_live(token) {
                self.void(token);
                let [woken, unranked] = news.unwrap_or_else(|| self.news());
                news = Some([self.heap.pair(frame, woken), unranked]);
            }
            watchers = rest;
        }
        if let Some(news) = news {
            self.set_news(news);
        }
    }

    /// Has a pair of a token and a frame watch an unbound variable.
    fn watch_for(&mut self, var: Word, watcher: Word) {
        let attributes = self.constraints_on(var);
        let mut watchers = attributes.get(&self.heap, Selection::ID);
        while watchers != Word::NIL {
            let [first, rest] = self.heap.split(watchers);
            if first == watcher {
                return;
            } else if self.is_live(self.heap.split(first)[0]) {
                break;
            }
            watchers = rest;
        }
        let watchers = self.heap.pair(watcher, watchers);
        self.constrain(var, attributes, Selection::ID, watchers);
    }
}
