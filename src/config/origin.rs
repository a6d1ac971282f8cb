//! Everything that a user has given for a config, kept as a value. Resolving that value always
//! gives the same decoder and code, even if the files that it came from have changed since.

use serde::{Deserialize, Serialize};

use super::code::NR_KEYS;
use super::keys::known_key;
use super::source::Source;
use crate::{Error, Result};

#[derive(Clone, Debug, Deserialize, Serialize)]
pub(super) struct Origin {
    /// The keys that describe the decoder, including those of the code that it is sized for.
    pub decoder: Source,
    /// The `[code]` keys of another code, which is decoded instead of the code in `decoder`.
    pub other_code: Option<Source>,
    /// Whether the input is an NR frame's N LLRs after rate recovery.
    pub is_recovered: bool,
}

impl Origin {
    pub fn new(decoder: Source) -> Self {
        Self { decoder, other_code: None, is_recovered: false }
    }

    /// The keys of the code that is being decoded.
    pub fn code(&self) -> &Source {
        self.other_code.as_ref().unwrap_or(&self.decoder)
    }

    /// The source in which `key` is looked up.
    pub fn source_of(&self, key: &str) -> &Source {
        if key.starts_with("code.") { self.code() } else { &self.decoder }
    }

    /// Applies `overrides` of the form `KEY=VALUE`. A `code.` key edits the code that is decoded.
    pub fn with(mut self, overrides: &[&str]) -> Result<Self> {
        for assignment in overrides {
            let key = known_key(assignment.split('=').next().unwrap_or_default().trim(), false);
            let is_of_code = key.is_some_and(|key| key.starts_with("code."));
            let other_code = self.other_code.as_mut().filter(|_| is_of_code);
            other_code.unwrap_or(&mut self.decoder).set(assignment)?;
        }
        Ok(self)
    }

    /// This origin's decoder for the code with these `keys`. If the keys are only `e` and `rnti`,
    /// which mean nothing without a link, they edit the present NR code.
    pub fn with_code(&self, keys: Source) -> Self {
        let edits = self.code().has("code.nr")
            && keys.keys().next().is_some()
            && keys.keys().all(|key| ["code.e", "code.rnti"].contains(&key));
        Self {
            other_code: Some(if edits { keys.or_from(self.code(), &NR_KEYS) } else { keys }),
            is_recovered: self.is_recovered && edits,
            decoder: self.decoder.clone(),
        }
    }

    /// Writes this origin as text that [`restore`](Self::restore) reads. Users store that text, so
    /// the fields of `Origin` must keep their names.
    pub fn snapshot(&self) -> String {
        toml::to_string(self).expect("keys and their values are TOML")
    }

    pub fn restore(snapshot: &str) -> Result<Self> {
        let origin: Self = toml::from_str(snapshot)
            .map_err(|error| Error::input("the snapshot of a config", error.message()))?;
        origin.decoder.check_keys()?;
        origin.code().check_keys()?;
        Ok(origin)
    }
}
