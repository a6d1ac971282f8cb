//! Compiles the schedule. A program is only the list of its nodes: the trunk's steps follow from
//! each node's position, and the levels below the trunk are computed anew for every node.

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
    /// One node.
    Instruction as Control {
        /// Where in u the node begins.
        position: usize,
        /// Its size, less one.
        size_mask: usize,
        /// It is rate-0 or repetition.
        summed: bool,
        /// Its parity is fixed.
        parity: bool,
        splits: usize,
        /// The number of splits before it.
        split_index: usize,
        /// What the guided retry adds to the score of its discards.
        guide_bias: usize,
        /// It begins the pass.
        first: bool,
        /// It ends the pass.
        last: bool,
        /// A bit for each level that the trunk computes before it, from that of a branch up.
        levels: usize,
        /// The last place of the list that holds a path before it.
        last_place: usize,
    }
}

pub(crate) struct Program {
    /// The instructions of the first pass, and then those of a retry with a larger list.
    pub passes: Vec<Vec<Instruction>>,
    /// For each node, the bits of its codeword that enter each check.
    masks: Vec<Expr>,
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

    /// The masks of the node at `address`, two cycles later.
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

pub(crate) fn compile(config: &Config, shape: &Shape, schedule: &Schedule) -> Vec<Instruction> {
    // A code of one branch is decoded as the first half of one of two.
    let root_level = bits_for(config.code.n()).max(shape.branch_level() + 1);
    let compile = |(index, node): (usize, &Node)| {
        let start = node.span.start;
        // The trunk comes down from the level at which this node and the last one part.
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

/// Only as wide as a rate-1 or parity node. A repetition node's bits are all the same, so its first
/// stands for them.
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
