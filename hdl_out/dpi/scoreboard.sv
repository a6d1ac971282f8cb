`define CORE polarflip_decoder
`define IN_BITS 64
`define OUT_BITS 8
`define FLAG_BITS 3
`define N 128
`define K 64
`define USER 64'h0
`define CONFIG "name = \"polarflip_decoder\"\ndecoder.alpha = [1.25,2.0]\ndecoder.attempts = 1\ndecoder.critical_order = \"code\"\ndecoder.flips = 1\ndecoder.guide_weight = 0.4\ndecoder.list = 4\ndecoder.node_size = 16\ndecoder.nodes = \"fast\"\ndecoder.retry = \"votes\"\ndecoder.search = 8\ndecoder.splits = 2\ndecoder.vote_depth = 4\nfixed.channel_bits = 6\nfixed.llr_bits = 6\nfixed.metric_bits = 6\nfixed.scale = 2.25\nhardware.architecture = \"folded\"\nhardware.bits_per_beat = 8\nhardware.clock_mhz = 80.0\nhardware.engines = 1\nhardware.interval = 1\nhardware.lanes = 16\nhardware.llrs_per_beat = 8\nhardware.restart = \"flip\"\nhardware.slots = 0\nhardware.stage_depth = 1\n"
// A scoreboard that checks a core against the golden model, which it calls through DPI. `polarflip
// generate` writes this file beside a core, and puts macros in front of it that give the core's
// name, widths and config. It needs the installed C library:
//
//   $ verilator --binary --timing -Wno-fatal dpi/scoreboard.sv NAME.v -LDFLAGS "$(pkg-config --libs polarflip)"
//   $ obj_dir/Vscoreboard
//
// +config=FILE gives the model another config. Without the generated macros, the scoreboard expects
// a core named polarflip_decoder with 8 LLRs and 8 bits a beat. You must then define N and K, which
// are the numbers of LLRs and of payload bits in a frame.
`timescale 1ns / 1ps
`ifndef CORE
`define CORE polarflip_decoder
`define IN_BITS 64
`define OUT_BITS 8
`define FLAG_BITS 3
`define USER 64'h0
`define CONFIG ""
`endif
module scoreboard;
  import "DPI-C" function chandle polarflip_new(input string toml);
  import "DPI-C" function chandle polarflip_open(input string path);
  import "DPI-C" function void polarflip_free(input chandle model);
  import "DPI-C" function string polarflip_error();
  import "DPI-C" function int polarflip_encode(
      input chandle model, input byte payload[`K], input longint payload_count,
      output byte coded[`N], input longint coded_count);
  import "DPI-C" function int polarflip_decode_with_quality(
      input chandle model, input byte llrs[`N], input longint llr_count,
      output byte payload[`K], input longint payload_count, output byte quality);

  localparam int FRAMES = 200;
  // The beats of an in-band core's words, which come before the data.
`ifdef OUT_WORD_BEATS
  localparam int IN_WORD = `IN_WORD_BEATS, OUT_WORD = `OUT_WORD_BEATS;
`else
  localparam int IN_WORD = 0, OUT_WORD = 0;
`endif
  localparam int IN_BEATS = IN_WORD + (8 * `N + `IN_BITS - 1) / `IN_BITS;
  localparam int OUT_BEATS = OUT_WORD + (`K + `OUT_BITS - 1) / `OUT_BITS;
  // The compared bits of the status: the flags and the quality, but not the RNTI above them.
  localparam int STATUS_BITS = `FLAG_BITS < 16 ? `FLAG_BITS : 16;
  localparam logic [63:0] USER = `USER;

  // Each frame's input packet, and the model's answer to it. The first beat is in the lowest bits.
  logic [IN_BEATS*`IN_BITS-1:0] packets[FRAMES];
  logic [OUT_BEATS*`OUT_BITS-1:0] answers[FRAMES], received;
  logic [STATUS_BITS-1:0] statuses[FRAMES], status;
  int sent = 0, checked = 0, beat = 0, retried = 0;

  logic clk = 0, rst = 1;
  logic [`IN_BITS-1:0] s_axis_tdata;
  logic [`OUT_BITS-1:0] m_axis_tdata;
  logic [`FLAG_BITS-1:0] m_axis_tuser;
  logic s_axis_tvalid = 0, s_axis_tlast, s_axis_tready, m_axis_tvalid, m_axis_tlast;
  `CORE core (
`ifdef OUT_WORD_BEATS
      .m_axis_tkeep(),
