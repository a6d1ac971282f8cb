//! Fetches one instruction a cycle.

use super::instruction::Instruction;
use super::retry::Frame;
use super::shape::Shape;
use crate::rtl::hdl::{Expr, Netlist, bits_for, mux};

/// Fields that make something happen, and so are low when nothing is issued.
const STROBES: [&str; 12] = [
    "reads",
    "compute",
    "closes_sums",
    "write_low",
    "write_high",
    "commit",
    "snapshot",
    "normalize",
    "enter",
    "split",
    "prunes",
    "last",
];

pub(crate) struct Control {
    /// The instruction that waits to be issued. Units decode it into registers of their own.
    pub next: Instruction<Expr>,
    /// The instruction that is carried out.
    pub now: Instruction<Expr>,
    /// The address of `now`.
    pub address: Expr,
    /// To be driven: the channel LLRs that `next` would read have arrived.
    pub channel_ready: Expr,
    /// To be driven: where a retry begins.
    pub restart_address: Expr,
}

/// `fetch` is the program memory: given an enable and an address, it gives the word a cycle later.
pub(crate) fn build(
    m: &mut Netlist,
    shape: &Shape,
    frame: &Frame,
    fetch: impl FnOnce(&mut Netlist, &Expr, &Expr) -> Expr,
) -> Control {
    let address_bits = bits_for(shape.instructions);
    let channel_ready = m.declare("channel_ready", 1);
    let restart_address = m.declare("restart_address", address_bits);
    let next_address = m.declare("next_address", address_bits);
    let running = m.declare("running", 1);
    let issue = m.declare("issue", 1);
    let wraps = m.declare("program_wraps", 1);

    let following = mux(
        &frame.restore,
        &restart_address,
        next_address.increment().when(&!&wraps),
    );
    let fetch_address = m.wire("fetch_address", following.when(&!&frame.reset));
    let fetching = m.wire("fetching", &issue | &frame.restore | &frame.reset);
    m.clock_in(&next_address, mux(&fetching, &fetch_address, &next_address));
    let next = Instruction::unpack(&fetch(m, &fetching, &fetch_address), &shape.layout);

    m.drive(&wraps, &next.last);
    m.drive(&issue, &running & (!&next.from_channel | &channel_ready));
    m.reset_to(
        &running,
        &frame.reset,
        1,
        &frame.send | &frame.restore | (&running & !&next.last),
    );

    let fields = next.fields();
    let now = Instruction::from_fn(|name, field| match STROBES.contains(&name) {
        true => m.delay_cleared(format!("now_{name}"), &frame.reset, fields[field] & &issue),
        false => m.delay(format!("now_{name}"), fields[field]),
    });
    Control {
        address: m.delay("now_address", &next_address),
        next,
        now,
        channel_ready,
        restart_address,
    }
}
