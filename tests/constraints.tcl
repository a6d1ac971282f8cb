# Runs a constraint file or a Quartus script with stand-ins for the vendor's commands. It prints a
# line for each port that a command names: the kind of command, and the port or its pattern.
# It also prints each of Quartus's settings for MLABs.
proc report {kind ports} {foreach port $ports {puts "$kind $port"}}
proc get_ports {ports} {return $ports}
proc create_clock {args} {report clock [lindex $args end]}
proc set_input_delay {args} {report input [lindex $args end]}
proc set_output_delay {args} {report output [lindex $args end]}
proc set_instance_assignment {args} {report virtual [list [lindex $args end]]}
proc set_global_assignment {flag name value} {if {[string match MLAB_* $name]} {report setting [list $name=$value]}}
foreach silent {project_exists project_new execute_flow project_close} {
    proc $silent {args} {return 0}
}
package provide ::quartus::project 1
package provide ::quartus::flow 1
source [lindex $argv 0]
