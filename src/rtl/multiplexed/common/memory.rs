//! The RAMs of the multiplexed core, and how frames and paths share them.
//!
//! In one kind of RAM each context has the same number of rows, and in the other each path has.
//! The paths of the retries with a larger list come first, a store for each such retry. Those of
//! the first passes follow, by their contexts.

use super::shape::Shape;
use crate::bits::bits_for;
use crate::rtl::hdl::{Expr, Module, Ports, Ram, Write, concat, ports};

/// Cycles from an address to what [`Share::read`] gives. A block RAM's output is slow, so it
/// goes straight into a register.
pub(crate) const BLOCK_DELAY: usize = 2;

/// A row of constants, [`BLOCK_DELAY`] cycles after its `address`. A large table becomes a block RAM.
pub(crate) fn read_table(
    m: &mut Module,
    name: &str,
    address: &Expr,
    rows: Vec<(Expr, String)>,
) -> Expr {
    let row = m.rom(name, address, rows);
    let read = m.delay(format!("read_{name}"), &row);
    m.delay(format!("settled_{name}"), &read)
}

impl Write {
    /// The same write, into the share of a RAM that has this context or ticket.
    pub(crate) fn of_frame(self, frame: &Expr) -> Self {
        Self { address: concat([&self.address, frame]), ..self }
    }

    pub(crate) fn of(enable: &Expr, address: Expr, value: &impl Ports) -> Self {
        Self { enable: enable.clone(), address, data: value.pack() }.aligned()
    }

    /// Zeros as wide as the port of a RAM of `value`s.
    pub(crate) fn blank(address_bits: usize, value: &impl Ports) -> Self {
        Self::of(&Expr::flag(false), Expr::zeros(address_bits), &value.blank())
    }
}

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

/// How many contexts or paths share a RAM. Their number is in the high bits of every address.
#[derive(Clone, Copy)]
pub(crate) struct Share(usize);

impl Shape {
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

impl Share {
    /// For a RAM that belongs to one unit, and has a row for every address.
    pub const WHOLE: Self = Self(1);

    /// The width of the number of a context or path.
    pub fn bits(self) -> usize {
        bits_for(self.0)
    }

    fn depth(self, address: &Expr) -> usize {
        self.0 << (address.width() - self.bits())
    }

    /// A RAM of the kind that suits its size. Its data comes a cycle after the `address`.
    pub fn ram(self, m: &mut Module, name: &str, write: Write, address: &Expr) -> Expr {
        let depth = self.depth(address);
        m.short_ram(name, Ram::for_size(write.data.width(), depth), write, address, depth)
    }

    /// Such a RAM of values as wide as `like`, with a register behind it.
    pub fn read<T: Ports>(
        self,
        m: &mut Module,
        name: &str,
        like: &T,
        write: Write,
        address: &Expr,
    ) -> T {
        let row = self.ram(m, &format!("stored_{name}"), write, address);
        m.delay(name, &like.unpack(&row))
    }

    /// A small RAM of values as wide as `like`, which is read in the same cycle.
    pub fn look_up<T: Ports>(
        self,
        m: &mut Module,
        name: &str,
        like: &T,
        write: Write,
        address: &Expr,
    ) -> T {
        let name = format!("stored_{name}");
        like.unpack(&m.lookup_ram(name, write, address, self.depth(address)))
    }
}
