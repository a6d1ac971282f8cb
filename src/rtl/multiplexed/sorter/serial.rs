//! The serial sorter, whose area grows only in proportion to the list size.
//!
//! ```text
//! arrivals ─► RAM ─► entry sorter ─► split unit ─► survivors' RAM ─► write-back
//!                                      ▲              │
//!                                      └──────────────┘ for each further split
//! ```

use super::entry::{EntrySorter, EntrySorterInputs};
use super::lap::Lap;
use super::split::{Costs, Split, SplitCycle, SplitInputs};
use super::survivor::{Decided, Survivor};
use crate::rtl::hdl::{Expr, Module, Ports, Stage, Write, concat, mux, ports, unit};
use crate::rtl::multiplexed::common::job::{Job, ListSize, Turn};
use crate::rtl::multiplexed::common::shape::Shape;
use crate::rtl::multiplexed::common::turns::Turns;
use crate::rtl::multiplexed::list::node::Arrival;
use crate::rtl::multiplexed::retry::plan::{PlanSummary, Pruning};
use crate::rtl::units::arithmetic::Borrow;
use crate::rtl::units::fifo::{Fifo, FifoInputs};

ports! {
    /// A lap that waits for the split unit. A lap is a job's way through that unit for one split.
    pub(crate) struct SerialLap {
        /// The job, and which of its splits this is.
        lap: Lap,
        /// The plan of the job's pass.
        plan: PlanSummary,
        /// The lap keeps its discards instead of its survivors.
        shifted: Expr,
        /// The lap gives both candidates of every path, because the list is not full or the pruning
        /// is shifted.
        doubles: Expr,
    }
}

unit! {
    /// Takes the paths of a node through its splits, one path per cycle. The entry sorter orders
    /// the paths once. After that each split is a merge, which leaves its survivors in order for
    /// the next. A job makes one lap through the split unit for each split, and one if it has none.
    SerialSorter {
        delay: "from a job's first `arrival` to its first lap, a cycle for each path and four \
            more. From the start of its last lap to `decides`, eight cycles, or more if that lap \
            keeps its discards";
        inputs SerialSorterInputs {
            rst: Expr,
            /// The job and the path that enter the node unit, five cycles before their `arrival`.
            /// Jobs for the ring sorter are ignored.
            turn: Turn,
            /// What one path brings from the node unit.
            arrival: Arrival,
            /// Writes the plan of each pass as it is launched, by context.
            plans: Write,
        }
        outputs {
            /// High for one cycle, just before the first survivor of a node's last lap is written.
            decides: Expr,
            /// The node whose splits are over. Valid while `decides` is high.
            decided: Job,
            /// Writes the survivors of each lap, by their paths' rows.
            survivors: Write,
            /// For a retry with a flip position: each lap, valid for one cycle as it ends.
            ended: Lap,
            /// The metric of the best discard a cycle after `ended`, and of the best survivor after
            /// two.
            pruning: Pruning,
        }
    }
}

impl SerialSorter {
    /// Cycles from the beginning of a lap to `decides`, or to the push of the job's next lap.
    const LAP_DELAY: usize = Split::DELAY - 1;

    /// Cycles from the first of this many `paths` to arrive until the first lap begins.
    fn entry_delay(paths: usize) -> usize {
        1 + EntrySorter::DELAY + paths.max(2) + Turns::DELAY
    }

    /// The cycles for which each lap of a node occupies the split unit. The node is entered by this
    /// many `paths`, and the pass has a `list` of this size.
    pub fn laps(shape: &Shape, paths: usize, list: usize, splits: usize) -> Vec<usize> {
        let gap = usize::from(shape.retry.has_flip_position());
        let cycles = |paths: usize| paths.min(list).max(2) + gap;
        match splits {
            0 => vec![cycles(paths)],
            _ => (1..=splits).map(|split| cycles(paths << split.min(shape.place_bits()))).collect(),
        }
    }

    /// Cycles from the first arrival to `decides`, for a node with these `laps` that meets no
    /// other.
    pub fn delay(paths: usize, laps: &[usize]) -> usize {
        let again = |&cycles: &usize| cycles.max(Self::LAP_DELAY + Turns::QUEUED_DELAY);
        let earlier_laps: usize = laps[..laps.len() - 1].iter().map(again).sum();
        Self::entry_delay(paths) + earlier_laps + Self::LAP_DELAY
    }

    /// The most cycles for which a node with these `laps` keeps the next one out of the sorter.
    pub fn occupancy(laps: &[usize]) -> usize {
        laps.iter().sum::<usize>() + Self::entry_delay(0)
    }

