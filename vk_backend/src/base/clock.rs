//! The monotonic clock, which EGL's timestamps and `VK_GOOGLE_display_timing` both use. Times are in nanoseconds.

#[cfg(unix)]
fn read(clock: libc::clockid_t) -> i64 {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: `time` is valid for the call to write to.
    unsafe { libc::clock_gettime(clock, &mut time) };
    std::time::Duration::new(time.tv_sec as u64, time.tv_nsec as u32).as_nanos() as i64
}

#[cfg(unix)]
pub(crate) fn now() -> i64 {
    read(libc::CLOCK_MONOTONIC)
}

#[cfg(not(unix))]
pub(crate) fn now() -> i64 {
    static START: std::sync::LazyLock<std::time::Instant> = std::sync::LazyLock::new(std::time::Instant::now);
    START.elapsed().as_nanos() as i64 + 1
}

/// Converts a recent time on `clock` to the monotonic clock.
#[cfg(all(unix, not(target_os = "android")))]
pub(crate) fn to_monotonic(clock: libc::clockid_t, time: i64) -> i64 {
    if clock == libc::CLOCK_MONOTONIC {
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
