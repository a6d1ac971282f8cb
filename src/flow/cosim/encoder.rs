//! Cosimulates the encoder core, alone or in front of the decoder.

use std::collections::VecDeque;

use rand::prelude::*;

use super::bench::{Bench, Build, Script, hex_bits};
use super::decoder::{Supply, check_decoder};
use super::report::Report;
use super::scoreboard::{Score, score};
use super::settings::Settings;
use crate::flow::defines::defines;
use crate::flow::expected::{Expected, packet_id, patience};
use crate::flow::random::{block_code, has_random_code, other_sizes};
use crate::flow::stimulus::block_configs;
use crate::packet::{Framing, Sideband, beats};
use crate::sim::channel::Transmitter;
use crate::{Config, Core, Error, Golden, Packet, Result};

const LOOPBACK: &str = include_str!("../../../testbenches/verilog/loopback.v");
/// The most packets in one run of the simulator.
const RUN_PACKETS: u64 = 4096;

/// One input packet.
struct Case {
    sideband: Sideband,
    /// The bits of all the packet's beats. The padding is random too, since the core must ignore
    /// it.
    bits: Vec<bool>,
    expected: Expected,
}

/// Returns the output that is expected for a packet with this sideband and these bits.
type Oracle<'a> = Box<dyn Fn(Sideband, &[bool]) -> Expected + 'a>;

/// Plays random payloads into a design, one run of the simulator at a time.
struct Runs<'a> {
    /// The config as the encoder sees it.
    config: &'a Config,
    settings: &'a Settings,
    /// The codes through which the NR encoder's blocks cycle.
    block_codes: Vec<Config>,
    bench: Bench,
    framing: Framing,
    oracle: Oracle<'a>,
    rng: StdRng,
    /// The number of frames so far, without the faulty copies that were added.
    done: u64,
    /// The number of packets so far, with the faulty copies.
    sent: u64,
    report: Report,
}

impl<'a> Runs<'a> {
    fn of_encoder(
        config: &'a Config,
        settings: &'a Settings,
        core: &Core,
        verilog: &str,
    ) -> Result<Self> {
        let oracle =
            Box::new(|sideband, bits: &[bool]| Expected::of_encoder(config, sideband, bits));
        let design = (defines(core), verilog, patience(config, core));
        Self::new(config, settings, design, core.top.framing, oracle)
    }

    fn new(
        config: &'a Config,
        settings: &'a Settings,
        (defines, verilog, patience): (String, &str, usize),
        framing: Framing,
        oracle: Oracle<'a>,
    ) -> Result<Self> {
        if settings.codes > 0 && !config.hardware.takes_any_nr {
            return Err(config
                .refuse("hardware.encoder", "--codes needs the serial encoder, and an NR config"));
        }
        let block_codes = block_configs(config, &settings.block_codes)?;
        let build =
            Build { waves: settings.waves.is_some(), optimized: config.hardware.takes_any_nr };
        let (bench, rng) = (
            Bench::new(&defines, verilog, &build, patience)?,
            StdRng::seed_from_u64(settings.seed),
        );
        Ok(Self {
            config,
            settings,
            block_codes,
            bench,
            framing,
            oracle,
            rng,
            done: 0,
            sent: 0,
            report: Report::default(),
        })
    }

    /// Plays the next run, and returns its packets and their score. Returns `None` after the last
    /// run, and after a mismatch.
    fn next(&mut self) -> Result<Option<(Vec<Case>, Score)>> {
        let (settings, count) = (self.settings, self.settings.own_frames());
        if self.done == count || self.report.mismatches > 0 {
            return Ok(None);
        }
        let (mut script, mut cases, end) =
            (Script::default(), Vec::new(), count.min(self.done + RUN_PACKETS));
        for index in std::mem::replace(&mut self.done, end)..end {
            let is_random = has_random_code(index, settings.codes, count);
            let random = is_random.then(|| block_code(self.config, &mut self.rng));
            let listed = self.block_codes.get(index as usize % self.block_codes.len().max(1));
            let own = random.as_ref().or(listed).unwrap_or(self.config);
            let (sideband, length) = (own.sideband(), own.packet_bits());
            self.report.codes += u64::from(is_random);
            // A block with a random code is always sent intact. A fault goes into an extra copy of
            // it.
            let faulty = (settings.faults && self.rng.random_ratio(1, 8))
                .then(|| self.fault(sideband, length));
            if let Some((sideband, length)) = faulty {
                let bits = self.add(&mut script, &mut cases, sideband, length);
                // In a loopback, the decoder takes the zeros of a refused packet like any others.
                let is_refused = Expected::of_encoder(self.config, sideband, bits).is_refused();
                self.report.faults += u64::from(is_refused);
            }
            if faulty.is_none() || is_random {
                self.add(&mut script, &mut cases, sideband, length);
            }
        }
        let score = self.play(&script, &cases, settings.stall)?;
        let report = &mut self.report;
        report.frames += score.deliveries.len() as u64;
        report.refused +=
            score.deliveries.iter().filter(|own| cases[own.index].expected.is_refused()).count()
                as u64;
        report.total_cycles += score.cycles.len() as u64;
        if let [earliest, .., last] = &score.deliveries[..] {
            report.cycles_per_frame =
                Some((last.cycle - earliest.cycle) as f64 / (last.index - earliest.index) as f64);
        }
        report.add_mismatches(&score, self.sent, |_| None);
        self.sent += cases.len() as u64;
        if report.mismatches == 0 {
            report.lost_to_resets = self.sent - report.frames;
        }
        Ok(Some((cases, score)))
    }

