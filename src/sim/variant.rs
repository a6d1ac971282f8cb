//! One decoder of a simulation, and the names for those of the paper.

use serde::Deserialize;
use serde_json::json;

use crate::config::{items, known_key, spelling};
use crate::digest::digest;
use crate::{Arithmetic, Config, Error, Result};

/// The range of [`Variant::level_offset_db`].
pub const LEVEL_OFFSETS_DB: std::ops::RangeInclusive<f64> = -60.0..=60.0;

/// The named decoders of `--decoder`. Each is a set of config keys for the same list decoder.
const PRESETS: [(&str, &str); 12] = [
    ("sc", "list=1,retry=none"),
    ("scl", "crc=none,retry=none"),
    ("ca-scl", "retry=none"),
    ("sc-flip", "list=1,nodes=bit,retry=single,alpha=1"),
    ("critical-sc-flip", "list=1,nodes=bit,retry=critical,critical_order=frame"),
    ("multi-sc-flip", "list=1,nodes=bit,retry=single,alpha=1,flips=2"),
    ("partial-scl-flip", "nodes=bit,retry=critical,critical_order=code"),
    ("post-processing", "retry=single,alpha=2"),
    ("ll-scl-flip", "retry=votes"),
    ("guided", "retry=guided"),
    ("adaptive", "retry=list"),
    ("genie", "retry=genie"),
];

/// One decoder of a simulation.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Variant {
    /// The name of its curve.
    pub label: String,
    /// The decoder's code and settings.
    pub config: Config,
    /// Whether the decoder computes in fixed point or in floating point.
    pub arithmetic: Arithmetic,
    /// The gain of the input bytes over their nominal size, in dB.
    pub level_offset_db: f64,
}

impl Variant {
    /// The config's own decoder, in fixed point.
    pub fn new(config: &Config) -> Self {
        let (label, config) = (config.summary(), config.clone());
        Self { label, config, arithmetic: Arithmetic::Fixed, level_offset_db: 0.0 }
    }

    /// The `base` decoder with the changes in `spec`, which is a comma-separated list of preset
    /// names and `KEY=VALUE` settings.
    pub fn parse(spec: &str, base: &Self) -> Result<Self> {
        let refuse = |cause: String| Error::input(format!("--decoder {spec}"), cause);
        let (mut label, mut overrides) = (spec.to_owned(), Vec::new());
        let Self { mut arithmetic, mut level_offset_db, .. } = *base;
        for item in items(spec) {
            let key = item.split('=').next().unwrap_or_default().trim().to_lowercase();
            match item.split_once('=').map(|(_, value)| (key.as_str(), value)) {
                Some(("label", text)) => label = text.trim_matches('"').into(),
                Some(("arithmetic", name)) => {
                    let name = json!(name.trim().to_lowercase());
                    arithmetic =
                        Arithmetic::deserialize(name).map_err(|error| refuse(error.to_string()))?
                }
                Some(("level_offset", text)) => {
                    let offset =
                        text.trim().parse().ok().filter(|offset| LEVEL_OFFSETS_DB.contains(offset));
                    level_offset_db = offset.ok_or_else(|| {
                        refuse(format!("`{text}` is not a gain from -60 to 60 dB"))
                    })?;
                }
                Some(_) => overrides.push(in_full(item)),
                None => {
                    let names = PRESETS.map(|(name, _)| name).join(", ");
                    let preset = PRESETS.iter().find(|(name, _)| name.eq_ignore_ascii_case(item));
                    let (_, settings) = preset.ok_or_else(|| {
                        refuse(format!("`{item}` is not KEY=VALUE or one of {names}"))
                    })?;
                    overrides.extend(items(settings).map(in_full));
                }
            }
        }
        let config = base.config.with(&overrides.iter().map(String::as_str).collect::<Vec<_>>())?;
        if config.code.link.is_some()
            && overrides.iter().any(|setting| setting.starts_with("code.crc="))
        {
            return Err(refuse(
                "the standard fixes the CRC of an NR code, so there is no SCL without it; take \
                 ca-scl"
                    .into(),
            ));
        }
        Ok(Self { label, config, arithmetic, level_offset_db })
    }

