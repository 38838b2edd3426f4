//! The monotonic clock, which EGL's timestamps and `VK_GOOGLE_display_timing` both use. Times are in nanoseconds.

#[cfg(unix)]
use rustix::time::{ClockId, clock_gettime};

#[cfg(unix)]
fn read(clock: ClockId) -> i64 {
    let time = clock_gettime(clock);
    time.tv_sec * 1_000_000_000 + time.tv_nsec
}

#[cfg(unix)]
pub(crate) fn now() -> i64 {
    read(ClockId::Monotonic)
}

#[cfg(not(unix))]
pub(crate) fn now() -> i64 {
    static START: std::sync::LazyLock<std::time::Instant> = std::sync::LazyLock::new(std::time::Instant::now);
    START.elapsed().as_nanos() as i64 + 1
}

/// Converts a recent time on `clock` to the monotonic clock.
#[cfg(all(unix, not(target_os = "android")))]
pub(crate) fn to_monotonic(clock: ClockId, time: i64) -> i64 {
    if clock == ClockId::Monotonic {
        return time;
    }
    // The thread may be preempted between reading the two clocks, so this takes a few samples and uses the quickest.
    let compare = |_| {
        let before = now();
        let theirs = read(clock);
        (now() - before, before - theirs)
    };
    let offset = (0..3).map(compare).min().map_or(0, |(_, offset)| offset);
    time.saturating_add(offset)
}
