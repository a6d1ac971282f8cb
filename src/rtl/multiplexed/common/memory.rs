//! The RAMs of the multiplexed core, and how frames and paths share them.
//!
//! In one kind of RAM each context has the same number of rows, and in the other each path has.
//! The paths of the retries with a larger list come first, a store for each such retry. Those of
//! the first passes follow, by their contexts.

use super::shape::Shape;
use crate::bits::bits_for;
use crate::rtl::hdl::{Expr, Module, Write, concat, ports};
use crate::rtl::units::memory::Share;

ports! {
    /// Where a pass keeps its frame and its paths.
    pub(crate) struct Owner {
        /// The frame's context.
        context: Expr,
        /// The number of the pass's first path among all paths, over the size of a first pass's list.
        /// A core without a larger list has no such number, since it is the context.
        store: Expr,
    }
}

impl Shape {
    /// The cycle by which a read of a [`ram_by_branch`](Self::ram_by_branch) takes longer if that RAM
    /// needs banks, or else 0.
    pub fn bank_delay(&self) -> usize {
        usize::from(self.by_path().needs_banks(self.trunk_levels()))
    }

    /// A RAM in which each path has as many rows as the code has branches.
    pub fn ram_by_branch(&self, m: &mut Module, name: &str, write: Write, address: &Expr) -> Expr {
        let ram = if self.bank_delay() > 0 { Share::banked_ram } else { Share::ram };
        ram(self.by_path(), m, name, write, address)
    }

    pub fn by_context(&self) -> Share {
        Share(self.contexts)
    }

    pub fn by_ticket(&self) -> Share {
        Share(self.tickets)
    }

    pub fn by_path(&self) -> Share {
        Share(self.stores * self.max_list + self.contexts * self.list)
    }

    /// For a RAM that only the paths in the serial sorter have rows in.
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

    /// The number among all paths of the one in this `place` of a pass.
    pub fn path_row(&self, owner: &Owner, place: &Expr) -> Expr {
        let own_bits = bits_for(self.list);
        // A store begins at a multiple of its list, so no carry is needed.
        let above = match self.stores {
            0 => owner.context.clone(),
            _ => &owner.store | place.above(own_bits).resize(owner.store.width()),
        };
        concat([place.resize(own_bits), above])
    }

    /// As `path_row`, in a RAM that is shared [`by_serial_path`](Self::by_serial_path).
    pub fn serial_row(&self, owner: &Owner, place: &Expr) -> Expr {
        self.path_row(owner, place).resize(self.by_serial_path().bits())
    }
}
