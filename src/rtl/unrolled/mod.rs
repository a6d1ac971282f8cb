//! The unrolled architecture: the schedule of one code as a pipeline that never stalls.
//!
//! A frame enters only when the queues behind the pipeline have room for it, so back-pressure stops
//! at the input. One that fails its CRC enters once more, in a turn that the input gives up.

mod flip;
mod node;
mod pipeline;
mod queue;
mod tree;

use flip::Locator;
use node::List;
use pipeline::Pipeline;
use queue::Queue;

use super::Latency;
use super::hdl::{Expr, Netlist, Ram, Write, bits_for, concat, mux};
use super::units::llr::Llr;
use super::units::packet::{Gathered, Order, Sender};
use super::units::stream::{Beat, Inputs, Outputs, Probes, Verdict};
use crate::config::Retry;
use crate::schedule::Schedule;
use crate::{Config, Result};

const MAX_LENGTH: usize = 256;
const MAX_LIST: usize = 8;
/// Cycles from a failed result to the first cycle of its retry: a RAM, a register, and the entry.
const TURNAROUND: usize = 3;
/// Room for the frames that enter while a full queue is being noticed.
const CREDIT_MARGIN: usize = 4;

fn check(config: &Config) -> Result<()> {
    let (decoder, hardware) = (&config.decoder, &config.hardware);
    let (key, limit) = match () {
        _ if config.code.link.is_some() => ("code.nr", "has no rate recovery".into()),
        _ if hardware.slots > 0 => ("hardware.slots", "decodes one code".into()),
        _ if config.code.n() > MAX_LENGTH => ("code.n", format!("takes at most {MAX_LENGTH}")),
        _ if decoder.list > MAX_LIST => ("decoder.list", format!("takes at most {MAX_LIST}")),
        _ if decoder.retry == Retry::Guided => {
            ("decoder.retry", "takes \"none\", \"single\" or \"votes\"".into())
        }
        _ if decoder.attempts > 1 => ("decoder.attempts", "makes one attempt".into()),
        _ if hardware.engines > 1 => ("hardware.engines", "is one pipeline".into()),
        _ => return Ok(()),
    };
    Err(config.refuse(key, format!("the unrolled architecture {limit}")))
}

/// A frame at the end of the pipeline.
struct Judged {
    /// Pulses for a first pass, and for a retry.
    first: Expr,
    retried: Expr,
    /// The first pass failed, and the frame goes round again.
    returns: Expr,
    payload: Expr,
    passed: Expr,
    id: Expr,
    malformed: Expr,
    /// Where the frame was flipped, and where it would be.
    flipped_at: Expr,
    position: Expr,
    metrics: Expr,
}

/// A frame at the start of the pipeline.
struct Entry {
    valid: Expr,
    retrying: Expr,
    position: Expr,
    llrs: Expr,
    /// The id above the framing error.
    tag: Expr,
}

pub(super) fn build(
    m: &mut Netlist,
    config: &Config,
    inputs: &Inputs,
) -> Result<(Outputs, Latency)> {
    check(config)?;
    let (schedule, hardware, reset) = (Schedule::new(config), &config.hardware, &inputs.reset);
    let (interval, retries) = (hardware.interval, super::attempts(config, &schedule) > 0);
    let pipeline = m.unit("entry", |m| Pipeline::new(m, reset, interval, hardware.stage_depth));
    let may_enter = m.unit("entry", |m| m.declare("may_enter", 1));
    let frame = m.unit("receiver", |m| {
        let beat = Beat {
            data: Llr::from_bytes(&inputs.beat.data, config.fixed.channel_bits),
            ..inputs.beat.clone()
        };
        Gathered::new(m, reset, &beat, config.code.n() / hardware.llrs_per_beat, &may_enter)
    });
    let entry = m.unit("entry", |m| Entry {
        valid: m.declare("entry_valid", 1),
        retrying: if retries { m.declare("entry_retrying", 1) } else { Expr::flag(false) },
        position: m
            .declare("entry_position", if retries { bits_for(schedule.splits.len()) } else { 0 }),
        llrs: m.declare("entry_llrs", frame.data.width()),
        tag: m.delay("entry_tag", concat([&frame.malformed, &frame.id])),
    });
    let (judged, depth) = decode(m, config, &schedule, &pipeline, &entry);

    let round = depth + TURNAROUND;
    let in_flight = (round * (1 + usize::from(retries)) + 2 * queue::LATENCY).div_ceil(interval);
    let address_bits = bits_for(in_flight + 3 * CREDIT_MARGIN);
    let (outputs, sent) =
        m.unit("sender", |m| send(m, config, inputs, &frame.input_ready, &judged, address_bits));

    m.unit("entry", |m| {
        let enters = m.wire("enters", &frame.full & &may_enter);
        let [entered, left, checked] =
            [("entered", &enters), ("left", &sent), ("checked", &judged.first)].map(
                |(name, step)| {
                    let count = m.declare(format!("frames_{name}"), address_bits);
                    m.reset_to(&count, reset, 0, mux(step, count.increment(), &count));
                    count
                },
            );
        let is_full = m.delay_cleared(
            "queue_full",
            reset,
            (&entered - left).at_least((1 << address_bits) - CREDIT_MARGIN),
        );
        let fetching = m.delay_cleared("retry_fetching", reset, &judged.returns);
        let returning = m.delay_cleared("retry_returning", reset, &fetching);
        m.reset_to(&may_enter, reset, 0, pipeline.phase(2 * interval - 2) & !fetching & !is_full);

        let write = Write { enable: enters.clone(), address: entered, data: frame.data.clone() };
        let stored = m.ram("frame_store", Ram::Registered, write, &checked);
        let (stored, position) =
            (m.delay("retry_llrs", stored), m.delay("retry_position", &judged.position));
        let position = m.delay("returning_position", position);
        m.reset_to(&entry.valid, reset, 0, enters | &returning);
        m.clock_in(&entry.llrs, mux(&returning, stored, &frame.data));
        m.clock_in(&entry.position, position);
        if retries {
            m.clock_in(&entry.retrying, returning);
        }
    });
    // A frame is gathered, waits for its turn and enters; then come the queue and the sender.
    let first_pass = 1 + interval + depth + queue::LATENCY + 1;
    Ok((outputs, Latency::of_one_code(first_pass, first_pass + if retries { round } else { 0 })))
}

