//! A sign of life on standard error while a long job runs. A short one prints nothing.

use std::io::{IsTerminal, Write, stderr};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use field_coverage::{Control, Stage};

const TERMINAL_PERIOD: Duration = Duration::from_secs(1);
const LOG_PERIOD: Duration = Duration::from_secs(5);
const ERASE_LINE: &str = "\r\x1b[K";

pub fn while_doing<T>(activity: &'static str, work: impl FnOnce(&Control) -> T) -> T {
    let (period, before, after) = if stderr().is_terminal() {
        (TERMINAL_PERIOD, ERASE_LINE, "")
    } else {
        (LOG_PERIOD, "", "\n")
    };
    let start = Instant::now();
    let control = Control::default();
    let watched = control.clone();
    let is_done = Arc::new(AtomicBool::new(false));
    let has_ended = Arc::clone(&is_done);
    // The thread is never joined, since that wait would be much of a small job's time.
    let _ = thread::Builder::new().spawn(move || {
        loop {
            thread::sleep(period);
            let mut out = stderr().lock();
            if has_ended.load(Ordering::SeqCst) {
                break;
            }
            let elapsed_s = start.elapsed().as_secs();
            let stage = match watched.stage() {
                Stage::Preparing => "preparing the airspace",
                Stage::Searching => "searching for routes",
                Stage::Separating => "separating the UAVs",
                _ => "measuring the plan",
            };
            let _ = write!(out, "{before}{activity}: {elapsed_s} s, {stage}{after}");
        }
    });
    let outcome = work(&control);
    is_done.store(true, Ordering::SeqCst);
    if start.elapsed() >= period {
        let _ = write!(stderr(), "{before}");
    }
    outcome
}
