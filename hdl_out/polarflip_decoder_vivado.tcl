# Places and routes polarflip_decoder out of context. NOT RUN by polarflip's authors, who have no Vivado.
# Usage: vivado -mode batch -source polarflip_decoder_vivado.tcl [-tclargs PART]
set part [expr {$argc > 0 ? [lindex $argv 0] : "xc7k160tffg676-2"}]
set here [file dirname [file normalize [info script]]]
read_verilog [list [file join $here polarflip_decoder.v]]
read_xdc -mode out_of_context [list [file join $here polarflip_decoder.xdc]]
synth_design -top polarflip_decoder -part $part -mode out_of_context
opt_design
place_design
route_design
report_utilization -file polarflip_decoder_utilization.rpt
report_timing_summary -file polarflip_decoder_timing.rpt
