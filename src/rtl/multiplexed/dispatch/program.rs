//! Compiles a schedule into the multiplexed core's program, which is only the list of its nodes.
//! The trunk's steps follow from each node's position, and the levels below the trunk are computed
//! anew for every node.

use crate::Config;
use crate::bits::bits_for;
use crate::code::codeword_columns;
use crate::rtl::hdl::{Expr, Module};
use crate::rtl::multiplexed::common::shape::Shape;
use crate::rtl::record::record;
use crate::rtl::units::check::masks_of_columns;
use crate::rtl::units::memory::read_table;
use crate::schedule::{Node, NodeKind, Schedule};

record! {
    /// The instruction for one node.
    Instruction as Control {
        /// The position in u of the node's first bit.
        position: usize,
        /// The node's size minus one.
        size_mask: usize,
        /// The node is rate-0 or repetition, so its cost is a sum over its LLRs.
        summed: bool,
        /// The node's codeword has a fixed parity.
        parity: bool,
        /// The number of splits in the node.
        splits: usize,
        /// The number of splits in the pass before this node.
        split_index: usize,
        /// What the guided retry adds to the score of the node's discards.
        guide_bias: usize,
        /// The node is the first of its pass.
        first: bool,
        /// The node is the last of its pass.
        last: bool,
        /// A bit for each level that the trunk computes before the node, from a branch's level up.
        levels: usize,
        /// The last place of the list that holds a path before the node.
        last_place: usize,
    }
}

/// The program of a core for one code, which the core holds in ROMs.
pub(crate) struct Program {
    /// The instructions of the first pass, and then those of a retry with a larger list.
    pub passes: Vec<Vec<Instruction>>,
    /// For each node and each check, the bits of the node's codeword that enter that check.
    masks: Vec<Expr>,
    /// For each node, the comment on its ROM rows in the Verilog.
    meanings: Vec<String>,
}

impl Program {
    pub fn new(config: &Config, shape: &Shape, schedules: &[Schedule]) -> Self {
        let meaning = |node: &Node| {
            format!(
                "{} node of bits {} to {}",
                node.kind.name(),
                node.span.start,
                node.span.end() - 1
            )
        };
        let nodes = || schedules.iter().flat_map(Schedule::nodes);
        Self {
            passes: schedules.iter().map(|schedule| compile(config, shape, schedule)).collect(),
            masks: nodes().map(|node| masks(config, shape, node)).collect(),
            meanings: nodes().map(meaning).collect(),
        }
    }

    /// The address at which a retry begins.
    pub fn retry_address(&self) -> usize {
        if self.passes.len() > 1 { self.passes[0].len() } else { 0 }
    }

    /// The instruction at `address`, two cycles later.
    pub fn instruction(&self, m: &mut Module, shape: &Shape, address: &Expr) -> Control {
        let instructions = self.passes.concat();
        let layout = Instruction::layout(&instructions);
        let words = instructions.iter().map(|instruction| instruction.encode(&layout));
        let word = self.read(m, "instruction", address, words);
        m.wires("", &decode(shape, &layout, &word))
    }

    /// The syndrome masks of the node at `address`, two cycles later.
    pub fn masks(&self, m: &mut Module, address: &Expr) -> Expr {
        m.comment("For each node, the bits of its codeword that enter each check.");
        self.read(m, "masks", address, self.masks.iter().cloned())
    }

    fn read(
        &self,
        m: &mut Module,
        name: &str,
        address: &Expr,
        rows: impl Iterator<Item = Expr>,
    ) -> Expr {
        read_table(m, name, address, rows.zip(self.meanings.iter().cloned()).collect())
    }
}

/// The instructions of one pass through this `schedule`.
pub(crate) fn compile(config: &Config, shape: &Shape, schedule: &Schedule) -> Vec<Instruction> {
    // A code of only one branch is decoded as the first half of a code of two branches.
    let root_level = bits_for(config.code.n()).max(shape.branch_level() + 1);
    let compile = |(index, node): (usize, &Node)| {
        let start = node.span.start;
        // The trunk starts at the level at which this node's way down the tree parts from that of
        // the previous node.
        let top_level = if index == 0 { root_level - 1 } else { start.trailing_zeros() as usize };
        let first_split =
            schedule.splits[node.splits.clone()].first().filter(|_| shape.is_guided());
        Instruction {
            position: start,
            size_mask: node.span.size() - 1,
            summed: !node.kind.flips_weak_bits(),
            parity: node.kind.keeps_parity(),
            splits: node.splits.len(),
            split_index: if shape.retry.has_flip_position() { node.splits.start } else { 0 },
            guide_bias: first_split.map_or(0, |split| split.guide_bias as usize),
            first: index == 0,
            last: node.span.end() == config.code.n(),
            levels: (1 << (top_level + 1).saturating_sub(shape.branch_level())) - 1,
            last_place: (1 << node.splits.start.min(bits_for(schedule.pass.list))) - 1,
        }
    };
    schedule.nodes().enumerate().map(compile).collect()
}

fn decode(shape: &Shape, layout: &Control, word: &Expr) -> Control {
    let control = layout.decode(word);
    Control {
        size_mask: control.size_mask.resize(shape.branch_level()),
        split_index: control.split_index.resize(shape.split_bits()),
        last_place: control.last_place.resize(shape.place_bits()),
        ..control
    }
}

/// For each check, the bits of the `node`'s codeword that enter it. A mask is only as wide as the
/// widest rate-1 or parity node. A repetition node's bits are all the same, so its first bit stands
/// for all.
fn masks(config: &Config, shape: &Shape, node: &Node) -> Expr {
    let input_columns = &config.code.syndrome_columns[node.span.range()];
    let mut columns = match node.kind {
        NodeKind::Rate0 => Vec::new(),
        NodeKind::Repetition | NodeKind::Check(_) => {
            input_columns[input_columns.len() - 1..].to_vec()
        }
        NodeKind::Rate1 | NodeKind::Parity => codeword_columns(input_columns),
    };
    columns.resize(shape.hard_lanes, 0);
    masks_of_columns(&columns, shape.syndrome_bits)
}
