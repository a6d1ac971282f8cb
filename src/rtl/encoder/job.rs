//! The signals with which the parts of the serial encoder describe a block to each other.

use crate::rtl::hdl::{Expr, ports};
use crate::rtl::nr::sizes::Sizes;
use crate::rtl::units::stream::Flags;

/// The number of blocks that can be in the NR encoder at once. Each has a *ticket*, which is the
/// number of its share of the RAMs.
pub(super) const TICKETS: usize = 8;

ports! {
    /// What the placer must know of a block.
    pub(crate) struct Placement {
        /// The block's code. Only the fields that concern the vector u are kept.
        sizes: Sizes,
        /// The position, scaled to N=1024, that takes a parity check if `sizes_checks_lightest` is
        /// high.
        lightest: Expr,
        /// The share of the RAMs that has the code's roles and its input interleaver.
        bank: Expr,
    }

    /// What the selector must know of a block.
    pub(crate) struct Selection {
        /// The block's code. Only the fields that concern rate matching are kept.
        sizes: Sizes,
        /// High if the code differs from that of the previous block.
        is_new: Expr,
        /// The block's tid and flags.
        label: Label,
    }

    /// What goes out with every beat of a block.
    pub(crate) struct Label {
        /// The tid of the block's input packet.
        id: Expr,
        /// The block's flags, for m_axis_tuser.
        flags: Flags,
    }

    /// One bit of a frame's vector u. The bits come in rising order, at most one a cycle.
    pub(crate) struct PlacedBit {
        /// High for one cycle for each bit of u.
        valid: Expr,
        /// The value of the bit of u.
        bit: Expr,
        /// The bit's position in u.
        position: Expr,
        /// The frame's share of the codewords' RAM.
        frame: Expr,
        /// High if the bit is the last of its block.
        ends_block: Expr,
    }
}
