`define CORE polarflip_decoder
`define IN_BITS 64
`define OUT_BITS 8
`define FLAG_BITS 3
`define BENCH polarflip_decoder_tb
`define IN_BEATS 16
`define OUT_BEATS 8
`define PATIENCE 392
// Checks a core against golden vectors, with stalls on both streams. It prints PASS, or ends with
// $fatal. `polarflip vectors` puts the macros in front of it, and writes the two files that it
// reads from the working folder, or from +vectors=FOLDER.
//
// With POLARFLIP_STEADY defined, tready is high from its initialiser alone, as rst is until the
// reset ends. In SystemVerilog an initialiser is no event, so this finds logic that waits for one.
`timescale 1ns / 1ps
module `BENCH;
  // A row is {tuser, tid, 3'b0, tlast, tdata}, with tuser and tdata padded to whole hexadecimal digits.
  localparam IN_DATA = (`IN_BITS + 3) / 4 * 4;
  localparam OUT_DATA = (`OUT_BITS + 3) / 4 * 4;
`ifdef USER_BITS
  localparam IN_USER = (`USER_BITS + 3) / 4 * 4;
`else
  localparam IN_USER = 28;
`endif
  localparam IN_ROW = IN_USER + 12 + IN_DATA;
  localparam OUT_ROW = (`FLAG_BITS + 3) / 4 * 4 + 12 + OUT_DATA;
  reg [IN_ROW-1:0] inputs[0:`IN_BEATS-1];
  reg [OUT_ROW-1:0] outputs[0:`OUT_BEATS-1];

  reg clk = 0, rst = 1, in_valid = 0, out_ready = 1;
  reg [15:0] noise = 16'hACE1;
  integer sent = 0, received = 0, quiet = 0, cycles = 0;
  reg [8*1000-1:0] folder, path;

  wire [IN_ROW-1:0] beat = inputs[sent < `IN_BEATS ? sent : 0];
  wire [OUT_ROW-1:0] wanted = outputs[received < `OUT_BEATS ? received : 0];
  wire in_ready, out_valid, out_last;
  wire [`OUT_BITS-1:0] out_data;
  wire [`FLAG_BITS-1:0] out_flags;
  wire [7:0] out_id;
  wire accepted = in_valid && in_ready;

  `CORE core (
`ifdef USER_BITS
      .s_axis_tuser(beat[IN_DATA+12+:`USER_BITS]),
`endif
`ifdef ADDRESS_BITS
      .s_axil_awaddr({`ADDRESS_BITS{1'b0}}), .s_axil_awvalid(1'b0), .s_axil_awready(),
      .s_axil_wdata(32'h0), .s_axil_wstrb(4'h0), .s_axil_wvalid(1'b0), .s_axil_wready(),
      .s_axil_bresp(), .s_axil_bvalid(), .s_axil_bready(1'b1),
      .s_axil_araddr({`ADDRESS_BITS{1'b0}}), .s_axil_arvalid(1'b0), .s_axil_arready(),
      .s_axil_rdata(), .s_axil_rresp(), .s_axil_rvalid(), .s_axil_rready(1'b1),
`endif
      .clk(clk), .rst(rst),
      .s_axis_tdata(beat[0+:`IN_BITS]), .s_axis_tlast(beat[IN_DATA]), .s_axis_tid(beat[IN_DATA+4+:8]),
      .s_axis_tvalid(in_valid), .s_axis_tready(in_ready),
      .m_axis_tdata(out_data), .m_axis_tlast(out_last), .m_axis_tid(out_id), .m_axis_tuser(out_flags),
      .m_axis_tvalid(out_valid), .m_axis_tready(out_ready)
  );

  initial begin
    if (!$value$plusargs("vectors=%s", folder)) folder = ".";
    $sformat(path, "%0s/input.hex", folder);
    $readmemh(path, inputs);
    $sformat(path, "%0s/expected.hex", folder);
    $readmemh(path, outputs);
    forever #5 clk = !clk;
  end

  always @(posedge clk) begin
    cycles <= cycles + 1;
    if (cycles == 2) rst <= 0;
    noise <= {noise[14:0], noise[15] ^ noise[13] ^ noise[12] ^ noise[10]};
    quiet <= quiet + 1;
    if (!rst) begin
      if (accepted) begin
        sent <= sent + 1;
        quiet <= 0;
      end
      if (accepted || !in_valid) in_valid <= |noise[1:0] && sent + (accepted ? 1 : 0) < `IN_BEATS;
`ifndef POLARFLIP_STEADY
      out_ready <= |noise[9:8];
`endif
      if (out_valid !== 1'b0 && out_ready) begin
        if (received == `OUT_BEATS) $fatal(1, "FAIL: an extra beat came out");
        if ({out_valid, out_flags, out_id, out_last, out_data} !==
            {1'b1, wanted[OUT_DATA+12+:`FLAG_BITS], wanted[OUT_DATA+4+:8], wanted[OUT_DATA], wanted[0+:`OUT_BITS]})
          $fatal(1, "FAIL: output beat %0d has tuser %h, tid %h, tlast %b, tdata %h, but expected.hex has %h",
                 received, out_flags, out_id, out_last, out_data, wanted);
        received <= received + 1;
        quiet <= 0;
      end
      if (quiet > `PATIENCE) begin
        if (sent != `IN_BEATS || received != `OUT_BEATS) $fatal(1, "FAIL: no progress after %0d output beats", received);
        $display("PASS: %0d beats in, %0d beats out", sent, received);
        $finish;
      end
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
`undef PATIENCE
