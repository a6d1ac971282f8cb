//! The block sizes on either side of each rule of TS 38.212 that the NR core has logic for.

use crate::Config;
use crate::code::Link::{Dci, Pbch, Sci2, Uci};
use crate::code::{BlockSizes, Link};
use crate::flow::vectors::entry::Class;
use crate::packet::Sideband;

/// A link with its A and E.
type Sizes = (Link, u16, u16);

/// For each rule, the shortest blocks on either side of it. K is A plus the CRC's bits.
const EDGES: [(Class, &[Sizes]); 16] = [
    ("nr-fewest-bits", &[(Uci, 12, 21), (Dci, 12, 36), (Pbch, 32, 56)]),
    ("nr-largest-payload", &[(Dci, 140, 200), (Uci, 1706, 1800)]),
    ("nr-most-bits", &[(Uci, 12, 8192)]),
    ("nr-sidelink", &[(Sci2, 12, 36), (Sci2, 35, 91), (Sci2, 35, 92)]),
    // Up to 19 bits, the uplink has CRC6 and three parity-check bits.
    ("nr-short-crc", &[(Uci, 19, 47), (Uci, 20, 47)]),
    // One parity-check bit moves to a row of least weight if E - K + 3 is above 192.
    ("nr-lightest-row", &[(Uci, 12, 207), (Uci, 12, 208)]),
    // N is halved if E is at most 9/8 of that half, and K/E is below 9/16.
    (
        "nr-n-by-length",
        &[
            (Uci, 12, 36),
            (Uci, 12, 37),
            (Dci, 13, 72),
            (Dci, 13, 73),
            (Uci, 21, 144),
            (Uci, 21, 145),
        ],
    ),
    ("nr-n-by-rate", &[(Uci, 28, 70), (Uci, 29, 70)]),
    // N is at most 8K, rounded up to a power of two, and in the downlink at most 512.
    ("nr-n-by-payload", &[(Uci, 21, 300), (Uci, 22, 300)]),
    ("nr-n-by-link", &[(Dci, 41, 580), (Uci, 54, 580)]),
    // Bits are punctured up to a K/E of 7/16, and shortened above it.
    ("nr-puncture-or-shorten", &[(Uci, 15, 48), (Uci, 16, 48), (Dci, 25, 112), (Dci, 26, 112)]),
    // Puncturing freezes more inputs, by one formula from E = 3N/4 on and by another below.
    ("nr-punctured-inputs", &[(Uci, 12, 47), (Uci, 12, 48), (Dci, 17, 95), (Dci, 17, 96)]),
    ("nr-repetition", &[(Uci, 13, 63), (Pbch, 32, 64), (Uci, 13, 65)]),
    // The channel interleaver's triangle is full at E = 55.
    ("nr-triangle", &[(Uci, 24, 55), (Uci, 24, 56)]),
    ("nr-segments-by-length", &[(Uci, 359, 1088), (Uci, 360, 1087), (Uci, 360, 1088)]),
    ("nr-segments-by-payload", &[(Uci, 1012, 1087), (Uci, 1013, 1087)]),
];

/// Blocks that are just beyond what the standard allows.
const FORBIDDEN: [(&str, Sizes); 13] = [
    ("An uplink payload that is too short", (Uci, 11, 50)),
    ("An uplink payload that is too long", (Uci, 1707, 4000)),
    ("A downlink payload that is too short", (Dci, 11, 60)),
    ("A downlink payload that is too long", (Dci, 141, 200)),
    ("A broadcast payload that is too short", (Pbch, 31, 64)),
    ("A broadcast payload that is too long", (Pbch, 33, 64)),
    ("A sidelink payload that is too long", (Sci2, 141, 200)),
    ("Too many bits for the sidelink", (Sci2, 12, 4097)),
    ("No room for the parity-check bits", (Uci, 12, 20)),
    ("No room for the CRC", (Dci, 12, 35)),
    ("No bits at all", (Uci, 20, 0)),
    ("Too many bits for a frame", (Uci, 12, 8193)),
    ("Too many bits for two frames", (Uci, 360, 16386)),
];

fn block((link, a, e): Sizes) -> BlockSizes {
    BlockSizes { link: link as u8, a, e }
}

