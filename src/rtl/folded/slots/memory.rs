//! The slots' RAMs, behind the AXI4-Lite port that writes them.

use super::contents::{Contents, Map, REGIONS, Region};
use crate::bits::bits_for;
use crate::config::spelling;
use crate::rtl::hdl::{Expr, Module, Ports, Ram, Row, Write, any, concat, ports, unit};
use crate::rtl::units::bus::{BusRequest, BusResponse, BusSlaveInputs, BusSlaveLogic, WORD_BITS};

ports! {
    /// The address of a row in one of a slot's tables.
    pub(crate) struct SlotRow {
        /// The slot's number.
        slot: Expr,
        /// The row within the slot's table.
        row: Expr,
    }

    /// What is read from the slots.
    pub(crate) struct SlotReads {
        /// High if `header_slot` holds a whole code for this core. Same cycle.
        is_sealed: Expr,
        /// The header of `header_slot`, in the same cycle.
        header: Expr,
        /// The instruction that was addressed in the last cycle.
        instruction: Expr,
        /// The syndrome masks that were addressed in the last cycle.
        masks: Expr,
        /// The position in u of the payload bit that was addressed in the last cycle.
        position: Expr,
    }

    /// The fields of a byte address on the bus, from the lowest.
    pub(crate) struct Address {
        /// The byte within the 32-bit word.
        byte: Expr,
        /// The word within the region: {row, word in the row}.
        offset: Expr,
        /// The region within the slot.
        region: Expr,
        /// The slot's number.
        slot: Expr,
    }
}

impl SlotReads {
    pub fn blank(map: &Map) -> Self {
        let [header, instruction, masks, position] =
            [Region::Header, Region::Program, Region::Masks, Region::Positions]
                .map(|region| Expr::zeros(map.row_width(region)));
        Self { is_sealed: Expr::flag(false), header, instruction, masks, position }
    }
}

impl Address {
    fn decode(map: &Map, address: &Expr) -> Self {
        let widths = [
            bits_for(WORD_BITS / 8),
            map.offset_bits(),
            bits_for(REGIONS.len()),
            bits_for(map.slots),
        ];
        let [byte, offset, region, slot] = widths.map(Expr::zeros);
        Self { byte, offset, region, slot }.unpack(address)
    }

    /// High if the slot, the region, the row and the word all exist.
    fn is_mapped(&self, map: &Map) -> Expr {
        let is_in = |region: Region| {
            let word = self.offset.resize(map.word_bits(region));
            let beyond_rows =
                self.offset.above(map.word_bits(region) + map.row_bits(region)).any_set();
            self.region.is(region as usize) & !beyond_rows & !word.at_least(map.words(region))
        };
        !self.slot.at_least(map.slots) & any(REGIONS.map(is_in))
    }
}

unit! {
    /// The codes of all slots, and the AXI4-Lite slave that writes them. Writing the core's
    /// signature to a slot's first word seals the slot, which makes it valid. Any other write to
    /// the slot marks it as empty. A read of any address of a slot says whether it is sealed.
    SlotMemory {
        delay: 1, "from a row's address to its word, but none for the seal and the header";
        inputs SlotMemoryInputs {
            rst: Expr,
            /// The AXI4-Lite signals from the master.
            s_axil: BusRequest,
            /// The slot that a frame asks for. It may be past the last slot.
            header_slot: Expr,
            /// The instruction to read for the next cycle.
            instruction: SlotRow,
            /// The word of u whose syndrome masks are read for the next cycle.
            masks: SlotRow,
            /// The payload bit whose position is read for the next cycle.
            position: SlotRow,
        }
        outputs {
            /// The AXI4-Lite signals to the master.
            s_axil: BusResponse,
            /// The words that are read from the slots.
            read: SlotReads,
        }
    }
}

