//! The bundles in which both sorters give a node's survivors to the write-back.

use crate::rtl::hdl::{Expr, Ports, ports};
use crate::rtl::multiplexed::common::job::{Job, ListSize, NodeChecks};
use crate::rtl::multiplexed::common::shape::Shape;

ports! {
    /// How a path descends from one of the paths that entered the node.
    pub(crate) struct FlipPattern {
        /// The place of the path's ancestor as the node began.
        origin: Expr,
        /// A bit for each weak bit that the path flips. In a repetition node, bit 0 is the choice.
        inverted: Expr,
    }

    /// A path after a split.
    pub(crate) struct Survivor {
        /// The path exists.
        live: Expr,
        /// The path is on the way to a guide, so it always survives.
        guarded: Expr,
        /// The path's metric. Lower is better.
        metric: Expr,
        /// The path's ancestor as the node began, and the bits that it has flipped since.
        pattern: FlipPattern,
    }

    /// A node whose splits are over.
    pub(crate) struct Decided {
        /// The node. Its `splits` only says whether it had any, and its list is that after them.
        job: Job,
        /// The ring's survivors, by place. Those of the serial sorter are in a RAM.
        survivor: Vec<Survivor>,
    }
}

impl Survivor {
    /// Zeros as wide as a survivor.
    pub fn blank(shape: &Shape) -> Self {
        let [live, guarded, metric, origin, inverted] = [
            1,
            shape.is_guided().into(),
            shape.fixed.metric_bits,
            shape.place_bits(),
            shape.weak_bits,
        ]
        .map(Expr::zeros);
        Self { live, guarded, metric, pattern: FlipPattern { origin, inverted } }
    }

    /// Zeros as wide as a survivor in a RAM of the serial sorter, where every path exists.
    pub fn stored(shape: &Shape) -> Self {
        Self { live: Expr::absent(), ..Self::blank(shape) }
    }

    /// This survivor, with the widths that the largest list needs.
    pub fn widened(&self, shape: &Shape) -> Self {
        self.zip_signals(&Self::blank(shape), |own, wide| own.resize(wide.width()))
    }
}

impl Decided {
    /// The fields of a `job` that the write-back needs. All others are constant, and so take no
    /// room in a queue. `forks` says whether the node had any splits.
    pub fn job(job: &Job, forks: &Expr) -> Job {
        let Job { owner, address, position, size_mask, summed, last, checks, list, .. } =
            job.clone();
        let checks = checks.map(|checks| NodeChecks { checked: Expr::absent(), ..checks });
        let list = ListSize { larger: list.larger.blank(), ..list };
        let splits = forks.clone();
        Job {
            owner,
            address,
            position,
            size_mask,
            summed,
            last,
            checks,
            list,
            splits,
            ..job.blank()
        }
    }
}
