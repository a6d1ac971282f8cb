//! What travels from unit to unit: tokens, the jobs that they stand for, and the paths.

use super::memory::Owner;
use super::shape::Shape;
use crate::bits::bits_for;
use crate::rtl::hdl::{Expr, Module, Stage, concat, ports};

ports! {
    /// Where a frame is in its pass.
    pub(crate) struct Token {
        valid: Expr,
        owner: Owner,
        /// Of its next node, in the program.
        address: Expr,
        /// A bit for each level of the trunk, cleared for those that this node has had.
        levels: Expr,
    }

    /// One node of one frame.
    pub(crate) struct Job {
        owner: Owner,
        /// In the program.
        address: Expr,
        /// Where in u the node begins.
        position: Expr,
        /// Its size, less one.
        size_mask: Expr,
        /// It is rate-0 or repetition.
        summed: Expr,
        /// Its parity is fixed.
        parity: Expr,
        /// It begins the pass.
        first: Expr,
        /// It ends the pass.
        last: Expr,
        splits: Expr,
        /// The number of splits before it.
        split_index: Expr,
        /// What the guided retry adds to the score of its discards.
        guide_bias: Expr,
        checks: Option<NodeChecks>,
        list: ListSize,
    }

    /// The size of a job's list. In a core that has only the ring, these are constants.
    pub(crate) struct ListSize {
        /// The serial sorter takes the job, and not the ring.
        is_serial: Expr,
        /// The last place that holds a path. The ring always takes a full list, with a flag in each
        /// path that says whether it exists.
        last_place: Expr,
        /// The bits of the full list's last place that a first pass's list lacks, so zeros in a first
        /// pass. Where a larger list has only one size, one bit stands for them all.
        larger: Expr,
    }

    /// What a node of the NR core has to do with the CRC and the parity checks.
    pub(crate) struct NodeChecks {
        /// One-hot for a parity-check bit: its position modulo 5.
        checked: Expr,
        /// The node has information bits.
        informs: Expr,
        /// The frame has a list of their columns.
        is_listed: Expr,
        /// The information bits after the node.
        bits_after: Expr,
        /// The pass has skipped an odd number of its program's rows. Only a long list needs this bit.
        has_skipped: Expr,
    }

    /// How far the program of a frame of the NR core reaches.
    pub(crate) struct Extent {
        first_branch: Expr,
        last_branch: Expr,
        last_split: Expr,
        /// The [`ListSize::larger`] of the frame's retry.
        retry_list: Expr,
    }

    /// A job's turn in a unit: a cycle for each place in the list, and at least two.
    pub(crate) struct Turn {
        valid: Expr,
        /// This is its first cycle.
        begins: Expr,
        /// This is its last cycle.
        ends: Expr,
        place: Expr,
        job: Job,
    }

    /// What a path hands down to its children unchanged, while a node's splits go on.
    pub(crate) struct PathState {
        /// For each level below the trunk, the codeword of the last left child.
        left_sums: Vec<Expr>,
        /// For each level of the trunk, the place that its LLRs and left sums are stored in.
        pointer: Vec<Expr>,
        syndrome: Expr,
    }

    /// A path between two nodes.
    pub(crate) struct Path {
        /// It exists.
        live: Expr,
        metric: Expr,
        state: PathState,
    }

    /// What a rate-1 or parity node needs to form each codeword of one path.
    pub(crate) struct HardDecisions {
        /// The hard decisions.
        hard: Expr,
        /// Which bits are the least reliable, the weakest first.
        weak: Vec<Expr>,
    }

    /// A path whose branch is complete, as the trunk needs it.
    pub(crate) struct FinishedBranch {
        codeword: Expr,
        pointer: Vec<Expr>,
    }

    /// How a pass has ended.
    pub(crate) struct PassResult {
        owner: Owner,
        /// The place of the best path that meets the CRC, or else of the best.
        winner: Expr,
        /// The winner meets the whole CRC.
        passed: Expr,
        /// In a core that accepts any RNTI: how the winner meets the CRC.
        verdict: Option<RntiVerdict>,
    }

    /// What a core that accepts any RNTI says of a path.
    pub(crate) struct RntiVerdict {
        /// The path meets the CRC, with an RNTI that its block accepts.
        is_accepted: Expr,
        /// That RNTI, or zero if the link has none.
        rnti: Expr,
    }
}

