//! Writes files atomically, and replaces only those that this tool wrote and nobody has changed.

use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Write};
use std::path::{Component, Path, PathBuf};

use tempfile::{NamedTempFile, TempPath};

use super::ledger::{self, file_digest, folder_of, record_path};
use super::temporary::{Listed, hold_signals};
use crate::digest::digest;
use crate::{Error, Result};

/// The `format` of a file of simulation results, which may hold days of work.
pub(crate) const RESULTS_FORMAT: &str = "polarflip-simulation";

/// A file under construction. Dropping it leaves its destination untouched.
pub(crate) struct Draft {
    path: PathBuf,
    writer: BufWriter<NamedTempFile>,
    listed: Listed,
    /// Whether the caller has read the destination, and knows that polarflip wrote it.
    is_adopted: bool,
}

impl Draft {
    pub fn new(path: &Path) -> Result<Self> {
        check_ours(path)?;
        Self::beside(path, false)
    }

    /// A draft for a destination that the caller has read, and knows that polarflip wrote. The
    /// destination's record is not checked.
    pub fn adopting(path: &Path) -> Result<Self> {
        Self::beside(path, true)
    }

    fn beside(path: &Path, is_adopted: bool) -> Result<Self> {
        let folder = folder_of(path);
        fs::create_dir_all(folder).map_err(Error::io(folder))?;
        let (file, listed) = temporary_in(folder).map_err(Error::io(path))?;
        Ok(Self { path: path.into(), writer: BufWriter::new(file), listed, is_adopted })
    }

    pub fn write(&mut self, bytes: impl AsRef<[u8]>) -> Result<()> {
        self.writer.write_all(bytes.as_ref()).map_err(Error::io(&self.path))
    }

    pub fn copy_from(&mut self, source: &Path) -> Result<()> {
        let mut file = File::open(source).map_err(Error::io(source))?;
        io::copy(&mut file, &mut self.writer).map(drop).map_err(Error::io(&self.path))
    }

    pub fn commit(self) -> Result<()> {
        FileSet { drafts: vec![self], ..FileSet::default() }.commit()
    }

    /// Flushes everything that has been written to the disk.
    fn finish(self) -> Result<Finished> {
        let Self { path, writer, listed, is_adopted } = self;
        let file = writer.into_inner().map_err(|error| Error::io(&path)(error.into_error()))?;
        file.as_file().sync_data().map_err(Error::io(&path))?;
        Ok(Finished { path, temporary: file.into_temp_path(), _listed: listed, is_adopted })
    }
}

/// A whole file under a temporary name.
struct Finished {
    path: PathBuf,
    temporary: TempPath,
    _listed: Listed,
    is_adopted: bool,
}

impl Finished {
    fn put_in_place(self) -> Result<()> {
        self.temporary.persist(&self.path).map_err(|error| Error::io(&self.path)(error.error))
    }
}

/// Files that belong together. Either all of them replace their destinations or none does, whatever
/// another run or Ctrl-C does in the meantime.
#[derive(Default)]
pub(crate) struct FileSet {
    drafts: Vec<Draft>,
    texts: Vec<(PathBuf, Vec<u8>)>,
    /// Earlier files of polarflip's that would not suit the new ones, and are to be removed.
    outdated: Vec<PathBuf>,
}

impl FileSet {
    /// Adds a file with these `bytes`. Refuses a destination that may not be replaced, unless it
    /// has those bytes already.
    pub fn add(&mut self, path: PathBuf, bytes: impl Into<Vec<u8>>) -> Result<()> {
        let bytes = bytes.into();
        if !holds(&path, &bytes) {
            check_replaceable(&path)?;
        }
        self.texts.push((path, bytes));
        Ok(())
    }

    pub fn add_draft(&mut self, draft: Draft) {
        self.drafts.push(draft);
    }

    /// Makes the set remove `path`, if polarflip wrote that file and it is unchanged. Returns
    /// whether it will be removed.
    pub fn remove(&mut self, path: PathBuf) -> bool {
        let is_ours = path.is_file() && check_ours(&path).is_ok();
        self.outdated.extend(is_ours.then_some(path));
        is_ours
    }

    /// Whether the set would change what is at `path`.
    pub fn changes(&mut self, path: &Path) -> bool {
        let differs = |draft: &mut Draft| {
            let new = draft
                .writer
                .flush()
                .ok()
                .and_then(|()| file_digest(draft.writer.get_ref().path()).ok());
            new != file_digest(path).ok()
        };
        self.drafts.iter_mut().filter(|draft| draft.path == path).any(differs)
            || self.texts.iter().any(|(own, bytes)| own == path && !holds(path, bytes))
    }

