//! The kernel against the golden model, and the channel against the normal distribution.

use proptest::prelude::*;
use proptest::sample::select;
use statrs::distribution::{ContinuousCDF, Normal};

use super::channel::Awgn;
use super::group::{Group, Outcome};
use super::quantizer::Quantizer;
use super::source::Source;
use super::variant::{Arithmetic, Variant};
use crate::kernel::lanes::LANES;
use crate::kernel::{Instructions, packed};
use crate::seeded::seeded;
use crate::{Config, Golden};

fn configs() -> impl Strategy<Value = Vec<String>> {
    let pick = |key: &'static str, values: &'static [&'static str]| {
        select(values).prop_map(move |value| format!("{key}={value}"))
    };
    let keys = vec![
        pick("code.systematic", &["false", "false", "true"]),
        pick("code.crc_init", &["0", "0", "5"]),
        pick("code.crc", &["none", "0x3/3", "nr6", "nr11", "0x04C11DB7/32"]),
        pick("decoder.list", &["1", "2", "4", "4", "8", "16", "32"]),
        pick("decoder.nodes", &["fast", "fast", "bit"]),
        pick("decoder.node_size", &["2", "4", "16", "64"]),
        pick("decoder.search", &["2", "4", "8", "64"]),
        pick("decoder.splits", &["1", "2", "3", "7", "32"]),
        pick("decoder.retry", &["none", "single", "votes", "critical", "guided"]),
        pick("decoder.attempts", &["1", "1", "3", "12"]),
        pick("decoder.flips", &["1", "1", "1", "3"]),
        pick("decoder.alpha", &["[1.25,2]", "[1,3.1]"]),
        pick("fixed.channel_bits", &["2", "4", "6", "6", "8"]),
        pick("fixed.llr_bits", &["4", "7", "7", "8", "13", "14", "16"]),
        pick("fixed.metric_bits", &["3", "6", "8", "8", "12", "14", "24"]),
        pick("fixed.scale", &["0.7", "2", "30"]),
        pick("fixed.level", &["fixed", "fixed", "auto"]),
    ];
    let nr = (select(&["uci", "dci"][..]), 12..30, 30..300)
        .prop_map(|(link, k, e)| format!("code.nr={link} code.k={k} code.e={e}"));
    let plain = (3..9usize, 0.0..1.0).prop_map(|(level, rate): (usize, f64)| {
        format!(
            "code.n={} code.k={} code.construction=ga:2",
            1 << level,
            (rate * f64::from(1 << level)).ceil()
        )
    });
    let join = |(keys, code): (Vec<String>, String)| {
        keys.into_iter().chain(code.split(' ').map(String::from)).collect()
    };
    (keys, prop_oneof![1 => nr, 3 => plain])
        .prop_map(join)
        .prop_filter("a valid config", |keys: &Vec<String>| parse(keys).is_ok())
}

fn parse(keys: &[String]) -> crate::Result<Config> {
    Config::parse("", &keys.iter().map(String::as_str).collect::<Vec<_>>())
}

#[test]
fn the_kernel_equals_the_golden_model() {
    let (mut rescued, mut failed) = (0, 0);
    seeded(100, (configs(), any::<u64>()), |(keys, seed)| {
        let variant = Variant::plain(&parse(&keys).unwrap(), Arithmetic::Fixed);
        let (config, golden) = (&variant.config, Golden::new(&variant.config));
        let channel = Awgn::new(1.5, config.code.rate());
        let source = Source::new(&config.code, channel, seed, 1.5);
        let (mut expected, input) = (Vec::new(), Quantizer::new(channel, config.fixed, 0.0).fixed);
        for number in 0..2 {
            let batch = source.batch(number);
            for (lane, llrs) in source.real_llrs(&batch).iter().enumerate() {
                let sent = packed::unpack(packed::lane(&batch.input, lane), config.code.n());
                assert_eq!(sent, config.code.transform_input(&config.code.payload(&sent)));
                let bytes: Vec<i8> = llrs.iter().map(|&llr| input.quantize(llr)).collect();
                let decoded = golden.decode(&bytes).unwrap();
                let bit_errors = decoded
                    .payload
                    .iter()
                    .zip(config.code.payload(&sent))
                    .filter(|(a, b)| **a != *b)
                    .count() as u64;
                let frame = number * LANES as u64 + lane as u64;
                expected.push(Outcome {
                    frame,
                    bit_errors,
                    crc_ok: decoded.crc_ok,
                    retries: decoded.retries as u64,
                });
            }
        }
        expected.retain(|outcome| !outcome.crc_ok || outcome.bit_errors + outcome.retries > 0);
        rescued += expected.iter().filter(|outcome| outcome.crc_ok && outcome.retries > 0).count();
        failed += expected.iter().filter(|outcome| !outcome.crc_ok).count();

        let group = Group::new(&[&variant], channel, seed, 1.5);
        for instructions in [Instructions::Portable, Instructions::Avx2, Instructions::Avx512] {
            let frames = 0..2 * LANES as u64;
            let mut outcomes =
                group.outcomes(group.kernel(instructions).as_mut(), &[frames]).remove(0);
            outcomes.sort_by_key(|outcome| outcome.frame);
            assert_eq!(outcomes, expected, "{instructions:?}");
        }
    });
    assert!(rescued > 50 && failed > 50, "{rescued} {failed}");
}

#[test]
fn a_sample_is_the_normal_quantile_far_into_both_tails() {
    // At this level the LLR has mean 2 and deviation 2.
    let channel = Awgn::new(0.0, 0.5);
    // Q(3), Q(5) and Q(7).
    for (sigmas, tail) in
        [(3.0, 1.349_898_031_6e-3), (5.0, 2.866_515_719e-7), (7.0, 1.279_812_544e-12)]
    {
        let uniform = (tail * u64::MAX as f64) as u64;
        approx::assert_abs_diff_eq!(channel.llr(uniform), 2.0 - 2.0 * sigmas, epsilon = 1e-4);
        approx::assert_abs_diff_eq!(channel.llr(!uniform), 2.0 + 2.0 * sigmas, epsilon = 1e-4);
    }
    assert!(
        [0, u64::MAX].iter().all(|&end| (16.0..17.0).contains(&(channel.llr(end) - 2.0).abs()))
    );
}

#[test]
fn quantised_noise_has_the_normal_histogram_out_to_its_tails() {
    let config = Config::parse("", &["fixed.scale=2"]).unwrap();
    let channel = Awgn::new(0.0, 0.5).without_signal();
    let (source, quantizer) =
        (Source::new(&config.code, channel, 7, 0.0), Quantizer::new(channel, config.fixed, 0.0));
    let (mut histogram, mut llrs) = ([0.0; 32], Vec::new());
    for number in 0..10_000 {
        source.bytes(&source.batch(number), &quantizer, &mut llrs);
        llrs.iter()
            .flat_map(|llr| llr.0)
            .for_each(|llr| histogram[llr.unsigned_abs() as usize] += 1.0);
    }
    // A step is a quarter of a deviation, so the last bins lie beyond what the table alone holds.
    let (normal, total) = (Normal::new(0.0, 4.0).unwrap(), histogram.iter().sum::<f64>());
    for magnitude in 1..=20 {
        let (seen, share) =
            (histogram[magnitude..].iter().sum::<f64>(), 2.0 * normal.sf(magnitude as f64 - 0.5));
        assert!(
            (seen - total * share).abs() < 4.0 * (total * share * (1.0 - share)).sqrt(),
            "{magnitude}: {seen}"
        );
    }
}
