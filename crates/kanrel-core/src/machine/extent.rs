//! How far the running branch has come, which steers a random search.

use super::Machine;
use kanrel_ir::term::word::Word;

/// The size of a term.
#[derive(Clone, Copy, Default)]
pub(crate) struct Extent {
    /// Its constructors, list cells, atoms and holes.
    pub nodes: usize,
    pub holes: usize,
}

impl Machine {
    fn frames(&self) -> impl Iterator<Item = Word> {
        let next = |frame: &Word| Some(self.heap.get(frame.address(), 1));
        let frames = std::iter::successors(Some(self.continuation), move |frame| {
            (*frame != Word::NULL).then(|| next(frame))?
        });
        frames.take_while(|&frame| frame != Word::NULL)
    }

    /// The query's variable, which the last frame of every branch answers with.
    pub fn query_value(&self) -> Word {
        match self.frames().last() {
            Some(answer) => self.heap.frame_argument(answer, 0),
            None => self.registers.arguments::<1>()[0],
        }
    }

    /// The number of goals that the branch has begun and not finished, up to `most`.
    pub fn pending(&self, most: usize) -> usize {
        // Two frames settle and answer, and the running goal has none.
        self.frames().take(most + 1).count().saturating_sub(1)
    }

    /// Measures a term, but stops once it has more than `most` nodes.
    pub fn extent(&mut self, term: Word, most: usize) -> Extent {
        let (base, mut extent) = (self.scratch.terms.len(), Extent::default());
        let mut next = Some(term);
        while let Some(term) = next.filter(|_| extent.nodes <= most) {
            let term = self.walk(term);
            extent.nodes += 1;
            if term.is_var() {
                extent.holes += 1;
            } else if !term.is_immediate() {
                let (first, count) = self.heap.parts(term);
                let parts = (0..count).map(|index| self.heap.get(first, index));
                self.scratch.terms.extend(parts);
            }
            next = self.pop_term(base);
        }
        self.scratch.terms.truncate(base);
        extent
    }
}
