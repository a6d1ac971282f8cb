// A scoreboard that calls the golden model through DPI, for a core with 8 LLRs and 8 bits a beat.
//
//   verilator --binary --timing -Wno-fatal -DN=128 -DK=64 scoreboard.sv polarflip_decoder.v \
//       -LDFLAGS "-L$LIB -Wl,-rpath,$LIB -lpolarflip"
//   obj_dir/Vscoreboard +config=polarflip.toml
module scoreboard;
  import "DPI-C" function chandle polarflip_open(input string path);
  import "DPI-C" function void polarflip_free(input chandle model);
  import "DPI-C" function string polarflip_error();
  import "DPI-C" function int polarflip_encode(
      input chandle model, input byte payload[`K], input longint payload_count,
      output byte coded[`N], input longint coded_count);
  import "DPI-C" function int polarflip_decode(
      input chandle model, input byte llrs[`N], input longint llr_count,
      output byte payload[`K], input longint payload_count);

  localparam int FRAMES = 200;

  logic clk = 0, rst = 1;
  logic [63:0] s_axis_tdata;
  logic [7:0] s_axis_tid = 0, m_axis_tid, m_axis_tdata;
  logic [2:0] m_axis_tuser;
  logic s_axis_tvalid = 0, s_axis_tlast, s_axis_tready;
  logic m_axis_tvalid, m_axis_tlast, m_axis_tready = 1;
  polarflip_decoder core (.*);

  initial forever #5 clk = !clk;

  initial begin
    string path;
    chandle model;
    byte sent[`K], coded[`N], llrs[`N], expected[`K];
    int flags, retried;
    retried = 0;
    if (!$value$plusargs("config=%s", path)) $fatal(1, "give +config=FILE");
    model = polarflip_open(path);
    if (model == null) $fatal(1, "%s", polarflip_error());
    repeat (2) @(negedge clk);
    rst = 0;

    for (int frame = 0; frame < FRAMES; frame++) begin
      foreach (sent[i]) sent[i] = byte'($urandom_range(1));
      if (polarflip_encode(model, sent, `K, coded, `N) < 0) $fatal(1, "%s", polarflip_error());
      foreach (llrs[i]) llrs[i] = byte'((coded[i] != 0 ? -6 : 6) + $urandom_range(16) - 8);
      flags = polarflip_decode(model, llrs, `N, expected, `K);
      retried += flags >> 1;

      for (int beat = 0; beat < `N / 8; beat++) begin
        for (int lane = 0; lane < 8; lane++) s_axis_tdata[8*lane+:8] = llrs[8*beat+lane];
        s_axis_tlast = beat == `N / 8 - 1;
        s_axis_tvalid = 1;
        while (!s_axis_tready) @(negedge clk);
        @(negedge clk);
      end
      s_axis_tvalid = 0;

      for (int index = 0; index < `K; index++) begin
        while (!m_axis_tvalid) @(negedge clk);
        if (m_axis_tdata[index%8] != expected[index][0] || int'(m_axis_tuser) != flags)
          $fatal(1, "FAIL: frame %0d, bit %0d", frame, index);
        if (index % 8 == 7 || index == `K - 1) @(negedge clk);
      end
    end
    polarflip_free(model);
    $display("PASS: %0d frames, %0d retried", FRAMES, retried);
    $finish;
  end
endmodule
