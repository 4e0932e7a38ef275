//! How a lap is shared among the racers. Each gets some of it, so any one of them ends the race.

use super::racer::Racer;
use crate::options::Contender;

/// Each contender's part, in proportion.
const PARTS: [u64; Contender::COUNT] = [56, 36, 38, 5];

/// Adds each racer's share to its quota. `firsts` counts the answers that each was first to find in
/// the last lap.
pub(super) fn share(lap: u64, racers: &mut [Racer], firsts: [u64; Contender::COUNT]) {
    let (favourite, own) = favourite(racers, firsts).map_or((None, 0), |(contender, percent)| {
        (Some(contender), lap * percent / 100)
    });
    let part = |racer: &Racer| {
        if Some(racer.contender) == favourite {
            0
        } else {
            PARTS[racer.contender as usize]
        }
    };
    let parts: u64 = racers.iter().map(part).sum();
    for racer in racers {
        racer.quota += match part(racer) {
            0 => own,
            part => ((lap - own) * part / parts).max(1),
        };
    }
}

/// The contender that shows the best sign of winning, and the percentage that it gets for that.
fn favourite(racers: &[Racer], firsts: [u64; Contender::COUNT]) -> Option<(Contender, u64)> {
    let leads = |racer: &Racer| {
        !racer.contender.selects()
            && 3 * firsts[racer.contender as usize] > 2 * firsts.iter().sum::<u64>()
    };
    let showing = |sign: &dyn Fn(&Racer) -> bool, percent| {
        Some((racers.iter().find(|racer| sign(racer))?.contender, percent))
    };
    showing(&Racer::is_functional, 94)
        .or_else(|| showing(&leads, 76))
        .or_else(|| showing(&Racer::is_narrow_and_directed, 72))
        .or_else(|| showing(&Racer::lives_on_its_memo, 76))
}
