//! Wires the units of the folded list decoder together.
//!
//! ```text
//! retry ─► sequencer ─► every other unit
//!
//!   ┌─► sorter ─► pointers ─► partial sums ─► LLR tree ─► nodes ─┬─► flip logic ─► retry
//!   │                              └─► CRC ─► payload            │
//!   └───────────────────────── metrics ◄─────────────────────────┘
//! ```

use super::checkpoints::{Checkpoint, Checkpoints, CheckpointsInputs};
use super::commit::Commit;
use super::crc::{Crc, CrcInputs};
use super::flip::{FlipFinder, FlipFinderInputs};
use super::guides::{Guides, GuidesInputs};
use super::llr_tree::{LlrTree, LlrTreeInputs};
use super::nodes::{MetricState, NodeBits, Nodes, NodesInputs};
use super::partial_sums::{PartialSums, PartialSumsInputs};
use super::payload::{Payload, PayloadInputs, PayloadMap};
use super::plan::{FlipPosition, FlipPositionInputs, RetryPlan};
use super::pointers::{TreePointers, TreePointersInputs};
use super::program::Program;
use super::receiver::{Channel, ChannelRequest};
use super::retry::{RetryMachine, RetryMachineInputs};
use super::sequencer::{Sequencer, SequencerInputs, SequencerState, SlotProgram};
use super::shape::Shape;
use super::sorter::{Metrics, PruneFlags, Sorter, SorterInputs};
use crate::Config;
use crate::rtl::hdl::{Expr, Module, Ports, concat, ports, unit};
use crate::rtl::retry_logic::RetryLogic;
use crate::rtl::units::check::from_codeword;
use crate::rtl::units::stream::Probes;

ports! {
    /// What a core with slots reads from the frame's slot, one cycle after [`SlotRows`] names it.
    pub(crate) struct SlotWords {
        /// The encoded instruction.
        instruction: Expr,
        /// The syndrome masks of one word of u.
        masks: Expr,
    }

    /// The rows that the decoder reads from the frame's slot.
    pub(crate) struct SlotRows {
        /// The address of the instruction.
        instruction: Expr,
        /// The number of the word of u whose masks are read.
        masks: Expr,
    }

    /// The result of a pass, valid in the cycle in which the pass is judged.
    pub(crate) struct Ending {
        /// Pulse: store the winner. It is sent unless a retry rescues the frame.
        store: Expr,
        /// Pulse: the frame is finished.
        send: Expr,
        /// The winner meets the CRC.
        crc_ok: Expr,
        /// The pass is a retry.
        retried: Expr,
        /// The winner's place, one-hot.
        winner: Expr,
    }
}

unit! {
    /// The list decoder. It runs the program on a frame, one instruction a cycle for all paths at
    /// once, and runs it again if the CRC fails.
    ListDecoder {
        delay: Sequencer::DELAY + Crc::DELAY,
            "from the issue of the last instruction until the pass is judged";
        inputs ListDecoderInputs {
            rst: Expr,
            /// The frame's LLRs, from the receiver.
            channel: Channel,
            /// High if the frame is malformed or has no code. It then gets no retry.
            refused: Expr,
            /// The most retries that the frame may have.
            attempts: Expr,
            /// The syndrome of a frame that meets the CRC.
            valid_syndrome: Expr,
            /// High while the previous frame is being sent.
            output_busy: Expr,
            /// The words that `slot_row` named in the last cycle.
            slot: Option<SlotWords>,
        }
        outputs {
            /// What the decoder asks of the receiver in this cycle.
            request: ChannelRequest,
            /// The result of a pass, valid while `ending_store` or `ending_send` is high.
            ending: Ending,
            /// The winner's payload, valid with `ending_store`. Only without slots.
            payload: Expr,
            /// For a core with slots: tells when a word of u is complete.
            commit: Commit,
            /// Each path's codeword for the current word of u.
            word: Vec<Expr>,
            /// The rows to read from the frame's slot, for the next cycle.
            slot_row: SlotRows,
            /// For testbenches, valid with `ending_send`.
            probe: Probes,
        }
    }
}

