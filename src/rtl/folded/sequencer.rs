//! The sequencer, which fetches and issues one instruction a cycle.

use super::instruction::Control;
use super::program::Program;
use super::retry::RetryMachine;
use super::shape::Shape;
use crate::bits::bits_for;
use crate::rtl::hdl::{Expr, Module, mux, ports, unit};

ports! {
    /// Names a row of LLRs for the lanes to read.
    pub(crate) struct Fetch {
        /// High for the channel, low for the LLR memory.
        from_channel: Expr,
        /// The row's address.
        row: Expr,
    }

    /// What the sequencer of a core with slots needs in place of a ROM.
    pub(crate) struct SlotProgram {
        /// High while the whole frame is in the receiver.
        arrived: Expr,
        /// High if the frame is malformed or has no code. Its pass then ends at once.
        refused: Expr,
        /// The instruction that `program_row` named in the last cycle.
        word: Expr,
    }

    /// The sequencer's part of a checkpoint.
    pub(crate) struct SequencerState {
        /// The row that was read last, which a g may still need.
        read: Fetch,
        /// The address of the instruction that is carried out.
        address: Expr,
    }
}

impl SequencerState {
    pub fn blank(shape: &Shape) -> Self {
        let Control { from_channel, read_row, .. } = shape.blank_control();
        Self {
            read: Fetch { from_channel, row: read_row },
            address: Expr::zeros(bits_for(shape.instructions)),
        }
    }
}

unit! {
    /// Steps through the program. An instruction first waits in `next`, where other units decode it
    /// into registers of their own. It is issued when its channel LLRs have arrived, and is carried
    /// out a cycle later as `now`. After a pass the sequencer stops until a retry or the next
    /// frame.
    Sequencer {
        delay: 1, "from the issue of `next` to `now`";
        inputs SequencerInputs {
            rst: Expr,
            /// From the retry state machine.
            retry: RetryMachine,
            /// High when the channel row that `next` reads has arrived.
            channel_ready: Expr,
            /// The state at which a retry begins, taken with `retry_restore`.
            saved: SequencerState,
            /// The program from the frame's slot, in place of a ROM.
            slot: Option<SlotProgram>,
        }
        outputs {
            /// The instruction that waits to be issued.
            next: Control,
            /// The instruction that is carried out in this cycle.
            now: Control,
            /// The row that the lanes read in the next cycle.
            fetch: Fetch,
            /// The sequencer's state in this cycle, for a checkpoint.
            state: SequencerState,
            /// The address of the instruction to read from the slot.
            program_row: Expr,
        }
    }
}

impl Sequencer {
    /// Cycles from a jump to the issue of the instruction at its target.
    pub const JUMP_DELAY: usize = 1;
    /// With slots, cycles from a frame's arrival to the issue of its first instruction.
    pub const START_DELAY: usize = 1 + Self::JUMP_DELAY;

    pub fn build(m: &mut Module, program: &Program, inputs: SequencerInputs) -> Self {
        let SequencerInputs { rst, retry, channel_ready, saved, slot } = inputs;
        let layout = &program.shape.layout;
        let starts = slot
            .as_ref()
            .map_or(Expr::flag(false), |slot| frame_starts(m, &rst, &retry, &slot.arrived));
        let jumps = m.wire("jumps", &retry.restore | starts);
        let [running, issue, wraps] = ["running", "issue", "wraps"].map(|name| m.declare(name, 1));
        let next_address = m.declare("next_address", saved.address.width());

        let following = mux(&jumps, &saved.address, next_address.increment().when(&!&wraps));
        let fetch_address = m.wire("fetch_address", following.when(&!&rst));
        let fetching = m.wire("fetching", &issue | &jumps | &rst);
        m.clock_in_when(&next_address, &fetching, &fetch_address);
        let next = match &slot {
            None => {
                let row = m.rom("instruction", &fetch_address, program.rows());
                layout.decode(&m.hold("next_instruction", &fetching, &row))
            }
            Some(slot) => {
                let next = layout.decode(&slot.word);
                // Whatever a slot holds, the pass ends at the last row of the program memory or
                // before.
                Control { last: &next.last | &slot.refused | next_address.all_set(), ..next }
            }
        };
        let next = m.wires("next", &next);

        m.drive(&wraps, &next.last);
        m.drive(&issue, &(&running & (!&next.from_channel | channel_ready)));
        // In a core for one code, the first instruction is fetched as soon as the previous frame is
        // finished, and then waits for its LLRs.
        let rewinds = slot.is_none();
        let keeps_running = (&retry.send & Expr::flag(rewinds)) | jumps | (&running & !&next.last);
        m.reset_to(&running, &rst, rewinds.into(), keeps_running);
        m.comment("The strobes of now are low unless an instruction was issued in the last cycle.");
        let now = m.delay("now", &next.map_strobes(|strobe| strobe & &issue & !&rst));

        let wanted = Fetch { from_channel: next.from_channel.clone(), row: next.read_row.clone() };
        m.comment("A retry that begins with a g first repeats the read that prepared it.");
        let fetch = m.wires("fetch", &retry.restoring(&saved.read, &wanted));
        let fetched = m.delay("fetched", &fetch);
        let state = SequencerState {
            read: m.hold("state_read", &(&now.reads | &retry.resume), &fetched),
            address: m.delay("state_address", &next_address),
        };
        Self { next, now, fetch, state, program_row: mux(&fetching, fetch_address, next_address) }
    }
}

/// A pulse that starts a frame, once the previous frame is finished and this one has arrived.
fn frame_starts(m: &mut Module, rst: &Expr, retry: &RetryMachine, arrived: &Expr) -> Expr {
    let waiting = m.declare("awaits_frame", 1);
    m.reset_to(&waiting, rst, 1, &retry.send | (&waiting & !arrived));
    m.delay_cleared("frame_starts", rst, &(waiting & arrived))
}
