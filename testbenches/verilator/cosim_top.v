// A wrapper that gives every core the same ports for harness.cpp, and brings out the core's probes.
// `polarflip cosim` defines the macros.
`timescale 1ns / 1ps
module cosim_top (
    input wire clk,
    input wire rst,
    input wire [`IN_BITS-1:0] s_axis_tdata,
    input wire [63:0] s_axis_tuser,
    input wire [7:0] s_axis_tid,
    input wire s_axis_tlast,
    input wire s_axis_tvalid,
    output wire s_axis_tready,
    output wire [`OUT_BITS-1:0] m_axis_tdata,
    output wire [`FLAG_BITS-1:0] m_axis_tuser,
    output wire [7:0] m_axis_tid,
    output wire m_axis_tlast,
    output wire m_axis_tvalid,
    input wire m_axis_tready,
    input wire [31:0] awaddr, wdata,
    input wire awvalid, wvalid, bready,
    output wire awready, wready, bvalid,
    output wire [1:0] bresp,
    output wire [15:0] flip,
    output wire [3:0] retries,
    output wire [1023:0] metrics
);
`ifdef OUT_WORD_BEATS
  // An in-band core has no tid, so that port tells the harness whether any tkeep bit is low.
  wire [`OUT_BITS/8-1:0] m_axis_tkeep;
  assign m_axis_tid = {7'b0, ~&m_axis_tkeep};
  assign m_axis_tuser = 0;
`endif

  `CORE core (
`ifdef OUT_WORD_BEATS
      .m_axis_tkeep(m_axis_tkeep),
`else
`ifdef USER_BITS
      .s_axis_tuser(s_axis_tuser[`USER_BITS-1:0]),
`endif
      .s_axis_tid(s_axis_tid), .m_axis_tuser(m_axis_tuser), .m_axis_tid(m_axis_tid),
`endif
`ifdef ADDRESS_BITS
      .s_axil_awaddr(awaddr[`ADDRESS_BITS-1:0]), .s_axil_awvalid(awvalid), .s_axil_awready(awready),
      .s_axil_wdata(wdata), .s_axil_wstrb(4'hF), .s_axil_wvalid(wvalid), .s_axil_wready(wready),
      .s_axil_bresp(bresp), .s_axil_bvalid(bvalid), .s_axil_bready(bready),
      .s_axil_araddr({`ADDRESS_BITS{1'b0}}), .s_axil_arvalid(1'b0), .s_axil_arready(),
      .s_axil_rdata(), .s_axil_rresp(), .s_axil_rvalid(), .s_axil_rready(1'b1),
`endif
      .clk(clk), .rst(rst),
      .s_axis_tdata(s_axis_tdata), .s_axis_tlast(s_axis_tlast),
      .s_axis_tvalid(s_axis_tvalid), .s_axis_tready(s_axis_tready),
      .m_axis_tdata(m_axis_tdata), .m_axis_tlast(m_axis_tlast), .m_axis_tvalid(m_axis_tvalid), .m_axis_tready(m_axis_tready)
  );

`ifndef ADDRESS_BITS
  assign {awready, wready, bvalid, bresp} = 0;
`endif

`ifdef PROBES
  assign flip = core.probe_flip;
  assign retries = core.probe_retries;
  assign metrics = core.probe_metrics;
`else
  assign {flip, retries, metrics} = 0;
`endif
endmodule
