//! Tests the kernel against the golden model, and the channel against the normal distribution.

use proptest::prelude::*;
use statrs::distribution::{ContinuousCDF, Normal};

use super::channel::Awgn;
use super::group::{Group, Outcome};
use super::quantizer::Quantizer;
use super::source::Source;
use super::variant::Variant;
use crate::kernel::configs::{configs, parse};
use crate::kernel::elements::ELEMENTS;
use crate::kernel::{Instructions, packed};
use crate::seeded::seeded;
use crate::{Config, Golden};

#[test]
fn the_kernel_equals_the_golden_model() {
    let (mut rescued, mut failed) = (0, 0);
    seeded(100, (configs(), any::<u64>()), |(keys, seed)| {
        let variant = Variant::new(&parse(&keys).unwrap());
        let (config, golden) = (&variant.config, Golden::new(&variant.config));
        let channel = Awgn::new(1.5, config.code.rate());
        let source = Source::new(config, channel, seed, 1.5);
        let (mut expected, input) = (Vec::new(), Quantizer::new(channel, config.fixed, 0.0).fixed);
        for number in 0..2 {
            let batch = source.batch(number);
            for (element, llrs) in source.real_llrs(&batch).iter().enumerate() {
                let sent = packed::unpack(packed::element(&batch.input, element), config.code.n());
                let mut own = config.code.clone();
                own.set_rnti(own.rnti_of(&sent).filter(|_| config.decoder.any_rnti).unwrap_or(0));
                assert_eq!(sent, own.transform_input(&own.payload(&sent)));
                let bytes: Vec<i8> = llrs.iter().map(|&llr| input.quantize(llr)).collect();
                let frame = number * ELEMENTS as u64 + element as u64;
                expected.push(Outcome::of(
                    &config.code,
                    frame,
                    &sent,
                    &golden.decode(&bytes).unwrap(),
                ));
            }
        }
        expected.retain(|outcome| !outcome.is_clean());
        rescued += expected.iter().filter(|outcome| outcome.crc_ok && outcome.retries > 0).count();
        failed += expected.iter().filter(|outcome| !outcome.crc_ok).count();

        let group = Group::new(&[&variant], channel, seed, 1.5);
        for instructions in [Instructions::Portable, Instructions::Avx2, Instructions::Avx512] {
            let frames = 0..2 * ELEMENTS as u64;
            let mut outcomes =
                group.outcomes(group.kernel(instructions).as_mut(), &[frames]).remove(0);
            outcomes.sort_by_key(|outcome| outcome.frame);
            outcomes.retain(|outcome| !outcome.is_clean());
            assert_eq!(outcomes, expected, "{instructions:?}");
        }
    });
    assert!(rescued > 50 && failed > 50, "{rescued} {failed}");
}

#[test]
fn a_sample_is_the_normal_quantile_far_into_both_tails() {
    // At this Eb/N0 and rate, the LLR has a mean of 2 and a standard deviation of 2.
    let channel = Awgn::new(0.0, 0.5);
    // The expected tails are Q(3), Q(5) and Q(7) of the normal distribution.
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
        (Source::new(&config, channel, 7, 0.0), Quantizer::new(channel, config.fixed, 0.0));
    let (mut histogram, mut received) = ([0.0; 32], [Vec::new(), Vec::new()]);
    for number in 0..10_000 {
        source.bytes(&source.batch(number), &quantizer, Instructions::default(), &mut received);
        received[1]
            .iter()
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
