//! The partial sums of all paths, which the g steps need.

use super::instruction::{Control, Operation};
use super::left_sums::{LeftSums, LeftSumsInputs, left_sums_row};
use super::nodes::NodeBits;
use super::retry::RetryMachine;
use super::shape::Shape;
use super::sorter::{Move, Moves};
use crate::rtl::hdl::{
    Expr, Module, all, any, concat, one_hot, one_hot_select, ports, unit, xor_all,
};

unit! {
    /// The partial sums of all paths. Within a word of u they are a register of each path, which
    /// holds the transform of the word's decisions so far. The codewords of left children of a word
    /// or more stay in RAM, where each path finds its own through the pointer of that level.
    PartialSums {
        delay: 1, "from `node` to `word` and `for_g`";
        inputs PartialSumsInputs {
            /// From the retry state machine.
            retry: RetryMachine,
            /// The instruction that waits to be issued.
            next: Control,
            /// The instruction that is carried out in this cycle.
            now: Control,
            /// How a split in this cycle moves the paths.
            moves: Moves,
            /// The paths' pointers, by level and place.
            pointer: Vec<Vec<Expr>>,
            /// The bits that each place decides in this cycle.
            node: NodeBits,
            /// The value of `word` that a retry begins with.
            saved: Vec<Expr>,
        }
        outputs {
            /// Each path's codeword for the current word of u.
            word: Vec<Expr>,
            /// For each path, a bit for each lane of this cycle's g.
            for_g: Vec<Expr>,
        }
    }
}

impl PartialSums {
    pub fn build(m: &mut Module, shape: &Shape, inputs: PartialSumsInputs) -> Self {
        let PartialSumsInputs { retry, next, now, moves, pointer, node, saved } = inputs;
        let sums = m.declare_like("", &Self { word: saved.clone(), for_g: saved.clone() });
        let spread = Spread::decode(m, shape, &next, &now);
        let sibling = sibling_start(m, shape, &next);
        let repeated =
            |flips: &Expr| spread.repeat(shape, flips) | now.repetition.repeat(flips.width());
        m.comment(
            "The bits that choice 1 inverts in a node, repeated at the period of the node's size.",
        );
        let flips: Vec<Expr> = m.wires("flips", &node.flips.iter().map(repeated).collect());

        let wide_levels = shape.word_level()..shape.levels() - 1;
        let of_level = |level: usize| {
            let inputs = LeftSumsInputs {
                next_row: m.wire(format!("level{level}_row"), left_sums_row(shape, &next, level)),
                writes: &now.compute & now.is(Operation::G) & now.level.is(level),
                next_uses: next.sums_used.resize(shape.levels()).bit(level - shape.word_level()),
                sums: sums.for_g.clone(),
                pointer: pointer[level].clone(),
            };
            let forwards = shape.forwards_sums && level == shape.word_level();
            m.instance(format!("left_of_level{level}"), inputs, |m, inputs| {
                LeftSums::build(m, forwards, inputs)
            })
            .stored
        };
        let left: Vec<Vec<Expr>> = wide_levels.map(of_level).collect();

        let path = |place: usize| PathSumsInputs {
            retry: retry.clone(),
            now: now.clone(),
            movement: moves.to(place),
            spread: spread.clone(),
            sibling: sibling.clone(),
            word_of_place: sums.word.clone(),
            flips_of_place: flips.clone(),
            first: node.first[place].clone(),
            decided: node.decided[place].clone(),
            left: left.iter().map(|level| level[place].clone()).collect(),
            saved: saved[place].clone(),
        };
        let paths = m.lanes("path", (0..shape.list).map(path), |m, inputs| {
            PathSums::build(m, shape, inputs)
        });
        let (word, for_g) = paths.into_iter().map(|path| (path.word, path.for_g)).unzip();
        m.drive(&sums, &Self { word, for_g });
        sums
    }
}

ports! {
    /// Where in the word a change of a node's codeword lands.
    pub(crate) struct Spread {
        /// One-hot over the sizes of rate-1 and parity nodes: the size of this cycle's node.
        size: Expr,
        /// The lanes that the last cycle's change reaches.
        reach: Expr,
    }
}

impl Spread {
    /// Decodes the spread into registers. If the word is cut into blocks of the node's size, block
    /// j takes the codeword of node i when `j & !i == 0`, which is row i of the transform. With 8
    /// lanes, node 2 of size 2 reaches blocks 0 and 2.
    fn decode(m: &mut Module, shape: &Shape, next: &Control, now: &Control) -> Self {
        let allows = |bit: usize| {
            now.position.resize(shape.levels()).bit(bit) | now.node_level.at_least(bit + 1)
        };
        m.comment(
            "A node's change reaches a lane if every bit that is set in the lane's number is set \
             in allowed.",
        );
        let allowed = m.wire("allowed", concat((0..shape.word_level()).map(allows)));
        let reaches = |lane: usize| {
            all((0..shape.word_level())
                .filter(|bit| lane >> bit & 1 == 1)
                .map(|bit| allowed.bit(bit)))
        };
        let is_size = |&level: &usize| &next.hard & next.node_level.is(level);
        let spread = Self {
            size: concat(shape.hard_levels.iter().map(is_size)),
            reach: concat((0..shape.lanes).map(reaches)),
        };
        m.delay("spread", &spread)
    }

