//! The sizes for which the folded core's datapath is built.

use std::collections::{BTreeMap, BTreeSet};

use super::instruction::{Control, Instruction};
use super::rows::Rows;
use crate::Config;
use crate::bits::bits_for;
use crate::code::SentSpan;
use crate::code::nr::CHECK_BITS;
use crate::config::{Fixed, Nodes};
use crate::rtl::bounds::{attempts, total_metric_bits};
use crate::rtl::hdl::{Expr, Ports};
use crate::rtl::retry_logic::RetryLogic;
use crate::schedule::{Node, Schedule, Step};

/// What the hardware must provide for its program, or in a core with slots for any program.
pub(crate) struct Shape {
    /// The code's length N, or the largest N in a core with slots.
    pub n: usize,
    /// The coded bits that a packet brings. In a core with slots, rate recovery supplies all N.
    pub sent: SentSpan,
    pub list: usize,
    pub lanes: usize,
    pub fixed: Fixed,
    pub retry: RetryLogic,
    /// The most retries of a frame. Zero if the core has no retry, or if no split prunes.
    pub attempts: usize,
    /// A retry begins from a checkpoint near its flip position, and not at the start of the pass.
    pub checkpoints: bool,
    /// The core has slots. Its code is known only at run time, so every size is an upper bound.
    pub programmable: bool,
    /// The width of each field of an instruction.
    pub layout: Control,
    /// The number of rows in the program memory.
    pub instructions: usize,
    /// The number of splits in a pass.
    pub splits: usize,
    /// For each level, the number of rows of the LLR memory that hold its vectors.
    pub rows_at_level: Vec<usize>,
    /// The levels at which a g may read another path's vector.
    pub shared_levels: BTreeSet<usize>,
    /// A g of exactly one word can be followed at once by a wider g, which needs the left sums that
    /// the first has just written.
    pub forwards_sums: bool,
    /// Each lane at which the left sibling of a g can begin, with the most lanes that such a
    /// sibling fills.
    pub siblings: BTreeMap<usize, usize>,
    /// The levels of rate-1 and parity nodes.
    pub hard_levels: BTreeSet<usize>,
    /// The sizes of the widest node that adds up the cost of all zeros, and of the widest that adds
    /// up the cost of all ones. Nodes that compute their own f do not count.
    pub sum_lanes: [usize; 2],
    /// The levels of the repetition nodes that compute their own f.
    pub own_f_levels: BTreeSet<usize>,
    /// The size of the widest node that is decided in the cycle in which its LLRs are computed.
    pub decided_lanes: usize,
    /// The size of the widest node that looks for its least reliable bits.
    pub search_lanes: usize,
    /// The most splits in a rate-1 or parity node.
    pub node_splits: usize,
    pub syndrome_bits: usize,
    /// The width of a metric to which all that normalisation took off has been added back.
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
        let is_hard = |node: &&Node| node.kind.flips_weak_bits();
        // A silent node only takes its hard decisions, and changes no metric.
        let is_silent =
            |node: &&Node| is_hard(node) && !node.kind.keeps_parity() && node.splits.is_empty();
        let hard = || schedule.nodes().filter(is_hard);
        let size = |node: &Node| node.span.size();
        let levels = |is_wanted: fn(&&Instruction) -> bool| {
            program.iter().filter(is_wanted).map(|step| step.node_level)
        };
        let widest = |is_wanted| levels(is_wanted).max().map_or(0, |level| 1 << level);
        let shares = |step: &&Instruction| step.pointer_level != 0;
        Self {
            n: config.code.n(),
            sent: config.code.sent_span(),
            list: config.decoder.list,
            lanes: config.hardware.lanes,
            fixed: config.fixed,
            retry: RetryLogic::of(config),
            attempts: attempts(config, schedule),
            checkpoints: rows.keeps_all,
            programmable: false,
            layout: Instruction::layout(program),
            instructions: program.len(),
            splits: schedule.splits.len(),
            rows_at_level: rows.at_level.clone(),
            shared_levels: program.iter().filter(shares).map(|step| step.level).collect(),
            forwards_sums: program.windows(2).any(|pair| pair[0].closes_sums && pair[1].commit),
            siblings: siblings(schedule, config.hardware.lanes),
            hard_levels: hard().map(|node| node.span.level).collect(),
            sum_lanes: [
                widest(|step| step.enter && step.summed && !step.takes_f),
                widest(|step| step.enter && step.repetition && !step.takes_f),
            ],
            own_f_levels: levels(|step| step.takes_f).collect(),
            decided_lanes: widest(|step| step.decides),
            search_lanes: hard().filter(|node| !is_silent(node)).map(size).max().unwrap_or(1),
            node_splits: hard().map(|node| node.splits.len()).max().unwrap_or(0),
            syndrome_bits: config.code.syndrome_width(),
            total_bits: total_metric_bits(config, schedule),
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
            pointer_level: n / 4,
            read_row: last_row,
            write_row: last_row,
            sums_used: (n / 2 / lanes) - 1,
            node_level: bits_for(node_size),
            check: Some(CHECK_BITS.len() - 1),
            split_index: n,
            guide_bias: if RetryLogic::of(config).is_guided() { guide_bias } else { 0 },
            takes_f: false,
            decides: false,
            ..Instruction::ONES
        };
        // A bound on the instructions that each bit of u can take: the smaller the nodes, the more.
        let steps_per_bit = match () {
            _ if search < 4 => 6,
            _ if 2 * decoder.splits > search || node_size < 16 || search < 8 => 2,
            _ => 1,
        };
        Self {
            n,
            sent: SentSpan::whole(n),
            list: decoder.list,
            lanes,
            fixed: config.fixed,
            retry: RetryLogic::of(config),
            attempts: config.attempts(),
            checkpoints: false,
            programmable: true,
            layout: Instruction::layout(&[largest]),
            instructions: (levels * n / lanes + steps_per_bit * n + n / 4 + 16).next_power_of_two(),
            splits: n,
            rows_at_level,
            shared_levels: (0..levels - 1).collect(),
            forwards_sums: true,
            // A left child of 2^i bits begins at a multiple of 2^(i + 1).
            siblings: (0..lanes)
                .step_by(2)
                .map(|lane| {
                    (lane, if lane == 0 { lanes } else { 1 << (lane.trailing_zeros() - 1) })
                })
                .collect(),
            hard_levels: (0..=bits_for(node_size)).collect(),
            sum_lanes: [node_size; 2],
            own_f_levels: BTreeSet::new(),
            decided_lanes: 0,
            search_lanes: search,
            node_splits: if node_size == 1 { 0 } else { decoder.splits.min(search) },
            syndrome_bits: config.hardware.syndrome_bits,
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

    /// Whether the lanes lie so far apart on the chip that one control register would be too slow
    /// to drive them all.
    pub fn is_spread(&self) -> bool {
        self.lanes > 8
    }

    pub fn place_bits(&self) -> usize {
        bits_for(self.list)
    }

    /// Zeros of this `width` for each place in the list.
    pub fn each_place(&self, width: usize) -> Vec<Expr> {
        vec![Expr::zeros(width); self.list]
    }

    pub fn place_number(&self, place: usize) -> Expr {
        Expr::constant(self.place_bits(), place)
    }

    /// An instruction of zeros, whose fields have the widths of a decoded instruction.
    pub fn blank_control(&self) -> Control {
        self.layout.decode(&self.layout.pack())
    }

    /// The width of a flip position. A core without a retry has none.
    pub fn position_bits(&self) -> usize {
        if self.attempts > 0 { self.split_bits() } else { 0 }
    }

    pub fn split_bits(&self) -> usize {
        bits_for(self.splits)
    }

    pub fn is_guided(&self) -> bool {
        self.retry.is_guided() && self.attempts > 0
    }
}

/// Finds [`Shape::siblings`] for the g steps of `schedule`.
fn siblings(schedule: &Schedule, lanes: usize) -> BTreeMap<usize, usize> {
    let mut siblings = BTreeMap::new();
    for step in &schedule.steps {
        if let Step::G(span) = step {
            let widest = siblings.entry(span.parent().start % lanes).or_default();
            *widest = span.size().min(lanes).max(*widest);
        }
    }
    siblings
}
