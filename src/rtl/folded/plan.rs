//! What the logic of the single-metric and voting retries shares with that of the guided retry.

use super::instruction::Control;
use super::retry::RetryMachine;
use super::shape::Shape;
use crate::rtl::hdl::{Expr, Module, concat, mux, ports, unit};

ports! {
    /// Where the next retry departs from the first pass.
    pub(crate) struct RetryPlan {
        /// The first split at which the retry differs from the first pass.
        position: Expr,
        /// High when `position` is valid after a pass.
        ready: Expr,
    }
}

impl RetryPlan {
    pub fn blank(shape: &Shape) -> Self {
        Self { position: Expr::zeros(shape.position_bits()), ready: Expr::flag(false) }
    }
}

/// A register with the sum of all that normalisation has subtracted from the frame's metrics. A
/// confidence depends on this sum if α ≠ 1, and a guide's score always does.
pub(super) fn metric_offset(
    m: &mut Module,
    shape: &Shape,
    retry: &RetryMachine,
    least: &Expr,
) -> Expr {
    let offset = m.declare("offset", shape.total_bits);
    m.comment("The sum of all that normalisation has subtracted from this frame's metrics.");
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
    /// Holds the flip position during a retry, and tells the sorter when that split has come.
    FlipPosition {
        delay: 1, "from `next` to `shifted`";
        inputs FlipPositionInputs {
            /// From the retry state machine.
            retry: RetryMachine,
            /// The instruction that waits to be issued.
            next: Control,
            /// The flip position of the next retry, taken with `retry_launch`.
            planned: Expr,
        }
        outputs {
            /// The flip position of the last retry that was launched.
            position: Expr,
            /// High if this cycle's split keeps the worse half of its candidates.
            shifted: Expr,
            /// The split at whose checkpoint the next retry begins. Valid with `retry_launch`.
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
        m.comment(
            "The previous retry has overwritten the tree from its own flip position on, so the \
             next one cannot begin later than there.",
        );
        let overwritten = m.wire(
            "overwritten",
            &retry.active & position.less_than(&planned) & Expr::flag(shape.attempts > 1),
        );
        Self { restart: mux(&overwritten, &position, planned), position, shifted }
    }
}
