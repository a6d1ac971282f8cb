//! The partial sums that g needs.

use super::instruction::{Control, Operation};
use super::nodes::NodeBits;
use super::retry::RetryMachine;
use super::shape::Shape;
use super::sorter::{Move, Moves};
use crate::rtl::hdl::{
    Expr, Module, Ram, Write, all, any, concat, mux, one_hot, one_hot_select, ports, unit, xor_all,
};
use crate::rtl::units::pick::pick;

unit! {
    /// The partial sums of all paths. Within a word of u they are a register of each path, which
    /// holds the transform of the word's decisions so far. The codewords of wider left children
    /// stay in RAM, behind the pointers of their levels.
    PartialSums {
        delay: 1, "from a node's bits to the sums";
        inputs PartialSumsInputs {
            retry: RetryMachine,
            next: Control,
            now: Control,
            moves: Moves,
            /// By level and place.
            pointer: Vec<Vec<Expr>>,
            node: NodeBits,
            /// The words that a retry begins with.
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
        let (spread, sibling) = (Spread::decode(m, shape, &now), Sibling::decode(m, shape, &next));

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
            flips_of_place: node.flips.clone(),
            first: node.first[place].clone(),
            decided: node.decided[place].clone(),
            left: left.iter().map(|level| level[place].clone()).collect(),
            saved: saved[place].clone(),
        };
        let paths = m.copies("path", (0..shape.list).map(path), |m, inputs| {
            PathSums::build(m, shape, inputs)
        });
        let (word, for_g) = paths.into_iter().map(|path| (path.word, path.for_g)).unzip();
        m.drive(&sums, &Self { word, for_g });
        sums
    }
}

ports! {
    /// How the last cycle's change of a node's codeword spreads over the word.
    pub(crate) struct Spread {
        /// The change is a repetition node's one bit.
        repetition: Expr,
        /// One-hot over the sizes of rate-1 and parity nodes.
        size: Expr,
        /// The lanes that the change reaches.
        reach: Expr,
    }

    /// Where in the word the left sibling of this cycle's g lies.
    pub(crate) struct Sibling {
        /// It is the whole word, or ends with it.
        is_wide: Expr,
        /// For each narrower level, one-hot over its left children.
        at_level: Vec<Expr>,
    }
}

impl Spread {
    /// Cut the word into blocks of the node's size. Block j takes the codeword of node i when
    /// `j & !i == 0`: that is row i of the transform. With 8 lanes, node 2 of size 2 reaches blocks 0
    /// and 2.
    fn decode(m: &mut Module, shape: &Shape, now: &Control) -> Self {
        let allows = |bit: usize| {
            now.position.resize(shape.levels()).bit(bit) | now.node_level.at_least(bit + 1)
        };
        m.comment(
            "A change reaches a lane if every bit that is set in the lane's number is set here.",
        );
        let allowed = m.wire("allowed", concat((0..shape.word_level()).map(allows)));
        let reaches = |lane: usize| {
            all((0..shape.word_level())
                .filter(|bit| lane >> bit & 1 == 1)
                .map(|bit| allowed.bit(bit)))
        };
        let spread = Self {
            repetition: now.repetition.clone(),
            size: concat(
                shape.hard_levels.iter().map(|&level| &now.hard & now.node_level.is(level)),
            ),
            reach: concat((0..shape.lanes).map(reaches)),
        };
        m.delay("spread", &spread)
    }
}

impl Sibling {
    fn decode(m: &mut Module, shape: &Shape, next: &Control) -> Self {
        let at_level = |level: usize| {
            let pair = next.position.resize(shape.word_level()).above(level + 1);
            one_hot(&pair, 1 << pair.width()).when(&next.level.is(level))
        };
        let is_wide = next.level.at_least(shape.word_level());
        m.delay(
            "sibling",
            &Self { is_wide, at_level: (0..shape.word_level()).map(at_level).collect() },
        )
    }

    /// Moves the sibling's bits of `word` down to lane 0.
    fn align(&self, word: &Expr) -> Expr {
        // Lanes past the sibling's size do not matter, so the upper half needs no selection.
        let lower = word.width().div_ceil(2);
        let narrow = self.at_level.iter().enumerate().map(|(level, flags)| {
            let left_children = word.chunks(1 << level).into_iter().step_by(2);
            one_hot_select(flags, left_children).resize(lower)
        });
        concat([any(narrow.chain([word.resize(lower).when(&self.is_wide)])), word.above(lower)])
    }
}

/// The row of the left sums of `level` that the `next` g uses.
///
/// A g of that level writes those of its own sibling, and a wider g reads the last ones inside its
/// sibling. So a pass needs only the latest left child of each level.
///
/// A retry from a checkpoint needs the earlier ones too. Each is then stored by its position in u,
/// without the bit `level`, which is zero in every left child. For a g of level 6 at 64, those of
/// level 4 begin at 32, which is 64 with bit 6 cleared and bit 5 set.
fn left_sums_row(shape: &Shape, next: &Control, level: usize) -> Expr {
    let position = next.position.resize(shape.levels());
    let word_in_child = position.slice(shape.word_level(), level - shape.word_level());
    if !shape.checkpoints {
        return word_in_child;
    }
    let upper_bit =
        |bit: usize| (position.bit(bit) | next.level.at_least(bit + 1)) & !next.level.is(bit);
    concat([word_in_child, concat((level + 1..shape.levels()).map(upper_bit))])
}

