# Timing constraints for @NAME@ as the top module, at @MHZ@ MHz.
# Inside a larger design, constrain that design's clock instead.
create_clock -name clk -period @PERIOD@ [get_ports clk]
# The ports are timed as if registers lay just outside them.
set_input_delay -clock clk 0 [get_ports {
@INPUTS@
}]
set_output_delay -clock clk 0 [get_ports {
@OUTPUTS@
}]
