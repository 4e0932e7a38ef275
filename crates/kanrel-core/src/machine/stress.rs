//! A switch for tests, which is compiled in only with the feature `stress`.

use crate::options::Options;

/// Whether to collect garbage at every step, and to make tries collide.
#[derive(Clone, Copy)]
pub(super) struct Stress(#[cfg(feature = "stress")] bool);

impl Stress {
    pub fn of(_options: &Options) -> Self {
        Self(
            #[cfg(feature = "stress")]
            _options.collect_always,
        )
    }

    #[inline(always)]
    pub fn is_on(self) -> bool {
        cfg_select! {
            feature = "stress" => self.0,
            _ => false,
        }
    }
}
