`define CORE polarflip_decoder
`define IN_BITS 64
`define OUT_BITS 8
`define FLAG_BITS 3
`define BENCH polarflip_decoder_tb
`define IN_BEATS 800
`define OUT_BEATS 400
`define FAULT_IN_BEATS 289
`define FAULT_OUT_BEATS 128
`define BEATS_BEFORE_RESETS 64
`define RESETS 4
`define IDLE_LATENCY 186
`define PATIENCE 968
// Checks a core against golden vectors. It prints PASS, or ends with $fatal. `polarflip vectors`
// puts the macros in front of this file, and writes input.hex and expected.hex. The bench reads
// those from the working folder, or from +vectors=FOLDER.
//
// Both streams stall, in a pattern that changes every few packets. After the files' packets come
// the faults: packets that the core must refuse, between sound ones, and resets while it is busy.
//
// With POLARFLIP_NO_FAULTS defined, the bench plays only the files. It then also holds tuser and
// tid steady through each input packet, although the core must sample each on one beat only.
//
// With POLARFLIP_STEADY defined, only its initialiser sets m_axis_tready high, and nothing assigns
// it later. The same holds for rst until the first reset ends. In SystemVerilog an initialiser is
// not an event, so this finds logic that waits for one.
`timescale 1ns / 1ps
module `BENCH;
  // A row of either file is {tuser, tid, 3'b0, tlast, tdata}, with tuser and tdata padded to whole
  // hexadecimal digits.
  localparam IN_DATA = (`IN_BITS + 3) / 4 * 4;
  localparam OUT_DATA = (`OUT_BITS + 3) / 4 * 4;
`ifdef USER_BITS
  localparam IN_USER = (`USER_BITS + 3) / 4 * 4;
`else
  localparam IN_USER = 28;
`endif
  localparam OUT_USER = (`FLAG_BITS + 3) / 4 * 4;
  localparam IN_ROW = IN_USER + 12 + IN_DATA;
  localparam OUT_ROW = OUT_USER + 12 + OUT_DATA;
  // An in-band core has its sidebands in a word at the head of each packet. The rows' tuser and tid
  // fields have them too.
`ifdef OUT_WORD_BEATS
  localparam IN_WORD = `IN_WORD_BEATS, OUT_WORD = `OUT_WORD_BEATS;
`else
  localparam IN_WORD = 0, OUT_WORD = 0;
`endif
`ifdef POLARFLIP_NO_FAULTS
  localparam HAS_FAULTS = 1'b0;
`else
  localparam HAS_FAULTS = 1'b1;
`endif
  // The patterns of stalls.
  localparam [1:0] ONE_AT_A_TIME = 0, NO_STALLS = 1, FEW_STALLS = 2, SLOW_SINK = 3;

  // The rows of the files, and after them those of the faults.
  reg [IN_ROW-1:0] inputs[0:`IN_BEATS+`FAULT_IN_BEATS];
  reg [OUT_ROW-1:0] outputs[0:`OUT_BEATS+`FAULT_OUT_BEATS];
  integer in_rows = `IN_BEATS, out_rows = `OUT_BEATS, added = 0;

  reg clk = 0, rst = 1, in_valid = 0, out_ready = 1;
  reg [15:0] noise = 16'hACE1;
  reg [8*1000-1:0] folder, path;
  // The numbers of beats and of whole packets that have gone in and come out. `quiet` counts the
  // cycles since the last beat.
  integer sent = 0, received = 0, packets_in = 0, packets_out = 0, quiet = 0, cycles = 0;
  // The first row of each input packet so far, and that of the output packet that is due.
  integer first_row[0:`IN_BEATS+`FAULT_IN_BEATS], first_due = 0;
  // The resets so far, and the cycles until the next, if one is planned.
  integer resets = 0, until_reset = 0;
  // While this is high the sink takes nothing, so that the core fills up.
  reg is_blocked = 0;
  // High if an output beat was offered in the last cycle, and not taken.
  reg is_waiting = 0;

  // The core must ignore a beat that is not valid, tuser after the first beat, and tid before the
  // last. The bench inverts all of those.
  wire [IN_ROW-1:0] beat = inputs[sent < in_rows ? sent : 0] ^ {IN_ROW{HAS_FAULTS && !in_valid}};
  wire in_last = beat[IN_DATA];
  wire [IN_USER-1:0] in_user = beat[IN_DATA+12+:IN_USER] ^ {IN_USER{HAS_FAULTS && sent != first_row[packets_in]}};
  wire [7:0] in_id = beat[IN_DATA+4+:8] ^ {8{HAS_FAULTS && !in_last}};
  wire [OUT_ROW-1:0] wanted = outputs[received < out_rows ? received : 0];
  wire in_ready, out_valid, out_last;
  wire [`OUT_BITS-1:0] out_data;
  wire [`FLAG_BITS-1:0] out_flags;
  wire [7:0] out_id;
  wire accepted = in_valid && in_ready;

  // The first two packets of every 32 go to an idle core.
  wire [1:0] pattern = packets_in[4:1] == 0 ? ONE_AT_A_TIME : packets_in[4:3] == 0 ? FEW_STALLS : packets_in[4:3];
  wire is_busy = packets_out != packets_in || (accepted && in_last);
  wire source_offers = pattern == NO_STALLS || (pattern == ONE_AT_A_TIME ? noise[0] && (is_blocked || !is_busy) : |noise[1:0]);
  wire sink_takes = !is_blocked && (pattern == NO_STALLS || (pattern == SLOW_SINK ? &noise[9:8] : |noise[9:8]));

`ifdef OUT_WORD_BEATS
  wire [`OUT_BITS/8-1:0] out_keep;
  assign {out_flags, out_id} = {wanted[OUT_DATA+12+:`FLAG_BITS], wanted[OUT_DATA+4+:8]};
  always @(posedge clk) if (out_valid === 1'b1 && &out_keep !== 1'b1) $fatal(1, "FAIL: tkeep is %b", out_keep);
`endif

  `CORE core (
`ifdef OUT_WORD_BEATS
      .m_axis_tkeep(out_keep),
`else
`ifdef USER_BITS
      .s_axis_tuser(in_user[`USER_BITS-1:0]),
`endif
      .s_axis_tid(in_id), .m_axis_tid(out_id), .m_axis_tuser(out_flags),
`endif
`ifdef ADDRESS_BITS
      .s_axil_awaddr({`ADDRESS_BITS{1'b0}}), .s_axil_awvalid(1'b0), .s_axil_awready(),
      .s_axil_wdata(32'h0), .s_axil_wstrb(4'h0), .s_axil_wvalid(1'b0), .s_axil_wready(),
      .s_axil_bresp(), .s_axil_bvalid(), .s_axil_bready(1'b1),
      .s_axil_araddr({`ADDRESS_BITS{1'b0}}), .s_axil_arvalid(1'b0), .s_axil_arready(),
      .s_axil_rdata(), .s_axil_rresp(), .s_axil_rvalid(), .s_axil_rready(1'b1),
`endif
      .clk(clk), .rst(rst),
      .s_axis_tdata(beat[0+:`IN_BITS]), .s_axis_tlast(in_last),
      .s_axis_tvalid(in_valid), .s_axis_tready(in_ready),
      .m_axis_tdata(out_data), .m_axis_tlast(out_last),
      .m_axis_tvalid(out_valid), .m_axis_tready(out_ready)
  );

  // Adds a packet with the data of input.hex from row `from_in` on, and with `user` as its tuser.
  // The answer must have these `flags`, and the data of expected.hex from row `from_out` on. If
  // `from_out` is -1, its data must be zeros.
  task add_packet(input integer from_in, input integer in_beats, input [IN_USER-1:0] user,
                  input integer from_out, input integer out_beats, input [OUT_USER-1:0] flags);
    integer index;
    reg [7:0] id;
    reg [IN_USER+IN_DATA-1:0] in_word;
    reg [OUT_USER+OUT_DATA-1:0] out_word;
    begin
      id = added[7:0] * 8'd91;
      {in_word, out_word} = {{IN_DATA{1'b0}}, user, {OUT_DATA{1'b0}}, flags};
      for (index = 0; index < IN_WORD; index = index + 1) begin
        inputs[in_rows+index] = {user, id, 3'b0, index == IN_WORD + in_beats - 1, in_word[0+:IN_DATA]};
        in_word = in_word >> IN_DATA;
      end
      for (index = 0; index < OUT_WORD; index = index + 1) begin
        outputs[out_rows+index] = {flags, id, 4'b0, out_word[0+:OUT_DATA]};
        out_word = out_word >> OUT_DATA;
      end
      in_rows = in_rows + IN_WORD;
      out_rows = out_rows + OUT_WORD;
      for (index = 0; index < in_beats; index = index + 1)
        inputs[in_rows+index] = {user, id, 3'b0, index == in_beats - 1, inputs[(from_in+index)%`IN_BEATS][0+:IN_DATA]};
      for (index = 0; index < out_beats; index = index + 1)
        outputs[out_rows+index] = {flags, id, 3'b0, index == out_beats - 1,
                                   from_out < 0 ? {OUT_DATA{1'b0}} : outputs[from_out+index][0+:OUT_DATA]};
      in_rows = in_rows + in_beats;
      out_rows = out_rows + out_beats;
      added = added + 1;
    end
  endtask

  initial begin
    if (!$value$plusargs("vectors=%s", folder)) folder = ".";
    $sformat(path, "%0s/input.hex", folder);
    $readmemh(path, inputs, 0, `IN_BEATS - 1);
    $sformat(path, "%0s/expected.hex", folder);
    $readmemh(path, outputs, 0, `OUT_BEATS - 1);
    if (HAS_FAULTS) begin
      add_packet(0, 1, 28'h0, -1, 8, 4'h4);  // Malformed: 1 of 16 beats
      add_packet(0, 16, 28'h0, 0, 8, 4'h1);  // Sound
      add_packet(0, 15, 28'h0, -1, 8, 4'h4);  // Malformed: 15 of 16 beats
      add_packet(0, 17, 28'h0, -1, 8, 4'h4);  // Malformed: 17 of 16 beats
      add_packet(48, 16, 28'h0, 24, 8, 4'h1);  // Sound
      add_packet(0, 32, 28'h0, -1, 8, 4'h4);  // Malformed: 32 of 16 beats
      add_packet(0, 48, 28'h0, -1, 8, 4'h4);  // Malformed: 48 of 16 beats
      add_packet(160, 16, 28'h0, 80, 8, 4'h1);  // Sound
      add_packet(288, 16, 28'h0, 144, 8, 4'h1);  // Sound, among resets
      add_packet(16, 16, 28'h0, 8, 8, 4'h2);  // Retried, among resets
      add_packet(384, 16, 28'h0, 192, 8, 4'h1);  // Sound, among resets
      add_packet(480, 16, 28'h0, 240, 8, 4'h1);  // Sound, among resets
      add_packet(32, 16, 28'h0, 16, 8, 4'h3);  // Retried, among resets
      add_packet(0, 16, 28'h0, 0, 8, 4'h1);  // Sound, among resets
      add_packet(48, 16, 28'h0, 24, 8, 4'h1);  // Sound, among resets
      add_packet(64, 16, 28'h0, 32, 8, 4'h3);  // Retried, among resets
    end
    first_row[0] = 0;
    forever #5 clk = !clk;
  end

  always @(posedge clk) begin
    cycles <= cycles + 1;
    if (cycles >= 2) rst <= 0;
    noise <= {noise[14:0], noise[15] ^ noise[13] ^ noise[12] ^ noise[10]};
    quiet <= quiet + 1;
    if (!rst) begin
      if (accepted) begin
        sent <= sent + 1;
        quiet <= 0;
        if (in_last) begin
          packets_in <= packets_in + 1;
          first_row[packets_in+1] <= sent + 1;
        end
      end
      if (accepted || !in_valid) in_valid <= source_offers && sent + (accepted ? 1 : 0) < in_rows;
`ifndef POLARFLIP_STEADY
      out_ready <= sink_takes;
`endif
      if (quiet == `IDLE_LATENCY) is_blocked <= 0;

      is_waiting <= out_valid && !out_ready;
      if (is_waiting && !out_valid) $fatal(1, "FAIL: output beat %0d was withdrawn before it was taken", received);
      if (out_valid !== 1'b0) begin
        if (received == out_rows) $fatal(1, "FAIL: an extra beat came out");
        if ({out_valid, out_flags, out_id, out_last, out_data} !==
            {1'b1, wanted[OUT_DATA+12+:`FLAG_BITS], wanted[OUT_DATA+4+:8], wanted[OUT_DATA], wanted[0+:`OUT_BITS]})
          $fatal(1, "FAIL: output beat %0d, in frame %0d, has tuser %h, tid %h, tlast %b, tdata %h, but %0s %h",
                 received, packets_out, out_flags, out_id, out_last, out_data,
                 received < `OUT_BEATS ? "expected.hex has" : "this fault needs", wanted);
      end
      if (out_valid && out_ready) begin
        received <= received + 1;
        quiet <= 0;
        // The sink blocks twice in 64 packets: between two packets, and then within one.
        if (out_last ? packets_out[5:0] == 2 : packets_out[5:0] == 42 && received == first_due) is_blocked <= 1;
        if (out_last) begin
          packets_out <= packets_out + 1;
          first_due <= received + 1;
          if (received >= `OUT_BEATS + `BEATS_BEFORE_RESETS && until_reset == 0 && resets < `RESETS)
            until_reset <= 1 + {16'b0, noise} % (`IDLE_LATENCY / 2);
        end
      end

      if (until_reset > 0) until_reset <= until_reset - 1;
      if (until_reset == 1) begin
        {rst, in_valid, is_waiting} <= 3'b100;
        resets <= resets + 1;
      end
      if (received == out_rows && quiet > 2 * `IDLE_LATENCY && sent == in_rows) begin
        $display("PASS: %0d beats in, %0d beats out, then %0d more packets with faults and %0d resets, in %0d cycles",
                 `IN_BEATS, `OUT_BEATS, added, resets, cycles);
        $finish;
      end
      if (quiet > `PATIENCE + 2 * `IDLE_LATENCY) $fatal(1, "FAIL: no progress after %0d output beats", received);
    end else begin
      // A reset drops the packets that are in the core, so they are sent again.
      packets_in <= packets_out;
      sent <= first_row[packets_out];
      received <= first_due;
    end
  end
endmodule
`undef CORE
`undef IN_BITS
`undef OUT_BITS
`undef FLAG_BITS
`undef BENCH
`undef IN_BEATS
`undef OUT_BEATS
`undef FAULT_IN_BEATS
`undef FAULT_OUT_BEATS
`undef BEATS_BEFORE_RESETS
`undef RESETS
`undef IDLE_LATENCY
`undef PATIENCE
