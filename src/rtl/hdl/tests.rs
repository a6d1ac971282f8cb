//! Tests of the printed Verilog, and of the checks that refuse a faulty design.

use super::*;

unit! {
    /// Does what a test needs.
    Sample {
        delay: 1, "from `a`";
        inputs SampleInputs {
            /// The first operand.
            a: Expr,
            /// The second operand.
            b: Expr,
        }
        outputs {
            /// The first result.
            y: Expr,
            /// The second result.
            z: Expr,
        }
    }
}

fn verilog(build: impl FnOnce(&mut Module, Expr, Expr) -> Expr) -> String {
    let inputs = SampleInputs { a: Expr::zeros(4), b: Expr::zeros(4) };
    let mut top = Face::top(inputs, |m, inputs| Sample {
        y: build(m, inputs.a, inputs.b),
        z: Expr::absent(),
    });
    Design::new(top.retitle("top", "A test.".into()), "top").verilog
}

fn inverter(_: &mut Module, inputs: SampleInputs) -> Sample {
    Sample { y: !inputs.a, z: !inputs.b }
}

#[track_caller]
fn assert_has(verilog: &str, lines: &str) {
    assert!(verilog.contains(lines), "no `{lines}` in\n{verilog}");
}

#[test]
fn choices_and_concatenations_stay_in_their_expression() {
    let text = verilog(|_, a, b| {
        mux(&a.less_than(&b), concat([a.resize(2), b.bit(3).repeat(2)]), (&a - &b) + &a)
    });
    assert_has(&text, "assign y = (a < b) ? {{2{b[3]}}, a[1:0]} : ((a - b) + a);");
}

#[test]
fn registers_with_one_condition_share_its_if() {
    let text = verilog(|m, a, b| {
        let held = m.hold("held", &a.bit(0), &vec![a.clone(), b.clone()]);
        let count = m.counter("count", 4, &b.bit(0), &b.bit(1));
        &held[0] ^ &held[1] ^ count
    });
    let block = "        if (a[0]) begin\n            held0 <= a;\n            held1 <= b;\n        end\n\
                 \x20       if (b[0]) count <= 4'd0;\n        else if (b[1]) count <= count + 4'd1;\n";
    assert_has(&text, block);
}

#[test]
fn a_module_has_its_comment_its_delay_and_only_the_ports_that_are_used() {
    let text = verilog(|m, a, b| m.instance("inverse", SampleInputs { a, b }, inverter).y);
    let module = "// Does what a test needs.\n// Delay: 1 cycle from a.\nmodule top__sample(\n\
                  \x20   input  wire [3:0] a, // The first operand.\n\
                  \x20   output wire [3:0] y  // The first result.\n);";
    assert_has(&text, module);
    assert_has(&text, "wire unused = &{1'b0, b};");
}

#[test]
fn equal_units_are_one_module_and_a_constant_makes_another() {
    let xor = |_: &mut Module, SampleInputs { a, b }| Sample { y: a ^ b, z: Expr::absent() };
    let text = verilog(|m, a, b| {
        let first = m.instance("first", SampleInputs { a: a.clone(), b }, xor).y;
        let tied = m.instance("tied", SampleInputs { a: first, b: Expr::tied(4, 3) }, xor).y;
        m.instance("folded", SampleInputs { a: tied, b: Expr::constant(4, 3) }, xor).y
    });
    assert_eq!(text.matches("\nmodule ").count(), 3, "{text}");
    assert_has(&text, "top__sample u_tied (.a(first_y), .b(4'd3), .y(tied_y));");
    assert_has(&text, "top__sample_v2 u_folded (.a(tied_y), .y(y));");
}

#[test]
fn lanes_are_a_generate_loop() {
    let text = verilog(|m, a, b| {
        let lanes = a.chunks(2).into_iter().map(|a| SampleInputs { a, b: b.clone() });
        Sample::join_lanes(&m.lanes("lane", lanes, inverter)).y
    });
    assert_has(
        &text,
        "begin : u_lane\n        top__sample u_lane (.a(a[2*i +: 2]), .y(y[2*i +: 2]));",
    );
}

