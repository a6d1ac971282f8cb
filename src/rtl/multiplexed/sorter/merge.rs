//! The merge in the serial sorter: one split of a list whose paths are already in order.

use super::priority_queue::{Keyed, PriorityQueue, PriorityQueueInputs};
use crate::bits::bits_for;
use crate::rtl::hdl::{Expr, Module, Ports, Ram, Write, mux, ports, unit};
use crate::rtl::units::arithmetic::Borrow;

ports! {
    /// A candidate of a split. Packed into one number, with the metric highest, it is the key of
    /// the golden model's order: by metric, then choice 0 before choice 1, then by the parent's
    /// place.
    pub(crate) struct Candidate {
        /// The place of the candidate's path before the split.
        parent: Expr,
        /// 0 if the candidate keeps the node's first guess, and 1 if it flips it.
        choice: Expr,
        /// The candidate's metric. Lower is better.
        metric: Expr,
    }

    /// A candidate that may not exist.
    pub(crate) struct Offer {
        /// The candidate. Valid while `valid` is high.
        candidate: Candidate,
        /// The candidate exists.
        valid: Expr,
    }
}

unit! {
    /// Gives the candidates of a split in order, one per cycle, while the paths arrive one per
    /// cycle. Each path brings a better and a worse candidate, and the paths come in the order of
    /// their better ones. So the better candidates only have to wait in a buffer. The worse ones go
    /// into a priority queue, and each cycle gives the lower of the two heads. A path's worse
    /// candidate never leaves before its better one, so the queue needs room for only half of the
    /// candidates that are wanted.
    /// One list can follow another without a gap. A list goes on giving candidates until the next
    /// one begins.
    Merge {
        delay: 3, "from the `better` candidate of path i to the candidate of rank i on `next`";
        inputs MergeInputs {
            /// High for one cycle, a cycle before the first better candidate of a list.
            begins: Expr,
            /// The better candidate of one path in each cycle, in the order of their keys.
            better: Offer,
            /// The other candidate of each path, two cycles after its better one.
            worse: Offer,
        }
        outputs {
            /// The list's candidates in order, the first one three cycles after the first `better`.
            next: Candidate,
        }
    }
}

impl Merge {
    /// Builds a merge whose priority queue has this many `cells`, which is the most worse
    /// candidates that are wanted of a list.
    pub fn build(m: &mut Module, cells: usize, inputs: MergeInputs) -> Self {
        let MergeInputs { begins, better, worse } = inputs;
        let choosing = better.stage() + Self::DELAY - 1;
        worse.expect_at(choosing);
        let points = m.align("points", better.stage(), &begins).untimed();
        let starts = m.delay("starts", &points);

        // A better candidate waits one cycle for each worse one that leaves before it.
        let row_bits = bits_for(cells + Self::DELAY);
        let pops = m.declare("pops", 1);
        let [written, row] = ["written_row", "read_row"].map(|name| m.declare(name, row_bits));
        m.clock_in(&written, &written.increment());
        m.start_at_zero(&written);
        let advances = m.wire("advances", &starts | !&pops);
        m.clock_in(&row, &mux(&points, &written, mux(&advances, row.increment(), &row)));
        let write = Write::of(&Expr::flag(true), written, &better);
        let waiting = better.unpack(&m.ram("waiting", Ram::Combinational, write, &row));
        let head = m.hold("head", &advances, &waiting);

        let inputs = PriorityQueueInputs {
            clear: starts,
            seal: Expr::flag(false),
            push: worse.valid.clone(),
            sorts: worse.valid,
            item: Keyed { key: worse.candidate.pack(), tag: Expr::absent() },
            pop: pops.clone(),
        };
        let queue = m.instance("queue", inputs, |m, inputs| PriorityQueue::build(m, cells, inputs));
        let is_lower =
            Borrow::row(m, "worse_is_lower", [(&queue.head.key, &head.candidate.pack())]);
        // The valid flags stay out of the subtraction, where a simulator would let an unknown key
        // make them unknown too.
        m.drive(&pops, &(queue.filled & (!head.valid | is_lower)));
        let next = Candidate::mux(&pops, &head.candidate.unpack(&queue.head.key), &head.candidate);
        Self { next: m.delay("next", &next.at(choosing)) }
    }
}
