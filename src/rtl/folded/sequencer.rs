//! Fetches one instruction a cycle.

use super::instruction::Instruction;
use super::program::Program;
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

/// For one code. The first instruction waits, already fetched, for its channel LLRs.
pub(crate) fn from_rom(m: &mut Netlist, program: &Program, frame: &Frame) -> Control {
    let shape = &program.shape;
    let words =
        program.instructions.iter().map(|instruction| instruction.pack(&shape.layout)).collect();
    build(m, shape, frame, &Expr::flag(false), |m, enable, address, _| {
        Instruction::unpack(
            &m.hold("next_instruction", enable, address.look_up(words)),
            &shape.layout,
        )
    })
}

/// For a program in RAM, which `read` gives a cycle after its address. It starts once a frame has
/// `arrived` whole. A `refused` frame ends at once, and so does a program at the end of its slot.
pub(crate) fn from_slot(
    m: &mut Netlist,
    shape: &Shape,
    frame: &Frame,
    arrived: &Expr,
    refused: &Expr,
    read: impl FnOnce(&mut Netlist, &Expr) -> Expr,
) -> Control {
    let waiting = m.declare("awaits_frame", 1);
    m.reset_to(&waiting, &frame.reset, 1, &frame.send | (&waiting & !arrived));
    let begins = m.delay_cleared("frame_begins", &frame.reset, waiting & arrived);
    build(m, shape, frame, &begins, |m, enable, address, current| {
        let next = Instruction::unpack(&read(m, &mux(enable, address, current)), &shape.layout);
        Instruction { last: &next.last | refused | current.all_set(), ..next }
    })
}

/// `fetch` gets an enable, an address and the address before, and gives the instruction a cycle later.
fn build(
    m: &mut Netlist,
    shape: &Shape,
    frame: &Frame,
    begins: &Expr,
    fetch: impl FnOnce(&mut Netlist, &Expr, &Expr, &Expr) -> Instruction<Expr>,
) -> Control {
    let jumps = &frame.restore | begins;
    let address_bits = bits_for(shape.instructions);
    let channel_ready = m.declare("channel_ready", 1);
    let restart_address = m.declare("restart_address", address_bits);
    let next_address = m.declare("next_address", address_bits);
    let running = m.declare("running", 1);
    let issue = m.declare("issue", 1);
    let wraps = m.declare("program_wraps", 1);

    let following = mux(&jumps, &restart_address, next_address.increment().when(&!&wraps));
    let fetch_address = m.wire("fetch_address", following.when(&!&frame.reset));
    let fetching = m.wire("fetching", &issue | &jumps | &frame.reset);
    m.clock_in(&next_address, mux(&fetching, &fetch_address, &next_address));
    let next = fetch(m, &fetching, &fetch_address, &next_address);

    m.drive(&wraps, &next.last);
    m.drive(&issue, &running & (!&next.from_channel | &channel_ready));
    let rewinds = !shape.programmable;
    m.reset_to(
        &running,
        &frame.reset,
        rewinds.into(),
        (&frame.send & Expr::flag(rewinds)) | jumps | (&running & !&next.last),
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
