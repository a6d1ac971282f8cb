//! Formal proofs of the properties in `testbenches/formal`. Yosys turns each into an and-inverter
//! graph, and ABC's SAT-based engines prove that `bad` never rises. Each proof is repeated on a
//! broken design, where it must fail.

use std::process::Command;

use super::hdl::{Design, Expr, Face, Module, Ports, Unit, concat, unit};
use super::units::arithmetic::{Penalize, PenalizeInputs};
use super::units::llr::{Operands, choose_g, from_bytes};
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
    let script = "read_verilog design.v; proc; expose unit/w:probe_retries; hierarchy -top property_top; flatten; \
                  expose -input w:unit.u_decoder.u_crc.passes w:unit.u_decoder.u_planned.u_scored.confidence?; \
                  memory; opt_clean; techmap; opt -fast -nodffe -nosdff; dffunmap; setundef -zero; aigmap; opt_clean; \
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

/// The Verilog of a module called `unit`, with inputs as wide as `inputs`.
fn design<I: Ports, O: Unit>(inputs: I, build: impl FnOnce(&mut Module, I) -> O) -> String {
    Design::new(Face::top(inputs, build).retitle("unit", O::ABOUT.into()), "unit").verilog
}

unit! {
    /// The sorter of a list of four.
    Sorted {
        delay: "none";
        inputs Keys {
            keys: Expr,
            shifted: Expr,
        }
        outputs {
            places: Expr,
            survivors: Expr,
        }
    }
}

#[test]
fn the_sorter_gives_a_sorted_permutation() {
    let sorter = design(Keys { keys: Expr::zeros(8 * 7), shifted: Expr::zeros(1) }, |m, inputs| {
        let ranks = m.wires("", &Order::by_key(&inputs.keys.chunks(7))).ranks(m, 8);
        let survivors = concat(ranks.survivors(m, &Expr::flag(true), &inputs.shifted));
        Sorted { places: concat((0..8).map(|rank| ranks.at(rank))), survivors }
    });
    assert_proves(&sorter, SORTER, &[(" overtakes1 = ", " overtakes1 = keys[0] | ")]);
}

unit! {
    /// Each kind of arithmetic, at the default widths.
    Results {
        delay: "none";
        inputs Numbers {
            a: Expr,
            b: Expr,
            partial_sum: Expr,
            received: Expr,
            metric: Expr,
            penalty: Expr,
        }
        outputs {
            f: Expr,
            g: Expr,
            g_ahead: Expr,
            channel: Expr,
            penalized: Expr,
        }
    }
}

#[test]
fn f_g_and_the_metrics_never_wrap() {
    let [a, b, partial_sum, received, metric, penalty] = [6, 6, 1, 8, 6, 10].map(Expr::zeros);
    let arithmetic =
        design(Numbers { a, b, partial_sum, received, metric, penalty }, |m, inputs| {
            let operands = Operands { a: inputs.a, b: inputs.b };
            let outcomes = operands.g_outcomes(m, "outcomes", 1);
            Results {
                f: operands.f(m, "f", 1),
                g: operands.g(m, "g", &inputs.partial_sum),
                g_ahead: choose_g(m, "g_ahead", &outcomes, &inputs.partial_sum),
                channel: from_bytes(m, "channel", &inputs.received, 6),
                penalized: m
                    .instance(
                        "penalized",
                        PenalizeInputs::new(&inputs.metric, &inputs.penalty),
                        Penalize::build,
                    )
                    .penalized,
            }
        });
    assert_proves(&arithmetic, ARITHMETIC, &[("? 6'd63", "? 6'd0"), ("? 5'd31", "? 5'd0")]);
}

/// The smallest core that has a sorter, a retry and packets of several beats.
fn small_core(property: &str) -> (String, String) {
    let text = "name = \"unit\"\ncode = { n = 8, k = 2, crc = \"0x3/2\" }\ndecoder = { list = 2, vote_depth = 2 }\n\
                fixed = { channel_bits = 2, llr_bits = 2, metric_bits = 2 }\nhardware = { llrs_per_beat = 4, bits_per_beat = 1, restart = \"start\" }";
    let core = Core::new(&Config::parse(text, &[]).unwrap()).unwrap();
    let macros = format!(
        "`define {property}\n`define IN_BITS 32\n`define OUT_BITS 1\n`define OUT_BEATS 2\n`define BOUND {}\n`define ATTEMPTS 1\n",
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
        &[
            (".output_busy(sender_m_axis_tvalid)", ".output_busy(1'b0)"),
            ("= receiver_ready & ~rst", "= receiver_ready"),
        ],
    );
}

#[test]
fn each_packet_gives_one_packet_in_time() {
    let (design, property) = small_core("PACKETS");
    let faults = [
        ("wire may_retry = ", "wire may_retry = 1'b1 | "),
        ("holds_two <= 1'b0;", "holds_two <= holds_two;"),
        ("assign last = reached_last", "assign last = 1'b0 & reached_last"),
        ("= receiver_ready & ~rst", "= 1'b0"),
    ];
    assert_proves(&design, &property, &faults);
}

#[test]
fn packets_keep_their_ids_and_their_order() {
    let (design, property) = small_core("IDS");
    assert_proves(
        &design,
        &property,
        &[("decoding ? buffer1_id : buffer0_id", "decoding ? buffer0_id : buffer1_id")],
    );
}
