//! Checks that a config matches the core whose slot it is to load, by that core's `NAME.json`.

use std::path::Path;

use serde_json::Value;

use super::description::{FORMAT, FORMAT_VERSION, settings};
use crate::files::input::read_small;
use crate::rtl::RetryLogic;
use crate::{Config, Error, Result};

/// The settings that the words of every slot depend on, each with its JSON path in `NAME.json`.
const ALWAYS: [(&str, &str); 9] = [
    ("decoder.list", "/decoder/list"),
    ("decoder.nodes", "/decoder/nodes"),
    ("decoder.node_size", "/decoder/node_size"),
    ("decoder.search", "/decoder/search"),
    ("decoder.splits", "/decoder/splits"),
    ("decoder.retry", "/decoder/retry"),
    ("hardware.lanes", "/hardware/lanes"),
    ("hardware.max_n", "/hardware/max_n"),
    ("the widest CRC of the code and of hardware.preload", "/hardware/syndrome_bits"),
];
/// The setting that also matters with a retry, since a slot's header has the number of attempts.
const WITH_A_RETRY: [(&str, &str); 1] = [("decoder.attempts", "/decoder/attempts")];
/// The settings that also matter with the guided retry, since a slot's program has the bias of each
/// split, in the units of a metric.
const WITH_GUIDES: [(&str, &str); 2] =
    [("decoder.guide_weight", "/decoder/guide_weight"), ("fixed.scale", "/scale")];

/// Refuses a `config` whose words for slot `index` would not suit the core whose `NAME.json` is at
/// `path`. The core itself checks a signature in a slot's last write, but that signature misses
/// some of the settings that are checked here.
pub fn check_slot(config: &Config, index: usize, path: &Path) -> Result<()> {
    let refuse = |cause: String| Error::input(path.display(), cause);
    let core: Value = serde_json::from_str(&read_small(path)?)
        .map_err(|error| refuse(format!("is not valid JSON: {error}")))?;
    if core["format"] != FORMAT {
        return Err(refuse("is not the NAME.json that `generate` writes beside a core".into()));
    } else if core["format_version"].as_u64().is_none_or(|version| version > FORMAT_VERSION) {
        return Err(refuse("was written by a later release of polarflip".into()));
    }
    let slots = core["hardware"]["slots"].as_u64().unwrap_or(0);
    if index as u64 >= slots {
        return Err(refuse(format!("the core has {slots} slots, so there is no slot {index}")));
    }
    RetryLogic::check(config)?;
    let mut keys = ALWAYS.to_vec();
    keys.extend(WITH_A_RETRY.iter().filter(|_| config.attempts() > 0));
    keys.extend(WITH_GUIDES.iter().filter(|_| RetryLogic::of(config).is_guided()));
    let (own, mut differences) = (settings(config), Vec::new());
    for (key, place) in keys {
        let ours = own.pointer(place).expect("a description has these fields");
        let theirs = core.pointer(place).ok_or_else(|| refuse(format!("has no field {place}")))?;
        let is_same = ours == theirs || (ours.is_number() && ours.as_f64() == theirs.as_f64());
        differences.extend(
            (!is_same).then(|| format!("{key} is {theirs} in the core, but {ours} in the config")),
        );
    }
    match differences.is_empty() {
        true => Ok(()),
        false => {
            Err(refuse(format!("{}; the words would not suit this core", differences.join("; "))))
        }
    }
}
