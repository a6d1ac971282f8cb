# Compiles @NAME@ with virtual pins. NOT RUN by polarflip's authors, who have no Quartus.
# Usage: quartus_sh -t @NAME@_quartus.tcl [DEVICE]
package require ::quartus::project
package require ::quartus::flow
set device [expr {$argc > 0 ? [lindex $argv 0] : "5CEFA9F31C7"}]
set here [file dirname [file normalize [info script]]]
if {[project_exists @NAME@]} {project_open @NAME@} else {project_new @NAME@}
set_global_assignment -name DEVICE $device
set_global_assignment -name TOP_LEVEL_ENTITY @NAME@
set_global_assignment -name VERILOG_FILE [file join $here @NAME@.v]
set_global_assignment -name SDC_FILE [file join $here @NAME@.sdc]
# Without this, Quartus does not time the path from an MLAB's write to its combinational read.
set_global_assignment -name MLAB_ADD_TIMING_CONSTRAINTS_FOR_MIXED_PORT_FEED_THROUGH_MODE_SETTING_DONT_CARE ON
foreach port {
@INPUTS@
@OUTPUTS@
} {set_instance_assignment -name VIRTUAL_PIN ON -to $port}
execute_flow -compile
project_close