/// The config with which the core handles a block of these sizes. `None` if the core refuses it.
pub(super) fn config_of(config: &Config, block: BlockSizes, rnti: u16) -> Option<Config> {
    let sideband = Sideband { block: Some(block), rnti, ..Sideband::default() };
    Some(config.for_sideband(sideband)?.into_owned())
}

/// The blocks at the rules' edges that the config's core takes, each with its class.
pub(super) fn edges(config: &Config) -> Vec<(Class, BlockSizes)> {
    let blocks =
        EDGES.iter().flat_map(|(class, all)| all.iter().map(|&sizes| (*class, block(sizes))));
    blocks
        .filter(|&(_, block)| config.hardware.takes_any_nr && config_of(config, block, 0).is_some())
        .collect()
}

/// Blocks that the config's core must refuse, each with what is wrong with it.
pub(crate) fn forbidden_blocks(config: &Config) -> Vec<(&'static str, BlockSizes)> {
    let legal = block((Dci, 20, 64));
    let mut blocks = FORBIDDEN.map(|(fault, sizes)| (fault, block(sizes))).to_vec();
    blocks.extend([Uci, Sci2].map(|link| ("A link that the core lacks", block((link, 20, 64)))));
    blocks.extend(
        (11..16).map(|bit| ("A high bit of A", BlockSizes { a: legal.a | 1 << bit, ..legal })),
    );
    blocks.extend(
        (13..16).map(|bit| ("A high bit of E", BlockSizes { e: legal.e | 1 << bit, ..legal })),
    );
    let above_limit = (config.hardware.max_n as u16 * 9 / 8) + 1;
    blocks.push((
        "An N above the core's limit",
        block((if config.hardware.uplink { Uci } else { Dci }, above_limit / 5, above_limit)),
    ));
    blocks.retain(|&(_, block)| {
        config.hardware.takes_any_nr && config_of(config, block, 0).is_none()
    });
    blocks
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Code;
    use crate::code::Role;

    fn full_core() -> Config {
        Config::parse(
            "",
            &["code.nr=uci", "hardware.architecture=multiplexed", "hardware.sidelink=true"],
        )
        .unwrap()
    }

    #[test]
    fn the_full_core_takes_every_edge_and_refuses_every_forbidden_block() {
        let blocks: usize = EDGES.iter().map(|(_, sizes)| sizes.len()).sum();
        assert_eq!(edges(&full_core()).len(), blocks);
        for (fault, sizes) in FORBIDDEN {
            assert!(config_of(&full_core(), block(sizes), 0).is_none(), "{fault}");
        }
    }

    #[test]
    fn the_blocks_of_a_rule_lie_on_both_sides_of_it() {
        let measured = |class: Class, property: &dyn Fn(&Code) -> usize| {
            let blocks = edges(&full_core()).into_iter().filter(|(own, _)| *own == class);
            let code = |(_, block)| config_of(&full_core(), block, 0).unwrap().code;
            Vec::from_iter(blocks.map(code).map(|code| property(&code)))
        };
        assert_eq!(measured("nr-short-crc", &|code| code.crc.width()), [6, 11]);
        assert_eq!(measured("nr-n-by-length", &Code::n), [32, 64, 64, 128, 128, 256]);
        assert_eq!(measured("nr-n-by-rate", &Code::n), [64, 128]);
        assert_eq!(measured("nr-n-by-payload", &Code::n), [256, 512]);
        assert_eq!(measured("nr-n-by-link", &Code::n), [512, 1024]);
        assert_eq!(measured("nr-segments-by-length", &|code| code.segments), [1, 1, 2]);
        assert_eq!(measured("nr-segments-by-payload", &|code| code.segments), [1, 2]);
        let is_shortened = |code: &Code| usize::from(code.rate_matching.shortened);
        assert_eq!(measured("nr-puncture-or-shorten", &is_shortened), [0, 1, 0, 1]);
        let last_check = |code: &Code| {
            code.roles.iter().rposition(|role| matches!(role, Role::Check(_))).unwrap()
        };
        let checks = measured("nr-lightest-row", &last_check);
        assert_ne!(checks[0], checks[1]);
    }
}
