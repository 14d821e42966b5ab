//! Each kind of request has workers of its own, so that no kind can hold up another.

use std::sync::Arc;

use tokio::sync::{OwnedSemaphorePermit, Semaphore};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Lane {
    Read,
    /// Changes to a trial. These may all be waiting for the database's lock.
    Write,
    /// Passwords are slow to check, and anyone can send one.
    Accounts,
    /// What takes time in proportion to a trial. It leaves the other cores to the other lanes.
    Heavy,
    Health,
}

/// In the order of [`Lane`]. Each worker may hold a database connection.
pub(crate) const WORKERS: [usize; 5] = [6, 6, 2, 1, 1];
/// Beyond these, heavy requests are turned away, and do not use up the connections.
const HEAVY_WAITING: usize = 32;

impl Lane {
    /// For a route that names none.
    pub(crate) fn usual(method: &str, path: &str) -> Self {
        match method {
            "GET" => Self::Read,
            _ if path.contains("/trials/") => Self::Write,
            _ => Self::Accounts,
        }
    }
}

pub(crate) struct Lanes {
    workers: [Arc<Semaphore>; 5],
    heavy_queue: Semaphore,
}

impl Lanes {
    pub(crate) fn new() -> Self {
        let workers = WORKERS.map(|count| Arc::new(Semaphore::new(count)));
        Self { workers, heavy_queue: Semaphore::new(HEAVY_WAITING) }
    }

    /// Waits for a worker, in order of arrival. `None` if too many are waiting already.
    pub(crate) async fn worker(&self, lane: Lane) -> Option<OwnedSemaphorePermit> {
        let _place =
            if lane == Lane::Heavy { Some(self.heavy_queue.try_acquire().ok()?) } else { None };
        self.workers[lane as usize].clone().acquire_owned().await.ok()
    }
}
