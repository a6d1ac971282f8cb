# Compiles polarflip_decoder with virtual pins. NOT RUN by polarflip's authors, who have no Quartus.
# Usage: quartus_sh -t polarflip_decoder_quartus.tcl [DEVICE]
package require ::quartus::project
package require ::quartus::flow
set device [expr {$argc > 0 ? [lindex $argv 0] : "5CEFA9F31C7"}]
set here [file dirname [file normalize [info script]]]
if {[project_exists polarflip_decoder]} {project_open polarflip_decoder} else {project_new polarflip_decoder}
set_global_assignment -name DEVICE $device
set_global_assignment -name TOP_LEVEL_ENTITY polarflip_decoder
set_global_assignment -name VERILOG_FILE [file join $here polarflip_decoder.v]
set_global_assignment -name SDC_FILE [file join $here polarflip_decoder.sdc]
# Without this, Quartus does not time the path from an MLAB's write to its combinational read.
set_global_assignment -name MLAB_ADD_TIMING_CONSTRAINTS_FOR_MIXED_PORT_FEED_THROUGH_MODE_SETTING_DONT_CARE ON
foreach port {
    rst
    s_axis_tdata[*]
    s_axis_tvalid
    s_axis_tlast
    s_axis_tid[*]
    m_axis_tready
    s_axis_tready
    m_axis_tdata[*]
    m_axis_tvalid
    m_axis_tlast
    m_axis_tid[*]
    m_axis_tuser[*]
} {set_instance_assignment -name VIRTUAL_PIN ON -to $port}
execute_flow -compile
project_close
