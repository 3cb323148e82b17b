# memo_chip at ISO 7816-3's fastest clock before PPS, 5 MHz. Units are ns and pF.
create_clock -name clk -period 200 [get_ports clk_i]

# The EEPROM macro runs on the same clock. The flow gives it half of each cycle, or a third for a
# user's chip, which may use the falling edge, or pass a word from the macro straight back to it.
set_input_delay -clock clk -max $outside_ns [get_ports ee_*_i*]
set_input_delay -clock clk -min 0.5 [get_ports ee_*_i*]
set_output_delay -clock clk -max $outside_ns [get_ports ee_*_o*]
set_output_delay -clock clk -min 0 [get_ports ee_*_o*]

# The pad driver gets as much.
set_output_delay -clock clk -max $outside_ns [get_ports io_pull_o]
set_output_delay -clock clk -min 0 [get_ports io_pull_o]

# The contacts are asynchronous. Lint looks for their synchronisers.
set contacts [get_ports {io_i rst_ni vcc_ok_i}]
set_input_delay -clock clk 0 $contacts
set_false_path -from $contacts
