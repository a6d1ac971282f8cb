//! The sizes that a multiplexed core is built for, from which the width of each signal and the
//! depth of each RAM follow.

use std::ops::Range;

use crate::bits::bits_for;
use crate::code::SentSpan;
use crate::config::{Fixed, Level, Sorter};
use crate::rtl::bounds::{attempts, total_metric_bits};
use crate::rtl::hdl::Expr;
use crate::rtl::retry_logic::RetryLogic;
use crate::rtl::units::matching::BeatLayout;
use crate::schedule::{Node, Schedule, guide_bias};
use crate::{Config, Crc, Link};

/// The NR core gives out the room for its retries' paths in groups of at least this many paths.
const LEAST_GROUP: usize = 8;
/// The NR core's default number of contexts. With long codes this many fill its pipeline, and each
/// further one takes four more block RAMs.
const NR_CONTEXTS: usize = 8;

/// The sizes of one multiplexed core.
#[derive(Clone)]
pub(crate) struct Shape {
    /// The code's length N, or in the NR core the largest N.
    pub n: usize,
    /// Where the input's beats lie in a frame. The NR core does its own rate recovery instead.
    pub beat_layout: BeatLayout,
    /// The number of payload and CRC bits of the config's code.
    pub carried: usize,
    /// The list size of a first pass.
    pub list: usize,
    /// The largest list size of any pass.
    pub max_list: usize,
    /// The most frames in flight.
    pub contexts: usize,
    /// The number of stores. Each has room for the paths of one retry with the largest list.
    pub stores: usize,
    /// The groups of paths in a store. A retry with less than the largest list takes only some.
    pub store_groups: usize,
    /// The links that the NR core takes. A core for one code has none.
    pub links: Vec<Link>,
    /// A downlink block may ask to pass with any RNTI.
    pub any_rnti: bool,
    /// The most frames between the input and the output.
    pub tickets: usize,
    /// The most splits in a node, and the most bits that a node may invert, in a pass that the ring
    /// (the parallel sorter) takes. Without a ring, the serial sorter takes every pass.
    pub ring: Option<(usize, usize)>,
    /// The trunk's f/g lanes. A branch has twice as many bits.
    pub lanes: usize,
    pub fixed: Fixed,
    pub retry: RetryLogic,
    /// The most retries of a frame. Zero if there is no retry, or nothing for one to change.
    pub attempts: usize,
    /// The number of items in each ranked list.
    pub ranked_depth: usize,
    /// The number of nodes in the programs of all passes together.
    pub nodes: usize,
    /// The number of splits in a first pass. In the NR core, the most that the retry logic has room
    /// for.
    pub splits: usize,
    /// The numbers of the branches that have a node. Earlier branches are all frozen.
    pub branches: Range<usize>,
    /// The levels of the tree at which there are nodes.
    pub node_levels: Range<usize>,
    /// The size of the widest rate-0 or repetition node.
    pub sum_lanes: usize,
    /// The size of the widest repetition node.
    pub repetition_lanes: usize,
    /// The size of the widest rate-1 or parity node.
    pub hard_lanes: usize,
    /// The size of the widest node that looks for its least reliable bits.
    pub search_lanes: usize,
    /// The most splits in a node.
    pub node_splits: usize,
    /// The most bits that a node may invert.
    pub weak_bits: usize,
    /// The width of a path's syndrome.
    pub syndrome_bits: usize,
    /// The width of a metric with the normalisation offset added back.
    pub total_bits: usize,
    /// The width of the guided retry's bias in a program that the core writes itself.
    pub bias_bits: usize,
}

