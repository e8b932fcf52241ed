//! The last resort when memory runs out. Large work is refused beforehand, but a library may still ask for too much.

#![expect(
    unsafe_code,
    reason = "only an allocator sees a request fail before Rust aborts, and only libc knows the limit"
)]

use std::{
    alloc::{GlobalAlloc, Layout, System},
    io::{self, Write},
    sync::atomic::{AtomicBool, Ordering},
};

/// Starts no more threads than fit under `ulimit -v`. Results are the same for any number.
#[cfg(unix)]
pub(crate) fn fit_threads() -> anyhow::Result<()> {
    /// A thread takes 64 MB of addresses for its heap, and as much again while it makes that.
    const ADDRESSES_PER_THREAD: libc::rlim_t = 256 << 20;
    let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: 0 };
    // SAFETY: the call only writes to the struct that it is given.
    unsafe { libc::getrlimit(libc::RLIMIT_AS, &raw mut limit) };
    let asked = std::env::var("RAYON_NUM_THREADS").ok().and_then(|count| count.parse().ok()).filter(|&count| count > 0);
    let usual = asked.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from));
    let fitting = usize::try_from(limit.rlim_cur / ADDRESSES_PER_THREAD).unwrap_or(usize::MAX).max(1);
    if fitting < usual {
        let started = rayon::ThreadPoolBuilder::new().num_threads(fitting).build_global();
        started
            .map_err(|cause| anyhow::anyhow!("out of memory: no thread can be started under `ulimit -v` ({cause})"))?;
    }
    Ok(())
}

/// The system's allocator. While the command runs, a request that fails ends it with a message and not an abort.
#[derive(Debug)]
pub struct Allocator;

/// A Python process that only uses the library must get its failed requests back, and go on.
static IS_COMMAND: AtomicBool = AtomicBool::new(false);

pub(crate) fn refuse_with_a_message() {
    IS_COMMAND.store(true, Ordering::Relaxed);
}

#[inline(always)]
fn granted(block: *mut u8, bytes: usize) -> *mut u8 {
    if block.is_null() && IS_COMMAND.load(Ordering::Relaxed) {
        refuse(bytes);
    }
    block
}

#[cold]
fn refuse(bytes: usize) {
    static IS_ENDING: AtomicBool = AtomicBool::new(false);
    if IS_ENDING.swap(true, Ordering::SeqCst) {
        // Another thread is about to end the process.
        std::thread::sleep(std::time::Duration::from_secs(2));
        return;
    }
    let megabytes = bytes.div_ceil(1_000_000);
    let _ = writeln!(
        io::stderr(),
        "error: out of memory at a request for {megabytes} MB: read fewer channels or rows, or allow more memory"
    );
    let _no_new_files = emd_io::write::try_discard_unfinished();
    std::process::exit(1);
}

// SAFETY: every call goes to the system's allocator with its arguments unchanged, and none unwinds.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the contract of `alloc`.
        granted(unsafe { System.alloc(layout) }, layout.size())
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the contract of `alloc_zeroed`.
        granted(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the block came from the system's allocator, and the caller keeps the contract of `realloc`.
        granted(unsafe { System.realloc(block, layout, size) }, size)
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the block came from the system's allocator with this layout.
        unsafe { System.dealloc(block, layout) }
    }
}
