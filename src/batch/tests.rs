//! Tests that compare batches with the models, which decode one block at a time.

use proptest::prelude::*;

use super::*;
use crate::kernel::configs::{configs, parse};
use crate::seeded::seeded;
use crate::sim::channel::Transmitter;
use crate::{Link, NrBlock};

/// Asserts that a batch of random blocks equals the model's results. Returns how many of the
/// retried blocks were rescued, and how many still failed.
fn compare(config: &Config, arithmetic: Arithmetic, blocks: usize, seed: u64) -> [usize; 2] {
    let (code, mut transmitter) = (&config.code, Transmitter::new(1.5, seed));
    let block = |_| {
        let other = transmitter.with_random_rnti(config);
        transmitter.block(other.as_ref().unwrap_or(code))
    };
    let sent: Vec<_> = (0..blocks).map(block).collect();
    let payloads: Vec<bool> = sent.iter().flat_map(|block| block.payload.clone()).collect();
    let coded: Vec<bool> =
        sent.iter().flat_map(|block| code.encode(&block.payload).unwrap()).collect();
    assert_eq!(code.encode_batch(&payloads).unwrap(), coded);

    let mut decoder = BatchDecoder::new(config, arithmetic);
    let mut expected = Batch::default();
    for block in &sent {
        expected.push(match &decoder.reference {
            Some(reference) => reference.decode(&block.llrs).unwrap(),
            None => decoder.golden.decode(&config.quantize(&block.llrs)).unwrap(),
        });
    }
    let llrs: Vec<f64> = sent.iter().flat_map(|block| block.llrs.clone()).collect();
    for instructions in [Instructions::Portable, Instructions::Avx2, Instructions::Avx512] {
        (decoder.instructions, decoder.idle) = (instructions, Mutex::default());
        assert_eq!(decoder.decode(&llrs).unwrap(), expected, "{instructions:?}");
    }
    let outcomes = || expected.crc_ok.iter().zip(&expected.retries);
    [true, false]
        .map(|wanted| outcomes().filter(|&(&ok, &retries)| ok == wanted && retries > 0).count())
}

#[test]
fn a_batch_equals_the_golden_model() {
    let (mut rescued, mut failed) = (0, 0);
    seeded(60, (configs(), 0..80usize, any::<u64>()), |(keys, blocks, seed)| {
        // The golden model is slow with a large list.
        let config = parse(&keys).unwrap();
        let counts =
            compare(&config, Arithmetic::Fixed, blocks.min(640 / config.retry_list()), seed);
        (rescued, failed) = (rescued + counts[0], failed + counts[1]);
    });
    assert!(rescued > 20 && failed > 100, "{rescued} {failed}");
}

#[test]
fn odd_blocks_of_two_segments_and_floating_point_do_too() {
    let keys = ["code.nr=uci", "code.k=361", "code.e=1089", "decoder.list=2", "fixed.level=auto"];
    let config = Config::parse("", &keys).unwrap();
    assert!(compare(&config, Arithmetic::Fixed, 50, 1)[1] > 5);
    assert!(compare(&Config::parse("", &[]).unwrap(), Arithmetic::Exact, 30, 1)[1] > 0);
}

#[test]
fn a_block_that_names_its_code_gets_the_decoder_of_that_code_and_rnti() {
    for (retry, arithmetic) in
        [("list", Arithmetic::Fixed), ("guided", Arithmetic::Fixed), ("votes", Arithmetic::Exact)]
    {
        let retry = format!("decoder.retry={retry}");
        let keys =
            ["code.nr=sci2", "hardware.architecture=multiplexed", "decoder.any_rnti=true", &retry];
        let config = Config::parse("", &keys).unwrap();
        let (decoder, mut transmitter) =
            (BatchDecoder::new(&config, arithmetic), Transmitter::new(4.0, 1));
        // Use more codes than the decoder keeps, and each of them twice.
        for index in (0..70).chain(0..70) {
            let block = NrBlock::new(
                [Link::Dci, Link::Uci, Link::Sci2][index % 3],
                12 + index,
                150,
                index as u16,
            );
            let own = config.for_block(block.sizes().unwrap(), block.rnti).unwrap();
            let other = transmitter.with_random_rnti(&own);
            let llrs = transmitter.block(other.as_ref().unwrap_or(&own.code)).llrs;
            let expected = BatchDecoder::new(&own, arithmetic).decode(&llrs).unwrap();
            assert_eq!(decoder.decode_nr(block, &llrs).unwrap(), expected);
        }
        assert_eq!(decoder.nr_codes.lock().unwrap().len(), 64);
        let error =
            decoder.decode_nr(NrBlock::new(Link::Sci2, 40, 4097, 0), &[0.0; 4097]).unwrap_err();
        assert!(error.to_string().starts_with("E: TS 38.212 clause 8.4.4 allows at most 4096"));
    }
}

#[test]
fn bytes_beyond_the_channels_range_saturate_as_in_the_model() {
    for level in ["fixed.level=fixed", "fixed.level=auto"] {
        let config =
            Config::parse("", &["code.nr=dci", "code.k=12", "code.e=2000", level]).unwrap();
        let bytes: Vec<i8> =
            (0..2000).map(|index| [-128, 127, 40, -128, 3, 0, -90][index % 7]).collect();
        let (decoder, mut expected) =
            (BatchDecoder::new(&config, Arithmetic::Fixed), Batch::default());
        expected.push(decoder.golden.decode(&bytes).unwrap());
        assert_eq!(decoder.decode_bytes(&bytes).unwrap(), expected);
    }
}

#[test]
fn bad_input_is_named() {
    let decoder = |keys| BatchDecoder::new(&Config::parse("", keys).unwrap(), Arithmetic::Fixed);
    let mut llrs = [1.0; 384];
    llrs[300] = f32::NAN;
    for (result, message) in [
        (decoder(&[]).decode(&llrs), "LLR [2, 44]: is NaN"),
        (decoder(&[]).decode(&llrs[..130]), "LLRs: 130 are not whole blocks of 128"),
        (decoder(&["decoder.retry=genie"]).decode(&llrs[..128]), "only in `simulate`"),
    ] {
        assert!(result.unwrap_err().to_string().ends_with(message));
    }
}
