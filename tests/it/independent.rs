//! The golden model against the second decoder, on noisy frames with every retry.

use polarflip::{Config, Golden};
use proptest::collection::vec;
use proptest::prelude::any;

use crate::second_decoder::{CHANNEL_MAX, Decoder, K, N, Retry, SCALE, Settings};
use crate::seeded::seeded;
use crate::support::{Folder, number};

fn keys(settings: &Settings) -> String {
    let Settings { list, node_size, search, splits, attempts, retry } = settings;
    let retry = match retry {
        Retry::Single { alpha, flips } => {
            format!("single decoder.alpha={alpha} decoder.flips={flips}")
        }
        Retry::Votes { alphas: [one, other], depth } => {
            format!("votes decoder.alpha=[{one},{other}] decoder.vote_depth={depth}")
        }
        Retry::Critical { by_code: true } => "critical decoder.critical_order=code".into(),
        Retry::Critical { by_code: false } => "critical decoder.critical_order=frame".into(),
        Retry::Guided { weight } => format!("guided decoder.guide_weight={weight}"),
        Retry::List { paths } => format!("list decoder.retry_list={paths}"),
    };
    format!(
        "code.n={N} code.k={K} code.crc=nr6 fixed.scale={SCALE} fixed.channel_bits=5 \
         fixed.llr_bits=6 fixed.metric_bits=5 decoder.list={list} decoder.node_size={node_size} \
         decoder.search={search} decoder.splits={splits} decoder.attempts={attempts} \
         decoder.retry={retry}"
    )
}

#[test]
fn the_golden_model_equals_a_decoder_that_shares_nothing_with_it() {
    let retries = [
        (1, Retry::Single { alpha: 1.5, flips: 1 }),
        (6, Retry::Single { alpha: 1.0, flips: 2 }),
        (1, Retry::Votes { alphas: [4.0, 1.0], depth: 4 }),
        (3, Retry::Votes { alphas: [1.25, 2.0], depth: 2 }),
        (2, Retry::Critical { by_code: false }),
        (3, Retry::Critical { by_code: true }),
        (1, Retry::Guided { weight: 0.4 }),
        (3, Retry::Guided { weight: 1.3 }),
        (1, Retry::List { paths: 16 }),
        (1, Retry::List { paths: 64 }),
    ];
    for (attempts, retry) in retries {
        let (mut rescued, mut failed) = (0, 0);
        for [list, node_size, search, splits] in
            [[4, 16, 8, 2], [2, 32, 16, 5], [8, 8, 4, 1], [2, 1, 1, 1]]
        {
            let settings = Settings { list, node_size, search, splits, attempts, retry };
            let keys = keys(&settings);
            let config = Config::parse("", &keys.split(' ').collect::<Vec<_>>()).unwrap();
            let description = Folder::new().polarflip(&format!("describe {keys} --json")).json();
            let mut is_information = vec![false; N];
            for position in description["information_positions"].as_array().unwrap() {
                is_information[number(position) as usize] = true;
            }
            let (ours, golden) = (Decoder::new(settings, is_information), Golden::new(&config));
            // The sum of three uniform numbers is noise enough.
            seeded(
                40,
                (vec(any::<bool>(), K), vec([-4..=4, -4..=4, -4..=4], N)),
                |(payload, noise)| {
                    let receive = |(bit, noise): (bool, [i32; 3])| {
                        (noise.iter().sum::<i32>() + if bit { -5 } else { 5 })
                            .clamp(-CHANNEL_MAX, CHANNEL_MAX)
                    };
                    let channel: Vec<i32> = config
                        .code()
                        .encode(&payload)
                        .unwrap()
                        .into_iter()
                        .zip(noise)
                        .map(receive)
                        .collect();
                    let decoded = golden
                        .decode(&channel.iter().map(|&llr| llr as i8).collect::<Vec<_>>())
                        .unwrap();
                    rescued += usize::from(decoded.crc_ok && decoded.retries > 0);
                    failed += usize::from(!decoded.crc_ok);
                    assert_eq!(
                        (decoded.payload, decoded.crc_ok, decoded.retries, decoded.metrics),
                        ours.decode(&channel),
                        "{settings:?}"
                    );
                },
            );
        }
        assert!(rescued >= 3 && failed >= 3, "{retry:?}: {rescued} {failed}");
    }
}