impl Shape {
    /// The sizes for the `schedules` of a first pass and, if there is one, of a retry with a larger
    /// list. The result has room for one frame, since the number of frames that fill the pipeline
    /// follows from the other sizes. `latency::make_room` sets that number.
    pub fn new(config: &Config, schedules: &[Schedule]) -> Self {
        let (n, decoder, schedule) = (config.code.n(), &config.decoder, &schedules[0]);
        // The trunk has at least one level.
        let lanes = config.hardware.lanes.min(n / 4);
        let nodes = || schedules.iter().flat_map(Schedule::nodes);
        let most = |measure: &dyn Fn(&Node) -> usize| nodes().map(measure).fold(1, usize::max);
        let most_at_first =
            |measure: fn(&Node) -> usize| schedule.nodes().map(measure).fold(1, usize::max);
        let widest = |counts: &dyn Fn(&Node) -> bool| {
            most(&|node| if counts(node) { node.span.size() } else { 0 })
        };
        let weak_bits = |node: &Node| match node.kind.flips_weak_bits() {
            true => node.splits.len() + usize::from(node.kind.keeps_parity()),
            false => 0,
        };
        let narrowest = nodes().map(|node| node.span.level).min().unwrap_or(0);
        let first_bit = schedule.nodes().next().map_or(0, |node| node.span.start);
        let attempts = attempts(config, schedule);
        let ring = (most_at_first(|node| node.splits.len()), most_at_first(weak_bits));
        let beat_llrs = config.hardware.llrs_per_beat;
        Self {
            n,
            beat_layout: BeatLayout { sent: config.code.sent_span(), beat_llrs },
            carried: config.code.carried_bits(),
            list: decoder.list,
            max_list: config.retry_list(),
            contexts: 1,
            stores: schedules.len() - 1,
            store_groups: 1,
            links: Vec::new(),
            any_rnti: false,
            tickets: 2,
            ring: has_ring(config).then_some(ring),
            lanes,
            fixed: config.fixed,
            retry: if attempts == 0 { RetryLogic::None } else { RetryLogic::of(config) },
            attempts,
            ranked_depth: ranked_depth(config, attempts),
            nodes: nodes().count(),
            splits: schedule.splits.len(),
            branches: first_bit / (2 * lanes)..n / (2 * lanes),
            node_levels: narrowest..bits_for(widest(&|_| true)) + 1,
            sum_lanes: widest(&|node| !node.kind.flips_weak_bits()),
            repetition_lanes: widest(&|node| node.kind.repeats_a_bit()),
            hard_lanes: widest(&|node| node.kind.flips_weak_bits()),
            search_lanes: widest(&|node| weak_bits(node) > 0),
            node_splits: most(&|node| node.splits.len()),
            weak_bits: most(&weak_bits),
            syndrome_bits: config.code.syndrome_width(),
            total_bits: total_metric_bits(config, schedule),
            bias_bits: 0,
        }
    }

    /// The sizes for every NR code up to `hardware.max_n`. Tests check that all codes stay within
    /// these bounds.
    pub fn for_nr(config: &Config) -> Self {
        let (n, decoder) = (config.hardware.max_n, &config.decoder);
        let attempts = config.attempts();
        let is_guided = RetryLogic::of(config).is_guided();
        let (lanes, node_size) = (config.hardware.lanes.min(n / 4), decoder.node_size);
        let nodes = if decoder.search < 8 { n / 2 } else { (n / 4).max(32) };
        let limits = |splits: usize| (splits.min(decoder.search), (splits + 1).min(decoder.search));
        let most_splits = decoder.passes().map(|pass| pass.splits).fold(0, usize::max);
        let ((node_splits, weak_bits), max_list) = (limits(most_splits), config.retry_list());
        let splits = if decoder.splits <= 4 && decoder.search >= 8 && n >= 256 { n / 2 } else { n };
        let beat_llrs = config.hardware.llrs_per_beat;
        Self {
            n,
            beat_layout: BeatLayout { sent: SentSpan::whole(n), beat_llrs },
            carried: config.code.carried_bits(),
            list: decoder.list,
            max_list,
            contexts: NR_CONTEXTS,
            stores: usize::from(decoder.retry_list.is_some()),
            store_groups: (max_list / LEAST_GROUP.max(2 * decoder.list)).max(1),
            links: config.hardware.links(),
            any_rnti: decoder.any_rnti,
            tickets: 2 * NR_CONTEXTS,
            ring: has_ring(config).then(|| limits(decoder.first_pass().splits)),
            lanes,
            fixed: config.fixed,
            retry: RetryLogic::of(config),
            attempts,
            ranked_depth: ranked_depth(config, attempts),
            nodes,
            splits: if RetryLogic::of(config).has_flip_position() { splits } else { 1 },
            branches: 0..n / (2 * lanes),
            node_levels: 0..bits_for(node_size) + 1,
            sum_lanes: node_size,
            repetition_lanes: node_size,
            hard_lanes: node_size,
            search_lanes: decoder.search,
            node_splits,
            weak_bits,
            syndrome_bits: Crc::NR24C.width(),
            total_bits: config.fixed.metric_bits + bits_for(nodes),
            bias_bits: if is_guided { bits_for(guide_bias(config, n) as usize + 1) } else { 0 },
        }
    }

