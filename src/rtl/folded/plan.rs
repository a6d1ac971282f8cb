//! What the two kinds of retry logic have in common.

use super::instruction::Control;
use super::retry::RetryMachine;
use super::shape::Shape;
use crate::rtl::hdl::{Expr, Module, concat, mux, ports, unit};

ports! {
    /// The next retry.
    pub(crate) struct RetryPlan {
        /// The first split at which it leaves the first pass.
        position: Expr,
        /// No pruning is still on its way to that position.
        ready: Expr,
    }
}

impl RetryPlan {
    pub fn blank(shape: &Shape) -> Self {
        Self { position: Expr::zeros(shape.position_bits()), ready: Expr::flag(false) }
    }
}

/// A register of all that normalisation has taken off the metrics. With α ≠ 1 the confidence depends
/// on it, and a guide's score always does.
pub(super) fn metric_offset(
    m: &mut Module,
    shape: &Shape,
    retry: &RetryMachine,
    least: &Expr,
) -> Expr {
    let offset = m.declare("offset", shape.total_bits);
    m.comment("All that normalisation has taken off the metrics of this frame.");
    retry.per_frame(m, &offset, &offset + least.resize(offset.width()));
    offset
}

/// A shift register of this many `stages`, whose bit `i` is set `i + 1` cycles after a pruning of
/// the first pass.
pub(super) fn prunings_in_flight(
    m: &mut Module,
    retry: &RetryMachine,
    now: &Control,
    stages: usize,
) -> Expr {
    let in_flight = m.declare("in_flight", stages);
    m.comment("Bit i is set i + 1 cycles after a pruning of the first pass.");
    retry.per_frame(
        m,
        &in_flight,
        concat([&(&now.prunes & !&retry.active), &in_flight]).resize(stages),
    );
    in_flight
}

unit! {
    /// Holds the flip position during a retry, and tells the sorter when it has come.
    FlipPosition {
        delay: 1, "from `next` to `shifted`";
        inputs FlipPositionInputs {
            retry: RetryMachine,
            next: Control,
            /// For the next retry.
            planned: Expr,
        }
        outputs {
            /// Of the last retry that was launched.
            position: Expr,
            /// This split keeps the worse half of its candidates.
            shifted: Expr,
            /// The split whose checkpoint the next retry begins at.
            restart: Expr,
        }
    }
}

impl FlipPosition {
    pub fn build(m: &mut Module, shape: &Shape, inputs: FlipPositionInputs) -> Self {
        let FlipPositionInputs { retry, next, planned } = inputs;
        let position = m.hold("position", &retry.launch, &planned);
        let is_here = next.split_index.resize(position.width()).equals(&position);
        let shifted =
            m.delay("shifted", &(&retry.active & is_here & Expr::flag(!shape.is_guided())));
        m.comment("An earlier attempt has overwritten the tree from its own position on.");
        let overwritten = m.wire(
            "overwritten",
            &retry.active & position.less_than(&planned) & Expr::flag(shape.attempts > 1),
        );
        Self { restart: mux(&overwritten, &position, planned), position, shifted }
    }
}
