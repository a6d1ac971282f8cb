// The property of the arithmetic units. `bad` rises if f, either form of g, the input's saturation
// or a metric differs from exact integer arithmetic followed by saturation. So a proof shows that
// none of them wraps round.
module property_top #(parameter BITS = 6, METRIC_BITS = 6) (
    input wire clk,
    input wire [BITS-1:0] a, b,
    input wire partial_sum,
    input wire [7:0] received,
    input wire [METRIC_BITS-1:0] metric,
    input wire [METRIC_BITS+3:0] penalty,
    output wire bad
);
  localparam LIMIT = (1 << BITS - 1) - 1, METRIC_LIMIT = (1 << METRIC_BITS) - 1;
  wire [BITS-1:0] f, g, g_ahead, channel;
  wire [METRIC_BITS-1:0] penalized;
  unit unit (
      .a(a), .b(b), .partial_sum(partial_sum), .received(received), .metric(metric), .penalty(penalty),
      .f(f), .g(g), .g_ahead(g_ahead), .channel(channel), .penalized(penalized)
  );

  function integer magnitude(input [BITS-1:0] llr);
    magnitude = llr[BITS-2:0];
  endfunction

  function integer value(input [BITS-1:0] llr);
    value = llr[BITS-1] ? -magnitude(llr) : magnitude(llr);
  endfunction

  function integer saturated(input integer exact);
    saturated = exact > LIMIT ? LIMIT : exact < -LIMIT ? -LIMIT : exact;
  endfunction

  wire signed [31:0] smaller = magnitude(a) < magnitude(b) ? magnitude(a) : magnitude(b);
  wire signed [31:0] sum = saturated(partial_sum ? value(b) - value(a) : value(b) + value(a));
  wire [31:0] total = metric + penalty;
  assign bad = value(f) != (a[BITS-1] == b[BITS-1] ? smaller : -smaller)
      || value(g) != sum || value(g_ahead) != sum
      || value(channel) != saturated($signed(received))
      || penalized != (total > METRIC_LIMIT ? METRIC_LIMIT : total);
endmodule
