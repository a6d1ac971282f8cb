//! The NR core's readout, which goes through a decoded frame once more. It picks out the payload,
//! and measures how well the codeword fits the LLRs.

use crate::rtl::hdl::{Expr, Module, Ports, Stage, Write, concat, mux, ports, unit};
use crate::rtl::multiplexed::common::shape::Shape;
use crate::rtl::multiplexed::output::trace::NR_WORD_LEVEL;
use crate::rtl::nr::order::ORDER_BITS;
use crate::rtl::nr::sizes::carried_bits;
use crate::rtl::units::check::{Transform, TransformInputs};
use crate::rtl::units::llr::Llr;
use crate::rtl::units::memory::BLOCK_DELAY;

/// Cycles from a position's count to its bits of u and of the codeword.
const BITS_DELAY: usize = BLOCK_DELAY + 2;

ports! {
    /// What is kept of each position until its frame leaves.
    pub(crate) struct StoredPosition {
        /// The position's channel LLR, or zero if its bit was not sent.
        llr: Expr,
        /// This position of u carries an information bit.
        is_information: Expr,
    }

    /// The writes of what the readout needs of each frame, by ticket.
    pub(crate) struct Records {
        /// Writes each position's LLR, and whether it carries an information bit.
        positions: Write,
        /// Writes each information bit's distance from the end before the input interleaver.
        distances: Write,
    }

    /// The readout's counter, in one cycle.
    pub(crate) struct ScanCount {
        /// The number of the word whose part of the codeword is being built.
        building: Expr,
        /// The number of the word that is read for that part, and of the bit that is scanned in the
        /// part built before it.
        index: Expr,
    }
}

unit! {
    /// Scans a decoded frame from its last position to its first, one bit per cycle, for its
    /// information bits and for the sums that give its quality. While it scans one word of 32
    /// positions, it builds the next word's part of the frame's codeword. That part is the XOR of
    /// the codewords of all words whose numbers have a one wherever its own number has.
    Readout {
        delay: BITS_DELAY + BLOCK_DELAY + 1, "from `starts` to `done`, plus one for each position \
            and 32 more";
        inputs ReadoutInputs {
            rst: Expr,
            /// High for one cycle, to begin a frame.
            starts: Expr,
            /// With `starts`: the sums are not cleared, as the frame is its block's second.
            continues: Expr,
            /// The frame's ticket. Steady from `starts` until `done`.
            ticket: Expr,
            /// The first word of u that is not all frozen. Steady from `starts` until `done`.
            first_word: Expr,
            /// The frame's last word of u. Steady from `starts` until `done`.
            last_word: Expr,
            /// The frame's link has the input interleaver. Steady from `starts` until `done`.
            is_interleaved: Expr,
            /// Writes the codeword of each word of u, by ticket.
            words: Write,
            /// The writes of each frame's LLRs, information positions and bit order, by ticket.
            records: Records,
        }
        outputs {
            /// Writes each bit of the payload and its CRC, by its distance from their end.
            bits: Write,
            /// High for one cycle, when the frame has been read out.
            done: Expr,
            /// The sum of the magnitudes of all LLRs. Valid from `done` until the next start.
            total: Expr,
            /// The sum of the magnitudes of the LLRs that disagree with the codeword. Valid from
            /// `done`.
            against: Expr,
        }
    }
}

