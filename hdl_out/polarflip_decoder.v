// Written by polarflip 0.2.0. Use it for any purpose, without conditions.
// This command writes the same file again:
//
//   polarflip generate \
//     --set name=polarflip_decoder \
//     --set 'decoder.alpha=[1.25,2.0]' \
//     --set decoder.attempts=1 \
//     --set decoder.critical_order=code \
//     --set decoder.flips=1 \
//     --set decoder.guide_weight=0.4 \
//     --set decoder.list=4 \
//     --set decoder.node_size=16 \
//     --set decoder.nodes=fast \
//     --set decoder.retry=votes \
//     --set decoder.search=8 \
//     --set decoder.splits=2 \
//     --set decoder.vote_depth=4 \
//     --set fixed.channel_bits=6 \
//     --set fixed.llr_bits=6 \
//     --set fixed.metric_bits=6 \
//     --set fixed.scale=2.25 \
//     --set hardware.architecture=folded \
//     --set hardware.bits_per_beat=8 \
//     --set hardware.clock_mhz=80.0 \
//     --set hardware.engines=1 \
//     --set hardware.interval=1 \
//     --set hardware.lanes=16 \
//     --set hardware.llrs_per_beat=8 \
//     --set hardware.restart=flip \
//     --set hardware.slots=0 \
//     --set hardware.stage_depth=1

// Each wire called unused takes the bits that its module does not read. Lint ignores that name.
`timescale 1ns / 1ps
`default_nettype none

