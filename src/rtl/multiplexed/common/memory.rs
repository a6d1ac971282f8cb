//! The RAMs of the multiplexed core, and how frames and paths share them.
//!
//! Some RAMs have the same number of rows for each context, and others for each path. In the
//! latter, the paths of the retries with a larger list come first, in one *store* for each such
//! retry. The paths of the first passes follow, in the order of their contexts.

use super::shape::Shape;
use crate::bits::bits_for;
use crate::rtl::hdl::{Expr, Module, Write, concat, ports};
use crate::rtl::units::memory::Share;

ports! {
    /// Which rows of the RAMs a pass uses for its frame and its paths.
    pub(crate) struct Owner {
        /// The frame's context, which is its share of each RAM.
        context: Expr,
        /// The row of the pass's first path, divided by the size of a first pass's list. A core
        /// without a larger list has no such field, since it would equal the context.
        store: Expr,
    }
}

impl Shape {
    /// The extra cycles that a read of a [`ram_by_branch`](Self::ram_by_branch) takes: 1 if that
    /// RAM needs banks, and otherwise 0.
    pub fn bank_delay(&self) -> usize {
        usize::from(self.by_path().needs_banks(self.trunk_levels()))
    }

    /// A RAM in which each path has as many rows as the code has branches.
    pub fn ram_by_branch(&self, m: &mut Module, name: &str, write: Write, address: &Expr) -> Expr {
        let ram = if self.bank_delay() > 0 { Share::banked_ram } else { Share::ram };
        ram(self.by_path(), m, name, write, address)
    }

    /// The layout of a RAM with rows for each context.
    pub fn by_context(&self) -> Share {
        Share(self.contexts)
    }

    /// The layout of a RAM with rows for each ticket.
    pub fn by_ticket(&self) -> Share {
        Share(self.tickets)
    }

    /// The layout of a RAM with rows for each path of each pass that can be in flight.
    pub fn by_path(&self) -> Share {
        Share(self.stores * self.max_list + self.contexts * self.list)
    }

    /// The layout of a RAM with rows only for the paths that go through the serial sorter.
    pub fn by_serial_path(&self) -> Share {
        if self.ring.is_some() { Share(self.stores * self.max_list) } else { self.by_path() }
    }

    /// The `store` of the first context's first pass.
    fn first_passes_store(&self) -> usize {
        self.stores * self.max_list / self.list
    }

    /// Zeros as wide as an [`Owner`].
    pub fn blank_owner(&self) -> Owner {
        let store = if self.stores > 0 { self.by_path().bits() - bits_for(self.list) } else { 0 };
        Owner { context: self.blank_context(), store: Expr::zeros(store) }
    }

    /// Where the first pass over the frame in this `context` keeps its paths.
    pub fn first_pass_of(&self, context: &Expr) -> Owner {
        let width = self.blank_owner().store.width();
        let store = context.resize(width) + Expr::constant(width, self.first_passes_store());
        Owner { context: context.clone(), store }
    }

    /// High if the pass is a retry with a larger list.
    pub fn has_larger_list(&self, owner: &Owner) -> Expr {
        !owner.store.at_least(self.first_passes_store())
    }

    /// The number, among all paths in the core, of the path in this `place` of a pass.
    pub fn path_row(&self, owner: &Owner, place: &Expr) -> Expr {
        let own_bits = bits_for(self.list);
        // A store begins at a multiple of its list's size, so an OR adds the place without a carry.
        let above = match self.stores {
            0 => owner.context.clone(),
            _ => &owner.store | place.above(own_bits).resize(owner.store.width()),
        };
        concat([place.resize(own_bits), above])
    }

    /// The number of the path in this `place` of a pass, in a RAM that is shared
    /// [`by_serial_path`](Self::by_serial_path).
    pub fn serial_row(&self, owner: &Owner, place: &Expr) -> Expr {
        self.path_row(owner, place).resize(self.by_serial_path().bits())
    }
}
