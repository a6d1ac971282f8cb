//! The bundles of signals that travel between the units of the multiplexed core.
//!
//! A token says where a frame is in its program. The dispatcher turns it into a job, which is one
//! node of one frame. A unit works on a job for one cycle per path, which is that job's turn.

use super::memory::Owner;
use super::shape::Shape;
use crate::bits::bits_for;
use crate::rtl::hdl::{Expr, Module, Stage, concat, ports};

ports! {
    /// Where a frame is in its pass. Each frame in flight has one token.
    pub(crate) struct Token {
        /// The token is present in this cycle.
        valid: Expr,
        /// The frame's context, and where its paths are kept.
        owner: Owner,
        /// The program address of the frame's next node.
        address: Expr,
        /// A bit for each level of the trunk, cleared once the trunk is past it for this node.
        levels: Expr,
    }

    /// One node of one frame, to be decoded for every path.
    pub(crate) struct Job {
        /// The frame's context, and where its paths are kept.
        owner: Owner,
        /// The node's address in the program.
        address: Expr,
        /// The position in u of the node's first bit.
        position: Expr,
        /// The node's size minus one.
        size_mask: Expr,
        /// The node is rate-0 or repetition, so its cost is a sum over its LLRs.
        summed: Expr,
        /// The node's codeword has a fixed parity.
        parity: Expr,
        /// The node is the first of its pass.
        first: Expr,
        /// The node is the last of its pass.
        last: Expr,
        /// The number of splits in the node.
        splits: Expr,
        /// The number of splits in the pass before this node.
        split_index: Expr,
        /// What the guided retry adds to the score of the node's discards.
        guide_bias: Expr,
        /// In the NR core: the node's part in the CRC and the parity checks.
        checks: Option<NodeChecks>,
        /// The size of the job's list, and which sorter takes it.
        list: ListSize,
    }

    /// The size of a job's list. In a core that has only the ring sorter, these are constants.
    pub(crate) struct ListSize {
        /// The job goes to the serial sorter, and not to the ring sorter.
        is_serial: Expr,
        /// The last place that holds a path. The ring sorter always takes a full list, in which
        /// each path has a flag that says whether it exists.
        last_place: Expr,
        /// The high bits of the full list's last place, beyond those of a first pass's list. Zeros
        /// in a first pass. If the larger list has only one size, one bit stands for all.
        larger: Expr,
    }

    /// A node's part in the CRC and the parity checks, in the NR core.
    pub(crate) struct NodeChecks {
        /// For a parity-check bit, its position modulo 5, one-hot. Zero for other nodes.
        checked: Expr,
        /// The node has information bits.
        informs: Expr,
        /// The frame's CRC columns are found through a list, and not by position alone.
        is_listed: Expr,
        /// The number of information bits after the node.
        bits_after: Expr,
        /// The pass has skipped an odd number of program rows. Only a long list needs this bit.
        has_skipped: Expr,
    }

    /// How far one frame's program reaches, in the NR core.
    pub(crate) struct Extent {
        /// The number of the first branch that has a node.
        first_branch: Expr,
        /// The number of the frame's last branch.
        last_branch: Expr,
        /// The number of the frame's last split.
        last_split: Expr,
        /// The size of the frame's retry list: the high bits of its last place.
        retry_list: Expr,
    }

    /// A job's time slot in a unit: a cycle for each place in the list, and at least two.
    pub(crate) struct Turn {
        /// High in every cycle of a turn.
        valid: Expr,
        /// High in the first cycle of a turn.
        begins: Expr,
        /// High in the last cycle of a turn.
        ends: Expr,
        /// The place of this cycle's path in the list.
        place: Expr,
        /// The job whose turn it is.
        job: Job,
    }

    /// What a path hands down to its children unchanged during a node's splits.
    pub(crate) struct PathState {
        /// For each level below the trunk, the codeword of the latest left child.
        left_sums: Vec<Expr>,
        /// For each level of the trunk, the place that holds the path's LLRs and left sums.
        pointer: Vec<Expr>,
        /// The CRC syndrome of the path's bits so far.
        syndrome: Expr,
    }

    /// A path between two nodes.
    pub(crate) struct Path {
        /// The path exists. Places are empty until the list has filled.
        live: Expr,
        /// The path's metric. Lower is better.
        metric: Expr,
        /// The path's left sums, pointers and syndrome.
        state: PathState,
    }

    /// What is needed to form the codewords of one path's descendants in a rate-1 or parity node.
    pub(crate) struct HardDecisions {
        /// The hard decision on each LLR of the node.
        hard: Expr,
        /// The indices of the node's least reliable bits, the weakest first.
        weak: Vec<Expr>,
    }

    /// A path whose branch is complete, as the trunk needs it.
    pub(crate) struct FinishedBranch {
        /// The path's codeword for the branch.
        codeword: Expr,
        /// For each level of the trunk, the place that holds the path's LLRs and left sums.
        pointer: Vec<Expr>,
    }

    /// How a pass has ended.
    pub(crate) struct PassResult {
        /// The frame's context, and where the pass has kept its paths.
        owner: Owner,
        /// The place of the best path that meets the CRC, or else of the best path.
        winner: Expr,
        /// The winner meets the whole CRC.
        passed: Expr,
        /// In a core that accepts any RNTI: whether the winner is accepted, and with which RNTI.
        verdict: Option<RntiVerdict>,
    }

    /// The verdict on a path, in a core that accepts any RNTI.
    pub(crate) struct RntiVerdict {
        /// The path meets the CRC, with an RNTI that its block accepts.
        is_accepted: Expr,
        /// The RNTI with which the path meets the CRC, or zero if the link has none.
        rnti: Expr,
    }
}