    /// The settings of this decoder that are probably not what was meant.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = self.config.warnings().to_vec();
        if self.arithmetic != Arithmetic::Fixed {
            warnings.extend_from_slice(self.config.floating_point_warnings());
            let is_offset = self.level_offset_db != 0.0;
            warnings.extend(is_offset.then(|| {
                "--level-offset has no effect in floating point, which has no input bytes".into()
            }));
        }
        warnings
    }

    /// The warnings for the `decoders` that these `specs` gave. A shared setting that any of the
    /// decoders uses gets no warning. A setting in a decoder's own spec gets one if that decoder
    /// ignores it.
    pub fn warnings_of(decoders: &[Self], specs: &[String]) -> Vec<String> {
        let each: Vec<Vec<String>> = decoders.iter().map(Self::warnings).collect();
        let names_key = |spec: &str, warning: &str| {
            let key = warning.split([' ', ':']).next().unwrap_or_default();
            let leaf =
                key.rsplit('.').next().unwrap_or(key).trim_start_matches('-').replace('-', "_");
            let mut names = items(spec)
                .filter_map(|item| item.split_once('='))
                .map(|(name, _)| name.trim().to_lowercase());
            names.any(|name| name.rsplit('.').next() == Some(&leaf))
        };
        let is_common = |warning: &&String| {
            each.iter().all(|own| own.contains(warning))
                && !specs.iter().any(|spec| names_key(spec, warning))
        };
        let mut warnings: Vec<String> =
            each.iter().take(1).flatten().filter(is_common).cloned().collect();
        for (spec, own) in specs.iter().zip(&each) {
            let given = own.iter().filter(|warning| names_key(spec, warning));
            warnings.extend(given.map(|warning| format!("--decoder {spec}: {warning}")));
        }
        warnings
    }

    /// Whether the two decoders treat every frame alike until a first pass fails.
    pub(super) fn shares_first_pass(&self, other: &Self) -> bool {
        let (ours, theirs) = (&self.config, &other.config);
        let same_decoder = match self.arithmetic {
            Arithmetic::Fixed => {
                (ours.fixed, self.level_offset_db) == (theirs.fixed, other.level_offset_db)
                    && ours.decoder.first_pass() == theirs.decoder.first_pass()
            }
            _ => ours.decoder.list == theirs.decoder.list,
        };
        let same_frames =
            ours.code == theirs.code && ours.accepts_any_rnti() == theirs.accepts_any_rnti();
        self.arithmetic == other.arithmetic && same_frames && same_decoder
    }

    /// All that the counts depend on. A result file is resumed only where this is unchanged.
    pub(crate) fn settings(&self) -> serde_json::Value {
        let code = &self.config.code;
        let positions = json!([code.payload_positions, code.crc_positions]);
        let mut settings = json!({
            "code": {
                "n": code.n(),
                "k": code.k(),
                "e": code.e(),
                "crc": code.crc().to_string(),
                "nr": code.link.map(spelling),
                "rnti": code.rnti,
                "positions_sha256": digest(positions.to_string()),
            },
            "decoder": self.config.decoder,
            "arithmetic": self.arithmetic,
            "fixed": (self.arithmetic == Arithmetic::Fixed).then_some(self.config.fixed),
        });
        // These keys are left out at their defaults, so that result files from releases without
        // them still resume.
        if code.systematic || code.crc_init != 0 || code.crc_xor != 0 {
            settings["code"]["variant"] = json!({
                "systematic": code.systematic,
                "crc_init": code.crc_init,
                "crc_xor": code.crc_xor,
            });
        }
        if let Some(scheme) = code.sent_span().scheme() {
            settings["code"]["matching"] = json!(scheme);
        }
        if self.arithmetic == Arithmetic::Fixed && self.level_offset_db != 0.0 {
            settings["level_offset_db"] = json!(self.level_offset_db);
        }
        settings
    }
}

/// Completes the key of a `setting` with its section, which a spec may leave out.
fn in_full(setting: &str) -> String {
    let (key, value) = setting.split_once('=').unwrap_or((setting, ""));
    format!("{}={value}", known_key(key.trim(), true).unwrap_or(key))
}
