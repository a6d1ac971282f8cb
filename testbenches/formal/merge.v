// The property of the serial sorter's split unit. `bad` rises unless one split gives its candidates
// in the model's order: by metric, then by choice, and then by the parent's place. The list has any
// number of paths up to LIST. All registers begin with arbitrary contents, and any other list may
// follow at once. So what holds for this one list holds for each list of a run.
module property_top #(parameter LIST = `LIST, BITS = `BITS, PLACE = $clog2(LIST), KEY = BITS + 1 + PLACE) (
    input wire clk,
    input wire [LIST*KEY-1:0] any_better, any_worse,
    input wire [PLACE:0] any_paths,
    input wire other_begins,
    input wire [KEY:0] other_better, other_worse,
    output wire bad
);
  // The list is chosen in cycle 0, and begins in cycle 1.
  reg [5:0] cycle = 0;
  reg [LIST*KEY-1:0] betters, worses;
  reg [PLACE:0] paths;
  always @(posedge clk) begin
    cycle <= cycle + !(&cycle);
    if (cycle == 0) {betters, worses, paths} <= {any_better, any_worse, any_paths};
  end
  wire [5:0] wanted = 2 * paths < `WANTED ? 2 * paths : `WANTED;
  wire [5:0] better_number = cycle - 2, worse_number = cycle - 4, rank = cycle - 5;

  wire begins = cycle == 1 || ((cycle == 0 || cycle > wanted) && other_begins);
  wire [KEY:0] better = better_number < paths ? {1'b1, betters[better_number*KEY+:KEY]}
      : {other_better[KEY] && better_number >= wanted, other_better[KEY-1:0]};
  wire [KEY:0] worse = worse_number < paths ? {1'b1, worses[worse_number*KEY+:KEY]}
      : {other_worse[KEY] && worse_number >= wanted, other_worse[KEY-1:0]};
  wire [KEY-1:0] next;
  unit unit (
      .clk(clk), .begins(begins),
      .better_valid(better[KEY]), .better_candidate_metric(better[PLACE+1+:BITS]),
      .better_candidate_choice(better[PLACE]), .better_candidate_parent(better[0+:PLACE]),
      .worse_valid(worse[KEY]), .worse_candidate_metric(worse[PLACE+1+:BITS]),
      .worse_candidate_choice(worse[PLACE]), .worse_candidate_parent(worse[0+:PLACE]),
      .next_metric(next[PLACE+1+:BITS]), .next_choice(next[PLACE]), .next_parent(next[0+:PLACE])
  );

  // The paths must come in the order of their better candidates. The output of rank r is right if
  // at most r candidates are below it, and more than r are below or equal to it.
  integer path;
  reg is_a_list;
  reg [5:0] below, up_to;
  always @(*) begin
    is_a_list = paths <= LIST;
    {below, up_to} = 0;
    for (path = 0; path < LIST; path = path + 1)
      if (path < paths) begin
        if (worses[path*KEY+:KEY] <= betters[path*KEY+:KEY]) is_a_list = 0;
        if (path > 0 && betters[path*KEY+:KEY] <= betters[(path+LIST-1)%LIST*KEY+:KEY]) is_a_list = 0;
        below = below + (betters[path*KEY+:KEY] < next) + (worses[path*KEY+:KEY] < next);
        up_to = up_to + (betters[path*KEY+:KEY] <= next) + (worses[path*KEY+:KEY] <= next);
      end
  end
  assign bad = is_a_list && cycle >= 5 && rank < wanted && !(below <= rank && rank < up_to);
endmodule
