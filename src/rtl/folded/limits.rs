//! What the folded architecture cannot do.

use crate::config::Architecture;
use crate::{Config, Result};

const MAX_ATTEMPTS: usize = 8;

pub(super) fn check(config: &Config) -> Result<()> {
    let (decoder, hardware) = (&config.decoder, &config.hardware);
    let (key, cause) = match () {
        _ if hardware.architecture != Architecture::Folded => {
            ("hardware.architecture", "only the folded core has slots".into())
        }
        _ if decoder.attempts > MAX_ATTEMPTS => {
            ("decoder.attempts", format!("hardware takes at most {MAX_ATTEMPTS}"))
        }
        _ if decoder.node_size > hardware.lanes => (
            "decoder.node_size",
            format!("a node must fit in the {} lanes of hardware.lanes", hardware.lanes),
        ),
        _ if hardware.slots > 0 && hardware.engines > 1 => {
            ("hardware.engines", "a core with slots has one engine".into())
        }
        _ => return Ok(()),
    };
    Err(config.refuse(key, cause))
}
