//! Lets a retry begin at its flip position.

use super::instruction::Control;
use super::nodes::MetricState;
use super::retry::RetryMachine;
use super::sequencer::SequencerState;
use crate::rtl::hdl::{Expr, Module, Ram, Write, ports, unit};

ports! {
    /// Every register that a pass needs to go on from an instruction. The memories need no saving,
    /// since no vector wider than a word overwrites another.
    pub(crate) struct Checkpoint {
        sequencer: SequencerState,
        /// By level and place.
        pointer: Vec<Vec<Expr>>,
        commit_origin: Vec<Expr>,
        sums: Vec<Expr>,
        syndrome: Vec<Expr>,
        list: MetricState,
        owners: Vec<Expr>,
    }
}

unit! {
    /// Saves, for each split of the first pass, the state of the list where its word of u began.
    /// A retry that begins there decodes that word again, and so comes to the split.
    Checkpoints {
        delay: 1, "from `restart` to `saved`";
        inputs CheckpointsInputs {
            retry: RetryMachine,
            now: Control,
            state: Expr,
            /// The split that the next retry must reach.
            restart: Expr,
        }
        outputs {
            saved: Expr,
        }
    }
}

impl Checkpoints {
    pub fn build(m: &mut Module, inputs: CheckpointsInputs) -> Self {
        let CheckpointsInputs { retry, now, state, restart } = inputs;
        let write = Write {
            enable: &now.split & !&retry.active,
            address: now.split_index.resize(restart.width()),
            data: m.hold("snapshot", &now.snapshot, &state),
        };
        Self { saved: m.ram("saved", Ram::Block, write, &restart) }
    }
}
