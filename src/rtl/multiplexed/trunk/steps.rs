//! The trunk's control, which queues the f and g steps, and counts through their paths and words.

use crate::rtl::hdl::{Expr, Module, Ports, Stage, mux, ports, unit};
use crate::rtl::multiplexed::common::job::Token;
use crate::rtl::multiplexed::common::memory::Owner;
use crate::rtl::multiplexed::common::shape::Shape;
use crate::rtl::units::fifo::{Fifo, FifoInputs};

ports! {
    /// One f or g step of the trunk, for all paths of one frame.
    pub(crate) struct TrunkStep {
        /// The frame's context, and where its paths are kept.
        owner: Owner,
        /// The program address of the node that the step leads to.
        address: Expr,
        /// A one for each level from a branch's up to the step's. As a number, its last word.
        levels: Expr,
        /// The step is g, and not f.
        is_g: Expr,
        /// In the NR core: the step reads the channel LLRs. In other cores the top level does.
        from_channel: Option<Expr>,
        /// The step is the first for its node, so paths may have changed places since its operands
        /// were stored.
        is_top: Expr,
        /// The step's node is the first of its pass.
        first: Expr,
        /// The last place that holds a path.
        last_place: Expr,
    }

    /// One cycle of a trunk step: one word of one path.
    pub(crate) struct TrunkWord {
        /// The trunk works on a word in this cycle.
        valid: Expr,
        /// The place of the word's path in the list.
        place: Expr,
        /// The number of the word among the step's results.
        word: Expr,
        /// The step that the word belongs to.
        step: TrunkStep,
    }
}

impl TrunkWord {
    /// The row of the path in this `place` of the step's list.
    pub fn row(&self, shape: &Shape, place: &Expr) -> Expr {
        shape.path_row(&self.step.owner, place)
    }
}

impl TrunkStep {
    /// The level that the step computes, one-hot over the levels of the trunk.
    pub fn level(&self) -> Expr {
        &self.levels & !self.levels.shift_down(1)
    }
}

unit! {
    /// Queues the trunk's steps, and runs them in the order in which they come. A step takes a
    /// cycle for every word of every path that exists, and then one idle cycle.
    TrunkSteps {
        delay: Fifo::DELAY + 1, "from `push` to the step's first word. The token follows the last \
            word by one cycle, or by two if the trunk's RAMs have banks";
        inputs TrunkStepsInputs {
            rst: Expr,
            /// High for one cycle, to add `step` to the queue.
            push: Expr,
            /// The step to queue. Valid while `push` is high.
            step: TrunkStep,
            /// High when the dispatcher takes `token`, if that is valid.
            token_taken: Expr,
        }
        outputs {
            /// The step, path and word that the trunk begins in this cycle.
            now: TrunkWord,
            /// The token of the frame whose step has ended. Valid until the dispatcher takes it.
            token: Token,
        }
    }
}

impl TrunkSteps {
    pub fn build(m: &mut Module, shape: &Shape, inputs: TrunkStepsInputs) -> Self {
        let TrunkStepsInputs { rst, push, step, token_taken } = inputs;
        let (busy, pop) = (m.declare("busy", 1), m.declare("pop", 1));
        let (filled, head) = Fifo::place(
            m,
            shape.contexts,
            FifoInputs { rst: rst.clone(), push, pop: pop.clone() },
            &step,
        );
        m.drive(&pop, &(&filled & !&busy));
        let step = m.hold("now_step", &!&busy, &head);

        let word = m.declare("word", shape.trunk_levels());
        let path_ends = m.wire("path_ends", (&word | !&step.levels).all_set());
        m.reset_to(&word, &(!&busy | &path_ends), 0, word.increment());
        let place = m.counter("place", shape.place_bits(), &!&busy, &path_ends);
        let ends = m.wire("ends", &busy & path_ends & (&place | !&step.last_place).all_set());
        m.reset_to(&busy, &rst, 0, mux(&busy, !&ends, filled));

        let waits = m.declare("token_waits", 1);
        // The token must not reach the list pipeline before the step's last word is written.
        let ends = match shape.bank_delay() {
            0 => ends,
            _ => m.delay_cleared("has_ended", &rst, &ends),
        };
        m.reset_to(&waits, &rst, 0, ends | (&waits & !token_taken));
        let next = Token {
            valid: Expr::absent(),
            owner: step.owner.clone(),
            address: step.address.clone(),
            levels: step.levels.shift_down(1),
        };
        let token = m.hold("token", &!&waits, &next);
        Self {
            now: TrunkWord { valid: busy, place, word, step }.at(Stage::first("trunk")),
            token: Token { valid: waits, ..token },
        }
    }
}
