// A scoreboard that calls the golden model through DPI, for a core with 8 LLRs and 8 bits a beat.
//
//   $ verilator --binary --timing -Wno-fatal -DN=128 -DK=64 scoreboard.sv polarflip_decoder.v \
//       -LDFLAGS "-L$LIB -Wl,-rpath,$LIB -lpolarflip"
//   $ obj_dir/Vscoreboard +config=polarflip.toml
`timescale 1ns / 1ps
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
  localparam int BEATS = `N / 8;

  // Each frame's LLRs, and the model's answer to it: {flags, payload}.
  logic [8*`N-1:0] frames[FRAMES];
  logic [`K+2:0] answers[FRAMES];
  int sent = 0, checked = 0, position = 0, retried = 0;

  logic clk = 0, rst = 1;
  logic [63:0] s_axis_tdata;
  logic [7:0] s_axis_tid = 0, m_axis_tid, m_axis_tdata;
  logic [2:0] m_axis_tuser;
  logic s_axis_tvalid = 0, s_axis_tlast, s_axis_tready;
  logic m_axis_tvalid, m_axis_tlast, m_axis_tready = 1;
  polarflip_decoder core (.*);

  initial begin
    string path;
    chandle model;
    byte payload[`K], coded[`N], llrs[`N], decoded[`K];
    int flags;
    if (!$value$plusargs("config=%s", path)) $fatal(1, "give +config=FILE");
    model = polarflip_open(path);
    if (model == null) $fatal(1, "%s", polarflip_error());
    for (int frame = 0; frame < FRAMES; frame++) begin
      foreach (payload[i]) payload[i] = byte'($urandom_range(1));
      if (polarflip_encode(model, payload, `K, coded, `N) < 0) $fatal(1, "%s", polarflip_error());
      foreach (llrs[i]) llrs[i] = byte'((coded[i] != 0 ? -5 : 5) + $urandom_range(16) - 8);
      flags = polarflip_decode(model, llrs, `N, decoded, `K);
      retried += flags >> 1;
      foreach (llrs[i]) frames[frame][8*i+:8] = llrs[i];
      foreach (decoded[i]) answers[frame][i] = decoded[i][0];
      answers[frame][`K+:3] = 3'(flags);
    end
    polarflip_free(model);
  end

  initial forever #5 clk = !clk;

  always @(posedge clk) begin
    rst <= 0;
    if (!rst && (s_axis_tready || !s_axis_tvalid)) begin
      s_axis_tvalid <= sent < FRAMES * BEATS;
      s_axis_tdata <= frames[sent/BEATS%FRAMES][64*(sent%BEATS)+:64];
      s_axis_tlast <= sent % BEATS == BEATS - 1;
      sent <= sent + 1;
    end
    if (!rst && m_axis_tvalid) begin
      if (m_axis_tdata != 8'(answers[checked][`K-1:0] >> position) || m_axis_tuser != answers[checked][`K+:3])
        $fatal(1, "FAIL: frame %0d, from bit %0d", checked, position);
      position <= m_axis_tlast ? 0 : position + 8;
      checked <= checked + int'(m_axis_tlast);
    end
    if (checked == FRAMES) begin
      $display("PASS: %0d frames, %0d retried", FRAMES, retried);
      $finish;
    end
  end
endmodule
