//! The unrolled architecture: the schedule of one code as a pipeline that never stalls.
//!
//! A frame enters only when the queues behind the pipeline have room for it, so back-pressure stops
//! at the input. A frame that fails its CRC enters once more as a retry, in a time slot that a new
//! frame would otherwise have had.

mod admission;
mod clock;
mod crossbar;
mod decoding;
mod flip;
mod judge;
mod node;
mod pipeline;
pub(crate) mod queue;
mod reorder;
mod split;
mod tree;

use admission::{Admission, AdmissionInputs, CREDIT_MARGIN};
use clock::phases;
use decoding::{Decoding, DecodingInputs, Entering, TURNAROUND};
use queue::Queue;
use reorder::{Reorder, ReorderInputs};

use super::bounds::{Latency, Pace, attempts, check_size, search_comparators};
use super::hdl::Module;
use super::interface::{Inside, Top, decoder_top};
use super::units::gather::{Gather, GatherInputs};
use super::units::llr::from_bytes;
use super::units::sender::Sender;
use super::units::stream::{Beat, Engine, EngineInputs};
use crate::bits::bits_for;
use crate::schedule::{Schedule, Step};
use crate::{Config, Result};

const MAX_LENGTH: usize = 256;
const MAX_LIST: usize = 8;

/// Refuses the configs that the unrolled architecture cannot build.
fn check(config: &Config) -> Result<()> {
    let (decoder, hardware) = (&config.decoder, &config.hardware);
    let (key, limit) = match () {
        _ if config.code.link.is_some() => ("code.nr", "has no rate recovery".into()),
        _ if hardware.slots > 0 => ("hardware.slots", "decodes one code".into()),
        _ if config.code.n() > MAX_LENGTH => ("code.n", format!("takes at most {MAX_LENGTH}")),
        _ if decoder.list > MAX_LIST => ("decoder.list", format!("takes at most {MAX_LIST}")),
        _ if decoder.attempts > 1 => ("decoder.attempts", "makes one attempt".into()),
        _ if hardware.engines > 1 => ("hardware.engines", "is one pipeline".into()),
        _ => return Ok(()),
    };
    Err(config.refuse(key, format!("the unrolled architecture {limit}")))
}

/// Builds the unrolled core for `config`, and returns its top module and its latency.
pub(super) fn build(config: &Config) -> Result<(Top, Latency)> {
    check(config)?;
    let comparators = |step: &Step| match step {
        Step::F(span) | Step::G(span) => span.size(),
        Step::Node(node) if node.kind.flips_weak_bits() => {
            search_comparators(node.span.size().min(config.decoder.search))
        }
        Step::Node(_) => 0,
    };
    let schedule = Schedule::new(config);
    check_size(
        config,
        config.decoder.list * schedule.steps.iter().map(comparators).sum::<usize>(),
    )?;
    Ok(decoder_top(config, None, |m, streams, _| inside(m, config, &schedule, streams)))
}

/// Wires the units between the two streams together, and adds up their delays.
fn inside(m: &mut Module, config: &Config, schedule: &Schedule, streams: EngineInputs) -> Inside {
    let EngineInputs { rst, s_axis, m_axis_tready } = streams;
    let hardware = &config.hardware;
    let (interval, retries) = (hardware.interval, attempts(config, schedule) > 0);
    let phases = phases(m, &rst, interval);

    let may_enter = m.declare("may_enter", 1);
    let beat =
        Beat { tdata: from_bytes(m, "llrs", &s_axis.tdata, config.fixed.channel_bits), ..s_axis };
    let gather = GatherInputs { rst: rst.clone(), beat, may_take: may_enter.clone() };
    let frame = m.instance("frame", gather, |m, inputs| {
        Gather::build(m, config.code.e().div_ceil(hardware.llrs_per_beat), inputs)
    });
    let frame =
        Gather { data: frame.data.resize(config.code.e() * config.fixed.channel_bits), ..frame };

    let entering = m.declare_like(
        "entering",
        &Entering::blank(&frame, retries.then_some(schedule.splits.len())),
    );
    let decoding =
        DecodingInputs { rst: rst.clone(), phases: phases.clone(), entering: entering.clone() };
    let mut depth = 0;
    let decoded = m.instance("decoded", decoding, |m, inputs| {
        let decoding;
        (decoding, depth) = Decoding::build(m, config, schedule, inputs);
        decoding
    });

    // The queues must have room for every frame that can be in the pipeline when the output stalls.
    let round = depth + TURNAROUND;
    let in_flight = (round * (1 + usize::from(retries)) + 2 * Queue::DELAY).div_ceil(interval);
    let address_bits = bits_for(in_flight + 3 * CREDIT_MARGIN);
    let reorder = ReorderInputs { rst: rst.clone(), m_axis_tready, judged: decoded.judged.clone() };
    let Reorder { sent, m_axis, probe } = m.instance("output", reorder, |m, inputs| {
        Reorder::build(m, address_bits, hardware.bits_per_beat, inputs)
    });

    let s_axis_tready = frame.ready.clone();
    let admission = AdmissionInputs { rst, phases, frame, judged: decoded.judged, sent };
    let admission = m.instance("admission", admission, |m, inputs| {
        Admission::build(m, address_bits, &entering, inputs)
    });
    m.drive(&may_enter, &admission.may_enter);
    m.drive(&entering, &admission.entering);

    let longest_wait = interval - 1;
    let first_pass =
        Gather::DELAY + longest_wait + Admission::DELAY + depth + Queue::DELAY + Sender::DELAY;
    let latency = Latency::of_one_code(first_pass, first_pass + if retries { round } else { 0 });
    let latency = Latency { pace: Pace::new(config, interval as f64, interval as f64), ..latency };
    Inside { engine: Engine { s_axis_tready, m_axis, probe }, bus: None, latency }
}