    /// Fills the width of `bits` with copies of its lowest bits, which are those of a rate-1 or
    /// parity node.
    fn repeat(&self, shape: &Shape, bits: &Expr) -> Expr {
        let sizes = shape.hard_levels.iter().map(|level| 1 << level).zip(self.size.bits());
        let copies = |(size, is_size): (usize, Expr)| {
            bits.resize(size).repeat(bits.width() / size).when(&is_size)
        };
        any(sizes.filter(|(size, _)| *size <= bits.width()).map(copies)).resize(bits.width())
    }
}

/// A register that says, one-hot over [`Shape::siblings`], at which lane the left sibling of a g
/// begins. It decodes `next`, and so is valid when that g is carried out.
fn sibling_start(m: &mut Module, shape: &Shape, next: &Control) -> Expr {
    // The positions of the two children differ in one bit. For a sibling of a word or more, the
    // start is lane 0.
    let own_bit = one_hot(&next.level, shape.word_level());
    let start = m.wire("next_sibling", next.position.resize(shape.word_level()) & !own_bit);
    m.delay("sibling_is_at", &concat(shape.siblings.keys().map(|&lane| start.is(lane))))
}

/// Moves the left sibling's bits of `word` down to lane 0. The lanes past the sibling's size may
/// hold anything.
fn align(shape: &Shape, sibling: &Expr, word: &Expr) -> Expr {
    let of_lane = |lane: usize| {
        let starts = shape.siblings.iter().zip(sibling.bits());
        let (bits, flags): (Vec<Expr>, Vec<Expr>) = starts
            .filter(|((_, size), _)| **size > lane)
            .map(|((start, _), flag)| (word.bit(start + lane), flag))
            .unzip();
        if bits.len() > 1 { one_hot_select(&concat(flags), bits) } else { concat(bits).resize(1) }
    };
    concat((0..word.width()).map(of_lane))
}

unit! {
    /// One path's partial sums within the current word of u. A change of a node's codeword is XORed
    /// into the word a cycle late, which keeps that logic off the critical paths through the sorter
    /// and the search for weak bits.
    PathSums {
        delay: 1, "from a node's bits to `word` and `for_g`";
        inputs PathSumsInputs {
            /// From the retry state machine.
            retry: RetryMachine,
            /// The instruction that is carried out in this cycle.
            now: Control,
            /// Which path a split in this cycle brings to this place.
            movement: Move,
            /// Where in the word a change of the node's codeword lands.
            spread: Spread,
            /// One-hot: the lane at which the left sibling of this cycle's g begins.
            sibling: Expr,
            /// The output `word` of each place.
            word_of_place: Vec<Expr>,
            /// For each place, the bits that choice 1 inverts at this split, repeated.
            flips_of_place: Vec<Expr>,
            /// The codeword with which this path enters a node, valid with `now_enter`.
            first: Expr,
            /// The hard decisions of the computed word, valid with `now_decides`.
            decided: Expr,
            /// The path's left sums of each level, or zeros if this g does not use them.
            left: Vec<Expr>,
            /// The word that a retry begins with.
            saved: Expr,
        }
        outputs {
            /// The transform of the word's decisions so far.
            word: Expr,
            /// The partial sum for each lane of this cycle's g.
            for_g: Expr,
        }
    }
}

impl PathSums {
    fn build(m: &mut Module, shape: &Shape, inputs: PathSumsInputs) -> Self {
        let PathSumsInputs { retry, now, movement, spread, sibling, .. } = &inputs;
        let settled = m.declare("settled", shape.lanes);
        let period = shape.search_lanes.max(1 << shape.hard_levels.last().unwrap_or(&0));
        let change = m.declare("change", period);
        let repeated = change.repeat(shape.lanes / period);
        let word = m.wire("word", &settled ^ (&repeated & &spread.reach));
        let aligned = m.wire("aligned", align(shape, sibling, &settled));
        m.comment(
            "The node that has just changed is the last one of the left sibling, so its change \
             repeats over the whole sibling.",
        );
        let for_g = m.wire("for_g", xor_all([&aligned, &repeated].into_iter().chain(&inputs.left)));

        m.comment("The word of partial sums, without the last cycle's change.");
        let unmoved = retry.restoring(&inputs.saved, &word);
        m.reset_to(
            &settled,
            &(&retry.clear | &now.closes_sums),
            0,
            movement.inherit(&inputs.word_of_place, &unmoved),
        );
        let flipped = one_hot_select(&movement.survivor.above(shape.list), &inputs.flips_of_place);
        let entered = inputs.first.resize(period).when(&now.enter);
        let decided = inputs.decided.when(&now.decides);
        let first = m.wire("first_bits", entered | decided.resize(period));
        m.comment("The bits of the node's codeword that this cycle changes, repeated.");
        m.clock_in(
            &change,
            &(flipped.repeat(period / flipped.width()) | spread.repeat(shape, &first)),
        );
        Self { word, for_g }
    }
}