unit! {
    /// The codewords of the left children at one wide level. A g of that level stores its partial
    /// sums here, and wider ones need them again.
    LeftSums {
        delay: 1, "from `next_row` to `stored`";
        inputs LeftSumsInputs {
            next_row: Expr,
            writes: Expr,
            /// The next g needs them. If not, `stored` is zero.
            next_uses: Expr,
            /// Of each place.
            sums: Vec<Expr>,
            /// For each path, the place that it was in when they were written.
            pointer: Vec<Expr>,
        }
        outputs {
            /// Of each path.
            stored: Vec<Expr>,
        }
    }
}

impl LeftSums {
    /// If it `forwards`, they can be used in the cycle after they are written.
    fn build(m: &mut Module, forwards: bool, inputs: LeftSumsInputs) -> Self {
        let LeftSumsInputs { next_row, writes, next_uses, sums, pointer } = inputs;
        let kind = if forwards { "_forwarded" } else { "" };
        m.name_suffix(format!("of_depth_{}{kind}", 1 << next_row.width()));
        let (address, unused) = (m.delay("address", &next_row), m.wire("unused", !next_uses));
        let store = |(place, data): (usize, Expr)| {
            let name = format!("of_place{place}");
            let write =
                Write { enable: writes.clone(), address: address.clone(), data: data.clone() };
            let stored = match address.width() {
                0 => m.hold(name, &writes, &data),
                _ => m.ram(name, Ram::Combinational, write, &next_row),
            };
            let latest = mux(&(&writes & Expr::flag(forwards)), data, stored);
            m.delay_cleared(format!("read_of_place{place}"), &unused, &latest)
        };
        let places: Vec<Expr> = sums.into_iter().enumerate().map(store).collect();
        let follow =
            |(path, pointer): (usize, &Expr)| pick(m, format!("of_path{path}"), pointer, &places);
        Self { stored: pointer.iter().enumerate().map(follow).collect() }
    }
}

unit! {
    /// One path's partial sums within the current word of u. A node's change is spread over the
    /// word a cycle late, which keeps that logic off the paths through the sorter and the search.
    PathSums {
        delay: 1, "from a node's bits to the sums";
        inputs PathSumsInputs {
            retry: RetryMachine,
            now: Control,
            movement: Move,
            spread: Spread,
            sibling: Sibling,
            word_of_place: Vec<Expr>,
            /// What choice 1 inverts in the node.
            flips_of_place: Vec<Expr>,
            /// The codeword with which this path enters the node.
            first: Expr,
            /// The hard decisions of the word that is computed.
            decided: Expr,
            /// The left sums of each wide level, or zeros.
            left: Vec<Expr>,
            /// The word that a retry begins with.
            saved: Expr,
        }
        outputs {
            /// The transform of the word's decisions so far.
            word: Expr,
            /// A bit for each lane of this cycle's g.
            for_g: Expr,
        }
    }
}

impl PathSums {
    fn build(m: &mut Module, shape: &Shape, inputs: PathSumsInputs) -> Self {
        let PathSumsInputs { retry, now, movement, spread, sibling, .. } = &inputs;
        let settled = m.declare("settled", shape.lanes);
        let change = m.declare("change", 1 << shape.hard_levels.last().unwrap_or(&0));

        let sizes = shape.hard_levels.iter().map(|level| 1 << level).zip(spread.size.bits());
        let repeat = |(size, is_size): (usize, Expr)| {
            change.resize(size).repeat(shape.lanes / size).when(&is_size)
        };
        let repeated = m.wire(
            "repeated",
            any([(1, spread.repetition.clone())].into_iter().chain(sizes).map(repeat)),
        );
        let word = m.wire("word", &settled ^ (&repeated & &spread.reach));
        let aligned = m.wire("aligned", sibling.align(&settled));
        m.comment(
            "The node that has just changed is the last of the sibling, so it repeats over all of \
             it.",
        );
        let for_g = m.wire("for_g", xor_all([&aligned, &repeated].into_iter().chain(&inputs.left)));

        m.comment("The word without the last cycle's change.");
        let unmoved = retry.restoring(&inputs.saved, &word);
        m.reset_to(
            &settled,
            &(&retry.clear | &now.closes_sums),
            0,
            movement.inherit(&inputs.word_of_place, &unmoved),
        );
        let flipped = one_hot_select(&movement.survivor.above(shape.list), &inputs.flips_of_place);
        let entered = inputs.first.resize(change.width()).when(&(&now.enter & &now.hard));
        let decided = inputs.decided.when(&now.decides).resize(change.width());
        m.comment("What this cycle changes in the node's codeword.");
        m.clock_in(&change, &(flipped.resize(change.width()) | entered | decided));
        Self { word, for_g }
    }
}
