//! Tests the NR encoder's RTL against the software encoder, at the edges of the standard's rules.

use super::{Design, Settings, cosimulate};
use crate::Config;
use crate::rtl::nr::tests::requests;

/// The config of the encoder under test. Wide output beats keep the simulator's log short.
const ENCODER: [&str; 4] = [
    "code.nr=uci",
    "hardware.encoder=serial",
    "hardware.sidelink=true",
    "hardware.llrs_per_beat=64",
];

/// Cosimulates every `stride`th payload size A, with an E at each edge of a rule. Returns the
/// number of codes, and panics on a mismatch.
fn encoded_edges(stride: usize) -> u64 {
    let config = Config::parse("", &ENCODER).unwrap();
    let own = config.for_encoder();
    let of_chunk = |blocks: &[_]| {
        let code = |(index, &block): (usize, &_)| {
            own.for_block(block, 997 * (index as u16 % 64)).unwrap().code
        };
        let block_codes = Vec::from_iter(blocks.iter().enumerate().map(code));
        let frames = Some(block_codes.len() as u64);
        let report = cosimulate(
            &config,
            &Settings { design: Design::Encoder, frames, block_codes, ..Settings::default() },
        )
        .unwrap();
        assert!(report.mismatches == 0, "{:?}", report.first_mismatch.map(|own| own.what));
        report.frames
    };
    let mut blocks = requests(stride);
    blocks.retain(|&block| own.for_block(block, 0).is_ok());
    blocks.chunks(2000).map(of_chunk).sum()
}

#[test]
fn the_encoder_equals_the_software_at_the_edges_of_some_payloads() {
    assert!(encoded_edges(67) > 1000);
}

#[test]
#[ignore = "for make bench-proof"]
fn the_encoder_equals_the_software_for_every_a() {
    let codes = encoded_edges(1);
    println!("{codes} codes");
    assert!(codes > 30_000);
}
