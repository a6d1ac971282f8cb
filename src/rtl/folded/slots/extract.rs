//! Sends the payload of a code that is known only at run time.
//!
//! Every word of every path is stored with the slot that its path had a word before. After a frame,
//! the winner's words are traced back, and a table picks its payload bits out of them, one a cycle.

use super::contents::Region;
use super::recovery::{Ticket, low_bits};
use super::registers::Registers;
use crate::rtl::folded::check::Commit;
use crate::rtl::folded::list::List;
use crate::rtl::hdl::{Expr, Netlist, Ram, Write, bits_for, concat, mux, one_hot_select, select};

pub(crate) struct Extractor<'a> {
    pub list: &'a List<'a>,
    pub commit: &'a Commit,
    /// Each path's bits of u in the current word.
    pub decisions: &'a [Expr],
    pub winner: &'a [Expr],
    pub ticket: &'a Ticket,
    pub refused: &'a Expr,
    pub registers: &'a Registers,
}

impl Extractor<'_> {
    /// Returns the stream's data, valid and last, and whether a frame is still on its way out.
    pub fn build(
        &self,
        m: &mut Netlist,
        output_ready: &Expr,
        bits_per_beat: usize,
    ) -> ([Expr; 3], Expr) {
        let (shape, frame) = (self.list.shape, self.list.frame);
        let (best_word, traced) = self.trace_back(m);
        let [slot, last_bit, refused] = [
            ("slot", &self.ticket.slot),
            ("last_bit", &self.ticket.last_bit),
            ("refused", self.refused),
        ]
        .map(|(name, value)| m.hold(format!("out_{name}"), &frame.send, value));

        let [valid, picking, picked, busy] =
            ["out_valid", "picking", "picked", "out_busy"].map(|name| m.declare(name, 1));
        let advances = m.wire("pick_advances", !&valid | output_ready);
        let index = m.declare("pick_index", last_bit.width());
        let next_index =
            m.wire("next_pick_index", mux(&advances, index.increment(), &index).when(&picking));
        let at_end = index.equals(&last_bit);
        m.clock_in(&index, &next_index);
        m.reset_to(&picking, &frame.reset, 0, traced | (&picking & !(&advances & &at_end)));
        m.reset_to(&picked, &frame.reset, 0, mux(&advances, &picking, &picked));
        let position = self.registers.read(m, Region::Positions, &slot, &next_index);
        let (position, is_last) = (
            m.hold("picked_position", &advances, position),
            m.hold("picked_last", &advances, at_end),
        );
        let word =
            m.ram("best_words", Ram::Combinational, best_word, &position.above(shape.word_level()));
        let bit = m.wire(
            "picked_bit",
            select(&position.resize(shape.word_level()), &word.bits()) & !refused,
        );

        let (lane, data) =
            (m.declare("out_lane", bits_for(bits_per_beat)), m.declare("out_bits", bits_per_beat));
        let (takes, fills) =
            (m.wire("out_takes", &advances & &picked), lane.is(bits_per_beat - 1) | &is_last);
        let with_bit = data.when(&lane.any_set())
            | concat((0..bits_per_beat).map(|place| lane.is(place) & &bit));
        m.clock_in(&data, mux(&takes, with_bit, &data));
        m.reset_to(
            &lane,
            &(&frame.reset | (&takes & &fills)),
            0,
            mux(&takes, lane.increment(), &lane),
        );
        m.reset_to(&valid, &frame.reset, 0, !&advances | (picked & fills));
        let last = m.hold("out_last", &advances, is_last);
        m.reset_to(
            &busy,
            &frame.reset,
            0,
            &frame.send | (&busy & !(&valid & output_ready & &last)),
        );
        ([data, valid, last], busy)
    }

    /// Returns the write of each of the winner's words, and a pulse with the last.
    fn trace_back(&self, m: &mut Netlist) -> (Write, Expr) {
        let (list, shape, frame) = (self.list, self.list.shape, self.list.frame);
        // Two frames and two passes, since a failed retry must not destroy the first pass.
        let parity = m.declare("frame_parity", 1);
        m.reset_to(&parity, &frame.reset, 0, &parity ^ &frame.send);
        let bank = concat([&parity, &frame.retrying]);
        let entries: Vec<Expr> = self
            .decisions
            .iter()
            .zip(&self.commit.origins)
            .map(|(bits, origin)| concat([bits, origin]))
            .collect();
        let write = Write {
            enable: list.control.now.commit.clone(),
            address: concat([&self.commit.word, &bank]),
            data: concat(&entries),
        };

        let (word, walking) =
            (m.declare("trace_word", self.commit.word.width()), m.declare("trace_walking", 1));
        m.clock_in(
            &word,
            mux(
                &frame.send,
                low_bits(&self.ticket.level, shape.word_level(), word.width()),
                word.decrement(),
            ),
        );
        m.reset_to(&walking, &frame.reset, 0, &frame.send | (&walking & word.any_set()));
        let address = concat([&word, &m.hold("winning_bank", &frame.store, bank)]);
        let row = m.ram("path_words", Ram::Registered, write, &address).split_like(&entries);
        let (arrived, arrived_word) = (
            m.delay_cleared("trace_arrived", &frame.reset, walking),
            m.delay("trace_arrived_word", word),
        );

        let slot = m.declare("trace_slot", shape.slot_bits());
        let entry = m.wire("trace_entry", select(&slot, &row));
        let winner = one_hot_select(self.winner, list.slots().map(|slot| list.slot_number(slot)));
        m.clock_in(
            &slot,
            mux(&frame.store, winner, mux(&arrived, entry.above(shape.lanes), &slot)),
        );
        let traced = &arrived & arrived_word.is(0);
        (Write { enable: arrived, address: arrived_word, data: entry.resize(shape.lanes) }, traced)
    }
}
