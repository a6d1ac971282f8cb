//! Writes a frame's program: the same nodes as the schedule has.

use super::sizes::{ALIGNED, Sizes};
use super::spans::{CHECK_PERIOD, Span};
use crate::Config;
use crate::bits::bits_for;
use crate::rtl::hdl::{Expr, Module, Ports, Stage, Write, concat, mux, one_hot, select, sum, unit};
use crate::rtl::multiplexed::common::job::{Extent, NodeChecks};
use crate::rtl::multiplexed::common::memory::{Share, read_table};
use crate::rtl::multiplexed::common::shape::Shape;
use crate::rtl::multiplexed::dispatch::program::Control;
use crate::rtl::multiplexed::nr::tables::OwnInstruction;
use crate::schedule::guide_bias;

unit! {
    /// Steps through the frame from its first position, a node at a time. It cuts a rate-1 or parity
    /// span that is too wide into nodes, and passes over the frozen bits before the first node.
    Compiler {
        delay: 4, "for each node, and for each span that is passed over. `done` comes three later";
        inputs CompilerInputs {
            rst: Expr,
            /// All spans have been written.
            starts: Expr,
            sizes: Sizes,
            spans: Write,
        }
        outputs {
            /// By their addresses.
            instructions: Write,
            /// This cycle's is the last.
            done: Expr,
            /// From then on.
            extent: Extent,
        }
    }
}

/// A node, in the last cycle of its round.
struct Cut {
    size_mask: Expr,
    span: Span,
    splits: Expr,
}

impl Compiler {
    pub fn build(m: &mut Module, config: &Config, shape: &Shape, inputs: CompilerInputs) -> Self {
        let CompilerInputs { rst, starts, sizes, spans } = inputs;
        let last_bit = m.wire("last_bit", sizes.last_bit.resize(shape.levels()));
        m.comment("One-hot: read the span, wait for it, cut the node, and move on.");
        let phase = m.declare("phase", Self::DELAY);
        let [cuts, moves] = [2, 3].map(|bit| phase.bit(bit));
        let moves = moves.at(Stage::first("compiler"));
        let position = m.declare("position", shape.levels());
        let stored = Share::WHOLE.ram(m, "stored_span", spans, &position);
        let span = m.delay("span", &Span::blank(shape).unpack(&stored));
        let Cut { size_mask, span, splits } =
            cut(m, config, shape, [&starts, &cuts], &position, &span);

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
            last_place: concat((1..=shape.place_bits()).map(|splits| split_index.at_least(splits))),
            first: first.clone(),
            last: is_last.clone(),
        };
        let checks = NodeChecks {
            checked: one_hot(&span.residue, CHECK_PERIOD).when(&(span.parity & !&span.informs)),
            informs: span.informs,
            is_listed: sizes.link.has(|rules| rules.has_input_interleaver) | &sizes.has_checks,
            bits_after: Expr::absent(),
        };
        let from_channel = &first | !(&position & last_bit.shift_down(1)).any_set();
        let mut instruction = m.hold("", &moves, &OwnInstruction { node, from_channel, checks });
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
        };
        Self {
            done: &enable & &instruction.node.last,
            instructions: Write::of(&enable, address, &instruction),
            extent,
        }
    }
}

/// The node at `position`, from the cycle after `cuts`. It is the `span` that begins there, or else
/// a part of a wider one that began earlier.
fn cut(
    m: &mut Module,
    config: &Config,
    shape: &Shape,
    [starts, cuts]: [&Expr; 2],
    position: &Expr,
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

    m.comment("On the way down from a wide span, each right half gets half the splits.");
    let right_halves = m.wire("right_halves", sum(&offset.above(search_level).bits()));
    let (most, folds) = (shape.node_splits, config.decoder.splits < shape.search_lanes);
    let width = bits_for(most + 1);
    let after = |halvings: usize| {
        Expr::constant(width, if folds { most >> halvings.min(width) } else { most })
    };
    let allowed = m.delay(
        "allowed",
        &select(&right_halves, &(0..1 << right_halves.width()).map(after).collect::<Vec<_>>()),
    );

    let searched = Expr::ones(search_level).resize(node_bits);
    let is_silent = allowed.is(0) & position.resize(node_bits).is(0);
    let inner = Span {
        size_mask: mux(&is_silent, Expr::ones(node_bits), &searched),
        informs: Expr::flag(true),
        ..span.blank()
    };
    let own = Span {
        size_mask: span.size_mask.resize(node_bits) & (searched | span.summed.repeat(node_bits)),
        ..span.clone()
    };
    let node = m.wires("found", &Span::mux(&is_inside, &inner, &own));

    let of_level =
        |level: usize, frozen: usize| Expr::constant(width, most.min((1 << level) - frozen));
    let by_size = |frozen: usize| {
        (1..=node_bits).fold(of_level(0, frozen), |narrower, level| {
            mux(&own.size_mask.bit(level - 1), of_level(level, frozen), narrower)
        })
    };
    let of_span =
        mux(&span.summed, span.informs.resize(width), mux(&span.parity, by_size(1), by_size(0)));
    let splits = m.delay("splits", &mux(&is_inside, allowed, of_span));
    let span = m.delay("cut", &node);
    Cut { size_mask: span.size_mask.clone(), span, splits }
}

/// What the guided retry adds to a score, for the frozen bits that follow a node.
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