/// The signals that a unit needs before the unit that drives them has been placed.
struct Feedback {
    pass_ends: Expr,
    passed: Expr,
    plan: RetryPlan,
    metrics: Metrics,
    node_bits: NodeBits,
    prune_flags: PruneFlags,
    /// The checkpoint that a retry restores. Zeros, if a retry begins as the first pass does.
    saved: Checkpoint,
}

impl Feedback {
    fn declare(m: &mut Module, shape: &Shape, payload: &PayloadMap) -> Self {
        let metrics = m.declare_like("metric", &Metrics::blank(shape));
        let zeros = Checkpoint {
            sequencer: SequencerState::blank(shape),
            pointer: TreePointers::blank_levels(shape),
            commit_origin: shape.each_place(shape.place_bits()),
            sums: shape.each_place(shape.lanes),
            syndrome: shape.each_place(shape.syndrome_bits),
            list: MetricState::of(&Metrics::blank(shape)),
            owners: payload.blank_owners(shape),
        };
        Self {
            pass_ends: m.declare("pass_ends", 1),
            passed: m.declare("passed", 1),
            plan: m.declare_like("plan", &RetryPlan::blank(shape)),
            node_bits: m.declare_like("node", &NodeBits::blank(shape)),
            prune_flags: m.declare_like("prune_flags", &PruneFlags::blank(shape)),
            saved: if shape.checkpoints { m.declare_like("saved", &zeros) } else { zeros },
            metrics,
        }
    }
}

/// The units that control the datapath.
struct Controls {
    retry: RetryMachine,
    sequencer: Sequencer,
    flip: FlipPosition,
    sorter: Sorter,
}

/// The units that hold the paths.
struct Datapath {
    pointers: TreePointers,
    sums: PartialSums,
    commit: Commit,
    crc: Crc,
    nodes: Nodes,
    payload: Payload,
}

/// What the steps of [`ListDecoder::build`] share.
struct Builder<'a> {
    config: &'a Config,
    program: &'a Program,
    payload: PayloadMap,
    inputs: ListDecoderInputs,
    feedback: Feedback,
}

impl ListDecoder {
    pub fn build(
        m: &mut Module,
        config: &Config,
        program: &Program,
        inputs: ListDecoderInputs,
    ) -> Self {
        let shape = &program.shape;
        let payload = PayloadMap::new(shape, &config.code);
        let builder = Builder {
            config,
            program,
            feedback: Feedback::declare(m, shape, &payload),
            payload,
            inputs,
        };
        let controls = builder.controls(m);
        let datapath = builder.datapath(m, &controls);
        builder.plan_retry(m, &controls, &datapath.nodes);
        if shape.checkpoints {
            builder.checkpoints(m, &controls, &datapath);
        }

        let (Controls { retry, sequencer, flip, .. }, Datapath { crc, nodes, .. }) =
            (controls, &datapath);
        let with_flags = nodes.metric.kept.iter().zip(nodes.metric.live.bits());
        let metrics = concat(with_flags.map(|(metric, live)| concat([metric, &live])));
        Self {
            request: ChannelRequest {
                done: retry.send.clone(),
                wanted_row: sequencer.next.read_row.clone(),
                row: sequencer.fetch.row,
            },
            ending: Ending {
                store: retry.store,
                send: retry.send,
                crc_ok: crc.passed.clone(),
                retried: retry.active,
                winner: crc.winner.clone(),
            },
            slot_row: SlotRows {
                instruction: sequencer.program_row,
                masks: Commit::next_word(shape, &sequencer.next),
            },
            probe: Probes { flip: flip.position, retries: retry.count, metrics },
            payload: match config.code.systematic && !shape.programmable {
                true => from_codeword(m, &config.code, &datapath.payload.best),
                false => datapath.payload.best,
            },
            commit: datapath.commit,
            word: datapath.sums.word,
        }
    }
}

