//! The compiler, which writes an NR frame's program in hardware. The program has the same nodes as
//! the software's schedule for that code.

use super::spans::Span;
use crate::Config;
use crate::bits::bits_for;
use crate::code::nr::CHECK_PERIOD;
use crate::rtl::hdl::{Expr, Module, Ports, Stage, Write, concat, mux, one_hot, select, sum, unit};
use crate::rtl::multiplexed::common::job::{Extent, NodeChecks};
use crate::rtl::multiplexed::common::shape::Shape;
use crate::rtl::multiplexed::dispatch::program::Control;
use crate::rtl::multiplexed::nr::tables::{FirstPassNode, OwnInstruction};
use crate::rtl::nr::sizes::{ALIGNED, Sizes};
use crate::rtl::units::memory::{Share, read_table};
use crate::schedule::guide_bias;

unit! {
    /// Writes a frame's program, one node at a time from the first position. It reads the span at
    /// each position, which is the widest subtree of one kind that begins there. It cuts a rate-1
    /// or parity span that is too wide into nodes, and skips the frozen bits before the first node.
    Compiler {
        delay: 4, "for each node or skipped span, plus four, from `starts` to `done`";
        inputs CompilerInputs {
            rst: Expr,
            /// High for one cycle, when all the frame's spans have been written.
            starts: Expr,
            /// The sizes of the frame's code. Steady from `starts` until `done`.
            sizes: Sizes,
            /// The size of the frame's retry list: the high bits of its last place. Steady until
            /// `done`.
            retry_list: Expr,
            /// Writes the span at each position, before `starts`.
            spans: Write,
        }
        outputs {
            /// Writes each node's instruction, by its address in the program.
            instructions: Write,
            /// High for one cycle, when the last instruction is written.
            done: Expr,
            /// The program's first and last branch, and its last split. Valid from `done` until the
            /// next start.
            extent: Extent,
        }
    }
}

/// A node that has been cut from a span, as it is in the last of the compiler's four cycles for it.
struct Cut {
    /// The node's size minus one.
    size_mask: Expr,
    /// The node's kind.
    span: Span,
    /// The node's splits in the frame's pass with the largest list.
    splits: Expr,
    /// The node's splits in the first pass.
    first_splits: Expr,
    /// In the first pass, this node and the next are one node.
    merges: Expr,
}

