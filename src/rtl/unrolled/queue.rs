//! A first-in, first-out queue in RAM, with its head in a register.

use crate::rtl::hdl::{Expr, Netlist, Ram, Write, mux};

/// Cycles from a push into an empty queue until its head is valid.
pub(super) const LATENCY: usize = 3;

pub(super) struct Queue<const FIELDS: usize> {
    pub head: [Expr; FIELDS],
    pub valid: Expr,
    /// To be driven: takes the head.
    pub pop: Expr,
}

impl<const FIELDS: usize> Queue<FIELDS> {
    /// It must never hold `2^address_bits` entries. Each field has its own RAM, so that synthesis
    /// can drop those that only probes read.
    pub fn new(
        m: &mut Netlist,
        name: &str,
        reset: &Expr,
        address_bits: usize,
        push: &Expr,
        fields: [(&str, Expr); FIELDS],
    ) -> Self {
        let [written, read] =
            ["written", "read"].map(|kind| m.declare(format!("{name}_{kind}"), address_bits));
        let [fetched, valid, pop] =
            ["fetched", "valid", "pop"].map(|kind| m.declare(format!("{name}_{kind}"), 1));
        let advances = m.wire(format!("{name}_advances"), !&valid | &pop);
        let loads = m.wire(format!("{name}_loads"), &fetched & &advances);
        let address = m.wire(format!("{name}_address"), mux(&loads, read.increment(), &read));
        m.reset_to(&written, reset, 0, mux(push, written.increment(), &written));
        m.reset_to(&read, reset, 0, &address);
        m.reset_to(
            &fetched,
            reset,
            0,
            !mux(&loads, read.increment().equals(&written), read.equals(&written)),
        );
        m.reset_to(&valid, reset, 0, &fetched | !&advances);
        let head = fields.map(|(field, data)| {
            if data.is_constant() {
                return data;
            }
            let write = Write { enable: push.clone(), address: written.clone(), data };
            let row = m.ram(format!("{name}_{field}s"), Ram::Registered, write, &address);
            m.hold(format!("{name}_{field}"), &advances, row)
        });
        Self { head, valid, pop }
    }
}