impl Builder<'_> {
    fn controls(&self, m: &mut Module) -> Controls {
        let (shape, inputs, feedback) = (&self.program.shape, &self.inputs, &self.feedback);
        let events = RetryMachineInputs {
            rst: inputs.rst.clone(),
            pass_ends: feedback.pass_ends.clone(),
            passed: feedback.passed.clone(),
            refused: inputs.refused.clone(),
            attempts: inputs.attempts.clone(),
            flip_ready: feedback.plan.ready.clone(),
            output_busy: inputs.output_busy.clone(),
        };
        let retry = RetryMachine::place(m, shape.attempts, events);

        let from_slot = |slot: &SlotWords| SlotProgram {
            arrived: inputs.channel.arrived.clone(),
            refused: inputs.refused.clone(),
            word: slot.instruction.clone(),
        };
        let sequencer = SequencerInputs {
            rst: inputs.rst.clone(),
            retry: retry.clone(),
            channel_ready: inputs.channel.row_ready.clone(),
            saved: feedback.saved.sequencer.clone(),
            slot: inputs.slot.as_ref().map(from_slot),
        };
        let sequencer = m.instance("sequencer", sequencer, |m, inputs| {
            Sequencer::build(m, self.program, inputs)
        });
        m.rename("next", &sequencer.next);
        m.rename("now", &sequencer.now);
        m.drive(&feedback.pass_ends, &sequencer.now.last);

        let flip = FlipPositionInputs {
            retry: retry.clone(),
            next: sequencer.next.clone(),
            planned: feedback.plan.position.clone(),
        };
        let flip = m.instance("flip", flip, |m, inputs| FlipPosition::build(m, shape, inputs));
        let sorter = SorterInputs {
            split: sequencer.now.split.clone(),
            shifted: flip.shifted.clone(),
            metric: feedback.metrics.clone(),
            prune_flags: feedback.prune_flags.clone(),
        };
        let sorter = m.instance("sorter", sorter, |m, inputs| Sorter::build(m, shape, inputs));
        m.rename("moves", &sorter.moves);
        Controls { retry, sequencer, flip, sorter }
    }

    fn datapath(&self, m: &mut Module, controls: &Controls) -> Datapath {
        let (shape, saved) = (&self.program.shape, &self.feedback.saved);
        let (retry, moves) = (&controls.retry, &controls.sorter.moves);
        let Sequencer { next, now, .. } = &controls.sequencer;

        let pointers = TreePointersInputs {
            retry: retry.clone(),
            now: now.clone(),
            moves: moves.clone(),
            saved: saved.pointer.clone(),
        };
        let pointers =
            m.instance("pointer", pointers, |m, inputs| TreePointers::build(m, shape, inputs));
        let sums = PartialSumsInputs {
            retry: retry.clone(),
            next: next.clone(),
            now: now.clone(),
            moves: moves.clone(),
            pointer: pointers.level.clone(),
            node: self.feedback.node_bits.clone(),
            saved: saved.sums.clone(),
        };
        let sums = m.instance("sums", sums, |m, inputs| PartialSums::build(m, shape, inputs));
        let commit = Commit::track(m, shape, retry, [next, now], moves, &saved.commit_origin);
        let crc = self.crc(m, controls, &commit, &sums);
        let nodes = self.tree_and_nodes(m, controls, &pointers, &sums, &crc);
        let payload = PayloadInputs {
            retry: retry.clone(),
            commit: commit.clone(),
            word: sums.word.clone(),
            winner: crc.winner.clone(),
            saved: saved.owners.clone(),
        };
        let payload = m.instance("payload", payload, |m, inputs| {
            Payload::build(m, shape, &self.payload, inputs)
        });
        Datapath { pointers, sums, commit, crc, nodes, payload }
    }

    fn crc(&self, m: &mut Module, controls: &Controls, commit: &Commit, sums: &PartialSums) -> Crc {
        let inputs = CrcInputs {
            retry: controls.retry.clone(),
            now: controls.sequencer.now.clone(),
            commit: commit.clone(),
            word: sums.word.clone(),
            masks: self.inputs.slot.as_ref().map(|slot| slot.masks.clone()),
            valid_syndrome: self.inputs.valid_syndrome.clone(),
            metric: self.feedback.metrics.clone(),
            saved: self.feedback.saved.syndrome.clone(),
        };
        let crc = m.instance("crc", inputs, |m, inputs| {
            Crc::build(m, &self.program.shape, &self.config.code, inputs)
        });
        m.drive(&self.feedback.passed, &crc.passed);
        crc
    }

    fn tree_and_nodes(
        &self,
        m: &mut Module,
        controls: &Controls,
        pointers: &TreePointers,
        sums: &PartialSums,
        crc: &Crc,
    ) -> Nodes {
        let (shape, feedback) = (&self.program.shape, &self.feedback);
        let (retry, moves) = (&controls.retry, &controls.sorter.moves);
        let Sequencer { next, now, fetch, .. } = &controls.sequencer;
        let tree = LlrTreeInputs {
            retry: retry.clone(),
            next: next.clone(),
            now: now.clone(),
            fetch: fetch.clone(),
            channel: self.inputs.channel.llrs.clone(),
            moves: moves.clone(),
            pointer: pointers.level.clone(),
            partial_sums: sums.for_g.clone(),
        };
        let nodes = NodesInputs {
            retry: retry.clone(),
            next: next.clone(),
            now: now.clone(),
            moves: moves.clone(),
            dropped: feedback.prune_flags.dropped.clone(),
            llrs: m.instance("tree_llrs", tree, |m, inputs| LlrTree::build(m, shape, inputs)).llrs,
            check_bits: crc.check_bits.clone(),
            saved: feedback.saved.list.clone(),
        };
        let nodes = m.instance("nodes", nodes, |m, inputs| Nodes::build(m, shape, inputs));
        m.rename("metric", &nodes.metric);
        m.rename("node", &nodes.bits);
        m.drive(&feedback.metrics, &nodes.metric);
        m.drive(&feedback.node_bits, &nodes.bits);
        nodes
    }

    /// Places the logic that finds where the next retry departs from the first pass.
    fn plan_retry(&self, m: &mut Module, controls: &Controls, nodes: &Nodes) {
        let (shape, retry) = (&self.program.shape, controls.retry.clone());
        let Sequencer { next, now, .. } = controls.sequencer.clone();
        let Sorter { moves, discard } = controls.sorter.clone();
        let (metric, least) = (nodes.metric.clone(), nodes.least.clone());
        let plan = match shape.retry {
            RetryLogic::None => RetryPlan::blank(shape),
            RetryLogic::List => unreachable!("only the multiplexed core has a larger list"),
            RetryLogic::Single | RetryLogic::Votes | RetryLogic::Guided if shape.attempts == 0 => {
                RetryPlan::blank(shape)
            }
            RetryLogic::Guided => {
                let inputs = GuidesInputs { retry, next, now, moves, metric, discard, least };
                let guides =
                    m.instance("guides", inputs, |m, inputs| Guides::build(m, shape, inputs));
                m.drive(&self.feedback.prune_flags, &guides.prune_flags);
                guides.plan
            }
            RetryLogic::Single | RetryLogic::Votes => {
                let inputs =
                    FlipFinderInputs { retry, now, metric, discard: discard[0].clone(), least };
                m.instance("planned", inputs, |m, inputs| {
                    FlipFinder::build(m, shape, &self.config.decoder, inputs)
                })
                .plan
            }
        };
        m.drive(&self.feedback.plan, &plan);
    }

    /// Places the RAM that saves the list's registers, and drives `saved` from it.
    fn checkpoints(&self, m: &mut Module, controls: &Controls, datapath: &Datapath) {
        let state = Checkpoint {
            sequencer: controls.sequencer.state.clone(),
            pointer: datapath.pointers.level.clone(),
            commit_origin: datapath.commit.origin.clone(),
            sums: datapath.sums.word.clone(),
            syndrome: datapath.crc.syndrome.clone(),
            list: MetricState::of(&datapath.nodes.metric),
            owners: datapath.payload.owners.clone(),
        };
        let inputs = CheckpointsInputs {
            retry: controls.retry.clone(),
            now: controls.sequencer.now.clone(),
            state: state.pack(),
            restart: controls.flip.restart.clone(),
        };
        let saved = m.instance("checkpoint", inputs, Checkpoints::build).saved;
        m.drive(&self.feedback.saved, &state.unpack(&saved));
    }
}
