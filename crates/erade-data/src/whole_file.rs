//! Files that the command and the packages read or write whole. Not part of the public interface.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use erade::{Error, Study, limits};

/// The study in `file`. If that cannot be read, `advise` adds what the caller's user can do.
pub fn read_study(
    name: &str,
    file: io::Result<impl Read>,
    advise: impl FnOnce(Error) -> Error,
) -> erade::Result<Study> {
    // One byte past the limit is enough to refuse a file of any size.
    let (enough, mut bytes) = (limits::STUDY_BYTES as u64 + 1, Vec::new());
    file.and_then(|file| file.take(enough).read_to_end(&mut bytes))
        .map_err(|why| advise(Error::input(format!("cannot read the study file {name}: {why}"))))?;
    Study::from_bytes(&bytes).map_err(|error| error.in_file(name))
}

/// Who may read a file that is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Readers {
    /// For a file that shows a real trial's arms.
    Owner,
    /// Those of the file replaced, or else of any new file.
    Usual,
}

/// Writes a file so that a full disk or Ctrl-C leaves the old one or the new one, never half.
pub fn write(path: &Path, text: &str, readers: Readers) -> io::Result<()> {
    // A device or a pipe cannot be replaced, and must not be.
    if path.exists() && !path.is_file() {
        return fs::write(path, text);
    }
    // Through a link, it is the file linked to that is replaced.
    let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let (draft, mut file) = create_draft(&path, readers)?;
    let replace = || {
        if let (Readers::Usual, Ok(old)) = (readers, path.metadata()) {
            file.set_permissions(old.permissions())?;
        }
        file.write_all(text.as_bytes())?;
        file.sync_all()?;
        drop(file);
        fs::rename(&draft, &path)
    };
    replace().inspect_err(|_| drop(fs::remove_file(&draft)))
}

/// A new file beside `path`, since only a move within one disk is whole.
fn create_draft(path: &Path, readers: Readers) -> io::Result<(PathBuf, File)> {
    static DRAFTS: AtomicU64 = AtomicU64::new(0);
    let mut options = File::options();
    options.write(true).create_new(true);
    if readers == Readers::Owner {
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    }
    loop {
        let name = format!(".erade-{}-{}.part", std::process::id(), DRAFTS.fetch_add(1, Relaxed));
        let draft = path.with_file_name(name);
        match options.open(&draft) {
            // Left by a process that was killed.
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
            file => return Ok((draft, file?)),
        }
    }
}
