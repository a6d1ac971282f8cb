//! A hint needs evidence that chance does not explain.

use polarflip::capture::{Capture, Options};
use polarflip::{Arithmetic, Config};
use rand::prelude::*;

use crate::support::Folder;

/// The hint for these `frames`, if it names a reading.
fn hint(config: &Config, frames: &[Vec<f64>]) -> Option<String> {
    let folder = Folder::new();
    let line =
        |frame: &Vec<f64>| frame.iter().map(|llr| format!("{llr:.2} ")).collect::<String>() + "\n";
    folder.write("llrs.txt", frames.iter().map(line).collect::<String>());
    let mut capture = Capture::open(config, &folder.path("llrs.txt"), Options::default()).unwrap();
    assert_eq!(capture.by_ref().map(Result::unwrap).count(), frames.len());
    capture.advice(Arithmetic::Fixed, None).hint.filter(|hint| hint.contains("would pass"))
}

/// The sum of twelve uniform numbers is close to Gaussian, with a variance of 1.
fn noise(rng: &mut StdRng) -> f64 {
    (0..12).map(|_| rng.random_range(-0.5..0.5)).sum()
}

fn sent(config: &Config, sigma: f64, rng: &mut StdRng) -> Vec<f64> {
    let payload: Vec<bool> = (0..config.code().k()).map(|_| rng.random()).collect();
    let llr =
        |bit: bool| 2.0 * (if bit { -1.0 } else { 1.0 } + sigma * noise(rng)) / (sigma * sigma);
    config.code().encode(&payload).unwrap().into_iter().map(llr).collect()
}

#[test]
fn pure_noise_gets_a_hint_in_at_most_one_run_of_a_hundred() {
    let (mut rng, mut hints) = (StdRng::seed_from_u64(1), 0);
    for (keys, runs) in [
        ("", 30),
        ("code = { n = 32, k = 12, crc = 'nr6' }", 60),
        ("code = { n = 16, k = 4, crc = '0x3/3' }\ndecoder.list = 2", 100),
        ("code = { nr = 'dci', k = 20, e = 54 }", 10),
    ] {
        let config = Config::parse(keys, &[]).unwrap();
        for run in 0..runs {
            let mut frame = |_| (0..config.code().e()).map(|_| 4.0 * noise(&mut rng)).collect();
            hints += usize::from(
                hint(&config, &(0..1 + run % 3).map(&mut frame).collect::<Vec<_>>()).is_some(),
            );
        }
    }
    assert!(hints <= 2, "{hints} hints in 200 runs");
}

#[test]
fn one_good_frame_is_evidence_enough() {
    let (config, mut rng) = (Config::parse("", &[]).unwrap(), StdRng::seed_from_u64(2));
    for _ in 0..5 {
        let negated = sent(&config, 0.6, &mut rng).iter().map(|llr| -llr).collect();
        assert!(hint(&config, &[negated]).unwrap().ends_with(": --set files.negate=true"));
    }
}

#[test]
fn the_placement_and_the_size_are_found_near_the_waterfall() {
    let (config, mut rng) = (Config::parse("", &[]).unwrap(), StdRng::seed_from_u64(3));
    for key in ["code.placement=reliability", "code.k=61", "code.crc=0x9B/8"] {
        let sender = config.with(&[key]).unwrap();
        let frames: Vec<Vec<f64>> = (0..8).map(|_| sent(&sender, 0.79, &mut rng)).collect();
        assert!(hint(&config, &frames).unwrap().ends_with(&format!(": --set {key}")), "{key}");
    }
}

#[test]
fn a_word_of_equal_bits_is_no_evidence() {
    // With the opposite sign, or without the CRC's first value, these would be the all-zero word.
    for (keys, llr) in [("", -3.0), ("code.crc_init = 0xFF", 3.0)] {
        assert_eq!(hint(&Config::parse(keys, &[]).unwrap(), &vec![vec![llr; 128]; 8]), None);
    }
}
