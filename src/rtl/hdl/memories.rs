//! The RAMs and ROMs of a module.

use std::fmt::Display;

use super::definition::{Array, Driver, Ram, Row, Write};
use super::expr::Expr;
use super::module::Module;
use super::ports::Ports;
use super::words::select;

impl Module {
    /// Places a RAM with a row for every address, and returns its read data. The RAM starts as
    /// zeros, only to keep X out of simulations.
    pub fn ram(&mut self, name: impl Display, kind: Ram, write: Write, address: &Expr) -> Expr {
        self.preloaded_ram(name, kind, write, address, Vec::new())
    }

    /// Places a RAM that holds these `rows` at power-up, and returns its read data.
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

    /// Places a RAM with only the first `depth` rows, and returns its read data. Reading any other
    /// row gives any value.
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

    /// Places a RAM of `depth` rows that is read in the same cycle, and returns its read data. A
    /// RAM of one row is a register, which takes no LUTs.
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
        // The write may belong to another pipeline than the read, but its own signals must be valid
        // in the same stage.
        let ram = Array { write: ram.write.aligned(), ..ram };
        let data = self.define(&name, width, Driver::Array(ram));
        self.timed(&name, &data, &address, cycles)
    }

    /// Places a ROM, and returns the row at `address` in the same cycle. Each constant row comes
    /// with the comment to print beside it. Rows past the last are zero.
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
