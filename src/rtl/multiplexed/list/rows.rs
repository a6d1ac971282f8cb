//! From a path's branch down to its node.

use crate::rtl::hdl::{Expr, Module, Ports, Write, concat, mux, unit};
use crate::rtl::multiplexed::common::job::{Path, PathState, Turn};
use crate::rtl::multiplexed::common::shape::Shape;
use crate::rtl::multiplexed::nr::tables::RESIDUE_BITS;
use crate::rtl::units::deep_lane::Lane;
use crate::rtl::units::llr::Operands;
use crate::rtl::units::memory::BLOCK_DELAY;

/// A row of this many lanes or fewer is done in one cycle. That takes larger lanes, but few of them.
const QUICK_LANES: usize = 8;

unit! {
    /// Reads a path and the LLRs of its branch, and lets them fall through one row of lanes for each
    /// level. A row does f or g, by one bit of the node's position, or nothing if the node is wider.
    /// Computing these levels anew for each node takes no time from other work, and needs neither
    /// memories nor pointers.
    Rows {
        delay: "that of two block RAMs, two cycles for each wide row, and one for each other";
        inputs RowsInputs {
            rst: Expr,
            start: Turn,
            /// Each path, as its last node has left it.
            path: Write,
            /// Each half of a branch's LLRs.
            branch: Vec<Write>,
        }
        outputs {
            turn: Turn,
            /// The node's are the first.
            llrs: Expr,
            live: Expr,
            metric: Expr,
            /// The parity that the node must have: even, but for a parity-check bit of NR.
            check_bit: Expr,
            /// For the write-back. It comes earlier than the rest.
            state: Write,
        }
    }
}

impl Rows {
    pub fn delay(shape: &Shape) -> usize {
        2 * BLOCK_DELAY + row_levels(shape).map(row_delay).sum::<usize>()
    }

    pub fn build(m: &mut Module, shape: &Shape, inputs: RowsInputs) -> Self {
        let RowsInputs { rst, start, path, branch } = inputs;
        m.note(format!("That is {} cycles here.", Self::delay(shape)));
        let stored = shape.by_path().ram(m, "stored_path", path, &start.row(shape));
        let selecting = m.delay("selecting", &start);
        m.comment("A pass begins with zeros, and with one path in place 0.");
        let path =
            m.delay_cleared("path", &selecting.job.first, &Path::blank(shape).unpack(&stored));
        let reading = m.delay("reading", &selecting);
        let live = mux(&reading.job.first, reading.place.is(0), &path.live);

        let row = shape.path_row(&reading.job.owner, &path.state.pointer[0]);
        let halves = branch.into_iter().enumerate().map(|(half, write)| {
            shape.by_path().ram(m, &format!("branch_half{half}"), write, &row)
        });
        let stored = concat(halves.collect::<Vec<_>>());
        let llrs = m.delay("branch_llrs", &stored);
        let llrs = fall(m, shape, llrs, &reading, &path.state);

        let check_bit = reading.job.checks.as_ref().map_or(Expr::flag(false), |checks| {
            (path.state.syndrome.slice(RESIDUE_BITS.start, RESIDUE_BITS.len())
                & checks.checked.resize(RESIDUE_BITS.len()))
            .any_set()
        });
        let ready = start.stage() + Self::delay(shape);
        llrs.expect_at(ready);
        let begins = m.align_cleared("turn_begins", ready, &rst, &start.begins);
        Self {
            turn: Turn {
                begins,
                ..m.align("turn", ready, &Turn { begins: Expr::absent(), ..reading.clone() })
            },
            llrs,
            live: m.align("live", ready, &live),
            metric: m.align("metric", ready, &path.metric),
            state: Write::of(
                &reading.valid,
                reading.job.entry_row(shape, &reading.place),
                &path.state,
            ),
            check_bit: m.align("check_bit", ready, &check_bit),
        }
    }
}

fn row_levels(shape: &Shape) -> impl Iterator<Item = usize> {
    (shape.node_levels.start..shape.branch_level()).rev()
}

fn row_delay(level: usize) -> usize {
    if 1 << level > QUICK_LANES { Lane::DELAY } else { 1 }
}

/// Takes a branch's `llrs` down to the node of this `turn`.
fn fall(m: &mut Module, shape: &Shape, mut llrs: Expr, turn: &Turn, state: &PathState) -> Expr {
    let bits = shape.fixed.llr_bits;
    for level in row_levels(shape) {
        let (name, size, stage) = (format!("level{level}"), 1 << level, llrs.stage());
        // The position of a node has no bits below its own level.
        let is_right = turn.job.position.bit(level);
        let is_wider = turn.job.size_mask.bit(level);
        let is_f = m.align(format!("{name}_is_f"), stage, &!(&is_right | is_wider));
        let is_g = m.align(format!("{name}_is_g"), stage, &is_right);
        let sums = m.align(format!("{name}_sums"), stage, &state.left_sums[level]);
        let operands = Operands::halves(&llrs.resize(2 * size * bits));
        let results = if size > QUICK_LANES {
            operands.step(m, &name, [&is_f, &is_g], &sums)
        } else {
            let (f, g) = (
                operands.f(m, &format!("{name}_f"), size),
                operands.g(m, &format!("{name}_g"), &sums),
            );
            m.delay(&name, &mux(&is_g, g, mux(&is_f, f, &operands.a)))
        };
        let of_wider_nodes = llrs.resize(size.max(shape.node_lanes()) * bits).above(size * bits);
        let beside = m.align(format!("{name}_beside"), results.stage(), &of_wider_nodes);
        llrs = concat([results, beside]);
    }
    llrs.resize(shape.node_lanes() * bits)
}