    pub fn commit(mut self) -> Result<()> {
        let paths = self
            .drafts
            .iter()
            .map(|draft| &draft.path)
            .chain(self.texts.iter().map(|(path, _)| path));
        let _locks = lock_folders(paths.collect());
        for (path, bytes) in self.texts.iter().filter(|(path, bytes)| !holds(path, bytes)) {
            let mut draft = Draft::beside(path, false)?;
            draft.write(bytes)?;
            self.drafts.push(draft);
        }
        // Every file is on the disk before the first one is renamed. Until all are renamed, each
        // record lists both the old and the new digest, so a kill at any point leaves only files
        // that polarflip recognises.
        let (mut before, mut files, mut after) = (Vec::new(), Vec::new(), Vec::new());
        for draft in self.drafts {
            let file = draft.finish()?;
            let (new, old) =
                (file_digest(&file.temporary)?.unwrap_or_default(), file_digest(&file.path)?);
            if let Some(old) = &old {
                if !file.is_adopted {
                    check_known(&file.path, old)?;
                }
                before.push(finished_record(&file.path, &[&new, old])?);
            }
            let records = if old.is_some() { &mut after } else { &mut before };
            records.push(finished_record(&file.path, &[&new])?);
            files.push(file);
        }
        let _held = hold_signals();
        before.into_iter().chain(files).chain(after).try_for_each(Finished::put_in_place)?;
        let with_records = self.outdated.iter().flat_map(|path| [path.clone(), record_path(path)]);
        for path in with_records.filter(|path| path.exists()) {
            fs::remove_file(&path).map_err(Error::io(&path))?;
        }
        Ok(())
    }
}

/// Locks the folders of these `paths`. Every run locks in the same order, so none can deadlock.
fn lock_folders(paths: Vec<&PathBuf>) -> Vec<File> {
    let mut folders = std::collections::BTreeSet::new();
    for path in paths {
        // A folder that cannot be written gets its error from the first file that must change.
        let _ = fs::create_dir_all(folder_of(&record_path(path)));
        folders.insert(resolve(folder_of(path)));
    }
    folders.iter().filter_map(|folder| ledger::lock_folder(folder)).collect()
}

fn finished_record(path: &Path, digests: &[&str]) -> Result<Finished> {
    let mut record = Draft::beside(&record_path(path), true)?;
    record.write(ledger::record(digests))?;
    record.finish()
}

fn holds(path: &Path, bytes: &[u8]) -> bool {
    file_digest(path).is_ok_and(|old| old == Some(digest(bytes)))
}

/// Writes a whole file atomically, unless [`check_replaceable`] refuses.
pub fn write(path: &Path, bytes: impl AsRef<[u8]>) -> Result<()> {
    let mut draft = Draft::new(path)?;
    draft.write(bytes)?;
    draft.commit()
}

/// Refuses a `path` where no file can be written. Also refuses an existing file, unless polarflip
/// wrote it and it has not been changed since. The check leaves nothing behind, so it can come
/// before long work.
pub fn check_replaceable(path: &Path) -> Result<()> {
    check_ours(path)?;
    ledger::exists(&record_path(path))?;
    [path, &record_path(path)]
        .into_iter()
        .try_for_each(|file| check_writable(folder_of(file)).map_err(Error::io(path)))
}

/// Refuses a `folder` that cannot be made, or in which no file can be written.
pub fn check_folder(folder: &Path) -> Result<()> {
    check_writable(folder).map_err(Error::io(folder))
}

/// Tries to create a file in `folder`, or in its nearest ancestor that exists.
fn check_writable(folder: &Path) -> io::Result<()> {
    let nearest = folder.ancestors().find(|folder| folder.symlink_metadata().is_ok());
    match temporary_in(nearest.unwrap_or(Path::new("."))) {
        Ok(_) => Ok(()),
        // The error of `tempfile` names the temporary file, which means nothing to the user.
        Err(error) => {
            Err(io::Error::new(error.kind(), format!("cannot be written: {}", error.kind())))
        }
    }
}

fn check_ours(path: &Path) -> Result<()> {
    let _lock = ledger::lock_folder(folder_of(path));
    file_digest(path)?.map_or(Ok(()), |present| check_known(path, &present))
}

/// Refuses the file at `path`, whose digest is `present`, unless the tool may replace it.
fn check_known(path: &Path, present: &str) -> Result<()> {
    let cause = match (holds_results(path), ledger::knows(path, present)) {
        (true, _) => "holds simulation results, which nothing else replaces; choose another place",
        (false, true) => return Ok(()),
        (false, false) => {
            "exists, and polarflip did not write it or it has been changed since; move it away, or \
             choose another place"
        }
    };
    Err(Error::input(path.display(), cause))
}

/// Whether the file holds simulation results. Such a file names its format in its first bytes.
fn holds_results(path: &Path) -> bool {
    let mut head = Vec::new();
    let is_read = File::open(path).and_then(|file| file.take(64).read_to_end(&mut head)).is_ok();
    is_read && String::from_utf8_lossy(&head).contains(&format!("\"format\": \"{RESULTS_FORMAT}\""))
}

/// Refuses two of `files` that are the same file, however their paths are spelled. Each path comes
/// with the option that named it.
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

fn temporary_in(folder: &Path) -> io::Result<(NamedTempFile, Listed)> {
    // Unlike tempfile's own, a file opened this way gets the user's usual permissions.
    let create = |path: &Path| File::options().write(true).create_new(true).open(path);
    Listed::path(|| tempfile::Builder::new().prefix(".polarflip-").make_in(folder, create))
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
        let mut both = FileSet::default();
        both.add(ours.clone(), "three").unwrap();
        assert!(both.add(theirs.clone(), "three").is_err());
        // A file that appears after its check keeps the whole set from its place.
        both.add(folder.path().join("late"), "three").unwrap();
        fs::write(folder.path().join("late"), "precious").unwrap();
        assert!(both.commit().is_err());
        assert_eq!(
            [&ours, &theirs].map(|path| fs::read_to_string(path).unwrap()),
            ["two", "precious"]
        );
        fs::write(&ours, "edited").unwrap();
        assert!(write(&ours, "four").is_err());
    }
}