// A list decoder of the folded architecture for the polar code (128,64+8), L=4, retry votes, with
// CRC 0xFD/8. Each input packet gives one output packet, in order.
// Delay: 88 cycles from the last input beat to the first output beat, or at most 178 with retries.
module polarflip_decoder(
    // The only clock. All other ports are synchronous to its rising edge.
    (* X_INTERFACE_INFO = "xilinx.com:signal:clock:1.0 clk CLK" *)
    (* X_INTERFACE_PARAMETER = "ASSOCIATED_BUSIF s_axis:m_axis, ASSOCIATED_RESET rst" *)
    input  wire        clk,
    // Synchronous reset, active high. One cycle is enough, and drops the frames inside.
    (* X_INTERFACE_INFO = "xilinx.com:signal:reset:1.0 rst RST" *)
    (* X_INTERFACE_PARAMETER = "POLARITY ACTIVE_HIGH" *)
    input  wire        rst,

    // The input, AXI4-Stream.
    // 8 LLRs, valid while s_axis_tvalid is high. Each is a two's-complement byte, the earliest in
    // the low byte: round(2.25 * LLR), positive for bit 0, saturated inside to 6 bits.
    (* X_INTERFACE_INFO = "xilinx.com:interface:axis:1.0 s_axis TDATA" *)
    input  wire [63:0] s_axis_tdata,
    // High while a beat is offered on the other signals.
    (* X_INTERFACE_INFO = "xilinx.com:interface:axis:1.0 s_axis TVALID" *)
    input  wire        s_axis_tvalid,
    // High when the core can take a beat, and low in reset. A beat moves when s_axis_tvalid is high
    // too.
    (* X_INTERFACE_INFO = "xilinx.com:interface:axis:1.0 s_axis TREADY" *)
    output wire        s_axis_tready,
    // High on the last beat of a packet. Valid with tvalid.
    (* X_INTERFACE_INFO = "xilinx.com:interface:axis:1.0 s_axis TLAST" *)
    input  wire        s_axis_tlast,
    // The frame's id. Sampled on the last beat, and returned on m_axis_tid.
    (* X_INTERFACE_INFO = "xilinx.com:interface:axis:1.0 s_axis TID" *)
    input  wire [7:0]  s_axis_tid,

    // The output, AXI4-Stream.
    // 8 payload bits, valid while m_axis_tvalid is high. The earliest is in bit 0, and the last
    // beat is padded with zeros.
    (* X_INTERFACE_INFO = "xilinx.com:interface:axis:1.0 m_axis TDATA" *)
    output wire [7:0]  m_axis_tdata,
    // High while a beat is offered on the other signals.
    (* X_INTERFACE_INFO = "xilinx.com:interface:axis:1.0 m_axis TVALID" *)
    output wire        m_axis_tvalid,
    // High when the sink can take a beat. A beat moves when m_axis_tvalid is high too.
    (* X_INTERFACE_INFO = "xilinx.com:interface:axis:1.0 m_axis TREADY" *)
    input  wire        m_axis_tready,
    // High on the last beat of a packet. Valid with tvalid.
    (* X_INTERFACE_INFO = "xilinx.com:interface:axis:1.0 m_axis TLAST" *)
    output wire        m_axis_tlast,
    // The frame's s_axis_tid, on every beat.
    (* X_INTERFACE_INFO = "xilinx.com:interface:axis:1.0 m_axis TID" *)
    output wire [7:0]  m_axis_tid,
    // On every beat. Bit 0: the CRC passed. Bit 1: the frame was retried. Bit 2: the input packet
    // had the wrong length.
    (* X_INTERFACE_INFO = "xilinx.com:interface:axis:1.0 m_axis TUSER" *)
    output wire [2:0]  m_axis_tuser
);
    wire decoder_request_done;
    wire [3:0] decoder_request_wanted_row, decoder_request_row;
    wire sender_m_axis_tvalid;

    wire receiver_ready, receiver_channel_row_ready;
    wire [95:0] receiver_channel_llrs_a, receiver_channel_llrs_b;
    wire receiver_frame_malformed;
    wire [7:0] receiver_frame_id;
    polarflip_decoder__receiver u_receiver (
        .clk(clk), .rst(rst),
        .beat_tdata(s_axis_tdata), .beat_tvalid(s_axis_tvalid), .beat_tlast(s_axis_tlast),
        .beat_tid(s_axis_tid),
        .request_done(decoder_request_done), .request_wanted_row(decoder_request_wanted_row),
        .request_row(decoder_request_row),
        .ready(receiver_ready),
        .channel_row_ready(receiver_channel_row_ready), .channel_llrs_a(receiver_channel_llrs_a),
        .channel_llrs_b(receiver_channel_llrs_b),
        .frame_malformed(receiver_frame_malformed), .frame_id(receiver_frame_id)
    );

    wire decoder_ending_store, decoder_ending_send, decoder_ending_crc_ok, decoder_ending_retried;
    wire [63:0] decoder_payload;
    wire [4:0] decoder_probe_flip;
    wire decoder_probe_retries;
    wire [27:0] decoder_probe_metrics;
    polarflip_decoder__list_decoder u_decoder (
        .clk(clk), .rst(rst),
        .channel_row_ready(receiver_channel_row_ready), .channel_llrs_a(receiver_channel_llrs_a),
        .channel_llrs_b(receiver_channel_llrs_b),
        .refused(receiver_frame_malformed), .output_busy(sender_m_axis_tvalid),
        .request_done(decoder_request_done), .request_wanted_row(decoder_request_wanted_row),
        .request_row(decoder_request_row),
        .ending_store(decoder_ending_store), .ending_send(decoder_ending_send),
        .ending_crc_ok(decoder_ending_crc_ok), .ending_retried(decoder_ending_retried),
        .payload(decoder_payload),
        .probe_flip(decoder_probe_flip), .probe_retries(decoder_probe_retries),
        .probe_metrics(decoder_probe_metrics)
    );

    wire [4:0] sender_probe_flip;
    wire sender_probe_retries;
    wire [27:0] sender_probe_metrics;
    polarflip_decoder__sender u_sender (
        .clk(clk), .rst(rst), .m_axis_tready(m_axis_tready), .payload(decoder_payload),
        .store(decoder_ending_store), .send(decoder_ending_send),
        .status_id(receiver_frame_id), .status_flag_crc_ok(decoder_ending_crc_ok),
        .status_flag_retried(decoder_ending_retried),
        .status_flag_framing_error(receiver_frame_malformed),
        .status_probe_flip(decoder_probe_flip), .status_probe_retries(decoder_probe_retries),
        .status_probe_metrics(decoder_probe_metrics),
        .m_axis_tdata(m_axis_tdata), .m_axis_tvalid(sender_m_axis_tvalid),
        .m_axis_tlast(m_axis_tlast), .m_axis_tid(m_axis_tid), .m_axis_tuser(m_axis_tuser),
        .probe_flip(sender_probe_flip), .probe_retries(sender_probe_retries),
        .probe_metrics(sender_probe_metrics)
    );

    // Probes for testbenches. Nothing in the core reads them, so they take no logic.
    wire [15:0] probe_flip = {11'd0, sender_probe_flip};
    wire [3:0] probe_retries = {3'd0, sender_probe_retries};
    wire [27:0] probe_metrics = sender_probe_metrics;
    // The input is not ready in reset, since a beat taken then would be lost.
    assign s_axis_tready = receiver_ready & ~rst;
    assign m_axis_tvalid = sender_m_axis_tvalid;

    wire unused = &{1'b0, probe_flip, probe_retries, probe_metrics};
endmodule

// Two frame buffers, so that one fills while the other is decoded. Each half of a frame has
// its own RAM, since f and g read the same word of both.
// Delay: 1 cycle from a beat until its LLRs can be requested.
module polarflip_decoder__receiver(
    input  wire        clk,
    input  wire        rst,

    // The input stream, with a byte for each LLR.
    input  wire [63:0] beat_tdata,         // The beat's data.
    input  wire        beat_tvalid,        // High while a beat is offered on the other signals.
    input  wire        beat_tlast,         // High on the last beat of a packet.
    input  wire [7:0]  beat_tid,           // The frame's id.

    // What the decoder asks for in this cycle.
    input  wire        request_done,       // Pulse: the frame is finished, and its buffer is free.
    input  wire [3:0]  request_wanted_row, // The row that the next instruction would read.
    input  wire [3:0]  request_row,        // The row to give out in the next cycle.

    output wire        ready,              // The input stream's tready.

    // The LLRs of the frame that is being decoded.
    output wire        channel_row_ready,  // High if the row for the next instruction has arrived.
    output wire [95:0] channel_llrs_a,     // A word from the first half of the parent's LLRs.
    // The matching word from the second half of the parent's LLRs.
    output wire [95:0] channel_llrs_b,

    // The tag of the frame that is being decoded, valid from the cycle after it has arrived.
    output reg         frame_malformed,    // High if the packet had the wrong length.
    output reg  [7:0]  frame_id            // The packet's tid.
);
    reg  buffer0_malformed;
    reg  [7:0] buffer0_id;
    reg  buffer1_malformed;
    reg  [7:0] buffer1_id;
    reg  is_too_new;
    reg  [47:0] newest;
    reg  [47:0] half0_part0, half0_part1, half1_part0, half1_part1;
    genvar i;

    wire buffer_accepted, buffer_filling, buffer_decoding;
    wire channel_arrived;
    polarflip_decoder__frame_buffers u_buffer (
        .clk(clk), .rst(rst), .valid(beat_tvalid), .last(beat_tlast), .done(request_done),
        .ready(ready), .accepted(buffer_accepted), .filling(buffer_filling),
        .decoding(buffer_decoding), .arrived(channel_arrived)
    );

    wire [3:0] framing_index;
    wire framing_malformed;
    polarflip_decoder__framing_4 u_framing (
        .clk(clk), .rst(rst), .accepted(buffer_accepted), .last(beat_tlast), .last_index(4'd15),
        .index(framing_index), .malformed(framing_malformed)
    );

    always @(posedge clk) begin
        if (buffer_accepted & beat_tlast & ~buffer_filling) begin
            buffer0_malformed <= framing_malformed;
            buffer0_id <= beat_tid;
        end
        if (buffer_accepted & beat_tlast & buffer_filling) begin
            buffer1_malformed <= framing_malformed;
            buffer1_id <= beat_tid;
        end
        frame_malformed <= buffer_decoding ? buffer1_malformed : buffer0_malformed;
        frame_id <= buffer_decoding ? buffer1_id : buffer0_id;
    end

    wire completes_row = buffer_accepted & framing_index[0] & (beat_tlast | ~(&framing_index[2:1]));
    // In a core for one code, decoding starts as soon as the frame's second half begins to arrive.
    assign channel_row_ready =
        channel_arrived
        | (framing_index[3]
           & ((request_wanted_row[1:0] < framing_index[2:1])
              | (completes_row & (request_wanted_row[1:0] == framing_index[2:1]))));

    wire [47:0] llrs;
    generate for (i = 0; i < 8; i = i + 1) begin : u_llrs
        polarflip_decoder__from_byte_6 u_lane (
            .received(beat_tdata[8*i +: 8]), .llr(llrs[6*i +: 6])
        );
    end endgenerate

    always @(posedge clk) begin
        is_too_new <= completes_row & ~channel_arrived & (request_row[1:0] == framing_index[2:1]);
        newest <= llrs;
    end

    (* no_rw_check *)
    reg [47:0] half0_part0_ram [0:7] /* synthesis ramstyle = "no_rw_check" */;
    initial begin : fill_half0_part0_ram
        integer row;
        for (row = 0; row < 8; row = row + 1) half0_part0_ram[row] = 48'd0;
    end
    always @(posedge clk) begin
        if (buffer_accepted & ~framing_index[3] & ~framing_index[0])
            half0_part0_ram[{buffer_filling, framing_index[2:1]}] <= llrs;
        half0_part0 <= half0_part0_ram[{buffer_decoding, request_row[1:0]}];
    end

    (* no_rw_check *)
    reg [47:0] half0_part1_ram [0:7] /* synthesis ramstyle = "no_rw_check" */;
    initial begin : fill_half0_part1_ram
        integer row;
        for (row = 0; row < 8; row = row + 1) half0_part1_ram[row] = 48'd0;
    end
    always @(posedge clk) begin
        if (buffer_accepted & ~framing_index[3] & framing_index[0])
            half0_part1_ram[{buffer_filling, framing_index[2:1]}] <= llrs;
        half0_part1 <= half0_part1_ram[{buffer_decoding, request_row[1:0]}];
    end

    assign channel_llrs_a = {half0_part1, half0_part0};

    (* no_rw_check *)
    reg [47:0] half1_part0_ram [0:7] /* synthesis ramstyle = "no_rw_check" */;
    initial begin : fill_half1_part0_ram
        integer row;
        for (row = 0; row < 8; row = row + 1) half1_part0_ram[row] = 48'd0;
    end
    always @(posedge clk) begin
        if (buffer_accepted & framing_index[3] & ~framing_index[0])
            half1_part0_ram[{buffer_filling, framing_index[2:1]}] <= llrs;
        half1_part0 <= half1_part0_ram[{buffer_decoding, request_row[1:0]}];
    end

    (* no_rw_check *)
    reg [47:0] half1_part1_ram [0:7] /* synthesis ramstyle = "no_rw_check" */;
    initial begin : fill_half1_part1_ram
        integer row;
        for (row = 0; row < 8; row = row + 1) half1_part1_ram[row] = 48'd0;
    end
    always @(posedge clk) begin
        if (buffer_accepted & framing_index[3] & framing_index[0])
            half1_part1_ram[{buffer_filling, framing_index[2:1]}] <= llrs;
        half1_part1 <= half1_part1_ram[{buffer_decoding, request_row[1:0]}];
    end

    wire [95:0] half1 = {half1_part1, half1_part0};
    assign channel_llrs_b = {is_too_new ? newest : half1[95:48], half1[47:0]};

    wire unused = &{1'b0, request_wanted_row[3:2], request_row[3:2]};
endmodule

// Says which of two frame buffers fills, and which is decoded. ready is a register, and once
// high it stays high until the packet ends.
// Delay: 1 cycle from a packet's last beat to arrived.
module polarflip_decoder__frame_buffers(
    input  wire clk,
    input  wire rst,
    input  wire valid,    // The input stream's tvalid.
    input  wire last,     // The input stream's tlast. Valid with valid.
    input  wire done,     // High for one cycle, to free the buffer that is being decoded.

    output reg  ready,    // The input stream's tready: high while a buffer has room.
    output wire accepted, // High in a cycle in which a beat is taken.
    output reg  filling,  // The number of the buffer that beats go to.
    output reg  decoding, // The number of the buffer that is read.
    output reg  arrived   // High while the buffer that is read holds a whole frame.
);
    reg  holds_two;

    assign accepted = valid & ready;
    // High when a packet's last beat is taken.
    wire ends = accepted & last;
    // High if both buffers will be full in the next cycle.
    wire will_hold_two = ~done & (holds_two | (arrived & ends));

    always @(posedge clk) begin
        // High while a buffer has room for beats.
        if (rst) ready <= 1'b0;
        else ready <= ~will_hold_two;
        // The buffer that is filled. It changes after a packet's last beat.
        if (rst) filling <= 1'b0;
        else filling <= filling ^ ends;
        // The buffer that is read. It changes after done.
        if (rst) decoding <= 1'b0;
        else decoding <= decoding ^ done;
        // High while at least one buffer holds a whole frame that is not yet done.
        if (rst) arrived <= 1'b0;
        else arrived <= ends | holds_two | (arrived & ~done);
        // High while both buffers hold a whole frame that is not yet done.
        if (rst) holds_two <= 1'b0;
        else holds_two <= will_hold_two;
    end
endmodule

// Counts the beats of a packet. The count stops at a frame's last beat, so that a packet which
// is too long stays inside its buffer.
// Delay: 0 cycles from a beat to its index.
module polarflip_decoder__framing_4(
    input  wire       clk,
    input  wire       rst,
    input  wire       accepted,   // High in a cycle in which a beat is taken.
    input  wire       last,       // The stream's tlast. Valid with accepted.
    input  wire [3:0] last_index, // The index of a frame's last beat, a constant.

    output reg  [3:0] index,      // The index in its packet of the beat on the stream.
    output wire       malformed   // On a packet's last beat: high if its length is wrong.
);
    reg  overrun;

    // The count has reached a frame's last beat.
    wire at_end = index == last_index;
    assign malformed = overrun | ~at_end;

    always @(posedge clk) begin
        // The beats taken from this packet, up to last_index.
        if (rst | (accepted & last)) index <= 4'd0;
        else if (accepted & ~at_end) index <= index + 4'd1;
        // High once a packet has gone on past a frame's last beat.
        if (rst | (accepted & last)) overrun <= 1'b0;
        else if (accepted & at_end) overrun <= 1'b1;
    end
endmodule

// Turns a two's-complement byte into sign and magnitude, and saturates the magnitude.
// Delay: 0 cycles from received to llr.
module polarflip_decoder__from_byte_6(
    input  wire [7:0] received, // A channel LLR in two's complement.
    output wire [5:0] llr       // The LLR as a sign above a saturated magnitude.
);
    // The byte's magnitude.
    wire [7:0] absolute;
    polarflip_decoder__negate_8 u_absolute (
        .value(received), .negates(received[7]), .result(absolute)
    );

    // The magnitude, saturated.
    wire [4:0] magnitude = (|(absolute >> 5)) ? 5'd31 : absolute[4:0];
    assign llr = {received[7], magnitude};
endmodule

// result = negates ? -value : value, in gates. Negation flips every bit above the lowest that
// is set.
// Delay: 0 cycles from the operands to the result.
module polarflip_decoder__negate_8(
    input  wire [7:0] value,   // A two's-complement number.
    input  wire       negates, // High to negate the number.
    output wire [7:0] result   // The number, negated if negates is high.
);
    // Set for each bit above the lowest set bit of value.
    wire [7:0] above_a_one =
        (value << 1)
        | (value << 2)
        | (value << 3)
        | (value << 4)
        | (value << 5)
        | (value << 6)
        | (value << 7);
    assign result = negates ? (value ^ above_a_one) : value;
endmodule

// The list decoder. It runs the program on a frame, one instruction a cycle for all paths at
// once, and runs it again if the CRC fails.
// Delay: 2 cycles from the issue of the last instruction until the pass is judged.
module polarflip_decoder__list_decoder(
    input  wire        clk,
    input  wire        rst,

    // The frame's LLRs, from the receiver.
    input  wire        channel_row_ready,  // High if the row for the next instruction has arrived.
    input  wire [95:0] channel_llrs_a,     // A word from the first half of the parent's LLRs.
    // The matching word from the second half of the parent's LLRs.
    input  wire [95:0] channel_llrs_b,

    // High if the frame is malformed or has no code. It then gets no retry.
    input  wire        refused,
    input  wire        output_busy,        // High while the previous frame is being sent.

    // What the decoder asks of the receiver in this cycle.
    output wire        request_done,       // Pulse: the frame is finished, and its buffer is free.
    output wire [3:0]  request_wanted_row, // The row that the next instruction would read.
    output wire [3:0]  request_row,        // The row to give out in the next cycle.

    // The result of a pass, valid while ending_store or ending_send is high.
    // Pulse: store the winner. It is sent unless a retry rescues the frame.
    output wire        ending_store,
    output wire        ending_send,        // Pulse: the frame is finished.
    output wire        ending_crc_ok,      // The winner meets the CRC.
    output wire        ending_retried,     // The pass is a retry.

    // The winner's payload, valid with ending_store. Only without slots.
    output wire [63:0] payload,

    // For testbenches, valid with ending_send.
    output wire [4:0]  probe_flip,         // For testbenches: the last retry's flip position.
    output wire        probe_retries,      // For testbenches: the number of retries.
    // For testbenches: each path's final metric, below a bit that is set if the path exists.
    output wire [27:0] probe_metrics
);
    reg  [2:0] commit_word;
    wire now_last;
    wire crc_passed;
    wire [5:0] metric_kept0, metric_kept1, metric_kept2, metric_kept3, metric_flipped0,
               metric_flipped1, metric_flipped2, metric_flipped3;
    wire [3:0] metric_live;
    wire [15:0] node_first0, node_first1, node_first2, node_first3;
    wire [7:0] node_decided0, node_decided1, node_decided2, node_decided3, node_flips0,
               node_flips1, node_flips2, node_flips3;
    wire [4:0] planned_position;
    wire planned_ready;
    wire saved_sequencer_read_from_channel;
    wire [3:0] saved_sequencer_read_row;
    wire [6:0] saved_sequencer_address;
    wire [1:0] saved_pointer2_0, saved_pointer2_1, saved_pointer2_2, saved_pointer2_3,
               saved_pointer3_0, saved_pointer3_1, saved_pointer3_2, saved_pointer3_3,
               saved_pointer4_0, saved_pointer4_1, saved_pointer4_2, saved_pointer4_3,
               saved_pointer5_0, saved_pointer5_1, saved_pointer5_2, saved_pointer5_3,
               saved_commit_origin0, saved_commit_origin1, saved_commit_origin2,
               saved_commit_origin3;
    wire [15:0] saved_sums0, saved_sums1, saved_sums2, saved_sums3;
    wire [7:0] saved_syndrome0, saved_syndrome1, saved_syndrome2, saved_syndrome3;
    wire [5:0] saved_list_metric0, saved_list_metric1, saved_list_metric2, saved_list_metric3;
    wire [3:0] saved_list_live;
    wire [11:0] saved_owners0, saved_owners1, saved_owners2, saved_owners3;

    wire retry_store, retry_send, retry_clear, retry_launch, retry_restore, retry_resume,
         retry_count, retry_active;
    polarflip_decoder__retry_machine_1 u_retry (
        .clk(clk), .rst(rst), .pass_ends(now_last), .passed(crc_passed), .refused(refused),
        .attempts(1'b1), .flip_ready(planned_ready), .output_busy(output_busy), .store(retry_store),
        .send(retry_send), .clear(retry_clear), .launch(retry_launch), .restore(retry_restore),
        .resume(retry_resume), .count(retry_count), .active(retry_active)
    );

    wire next_operation;
    wire [2:0] next_level;
    wire [6:0] next_position;
    wire [5:0] next_pointer_level;
    wire next_own_parent;
    wire [3:0] next_read_row;
    wire [1:0] next_sums_used;
    wire next_summed, next_hard;
    wire [1:0] next_node_level;
    wire [4:0] next_split_index;
    wire next_takes_f;
    wire now_compute, now_operation;
    wire [2:0] now_level;
    wire [6:0] now_position;
    wire now_reads, now_closes_sums;
    wire [3:0] now_write_row;
    wire now_write_low, now_write_high, now_commit, now_snapshot, now_normalize, now_enter,
         now_repetition, now_hard, now_parity;
    wire [1:0] now_node_level;
    wire now_split;
    wire [4:0] now_split_index;
    wire now_prunes, now_takes_f, now_decides;
    wire sequencer_fetch_from_channel;
    wire [3:0] sequencer_fetch_row;
    wire sequencer_state_read_from_channel;
    wire [3:0] sequencer_state_read_row;
    wire [6:0] sequencer_state_address;
    polarflip_decoder__sequencer u_sequencer (
        .clk(clk), .rst(rst),
        .retry_send(retry_send), .retry_restore(retry_restore), .retry_resume(retry_resume),
        .channel_ready(channel_row_ready),
        .saved_read_from_channel(saved_sequencer_read_from_channel),
        .saved_read_row(saved_sequencer_read_row), .saved_address(saved_sequencer_address),
        .next_operation(next_operation), .next_level(next_level), .next_position(next_position),
        .next_pointer_level(next_pointer_level), .next_own_parent(next_own_parent),
        .next_read_row(next_read_row), .next_sums_used(next_sums_used), .next_summed(next_summed),
        .next_hard(next_hard), .next_node_level(next_node_level),
        .next_split_index(next_split_index), .next_takes_f(next_takes_f),
        .now_compute(now_compute), .now_operation(now_operation), .now_level(now_level),
        .now_position(now_position), .now_reads(now_reads), .now_closes_sums(now_closes_sums),
        .now_write_row(now_write_row), .now_write_low(now_write_low),
        .now_write_high(now_write_high), .now_commit(now_commit), .now_snapshot(now_snapshot),
        .now_normalize(now_normalize), .now_enter(now_enter), .now_repetition(now_repetition),
        .now_hard(now_hard), .now_parity(now_parity), .now_node_level(now_node_level),
        .now_split(now_split), .now_split_index(now_split_index), .now_prunes(now_prunes),
        .now_last(now_last), .now_takes_f(now_takes_f), .now_decides(now_decides),
        .fetch_from_channel(sequencer_fetch_from_channel), .fetch_row(sequencer_fetch_row),
        .state_read_from_channel(sequencer_state_read_from_channel),
        .state_read_row(sequencer_state_read_row), .state_address(sequencer_state_address)
    );

    wire flip_shifted;
    wire [4:0] flip_restart;
    polarflip_decoder__flip_position u_flip (
        .clk(clk), .retry_launch(retry_launch), .retry_active(retry_active),
        .next_split_index(next_split_index), .planned(planned_position), .position(probe_flip),
        .shifted(flip_shifted), .restart(flip_restart)
    );

    wire moves_split;
    wire [7:0] moves_survivor0, moves_survivor1, moves_survivor2, moves_survivor3;
    wire [3:0] moves_parent0, moves_parent1, moves_parent2, moves_parent3;
    wire [7:0] sorter_discard0;
    polarflip_decoder__sorter u_sorter (
        .split(now_split), .shifted(flip_shifted),
        .metric_kept0(metric_kept0), .metric_kept1(metric_kept1), .metric_kept2(metric_kept2),
        .metric_kept3(metric_kept3), .metric_flipped0(metric_flipped0),
        .metric_flipped1(metric_flipped1), .metric_flipped2(metric_flipped2),
        .metric_flipped3(metric_flipped3), .metric_live(metric_live),
        .moves_split(moves_split), .moves_survivor0(moves_survivor0),
        .moves_survivor1(moves_survivor1), .moves_survivor2(moves_survivor2),
        .moves_survivor3(moves_survivor3), .moves_parent0(moves_parent0),
        .moves_parent1(moves_parent1), .moves_parent2(moves_parent2),
        .moves_parent3(moves_parent3),
        .discard0(sorter_discard0)
    );

    wire [1:0] pointer2_0, pointer2_1, pointer2_2, pointer2_3, pointer3_0, pointer3_1, pointer3_2,
               pointer3_3, pointer4_0, pointer4_1, pointer4_2, pointer4_3, pointer5_0, pointer5_1,
               pointer5_2, pointer5_3;
    polarflip_decoder__tree_pointers u_pointer (
        .clk(clk), .retry_clear(retry_clear), .retry_restore(retry_restore),
        .now_compute(now_compute), .now_operation(now_operation), .now_level(now_level),
        .now_closes_sums(now_closes_sums), .now_split_index(now_split_index),
        .now_takes_f(now_takes_f),
        .moves_split(moves_split), .moves_parent0(moves_parent0), .moves_parent1(moves_parent1),
        .moves_parent2(moves_parent2), .moves_parent3(moves_parent3),
        .saved2_0(saved_pointer2_0), .saved2_1(saved_pointer2_1), .saved2_2(saved_pointer2_2),
        .saved2_3(saved_pointer2_3), .saved3_0(saved_pointer3_0), .saved3_1(saved_pointer3_1),
        .saved3_2(saved_pointer3_2), .saved3_3(saved_pointer3_3), .saved4_0(saved_pointer4_0),
        .saved4_1(saved_pointer4_1), .saved4_2(saved_pointer4_2), .saved4_3(saved_pointer4_3),
        .saved5_0(saved_pointer5_0), .saved5_1(saved_pointer5_1), .saved5_2(saved_pointer5_2),
        .saved5_3(saved_pointer5_3),
        .level2_0(pointer2_0), .level2_1(pointer2_1), .level2_2(pointer2_2), .level2_3(pointer2_3),
        .level3_0(pointer3_0), .level3_1(pointer3_1), .level3_2(pointer3_2), .level3_3(pointer3_3),
        .level4_0(pointer4_0), .level4_1(pointer4_1), .level4_2(pointer4_2), .level4_3(pointer4_3),
        .level5_0(pointer5_0), .level5_1(pointer5_1), .level5_2(pointer5_2), .level5_3(pointer5_3)
    );

    wire [15:0] sums_word0, sums_word1, sums_word2, sums_word3, sums_for_g0, sums_for_g1,
                sums_for_g2, sums_for_g3;
    polarflip_decoder__partial_sums u_sums (
        .clk(clk), .retry_clear(retry_clear), .retry_restore(retry_restore),
        .next_level(next_level), .next_position(next_position), .next_sums_used(next_sums_used),
        .next_hard(next_hard), .next_node_level(next_node_level),
        .now_compute(now_compute), .now_operation(now_operation), .now_level(now_level),
        .now_position(now_position), .now_closes_sums(now_closes_sums), .now_enter(now_enter),
        .now_repetition(now_repetition), .now_node_level(now_node_level),
        .now_decides(now_decides),
        .moves_split(moves_split), .moves_survivor0(moves_survivor0),
        .moves_survivor1(moves_survivor1), .moves_survivor2(moves_survivor2),
        .moves_survivor3(moves_survivor3), .moves_parent0(moves_parent0),
        .moves_parent1(moves_parent1), .moves_parent2(moves_parent2),
        .moves_parent3(moves_parent3),
        .pointer4_0(pointer4_0), .pointer4_1(pointer4_1), .pointer4_2(pointer4_2),
        .pointer4_3(pointer4_3), .pointer5_0(pointer5_0), .pointer5_1(pointer5_1),
        .pointer5_2(pointer5_2), .pointer5_3(pointer5_3),
        .node_first0(node_first0), .node_first1(node_first1), .node_first2(node_first2),
        .node_first3(node_first3), .node_decided0(node_decided0), .node_decided1(node_decided1),
        .node_decided2(node_decided2), .node_decided3(node_decided3), .node_flips0(node_flips0),
        .node_flips1(node_flips1), .node_flips2(node_flips2), .node_flips3(node_flips3),
        .saved0(saved_sums0), .saved1(saved_sums1), .saved2(saved_sums2), .saved3(saved_sums3),
        .word0(sums_word0), .word1(sums_word1), .word2(sums_word2), .word3(sums_word3),
        .for_g0(sums_for_g0), .for_g1(sums_for_g1), .for_g2(sums_for_g2), .for_g3(sums_for_g3)
    );

    always @(posedge clk) commit_word <= next_position[6:4] - 3'd1;

    wire [1:0] commit_origin0, commit_origin1, commit_origin2, commit_origin3;
    polarflip_decoder__pointers u_commit_origin (
        .clk(clk), .renew(now_commit), .retry_clear(retry_clear), .retry_restore(retry_restore),
        .moves_split(moves_split), .moves_parent0(moves_parent0), .moves_parent1(moves_parent1),
        .moves_parent2(moves_parent2), .moves_parent3(moves_parent3),
        .saved0(saved_commit_origin0), .saved1(saved_commit_origin1),
        .saved2(saved_commit_origin2), .saved3(saved_commit_origin3),
        .pointer0(commit_origin0), .pointer1(commit_origin1), .pointer2(commit_origin2),
        .pointer3(commit_origin3)
    );

    wire [7:0] crc_syndrome0, crc_syndrome1, crc_syndrome2, crc_syndrome3;
    wire [3:0] crc_winner;
    polarflip_decoder__crc u_crc (
        .clk(clk), .retry_clear(retry_clear), .retry_restore(retry_restore),
        .now_commit(now_commit),
        .commit_now(now_commit), .commit_word(commit_word), .commit_origin0(commit_origin0),
        .commit_origin1(commit_origin1), .commit_origin2(commit_origin2),
        .commit_origin3(commit_origin3),
        .word0(sums_word0), .word1(sums_word1), .word2(sums_word2), .word3(sums_word3),
        .metric_live(metric_live),
        .saved0(saved_syndrome0), .saved1(saved_syndrome1), .saved2(saved_syndrome2),
        .saved3(saved_syndrome3),
        .syndrome0(crc_syndrome0), .syndrome1(crc_syndrome1), .syndrome2(crc_syndrome2),
        .syndrome3(crc_syndrome3),
        .passed(crc_passed), .winner(crc_winner)
    );

    wire [95:0] tree_llrs0, tree_llrs1, tree_llrs2, tree_llrs3;
    polarflip_decoder__llr_tree u_tree_llrs (
        .clk(clk), .retry_resume(retry_resume),
        .next_operation(next_operation), .next_level(next_level),
        .next_pointer_level(next_pointer_level), .next_own_parent(next_own_parent),
        .now_operation(now_operation), .now_reads(now_reads), .now_write_row(now_write_row),
        .now_write_low(now_write_low), .now_write_high(now_write_high),
        .fetch_from_channel(sequencer_fetch_from_channel), .fetch_row(sequencer_fetch_row),
        .channel_a(channel_llrs_a), .channel_b(channel_llrs_b),
        .moves_split(moves_split), .moves_parent0(moves_parent0), .moves_parent1(moves_parent1),
        .moves_parent2(moves_parent2), .moves_parent3(moves_parent3),
        .pointer2_0(pointer2_0), .pointer2_1(pointer2_1), .pointer2_2(pointer2_2),
        .pointer2_3(pointer2_3), .pointer3_0(pointer3_0), .pointer3_1(pointer3_1),
        .pointer3_2(pointer3_2), .pointer3_3(pointer3_3), .pointer4_0(pointer4_0),
        .pointer4_1(pointer4_1), .pointer4_2(pointer4_2), .pointer4_3(pointer4_3),
        .pointer5_0(pointer5_0), .pointer5_1(pointer5_1), .pointer5_2(pointer5_2),
        .pointer5_3(pointer5_3),
        .partial_sums0(sums_for_g0), .partial_sums1(sums_for_g1), .partial_sums2(sums_for_g2),
        .partial_sums3(sums_for_g3),
        .llrs0(tree_llrs0), .llrs1(tree_llrs1), .llrs2(tree_llrs2), .llrs3(tree_llrs3)
    );

    wire [5:0] nodes_least;
    polarflip_decoder__nodes u_nodes (
        .clk(clk), .retry_clear(retry_clear), .retry_restore(retry_restore),
        .next_level(next_level), .next_summed(next_summed), .next_node_level(next_node_level),
        .next_takes_f(next_takes_f),
        .now_compute(now_compute), .now_normalize(now_normalize), .now_enter(now_enter),
        .now_hard(now_hard), .now_parity(now_parity),
        .moves_split(moves_split), .moves_survivor0(moves_survivor0),
        .moves_survivor1(moves_survivor1), .moves_survivor2(moves_survivor2),
        .moves_survivor3(moves_survivor3), .moves_parent0(moves_parent0),
        .moves_parent1(moves_parent1), .moves_parent2(moves_parent2),
        .moves_parent3(moves_parent3),
        .llrs0(tree_llrs0), .llrs1(tree_llrs1), .llrs2(tree_llrs2), .llrs3(tree_llrs3),
        .saved_metric0(saved_list_metric0), .saved_metric1(saved_list_metric1),
        .saved_metric2(saved_list_metric2), .saved_metric3(saved_list_metric3),
        .saved_live(saved_list_live),
        .metric_kept0(metric_kept0), .metric_kept1(metric_kept1), .metric_kept2(metric_kept2),
        .metric_kept3(metric_kept3), .metric_flipped0(metric_flipped0),
        .metric_flipped1(metric_flipped1), .metric_flipped2(metric_flipped2),
        .metric_flipped3(metric_flipped3), .metric_live(metric_live),
        .bits_first0(node_first0), .bits_first1(node_first1), .bits_first2(node_first2),
        .bits_first3(node_first3), .bits_decided0(node_decided0), .bits_decided1(node_decided1),
        .bits_decided2(node_decided2), .bits_decided3(node_decided3), .bits_flips0(node_flips0),
        .bits_flips1(node_flips1), .bits_flips2(node_flips2), .bits_flips3(node_flips3),
        .least(nodes_least)
    );

    wire [11:0] payload_owners0, payload_owners1, payload_owners2, payload_owners3;
    polarflip_decoder__payload u_payload (
        .clk(clk), .retry_clear(retry_clear), .retry_restore(retry_restore),
        .commit_now(now_commit), .commit_word(commit_word), .commit_origin0(commit_origin0),
        .commit_origin1(commit_origin1), .commit_origin2(commit_origin2),
        .commit_origin3(commit_origin3),
        .word0(sums_word0), .word1(sums_word1), .word2(sums_word2), .word3(sums_word3),
        .winner(crc_winner),
        .saved0(saved_owners0), .saved1(saved_owners1), .saved2(saved_owners2),
        .saved3(saved_owners3),
        .owners0(payload_owners0), .owners1(payload_owners1), .owners2(payload_owners2),
        .owners3(payload_owners3),
        .best(payload)
    );

    polarflip_decoder__flip_finder u_planned (
        .clk(clk), .retry_clear(retry_clear), .retry_active(retry_active),
        .now_split_index(now_split_index), .now_prunes(now_prunes),
        .metric_kept0(metric_kept0), .metric_kept1(metric_kept1), .metric_kept2(metric_kept2),
        .metric_kept3(metric_kept3), .metric_flipped0(metric_flipped0),
        .metric_flipped1(metric_flipped1), .metric_flipped2(metric_flipped2),
        .metric_flipped3(metric_flipped3),
        .discard(sorter_discard0), .least(nodes_least),
        .plan_position(planned_position), .plan_ready(planned_ready)
    );

    wire [223:0] checkpoint;
    polarflip_decoder__checkpoints u_checkpoint (
        .clk(clk), .retry_active(retry_active),
        .now_snapshot(now_snapshot), .now_split(now_split), .now_split_index(now_split_index),
        .state({payload_owners3, payload_owners2, payload_owners1, payload_owners0, metric_live,
                 metric_kept3, metric_kept2, metric_kept1, metric_kept0, crc_syndrome3,
                 crc_syndrome2, crc_syndrome1, crc_syndrome0, sums_word3, sums_word2, sums_word1,
                 sums_word0, commit_origin3, commit_origin2, commit_origin1, commit_origin0,
                 pointer5_3, pointer5_2, pointer5_1, pointer5_0, pointer4_3, pointer4_2,
                 pointer4_1, pointer4_0, pointer3_3, pointer3_2, pointer3_1, pointer3_0,
                 pointer2_3, pointer2_2, pointer2_1, pointer2_0, sequencer_state_address,
                 sequencer_state_read_row, sequencer_state_read_from_channel}),
        .restart(flip_restart), .saved(checkpoint)
    );

    assign saved_sequencer_read_from_channel = checkpoint[0];
    assign saved_sequencer_read_row = checkpoint[4:1];
    assign saved_sequencer_address = checkpoint[11:5];
    assign saved_pointer2_0 = checkpoint[13:12];
    assign saved_pointer2_1 = checkpoint[15:14];
    assign saved_pointer2_2 = checkpoint[17:16];
    assign saved_pointer2_3 = checkpoint[19:18];
    assign saved_pointer3_0 = checkpoint[21:20];
    assign saved_pointer3_1 = checkpoint[23:22];
    assign saved_pointer3_2 = checkpoint[25:24];
    assign saved_pointer3_3 = checkpoint[27:26];
    assign saved_pointer4_0 = checkpoint[29:28];
    assign saved_pointer4_1 = checkpoint[31:30];
    assign saved_pointer4_2 = checkpoint[33:32];
    assign saved_pointer4_3 = checkpoint[35:34];
    assign saved_pointer5_0 = checkpoint[37:36];
    assign saved_pointer5_1 = checkpoint[39:38];
    assign saved_pointer5_2 = checkpoint[41:40];
    assign saved_pointer5_3 = checkpoint[43:42];
    assign saved_commit_origin0 = checkpoint[45:44];
    assign saved_commit_origin1 = checkpoint[47:46];
    assign saved_commit_origin2 = checkpoint[49:48];
    assign saved_commit_origin3 = checkpoint[51:50];
    assign saved_sums0 = checkpoint[67:52];
    assign saved_sums1 = checkpoint[83:68];
    assign saved_sums2 = checkpoint[99:84];
    assign saved_sums3 = checkpoint[115:100];
    assign saved_syndrome0 = checkpoint[123:116];
    assign saved_syndrome1 = checkpoint[131:124];
    assign saved_syndrome2 = checkpoint[139:132];
    assign saved_syndrome3 = checkpoint[147:140];
    assign saved_list_metric0 = checkpoint[153:148];
    assign saved_list_metric1 = checkpoint[159:154];
    assign saved_list_metric2 = checkpoint[165:160];
    assign saved_list_metric3 = checkpoint[171:166];
    assign saved_list_live = checkpoint[175:172];
    assign saved_owners0 = checkpoint[187:176];
    assign saved_owners1 = checkpoint[199:188];
    assign saved_owners2 = checkpoint[211:200];
    assign saved_owners3 = checkpoint[223:212];
    assign request_done = retry_send;
    assign request_wanted_row = next_read_row;
    assign request_row = sequencer_fetch_row;
    assign ending_store = retry_store;
    assign ending_send = retry_send;
    assign ending_crc_ok = crc_passed;
    assign ending_retried = retry_active;
    assign probe_retries = retry_count;
    assign probe_metrics =
        {metric_live[3], metric_kept3, metric_live[2], metric_kept2, metric_live[1], metric_kept1,
         metric_live[0], metric_kept0};
endmodule

// The retry state machine, which is the outer loop of the paper's Algorithm 2: decode, check
// the CRC, and if it fails decode again with the pruning shifted.
// Delay: 1 cycle from launch to restore.
module polarflip_decoder__retry_machine_1(
    input  wire clk,
    input  wire rst,
    input  wire pass_ends,   // Pulse: the last instruction is carried out.
    input  wire passed,      // High after a pass if one of its paths meets the CRC.
    // High if the frame is malformed or has no code. It then gets no retry.
    input  wire refused,
    input  wire attempts,    // The most retries that this frame may have.
    input  wire flip_ready,  // High when the next flip position is known.
    input  wire output_busy, // High while the previous frame is being sent.

    output wire store,       // Pulse: the winner goes into the output register.
    output wire send,        // Pulse: the frame is finished.
    output reg  clear,       // High after send or a reset, to empty the list.
    output wire launch,      // Pulse: a retry is decided.
    output reg  restore,     // Pulse after launch: the list is restored.
    output reg  resume,      // Pulse after restore: the retry's first issue.
    output reg  count,       // The number of retries of this frame so far.
    output wire active       // High while the pass is a retry.
);
    localparam [2:0] FIRST_PASS = 3'd0;
    localparam [2:0] JUDGE = 3'd1;
    localparam [2:0] LOCATE = 3'd2;
    localparam [2:0] RETRY = 3'd3;
    localparam [2:0] REJUDGE = 3'd4;
    reg  [2:0] state;

    // High in the cycle in which a pass is judged.
    wire judging = ((state == JUDGE) & ~output_busy) | (state == REJUDGE);
    // High if the frame may have another retry.
    wire may_retry = ~refused & (count != attempts);
    assign send = judging & (passed | ~may_retry);
    // High while a retry is due and waits for its flip position.
    wire locating = (judging & ~send) | (state == LOCATE);
    assign launch = locating & flip_ready;
    assign store = judging & (passed | (state == JUDGE));

    always @(posedge clk) begin
        // Where the frame is in its passes.
        if (rst | send) state <= FIRST_PASS;
        else if (launch) state <= RETRY;
        else if (locating) state <= LOCATE;
        else if (pass_ends & (state == FIRST_PASS)) state <= JUDGE;
        else if (pass_ends) state <= REJUDGE;
        // The number of retries of this frame so far.
        if (clear) count <= 1'b0;
        else if (launch) count <= count + 1'b1;
        // High in the cycle after send or a reset.
        clear <= rst | send;
        // High in the cycle after launch.
        restore <= ~rst & launch;
        // High in the cycle after restore.
        resume <= restore;
    end

    assign active = count;
endmodule

// Steps through the program. An instruction first waits in next, where other units decode it
// into registers of their own. It is issued when its channel LLRs have arrived, and is carried
// out a cycle later as now. After a pass the sequencer stops until a retry or the next
// frame.
// Delay: 1 cycle from the issue of next to now.
module polarflip_decoder__sequencer(
    input  wire       clk,
    input  wire       rst,

    // From the retry state machine.
    input  wire       retry_send,              // Pulse: the frame is finished.
    input  wire       retry_restore,           // Pulse after launch: the list is restored.
    input  wire       retry_resume,            // Pulse after restore: the retry's first issue.

    // High when the channel row that next reads has arrived.
    input  wire       channel_ready,

    // The state at which a retry begins, taken with retry_restore.
    input  wire       saved_read_from_channel, // High for the channel, low for the LLR memory.
    input  wire [3:0] saved_read_row,          // The row's address.
    // The address of the instruction that is carried out.
    input  wire [6:0] saved_address,

    // The instruction that waits to be issued.
    output wire       next_operation,          // 0 for f, 1 for g.
    output wire [2:0] next_level,              // log2 of the size of the computed vector.
    output wire [6:0] next_position,           // The position in u of the computed word or node.
    // One-hot: the level whose pointer finds this g's operands. If it and own_parent are 0, all
    // paths use place 0.
    output wire [5:0] next_pointer_level,
    // No split has come since the parent, so each path uses its own operands.
    output wire       next_own_parent,
    output wire [3:0] next_read_row,           // The row to read, of the LLR memory or the channel.
    // A bit for each level whose left sums enter this g's partial sums.
    output wire [1:0] next_sums_used,
    output wire       next_summed,             // The node is rate-0 or repetition.
    output wire       next_hard,               // The node is rate-1, parity or a parity-check bit.
    output wire [1:0] next_node_level,         // log2 of the node's size.
    output wire [4:0] next_split_index,        // The number of splits before this instruction.
    // The node computes its own f from the last word. level is the node's.
    output wire       next_takes_f,

    // The instruction that is carried out in this cycle.
    output reg        now_compute,             // The lanes compute one word of f or g.
    output reg        now_operation,           // 0 for f, 1 for g.
    output reg  [2:0] now_level,               // log2 of the size of the computed vector.
    output reg  [6:0] now_position,            // The position in u of the computed word or node.
    output reg        now_reads,               // LLRs are read, for this f or for the next g.
    // The last word of a g of at least one word. It clears the partial sums.
    output reg        now_closes_sums,
    output reg  [3:0] now_write_row,           // The row of the LLR memory to write.
    output reg        now_write_low,           // The result goes into the bank of first halves.
    // The result, or its second half, goes into the bank of second halves.
    output reg        now_write_high,
    output reg        now_commit,              // The word of u before position is complete.
    output reg        now_snapshot,            // A retry can begin at this instruction.
    output reg        now_normalize,           // The least metric is subtracted from all metrics.
    // Each path takes a node's first codeword and metrics.
    output reg        now_enter,
    output reg        now_repetition,          // The node is a repetition node.
    output reg        now_hard,                // The node is rate-1, parity or a parity-check bit.
    output reg        now_parity,              // The node's codeword must have a given parity.
    output reg  [1:0] now_node_level,          // log2 of the node's size.
    output reg        now_split,               // Each path forks, and the sorter keeps the best.
    output reg  [4:0] now_split_index,         // The number of splits before this instruction.
    output reg        now_prunes,              // The split discards half of its candidates.
    output reg        now_last,                // The last instruction of the pass.
    // The node computes its own f from the last word. level is the node's.
    output reg        now_takes_f,
    // The computed word is a rate-1 node without splits, and is decided at once.
    output reg        now_decides,

    // The row that the lanes read in the next cycle.
    output wire       fetch_from_channel,      // High for the channel, low for the LLR memory.
    output wire [3:0] fetch_row,               // The row's address.

    // The sequencer's state in this cycle, for a checkpoint.
    output reg        state_read_from_channel, // High for the channel, low for the LLR memory.
    output reg  [3:0] state_read_row,          // The row's address.
    // The address of the instruction that is carried out.
    output reg  [6:0] state_address
);
    reg  [6:0] next_address;
    reg  [53:0] next_instruction;
    reg  running;
    reg  fetched_from_channel;
    reg  [3:0] fetched_row;
    wire next_last;
    wire issue;

    wire [6:0] fetch_address =
        rst ? 7'd0 : retry_restore ? saved_address : next_last ? 7'd0 : (next_address + 7'd1);
    wire fetching = issue | retry_restore | rst;

    always @(posedge clk) if (fetching) next_address <= fetch_address;

    reg [53:0] instruction_rom [0:127];
    initial begin : fill_instruction_rom
        integer row;
        for (row = 90; row < 128; row = row + 1) instruction_rom[row] = 54'd0;
        instruction_rom[ 0] = 54'h00_0000_4000_3019;  // f for bits 0 to 63, word 1 of 4
        instruction_rom[ 1] = 54'h00_0000_4440_3219;  // f for bits 0 to 63, word 2 of 4
        instruction_rom[ 2] = 54'h00_0000_8080_3419;  // f for bits 0 to 63, word 3 of 4
        instruction_rom[ 3] = 54'h00_0000_5000_1015;  // f for bits 0 to 31, word 1 of 2
        instruction_rom[ 4] = 54'h00_0000_84c0_3619;  // f for bits 0 to 63, word 4 of 4
        instruction_rom[ 5] = 54'h00_0000_9040_1215;  // f for bits 0 to 31, word 2 of 2
        instruction_rom[ 6] = 54'h00_0000_0100_1000;  // read for the next g
        instruction_rom[ 7] = 54'h00_000c_e020_0213;  // g for bits 16 to 31
        instruction_rom[ 8] = 54'h00_0000_0200_1000;  // read for the next g
        instruction_rom[ 9] = 54'h00_0000_e400_030f;  // g for bits 24 to 31
        instruction_rom[10] = 54'h10_08e0_0000_0308;  // f for bits 24 to 27; enter the repetition node of bits 24 to 27
        instruction_rom[11] = 54'h00_18c0_0240_1300;  // split 0; read for the next g
        instruction_rom[12] = 54'h00_2010_0001_038b;  // g for bits 28 to 31
        instruction_rom[13] = 54'h00_2b20_0000_0380;  // enter the parity node of bits 28 to 31
        instruction_rom[14] = 54'h00_3b00_0000_0380;  // split 1
        instruction_rom[15] = 54'h04_5b00_0000_1380;  // split 2, and prune; read for the next g
        instruction_rom[16] = 54'h00_6014_5448_1417;  // g for bits 32 to 63, word 1 of 2; read for the next g
        instruction_rom[17] = 54'h00_6000_9428_0617;  // g for bits 32 to 63, word 2 of 2
        instruction_rom[18] = 54'h00_6008_e150_1411;  // f for bits 32 to 47
        instruction_rom[19] = 54'h00_6000_0210_140d;  // f for bits 32 to 39
        instruction_rom[20] = 54'h00_6ce0_0000_0400;  // enter the repetition node of bits 32 to 39
        instruction_rom[21] = 54'h04_7cc0_0200_1400;  // split 3, and prune; read for the next g
        instruction_rom[22] = 54'h00_8010_e402_050f;  // g for bits 40 to 47
        instruction_rom[23] = 54'h10_88e0_0000_0508;  // f for bits 40 to 43; enter the repetition node of bits 40 to 43
        instruction_rom[24] = 54'h04_98c0_0240_1500;  // split 4, and prune; read for the next g
        instruction_rom[25] = 54'h00_a010_0001_058b;  // g for bits 44 to 47
        instruction_rom[26] = 54'h00_ab20_0000_0580;  // enter the parity node of bits 44 to 47
        instruction_rom[27] = 54'h04_bb00_0000_0580;  // split 5, and prune
        instruction_rom[28] = 54'h04_db00_0140_1580;  // split 6, and prune; read for the next g
        instruction_rom[29] = 54'h00_e01c_e024_0613;  // g for bits 48 to 63
        instruction_rom[30] = 54'h00_e000_e610_160d;  // f for bits 48 to 55
        instruction_rom[31] = 54'h10_e8e0_0000_0608;  // f for bits 48 to 51; enter the repetition node of bits 48 to 51
        instruction_rom[32] = 54'h04_f8c0_0240_1600;  // split 7, and prune; read for the next g
        instruction_rom[33] = 54'h01_0010_0001_068b;  // g for bits 52 to 55
        instruction_rom[34] = 54'h01_0b20_0000_0680;  // enter the parity node of bits 52 to 55
        instruction_rom[35] = 54'h05_1b00_0000_0680;  // split 8, and prune
        instruction_rom[36] = 54'h05_3b00_0200_1680;  // split 9, and prune; read for the next g
        instruction_rom[37] = 54'h01_4010_0002_070f;  // g for bits 56 to 63
        instruction_rom[38] = 54'h01_4d20_0000_0700;  // enter the rate-1 node of bits 56 to 63
        instruction_rom[39] = 54'h05_5d00_0000_0700;  // split 10, and prune
        instruction_rom[40] = 54'h05_7d00_0000_3700;  // split 11, and prune; read for the next g
        instruction_rom[41] = 54'h01_8017_4840_381b;  // g for bits 64 to 127, word 1 of 4; read for the next g
        instruction_rom[42] = 54'h01_8002_4c80_3a1b;  // g for bits 64 to 127, word 2 of 4; read for the next g
        instruction_rom[43] = 54'h01_8001_88c0_3c1b;  // g for bits 64 to 127, word 3 of 4; read for the next g
        instruction_rom[44] = 54'h01_8000_8c20_0e1b;  // g for bits 64 to 127, word 4 of 4
        instruction_rom[45] = 54'h01_8000_5890_1815;  // f for bits 64 to 95, word 1 of 2
        instruction_rom[46] = 54'h01_8000_98d0_1a15;  // f for bits 64 to 95, word 2 of 2
        instruction_rom[47] = 54'h01_8008_e190_1811;  // f for bits 64 to 79
        instruction_rom[48] = 54'h01_8000_0210_180d;  // f for bits 64 to 71
        instruction_rom[49] = 54'h01_8ce0_0000_0800;  // enter the repetition node of bits 64 to 71
        instruction_rom[50] = 54'h05_9cc0_0200_1800;  // split 12, and prune; read for the next g
        instruction_rom[51] = 54'h01_a010_e402_090f;  // g for bits 72 to 79
        instruction_rom[52] = 54'h11_a8e0_0000_0908;  // f for bits 72 to 75; enter the repetition node of bits 72 to 75
        instruction_rom[53] = 54'h05_b8c0_0240_1900;  // split 13, and prune; read for the next g
        instruction_rom[54] = 54'h01_c010_0001_098b;  // g for bits 76 to 79
        instruction_rom[55] = 54'h01_c920_0000_0980;  // enter the rate-1 node of bits 76 to 79
        instruction_rom[56] = 54'h05_d900_0000_0980;  // split 14, and prune
        instruction_rom[57] = 54'h05_f900_0180_1980;  // split 15, and prune; read for the next g
        instruction_rom[58] = 54'h02_001c_e024_0a13;  // g for bits 80 to 95
        instruction_rom[59] = 54'h02_0000_e610_1a0d;  // f for bits 80 to 87
        instruction_rom[60] = 54'h02_0000_ea50_1a09;  // f for bits 80 to 83
        instruction_rom[61] = 54'h02_0000_0290_1a05;  // f for bits 80 to 81; read for the next g
        instruction_rom[62] = 54'h02_0460_0010_0a47;  // enter the rate-0 node of bits 80 to 81; g for bits 82 to 83
        instruction_rom[63] = 54'h02_0520_0000_0a40;  // enter the rate-1 node of bits 82 to 83
        instruction_rom[64] = 54'h06_1500_0000_0a40;  // split 16, and prune
        instruction_rom[65] = 54'h06_3500_0240_1a40;  // split 17, and prune; read for the next g
        instruction_rom[66] = 54'h02_4010_0001_0a8b;  // g for bits 84 to 87
        instruction_rom[67] = 54'h02_4920_0000_0a80;  // enter the rate-1 node of bits 84 to 87
        instruction_rom[68] = 54'h06_5900_0000_0a80;  // split 18, and prune
        instruction_rom[69] = 54'h06_7900_0200_1a80;  // split 19, and prune; read for the next g
        instruction_rom[70] = 54'h02_8010_0002_0b0f;  // g for bits 88 to 95
        instruction_rom[71] = 54'h02_8d20_0000_0b00;  // enter the rate-1 node of bits 88 to 95
        instruction_rom[72] = 54'h06_9d00_0000_0b00;  // split 20, and prune
        instruction_rom[73] = 54'h06_bd00_0080_1b00;  // split 21, and prune; read for the next g
        instruction_rom[74] = 54'h02_c015_5cc8_1c17;  // g for bits 96 to 127, word 1 of 2; read for the next g
        instruction_rom[75] = 54'h02_c000_9c28_0e17;  // g for bits 96 to 127, word 2 of 2
        instruction_rom[76] = 54'h02_c008_e1d0_1c11;  // f for bits 96 to 111
        instruction_rom[77] = 54'h02_c000_0210_1c0d;  // f for bits 96 to 103
        instruction_rom[78] = 54'h02_cf20_0000_0c00;  // enter the parity node of bits 96 to 103
        instruction_rom[79] = 54'h06_df00_0000_0c00;  // split 22, and prune
        instruction_rom[80] = 54'h06_ff00_0200_1c00;  // split 23, and prune; read for the next g
        instruction_rom[81] = 54'h03_0010_0002_0d0f;  // g for bits 104 to 111
        instruction_rom[82] = 54'h03_0d20_0000_0d00;  // enter the rate-1 node of bits 104 to 111
        instruction_rom[83] = 54'h07_1d00_01c0_1d00;  // split 24, and prune; read for the next g
        instruction_rom[84] = 54'h03_201c_e024_0e13;  // g for bits 112 to 127
        instruction_rom[85] = 54'h03_2000_0210_1e0d;  // f for bits 112 to 119
        instruction_rom[86] = 54'h03_2d20_0000_0e00;  // enter the rate-1 node of bits 112 to 119
        instruction_rom[87] = 54'h07_3d00_0200_1e00;  // split 25, and prune; read for the next g
        instruction_rom[88] = 54'h23_4d10_0002_0f0f;  // g for bits 120 to 127; decide the rate-1 node of bits 120 to 127
        instruction_rom[89] = 54'h0b_4004_0000_0000;  // finish the CRC, and end the pass
    end
    wire [53:0] instruction = instruction_rom[fetch_address];

    always @(posedge clk) if (fetching) next_instruction <= instruction;

    wire next_compute = next_instruction[0];
    assign next_operation = next_instruction[1];
    assign next_level = next_instruction[4:2];
    assign next_position = next_instruction[11:5];
    wire next_reads = next_instruction[12];
    wire next_from_channel = next_instruction[13];
    assign next_pointer_level = next_instruction[19:14];
    assign next_own_parent = next_instruction[20];
    wire next_closes_sums = next_instruction[21];
    assign next_read_row = next_instruction[25:22];
    wire [3:0] next_write_row = next_instruction[29:26];
    wire next_write_low = next_instruction[30];
    wire next_write_high = next_instruction[31];
    assign next_sums_used = next_instruction[33:32];
    wire next_commit = next_instruction[34];
    wire next_snapshot = next_instruction[35];
    wire next_normalize = next_instruction[36];
    wire next_enter = next_instruction[37];
    assign next_summed = next_instruction[38];
    wire next_repetition = next_instruction[39];
    assign next_hard = next_instruction[40];
    wire next_parity = next_instruction[41];
    assign next_node_level = next_instruction[43:42];
    wire next_split = next_instruction[44];
    assign next_split_index = next_instruction[49:45];
    wire next_prunes = next_instruction[50];
    assign next_last = next_instruction[51];
    assign next_takes_f = next_instruction[52];
    wire next_decides = next_instruction[53];
    assign issue = running & (~next_from_channel | channel_ready);

    always @(posedge clk) begin
        if (rst) running <= 1'b1;
        else running <= retry_send | retry_restore | (running & ~next_last);
        // The strobes of now are low unless an instruction was issued in the last cycle.
        now_compute <= next_compute & issue & ~rst;
        now_operation <= next_operation;
        now_level <= next_level;
        now_position <= next_position;
        now_reads <= next_reads & issue & ~rst;
        now_closes_sums <= next_closes_sums & issue & ~rst;
        now_write_row <= next_write_row;
        now_write_low <= next_write_low & issue & ~rst;
        now_write_high <= next_write_high & issue & ~rst;
        now_commit <= next_commit & issue & ~rst;
        now_snapshot <= next_snapshot & issue & ~rst;
        now_normalize <= next_normalize & issue & ~rst;
        now_enter <= next_enter & issue & ~rst;
        now_repetition <= next_repetition;
        now_hard <= next_hard;
        now_parity <= next_parity;
        now_node_level <= next_node_level;
        now_split <= next_split & issue & ~rst;
        now_split_index <= next_split_index;
        now_prunes <= next_prunes & issue & ~rst;
        now_last <= next_last & issue & ~rst;
        now_takes_f <= next_takes_f & issue & ~rst;
        now_decides <= next_decides & issue & ~rst;
    end

    // A retry that begins with a g first repeats the read that prepared it.
    assign fetch_from_channel = retry_restore ? saved_read_from_channel : next_from_channel;
    assign fetch_row = retry_restore ? saved_read_row : next_read_row;

    always @(posedge clk) begin
        fetched_from_channel <= fetch_from_channel;
        fetched_row <= fetch_row;
        if (now_reads | retry_resume) begin
            state_read_from_channel <= fetched_from_channel;
            state_read_row <= fetched_row;
        end
        state_address <= next_address;
    end
endmodule

// Holds the flip position during a retry, and tells the sorter when that split has come.
// Delay: 1 cycle from next to shifted.
module polarflip_decoder__flip_position(
    input  wire       clk,

    // From the retry state machine.
    input  wire       retry_launch,     // Pulse: a retry is decided.
    input  wire       retry_active,     // High while the pass is a retry.

    // The instruction that waits to be issued.
    input  wire [4:0] next_split_index, // The number of splits before this instruction.

    // The flip position of the next retry, taken with retry_launch.
    input  wire [4:0] planned,

    output reg  [4:0] position,         // The flip position of the last retry that was launched.
    // High if this cycle's split keeps the worse half of its candidates.
    output reg        shifted,
    // The split at whose checkpoint the next retry begins. Valid with retry_launch.
    output wire [4:0] restart
);
    always @(posedge clk) begin
        if (retry_launch) position <= planned;
        shifted <= retry_active & (next_split_index == position);
    end

    assign restart = planned;
endmodule

// Ranks the candidates of a split by comparing all pairs, and gives each place its survivor.
// Of equal metrics, choice 0 comes before choice 1, and then the lower place.
// Delay: 0 cycles from metric to moves and discard.
module polarflip_decoder__sorter(
    input  wire       split,       // High in the cycle of a split.
    // High at the flip position of a retry, where the worse half survives.
    input  wire       shifted,

    // The metrics of the candidates of this cycle's split.
    // Each path's metric. Within a node, that of choice 0 at the next split.
    input  wire [5:0] metric_kept0, metric_kept1, metric_kept2, metric_kept3,
    // Each path's metric for choice 1 at the next split.
    input  wire [5:0] metric_flipped0, metric_flipped1, metric_flipped2, metric_flipped3,
    input  wire [3:0] metric_live, // A bit for each place that holds a path.

    // Where each place's path comes from.
    // High when a split moves the paths. All flags are low otherwise.
    output wire       moves_split,
    // For each place, one-hot over the candidates: all choices 0, then all choices 1.
    output wire [7:0] moves_survivor0, moves_survivor1, moves_survivor2, moves_survivor3,
    // For each place, its parent's place, one-hot.
    output wire [3:0] moves_parent0, moves_parent1, moves_parent2, moves_parent3,

    // The worse half of the candidates, best first, each one-hot. Valid with split.
    output wire [7:0] discard0
);
    genvar i;

    // A candidate that does not exist sorts last.
    wire [6:0] key0 = {~metric_live[0], metric_kept0};
    wire [6:0] key1 = {~metric_live[1], metric_kept1};
    wire [6:0] key2 = {~metric_live[2], metric_kept2};
    wire [6:0] key3 = {~metric_live[3], metric_kept3};
    wire [6:0] key4 = {~metric_live[0], metric_flipped0};
    wire [6:0] key5 = {~metric_live[1], metric_flipped1};
    wire [6:0] key6 = {~metric_live[2], metric_flipped2};
    wire [6:0] key7 = {~metric_live[3], metric_flipped3};
    wire [195:0] is_lower_a =
        {{7{key7}}, {6{key6}}, {5{key5}}, {4{key4}}, {3{key3}}, {2{key2}}, key1};
    wire [195:0] is_lower_b =
        {key6, key5, key4, key3, key2, key1, key0, key5, key4, key3, key2, key1, key0, key4, key3,
         key2, key1, key0, key3, key2, key1, key0, key2, key1, key0, key1, {2{key0}}};

    wire [27:0] is_lower;
    generate for (i = 0; i < 28; i = i + 1) begin : u_is_lower
        polarflip_decoder__borrow_7 u_lane (
            .a(is_lower_a[7*i +: 7]), .b(is_lower_b[7*i +: 7]), .less(is_lower[i])
        );
    end endgenerate

    // Bit j of row i: candidate i comes before candidate j.
    wire overtakes1 = is_lower[0];
    wire [1:0] overtakes2 = is_lower[2:1];
    wire [2:0] overtakes3 = is_lower[5:3];
    wire [3:0] overtakes4 = is_lower[9:6];
    wire [4:0] overtakes5 = is_lower[14:10];
    wire [5:0] overtakes6 = is_lower[20:15];
    wire [6:0] overtakes7 = is_lower[27:21];
    wire [55:0] rank_flags =
        {~overtakes7, overtakes7[6], ~overtakes6, overtakes7[5], overtakes6[5], ~overtakes5,
         overtakes7[4], overtakes6[4], overtakes5[4], ~overtakes4, overtakes7[3], overtakes6[3],
         overtakes5[3], overtakes4[3], ~overtakes3, overtakes7[2], overtakes6[2], overtakes5[2],
         overtakes4[2], overtakes3[2], ~overtakes2, overtakes7[1], overtakes6[1], overtakes5[1],
         overtakes4[1], overtakes3[1], overtakes2[1], ~overtakes1, overtakes7[0], overtakes6[0],
         overtakes5[0], overtakes4[0], overtakes3[0], overtakes2[0], overtakes1};

    // A key's rank is the number of keys that come before it.
    wire [23:0] rank;
    generate for (i = 0; i < 8; i = i + 1) begin : u_rank
        polarflip_decoder__count_7_in_3_bits u_lane (
            .flags(rank_flags[7*i +: 7]), .count(rank[3*i +: 3])
        );
    end endgenerate

    // A rank's top bit says in which half a candidate is. Its other bits give the place.
    wire [7:0] survives =
        {~(rank[23] ^ shifted) & split, ~(rank[20] ^ shifted) & split,
         ~(rank[17] ^ shifted) & split, ~(rank[14] ^ shifted) & split,
         ~(rank[11] ^ shifted) & split, ~(rank[8] ^ shifted) & split, ~(rank[5] ^ shifted) & split,
         ~(rank[2] ^ shifted) & split};
    assign moves_survivor0 =
        survives
        & {rank[22:21] == 2'd0, rank[19:18] == 2'd0, rank[16:15] == 2'd0, rank[13:12] == 2'd0,
           rank[10:9] == 2'd0, rank[7:6] == 2'd0, rank[4:3] == 2'd0, rank[1:0] == 2'd0};
    assign moves_survivor1 =
        survives
        & {rank[22:21] == 2'd1, rank[19:18] == 2'd1, rank[16:15] == 2'd1, rank[13:12] == 2'd1,
           rank[10:9] == 2'd1, rank[7:6] == 2'd1, rank[4:3] == 2'd1, rank[1:0] == 2'd1};
    assign moves_survivor2 =
        survives
        & {rank[22:21] == 2'd2, rank[19:18] == 2'd2, rank[16:15] == 2'd2, rank[13:12] == 2'd2,
           rank[10:9] == 2'd2, rank[7:6] == 2'd2, rank[4:3] == 2'd2, rank[1:0] == 2'd2};
    assign moves_survivor3 =
        survives
        & {rank[22:21] == 2'd3, rank[19:18] == 2'd3, rank[16:15] == 2'd3, rank[13:12] == 2'd3,
           rank[10:9] == 2'd3, rank[7:6] == 2'd3, rank[4:3] == 2'd3, rank[1:0] == 2'd3};
    assign moves_split = split;
    assign moves_parent0 = moves_survivor0[3:0] | moves_survivor0[7:4];
    assign moves_parent1 = moves_survivor1[3:0] | moves_survivor1[7:4];
    assign moves_parent2 = moves_survivor2[3:0] | moves_survivor2[7:4];
    assign moves_parent3 = moves_survivor3[3:0] | moves_survivor3[7:4];
    assign discard0 =
        {rank[23:21] == 3'd4, rank[20:18] == 3'd4, rank[17:15] == 3'd4, rank[14:12] == 3'd4,
         rank[11:9] == 3'd4, rank[8:6] == 3'd4, rank[5:3] == 3'd4, rank[2:0] == 3'd4};
endmodule

// less = a < b, as the borrow of a - b. Given <, Yosys may swap the operands and then needs
// a test for equality behind the carry chain: two more LUTs on every path through a sorter.
// Delay: 0 cycles from the operands to the result.
module polarflip_decoder__borrow_7(
    input  wire [6:0] a,    // The first operand, unsigned.
    input  wire [6:0] b,    // The second operand, unsigned.
    output wire       less  // High while a < b.
);
    wire [7:0] difference = {1'b0, a} - {1'b0, b};
    assign less = difference[7];

    wire unused = &{1'b0, difference[6:0]};
endmodule

// Counts the flags that are set, saturating. Full adders in gates take three bits of one
// weight, and give one of that weight and one of the next.
// Delay: 0 cycles from flags to count.
module polarflip_decoder__count_7_in_3_bits(
    input  wire [6:0] flags, // The bits to count.
    output wire [2:0] count  // The number of set flags, saturated.
);
    wire [1:0] layer0_sums_of_1s = flags[1:0] ^ flags[3:2] ^ flags[5:4];
    wire [1:0] layer0_carries_of_1s =
        (flags[1:0] & flags[3:2]) | ((flags[1:0] | flags[3:2]) & flags[5:4]);
    wire layer1_sums_of_1s = flags[6] ^ layer0_sums_of_1s[0] ^ layer0_sums_of_1s[1];
    wire layer1_carries_of_1s =
        (flags[6] & layer0_sums_of_1s[0])
        | ((flags[6] | layer0_sums_of_1s[0]) & layer0_sums_of_1s[1]);
    wire layer0_sums_of_2s =
        layer0_carries_of_1s[0] ^ layer0_carries_of_1s[1] ^ layer1_carries_of_1s;
    wire layer0_carries_of_2s =
        (layer0_carries_of_1s[0] & layer0_carries_of_1s[1])
        | ((layer0_carries_of_1s[0] | layer0_carries_of_1s[1]) & layer1_carries_of_1s);
    assign count = {layer0_carries_of_2s, layer0_sums_of_2s, layer1_sums_of_1s};
endmodule

// The pointers of each level of the tree. While the left child at a level is decoded, a path's
// pointer names the place that has the parent's LLRs. While the right child is decoded, it
// names the place that has the left child's partial sums.
// Delay: 1 cycle from a split to level.
module polarflip_decoder__tree_pointers(
    input  wire       clk,

    // From the retry state machine.
    input  wire       retry_clear,     // High after send or a reset, to empty the list.
    input  wire       retry_restore,   // Pulse after launch: the list is restored.

    // The instruction that is carried out in this cycle.
    input  wire       now_compute,     // The lanes compute one word of f or g.
    input  wire       now_operation,   // 0 for f, 1 for g.
    input  wire [2:0] now_level,       // log2 of the size of the computed vector.
    // The last word of a g of at least one word. It clears the partial sums.
    input  wire       now_closes_sums,
    input  wire [4:0] now_split_index, // The number of splits before this instruction.
    // The node computes its own f from the last word. level is the node's.
    input  wire       now_takes_f,

    // How a split in this cycle moves the paths.
    // High when a split moves the paths. All flags are low otherwise.
    input  wire       moves_split,
    // For each place, its parent's place, one-hot.
    input  wire [3:0] moves_parent0, moves_parent1, moves_parent2, moves_parent3,

    // The pointers that a retry begins with, by level and place.
    input  wire [1:0] saved2_0, saved2_1, saved2_2, saved2_3,
    input  wire [1:0] saved3_0, saved3_1, saved3_2, saved3_3,
    input  wire [1:0] saved4_0, saved4_1, saved4_2, saved4_3,
    input  wire [1:0] saved5_0, saved5_1, saved5_2, saved5_3,

    // The pointers, by level and place, from registers.
    output wire [1:0] level2_0, level2_1, level2_2, level2_3,
    output wire [1:0] level3_0, level3_1, level3_2, level3_3,
    output wire [1:0] level4_0, level4_1, level4_2, level4_3,
    output wire [1:0] level5_0, level5_1, level5_2, level5_3
);
    // Until the first split only place 0 has LLRs, so every pointer stays at 0.
    wire renews =
        ((now_compute & ~now_operation) | now_takes_f | now_closes_sums) & (|now_split_index);

    polarflip_decoder__pointers u_level2 (
        .clk(clk), .renew((now_level == 3'd2) & renews),
        .retry_clear(retry_clear), .retry_restore(retry_restore),
        .moves_split(moves_split), .moves_parent0(moves_parent0), .moves_parent1(moves_parent1),
        .moves_parent2(moves_parent2), .moves_parent3(moves_parent3),
        .saved0(saved2_0), .saved1(saved2_1), .saved2(saved2_2), .saved3(saved2_3),
        .pointer0(level2_0), .pointer1(level2_1), .pointer2(level2_2), .pointer3(level2_3)
    );

    polarflip_decoder__pointers u_level3 (
        .clk(clk), .renew((now_level == 3'd3) & renews),
        .retry_clear(retry_clear), .retry_restore(retry_restore),
        .moves_split(moves_split), .moves_parent0(moves_parent0), .moves_parent1(moves_parent1),
        .moves_parent2(moves_parent2), .moves_parent3(moves_parent3),
        .saved0(saved3_0), .saved1(saved3_1), .saved2(saved3_2), .saved3(saved3_3),
        .pointer0(level3_0), .pointer1(level3_1), .pointer2(level3_2), .pointer3(level3_3)
    );

    polarflip_decoder__pointers u_level4 (
        .clk(clk), .renew((now_level == 3'd4) & renews),
        .retry_clear(retry_clear), .retry_restore(retry_restore),
        .moves_split(moves_split), .moves_parent0(moves_parent0), .moves_parent1(moves_parent1),
        .moves_parent2(moves_parent2), .moves_parent3(moves_parent3),
        .saved0(saved4_0), .saved1(saved4_1), .saved2(saved4_2), .saved3(saved4_3),
        .pointer0(level4_0), .pointer1(level4_1), .pointer2(level4_2), .pointer3(level4_3)
    );

    polarflip_decoder__pointers u_level5 (
        .clk(clk), .renew((now_level == 3'd5) & renews),
        .retry_clear(retry_clear), .retry_restore(retry_restore),
        .moves_split(moves_split), .moves_parent0(moves_parent0), .moves_parent1(moves_parent1),
        .moves_parent2(moves_parent2), .moves_parent3(moves_parent3),
        .saved0(saved5_0), .saved1(saved5_1), .saved2(saved5_2), .saved3(saved5_3),
        .pointer0(level5_0), .pointer1(level5_1), .pointer2(level5_2), .pointer3(level5_3)
    );
endmodule

// One pointer for each path: the place that it was in when renew was last high.
// Delay: 1 cycle from a split or renew to pointer.
module polarflip_decoder__pointers(
    input  wire       clk,
    input  wire       renew,         // High to point each path at its present place.

    // From the retry state machine.
    input  wire       retry_clear,   // High after send or a reset, to empty the list.
    input  wire       retry_restore, // Pulse after launch: the list is restored.

    // How a split in this cycle moves the paths.
    // High when a split moves the paths. All flags are low otherwise.
    input  wire       moves_split,
    // For each place, its parent's place, one-hot.
    input  wire [3:0] moves_parent0, moves_parent1, moves_parent2, moves_parent3,

    input  wire [1:0] saved0, saved1, saved2, saved3, // The pointers that a retry begins with.

    // Each path's pointer, from a register.
    output reg  [1:0] pointer0, pointer1, pointer2, pointer3
);
    always @(posedge clk) begin
        if (retry_clear) begin
            pointer0 <= 2'd0;
            pointer1 <= 2'd0;
            pointer2 <= 2'd0;
            pointer3 <= 2'd0;
        end else begin
            pointer0 <=
                (moves_parent0[0] ? pointer0 : 2'd0)
                | (moves_parent0[1] ? pointer1 : 2'd0)
                | (moves_parent0[2] ? pointer2 : 2'd0)
                | (moves_parent0[3] ? pointer3 : 2'd0)
                | (moves_split ? 2'd0 : retry_restore ? saved0 : renew ? 2'd0 : pointer0);
            pointer1 <=
                (moves_parent1[0] ? pointer0 : 2'd0)
                | (moves_parent1[1] ? pointer1 : 2'd0)
                | (moves_parent1[2] ? pointer2 : 2'd0)
                | (moves_parent1[3] ? pointer3 : 2'd0)
                | (moves_split ? 2'd0 : retry_restore ? saved1 : renew ? 2'd1 : pointer1);
            pointer2 <=
                (moves_parent2[0] ? pointer0 : 2'd0)
                | (moves_parent2[1] ? pointer1 : 2'd0)
                | (moves_parent2[2] ? pointer2 : 2'd0)
                | (moves_parent2[3] ? pointer3 : 2'd0)
                | (moves_split ? 2'd0 : retry_restore ? saved2 : renew ? 2'd2 : pointer2);
            pointer3 <=
                (moves_parent3[0] ? pointer0 : 2'd0)
                | (moves_parent3[1] ? pointer1 : 2'd0)
                | (moves_parent3[2] ? pointer2 : 2'd0)
                | (moves_parent3[3] ? pointer3 : 2'd0)
                | (moves_split ? 2'd0 : retry_restore ? saved3 : renew ? 2'd3 : pointer3);
        end
    end
endmodule

// The partial sums of all paths. Within a word of u they are a register of each path, which
// holds the transform of the word's decisions so far. The codewords of left children of a word
// or more stay in RAM, where each path finds its own through the pointer of that level.
// Delay: 1 cycle from node to word and for_g.
module polarflip_decoder__partial_sums(
    input  wire        clk,

    // From the retry state machine.
    input  wire        retry_clear,     // High after send or a reset, to empty the list.
    input  wire        retry_restore,   // Pulse after launch: the list is restored.

    // The instruction that waits to be issued.
    input  wire [2:0]  next_level,      // log2 of the size of the computed vector.
    input  wire [6:0]  next_position,   // The position in u of the computed word or node.
    // A bit for each level whose left sums enter this g's partial sums.
    input  wire [1:0]  next_sums_used,
    input  wire        next_hard,       // The node is rate-1, parity or a parity-check bit.
    input  wire [1:0]  next_node_level, // log2 of the node's size.

    // The instruction that is carried out in this cycle.
    input  wire        now_compute,     // The lanes compute one word of f or g.
    input  wire        now_operation,   // 0 for f, 1 for g.
    input  wire [2:0]  now_level,       // log2 of the size of the computed vector.
    input  wire [6:0]  now_position,    // The position in u of the computed word or node.
    // The last word of a g of at least one word. It clears the partial sums.
    input  wire        now_closes_sums,
    input  wire        now_enter,       // Each path takes a node's first codeword and metrics.
    input  wire        now_repetition,  // The node is a repetition node.
    input  wire [1:0]  now_node_level,  // log2 of the node's size.
    // The computed word is a rate-1 node without splits, and is decided at once.
    input  wire        now_decides,

    // How a split in this cycle moves the paths.
    // High when a split moves the paths. All flags are low otherwise.
    input  wire        moves_split,
    // For each place, one-hot over the candidates: all choices 0, then all choices 1.
    input  wire [7:0]  moves_survivor0, moves_survivor1, moves_survivor2, moves_survivor3,
    // For each place, its parent's place, one-hot.
    input  wire [3:0]  moves_parent0, moves_parent1, moves_parent2, moves_parent3,

    // The paths' pointers, by level and place.
    input  wire [1:0]  pointer4_0, pointer4_1, pointer4_2, pointer4_3,
    input  wire [1:0]  pointer5_0, pointer5_1, pointer5_2, pointer5_3,

    // The bits that each place decides in this cycle.
    // The codeword of a rate-1 or parity node before any split. Valid with enter.
    input  wire [15:0] node_first0, node_first1, node_first2, node_first3,
    // The hard decisions of the computed word. Valid with decides.
    input  wire [7:0]  node_decided0, node_decided1, node_decided2, node_decided3,
    // The bits that choice 1 inverts, at a split of a rate-1 or parity node.
    input  wire [7:0]  node_flips0, node_flips1, node_flips2, node_flips3,

    // The value of word that a retry begins with.
    input  wire [15:0] saved0, saved1, saved2, saved3,

    // Each path's codeword for the current word of u.
    output wire [15:0] word0, word1, word2, word3,
    // For each path, a bit for each lane of this cycle's g.
    output wire [15:0] for_g0, for_g1, for_g2, for_g3
);
    reg  [2:0] spread_size;
    reg  [15:0] spread_reach;
    reg  [1:0] sibling_is_at;
    genvar i;

    // A node's change reaches a lane if every bit that is set in the lane's number is set in
    // allowed.
    wire [3:0] allowed =
        {now_position[3], now_position[2] | (now_node_level >= 2'd3),
         now_position[1] | now_node_level[1], now_position[0] | (|now_node_level)};

    always @(posedge clk) begin
        spread_size <=
            {next_hard & (next_node_level == 2'd3), next_hard & (next_node_level == 2'd2),
             next_hard & (next_node_level == 2'd1)};
        spread_reach <=
            {allowed[0] & allowed[1] & allowed[2] & allowed[3],
             allowed[1] & allowed[2] & allowed[3], allowed[0] & allowed[2] & allowed[3],
             allowed[2] & allowed[3], allowed[0] & allowed[1] & allowed[3],
             allowed[1] & allowed[3], allowed[0] & allowed[3], allowed[3],
             allowed[0] & allowed[1] & allowed[2], allowed[1] & allowed[2],
             allowed[0] & allowed[2], allowed[2], allowed[0] & allowed[1], allowed[1:0], 1'b1};
    end

    wire [3:0] next_sibling =
        next_position[3:0]
        & ~{next_level == 3'd3, next_level == 3'd2, next_level == 3'd1, next_level == 3'd0};

    always @(posedge clk) sibling_is_at <= {next_sibling == 4'd8, next_sibling == 4'd0};

    // The bits that choice 1 inverts in a node, repeated at the period of the node's size.
    wire [7:0] flips0 =
        (spread_size[0] ? {4{node_flips0[1:0]}} : 8'd0)
        | (spread_size[1] ? {2{node_flips0[3:0]}} : 8'd0)
        | (spread_size[2] ? node_flips0 : 8'd0)
        | {8{now_repetition}};
    wire [7:0] flips1 =
        (spread_size[0] ? {4{node_flips1[1:0]}} : 8'd0)
        | (spread_size[1] ? {2{node_flips1[3:0]}} : 8'd0)
        | (spread_size[2] ? node_flips1 : 8'd0)
        | {8{now_repetition}};
    wire [7:0] flips2 =
        (spread_size[0] ? {4{node_flips2[1:0]}} : 8'd0)
        | (spread_size[1] ? {2{node_flips2[3:0]}} : 8'd0)
        | (spread_size[2] ? node_flips2 : 8'd0)
        | {8{now_repetition}};
    wire [7:0] flips3 =
        (spread_size[0] ? {4{node_flips3[1:0]}} : 8'd0)
        | (spread_size[1] ? {2{node_flips3[3:0]}} : 8'd0)
        | (spread_size[2] ? node_flips3 : 8'd0)
        | {8{now_repetition}};
    wire [1:0] level4_row =
        {(next_position[6] | (next_level >= 3'd7)) & (next_level != 3'd6),
         (next_position[5] | (next_level >= 3'd6)) & (next_level != 3'd5)};

    wire [15:0] left_of_level4_0, left_of_level4_1, left_of_level4_2, left_of_level4_3;
    polarflip_decoder__left_sums_of_depth_4 u_left_of_level4 (
        .clk(clk), .next_row(level4_row),
        .writes(now_compute & now_operation & (now_level == 3'd4)), .next_uses(next_sums_used[0]),
        .sums0(for_g0), .sums1(for_g1), .sums2(for_g2), .sums3(for_g3),
        .pointer0(pointer4_0), .pointer1(pointer4_1), .pointer2(pointer4_2), .pointer3(pointer4_3),
        .stored0(left_of_level4_0), .stored1(left_of_level4_1), .stored2(left_of_level4_2),
        .stored3(left_of_level4_3)
    );

    wire [1:0] level5_row =
        {(next_position[6] | (next_level >= 3'd7)) & (next_level != 3'd6), next_position[4]};

    wire [15:0] left_of_level5_0, left_of_level5_1, left_of_level5_2, left_of_level5_3;
    polarflip_decoder__left_sums_of_depth_4 u_left_of_level5 (
        .clk(clk), .next_row(level5_row),
        .writes(now_compute & now_operation & (now_level == 3'd5)), .next_uses(next_sums_used[1]),
        .sums0(for_g0), .sums1(for_g1), .sums2(for_g2), .sums3(for_g3),
        .pointer0(pointer5_0), .pointer1(pointer5_1), .pointer2(pointer5_2), .pointer3(pointer5_3),
        .stored0(left_of_level5_0), .stored1(left_of_level5_1), .stored2(left_of_level5_2),
        .stored3(left_of_level5_3)
    );

    wire [31:0] path_movement_survivor =
        {moves_survivor3, moves_survivor2, moves_survivor1, moves_survivor0};
    wire [15:0] path_movement_parent = {moves_parent3, moves_parent2, moves_parent1, moves_parent0};
    wire [63:0] path_first = {node_first3, node_first2, node_first1, node_first0};
    wire [31:0] path_decided = {node_decided3, node_decided2, node_decided1, node_decided0};
    wire [63:0] path_left0 =
        {left_of_level4_3, left_of_level4_2, left_of_level4_1, left_of_level4_0};
    wire [63:0] path_left1 =
        {left_of_level5_3, left_of_level5_2, left_of_level5_1, left_of_level5_0};
    wire [63:0] path_saved = {saved3, saved2, saved1, saved0};

    wire [63:0] path_word, path_for_g;
    generate for (i = 0; i < 4; i = i + 1) begin : u_path
        polarflip_decoder__path_sums u_lane (
            .clk(clk), .retry_clear(retry_clear), .retry_restore(retry_restore),
            .now_closes_sums(now_closes_sums), .now_enter(now_enter), .now_decides(now_decides),
            .movement_split(moves_split), .movement_survivor(path_movement_survivor[8*i +: 8]),
            .movement_parent(path_movement_parent[4*i +: 4]),
            .spread_size(spread_size), .spread_reach(spread_reach), .sibling(sibling_is_at),
            .word_of_place0(word0), .word_of_place1(word1), .word_of_place2(word2),
            .word_of_place3(word3),
            .flips_of_place0(flips0), .flips_of_place1(flips1), .flips_of_place2(flips2),
            .flips_of_place3(flips3),
            .first(path_first[16*i +: 16]), .decided(path_decided[8*i +: 8]),
            .left0(path_left0[16*i +: 16]), .left1(path_left1[16*i +: 16]),
            .saved(path_saved[16*i +: 16]), .word(path_word[16*i +: 16]),
            .for_g(path_for_g[16*i +: 16])
        );
    end endgenerate

    assign word0 = path_word[15:0];
    assign word1 = path_word[31:16];
    assign word2 = path_word[47:32];
    assign word3 = path_word[63:48];
    assign for_g0 = path_for_g[15:0];
    assign for_g1 = path_for_g[31:16];
    assign for_g2 = path_for_g[47:32];
    assign for_g3 = path_for_g[63:48];

    wire unused = &{1'b0, now_position[6:4]};
endmodule

// The codewords of the left children at one level, of a word or more. A g of that level stores
// its partial sums here, and wider g steps read them again.
// Delay: 1 cycle from next_row to stored.
module polarflip_decoder__left_sums_of_depth_4(
    input  wire        clk,
    input  wire [1:0]  next_row,  // The row that the next cycle's g reads or writes.
    input  wire        writes,    // High to store sums in this cycle.
    input  wire        next_uses, // High if the next g needs these sums. If not, stored is zero.
    // The partial sums of this cycle's g, for each place.
    input  wire [15:0] sums0, sums1, sums2, sums3,
    // For each path, its place when the sums were written.
    input  wire [1:0]  pointer0, pointer1, pointer2, pointer3,

    // Each path's left sums for this cycle's g.
    output wire [15:0] stored0, stored1, stored2, stored3
);
    reg  [1:0] address;
    genvar i;

    always @(posedge clk) address <= next_row;

    wire is_idle = ~next_uses;
    wire [63:0] place_write_data = {sums3, sums2, sums1, sums0};

    wire [63:0] place;
    generate for (i = 0; i < 4; i = i + 1) begin : u_place
        polarflip_decoder__left_sums_of_place_of_depth_4 u_lane (
            .clk(clk),
            .write_enable(writes), .write_address(address),
            .write_data(place_write_data[16*i +: 16]),
            .next_row(next_row), .is_idle(is_idle), .read(place[16*i +: 16])
        );
    end endgenerate

    polarflip_decoder__pick_of_four #(.WIDTH(16)) u_of_path0 (
        .high(pointer0[1]), .low(pointer0[0]),
        .option0(place[15:0]), .option1(place[31:16]), .option2(place[47:32]),
        .option3(place[63:48]),
        .picked(stored0)
    );

    polarflip_decoder__pick_of_four #(.WIDTH(16)) u_of_path1 (
        .high(pointer1[1]), .low(pointer1[0]),
        .option0(place[15:0]), .option1(place[31:16]), .option2(place[47:32]),
        .option3(place[63:48]),
        .picked(stored1)
    );

    polarflip_decoder__pick_of_four #(.WIDTH(16)) u_of_path2 (
        .high(pointer2[1]), .low(pointer2[0]),
        .option0(place[15:0]), .option1(place[31:16]), .option2(place[47:32]),
        .option3(place[63:48]),
        .picked(stored2)
    );

    polarflip_decoder__pick_of_four #(.WIDTH(16)) u_of_path3 (
        .high(pointer3[1]), .low(pointer3[0]),
        .option0(place[15:0]), .option1(place[31:16]), .option2(place[47:32]),
        .option3(place[63:48]),
        .picked(stored3)
    );
endmodule

// The left sums that one place has written at one level.
// Delay: 1 cycle from next_row to read.
module polarflip_decoder__left_sums_of_place_of_depth_4(
    input  wire        clk,

    // The RAM's write port.
    input  wire        write_enable,  // High in a cycle in which data is written.
    input  wire [1:0]  write_address, // The row to write.
    input  wire [15:0] write_data,    // The value to write.

    input  wire [1:0]  next_row,      // The row to give out in the next cycle.
    input  wire        is_idle,       // High to give zeros in the next cycle.

    output reg  [15:0] read           // The left sums, from a register.
);
    reg [15:0] stored_ram [0:3] /* synthesis ramstyle = "MLAB, no_rw_check" */;
    initial begin : fill_stored_ram
        integer row;
        for (row = 0; row < 4; row = row + 1) stored_ram[row] = 16'd0;
    end
    always @(posedge clk) if (write_enable) stored_ram[write_address] <= write_data;
    wire [15:0] stored = stored_ram[next_row];

    always @(posedge clk) begin
        if (is_idle) read <= 16'd0;
        else read <= stored;
    end
endmodule

// picked = option[{high, low}], in two 4-input LUTs for each bit, where a tree of multiplexers
// takes three. For options 2 and 3, the first LUT only passes low on to the second.
// Delay: 0 cycles from the index and the options to picked.
module polarflip_decoder__pick_of_four #(parameter WIDTH = 8) (
    input  wire             high,   // Bit 1 of the index.
    input  wire             low,    // Bit 0 of the index.
    input  wire [WIDTH-1:0] option0, option1, option2, option3, // The four values to pick from.
    output wire [WIDTH-1:0] picked  // The option that the index names.
);
    wire [WIDTH-1:0] first_lut = high ? {WIDTH{low}} : low ? option1 : option0;
    assign picked = high ? ((first_lut & option3) | (~first_lut & option2)) : first_lut;
endmodule

// One path's partial sums within the current word of u. A change of a node's codeword is XORed
// into the word a cycle late, which keeps that logic off the critical paths through the sorter
// and the search for weak bits.
// Delay: 1 cycle from a node's bits to word and for_g.
module polarflip_decoder__path_sums(
    input  wire        clk,

    // From the retry state machine.
    input  wire        retry_clear,       // High after send or a reset, to empty the list.
    input  wire        retry_restore,     // Pulse after launch: the list is restored.

    // The instruction that is carried out in this cycle.
    // The last word of a g of at least one word. It clears the partial sums.
    input  wire        now_closes_sums,
    input  wire        now_enter,         // Each path takes a node's first codeword and metrics.
    // The computed word is a rate-1 node without splits, and is decided at once.
    input  wire        now_decides,

    // Which path a split in this cycle brings to this place.
    // High when a split moves the paths. All flags are low otherwise.
    input  wire        movement_split,
    // The candidate that takes this place, one-hot: all choices 0, then all choices 1.
    input  wire [7:0]  movement_survivor,
    input  wire [3:0]  movement_parent,   // The place of the survivor's parent, one-hot.

    // Where in the word a change of the node's codeword lands.
    // One-hot over the sizes of rate-1 and parity nodes: the size of this cycle's node.
    input  wire [2:0]  spread_size,
    input  wire [15:0] spread_reach,      // The lanes that the last cycle's change reaches.

    // One-hot: the lane at which the left sibling of this cycle's g begins.
    input  wire [1:0]  sibling,
    // The output word of each place.
    input  wire [15:0] word_of_place0, word_of_place1, word_of_place2, word_of_place3,
    // For each place, the bits that choice 1 inverts at this split, repeated.
    input  wire [7:0]  flips_of_place0, flips_of_place1, flips_of_place2, flips_of_place3,
    // The codeword with which this path enters a node, valid with now_enter.
    input  wire [15:0] first,
    // The hard decisions of the computed word, valid with now_decides.
    input  wire [7:0]  decided,
    // The path's left sums of each level, or zeros if this g does not use them.
    input  wire [15:0] left0, left1,
    input  wire [15:0] saved,             // The word that a retry begins with.

    output wire [15:0] word,              // The transform of the word's decisions so far.
    output wire [15:0] for_g              // The partial sum for each lane of this cycle's g.
);
    reg  [15:0] settled;
    reg  [7:0] change;

    assign word = settled ^ ({2{change}} & spread_reach);
    wire [15:0] aligned =
        {settled[15:4], |(sibling & {settled[11], settled[3]}),
         |(sibling & {settled[10], settled[2]}), |(sibling & {settled[9], settled[1]}),
         |(sibling & {settled[8], settled[0]})};
    // The node that has just changed is the last one of the left sibling, so its change repeats
    // over the whole sibling.
    assign for_g = aligned ^ {2{change}} ^ left0 ^ left1;

    always @(posedge clk) begin
        // The word of partial sums, without the last cycle's change.
        if (retry_clear | now_closes_sums) settled <= 16'd0;
        else settled <=
            (movement_parent[0] ? word_of_place0 : 16'd0)
            | (movement_parent[1] ? word_of_place1 : 16'd0)
            | (movement_parent[2] ? word_of_place2 : 16'd0)
            | (movement_parent[3] ? word_of_place3 : 16'd0)
            | (movement_split ? 16'd0 : retry_restore ? saved : word);
    end

    wire [7:0] first_bits = (now_enter ? first[7:0] : 8'd0) | (now_decides ? decided : 8'd0);

    always @(posedge clk) begin
        // The bits of the node's codeword that this cycle changes, repeated.
        change <=
            (movement_survivor[4] ? flips_of_place0 : 8'd0)
            | (movement_survivor[5] ? flips_of_place1 : 8'd0)
            | (movement_survivor[6] ? flips_of_place2 : 8'd0)
            | (movement_survivor[7] ? flips_of_place3 : 8'd0)
            | (spread_size[0] ? {4{first_bits[1:0]}} : 8'd0)
            | (spread_size[1] ? {2{first_bits[3:0]}} : 8'd0)
            | (spread_size[2] ? first_bits : 8'd0);
    end

    wire unused = &{1'b0, movement_survivor[3:0], first[15:8]};
endmodule

// Adds each completed word of u to its path's syndrome. At the end of a pass it picks the
// winner: the best path that meets the CRC, or the best path if none does.
// Delay: 1 cycle from the last instruction to passed and winner.
module polarflip_decoder__crc(
    input  wire        clk,

    // From the retry state machine.
    input  wire        retry_clear,   // High after send or a reset, to empty the list.
    input  wire        retry_restore, // Pulse after launch: the list is restored.

    // The instruction that is carried out in this cycle.
    input  wire        now_commit,    // The word of u before position is complete.

    // Tells when a word of u is complete.
    input  wire        commit_now,    // Pulse: a word of u is complete.
    input  wire [2:0]  commit_word,   // The number of the word of u that is complete.
    // For each path, its place at the previous commit.
    input  wire [1:0]  commit_origin0, commit_origin1, commit_origin2, commit_origin3,

    // Each path's codeword for the current word of u.
    input  wire [15:0] word0, word1, word2, word3,

    // The metrics of the list in this cycle.
    input  wire [3:0]  metric_live,   // A bit for each place that holds a path.

    input  wire [7:0]  saved0, saved1, saved2, saved3, // The syndromes that a retry begins with.

    // Each place's syndrome, up to the last commit.
    output wire [7:0]  syndrome0, syndrome1, syndrome2, syndrome3,
    output wire        passed,        // High after a pass if one of its paths meets the CRC.
    output wire [3:0]  winner         // The winner's place, one-hot. Valid after a pass.
);
    reg  [3:0] passes;
    genvar i;

    // For each word of u, the bits of its codeword that enter each bit of the syndrome.
    reg [127:0] masks_rom [0:7];
    initial begin : fill_masks_rom
        masks_rom[0] = 128'h0000_0000_0000_0000_0000_0000_0000_0000;  // bits 0 to 15
        masks_rom[1] = 128'he000_2800_8000_e000_a000_2000_a800_e800;  // bits 16 to 31
        masks_rom[2] = 128'h6800_0880_4000_6880_8080_e000_a880_6880;  // bits 32 to 47
        masks_rom[3] = 128'h57c0_45c8_7ee0_7408_a060_9780_3a48_7c20;  // bits 48 to 63
        masks_rom[4] = 128'h4000_4080_4800_b080_6880_7800_1000_e000;  // bits 64 to 79
        masks_rom[5] = 128'hd8f4_7b60_8ab4_d42c_bf3c_f2dc_7b9c_9e24;  // bits 80 to 95
        masks_rom[6] = 128'h9bc2_dc14_f3da_6c04_8690_3588_bd32_29dc;  // bits 96 to 111
        masks_rom[7] = 128'hd52a_4ce6_5d91_43cb_57a7_4fef_a060_3fbf;  // bits 112 to 127
    end
    wire [127:0] masks = masks_rom[commit_word];

    wire [7:0] path_origin = {commit_origin3, commit_origin2, commit_origin1, commit_origin0};
    wire [63:0] path_word = {word3, word2, word1, word0};
    wire [31:0] path_saved = {saved3, saved2, saved1, saved0};

    wire [31:0] path_syndrome;
    wire [3:0] path_is_valid;
    generate for (i = 0; i < 4; i = i + 1) begin : u_path
        polarflip_decoder__path_crc u_lane (
            .clk(clk), .retry_clear(retry_clear), .retry_restore(retry_restore),
            .now_commit(now_commit), .origin(path_origin[2*i +: 2]),
            .syndrome_of_place0(syndrome0), .syndrome_of_place1(syndrome1),
            .syndrome_of_place2(syndrome2), .syndrome_of_place3(syndrome3),
            .word(path_word[16*i +: 16]), .masks(masks), .saved(path_saved[8*i +: 8]),
            .syndrome(path_syndrome[8*i +: 8]), .is_valid(path_is_valid[i])
        );
    end endgenerate

    assign syndrome0 = path_syndrome[7:0];
    assign syndrome1 = path_syndrome[15:8];
    assign syndrome2 = path_syndrome[23:16];
    assign syndrome3 = path_syndrome[31:24];

    always @(posedge clk) if (commit_now) passes <= path_is_valid & metric_live;

    wire [3:0] eligible = (|passes) ? passes : metric_live;
    assign passed = |passes;
    assign winner =
        {eligible[3] & ~(|eligible[2:0]), eligible[2] & ~(|eligible[1:0]),
         eligible[1] & ~eligible[0], eligible[0]};
endmodule

// The syndrome of the path in one place of the list.
// Delay: 1 cycle from now_commit to syndrome, and none to is_valid.
module polarflip_decoder__path_crc(
    input  wire         clk,

    // From the retry state machine.
    input  wire         retry_clear,   // High after send or a reset, to empty the list.
    input  wire         retry_restore, // Pulse after launch: the list is restored.

    // The instruction that is carried out in this cycle.
    input  wire         now_commit,    // The word of u before position is complete.

    input  wire [1:0]   origin,        // This path's place at the last commit.
    // Each place's syndrome, up to the last commit.
    input  wire [7:0]   syndrome_of_place0, syndrome_of_place1, syndrome_of_place2,
                        syndrome_of_place3,
    input  wire [15:0]  word,          // The path's codeword for the current word of u.
    input  wire [127:0] masks,         // For each syndrome bit, the bits of word that enter it.
    input  wire [7:0]   saved,         // The syndrome that a retry begins with.

    output reg  [7:0]   syndrome,      // This place's syndrome, up to the last commit.
    output wire         is_valid       // High if the syndrome with word added meets the CRC.
);
    wire [7:0] inherited;
    polarflip_decoder__pick_of_four #(.WIDTH(8)) u_inherited (
        .high(origin[1]), .low(origin[0]),
        .option0(syndrome_of_place0), .option1(syndrome_of_place1), .option2(syndrome_of_place2),
        .option3(syndrome_of_place3),
        .picked(inherited)
    );

    wire [7:0] added;
    polarflip_decoder__syndrome u_added (.codeword(word), .masks(masks), .syndrome(added));

    wire [7:0] updated = inherited ^ added;

    always @(posedge clk) begin
        if (retry_clear) syndrome <= 8'd0;
        else if (retry_restore) syndrome <= saved;
        else if (now_commit) syndrome <= updated;
    end

    assign is_valid = updated == 8'd0;
endmodule

// What a codeword adds to the syndrome. The checks are linear, so each is the parity of some
// bits of the codeword itself, and needs no transform.
// Delay: 0 cycles from codeword to syndrome.
module polarflip_decoder__syndrome(
    input  wire [15:0]  codeword, // The codeword of some bits of u.
    input  wire [127:0] masks,    // For each check, a mask of the codeword bits that it covers.
    output wire [7:0]   syndrome  // For each check, the parity of the bits that it covers.
);
    assign syndrome =
        {^(codeword & masks[127:112]), ^(codeword & masks[111:96]), ^(codeword & masks[95:80]),
         ^(codeword & masks[79:64]), ^(codeword & masks[63:48]), ^(codeword & masks[47:32]),
         ^(codeword & masks[31:16]), ^(codeword & masks[15:0])};
endmodule

// Computes one word of f or g for every path. The lanes of each place read only that place's
// memory. They give f in the cycle of the read. For g they work a cycle ahead and keep both
// outcomes, so that after a split g is only a selection by pointer and partial sum.
// Delay: 0 cycles from now to llrs.
module polarflip_decoder__llr_tree(
    input  wire        clk,

    // From the retry state machine.
    input  wire        retry_resume,       // Pulse after restore: the retry's first issue.

    // The instruction that waits to be issued.
    input  wire        next_operation,     // 0 for f, 1 for g.
    input  wire [2:0]  next_level,         // log2 of the size of the computed vector.
    // One-hot: the level whose pointer finds this g's operands. If it and own_parent are 0, all
    // paths use place 0.
    input  wire [5:0]  next_pointer_level,
    // No split has come since the parent, so each path uses its own operands.
    input  wire        next_own_parent,

    // The instruction that is carried out in this cycle.
    input  wire        now_operation,      // 0 for f, 1 for g.
    input  wire        now_reads,          // LLRs are read, for this f or for the next g.
    input  wire [3:0]  now_write_row,      // The row of the LLR memory to write.
    input  wire        now_write_low,      // The result goes into the bank of first halves.
    // The result, or its second half, goes into the bank of second halves.
    input  wire        now_write_high,

    // The row that the lanes read in the next cycle.
    input  wire        fetch_from_channel, // High for the channel, low for the LLR memory.
    input  wire [3:0]  fetch_row,          // The row's address.

    // The row of channel LLRs that fetch named in the last cycle.
    input  wire [95:0] channel_a,          // A word from the first half of the parent's LLRs.
    // The matching word from the second half of the parent's LLRs.
    input  wire [95:0] channel_b,

    // How a split in this cycle moves the paths.
    // High when a split moves the paths. All flags are low otherwise.
    input  wire        moves_split,
    // For each place, its parent's place, one-hot.
    input  wire [3:0]  moves_parent0, moves_parent1, moves_parent2, moves_parent3,

    // The paths' pointers, by level and place.
    input  wire [1:0]  pointer2_0, pointer2_1, pointer2_2, pointer2_3,
    input  wire [1:0]  pointer3_0, pointer3_1, pointer3_2, pointer3_3,
    input  wire [1:0]  pointer4_0, pointer4_1, pointer4_2, pointer4_3,
    input  wire [1:0]  pointer5_0, pointer5_1, pointer5_2, pointer5_3,
    // For each path, a bit for each lane of this cycle's g.
    input  wire [15:0] partial_sums0, partial_sums1, partial_sums2, partial_sums3,

    // Each path's word of LLRs, valid with now_compute.
    output wire [95:0] llrs0, llrs1, llrs2, llrs3
);
    reg  [4:0] access_is_level;
    reg  access_is_wide;
    genvar i;

    always @(posedge clk) begin
        access_is_level <=
            {next_level == 3'd4, next_level == 3'd3, next_level == 3'd2, next_level == 3'd1,
             next_level == 3'd0};
        access_is_wide <= next_level >= 3'd5;
    end

    wire [383:0] stored_result = {llrs3, llrs2, llrs1, llrs0};

    wire [383:0] stored_a, stored_b;
    generate for (i = 0; i < 4; i = i + 1) begin : u_stored
        polarflip_decoder__llr_memory u_lane (
            .clk(clk),
            .now_write_row(now_write_row), .now_write_low(now_write_low),
            .now_write_high(now_write_high),
            .access_is_level(access_is_level), .access_is_wide(access_is_wide),
            .next_row(fetch_row), .result(stored_result[96*i +: 96]),
            .stored_a(stored_a[96*i +: 96]), .stored_b(stored_b[96*i +: 96])
        );
    end endgenerate

    // Only place 0 reads the channel: the root's f comes before any split, and all paths share the
    // operands of the root's g.
    wire [95:0] source_a, source_b;
    generate for (i = 0; i < 16; i = i + 1) begin : u_source
        polarflip_decoder__source u_lane (
            .clk(clk), .from_channel(fetch_from_channel),
            .channel_a(channel_a[6*i +: 6]), .channel_b(channel_b[6*i +: 6]),
            .stored_a(stored_a[6*i +: 6]), .stored_b(stored_b[6*i +: 6]),
            .operands_a(source_a[6*i +: 6]), .operands_b(source_b[6*i +: 6])
        );
    end endgenerate

    wire prepares = now_reads | retry_resume;
    wire f_follows = ~next_operation;

    wire [95:0] lanes0_f, lanes1_f, lanes2_f, lanes3_f;
    wire [79:0] lanes0_outcomes_total, lanes1_outcomes_total, lanes2_outcomes_total,
                lanes3_outcomes_total, lanes0_outcomes_distance, lanes1_outcomes_distance,
                lanes2_outcomes_distance, lanes3_outcomes_distance;
    wire [15:0] lanes0_outcomes_unlike_signs, lanes1_outcomes_unlike_signs,
                lanes2_outcomes_unlike_signs, lanes3_outcomes_unlike_signs,
                lanes0_outcomes_a_is_larger, lanes1_outcomes_a_is_larger,
                lanes2_outcomes_a_is_larger, lanes3_outcomes_a_is_larger,
                lanes0_outcomes_b_negative, lanes1_outcomes_b_negative, lanes2_outcomes_b_negative,
                lanes3_outcomes_b_negative;
    polarflip_decoder__lane_row u_lanes0 (
        .clk(clk), .prepares(prepares), .f_follows(f_follows),
        .operands_a(source_a), .operands_b(source_b), .f(lanes0_f),
        .outcomes_total(lanes0_outcomes_total), .outcomes_distance(lanes0_outcomes_distance),
        .outcomes_unlike_signs(lanes0_outcomes_unlike_signs),
        .outcomes_a_is_larger(lanes0_outcomes_a_is_larger),
        .outcomes_b_negative(lanes0_outcomes_b_negative)
    );
    polarflip_decoder__lane_row u_lanes1 (
        .clk(clk), .prepares(prepares), .f_follows(f_follows),
        .operands_a(stored_a[191:96]), .operands_b(stored_b[191:96]), .f(lanes1_f),
        .outcomes_total(lanes1_outcomes_total), .outcomes_distance(lanes1_outcomes_distance),
        .outcomes_unlike_signs(lanes1_outcomes_unlike_signs),
        .outcomes_a_is_larger(lanes1_outcomes_a_is_larger),
        .outcomes_b_negative(lanes1_outcomes_b_negative)
    );
    polarflip_decoder__lane_row u_lanes2 (
        .clk(clk), .prepares(prepares), .f_follows(f_follows),
        .operands_a(stored_a[287:192]), .operands_b(stored_b[287:192]), .f(lanes2_f),
        .outcomes_total(lanes2_outcomes_total), .outcomes_distance(lanes2_outcomes_distance),
        .outcomes_unlike_signs(lanes2_outcomes_unlike_signs),
        .outcomes_a_is_larger(lanes2_outcomes_a_is_larger),
        .outcomes_b_negative(lanes2_outcomes_b_negative)
    );
    polarflip_decoder__lane_row u_lanes3 (
        .clk(clk), .prepares(prepares), .f_follows(f_follows),
        .operands_a(stored_a[383:288]), .operands_b(stored_b[383:288]), .f(lanes3_f),
        .outcomes_total(lanes3_outcomes_total), .outcomes_distance(lanes3_outcomes_distance),
        .outcomes_unlike_signs(lanes3_outcomes_unlike_signs),
        .outcomes_a_is_larger(lanes3_outcomes_a_is_larger),
        .outcomes_b_negative(lanes3_outcomes_b_negative)
    );

    // Each path's pointer at the level of the next g.
    wire [1:0] followed0 =
        (next_pointer_level[2] ? pointer2_0 : 2'd0)
        | (next_pointer_level[3] ? pointer3_0 : 2'd0)
        | (next_pointer_level[4] ? pointer4_0 : 2'd0)
        | (next_pointer_level[5] ? pointer5_0 : 2'd0);
    wire [1:0] followed1 =
        (next_pointer_level[2] ? pointer2_1 : 2'd0)
        | (next_pointer_level[3] ? pointer3_1 : 2'd0)
        | (next_pointer_level[4] ? pointer4_1 : 2'd0)
        | (next_pointer_level[5] ? pointer5_1 : 2'd0);
    wire [1:0] followed2 =
        (next_pointer_level[2] ? pointer2_2 : 2'd0)
        | (next_pointer_level[3] ? pointer3_2 : 2'd0)
        | (next_pointer_level[4] ? pointer4_2 : 2'd0)
        | (next_pointer_level[5] ? pointer5_2 : 2'd0);
    wire [1:0] followed3 =
        (next_pointer_level[2] ? pointer2_3 : 2'd0)
        | (next_pointer_level[3] ? pointer3_3 : 2'd0)
        | (next_pointer_level[4] ? pointer4_3 : 2'd0)
        | (next_pointer_level[5] ? pointer5_3 : 2'd0);
    wire [15:0] path_movement_parent = {moves_parent3, moves_parent2, moves_parent1, moves_parent0};
    wire [7:0] path_unmoved_source =
        {(next_own_parent ? 2'd3 : 2'd0) | followed3, (next_own_parent ? 2'd2 : 2'd0) | followed2,
         (next_own_parent ? 2'd1 : 2'd0) | followed1, followed0};
    wire [63:0] path_partial_sums = {partial_sums3, partial_sums2, partial_sums1, partial_sums0};
    wire [383:0] path_f = {lanes3_f, lanes2_f, lanes1_f, lanes0_f};

    wire [383:0] path;
    generate for (i = 0; i < 4; i = i + 1) begin : u_path
        polarflip_decoder__path_llrs u_lane (
            .clk(clk), .now_operation(now_operation),
            .movement_split(moves_split), .movement_parent(path_movement_parent[4*i +: 4]),
            .followed0(followed0), .followed1(followed1), .followed2(followed2),
            .followed3(followed3),
            .unmoved_source(path_unmoved_source[2*i +: 2]),
            .outcomes0_total(lanes0_outcomes_total), .outcomes0_distance(lanes0_outcomes_distance),
            .outcomes0_unlike_signs(lanes0_outcomes_unlike_signs),
            .outcomes0_a_is_larger(lanes0_outcomes_a_is_larger),
            .outcomes0_b_negative(lanes0_outcomes_b_negative),
            .outcomes1_total(lanes1_outcomes_total), .outcomes1_distance(lanes1_outcomes_distance),
            .outcomes1_unlike_signs(lanes1_outcomes_unlike_signs),
            .outcomes1_a_is_larger(lanes1_outcomes_a_is_larger),
            .outcomes1_b_negative(lanes1_outcomes_b_negative),
            .outcomes2_total(lanes2_outcomes_total), .outcomes2_distance(lanes2_outcomes_distance),
            .outcomes2_unlike_signs(lanes2_outcomes_unlike_signs),
            .outcomes2_a_is_larger(lanes2_outcomes_a_is_larger),
            .outcomes2_b_negative(lanes2_outcomes_b_negative),
            .outcomes3_total(lanes3_outcomes_total), .outcomes3_distance(lanes3_outcomes_distance),
            .outcomes3_unlike_signs(lanes3_outcomes_unlike_signs),
            .outcomes3_a_is_larger(lanes3_outcomes_a_is_larger),
            .outcomes3_b_negative(lanes3_outcomes_b_negative),
            .partial_sums(path_partial_sums[16*i +: 16]), .f(path_f[96*i +: 96]),
            .result(path[96*i +: 96])
        );
    end endgenerate

    assign llrs0 = path[95:0];
    assign llrs1 = path[191:96];
    assign llrs2 = path[287:192];
    assign llrs3 = path[383:288];

    wire unused = &{1'b0, next_pointer_level[1:0]};
endmodule

// The LLR vectors that one place of the list has computed. A row has a word of a vector's
// first half in one bank, and the same word of its second half in the other. The address is a
// register and the read is combinational, so a word can be read right after it is written.
// Delay: 1 cycle from result to its earliest read, and from next_row to stored.
module polarflip_decoder__llr_memory(
    input  wire        clk,

    // The instruction that is carried out in this cycle.
    input  wire [3:0]  now_write_row,   // The row of the LLR memory to write.
    input  wire        now_write_low,   // The result goes into the bank of first halves.
    // The result, or its second half, goes into the bank of second halves.
    input  wire        now_write_high,

    // The size of the vector that is computed in this cycle.
    // One-hot over the levels up to a word: the result is a whole vector of that level.
    input  wire [4:0]  access_is_level,
    input  wire        access_is_wide,  // High if the result is one word of a wider vector.

    input  wire [3:0]  next_row,        // The row to read in the next cycle.
    input  wire [95:0] result,          // The word that the lanes compute in this cycle.

    // The row that next_row named in the last cycle.
    output wire [95:0] stored_a,        // A word from the first half of the parent's LLRs.
    // The matching word from the second half of the parent's LLRs.
    output wire [95:0] stored_b
);
    genvar i;

    // A vector of one word or less is cut in two here, so that reading needs no multiplexer.
    wire [95:0] second_half =
        (access_is_level[2] ? {84'd0, result[23:12]} : 96'd0)
        | (access_is_level[3] ? {72'd0, result[47:24]} : 96'd0)
        | (access_is_level[4] ? {48'd0, result[95:48]} : 96'd0)
        | (access_is_wide ? result : 96'd0);

    generate for (i = 0; i < 8; i = i + 1) begin : u_lanes_0_to_15
        polarflip_decoder__banks_16_by_12 u_lane (
            .clk(clk),
            .write_low(now_write_low), .write_high(now_write_high), .write_row(now_write_row),
            .next_row(next_row), .data_a(result[12*i +: 12]), .data_b(second_half[12*i +: 12]),
            .stored_a(stored_a[12*i +: 12]), .stored_b(stored_b[12*i +: 12])
        );
    end endgenerate

    wire unused = &{1'b0, access_is_level[1:0]};
endmodule

// Both banks of the LLR memory, for a group of lanes.
// Delay: 1 cycle from next_row to stored.
module polarflip_decoder__banks_16_by_12(
    input  wire        clk,
    input  wire        write_low,  // High to write the bank of first halves.
    input  wire        write_high, // High to write the bank of second halves.
    input  wire [3:0]  write_row,  // The row to write in this cycle.
    input  wire [3:0]  next_row,   // The row to read in the next cycle.

    // The words to write in this cycle.
    input  wire [11:0] data_a,     // A word from the first half of the parent's LLRs.
    input  wire [11:0] data_b,     // The matching word from the second half of the parent's LLRs.

    // The row that next_row named in the last cycle.
    output wire [11:0] stored_a,   // A word from the first half of the parent's LLRs.
    output wire [11:0] stored_b    // The matching word from the second half of the parent's LLRs.
);
    reg  [3:0] read_row;

    initial read_row = 4'd0;
    (* keep *)
    always @(posedge clk) read_row <= next_row;

    reg [11:0] stored_a_ram [0:15] /* synthesis ramstyle = "MLAB, no_rw_check" */;
    initial begin : fill_stored_a_ram
        integer row;
        for (row = 0; row < 16; row = row + 1) stored_a_ram[row] = 12'd0;
    end
    always @(posedge clk) if (write_low) stored_a_ram[write_row] <= data_a;
    assign stored_a = stored_a_ram[read_row];

    reg [11:0] stored_b_ram [0:15] /* synthesis ramstyle = "MLAB, no_rw_check" */;
    initial begin : fill_stored_b_ram
        integer row;
        for (row = 0; row < 16; row = row + 1) stored_b_ram[row] = 12'd0;
    end
    always @(posedge clk) if (write_high) stored_b_ram[write_row] <= data_b;
    assign stored_b = stored_b_ram[read_row];
endmodule

// Gives one lane its operands, from the channel or from the LLR memory.
// Delay: 1 cycle from from_channel to operands, and none from the LLRs.
module polarflip_decoder__source(
    input  wire       clk,
    input  wire       from_channel, // High to select the channel in the next cycle.

    // The lane's two LLRs from the channel.
    input  wire [5:0] channel_a,    // A word from the first half of the parent's LLRs.
    input  wire [5:0] channel_b,    // The matching word from the second half of the parent's LLRs.

    // The lane's two LLRs from the memory.
    input  wire [5:0] stored_a,     // A word from the first half of the parent's LLRs.
    input  wire [5:0] stored_b,     // The matching word from the second half of the parent's LLRs.

    // The selected LLRs.
    output wire [5:0] operands_a,   // A word from the first half of the parent's LLRs.
    output wire [5:0] operands_b    // The matching word from the second half of the parent's LLRs.
);
    reg  reads_channel;

    initial reads_channel = 1'd0;
    (* keep *)
    always @(posedge clk) reads_channel <= from_channel;

    assign operands_a = reads_channel ? channel_a : stored_a;
    assign operands_b = reads_channel ? channel_b : stored_b;
endmodule

// The f and g lanes of one place in the list.
// Delay: 1 cycle from operands to outcomes, and none to f.
module polarflip_decoder__lane_row(
    input  wire        clk,
    input  wire        prepares,              // High to take the operands for a coming g.
    input  wire        f_follows,             // High if the next instruction is not a g.

    // The row of LLRs that is read in this cycle.
    input  wire [95:0] operands_a,            // A word from the first half of the parent's LLRs.
    // The matching word from the second half of the parent's LLRs.
    input  wire [95:0] operands_b,

    output wire [95:0] f,                     // f of the operands, in the same cycle.

    // Both outcomes of g for each lane, from registers. They are zeros outside a g.
    output reg  [79:0] outcomes_total,        // |a| + |b|, saturated.
    output reg  [79:0] outcomes_distance,     // The larger magnitude minus the smaller.
    output reg  [15:0] outcomes_unlike_signs, // High if a and b have different signs.
    output reg  [15:0] outcomes_a_is_larger,  // High if |a| > |b|.
    output reg  [15:0] outcomes_b_negative    // The sign of b.
);
    genvar i;

    generate for (i = 0; i < 16; i = i + 1) begin : u_f
        polarflip_decoder__f_lane_6 u_lane (
            .a(operands_a[6*i +: 6]), .b(operands_b[6*i +: 6]), .y(f[6*i +: 6])
        );
    end endgenerate

    wire [79:0] g_total, g_distance;
    wire [15:0] g_unlike_signs, g_a_is_larger, g_b_negative;
    generate for (i = 0; i < 16; i = i + 1) begin : u_g
        polarflip_decoder__g_outcomes_6 u_lane (
            .a(operands_a[6*i +: 6]), .b(operands_b[6*i +: 6]), .total(g_total[5*i +: 5]),
            .distance(g_distance[5*i +: 5]), .unlike_signs(g_unlike_signs[i]),
            .a_is_larger(g_a_is_larger[i]), .b_negative(g_b_negative[i])
        );
    end endgenerate

    always @(posedge clk) begin
        if (f_follows) begin
            outcomes_total <= 80'd0;
            outcomes_distance <= 80'd0;
            outcomes_unlike_signs <= 16'd0;
            outcomes_a_is_larger <= 16'd0;
            outcomes_b_negative <= 16'd0;
        end else if (prepares) begin
            outcomes_total <= g_total;
            outcomes_distance <= g_distance;
            outcomes_unlike_signs <= g_unlike_signs;
            outcomes_a_is_larger <= g_a_is_larger;
            outcomes_b_negative <= g_b_negative;
        end
    end
endmodule

// One lane of f, on LLRs in sign and magnitude.
//   y = sign(a) sign(b) min(|a|, |b|)
// Delay: 0 cycles from the operands to the result.
module polarflip_decoder__f_lane_6(
    input  wire [5:0] a, // The LLR from the parent's first half.
    input  wire [5:0] b, // The LLR from the parent's second half.
    output wire [5:0] y  // The left child's LLR, f(a, b).
);
    // Compares the magnitudes: |b| < |a|.
    wire b_is_smaller;
    polarflip_decoder__less_5 u_b_is_smaller (.a(b[4:0]), .b(a[4:0]), .less(b_is_smaller));

    // The smaller magnitude.
    wire [4:0] magnitude = b_is_smaller ? b[4:0] : a[4:0];
    // The result's sign.
    wire negative = a[5] ^ b[5];
    assign y = {negative, magnitude};
endmodule

// less = a < b, in gates. The two halves are compared side by side, which for five bits takes
// three LUTs in a row.
// Delay: 0 cycles from the operands to the result.
module polarflip_decoder__less_5(
    input  wire [4:0] a,    // The first operand, unsigned.
    input  wire [4:0] b,    // The second operand, unsigned.
    output wire       less  // High while a < b.
);
    // For each bit: the bit of a is less than the bit of b.
    wire [4:0] below = ~a & b;
    // For each bit: the bit of a is at most the bit of b.
    wire [4:0] at_most = ~a | b;
    wire high_is_at_most_of_round4 = at_most[3];
    // The high half of a is less than the high half of b.
    wire high_is_less = below[4] | (at_most[4] & below[3]);
    // The high half of a is at most the high half of b.
    wire high_is_at_most = at_most[4] & (below[4] | high_is_at_most_of_round4);
    // The low half of a is less than the low half of b.
    wire low_is_less = below[2] | (at_most[2] & (below[1] | (at_most[1] & below[0])));
    assign less = high_is_less | (high_is_at_most & low_is_less);

    wire unused = &{1'b0, at_most[0]};
endmodule

// The part of one lane's g that does not depend on the partial sum. The magnitudes of b + a
// and of b - a are total and distance, in one order or the other.
// Delay: 0 cycles from the operands to the result.
module polarflip_decoder__g_outcomes_6(
    input  wire [5:0] a,            // The LLR from the parent's first half.
    input  wire [5:0] b,            // The LLR from the parent's second half.

    output wire [4:0] total,        // |a| + |b|, saturated.
    output wire [4:0] distance,     // The larger magnitude minus the smaller.
    output wire       unlike_signs, // High if a and b have different signs.
    output wire       a_is_larger,  // High if |a| > |b|.
    output wire       b_negative    // The sign of b.
);
    // |b| + |a|, below its carry.
    wire [5:0] added;
    polarflip_decoder__add_or_subtract_5 u_added (
        .a(b[4:0]), .b(a[4:0]), .subtracts(1'b0), .result(added)
    );

    // |b| - |a|, below its borrow.
    wire [5:0] difference;
    polarflip_decoder__add_or_subtract_5 u_difference (
        .a(b[4:0]), .b(a[4:0]), .subtracts(1'b1), .result(difference)
    );

    // |b| < |a|. The borrow of the difference would say the same, but later.
    wire b_is_smaller;
    polarflip_decoder__less_5 u_b_is_smaller (.a(b[4:0]), .b(a[4:0]), .less(b_is_smaller));

    // Turns a negative difference into its magnitude.
    polarflip_decoder__negate_5 u_absolute (
        .value(difference[4:0]), .negates(b_is_smaller), .result(distance)
    );

    assign total = added[5] ? 5'd31 : added[4:0];
    assign unlike_signs = a[5] ^ b[5];
    assign b_negative = b[5];
    assign a_is_larger = b_is_smaller;

    wire unused = &{1'b0, difference[5]};
endmodule

// result = a + b, or a - b, with the carry or the borrow on top. Operands of up to five bits
// are added in gates, and wider ones in a carry chain.
// Delay: 0 cycles from the operands to the result.
module polarflip_decoder__add_or_subtract_5(
    input  wire [4:0] a,         // The first operand, unsigned.
    input  wire [4:0] b,         // The second operand, unsigned.
    input  wire       subtracts, // High for a - b, and low for a + b.
    output wire [5:0] result     // The sum or difference, below its carry or borrow.
);
    // a, inverted to subtract: the borrows of a - b are the carries of ~a + b.
    wire [4:0] addend = subtracts ? ~a : a;
    // The bits that generate a carry.
    wire [5:0] generates = {1'b0, addend & b};
    // The bits that pass a carry on.
    wire [5:0] propagates = {1'b0, addend | b};
    wire [5:0] carries_of_round1 = generates << 1;
    wire [5:0] carries_of_round2 = (generates | (propagates & carries_of_round1)) << 1;
    wire [5:0] carries_of_round3 = (generates | (propagates & carries_of_round2)) << 1;
    wire [5:0] carries_of_round4 = (generates | (propagates & carries_of_round3)) << 1;
    // The carry into each bit. Each round lets the carries ripple one bit further.
    wire [5:0] carries = (generates | (propagates & carries_of_round4)) << 1;
    assign result = {1'b0, a ^ b} ^ carries;
endmodule

// result = negates ? -value : value, in gates. Negation flips every bit above the lowest that
// is set.
// Delay: 0 cycles from the operands to the result.
module polarflip_decoder__negate_5(
    input  wire [4:0] value,   // A two's-complement number.
    input  wire       negates, // High to negate the number.
    output wire [4:0] result   // The number, negated if negates is high.
);
    // Set for each bit above the lowest set bit of value.
    wire [4:0] above_a_one = (value << 1) | (value << 2) | (value << 3) | (value << 4);
    assign result = negates ? (value ^ above_a_one) : value;
endmodule

// One path's word of LLRs: f from the path's own lanes, or g from the lanes of the place that
// holds its parent vector.
// Delay: 0 cycles from now to result.
module polarflip_decoder__path_llrs(
    input  wire        clk,

    // The instruction that is carried out in this cycle.
    input  wire        now_operation,          // 0 for f, 1 for g.

    // Which path a split in this cycle brings to this place.
    // High when a split moves the paths. All flags are low otherwise.
    input  wire        movement_split,
    input  wire [3:0]  movement_parent,        // The place of the survivor's parent, one-hot.

    // For each path, the place that has the next g's operands.
    input  wire [1:0]  followed0, followed1, followed2, followed3,
    // The place that has this path's operands for the next g, unless a split moves it.
    input  wire [1:0]  unmoved_source,

    // Both outcomes of this cycle's g, from the lanes of each place.
    input  wire [79:0] outcomes0_total,        // |a| + |b|, saturated.
    input  wire [79:0] outcomes0_distance,     // The larger magnitude minus the smaller.
    input  wire [15:0] outcomes0_unlike_signs, // High if a and b have different signs.
    input  wire [15:0] outcomes0_a_is_larger,  // High if |a| > |b|.
    input  wire [15:0] outcomes0_b_negative,   // The sign of b.
    input  wire [79:0] outcomes1_total,
    input  wire [79:0] outcomes1_distance,
    input  wire [15:0] outcomes1_unlike_signs,
    input  wire [15:0] outcomes1_a_is_larger,
    input  wire [15:0] outcomes1_b_negative,
    input  wire [79:0] outcomes2_total,
    input  wire [79:0] outcomes2_distance,
    input  wire [15:0] outcomes2_unlike_signs,
    input  wire [15:0] outcomes2_a_is_larger,
    input  wire [15:0] outcomes2_b_negative,
    input  wire [79:0] outcomes3_total,
    input  wire [79:0] outcomes3_distance,
    input  wire [15:0] outcomes3_unlike_signs,
    input  wire [15:0] outcomes3_a_is_larger,
    input  wire [15:0] outcomes3_b_negative,

    input  wire [15:0] partial_sums,           // The path's partial sums for this cycle's g.
    input  wire [95:0] f,                      // This cycle's f, from the path's own lanes.

    // The word of LLRs, valid while an f or g is carried out.
    output wire [95:0] result
);
    reg  [1:0] source;
    genvar i;

    always @(posedge clk) begin
        // The place with the operands of g is chosen a cycle ahead, and follows any split in that
        // cycle.
        source <=
            (movement_parent[0] ? followed0 : 2'd0)
            | (movement_parent[1] ? followed1 : 2'd0)
            | (movement_parent[2] ? followed2 : 2'd0)
            | (movement_parent[3] ? followed3 : 2'd0)
            | (movement_split ? 2'd0 : unmoved_source);
    end

    wire [79:0] source_total;
    polarflip_decoder__pick_of_four #(.WIDTH(80)) u_source_total (
        .high(source[1]), .low(source[0]),
        .option0(outcomes0_total), .option1(outcomes1_total), .option2(outcomes2_total),
        .option3(outcomes3_total),
        .picked(source_total)
    );

    wire [79:0] source_distance;
    polarflip_decoder__pick_of_four #(.WIDTH(80)) u_source_distance (
        .high(source[1]), .low(source[0]),
        .option0(outcomes0_distance), .option1(outcomes1_distance), .option2(outcomes2_distance),
        .option3(outcomes3_distance),
        .picked(source_distance)
    );

    wire [15:0] source_unlike_signs;
    polarflip_decoder__pick_of_four #(.WIDTH(16)) u_source_unlike_signs (
        .high(source[1]), .low(source[0]),
        .option0(outcomes0_unlike_signs), .option1(outcomes1_unlike_signs),
        .option2(outcomes2_unlike_signs), .option3(outcomes3_unlike_signs),
        .picked(source_unlike_signs)
    );

    wire [15:0] source_a_is_larger;
    polarflip_decoder__pick_of_four #(.WIDTH(16)) u_source_a_is_larger (
        .high(source[1]), .low(source[0]),
        .option0(outcomes0_a_is_larger), .option1(outcomes1_a_is_larger),
        .option2(outcomes2_a_is_larger), .option3(outcomes3_a_is_larger),
        .picked(source_a_is_larger)
    );

    wire [15:0] source_b_negative;
    polarflip_decoder__pick_of_four #(.WIDTH(16)) u_source_b_negative (
        .high(source[1]), .low(source[0]),
        .option0(outcomes0_b_negative), .option1(outcomes1_b_negative),
        .option2(outcomes2_b_negative), .option3(outcomes3_b_negative),
        .picked(source_b_negative)
    );

    wire [95:0] g;
    generate for (i = 0; i < 16; i = i + 1) begin : u_g
        polarflip_decoder__g_choice_6 u_lane (
            .total(source_total[5*i +: 5]), .distance(source_distance[5*i +: 5]),
            .unlike_signs(source_unlike_signs[i]), .a_is_larger(source_a_is_larger[i]),
            .b_negative(source_b_negative[i]), .partial_sum(partial_sums[i]), .y(g[6*i +: 6])
        );
    end endgenerate

    // The outcomes of g are zeros outside a g, so an OR can replace a multiplexer.
    assign result = g | (now_operation ? 96'd0 : f);
endmodule

// Finishes one lane's g: the partial sum picks one of the two outcomes that were prepared from
// the LLRs a and b.
// Delay: 0 cycles from the operands to the result.
module polarflip_decoder__g_choice_6(
    input  wire [4:0] total,        // |a| + |b|, saturated.
    input  wire [4:0] distance,     // The larger magnitude minus the smaller.
    input  wire       unlike_signs, // High if a and b have different signs.
    input  wire       a_is_larger,  // High if |a| > |b|.
    input  wire       b_negative,   // The sign of b.
    input  wire       partial_sum,  // The left child's codeword bit.

    output wire [5:0] y             // The right child's LLR, g(a, b).
);
    // High if the magnitudes are subtracted, and low if they are added.
    wire subtracts = unlike_signs ^ partial_sum;
    // The result's magnitude.
    wire [4:0] magnitude = subtracts ? distance : total;
    // The result's sign.
    wire negative = b_negative ^ (subtracts & a_is_larger);
    assign y = {negative, magnitude};
endmodule

// The node logic and the metrics of all paths: equation (2) of the paper, a node at a time.
// Delay: 1 cycle from now_enter or now_split to the new metrics.
module polarflip_decoder__nodes(
    input  wire        clk,

    // From the retry state machine.
    input  wire        retry_clear,     // High after send or a reset, to empty the list.
    input  wire        retry_restore,   // Pulse after launch: the list is restored.

    // The instruction that waits to be issued.
    input  wire [2:0]  next_level,      // log2 of the size of the computed vector.
    input  wire        next_summed,     // The node is rate-0 or repetition.
    input  wire [1:0]  next_node_level, // log2 of the node's size.
    // The node computes its own f from the last word. level is the node's.
    input  wire        next_takes_f,

    // The instruction that is carried out in this cycle.
    input  wire        now_compute,     // The lanes compute one word of f or g.
    input  wire        now_normalize,   // The least metric is subtracted from all metrics.
    input  wire        now_enter,       // Each path takes a node's first codeword and metrics.
    input  wire        now_hard,        // The node is rate-1, parity or a parity-check bit.
    input  wire        now_parity,      // The node's codeword must have a given parity.

    // How a split in this cycle moves the paths.
    // High when a split moves the paths. All flags are low otherwise.
    input  wire        moves_split,
    // For each place, one-hot over the candidates: all choices 0, then all choices 1.
    input  wire [7:0]  moves_survivor0, moves_survivor1, moves_survivor2, moves_survivor3,
    // For each place, its parent's place, one-hot.
    input  wire [3:0]  moves_parent0, moves_parent1, moves_parent2, moves_parent3,

    // The word of LLRs that each path computes in this cycle.
    input  wire [95:0] llrs0, llrs1, llrs2, llrs3,

    // The metrics that a retry begins with, taken with retry_restore.
    // The metric of each place.
    input  wire [5:0]  saved_metric0, saved_metric1, saved_metric2, saved_metric3,
    input  wire [3:0]  saved_live,      // A bit for each place that holds a path.

    // The metrics of all places, from registers.
    // Each path's metric. Within a node, that of choice 0 at the next split.
    output wire [5:0]  metric_kept0, metric_kept1, metric_kept2, metric_kept3,
    // Each path's metric for choice 1 at the next split.
    output wire [5:0]  metric_flipped0, metric_flipped1, metric_flipped2, metric_flipped3,
    output wire [3:0]  metric_live,     // A bit for each place that holds a path.

    // The bits of the current node, for each place.
    // The codeword of a rate-1 or parity node before any split. Valid with enter.
    output wire [15:0] bits_first0, bits_first1, bits_first2, bits_first3,
    // The hard decisions of the computed word. Valid with decides.
    output wire [7:0]  bits_decided0, bits_decided1, bits_decided2, bits_decided3,
    // The bits that choice 1 inverts, at a split of a rate-1 or parity node.
    output wire [7:0]  bits_flips0, bits_flips1, bits_flips2, bits_flips3,

    // What normalisation subtracts from every metric in this cycle.
    output wire [5:0]  least
);
    reg  reaches_level1, reaches_level2, reaches_level3, reaches_level4;
    wire path0_empty, path1_empty, path2_empty, path3_empty;
    wire [1:0] path0_origin, path1_origin, path2_origin, path3_origin;
    wire path0_odd, path1_odd, path2_odd, path3_odd;
    genvar i;

    always @(posedge clk) begin
        reaches_level1 <= |next_level;
        reaches_level2 <= |next_level[2:1];
        reaches_level3 <= next_level >= 3'd3;
        reaches_level4 <= next_level[2];
    end

    wire [15:0] filled =
        {{8{reaches_level4}}, {4{reaches_level3}}, {2{reaches_level2}}, reaches_level1, 1'b1};
    wire [7:0] summed = (next_summed & ~next_takes_f) ? filled[7:0] : 8'd0;
    wire parent_of = next_takes_f & (next_node_level == 2'd2);
    assign metric_live = ~{path3_empty, path2_empty, path1_empty, path0_empty};

    wire [5:0] node0_arrival_kept, node1_arrival_kept, node2_arrival_kept, node3_arrival_kept,
               node0_arrival_flipped, node1_arrival_flipped, node2_arrival_flipped,
               node3_arrival_flipped;
    wire node0_arrival_odd, node1_arrival_odd, node2_arrival_odd, node3_arrival_odd;
    wire [7:0] node0_queue_bits, node1_queue_bits, node2_queue_bits, node3_queue_bits;
    wire [5:0] node0_queue_charge, node1_queue_charge, node2_queue_charge, node3_queue_charge,
               node0_queue_refund, node1_queue_refund, node2_queue_refund, node3_queue_refund;
    polarflip_decoder__node u_node0 (
        .clk(clk),
        .now_compute(now_compute), .now_enter(now_enter), .now_hard(now_hard),
        .now_parity(now_parity),
        .lanes_filled(filled), .lanes_summed(summed), .lanes_parent_of(parent_of), .llrs(llrs0),
        .metric(metric_kept0), .word(bits_first0), .decided(bits_decided0),
        .arrival_kept(node0_arrival_kept), .arrival_flipped(node0_arrival_flipped),
        .arrival_odd(node0_arrival_odd),
        .queue_bits(node0_queue_bits), .queue_charge(node0_queue_charge),
        .queue_refund(node0_queue_refund)
    );
    polarflip_decoder__node u_node1 (
        .clk(clk),
        .now_compute(now_compute), .now_enter(now_enter), .now_hard(now_hard),
        .now_parity(now_parity),
        .lanes_filled(filled), .lanes_summed(summed), .lanes_parent_of(parent_of), .llrs(llrs1),
        .metric(metric_kept1), .word(bits_first1), .decided(bits_decided1),
        .arrival_kept(node1_arrival_kept), .arrival_flipped(node1_arrival_flipped),
        .arrival_odd(node1_arrival_odd),
        .queue_bits(node1_queue_bits), .queue_charge(node1_queue_charge),
        .queue_refund(node1_queue_refund)
    );
    polarflip_decoder__node u_node2 (
        .clk(clk),
        .now_compute(now_compute), .now_enter(now_enter), .now_hard(now_hard),
        .now_parity(now_parity),
        .lanes_filled(filled), .lanes_summed(summed), .lanes_parent_of(parent_of), .llrs(llrs2),
        .metric(metric_kept2), .word(bits_first2), .decided(bits_decided2),
        .arrival_kept(node2_arrival_kept), .arrival_flipped(node2_arrival_flipped),
        .arrival_odd(node2_arrival_odd),
        .queue_bits(node2_queue_bits), .queue_charge(node2_queue_charge),
        .queue_refund(node2_queue_refund)
    );
    polarflip_decoder__node u_node3 (
        .clk(clk),
        .now_compute(now_compute), .now_enter(now_enter), .now_hard(now_hard),
        .now_parity(now_parity),
        .lanes_filled(filled), .lanes_summed(summed), .lanes_parent_of(parent_of), .llrs(llrs3),
        .metric(metric_kept3), .word(bits_first3), .decided(bits_decided3),
        .arrival_kept(node3_arrival_kept), .arrival_flipped(node3_arrival_flipped),
        .arrival_odd(node3_arrival_odd),
        .queue_bits(node3_queue_bits), .queue_charge(node3_queue_charge),
        .queue_refund(node3_queue_refund)
    );

    assign least = now_normalize ? metric_kept0 : 6'd0;
    wire [23:0] ahead_state_kept = {metric_kept3, metric_kept2, metric_kept1, metric_kept0};
    wire [23:0] ahead_state_flipped =
        {metric_flipped3, metric_flipped2, metric_flipped1, metric_flipped0};
    wire [7:0] ahead_state_origin = {path3_origin, path2_origin, path1_origin, path0_origin};
    wire [3:0] ahead_state_odd = {path3_odd, path2_odd, path1_odd, path0_odd};
    wire [23:0] ahead_own_charge =
        {node3_queue_charge, node2_queue_charge, node1_queue_charge, node0_queue_charge};
    wire [23:0] ahead_own_refund =
        {node3_queue_refund, node2_queue_refund, node1_queue_refund, node0_queue_refund};

    wire [23:0] ahead_after_keep, ahead_after_flip;
    wire [31:0] ahead_flips;
    generate for (i = 0; i < 4; i = i + 1) begin : u_ahead
        polarflip_decoder__look_ahead u_lane (
            .state_kept(ahead_state_kept[6*i +: 6]), .state_flipped(ahead_state_flipped[6*i +: 6]),
            .state_origin(ahead_state_origin[2*i +: 2]), .state_odd(ahead_state_odd[i]),
            .own_charge(ahead_own_charge[6*i +: 6]), .own_refund(ahead_own_refund[6*i +: 6]),
            .queue0_bits(node0_queue_bits), .queue1_bits(node1_queue_bits),
            .queue2_bits(node2_queue_bits), .queue3_bits(node3_queue_bits),
            .after_keep(ahead_after_keep[6*i +: 6]), .after_flip(ahead_after_flip[6*i +: 6]),
            .flips(ahead_flips[8*i +: 8])
        );
    end endgenerate

    wire [7:0] candidate_odd =
        {~{path3_odd, path2_odd, path1_odd, path0_odd}, path3_odd, path2_odd, path1_odd, path0_odd};

    polarflip_decoder__path_metric u_path0 (
        .clk(clk), .place(2'd0), .retry_clear(retry_clear), .retry_restore(retry_restore),
        .now_enter(now_enter),
        .movement_split(moves_split), .movement_survivor(moves_survivor0),
        .movement_parent(moves_parent0),
        .candidate_kept0(metric_kept0), .candidate_kept1(metric_kept1),
        .candidate_kept2(metric_kept2), .candidate_kept3(metric_kept3),
        .candidate_kept4(metric_flipped0), .candidate_kept5(metric_flipped1),
        .candidate_kept6(metric_flipped2), .candidate_kept7(metric_flipped3),
        .candidate_flipped0(ahead_after_keep[5:0]), .candidate_flipped1(ahead_after_keep[11:6]),
        .candidate_flipped2(ahead_after_keep[17:12]), .candidate_flipped3(ahead_after_keep[23:18]),
        .candidate_flipped4(ahead_after_flip[5:0]), .candidate_flipped5(ahead_after_flip[11:6]),
        .candidate_flipped6(ahead_after_flip[17:12]), .candidate_flipped7(ahead_after_flip[23:18]),
        .candidate_live({2{metric_live}}), .candidate_odd(candidate_odd),
        .candidate_origin0(path0_origin), .candidate_origin1(path1_origin),
        .candidate_origin2(path2_origin), .candidate_origin3(path3_origin),
        .arrival_kept(node0_arrival_kept), .arrival_flipped(node0_arrival_flipped),
        .arrival_odd(node0_arrival_odd),
        .least(least), .saved_metric(saved_metric0), .saved_live(saved_live[0]),
        .state_kept(metric_kept0), .state_flipped(metric_flipped0), .state_empty(path0_empty),
        .state_origin(path0_origin), .state_odd(path0_odd)
    );
    polarflip_decoder__path_metric u_path1 (
        .clk(clk), .place(2'd1), .retry_clear(retry_clear), .retry_restore(retry_restore),
        .now_enter(now_enter),
        .movement_split(moves_split), .movement_survivor(moves_survivor1),
        .movement_parent(moves_parent1),
        .candidate_kept0(metric_kept0), .candidate_kept1(metric_kept1),
        .candidate_kept2(metric_kept2), .candidate_kept3(metric_kept3),
        .candidate_kept4(metric_flipped0), .candidate_kept5(metric_flipped1),
        .candidate_kept6(metric_flipped2), .candidate_kept7(metric_flipped3),
        .candidate_flipped0(ahead_after_keep[5:0]), .candidate_flipped1(ahead_after_keep[11:6]),
        .candidate_flipped2(ahead_after_keep[17:12]), .candidate_flipped3(ahead_after_keep[23:18]),
        .candidate_flipped4(ahead_after_flip[5:0]), .candidate_flipped5(ahead_after_flip[11:6]),
        .candidate_flipped6(ahead_after_flip[17:12]), .candidate_flipped7(ahead_after_flip[23:18]),
        .candidate_live({2{metric_live}}), .candidate_odd(candidate_odd),
        .candidate_origin0(path0_origin), .candidate_origin1(path1_origin),
        .candidate_origin2(path2_origin), .candidate_origin3(path3_origin),
        .arrival_kept(node1_arrival_kept), .arrival_flipped(node1_arrival_flipped),
        .arrival_odd(node1_arrival_odd),
        .least(least), .saved_metric(saved_metric1), .saved_live(saved_live[1]),
        .state_kept(metric_kept1), .state_flipped(metric_flipped1), .state_empty(path1_empty),
        .state_origin(path1_origin), .state_odd(path1_odd)
    );
    polarflip_decoder__path_metric u_path2 (
        .clk(clk), .place(2'd2), .retry_clear(retry_clear), .retry_restore(retry_restore),
        .now_enter(now_enter),
        .movement_split(moves_split), .movement_survivor(moves_survivor2),
        .movement_parent(moves_parent2),
        .candidate_kept0(metric_kept0), .candidate_kept1(metric_kept1),
        .candidate_kept2(metric_kept2), .candidate_kept3(metric_kept3),
        .candidate_kept4(metric_flipped0), .candidate_kept5(metric_flipped1),
        .candidate_kept6(metric_flipped2), .candidate_kept7(metric_flipped3),
        .candidate_flipped0(ahead_after_keep[5:0]), .candidate_flipped1(ahead_after_keep[11:6]),
        .candidate_flipped2(ahead_after_keep[17:12]), .candidate_flipped3(ahead_after_keep[23:18]),
        .candidate_flipped4(ahead_after_flip[5:0]), .candidate_flipped5(ahead_after_flip[11:6]),
        .candidate_flipped6(ahead_after_flip[17:12]), .candidate_flipped7(ahead_after_flip[23:18]),
        .candidate_live({2{metric_live}}), .candidate_odd(candidate_odd),
        .candidate_origin0(path0_origin), .candidate_origin1(path1_origin),
        .candidate_origin2(path2_origin), .candidate_origin3(path3_origin),
        .arrival_kept(node2_arrival_kept), .arrival_flipped(node2_arrival_flipped),
        .arrival_odd(node2_arrival_odd),
        .least(least), .saved_metric(saved_metric2), .saved_live(saved_live[2]),
        .state_kept(metric_kept2), .state_flipped(metric_flipped2), .state_empty(path2_empty),
        .state_origin(path2_origin), .state_odd(path2_odd)
    );
    polarflip_decoder__path_metric u_path3 (
        .clk(clk), .place(2'd3), .retry_clear(retry_clear), .retry_restore(retry_restore),
        .now_enter(now_enter),
        .movement_split(moves_split), .movement_survivor(moves_survivor3),
        .movement_parent(moves_parent3),
        .candidate_kept0(metric_kept0), .candidate_kept1(metric_kept1),
        .candidate_kept2(metric_kept2), .candidate_kept3(metric_kept3),
        .candidate_kept4(metric_flipped0), .candidate_kept5(metric_flipped1),
        .candidate_kept6(metric_flipped2), .candidate_kept7(metric_flipped3),
        .candidate_flipped0(ahead_after_keep[5:0]), .candidate_flipped1(ahead_after_keep[11:6]),
        .candidate_flipped2(ahead_after_keep[17:12]), .candidate_flipped3(ahead_after_keep[23:18]),
        .candidate_flipped4(ahead_after_flip[5:0]), .candidate_flipped5(ahead_after_flip[11:6]),
        .candidate_flipped6(ahead_after_flip[17:12]), .candidate_flipped7(ahead_after_flip[23:18]),
        .candidate_live({2{metric_live}}), .candidate_odd(candidate_odd),
        .candidate_origin0(path0_origin), .candidate_origin1(path1_origin),
        .candidate_origin2(path2_origin), .candidate_origin3(path3_origin),
        .arrival_kept(node3_arrival_kept), .arrival_flipped(node3_arrival_flipped),
        .arrival_odd(node3_arrival_odd),
        .least(least), .saved_metric(saved_metric3), .saved_live(saved_live[3]),
        .state_kept(metric_kept3), .state_flipped(metric_flipped3), .state_empty(path3_empty),
        .state_origin(path3_origin), .state_odd(path3_odd)
    );

    assign bits_flips0 = ahead_flips[7:0];
    assign bits_flips1 = ahead_flips[15:8];
    assign bits_flips2 = ahead_flips[23:16];
    assign bits_flips3 = ahead_flips[31:24];
endmodule

// One path's node logic. It adds up the costs of a rate-0 or repetition node, or finds the
// weakest bits of a rate-1 or parity node. The bits and costs of the node's splits wait here
// in queues, which a path still reads after it has moved to another place.
// Delay: 1 cycle from llrs to word and arrival, which now_enter takes.
module polarflip_decoder__node(
    input  wire        clk,

    // The instruction that is carried out in this cycle.
    input  wire        now_compute,     // The lanes compute one word of f or g.
    input  wire        now_enter,       // Each path takes a node's first codeword and metrics.
    input  wire        now_hard,        // The node is rate-1, parity or a parity-check bit.
    input  wire        now_parity,      // The node's codeword must have a given parity.

    // The lanes of llrs that belong to the coming node.
    input  wire [15:0] lanes_filled,    // A bit for each lane that holds an LLR.
    // A bit for each lane that holds an LLR of a rate-0 or repetition node.
    input  wire [7:0]  lanes_summed,
    // One-hot over the sizes of nodes that compute their own f: the word is the parent of such a
    // node.
    input  wire        lanes_parent_of,

    input  wire [95:0] llrs,            // The word that is computed, valid with now_compute.
    input  wire [5:0]  metric,          // The path's metric before the node.

    // The codeword before any split. Ignored in a rate-0 or repetition node.
    output wire [15:0] word,
    output wire [7:0]  decided,         // The hard decisions of llrs, in the same cycle.

    // The path's state on entering the node, valid with now_enter.
    output wire [5:0]  arrival_kept,    // The metric of choice 0 at the node's first split.
    output wire [5:0]  arrival_flipped, // The metric of choice 1 at the node's first split.
    output wire        arrival_odd,     // High if the weakest bit was inverted to meet the parity.

    // The bits that choice 1 inverts at this cycle's split, and its cost at the following split.
    output reg  [7:0]  queue_bits,      // The codeword bits that the flip inverts.
    output reg  [5:0]  queue_charge,    // The flip's cost while the weakest bit is as received.
    // The flip's cost if it inverts a parity node's weakest bit back.
    output reg  [5:0]  queue_refund
);
    reg  [15:0] hard;
    reg  [7:0] bits_due_in1;
    genvar i;

    wire [6:0] sums_zeros_first, sums_zeros_second, sums_ones_first, sums_ones_second;
    polarflip_decoder__node_sums u_sums (
        .clk(clk), .compute(now_compute),
        .lanes_summed(lanes_summed), .lanes_parent_of(lanes_parent_of), .llrs(llrs),
        .zeros_first(sums_zeros_first), .zeros_second(sums_zeros_second),
        .ones_first(sums_ones_first), .ones_second(sums_ones_second)
    );

    wire [15:0] decisions;
    generate for (i = 0; i < 16; i = i + 1) begin : u_decisions
        polarflip_decoder__hard_decision_6 u_lane (.llr(llrs[6*i +: 6]), .is_one(decisions[i]));
    end endgenerate

    always @(posedge clk) if (now_compute) hard <= decisions & lanes_filled;

    wire [4:0] found0_magnitude;
    wire [7:0] found0_position;
    wire [4:0] found1_magnitude;
    wire [7:0] found1_position;
    wire [4:0] found2_magnitude;
    wire [7:0] found2_position;
    polarflip_decoder__held_search_3_of_8 u_found (
        .clk(clk), .load(now_compute), .word_llrs(llrs[47:0]), .word_active(lanes_filled[7:0]),
        .weakest0_magnitude(found0_magnitude), .weakest0_position(found0_position),
        .weakest1_magnitude(found1_magnitude), .weakest1_position(found1_position),
        .weakest2_magnitude(found2_magnitude), .weakest2_position(found2_position)
    );

    wire odd_signs = ^hard[7:0];

    wire hard_node_odd;
    wire [4:0] hard_node_penalty;
    wire [7:0] hard_node_flip0_bits, hard_node_flip1_bits;
    wire [5:0] hard_node_flip1_charge, hard_node_flip1_refund;
    polarflip_decoder__hard_node_16 u_hard_node (
        .hard(hard), .is_parity(now_parity), .violated(odd_signs),
        .weakest0_magnitude(found0_magnitude), .weakest0_position(found0_position),
        .weakest1_magnitude(found1_magnitude), .weakest1_position(found1_position),
        .weakest2_magnitude(found2_magnitude), .weakest2_position(found2_position),
        .word(word), .odd(hard_node_odd), .penalty(hard_node_penalty),
        .flip0_bits(hard_node_flip0_bits), .flip1_bits(hard_node_flip1_bits),
        .flip1_charge(hard_node_flip1_charge), .flip1_refund(hard_node_flip1_refund)
    );

    polarflip_decoder__add_two u_kept (
        .metric(metric), .first(sums_zeros_first | {2'd0, hard_node_penalty}),
        .second(sums_zeros_second), .total(arrival_kept)
    );

    polarflip_decoder__add_two u_flipped (
        .metric(metric),
        .first(sums_ones_first | {2'd0, (now_hard & ~hard_node_odd) ? found0_magnitude : 5'd0}),
        .second(sums_ones_second | {2'd0, now_parity ? found1_magnitude : 5'd0}),
        .total(arrival_flipped)
    );

    always @(posedge clk) begin
        bits_due_in1 <= hard_node_flip1_bits;
        queue_bits <= now_enter ? hard_node_flip0_bits : bits_due_in1;
        queue_charge <= hard_node_flip1_charge;
        queue_refund <= hard_node_flip1_refund;
    end

    assign decided = decisions[7:0];
    assign arrival_odd = hard_node_odd;
endmodule

// The costs of deciding a whole rate-0 or repetition node as zeros, and as ones. Pairs of LLRs
// are added in the cycle in which they are computed. For any other kind of node both costs are
// zero.
// Delay: 1 cycle from llrs to the costs.
module polarflip_decoder__node_sums(
    input  wire        clk,
    input  wire        compute,         // High when llrs is valid.

    // The lanes of llrs that belong to the coming node.
    // A bit for each lane that holds an LLR of a rate-0 or repetition node.
    input  wire [7:0]  lanes_summed,
    // One-hot over the sizes of nodes that compute their own f: the word is the parent of such a
    // node.
    input  wire        lanes_parent_of,

    input  wire [95:0] llrs,            // The word of LLRs that the path computes.

    // The cost of all zeros, held from the cycle after compute.
    output wire [6:0]  zeros_first,     // The first of the cost's two addends.
    output wire [6:0]  zeros_second,    // The second of the cost's two addends.

    // The cost of all ones, held from the cycle after compute.
    output wire [6:0]  ones_first,      // The first of the cost's two addends.
    output wire [6:0]  ones_second      // The second of the cost's two addends.
);
    reg  [23:0] held_zeros, held_ones;
    genvar i;

    wire [5:0] child_of_4_zeros_first, child_of_4_zeros_second, child_of_4_ones_first,
               child_of_4_ones_second;
    polarflip_decoder__left_child_of_4 u_child_of_4 (
        .clk(clk), .compute(compute), .wanted(lanes_parent_of), .parent(llrs[47:0]),
        .zeros_first(child_of_4_zeros_first), .zeros_second(child_of_4_zeros_second),
        .ones_first(child_of_4_ones_first), .ones_second(child_of_4_ones_second)
    );

    wire [23:0] zeros_pairs;
    generate for (i = 0; i < 4; i = i + 1) begin : u_zeros_pairs
        polarflip_decoder__cost_of_2 u_lane (
            .llrs(llrs[12*i +: 12]), .active(lanes_summed[2*i +: 2]), .taken_as(1'b0),
            .cost(zeros_pairs[6*i +: 6])
        );
    end endgenerate

    always @(posedge clk) if (compute) held_zeros <= zeros_pairs;

    wire [6:0] zeros_of_word_first = {1'b0, held_zeros[5:0]} + {1'b0, held_zeros[11:6]};
    wire [6:0] zeros_of_word_second = {1'b0, held_zeros[17:12]} + {1'b0, held_zeros[23:18]};

    wire [23:0] ones_pairs;
    generate for (i = 0; i < 4; i = i + 1) begin : u_ones_pairs
        polarflip_decoder__cost_of_2 u_lane (
            .llrs(llrs[12*i +: 12]), .active(lanes_summed[2*i +: 2]), .taken_as(1'b1),
            .cost(ones_pairs[6*i +: 6])
        );
    end endgenerate

    always @(posedge clk) if (compute) held_ones <= ones_pairs;

    wire [6:0] ones_of_word_first = {1'b0, held_ones[5:0]} + {1'b0, held_ones[11:6]};
    wire [6:0] ones_of_word_second = {1'b0, held_ones[17:12]} + {1'b0, held_ones[23:18]};
    assign zeros_first = {1'b0, child_of_4_zeros_first} | zeros_of_word_first;
    assign zeros_second = {1'b0, child_of_4_zeros_second} | zeros_of_word_second;
    assign ones_first = {1'b0, child_of_4_ones_first} | ones_of_word_first;
    assign ones_second = {1'b0, child_of_4_ones_second} | ones_of_word_second;

    wire unused = &{1'b0, llrs[95:48]};
endmodule

// The costs of a repetition node that is a left child, from the LLRs of its parent. Each pair
// of LLRs that f combines is compared in the cycle in which it is computed, so that f is only
// a selection and needs no cycle.
// Delay: 1 cycle from parent to the costs.
module polarflip_decoder__left_child_of_4(
    input  wire        clk,
    input  wire        compute,      // High when parent is valid.
    // High if the parent's left child is this node. If not, both costs are zero.
    input  wire        wanted,
    input  wire [47:0] parent,       // The LLRs of the node's parent.

    // The cost of all zeros, held from the cycle after compute.
    output wire [5:0]  zeros_first,  // The first of the cost's two addends.
    output wire [5:0]  zeros_second, // The second of the cost's two addends.

    // The cost of all ones, held from the cycle after compute.
    output wire [5:0]  ones_first,   // The first of the cost's two addends.
    output wire [5:0]  ones_second   // The second of the cost's two addends.
);
    reg  [3:0] b_is_smaller;
    reg  [39:0] magnitudes;
    reg  [3:0] against_zeros, against_ones;
    genvar i;

    wire [3:0] compared;
    generate for (i = 0; i < 4; i = i + 1) begin : u_compared
        polarflip_decoder__less_5 u_lane (
            .a(parent[24 + 6*i +: 5]), .b(parent[6*i +: 5]), .less(compared[i])
        );
    end endgenerate

    always @(posedge clk) begin
        if (compute) begin
            b_is_smaller <= compared;
            magnitudes <=
                {parent[46:42], parent[40:36], parent[34:30], parent[28:24], parent[22:18],
                 parent[16:12], parent[10:6], parent[4:0]};
        end
    end

    wire [4:0] smaller0 = b_is_smaller[0] ? magnitudes[24:20] : magnitudes[4:0];
    wire [4:0] smaller1 = b_is_smaller[1] ? magnitudes[29:25] : magnitudes[9:5];
    wire [4:0] smaller2 = b_is_smaller[2] ? magnitudes[34:30] : magnitudes[14:10];
    wire [4:0] smaller3 = b_is_smaller[3] ? magnitudes[39:35] : magnitudes[19:15];
    wire [3:0] negative =
        {parent[23] ^ parent[47], parent[17] ^ parent[41], parent[11] ^ parent[35],
         parent[5] ^ parent[29]};

    always @(posedge clk) if (compute) against_zeros <= wanted ? negative : 4'd0;

    wire [4:0] zeros_penalty0 = against_zeros[0] ? smaller0 : 5'd0;
    wire [4:0] zeros_penalty1 = against_zeros[1] ? smaller1 : 5'd0;
    wire [4:0] zeros_penalty2 = against_zeros[2] ? smaller2 : 5'd0;
    wire [4:0] zeros_penalty3 = against_zeros[3] ? smaller3 : 5'd0;

    always @(posedge clk) if (compute) against_ones <= wanted ? ~negative : 4'd0;

    wire [4:0] ones_penalty0 = against_ones[0] ? smaller0 : 5'd0;
    wire [4:0] ones_penalty1 = against_ones[1] ? smaller1 : 5'd0;
    wire [4:0] ones_penalty2 = against_ones[2] ? smaller2 : 5'd0;
    wire [4:0] ones_penalty3 = against_ones[3] ? smaller3 : 5'd0;
    assign zeros_first = {1'b0, zeros_penalty0} + {1'b0, zeros_penalty1};
    assign zeros_second = {1'b0, zeros_penalty2} + {1'b0, zeros_penalty3};
    assign ones_first = {1'b0, ones_penalty0} + {1'b0, ones_penalty1};
    assign ones_second = {1'b0, ones_penalty2} + {1'b0, ones_penalty3};
endmodule

// What it costs a path to take some bits of a node as all zeros, or as all ones: the sum of
// the magnitudes of the LLRs that favour the other value.
// Delay: 0 cycles from llrs to cost.
module polarflip_decoder__cost_of_2(
    input  wire [11:0] llrs,     // Some of one path's LLRs, in sign and magnitude.
    input  wire [1:0]  active,   // Set for the LLRs that belong to the node.
    input  wire        taken_as, // The value that all the bits are taken to have.
    output wire [5:0]  cost      // The penalty for the path's metric.
);
    wire [4:0] penalty0 = (active[0] & (llrs[5] ^ taken_as)) ? llrs[4:0] : 5'd0;
    wire [4:0] penalty1 = (active[1] & (llrs[11] ^ taken_as)) ? llrs[10:6] : 5'd0;
    assign cost = {1'b0, penalty0} + {1'b0, penalty1};
endmodule

// The hard decision of one LLR. A zero of either sign gives 0.
// Delay: 0 cycles from the LLR to the result.
module polarflip_decoder__hard_decision_6(
    input  wire [5:0] llr,    // An LLR in sign and magnitude.
    output wire       is_one  // High if the LLR is below zero.
);
    assign is_one = llr[5] & (|llr[4:0]);
endmodule

// Finds the least reliable bits of one path's node. All pairs of magnitudes are compared as
// they are loaded, and ranked a cycle later. Of equal magnitudes, the lower index is first.
// Delay: 1 cycle from load to weakest.
module polarflip_decoder__held_search_3_of_8(
    input  wire        clk,
    input  wire        load,               // High to take the LLRs in word.

    // The node's LLRs. Valid while load is high.
    input  wire [47:0] word_llrs,          // One path's LLRs, in sign and magnitude.
    // Set for the LLRs that belong to the node, which are the first ones.
    input  wire [7:0]  word_active,

    // The least reliable bits, the weakest first. Held from the cycle after load.
    output wire [4:0]  weakest0_magnitude, // The magnitude of the bit's LLR.
    output wire [7:0]  weakest0_position,  // The bit's position in the node, one-hot.
    output wire [4:0]  weakest1_magnitude,
    output wire [7:0]  weakest1_position,
    output wire [4:0]  weakest2_magnitude,
    output wire [7:0]  weakest2_position
);
    reg  [39:0] magnitudes;
    reg  overtakes1;
    reg  [1:0] overtakes2;
    reg  [2:0] overtakes3;
    reg  [3:0] overtakes4;
    reg  [4:0] overtakes5;
    reg  [5:0] overtakes6;
    reg  [6:0] overtakes7;
    genvar i;

    wire [139:0] is_weaker_a =
        {{7{word_llrs[46:42]}}, {6{word_llrs[40:36]}}, {5{word_llrs[34:30]}},
         {4{word_llrs[28:24]}}, {3{word_llrs[22:18]}}, {2{word_llrs[16:12]}}, word_llrs[10:6]};
    wire [139:0] is_weaker_b =
        {word_llrs[40:36], word_llrs[34:30], word_llrs[28:24], word_llrs[22:18], word_llrs[16:12],
         word_llrs[10:6], word_llrs[4:0], word_llrs[34:30], word_llrs[28:24], word_llrs[22:18],
         word_llrs[16:12], word_llrs[10:6], word_llrs[4:0], word_llrs[28:24], word_llrs[22:18],
         word_llrs[16:12], word_llrs[10:6], word_llrs[4:0], word_llrs[22:18], word_llrs[16:12],
         word_llrs[10:6], word_llrs[4:0], word_llrs[16:12], word_llrs[10:6], word_llrs[4:0],
         word_llrs[10:6], {2{word_llrs[4:0]}}};

    wire [27:0] is_weaker;
    generate for (i = 0; i < 28; i = i + 1) begin : u_is_weaker
        polarflip_decoder__less_5 u_lane (
            .a(is_weaker_a[5*i +: 5]), .b(is_weaker_b[5*i +: 5]), .less(is_weaker[i])
        );
    end endgenerate

    always @(posedge clk) begin
        if (load) begin
            magnitudes <=
                {word_llrs[46:42], word_llrs[40:36], word_llrs[34:30], word_llrs[28:24],
                 word_llrs[22:18], word_llrs[16:12], word_llrs[10:6], word_llrs[4:0]};
            overtakes1 <= word_active[1] & is_weaker[0];
            overtakes2 <= word_active[2] ? is_weaker[2:1] : 2'd0;
            overtakes3 <= word_active[3] ? is_weaker[5:3] : 3'd0;
            overtakes4 <= word_active[4] ? is_weaker[9:6] : 4'd0;
            overtakes5 <= word_active[5] ? is_weaker[14:10] : 5'd0;
            overtakes6 <= word_active[6] ? is_weaker[20:15] : 6'd0;
            overtakes7 <= word_active[7] ? is_weaker[27:21] : 7'd0;
        end
    end

    wire [55:0] key_ahead =
        {~overtakes7, overtakes7[6], ~overtakes6, overtakes7[5], overtakes6[5], ~overtakes5,
         overtakes7[4], overtakes6[4], overtakes5[4], ~overtakes4, overtakes7[3], overtakes6[3],
         overtakes5[3], overtakes4[3], ~overtakes3, overtakes7[2], overtakes6[2], overtakes5[2],
         overtakes4[2], overtakes3[2], ~overtakes2, overtakes7[1], overtakes6[1], overtakes5[1],
         overtakes4[1], overtakes3[1], overtakes2[1], ~overtakes1, overtakes7[0], overtakes6[0],
         overtakes5[0], overtakes4[0], overtakes3[0], overtakes2[0], overtakes1};

    wire [23:0] key;
    generate for (i = 0; i < 8; i = i + 1) begin : u_key
        polarflip_decoder__first_ranks_3_of_8 u_lane (
            .ahead(key_ahead[7*i +: 7]), .has_rank(key[3*i +: 3])
        );
    end endgenerate

    assign weakest0_position = {key[21], key[18], key[15], key[12], key[9], key[6], key[3], key[0]};
    assign weakest1_position =
        {key[22], key[19], key[16], key[13], key[10], key[7], key[4], key[1]};
    assign weakest2_position =
        {key[23], key[20], key[17], key[14], key[11], key[8], key[5], key[2]};
    assign weakest0_magnitude =
        (weakest0_position[0] ? magnitudes[4:0] : 5'd0)
        | (weakest0_position[1] ? magnitudes[9:5] : 5'd0)
        | (weakest0_position[2] ? magnitudes[14:10] : 5'd0)
        | (weakest0_position[3] ? magnitudes[19:15] : 5'd0)
        | (weakest0_position[4] ? magnitudes[24:20] : 5'd0)
        | (weakest0_position[5] ? magnitudes[29:25] : 5'd0)
        | (weakest0_position[6] ? magnitudes[34:30] : 5'd0)
        | (weakest0_position[7] ? magnitudes[39:35] : 5'd0);
    assign weakest1_magnitude =
        (weakest1_position[0] ? magnitudes[4:0] : 5'd0)
        | (weakest1_position[1] ? magnitudes[9:5] : 5'd0)
        | (weakest1_position[2] ? magnitudes[14:10] : 5'd0)
        | (weakest1_position[3] ? magnitudes[19:15] : 5'd0)
        | (weakest1_position[4] ? magnitudes[24:20] : 5'd0)
        | (weakest1_position[5] ? magnitudes[29:25] : 5'd0)
        | (weakest1_position[6] ? magnitudes[34:30] : 5'd0)
        | (weakest1_position[7] ? magnitudes[39:35] : 5'd0);
    assign weakest2_magnitude =
        (weakest2_position[0] ? magnitudes[4:0] : 5'd0)
        | (weakest2_position[1] ? magnitudes[9:5] : 5'd0)
        | (weakest2_position[2] ? magnitudes[14:10] : 5'd0)
        | (weakest2_position[3] ? magnitudes[19:15] : 5'd0)
        | (weakest2_position[4] ? magnitudes[24:20] : 5'd0)
        | (weakest2_position[5] ? magnitudes[29:25] : 5'd0)
        | (weakest2_position[6] ? magnitudes[34:30] : 5'd0)
        | (weakest2_position[7] ? magnitudes[39:35] : 5'd0);

    wire unused =
        &{1'b0, word_llrs[5], word_llrs[11], word_llrs[17], word_llrs[23], word_llrs[29],
          word_llrs[35], word_llrs[41], word_llrs[47], word_active[0]};
endmodule

// Says which of the first few ranks a key has. Each half of the other keys is counted
// separately, and the two counts are never added. For three ranks of eight keys, that takes
// two LUTs in a row.
// Delay: 0 cycles from ahead to has_rank.
module polarflip_decoder__first_ranks_3_of_8(
    input  wire [6:0] ahead,    // A bit for each other key, set if it comes before this key.
    output wire [2:0] has_rank  // Bit r is set if this key has rank r.
);
    wire [1:0] low;
    polarflip_decoder__count_4_in_2_bits u_low (.flags(ahead[3:0]), .count(low));

    wire [1:0] high;
    polarflip_decoder__count_4_in_2_bits u_high (.flags({1'b0, ahead[6:4]}), .count(high));

    assign has_rank =
        {((low == 2'd0) & (high == 2'd2))
         | ((low == 2'd1) & (high == 2'd1))
         | ((low == 2'd2) & (high == 2'd0)),
         ((low == 2'd0) & (high == 2'd1)) | ((low == 2'd1) & (high == 2'd0)),
         (low == 2'd0) & (high == 2'd0)};
endmodule

// Counts the flags that are set, saturating. Full adders in gates take three bits of one
// weight, and give one of that weight and one of the next.
// Delay: 0 cycles from flags to count.
module polarflip_decoder__count_4_in_2_bits(
    input  wire [3:0] flags, // The bits to count.
    output wire [1:0] count  // The number of set flags, saturated.
);
    wire layer0_sums_of_1s = flags[0] ^ flags[1] ^ flags[2];
    wire layer0_carries_of_1s = (flags[0] & flags[1]) | ((flags[0] | flags[1]) & flags[2]);
    wire layer1_sums_of_1s = flags[3] ^ layer0_sums_of_1s;
    wire layer1_carries_of_1s = flags[3] & layer0_sums_of_1s;
    wire layer0_sums_of_2s = layer0_carries_of_1s ^ layer1_carries_of_1s;
    wire layer0_carries_of_2s = layer0_carries_of_1s & layer1_carries_of_1s;
    assign count = layer0_carries_of_2s ? 2'd3 : {layer0_sums_of_2s, layer1_sums_of_1s};
endmodule

// One path's rate-1 or parity node. The codeword starts as the hard decisions, and each split
// may invert the next weakest bit. A parity node inverts its weakest bit too, to keep the
// parity.
// Delay: 0 cycles from the hard decisions and the weakest bits to all outputs.
module polarflip_decoder__hard_node_16(
    input  wire [15:0] hard,               // The hard decisions of the node's LLRs.
    input  wire        is_parity,          // High for a parity node, and low for a rate-1 node.
    input  wire        violated,           // High if the hard decisions have the wrong parity.

    // The node's least reliable bits, the weakest first.
    input  wire [4:0]  weakest0_magnitude, // The magnitude of the bit's LLR.
    input  wire [7:0]  weakest0_position,  // The bit's position in the node, one-hot.
    input  wire [4:0]  weakest1_magnitude,
    input  wire [7:0]  weakest1_position,
    input  wire [4:0]  weakest2_magnitude,
    input  wire [7:0]  weakest2_position,

    output wire [15:0] word,               // The codeword before any split.
    output wire        odd,                // High if word has the weakest bit inverted, for parity.
    // The cost of word: the weakest magnitude if odd, else 0.
    output wire [4:0]  penalty,

    // What choice 1 does at each of the node's splits.
    output wire [7:0]  flip0_bits,         // The codeword bits that the flip inverts.
    output wire [7:0]  flip1_bits,
    output wire [5:0]  flip1_charge,       // The flip's cost while the weakest bit is as received.
    // The flip's cost if it inverts a parity node's weakest bit back.
    output wire [5:0]  flip1_refund
);
    assign odd = violated & is_parity;
    // The weakest bit of a parity node, which every flip inverts too, or else 0.
    wire [4:0] partner_magnitude = is_parity ? weakest0_magnitude : 5'd0;
    wire [7:0] partner_position = is_parity ? weakest0_position : 8'd0;
    wire [7:0] split0_position = is_parity ? weakest1_position : weakest0_position;
    wire [4:0] split1_magnitude = is_parity ? weakest2_magnitude : weakest1_magnitude;
    wire [7:0] split1_position = is_parity ? weakest2_position : weakest1_position;
    assign word = hard ^ {8'd0, odd ? weakest0_position : 8'd0};
    assign penalty = odd ? weakest0_magnitude : 5'd0;
    assign flip0_bits = split0_position | partner_position;
    assign flip1_bits = split1_position | partner_position;
    assign flip1_charge = {1'b0, split1_magnitude} + {1'b0, partner_magnitude};
    assign flip1_refund = {1'b0, split1_magnitude - partner_magnitude};
endmodule

// total = metric + first + second, saturated. A carry-save stage in plain gates reduces the
// three numbers to two, so that one carry chain is enough.
// Delay: 0 cycles from the operands to total.
module polarflip_decoder__add_two(
    input  wire [5:0] metric, // The path's metric, unsigned.
    input  wire [6:0] first,  // One part of the penalty, unsigned.
    input  wire [6:0] second, // The other part of the penalty, unsigned.
    output wire [5:0] total   // The sum, saturated to the width of a metric.
);
    wire [6:0] wide_metric = {1'b0, metric};
    wire [6:0] sums = wide_metric ^ first ^ second;
    wire [6:0] carries = (wide_metric & first) | ((wide_metric | first) & second);
    wire [8:0] exact = {2'd0, sums} + {1'b0, carries, 1'b0};
    assign total = (|exact[8:6]) ? 6'd63 : exact[5:0];
endmodule

// Reads one path's queues of split costs. It adds the cost of the following split to both of
// the path's candidates while the sorter still ranks them, so that splits can follow each
// other in consecutive cycles.
// Delay: 0 cycles from state to all outputs.
module polarflip_decoder__look_ahead(
    // The path's registers in this cycle.
    // The metric. Within a node, that of choice 0 at the next split.
    input  wire [5:0] state_kept,
    input  wire [5:0] state_flipped, // The metric of choice 1 at the next split.
    // The place in which the path entered the node, and which has its queues.
    input  wire [1:0] state_origin,
    input  wire       state_odd,     // High if the path has inverted the node's weakest bit.

    // The heads of the queues in this place.
    input  wire [5:0] own_charge,    // The flip's cost while the weakest bit is as received.
    // The flip's cost if it inverts a parity node's weakest bit back.
    input  wire [5:0] own_refund,

    // The heads of the queues in each place.
    input  wire [7:0] queue0_bits,   // The codeword bits that the flip inverts.
    input  wire [7:0] queue1_bits,
    input  wire [7:0] queue2_bits,
    input  wire [7:0] queue3_bits,

    // The metric after choice 0 now and choice 1 at the following split.
    output wire [5:0] after_keep,
    output wire [5:0] after_flip,    // The metric after choice 1 now and at the following split.
    output wire [7:0] flips          // The bits that choice 1 inverts at this split.
);
    polarflip_decoder__pick_of_four #(.WIDTH(8)) u_queued_bits (
        .high(state_origin[1]), .low(state_origin[0]),
        .option0(queue0_bits), .option1(queue1_bits), .option2(queue2_bits), .option3(queue3_bits),
        .picked(flips)
    );

    wire [5:0] penalty_after_keep = state_odd ? own_refund : own_charge;

    polarflip_decoder__penalize_6 u_after_keep (
        .metric(state_kept), .penalty(penalty_after_keep), .penalized(after_keep)
    );

    wire [5:0] penalty_after_flip = state_odd ? own_charge : own_refund;

    polarflip_decoder__penalize_6 u_after_flip (
        .metric(state_flipped), .penalty(penalty_after_flip), .penalized(after_flip)
    );
endmodule

// penalized = metric + penalty, saturated at the largest metric.
// Delay: 0 cycles from the operands to the result.
module polarflip_decoder__penalize_6(
    input  wire [5:0] metric,    // A path's metric, unsigned.
    input  wire [5:0] penalty,   // The cost to add, unsigned.
    output wire [5:0] penalized  // The saturated sum.
);
    // The sum, with its carry on top.
    wire [6:0] total = {1'b0, metric} + {1'b0, penalty};
    assign penalized = total[6] ? 6'd63 : total[5:0];
endmodule

// The metrics of the path in one place of the list. A split replaces them with those of the
// candidate that takes this place.
// Delay: 1 cycle from now_enter or a split to state.
module polarflip_decoder__path_metric(
    input  wire       clk,
    input  wire [1:0] place,             // This place's number, a constant.

    // From the retry state machine.
    input  wire       retry_clear,       // High after send or a reset, to empty the list.
    input  wire       retry_restore,     // Pulse after launch: the list is restored.

    // The instruction that is carried out in this cycle.
    input  wire       now_enter,         // Each path takes a node's first codeword and metrics.

    // Which path a split in this cycle brings to this place.
    // High when a split moves the paths. All flags are low otherwise.
    input  wire       movement_split,
    // The candidate that takes this place, one-hot: all choices 0, then all choices 1.
    input  wire [7:0] movement_survivor,
    input  wire [3:0] movement_parent,   // The place of the survivor's parent, one-hot.

    // The candidates of this cycle's split: choice 0 of each path, then choice 1.
    // Each candidate's metric.
    input  wire [5:0] candidate_kept0, candidate_kept1, candidate_kept2, candidate_kept3,
                      candidate_kept4, candidate_kept5, candidate_kept6, candidate_kept7,
    // Each candidate's metric after choice 1 at the following split.
    input  wire [5:0] candidate_flipped0, candidate_flipped1, candidate_flipped2,
                      candidate_flipped3, candidate_flipped4, candidate_flipped5,
                      candidate_flipped6, candidate_flipped7,
    input  wire [7:0] candidate_live,    // A bit for each candidate that exists and is not dropped.
    input  wire [7:0] candidate_odd,     // A bit for each candidate whose weakest bit is inverted.
    // The place in which each parent entered the node.
    input  wire [1:0] candidate_origin0, candidate_origin1, candidate_origin2, candidate_origin3,

    // The path's state on entering a node, valid with now_enter.
    input  wire [5:0] arrival_kept,      // The metric of choice 0 at the node's first split.
    input  wire [5:0] arrival_flipped,   // The metric of choice 1 at the node's first split.
    input  wire       arrival_odd,       // High if the weakest bit was inverted to meet the parity.

    input  wire [5:0] least,             // What normalisation subtracts in this cycle.
    input  wire [5:0] saved_metric,      // The metric that a retry begins with.
    input  wire       saved_live,        // High if this place holds a path when a retry begins.

    // The registers of the path in this place.
    // The metric. Within a node, that of choice 0 at the next split.
    output reg  [5:0] state_kept,
    output reg  [5:0] state_flipped,     // The metric of choice 1 at the next split.
    // High if the place holds no path. This polarity saves the sorter an inverter.
    output reg        state_empty,
    // The place in which the path entered the node, and which has its queues.
    output reg  [1:0] state_origin,
    output reg        state_odd          // High if the path has inverted the node's weakest bit.
);
    wire [5:0] unmoved_metric =
        now_enter ? 6'd0 : retry_restore ? saved_metric : (state_kept - least);
    // Place 0 always holds a path, whether a pass starts from a checkpoint or from zeros.
    wire is_first = place == 2'd0;
    wire [5:0] chosen_metric =
        (movement_survivor[0] ? candidate_kept0 : 6'd0)
        | (movement_survivor[1] ? candidate_kept1 : 6'd0)
        | (movement_survivor[2] ? candidate_kept2 : 6'd0)
        | (movement_survivor[3] ? candidate_kept3 : 6'd0)
        | (movement_survivor[4] ? candidate_kept4 : 6'd0)
        | (movement_survivor[5] ? candidate_kept5 : 6'd0)
        | (movement_survivor[6] ? candidate_kept6 : 6'd0)
        | (movement_survivor[7] ? candidate_kept7 : 6'd0)
        | (movement_split ? 6'd0 : unmoved_metric);

    always @(posedge clk) begin
        if (retry_clear) state_kept <= 6'd0;
        else state_kept <= (now_enter ? arrival_kept : 6'd0) | chosen_metric;
        state_flipped <=
            (movement_survivor[0] ? candidate_flipped0 : 6'd0)
            | (movement_survivor[1] ? candidate_flipped1 : 6'd0)
            | (movement_survivor[2] ? candidate_flipped2 : 6'd0)
            | (movement_survivor[3] ? candidate_flipped3 : 6'd0)
            | (movement_survivor[4] ? candidate_flipped4 : 6'd0)
            | (movement_survivor[5] ? candidate_flipped5 : 6'd0)
            | (movement_survivor[6] ? candidate_flipped6 : 6'd0)
            | (movement_survivor[7] ? candidate_flipped7 : 6'd0)
            | (movement_split ? 6'd0 : arrival_flipped);
    end

    wire is_live =
        (|(movement_survivor & candidate_live))
        | (~movement_split & (is_first | (retry_restore ? saved_live : ~state_empty)));

    always @(posedge clk) begin
        state_empty <= ~(retry_clear ? is_first : is_live);
        state_origin <=
            (movement_parent[0] ? candidate_origin0 : 2'd0)
            | (movement_parent[1] ? candidate_origin1 : 2'd0)
            | (movement_parent[2] ? candidate_origin2 : 2'd0)
            | (movement_parent[3] ? candidate_origin3 : 2'd0)
            | (movement_split ? 2'd0 : place);
        state_odd <= (|(movement_survivor & candidate_odd)) | (~movement_split & arrival_odd);
    end
endmodule

// Keeps the payload of all paths. Each word's payload bits stay in the place that decided
// them, which is the word's owner, and each path remembers the owners of its words. The
// winner's words are gathered at the end of the pass.
// Delay: 1 cycle from the last commit to best.
module polarflip_decoder__payload(
    input  wire        clk,

    // From the retry state machine.
    input  wire        retry_clear,   // High after send or a reset, to empty the list.
    input  wire        retry_restore, // Pulse after launch: the list is restored.

    // Tells when a word of u is complete.
    input  wire        commit_now,    // Pulse: a word of u is complete.
    input  wire [2:0]  commit_word,   // The number of the word of u that is complete.
    // For each path, its place at the previous commit.
    input  wire [1:0]  commit_origin0, commit_origin1, commit_origin2, commit_origin3,

    // Each path's codeword for the current word of u.
    input  wire [15:0] word0, word1, word2, word3,
    input  wire [3:0]  winner,        // The winner's place, one-hot. Valid after a pass.
    input  wire [11:0] saved0, saved1, saved2, saved3, // The owners that a retry begins with.

    // For each path, the place that holds each of its words.
    output wire [11:0] owners0, owners1, owners2, owners3,
    output wire [63:0] best           // The winner's payload, valid after a pass.
);
    genvar i;

    wire [7:0] path_place = 8'd228;
    wire [7:0] path_origin = {commit_origin3, commit_origin2, commit_origin1, commit_origin0};
    wire [63:0] path_word = {word3, word2, word1, word0};
    wire [47:0] path_saved = {saved3, saved2, saved1, saved0};

    wire [47:0] path_owners;
    wire [255:0] path_stored;
    generate for (i = 0; i < 4; i = i + 1) begin : u_path
        polarflip_decoder__path_payload u_lane (
            .clk(clk), .place(path_place[2*i +: 2]),
            .retry_clear(retry_clear), .retry_restore(retry_restore), .commit(commit_now),
            .word_number(commit_word), .origin(path_origin[2*i +: 2]),
            .owners_of_place0(owners0), .owners_of_place1(owners1), .owners_of_place2(owners2),
            .owners_of_place3(owners3),
            .word(path_word[16*i +: 16]), .saved(path_saved[12*i +: 12]),
            .owners(path_owners[12*i +: 12]), .stored(path_stored[64*i +: 64])
        );
    end endgenerate

    assign owners0 = path_owners[11:0];
    assign owners1 = path_owners[23:12];
    assign owners2 = path_owners[35:24];
    assign owners3 = path_owners[47:36];
    wire [11:0] winner_owners =
        (winner[0] ? owners0 : 12'd0)
        | (winner[1] ? owners1 : 12'd0)
        | (winner[2] ? owners2 : 12'd0)
        | (winner[3] ? owners3 : 12'd0);
    wire [1:0] winner_place =
        (winner[1] ? 2'd1 : 2'd0) | (winner[2] ? 2'd2 : 2'd0) | (winner[3] ? 2'd3 : 2'd0);

    wire [3:0] best_word1;
    polarflip_decoder__pick_of_four #(.WIDTH(4)) u_best_word1 (
        .high(winner_owners[1]), .low(winner_owners[0]),
        .option0(path_stored[3:0]), .option1(path_stored[67:64]), .option2(path_stored[131:128]),
        .option3(path_stored[195:192]),
        .picked(best_word1)
    );

    wire [4:0] best_word2;
    polarflip_decoder__pick_of_four #(.WIDTH(5)) u_best_word2 (
        .high(winner_owners[3]), .low(winner_owners[2]),
        .option0(path_stored[8:4]), .option1(path_stored[72:68]), .option2(path_stored[136:132]),
        .option3(path_stored[200:196]),
        .picked(best_word2)
    );

    wire [11:0] best_word3;
    polarflip_decoder__pick_of_four #(.WIDTH(12)) u_best_word3 (
        .high(winner_owners[5]), .low(winner_owners[4]),
        .option0(path_stored[20:9]), .option1(path_stored[84:73]), .option2(path_stored[148:137]),
        .option3(path_stored[212:201]),
        .picked(best_word3)
    );

    wire [5:0] best_word4;
    polarflip_decoder__pick_of_four #(.WIDTH(6)) u_best_word4 (
        .high(winner_owners[7]), .low(winner_owners[6]),
        .option0(path_stored[26:21]), .option1(path_stored[90:85]), .option2(path_stored[154:149]),
        .option3(path_stored[218:213]),
        .picked(best_word4)
    );

    wire [13:0] best_word5;
    polarflip_decoder__pick_of_four #(.WIDTH(14)) u_best_word5 (
        .high(winner_owners[9]), .low(winner_owners[8]),
        .option0(path_stored[40:27]), .option1(path_stored[104:91]),
        .option2(path_stored[168:155]), .option3(path_stored[232:219]),
        .picked(best_word5)
    );

    wire [14:0] best_word6;
    polarflip_decoder__pick_of_four #(.WIDTH(15)) u_best_word6 (
        .high(winner_owners[11]), .low(winner_owners[10]),
        .option0(path_stored[55:41]), .option1(path_stored[119:105]),
        .option2(path_stored[183:169]), .option3(path_stored[247:233]),
        .picked(best_word6)
    );

    wire [7:0] best_word7;
    polarflip_decoder__pick_of_four #(.WIDTH(8)) u_best_word7 (
        .high(winner_place[1]), .low(winner_place[0]),
        .option0(path_stored[63:56]), .option1(path_stored[127:120]),
        .option2(path_stored[191:184]), .option3(path_stored[255:248]),
        .picked(best_word7)
    );

    assign best =
        {best_word7, best_word6, best_word5, best_word4, best_word3, best_word2, best_word1};
endmodule

// The payload bits that one place has decided, and the owners of its path's words: the places
// that hold them.
// Delay: 1 cycle from commit to owners and stored.
module polarflip_decoder__path_payload(
    input  wire        clk,
    input  wire [1:0]  place,         // This place's number, a constant.

    // From the retry state machine.
    input  wire        retry_clear,   // High after send or a reset, to empty the list.
    input  wire        retry_restore, // Pulse after launch: the list is restored.

    input  wire        commit,        // Pulse: the current word of u is complete.
    input  wire [2:0]  word_number,   // The number of the word, valid with commit.
    input  wire [1:0]  origin,        // This path's place at the last commit.
    // The output owners of each place.
    input  wire [11:0] owners_of_place0, owners_of_place1, owners_of_place2, owners_of_place3,
    input  wire [15:0] word,          // The path's codeword for the current word of u.
    input  wire [11:0] saved,         // The owners that a retry begins with.

    output reg  [11:0] owners,        // The owner of each word with payload, the first word lowest.
    // The payload bits that this place holds, the first word lowest.
    output wire [63:0] stored
);
    reg  [3:0] bits_of_word1;
    reg  [4:0] bits_of_word2;
    reg  [11:0] bits_of_word3;
    reg  [5:0] bits_of_word4;
    reg  [13:0] bits_of_word5;
    reg  [14:0] bits_of_word6;
    reg  [7:0] bits_of_word7;

    wire [15:0] decisions;
    polarflip_decoder__transform_16 u_decisions (.word(word), .transformed(decisions));

    wire [11:0] inherited;
    polarflip_decoder__pick_of_four #(.WIDTH(12)) u_inherited (
        .high(origin[1]), .low(origin[0]),
        .option0(owners_of_place0), .option1(owners_of_place1), .option2(owners_of_place2),
        .option3(owners_of_place3),
        .picked(inherited)
    );

    wire [11:0] updated =
        {(word_number == 3'd6) ? place : inherited[11:10],
         (word_number == 3'd5) ? place : inherited[9:8],
         (word_number == 3'd4) ? place : inherited[7:6],
         (word_number == 3'd3) ? place : inherited[5:4],
         (word_number == 3'd2) ? place : inherited[3:2],
         (word_number == 3'd1) ? place : inherited[1:0]};

    always @(posedge clk) begin
        if (retry_clear) owners <= 12'd0;
        else if (retry_restore) owners <= saved;
        else if (commit) owners <= updated;
        if (commit & (word_number == 3'd1)) bits_of_word1 <= {decisions[15:13], decisions[11]};
        if (commit & (word_number == 3'd2))
            bits_of_word2 <= {decisions[15:13], decisions[11], decisions[7]};
        if (commit & (word_number == 3'd3)) bits_of_word3 <= {decisions[15:5], decisions[3]};
        if (commit & (word_number == 3'd4)) bits_of_word4 <= {decisions[15:11], decisions[7]};
        if (commit & (word_number == 3'd5)) bits_of_word5 <= decisions[15:2];
        if (commit & (word_number == 3'd6)) bits_of_word6 <= decisions[15:1];
        if (commit & (word_number == 3'd7)) bits_of_word7 <= decisions[7:0];
    end

    assign stored =
        {bits_of_word7, bits_of_word6, bits_of_word5, bits_of_word4, bits_of_word3, bits_of_word2,
         bits_of_word1};
endmodule

// The polar transform, which is its own inverse. Each stage adds the second half of every
// block to its first half, for blocks of 2, 4, 8 and so on.
// Delay: 0 cycles from word to transformed.
module polarflip_decoder__transform_16(
    input  wire [15:0] word,        // Bits of u, or their codeword.
    output wire [15:0] transformed  // The polar transform of word.
);
    wire [15:0] in_blocks_of_2 = word ^ ((word >> 1) & 16'h5555);
    wire [15:0] in_blocks_of_4 = in_blocks_of_2 ^ ((in_blocks_of_2 >> 2) & 16'h3333);
    wire [15:0] in_blocks_of_8 = in_blocks_of_4 ^ ((in_blocks_of_4 >> 4) & 16'h0f0f);
    assign transformed = in_blocks_of_8 ^ ((in_blocks_of_8 >> 8) & 16'h00ff);
endmodule

// Finds the flip position, in a pipeline beside the sorter. For each alpha it keeps the least
// confident prunings in order: equations (5) and (6) of the paper. With one alpha the flip
// position is the least confident pruning, equation (4). With two, a vote between both lists
// elects it.
// A pruning reaches the plan after 7 cycles here.
// Delay: the cycles of the scorer, a ranked list and any vote, from a pruning to the plan.
module polarflip_decoder__flip_finder(
    input  wire       clk,

    // From the retry state machine.
    input  wire       retry_clear,     // High after send or a reset, to empty the list.
    input  wire       retry_active,    // High while the pass is a retry.

    // The instruction that is carried out in this cycle.
    input  wire [4:0] now_split_index, // The number of splits before this instruction.
    input  wire       now_prunes,      // The split discards half of its candidates.

    // The metrics of the list in this cycle.
    // Each path's metric. Within a node, that of choice 0 at the next split.
    input  wire [5:0] metric_kept0, metric_kept1, metric_kept2, metric_kept3,
    // Each path's metric for choice 1 at the next split.
    input  wire [5:0] metric_flipped0, metric_flipped1, metric_flipped2, metric_flipped3,

    // The best discard of this cycle's split, one-hot over the candidates.
    input  wire [7:0] discard,
    // What normalisation subtracts from every metric in this cycle.
    input  wire [5:0] least,

    // The flip position of the next retry.
    // The first split at which the retry differs from the first pass.
    output wire [4:0] plan_position,
    output wire       plan_ready       // High when position is valid after a pass.
);
    reg  [5:0] in_flight;

    always @(posedge clk) begin
        // Bit i is set i + 1 cycles after a pruning of the first pass.
        if (retry_clear) in_flight <= 6'd0;
        else in_flight <= {in_flight[4:0], now_prunes & ~retry_active};
    end

    wire [13:0] scored_confidence0;
    wire [11:0] scored_confidence1;
    wire [4:0] scored_split;
    polarflip_decoder__scorer u_scored (
        .clk(clk), .retry_clear(retry_clear), .now_split_index(now_split_index),
        .metric_kept0(metric_kept0), .metric_kept1(metric_kept1), .metric_kept2(metric_kept2),
        .metric_kept3(metric_kept3), .metric_flipped0(metric_flipped0),
        .metric_flipped1(metric_flipped1), .metric_flipped2(metric_flipped2),
        .metric_flipped3(metric_flipped3),
        .discard(discard), .least(least),
        .confidence0(scored_confidence0), .confidence1(scored_confidence1), .split(scored_split)
    );

    wire [4:0] list0_0_tag;
    wire list0_0_valid;
    wire [4:0] list0_1_tag;
    wire list0_1_valid;
    wire [4:0] list0_2_tag;
    wire list0_2_valid;
    wire [4:0] list0_3_tag;
    wire list0_3_valid;
    polarflip_decoder__ranked_list_of_14_bit_keys u_list0 (
        .clk(clk), .clear(retry_clear),
        .fresh0_key(scored_confidence0), .fresh0_tag(scored_split), .fresh0_valid(in_flight[2]),
        .item0_tag(list0_0_tag), .item0_valid(list0_0_valid), .item1_tag(list0_1_tag),
        .item1_valid(list0_1_valid), .item2_tag(list0_2_tag), .item2_valid(list0_2_valid),
        .item3_tag(list0_3_tag), .item3_valid(list0_3_valid)
    );

    wire [4:0] list1_0_tag;
    wire list1_0_valid;
    wire [4:0] list1_1_tag;
    wire list1_1_valid;
    wire [4:0] list1_2_tag;
    wire list1_2_valid;
    wire [4:0] list1_3_tag;
    wire list1_3_valid;
    polarflip_decoder__ranked_list_of_12_bit_keys u_list1 (
        .clk(clk), .clear(retry_clear),
        .fresh0_key(scored_confidence1), .fresh0_tag(scored_split), .fresh0_valid(in_flight[2]),
        .item0_tag(list1_0_tag), .item0_valid(list1_0_valid), .item1_tag(list1_1_tag),
        .item1_valid(list1_1_valid), .item2_tag(list1_2_tag), .item2_valid(list1_2_valid),
        .item3_tag(list1_3_tag), .item3_valid(list1_3_valid)
    );

    polarflip_decoder__vote u_voted (
        .clk(clk),
        .first0_tag(list0_0_tag), .first0_valid(list0_0_valid), .first1_tag(list0_1_tag),
        .first1_valid(list0_1_valid), .first2_tag(list0_2_tag), .first2_valid(list0_2_valid),
        .first3_tag(list0_3_tag), .first3_valid(list0_3_valid),
        .second0_tag(list1_0_tag), .second0_valid(list1_0_valid), .second1_tag(list1_1_tag),
        .second1_valid(list1_1_valid), .second2_tag(list1_2_tag), .second2_valid(list1_2_valid),
        .second3_tag(list1_3_tag), .second3_valid(list1_3_valid),
        .position(plan_position)
    );

    assign plan_ready = ~(|in_flight);
endmodule

// Computes the confidence of each split, for each alpha.
// Delay: 3 cycles from a split to confidence and split.
module polarflip_decoder__scorer(
    input  wire        clk,

    // From the retry state machine.
    input  wire        retry_clear,     // High after send or a reset, to empty the list.

    // The instruction that is carried out in this cycle.
    input  wire [4:0]  now_split_index, // The number of splits before this instruction.

    // The metrics of the list in this cycle.
    // Each path's metric. Within a node, that of choice 0 at the next split.
    input  wire [5:0]  metric_kept0, metric_kept1, metric_kept2, metric_kept3,
    // Each path's metric for choice 1 at the next split.
    input  wire [5:0]  metric_flipped0, metric_flipped1, metric_flipped2, metric_flipped3,

    // The best discard of this cycle's split, one-hot over the candidates.
    input  wire [7:0]  discard,
    // What normalisation subtracts from every metric in this cycle.
    input  wire [5:0]  least,

    // The confidence of the split three cycles ago, for each alpha.
    output reg  [13:0] confidence0,
    output reg  [11:0] confidence1,
    output reg  [4:0]  split            // The number of the split three cycles ago.
);
    reg  [10:0] offset;
    reg  [5:0] discard_metric;
    reg  [10:0] best_discard, best_survivor;
    reg  [4:0] split_d1, split_d2;

    always @(posedge clk) begin
        // The sum of all that normalisation has subtracted from this frame's metrics.
        if (retry_clear) offset <= 11'd0;
        else offset <= offset + {5'd0, least};
        discard_metric <=
            (discard[0] ? metric_kept0 : 6'd0)
            | (discard[1] ? metric_kept1 : 6'd0)
            | (discard[2] ? metric_kept2 : 6'd0)
            | (discard[3] ? metric_kept3 : 6'd0)
            | (discard[4] ? metric_flipped0 : 6'd0)
            | (discard[5] ? metric_flipped1 : 6'd0)
            | (discard[6] ? metric_flipped2 : 6'd0)
            | (discard[7] ? metric_flipped3 : 6'd0);
        // A cycle after the split, the best survivor is in place 0.
        best_discard <= offset + {5'd0, discard_metric};
        best_survivor <= offset + {5'd0, metric_kept0};
        split_d1 <= now_split_index;
        split_d2 <= split_d1;
        split <= split_d2;
    end

    wire [13:0] of_alpha0;
    polarflip_decoder__confidence_5_over_4 u_of_alpha0 (
        .best_discard(best_discard), .best_survivor(best_survivor), .confidence(of_alpha0)
    );

    wire [11:0] of_alpha1;
    polarflip_decoder__confidence_2_over_1 u_of_alpha1 (
        .best_discard(best_discard), .best_survivor(best_survivor), .confidence(of_alpha1)
    );

    always @(posedge clk) begin
        confidence0 <= of_alpha0;
        confidence1 <= of_alpha1;
    end
endmodule

// How sure a pruning was: equation (3) of the LL-SCL-Flip paper, in its max-log form.
//   confidence = alpha * best_discard - best_survivor
// Both metrics include all that normalisation has taken off. Only the order of the results
// matters, so they are scaled to whole numbers.
// Here alpha is 5/4.
// Delay: 0 cycles from the metrics to confidence.
module polarflip_decoder__confidence_5_over_4(
    input  wire [10:0] best_discard,  // The lowest metric among a split's discards.
    input  wire [10:0] best_survivor, // The lowest metric among the split's survivors.
    output wire [13:0] confidence     // The scaled confidence. Lower is less sure.
);
    wire [13:0] discard = {3'd0, best_discard};
    wire [13:0] survivor = {3'd0, best_survivor};
    assign confidence = (discard + (discard << 2)) - (survivor << 2);
endmodule

// How sure a pruning was: equation (3) of the LL-SCL-Flip paper, in its max-log form.
//   confidence = alpha * best_discard - best_survivor
// Both metrics include all that normalisation has taken off. Only the order of the results
// matters, so they are scaled to whole numbers.
// Here alpha is 2/1.
// Delay: 0 cycles from the metrics to confidence.
module polarflip_decoder__confidence_2_over_1(
    input  wire [10:0] best_discard,  // The lowest metric among a split's discards.
    input  wire [10:0] best_survivor, // The lowest metric among the split's survivors.
    output wire [11:0] confidence     // The scaled confidence. Lower is less sure.
);
    wire [11:0] discard = {1'b0, best_discard};
    wire [11:0] survivor = {1'b0, best_survivor};
    assign confidence = (discard << 1) - survivor;
endmodule

// Keeps the items with the lowest keys, in order, and merges sorted fresh items in on every
// cycle. Of equal keys, the earlier item comes first.
// Delay: 1 cycle from fresh to item.
module polarflip_decoder__ranked_list_of_14_bit_keys(
    input  wire        clk,
    input  wire        clear,        // High to empty the list.

    // The items to merge in during this cycle, lowest key first.
    input  wire [13:0] fresh0_key,   // The item's score. The lowest key ranks first.
    input  wire [4:0]  fresh0_tag,   // The split or the guide that has this score.
    input  wire        fresh0_valid, // High if the item exists.

    // The list, lowest key first. Each item has its own valid.
    output reg  [4:0]  item0_tag,    // The split or the guide that has this score.
    output reg         item0_valid,  // High if the item exists.
    output reg  [4:0]  item1_tag,
    output reg         item1_valid,
    output reg  [4:0]  item2_tag,
    output reg         item2_valid,
    output reg  [4:0]  item3_tag,
    output reg         item3_valid
);
    reg  [13:0] item0_key, item1_key, item2_key, item3_key;

    // For each old item, a bit for each fresh one that comes before it.
    wire overtaken0 = fresh0_valid & (~item0_valid | (fresh0_key < item0_key));
    wire overtaken1 = fresh0_valid & (~item1_valid | (fresh0_key < item1_key));
    wire overtaken2 = fresh0_valid & (~item2_valid | (fresh0_key < item2_key));
    wire overtaken3 = fresh0_valid & (~item3_valid | (fresh0_key < item3_key));
    wire [19:0] moves_to_rank0 = overtaken0 ? {fresh0_valid, fresh0_tag, fresh0_key} : 20'd0;
    wire [19:0] moves_to_rank1 =
        ((overtaken1 & ~overtaken0) ? {fresh0_valid, fresh0_tag, fresh0_key} : 20'd0)
        | (overtaken0 ? {item0_valid, item0_tag, item0_key} : 20'd0);
    wire [19:0] moves_to_rank2 =
        ((overtaken2 & ~overtaken1) ? {fresh0_valid, fresh0_tag, fresh0_key} : 20'd0)
        | (overtaken1 ? {item1_valid, item1_tag, item1_key} : 20'd0);
    wire [19:0] moves_to_rank3 =
        ((overtaken3 & ~overtaken2) ? {fresh0_valid, fresh0_tag, fresh0_key} : 20'd0)
        | (overtaken2 ? {item2_valid, item2_tag, item2_key} : 20'd0);

    always @(posedge clk) begin
        if (overtaken0) begin
            item0_key <= moves_to_rank0[13:0];
            item0_tag <= moves_to_rank0[18:14];
        end
        if (clear) item0_valid <= 1'b0;
        else if (overtaken0) item0_valid <= moves_to_rank0[19];
        if (overtaken1) begin
            item1_key <= moves_to_rank1[13:0];
            item1_tag <= moves_to_rank1[18:14];
        end
        if (clear) item1_valid <= 1'b0;
        else if (overtaken1) item1_valid <= moves_to_rank1[19];
        if (overtaken2) begin
            item2_key <= moves_to_rank2[13:0];
            item2_tag <= moves_to_rank2[18:14];
        end
        if (clear) item2_valid <= 1'b0;
        else if (overtaken2) item2_valid <= moves_to_rank2[19];
        if (overtaken3) begin
            item3_key <= moves_to_rank3[13:0];
            item3_tag <= moves_to_rank3[18:14];
        end
        if (clear) item3_valid <= 1'b0;
        else if (overtaken3) item3_valid <= moves_to_rank3[19];
    end
endmodule

// Keeps the items with the lowest keys, in order, and merges sorted fresh items in on every
// cycle. Of equal keys, the earlier item comes first.
// Delay: 1 cycle from fresh to item.
module polarflip_decoder__ranked_list_of_12_bit_keys(
    input  wire        clk,
    input  wire        clear,        // High to empty the list.

    // The items to merge in during this cycle, lowest key first.
    input  wire [11:0] fresh0_key,   // The item's score. The lowest key ranks first.
    input  wire [4:0]  fresh0_tag,   // The split or the guide that has this score.
    input  wire        fresh0_valid, // High if the item exists.

    // The list, lowest key first. Each item has its own valid.
    output reg  [4:0]  item0_tag,    // The split or the guide that has this score.
    output reg         item0_valid,  // High if the item exists.
    output reg  [4:0]  item1_tag,
    output reg         item1_valid,
    output reg  [4:0]  item2_tag,
    output reg         item2_valid,
    output reg  [4:0]  item3_tag,
    output reg         item3_valid
);
    reg  [11:0] item0_key, item1_key, item2_key, item3_key;

    // For each old item, a bit for each fresh one that comes before it.
    wire overtaken0 = fresh0_valid & (~item0_valid | (fresh0_key < item0_key));
    wire overtaken1 = fresh0_valid & (~item1_valid | (fresh0_key < item1_key));
    wire overtaken2 = fresh0_valid & (~item2_valid | (fresh0_key < item2_key));
    wire overtaken3 = fresh0_valid & (~item3_valid | (fresh0_key < item3_key));
    wire [17:0] moves_to_rank0 = overtaken0 ? {fresh0_valid, fresh0_tag, fresh0_key} : 18'd0;
    wire [17:0] moves_to_rank1 =
        ((overtaken1 & ~overtaken0) ? {fresh0_valid, fresh0_tag, fresh0_key} : 18'd0)
        | (overtaken0 ? {item0_valid, item0_tag, item0_key} : 18'd0);
    wire [17:0] moves_to_rank2 =
        ((overtaken2 & ~overtaken1) ? {fresh0_valid, fresh0_tag, fresh0_key} : 18'd0)
        | (overtaken1 ? {item1_valid, item1_tag, item1_key} : 18'd0);
    wire [17:0] moves_to_rank3 =
        ((overtaken3 & ~overtaken2) ? {fresh0_valid, fresh0_tag, fresh0_key} : 18'd0)
        | (overtaken2 ? {item2_valid, item2_tag, item2_key} : 18'd0);

    always @(posedge clk) begin
        if (overtaken0) begin
            item0_key <= moves_to_rank0[11:0];
            item0_tag <= moves_to_rank0[16:12];
        end
        if (clear) item0_valid <= 1'b0;
        else if (overtaken0) item0_valid <= moves_to_rank0[17];
        if (overtaken1) begin
            item1_key <= moves_to_rank1[11:0];
            item1_tag <= moves_to_rank1[16:12];
        end
        if (clear) item1_valid <= 1'b0;
        else if (overtaken1) item1_valid <= moves_to_rank1[17];
        if (overtaken2) begin
            item2_key <= moves_to_rank2[11:0];
            item2_tag <= moves_to_rank2[16:12];
        end
        if (clear) item2_valid <= 1'b0;
        else if (overtaken2) item2_valid <= moves_to_rank2[17];
        if (overtaken3) begin
            item3_key <= moves_to_rank3[11:0];
            item3_tag <= moves_to_rank3[16:12];
        end
        if (clear) item3_valid <= 1'b0;
        else if (overtaken3) item3_valid <= moves_to_rank3[17];
    end
endmodule

// Elects the flip position from two ranked lists: equation (7) of the paper. Each further
// attempt gets the best position that has not been tried.
// Delay: 3 cycles from the lists to position.
module polarflip_decoder__vote(
    input  wire       clk,

    // The ranked list of the first alpha, least confident first.
    input  wire [4:0] first0_tag,    // The split or the guide that has this score.
    input  wire       first0_valid,  // High if the item exists.
    input  wire [4:0] first1_tag,
    input  wire       first1_valid,
    input  wire [4:0] first2_tag,
    input  wire       first2_valid,
    input  wire [4:0] first3_tag,
    input  wire       first3_valid,

    // The ranked list of the second alpha, least confident first.
    input  wire [4:0] second0_tag,   // The split or the guide that has this score.
    input  wire       second0_valid, // High if the item exists.
    input  wire [4:0] second1_tag,
    input  wire       second1_valid,
    input  wire [4:0] second2_tag,
    input  wire       second2_valid,
    input  wire [4:0] second3_tag,
    input  wire       second3_valid,

    output reg  [4:0] position       // The number of the elected split.
);
    reg  [3:0] same0, same1, same2, same3;
    reg  [3:0] elected;

    always @(posedge clk) begin
        // One row for each member of the first list. Bit j: it equals member j of the second.
        same0 <=
            {second3_valid & (first0_tag == second3_tag),
             second2_valid & (first0_tag == second2_tag),
             second1_valid & (first0_tag == second1_tag),
             second0_valid & (first0_tag == second0_tag)};
        same1 <=
            {second3_valid & (first1_tag == second3_tag),
             second2_valid & (first1_tag == second2_tag),
             second1_valid & (first1_tag == second1_tag),
             second0_valid & (first1_tag == second0_tag)};
        same2 <=
            {second3_valid & (first2_tag == second3_tag),
             second2_valid & (first2_tag == second2_tag),
             second1_valid & (first2_tag == second1_tag),
             second0_valid & (first2_tag == second0_tag)};
        same3 <=
            {second3_valid & (first3_tag == second3_tag),
             second2_valid & (first3_tag == second2_tag),
             second1_valid & (first3_tag == second1_tag),
             second0_valid & (first3_tag == second0_tag)};
    end

    wire [3:0] election;
    polarflip_decoder__election u_election (
        .same0(same0), .same1(same1), .same2(same2), .same3(same3),
        .eligible({first3_valid, first2_valid, first1_valid, first0_valid}), .elected(election)
    );

    always @(posedge clk) begin
        elected <= election;
        position <=
            (elected[0] ? first0_tag : 5'd0)
            | (elected[1] ? first1_tag : 5'd0)
            | (elected[2] ? first2_tag : 5'd0)
            | (elected[3] ? first3_tag : 5'd0);
    end
endmodule

// The vote between two ranked lists: Algorithm 1 of the LL-SCL-Flip paper. It looks at the
// first m members of both lists, for m = 1, 2 and so on, and elects the first member that is
// in both. If no member is in both, it elects the first eligible member of the first list.
// Delay: 0 cycles from same to elected.
module polarflip_decoder__election(
    // One row for each member of the first list. Bit j: it equals member j of the second.
    input  wire [3:0] same0, same1, same2, same3,
    input  wire [3:0] eligible, // Set for each member of the first list that may be elected.
    output wire [3:0] elected   // The elected member of the first list, one-hot.
);
    // One bit for each way in which a member can be elected. The lowest set bit wins.
    wire [13:0] ballots =
        {eligible, (|same3) & eligible[3], same2[3] & eligible[2], same1[3] & eligible[1],
         same0[3] & eligible[0], (|same2[2:0]) & eligible[2], same1[2] & eligible[1],
         same0[2] & eligible[0], (|same1[1:0]) & eligible[1], same0[1] & eligible[0],
         same0[0] & eligible[0]};
    wire [13:0] first_ballot =
        {ballots[13] & ~(|ballots[12:0]), ballots[12] & ~(|ballots[11:0]),
         ballots[11] & ~(|ballots[10:0]), ballots[10] & ~(|ballots[9:0]),
         ballots[9] & ~(|ballots[8:0]), ballots[8] & ~(|ballots[7:0]),
         ballots[7] & ~(|ballots[6:0]), ballots[6] & ~(|ballots[5:0]),
         ballots[5] & ~(|ballots[4:0]), ballots[4] & ~(|ballots[3:0]),
         ballots[3] & ~(|ballots[2:0]), ballots[2] & ~(|ballots[1:0]), ballots[1] & ~ballots[0],
         ballots[0]};
    assign elected =
        {|{first_ballot[13], first_ballot[9]},
         |{first_ballot[12], first_ballot[8], first_ballot[5]},
         |{first_ballot[11], first_ballot[7], first_ballot[4], first_ballot[2]},
         |{first_ballot[10], first_ballot[6], first_ballot[3], first_ballot[1:0]}};
endmodule

// Saves a checkpoint for each split of the first pass: the state of the list at the start of
// the word of u that has the split. A retry that begins there decodes that word again, and so
// comes to the split.
// Delay: 1 cycle from restart to saved.
module polarflip_decoder__checkpoints(
    input  wire         clk,

    // From the retry state machine.
    input  wire         retry_active,    // High while the pass is a retry.

    // The instruction that is carried out in this cycle.
    input  wire         now_snapshot,    // A retry can begin at this instruction.
    input  wire         now_split,       // Each path forks, and the sorter keeps the best.
    input  wire [4:0]   now_split_index, // The number of splits before this instruction.

    input  wire [223:0] state,           // The list's registers, packed. Taken with now_snapshot.
    input  wire [4:0]   restart,         // The split that the next retry must reach.

    // The checkpoint of the split that restart named in the last cycle.
    output reg  [223:0] saved
);
    reg  [223:0] snapshot;

    always @(posedge clk) if (now_snapshot) snapshot <= state;

    (* no_rw_check, ram_style = "block" *)
    reg [223:0] saved_ram [0:31] /* synthesis ramstyle = "no_rw_check" */;
    initial begin : fill_saved_ram
        integer row;
        for (row = 0; row < 32; row = row + 1) saved_ram[row] = 224'd0;
    end
    always @(posedge clk) begin
        if (now_split & ~retry_active) saved_ram[now_split_index] <= snapshot;
        saved <= saved_ram[restart];
    end
endmodule

// Sends a register's bits as a packet, the lowest first, with the frame's status on every
// beat.
// Delay: 1 cycle from send to the first beat.
module polarflip_decoder__sender(
    input  wire        clk,
    input  wire        rst,
    input  wire        m_axis_tready,             // High when the sink can take a beat.
    input  wire [63:0] payload,                   // The bits to send. Valid while store is high.
    // High to take payload, or zeros if status has an error. Only with free.
    input  wire        store,
    // High to start a packet with the last payload stored. Only with free.
    input  wire        send,

    // The frame's id, flags and probes. Valid with send, and its errors with store.
    input  wire [7:0]  status_id,                 // The frame's id, for m_axis_tid.
    input  wire        status_flag_crc_ok,        // High if the payload meets the CRC.
    input  wire        status_flag_retried,       // High if the frame had a retry.
    input  wire        status_flag_framing_error, // High if the packet had the wrong length.
    // For testbenches: the last retry's flip position.
    input  wire [4:0]  status_probe_flip,
    input  wire        status_probe_retries,      // For testbenches: the number of retries.
    // For testbenches: each path's final metric, below a bit that is set if the path exists.
    input  wire [27:0] status_probe_metrics,

    // The output stream.
    output wire [7:0]  m_axis_tdata,              // The beat's data.
    // High while a beat is offered on the other signals.
    output wire        m_axis_tvalid,
    output wire        m_axis_tlast,              // High on the last beat of a packet.
    output reg  [7:0]  m_axis_tid,                // The frame's id.
    output reg  [2:0]  m_axis_tuser,              // The frame's sideband or status.

    // The probes of the frame being sent. Valid with m_axis_tvalid.
    // For testbenches: the last retry's flip position.
    output reg  [4:0]  probe_flip,
    output reg         probe_retries,             // For testbenches: the number of retries.
    // For testbenches: each path's final metric, below a bit that is set if the path exists.
    output reg  [27:0] probe_metrics
);
    reg  [63:0] unsent;

    wire beat_taken;
    wire free;
    polarflip_decoder__send_handshake_3 u_beat (
        .clk(clk), .rst(rst), .send(send), .ready(m_axis_tready), .last_index(3'd7),
        .valid(m_axis_tvalid), .last(m_axis_tlast), .taken(beat_taken), .free(free)
    );

    always @(posedge clk) begin
        if (store & status_flag_framing_error) unsent <= 64'd0;
        else if (store) unsent <= payload;
        else if (beat_taken) unsent <= unsent >> 8;
        if (free) begin
            m_axis_tuser <=
                {status_flag_framing_error, status_flag_retried & ~status_flag_framing_error,
                 status_flag_crc_ok & ~status_flag_framing_error};
            m_axis_tid <= status_id;
            probe_flip <= status_probe_flip;
            probe_retries <= status_probe_retries;
            probe_metrics <= status_probe_metrics;
        end
    end

    assign m_axis_tdata = unsent[7:0];
endmodule

// The handshake of a packet that is sent from a shift register.
// Delay: 1 cycle from send to the first beat.
module polarflip_decoder__send_handshake_3(
    input  wire       clk,
    input  wire       rst,
    input  wire       send,       // High to start a packet. It may be high only with free.
    input  wire       ready,      // The output stream's tready.
    input  wire [2:0] last_index, // The index of a packet's last beat, a constant.

    output reg        valid,      // The output stream's tvalid.
    output wire       last,       // The output stream's tlast. Valid with valid.
    output wire       taken,      // High in a cycle in which a beat is taken.
    output wire       free        // High when no packet is being sent, or its last beat is taken.
);
    reg  [2:0] following;
    reg  reached_last;

    assign last = reached_last | ~(|last_index);
    assign free = ~valid | (ready & last);
    assign taken = valid & ready;

    always @(posedge clk) begin
        // High while a packet is being sent.
        if (rst) valid <= 1'b0;
        else valid <= send | ~free;
        // The index of the beat after the one on the stream.
        if (free) following <= 3'd1;
        else if (taken) following <= following + 3'd1;
        // High while the last of several beats is on the stream.
        if (free) reached_last <= 1'b0;
        else if (taken) reached_last <= following == last_index;
    end
endmodule

`default_nettype wire
`resetall
