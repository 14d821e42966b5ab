//! How long a caller will wait.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use crate::{Error, Result};

/// How long any one wait lasts when there is no deadline.
const PATIENCE: Duration = Duration::from_secs(30);

/// When to give up, for [`Database::until`](crate::Database::until). Clones are cancelled together.
///
/// The default never comes, though no single wait lasts over 30 seconds.
#[derive(Clone, Debug, Default)]
pub struct Deadline {
    at: Option<Instant>,
    cancelled: Arc<AtomicBool>,
}

impl Deadline {
    /// A deadline this far from now.
    pub fn after(time: Duration) -> Self {
        Self::default().at_most(time)
    }

    /// The same deadline, or one this far from now if that is sooner.
    #[must_use]
    pub fn at_most(&self, time: Duration) -> Self {
        let at = self.at.into_iter().chain(Instant::now().checked_add(time)).min();
        Self { at, cancelled: self.cancelled.clone() }
    }

    /// Makes it pass now.
    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    /// How long the next wait may last: zero once it has passed.
    pub fn left(&self) -> Duration {
        match self.at {
            _ if self.cancelled.load(Relaxed) => Duration::ZERO,
            Some(at) => at.saturating_duration_since(Instant::now()),
            None => PATIENCE,
        }
    }

    pub(crate) fn check(&self) -> Result<()> {
        if self.left().is_zero() { Err(too_long("the request")) } else { Ok(()) }
    }
}

pub(crate) fn too_long(what: &str) -> Error {
    Error::storage(format!("{what} took too long; it is safe to try again"))
}
