//! The notes and warnings about a config that is valid.

use toml::Value;

use super::source::Source;

#[derive(Clone, Debug, Default)]
pub(crate) struct Remarks {
    /// How the config's files were read, and which defaults its `[hardware]` keys have changed.
    pub notes: Vec<String>,
    /// Settings that are probably not what was meant.
    pub warnings: Vec<String>,
    /// Further warnings, which apply only to a decoder in floating point.
    pub in_floating_point: Vec<String>,
}

impl Remarks {
    /// Warns that these `keys` of `[code]` have no effect, for this `reason`. A key that is missing
    /// or has a neutral value, such as `false`, gets no warning.
    pub(super) fn warn_of_idle(&mut self, source: &Source, keys: &[&str], reason: &str) {
        let asks_nothing = |value: &Value| match value {
            Value::Boolean(false) | Value::Integer(0) => true,
            Value::String(word) => ["normal", "rising"].contains(&word.to_lowercase().as_str()),
            _ => false,
        };
        let given =
            keys.iter().filter(|key| source.value(key).is_some_and(|value| !asks_nothing(value)));
        self.warnings.extend(given.map(|key| format!("{key} has no effect: {reason}")));
    }
}
