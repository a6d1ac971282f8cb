//! Wires the units of one folded decoder together.

use super::check::{self, Commit};
use super::flip::{self, Plan};
use super::guides::Steering;
use super::list::{List, Metrics, Standing};
use super::partial_sums::PartialSums;
use super::program::Program;
use super::retry::{Events, Frame};
use super::{input, llr_tree, node, payload, sequencer};
use crate::Config;
use crate::rtl::hdl::{Expr, Netlist, concat, mux};
use crate::rtl::units::stream::{Inputs, Outputs, Probes, Sender, Verdict};

pub(super) fn build(
    m: &mut Netlist,
    config: &Config,
    program: &Program,
    inputs: &Inputs,
) -> Outputs {
    let (shape, code) = (&program.shape, &config.code);
    let frame = m.unit("retry", |m| {
        Frame::declare(m, &inputs.reset, shape.attempts)
    });
    let words = program
        .instructions
        .iter()
        .map(|instruction| instruction.pack(&shape.layout))
        .collect();
    let rom = |m: &mut Netlist, enable: &Expr, address: &Expr| {
        m.hold("next_instruction", enable, address.look_up(words))
    };
    let control = m.unit("sequencer", |m| sequencer::build(m, shape, &frame, rom));

    let metrics = m.unit("node", |m| Metrics::declare(m, shape));
    let steering = shape
        .is_guided()
        .then(|| m.unit("guides", |m| Steering::new(m, shape)));
    let standing = match &steering {
        Some(steering) => m.unit("guides", |m| steering.standing(m, &metrics)),
        None => Standing {
            live: [&metrics.live[..], &metrics.live].concat(),
            unprotected: vec![Expr::zeros(0); 2 * shape.list],
        },
    };
    let flip_position = m.unit("flip", |m| {
        m.declare(
            "flip_position",
            if shape.attempts > 0 {
                shape.split_bits()
            } else {
                0
            },
        )
    });
    let shifted = m.unit("flip", |m| {
        let is_here = control
            .next
            .split_index
            .resize(flip_position.width())
            .equals(&flip_position);
        m.delay(
            "shifted",
            &frame.retrying & is_here & Expr::flag(steering.is_none()),
        )
    });
    let mut list = m.unit("sorter", |m| {
        List::sort(m, (shape, &frame, &control), &metrics, &standing, &shifted)
    });

    let fetch = m.unit("sequencer", |m| llr_tree::Fetch::new(m, &mut list));
    let (channel, input_ready) = m.unit("receiver", |m| {
        input::build(m, shape, &inputs.llrs, &frame, &control, &fetch)
    });
    let pointers = m.unit("pointers", |m| llr_tree::pointers(m, &mut list));
    let sums = m.unit("partial_sums", |m| PartialSums::read(m, &list, &pointers));
    let llrs = m.unit("llr_tree", |m| {
        llr_tree::build(m, &list, &fetch, &channel, &pointers, &sums.lanes)
    });
    let node = m.unit("node", |m| {
        node::build(m, &mut list, &metrics, &standing, &llrs)
    });
    m.unit("partial_sums", |m| sums.update(m, &mut list, &node));

    let commit = m.unit("pointers", |m| Commit::new(m, &mut list));
    let judgement = m.unit("crc", |m| {
        let masks =
            check::syndrome_masks(&code.syndrome_columns, code.syndrome_width(), shape.lanes);
        let masks = m.wire("syndrome_masks", commit.word.look_up(masks));
        let syndromes = check::syndromes(m, &mut list, &commit, &sums.words, &masks);
        check::judge(
            m,
            &list,
            &metrics,
            &syndromes,
            &Expr::constant(code.syndrome_width(), code.valid_syndrome as usize),
        )
    });
    let payload = m.unit("payload", |m| {
        payload::build(
            m,
            &mut list,
            &commit,
            &sums.words,
            &judgement.winner,
            &code.payload_positions,
        )
    });

    let flip_ready = if shape.attempts == 0 {
        m.drive(
            &control.restart_address,
            Expr::zeros(control.address.width()),
        );
        Expr::flag(false)
    } else {
        let offset = m.unit("flip", |m| flip::offset(m, &list, &node.least_metric));
        let Plan { position, ready } = match &steering {
            Some(steering) => m.unit("guides", |m| steering.build(m, &list, &metrics, &offset)),
            None => m.unit("flip", |m| {
                flip::rank(m, &list, &config.decoder, &metrics, &offset)
            }),
        };
        m.clock_in(
            &flip_position,
            mux(&frame.launch, &position, &flip_position),
        );
        // An earlier attempt has overwritten the tree from its own position on.
        let overwritten =
            &frame.retrying & flip_position.less_than(&position) & Expr::flag(shape.attempts > 1);
        m.unit("checkpoint", |m| {
            list.checkpoint(m, &mux(&overwritten, &flip_position, &position))
        });
        ready
    };

    let final_metrics = concat(
        metrics
            .keep
            .iter()
            .zip(&metrics.live)
            .flat_map(|(metric, live)| [metric, live]),
    );
    let verdict = Verdict {
        id: channel.id,
        crc_ok: judgement.passed,
        retried: frame.retrying.clone(),
        framing_error: channel.framing_error,
        probes: Probes {
            flip: flip_position,
            retries: frame.retries.clone(),
            metrics: final_metrics,
        },
    };
    let sender = Sender {
        payload: &payload,
        store: &frame.store,
        send: &frame.send,
        verdict: &verdict,
    };
    let outputs = m.unit("sender", |m| {
        sender.build(m, inputs, &input_ready, config.hardware.bits_per_beat)
    });
    let events = Events {
        pass_ends: &control.now.last,
        passed: &verdict.crc_ok,
        framing_error: &verdict.framing_error,
        flip_ready: &flip_ready,
        output_busy: &outputs.payload.valid,
    };
    m.unit("retry", |m| {
        frame.run(m, &config.name, shape.attempts, &events)
    });
    outputs
}
