//! Wires the units of one folded decoder together.

use super::check::{self, Commit};
use super::flip::{self, Plan};
use super::guides::Steering;
use super::input::Receiver;
use super::list::{List, Metrics, Standing};
use super::partial_sums::PartialSums;
use super::program::Program;
use super::retry::{Events, Frame};
use super::sequencer::{self, Control};
use super::shape::Shape;
use super::slots::Region;
use super::slots::extract::Extractor;
use super::slots::recovery::{Recovered, Ticket};
use super::slots::registers::Registers;
use super::{llr_tree, node, payload};
use crate::Config;
use crate::code::nr::CHECK_BITS;
use crate::rtl::hdl::{Expr, Netlist, any, concat, mux};
use crate::rtl::units::check::syndrome_masks;
use crate::rtl::units::packet::{Order, Sender};
use crate::rtl::units::stream::{Inputs, Outputs, Probes, Verdict};

/// What a programmable core has around its engine.
pub(super) struct Slots {
    pub registers: Registers,
    pub recovered: Recovered,
}

pub(super) fn build(
    m: &mut Netlist,
    config: &Config,
    program: &Program,
    inputs: &Inputs,
    slots: Option<&Slots>,
) -> Outputs {
    let (shape, code) = (&program.shape, &config.code);
    let frame = m.unit("retry", |m| Frame::declare(m, &inputs.reset, shape.attempts));
    let receiver = m.unit("receiver", |m| match slots {
        Some(Slots { recovered, .. }) => {
            Receiver::new(m, shape, &frame, &recovered.beat, Some(&recovered.framing))
        }
        None => Receiver::new(m, shape, &frame, &inputs.beat, None),
    });
    let ticket = match slots {
        Some(slots) => slots.recovered.layout.unpack(&receiver.id),
        None => Ticket::of_own_code(config, shape, receiver.id.clone()),
    };
    let errors = concat([&receiver.framing_error, &ticket.slot_error]);
    let refused = errors.any_set();
    let control = m.unit("sequencer", |m| match slots {
        Some(slots) => {
            sequencer::from_slot(m, shape, &frame, &receiver.full, &refused, |m, address| {
                slots.registers.read(m, Region::Program, &ticket.slot, address)
            })
        }
        None => sequencer::from_rom(m, program, &frame),
    });

    let metrics = m.unit("node", |m| Metrics::declare(m, shape));
    let steering = shape.is_guided().then(|| m.unit("guides", |m| Steering::new(m, shape)));
    let standing = match &steering {
        Some(steering) => m.unit("guides", |m| steering.standing(m, &metrics)),
        None => Standing {
            live: [&metrics.live[..], &metrics.live].concat(),
            unprotected: vec![Expr::zeros(0); 2 * shape.list],
        },
    };
    let (flip_position, shifted) = m.unit("flip", |m| shifted_pruning(m, shape, &frame, &control));
    let mut list = m.unit("sorter", |m| {
        List::sort(m, (shape, &frame, &control), &metrics, &standing, &shifted)
    });

    let fetch = m.unit("sequencer", |m| llr_tree::Fetch::new(m, &mut list));
    let channel = m.unit("receiver", |m| receiver.read(m, &control, &fetch));
    let pointers = m.unit("pointers", |m| llr_tree::pointers(m, &mut list));
    let sums = m.unit("partial_sums", |m| PartialSums::read(m, &list, &pointers));
    let llrs =
        m.unit("llr_tree", |m| llr_tree::build(m, &list, &fetch, &channel, &pointers, &sums.lanes));

    let commit = m.unit("pointers", |m| Commit::new(m, &mut list));
    let (judgement, check_bits) = m.unit("crc", |m| {
        let masks = match slots {
            Some(slots) => slots.registers.read(m, Region::Masks, &ticket.slot, &commit.next_word),
            None => {
                let masks = code
                    .syndrome_columns
                    .chunks(shape.lanes)
                    .map(|columns| syndrome_masks(columns, code.syndrome_width()));
                m.wire("syndrome_masks", commit.word.look_up(masks.collect()))
            }
        };
        let syndromes = check::syndromes(m, &mut list, &commit, &sums.words, &masks);
        let check_bit = |(slot, syndrome): (usize, &Expr)| {
            let bits = CHECK_BITS.zip(1..).map(|(bit, number)| {
                syndrome.resize(CHECK_BITS.end).bit(bit) & control.now.check.is(number)
            });
            m.delay(format!("check_bit{slot}"), any(bits))
        };
        let check_bits: Vec<Expr> = syndromes.iter().enumerate().map(check_bit).collect();
        (check::judge(m, &list, &metrics, &syndromes, &ticket.valid_syndrome), check_bits)
    });
    let node =
        m.unit("node", |m| node::build(m, &mut list, &metrics, &standing, &llrs, &check_bits));
    m.unit("partial_sums", |m| sums.update(m, &mut list, &node));

    let decisions = m.unit("payload", |m| payload::decisions(m, &sums.words));
    let bits_per_beat = config.hardware.bits_per_beat;
    let (stream, output_busy) = if let Some(Slots { registers, recovered }) = slots {
        m.drive(&recovered.receiver_ready, &receiver.ready);
        let extractor = Extractor {
            list: &list,
            commit: &commit,
            decisions: &decisions,
            winner: &judgement.winner,
            ticket: &ticket,
            refused: &refused,
            registers,
        };
        m.unit("payload", |m| extractor.build(m, &inputs.output_ready, bits_per_beat))
    } else {
        let payload = m.unit("payload", |m| {
            payload::build(
                m,
                &mut list,
                &commit,
                &decisions,
                &judgement.winner,
                &code.payload_positions,
            )
        });
        m.unit("sender", |m| {
            let sender = Sender::declare(m, inputs);
            let (busy, order) = (
                sender.valid.clone(),
                Order {
                    payload: &payload,
                    store: &frame.store,
                    refused: &refused,
                    send: &frame.send,
                },
            );
            (sender.build(m, inputs, &order, bits_per_beat), busy)
        })
    };

    let flip_ready = plan_retry(
        m,
        config,
        list,
        &metrics,
        steering.as_ref(),
        &node.least_metric,
        &flip_position,
    );
    let final_metrics =
        concat(metrics.keep.iter().zip(&metrics.live).flat_map(|(metric, live)| [metric, live]));
    let verdict = Verdict {
        id: ticket.id,
        crc_ok: judgement.passed,
        retried: frame.retrying.clone(),
        errors,
        probes: Probes {
            flip: flip_position,
            retries: frame.retries.clone(),
            metrics: final_metrics,
        },
    };
    let events = Events {
        pass_ends: &control.now.last,
        passed: &verdict.crc_ok,
        may_retry: &(!refused
            & !frame.retries.equals(&ticket.attempts.resize(frame.retries.width()))),
        flip_ready: &flip_ready,
        output_busy: &output_busy,
    };
    m.unit("retry", |m| frame.run(m, &config.name, shape.attempts, &events));
    let input_ready = slots.map_or(&receiver.ready, |slots| &slots.recovered.input_ready);
    m.unit("sender", |m| verdict.hold(m, &frame.send, input_ready, stream))
}

