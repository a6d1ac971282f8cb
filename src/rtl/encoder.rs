//! The encoder core: it gathers a payload, adds its checks, and sends the transform.

use super::hdl::{Definition, Expr, Netlist, concat, mux, xor_all};
use super::units::packet::{Gathered, Order, Sender};
use super::units::stream::{Inputs, Probes, Verdict};
use crate::Config;
use crate::code::{Code, polar_transform};

/// Cycles from the last input beat to the first output beat.
pub(super) const LATENCY: usize = 3;

pub(super) fn build(config: &Config) -> Definition {
    let (code, hardware) = (&config.code, &config.hardware);
    let mut netlist = Netlist::new(&format!("{}_encoder", config.name));
    let m = &mut netlist;
    let inputs = Inputs::declare(m, hardware.bits_per_beat);
    let sender = Sender::declare(m, &inputs);
    let waiting = m.declare("input_waiting", 1);
    let moves = m.wire("input_moves", !&waiting);

    let beats = code.frame_payload().div_ceil(hardware.bits_per_beat);
    let frame = Gathered::new(m, &inputs.reset, &inputs.beat, beats, &moves);
    let input = m.hold("transform_input", &moves, transform_input(code, &frame.data));
    let send = m.wire("send", &waiting & &sender.free);
    m.reset_to(&waiting, &inputs.reset, 0, mux(&waiting, !&send, &frame.full));

    let mut bits = input.bits();
    polar_transform(&mut bits);
    let codeword = m.wire("codeword", concat(bits));
    let payload = concat(code.rate_matching.sources.iter().map(|&source| codeword.bit(source)));
    let (low, nothing) = (Expr::flag(false), Expr::zeros(0));
    let verdict = Verdict {
        id: m.hold("input_id", &moves, &frame.id),
        crc_ok: low.clone(),
        retried: low,
        errors: m.hold("input_malformed", &moves, &frame.malformed),
        probes: Probes { flip: nothing.clone(), retries: nothing.clone(), metrics: nothing },
    };
    let order = Order { payload: &payload, store: &send, refused: &verdict.errors, send: &send };
    let stream = sender.build(m, &inputs, &order, hardware.llrs_per_beat);
    verdict.hold(m, &send, &frame.input_ready, stream).connect(m);
    netlist.finish()
}

/// The vector u. Each check bit is the sum of the bits that share its bit of the syndrome.
fn transform_input(code: &Code, payload: &Expr) -> Expr {
    let mut input = vec![Expr::flag(false); code.n()];
    for (index, &position) in code.payload_positions.iter().enumerate() {
        input[position] = payload.bit(index);
    }
    for (bit, position) in code.check_positions() {
        let summed = (0..code.n()).filter(|&other| code.syndrome_columns[other] >> bit & 1 == 1);
        input[position] = xor_all(summed.map(|other| &input[other]))
            ^ Expr::flag(code.valid_syndrome >> bit & 1 == 1);
    }
    concat(input)
}
