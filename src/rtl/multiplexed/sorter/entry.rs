//! The serial sorter's entry sorter, which puts the paths that enter a node in the order of their
//! better candidates.

use super::merge::Candidate;
use super::priority_queue::{Keyed, PriorityQueue, PriorityQueueInputs};
use crate::rtl::hdl::{Expr, Module, Ports, Stage, Write, unit};
use crate::rtl::multiplexed::common::job::Job;
use crate::rtl::multiplexed::common::shape::Shape;
use crate::rtl::multiplexed::common::turns::Turns;
use crate::rtl::units::memory::BLOCK_DELAY;

unit! {
    /// Sorts one job's paths by their better candidates as it reads them, one per cycle, and holds
    /// them until the split unit takes them. The next job's paths can come in while those leave.
    /// The paths of a node without splits keep their order.
    EntrySorter {
        delay: Turns::QUEUED_DELAY, "from `push` to `offers`, plus one for each cycle of the job's \
            turn";
        inputs EntrySorterInputs {
            rst: Expr,
            /// High for one cycle, to queue `job`. The job's first path is written a cycle later.
            push: Expr,
            /// The job to queue. Valid while `push` is high.
            job: Job,
            /// Writes the metric and below it the choice of each path's better candidate, by row.
            better: Write,
            /// High for one cycle, when the split unit takes the offered job.
            taken: Expr,
            /// Removes the first sorted path. A job's first pop comes two cycles after `taken`.
            pop: Expr,
        }
        outputs {
            /// High while a sorted job waits for the split unit.
            offers: Expr,
            /// The waiting job. Valid from two cycles before `offers` rises until it is taken.
            offered: Job,
            /// The better candidate of the first path that has not been popped.
            first: Candidate,
        }
    }
}

impl EntrySorter {
    pub fn build(m: &mut Module, shape: &Shape, inputs: EntrySorterInputs) -> Self {
        let EntrySorterInputs { rst, push, job, better, taken, pop } = inputs;
        let [busy, offers] = ["busy", "offers"].map(|name| m.declare(name, 1));
        let (turns, _, head) =
            Turns::with_queue(m, shape.serial_passes(), [&rst, &push, &busy], &job, |job| job);
        let offered = m.hold("offered", &!&busy, &head);
        let turn = turns.of(offered.clone());
        m.reset_to(&busy, &rst, 0, &turns.takes | (&busy & !&taken));
        m.reset_to(&offers, &rst, 0, &turn.ends | (&offers & !taken));

        let reading = turn.at(Stage::first("entry sorter"));
        let row = shape.serial_row(&reading.job.owner, &reading.place);
        let key = shape.by_serial_path().read(m, "key", &better.data.blank(), better, &row);
        key.expect_at(reading.stage() + BLOCK_DELAY);
        let exists = &reading.valid & !(&reading.place & !&reading.job.list.last_place).any_set();
        let inputs = PriorityQueueInputs {
            seal: m.align("seals", key.stage() - 1, &reading.begins),
            push: m.align_cleared("pushes", key.stage(), &rst, &exists),
            sorts: m.align("sorts", key.stage(), &(exists & reading.job.splits.any_set())),
            item: Keyed { tag: m.align("origin", key.stage(), &reading.place), key },
            clear: rst,
            pop,
        };
        let queue = m
            .instance("cells", inputs, |m, inputs| PriorityQueue::build(m, shape.max_list, inputs));
        let Keyed { key, tag } = queue.head;
        Self {
            offers,
            offered,
            first: Candidate { parent: tag, choice: key.bit(0), metric: key.above(1) },
        }
    }
}
