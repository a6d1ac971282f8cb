//! Cosimulates the decoder. A long job is cut into runs of the simulator, to bound its memory.

use std::path::Path;

use super::bench::{Bench, Build};
use super::replay::Replay;
use super::report::Report;
use super::scoreboard::{Score, score};
use super::settings::Settings;
use super::traffic::{Case, Traffic};
use crate::flow::defines::defines;
use crate::flow::expected::patience;
use crate::flow::random::codes_among;
use crate::flow::stimulus::asked_list;
use crate::packet::Sideband;
use crate::rtl::multiplexed::{Budget, nr_budget};
use crate::sim::channel::Transmitter;
use crate::{Config, Core, Packet, Result};

/// Each run of the simulator gets this many LLRs, which bounds memory.
const RUN_LLRS: usize = 1 << 21;
/// Above this many LLRs in all, compiling with optimisation pays.
const OPTIMIZED_LLRS: u64 = 1 << 21;
/// Optimisation also pays above this many cycles, which a small, slow core reaches with far fewer
/// LLRs.
const OPTIMIZED_CYCLES: f64 = 4e5;
/// How many frames are sent again to an idle core to measure latency: first of those that need no
/// retry, then of those that need one.
const TIMED: [usize; 2] = [48, 200];

/// Where the packets come from.
pub(super) enum Supply<'a> {
    /// Random noisy frames. For the NR core, the blocks cycle through these configs' codes, if
    /// there are any.
    Noise(Vec<Config>),
    Packets(Box<dyn Iterator<Item = Result<Packet>> + 'a>),
    Replay(Replay),
}

pub(super) fn check_decoder(
    config: &Config,
    settings: &Settings,
    mut supply: Supply,
    progress: &dyn Fn(u64),
) -> Result<Report> {
    let core = Core::new(config)?;
    if settings.codes > 0 && !config.hardware.is_programmable() {
        return Err(
            config.refuse("hardware.slots", "--codes needs a core with slots, or the NR core")
        );
    }
    let llrs = settings.own_frames().saturating_mul(config.code.n() as u64) + settings.codes * 4096;
    let cycles = settings.own_frames() as f64 * core.estimated_cycles_per_frame(0.0);
    let is_long =
        (llrs > OPTIMIZED_LLRS || cycles > OPTIMIZED_CYCLES) && matches!(supply, Supply::Noise(_));
    // Unoptimised, the NR core simulates so slowly that optimisation pays even for a few frames.
    let optimized = is_long || config.hardware.takes_any_nr;
    let build = Build { waves: settings.waves.is_some(), optimized };
    let defines = defines(&core) + "`define PROBES\n";
    let bench = Bench::new(
        &defines,
        settings.verilog.as_deref().unwrap_or(core.verilog()),
        &build,
        patience(config, &core),
    )?;

    let budget = budget(config, settings, &supply)?;
    let mut report = Report {
        worst_case_bound: core.worst_cycles(),
        loaded_bound: budget.map(|budget| budget.loaded).or(core.loaded_cycles()),
        ..Report::default()
    };
    let mut transmitter = Transmitter::new(settings.ebn0_db, settings.seed);
    let (mut sent, mut busy_cycles, mut gaps, mut timed) = (0, 0, 0, Vec::new());
    let (mut left_to_time, own_block) = (TIMED, config.block_sizes());
    while report.mismatches == 0 {
        let seed = settings.seed.wrapping_add(sent);
        let mut traffic = Traffic::new(config, seed);
        // The NR core clears its buffers after a reset, which must not count toward a burst's time.
        if config.hardware.takes_any_nr {
            traffic.await_clearing();
        }
        fill(&mut traffic, config, settings, &mut supply, &mut transmitter, sent)?;
        if traffic.cases.is_empty() {
            break;
        }
        let mut score =
            play(&bench, config, &traffic, (seed, settings.stall), settings.waves.as_deref())?;
        if let Some(bound) = report.loaded_bound.filter(|_| settings.stall == 0.0) {
            report.loaded_cycles = report.loaded_cycles.max(score.hold_to(bound));
            if let Some(budget) = budget {
                score.hold_burst_to(budget.alone + (traffic.cases.len() - 1) * budget.each_further);
            }
        }
        report.add_mismatches(&score, sent, |index| traffic.cases.get(index).map(Replay::of));
        for case in score.deliveries.iter().map(|delivery| &traffic.cases[delivery.index]) {
            let decoded = case.expected.decoded.as_ref();
            let (retried, crc_ok) =
                (case.expected.is_retried(), decoded.map(|decoded| decoded.crc_ok));
            report.frames += 1;
            report.retried += u64::from(retried);
            case.expected.count_rescue(&case.frame, &mut report.rescued, &mut report.miscorrected);
            report.failed += u64::from(crc_ok == Some(false));
            report.refused += u64::from(crc_ok.is_none());
            let Sideband { slot, block, .. } = case.frame.sideband;
            let is_timed =
                decoded.is_some() && case.code.is_none() && (slot, block) == (0, own_block);
            let left = &mut left_to_time[usize::from(retried)];
            if is_timed && *left > 0 {
                *left -= 1;
                timed.push(case.clone());
            }
        }
        if let [first, .., last] = &score.deliveries[..] {
            (busy_cycles, gaps) =
                (busy_cycles + last.cycle - first.cycle, gaps + last.index - first.index);
        }
        (report.faults, report.codes) =
            (report.faults + traffic.faults, report.codes + traffic.codes);
        report.total_cycles += score.cycles.len() as u64;
        sent += traffic.cases.len() as u64;
        progress(sent);
    }
    report.cycles_per_frame = (gaps > 0).then(|| busy_cycles as f64 / gaps as f64);
    if report.mismatches == 0 {
        report.lost_to_resets = sent - report.frames;
        time(&bench, config, timed, settings.seed, &mut report)?;
    }
    Ok(report)
}

