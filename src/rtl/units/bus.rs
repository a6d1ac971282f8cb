//! An AXI4-Lite slave, as a rust-hdl block.

use rust_hdl::prelude::*;

use crate::rtl::hdl::{Expr, logic_block, ports};

pub(crate) const WORD_BITS: usize = 32;

ports! {
    /// What the master of an AXI4-Lite bus drives.
    pub(crate) struct BusRequest {
        awaddr: Expr,
        awvalid: Expr,
        wdata: Expr,
        wstrb: Expr,
        wvalid: Expr,
        bready: Expr,
        araddr: Expr,
        arvalid: Expr,
        rready: Expr,
    }

    /// What its slave drives.
    pub(crate) struct BusResponse {
        awready: Expr,
        wready: Expr,
        bresp: Expr,
        bvalid: Expr,
        arready: Expr,
        rdata: Expr,
        rresp: Expr,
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
    /// The slave's side of AXI4-Lite, with one write and one read under way at most. A write's
    /// address and data may come in either order. What is not allowed gets SLVERR, which is 2, and
    /// changes nothing. No ready is high during a reset, which would lose the answer.
    BusSlave as BusSlaveLogic {
        delay: 1, "from a write's address and data to `writes`, and from a read to its answer";
        inputs BusSlaveInputs {
            rst: Bit,
            awaddr: Bits<32>,
            awvalid: Bit,
            wdata: Bits<32>,
            wstrb: Bits<4>,
            wvalid: Bit,
            bready: Bit,
            arvalid: Bit,
            rready: Bit,
            /// Something lies at `address`.
            write_is_mapped: Bit,
            /// Something lies at the address of the read that is offered.
            read_is_mapped: Bit,
            /// What it holds.
            read_value: Bit,
        }
        outputs {
            awready: Bit,
            wready: Bit,
            bresp: Bits<2>,
            bvalid: Bit,
            arready: Bit,
            /// Bit 0 of rdata.
            answer: Bit,
            rresp: Bits<2>,
            rvalid: Bit,
            /// `data` is to be written to `address` in this cycle.
            writes: Bit,
            address: Bits<32>,
            data: Bits<32>,
        }
        parts {
            clock: Signal<In, Clock>,
            has_address: DFF<Bit>,
            has_data: DFF<Bit>,
            held_address: DFF<Bits<32>>,
            held_data: DFF<Bits<32>>,
            is_whole_word: DFF<Bit>,
            responds: DFF<Bit>,
            write_failed: DFF<Bit>,
            answers: DFF<Bit>,
            held_answer: DFF<Bit>,
            read_failed: DFF<Bit>,
            /// The write has both its halves, and the last one has been answered.
            completes: Signal<Local, Bit>,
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