/// Returns the end of the pipeline, and the cycle in which a frame is there.
fn decode(
    m: &mut Netlist,
    config: &Config,
    schedule: &Schedule,
    pipeline: &Pipeline,
    entry: &Entry,
) -> (Judged, usize) {
    let [retrying, flipped_at, channel, tag] = [
        ("retrying", &entry.retrying),
        ("flipped_at", &entry.position),
        ("channel", &entry.llrs),
        ("tag", &entry.tag),
    ]
    .map(|(name, word)| pipeline.input(name, vec![word.clone()]));
    let retries = !retrying.is_constant();
    let mut list = List {
        pipeline,
        config,
        metrics: pipeline.input("metrics", vec![Expr::zeros(config.fixed.metric_bits)]),
        locator: retries.then(|| {
            Locator::new(pipeline, config, schedule, retrying.clone(), flipped_at.clone())
        }),
    };
    let winner = tree::build(m, config, schedule, &mut list, channel);
    let position = list
        .locator
        .as_mut()
        .map_or(flipped_at.clone(), |locator| m.unit("flip", |m| locator.position(m, pipeline)));

    // A retry must come back in a cycle in which frames enter.
    let results = [&winner.payload, &winner.passed, &position, &list.metrics];
    let earliest = pipeline.after(results).cycle() + usize::from(config.hardware.stage_depth > 1);
    let depth = (earliest + TURNAROUND).next_multiple_of(config.hardware.interval) - TURNAROUND;
    let stage = pipeline.at_cycle(depth);
    let judged = m.unit("exit", |m| {
        let valid = pipeline.pulse(m, "frame_valid", &entry.valid, depth);
        let [payload, passed, position, flipped_at, retrying, tag] =
            [&winner.payload, &winner.passed, &position, &flipped_at, &retrying, &tag]
                .map(|value| stage.get_one(m, value));
        let first = m.wire("first_pass_ends", &valid & !&retrying);
        Judged {
            returns: m.wire("frame_returns", &first & !&passed & !tag.bit(0) & Expr::flag(retries)),
            first,
            retried: m.wire("retry_ends", valid & retrying),
            payload,
            passed,
            id: tag.above(1),
            malformed: tag.bit(0),
            flipped_at,
            position,
            metrics: concat(
                stage
                    .get(m, &list.metrics)
                    .into_iter()
                    .flat_map(|metric| [metric, Expr::flag(true)]),
            ),
        }
    });
    (judged, depth)
}

/// Every first pass waits in one queue and every retry in another, and each is in the order of the
/// input. Returns the outputs, and the pulse with which a frame leaves the queues.
fn send(
    m: &mut Netlist,
    config: &Config,
    inputs: &Inputs,
    input_ready: &Expr,
    judged: &Judged,
    address_bits: usize,
) -> (Outputs, Expr) {
    let flags = concat([&judged.passed, &judged.returns, &judged.malformed, &judged.id]);
    let [firsts, retries] = [
        ("first", &judged.first, flags),
        ("second", &judged.retried, concat([&judged.passed, &judged.flipped_at])),
    ]
    .map(|(name, push, flags)| {
        let fields = [
            ("payload", judged.payload.clone()),
            ("flag", flags),
            ("metric", judged.metrics.clone()),
        ];
        Queue::new(m, name, &inputs.reset, address_bits, push, fields)
    });
    let ([first_payload, flags, first_metrics], [second_payload, second_flags, second_metrics]) =
        (&firsts.head, &retries.head);
    let retried = flags.bit(1) & Expr::flag(!judged.returns.is_constant());
    let rescued = &retried & second_flags.bit(0);

    let sender = Sender::declare(m, inputs);
    let send = m.wire("send", &sender.free & &firsts.valid & (!&retried | &retries.valid));
    m.drive(&firsts.pop, &send);
    m.drive(&retries.pop, &send & &retried);
    let verdict = Verdict {
        id: flags.above(3),
        crc_ok: flags.bit(0) | &rescued,
        errors: flags.bit(2),
        probes: Probes {
            flip: second_flags.above(1).when(&retried),
            retries: retried.clone(),
            metrics: mux(&retried, second_metrics, first_metrics),
        },
        retried,
    };
    // Loading whenever the sender is free keeps the queues' flags off the wide enable.
    let (payload, free) = (mux(&rescued, second_payload, first_payload), sender.free.clone());
    let order = Order { payload: &payload, store: &free, refused: &verdict.errors, send: &send };
    let stream = sender.build(m, inputs, &order, config.hardware.bits_per_beat);
    (verdict.hold(m, &free, input_ready, stream), send)
}
