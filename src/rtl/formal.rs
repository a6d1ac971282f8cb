//! Formal proofs of the properties in `testbenches/formal`. Yosys turns each into an and-inverter
//! graph, and ABC's SAT-based engines prove that `bad` never rises. Each proof is repeated on a
//! broken design, where it must fail.

use std::process::Command;

use super::hdl::{Design, Expr, Face, Module, Ports, Stage, Unit, concat, unit};
use super::multiplexed::sorter::merge::{Candidate, Merge, MergeInputs, Offer};
use super::multiplexed::sorter::priority_queue::{Keyed, PriorityQueue, PriorityQueueInputs};
use super::units::arithmetic::{Penalize, PenalizeInputs};
use super::units::llr::{Operands, choose_g, from_bytes};
use super::units::sorter::Order;
use crate::{Config, Core};

const SORTER: &str = include_str!("../../testbenches/formal/sorter.v");
const MERGE: &str = include_str!("../../testbenches/formal/merge.v");
const ENTRY: &str = include_str!("../../testbenches/formal/entry.v");
const ARITHMETIC: &str = include_str!("../../testbenches/formal/arithmetic.v");
const STREAMS: &str = include_str!("../../testbenches/formal/streams.v");

/// The method for a folded core. Free inputs stand for the CRC's verdicts and the confidences. They
/// cover more than the core can do, and leave the solver only the control logic.
const FOLDED: Method = Method {
    ports: "",
    free: "w:unit.u_decoder.u_crc.passes w:unit.u_decoder.u_planned.u_scored.confidence?",
    engine: "scleanup; dc2; scorr; pdr",
};
/// The method for a multiplexed core. The property stands in for the loop that runs the passes, so
/// the wires to and from that loop become ports.
const MULTIPLEXED: Method = Method {
    ports: "expose unit/w:plans_enable unit/w:plans_address unit/w:launched_store; \
            expose -input unit/w:list_ends unit/w:list_result_owner_* \
            unit/w:dispatched_takes_launched;",
    free: "w:unit.list_result_passed w:unit.u_finish.u_trace.record",
    ..FOLDED
};
const COMBINATIONAL: Method = Method { engine: "iprove", ..FOLDED };

/// How a design is cut open for a proof, and which of ABC's engines does the proof.
#[derive(Clone, Copy)]
struct Method {
    /// Commands for Yosys, before the design is flattened.
    ports: &'static str,
    /// The wires that become free inputs once the design is flattened.
    free: &'static str,
    engine: &'static str,
}

fn holds(design: &str, property: &str, method: Method) -> bool {
    let Method { ports, free, engine } = method;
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
    // Every register's first contents are free too.
    let script = format!(
        "read_verilog design.v; proc; expose unit/w:probe_retries; {ports} hierarchy -top \
         property_top; flatten; expose -input {free}; memory; opt_clean; techmap; opt -fast -nodffe \
         -nosdff; dffunmap; setundef -zero; aigmap; opt_clean; write_aiger -zinit design.aig"
    );
    run("yosys", "-qp", &script);
    let verdict = run("yosys-abc", "-c", &format!("read design.aig; strash; {engine}"));
    let proved = ["Property proved", "UNSATISFIABLE", "miter is proved", "No output asserted"]
        .iter()
        .any(|words| verdict.contains(words));
    let refuted = verdict.contains("was asserted") || verdict.contains("\nSATISFIABLE");
    assert!(proved != refuted, "{verdict}");
    proved
}

/// Asserts that the `property` holds, and that it fails with each of the `faults`. A fault is a
/// piece of the Verilog and its broken replacement.
fn assert_proves(design: &str, property: &str, method: Method, faults: &[(&str, &str)]) {
    assert!(holds(design, property, method));
    for (sound, broken) in faults {
        assert!(design.contains(sound), "{sound}");
        assert!(!holds(&design.replace(sound, broken), property, method), "{broken}");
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
            /// The keys of the eight candidates, seven bits each.
            keys: Expr,
            /// High to keep the worse half of the candidates.
            shifted: Expr,
        }
        outputs {
            /// For each rank, a one-hot flag for the candidate that has it.
            places: Expr,
            /// For each place, a one-hot flag for the candidate that takes it.
            survivors: Expr,
        }
    }
}

#[test]
#[ignore = "long"]
fn the_sorter_gives_a_sorted_permutation() {
    let sorter = design(Keys { keys: Expr::zeros(8 * 7), shifted: Expr::zeros(1) }, |m, inputs| {
        let order = Order::by_key(m, &inputs.keys.chunks(7));
        let ranks = m.wires("", &order).ranks(m, 8);
        let survivors = concat(ranks.survivors(m, &Expr::flag(true), &inputs.shifted));
        Sorted { places: concat((0..8).map(|rank| ranks.at(rank))), survivors }
    });
    assert_proves(&sorter, SORTER, COMBINATIONAL, &[("assign less = ", "assign less = a[0] | ")]);
}

