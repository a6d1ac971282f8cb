//! What the parts of the serial encoder tell each other of a block.

use crate::rtl::hdl::{Expr, ports};
use crate::rtl::nr::sizes::Sizes;
use crate::rtl::units::stream::Flags;

/// The blocks that can be in the NR encoder at once. Each has a *ticket*, which is its share of the RAMs.
pub(super) const TICKETS: usize = 8;

ports! {
    /// What the placer must know of a block.
    pub(crate) struct Placement {
        /// The block's code. Only the fields that concern the vector u are kept.
        sizes: Sizes,
        /// The aligned position that takes a parity check if `sizes.checks_lightest` is high.
        lightest: Expr,
        /// The share of the RAMs that has the code's roles and its input interleaver.
        bank: Expr,
    }

    /// What the selector must know of a block.
    pub(crate) struct Selection {
        /// The block's code. Only the fields that concern rate matching are kept.
        sizes: Sizes,
        /// The code differs from that of the block before.
        is_new: Expr,
        label: Label,
    }

    /// What goes out with every beat of a block.
    pub(crate) struct Label {
        id: Expr,
        flags: Flags,
    }

    /// One bit of a frame's vector u. The bits come in rising order, at most one a cycle.
    pub(crate) struct PlacedBit {
        valid: Expr,
        bit: Expr,
        /// The bit's position in u.
        position: Expr,
        /// The frame's share of the codewords' RAM.
        frame: Expr,
        /// The bit is the last of its block.
        ends_block: Expr,
    }
}
