//! RAMs and tables with registered outputs, and RAMs that several frames or paths share.

use crate::bits::bits_for;
use crate::rtl::hdl::{Expr, Module, Ports, Ram, Write, concat, mux};

/// Cycles from an address to what [`Share::read`] gives. A block RAM's output is slow, so it
/// goes straight into a register.
pub(crate) const BLOCK_DELAY: usize = 2;
/// The rows of a block RAM in its widest shape.
const WIDEST_BLOCK_ROWS: usize = 512;

/// Places a table of constant `rows`, and returns a row [`BLOCK_DELAY`] cycles after its `address`.
/// A large table becomes a block RAM.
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
    /// This write, moved into the share of a RAM that belongs to a `frame`: its context or its
    /// ticket.
    pub(crate) fn of_frame(self, frame: &Expr) -> Self {
        Self { address: concat([&self.address, frame]), ..self }
    }

    pub(crate) fn of(enable: &Expr, address: Expr, value: &impl Ports) -> Self {
        Self { enable: enable.clone(), address, data: value.pack() }.aligned()
    }

    /// Zeros as wide as the write port of a RAM of `value`s.
    pub(crate) fn blank(address_bits: usize, value: &impl Ports) -> Self {
        Self::of(&Expr::flag(false), Expr::zeros(address_bits), &value.blank())
    }
}

/// How many contexts or paths share a RAM. The number of the context or path is in the high bits of
/// every address.
#[derive(Clone, Copy)]
pub(crate) struct Share(pub usize);

impl Share {
    /// The share of a RAM that belongs to one unit, and has a row for every address.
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

    /// Whether a RAM with 2^`row_bits` rows for each share should be a
    /// [`banked_ram`](Self::banked_ram). It should if it is deep, and fills at most three quarters
    /// of its addresses. Synthesis would otherwise put a multiplexer right behind the slow outputs
    /// of its block RAMs, which limits the clock.
    pub fn needs_banks(self, row_bits: usize) -> bool {
        let depth = self.0 << row_bits;
        depth > 2 * WIDEST_BLOCK_ROWS && 4 * depth <= 3 * depth.next_power_of_two()
    }

    /// A RAM in two banks of block RAMs, each with a register behind it. Its data comes
    /// [`BLOCK_DELAY`] cycles after the `address`, through a multiplexer.
    pub fn banked_ram(self, m: &mut Module, name: &str, write: Write, address: &Expr) -> Expr {
        let depth = self.depth(address);
        let lower = depth.next_power_of_two() / 2;
        let [low, high] = [(0, lower), (1, depth - lower)].map(|(bank, depth)| {
            let row = |address: &Expr| address.resize(bits_for(depth));
            let enable = &write.enable & write.address.top_bit().is(bank);
            let own = Write { enable, address: row(&write.address), data: write.data.clone() };
            let name = format!("{name}_bank{bank}");
            let read = m.short_ram(format!("stored_{name}"), Ram::Block, own, &row(address), depth);
            m.delay(name, &read)
        });
        let reads_high = m.delay(format!("{name}_reads_high"), &address.top_bit());
        let is_high = m.delay(format!("{name}_is_high"), &reads_high);
        m.wire(name, mux(&is_high, high, low))
    }

    /// A [`ram`](Self::ram) of values as wide as `like`, with a register behind it.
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
