// Tests the input side of the NR core, which derives a block's code and its program. It gets one
// code after another, each in a packet of one beat. For each code the bench prints whether it was
// refused, N, and digests of the information positions and of the program.
`timescale 1ns / 1ps
module front_tb;
  reg [63:0] codes[0:`CODES-1];
  reg clk = 0, rst = 1;
  integer sent = 0, received = 0, n = 0;
  reg [127:0] positions = 0, nodes = 0;
  wire ready, has_position, is_information, has_node, ends, code_error;
  wire [127:0] node;

  unit front (
      .clk(clk), .rst(rst), .code(codes[sent]), .valid(!rst && sent < `CODES), .ready(ready),
      .has_position(has_position), .is_information(is_information), .has_node(has_node), .node(node),
      .ends(ends), .code_error(code_error)
  );

  initial begin
    $readmemh("codes.hex", codes);
    forever #1 clk = !clk;
  end

  // The reset is long, since the unit needs a few cycles to flush its initial contents.
  always @(posedge clk) begin
    rst <= $time < 40;
    if (!rst) begin
      if (ready && sent < `CODES) sent <= sent + 1;
      if (has_position) n = n + 1;
      if (has_position) positions = 3 * positions + {127'd0, is_information};
      if (has_node) nodes = 3 * nodes + node;
      if (ends) begin
        $display("%0d %0d %0h %0h", code_error, n, positions, nodes);
        {n, positions, nodes} = 0;
        received = received + 1;
        if (received == `CODES) $finish;
      end
    end
  end
endmodule
