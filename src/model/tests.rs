//! Tests of the reference against maximum likelihood, and of the golden model against the
//! reference.

use proptest::collection::vec;
use proptest::prelude::any;

use crate::seeded::seeded;
use crate::sim::channel::Transmitter;
use crate::{Config, Golden, Reference};

fn config(overrides: &str) -> Config {
    Config::parse("", &overrides.split_whitespace().collect::<Vec<_>>()).unwrap()
}

#[test]
fn a_full_list_finds_the_most_likely_codeword() {
    let config = config("code.n=16 code.k=5 code.crc=none decoder.list=32");
    let payloads: Vec<Vec<bool>> =
        (0..32).map(|word| crate::bits::bits_of(word, 5).collect()).collect();
    seeded(200, vec(-4.0..4.0, 16), |llrs: Vec<f64>| {
        let cost = |payload: &Vec<bool>| -> f64 {
            config
                .code
                .encode(payload)
                .unwrap()
                .iter()
                .zip(&llrs)
                .filter(|(bit, _)| **bit)
                .map(|(_, llr)| llr)
                .sum()
        };
        let likeliest = payloads.iter().min_by(|a, b| cost(a).total_cmp(&cost(b))).unwrap();
        for reference in [Reference::min_sum(&config), Reference::exact(&config)] {
            assert_eq!(&reference.decode(&llrs).unwrap().payload, likeliest);
        }
    });
}

/// The log-sum confidence is the one part of the reference that fixed point does not copy, and
/// with one path the two forms are the same.
#[test]
fn with_ample_widths_the_golden_model_is_the_reference() {
    let ample = "fixed.channel_bits=8 fixed.llr_bits=16 fixed.metric_bits=24 fixed.scale=5 \
                 decoder.nodes=bit";
    for decoder in [
        "decoder.retry=none",
        "decoder.retry=critical decoder.attempts=3",
        "decoder.list=1 decoder.retry=votes",
        "decoder.list=1 decoder.retry=single decoder.alpha=1 decoder.attempts=20 decoder.flips=2",
        "decoder.retry=guided decoder.guide_weight=0",
        "code.nr=uci code.k=14 code.e=50 decoder.retry=none",
    ] {
        let config = config(&format!("{ample} {decoder}"));
        let (golden, reference) = (Golden::new(&config), Reference::min_sum(&config));
        let mut transmitter = Transmitter::new(1.5, 2);
        let mut failures = 0;
        for _ in 0..150 {
            let bytes = config.quantize(&transmitter.frame(&config.code).llrs);
            let llrs: Vec<f64> = bytes.iter().map(|&llr| llr.into()).collect();
            let (ours, theirs) = (golden.decode(&bytes).unwrap(), reference.decode(&llrs).unwrap());
            assert_eq!(
                (&ours.payload, ours.crc_ok, ours.retries),
                (&theirs.payload, theirs.crc_ok, theirs.retries),
                "{decoder}"
            );
            failures += usize::from(!ours.crc_ok);
        }
        assert!(failures > 0, "{decoder}");
    }
}

#[test]
fn whole_nodes_keep_the_list_of_bit_by_bit_decoding() {
    let ample = "fixed.channel_bits=8 fixed.llr_bits=16 fixed.metric_bits=24 fixed.scale=12 \
                 decoder.retry=none";
    let (whole, bits) = (
        config(&format!("{ample} decoder.splits=8 decoder.search=16")),
        config(&format!("{ample} decoder.nodes=bit")),
    );
    let decoders = [Golden::new(&whole), Golden::new(&bits)];
    let mut transmitter = Transmitter::new(2.0, 3);
    let differs = |_: &usize| {
        let bytes = whole.quantize(&transmitter.frame(&whole.code).llrs);
        let [a, b] = decoders.each_ref().map(|decoder| decoder.decode(&bytes).unwrap());
        a.crc_ok != b.crc_ok
    };
    // About 40 of these frames fail, and only a tie or a pruning inside a node can differ.
    assert!((0..400).filter(differs).count() <= 4);
}

#[test]
fn every_kind_of_nr_block_decodes_without_noise() {
    for code in [
        "nr=uci,k=12,e=21",
        "nr=uci,k=19,e=400",
        "nr=uci,k=20,e=100",
        "nr=uci,k=361,e=1089",
        "nr=uci,k=1706,e=16385",
        "nr=dci,k=140,e=170,rnti=0xBEEF",
        "nr=dci,k=12,e=8192",
        "nr=pbch",
    ] {
        let config = config("").with_code(code).unwrap();
        seeded(1, vec(any::<bool>(), config.code.k()), |payload| {
            let sent = config.code.encode(&payload).unwrap();
            let llrs: Vec<f64> = sent
                .iter()
                .map(|&bit| if bit { f64::NEG_INFINITY } else { f64::INFINITY })
                .collect();
            for decoded in [
                Golden::new(&config).decode(&config.quantize(&llrs)),
                Reference::exact(&config).decode(&llrs),
            ] {
                let decoded = decoded.unwrap();
                assert_eq!((&decoded.payload, decoded.crc_ok), (&payload, true), "{code}");
            }
        });
    }
}

#[test]
fn another_rnti_fails_the_crc() {
    let [ours, theirs] = [1, 2].map(|rnti| config(&format!("code.nr=dci code.rnti={rnti}")));
    let llrs: Vec<i8> = theirs
        .code
        .encode(&[true; 64])
        .unwrap()
        .iter()
        .map(|&bit| if bit { -9 } else { 9 })
        .collect();
    assert!(Golden::new(&theirs).decode(&llrs).unwrap().crc_ok);
    assert!(!Golden::new(&ours).decode(&llrs).unwrap().crc_ok);
}

#[test]
fn quality_is_the_share_of_the_llrs_that_agrees_less_the_rest() {
    let golden = Golden::new(&config("code.n=8 code.k=1 code.crc=none decoder.list=1"));
    let quality = |llrs: [i8; 8]| golden.decode(&llrs).unwrap().quality;
    // The magnitudes that agree with the word add up to 35, and the other is 5. 256 * 30 / 40 is
    // 192.
    assert_eq!(quality([5, 5, 5, -5, 5, 5, 5, 5]), 192);
    assert_eq!(quality([-9; 8]), 255);
    assert_eq!(quality([0; 8]), 0);
}
