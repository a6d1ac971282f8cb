//! Checks the CRC word by word, and picks the path to send.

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
    /// Takes each word of every path into its syndrome, and at the end of a pass picks the best
    /// path that meets the CRC, or else the best.
    Crc {
        delay: 1, "from the last instruction to the status";
        inputs CrcInputs {
            retry: RetryMachine,
            now: Control,
            commit: Commit,
            /// Each path's codeword for the current word of u.
            word: Vec<Expr>,
            /// That word's masks, from the slot.
            masks: Option<Expr>,
            valid_syndrome: Expr,
            metric: Metrics,
            /// The syndromes that a retry begins with.
            saved: Vec<Expr>,
        }
        outputs {
            /// Of each place, up to the last commit.
            syndrome: Vec<Expr>,
            /// For each path, the value of the parity-check bit that is entered, or else zero.
            check_bits: Expr,
            /// A path meets the CRC.
            passed: Expr,
            /// One-hot over the places.
            winner: Expr,
        }
    }
}

impl Crc {
    /// `code` is that of a core without slots.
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
            m.comment("Nodes after the last split may have changed the order of the metrics.");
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
    m.comment("For each word of u, the bits of its codeword that enter each check.");
    m.rom("masks", word, code.syndrome_columns.chunks(shape.lanes).enumerate().map(row).collect())
}

unit! {
    /// One path's syndrome.
    PathCrc {
        delay: 1, "from a commit to `syndrome`, and none to `is_valid`";
        inputs PathCrcInputs {
            retry: RetryMachine,
            now: Control,
            /// The place that this path was in at the last commit.
            origin: Expr,
            syndrome_of_place: Vec<Expr>,
            /// The path's codeword for the current word of u.
            word: Expr,
            masks: Expr,
            valid_syndrome: Expr,
            /// What a retry begins with.
            saved: Expr,
        }
        outputs {
            /// Up to the last commit.
            syndrome: Expr,
            /// With the current word, it is that of a valid frame.
            is_valid: Expr,
            /// The parity check that the last instruction named.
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
