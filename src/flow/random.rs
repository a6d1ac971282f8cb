//! The random NR codes and the random faults that cosimulation and vectors mix into their traffic.

use rand::prelude::*;

use crate::code::BlockSizes;
use crate::code::nr::MAX_FRAME_BITS;
use crate::{Config, Link, Packet};

/// An unusual event for a core to cope with.
pub(super) enum Fault {
    /// A packet with extreme LLRs, the wrong length, or another sideband.
    Packet(Packet),
    /// A reset in the middle of a packet.
    Reset,
}

/// About half the time, returns a fault, made from a `sound` packet for a decoder. The fault never
/// selects the slot that is being `rewritten`.
pub(super) fn fault(
    config: &Config,
    sound: &Packet,
    rewritten: Option<usize>,
    rng: &mut StdRng,
) -> Option<Fault> {
    let mut frame = Packet { sent: None, ..sound.clone() };
    let per_beat = config.hardware.llrs_per_beat;
    let (length, has_slots) = (frame.llrs.len(), config.hardware.slots > 0);
    let is_programmable = config.hardware.is_programmable();
    let has_lists = config.hardware.takes_any_nr && config.decoder.retry_list.is_some();
    let has_word = config.decoder_framing().word_beats[0] > 0;
    match rng.random_range(0..24) {
        0 => frame.llrs.fill(*[0, 0, -128, 127].choose(rng).unwrap_or(&0)),
        1 => frame.llrs.fill_with(|| if rng.random() { -128 } else { 127 }),
        2 => frame.llrs.fill_with(|| rng.random_range(-1..=1)),
        3 => frame.llrs.fill_with(|| rng.random()),
        4 => frame.llrs.iter_mut().for_each(|llr| *llr = llr.signum()),
        5 => frame.llrs.truncate(rng.random_range(1..=length)),
        6 => frame.llrs.resize(length + rng.random_range(1..=2 * length), 5),
        7 => frame.llrs.resize(
            if rng.random() { length + per_beat } else { length.saturating_sub(per_beat).max(1) },
            -3,
        ),
        8 => return Some(Fault::Reset),
        9 if is_programmable => frame.sideband.no_retry = true,
        10 if is_programmable => frame.sideband.rnti ^= 1 << rng.random_range(0..16),
        11 if has_slots => {
            // A slot that is being written is neither empty nor full, so the core's answer for it
            // cannot be predicted.
            let settled = |slot: &usize| rewritten != Some(*slot);
            let slots = (0..config.hardware.slots + 2)
                .chain([255])
                .filter(|slot| *slot < 256 && settled(slot));
            frame.sideband.slot = slots.choose(rng).map_or(u8::MAX, |slot| slot as u8);
        }
        11 | 12 => frame.sideband.block = frame.sideband.block.map(|block| other_sizes(block, rng)),
        13..=16 if has_lists => frame.sideband.retry_list = 1 << rng.random_range(1..8),
        17 if config.hardware.takes_any_nr && config.decoder.any_rnti => {
            frame.sideband.any_rnti ^= true
        }
        18 if has_word && config.hardware.slots <= u8::MAX.into() => frame.llrs.clear(),
        _ => {}
    }
    let is_changed =
        frame.beats(per_beat) != sound.beats(per_beat) || frame.sideband != sound.sideband;
    is_changed.then_some(Fault::Packet(frame))
}

/// The number of random codes within the first `frames` frames, if `codes` of them are spread
/// evenly over `count` frames.
pub(super) fn codes_among(frames: u64, codes: u64, count: u64) -> u64 {
    (u128::from(codes) * u128::from(frames) / u128::from(count)) as u64
}

/// Whether the frame with this `index` gets a random code, if `codes` of them are spread evenly
/// over `count` frames.
pub(super) fn has_random_code(index: u64, codes: u64, count: u64) -> bool {
    codes_among(index + 1, codes, count) > codes_among(index, codes, count)
}

/// The config for a block with a random legal code, of any link that the config's core takes.
pub(super) fn block_code(config: &Config, rng: &mut StdRng) -> Config {
    code(config, 2 * MAX_FRAME_BITS, true, rng).1
}

/// Draws an NR code that the config's core has room for. Returns its keys, and the config with that
/// code. Without `any_link`, the code is for uplink or downlink control.
pub(super) fn code(
    config: &Config,
    most_llrs: usize,
    any_link: bool,
    rng: &mut StdRng,
) -> (String, Config) {
    loop {
        let broadcasts = any_link && rng.random_ratio(1, 16);
        // Most control messages are short, so sizes are drawn on a logarithmic scale.
        let mut size = |low: usize, high: usize| {
            (low as f64 * (high as f64 / low as f64).powf(rng.random())) as usize
        };
        let e = size(18, most_llrs);
        let is_sidelink = any_link && config.hardware.sidelink && size(1, 32) == 1;
        let code = match size(1, 4) {
            _ if is_sidelink => format!("nr=sci2,k={},e={e}", size(12, 141)),
            _ if broadcasts => format!("nr=pbch,e={e}"),
            1 => format!("nr=uci,k={},e={e}", size(12, e.min(Link::max_payload()))),
            _ => format!("nr=dci,k={},e={e},rnti={}", size(12, 141), size(1, 65_536)),
        };
        let fits = |own: &Config| config.check_block_code(&own.code).is_ok();
        if let Some(config) = config.with_code(&code).ok().filter(fits) {
            return (code, config);
        }
    }
}

/// The `block` with its link, A or E changed. Most such sizes are forbidden by the standard, or do
/// not match the packet's length.
pub(super) fn other_sizes(block: BlockSizes, rng: &mut StdRng) -> BlockSizes {
    let BlockSizes { link, a, e } = block;
    let mut one_of = |sizes: &[u16]| sizes[rng.random_range(0..sizes.len())];
    match one_of(&[0, 1, 2]) {
        0 => BlockSizes { link: (link + one_of(&[1, 2, 3]) as u8) % 4, a, e },
        1 => BlockSizes { link, a: one_of(&[0, 11, 141, 1707, a | 1 << 11, u16::MAX]), e },
        _ => BlockSizes { link, a, e: one_of(&[0, a, 8193, 16386, e | 1 << 15, u16::MAX]) },
    }
}
