//! Chooses which positions of u carry an NR code's information bits and parity-check bits.

use super::sizes::{ALIGNED, Sizes, interleaved};
use crate::bits::bits_for;
use crate::code::construction::nr_order;
use crate::code::nr::{CHECK_BITS, SUB_BLOCK_ORDER};
use crate::rtl::hdl::{Expr, Module, Ports, Stage, Write, concat, mux, ports, sum, unit};
use crate::rtl::units::memory::{BLOCK_DELAY, read_table};

ports! {
    /// What one position of u carries. With neither flag, it is frozen.
    pub(crate) struct Role {
        /// The position carries a payload or CRC bit.
        is_information: Expr,
        /// The position carries a parity-check bit.
        is_check: Expr,
    }
}

unit! {
    /// Chooses the information and parity-check bits: clauses 5.3.1.2 and 5.4.1.1 of TS 38.212. It
    /// goes through the N positions from the most reliable down, one per cycle. It skips those that
    /// rate matching freezes, and takes as many as the code needs. An aligned position is one that
    /// is shifted up to ten bits.
    Chooser {
        delay: BLOCK_DELAY + 3, "from `starts` to `done`, plus one for each position";
        inputs ChooserInputs {
            rst: Expr,
            /// High for one cycle, to begin.
            starts: Expr,
            /// The sizes of the frame's code. Steady from `starts` until `done`.
            sizes: Sizes,
        }
        outputs {
            /// Writes what each position carries, by its aligned number.
            roles: Write,
            /// High for one cycle, when the last role is written.
            done: Expr,
            /// The aligned position with the least row weight among the K most reliable, and of
            /// equals the most reliable. Valid from `done`, for a code with parity checks.
            lightest: Expr,
        }
    }
}

impl Chooser {
    pub fn build(m: &mut Module, max_n: usize, inputs: ChooserInputs) -> Self {
        let ChooserInputs { rst, starts, sizes } = inputs;
        let (reading, row) = (m.declare("reading", 1), m.declare("rank_row", bits_for(2 * max_n)));
        let last_bit = sizes.last_bit.resize(row.width());
        let reads_last = m.wire("reads_last", &reading & (&row & &last_bit).is(0));
        m.reset_to(&reading, &rst, 0, &starts | (&reading & !&reads_last));
        m.clock_in(
            &row,
            &mux(
                &reading,
                row.decrement(),
                concat([Expr::flag(true), last_bit]).resize(row.width()),
            ),
        );
        let [reading, reads_last, row] =
            [reading, reads_last, row].map(|signal| signal.at(Stage::first("chooser")));
        m.comment(
            "The reliability order of table 5.3.1.2-1, as aligned positions. Each N has the rows \
             from N to 2N - 1.",
        );
        let position = read_table(m, "position", &row, reliability_rows(max_n));

        let is_usable = is_usable(m, &sizes, &position);
        let judging = is_usable.stage();
        let ones = m.wire("ones", sum(&position.bits()));
        let weight = m.align("weight", judging, &ones.resize(bits_for(ALIGNED + 1)));
        let position = m.align("judged_position", judging, &position);
        let valid = m.align_cleared("judged", judging, &rst, &reading);

        m.comment(
            "A usable position is taken while more are `needed`. The last ones to be taken are the \
             parity checks.",
        );
        let needed = m.declare("needed", ALIGNED);
        let checks = Expr::constant(ALIGNED, CHECK_BITS.len()).when(&sizes.has_checks);
        let takes = m.wire("takes", &valid & is_usable & needed.any_set());
        m.clock_in(
            &needed,
            &mux(&starts, &sizes.carried + checks, mux(&takes, needed.decrement(), &needed)),
        );
        // A code with parity checks needs at most 28 positions, so five bits of the count are
        // enough.
        let few = m.wire("few", needed.resize(5));
        let is_among_best = m.wire("is_among_best", few.at_least(CHECK_BITS.len() + 1));
        let gives_way = &sizes.checks_lightest & few.is(CHECK_BITS.len());
        let is_check = m.wire("is_check", &sizes.has_checks & !&is_among_best & !gives_way);

        let least_weight = m.declare("least_weight", weight.width());
        let is_lighter =
            m.wire("is_lighter", &takes & is_among_best & weight.less_than(&least_weight));
        m.reset_to(
            &least_weight,
            &starts,
            (1 << weight.width()) - 1,
            mux(&is_lighter, weight, &least_weight),
        );
        let role = Role { is_information: &takes & !&is_check, is_check: takes & is_check };
        let lightest = m.hold("lightest", &is_lighter, &position);
        let roles = m.delay("roles", &Write::of(&valid, position, &role));
        let done = m.align_cleared("done", reading.stage() + Self::DELAY, &rst, &reads_last);
        Self { roles, done, lightest }.aligned()
    }
}

fn reliability_rows(max_n: usize) -> Vec<(Expr, String)> {
    let least_n = SUB_BLOCK_ORDER.len();
    let of_length = |n: usize| {
        let row = move |position: usize| {
            (
                Expr::constant(ALIGNED, position << (ALIGNED - bits_for(n))),
                format!("bit {position} of {n}"),
            )
        };
        nr_order(n).into_iter().map(row)
    };
    let lengths = (bits_for(least_n)..=bits_for(max_n)).map(|level| 1 << level);
    std::iter::repeat_n((Expr::zeros(ALIGNED), "unused".into()), least_n)
        .chain(lengths.flat_map(of_length))
        .collect()
}

/// High if rate matching does not freeze the aligned `position`, two cycles later.
fn is_usable(m: &mut Module, sizes: &Sizes, position: &Expr) -> Expr {
    let skipped = m.delay("skipped", &sizes.skipped());
    m.comment(
        "Puncturing also freezes the first N/4 + skipped/2 bits, or 5N/16 + skipped/4 if that is \
         less. This register has four times that count, so nothing is rounded.",
    );
    let (wide, quarter) = (skipped.resize(ALIGNED + 2), 1 << (ALIGNED - 2));
    let plus = |value: Expr, constant: usize| value + Expr::constant(ALIGNED + 2, constant);
    let first_free = mux(
        &skipped.at_least(quarter),
        plus(wide.clone(), 5 * quarter),
        plus(wide.shift_up(1), 4 * quarter),
    );
    let first_free = m.delay("first_free", &first_free);
    let is_early = m.delay("is_early", &concat([&Expr::zeros(2), position]).less_than(&first_free));
    let address = interleaved(m, position);
    let address = m.delay("address", &address);
    let is_shortened = &sizes.is_shortened & !address.less_than(&sizes.edge_at);
    let is_punctured = &sizes.is_punctured & (address.less_than(&skipped) | is_early);
    m.delay("is_usable", &!(is_shortened | is_punctured))
}
