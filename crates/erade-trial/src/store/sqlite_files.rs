//! The files of a SQLite database, and whether they are still the ones that were opened.
//!
//! SQLite goes on writing to a file that was deleted or replaced, and reports success. Nothing here
//! opens an existing file: closing it would release SQLite's locks in the whole process.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::{fs, io};

use parking_lot::Mutex;

use crate::{Error, Remedy, Result};

const LOG: &str = "-wal";
const SIDE_FILES: [&str; 2] = [LOG, "-shm"];

/// A file's device and number.
type Identity = (u64, u64);

pub(super) struct Files {
    /// With no links, since SQLite keeps its side files beside the real one.
    pub path: PathBuf,
    identity: Option<Identity>,
    sides: Mutex<Sides>,
    was_replaced: AtomicBool,
}

/// The side files stay while any connection that has written is open.
#[derive(Default)]
struct Sides {
    writers: usize,
    identities: [Option<Identity>; 2],
}

fn beside(path: &Path, ending: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(ending);
    name.into()
}

#[cfg(unix)]
fn identity(path: &Path) -> Option<Identity> {
    use std::os::unix::fs::MetadataExt;
    fs::metadata(path).ok().map(|file| (file.dev(), file.ino()))
}

/// Elsewhere an open database cannot be deleted or renamed.
#[cfg(not(unix))]
fn identity(path: &Path) -> Option<Identity> {
    path.exists().then_some((0, 0))
}

fn has_content(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|file| file.len() > 0)
}

impl Files {
    pub(super) fn new(path: &Path, create: bool) -> Result<Self> {
        let unusable = |error| Error::input(format!("cannot use {}: {error}", path.display()));
        if create {
            // In this order, so that a database that someone is creating is not taken for one.
            if SIDE_FILES.iter().any(|ending| beside(path, ending).exists()) && !has_content(path) {
                return Err(stale_log(path));
            }
            let mut options = fs::OpenOptions::new();
            // The file holds the keys.
            #[cfg(unix)]
            std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
            match options.write(true).create_new(true).open(path) {
                Err(error) if error.kind() != io::ErrorKind::AlreadyExists => {
                    return Err(unusable(error));
                }
                _ => {}
            }
        }
        if path.is_dir() {
            return Err(Error::input(format!("{} is a folder; name a file", path.display())));
        }
        if !path.try_exists().map_err(unusable)? {
            return Err(Error::not_found(format!(
                "there is no database at {}; check the path",
                path.display()
            ))
            .with_remedy(Remedy::CreateTrial));
        }
        // Absolute, so that SQLite cannot take it for `:memory:` or a URI.
        let path = if cfg!(unix) { fs::canonicalize(path) } else { std::path::absolute(path) };
        let path = path.map_err(unusable)?;
        let identity = identity(&path);
        Ok(Self { path, identity, sides: Mutex::default(), was_replaced: false.into() })
    }

    /// Fails from the moment that a file is found replaced: what this process knows is then not
    /// what others see. `has_log` says whether the file's header expects a log.
    pub(super) fn check(&self, has_log: impl FnOnce() -> bool) -> Result<()> {
        let sides = self.sides.lock();
        let is_same = identity(&self.path) == self.identity
            && (sides.writers == 0 || sides.identities == self.side_identities());
        // A backup that is copied over a database keeps its identity, but not its header.
        let is_foreign = (sides.writers > 0 || has_content(&beside(&self.path, LOG))) && !has_log();
        if !is_same || (is_foreign && sides.writers > 0) {
            self.was_replaced.store(true, Relaxed);
        }
        if self.was_replaced.load(Relaxed) {
            return Err(Error::storage(format!(
                "{} or its -wal file was deleted or replaced while in use; stop every server, and \
                 follow \"After a disaster\" in the manual",
                self.path.display()
            )));
        }
        if is_foreign { Err(stale_log(&self.path)) } else { Ok(()) }
    }

    /// Whether closing may move the log into the file. That rescues a log that was deleted, and
    /// ruins a file that has another history.
    pub(super) fn may_take_log(&self, has_log: bool) -> bool {
        let (sides, log) = (self.sides.lock(), self.side_identities()[0]);
        let is_own = if sides.writers > 0 {
            log.is_none() || log == sides.identities[0]
        } else {
            log.is_none() || !self.was_replaced.load(Relaxed)
        };
        has_log && is_own && identity(&self.path) == self.identity
    }

    /// For a connection that has the log open.
    pub(super) fn add_writer(&self) {
        let mut sides = self.sides.lock();
        if sides.writers == 0 {
            sides.identities = self.side_identities();
        }
        sides.writers += 1;
    }

    pub(super) fn remove_writer(&self) {
        self.sides.lock().writers -= 1;
    }

    fn side_identities(&self) -> [Option<Identity>; 2] {
        SIDE_FILES.map(|ending| identity(&beside(&self.path, ending)))
    }

    #[cfg(unix)]
    pub(super) fn make_private(&self) -> Result<()> {
        use std::os::unix::fs::PermissionsExt;
        for path in ["", SIDE_FILES[0], SIDE_FILES[1]].map(|ending| beside(&self.path, ending)) {
            let mode = fs::metadata(&path).map_or(0, |file| file.permissions().mode());
            if mode & 0o077 != 0 {
                fs::set_permissions(&path, fs::Permissions::from_mode(mode & 0o700)).map_err(
                    |_| {
                        Error::input(format!(
                            "others can read {}, which would hold the keys; name a new file",
                            path.display()
                        ))
                    },
                )?;
            }
        }
        Ok(())
    }

    #[cfg(not(unix))]
    pub(super) fn make_private(&self) -> Result<()> {
        Ok(())
    }
}

fn stale_log(path: &Path) -> Error {
    let path = path.display();
    Error::conflict(format!(
        "{path}-wal or {path}-shm is left from another database, and would corrupt this one; it \
         may hold assignments that {path} lacks, so delete nothing: stop every server, and follow \
         \"After a disaster\" in the manual"
    ))
}
