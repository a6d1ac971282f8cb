//! Checkpoints, which let a retry begin near its flip position and not at the start of the pass.

use super::instruction::Control;
use super::nodes::MetricState;
use super::retry::RetryMachine;
use super::sequencer::SequencerState;
use crate::rtl::hdl::{Expr, Module, Ram, Write, ports, unit};

ports! {
    /// Every register that a pass needs to go on from an instruction. The memories need no saving,
    /// since no vector wider than a word overwrites another.
    pub(crate) struct Checkpoint {
        /// The program's address, and the row of LLRs that was read last.
        sequencer: SequencerState,
        /// The paths' pointers, by level and place.
        pointer: Vec<Vec<Expr>>,
        /// For each path, its place at the last commit.
        commit_origin: Vec<Expr>,
        /// Each path's codeword for the current word of u.
        sums: Vec<Expr>,
        /// Each place's syndrome, up to the last commit.
        syndrome: Vec<Expr>,
        /// The metrics, and which places hold a path.
        list: MetricState,
        /// For each path, the places that hold the words of its payload.
        owners: Vec<Expr>,
    }
}

unit! {
    /// Saves a checkpoint for each split of the first pass: the state of the list at the start of
    /// the word of u that has the split. A retry that begins there decodes that word again, and so
    /// comes to the split.
    Checkpoints {
        delay: 1, "from `restart` to `saved`";
        inputs CheckpointsInputs {
            /// From the retry state machine.
            retry: RetryMachine,
            /// The instruction that is carried out in this cycle.
            now: Control,
            /// The list's registers, packed. Taken with `now_snapshot`.
            state: Expr,
            /// The split that the next retry must reach.
            restart: Expr,
        }
        outputs {
            /// The checkpoint of the split that `restart` named in the last cycle.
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
