// Powers the board's self-test up, and waits for its LEDs. `polarflip selftest` defines the macro.
`timescale 1ns / 1ps
module selftest_tb;
  reg clk = 0;
  wire pass, fail, running, wifi_gpio0;
  `TOP top (.clk(clk), .restart(1'b0), .pass(pass), .fail(fail), .running(running),
            .wifi_gpio0(wifi_gpio0));

  initial forever #20 clk = !clk;

  integer cycles = 0;
  always @(posedge clk) begin
    cycles <= cycles + 1;
    if (cycles > 2 && running !== 1'b1) begin
      if ({pass, fail, wifi_gpio0} === 3'b101) $display("PASS after %0d cycles", cycles);
      else $display("FAIL after %0d cycles", cycles);
      $finish;
    end
  end
endmodule
