//! The progress bar of long work.

use std::{
    io::{self, IsTerminal},
    sync::mpsc::{self, RecvTimeoutError},
    thread,
    time::Duration,
};

use emd_core::{Emd, Monitor};
use indicatif::{ProgressBar, ProgressStyle};

use crate::message;

/// Work that ends sooner shows no bar.
const PATIENCE: Duration = Duration::from_millis(400);
const REFRESH: Duration = Duration::from_millis(100);
const STEPS: u64 = 1000;

fn is_shown() -> bool {
    !message::is_quiet() && !message::is_held() && io::stderr().is_terminal()
}

/// A bar that counts files, if standard error is a terminal.
pub(crate) fn of_files(label: &'static str, files: usize) -> ProgressBar {
    let style = ProgressStyle::with_template("{msg} {wide_bar} {pos}/{len} files, {eta} left");
    let bar = if is_shown() { ProgressBar::new(files as u64) } else { ProgressBar::hidden() };
    bar.with_message(label).with_style(style.expect("the template is valid"))
}

/// Runs `work` with settings that report to a bar, if standard error is a terminal.
pub(crate) fn show<T>(label: &'static str, emd: &Emd, work: impl FnOnce(&Emd) -> T) -> T {
    watch(label, |monitor| work(&emd.clone().monitor(monitor)))
}

/// Runs `work` with a monitor that a bar follows, if standard error is a terminal.
pub(crate) fn watch<T>(label: &'static str, work: impl FnOnce(Monitor) -> T) -> T {
    let monitor = Monitor::new();
    if !is_shown() {
        return work(monitor);
    }
    let watched = monitor.clone();
    thread::scope(|scope| {
        let (_working, done) = mpsc::channel::<()>();
        // The work goes on without a bar if no thread can be started.
        let _ = thread::Builder::new().spawn_scoped(scope, move || {
            let is_running = |wait| done.recv_timeout(wait) == Err(RecvTimeoutError::Timeout);
            if !is_running(PATIENCE) {
                return;
            }
            let style = ProgressStyle::with_template("{msg} {wide_bar} {percent:>3}% {elapsed}");
            let bar = ProgressBar::new(STEPS).with_message(label).with_style(style.expect("the template is valid"));
            while is_running(REFRESH) {
                bar.set_position((monitor.fraction() * STEPS as f64) as u64);
            }
            bar.finish_and_clear();
        });
        work(watched)
    })
}
