//! An AXI4-Lite slave, as a rust-hdl block.

use rust_hdl::prelude::*;

use crate::rtl::hdl::{Expr, logic_block, ports};

pub(crate) const WORD_BITS: usize = 32;

ports! {
    /// What the master of an AXI4-Lite bus drives.
    pub(crate) struct BusRequest {
        /// The byte address of a write. Valid while `awvalid` is high.
        awaddr: Expr,
        /// High while the master offers a write address.
        awvalid: Expr,
        /// The word to write. Valid while `wvalid` is high.
        wdata: Expr,
        /// The byte enables, which must be all ones. Valid while `wvalid` is high.
        wstrb: Expr,
        /// High while the master offers write data.
        wvalid: Expr,
        /// High when the master can take a write response.
        bready: Expr,
        /// The byte address of a read. Valid while `arvalid` is high.
        araddr: Expr,
        /// High while the master offers a read address.
        arvalid: Expr,
        /// High when the master can take read data.
        rready: Expr,
    }

    /// What the slave of an AXI4-Lite bus drives.
    pub(crate) struct BusResponse {
        /// High when the slave can take a write address. Low in reset.
        awready: Expr,
        /// High when the slave can take write data. Low in reset.
        wready: Expr,
        /// A write's result: 0 for OKAY, 2 for SLVERR. Valid while `bvalid` is high.
        bresp: Expr,
        /// High while the slave offers a write response.
        bvalid: Expr,
        /// High when the slave can take a read address. Low in reset.
        arready: Expr,
        /// 1 if the addressed slot is sealed, else 0. Valid while `rvalid` is high.
        rdata: Expr,
        /// A read's result: 0 for OKAY, 2 for SLVERR. Valid while `rvalid` is high.
        rresp: Expr,
        /// High while the slave offers read data.
        rvalid: Expr,
    }
}

impl BusRequest {
    pub fn blank(address_bits: usize) -> Self {
        let (address, low) = (Expr::zeros(address_bits), Expr::flag(false));
        Self {
            awaddr: address.clone(),
            awvalid: low.clone(),
            wdata: Expr::zeros(WORD_BITS),
            wstrb: Expr::zeros(WORD_BITS / 8),
            wvalid: low.clone(),
            bready: low.clone(),
            araddr: address,
            arvalid: low.clone(),
            rready: low,
        }
    }
}

