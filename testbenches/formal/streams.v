// The properties of a whole core's streams. The core has unconstrained inputs, starts with
// arbitrary register contents, and gets one cycle of reset. Further resets may come at any time.
// `bad` rises if the property fails. The proof defines the macros, and chooses the property by
// defining AXI, PACKETS or IDS.
module property_top (
    input wire clk,
    input wire any_reset,
    input wire [`IN_BITS-1:0] in_data,
    input wire [7:0] in_id,
    input wire in_last, in_valid, out_ready,
    input wire picks,
    input wire [2:0] picked_bit,
    input wire may_end, ending_choice, may_launch,
    output wire bad
);
  reg started = 0;
  always @(posedge clk) started <= 1;
  wire rst = any_reset || !started;

  wire in_ready, out_valid, out_last;
  wire [`OUT_BITS-1:0] out_data;
  wire [7:0] out_id;
  wire [2:0] out_flags;
  wire [3:0] retries;
  wire plans, launched_context, ends, ending_context, takes_launched;
  wire [4:0] launched_store, ending_store;
  unit unit (
      .clk(clk), .rst(rst), .probe_retries(retries),
`ifdef MULTIPLEXED
      .plans_enable(plans), .list_ends(ends), .dispatched_takes_launched(takes_launched),
`endif
`ifdef TWO_CONTEXTS
      .plans_address(launched_context), .list_result_owner_context(ending_context),
`endif
`ifdef LARGER_LIST
      .launched_store(launched_store), .list_result_owner_store(ending_store),
`endif
      .s_axis_tdata(in_data), .s_axis_tid(in_id), .s_axis_tlast(in_last), .s_axis_tvalid(in_valid), .s_axis_tready(in_ready),
      .m_axis_tdata(out_data), .m_axis_tid(out_id), .m_axis_tlast(out_last), .m_axis_tuser(out_flags),
      .m_axis_tvalid(out_valid), .m_axis_tready(out_ready)
  );

  wire in_ends = in_valid && in_ready && in_last, out_ends = out_valid && out_ready && out_last;

`ifdef MULTIPLEXED
  // A multiplexed core is too deep for one proof, so the logic below stands in for the loop that
  // runs its passes. It ends each launched pass once, after any time and in any order.
  reg [1:0] running = 0;
  reg follows_reset = 0, was_refused = 0;
  // A plan is stored in the cycle after its pass is launched.
  wire launches = plans && !follows_reset;
  always @(posedge clk) begin
    follows_reset <= rst;
    was_refused <= !takes_launched;
    running <= rst ? 0 : running & ~({1'b0, ends} << ending_context) | {1'b0, launches} << launched_context;
  end
`ifdef TWO_CONTEXTS
  assign ending_context = ending_choice;
`else
  assign {ending_context, launched_context} = 0;
`endif
  assign ends = may_end && running[ending_context];
  assign takes_launched = may_launch || was_refused;
  // `earned` counts the passes that the packets so far may still launch. It saturates at the most
  // that the contexts can need.
  reg [2:0] earned = 0;
  wire [3:0] earning = earned + (in_ends ? 1 + `ATTEMPTS : 0) - launches;
  always @(posedge clk) earned <= rst ? 0 : earning > 4 ? 4 : earning;
  wire is_decoding = running != 0;
  // A pass ends with the store that it was launched with, and no two passes have the same one.
  wire shares_store;
`ifdef LARGER_LIST
  reg [4:0] last_store = 0, store0 = 0, store1 = 0;
  always @(posedge clk) begin
    last_store <= launched_store;
    if (launches && launched_context) store1 <= last_store;
    if (launches && !launched_context) store0 <= last_store;
  end
  assign ending_store = ending_context ? store1 : store0;
  assign shares_store = running[!launched_context] && last_store == (launched_context ? store0 : store1);
`else
  assign shares_store = 0;
`endif
  wire wrong_launch = launches && (running[launched_context] || earned == 0 || shares_store);
`else
  wire is_decoding = 0, wrong_launch = 0;
`endif

`ifdef AXI
  // tready is low during a reset, and tvalid after it. A beat that waits stays valid and unchanged.
  wire [`OUT_BITS+11:0] beat = {out_data, out_id, out_last, out_flags};
  reg [`OUT_BITS+11:0] held = 0;
  reg waited = 0, was_reset = 0;
  always @(posedge clk) begin
    held <= beat;
    waited <= out_valid && !out_ready && !rst;
    was_reset <= rst;
  end
  assign bad = (rst && in_ready) || (was_reset && out_valid) || (waited && (!out_valid || beat != held));
`endif

  reg [2:0] owed = 0;
  always @(posedge clk) owed <= rst ? 0 : owed + in_ends - out_ends;

`ifdef PACKETS
  // `owed` counts the packets that have gone in and not yet come out. The property:
  // - Nothing comes out unless a packet is owed.
  // - While a packet is owed, the output is never silent for longer than BOUND cycles, not counting
  //   the time of the stand-in for a multiplexed core's passes.
  // - Each output packet has the right number of beats, and at most the allowed retries.
  // - While no packet is owed, the input is ready within two cycles.
  // So the input keeps moving as long as the sink takes beats.
  reg [7:0] silent = 0;
  reg [3:0] beat = 0;
  reg [1:0] blocked = 0;
  always @(posedge clk) begin
    silent <= rst || owed == 0 || out_valid || is_decoding ? 0 : silent + 1;
    beat <= rst || out_ends ? 0 : beat + (out_valid && out_ready);
    blocked <= rst || owed != 0 || in_ready ? 0 : blocked + 1;
  end
  wire wrong_beat = owed == 0 || retries > `ATTEMPTS || out_last != (beat == `OUT_BEATS - 1);
  assign bad = !rst && (wrong_launch || &owed || silent > `BOUND || blocked > 2 || (out_valid && wrong_beat));
`endif

`ifdef IDS
  // The solver picks any input packet and one bit of its id. The corresponding output packet must
  // have the same bit on every beat.
  reg watching = 0, expected = 0;
  reg [2:0] ahead = 0, position = 0;
  always @(posedge clk) begin
    if (rst) watching <= 0;
    else if (!watching) begin
      watching <= in_ends && picks;
      position <= picked_bit & `ID_BITS_MASK;
      expected <= in_id[picked_bit & `ID_BITS_MASK];
      ahead <= owed - out_ends;
    end else if (out_ends) begin
      watching <= ahead != 0;
      ahead <= ahead - 1;
    end
  end
  assign bad = !rst && watching && ahead == 0 && out_valid && out_id[position] != expected;
`endif
endmodule
