//! The end of the pipeline, which checks each path's CRC and takes the winner's payload.

use super::pipeline::{Pipeline, Staged};
use crate::Code;
use crate::rtl::hdl::{Expr, Module, concat, one_hot_index};
use crate::rtl::units::check::{
    Syndrome, SyndromeInputs, Transform, TransformInputs, eligible, syndrome_masks,
};
use crate::rtl::units::sorter::Order;

/// The payload of the winning path, and whether it meets the CRC.
pub(super) struct Winner {
    pub payload: Staged,
    pub passed: Staged,
}

/// Picks the winner: the best path that meets the CRC, or the best path if none does.
pub(super) fn judge(
    m: &mut Module,
    pipeline: &Pipeline,
    code: &Code,
    codewords: &Staged,
    metrics: &Staged,
) -> Winner {
    let stage = pipeline.after([codewords]);
    let masks = syndrome_masks(&code.syndrome_columns, code.syndrome_width());
    let inputs = stage
        .get(m, codewords)
        .into_iter()
        .map(|codeword| SyndromeInputs { codeword, masks: masks.clone() });
    let paths = m.lanes("syndromes", inputs, Syndrome::build);
    let syndromes = stage.put(m, "syndromes", paths.into_iter().map(|path| path.syndrome));

    let syndromes = pipeline.together(m, &syndromes);
    let stage = pipeline.after([&syndromes, metrics]);
    let passes = concat(
        stage.get(m, &syndromes).iter().map(|syndrome| syndrome.is(code.valid_syndrome as usize)),
    );
    let passes = m.wire("passes", passes);
    let eligible = m.wire("eligible", eligible(&passes, &Expr::ones(passes.width())));
    let metrics = stage.get(m, metrics);
    let order = Order::by_key(m, &metrics);
    let winner = m.wires("final", &order).first_of(&eligible);
    let winner = one_hot_index(&m.wire("is_winner", winner));
    let (winner, passed) =
        (stage.put(m, "winner", [winner]), stage.put(m, "passed", [passes.any_set()]));

    let stage = pipeline.after([&winner]).following(codewords, &winner);
    let best = stage.follow(m, "best_codeword", codewords, &winner);
    let best = stage.put(m, "best_codeword", best);

    let stage = pipeline.after([&best]);
    let word = stage.get_joined(m, &best);
    let placed = if code.systematic {
        word
    } else {
        m.instance("best_u", TransformInputs { word }, Transform::build).transformed
    };
    let payload = concat(code.payload_positions.iter().map(|&position| placed.bit(position)));
    Winner { payload: stage.put(m, "best_payload", [payload]), passed }
}