    /// The sideband and the length of a faulty copy of a packet.
    fn fault(&mut self, sideband: Sideband, length: usize) -> (Sideband, usize) {
        let (rng, shortest) = (&mut self.rng, usize::from(self.framing.word_beats[0] == 0));
        match sideband.block.filter(|_| rng.random()) {
            Some(block) => (Sideband { block: Some(other_sizes(block, rng)), ..sideband }, length),
            None => (
                sideband,
                rng.random_range(shortest..=2 * length + self.config.hardware.bits_per_beat),
            ),
        }
    }

    /// Adds a packet of random bits, and returns those bits. With faults, the NR encoder is
    /// sometimes reset before the packet.
    fn add<'c>(
        &mut self,
        script: &mut Script,
        cases: &'c mut Vec<Case>,
        sideband: Sideband,
        length: usize,
    ) -> &'c [bool] {
        let hardware = &self.config.hardware;
        let bits: Vec<bool> = (0..length.next_multiple_of(hardware.bits_per_beat))
            .map(|_| self.rng.random())
            .collect();
        let packet = self.framing.input(
            &beats(&bits, hardware.bits_per_beat),
            sideband.pack(),
            packet_id(cases.len()),
        );
        if self.settings.faults && hardware.takes_any_nr && self.rng.random_ratio(1, 64) {
            script.reset_within(&packet, cases.len(), hardware.max_n, &mut self.rng);
            self.report.faults += 1;
        }
        script.packet(&packet);
        cases.push(Case { expected: (self.oracle)(sideband, &bits), sideband, bits });
        &cases[cases.len() - 1].bits
    }

    fn play(&self, script: &Script, cases: &[Case], stall: f64) -> Result<Score> {
        let events =
            self.bench.play(script, self.settings.seed, stall, self.settings.waves.as_deref())?;
        Ok(score(
            self.config,
            self.framing,
            &Vec::from_iter(cases.iter().map(|case| &case.expected)),
            events,
        ))
    }

    fn finish(mut self) -> Result<Report> {
        while self.next()?.is_some() {}
        Ok(self.report)
    }
}

pub(crate) fn check_encoder(config: &Config, settings: &Settings) -> Result<Report> {
    let (core, own) = (Core::encoder(config)?, config.for_encoder());
    let verilog = settings.verilog.as_deref().unwrap_or(core.verilog());
    let mut report = Runs::of_encoder(&own, settings, &core, verilog)?.finish()?;
    report.worst_case_bound = core.worst_cycles();
    if report.mismatches == 0 {
        // One packet of the config's code goes to an idle core, to measure its latency.
        let alone = Settings { frames: Some(1), ..Settings::default() };
        let (_, mut score) =
            Runs::of_encoder(&own, &alone, &core, verilog)?.next()?.expect("a run");
        report.worst_cycles = score.hold_to(core.worst_cycles());
        report.first_pass_cycles = report.worst_cycles;
        report.add_mismatches(&score, 0, |_| None);
    }
    Ok(report)
}

pub(crate) fn check_loopback(
    config: &Config,
    settings: &Settings,
    progress: &dyn Fn(u64),
) -> Result<Report> {
    let (own, hardware) = (config.for_encoder(), &config.hardware);
    if hardware.slots > 0 {
        return Err(config.refuse("hardware.slots", "the loopback takes no core with slots"));
    }
    if hardware.takes_any_nr && !own.hardware.takes_any_nr {
        return Err(config.refuse(
            "hardware.encoder",
            "the loopback of the NR core needs the \"serial\" encoder",
        ));
    }
    if config.loops_back_through_noise() {
        return through_noise(config, settings, progress);
    }
    let (encoder, decoder) = (Core::encoder(config)?, Core::new(config)?);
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
    let oracle = Box::new(|sideband, bits: &[bool]| {
        // For a malformed packet the encoder sends zeros.
        let coded = Expected::of_encoder(&own, sideband, bits).beats.concat();
        let mut llrs: Vec<i8> = coded.iter().map(|&bit| if bit { -8 } else { 8 }).collect();
        llrs[0] /= -8;
        // `loopback.v` makes the first LLR weakly wrong. A code of high rate may not correct that
        // bit, so the model says what must come back.
        Expected { decoded: None, ..Expected::of(config, Some(&model), &config.packet(0, llrs)) }
    });
    let patience = patience(config, &decoder) + encoder.stall_bound();
    Runs::new(&own, settings, (defines, &verilog, patience), encoder.top.framing, oracle)?.finish()
}