impl Readout {
    pub fn build(m: &mut Module, shape: &Shape, inputs: ReadoutInputs) -> Self {
        let ReadoutInputs { rst, starts, continues, ticket, records, is_interleaved, .. } =
            inputs.clone();
        let (running, count) = (m.declare("running", 1), m.declare("count", shape.levels() + 1));
        let index = m.wire("index", count.resize(NR_WORD_LEVEL));
        let building =
            m.wire("building", count.slice(NR_WORD_LEVEL, shape.levels() - NR_WORD_LEVEL));
        let round_ends = m.wire("round_ends", index.is(0));
        let ends = m.wire("ends", &running & &round_ends & count.top_bit());
        m.reset_to(&running, &rst, 0, &starts | (&running & !&ends));
        let top = concat([&Expr::ones(NR_WORD_LEVEL), &inputs.last_word, &Expr::flag(false)]);
        m.clock_in(&count, &mux(&running, count.decrement(), top));
        m.comment(
            "Low in the first 32 cycles, which only build a part of the codeword and scan nothing.",
        );
        let scans = m.declare("scans", 1);
        m.reset_to(&scans, &!&running, 0, &scans | &round_ends);
        let scanned = concat([&index, &m.hold("scanned_word", &round_ends, &building)]);
        let counting = Stage::first("readout");
        let [scanned, is_scanned, ends] =
            [scanned, running & scans, ends].map(|signal| signal.at(counting));
        let (u_bit, coded_bit) =
            decoded_bits(m, shape, &inputs, &ScanCount { building, index }.at(counting));

        let position = m.align("position", u_bit.stage() - BLOCK_DELAY, &scanned);
        let stored = shape.by_ticket().ram(
            m,
            "stored_position",
            records.positions,
            &concat([&position, &ticket]),
        );
        let is_scanned = m.align("is_scanned", stored.stage(), &is_scanned);
        let blank = StoredPosition {
            llr: Expr::zeros(shape.fixed.channel_bits),
            is_information: Expr::flag(false),
        };
        let kept = m.delay_cleared("kept", &!is_scanned, &blank.unpack(&stored));

        let Llr { magnitude, negative } = Llr::new(&kept.llr);
        let clears = m.wire("clears", &starts & !continues);
        let [total, against] =
            [("total", magnitude.clone()), ("against", magnitude.when(&(negative ^ coded_bit)))]
                .map(|(name, term)| {
                    let (term, sum) = (
                        m.delay(format!("{name}_term"), &term),
                        m.declare(name, term.width() + shape.levels() + 1),
                    );
                    m.reset_to(&sum, &clears, 0, &sum + term.resize(sum.width()));
                    sum
                });

        let after = m
            .counter(
                "bits_after",
                carried_bits(&shape.links).min(shape.levels()),
                &starts,
                &kept.is_information,
            )
            .at(kept.stage());
        let listed = shape.by_ticket().ram(
            m,
            "stored_distance",
            records.distances,
            &concat([after.resize(ORDER_BITS), ticket]),
        );
        let listed = m.delay("listed_distance", &listed).resize(after.width());
        let found =
            m.align("found", listed.stage(), &Write::of(&kept.is_information, after, &u_bit));
        let bits = Write { address: mux(&is_interleaved, listed, &found.address), ..found };
        let done = m.align_cleared("done", bits.stage() + 1, &rst, &ends);
        done.expect_at(counting + Self::DELAY);
        Self { bits, done: done.untimed(), total, against }
    }
}

/// The scanned position's bit of u and of the codeword, [`BITS_DELAY`] cycles after its `count`.
fn decoded_bits(
    m: &mut Module,
    shape: &Shape,
    inputs: &ReadoutInputs,
    count: &ScanCount,
) -> (Expr, Expr) {
    let ScanCount { building, index } = count;
    let [own, first, last] =
        [building, &inputs.first_word, &inputs.last_word].map(|word| word.resize(index.width()));
    let stored = shape.by_ticket().ram(
        m,
        "stored_word",
        inputs.words.clone(),
        &concat([&index.resize(building.width()), &inputs.ticket]),
    );
    let is_outside = index.less_than(&first) | (index & !last).any_set();
    let is_left_out = m.delay("is_left_out", &(is_outside | (&own & !index).any_set()));
    let word = m.delay_cleared("word", &is_left_out, &stored);

    let is_own = m.align("is_own", word.stage(), &index.equals(&own));
    let adding = m.align("adding_index", word.stage(), index);
    let built = m.declare("built", 1 << NR_WORD_LEVEL);
    m.clock_in(&built, &(built.when(&!adding.all_set()) ^ &word));
    let own_word = m.hold("own_word", &is_own, &word);

    let index = m.delay("selecting_index", &adding);
    let is_built = m.wire("is_built", index.is(0));
    let u =
        m.instance("own_bits", TransformInputs { word: own_word }, Transform::build).transformed;
    let (u, codeword) = (m.hold("u", &is_built, &u), m.hold("codeword", &is_built, &built));
    // The finished bits of u and of the codeword are scanned during the next round.
    let (u, codeword) = (u.untimed(), codeword.untimed());
    (m.delay("u_bit", &u.bit_at(&index)), m.delay("coded_bit", &codeword.bit_at(&index)))
}
