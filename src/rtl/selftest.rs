//! A board's top module, which plays packets from ROM into a core and checks what comes back.

use super::hdl::{Design, Expr, Face, Module, Ports, mux, unit};
use super::interface::{CoreInputs, Top};
use super::units::stream::{Beat, ID_BITS};
use crate::bits::bits_for;
use crate::packet::Transfer;

/// log2 of the number of cycles for which the core is held in reset.
const RESET_BITS: usize = 3;

unit! {
    /// Plays the beats of some packets from a ROM, one after another.
    Player {
        delay: 1, "from `advance` to the next beat";
        inputs PlayerInputs {
            rst: Expr,
            /// High in a cycle in which the current beat is taken.
            advance: Expr,
        }
        outputs {
            /// The current beat. Its `tvalid` falls after the last beat of the last packet.
            beat: Beat,
        }
    }
}

impl Player {
    /// Builds a player for these `packets`. `like` gives the widths of the stream.
    fn build(m: &mut Module, packets: &[Transfer], like: &Beat, inputs: PlayerInputs) -> Self {
        let mut rows = Vec::new();
        for (frame, packet) in packets.iter().enumerate() {
            for (index, data) in packet.beats.iter().enumerate() {
                let beat = Beat {
                    tdata: Expr::from_bits(data.clone()),
                    tvalid: Expr::absent(),
                    tlast: Expr::flag(index + 1 == packet.beats.len()),
                    tid: Expr::constant(ID_BITS, packet.id.into()).resize(like.tid.width()),
                    tuser: Expr::constant(64, packet.user).resize(like.tuser.width()),
                };
                rows.push((beat.pack(), format!("frame {frame}, beat {index}")));
            }
        }
        let index = m.declare("index", bits_for(rows.len() + 1));
        let tvalid = m.wire("has_beat", !index.is(rows.len()));
        let next = m.wire(
            "next_index",
            mux(&(inputs.advance & &tvalid), index.increment(), &index).when(&!inputs.rst),
        );
        m.clock_in(&index, &next);
        let row = m.rom("next_beat", &next, rows);
        let beat =
            Beat { tvalid: Expr::absent(), ..like.clone() }.unpack(&m.delay("packed_beat", &row));
        Self { beat: Beat { tvalid, ..beat } }
    }
}

unit! {
    /// The pins of the board.
    SelfTest {
        delay: "the length of the test, from the reset to `pass` or `fail`";
        inputs SelfTestInputs {
            /// A button, active high, which runs the test again. It may be asynchronous.
            restart: Expr,
        }
        outputs {
            /// High until the test has ended.
            running: Expr,
            /// High once the test has ended with every expected beat correct.
            pass: Expr,
            /// High once a beat was wrong, or the test has ended with beats missing.
            fail: Expr,
            /// Always high. Users of the ULX3S report that its ESP32 reloads the FPGA otherwise.
            wifi_gpio0: Expr,
        }
    }
}

/// The self-test for a `core`, which plays the `inputs` and expects the `outputs`. The test ends
/// when no beat has moved for at least `patience` cycles.
pub(crate) fn build(
    core: &Top,
    inputs: &[Transfer],
    outputs: &[Transfer],
    patience: usize,
) -> Design {
    let core = &core.face;
    let mut top = Face::top(SelfTestInputs { restart: Expr::flag(false) }, |m, button| {
        let rst = power_on_reset(m, &button.restart);
        let [accepted, arrived] = ["accepted", "arrived"].map(|name| m.declare(name, 1));
        let mut play = |name: &str, packets: &[Transfer], like: &Beat, advance: &Expr| {
            let inputs = PlayerInputs { rst: rst.clone(), advance: advance.clone() };
            m.instance(name, inputs, |m, inputs| Player::build(m, packets, like, inputs)).beat
        };
        let source = play("source", inputs, &core.inputs.s_axis, &accepted);
        let expected = play("expected", outputs, &core.outputs.m_axis, &arrived);

        let s_axis = Beat { tvalid: m.wire("offered", !&rst & &source.tvalid), ..source };
        let ports = CoreInputs {
            rst: rst.clone(),
            s_axis: s_axis.clone(),
            m_axis_tready: Expr::flag(true),
            ..core.inputs.clone()
        };
        let result = m.instance_of("core", core, ports);
        m.drive(&accepted, &(s_axis.tvalid & result.s_axis_tready));
        m.drive(&arrived, &result.m_axis.tvalid);

        let wrong = m.declare("wrong", 1);
        m.reset_to(
            &wrong,
            &rst,
            0,
            &wrong | (&arrived & !result.m_axis.pack().equals(&expected.pack())),
        );
        let quiet = m.declare("quiet", bits_for(patience) + 1);
        m.reset_to(
            &quiet,
            &(&rst | accepted | arrived),
            0,
            mux(&quiet.top_bit(), &quiet, quiet.increment()),
        );
        let ended = m.wire("ended", !rst & (quiet.top_bit() | &wrong));
        let correct = m.wire("correct", !expected.tvalid & !wrong);
        SelfTest {
            running: !&ended,
            pass: &ended & &correct,
            fail: ended & !correct,
            wifi_gpio0: Expr::flag(true),
        }
    });
    let name = &core.definition.name;
    let about = format!(
        "Plays golden vectors into the core, and shows on three LEDs whether it gives the right \
         packets.\nDelay: the test ends once nothing has moved for at least {patience} cycles."
    );
    Design::new(top.retitle(&format!("{name}_selftest"), about), name)
}

/// A reset that is high for some cycles after power-up, and after a press of the `button`.
fn power_on_reset(m: &mut Module, button: &Expr) -> Expr {
    let sampled = m.delay("restart_sampled", button);
    let settled = m.delay("restart_settled", &sampled);
    let age = m.declare("age", RESET_BITS + 1);
    let rst = m.wire("rst", !age.top_bit());
    m.reset_to(&age, &settled, 0, mux(&rst, age.increment(), &age));
    [sampled, settled, age].iter().for_each(|register| m.start_at_zero(register));
    rst
}
