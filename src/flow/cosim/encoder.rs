//! Cosimulates the encoder core, alone or in front of the decoder.

use rand::prelude::*;

use super::bench::{Bench, Build, Script};
use super::report::Report;
use super::scoreboard::score;
use super::settings::Settings;
use crate::flow::defines::defines;
use crate::flow::expected::{Expected, packet_id, patience};
use crate::packet::beats;
use crate::rtl::units::stream::FRAMING_ERROR;
use crate::{Config, Core, Golden, Result};

const LOOPBACK: &str = include_str!("../../../testbenches/verilog/loopback.v");
const RUN_FRAMES: u64 = 4096;

pub(crate) fn check_encoder(config: &Config, settings: &Settings) -> Result<Report> {
    let (core, code, width) = (Core::encoder(config)?, &config.code, config.hardware.llrs_per_beat);
    let design = (
        defines(&core),
        settings.verilog.as_deref().unwrap_or(core.verilog()),
        patience(config, &core),
    );
    check(config, settings, design, |payload| match payload {
        Some(payload) => {
            Expected { beats: beats(&code.encode_frame(payload), width), flags: 0, decoded: None }
        }
        None => Expected {
            beats: beats(&vec![false; code.frame_length()], width),
            flags: FRAMING_ERROR,
            decoded: None,
        },
    })
}

pub(crate) fn check_loopback(config: &Config, settings: &Settings) -> Result<Report> {
    if config.hardware.is_programmable() {
        return Err(config.refuse("hardware.slots", "the loopback takes a core made for one code"));
    }
    let (encoder, decoder, hardware) =
        (Core::encoder(config)?, Core::new(config)?, &config.hardware);
    let defines = format!(
        "`define CORE loopback\n`define IN_BITS {bits}\n`define OUT_BITS {bits}\n\
         `define FLAG_BITS 3\n`define LLRS_PER_BEAT {}\n`define ENCODER {}\n`define DECODER {}\n",
        hardware.llrs_per_beat,
        encoder.name(),
        decoder.name(),
        bits = hardware.bits_per_beat,
    );
    let verilog =
        [encoder.verilog(), settings.verilog.as_deref().unwrap_or(decoder.verilog()), LOOPBACK]
            .concat();
    let model = Golden::new(config);
    check(config, settings, (defines, &verilog, patience(config, &decoder)), |payload| {
        // For a malformed packet the encoder sends zeros.
        let coded = payload.map_or(vec![false; config.code.frame_length()], |payload| {
            config.code.encode_frame(payload)
        });
        let mut llrs: Vec<i8> = coded.iter().map(|&bit| if bit { -8 } else { 8 }).collect();
        llrs[0] /= -8;
        // A code of high rate may not correct that bit, so the model says what must come back.
        Expected { decoded: None, ..Expected::of(config, Some(&model), &config.packet(0, llrs)) }
    })
}

/// `expect` gets each payload, or `None` for a malformed packet.
fn check(
    config: &Config,
    settings: &Settings,
    (defines, verilog, patience): (String, &str, usize),

    expect: impl Fn(Option<&[bool]>) -> Expected,
) -> Result<Report> {
    let bench = Bench::new(
        &defines,
        verilog,
        &Build { waves: settings.waves.is_some(), optimized: false },
        patience,
    )?;
    let (mut rng, mut report) = (StdRng::seed_from_u64(settings.seed), Report::default());
    let (bits, width) = (config.code.frame_payload(), config.hardware.bits_per_beat);
    for first in (0..settings.own_frames()).step_by(RUN_FRAMES as usize) {
        let (mut script, mut expected) = (Script::default(), Vec::new());
        for index in 0..RUN_FRAMES.min(settings.own_frames() - first) as usize {
            let count = if settings.faults && rng.random_ratio(1, 8) {
                rng.random_range(1..=2 * bits + width)
            } else {
                bits
            };
            // The padding is random too, since the core must ignore it.
            let packet: Vec<bool> =
                (0..count.next_multiple_of(width)).map(|_| rng.random()).collect();
            script.beats(&beats(&packet, width), true, packet_id(index), 0);
            let is_whole = packet.len() == bits.next_multiple_of(width);
            report.faults += u64::from(!is_whole);
            expected.push(expect(is_whole.then(|| &packet[..bits])));
        }
        let events =
            bench.play(&script, settings.seed, settings.stall, settings.waves.as_deref())?;
        let score = score(config, &expected.iter().collect::<Vec<_>>(), events);
        report.frames += score.deliveries.len() as u64;
        report.refused +=
            expected.iter().filter(|packet| packet.flags == FRAMING_ERROR).count() as u64;
        if let [earliest, .., last] = &score.deliveries[..] {
            report.cycles_per_frame =
                Some((last.cycle - earliest.cycle) as f64 / (last.index - earliest.index) as f64);
        }
        report.add_mismatches(&score, first, |_| None);
        if report.mismatches > 0 {
            break;
        }
    }
    Ok(report)
}