/// A `property` with these `macros` defined.
fn with_macros(macros: &[impl AsRef<str>], property: &str) -> String {
    macros.iter().map(|line| format!("`define {}\n", line.as_ref())).collect::<String>() + property
}

#[test]
#[ignore = "long"]
fn each_split_of_the_serial_sorter_gives_its_candidates_in_order() {
    let [parent, choice, metric, begins] = [2, 1, 4, 1].map(Expr::zeros);
    let better = Offer { candidate: Candidate { parent, choice, metric }, valid: begins.clone() };
    let inputs = MergeInputs { begins, worse: better.clone(), better };
    // Prove the order of the four survivors, and then that of all eight candidates.
    for wanted in [4, 8] {
        let merge = design(inputs.clone(), |m, MergeInputs { begins, better, worse }| {
            let first = Stage::first("merge");
            let (begins, better, worse) =
                (begins.at(first), better.at(first + 1), worse.at(first + 3));
            Merge::build(m, wanted / 2, MergeInputs { begins, better, worse })
        });
        // No property reaches beyond these cycles, so the bounded search is a whole proof.
        let method =
            Method { ports: "setattr -unset init unit/w:*;", engine: "dc2; bmc3 -F 14", ..FOLDED };
        let property = with_macros(&["LIST 4", "BITS 4", &format!("WANTED {wanted}")], MERGE);
        let faults =
            [("wire advances = starts | ", "wire advances = "), (".clear(starts)", ".clear(1'b0)")];
        assert_proves(&merge, &property, method, &faults);
    }
}

#[test]
#[ignore = "long"]
fn the_entry_sorter_gives_each_list_in_order_with_ties_to_the_earlier_path() {
    let [clear, seal, push, sorts, pop] = [1; 5].map(Expr::zeros);
    let item = Keyed { key: Expr::zeros(4), tag: Expr::zeros(2) };
    let inputs = PriorityQueueInputs { clear, seal, push, sorts, item, pop };
    let queue = design(inputs, |m, inputs| PriorityQueue::build(m, 4, inputs));
    let faults = [(" & ~sealed", ""), ("pop ^ ", "pop | ")];
    assert_proves(&queue, &with_macros(&["LIST 4", "BITS 4"], ENTRY), FOLDED, &faults);
}

