//! Writes files atomically, and replaces only those that this tool wrote and nobody has changed.
//!
//! Beside its files the tool keeps a folder `.polarflip`, with the SHA-256 of each.

use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Write};
use std::path::{Component, Path, PathBuf};

use sha2::{Digest, Sha256};
use tempfile::NamedTempFile;

use crate::digest::digest;
use crate::{Error, Result};

/// The `format` of a file of simulation results, which may hold days of work.
pub(crate) const RESULTS_FORMAT: &str = "polarflip-simulation";
const LEDGER_FOLDER: &str = ".polarflip";
const LEDGER_HEADER: &str = "polarflip-written 1";

/// A file under construction. Dropping it leaves its destination untouched.
pub(crate) struct Draft {
    path: PathBuf,
    writer: BufWriter<NamedTempFile>,
}

impl Draft {
    pub fn new(path: &Path) -> Result<Self> {
        check_replaceable(path)?;
        Self::adopting(path)
    }

    /// For a destination that the caller has read and knows to be this tool's.
    pub fn adopting(path: &Path) -> Result<Self> {
        Ok(Self { path: path.into(), writer: BufWriter::new(temporary_beside(path)?) })
    }

    pub fn write(&mut self, bytes: impl AsRef<[u8]>) -> Result<()> {
        self.writer.write_all(bytes.as_ref()).map_err(Error::io(&self.path))
    }

    pub fn copy_from(&mut self, source: &Path) -> Result<()> {
        let mut file = File::open(source).map_err(Error::io(source))?;
        io::copy(&mut file, &mut self.writer).map(drop).map_err(Error::io(&self.path))
    }

    pub fn commit(self) -> Result<()> {
        let path = self.path;
        let file =
            self.writer.into_inner().map_err(|error| Error::io(&path)(error.into_error()))?;
        let new = file_digest(file.path())?.unwrap_or_default();
        // Until the file is in place the ledger holds both digests, so that a kill loses neither.
        let old = file_digest(&path)?.unwrap_or_default();
        write_ledger(&path, &format!("{new}\n{old}"))?;
        persist(file, &path)?;
        write_ledger(&path, &new)
    }
}

/// Writes a whole file atomically, unless [`check_replaceable`] refuses.
pub fn write(path: &Path, bytes: impl AsRef<[u8]>) -> Result<()> {
    let mut draft = Draft::new(path)?;
    draft.write(bytes)?;
    draft.commit()
}

/// Writes none of the files if any of them may not be replaced.
pub(crate) fn write_all(folder: &Path, files: &[(String, String)]) -> Result<()> {
    let stale: Vec<_> = files
        .iter()
        .map(|(name, text)| (folder.join(name), text))
        .filter(|(path, text)| !file_digest(path).is_ok_and(|old| old == Some(digest(text))))
        .collect();
    stale.iter().try_for_each(|(path, _)| check_replaceable(path))?;
    stale.iter().try_for_each(|(path, text)| write(path, text))
}

/// Refuses a file that exists, unless polarflip wrote it and it has not been changed since.
pub fn check_replaceable(path: &Path) -> Result<()> {
    let Some(present) = file_digest(path)? else {
        return Ok(());
    };
    if holds_results(path) {
        return Err(Error::input(
            path.display(),
            "holds simulation results, which nothing else replaces; choose another place",
        ));
    }
    let ledger = fs::read_to_string(ledger_path(path)).unwrap_or_default();
    if ledger.lines().any(|line| line == present) {
        return Ok(());
    }
    let cause = "exists, and polarflip did not write it or it has been changed since; move it \
                 away, or choose another place";
    Err(Error::input(path.display(), cause))
}

/// Such a file names its format first.
fn holds_results(path: &Path) -> bool {
    let mut head = Vec::new();
    let is_read = File::open(path).and_then(|file| file.take(64).read_to_end(&mut head)).is_ok();
    is_read && String::from_utf8_lossy(&head).contains(&format!("\"format\": \"{RESULTS_FORMAT}\""))
}

