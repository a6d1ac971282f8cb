//! Goes through a decoded frame once more: for its payload, and for how well it fits its LLRs.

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
        /// Zero if it was not sent.
        llr: Expr,
        is_information: Expr,
    }

    /// Both by ticket.
    pub(crate) struct Records {
        positions: Write,
        /// For each information bit from the last, where the downlink's interleaver took it from.
        distances: Write,
    }

    /// One cycle of the count.
    pub(crate) struct ScanCount {
        /// The word whose codeword is being built.
        building: Expr,
        /// Which word is read for that, and which bit of the word after it is scanned.
        index: Expr,
    }
}

unit! {
    /// Scans a frame from its last position to its first, a bit a cycle. While it is in one word of 32
    /// positions, it builds the next one's part of the whole codeword: the sum of the codewords of all words
    /// whose numbers have every bit that its own has.
    Readout {
        delay: BITS_DELAY + BLOCK_DELAY + 1, "from `starts` to `done`, and a cycle for each position and for 32 more";
        inputs ReadoutInputs {
            rst: Expr,
            starts: Expr,
            /// With `starts`: the sums go on from the last frame's.
            continues: Expr,
            ticket: Expr,
            /// The words before this one are zeros.
            first_word: Expr,
            last_word: Expr,
            is_interleaved: Expr,
            /// The codeword of each word of u, by ticket.
            words: Write,
            records: Records,
        }
        outputs {
            /// Each bit of the payload and its CRC, by its distance from their end.
            bits: Write,
            done: Expr,
            /// Of the magnitudes of all LLRs.
            total: Expr,
            /// Of those that speak against the codeword.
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
        m.comment("The first round only builds.");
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
