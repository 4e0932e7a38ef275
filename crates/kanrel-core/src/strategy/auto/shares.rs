//! How a lap is shared among the racers. Each gets some of it, so any one of them ends the race.

use super::racer::Racer;
use crate::options::Contender;

/// A number for each contender.
type Each = [u64; Contender::COUNT];

/// The parts of a lap, in proportion, and of what a favourite leaves.
const WITHOUT_SCHEDULE: Each = [62, 0, 34, 4];
const WITH_SCHEDULE: Each = [46, 38, 14, 2];
const WITH_MEMO: Each = [56, 6, 36, 2];
const BESIDE_FAVOURITE: Each = [20, 20, 54, 6];

/// Adds each racer's share to its quota. `firsts` counts the answers that each was first to find in
/// the last lap.
pub(super) fn share(lap: u64, racers: &mut [Racer], firsts: Each) {
    let favourite = favourite(racers, firsts);
    let mut parts = match favourite {
        Some(_) => BESIDE_FAVOURITE,
        None if racers.iter().any(Racer::lives_on_its_memo) => WITH_MEMO,
        None if racers.iter().any(|it| it.contender == Contender::Scheduled) => WITH_SCHEDULE,
        None => WITHOUT_SCHEDULE,
    };
    let mut left = lap;
    if let Some((position, percent)) = favourite {
        racers[position].quota += lap * percent / 100;
        left -= lap * percent / 100;
        parts[racers[position].contender as usize] = 0;
    }
    let whole: u64 = racers.iter().map(|it| parts[it.contender as usize]).sum();
    for racer in racers {
        racer.quota += (left * parts[racer.contender as usize]).div_ceil(whole.max(1));
    }
}

/// The racer that shows the best sign of winning, and the percentage that it gets for that.
fn favourite(racers: &[Racer], firsts: Each) -> Option<(usize, u64)> {
    let leads = |racer: &Racer| {
        !racer.contender.selects()
            && 3 * firsts[racer.contender as usize] > 2 * firsts.iter().sum::<u64>()
    };
    let are_fixed_orders_wide = racers
        .iter()
        .all(|it| it.contender.selects() || it.is_wide());
    let showing =
        |sign: &dyn Fn(&Racer) -> bool, percent| Some((racers.iter().position(sign)?, percent));
    showing(&Racer::is_functional, 94)
        .or_else(|| showing(&leads, 76))
        .or_else(|| showing(&Racer::is_narrow_and_directed, 76))
        .or_else(|| {
            showing(
                &|racer| are_fixed_orders_wide && racer.lives_on_its_memo(),
                76,
            )
        })
}
