//! Ctrl-C, a request to end and a closed terminal: remove unfinished files and stop, or let a stream finish first.

use std::{
    sync::{
        Arc, LazyLock,
        atomic::{AtomicBool, AtomicUsize, Ordering},
    },
    thread,
    time::Duration,
};

/// How soon a signal is noticed.
const POLL: Duration = Duration::from_millis(20);
/// The number of the signal that a closed terminal sends.
const HANGUP: i32 = 1;

static DEFERRED: AtomicBool = AtomicBool::new(false);
/// The number of the last signal, until the watcher has seen it.
static CAUGHT: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);
/// The signal handler itself sets it, so it is set before the end of a pipe whose writer got the same Ctrl-C.
static REQUESTED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// Starts watching for signals. Where that fails, they keep their default effect.
pub(crate) fn watch() {
    let watcher = thread::Builder::new().spawn(|| {
        let mut finishing = false;
        loop {
            thread::sleep(POLL);
            let signal = CAUGHT.swap(0, Ordering::SeqCst) as i32;
            if signal == 0 {
                continue;
            }
            let is_first = DEFERRED.swap(false, Ordering::SeqCst);
            finishing |= is_first;
            // A terminal that closes can send its signal twice, which is no sign of impatience.
            if is_first || finishing && signal == HANGUP {
                continue;
            }
            let _no_new_files = emd_io::write::discard_unfinished();
            #[cfg(unix)]
            let _ = signal_hook::low_level::emulate_default_handler(signal);
            std::process::exit(128 + signal);
        }
    });
    if watcher.is_ok() {
        catch();
    }
    // A file size limit then fails the write, like a full disk, instead of killing the process.
    #[cfg(unix)]
    let _ = signal_hook::flag::register(libc::SIGXFSZ, Arc::default());
}

#[cfg(unix)]
fn catch() {
    for signal in [libc::SIGINT, libc::SIGTERM, HANGUP].into_iter().filter(|&signal| !is_ignored(signal)) {
        let _ = signal_hook::flag::register_usize(signal, Arc::clone(&CAUGHT), signal as usize);
        let _ = signal_hook::flag::register(signal, Arc::clone(&REQUESTED));
    }
}

#[cfg(windows)]
#[expect(unsafe_code, reason = "only a handler of our own can hold up the end of a console that is closed")]
fn catch() {
    /// Ctrl-C and Ctrl-Break are the events below this. It and those above end the process when the handler returns.
    const CLOSE_EVENT: u32 = 2;
    const SIGINT: i32 = 2;

    /// Windows runs it on a thread of its own.
    extern "system" fn handle(event: u32) -> i32 {
        REQUESTED.store(true, Ordering::SeqCst);
        CAUGHT.store(if event < CLOSE_EVENT { SIGINT } else { HANGUP } as usize, Ordering::SeqCst);
        if event >= CLOSE_EVENT {
            thread::sleep(Duration::MAX);
        }
        1
    }

    #[link(name = "kernel32")]
    unsafe extern "system" {
        fn SetConsoleCtrlHandler(handler: extern "system" fn(u32) -> i32, add: i32) -> i32;
    }
    // SAFETY: the declaration is that of Windows, and the handler lives as long as the process.
    unsafe { SetConsoleCtrlHandler(handle, 1) };
}

/// Whether the parent has the signal ignored, as `nohup` does and a shell for a job in the background.
#[cfg(unix)]
#[expect(unsafe_code, reason = "there is no safe and portable way to ask what a signal does")]
fn is_ignored(signal: i32) -> bool {
    // SAFETY: all zeros are a valid `sigaction`. Without a new action, the call only writes the present one there.
    unsafe {
        let mut present: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &raw mut present) == 0 && present.sa_sigaction == libc::SIG_IGN
    }
}

/// Makes the first signal only set the flag that this gives. A second one stops the process.
pub(crate) fn defer() -> Arc<AtomicBool> {
    DEFERRED.store(true, Ordering::SeqCst);
    Arc::clone(&REQUESTED)
}
