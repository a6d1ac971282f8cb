//! The timing diagram of docs/ports.md is what Icarus simulates.

use crate::docs::section;
use crate::support::{Folder, first_groups};

/// Sends one frame with a pause, stalls the first output beat, and prints a line for each cycle.
const BENCH: &str = r#"
`timescale 1ns / 1ps
module bench;
    reg clk = 0, m_tready = 0;
    integer cycle = -1, beat = 0;
    wire [63:0] llrs = 64'hLLRS;
    wire [15:0] s_tdata = llrs >> 16 * beat;
    wire        s_tvalid = cycle > 0 && cycle != 3 && beat < 4, s_tlast = beat == 3;
    wire        s_tready, m_tvalid, m_tlast;
    wire [7:0]  s_tid = 8'h2A;
    wire [7:0]  m_tid;
    wire [1:0]  m_tdata;
    wire [2:0]  m_tuser;

    polarflip_decoder core (
        .clk(clk), .rst(cycle < 0), .s_axis_tvalid(s_tvalid), .s_axis_tready(s_tready),
        .s_axis_tlast(s_tlast), .s_axis_tdata(s_tdata), .s_axis_tid(s_tid),
        .m_axis_tvalid(m_tvalid), .m_axis_tready(m_tready), .m_axis_tlast(m_tlast),
        .m_axis_tdata(m_tdata), .m_axis_tid(m_tid), .m_axis_tuser(m_tuser)
    );

    always #5 clk = !clk;
    always @(posedge clk) begin
        if (cycle >= 0) $display("%0d %b %b %b %h %h %b %b %b %h %h %h", cycle,
            s_tvalid, s_tready, s_tlast, s_tdata, s_tid,
            m_tvalid, m_tready, m_tlast, m_tdata, m_tid, m_tuser);
        cycle <= cycle + 1;
        if (s_tvalid && s_tready) beat <= beat + 1;
        if (m_tvalid) m_tready <= 1;
        if (cycle == 19) $finish;
    end
endmodule
"#;

/// The ports in the order of the bench's columns, after the cycle's number.
const PORTS: &str = "s_axis_tvalid s_axis_tready s_axis_tlast s_axis_tdata s_axis_tid \
                     m_axis_tvalid m_axis_tready m_axis_tlast m_axis_tdata m_axis_tid m_axis_tuser";
/// The diagram leaves these cycles out, since no beat is offered in them.
const LEFT_OUT: std::ops::Range<usize> = 7..15;

/// Draws the lines that the bench has printed.
fn draw(printed: &str) -> String {
    let lines = printed.lines().map(|line| line.split(' ').collect::<Vec<_>>());
    let cycles: Vec<Vec<&str>> = lines.filter(|cells| cells.len() == 12).collect();
    let handshakes = |cycle: usize| [1, 2, 6, 7].map(|column| cycles[cycle][column]);
    assert!(LEFT_OUT.into_iter().all(|cycle| handshakes(cycle) == ["0", "1", "0", "0"]));
    let row = |name: &str, cell: &dyn Fn(usize) -> String| {
        let before: String = (0..LEFT_OUT.start).map(cell).collect();
        let after: String = (LEFT_OUT.end..cycles.len()).map(cell).collect();
        format!("{}\n", format!("{name:<14}{before} ~ {after}").trim_end())
    };
    let mut diagram = row("cycle", &|cycle| format!("{cycle:^6}"));
    diagram += &row("clk", &|_| r"/‾‾\__".into());
    for (column, port) in (1..).zip(PORTS.split(' ')) {
        let is_valid = |cycle: usize| cycles[cycle][if column < 6 { 1 } else { 6 }] == "1";
        let is_high = |cycle: usize| cycles[cycle][column] == "1";
        let is_handshake = port.ends_with("valid") || port.ends_with("ready");
        diagram += &row(port, &|cycle| match (is_high(cycle.saturating_sub(1)), is_high(cycle)) {
            _ if !is_handshake && !is_valid(cycle) => "......".into(),
            _ if !is_handshake => format!("<{:^4}>", cycles[cycle][column].to_uppercase()),
            (false, false) => "______".into(),
            (false, true) => "/‾‾‾‾‾".into(),
            (true, true) => "‾‾‾‾‾‾".into(),
            (true, false) => r"\_____".into(),
        });
    }
    diagram
}

#[test]
fn the_diagram_is_the_simulated_one() {
    let (text, folder) = (section("docs/ports.md", "## Timing"), Folder::new());
    let config = first_groups(r"--set (\S+)", &text).join(" ");
    folder.polarflip(&format!("generate {config} --out .")).ok();
    folder.write("payload.txt", "011\n");
    let coded = folder.polarflip(&format!("encode {config} --input payload.txt")).ok();
    let bytes = coded.trim().chars().rev().map(|bit| if bit == '1' { "F7" } else { "09" });
    folder.write("bench.v", BENCH.replace("LLRS", &bytes.collect::<String>()));
    folder.tool("iverilog", "-o bench bench.v polarflip_decoder.v").ok();
    let diagram = draw(&folder.tool("vvp", "bench").stdout);
    assert!(text.contains(&format!("```text\n{diagram}```")), "the simulation gives\n{diagram}");
}