logic_block! {
    /// The slave's side of AXI4-Lite, with at most one write and one read under way. A write's
    /// address and data may come in either order. An unmapped address or a partial word gets
    /// SLVERR, which is 2, and changes nothing. Every ready is low in reset, since a request taken
    /// then would get no answer.
    BusSlave as BusSlaveLogic {
        delay: 1, "from a write's address and data to `writes`, and from a read to its answer";
        inputs BusSlaveInputs {
            rst: Bit,
            /// The byte address of a write. Valid while `awvalid` is high.
            awaddr: Bits<32>,
            /// High while the master offers a write address.
            awvalid: Bit,
            /// The word to write. Valid while `wvalid` is high.
            wdata: Bits<32>,
            /// The byte enables. Valid while `wvalid` is high.
            wstrb: Bits<4>,
            /// High while the master offers write data.
            wvalid: Bit,
            /// High when the master can take a write response.
            bready: Bit,
            /// High while the master offers a read address.
            arvalid: Bit,
            /// High when the master can take read data.
            rready: Bit,
            /// High if `address` can be written, in the same cycle.
            write_is_mapped: Bit,
            /// High if the offered read address exists. Valid with `arvalid`.
            read_is_mapped: Bit,
            /// The bit at the offered read address. Valid with `arvalid`.
            read_value: Bit,
        }
        outputs {
            /// High when a write address can be taken.
            awready: Bit,
            /// High when write data can be taken.
            wready: Bit,
            /// 0 for OKAY, 2 for SLVERR. Valid while `bvalid` is high.
            bresp: Bits<2>,
            /// High while a write response is offered.
            bvalid: Bit,
            /// High when a read address can be taken.
            arready: Bit,
            /// Bit 0 of rdata. Valid while `rvalid` is high.
            answer: Bit,
            /// 0 for OKAY, 2 for SLVERR. Valid while `rvalid` is high.
            rresp: Bits<2>,
            /// High while read data is offered.
            rvalid: Bit,
            /// High for one cycle, when `data` is to be written to `address`.
            writes: Bit,
            /// The write's address. Valid from the cycle after it is taken until `writes`.
            address: Bits<32>,
            /// The word to write. Valid while `writes` is high.
            data: Bits<32>,
        }
        parts {
            clock: Signal<In, Clock>,
            /// High while a write's address is held.
            has_address: DFF<Bit>,
            /// High while a write's data is held.
            has_data: DFF<Bit>,
            /// The write's address. Valid while `has_address` is high.
            held_address: DFF<Bits<32>>,
            /// The write's data. Valid while `has_data` is high.
            held_data: DFF<Bits<32>>,
            /// All byte enables of the write were set. Valid while `has_data` is high.
            is_whole_word: DFF<Bit>,
            /// High while a write response waits for the master.
            responds: DFF<Bit>,
            /// The write was refused. Valid while its response waits.
            write_failed: DFF<Bit>,
            /// High while read data waits for the master.
            answers: DFF<Bit>,
            /// The bit that was read. Valid while the read data waits.
            held_answer: DFF<Bit>,
            /// The read's address was unmapped. Valid while the read data waits.
            read_failed: DFF<Bit>,
            /// High when a write has its address and its data, and no earlier response waits.
            completes: Signal<Local, Bit>,
            /// The held write is a whole word, to a mapped address.
            is_allowed: Signal<Local, Bit>,
        }
    }
}

impl Logic for BusSlaveLogic {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, has_address, has_data, held_address, held_data, is_whole_word);
        dff_setup!(self, clock, responds, write_failed, answers, held_answer, read_failed);
        self.awready.next = !self.has_address.q.val() & !self.rst.val();
        self.wready.next = !self.has_data.q.val() & !self.rst.val();
        self.arready.next = !self.answers.q.val() & !self.rst.val();
        self.bvalid.next = self.responds.q.val();
        self.bresp.next = bits::<2>(0).replace_bit(1, self.write_failed.q.val());
        self.rvalid.next = self.answers.q.val();
        self.rresp.next = bits::<2>(0).replace_bit(1, self.read_failed.q.val());
        self.answer.next = self.held_answer.q.val();
        self.address.next = self.held_address.q.val();
        self.data.next = self.held_data.q.val();

        self.completes.next =
            self.has_address.q.val() & self.has_data.q.val() & !self.responds.q.val();
        self.is_allowed.next = self.is_whole_word.q.val() & self.write_is_mapped.val();
        self.writes.next = self.completes.val() & self.is_allowed.val() & !self.rst.val();

        if self.has_address.q.val() {
            self.has_address.d.next = !self.completes.val();
        } else {
            self.has_address.d.next = self.awvalid.val();
            self.held_address.d.next = self.awaddr.val();
        }
        if self.has_data.q.val() {
            self.has_data.d.next = !self.completes.val();
        } else {
            self.has_data.d.next = self.wvalid.val();
            self.held_data.d.next = self.wdata.val();
            self.is_whole_word.d.next = self.wstrb.val().all();
        }
        if self.responds.q.val() {
            self.responds.d.next = !self.bready.val();
        } else {
            self.responds.d.next = self.completes.val();
            self.write_failed.d.next = !self.is_allowed.val();
        }
        if self.answers.q.val() {
            self.answers.d.next = !self.rready.val();
        } else {
            self.answers.d.next = self.arvalid.val();
            self.held_answer.d.next = self.read_value.val() & self.read_is_mapped.val();
            self.read_failed.d.next = !self.read_is_mapped.val();
        }

        if self.rst.val() {
            self.has_address.d.next = false;
            self.has_data.d.next = false;
            self.responds.d.next = false;
            self.answers.d.next = false;
        }
    }
}
