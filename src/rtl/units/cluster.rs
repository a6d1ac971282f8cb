//! Several engines behind one pair of streams. They take packets in rotation and answer in the same
//! order, which keeps the frames in order.

use super::handshake::{RoundRobin, RoundRobinInputs};
use super::pick::pick;
use super::stream::{Beat, Engine, EngineInputs};
use crate::bits::bits_for;
use crate::rtl::hdl::{Expr, Module, select};

/// Places `count` copies of the logic that `engine` writes. A single engine is written straight
/// into `m`, without a module of its own.
pub(crate) fn build(
    m: &mut Module,
    count: usize,
    inputs: EngineInputs,
    engine: impl FnOnce(&mut Module, EngineInputs) -> Engine,
) -> Engine {
    if count == 1 {
        return engine(m, inputs);
    }
    let [receiving, sending] =
        ["receiving", "sending"].map(|name| m.declare(name, bits_for(count)));
    let own_turn = |index: usize| EngineInputs {
        rst: inputs.rst.clone(),
        s_axis: Beat {
            tvalid: &inputs.s_axis.tvalid & receiving.is(index),
            ..inputs.s_axis.clone()
        },
        m_axis_tready: &inputs.m_axis_tready & sending.is(index),
    };
    let engines = m.copies("engine", (0..count).map(own_turn), engine);
    let readies: Vec<Expr> = engines.iter().map(|engine| engine.s_axis_tready.clone()).collect();
    let (beats, probes): (Vec<_>, Vec<_>) =
        engines.into_iter().map(|engine| (engine.m_axis, engine.probe)).unzip();
    let outputs = Engine {
        s_axis_tready: m.wire("receiver_ready", select(&receiving, &readies)),
        m_axis: pick(m, "sent", &sending, &beats),
        probe: pick(m, "sent", &sending, &probes),
    };

    let mut take_turns = |name: &str, turn: &Expr, beat: &Beat, ready: &Expr| {
        let inputs = RoundRobinInputs {
            rst: inputs.rst.clone(),
            valid: beat.tvalid.clone(),
            ready: ready.clone(),
            last: beat.tlast.clone(),
            last_engine: Expr::constant(turn.width(), count - 1),
        };
        let robin = m.instance(name, inputs, RoundRobin::build);
        m.drive(turn, &robin.engine);
    };
    take_turns("receiving_engine", &receiving, &inputs.s_axis, &outputs.s_axis_tready);
    take_turns("sending_engine", &sending, &outputs.m_axis, &inputs.m_axis_tready);
    outputs
}