    /// The number of `laps` that are so short that another job can begin before the node's next lap
    /// is back in the queue.
    pub fn gaps(laps: &[usize]) -> usize {
        let is_short = |&&cycles: &&usize| cycles < Self::LAP_DELAY + Turns::QUEUED_DELAY;
        laps[..laps.len() - 1].iter().filter(is_short).count()
    }

    pub fn build(m: &mut Module, shape: &Shape, inputs: SerialSorterInputs) -> Self {
        let SerialSorterInputs { rst, turn, arrival, plans } = inputs;
        let (arriving, better, costs) = store_arrivals(m, shape, &rst, &turn, arrival);
        let [taken, pops] = ["taken", "pops"].map(|name| m.declare(name, 1));
        let entry = EntrySorterInputs {
            rst: rst.clone(),
            push: &arriving.begins & &arriving.job.list.is_serial,
            job: for_sorting(&arriving.job),
            better,
            taken: taken.clone(),
            pop: pops.clone(),
        };
        let entry = m.instance("entry", entry, |m, inputs| EntrySorter::build(m, shape, inputs));
        let plan = PlanSummary::look_up(m, shape, &plans, &entry.offered.owner.context);
        let plan = m.delay("entered_plan", &plan);
        let entered =
            SerialLap::new(shape, Lap::first(shape, &Expr::flag(true), &entry.offered), plan);
        let [shifted, doubles] =
            [("entered_shifted", &entered.shifted), ("entered_doubles", &entered.doubles)]
                .map(|(name, flag)| m.delay(name, flag));
        let entered = SerialLap { shifted, doubles, ..entered };

        let [returns, pop, is_running] =
            ["returns", "pop", "is_running"].map(|name| m.declare(name, 1));
        let returning = m.declare_like("returning", &entered.varying());
        let queue = FifoInputs { rst: rst.clone(), push: returns.clone(), pop: pop.clone() };
        let (has_lap, head) = Fifo::place(m, shape.serial_passes(), queue, &returning);
        m.comment(
            "The next lap. Later laps go before a new job. They are few, so neither starves.",
        );
        let next =
            m.wires("next", &SerialLap::mux(&has_lap, &entered.with_varying(&head), &entered));
        // A retry with a flip position needs the best discard, which leaves in an extra cycle after
        // the lap.
        let barred = &is_running & Expr::flag(shape.retry.has_flip_position());
        let turns = Turns::place(m, &rst, (&has_lap | entry.offers) & !barred, &next.last_count());
        m.drive(&is_running, &turns.valid);
        m.drive(&pop, &(&turns.takes & &has_lap));
        m.drive(&taken, &(&turns.takes & !&has_lap));

        let starting = Stage::first("split unit");
        let current = m.hold("current", &turns.free, &next).at(starting);
        let now = SplitCycle {
            lap: Lap { valid: turns.valid.clone(), ..current.lap.clone() },
            begins: turns.begins.clone(),
            count: turns.place.clone(),
            is_first: m.hold("is_first", &turns.free, &!has_lap),
        };
        let (now, row_bits) = (now.at(starting), shape.by_serial_path().bits());
        let survivors = Write::blank(row_bits, &Survivor::stored(shape));
        let survivors = m.declare_at("survivors", starting + Split::DELAY, &survivors);
        let split = SplitInputs {
            rst: rst.clone(),
            now: now.clone(),
            entered: entry.first,
            costs,
            survivors: survivors.clone(),
        };
        let split = m.instance("split", split, |m, inputs| Split::build(m, shape, inputs));
        m.drive(&pops, &split.pops);

        let (place, leaving) = (now.count.resize(shape.place_bits()), starting + Self::LAP_DELAY);
        let keeps = m.wire("keeps", &now.lap.valid & now.count.top_bit().equals(&current.shifted));
        let write =
            Write::of(&keeps, shape.serial_row(&current.lap.job.owner, &place), &Expr::absent());
        let write = m.align("written", survivors.stage(), &write);
        m.drive(&survivors, &Write { data: split.survivor.pack(), ..write });

        let valid = m.align_cleared("has_survivor", leaving - 1, &rst, &(keeps & place.is(0)));
        let lap = m.align("leaving", leaving - 1, &current);
        let (plan, mut lap) = (lap.plan, Lap { valid, ..lap.lap });
        let list = &mut lap.job.list;
        let grown = concat([&Expr::flag(true), &list.last_place]).resize(shape.place_bits());
        list.last_place = mux(&lap.forks, grown & list.full(shape), &list.last_place);
        let again = SerialLap::new(shape, lap.next(), plan);
        let again_valid = m.delay_cleared("goes_on", &rst, &again.lap.valid);
        m.drive(&returns, &again_valid);
        let again = m.align(
            "again",
            again_valid.stage(),
            &again.zip_signals(&entered.varying(), |own, like| own.resize(like.width())),
        );
        m.drive(&returning, &again);

        let metric = &split.survivor.metric;
        let begins = m.align("best_leaves", metric.stage(), &now.begins);
        let ends = m.align_cleared(
            "ended_valid",
            metric.stage(),
            &rst,
            &(turns.valid & turns.free).at(starting),
        );
        let pruning = Pruning {
            best_discard: metric.for_item_behind(-1),
            best_survivor: m.hold("best_survivor", &begins, metric).at(metric.stage() + 2),
        };
        Self {
            decides: m.delay_cleared("decides", &rst, &(&lap.valid & lap.is_last())),
            decided: m.delay("decided", &Decided::job(&lap.job, &lap.forks)),
            ended: Lap { valid: ends, ..m.align("ended", metric.stage(), &lap) },
            survivors,
            pruning,
        }
    }
}

