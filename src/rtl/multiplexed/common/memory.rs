//! RAMs in which each context has the same number of rows.

use super::shape::Shape;
use crate::rtl::hdl::{Expr, Module, Ports, Ram, Write, concat};

/// Cycles from an address to what [`Shape::read_block`] gives. A block RAM's output is slow, so it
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

/// The context is in the high bits of every address.
impl Shape {
    pub fn ram(&self, m: &mut Module, name: &str, kind: Ram, write: Write, address: &Expr) -> Expr {
        let depth = self.contexts << (address.width() - self.context_bits());
        m.short_ram(name, kind, write, address, depth)
    }

    /// A block RAM of values as wide as `like`, with a register behind it.
    pub fn read_block<T: Ports>(
        &self,
        m: &mut Module,
        name: &str,
        like: &T,
        write: Write,
        address: &Expr,
    ) -> T {
        let row = self.ram(m, &format!("stored_{name}"), Ram::Block, write, address);
        m.delay(name, &like.unpack(&row))
    }

    /// A small RAM of values as wide as `like`, which is read in the same cycle.
    pub fn look_up<T: Ports>(
        &self,
        m: &mut Module,
        name: &str,
        like: &T,
        write: Write,
        address: &Expr,
    ) -> T {
        like.unpack(&self.ram(m, &format!("stored_{name}"), Ram::Combinational, write, address))
    }
}