unit! {
    /// Each kind of arithmetic, at the default widths.
    Results {
        delay: "none";
        inputs Numbers {
            /// The first operand of f and g.
            a: Expr,
            /// The second operand of f and g.
            b: Expr,
            /// The partial sum for g.
            partial_sum: Expr,
            /// A channel LLR, as a two's-complement byte.
            received: Expr,
            /// A path metric.
            metric: Expr,
            /// The cost to add to the metric.
            penalty: Expr,
        }
        outputs {
            /// f of the operands.
            f: Expr,
            /// g of the operands, in one step.
            g: Expr,
            /// g of the operands, chosen from both of its outcomes.
            g_ahead: Expr,
            /// The received byte in sign and magnitude, saturated.
            channel: Expr,
            /// The metric plus the penalty, saturated.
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
    assert_proves(
        &arithmetic,
        ARITHMETIC,
        COMBINATIONAL,
        &[("? 6'd63", "? 6'd0"), ("? 5'd31", "? 5'd0")],
    );
}

/// The smallest core that has a sorter, a retry and packets of several beats.
fn small_core(overrides: &[&str]) -> Core {
    let text = "name = \"unit\"\ncode = { n = 8, k = 2, crc = \"0x3/2\" }\ndecoder = { list = 2, vote_depth = 2 }\n\
                fixed = { channel_bits = 2, llr_bits = 2, metric_bits = 2 }\nhardware = { llrs_per_beat = 4, bits_per_beat = 1, restart = \"start\" }";
    Core::new(&Config::parse(text, overrides).unwrap()).unwrap()
}

/// The properties of the streams of a [`small_core`], with these `macros` defined besides its
/// sizes.
fn streams(macros: &[&str], bound: usize) -> String {
    let sizes =
        ["IN_BITS 32", "OUT_BITS 1", "OUT_BEATS 2", "ATTEMPTS 1", &format!("BOUND {bound}")];
    with_macros(&[&sizes, macros].concat(), STREAMS)
}

/// The Verilog of a small folded core, and the text of this `property` of its streams.
fn folded(property: &str) -> (String, String) {
    let core = small_core(&[]);
    (core.verilog().into(), streams(&[property, "ID_BITS_MASK 7"], core.worst_cycles()))
}

/// The Verilog of a small multiplexed core, and the text of this `property` of its streams. All
/// bits of an id take the same way, so the proof follows only one, which keeps it short.
fn multiplexed(property: &str, contexts: usize) -> (String, String) {
    multiplexed_with(&[], &[property], contexts)
}

/// As [`multiplexed`], for a core with the serial sorter and a larger-list retry of 32 paths.
fn larger_list(property: &str, contexts: usize) -> (String, String) {
    let keys = ["decoder.retry=list", "hardware.retry_stores=1", "hardware.sorter=serial"];
    multiplexed_with(&keys, &[property, "LARGER_LIST"], contexts)
}

fn multiplexed_with(keys: &[&str], macros: &[&str], contexts: usize) -> (String, String) {
    let sizes =
        [format!("hardware.contexts={contexts}"), format!("hardware.tickets={}", 2 * contexts)];
    let core =
        small_core(&[keys, &["hardware.architecture=multiplexed", &sizes[0], &sizes[1]]].concat());
    let own = ["ID_BITS_MASK 0", "MULTIPLEXED", "TWO_CONTEXTS"];
    (core.verilog().into(), streams(&[macros, &own[..1 + contexts]].concat(), 24))
}

#[test]
fn the_output_obeys_axi4_stream() {
    let (design, property) = folded("AXI");
    assert_proves(
        &design,
        &property,
        FOLDED,
        &[
            (".output_busy(sender_m_axis_tvalid)", ".output_busy(1'b0)"),
            ("= receiver_ready & ~rst", "= receiver_ready"),
        ],
    );
}

#[test]
fn each_packet_gives_one_packet_in_time() {
    let (design, property) = folded("PACKETS");
    let faults = [
        ("wire may_retry = ", "wire may_retry = 1'b1 | "),
        ("holds_two <= 1'b0;", "holds_two <= holds_two;"),
        ("assign last = reached_last", "assign last = 1'b0 & reached_last"),
        ("= receiver_ready & ~rst", "= 1'b0"),
    ];
    assert_proves(&design, &property, FOLDED, &faults);
}

#[test]
fn packets_keep_their_ids_and_their_order() {
    let (design, property) = folded("IDS");
    assert_proves(
        &design,
        &property,
        FOLDED,
        &[("decoding ? buffer1_id : buffer0_id", "decoding ? buffer0_id : buffer1_id")],
    );
}

#[test]
fn a_multiplexed_output_obeys_axi4_stream() {
    let (design, property) = multiplexed("AXI", 2);
    assert_proves(&design, &property, MULTIPLEXED, &[]);
    // A bounded search finds this fault much sooner.
    let broken = design.replace(" & ~m_axis_tvalid", "");
    assert!(!holds(&broken, &property, Method { engine: "scleanup; bmc3 -F 40", ..MULTIPLEXED }));
}

#[test]
#[ignore = "long"]
fn a_multiplexed_core_gives_one_packet_for_each() {
    let faults = [
        (".may_retry(", ".may_retry(1'b1 | "),
        (".releases(finish_outcomes_enable)", ".releases(1'b0)"),
        (" & ~leaving", ""),
    ];
    let (design, property) = multiplexed("PACKETS", 1);
    assert_proves(&design, &property, MULTIPLEXED, &faults);
    // With frames that overtake each other, the solver finishes only a bounded search.
    let (design, property) = multiplexed("PACKETS", 2);
    assert_proves(
        &design,
        &property,
        Method { engine: "dc2; scorr; bmc3 -F 36", ..MULTIPLEXED },
        &[("(taken | ", "(")],
    );
}

#[test]
#[ignore = "long"]
fn a_core_with_a_larger_list_gives_one_packet_for_each_and_shares_no_store() {
    let (design, property) = larger_list("PACKETS", 1);
    assert_proves(&design, &property, MULTIPLEXED, &[(".freed(freed)", ".freed(1'b0)")]);
    let (design, property) = larger_list("PACKETS", 2);
    let bounded = Method { engine: "dc2; scorr; bmc3 -F 36", ..MULTIPLEXED };
    assert_proves(&design, &property, bounded, &[(".freed(freed)", ".freed(1'b1)")]);
}

#[test]
#[ignore = "long"]
fn a_multiplexed_core_keeps_the_ids_and_the_order() {
    let faults = [("stored_label_ram[oldest]", "stored_label_ram[~oldest]")];
    for (contexts, engine) in
        [(1, "scleanup; dc2; scorr; &get; &reachy -F 1000"), (2, "dc2; scorr; bmc3 -F 40")]
    {
        for (design, property) in [multiplexed("IDS", contexts), larger_list("IDS", contexts)] {
            assert_proves(&design, &property, Method { engine, ..MULTIPLEXED }, &faults);
        }
    }
}
