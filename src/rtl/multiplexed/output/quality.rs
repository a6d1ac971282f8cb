//! The division that turns two sums of LLR magnitudes into a frame's quality, which says how well
//! the decoded codeword fits the LLRs.

use crate::rtl::hdl::{Expr, Module, concat, mux, unit};
use crate::rtl::units::stream::QUALITY_BITS;

unit! {
    /// Computes quality = 256 (total - 2 against) / total, rounded down and limited to 0 to 255.
    /// The quality is 0 for a total of 0. A long division finds one bit per cycle.
    Quality {
        delay: QUALITY_BITS + 1, "from `starts` to a valid `quality`";
        inputs QualityInputs {
            /// High for one cycle, to begin the division.
            starts: Expr,
            /// The sum of the magnitudes of all LLRs. Steady from `starts` until the result.
            total: Expr,
            /// The sum of the magnitudes of the LLRs that disagree with the codeword. Valid with
            /// `starts`.
            against: Expr,
        }
        outputs {
            /// From 0 to 255. Valid from nine cycles after `starts` until the next start.
            quality: Expr,
        }
    }
}

impl Quality {
    pub fn build(m: &mut Module, inputs: QualityInputs) -> Self {
        let QualityInputs { starts, total, against } = inputs;
        let width = total.width() + 2;
        let (total, remainder) = (total.resize(width), m.declare("remainder", width));
        let correlation = m.wire("correlation", &total - against.resize(width).shift_up(1));
        let is_positive =
            m.hold("is_positive", &starts, &(!correlation.top_bit() & total.any_set()));
        let doubled = m.wire("doubled", remainder.shift_up(1));
        let rest = m.wire("rest", &doubled - total);
        m.clock_in(&remainder, &mux(&starts, correlation, mux(&rest.top_bit(), doubled, &rest)));
        m.comment("The quotient's bits shift in behind a one, until that one reaches the top.");
        let quotient = m.declare("quotient", QUALITY_BITS + 1);
        let longer = concat([!rest.top_bit() & is_positive, quotient.resize(QUALITY_BITS)]);
        m.reset_to(&quotient, &starts, 1, mux(&quotient.top_bit(), &quotient, longer));
        Self { quality: quotient.resize(QUALITY_BITS) }
    }
}
