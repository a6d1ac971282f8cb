# Timing constraints for polarflip_decoder as the top module, at 80 MHz.
# Inside a larger design, constrain that design's clock instead.
create_clock -name clk -period 12.500 [get_ports clk]
# The ports are timed as if registers lay just outside them.
set_input_delay -clock clk 0 [get_ports {
    rst
    s_axis_tdata[*]
    s_axis_tvalid
    s_axis_tlast
    s_axis_tid[*]
    m_axis_tready
}]
set_output_delay -clock clk 0 [get_ports {
    s_axis_tready
    m_axis_tdata[*]
    m_axis_tvalid
    m_axis_tlast
    m_axis_tid[*]
    m_axis_tuser[*]
}]
