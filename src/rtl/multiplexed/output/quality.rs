//! The division that turns two sums of magnitudes into a frame's quality.

use crate::rtl::hdl::{Expr, Module, concat, mux, unit};
use crate::rtl::units::stream::QUALITY_BITS;

unit! {
    /// quality = 256 (total - 2 against) / total, rounded down, from 0 to 255. It is 0 for a total of
    /// 0. A long division finds a bit a cycle.
    Quality {
        delay: QUALITY_BITS + 1, "from `starts`";
        inputs QualityInputs {
            starts: Expr,
            total: Expr,
            against: Expr,
        }
        outputs {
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
        m.comment("The quotient's bits move in behind a one, until that has reached the top.");
        let quotient = m.declare("quotient", QUALITY_BITS + 1);
        let longer = concat([!rest.top_bit() & is_positive, quotient.resize(QUALITY_BITS)]);
        m.reset_to(&quotient, &starts, 1, mux(&quotient.top_bit(), &quotient, longer));
        Self { quality: quotient.resize(QUALITY_BITS) }
    }
}
