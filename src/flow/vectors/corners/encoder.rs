//! The directed set of an encoder: the payloads and codes that test its corner cases.

use rand::prelude::*;

use super::nr_edges::{config_of, edges};
use crate::Config;
use crate::flow::vectors::entry::{Class, DirectedSet, Entry};

/// The least number of random payloads. An encoder is linear, so a fault in its logic shows in
/// about half of all random payloads.
const RANDOM_PAYLOADS: usize = 20;
/// A block with an E above this takes too many cycles to be sent twice.
const LONG_BLOCK: u16 = 256;

/// The directed set of an encoder, which random payloads fill up to this many `frames`. The
/// `config` must come from `Config::for_encoder`.
pub(crate) fn for_encoder(config: &Config, seed: u64, frames: usize) -> DirectedSet {
    let (bits, mut rng) = (config.packet_bits(), StdRng::seed_from_u64(seed));
    let mut entries = Vec::new();
    let mut add = |class: Class, padding: bool, bit: &mut dyn FnMut(usize) -> bool| {
        let entry = Entry::of_encoder(config, &Vec::from_iter((0..bits).map(bit)), padding);
        entries.push(Entry { classes: Some(vec![class]), ..entry });
    };
    add("all-zeros", false, &mut |_| false);
    add("all-ones", false, &mut |_| true);
    add("first-bit-alone", false, &mut |index| index == 0);
    add("last-bit-alone", false, &mut |index| index == bits - 1);
    if !bits.is_multiple_of(config.hardware.bits_per_beat) {
        add("padding-set", true, &mut |_| false);
        add("padding-set", true, &mut |_| rng.random());
    }
    for _ in 0..RANDOM_PAYLOADS.max(frames.saturating_sub(4)) {
        add("random", false, &mut |_| rng.random());
    }
    // Each code comes twice, since the NR encoder derives a code only if it differs from the
    // previous block's, and both cases need a test.
    for (class, block) in edges(config) {
        let own = config_of(config, block, rng.random()).expect("a legal block");
        for _ in 0..if block.e > LONG_BLOCK { 1 } else { 2 } {
            let payload = Vec::from_iter((0..block.a).map(|_| rng.random()));
            entries.push(Entry {
                classes: Some(vec![class]),
                ..Entry::of_encoder(&own, &payload, rng.random())
            });
        }
    }
    DirectedSet { entries, wanted: Vec::new() }
}
