//! The recursion that a search was lost in.

use std::sync::Arc;

use kanrel_ir::{Goal, Location};
use rustc_hash::FxHashMap;

use crate::replay::{Branch, FrameId, Site};
use crate::snapshot::{SnapshotBuilder, Statement};
use crate::style::Printer;

/// The recursion on the deepest branch that had not ended.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Growth {
    /// The relation that was called most often on the way there.
    pub relation: Arc<str>,
    /// The call of it that was repeated most often.
    pub location: Option<Location>,
    /// It was inside itself at least this many times.
    pub depth: usize,
    /// The parameters that were unknown in most of those calls: their positions and names.
    pub unknown: Vec<(usize, Arc<str>)>,
    /// The other parameters that were passed on unchanged in most of them.
    pub unchanged: Vec<(usize, Arc<str>)>,
    /// The call that started the recursion, with its arguments as they stood in the end.
    pub first_call: Statement,
    /// Where that call is.
    pub started: Option<Location>,
}

/// The deepest branch so far that had not ended.
pub(super) struct Deepest {
    /// The number of all its calls.
    calls: u32,
    pub growth: Option<Growth>,
}

/// The most frequent item, and the earliest of those.
fn commonest<T: std::hash::Hash + Eq + Copy>(items: impl Iterator<Item = T>) -> Option<T> {
    let mut counts = FxHashMap::default();
    for (position, item) in items.enumerate() {
        counts
            .entry(item)
            .or_insert((0, std::cmp::Reverse(position)))
            .0 += 1;
    }
    Some(counts.into_iter().max_by_key(|(_, count)| *count)?.0)
}

impl Deepest {
    /// Takes the branch if it is deeper than `best` by enough to keep the work linear.
    pub fn consider(best: &mut Option<Self>, branch: &Branch, site: Site, printer: &Printer) {
        let mut frame = branch.position.frame;
        // A call that waits for the answers of a table has not started a recursion of its own.
        if matches!(branch.store.goal(site), Goal::Tabled(_)) {
            frame = branch.frame(branch.innermost().call).parent.unwrap_or(0);
        }
        let calls = branch.frame(frame).depth;
        if (best.as_ref()).is_none_or(|best| calls > best.calls + best.calls / 16) {
            let growth = Growth::of(branch, frame, printer);
            *best = Some(Self { calls, growth });
        }
    }
}

impl Growth {
    /// Nothing, if the branch holds no recursion.
    fn of(branch: &Branch, frame: FrameId, printer: &Printer) -> Option<Self> {
        let store = &branch.store;
        // The innermost first.
        let calls =
            || (branch.outwards(frame)).filter_map(|frame| Some((branch.call(frame)?.0, frame)));
        let relation = commonest(calls().map(|(relation, _)| relation))?;
        let own = calls().filter(|&(own, _)| own == relation);
        let frames: Vec<_> = own.map(|(_, frame)| frame).collect();
        let argument = |frame, position| Some(store.walk(*branch.call(frame)?.1.get(position)?));
        let is_mostly = |count: usize| 2 * count >= frames.len();
        let is_unknown =
            |&at: &usize| is_mostly(frames.iter().filter(|it| it.was_unknown(at)).count());
        let (unknown, mut unchanged): (Vec<_>, Vec<_>) =
            (0..relation.signature().arity).partition(is_unknown);
        unchanged.retain(|&at| {
            let is_same = |pair: &&[_]| argument(pair[0], at) == argument(pair[1], at);
            is_mostly(frames.windows(2).filter(is_same).count())
        });
        let first = (frames.last()).filter(|first| frames.len() > 1 && first.parent.is_some())?;
        let body = relation.body().ok()?;
        let name = |position: usize| {
            let name = body.var_info(body.parameters()[position]).name.clone();
            let unnamed = || format!("argument {}", position + 1).into();
            (position, name.unwrap_or_else(unnamed))
        };
        Some(Self {
            relation: relation.signature().name.clone(),
            location: commonest(frames.iter().map(|frame| store.location(frame.site)))?.cloned(),
            depth: frames.len(),
            unknown: unknown.into_iter().map(name).collect(),
            unchanged: unchanged.into_iter().map(name).collect(),
            first_call: SnapshotBuilder::new(printer).call(branch, first)?,
            started: store.location(first.site).cloned(),
        })
    }
}
