//! Measures the process's memory, mappings, descriptors and threads, and checks that repeated work does not add to
//! them.

use std::fs;
use vkegl_tests::{Platform, eventually};

#[derive(Clone, Copy, Debug)]
pub struct Footprint {
    /// The bytes that are currently allocated through `malloc`.
    pub heap: i64,
    pub resident: i64,
    pub mappings: i64,
    pub descriptors: i64,
    pub threads: i64,
}

/// Reads a field of `/proc/self/status` that is given in kilobytes, and returns its value in bytes.
pub fn status_bytes(name: &str) -> i64 {
    let status = fs::read_to_string("/proc/self/status").unwrap();
    let line = status.lines().find(|line| line.starts_with(name)).unwrap();
    line.split_whitespace().nth(1).unwrap().parse::<i64>().unwrap() * 1024
}

impl Footprint {
    pub fn now() -> Self {
        let entries = |folder| fs::read_dir(folder).unwrap().count() as i64;
        // SAFETY: neither call has a precondition.
        let heap = unsafe {
            libc::malloc_trim(0);
            libc::mallinfo2()
        };
        Self {
            heap: (heap.uordblks + heap.hblkhd) as i64,
            resident: status_bytes("VmRSS"),
            mappings: fs::read_to_string("/proc/self/maps").unwrap().lines().count() as i64,
            descriptors: entries("/proc/self/fd"),
            threads: entries("/proc/self/task"),
        }
    }
}

/// Runs a fifth of `rounds` as a warm-up, then runs `rounds` more, and checks that the process has not grown. The
/// limits leave room for caches and temporary buffers. Returns a summary of the measurements.
pub fn assert_no_growth(what: &str, rounds: usize, mut work: impl FnMut(usize)) -> String {
    work(rounds / 5);
    let start = std::time::Instant::now();
    let before = Footprint::now();
    work(rounds);
    let seconds = start.elapsed().as_secs_f32();
    // A thread that has been joined can still be listed for a moment.
    let after = eventually(|| {
        let after = Footprint::now();
        let is_flat = after.heap - before.heap <= 128 << 10
            && after.resident - before.resident <= 32 << 20
            && after.mappings - before.mappings <= 32
            && after.descriptors <= before.descriptors
            && after.threads <= before.threads;
        is_flat.then_some(after).ok_or(format!("{rounds} {what} took {before:?} to {after:?}"))
    });
    let change = |part: fn(Footprint) -> i64| part(after) - part(before);
    format!(
        "{rounds} {what} on {:?} in {seconds:.0} s: heap {:+} KiB, resident {:+} KiB, mappings {:+}, \
         descriptors {:+}, threads {:+}",
        Platform::current(),
        change(|footprint| footprint.heap) / 1024,
        change(|footprint| footprint.resident) / 1024,
        change(|footprint| footprint.mappings),
        change(|footprint| footprint.descriptors),
        change(|footprint| footprint.threads),
    )
}
