//! Measures a frame's quality, which is how well its decoded codeword fits its LLRs, in a core for
//! one code with automatic gain control.

use super::quality::{Quality, QualityInputs};
use crate::bits::bits_for;
use crate::rtl::hdl::{Expr, Module, Ports, Stage, Write, concat, mux, select, unit};
use crate::rtl::multiplexed::common::shape::Shape;
use crate::rtl::units::check::{Transform, TransformInputs};
use crate::rtl::units::llr::Llr;
use crate::rtl::units::matching::fill_word;
use crate::rtl::units::memory::{BLOCK_DELAY, Share};

/// A delay line of at most this many bits is made of registers, and a longer one is a RAM.
const MOST_REGISTER_BITS: usize = 64;

unit! {
    /// Encodes a frame's decoded vector u again, one word per cycle from the last word to the
    /// first. It adds up the magnitudes of all the frame's LLRs, and of those that disagree with
    /// that codeword. The quality follows from the two sums.
    FrameFit {
        delay: "from `starts` to `done`, a cycle for each word, one for each level of the \
            transform, nine for the division, and six more";
        inputs FrameFitInputs {
            /// Synchronous reset, active high.
            rst: Expr,
            /// High for one cycle, when a frame is to be measured.
            starts: Expr,
            /// The ticket of the frame to measure. It must not change from `starts` until `done`.
            ticket: Expr,
            /// Writes the bits of u of each branch of a finished frame, by ticket.
            words: Write,
            /// Writes the channel LLRs of each beat of a new frame, by ticket.
            llrs: Write,
        }
        outputs {
            /// High for one cycle, when `quality` becomes valid.
            done: Expr,
            /// From 0 to 255. Valid from `done` until the next start.
            quality: Expr,
        }
    }
}

impl FrameFit {
    /// The number of positions in a word. It is that of an input beat, up to a branch, so that
    /// frames can leave as fast as they come.
    fn lanes(shape: &Shape) -> usize {
        shape.beat_layout.beat_llrs.min(shape.branch_size())
    }

    /// Cycles from `starts` to `done`.
    pub fn delay(shape: &Shape) -> usize {
        // The four further cycles are the registers for u, for the transform within a word, for the
        // terms and for the sums.
        shape.n / Self::lanes(shape) + BLOCK_DELAY + shape.levels() + 4 + Quality::DELAY
    }

    pub fn build(m: &mut Module, shape: &Shape, inputs: FrameFitInputs) -> Self {
        let FrameFitInputs { rst, starts, ticket, words, llrs } = inputs;
        let lanes = Self::lanes(shape);
        let [running, number] = [("running", 1), ("word_number", bits_for(shape.n / lanes))]
            .map(|(name, width)| m.declare(name, width));
        m.reset_to(&running, &rst, 0, &starts | (&running & number.any_set()));
        m.clock_in(&number, &mux(&running, number.decrement(), Expr::ones(number.width())));
        let counting = Stage::first("fit");
        let [running, number] = [running, number].map(|signal| signal.at(counting));

        let codeword = codeword(m, shape, words, &ticket, &number);
        let reading = m.align("reading", codeword.stage() - BLOCK_DELAY - 1, &number);
        let received = stored_llrs(m, shape, llrs, &ticket, &reading);
        let is_idle = !m.align("is_running", codeword.stage(), &running);
        let of_lane = |(llr, bit): (Llr, Expr)| {
            [llr.magnitude.clone(), llr.magnitude.when(&(llr.negative ^ bit))]
        };
        let terms = Vec::from_iter(
            Llr::each(&received, lanes).into_iter().zip(codeword.bits()).map(of_lane),
        );
        let ends = m.wire("ends", &running & !number.any_set());
        let [total, against] = [(0, "total"), (1, "against")].map(|(index, name)| {
            let own = concat(terms.iter().map(|of_lane| &of_lane[index]));
            let own = m.delay_cleared(format!("{name}_terms"), &is_idle, &own);
            let term = m.pipelined_sum(&format!("{name}_of_word"), own.parts(lanes));
            let sum = m.declare(name, shape.fixed.channel_bits - 1 + shape.levels());
            m.comment("A sum of LLR magnitudes over the frame, cleared by `starts`.");
            m.reset_to(&sum, &starts, 0, &sum + term.resize(sum.width()));
            sum.held_from(term.stage() + 1)
        });

        let divides = m.align_cleared("divides", total.stage(), &rst, &ends);
        let done = m.delay_by_cleared("done", Quality::DELAY, &rst, &divides);
        done.expect_at(counting + Self::delay(shape) - shape.n / lanes);
        let division = QualityInputs { starts: divides, total, against }.untimed();
        let Quality { quality } = m.instance("quality", division, Quality::build);
        Self { done: done.untimed(), quality }
    }
}

/// The word of the frame's codeword that has this `number`. The numbers must fall by one in each
/// cycle.
fn codeword(m: &mut Module, shape: &Shape, words: Write, ticket: &Expr, number: &Expr) -> Expr {
    let part_bits = number.width() - shape.trunk_levels();
    let (branch, like) = (number.above(part_bits), words.data.blank());
    let stored = shape.by_ticket().read(m, "branch_bits", &like, words, &concat([&branch, ticket]));
    m.comment("The branches before the first node are frozen, and have not been written.");
    let is_frozen = m.align("is_frozen", stored.stage(), &!branch.at_least(shape.branches.start));
    let part = m.align("part", stored.stage(), &number.resize(part_bits));
    let word = m.delay_cleared("u", &is_frozen, &select(&part, &stored.parts(1 << part_bits)));
    let own = m.instance("own", TransformInputs { word }, Transform::build).transformed;

    let mut word = m.delay("own_codeword", &own);
    let mut number = m.align("own_number", word.stage(), number);
    for level in 0..number.width() {
        let (name, lag) = (format!("level{level}_partner"), 1 << level);
        m.comment(format!(
            "The word whose number is higher by {lag}, which came that many cycles ago."
        ));
        let partner = match lag <= BLOCK_DELAY || lag * word.width() <= MOST_REGISTER_BITS {
            true => m.delay_by(name, lag, &word).for_item_behind(lag as isize),
            false => {
                let row = number.resize(level);
                let ahead = &row - Expr::constant(level, BLOCK_DELAY);
                let read = Share::WHOLE.read(
                    m,
                    &name,
                    &word,
                    Write::of(&Expr::flag(true), row, &word),
                    &ahead,
                );
                read.for_item_behind(BLOCK_DELAY as isize)
            }
        };
        let sum = &word ^ partner.when(&!number.bit(level));
        word = m.delay(format!("after_level{level}"), &sum);
        number = m.delay(format!("after_level{level}_number"), &number);
    }
    word
}

/// The frame's LLRs for the word with this `number`, three cycles later. A bit that was not sent
/// has an LLR of zero.
fn stored_llrs(m: &mut Module, shape: &Shape, llrs: Write, ticket: &Expr, number: &Expr) -> Expr {
    let part_bits = number.width() - shape.beat_layout.group_bits();
    let (row, like) = (concat([&number.above(part_bits), ticket]), llrs.data.blank());
    let stored = shape.by_ticket().read(m, "beat_llrs", &like, llrs, &row);
    let number = m.align("llrs_number", stored.stage() - 1, number);
    let part = m.delay("llrs_part", &number.resize(part_bits));
    let word = m.wire("word_llrs", select(&part, &stored.parts(1 << part_bits)));
    let zero = Expr::zeros(shape.fixed.channel_bits);
    let word = fill_word(m, shape.beat_layout.sent, &number, &word, &zero);
    m.delay("sent_llrs", &word)
}
