//! Formal proofs of the properties in `testbenches/formal`. Yosys turns each into an and-inverter
//! graph, and ABC's SAT-based engines prove that `bad` never rises. Each proof is repeated on a
//! broken design, where it must fail.

use std::process::Command;

use super::hdl::{Expr, Netlist, concat};
use super::units::llr::{Butterfly, Llr};
use super::units::node::penalize;
use super::units::sorter::Order;
use crate::{Config, Core};

const SORTER: &str = include_str!("../../testbenches/formal/sorter.v");
const ARITHMETIC: &str = include_str!("../../testbenches/formal/arithmetic.v");
const STREAMS: &str = include_str!("../../testbenches/formal/streams.v");

fn holds(design: &str, property: &str) -> bool {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("design.v"), format!("{design}{property}")).unwrap();
    let run = |program: &str, option: &str, script: &str| {
        let output = Command::new(program)
            .args([option, script])
            .current_dir(folder.path())
            .output()
            .expect(program);
        let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        assert!(output.status.success(), "{text}");
        text
    };
    // Free inputs stand for the CRC's verdicts, the confidences and every register's first
    // contents. That covers more than the core can do, and leaves the solver only the control.
    let script = "read_verilog design.v; proc; expose unit/w:probe_retries; hierarchy -top property_top; \
                  flatten; expose -input w:unit.crc.passes w:unit.flip.confidence?; memory; opt_clean; \
                  techmap; opt -fast -nodffe -nosdff; dffunmap; setundef -zero; aigmap; opt_clean; \
                  write_aiger -zinit design.aig";
    run("yosys", "-qp", script);
    let engine = if design.contains("posedge") { "scleanup; dc2; scorr; pdr" } else { "iprove" };
    let verdict = run("yosys-abc", "-c", &format!("read design.aig; strash; {engine}"));
    let proved = verdict.contains("Property proved") || verdict.contains("UNSATISFIABLE");
    let refuted = verdict.contains("was asserted") || verdict.contains("\nSATISFIABLE");
    assert!(proved != refuted, "{verdict}");
    proved
}

fn assert_proves(design: &str, property: &str, faults: &[(&str, &str)]) {
    assert!(holds(design, property));
    for (sound, broken) in faults {
        assert!(design.contains(sound), "{sound}");
        assert!(!holds(&design.replace(sound, broken), property), "{broken}");
    }
}

#[test]
fn the_sorter_gives_a_sorted_permutation() {
    let mut m = Netlist::new("unit");
    let (keys, shifted) = (m.input("keys", 8 * 7), m.input("shifted", 1));
    let order =
        Order::by_key(&keys.chunks(7)).map_rows(|key, row| m.wire(format!("overtakes{key}"), row));
    let ranks = order.ranks(&mut m, "rank");
    let survivors = ranks.survivors(&mut m, &Expr::flag(true), &shifted);
    m.output("places", concat((0..8).flat_map(|place| ranks.at(place))));
    m.output("survivors", concat(survivors.iter().flatten()));
    assert_proves(&m.finish().verilog(), SORTER, &[(" overtakes1 = ", " overtakes1 = keys[0] | ")]);
}

#[test]
fn f_g_and_the_metrics_never_wrap() {
    let mut m = Netlist::new("unit");
    let [a, b, partial_sum, received, metric, penalty] =
        [("a", 6), ("b", 6), ("partial_sum", 1), ("received", 8), ("metric", 6), ("penalty", 10)]
            .map(|(name, width)| m.input(name, width));
    let butterfly = Butterfly { a: Llr::unpack(&a), b: Llr::unpack(&b) };
    m.output("f", butterfly.f().pack());
    m.output("g", butterfly.g(&partial_sum, 6).pack());
    m.output("g_ahead", butterfly.outcomes(6).choose(&partial_sum).pack());
    m.output("channel", Llr::from_bytes(&received, 6));
    m.output("penalized", penalize(&metric, &penalty));
    assert_proves(
        &m.finish().verilog(),
        ARITHMETIC,
        &[("= 6'b111111", "= 6'b0"), ("= 5'b11111", "= 5'b0")],
    );
}

/// The smallest core that has a sorter, a retry and packets of several beats.
fn small_core(property: &str) -> (String, String) {
    let text = "name = \"unit\"\ncode = { n = 8, k = 2, crc = \"0x3/2\" }\ndecoder = { list = 2, vote_depth = 2 }\n\
                fixed = { channel_bits = 2, llr_bits = 2, metric_bits = 2 }\nhardware = { llrs_per_beat = 4, bits_per_beat = 1, restart = \"start\" }";
    let core = Core::new(&Config::parse(text, &[]).unwrap()).unwrap();
    let macros = format!(
        "`define {property}\n`define IN_BITS 32\n`define OUT_BITS 1\n`define BOUND {}\n`define ATTEMPTS 1\n",
        core.worst_cycles()
    );
    (core.verilog().into(), macros + STREAMS)
}

#[test]
fn the_output_obeys_axi4_stream() {
    let (design, property) = small_core("AXI");
    assert_proves(
        &design,
        &property,
        &[("transitions$output_free = ", "transitions$output_free = 1'b1 | ")],
    );
}

#[test]
fn each_packet_gives_one_packet_in_time() {
    let (design, property) = small_core("PACKETS");
    let faults = [
        ("transitions$may_retry = ", "transitions$may_retry = 1'b1 | "),
        ("if (rst) buffer_full1 <= 1'h0; else ", ""),
    ];
    assert_proves(&design, &property, &faults);
}
