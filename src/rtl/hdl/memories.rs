//! The RAMs and ROMs of a module.

use std::fmt::Display;

use super::definition::{Array, Driver, Ram, Row, Write};
use super::expr::Expr;
use super::module::Module;
use super::ports::Ports;
use super::words::select;

impl Module {
    /// A RAM with a row for every address. Returns its read data. It starts as zeros, which only
    /// keeps X out of simulations.
    pub fn ram(&mut self, name: impl Display, kind: Ram, write: Write, address: &Expr) -> Expr {
        self.preloaded_ram(name, kind, write, address, Vec::new())
    }

    /// As `ram`, with `rows` in it at power-up.
    pub fn preloaded_ram(
        &mut self,
        name: impl Display,
        kind: Ram,
        write: Write,
        address: &Expr,
        rows: Vec<Row>,
    ) -> Expr {
        self.array(name, Array { rows, ..Array::ram(kind, write, address) })
    }

    /// As `ram`, with only the first `depth` rows. A read of another gives anything.
    pub fn short_ram(
        &mut self,
        name: impl Display,
        kind: Ram,
        write: Write,
        address: &Expr,
        depth: usize,
    ) -> Expr {
        // An address has at least one bit, and lint wants a row for both of its values.
        self.array(name, Array { depth: depth.max(2), ..Array::ram(kind, write, address) })
    }

    /// As `short_ram`, read in the same cycle. One row is a register, which takes no LUTs.
    pub fn lookup_ram(
        &mut self,
        name: impl Display,
        write: Write,
        address: &Expr,
        depth: usize,
    ) -> Expr {
        if depth > 1 {
            return self.short_ram(name, Ram::Combinational, write, address, depth);
        }
        let row = self.hold(&name, &write.enable, &write.data).untimed();
        self.timed(&name.to_string(), &row, address, 0)
    }

    fn array(&mut self, name: impl Display, ram: Array) -> Expr {
        let (name, address) = (name.to_string(), ram.address.clone());
        let width = ram.write.as_ref().map_or(0, |write| write.data.width());
        let cycles = usize::from(ram.kind != Ram::Combinational);
        // The write may belong to another pipeline than the read, but must be valid as a whole.
        let ram = Array { write: ram.write.aligned(), ..ram };
        let data = self.define(&name, width, Driver::Array(ram));
        self.timed(&name, &data, &address, cycles)
    }

    /// The row at `address`, at once. Each constant row comes with its meaning, and those past the
    /// last are zero.
    pub fn rom(&mut self, name: impl Display, address: &Expr, rows: Vec<(Expr, String)>) -> Expr {
        let name = name.to_string();
        let values: Vec<Expr> = rows.iter().map(|(value, _)| value.clone()).collect();
        if address.is_constant() || values.iter().all(|value| *value == values[0]) {
            return self.wire(name, select(&address.resize(usize::BITS as usize), &values));
        }
        let row = |(address, (value, meaning))| Row { address, value, meaning };
        let rows = rows.into_iter().enumerate().map(row).collect();
        let (kind, depth) = (Ram::Combinational, 1 << address.width());
        let array = Array { kind, write: None, address: address.clone(), depth, rows };
        let data = self.define(&name, values[0].width(), Driver::Array(array));
        self.timed(&name, &data, address, 0)
    }
}
