//! What can differ from one frame to the next.

use crate::choice::Pacing;
use config_gen::HdrMetadata;

#[derive(Clone, Copy, Debug)]
pub struct FrameOptions {
    pub pacing: Pacing,
    pub metadata: Option<HdrMetadata>,
    /// The earliest time at which to show the frame.
    pub present_time: Option<i64>,
    /// The number of the swap that made this frame, counting from 1. Zero for a frame that no swap made.
    pub swap: u64,
    pub is_timed: bool,
}

impl FrameOptions {
    /// The ID under which to record the frame's times.
    pub(crate) fn timing_id(&self) -> Option<u64> {
        self.is_timed.then_some(self.swap)
    }

    /// The options for presenting the same frame again. The repeat is not timed, and has no requested present time.
    pub(crate) fn untimed(&self) -> Self {
        Self { is_timed: false, present_time: None, ..*self }
    }
}

impl Default for FrameOptions {
    fn default() -> Self {
        Self { pacing: Pacing::Interval(1), metadata: None, present_time: None, swap: 0, is_timed: false }
    }
}