#[test]
fn a_sum_that_is_sliced_without_a_name_gets_one() {
    assert_has(
        &verilog(|_, a, b| a.plus(&b).above(1)),
        "wire [4:0] term__1 = {1'b0, a} + {1'b0, b};",
    );
}

#[test]
fn no_comment_reads_as_a_directive_or_a_macro() {
    assert_eq!(comment("Synthesis of `a`", 0), "// ... Synthesis of a\n");
}

#[test]
fn at_least_holds_for_every_value_and_threshold() {
    for (value, threshold) in
        (0..512).flat_map(|value| (0..=520).map(move |threshold| (value, threshold)))
    {
        assert!(
            Expr::constant(9, value).at_least(threshold) == Expr::flag(value >= threshold),
            "{value} {threshold}"
        );
    }
}

#[test]
#[should_panic(expected = "combinational loop")]
fn a_loop_through_an_instance_is_refused() {
    verilog(|m, _, b| {
        let a = m.declare("around", 4);
        let y = m.instance("inverse", SampleInputs { a: a.clone(), b }, inverter).y;
        m.drive(&a, &y);
        y
    });
}

#[test]
fn feedback_to_another_port_is_no_loop() {
    let text = verilog(|m, a, _| {
        let b = m.declare("around", 4);
        let inverse = m.instance("inverse", SampleInputs { a, b: b.clone() }, inverter);
        m.drive(&b, &inverse.y);
        inverse.z
    });
    assert_has(&text, ".b(inverse_y)");
}

#[test]
#[should_panic(expected = "without a port")]
fn a_signal_cannot_enter_a_module_but_by_a_port() {
    verilog(|m, a, b| {
        m.instance("inner", SampleInputs { a: a.clone(), b }, |_, inputs| Sample {
            y: &a ^ inputs.a,
            z: inputs.b,
        })
        .y
    });
}

#[test]
#[should_panic(expected = "two drivers")]
fn a_second_driver_is_refused() {
    verilog(|m, a, b| {
        let y = m.declare("twice", 4);
        [a, b].iter().for_each(|value| m.drive(&y, value));
        y
    });
}

#[test]
#[should_panic(expected = "has no driver")]
fn an_open_signal_is_refused() {
    verilog(|m, _, _| m.declare("open", 4));
}

#[test]
#[should_panic(expected = "is a keyword")]
fn a_keyword_is_no_name() {
    verilog(|m, a, _| !m.delay("program", &a));
}

const FIRST: Stage = Stage::first("test");

#[test]
fn alignment_counts_the_registers_of_other_logic_and_through_ports() {
    let text = verilog(|m, a, b| {
        let inputs = SampleInputs { a: m.delay_by("late", 2, &a.at(FIRST)), b: Expr::absent() };
        let inverse = m.instance("inverse", inputs, inverter).y;
        let stored = m.delay("stored", &inverse);
        m.align("aligned", stored.stage(), &b.at(FIRST)) ^ stored
    });
    assert_has(&text, "reg  [11:0] aligned_line;");
}

#[test]
#[should_panic(expected = "`Sample.late` (valid in stage 1 of the test pipeline) is joined with \
                           `Sample.later` (valid in stage 2 of the test pipeline)")]
fn signals_of_two_stages_are_not_joined() {
    verilog(|m, a, _| m.delay("late", &a.at(FIRST)) ^ m.delay_by("later", 2, &a.at(FIRST)));
}

#[test]
#[should_panic(expected = "of the other pipeline")]
fn signals_of_two_pipelines_are_not_joined() {
    verilog(|_, a, b| a.at(FIRST) ^ b.at(Stage::first("other")));
}

#[test]
#[should_panic(expected = "`Sample.held` (held from stage 1 of the test pipeline) is joined")]
fn a_held_value_may_be_read_in_later_stages_but_not_in_earlier_ones() {
    verilog(|m, a, b| {
        let held = m.hold("held", &b.bit(0), &a.at(FIRST));
        (&held ^ b.at(FIRST + 5)).expect_at(FIRST + 5);
        held ^ b.at(FIRST)
    });
}

#[test]
#[should_panic(expected = "cannot be delayed to stage 0")]
fn alignment_does_not_go_back_in_time() {
    verilog(|m, a, _| m.align("early", FIRST, &a.at(FIRST + 1)));
}
