//! Refuses the configs that the folded architecture cannot build.

use crate::config::Architecture;
use crate::rtl::bounds::check_program;
use crate::{Config, Result};

pub(super) fn check(config: &Config) -> Result<()> {
    let hardware = &config.hardware;
    let (key, cause) = match () {
        _ if hardware.architecture != Architecture::Folded => {
            ("hardware.architecture", "only the folded core has slots")
        }
        _ if hardware.slots > 0 && hardware.engines > 1 => {
            ("hardware.engines", "a core with slots has one engine")
        }
        _ => return check_program(config, 1),
    };
    Err(config.refuse(key, cause))
}
