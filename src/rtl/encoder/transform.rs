//! The polar transform of the serial encoder, which works in a RAM.

use super::job::PlacedBit;
use crate::rtl::hdl::{Expr, Module, Ports, Stage, Write, concat, mux, unit};
use crate::rtl::units::check::{Transform, TransformInputs};
use crate::rtl::units::memory::{BLOCK_DELAY, Share};

unit! {
    /// The polar transform of u, which arrives a bit a cycle. It gathers the bits into words of
    /// about sqrt(N) bits, and transforms each word by itself. Word j of the codeword is the XOR of
    /// the transformed words whose numbers have every bit set that j has. So each word is added to
    /// up to sqrt(N) rows of a RAM, one a cycle, while the next word is gathered.
    SerialTransform {
        delay: BLOCK_DELAY + 4,
            "from a block's last bit to `completes`, and one more for each word of a frame";
        inputs SerialTransformInputs {
            rst: Expr,
            /// The next bit of u, valid while `placed_valid` is high.
            placed: PlacedBit,
            /// For each read port, the coded bit to read: {its frame's share of the RAM, its
            /// position}.
            addresses: Vec<Expr>,
        }
        outputs {
            /// High for one cycle, when the last frame of a block has been written.
            completes: Expr,
            /// For each read port, the coded bit that was addressed three cycles earlier.
            coded: Vec<Expr>,
        }
    }
}

impl SerialTransform {
    /// Cycles from an address to its coded bit.
    pub const READ_DELAY: usize = BLOCK_DELAY + 1;

    /// log2 of the number of bits in a word, for frames of up to `2^levels` bits.
    pub fn word_level(levels: usize) -> usize {
        levels.div_ceil(2).max(3)
    }

    pub fn build(m: &mut Module, inputs: SerialTransformInputs) -> Self {
        let SerialTransformInputs { rst, placed, addresses } = inputs;
        let word_level = Self::word_level(placed.position.width());
        let gathered = m.declare("gathered", 1 << word_level);
        m.clock_in_when(&gathered, &placed.valid, &concat([gathered.above(1), placed.bit.clone()]));
        let is_whole = m.delay_cleared(
            "is_whole",
            &rst,
            &(&placed.valid & placed.position.resize(word_level).all_set()),
        );
        let PlacedBit { position, frame, ends_block, .. } = m.delay("whole", &placed).untimed();
        let is_whole = is_whole.untimed();
        let transformed = m
            .instance("transformed", TransformInputs { word: gathered }, Transform::build)
            .transformed;

        let number = position.above(word_level);
        let [running, row] = [("adding", 1), ("added_row", number.width())]
            .map(|(name, width)| m.declare(name, width));
        let own = m.hold("own_row", &is_whole, &number);
        m.comment(
            "The row counts down from the word's own number, through every number whose set bits \
             are all set in that number.",
        );
        m.clock_in(&row, &mux(&is_whole, number, row.decrement() & &own));
        m.reset_to(&running, &rst, 0, &is_whole | (&running & row.any_set()));
        let finishes = &running & !row.any_set() & m.hold("ends_block", &is_whole, &ends_block);
        let row = concat([row, m.hold("frame", &is_whole, &frame)]);
        let [running, row, finishes, is_own, term] = [
            running,
            row,
            finishes,
            m.delay("is_own_row", &is_whole),
            m.hold("word", &is_whole, &transformed),
        ]
        .map(|signal| signal.at(Stage::first("transform")));

        let writing = row.stage() + BLOCK_DELAY + 1;
        let write = m.declare_at("write", writing, &Write::blank(row.width(), &term));
        let stored = Share::WHOLE.ram(m, "sums", write.clone(), &row);
        let is_own = m.align("starts_sum", stored.stage(), &is_own);
        let earlier = m.delay_cleared("earlier_sum", &is_own, &stored);
        let sum = &earlier ^ m.align("term", earlier.stage(), &term);
        let enable = m.align_cleared("writes", writing, &rst, &running);
        let next = Write::of(&enable, m.align("written_row", writing, &row), &m.delay("sum", &sum));
        m.drive(&write, &next);

        let read = |(port, address): (usize, &Expr)| {
            m.comment("A copy of the codewords' RAM, which provides one read port.");
            let (name, row) = (format!("codeword{port}"), address.above(word_level));
            let word = Share::WHOLE.read(m, &name, &term.blank(), write.clone(), &row);
            let index_in_word =
                m.align(format!("index_in_word{port}"), word.stage(), &address.resize(word_level));
            m.delay(format!("coded{port}"), &word.bit_at(&index_in_word))
        };
        let coded = addresses.iter().enumerate().map(read).collect();
        Self { completes: m.align_cleared("completes", writing, &rst, &finishes).untimed(), coded }
    }
}
