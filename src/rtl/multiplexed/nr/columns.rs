//! Fetches the CRC column of each information bit of a node, in the NR core. A bit's column is what
//! that bit adds to the syndrome if it is one.

use super::tables::{COLUMN_BITS, RESIDUE_BITS};
use crate::bits::bits_for;
use crate::code::Crc;
use crate::code::nr::CHECK_PERIOD;
use crate::code::nr::INPUT_ORDER;
use crate::rtl::hdl::{Expr, Module, Ports, Stage, Write, concat, mux, unit};
use crate::rtl::multiplexed::common::job::Job;
use crate::rtl::multiplexed::common::shape::Shape;
use crate::rtl::nr::order::ORDER_BITS;
use crate::rtl::units::memory::{BLOCK_DELAY, read_table};

/// A code with CRC6 has fewer information bits than 2 to this power.
const SHORT_BITS: usize = 5;

unit! {
    /// Fetches the CRC columns of a node: what each of its information bits adds to the syndrome. A
    /// column depends only on the bit's distance from the end of the block, so one table for each
    /// CRC serves every size. This unit reads the columns of the node that is next in the
    /// write-back's queue, one per cycle, while the node before it has its turn.
    Columns {
        delay: 2 * BLOCK_DELAY + 1, "from `waiting` until `barred` falls, plus one for each column";
        inputs ColumnsInputs {
            rst: Expr,
            /// Writes the table row of each information bit's column, by context and from the last
            /// bit.
            rows: Write,
            /// High while a job is at the head of the write-back's queue.
            waiting: Expr,
            /// The job at the head of the queue. Valid while `waiting` is high.
            job: Job,
            /// High for one cycle, when the job is taken. Its turn begins in the next cycle.
            takes: Expr,
        }
        outputs {
            /// High while the waiting job's columns are not loaded yet, so that it must wait.
            barred: Expr,
            /// For each check, the node's bits of u that enter it. Valid as the job's paths leave
            /// the write-back.
            masks: Expr,
        }
    }
}

/// The table row of a bit's column in a code with parity checks, from the bit's `distance` from the
/// end and its position modulo 5, the `residue`.
pub(super) fn checked_row(distance: &Expr, residue: &Expr) -> Expr {
    concat([&distance.resize(SHORT_BITS), residue, &Expr::flag(true)])
}

impl Columns {
    /// `needed` is the stage in which a job's first path needs the masks. They are valid from then
    /// on.
    pub fn build(m: &mut Module, shape: &Shape, needed: Stage, inputs: ColumnsInputs) -> Self {
        let ColumnsInputs { rst, rows, waiting, job, takes } = inputs;
        let checks = job.checks.as_ref().expect("a job of an NR core");
        let [has_begun, reading, is_loaded] =
            ["has_begun", "reading", "is_loaded"].map(|name| m.declare(name, 1));
        let (left, distance) = (
            m.declare("left", shape.node_levels.end - 1),
            m.declare("distance", checks.bits_after.width()),
        );
        let begins = m.wire("begins", waiting & &checks.informs & !&has_begun);
        let reads_last = m.wire("reads_last", &reading & left.is(0));
        let restarts = m.wire("restarts", &rst | takes.untimed());
        m.reset_to(&has_begun, &restarts, 0, &has_begun | &begins);
        m.reset_to(&reading, &rst, 0, begins | (&reading & !&reads_last));
        m.comment(
            "The columns left to read, minus one. A parity node reads one for its frozen bit too, \
             which does no harm as that bit is zero.",
        );
        m.clock_in(
            &left,
            &mux(
                &reading,
                left.decrement(),
                job.size_mask.resize(left.width()).when(&!&job.summed),
            ),
        );
        m.clock_in(&distance, &mux(&reading, distance.increment(), &checks.bits_after));

        let [reading, reads_last, distance] =
            [reading, reads_last, distance].map(|signal| signal.at(Stage::first("columns")));
        let context = m.delay("frame", &job.owner.context);
        let row = shape.by_context().read(
            m,
            "column_row",
            &Expr::zeros(COLUMN_BITS),
            rows,
            &concat([distance.resize(ORDER_BITS), context]),
        );
        m.comment(
            "The columns of CRC24C by distance. From row 256, those of CRC6 with its parity \
             checks, by distance and position modulo 5.",
        );
        let table = listed_rows(shape);
        let listed = read_table(m, "listed", &row.resize(bits_for(table.len())), table);
        let distance = m.align("plain_distance", row.stage(), &distance.resize(shape.levels()));
        let plain = read_table(
            m,
            "plain",
            &distance,
            by_distance(Crc::NR11, shape.n, Crc::NR11.width()).collect(),
        );
        let is_listed = m.delay("is_listed", &checks.is_listed);
        let column = m.wire(
            "column",
            mux(
                &(is_listed.resize(1) | Expr::flag(!shape.has_uplink())),
                listed,
                plain.resize(shape.syndrome_bits),
            ),
        );

        m.comment(
            "A column arrives. That of the node's last bit comes first, and shifts up to its place \
             in `loaded`.",
        );
        let (arrives, loaded) = (
            m.align("arrives", column.stage(), &reading),
            m.declare("loaded", shape.hard_lanes * shape.syndrome_bits),
        );
        m.clock_in_when(&loaded, &arrives, &concat([&column, &loaded]).resize(loaded.width()));
        let completes = m.align_cleared("completes", column.stage(), &rst, &reads_last);
        completes.expect_at(reading.stage() + Self::DELAY - 1);
        m.reset_to(&is_loaded, &restarts, 0, &is_loaded | completes);
        let hands_over = m.align("hands_over", needed - 1, &takes);
        let columns = m.hold("columns", &hands_over, &loaded).parts(shape.hard_lanes);
        let mask = |check: usize| concat(columns.iter().map(|column| column.bit(check)));
        Self {
            barred: &checks.informs & !is_loaded,
            masks: concat((0..shape.syndrome_bits).map(mask)),
        }
    }
}

/// The syndrome columns of the last `count` bits of a block, from the last bit back.
fn columns(crc: Crc, count: usize) -> impl Iterator<Item = usize> {
    crc.syndrome_columns(count).into_iter().rev().take(count).map(|column| column as usize)
}

/// The table rows of a `crc`'s columns, by the bit's distance from the end of the block.
fn by_distance(crc: Crc, count: usize, width: usize) -> impl Iterator<Item = (Expr, String)> {
    let row = move |(distance, column)| {
        (Expr::constant(width, column), format!("x^{distance} modulo {crc}"))
    };
    columns(crc, count).enumerate().map(row)
}

/// The table of the columns that are found through a frame's list of rows: those of CRC24C, and
/// with the uplink those of CRC6 and its parity checks.
fn listed_rows(shape: &Shape) -> Vec<(Expr, String)> {
    let width = shape.syndrome_bits;
    let mut rows: Vec<_> = by_distance(Crc::NR24C, INPUT_ORDER.len(), width).collect();
    if !shape.has_uplink() {
        return rows;
    }
    rows.resize(1 << ORDER_BITS, (Expr::zeros(width), "unused".into()));
    for residue in 0..CHECK_PERIOD {
        let check = Expr::constant(width, 1 << (RESIDUE_BITS.start + residue));
        let row = |(column, meaning): (Expr, String)| {
            (column | &check, format!("{meaning}, at {residue} modulo 5"))
        };
        rows.extend(by_distance(Crc::NR6, 1 << SHORT_BITS, width).map(row));
    }
    rows
}
