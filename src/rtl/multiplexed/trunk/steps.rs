//! Counts through the steps of the trunk.

use crate::rtl::hdl::{Expr, Module, Ports, Stage, mux, ports, unit};
use crate::rtl::multiplexed::common::job::Token;
use crate::rtl::multiplexed::common::memory::Owner;
use crate::rtl::multiplexed::common::shape::Shape;
use crate::rtl::units::fifo::{Fifo, FifoInputs};

ports! {
    /// One f or g of the trunk, for all paths of one frame.
    pub(crate) struct TrunkStep {
        owner: Owner,
        /// In the program, of the node that it leads to.
        address: Expr,
        /// A bit for each level from that of a branch up to its own. As a number, its last word.
        levels: Expr,
        is_g: Expr,
        /// Its parent is the channel. In a core for one code, that is so at the top level.
        from_channel: Option<Expr>,
        /// It is the first step for its node, so paths may have moved since its parent was stored.
        is_top: Expr,
        /// Its node begins the pass.
        first: Expr,
        /// The last place that holds a path.
        last_place: Expr,
    }

    /// One cycle of a step.
    pub(crate) struct TrunkWord {
        valid: Expr,
        place: Expr,
        /// Which word of the step's results.
        word: Expr,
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
    /// One-hot over the levels of the trunk: the one that it computes.
    pub fn level(&self) -> Expr {
        &self.levels & !self.levels.shift_down(1)
    }
}

unit! {
    /// Takes the steps in the order in which they come, each with a cycle for every word of every
    /// path that exists, and one idle cycle behind it.
    TrunkSteps {
        delay: Fifo::DELAY + 1, "from a step to its first word. The token follows its last by one, or by two if the trunk's RAMs have banks";
        inputs TrunkStepsInputs {
            rst: Expr,
            push: Expr,
            step: TrunkStep,
            /// The token is taken, if there is one.
            token_taken: Expr,
        }
        outputs {
            now: TrunkWord,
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
        // The token must not reach the list before the step's last word has been written.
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
