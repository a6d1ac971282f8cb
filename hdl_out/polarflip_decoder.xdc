# Timing of polarflip_decoder on its own, at 80 MHz. Inside a larger design, that design's clock applies.
create_clock -name clk -period 12.500 [get_ports clk]
# The ports are timed as if registers lay just outside them.
set_input_delay -clock clk 0 [get_ports -filter {DIRECTION == IN && NAME != clk}]
set_output_delay -clock clk 0 [all_outputs]
