# Static timing of $top in timed.v, for OpenSTA. It goes on after an error, so read the whole log.
read_liberty cells.lib
read_verilog timed.v
link_design $top

# The output of a register that divides a clock is a clock, unless the constraints have made it one.
# It can be no faster than half of its source.
proc divide_clock {name source output edges} {
  foreach clock [all_clocks] {
    if {[get_pins $output] in [get_property $clock sources]} return
  }
  create_generated_clock -name $name -source [get_pins $source] -edges $edges [get_pins $output]
}
source constraints.tcl

# Prints a warning for each register without a clock, port without a delay, open endpoint or loop.
check_setup -verbose

puts "registers [llength [all_registers -cells]]"
foreach clock [all_clocks] {
  puts "period [get_property $clock period]"
}

# The worst case of each check.
foreach {check option} {
  setup -max_delay hold -min_delay recovery -recovery removal -removal
  {gating setup} -clock_gating_setup {gating hold} -clock_gating_hold
  {pulse width} -min_pulse_width transition -max_transition
} {
  puts "== $check"
  report_check_types $option -format end -digits 3
}

# This OpenSTA does not check capacitance. The flow holds these loads, in pF, to the library's limits.
puts "== loads"
foreach pin [get_pins */*] {
  if {[$pin is_driver] && [$pin net] ne "NULL"} {
    set farads [expr {max([[$pin net] capacitance rise [sta::cmd_corner] max],
                          [[$pin net] capacitance fall [sta::cmd_corner] max])}]
    puts "[get_full_name $pin] [get_property [$pin instance] ref_name] [expr {$farads * 1e12}]"
  }
}

puts "== paths"
report_checks -path_delay min_max -fields {slew cap fanout} -digits 3
puts "== longest path between registers"
report_checks -from [all_registers -clock_pins] -to [all_registers -data_pins] -digits 3
write_sdf -divider . -digits 3 delays.sdf