`else
`ifdef USER_BITS
      .s_axis_tuser(USER[`USER_BITS-1:0]),
`endif
      .s_axis_tid(8'h0), .m_axis_tid(), .m_axis_tuser,
`endif
`ifdef ADDRESS_BITS
      .s_axil_awaddr('0), .s_axil_awvalid('0), .s_axil_awready(), .s_axil_wdata('0), .s_axil_wstrb('0),
      .s_axil_wvalid('0), .s_axil_wready(), .s_axil_bresp(), .s_axil_bvalid(), .s_axil_bready('1),
      .s_axil_araddr('0), .s_axil_arvalid('0), .s_axil_arready(),
      .s_axil_rdata(), .s_axil_rresp(), .s_axil_rvalid(), .s_axil_rready('1),
`endif
      .clk, .rst, .s_axis_tdata, .s_axis_tvalid, .s_axis_tlast, .s_axis_tready,
      .m_axis_tdata, .m_axis_tvalid, .m_axis_tlast, .m_axis_tready(1'b1)
  );

  initial begin
    string path;
    chandle model;
    byte payload[`K], coded[`N], llrs[`N], decoded[`K], quality;
    int flags;
    if ($value$plusargs("config=%s", path)) model = polarflip_open(path);
    else model = polarflip_new(`CONFIG);
    if (model == null) $fatal(1, "%s", polarflip_error());
    for (int frame = 0; frame < FRAMES; frame++) begin
      foreach (payload[i]) payload[i] = byte'($urandom_range(1));
      if (polarflip_encode(model, payload, `K, coded, `N) < 0) $fatal(1, "%s", polarflip_error());
      // The signal's strength varies from frame to frame, so that a code of any rate gets some
      // retries.
      foreach (llrs[i]) llrs[i] = byte'((coded[i] != 0 ? -1 : 1) * (2 + frame % 6) + $urandom_range(16) - 8);
      flags = polarflip_decode_with_quality(model, llrs, `N, decoded, `K, quality);
      if (flags < 0) $fatal(1, "%s", polarflip_error());
      retried += flags >> 1;
      packets[frame] = 0;
      answers[frame] = 0;
      for (int i = 0; IN_WORD > 0 && i < 64; i++) packets[frame][i] = USER[i];
      foreach (llrs[i]) packets[frame][IN_WORD*`IN_BITS+8*i+:8] = llrs[i];
      foreach (decoded[i]) answers[frame][OUT_WORD*`OUT_BITS+i] = decoded[i][0];
      statuses[frame] = STATUS_BITS'({quality, 8'(flags)});
    end
    polarflip_free(model);
  end

  initial forever #5 clk = !clk;

  always @(posedge clk) begin
    rst <= 0;
    if (!rst && (s_axis_tready || !s_axis_tvalid)) begin
      s_axis_tvalid <= sent < FRAMES * IN_BEATS;
      s_axis_tdata <= packets[sent/IN_BEATS%FRAMES][`IN_BITS*(sent%IN_BEATS)+:`IN_BITS];
      s_axis_tlast <= sent % IN_BEATS == IN_BEATS - 1;
      sent <= sent + 1;
    end
    if (!rst && m_axis_tvalid) begin
      received[`OUT_BITS*beat+:`OUT_BITS] = m_axis_tdata;
      status = OUT_WORD > 0 ? STATUS_BITS'(received) : STATUS_BITS'(m_axis_tuser);
      if (m_axis_tlast != (beat == OUT_BEATS - 1)) $fatal(1, "FAIL: frame %0d has the wrong length", checked);
      if (m_axis_tlast && (received >> OUT_WORD * `OUT_BITS != answers[checked] >> OUT_WORD * `OUT_BITS || status != statuses[checked]))
        $fatal(1, "FAIL: frame %0d differs from the model", checked);
      beat <= m_axis_tlast ? 0 : beat + 1;
      checked <= checked + int'(m_axis_tlast);
    end
    if (checked == FRAMES) begin
      $display("PASS: %0d frames, %0d retried", FRAMES, retried);
      $finish;
    end
  end
endmodule
