//! The datapath of the serial sorter's split unit.

use super::lap::Lap;
use super::merge::{Candidate, Merge, MergeInputs, Offer};
use super::survivor::{FlipPattern, Survivor};
use crate::rtl::hdl::{Expr, Module, Ports, Ram, Write, concat, mux, one_hot_select, ports, unit};
use crate::rtl::multiplexed::common::shape::Shape;
use crate::rtl::multiplexed::list::node::LeastReliable;
use crate::rtl::units::arithmetic::{Penalize, PenalizeInputs};
use crate::rtl::units::memory::BLOCK_DELAY;

ports! {
    /// What the splits of a node cost the descendants of one path that has entered it.
    pub(crate) struct Costs {
        /// The metric of the path's worse candidate at the node's first split.
        worse: Expr,
        /// The hard decisions break the node's parity, so the path starts with its weakest bit
        /// flipped.
        odd: Expr,
        /// The LLR magnitudes that the node's later splits need.
        least_reliable: LeastReliable,
    }

    /// One cycle of a lap, which is a job's way through the split unit for one split.
    pub(crate) struct SplitCycle {
        /// The lap, which is valid in each of its cycles.
        lap: Lap,
        /// High in the lap's first cycle.
        begins: Expr,
        /// The number of the path that goes in, and the rank of the candidate that comes out.
        count: Expr,
        /// The lap is the node's first, so its paths come from the entry sorter.
        is_first: Expr,
    }
}

unit! {
    /// Takes a list through one split. It reads the paths in order, looks up what choice 1 costs
    /// each, and merges the candidates. Only a candidate's key is sorted. The bits that it has
    /// flipped so far are looked up by its parent's place as it leaves.
    Split {
        delay: 2 * BLOCK_DELAY + 5, "from a cycle on `now` to its `survivor`";
        inputs SplitInputs {
            rst: Expr,
            /// The lap and the path that enter in this cycle.
            now: SplitCycle,
            /// The better candidate of the entry sorter's first path. Valid a cycle after `now`.
            entered: Candidate,
            /// Writes what the node's splits cost each path that has entered it.
            costs: Write,
            /// Writes the survivors of each lap, which the next lap reads.
            survivors: Write,
        }
        outputs {
            /// Removes the entry sorter's first path. High a cycle after each path of a first lap.
            pops: Expr,
            /// The candidate whose rank is `now_count`, nine cycles after `now`.
            survivor: Survivor,
        }
    }
}