impl Compiler {
    pub fn build(m: &mut Module, config: &Config, shape: &Shape, inputs: CompilerInputs) -> Self {
        let CompilerInputs { rst, starts, sizes, retry_list, spans } = inputs;
        let last_bit = m.wire("last_bit", sizes.last_bit.resize(shape.levels()));
        m.comment(
            "Each node takes the four cycles of the one-hot `phase`: read its span from this RAM, \
             wait for it, cut the node, and move on.",
        );
        let phase = m.declare("phase", Self::DELAY);
        let [cuts, moves] = [2, 3].map(|bit| phase.bit(bit));
        let moves = moves.at(Stage::first("compiler"));
        let position = m.declare("position", shape.levels());
        let stored = Share::WHOLE.ram(m, "stored_span", spans, &position);
        let span = m.delay("span", &Span::blank(shape).unpack(&stored));
        let Cut { size_mask, span, splits, first_splits, merges } =
            cut(m, config, shape, [&starts, &cuts, &position, &retry_list], &span);

        let node_end = m.wire("node_end", &position | size_mask.resize(shape.levels()));
        let is_last = m.wire("is_last", (&node_end | !&last_bit).all_set());
        m.reset_to(
            &phase,
            &rst,
            0,
            concat([&starts | (&moves & !&is_last), phase.resize(Self::DELAY - 1)]),
        );
        m.reset_to(&position, &starts, 0, mux(&moves, node_end.increment(), &position));
        let has_begun = m.declare("has_begun", 1);
        let emits = m.wire("emits", &moves & (&has_begun | &span.informs | &span.parity));
        m.reset_to(&has_begun, &starts, 0, &has_begun | &emits);
        let address = m.counter("address", shape.address_bits(), &starts, &emits);
        let split_index = m.declare("split_index", shape.split_bits());
        m.reset_to(
            &split_index,
            &starts,
            0,
            mux(&moves, &split_index + splits.resize(shape.split_bits()), &split_index),
        );

        let mut list_before = |name: &str, splits: &Expr, full: Expr| {
            let last_place = m.declare(name, full.width());
            let grown =
                |splits: usize| concat([&Expr::ones(splits), &last_place]).resize(full.width());
            let grown = select(splits, &Vec::from_iter((0..=shape.node_splits).map(grown)));
            m.reset_to(&last_place, &starts, 0, mux(&moves, grown & full, &last_place));
            last_place
        };
        let first_list = Expr::ones(bits_for(shape.list));
        let last_place = list_before("paths_before", &splits, concat([&first_list, &retry_list]));
        let first_last_place = list_before("first_paths_before", &first_splits, first_list);
        let merged = m.counter("merged", 1, &starts, &(&moves & &merges));
        let search_bit = Expr::constant(shape.levels(), shape.search_lanes);
        let first_pass = FirstPassNode {
            splits: first_splits,
            last_place: first_last_place,
            merges_last: (&node_end | !&last_bit | search_bit).all_set(),
            has_skipped: merged ^ &merges,
            merges,
        };

        // A rate-1 node has size_mask + 1 information bits, a parity node size_mask, and a
        // repetition node one.
        let bits_after = m.declare("bits_after", ALIGNED);
        let all_but_one = size_mask.resize(ALIGNED).when(&!&span.summed);
        let one = (&span.informs & !&span.parity).resize(ALIGNED);
        m.clock_in(
            &bits_after,
            &mux(
                &starts,
                &sizes.carried,
                mux(&moves, &bits_after - all_but_one - one, &bits_after),
            ),
        );

        let first = m.wire("first", !&has_begun);
        let begins_level = |level: usize| position.resize(shape.branch_level() + level).is(0);
        let all_levels =
            last_bit.above(shape.branch_level()) | Expr::constant(shape.trunk_levels(), 1);
        let node = Control {
            position: position.clone(),
            size_mask: size_mask.resize(shape.branch_level()),
            summed: span.summed,
            parity: span.parity.clone(),
            splits,
            split_index: split_index.clone(),
            guide_bias: Expr::absent(),
            levels: mux(&first, all_levels, concat((0..shape.trunk_levels()).map(begins_level))),
            last_place,
            first: first.clone(),
            last: is_last.clone(),
        };
        let checks = NodeChecks {
            checked: one_hot(&span.residue, CHECK_PERIOD).when(&(span.parity & !&span.informs)),
            informs: span.informs,
            is_listed: sizes.link.has(|rules| rules.has_input_interleaver) | &sizes.has_checks,
            bits_after: Expr::absent(),
            has_skipped: Expr::absent(),
        };
        let from_channel = &first | !(&position & last_bit.shift_down(1)).any_set();
        let first_pass = (shape.stores > 0).then_some(first_pass);
        let mut instruction =
            m.hold("", &moves, &OwnInstruction { node, from_channel, checks, first_pass });
        instruction.checks.bits_after = bits_after.clone();
        let positions_after = m.hold("positions_after", &moves, &(!node_end & &last_bit));
        instruction.node.guide_bias = bias(m, config, shape, &positions_after, &bits_after);

        // The instruction is written in the last cycle before the next node replaces it.
        let enable = m.align_cleared("writes", moves.stage() + Self::DELAY, &rst, &emits);
        let address = m.hold("node_address", &moves, &address);
        let extent = Extent {
            first_branch: m.hold(
                "first_branch",
                &(&moves & first),
                &position.above(shape.branch_level()),
            ),
            last_branch: last_bit.above(shape.branch_level()),
            last_split: split_index.decrement(),
            retry_list,
        };
        Self {
            done: &enable & &instruction.node.last,
            instructions: Write::of(&enable, address, &instruction.stored(shape)),
            extent,
        }
    }
}

