//! Checks the CRC of every path word by word, and picks the path to send.

use super::commit::{Commit, keep_by_word};
use super::instruction::Control;
use super::retry::RetryMachine;
use super::shape::Shape;
use super::sorter::Metrics;
use crate::Code;
use crate::code::nr::CHECK_BITS;
use crate::rtl::hdl::{Expr, Module, any, concat, unit};
use crate::rtl::units::check::{Syndrome, SyndromeInputs, eligible, syndrome_masks};
use crate::rtl::units::pick::pick;
use crate::rtl::units::sorter::{Order, first_set};

unit! {
    /// Adds each completed word of u to its path's syndrome. At the end of a pass it picks the
    /// winner: the best path that meets the CRC, or the best path if none does.
    Crc {
        delay: 1, "from the last instruction to `passed` and `winner`";
        inputs CrcInputs {
            /// From the retry state machine.
            retry: RetryMachine,
            /// The instruction that is carried out in this cycle.
            now: Control,
            /// Tells when a word of u is complete.
            commit: Commit,
            /// Each path's codeword for the current word of u.
            word: Vec<Expr>,
            /// The syndrome masks of the word `commit_word`, from the slot.
            masks: Option<Expr>,
            /// The syndrome of a frame that meets the CRC.
            valid_syndrome: Expr,
            /// The metrics of the list in this cycle.
            metric: Metrics,
            /// The syndromes that a retry begins with.
            saved: Vec<Expr>,
        }
        outputs {
            /// Each place's syndrome, up to the last commit.
            syndrome: Vec<Expr>,
            /// For each path, the value of the NR parity-check bit that is entered, or else 0.
            check_bits: Expr,
            /// High after a pass if one of its paths meets the CRC.
            passed: Expr,
            /// The winner's place, one-hot. Valid after a pass.
            winner: Expr,
        }
    }
}

impl Crc {
    /// Only a core without slots uses `code`, for its ROM of masks.
    pub fn build(m: &mut Module, shape: &Shape, code: &Code, inputs: CrcInputs) -> Self {
        let CrcInputs { retry, now, commit, word, masks, valid_syndrome, metric, saved } = inputs;
        let masks = masks.unwrap_or_else(|| mask_rom(m, shape, code, &commit.word));
        let syndromes = m.declare_like("syndrome", &saved);
        let path = |place: usize| PathCrcInputs {
            retry: retry.clone(),
            now: now.clone(),
            origin: commit.origin[place].clone(),
            syndrome_of_place: syndromes.clone(),
            word: word[place].clone(),
            masks: masks.clone(),
            valid_syndrome: valid_syndrome.clone(),
            saved: saved[place].clone(),
        };
        let paths = m.lanes("path", (0..shape.list).map(path), PathCrc::build);
        m.drive(&syndromes, &paths.iter().map(|path| path.syndrome.clone()).collect());

        let passes = m.hold(
            "passes",
            &commit.now,
            &(concat(paths.iter().map(|path| &path.is_valid)) & &metric.live),
        );
        let eligible = m.wire("eligible", eligible(&passes, &metric.live));
        let winner = if shape.ends_sorted {
            first_set(&eligible)
        } else {
            let order = Order::by_key(m, &metric.kept);
            m.comment(
                "The metrics are compared again, since nodes after the last split may have changed \
                 their order.",
            );
            m.hold("final", &commit.now, &order).first_of(&eligible)
        };
        let check_bits = concat(paths.iter().map(|path| &path.check_bit));
        Self { syndrome: syndromes, check_bits, passed: passes.any_set(), winner }
    }
}

fn mask_rom(m: &mut Module, shape: &Shape, code: &Code, word: &Expr) -> Expr {
    let row = |(index, columns): (usize, &[u32])| {
        let first = index * shape.lanes;
        (
            syndrome_masks(columns, shape.syndrome_bits),
            format!("bits {first} to {}", first + shape.lanes - 1),
        )
    };
    m.comment("For each word of u, the bits of its codeword that enter each bit of the syndrome.");
    m.rom("masks", word, code.syndrome_columns.chunks(shape.lanes).enumerate().map(row).collect())
}

unit! {
    /// The syndrome of the path in one place of the list.
    PathCrc {
        delay: 1, "from `now_commit` to `syndrome`, and none to `is_valid`";
        inputs PathCrcInputs {
            /// From the retry state machine.
            retry: RetryMachine,
            /// The instruction that is carried out in this cycle.
            now: Control,
            /// This path's place at the last commit.
            origin: Expr,
            /// Each place's syndrome, up to the last commit.
            syndrome_of_place: Vec<Expr>,
            /// The path's codeword for the current word of u.
            word: Expr,
            /// For each syndrome bit, the bits of `word` that enter it.
            masks: Expr,
            /// The syndrome of a frame that meets the CRC.
            valid_syndrome: Expr,
            /// The syndrome that a retry begins with.
            saved: Expr,
        }
        outputs {
            /// This place's syndrome, up to the last commit.
            syndrome: Expr,
            /// High if the syndrome with `word` added meets the CRC.
            is_valid: Expr,
            /// The syndrome bit that `now_check` named in the last cycle, or else 0.
            check_bit: Expr,
        }
    }
}

impl PathCrc {
    fn build(m: &mut Module, inputs: PathCrcInputs) -> Self {
        let PathCrcInputs {
            retry,
            now,
            origin,
            syndrome_of_place,
            word,
            masks,
            valid_syndrome,
            saved,
        } = inputs;
        let inherited = pick(m, "inherited", &origin, &syndrome_of_place);
        let added =
            m.instance("added", SyndromeInputs { codeword: word, masks }, Syndrome::build).syndrome;
        let updated = m.wire("updated", inherited ^ added);
        let syndrome = m.declare("syndrome", updated.width());
        keep_by_word(m, &syndrome, &retry, &now.commit, &saved, &updated);
        let named = CHECK_BITS
            .zip(1..)
            .map(|(bit, number)| updated.resize(CHECK_BITS.end).bit(bit) & now.check.is(number));
        Self {
            syndrome,
            is_valid: updated.equals(&valid_syndrome),
            check_bit: m.delay("check_bit", &any(named)),
        }
    }
}
