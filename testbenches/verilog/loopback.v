// Connects the encoder core to the decoder core, so that together they give back each payload. One
// coded bit of the first beat is inverted on the way, so the decoder has something to correct.
// `polarflip cosim --core loopback` defines the macros.
`timescale 1ns / 1ps
module loopback (
    input wire clk,
    input wire rst,
    input wire [`IN_BITS-1:0] s_axis_tdata,
    input wire [7:0] s_axis_tid,
    input wire s_axis_tlast,
    input wire s_axis_tvalid,
    output wire s_axis_tready,
    output wire [`OUT_BITS-1:0] m_axis_tdata,
    output wire [2:0] m_axis_tuser,
    output wire [7:0] m_axis_tid,
    output wire m_axis_tlast,
    output wire m_axis_tvalid,
    input wire m_axis_tready
);
  wire [`LLRS_PER_BEAT-1:0] coded;
  wire [8*`LLRS_PER_BEAT-1:0] llrs;
  wire [7:0] id;
  wire last, valid, ready;

  reg first;
  always @(posedge clk) first <= rst || (valid && ready ? last : first);

  genvar lane;
  for (lane = 0; lane < `LLRS_PER_BEAT; lane = lane + 1) begin : map
    assign llrs[8*lane+:8] = lane == 0 && first ? (coded[0] ? 8'sd1 : -8'sd1) : (coded[lane] ? -8'sd8 : 8'sd8);
  end

  `ENCODER encoder (
      .clk(clk), .rst(rst),
      .s_axis_tdata(s_axis_tdata), .s_axis_tid(s_axis_tid), .s_axis_tlast(s_axis_tlast),
      .s_axis_tvalid(s_axis_tvalid), .s_axis_tready(s_axis_tready),
      .m_axis_tdata(coded), .m_axis_tuser(), .m_axis_tid(id), .m_axis_tlast(last),
      .m_axis_tvalid(valid), .m_axis_tready(ready)
  );

  `DECODER decoder (
      .clk(clk), .rst(rst),
      .s_axis_tdata(llrs), .s_axis_tid(id), .s_axis_tlast(last), .s_axis_tvalid(valid), .s_axis_tready(ready),
      .m_axis_tdata(m_axis_tdata), .m_axis_tuser(m_axis_tuser), .m_axis_tid(m_axis_tid),
      .m_axis_tlast(m_axis_tlast), .m_axis_tvalid(m_axis_tvalid), .m_axis_tready(m_axis_tready)
  );
endmodule
