//! Multiplexers that pick one of several values by its index. They form the crossbars between the
//! paths.

use std::fmt::Display;

use crate::rtl::hdl::{Expr, Label, Module, Ports, mux, select, unit};

unit! {
    /// picked = option[{high, low}], in two 4-input LUTs for each bit, where a tree of multiplexers
    /// takes three. For options 2 and 3, the first LUT only passes `low` on to the second.
    PickOfFour {
        delay: 0, "from the index and the options to `picked`";
        inputs PickOfFourInputs {
            /// Bit 1 of the index.
            high: Expr,
            /// Bit 0 of the index.
            low: Expr,
            /// The four values to pick from.
            option: Vec<Expr>,
        }
        outputs {
            /// The option that the index names.
            picked: Expr,
        }
    }
}

impl PickOfFour {
    fn build(m: &mut Module, inputs: PickOfFourInputs) -> Self {
        let PickOfFourInputs { high, low, option } = inputs;
        let width = option[0].width();
        m.mark_as_leaf();
        m.generic_width(width);
        let first =
            m.wire("first_lut", mux(&high, low.repeat(width), mux(&low, &option[1], &option[0])));
        Self { picked: mux(&high, (&first & &option[3]) | (!&first & &option[2]), &first) }
    }
}

/// `options[index]`, field by field. An index past the end gives any of the options.
pub(crate) fn pick<T: Ports>(m: &mut Module, name: impl Display, index: &Expr, options: &[T]) -> T {
    T::merge(options, &Label::new(name), &mut |label, options| {
        let is_plain = !options.len().is_multiple_of(4)
            || options[0].width() < 2
            || index.is_constant()
            || options.iter().any(Expr::is_constant);
        if is_plain {
            return m.wire(&label.name, select(index, &options));
        }
        let inputs = |four: &[Expr]| PickOfFourInputs {
            high: index.bit(1),
            low: index.bit(0),
            option: four.into(),
        };
        if options.len() == 4 {
            return m.instance(&label.name, inputs(&options), PickOfFour::build).picked;
        }
        let groups = m.copies(
            format!("{}_of_group", label.name),
            options.chunks(4).map(inputs),
            PickOfFour::build,
        );
        let groups: Vec<Expr> = groups.into_iter().map(|group| group.picked).collect();
        m.wire(&label.name, select(&index.above(2), &groups))
    })
}
