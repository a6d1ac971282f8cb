//! One split of a list that is already in order.

use super::priority_queue::{Keyed, PriorityQueue, PriorityQueueInputs};
use crate::bits::bits_for;
use crate::rtl::hdl::{Expr, Module, Ports, Ram, Write, mux, ports, unit};
use crate::rtl::units::arithmetic::Borrow;

ports! {
    /// A candidate of a split. As one number, with the metric highest, it is the key of the model's
    /// order: by metric, then choice 0 before choice 1, and then by the parent's place.
    pub(crate) struct Candidate {
        /// The place that its path had before the split.
        parent: Expr,
        choice: Expr,
        metric: Expr,
    }

    /// A candidate that may not exist.
    pub(crate) struct Offer {
        candidate: Candidate,
        valid: Expr,
    }
}

unit! {
    /// Gives the candidates of a split in order, one a cycle, while the paths arrive one a cycle.
    /// Each path brings a better and a worse candidate, and the paths come in the order of their
    /// better ones. So those only have to wait in a buffer. The worse ones go into a priority queue,
    /// and each cycle gives the better of the two heads. A path's worse candidate never leaves before
    /// its better one, so half of the candidates that are wanted fit in the queue.
    /// One list can follow another without a gap. A list goes on giving candidates until the next
    /// one begins.
    Merge {
        delay: 3, "from a path's better candidate to the list's candidate of the same number";
        inputs MergeInputs {
            /// High a cycle before the first better candidate of a list.
            begins: Expr,
            better: Offer,
            /// The same path's other candidate, two cycles later.
            worse: Offer,
        }
        outputs {
            next: Candidate,
        }
    }
}

impl Merge {
    /// At most `cells` worse candidates are wanted of a list.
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
        // The flags stay out of the subtraction, where a simulator would let an unknown key spoil them.
        m.drive(&pops, &(queue.filled & (!head.valid | is_lower)));
        let next = Candidate::mux(&pops, &head.candidate.unpack(&queue.head.key), &head.candidate);
        Self { next: m.delay("next", &next.at(choosing)) }
    }
}