/// Adds noise to the bits that the encoder's RTL has sent, and gives them to the decoder's RTL.
/// Each core gets its own stalls and faults.
fn through_noise(config: &Config, settings: &Settings, progress: &dyn Fn(u64)) -> Result<Report> {
    let (core, own) = (Core::encoder(config)?, config.for_encoder());
    let mut runs = Runs::of_encoder(&own, settings, &core, core.verilog())?;
    let (mut transmitter, mut waiting) =
        (Transmitter::new(settings.ebn0_db, settings.seed), VecDeque::new());
    let mut next = || -> Result<Option<Packet>> {
        while waiting.is_empty() {
            let Some((cases, score)) =
                runs.next()?.filter(|(_, score)| score.mismatches.is_empty())
            else {
                return Ok(None);
            };
            let sound =
                score.deliveries.iter().filter(|own| !cases[own.index].expected.is_refused());
            waiting.extend(
                sound.map(|own| received(config, &cases[own.index], &own.data, &mut transmitter)),
            );
        }
        Ok(waiting.pop_front())
    };
    let supply = Supply::Packets(Box::new(std::iter::from_fn(|| next().transpose())));
    let mut report =
        check_decoder(config, &Settings { codes: 0, ..settings.clone() }, supply, progress)?;
    let Report { mismatches, first_mismatch, faults, codes, refused, lost_to_resets, .. } =
        runs.report;
    (report.mismatches, report.faults, report.codes) =
        (report.mismatches + mismatches, report.faults + faults, codes);
    (report.refused, report.lost_to_resets) =
        (report.refused + refused, report.lost_to_resets + lost_to_resets);
    if let Some(mut mismatch) = first_mismatch {
        mismatch.what.insert_str(0, "in the encoder, ");
        report.first_mismatch = Some(mismatch);
    }
    match report.frames + report.mismatches {
        0 => Err(Error::input(
            "frames",
            "no packet has come through the encoder's faults; give more",
        )),
        _ => Ok(report),
    }
}

/// The first `count` bits in the beats of `data` that the encoder has sent.
fn coded_bits(config: &Config, data: &[String], count: usize) -> Vec<bool> {
    let padded = |digits: &String| hex_bits(digits).into_iter().chain(std::iter::repeat(false));
    data.iter()
        .flat_map(|digits| padded(digits).take(config.hardware.llrs_per_beat))
        .take(count)
        .collect()
}

/// The decoder's packet for the `data` that the encoder has sent for this `case`.
fn received(
    config: &Config,
    case: &Case,
    data: &[String],
    transmitter: &mut Transmitter,
) -> Packet {
    let sideband = Sideband { any_rnti: config.sideband().any_rnti, ..case.sideband };
    let own = config.for_sideband(sideband).expect("a code that the encoder has taken");
    let coded = coded_bits(config, data, own.packet_llrs());
    let llrs = own.quantize(&transmitter.receive(&own.code, &coded));
    Packet { llrs, sideband, sent: Some(case.bits[..own.packet_bits()].into()) }
}

/// The coded bits that the RTL of the config's NR encoder sends for each of these `blocks`, which
/// are a code and a payload.
#[cfg(test)]
pub(crate) fn encoded_by_rtl(
    config: &Config,
    blocks: &[(crate::Code, Vec<bool>)],
) -> Vec<Vec<bool>> {
    let (core, own, settings) =
        (Core::encoder(config).unwrap(), config.for_encoder(), Settings::default());
    let (runs, mut script) =
        (Runs::of_encoder(&own, &settings, &core, core.verilog()).unwrap(), Script::default());
    let case = |(index, (code, bits)): (usize, &(crate::Code, Vec<bool>))| {
        let (sideband, data) =
            (own.for_code(code.clone()).sideband(), beats(bits, own.hardware.bits_per_beat));
        script.packet(&runs.framing.input(&data, sideband.pack(), packet_id(index)));
        Case { expected: (runs.oracle)(sideband, &data.concat()), sideband, bits: bits.clone() }
    };
    let cases = Vec::from_iter(blocks.iter().enumerate().map(case));
    let deliveries = runs.play(&script, &cases, 0.1).unwrap().deliveries;
    deliveries.iter().map(|sent| coded_bits(config, &sent.data, blocks[sent.index].0.e())).collect()
}
