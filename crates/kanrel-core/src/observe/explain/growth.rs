//! The recursion that a search was lost in.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::draft_call;
use crate::ir::{Location, Relation};
use crate::observe::replay::{Branch, Frame, FrameKind};
use crate::observe::snapshot::{Camera, Draft};
use crate::observe::{Statement, Style};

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

pub(super) struct DraftGrowth {
    /// The number of all calls on its branch.
    calls: u32,
    camera: Camera,
    first_call: Option<Draft>,
    relation: Relation,
    location: Option<Location>,
    started: Option<Location>,
    depth: usize,
    unknown: Vec<usize>,
    unchanged: Vec<usize>,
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

impl DraftGrowth {
    /// Takes the branch if it is deeper than `best` by enough to keep the work linear.
    pub fn consider(best: &mut Option<Self>, branch: &Branch) {
        let calls = branch.frame(branch.position.frame).depth;
        if best
            .as_ref()
            .is_none_or(|best| calls > best.calls + best.calls / 16)
        {
            *best = Self::of(branch, calls);
        }
    }

    fn of(branch: &Branch, calls: u32) -> Option<Self> {
        let store = &branch.store;
        let relation = commonest(
            branch
                .enclosing()
                .filter_map(|frame| Some(branch.call(frame)?.0)),
        )?;
        let is_own = |frame: &&Frame| matches!(frame.kind, FrameKind::Call { relation: own, .. } if own == relation);
        let frames: Vec<&Frame> = branch.enclosing().filter(is_own).collect();
        let arguments =
            |frame, position: usize| Some(store.walk(*branch.call(frame)?.1.get(position)?));
        let is_mostly = |count: usize| 2 * count >= frames.len();
        let is_unknown = |&position: &usize| {
            let was_unknown = |frame: &&&Frame| matches!(frame.kind, FrameKind::Call { unknown, .. } if unknown.unbounded_shr(position as u32) & 1 == 1);
            is_mostly(frames.iter().filter(was_unknown).count())
        };
        let (unknown, mut unchanged): (Vec<_>, Vec<_>) =
            (0..relation.signature().arity).partition(is_unknown);
        unchanged.retain(|&position| {
            is_mostly(
                frames
                    .windows(2)
                    .filter(|pair| arguments(pair[0], position) == arguments(pair[1], position))
                    .count(),
            )
        });
        let (first, mut camera) = (*frames.last()?, Camera::default());
        Some(Self {
            calls,
            first_call: draft_call(&mut camera, branch, first),
            camera,
            relation: relation.clone(),
            location: commonest(frames.iter().map(|frame| store.location(frame.site)))?.cloned(),
            started: store.location(first.site).cloned(),
            depth: frames.len(),
            unknown,
            unchanged,
        })
    }

    /// Nothing, if the branch holds no recursion.
    pub fn finish(self, style: &Arc<dyn Style>) -> Option<Growth> {
        let body = self.relation.body().ok().filter(|_| self.depth > 1)?;
        let name = |position: usize| {
            let name = body.var_info(body.parameters()[position]).name.clone();
            (
                position,
                name.unwrap_or_else(|| format!("argument {}", position + 1).into()),
            )
        };
        Some(Growth {
            relation: self.relation.signature().name.clone(),
            location: self.location,
            depth: self.depth,
            unknown: self.unknown.into_iter().map(name).collect(),
            unchanged: self.unchanged.into_iter().map(name).collect(),
            first_call: self.first_call?.finish(&self.camera.finish(style)),
            started: self.started,
        })
    }
}