/// The NR core's bounds on cycles for the codes of this `supply`, if those codes are known
/// beforehand.
fn budget(config: &Config, settings: &Settings, supply: &Supply) -> Result<Option<Budget>> {
    let is_known = config.hardware.takes_any_nr && settings.codes == 0 && !settings.faults;
    let (Supply::Noise(listed), true) = (supply, is_known) else { return Ok(None) };
    let own = listed.is_empty().then_some(config);
    let codes = Vec::from_iter(listed.iter().chain(own).map(|own| own.code.clone()));
    nr_budget(config, &codes, settings.retry_list.unwrap_or(config.retry_list())).map(Some)
}

/// Adds the frames of one run to the `traffic`. Earlier runs have had `sent` frames.
fn fill(
    traffic: &mut Traffic,
    config: &Config,
    settings: &Settings,
    supply: &mut Supply,
    transmitter: &mut Transmitter,
    sent: u64,
) -> Result<()> {
    let room = (RUN_LLRS / config.packet_llrs()) as u64;
    let codes_by = |frames: u64| codes_among(frames, settings.codes, settings.own_frames());
    let list = asked_list(config, settings.retry_list)?;
    match supply {
        Supply::Replay(replay) if sent == 0 => replay.send(config, traffic)?,
        Supply::Replay(_) => {}
        Supply::Packets(frames) => {
            let mut llrs = 0;
            while let Some(frame) = (llrs < RUN_LLRS).then(|| frames.next()).flatten() {
                let frame = frame?.asking_for(list);
                llrs += frame.llrs.len().max(config.packet_llrs());
                // The user's frame is always sent unchanged. A fault goes into an extra copy of it.
                if settings.faults
                    && let Some(faulty) = traffic.fault(&frame)
                {
                    traffic.send(faulty);
                }
                traffic.send(frame);
            }
        }
        Supply::Noise(block_codes) if config.hardware.takes_any_nr => {
            for index in sent..settings.own_frames().min(sent + room) {
                let listed = block_codes.get(index as usize % block_codes.len().max(1));
                let random =
                    (codes_by(index + 1) > codes_by(index)).then(|| traffic.random_block_code());
                let code = random.as_ref().or(listed).unwrap_or(config);
                let frame = transmitter.packet(code, 0).asking_for(list);
                // A frame with a random code is always sent intact. A fault goes into an extra copy
                // of it.
                let faulty = settings.faults.then(|| traffic.fault(&frame)).flatten();
                let is_replaced = faulty.is_some() && random.is_none();
                faulty
                    .into_iter()
                    .chain((!is_replaced).then_some(frame))
                    .for_each(|frame| traffic.send(frame));
            }
        }
        Supply::Noise(_) => {
            // The frames are divided evenly among the random codes. Each code is written to its
            // slot while its group of frames goes by, and the group's last frame uses that code.
            let end = settings.own_frames().min(sent + room);
            let mut new_slot = None;
            for index in sent..end {
                if new_slot.is_none() && codes_by(index) < codes_by(end) {
                    new_slot = Some(traffic.load_random_code()?);
                }
                match new_slot.take_if(|_| codes_by(index + 1) > codes_by(index)) {
                    Some(slot) => traffic.use_new_code(slot, transmitter),
                    None => {
                        let frame = traffic.noisy_frame(transmitter);
                        let faulty = settings.faults.then(|| traffic.fault(&frame)).flatten();
                        traffic.send(faulty.unwrap_or(frame));
                    }
                }
            }
        }
    }
    Ok(())
}

fn play(
    bench: &Bench,
    config: &Config,
    traffic: &Traffic,
    (seed, stall): (u64, f64),
    waves: Option<&Path>,
) -> Result<Score> {
    let expected: Vec<_> = traffic.cases.iter().map(|case| &case.expected).collect();
    Ok(score(
        config,
        config.decoder_framing(),
        &expected,
        bench.play(&traffic.script, seed, stall, waves)?,
    ))
}

/// Sends `cases` again, one at a time and without stalls, to measure latency.
fn time(
    bench: &Bench,
    config: &Config,
    cases: Vec<Case>,
    seed: u64,
    report: &mut Report,
) -> Result<()> {
    let mut traffic = Traffic::new(config, seed);
    traffic.await_clearing();
    for case in cases {
        traffic.drain();
        traffic.repeat(case);
    }
    let mut score = play(bench, config, &traffic, (seed, 0.0), None)?;
    report.worst_cycles = score.hold_to(report.worst_case_bound);
    score
        .mismatches
        .iter_mut()
        .for_each(|(_, what)| what.insert_str(0, "in the run on an idle core, "));
    report.add_mismatches(&score, 0, |index| traffic.cases.get(index).map(Replay::of));

    let latencies = |retried: bool| {
        let deliveries = score
            .deliveries
            .iter()
            .filter(|delivery| traffic.cases[delivery.index].expected.is_retried() == retried);
        deliveries.map(|delivery| delivery.latency).collect::<Vec<_>>()
    };
    let retried = latencies(true);
    report.first_pass_cycles = latencies(false).into_iter().max();
    report.mean_retried_cycles =
        (!retried.is_empty()).then(|| retried.iter().sum::<usize>() as f64 / retried.len() as f64);
    Ok(())
}
