//! The sections `[decoder]`, `[fixed]` and `[hardware]`, which are read together since the defaults
//! of the first two depend on the third.

use toml::{Table, Value};

use super::decoder::Decoder;
use super::fixed::Fixed;
use super::hardware::Hardware;
use super::keys::{KEYS, spelling};
use super::source::Source;
use crate::{Code, Result};

pub(super) struct Sections {
    pub decoder: Decoder,
    pub fixed: Fixed,
    pub hardware: Hardware,
}

impl Sections {
    /// Reads the sections, for a decoder that is sized for `code` and for the `preloaded` codes.
    pub fn read(
        source: &Source,
        code: &Code,
        preloaded: &[Code],
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let hardware = Hardware::read(source, code, preloaded)?;
        Ok(Self {
            decoder: Decoder::read(source, code, &hardware, warnings)?,
            fixed: Fixed::read(source, code, &hardware)?,
            hardware,
        })
    }

    /// Each key with its value. A key that is not serialised at its default is missing here too.
    pub fn values(&self) -> Vec<(&'static str, Value)> {
        let tables = [
            ("decoder", Table::try_from(&self.decoder)),
            ("fixed", Table::try_from(self.fixed)),
            ("hardware", Table::try_from(&self.hardware)),
        ];
        let mut values = Vec::new();
        for (section, table) in tables {
            for (name, value) in table.expect("a section is a table") {
                let key = KEYS.iter().find(|key| key.split_once('.') == Some((section, &name)));
                values.extend(key.map(|key| (*key, value)));
            }
        }
        values
    }

    pub fn value(&self, key: &str) -> Option<Value> {
        match key {
            "fixed.level" => Some(spelling(self.fixed.level).into()),
            "hardware.sorter" => Some(spelling(self.hardware.sorter).into()),
            "hardware.encoder" => Some(spelling(self.hardware.encoder).into()),
            "hardware.sideband" => Value::try_from(self.hardware.sideband).ok(),
            "decoder.any_rnti" => Some(self.decoder.any_rnti.into()),
            "hardware.uplink" => Some(self.hardware.uplink.into()),
            "hardware.sidelink" => Some(self.hardware.sidelink.into()),
            _ => self.values().into_iter().find(|(own, _)| *own == key).map(|(_, value)| value),
        }
    }
}
