//! The data sheet's section on the input's gain, on noise and on silence.

use crate::code::bound::normal_approximation_db;
use crate::config::{INPUT_MEAN, Level};
use crate::sim::Rate;
use crate::sim::tolerance::{
    ALLOWED_LOSS_DB, GainRange, expected_false_alarms, false_alarms, gain_range, passes_constant,
    tested_paths,
};
use crate::{Config, Golden, Result};

pub(super) fn section(config: &Config) -> Result<String> {
    let (code, range) = (&config.code, gain_range(config)?);
    let nominal = match config.fixed.level {
        Level::Fixed => format!("bytes of {} times the LLR", config.fixed.scale),
        Level::Auto => format!("bytes with a mean magnitude of {INPUT_MEAN}"),
    };
    let gain = match &range {
        Some(GainRange { offsets_db: [weakest, strongest], nominal: point }) => format!(
            "The core loses at most {ALLOWED_LOSS_DB} dB if its input is from {weakest} dB to +{strongest} dB of the \
             nominal gain.\nAt the nominal gain, the input is {nominal}.\n\nThat range was simulated on {} frames \
             at an Eb/N0 of {} dB, where the block error rate is {:.1e}.\nIt can be narrower at lower error \
             rates. `polarflip simulate --level-offset DB` measures any other point.",
            point.counts.frames, point.ebn0_db, point.bler
        ),
        None => {
            "There is no range of gains to give, since this decoder loses many frames at any Eb/N0."
                .into()
        }
    };
    let ebn0_db = range.map_or_else(
        || normal_approximation_db(code.k(), code.e(), 1e-2),
        |range| range.nominal.ebn0_db,
    );
    let noise = match code.crc().width() {
        0 => "The code has no CRC, so every frame of noise comes out with `crc_ok` high.".into(),
        _ => {
            let Rate { count, frames, rate, low, high } = false_alarms(config, ebn0_db, 1.0, 1)?;
            let measured = match count {
                0 => format!(
                    "So the rate of false alarms is below {high:.1e},\nwith 95% confidence."
                ),
                _ => format!(
                    "That is a rate of false alarms of {rate:.1e},\nwith a 95% interval from {low:.1e} to {high:.1e}."
                ),
            };
            format!(
                "Of {frames} simulated frames of noise alone, {count} passed the CRC. {measured} The {} paths that \
                 such a frame offers to the CRC would give {:.1e}\nif each were a random word.",
                tested_paths(config),
                expected_false_alarms(config)
            )
        }
    };
    let silence = match passes_constant(&Golden::new(config), 0) {
        true if code.is_nr() || code.crc().width() == 0 => "comes out with `crc_ok` high.",
        true => "passes the CRC. Another `code.crc_init` can make it fail.",
        false => "fails the CRC.",
    };
    Ok(format!(
        "
## Input gain and false alarms

These figures are from the bit-exact simulator, for the code {code} over BPSK and AWGN.

{gain}

{noise}

Silence, which is a frame of zero bytes, {silence}
"
    ))
}
