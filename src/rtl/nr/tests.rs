//! The codes on which the NR decoder and the NR encoder are tested.

use std::collections::BTreeSet;

use rand::prelude::*;

use crate::code::{BlockSizes, Link};

/// Each E at which a rule of the standard changes for a payload of `a` bits, and the E on either
/// side.
fn edges(link: Link, a: usize) -> BTreeSet<usize> {
    let mut edges = vec![1088];
    for segments in if link == Link::Uci && a >= 360 { 1..=2 } else { 1..=1 } {
        let crc_bits = if link != Link::Uci {
            24
        } else if a < 20 {
            6
        } else {
            11
        };
        let k = a.div_ceil(segments) + crc_bits;
        let mut of_frame = vec![k, 16 * k / 7, 16 * k / 9, link.rules().max_frame_bits];
        of_frame.extend([k + 3, k + 190].iter().filter(|_| crc_bits == 6));
        of_frame.extend((5..=10).flat_map(|level| [3, 4].map(|quarters| quarters << (level - 2))));
        of_frame.extend((5..=9).map(|level| 9 << (level - 3)));
        let own =
            of_frame.into_iter().filter(|&length| length >= k).map(|length| segments * length);
        edges.extend(own.flat_map(|e| [e, e + segments - 1]));
    }
    edges.into_iter().flat_map(|e| e - 1..=e + 1).collect()
}

/// The blocks to test: for each link every `stride`th A, and each A at which a rule changes. Each
/// comes with the [`edges`] of its E, and with three random ones.
pub(crate) fn requests(stride: usize) -> Vec<BlockSizes> {
    let (mut rng, mut requests) = (StdRng::seed_from_u64(1), Vec::new());
    let limits = [11, 12, 19, 20, 32, 140, 141, 359, 360, 1012, 1013, 1706, 1707];
    for (link, payloads) in Link::ALL.into_iter().zip([11..=1707, 11..=141, 31..=33, 11..=141]) {
        for a in payloads.filter(|a| a % stride == 0 || limits.contains(a)) {
            let random = [2 * a + 64, 4 * a + 1024, 17_000].map(|most| rng.random_range(a..most));
            let sizes = |e: usize| BlockSizes { link: link as u8, a: a as u16, e: e as u16 };
            requests.extend(edges(link, a).into_iter().chain(random).map(sizes));
        }
    }
    requests
}
