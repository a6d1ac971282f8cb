//! The keys that a user gave, each with the place where it was given.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::ops::RangeInclusive;
use std::path::PathBuf;

use serde::de::DeserializeOwned;
use toml::de::{DeTable, DeValue};
use toml::{Table, Value};

use super::keys::KEYS;
use crate::{Error, Result};

#[derive(Clone, Debug)]
struct Setting {
    value: Value,
    place: String,
    /// The folder that a relative path in the value starts from.
    folder: PathBuf,
}

/// A config file with its `--set` overrides, flattened to dotted keys.
#[derive(Clone, Debug)]
pub(super) struct Source {
    name: String,
    settings: BTreeMap<String, Setting>,
}

impl Source {
    pub fn parse(text: &str, name: &str, folder: PathBuf) -> Result<Self> {
        let place = |offset: usize| {
            format!(
                "{name}:{}",
                text.bytes().take(offset).filter(|&byte| byte == b'\n').count() + 1
            )
        };
        let syntax = |error: toml::de::Error| {
            Error::input(place(error.span().map_or(0, |span| span.start)), error.message())
        };
        let spans = DeTable::parse(text).map_err(syntax)?.into_inner();
        let values: Table = text.parse().map_err(syntax)?;

        let mut source = Self { name: name.into(), settings: BTreeMap::new() };
        let mut add = |key: String, value: &Value, offset: usize| {
            source.insert(
                key,
                Setting { value: value.clone(), place: place(offset), folder: folder.clone() },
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

    /// The keys of a `[code]` section, written as the inside of an inline table. As in `--set`, a
    /// string may be bare.
    pub fn of_code(text: &str) -> Result<Self> {
        let mut source = Self { name: text.into(), settings: BTreeMap::new() };
        for assignment in
            text.trim().trim_matches(['{', '}']).split(',').filter(|part| !part.trim().is_empty())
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
                    Setting { value, place: name.clone(), folder: outer.folder.clone() },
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
        let value = text.trim().parse().unwrap_or_else(|_| Value::String(text.trim().into()));
        self.insert(key.trim().into(), Setting { value, place, folder: PathBuf::new() })
    }

    fn insert(&mut self, key: String, setting: Setting) -> Result<()> {
        if !KEYS.contains(&key.as_str()) {
            return Err(Error::input(
                setting.place,
                format!("unknown key `{key}`; did you mean `{}`?", nearest_key(&key)),
            ));
        }
        self.settings.insert(key, setting);
        Ok(())
    }

    /// The keys that were given and begin with `prefix`, as `--set` takes them.
    pub fn given(&self, prefix: &str) -> Vec<String> {
        let settings = self.settings.iter().filter(|(key, _)| key.starts_with(prefix));
        settings.map(|(key, setting)| assignment(key, &setting.value)).collect()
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
            T::deserialize(setting.value.clone()).map_err(|error| self.error(key, error.message()))
        };
        self.settings.get(key).map(read).transpose()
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

    /// A path named in the value of `key`, taken from the folder of the file that gave the key.
    pub fn path(&self, key: &str, path: &str) -> PathBuf {
        self.settings.get(key).map_or_else(|| path.into(), |setting| setting.folder.join(path))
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
                && word.parse::<Value>().is_err() =>
        {
            format!("{key}={word}")
        }
        _ => format!("{key}={}", inline(value)),
    }
}

/// TOML's own printer would break a string at its line breaks.
fn inline(value: &Value) -> String {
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

fn is_section(name: &str) -> bool {
    KEYS.iter().any(|key| key.split_once('.').is_some_and(|(section, _)| section == name))
}

/// A key in the wrong section is as near as a misspelt one.
fn nearest_key(key: &str) -> &'static str {
    let leaf = |key: &str| key.rsplit('.').next().unwrap_or_default().to_lowercase();
    let distance = |known: &&str| {
        2 * strsim::damerau_levenshtein(&leaf(key), &leaf(known))
            + strsim::damerau_levenshtein(key, known).min(3)
    };
    KEYS.iter().copied().min_by_key(distance).unwrap_or_default()
}
