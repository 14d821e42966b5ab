//! A request being answered on a thread of its own, which leaves the interpreter's thread free.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use erade::{Error, Progress, Result};
use serde_json::Value;

use crate::reply;
use crate::request::Request;

/// As much as a program's main thread has, whatever the interpreter's own has left.
const STACK_BYTES: usize = 16 << 20;

/// A running request. Dropping it cancels the run.
#[derive(Debug)]
pub struct Job {
    progress: Progress,
    mailbox: Arc<Mailbox>,
    /// The bits of the largest fraction told. Those of numbers from 0 up sort as the numbers do.
    furthest: AtomicU64,
}

#[derive(Debug, Default)]
struct Mailbox {
    reply: Mutex<Option<Value>>,
    arrived: Condvar,
}

impl Mailbox {
    fn open(&self) -> MutexGuard<'_, Option<Value>> {
        self.reply.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn deliver(&self, outcome: Result<Value>) {
        *self.open() = Some(reply::envelope(outcome));
        self.arrived.notify_all();
    }
}

impl Job {
    /// Starts to answer a request.
    pub fn start(request: Value) -> Self {
        Self::spawn(move |progress| Request::new(request, progress).answer())
    }

    /// Starts to answer a request that is given as JSON text.
    pub fn start_text(request: String) -> Self {
        Self::spawn(move |progress| {
            let request = serde_json::from_str(&request)
                .map_err(|error| Error::input(format!("an argument cannot be read: {error}")))?;
            Request::new(request, progress).answer()
        })
    }

    fn spawn(work: impl FnOnce(Progress) -> Result<Value> + Send + 'static) -> Self {
        let job = Self {
            progress: Progress::default(),
            mailbox: Arc::default(),
            furthest: AtomicU64::default(),
        };
        let (progress, mailbox) = (job.progress.clone(), Arc::clone(&job.mailbox));
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || {
            let outcome = catch_unwind(AssertUnwindSafe(|| work(progress)));
            mailbox.deliver(outcome.unwrap_or_else(|_| {
                Err(Error::other("erade has met a fault of its own")
                    .with_help("please report it, with the study and the message printed above"))
            }));
        });
        if let Err(error) = thread {
            job.mailbox.deliver(Err(Error::other(format!("cannot start a thread: {error}"))));
        }
        job
    }

    /// Waits for at most this long, and says whether the reply is ready.
    pub fn wait(&self, longest: Duration) -> bool {
        let waited =
            self.mailbox.arrived.wait_timeout_while(self.mailbox.open(), longest, |r| r.is_none());
        waited.unwrap_or_else(PoisonError::into_inner).0.is_some()
    }

    /// The part of the work that is done, from 0 to 1. It waits where a search plans more work.
    pub fn fraction(&self) -> f64 {
        let now = self.progress.fraction().abs().to_bits();
        f64::from_bits(self.furthest.fetch_max(now, Relaxed).max(now))
    }

    /// Makes the run stop soon.
    pub fn cancel(&self) {
        self.progress.cancel();
    }

    /// Waits for the reply and hands it over. A second call gets null.
    pub fn reply(&self) -> Value {
        let waited = self.mailbox.arrived.wait_while(self.mailbox.open(), |reply| reply.is_none());
        waited.unwrap_or_else(PoisonError::into_inner).as_mut().map(Value::take).unwrap_or_default()
    }
}

impl Drop for Job {
    fn drop(&mut self) {
        self.cancel();
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_part_done_never_falls() {
        let job = super::Job::spawn(|_| Ok(().into()));
        let told = [0.25, 0.5, 0.375, 0.75].map(|from| {
            job.progress.stage(from, 1.0);
            job.fraction()
        });
        assert_eq!(told, [0.25, 0.5, 0.5, 0.75]);
    }

    #[test]
    fn a_panic_becomes_an_error() {
        let reply = super::Job::spawn(|_| panic!("on purpose")).reply();
        assert_eq!(reply["error"]["input"], false);
        assert_eq!(reply["error"]["message"], "erade has met a fault of its own");
    }
}