/// The node at `position`, valid from the cycle after `cuts`. It is the `span` that begins there,
/// or else a part of a wider span that began earlier.
fn cut(
    m: &mut Module,
    config: &Config,
    shape: &Shape,
    [starts, cuts, position, retry_list]: [&Expr; 4],
    span: &Span,
) -> Cut {
    let (node_bits, search_level) = (shape.node_levels.end - 1, bits_for(shape.search_lanes));
    let wide_mask = m.declare("wide_mask", shape.levels());
    let offset = m.delay("offset", &(position & &wide_mask));
    let is_inside = m.delay("is_inside", &offset.any_set());
    m.reset_to(
        &wide_mask,
        starts,
        0,
        mux(&(cuts & !&is_inside), span.size_mask.when(&!&span.summed), &wide_mask),
    );

    m.comment(
        "The number of right halves on the way down from a wide span. Each halves the splits.",
    );
    let right_halves = m.wire("right_halves", sum(&offset.above(search_level).bits()));
    let searched = Expr::ones(search_level).resize(node_bits);
    let own = Span {
        size_mask: span.size_mask.resize(node_bits) & (&searched | span.summed.repeat(node_bits)),
        ..span.clone()
    };
    let first_pass = config.decoder.first_pass().splits;
    // `by_list` selects the `value` for the most splits that the frame's largest list allows.
    let by_list = |value: &dyn Fn(usize) -> Expr| {
        let splits = |bit: usize| config.decoder.splits.min(shape.list << (bit + 1));
        let least = value(if shape.stores > 0 { splits(0) } else { first_pass });
        let larger = (1..retry_list.width()).filter(|&bit| splits(bit) > splits(bit - 1));
        larger.fold(least, |smaller, bit| mux(&retry_list.bit(bit), value(splits(bit)), smaller))
    };
    let allowed = m.delay("allowed", &by_list(&|most| splits_inside(shape, most, &right_halves)));
    let first_allowed = m.delay("first_allowed", &splits_inside(shape, first_pass, &right_halves));

    m.comment(
        "The node at this position. One without splits needs no search for weak bits, and so may \
         have the full size.",
    );
    let is_aligned = position.resize(node_bits).is(0);
    let is_silent = allowed.is(0) & &is_aligned;
    let merges = &is_inside
        & first_allowed.is(0)
        & is_aligned
        & !&is_silent
        & Expr::flag(search_level < node_bits);
    let inner = Span {
        size_mask: mux(&is_silent, Expr::ones(node_bits), &searched),
        informs: Expr::flag(true),
        ..span.blank()
    };
    let node = m.wires("found", &Span::mux(&is_inside, &inner, &own));
    let splits = mux(&is_inside, allowed, by_list(&|most| splits_of_span(shape, most, &own)));
    let first_splits = mux(&is_inside, first_allowed, splits_of_span(shape, first_pass, &own));
    let span = m.delay("cut", &node);
    Cut {
        size_mask: span.size_mask.clone(),
        span,
        splits: m.delay("splits", &splits),
        first_splits: m.delay("first_splits", &first_splits),
        merges: m.delay("merges", &merges),
    }
}

/// The splits of a node inside a wide span, in a pass that allows a node at `most` so many splits.
/// The way down from the span to the node goes through so many `right_halves`.
fn splits_inside(shape: &Shape, most: usize, right_halves: &Expr) -> Expr {
    let width = bits_for(shape.node_splits + 1);
    let after = |halvings: usize| match most < shape.search_lanes {
        true => Expr::constant(width, most >> halvings.min(width)),
        false => Expr::constant(width, shape.search_lanes),
    };
    select(right_halves, &Vec::from_iter((0..1 << right_halves.width()).map(after)))
}

/// The splits of the node with which a `span` begins, in a pass that allows a node at `most` so
/// many splits.
fn splits_of_span(shape: &Shape, most: usize, span: &Span) -> Expr {
    let (width, most) = (bits_for(shape.node_splits + 1), most.min(shape.search_lanes));
    let of_level =
        |level: usize, frozen: usize| Expr::constant(width, most.min((1 << level) - frozen));
    let by_size = |frozen: usize| {
        (1..=span.size_mask.width()).fold(of_level(0, frozen), |narrower, level| {
            mux(&span.size_mask.bit(level - 1), of_level(level, frozen), narrower)
        })
    };
    mux(&span.summed, span.informs.resize(width), mux(&span.parity, by_size(1), by_size(0)))
}

/// What the guided retry adds to a score for the frozen bits that follow a node. The node is
/// followed by so many `positions`, of which so many carry `information`.
fn bias(
    m: &mut Module,
    config: &Config,
    shape: &Shape,
    positions: &Expr,
    information: &Expr,
) -> Expr {
    if !shape.is_guided() {
        return Expr::absent();
    }
    let frozen = m.delay("frozen_after", &(positions - information.resize(positions.width())));
    let row = |count: usize| {
        (
            Expr::constant(shape.bias_bits, guide_bias(config, count) as usize),
            format!("for {count} frozen bits"),
        )
    };
    read_table(m, "bias", &frozen, (0..shape.n).map(row).collect())
}
