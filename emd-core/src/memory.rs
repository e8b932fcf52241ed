//! Large allocations, and whether they can fit.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::{fs, path::Path};

use sysinfo::System;

use crate::error::{Error, Result};

/// Requests below this many bytes are not worth asking the system about.
const SMALL: f64 = 32e6;
/// What a process needs beside a request: stacks, buffers and the allocator's own.
const RESERVE: u64 = 24_000_000;

/// Refuses work that needs more `f64`s than this process can still get.
pub fn check_fits(numbers: f64, advice: &'static str) -> Result<()> {
    let needed = numbers * size_of::<f64>() as f64;
    if needed < SMALL {
        return Ok(());
    }
    let read = |path: &Path| fs::read_to_string(path).ok();
    let limits = [machine_room(), process_room(&read), group_room(&read)];
    let available = limits.into_iter().flatten().min().unwrap_or(isize::MAX as u64).saturating_sub(RESERVE);
    if needed <= available as f64 { Ok(()) } else { Err(Error::TooLarge { needed: needed as u64, available, advice }) }
}

/// Gives the text of one of the files in which Linux states limits. Other systems have none of them.
type Files<'a> = &'a dyn Fn(&Path) -> Option<String>;

fn machine_room() -> Option<u64> {
    let mut system = System::new().ok()?;
    system.refresh_memory();
    // Some systems do not tell, and say 0.
    Some(system.available_memory()).filter(|&free| free > 0).map(|free| free + system.free_swap())
}

/// The number that follows `key` at the start of a line.
fn entry(text: &str, key: &str) -> Option<u64> {
    text.lines().find_map(|line| line.strip_prefix(key))?.split_whitespace().next()?.parse().ok()
}

/// What is left under `ulimit -v` and `ulimit -d`, which count pages even before they are written.
fn process_room(read: Files) -> Option<u64> {
    let limits = read("/proc/self/limits".as_ref())?;
    let room = |(limit, used)| {
        let limit = entry(&limits, limit)?;
        claim_addresses_of_threads();
        Some(limit.saturating_sub(1024 * entry(&read("/proc/self/status".as_ref())?, used)?))
    };
    [("Max address space", "VmSize:"), ("Max data size", "VmData:")].into_iter().filter_map(room).min()
}

/// At its first allocation, each thread takes 64 MB of addresses, which must be counted.
///
/// A forked process has none of the threads of its parent's global pool, and would wait for them for ever.
fn claim_addresses_of_threads() {
    static OWNER_OF_GLOBAL_POOL: AtomicU32 = AtomicU32::new(0);
    let process = std::process::id();
    let owner = OWNER_OF_GLOBAL_POOL.compare_exchange(0, process, Relaxed, Relaxed).err().unwrap_or(process);
    if owner == process || rayon::current_thread_index().is_some() {
        rayon::broadcast(|_| drop(std::hint::black_box(Box::new(0))));
    }
}

/// What is left in the control group of a container or a batch job, and in each group around it.
fn group_room(read: Files) -> Option<u64> {
    let groups = read("/proc/self/cgroup".as_ref())?;
    let rooms = groups.lines().filter_map(|line| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (root, limit, usage, prefix) = match controllers {
            "" => ("/sys/fs/cgroup", "memory.max", "memory.current", ""),
            "memory" => ("/sys/fs/cgroup/memory", "memory.limit_in_bytes", "memory.usage_in_bytes", "total_"),
            _ => return None,
        };
        let room = |group: &Path| {
            let file = |name| read(&Path::new(root).join(group).join(name));
            let limit = entry(&file(limit)?, "")?;
            // The kernel gives up cached files before it kills.
            let stat = file("memory.stat").unwrap_or_default();
            let cached = ["active_file ", "inactive_file "].map(|key| entry(&stat, &format!("{prefix}{key}")));
            let used = entry(&file(usage)?, "")?.saturating_sub(cached.into_iter().flatten().sum());
            Some(limit.saturating_sub(used))
        };
        Path::new(group.trim_start_matches('/')).ancestors().filter_map(room).min()
    });
    rooms.min()
}

/// Zeros that take no memory until they are written.
pub(crate) fn zeros(count: usize) -> Vec<f64> {
    let mut numbers = vec![0.0; count];
    prefer_huge_pages(&mut numbers);
    numbers
}

/// Faulting in the output 4 kB at a time would take a fifth of a long decomposition.
#[cfg(target_os = "linux")]
#[expect(unsafe_code, reason = "there is no safe wrapper of madvise")]
fn prefer_huge_pages(numbers: &mut [f64]) {
    const HUGE_PAGE: usize = 2 << 20;
    let skip = numbers.as_ptr().align_offset(HUGE_PAGE).min(numbers.len());
    let aligned = &mut numbers[skip..];
    let bytes = size_of_val(aligned) / HUGE_PAGE * HUGE_PAGE;
    if bytes > 0 {
        // SAFETY: the range is whole pages inside a slice that we borrow exclusively, and this advice
        // changes neither their contents nor their validity. If it fails, the pages just stay small.
        unsafe { libc::madvise(aligned.as_mut_ptr().cast(), bytes, libc::MADV_HUGEPAGE) };
    }
}

#[cfg(not(target_os = "linux"))]
fn prefer_huge_pages(_: &mut [f64]) {}

#[cfg(test)]
mod tests {
    use super::*;

    fn files(all: &[(&str, &str)]) -> impl Fn(&Path) -> Option<String> {
        move |path| all.iter().find(|(name, _)| Path::new(name) == path).map(|(_, text)| (*text).to_owned())
    }

    #[test]
    fn the_tightest_group_counts_less_what_it_holds() {
        let nested = [
            ("/proc/self/cgroup", "0::/job/step\n"),
            ("/sys/fs/cgroup/job/step/memory.max", "max\n"),
            ("/sys/fs/cgroup/job/step/memory.current", "10\n"),
            ("/sys/fs/cgroup/job/memory.max", "1000\n"),
            ("/sys/fs/cgroup/job/memory.current", "700\n"),
            ("/sys/fs/cgroup/job/memory.stat", "anon 400\ninactive_file 200\nactive_file 100\n"),
        ];
        assert_eq!(group_room(&files(&nested)), Some(600));
        assert_eq!(group_room(&files(&nested[..3])), None);
        // In a container of the first version, the group's own folder is mounted as the root.
        let old = [
            ("/proc/self/cgroup", "5:cpu:/box\n4:memory:/box\n"),
            ("/sys/fs/cgroup/memory/memory.limit_in_bytes", "1000\n"),
            ("/sys/fs/cgroup/memory/memory.usage_in_bytes", "300\n"),
            ("/sys/fs/cgroup/memory/memory.stat", "inactive_file 1\ntotal_inactive_file 50\n"),
        ];
        assert_eq!(group_room(&files(&old)), Some(750));
    }
}
