// The property of the parallel sorter. `bad` rises unless the sorter's places are a permutation of
// the keys in rising order, with ties going to the lower index. The survivors must be the better
// half, or the worse half if `shifted` is high.
module property_top #(parameter KEYS = 8, BITS = 7) (
    input wire clk,
    input wire [KEYS*BITS-1:0] keys,
    input wire shifted,
    output reg bad
);
  wire [KEYS*KEYS-1:0] places;
  wire [KEYS*KEYS/2-1:0] survivors;
  unit unit (.keys(keys), .shifted(shifted), .places(places), .survivors(survivors));

  integer place, key, other;
  reg [KEYS-1:0] row, placed;
  always @(*) begin
    bad = survivors != (shifted ? places[KEYS*KEYS/2+:KEYS*KEYS/2] : places[0+:KEYS*KEYS/2]);
    placed = 0;
    for (place = 0; place < KEYS; place = place + 1) begin
      row = places[place*KEYS+:KEYS];
      if (row == 0 || (row & (row - 1'b1)) != 0) bad = 1;
      placed = placed | row;
    end
    if (!(&placed)) bad = 1;
    for (place = 1; place < KEYS; place = place + 1)
      for (key = 0; key < KEYS; key = key + 1)
        for (other = 0; other < KEYS; other = other + 1)
          if (places[(place-1)*KEYS+key] && places[place*KEYS+other])
            if (key < other ? keys[other*BITS+:BITS] < keys[key*BITS+:BITS] : keys[other*BITS+:BITS] <= keys[key*BITS+:BITS])
              bad = 1;
  end
endmodule
