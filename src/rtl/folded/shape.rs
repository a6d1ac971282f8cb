//! The sizes that the datapath is built for.

use std::collections::BTreeSet;

use super::instruction::Instruction;
use crate::Config;
use crate::code::nr::CHECK_BITS;
use crate::config::{Fixed, Nodes, Restart, Retry};
use crate::rtl::hdl::bits_for;
use crate::schedule::{Node, NodeKind, Schedule, Span, Step};

pub(crate) struct Shape {
    pub n: usize,
    pub list: usize,
    pub lanes: usize,
    pub fixed: Fixed,
    pub retry: Retry,
    /// Zero if there is no retry, or nothing for one to change.
    pub attempts: usize,
    /// A retry begins at the flip position.
    pub checkpoints: bool,
    /// The code is known only at run time, so every size here is an upper bound.
    pub programmable: bool,
    /// The width of each field of an instruction.
    pub layout: Instruction,
    pub instructions: usize,
    pub splits: usize,
    /// The rows of the LLR memory that hold vectors of each level.
    pub rows_at_level: Vec<usize>,
    /// The levels at which a g may read another path's vector.
    pub shared_levels: BTreeSet<usize>,
    /// The levels of rate-1 and parity nodes.
    pub hard_levels: BTreeSet<usize>,
    /// The size of the widest rate-0 or repetition node.
    pub sum_lanes: usize,
    /// The size of the widest node that looks for its least reliable bits.
    pub search_lanes: usize,
    /// The most splits in a rate-1 or parity node.
    pub turns: usize,
    /// The width of a metric with the normalisation offset added back.
    pub total_bits: usize,
    /// The list is in the order of its metrics when a pass ends.
    pub ends_sorted: bool,
}

impl Shape {
    pub(super) fn new(
        config: &Config,
        schedule: &Schedule,
        rows: &Rows,
        program: &[Instruction],
    ) -> Self {
        let is_hard = |node: &&Node| matches!(node.kind, NodeKind::Rate1 | NodeKind::Parity);
        let is_silent = |node: &&Node| node.kind == NodeKind::Rate1 && node.splits.is_empty();
        let hard = || schedule.nodes().filter(is_hard);
        let size = |node: &Node| node.span.size();
        let shares = |step: &&Instruction| step.source_level != 0;
        Self {
            n: config.code.n(),
            list: config.decoder.list,
            lanes: config.hardware.lanes,
            fixed: config.fixed,
            retry: config.decoder.retry,
            attempts: crate::rtl::attempts(config, schedule),
            checkpoints: config.hardware.restart == Restart::Flip,
            programmable: false,
            layout: Instruction::layout(program),
            instructions: program.len(),
            splits: schedule.splits.len(),
            rows_at_level: rows.at_level.clone(),
            shared_levels: program.iter().filter(shares).map(|step| step.level).collect(),
            hard_levels: hard().map(|node| node.span.level).collect(),
            sum_lanes: schedule.nodes().filter(|node| !is_hard(node)).map(size).max().unwrap_or(1),
            search_lanes: hard().filter(|node| !is_silent(node)).map(size).max().unwrap_or(1),
            turns: hard().map(|node| node.splits.len()).max().unwrap_or(0),
            total_bits: crate::rtl::total_metric_bits(config, schedule),
            ends_sorted: schedule
                .nodes()
                .filter(|node| !is_silent(node))
                .last()
                .is_some_and(|node| !node.splits.is_empty()),
        }
    }

