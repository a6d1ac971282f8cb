//! The bus writes that put a code into a slot.

use super::contents::{Map, REGIONS};
use crate::bits::number;
use crate::rtl::bounds::check_hardware;
use crate::rtl::folded::limits;
use crate::rtl::folded::shape::Shape;
use crate::rtl::units::bus::WORD_BITS;
use crate::{Config, Result};

/// The AXI4-Lite writes that put a code into one slot of a programmable core.
///
/// ```
/// let core = polarflip::Config::parse("[hardware]\nslots = 4\nmax_n = 512", &[])?;
/// let slot = polarflip::Slot::new(&core.with_code("nr = \"dci\", k = 40, e = 108")?, 2)?;
/// assert!(slot.writes().iter().all(|(address, _)| address % 4 == 0));
/// # Ok::<(), polarflip::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Slot {
    writes: Vec<(u32, u32)>,
}

impl Slot {
    /// The contents of slot `index` for the code of `config`, which is the core's own config or one
    /// that [`Config::with_code`] has made from it.
    pub fn new(config: &Config, index: usize) -> Result<Self> {
        check_hardware(config)?;
        limits::check(config)?;
        if index >= config.hardware.slots {
            return Err(config.refuse(
                "hardware.slots",
                format!(
                    "the core has {} slots, so there is no slot {index}",
                    config.hardware.slots
                ),
            ));
        }
        let map = Map::new(config, &Shape::programmable(config));
        let mut writes = Vec::new();
        for (region, rows) in REGIONS.into_iter().zip(map.rows(config)?) {
            for (row, (bits, _)) in rows.iter().enumerate() {
                let words = bits.as_constant().unwrap_or_default().chunks(WORD_BITS).enumerate();
                writes.extend(words.map(|(word, bits)| {
                    (map.address(index, region, row, word), number(bits) as u32)
                }));
            }
        }
        // The write of the seal moves from the front to the end. Any other write marks the slot as
        // empty, so the slot is valid only once it is complete.
        writes.rotate_left(1);
        Ok(Self { writes })
    }

    /// Each byte address with its 32-bit word, in the order in which to write them.
    pub fn writes(&self) -> &[(u32, u32)] {
        &self.writes
    }
}