impl SlotMemory {
    /// `preloaded` has the contents of the first slots.
    pub fn build(
        m: &mut Module,
        map: &Map,
        preloaded: &[Contents],
        inputs: SlotMemoryInputs,
    ) -> Self {
        let SlotMemoryInputs { rst, s_axil: request, header_slot, instruction, masks, position } =
            inputs;
        let [write_is_mapped, read_value] =
            ["write_is_mapped", "status"].map(|name| m.declare(name, 1));
        let status_slot = Address::decode(map, &request.araddr).slot;
        let slave = BusSlaveInputs {
            rst,
            awaddr: request.awaddr.resize(WORD_BITS),
            awvalid: request.awvalid,
            wdata: request.wdata,
            wstrb: request.wstrb,
            wvalid: request.wvalid,
            bready: request.bready,
            arvalid: request.arvalid,
            rready: request.rready,
            write_is_mapped: write_is_mapped.clone(),
            read_is_mapped: !status_slot.at_least(map.slots),
            read_value: read_value.clone(),
        };
        let bus = m.instance("bus", slave, Module::block::<BusSlaveLogic>);
        let address = m.wires("write", &Address::decode(map, &bus.address));
        m.drive(&write_is_mapped, &address.is_mapped(map));

        let tables = Tables { map, preloaded, writes: bus.writes, address, data: bus.data };
        let status = tables.is_sealed(m, "seal_for_bus", &status_slot);
        m.drive(&read_value, &status);
        let read = SlotReads {
            is_sealed: tables.is_sealed(m, "seal_for_frame", &header_slot)
                & !header_slot.at_least(map.slots),
            header: tables.read(
                m,
                Region::Header,
                &SlotRow { slot: header_slot, row: Expr::absent() },
            ),
            instruction: tables.read(m, Region::Program, &instruction),
            masks: tables.read(m, Region::Masks, &masks),
            position: tables.read(m, Region::Positions, &position),
        };
        let s_axil = BusResponse {
            awready: bus.awready,
            wready: bus.wready,
            bresp: bus.bresp,
            bvalid: bus.bvalid,
            arready: bus.arready,
            rdata: bus.answer.resize(WORD_BITS),
            rresp: bus.rresp,
            rvalid: bus.rvalid,
        };
        Self { s_axil, read }
    }
}

/// The write port that all RAMs of the slots share.
struct Tables<'a> {
    map: &'a Map,
    preloaded: &'a [Contents],
    writes: Expr,
    address: Address,
    data: Expr,
}

impl Tables<'_> {
    /// Whether this `slot` is sealed. Places a RAM with each slot's seal, which is read in the same
    /// cycle.
    fn is_sealed(&self, m: &mut Module, name: &str, slot: &Expr) -> Expr {
        let seals =
            self.address.region.is(Region::Seal as usize) & self.data.is(self.map.signature);
        let write =
            Write { enable: self.writes.clone(), address: self.address.slot.clone(), data: seals };
        let sealed = |address| Row { address, value: Expr::flag(true), meaning: String::new() };
        let rows = (0..self.preloaded.len()).map(sealed).collect();
        m.preloaded_ram(
            name,
            Ram::Combinational,
            write,
            &slot.resize(self.address.slot.width()),
            rows,
        )
    }

    /// Places the RAMs of `region`, and reads the `wanted` row. Each bus word of a row has its own
    /// RAM, so that the bus can write it alone.
    fn read(&self, m: &mut Module, region: Region, wanted: &SlotRow) -> Expr {
        let (name, Address { offset, slot, .. }) = (spelling(region), &self.address);
        let (row_bits, word_bits) = (self.map.row_bits(region), self.map.word_bits(region));
        let address = m.wire(
            format!("{name}_address"),
            concat([wanted.row.resize(row_bits), wanted.slot.resize(slot.width())]),
        );
        let is_written = m
            .wire(format!("writes_{name}"), &self.writes & self.address.region.is(region as usize));
        let kind = if row_bits == 0 { Ram::Combinational } else { Ram::Registered };
        let ram = |word: usize| {
            let (low, bits) =
                (word * WORD_BITS, WORD_BITS.min(self.map.row_width(region) - word * WORD_BITS));
            let write = Write {
                enable: &is_written & offset.resize(word_bits).is(word),
                address: concat([&offset.slice(word_bits, row_bits), slot]),
                data: self.data.resize(bits),
            };
            let rows = self.preloaded.iter().enumerate().flat_map(|(slot, contents)| {
                contents[region as usize].iter().enumerate().map(move |(row, (value, meaning))| {
                    Row {
                        address: slot << row_bits | row,
                        value: value.slice(low, bits),
                        meaning: meaning.clone(),
                    }
                })
            });
            m.preloaded_ram(format!("{name}_word{word}"), kind, write, &address, rows.collect())
        };
        concat((0..self.map.words(region)).map(ram))
    }
}
