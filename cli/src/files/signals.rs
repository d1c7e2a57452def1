//! Keeps a signal from ending the process between making a temporary file and renaming it.
//!
//! No handler is installed. The signals are blocked in every thread, and one thread waits for them.
//! It lets the files that are being written get their names, and then raises the signal again. So
//! the process ends just as it would have, or goes on if the signal is ignored, as under `nohup`.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

struct Activity {
    writes: usize,
    is_stopping: bool,
}

static ACTIVITY: Mutex<Activity> = Mutex::new(Activity { writes: 0, is_stopping: false });
static CHANGED: Condvar = Condvar::new();

/// Makes a change that other threads may be waiting for.
fn update(change: impl FnOnce(&mut Activity)) {
    change(&mut ACTIVITY.lock().unwrap_or_else(PoisonError::into_inner));
    CHANGED.notify_all();
}

fn wait_until(is_ready: fn(&Activity) -> bool) -> MutexGuard<'static, Activity> {
    let activity = ACTIVITY.lock().unwrap_or_else(PoisonError::into_inner);
    let ready = CHANGED.wait_while(activity, |activity| !is_ready(activity));
    ready.unwrap_or_else(PoisonError::into_inner)
}

/// While one exists, signals wait.
pub struct Postponed(());

impl Postponed {
    pub fn begin() -> Self {
        wait_until(|activity| !activity.is_stopping).writes += 1;
        Self(())
    }
}

impl Drop for Postponed {
    fn drop(&mut self) {
        update(|activity| activity.writes -= 1);
        // Going on might end the process with success, and the shell's loop would miss the Ctrl-C.
        drop(wait_until(|activity| !activity.is_stopping));
    }
}

/// Must be called before any other thread starts, since threads inherit what is blocked.
#[cfg(unix)]
pub fn watch() {
    use nix::sys::signal::{SigSet, Signal, raise};

    // Blocking and raising fail only for numbers that are no signal.
    let endings =
        SigSet::from_iter([Signal::SIGINT, Signal::SIGTERM, Signal::SIGHUP, Signal::SIGQUIT]);
    let _ = endings.thread_block();
    // A write beyond `ulimit -f` then fails like one to a full disk.
    let _ = SigSet::from(Signal::SIGXFSZ).thread_block();
    let watcher = std::thread::Builder::new().spawn(move || {
        while let Ok(signal) = endings.wait() {
            update(|activity| activity.is_stopping = true);
            drop(wait_until(|activity| activity.writes == 0));
            let _ = endings.thread_unblock().and(raise(signal)).and(endings.thread_block());
            update(|activity| activity.is_stopping = false);
        }
    });
    if watcher.is_err() {
        let _ = endings.thread_unblock();
    }
}

#[cfg(not(unix))]
pub fn watch() {}