    /// A shape for every code up to `hardware.max_n`.
    pub(super) fn programmable(config: &Config) -> Self {
        let (decoder, n, lanes) = (&config.decoder, config.hardware.max_n, config.hardware.lanes);
        let (levels, rows_at_level) = (bits_for(n), Rows::heights(config));
        let (node_size, search) =
            if decoder.nodes == Nodes::Bit { (1, 1) } else { (decoder.node_size, decoder.search) };
        let last_row = rows_at_level.iter().sum::<usize>().max(n / 2 / lanes) - 1;
        let guide_bias = (decoder.guide_weight * n as f64 * config.fixed.scale).ceil() as usize;
        let largest = Instruction {
            level: levels - 1,
            position: n - 1,
            source_level: n / 4,
            read_row: last_row,
            write_row: last_row,
            sums_used: (n / 2 / lanes) - 1,
            node_level: bits_for(node_size),
            check: CHECK_BITS.len(),
            split_index: n,
            guide_bias: if decoder.retry == Retry::Guided { guide_bias } else { 0 },
            ..Instruction::from_fn(|_, _| 1)
        };
        let steps_per_bit = match () {
            _ if search < 4 => 6,
            _ if 2 * decoder.splits > search || node_size < 16 || search < 8 => 2,
            _ => 1,
        };
        Self {
            n,
            list: decoder.list,
            lanes,
            fixed: config.fixed,
            retry: decoder.retry,
            attempts: if decoder.retry == Retry::None { 0 } else { decoder.attempts },
            checkpoints: false,
            programmable: true,
            layout: Instruction::layout(&[largest]),
            instructions: (levels * n / lanes + steps_per_bit * n + n / 4 + 16).next_power_of_two(),
            splits: n,
            rows_at_level,
            shared_levels: (0..levels - 1).collect(),
            hard_levels: (0..=bits_for(node_size)).collect(),
            sum_lanes: node_size,
            search_lanes: search,
            turns: if node_size == 1 { 0 } else { decoder.splits.min(search) },
            total_bits: config.fixed.metric_bits + levels,
            ends_sorted: false,
        }
    }

    pub fn levels(&self) -> usize {
        bits_for(self.n)
    }

    /// The level of a vector that just fills the lanes.
    pub fn word_level(&self) -> usize {
        bits_for(self.lanes)
    }

    pub fn slot_bits(&self) -> usize {
        bits_for(self.list)
    }

    pub fn split_bits(&self) -> usize {
        bits_for(self.splits)
    }

    pub fn is_guided(&self) -> bool {
        self.retry == Retry::Guided && self.attempts > 0
    }
}

/// Places the LLR vectors in memory. A row holds a word of each half of a vector, and the widest
/// vectors come first, so that the high lanes need fewer rows.
///
/// For a retry from the flip position no vector overwrites another, so the retry finds the tree as
/// the first pass had it there. Otherwise each level has one place.
pub(super) struct Rows {
    first_rows: Vec<(Span, usize)>,
    at_level: Vec<usize>,
}

impl Rows {
    /// The rows that one vector of each level takes.
    fn heights(config: &Config) -> Vec<usize> {
        (0..bits_for(config.hardware.max_n))
            .map(|level| ((1usize << level) / 2).div_ceil(config.hardware.lanes))
            .collect()
    }

    pub fn new(config: &Config, schedule: &Schedule) -> Self {
        let keeps_all =
            config.hardware.restart == Restart::Flip && crate::rtl::attempts(config, schedule) > 0;
        let parents: Vec<Span> = schedule
            .steps
            .iter()
            .filter_map(|step| if let Step::G(span) = step { Some(span.parent()) } else { None })
            .collect();
        let heights = Self::heights(config);
        let at_level =
            if config.hardware.slots > 0 { heights.clone() } else { vec![0; heights.len()] };
        let mut rows = Self { first_rows: Vec::new(), at_level };
        for level in (1..bits_for(config.code.n())).rev() {
            let (base, height) = (rows.at_level[level + 1..].iter().sum::<usize>(), heights[level]);
            for (index, &span) in parents.iter().filter(|span| span.level == level).enumerate() {
                let offset = if keeps_all { index * height } else { 0 };
                rows.first_rows.push((span, base + offset));
                rows.at_level[level] = offset + height;
            }
        }
        rows
    }

    /// `None` for the channel and for nodes, which are not in this memory.
    pub fn first_row(&self, span: Span) -> Option<usize> {
        self.first_rows.iter().find(|(other, _)| *other == span).map(|(_, row)| *row)
    }
}
