//! The keys that a user gave, each with the place where it was given.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use toml::de::{DeTable, DeValue};
use toml::{Table, Value};

use super::keys::{KEYS, advice, is_section, known_key};
use super::named_files::NamedFiles;
use crate::{Error, Result};

const BACKSLASH_ADVICE: &str = r"between double quotes a backslash begins an escape; write a path between single quotes, as in 'file:C:\data\set.txt', or with forward slashes";

#[derive(Clone, Debug, Deserialize, Serialize)]
struct Setting {
    value: Value,
    place: String,
    /// The files that the value names.
    files: NamedFiles,
}

/// A config file with its `--set` overrides, flattened to dotted keys.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub(super) struct Source {
    name: String,
    settings: BTreeMap<String, Setting>,
}

impl Source {
    pub fn parse(text: &str, name: &str, folder: &Path) -> Result<Self> {
        let text = &mend_case(text);
        let place = |offset: usize| {
            format!(
                "{name}:{}",
                text.bytes().take(offset).filter(|&byte| byte == b'\n').count() + 1
            )
        };
        let syntax = |error: toml::de::Error| {
            let offset = error.span().map_or(0, |span| span.start);
            let before =
                text.get(..offset).unwrap_or_default().rsplit('\n').next().unwrap_or_default();
            let is_in_path =
                before.split_once('"').is_some_and(|(_, string)| string.contains('\\'));
            Error::input(place(offset), if is_in_path { BACKSLASH_ADVICE } else { error.message() })
        };
        let spans = DeTable::parse(text).map_err(syntax)?.into_inner();
        let values: Table = text.parse().map_err(syntax)?;

        let mut source = Self { name: name.into(), settings: BTreeMap::new() };
        let mut add = |key: String, value: &Value, offset: usize| {
            if let Some(earlier) =
                known_key(&key, false).and_then(|known| source.settings.get(known))
            {
                return Err(Error::input(
                    place(offset),
                    format!("`{key}` is already set at {}", earlier.place),
                ));
            }
            source.insert(
                key,
                Setting {
                    value: value.clone(),
                    place: place(offset),
                    files: NamedFiles::in_folder(folder),
                },
            )
        };
        for (outer, spanned) in &spans {
            let (section, value) = (outer.get_ref().as_ref(), &values[outer.get_ref().as_ref()]);
            match spanned.get_ref() {
                DeValue::Table(table) if !table.is_empty() || is_section(section) => {
                    for inner in table.keys() {
                        let key = inner.get_ref().as_ref();
                        add(format!("{section}.{key}"), &value[key], inner.span().start)?;
                    }
                }
                _ => add(section.into(), value, outer.span().start)?,
            }
        }
        Ok(source)
    }

    /// Parses the keys of a `[code]` section, written as the inside of an inline table. As in
    /// `--set`, a string needs no quotes.
    pub fn of_code(text: &str) -> Result<Self> {
        let mut source = Self { name: text.into(), settings: BTreeMap::new() };
        for assignment in
            items(text.trim().trim_matches(['{', '}'])).filter(|part| !part.is_empty())
        {
            source.assign(&format!("code.{}", assignment.trim()), format!("`{text}`"))?;
        }
        Ok(source)
    }

    /// One source for each table of `[code]` keys in the array at `key`.
    pub fn codes(&self, key: &str) -> Result<Vec<Self>> {
        let source = |(index, table): (usize, Table)| {
            let outer = &self.settings[key];
            let name = format!("{}: {key}, entry {}", outer.place, index + 1);
            let mut source = Self { name: name.clone(), settings: BTreeMap::new() };
            for (key, value) in table {
                source.insert(
                    format!("code.{key}"),
                    Setting { value, place: name.clone(), files: outer.files.clone() },
                )?;
            }
            Ok(source)
        };
        self.get::<Vec<Table>>(key)?
            .unwrap_or_default()
            .into_iter()
            .enumerate()
            .map(source)
            .collect()
    }

    /// Applies one `KEY=VALUE`, where the value is TOML or else a bare string.
    pub fn set(&mut self, assignment: &str) -> Result<()> {
        self.assign(assignment, format!("--set {assignment}"))
    }

