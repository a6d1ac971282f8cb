//! A board's top module, which plays packets from ROM into a core and checks what comes back.

use super::hdl::{Definition, Expr, Netlist, bits_for, concat, mux};

/// The core is held in reset for 2 to this power of cycles.
const RESET_BITS: usize = 3;

pub(crate) struct Packet {
    pub beats: Vec<Vec<bool>>,
    pub id: u8,
    pub user: usize,
}

/// Gives one beat after another.
struct Player {
    /// Data, last, id and user.
    fields: Vec<Expr>,
    finished: Expr,
}

impl Player {
    fn new(
        m: &mut Netlist,
        name: &str,
        packets: &[Packet],
        user_bits: usize,
        reset: &Expr,
        advance: &Expr,
    ) -> Self {
        let mut rows: Vec<[Expr; 4]> = Vec::new();
        for packet in packets {
            rows.extend(packet.beats.iter().enumerate().map(|(index, beat)| {
                let last = Expr::flag(index + 1 == packet.beats.len());
                [
                    Expr::from_bits(beat.clone()),
                    last,
                    Expr::constant(8, packet.id.into()),
                    Expr::constant(user_bits, packet.user),
                ]
            }));
        }
        let index = m.declare(format!("{name}_index"), bits_for(rows.len() + 1));
        let finished = m.wire(format!("{name}_finished"), index.is(rows.len()));
        let next = m.wire(
            format!("{name}_next"),
            mux(&(advance & !&finished), index.increment(), &index).when(&!reset),
        );
        m.clock_in(&index, &next);
        let row = m.delay(format!("{name}_beat"), next.look_up(rows.iter().map(concat).collect()));
        Self { fields: row.split_like(&rows[0]), finished }
    }
}

/// The test ends when nothing has moved for `patience` cycles.
pub(crate) fn build(
    core: &Definition,
    inputs: &[Packet],
    outputs: &[Packet],
    patience: usize,
) -> Definition {
    let mut netlist = Netlist::new(&format!("{}_selftest", core.name));
    let m = &mut netlist;
    let button = m.input("restart", 1);
    let sampled = m.delay("restart_sampled", button);
    let restart = m.delay("restart_settled", &sampled);
    let age = m.declare("age", RESET_BITS + 1);
    let reset = !age.top_bit();
    m.reset_to(&age, &restart, 0, mux(&reset, age.increment(), &age));
    for register in [&sampled, &restart, &age] {
        m.initialize(register, vec![(0, Expr::zeros(register.width()))]);
    }

    let width =
        |name: &str| core.ports.iter().find(|port| port.name == name).map_or(0, |port| port.width);
    let [accepted, arrived] = ["accepted", "arrived"].map(|name| m.declare(name, 1));
    let source = Player::new(m, "source", inputs, width("s_axis_tuser"), &reset, &accepted);
    let expected = Player::new(m, "expected", outputs, width("m_axis_tuser"), &reset, &arrived);
    let (valid, high) = (!&reset & !&source.finished, Expr::flag(true));
    let idle: Vec<(&str, Expr)> = core
        .ports
        .iter()
        .filter(|port| port.name.starts_with("s_axil"))
        .map(|port| (port.name.as_str(), Expr::zeros(port.width)))
        .collect();
    let mut connections =
        vec![("rst", &reset), ("s_axis_tvalid", &valid), ("m_axis_tready", &high)];
    connections.extend(
        ["s_axis_tdata", "s_axis_tlast", "s_axis_tid", "s_axis_tuser"]
            .into_iter()
            .zip(&source.fields),
    );
    connections.extend(idle.iter().map(|(name, value)| (*name, value)));
    let port = m.instance("core", core, &connections);
    m.drive(&accepted, &valid & port("s_axis_tready"));
    m.drive(&arrived, port("m_axis_tvalid"));

    let beat = concat(["m_axis_tdata", "m_axis_tlast", "m_axis_tid", "m_axis_tuser"].map(&port));
    let wrong = m.declare("wrong", 1);
    m.reset_to(
        &wrong,
        &reset,
        0,
        &wrong | (&arrived & (&expected.finished | !beat.equals(&concat(&expected.fields)))),
    );
    let quiet = m.declare("quiet", bits_for(patience) + 1);
    m.reset_to(
        &quiet,
        &(&reset | accepted | arrived),
        0,
        mux(&quiet.top_bit(), &quiet, quiet.increment()),
    );

    let ended = m.wire("ended", !reset & (quiet.top_bit() | &wrong));
    let correct = expected.finished & !wrong;
    m.output("running", !&ended);
    m.output("pass", &ended & &correct);
    m.output("fail", ended & !correct);
    netlist.finish()
}
