# After memo_chip.sdc: what suits the OSU 0.35 um cells, and no others.
set_clock_uncertainty -hold 0.1 [all_clocks]
set_clock_transition 0.5 [all_clocks]
set_driving_cell -lib_cell BUFX2 [get_ports {io_i rst_ni vcc_ok_i ee_*_i*}]
set_load 0.2 [all_outputs]

# The library sets no limit on transition, but its gates are characterised only up to this.
set_max_transition 1.2 [current_design]