    fn assign(&mut self, assignment: &str, place: String) -> Result<()> {
        let Some((key, text)) = assignment.split_once('=') else {
            return Err(Error::input(place, "expected KEY=VALUE, as in decoder.list=8"));
        };
        let text = text.trim();
        let value = match text.parse().or_else(|_| text.to_lowercase().parse()) {
            Ok(value) => value,
            Err(_) => Value::String(text.into()),
        };
        self.insert(key.trim().into(), Setting { value, place, files: NamedFiles::default() })
    }

    fn insert(&mut self, key: String, setting: Setting) -> Result<()> {
        let Some(known) = known_key(&key, false) else {
            return Err(Error::input(
                setting.place,
                format!("unknown key `{key}`; {}", advice(&key)),
            ));
        };
        self.settings.insert(known.into(), setting);
        Ok(())
    }

    /// The keys that were given and begin with `prefix`, each with its value.
    pub fn given(&self, prefix: &str) -> Vec<(String, Value)> {
        let settings = self.settings.iter().filter(|(key, _)| key.starts_with(prefix));
        settings.map(|(key, setting)| (key.clone(), setting.value.clone())).collect()
    }

    pub fn keys(&self) -> impl Iterator<Item = &str> {
        self.settings.keys().map(String::as_str)
    }

    /// Refuses a key that this release does not know, as the snapshot of a later one may have.
    pub fn check_keys(&self) -> Result<()> {
        match self.keys().find(|key| !KEYS.contains(key)) {
            Some(key) => Err(self.error(key, "this release has no such key")),
            None => Ok(()),
        }
    }

    /// This source, with each of the `keys` that it lacks taken from the `other` source.
    pub fn or_from(mut self, other: &Self, keys: &[&str]) -> Self {
        for (key, setting) in other.settings.iter().filter(|(key, _)| keys.contains(&key.as_str()))
        {
            self.settings.entry(key.clone()).or_insert_with(|| setting.clone());
        }
        self
    }

    /// A copy of this source without these `keys`.
    pub fn without(&self, keys: &[&str]) -> Self {
        let mut source = self.clone();
        keys.iter().for_each(|key| drop(source.settings.remove(*key)));
        source
    }

    /// This source with `key`, which must be a known one, set to `value`.
    pub fn with_value(mut self, key: &str, value: Value) -> Self {
        let setting = Setting { value, place: self.name.clone(), files: NamedFiles::default() };
        self.settings.insert(key.into(), setting);
        self
    }

    /// The keys of a `[code]` section as a table, which [`codes`](Self::codes) reads back.
    pub fn code_table(&self) -> Value {
        let field = |(key, setting): (&String, &Setting)| {
            (key.trim_start_matches("code.").into(), setting.value.clone())
        };
        Value::Table(self.settings.iter().map(field).collect())
    }

    /// The value of `key` as it was written.
    pub fn value(&self, key: &str) -> Option<&Value> {
        self.settings.get(key).map(|setting| &setting.value)
    }

    pub fn has(&self, key: &str) -> bool {
        self.settings.contains_key(key)
    }

    pub fn real(&self, key: &str, default: f64, range: RangeInclusive<f64>) -> Result<f64> {
        match self.get(key)?.unwrap_or(default) {
            value if range.contains(&value) => Ok(value),
            value => Err(self.error(
                key,
                format!("{value:?} is not from {:?} to {:?}", range.start(), range.end()),
            )),
        }
    }

    pub fn get<T: DeserializeOwned>(&self, key: &str) -> Result<Option<T>> {
        debug_assert!(KEYS.contains(&key), "{key} is missing from KEYS");
        let read = |setting: &Setting| {
            let in_lower_case = |error| match &setting.value {
                Value::String(word) => {
                    T::deserialize(Value::String(word.to_lowercase())).map_err(|_| error)
                }
                _ => Err(error),
            };
            T::deserialize(setting.value.clone())
                .or_else(in_lower_case)
                .map_err(|error| self.error(key, error.message()))
        };
        self.settings.get(key).map(read).transpose()
    }

    /// The boolean at `key`, which is false unless it is set.
    pub fn flag(&self, key: &str) -> Result<bool> {
        Ok(self.get(key)?.unwrap_or(false))
    }

    /// The text at `key`. A whole number counts as text too, since a name may look like one.
    pub fn text(&self, key: &str) -> Result<Option<String>> {
        match self.get(key)? {
            Some(Value::Integer(number)) => Ok(Some(number.to_string())),
            _ => self.get(key),
        }
    }