/// Declares the flip position, and says when the sorter is at it.
fn shifted_pruning(
    m: &mut Netlist,
    shape: &Shape,
    frame: &Frame,
    control: &Control,
) -> (Expr, Expr) {
    let position =
        m.declare("flip_position", if shape.attempts > 0 { shape.split_bits() } else { 0 });
    let is_here = control.next.split_index.resize(position.width()).equals(&position);
    (position, m.delay("shifted", &frame.retrying & is_here & Expr::flag(!shape.is_guided())))
}

/// Drives the flip position and the state that a retry starts from. Returns when they are ready.
fn plan_retry(
    m: &mut Netlist,
    config: &Config,
    list: List,
    metrics: &Metrics,
    steering: Option<&Steering>,
    least_metric: &Expr,
    flip_position: &Expr,
) -> Expr {
    let (shape, frame) = (list.shape, list.frame);
    if shape.attempts == 0 {
        list.restart_from_the_start(m);
        return Expr::flag(false);
    }
    let offset = m.unit("flip", |m| flip::offset(m, &list, least_metric));
    let Plan { position, ready } = match steering {
        Some(steering) => m.unit("guides", |m| steering.build(m, &list, metrics, &offset)),
        None => m.unit("flip", |m| flip::rank(m, &list, &config.decoder, metrics, &offset)),
    };
    m.clock_in(flip_position, mux(&frame.launch, &position, flip_position));
    if shape.checkpoints {
        // An earlier attempt has overwritten the tree from its own position on.
        let overwritten =
            &frame.retrying & flip_position.less_than(&position) & Expr::flag(shape.attempts > 1);
        m.unit("checkpoint", |m| list.checkpoint(m, &mux(&overwritten, flip_position, &position)));
    } else {
        list.restart_from_the_start(m);
    }
    ready
}
