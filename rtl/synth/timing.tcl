# Static timing of netlist.v, for OpenSTA. It goes on after an error, so read the whole log.
read_liberty cells.lib
read_verilog netlist.v
link_design memo_chip
read_sdc memo_chip.sdc

# Prints a warning for each register without a clock, port without a delay, open endpoint or loop.
check_setup -verbose

report_checks -path_delay min_max -fields {slew cap fanout} -digits 3
report_check_types -all_violators -recovery -removal -min_pulse_width -max_transition
puts "registers [llength [all_registers -cells]]"
puts "setup slack [worst_slack -max]"
puts "hold slack [worst_slack -min]"
puts "period [get_property [get_clocks clk] period]"

puts "The longest path between registers:"
report_checks -from [all_registers -clock_pins] -to [all_registers -data_pins] -digits 3