    pub fn integer(
        &self,
        key: &str,
        default: usize,
        range: RangeInclusive<usize>,
    ) -> Result<usize> {
        let value = match self.get::<Value>(key)? {
            None => Value::Integer(default as i64),
            Some(value) => value,
        };
        let valid = value
            .as_integer()
            .and_then(|value| usize::try_from(value).ok())
            .filter(|value| range.contains(value));
        valid.ok_or_else(|| {
            self.error(
                key,
                format!("{value} is not a whole number from {} to {}", range.start(), range.end()),
            )
        })
    }

    /// The whole number at a `key` that has no default, if it is given.
    pub fn optional_integer(
        &self,
        key: &str,
        range: RangeInclusive<usize>,
    ) -> Result<Option<usize>> {
        self.has(key).then(|| self.integer(key, 0, range)).transpose()
    }

    pub fn power_of_two(
        &self,
        key: &str,
        default: usize,
        range: RangeInclusive<usize>,
    ) -> Result<usize> {
        match self.integer(key, default, range)? {
            value if value.is_power_of_two() => Ok(value),
            value => Err(self.error(key, format!("{value} is not a power of two"))),
        }
    }

    /// The whole path and the bytes of a file that the value of `key` names. A relative `path`
    /// starts from the folder of the config file that gave the key.
    pub fn file(&self, key: &str, path: &str) -> Result<(PathBuf, Vec<u8>)> {
        // A control character comes from a backslash between double quotes, such as the `
        // ` in "C:
        // ew".
        if path.contains(char::is_control) {
            return Err(self.error(key, BACKSLASH_ADVICE));
        }
        self.settings[key].files.read(path)
    }

    pub fn error(&self, key: &str, cause: impl Display) -> Error {
        match self.settings.get(key) {
            Some(setting) => Error::input(&setting.place, format!("{key}: {cause}")),
            None => Error::input(&self.name, format!("{key} (left at its default): {cause}")),
        }
    }
}

/// `KEY=VALUE` on one line, which [`Source::set`] reads back as the same value.
pub(super) fn assignment(key: &str, value: &Value) -> String {
    match value {
        Value::String(word)
            if word.chars().all(|letter| letter.is_ascii_alphabetic() || letter == '_')
                && word.to_lowercase().parse::<Value>().is_err() =>
        {
            format!("{key}={word}")
        }
        _ => format!("{key}={}", inline(value)),
    }
}

/// A `value` as TOML on one line. The `toml` crate's printer would break a string at its line
/// breaks.
pub(super) fn inline(value: &Value) -> String {
    match value {
        Value::String(text) => serde_json::json!(text).to_string(),
        Value::Array(items) => {
            format!("[{}]", items.iter().map(inline).collect::<Vec<_>>().join(","))
        }
        Value::Table(table) => {
            let fields: Vec<String> =
                table.iter().map(|(key, value)| format!("{key}={}", inline(value))).collect();
            format!("{{{}}}", fields.join(","))
        }
        other => other.to_string(),
    }
}

/// Returns `text` with words such as `True` and `0X1F` in lower case, as TOML requires.
fn mend_case(text: &str) -> String {
    let mut text = text.to_owned();
    while let Some(span) = DeTable::parse(&text).err().and_then(|error| error.span()) {
        let is_word = |letter: char| letter.is_ascii_alphanumeric();
        let Some((before, after)) = text.split_at_checked(span.start) else { break };
        let word = before.trim_end_matches(is_word).len()
            ..text.len() - after.trim_start_matches(is_word).len();
        let lower = text[word.clone()].to_lowercase();
        if lower == text[word.clone()] || lower.parse::<Value>().is_err() {
            break;
        }
        text.replace_range(word, &lower);
    }
    text
}

/// Splits `spec` at the commas that are outside brackets and quotes.
pub(crate) fn items(spec: &str) -> impl Iterator<Item = &str> {
    let (mut depth, mut quoted) = (0, false);
    let separates = move |letter: char| {
        depth += i32::from("[(".contains(letter)) - i32::from("])".contains(letter));
        quoted ^= letter == '"';
        letter == ',' && depth == 0 && !quoted
    };
    spec.split(separates).map(str::trim)
}