impl Token {
    /// For a node that has had no step of the trunk yet.
    pub fn fresh(shape: &Shape, valid: &Expr, owner: &Owner, address: Expr) -> Self {
        let levels = Expr::ones(shape.trunk_levels());
        Self { valid: valid.clone(), owner: owner.clone(), address, levels }
    }
}

/// A frame's next node stores its first path this many cycles after the write-back has begun to read
/// those of the last: the dispatcher's three, the queue's two, and the two of the paths' RAM.
pub(crate) const NEXT_NODE_DELAY: usize = 7;

impl Job {
    /// Of the path that has entered this node in `place`, in a RAM that the write-back reads. A long
    /// list is still being read when the next node begins to write, so nodes take two banks in turn.
    pub fn entry_row(&self, shape: &Shape, place: &Expr) -> Expr {
        concat([self.bank(shape), shape.path_row(&self.owner, place)])
    }

    /// The bank that the node takes in such a RAM. It has no bits if the list is short.
    pub fn bank(&self, shape: &Shape) -> Expr {
        let bank = self.address.resize((shape.max_list > NEXT_NODE_DELAY).into());
        let skipped = self.checks.as_ref().map(|checks| checks.has_skipped.resize(bank.width()));
        skipped.map_or(bank.clone(), |skipped| bank ^ skipped)
    }

    /// A bit for each of the first `lanes`: it lies in the node.
    pub fn lanes(&self, lanes: usize) -> Expr {
        let levels = concat([Expr::flag(true), self.size_mask.clone()]);
        concat((0..lanes).map(|lane| levels.bit(bits_for(lane + 1))))
    }
}

impl ListSize {
    /// The last place of the pass's list, once that is full.
    pub fn full(&self, shape: &Shape) -> Expr {
        let larger = match self.larger.width() {
            1 => self.larger.repeat(shape.larger_place_bits()),
            _ => self.larger.clone(),
        };
        concat([Expr::ones(bits_for(shape.list)), larger])
    }
}

impl Turn {
    /// The same turn in a later `stage`. A reset ends it.
    pub fn aligned_to(&self, m: &mut Module, name: &str, stage: Stage, rst: &Expr) -> Self {
        let Self { valid, begins, ends, place, job } = self;
        let mut flag =
            |own: &str, flag: &Expr| m.align_cleared(format!("{name}_{own}"), stage, rst, flag);
        let (valid, begins, ends) =
            (flag("valid", valid), flag("begins", begins), flag("ends", ends));
        let place = m.align(format!("{name}_place"), stage, place);
        Self { valid, begins, ends, place, job: m.align(format!("{name}_job"), stage, job) }
    }

    /// Of the path whose cycle it is, in a RAM with a row for each.
    pub fn row(&self, shape: &Shape) -> Expr {
        shape.path_row(&self.job.owner, &self.place)
    }
}

impl Path {
    pub fn blank(shape: &Shape) -> Self {
        let state = PathState {
            left_sums: (0..shape.branch_level())
                .map(|level| {
                    Expr::zeros(if level < shape.node_levels.start { 0 } else { 1 << level })
                })
                .collect(),
            pointer: FinishedBranch::blank(shape).pointer,
            syndrome: Expr::zeros(shape.syndrome_bits),
        };
        Self { live: Expr::flag(false), metric: Expr::zeros(shape.fixed.metric_bits), state }
    }
}

impl HardDecisions {
    pub fn blank(shape: &Shape) -> Self {
        let weak = vec![Expr::zeros(bits_for(shape.search_lanes)); shape.weak_bits];
        Self { hard: Expr::zeros(shape.hard_lanes), weak }
    }
}

impl FinishedBranch {
    pub fn blank(shape: &Shape) -> Self {
        let pointer = vec![Expr::zeros(shape.place_bits()); shape.trunk_levels()];
        Self { codeword: Expr::zeros(shape.branch_size()), pointer }
    }
}
