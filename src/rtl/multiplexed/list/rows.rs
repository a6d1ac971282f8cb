//! The f and g steps below the trunk, which take a path's LLRs from its branch down to its node.

use crate::rtl::hdl::{Expr, Module, Ports, Write, concat, mux, unit};
use crate::rtl::multiplexed::common::job::{Path, PathState, Turn};
use crate::rtl::multiplexed::common::shape::Shape;
use crate::rtl::multiplexed::nr::tables::RESIDUE_BITS;
use crate::rtl::units::deep_lane::Lane;
use crate::rtl::units::llr::Operands;
use crate::rtl::units::memory::BLOCK_DELAY;

/// A row of at most this many lanes takes only one cycle. That needs larger lanes, but few of them.
const QUICK_LANES: usize = 8;

unit! {
    /// Reads a path and the LLRs of its branch, and passes the LLRs through one row of f/g lanes
    /// for each level. A bit of the node's position selects f or g, and a row does nothing if the
    /// node is wider than it. Computing these levels anew for each node takes no time from other
    /// work, and needs neither memories nor pointers.
    Rows {
        delay: "from `start` to `turn` and `llrs`, four cycles to read two RAMs, two for each row \
            of more than 8 lanes, and one for each other row";
        inputs RowsInputs {
            rst: Expr,
            /// The job and the path that enter in this cycle.
            start: Turn,
            /// Writes each path as its latest node has left it.
            path: Write,
            /// The trunk's writes of each half of a branch's LLRs, by path.
            branch: Vec<Write>,
        }
        outputs {
            /// The job and the path whose LLRs leave in this cycle.
            turn: Turn,
            /// The node's LLRs, from the lowest bits up. Any beyond its size mean nothing. Valid
            /// with `turn`.
            llrs: Expr,
            /// The path exists. Valid with `turn`.
            live: Expr,
            /// The path's metric before the node. Valid with `turn`.
            metric: Expr,
            /// The parity that the node must have: 0, except at an NR parity-check bit. Valid with
            /// `turn`.
            check_bit: Expr,
            /// Writes the path's state for the write-back, two cycles after `start`.
            state: Write,
        }
    }
}

impl Rows {
    /// Cycles from a path's cycle in `start` to its node's LLRs.
    pub fn delay(shape: &Shape) -> usize {
        2 * BLOCK_DELAY + row_levels(shape).map(row_delay).sum::<usize>()
    }

    pub fn build(m: &mut Module, shape: &Shape, inputs: RowsInputs) -> Self {
        let RowsInputs { rst, start, path, branch } = inputs;
        m.note(format!("In this core the delay is {} cycles.", Self::delay(shape)));
        let stored = shape.by_path().ram(m, "stored_path", path, &start.row(shape));
        let selecting = m.delay("selecting", &start);
        m.comment("The path. At a pass's first node it is all zeros, and only place 0 holds one.");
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

/// The levels that have a row of lanes, from the widest down.
fn row_levels(shape: &Shape) -> impl Iterator<Item = usize> {
    (shape.node_levels.start..shape.branch_level()).rev()
}

fn row_delay(level: usize) -> usize {
    if 1 << level > QUICK_LANES { Lane::DELAY } else { 1 }
}

/// Takes a branch's `llrs` through the rows of lanes, down to the node of this `turn`.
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