    /// The width of a node's address in a program.
    pub fn address_bits(&self) -> usize {
        bits_for(self.nodes)
    }

    /// log2 of N.
    pub fn levels(&self) -> usize {
        bits_for(self.n)
    }

    /// The number of bits in a branch.
    pub fn branch_size(&self) -> usize {
        2 * self.lanes
    }

    pub fn branch_level(&self) -> usize {
        bits_for(self.branch_size())
    }

    /// The number of levels that the trunk computes, from that of a branch up. This is also the
    /// width of a branch's number.
    pub fn trunk_levels(&self) -> usize {
        self.levels() - self.branch_level()
    }

    /// The size of the widest node.
    pub fn node_lanes(&self) -> usize {
        1 << (self.node_levels.end - 1)
    }

    /// The sizes for the ring sorter, which takes only first passes. `None` if the core has no
    /// ring.
    pub fn of_ring(&self) -> Option<Self> {
        let (node_splits, weak_bits) = self.ring?;
        Some(Self { max_list: self.list, node_splits, weak_bits, ..self.clone() })
    }

    /// The most passes in the serial sorter at once. Zero if the core has no such sorter.
    pub fn serial_passes(&self) -> usize {
        if self.ring.is_some() { self.retries_at_once() } else { self.contexts }
    }

    /// The most retries with a larger list that can run at once.
    pub fn retries_at_once(&self) -> usize {
        (self.stores * self.store_groups).min(self.contexts)
    }

    /// How many more bits a place has in the largest list than in a first pass's list.
    pub fn larger_place_bits(&self) -> usize {
        self.place_bits() - bits_for(self.list)
    }

    /// Whether the core sets each frame's gain itself, and reports the frame's quality.
    pub fn has_gain_control(&self) -> bool {
        self.fixed.level == Level::Auto
    }

    pub fn has_uplink(&self) -> bool {
        self.links.contains(&Link::Uci)
    }

    pub fn place_bits(&self) -> usize {
        bits_for(self.max_list)
    }

    pub fn context_bits(&self) -> usize {
        bits_for(self.contexts)
    }

    pub fn ticket_bits(&self) -> usize {
        bits_for(self.tickets)
    }

    pub fn split_bits(&self) -> usize {
        bits_for(self.splits)
    }

    pub fn is_guided(&self) -> bool {
        self.retry.is_guided()
    }

    /// Zeros as wide as a context's number.
    pub fn blank_context(&self) -> Expr {
        Expr::zeros(self.context_bits())
    }
}

fn ranked_depth(config: &Config, attempts: usize) -> usize {
    match RetryLogic::of(config) {
        RetryLogic::None | RetryLogic::List => 0,
        RetryLogic::Single | RetryLogic::Votes => config.decoder.ranked_depth(),
        RetryLogic::Guided => attempts * config.decoder.list,
    }
}

fn has_ring(config: &Config) -> bool {
    match config.hardware.sorter {
        Sorter::Parallel => true,
        Sorter::Serial => false,
    }
}
