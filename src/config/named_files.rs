//! The files that a setting names. Each is read once, and is then part of the config.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use serde::{Deserialize, Serialize};

use crate::Result;
use crate::files::input::Input;

/// The files that one setting names. Clones share the contents that have been read.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[serde(try_from = "Stored", into = "Stored")]
pub(super) struct NamedFiles {
    /// The folder that a relative path starts from.
    folder: PathBuf,
    /// The bytes of each file, under its path as the setting spells it.
    contents: Arc<Mutex<BTreeMap<String, Vec<u8>>>>,
}

impl NamedFiles {
    pub fn in_folder(folder: &Path) -> Self {
        Self { folder: folder.into(), ..Self::default() }
    }

    /// Returns the whole path and the bytes of a file, given its path as `written` in the setting.
    pub fn read(&self, written: &str) -> Result<(PathBuf, Vec<u8>)> {
        let path = self.folder.join(written);
        let mut contents = self.contents.lock().expect("nothing panics under this lock");
        if !contents.contains_key(written) {
            contents.insert(written.into(), Input::small_bytes(&path)?);
        }
        Ok((path, contents[written].clone()))
    }
}

/// The form of [`NamedFiles`] in a snapshot, with the bytes in hexadecimal.
#[derive(Deserialize, Serialize)]
struct Stored {
    folder: String,
    contents: BTreeMap<String, String>,
}

impl From<NamedFiles> for Stored {
    fn from(files: NamedFiles) -> Self {
        let contents = files.contents.lock().expect("nothing panics under this lock");
        let contents = contents.iter().map(|(path, bytes)| (path.clone(), hex::encode(bytes)));
        Self { folder: files.folder.to_string_lossy().into(), contents: contents.collect() }
    }
}

impl TryFrom<Stored> for NamedFiles {
    type Error = hex::FromHexError;

    fn try_from(stored: Stored) -> Result<Self, Self::Error> {
        let decode = |(path, text)| Ok((path, hex::decode(text)?));
        let contents = stored.contents.into_iter().map(decode).collect::<Result<_, _>>()?;
        Ok(Self { folder: stored.folder.into(), contents: Arc::new(Mutex::new(contents)) })
    }
}
