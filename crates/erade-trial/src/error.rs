//! What can go wrong, by kind, so that callers can choose an exit code or an HTTP status.

use std::fmt;

use crate::Remedy;

/// The result of an operation on a database.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why an operation was refused, or failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A value is malformed or does not fit the study.
    Input,
    /// There is no such database, trial, patient or user, or none that the actor may know of.
    NotFound,
    /// The request contradicts what is already recorded.
    Conflict,
    /// The password, session or token is wrong or has expired.
    Unauthenticated,
    /// The actor's role does not allow it.
    Forbidden,
    /// There were too many failed attempts to sign in.
    RateLimited,
    /// The ledger does not verify.
    Damaged,
    /// The database or the operating system failed.
    Storage,
}

/// An error. Its message never holds a key, a password, an arm or a probability.
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    message: String,
    event: Option<u64>,
    remedy: Option<Remedy>,
    is_corruption: bool,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl fmt::Display) -> Self {
        Self { kind, message: message.to_string(), event: None, remedy: None, is_corruption: false }
    }

    pub(crate) fn input(message: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Input, message)
    }

    pub(crate) fn not_found(message: impl fmt::Display) -> Self {
        Self::new(ErrorKind::NotFound, message)
    }

    pub(crate) fn conflict(message: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Conflict, message)
    }

    pub(crate) fn forbidden(message: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Forbidden, message)
    }

    pub(crate) fn storage(message: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Storage, message)
    }

    pub(crate) fn damaged(event: u64, cause: impl fmt::Display) -> Self {
        let message = format!("the ledger does not verify at event {event}: {cause}");
        Self { event: Some(event), ..Self::new(ErrorKind::Damaged, message) }
    }

    /// Part of the database's file cannot be read, and never will be.
    pub(crate) fn corruption(message: impl fmt::Display) -> Self {
        Self { is_corruption: true, ..Self::storage(message) }
    }

    pub(crate) fn with_remedy(self, remedy: impl Into<Option<Remedy>>) -> Self {
        Self { remedy: remedy.into(), ..self }
    }

    pub(crate) fn is_corruption(&self) -> bool {
        self.is_corruption
    }

    /// For work on every trial, which a damaged one must not stop.
    pub(crate) fn unless_damage(self) -> Result<()> {
        if self.kind == ErrorKind::Damaged { Ok(()) } else { Err(self) }
    }

    /// The kind of error.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// Whether the caller, and not the database, is at fault.
    pub fn is_input(&self) -> bool {
        !matches!(self.kind, ErrorKind::Damaged | ErrorKind::Storage)
    }

    /// What the caller can do about it, where that is said differently in each interface.
    pub fn remedy(&self) -> Option<Remedy> {
        self.remedy
    }

    /// In a damaged ledger, the first event that differs, counted from 1.
    pub fn event(&self) -> Option<u64> {
        self.event
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

impl From<erade::Error> for Error {
    fn from(error: erade::Error) -> Self {
        Self::new(if error.is_input() { ErrorKind::Input } else { ErrorKind::Storage }, error)
    }
}

impl From<Error> for erade::Error {
    fn from(error: Error) -> Self {
        if error.is_input() { Self::input(error.message) } else { Self::other(error.message) }
    }
}
