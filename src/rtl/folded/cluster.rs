//! Several engines behind one pair of ports. They take packets in turn and answer in the same turn,
//! which keeps the frames in order.

use crate::rtl::hdl::{Expr, Netlist, bits_for, mux, select};
use crate::rtl::units::stream::{Beat, Inputs, Outputs, Probes};

pub(super) fn build(
    m: &mut Netlist,
    inputs: &Inputs,
    count: usize,
    engine: impl Fn(&mut Netlist, &Inputs) -> Outputs,
) -> Outputs {
    if count == 1 {
        return engine(m, inputs);
    }
    let [receiving, sending] =
        ["receiving_engine", "sending_engine"].map(|name| m.declare(name, bits_for(count)));
    let build = |index: usize| {
        let inputs = Inputs {
            reset: inputs.reset.clone(),
            beat: Beat { valid: &inputs.beat.valid & receiving.is(index), ..inputs.beat.clone() },
            output_ready: &inputs.output_ready & sending.is(index),
        };
        m.unit(format!("engine{index}"), |m| engine(m, &inputs))
    };
    let engines: Vec<Outputs> = (0..count).map(build).collect();
    let pick = |turn: &Expr, signal: fn(&Outputs) -> &Expr| {
        select(turn, &engines.iter().map(signal).cloned().collect::<Vec<_>>())
    };
    let outputs = Outputs {
        input_ready: pick(&receiving, |engine| &engine.input_ready),
        payload: Beat {
            data: pick(&sending, |engine| &engine.payload.data),
            valid: pick(&sending, |engine| &engine.payload.valid),
            last: pick(&sending, |engine| &engine.payload.last),
            id: pick(&sending, |engine| &engine.payload.id),
        },
        user: pick(&sending, |engine| &engine.user),
        probes: Probes {
            flip: pick(&sending, |engine| &engine.probes.flip),
            retries: pick(&sending, |engine| &engine.probes.retries),
            metrics: pick(&sending, |engine| &engine.probes.metrics),
        },
    };
    for (turn, beat, ready) in [
        (&receiving, &inputs.beat, &outputs.input_ready),
        (&sending, &outputs.payload, &inputs.output_ready),
    ] {
        let following = turn.increment().when(&!turn.is(count - 1));
        m.reset_to(
            turn,
            &inputs.reset,
            0,
            mux(&(&beat.valid & &beat.last & ready), following, turn),
        );
    }
    outputs
}