impl Token {
    /// The token for the node at `address`, before the trunk has made any step for that node.
    pub fn fresh(shape: &Shape, valid: &Expr, owner: &Owner, address: Expr) -> Self {
        let levels = Expr::ones(shape.trunk_levels());
        Self { valid: valid.clone(), owner: owner.clone(), address, levels }
    }
}

/// The least number of cycles from the write-back's first read of a node's paths until the frame's
/// next node stores its first path: three in the dispatcher, two in the queue, and two in the
/// paths' RAM.
pub(crate) const NEXT_NODE_DELAY: usize = 7;

impl Job {
    /// The row of the path that entered this node in `place`, in a RAM that the write-back reads. A
    /// long list is still being read when the next node begins to write, so the nodes alternate
    /// between two banks.
    pub fn entry_row(&self, shape: &Shape, place: &Expr) -> Expr {
        concat([self.bank(shape), shape.path_row(&self.owner, place)])
    }

    /// The node's bank in a RAM that the write-back reads. The result has no bits if the list is so
    /// short that one bank is enough.
    pub fn bank(&self, shape: &Shape) -> Expr {
        let bank = self.address.resize((shape.max_list > NEXT_NODE_DELAY).into());
        let skipped = self.checks.as_ref().map(|checks| checks.has_skipped.resize(bank.width()));
        skipped.map_or(bank.clone(), |skipped| bank ^ skipped)
    }

    /// A mask over the first `lanes` LLRs, with a one for each LLR that belongs to the node.
    pub fn lanes(&self, lanes: usize) -> Expr {
        let levels = concat([Expr::flag(true), self.size_mask.clone()]);
        concat((0..lanes).map(|lane| levels.bit(bits_for(lane + 1))))
    }
}

impl ListSize {
    /// The last place of the pass's list, once that list is full.
    pub fn full(&self, shape: &Shape) -> Expr {
        let larger = match self.larger.width() {
            1 => self.larger.repeat(shape.larger_place_bits()),
            _ => self.larger.clone(),
        };
        concat([Expr::ones(bits_for(shape.list)), larger])
    }
}

impl Turn {
    /// This turn, delayed to a later `stage`. A reset ends it.
    pub fn aligned_to(&self, m: &mut Module, name: &str, stage: Stage, rst: &Expr) -> Self {
        let Self { valid, begins, ends, place, job } = self;
        let mut flag =
            |own: &str, flag: &Expr| m.align_cleared(format!("{name}_{own}"), stage, rst, flag);
        let (valid, begins, ends) =
            (flag("valid", valid), flag("begins", begins), flag("ends", ends));
        let place = m.align(format!("{name}_place"), stage, place);
        Self { valid, begins, ends, place, job: m.align(format!("{name}_job"), stage, job) }
    }

    /// The row of this cycle's path, in a RAM with a row for each path.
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