/// Refuses two of `files` that are one, however their paths are spelled. Each has its option.
pub fn check_distinct(files: &[(&str, &Path)]) -> Result<()> {
    let resolved: Vec<PathBuf> = files.iter().map(|(_, path)| resolve(path)).collect();
    for (index, (option, path)) in files.iter().enumerate() {
        if let Some(first) = resolved[..index].iter().position(|other| *other == resolved[index]) {
            return Err(Error::input(
                path.display(),
                format!("{option} would replace the file of {}", files[first].0),
            ));
        }
    }
    Ok(())
}

/// Follows links and `..` as far as the path exists.
fn resolve(path: &Path) -> PathBuf {
    let mut resolved = PathBuf::new();
    for part in std::path::absolute(path).unwrap_or_default().components() {
        match part {
            Component::ParentDir => drop(resolved.pop()),
            _ => resolved.push(part),
        }
        resolved = resolved.canonicalize().unwrap_or(resolved);
    }
    resolved
}

/// Waits until no other process is changing `path`, and keeps them waiting until it is dropped.
/// The lock is a file of its own, since each write puts a new file at `path`.
pub(crate) fn lock(path: &Path) -> Result<File> {
    let lock = ledger_path(path).with_extension("lock");
    let file = fs::create_dir_all(folder_of(&lock))
        .and_then(|()| File::create(&lock))
        .map_err(Error::io(&lock))?;
    match file.lock() {
        // Some clusters' file systems have no locks, and a run must still be able to save there.
        Err(error) if error.kind() != io::ErrorKind::Unsupported => Err(Error::io(&lock)(error)),
        _ => Ok(file),
    }
}

/// Anything but a plain file is an error.
pub(crate) fn exists(path: &Path) -> Result<bool> {
    match fs::symlink_metadata(path) {
        Ok(found) if found.is_file() => Ok(true),
        Ok(_) => Err(Error::input(path.display(), "is not a plain file")),
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(false),
        Err(error) => Err(Error::io(path)(error)),
    }
}

fn file_digest(path: &Path) -> Result<Option<String>> {
    if !exists(path)? {
        return Ok(None);
    }
    let mut hasher = Sha256::new();
    File::open(path)
        .and_then(|mut file| io::copy(&mut file, &mut hasher))
        .map_err(Error::io(path))?;
    Ok(Some(hex::encode(hasher.finalize())))
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// The suffix keeps a record from being taken for the file that it describes.
fn ledger_path(path: &Path) -> PathBuf {
    let mut name = path.file_name().unwrap_or_default().to_owned();
    name.push(".sha256");
    folder_of(path).join(LEDGER_FOLDER).join(name)
}

fn write_ledger(path: &Path, digests: &str) -> Result<()> {
    let ledger = ledger_path(path);
    let mut file = temporary_beside(&ledger)?;
    writeln!(file, "{LEDGER_HEADER}\n{digests}").map_err(Error::io(&ledger))?;
    persist(file, &ledger)
}

fn temporary_beside(path: &Path) -> Result<NamedTempFile> {
    let folder = folder_of(path);
    fs::create_dir_all(folder).map_err(Error::io(folder))?;
    // Unlike tempfile's own, a file opened this way gets the user's usual permissions.
    let create = |path: &Path| File::options().write(true).create_new(true).open(path);
    tempfile::Builder::new().prefix(".polarflip-").make_in(folder, create).map_err(Error::io(path))
}

fn persist(file: NamedTempFile, path: &Path) -> Result<()> {
    file.as_file().sync_data().map_err(Error::io(path))?;
    file.persist(path).map(drop).map_err(|error| Error::io(path)(error.error))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_our_own_unchanged_files_are_replaced() {
        let folder = tempfile::tempdir().unwrap();
        let (ours, theirs) = (folder.path().join("ours"), folder.path().join("theirs"));
        write(&ours, "one").unwrap();
        write(&ours, "two").unwrap();
        fs::write(&theirs, "precious").unwrap();
        let both = [("ours".into(), "three".into()), ("theirs".into(), "three".into())];
        assert!(write_all(folder.path(), &both).is_err());
        assert_eq!(
            [&ours, &theirs].map(|path| fs::read_to_string(path).unwrap()),
            ["two", "precious"]
        );
        fs::write(&ours, "edited").unwrap();
        assert!(write(&ours, "four").is_err());
    }
}
