//! The slots' RAMs, and the AXI4-Lite port that writes them.

use super::contents::{Map, REGIONS, Region, WORD_BITS};
use crate::rtl::hdl::{Expr, Netlist, Ram, Write, bits_for, concat, mux};
use crate::{Config, Result};

const SLAVE_ERROR: usize = 0b10;

pub(crate) struct Registers {
    pub map: Map,
    /// The rows of each region, for each slot that starts filled.
    preloaded: Vec<[Vec<Expr>; 5]>,
    /// The write of this cycle, if `writes` is high.
    writes: Expr,
    slot: Expr,
    region: Expr,
    offset: Expr,
    data: Expr,
}

impl Registers {
    /// Declares the port, so it must be called in the top module.
    pub fn new(m: &mut Netlist, config: &Config, map: Map, reset: &Expr) -> Result<Self> {
        let preloaded =
            config.slot_configs().iter().map(|slot| map.rows(slot)).collect::<Result<_>>()?;
        let widths = [
            ("awaddr", map.address_bits()),
            ("awvalid", 1),
            ("wdata", WORD_BITS),
            ("wstrb", 4),
            ("wvalid", 1),
            ("bready", 1),
        ];
        let [address, address_valid, data, strobes, data_valid, response_ready] =
            widths.map(|(name, width)| m.input(&format!("s_axil_{name}"), width));
        let [read_address, read_valid, read_ready] =
            [("araddr", map.address_bits()), ("arvalid", 1), ("rready", 1)]
                .map(|(name, width)| m.input(&format!("s_axil_{name}"), width));
        let slot_of = |address: &Expr| address.above(address.width() - bits_for(map.slots));

        let [has_address, has_data, responds, answers] =
            ["has_address", "has_data", "responds", "answers"]
                .map(|name| m.declare(format!("bus_{name}"), 1));
        let address = m.hold("bus_address", &!&has_address, address.above(2));
        let (data, is_whole) = (
            m.hold("bus_data", &!&has_data, data),
            m.hold("bus_whole_word", &!&has_data, strobes.all_set()),
        );
        let completes = m.wire("bus_completes", &has_address & &has_data & !&responds);
        let is_allowed = is_whole & !slot_of(&address).at_least(map.slots);
        m.reset_to(&has_address, reset, 0, mux(&has_address, !&completes, address_valid));
        m.reset_to(&has_data, reset, 0, mux(&has_data, !&completes, data_valid));
        m.reset_to(&responds, reset, 0, mux(&responds, !response_ready, &completes));
        m.reset_to(&answers, reset, 0, mux(&answers, !read_ready, read_valid));
        let response =
            m.hold("bus_response", &completes, Expr::constant(2, SLAVE_ERROR).when(&!&is_allowed));

        let read_slot = slot_of(&read_address);
        let registers = Self {
            preloaded,
            writes: m.wire("slot_writes", completes & is_allowed & !reset),
            slot: slot_of(&address),
            region: address.slice(map.offset_bits(), bits_for(REGIONS.len())),
            offset: address.resize(map.offset_bits()),
            data,
            map,
        };
        let is_sealed = registers.is_sealed(m, &read_slot);
        let status = m.hold("bus_status", &!&answers, is_sealed);
        for (name, value) in [
            ("awready", !has_address),
            ("wready", !has_data),
            ("bresp", response),
            ("bvalid", responds),
            ("arready", !&answers),
            ("rdata", status.resize(WORD_BITS)),
            ("rresp", Expr::zeros(2)),
            ("rvalid", answers),
        ] {
            m.output(&format!("s_axil_{name}"), value);
        }
        Ok(registers)
    }

    /// Whether `slot`, which may be past the last, holds a whole code for this core.
    pub fn is_sealed(&self, m: &mut Netlist, slot: &Expr) -> Expr {
        let seals = self.region.is(Region::Seal as usize) & self.data.is(self.map.signature);
        let write = Write { enable: self.writes.clone(), address: self.slot.clone(), data: seals };
        let sealed =
            m.ram("slot_sealed", Ram::Combinational, write, &slot.resize(self.slot.width()));
        m.initialize(
            &sealed,
            (0..self.preloaded.len()).map(|slot| (slot, Expr::flag(true))).collect(),
        );
        sealed & !slot.at_least(self.map.slots)
    }

    /// A row of a slot. The header comes at once, and the others a cycle later.
    pub fn read(&self, m: &mut Netlist, region: Region, slot: &Expr, row: &Expr) -> Expr {
        let (map, name) =
            (&self.map, ["seal", "header", "program", "masks", "positions"][region as usize]);
        let (width, row_bits, word_bits) =
            (map.row_width(region), map.row_bits(region), map.word_bits(region));
        let address = m.wire(
            format!("slot_{name}_row"),
            concat([row.resize(row_bits), slot.resize(self.slot.width())]),
        );
        let word = |word: usize| {
            let (offset, bits) = (word * WORD_BITS, WORD_BITS.min(width - word * WORD_BITS));
            let write = Write {
                enable: &self.writes
                    & self.region.is(region as usize)
                    & self.offset.resize(word_bits).is(word),
                address: concat([&self.offset.slice(word_bits, row_bits), &self.slot]),
                data: self.data.resize(bits),
            };
            let ram = m.ram(
                format!("slot_{name}{word}"),
                if row_bits == 0 { Ram::Combinational } else { Ram::Registered },
                write,
                &address,
            );
            let contents = self.preloaded.iter().enumerate().flat_map(|(slot, regions)| {
                regions[region as usize]
                    .iter()
                    .enumerate()
                    .map(move |(row, value)| (slot << row_bits | row, value.slice(offset, bits)))
            });
            m.initialize(&ram, contents.collect());
            ram
        };
        concat((0..width.div_ceil(WORD_BITS)).map(word).collect::<Vec<_>>())
    }
}