impl SerialLap {
    fn new(shape: &Shape, lap: Lap, plan: PlanSummary) -> Self {
        let shifted = &lap.forks & plan.flips(&lap.job);
        let has_room = !lap.job.list.last_place.equals(&lap.job.list.full(shape));
        Self { doubles: (&lap.forks & has_room) | &shifted, lap, plan, shifted }
    }

    /// The value of the count in the lap's last cycle.
    fn last_count(&self) -> Expr {
        let last_place = &self.lap.job.list.last_place;
        mux(
            &self.doubles,
            concat([&Expr::flag(true), last_place]),
            last_place.resize(last_place.width() + 1),
        )
    }

    /// This lap with only the fields that need room in the queue of later laps. The constant fields
    /// are left out.
    fn varying(&self) -> Self {
        let mut own = self
            .map_signals(|field| if field.is_constant() { Expr::absent() } else { field.clone() });
        own.lap.forks = Expr::absent();
        // These fields change from lap to lap, even if they are constant in every node's first lap.
        (own.doubles, own.lap.weak_bit) = (self.doubles.clone(), self.lap.weak_bit.clone());
        let (job, Job { splits, split_index, list, .. }) = (&mut own.lap.job, self.lap.job.clone());
        (job.splits, job.list.last_place) = (splits, list.last_place);
        if self.plan.position.width() > 0 {
            job.split_index = split_index;
        }
        own
    }

    /// A later lap: the [`varying`](Self::varying) fields come from the `stored` lap, and the
    /// constant ones from this lap.
    fn with_varying(&self, stored: &Self) -> Self {
        let mut own = self.zip_signals(stored, |own, stored| {
            if stored.width() > 0 { stored } else { own }.clone()
        });
        own.lap.forks = Expr::flag(true);
        own
    }
}

/// The fields of a `job` that the sorter and the write-back need. All others take no room in their
/// queues.
fn for_sorting(job: &Job) -> Job {
    let list = ListSize { is_serial: Expr::flag(true), ..job.list.clone() };
    let Job { parity, splits, split_index, .. } = job.clone();
    Job { parity, splits, split_index, list, ..Decided::job(job, &Expr::absent()) }
}

/// Finds each path's better candidate. Returns the `turn` as it is a cycle before the writes, the
/// write of that candidate's key, and the write of the [`Costs`] that the splits need.
fn store_arrivals(
    m: &mut Module,
    shape: &Shape,
    rst: &Expr,
    turn: &Turn,
    arrival: Arrival,
) -> (Turn, Write, Write) {
    let turn = turn.aligned_to(m, "arriving", arrival.stage() + 1, rst);
    m.comment("Choice 1 has the lower metric, which can happen only in a repetition node.");
    let is_lower = Borrow::row(m, "flipped_is_lower", [(&arrival.flipped, &arrival.kept)]);
    let choice = m.delay("is_lower", &is_lower) & turn.job.splits.any_set();
    let Arrival { kept, flipped, odd, least_reliable, .. } = m.delay("compared", &arrival);
    let costs = Costs { worse: mux(&choice, &kept, &flipped), odd, least_reliable };
    let key = concat([&choice, &mux(&choice, flipped, kept)]);

    let (enable, row) =
        (&turn.valid & &turn.job.list.is_serial, shape.serial_row(&turn.job.owner, &turn.place));
    let better = m.delay("better", &Write::of(&enable, row.clone(), &key));
    let costs = m.delay("costs", &Write::of(&enable, concat([turn.job.bank(shape), row]), &costs));
    (turn, better, costs)
}
