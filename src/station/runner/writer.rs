//! Writes files on another thread, so that a slow or full disk never stops the station.

use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

/// How long a stopping station waits for its last files.
const LONGEST_FAREWELL: Duration = Duration::from_secs(3);

/// The error is a sentence for the operator.
type Written = Result<(), String>;

/// One write at a time. Of those that wait, only the newest is kept.
#[derive(Default)]
pub struct Writer {
    running: Option<JoinHandle<Written>>,
    waiting: Option<Box<dyn FnOnce() -> Written + Send>>,
    trouble: Option<String>,
}

impl Writer {
    pub fn submit(&mut self, write: impl FnOnce() -> Written + Send + 'static) {
        self.waiting = Some(Box::new(write));
        self.advance();
    }

    /// Why the last write failed, if it did.
    pub fn trouble(&mut self) -> Option<String> {
        self.advance();
        self.trouble.clone()
    }

    /// Blocks until all is written, or this long.
    pub fn wait(&mut self, longest: Duration) {
        let started = Instant::now();
        while self.running.is_some() && started.elapsed() < longest {
            thread::sleep(Duration::from_millis(1));
            self.advance();
        }
    }

    fn advance(&mut self) {
        if let Some(finished) = self.running.take_if(|thread| thread.is_finished()) {
            let panicked = |_| Err("a file was not written because of a bug".into());
            self.trouble = finished.join().unwrap_or_else(panicked).err();
        }
        if self.running.is_none() {
            self.running = self.waiting.take().map(thread::spawn);
        }
    }
}

impl Drop for Writer {
    fn drop(&mut self) {
        self.wait(LONGEST_FAREWELL);
    }
}
