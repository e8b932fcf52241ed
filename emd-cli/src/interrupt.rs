//! Ctrl-C, a request to end and a closed terminal: remove unfinished files and stop, or let a stream finish first.

use std::{
    sync::{
        Arc, LazyLock,
        atomic::{AtomicBool, AtomicUsize, Ordering},
    },
    thread,
    time::Duration,
};

use signal_hook::{consts, flag};

/// How soon a signal is noticed.
const POLL: Duration = Duration::from_millis(20);

#[cfg(unix)]
const SIGNALS: &[i32] = &[consts::SIGINT, consts::SIGTERM, consts::SIGHUP];
/// Windows reports Ctrl-Break and a closed console as `SIGBREAK`.
#[cfg(windows)]
const SIGNALS: &[i32] = &[consts::SIGINT, consts::SIGTERM, consts::SIGBREAK];

static DEFERRED: AtomicBool = AtomicBool::new(false);
/// The signal handler itself sets it, so it is set before the end of a pipe whose writer got the same Ctrl-C.
static REQUESTED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// Starts watching for signals. Where that fails, they keep their default effect.
pub(crate) fn watch() {
    // A file size limit then fails the write, like a full disk, instead of killing the process.
    #[cfg(unix)]
    let _ = flag::register(consts::SIGXFSZ, Arc::default());

    let caught = Arc::new(AtomicUsize::new(0));
    let seen = Arc::clone(&caught);
    let watcher = thread::Builder::new().spawn(move || {
        let mut finishing = false;
        loop {
            thread::sleep(POLL);
            let signal = seen.swap(0, Ordering::SeqCst) as i32;
            if signal == 0 {
                continue;
            }
            let is_first = DEFERRED.swap(false, Ordering::SeqCst);
            finishing |= is_first;
            // A terminal that closes can send its signal twice, which is no sign of impatience.
            if is_first || finishing && Some(&signal) == SIGNALS.get(2) {
                continue;
            }
            let _no_new_files = emd_io::write::discard_unfinished();
            #[cfg(unix)]
            let _ = signal_hook::low_level::emulate_default_handler(signal);
            std::process::exit(128 + signal);
        }
    });
    if watcher.is_ok() {
        for &signal in SIGNALS.iter().filter(|&&signal| !is_ignored(signal)) {
            let _ = flag::register_usize(signal, Arc::clone(&caught), signal as usize);
            let _ = flag::register(signal, Arc::clone(&REQUESTED));
        }
    }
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

#[cfg(not(unix))]
fn is_ignored(_: i32) -> bool {
    false
}

/// Makes the first signal only set the flag that this gives. A second one stops the process.
pub(crate) fn defer() -> Arc<AtomicBool> {
    DEFERRED.store(true, Ordering::SeqCst);
    Arc::clone(&REQUESTED)
}
