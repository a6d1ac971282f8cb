//! The records by which polarflip recognises the files that it has written.
//!
//! Beside those files it keeps a folder `.polarflip`, with a record of the SHA-256 of each.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

use crate::{Error, Result};

const FOLDER: &str = ".polarflip";
const HEADER: &str = "polarflip-written 1";

pub(super) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// The path of a file's record. The suffix keeps the record from being mistaken for the file.
pub(super) fn record_path(path: &Path) -> PathBuf {
    let mut name = path.file_name().unwrap_or_default().to_owned();
    name.push(".sha256");
    folder_of(path).join(FOLDER).join(name)
}

/// The text of a record that accepts these `digests`.
pub(super) fn record(digests: &[&str]) -> String {
    format!("{HEADER}\n{}\n", digests.join("\n"))
}

/// Whether the record of `path` lists this `digest`.
pub(super) fn knows(path: &Path, digest: &str) -> bool {
    fs::read_to_string(record_path(path)).is_ok_and(|text| text.lines().any(|line| line == digest))
}

/// Whether a file exists at `path`. Anything there but a plain file is an error.
pub(crate) fn exists(path: &Path) -> Result<bool> {
    match fs::symlink_metadata(path) {
        Ok(found) if found.is_file() => Ok(true),
        Ok(_) => Err(Error::input(path.display(), "is not a plain file")),
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(false),
        Err(error) => Err(Error::io(path)(error)),
    }
}

/// The SHA-256 of a file, if it exists.
pub(super) fn file_digest(path: &Path) -> Result<Option<String>> {
    if !exists(path)? {
        return Ok(None);
    }
    let mut hasher = Sha256::new();
    File::open(path)
        .and_then(|mut file| io::copy(&mut file, &mut hasher))
        .map_err(Error::io(path))?;
    Ok(Some(hex::encode(hasher.finalize())))
}

/// Waits until no other run is replacing files in `folder`, and keeps other runs waiting until the
/// result is dropped. There is no lock before the folder has records, or on a file system without
/// locks.
pub(super) fn lock_folder(folder: &Path) -> Option<File> {
    File::open(folder.join(FOLDER)).ok().filter(|records| records.lock().is_ok())
}

/// Waits until no other process is changing `path`, and keeps others waiting until the result is
/// dropped. The lock is a separate file, since each write puts a new file at `path`.
pub(crate) fn lock(path: &Path) -> Result<File> {
    let lock = record_path(path).with_extension("lock");
    let file = fs::create_dir_all(folder_of(&lock))
        .and_then(|()| File::create(&lock))
        .map_err(Error::io(&lock))?;
    match file.lock() {
        // Some clusters' file systems have no locks, and a run must still be able to save there.
        Err(error) if error.kind() != io::ErrorKind::Unsupported => Err(Error::io(&lock)(error)),
        _ => Ok(file),
    }
}