impl Split {
    pub fn build(m: &mut Module, shape: &Shape, inputs: SplitInputs) -> Self {
        let SplitInputs { rst, now, entered, costs, survivors } = inputs;
        let (job, place) = (&now.lap.job, now.count.resize(shape.place_bits()));
        let is_beyond = (&now.count & !job.list.last_place.resize(now.count.width())).any_set();
        let has_path = m.wire("has_path", &now.lap.valid & !is_beyond);
        let pops = m.delay_cleared("pops", &rst, &(&has_path & &now.is_first));

        let row = shape.serial_row(&job.owner, &place);
        let stored =
            shape.by_serial_path().read(m, "path", &Survivor::stored(shape), survivors, &row);
        let entered = m.delay("from_entry", &entered.at(pops.stage()));
        let reading = m.align("reading", stored.stage(), &now);
        let again = Candidate {
            parent: reading.count.resize(place.width()),
            choice: Expr::flag(false),
            metric: stored.metric,
        };
        let origin =
            m.wire("origin", mux(&reading.is_first, &entered.parent, &stored.pattern.origin));
        let better = m.wires("better", &Candidate::mux(&reading.is_first, &entered, &again));

        let job = &reading.lap.job;
        let row = concat([job.bank(shape), shape.serial_row(&job.owner, &origin)]);
        let costs = shape.by_serial_path().read(m, "costs", &Costs::blank(shape), costs, &row);
        let pricing = m.align("pricing", costs.stage(), &reading);
        let earlier = m.align("earlier_inverted", costs.stage(), &stored.pattern.inverted);
        let inverted = mux(&pricing.is_first, costs.odd.resize(shape.weak_bits), &earlier);
        let penalty = penalty(m, shape, &pricing.lap, &costs.least_reliable, &earlier.bit(0));

        let better = Offer {
            candidate: m.align("waiting", penalty.stage() - 1, &better),
            valid: m.align("waiting_valid", penalty.stage() - 1, &has_path),
        };
        let adding = m.align("adding", penalty.stage(), &pricing);
        let kept = m.delay("kept", &better);
        let flipped = m.instance(
            "flipped",
            PenalizeInputs::new(&kept.candidate.metric, &penalty),
            Penalize::build,
        );
        let first_worse = m.align("first_worse", penalty.stage(), &costs.worse);
        let worse = Offer {
            candidate: Candidate {
                parent: kept.candidate.parent,
                choice: !kept.candidate.choice,
                metric: mux(&adding.is_first, first_worse, flipped.penalized),
            },
            valid: &kept.valid & &adding.lap.forks,
        };
        let (worse, is_path) = (m.delay("worse", &worse), m.delay("is_path", &kept.valid));
        let inputs = MergeInputs { begins: pricing.begins, better, worse: worse.clone() };
        // A lap that keeps the discards needs every candidate.
        let cells =
            if shape.retry.has_flip_position() { shape.max_list } else { shape.max_list / 2 };
        let next = m.instance("merged", inputs, |m, inputs| Merge::build(m, cells, inputs)).next;

        let pattern = FlipPattern {
            origin: m.align("own_origin", worse.stage(), &origin),
            inverted: m.align("own_inverted", worse.stage(), &inverted),
        };
        m.comment(
            "Laps alternate between two banks, since one begins while the previous one's \
             candidates leave.",
        );
        let bank = m.counter("bank", 1, &rst, &adding.begins).at(worse.stage());
        let write = Write::of(&is_path, concat([&worse.candidate.parent, &bank]), &pattern);
        let row = concat([next.parent, m.delay("leaving_bank", &bank)]);
        let pattern = pattern.unpack(&m.ram("pattern", Ram::Combinational, write, &row));
        let toggled = m.align("toggled", pattern.stage(), &adding.lap.toggled());
        let pattern =
            FlipPattern { inverted: pattern.inverted ^ toggled.when(&next.choice), ..pattern };
        let survivor = m.delay(
            "survivor",
            &Survivor { metric: next.metric, pattern, ..Survivor::stored(shape) },
        );
        survivor.expect_at(now.stage() + Self::DELAY);
        Self { pops, survivor }
    }
}

impl Costs {
    fn blank(shape: &Shape) -> Self {
        let magnitude = Expr::zeros(shape.fixed.llr_bits - 1);
        let least_reliable = LeastReliable {
            queue: vec![magnitude.clone(); shape.node_splits - 1],
            partner: magnitude,
        };
        Self { worse: Expr::zeros(shape.fixed.metric_bits), odd: Expr::flag(false), least_reliable }
    }
}

/// What choice 1 costs in a `lap` after the first, two cycles after the inputs. In a parity node
/// choice 1 also flips the weakest bit, which lowers the cost if that bit `is_inverted` already.
fn penalty(
    m: &mut Module,
    shape: &Shape,
    lap: &Lap,
    magnitudes: &LeastReliable,
    is_inverted: &Expr,
) -> Expr {
    let later_split = mux(&lap.job.parity, lap.weak_bit.shift_down(2), lap.weak_bit.shift_down(1));
    let own = match magnitudes.queue.len() {
        0 => magnitudes.partner.blank(),
        count => one_hot_select(&later_split.resize(count), &magnitudes.queue),
    };
    let bits = shape.fixed.llr_bits;
    let own = m.delay("own_magnitude", &own).resize(bits);
    let refunds = m.delay("refunds", is_inverted);
    // One carry chain adds and subtracts, since a - b is a + ~b + 1.
    let partner = m.delay("partner", &(magnitudes.partner.resize(bits) ^ is_inverted.repeat(bits)));
    m.delay("penalty", &(own + partner + refunds.resize(bits)))
}
