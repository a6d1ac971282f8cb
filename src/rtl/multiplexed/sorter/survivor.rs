//! What both sorters give to the write-back.

use crate::rtl::hdl::{Expr, Ports, ports};
use crate::rtl::multiplexed::common::job::{Job, ListSize, NodeChecks};
use crate::rtl::multiplexed::common::shape::Shape;

ports! {
    /// How a path descends from those that have entered the node.
    pub(crate) struct FlipPattern {
        /// The place that it entered in.
        origin: Expr,
        /// A bit for each weak bit that it inverts. In a repetition node, bit 0 is the choice.
        inverted: Expr,
    }

    /// A path after a split.
    pub(crate) struct Survivor {
        live: Expr,
        /// It is on the way to a guide.
        guarded: Expr,
        metric: Expr,
        pattern: FlipPattern,
    }

    /// A node whose splits are over.
    pub(crate) struct Decided {
        /// Its `splits` only say whether it had any, and its list is the one that they have left.
        job: Job,
        /// The survivors of the ring, by their places. Those of the serial sorter are in a RAM.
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

    /// The same survivor, with the widths that the largest list needs.
    pub fn widened(&self, shape: &Shape) -> Self {
        self.zip_signals(&Self::blank(shape), |own, wide| own.resize(wide.width()))
    }
}

impl Decided {
    /// What the write-back needs of a `job`. All else is constant, and so takes no room in a queue.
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
