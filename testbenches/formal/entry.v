// The property of the entry sorter's priority queue. `bad` rises unless the queue gives each item
// back once and unchanged, one list after another. A list that is to be sorted must come by rising
// key, with ties going to the earlier item. The solver tags any two items, as 1 and then as 2, and
// the property follows those two.
module property_top #(parameter CELLS = `LIST, BITS = `BITS) (
    input wire clk,
    input wire any_clear, any_seal, any_push, any_pop, any_sorts, picks,
    input wire [BITS-1:0] key,
    output wire bad
);
  reg started = 0, sorts = 0, same_list = 0, overtakes = 0;
  reg [3:0] count = 0;
  // A bit for each tagged item: whether it has been pushed, and whether it is still in the queue.
  reg [1:0] pushed = 0, present = 0;
  reg [BITS-1:0] first_key = 0, second_key = 0;

  wire clear = any_clear || !started;
  wire pop = any_pop && count != 0;
  wire push = any_push && (count < CELLS || pop);
  wire seal = any_seal && !push;
  wire [1:0] tag = push && picks ? {pushed == 1, pushed == 0} : 0;
  wire filled;
  wire [1:0] head_tag;
  wire [BITS-1:0] head_key;
  unit unit (
      .clk(clk), .clear(clear), .seal(seal), .push(push), .sorts(push && sorts), .pop(pop),
      .item_key(key), .item_tag(tag), .filled(filled), .head_key(head_key), .head_tag(head_tag)
  );

  always @(posedge clk) begin
    started <= 1;
    if (seal || clear) sorts <= any_sorts;
    count <= clear ? 0 : count + push - pop;
    pushed <= clear ? 0 : pushed | tag;
    present <= clear ? 0 : present & ~(pop ? head_tag : 2'b0) | tag;
    same_list <= tag[0] || (same_list && !seal);
    if (tag[0]) first_key <= key;
    if (tag[1]) {second_key, overtakes} <= {key, same_list && sorts && key < first_key};
  end

  wire wrong_item = &head_tag || |(head_tag & ~present)
      || (head_tag[0] && head_key != first_key) || (head_tag[1] && head_key != second_key);
  wire wrong_order = &present && head_tag[!overtakes];
  assign bad = started && (filled != (count != 0) || (filled ? wrong_item || wrong_order : |present));
endmodule
