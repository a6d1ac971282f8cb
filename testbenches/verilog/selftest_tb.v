// Powers the board's self-test up, and waits for its LEDs. `polarflip selftest` defines the macro.
`timescale 1ns / 1ps
module selftest_tb;
  reg clk = 0;
  wire pass, fail, running;
  `TOP top (.clk(clk), .restart(1'b0), .pass(pass), .fail(fail), .running(running));

  initial forever #20 clk = !clk;

  integer cycles = 0;
  always @(posedge clk) begin
    cycles <= cycles + 1;
    if (cycles > 2 && running !== 1'b1) begin
      if ({pass, fail} === 2'b10) $display("PASS after %0d cycles", cycles);
      else $display("FAIL after %0d cycles", cycles);
      $finish;
    end
  end
endmodule
